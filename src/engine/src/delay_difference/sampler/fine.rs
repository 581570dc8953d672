//! Whitens the month-by-month coordinates, given the coarse ones.
//!
//! With biomass held, the catches, the trend and the seasonal sums are linear in these coordinates, and each reaches
//! over a year at most. So their precision is banded. In the yearly model this part is empty.

use faer::Mat;

use super::banded::{Banded, Solver};
use super::panels::Matrix;
use super::reference::Reference;
use crate::delay_difference::posterior::{Layout, Process};
use crate::delay_difference::vector::{add_scaled, dot};
use crate::numeric::vector_math::exp;

const PROCESSES: [Process; 3] = [Process::Catch, Process::Fishing, Process::Season];

/// A residual as a sum of coordinates, given as `(place, weight)` in ascending places.
struct Row {
    group: usize,
    residual: usize,
    terms: Vec<(usize, f64)>,
}

/// How the whitened fine coordinates follow the change in one log sigma: they are scaled by `exp(power change)`, and
/// then moved by `shift change`.
#[derive(Debug, Clone)]
struct Response {
    group: usize,
    powers: Vec<f64>,
    total_power: f64,
    shifts: Vec<f64>,
}

#[derive(Debug, Clone)]
pub struct Fine {
    factor: Banded,
    solver: Solver,
    /// How the whitened fine coordinates follow each coarse one, `theta` and the shape.
    links: Matrix,
    responses: Vec<Response>,
}

fn rows(layout: &Layout) -> Vec<Row> {
    let steps = layout.rows(Process::Catch).len();
    let trend = |t: usize, weight: f64| {
        std::iter::once((layout.harvest(t), weight)).chain(layout.season(t).map(|place| (place, -weight)))
    };
    let terms = |process: Process, t: usize| match process {
        Process::Catch => vec![(layout.harvest(t), 1.0)],
        Process::Fishing => trend(t - 2, 1.0).chain(trend(t - 1, -2.0)).chain(trend(t, 1.0)).collect(),
        _ => (t - 11..=t).filter_map(|t| layout.season(t)).map(|place| (place, 1.0)).collect(),
    };
    let of = |process: Process| {
        let residuals = layout.rows(process);
        let times = steps - residuals.len()..;
        residuals.zip(times).map(move |(residual, t)| Row {
            group: process as usize,
            residual,
            terms: terms(process, t),
        })
    };
    if layout.fine == 0 { Vec::new() } else { PROCESSES.into_iter().flat_map(of).collect() }
}

fn factor(size: usize, rows: &[Row], precision: impl Fn(usize) -> f64) -> Banded {
    let mut widths = vec![0; size];
    for row in rows {
        row.terms.iter().for_each(|&(place, _)| widths[place] = widths[place].max(place - row.terms[0].0));
    }
    let mut matrix = Banded::new(widths.into_iter());
    for row in rows {
        for (k, &(i, a)) in row.terms.iter().enumerate() {
            row.terms[..=k].iter().for_each(|&(j, b)| matrix.add(i, j, a * b * precision(row.group)));
        }
    }
    matrix.factor()
}

impl Fine {
    /// `jacobian` holds, for each coarse coordinate, the derivatives of all residuals in it.
    pub fn fit(layout: &Layout, reference: &Reference, jacobian: &[Vec<f64>]) -> Self {
        let rows = rows(layout);
        let central = factor(layout.fine, &rows, |group| reference.precision(group));
        let solver = central.solver();
        // The whitened gradient of half the weighted sum of squares of these residuals.
        let whitened = |residual: &dyn Fn(&Row) -> f64| {
            let mut sum = vec![0.0; layout.fine];
            for row in &rows {
                let weight = residual(row) * reference.precision(row.group);
                row.terms.iter().for_each(|&(place, term)| sum[place] += weight * term);
            }
            solver.solve(&mut sum);
            sum
        };
        let links: Vec<Vec<f64>> = jacobian.iter().map(|column| whitened(&|row| -column[row.residual])).collect();
        // A link fades within a few years, and what is left of it is not worth multiplying.
        let link = |i: usize, j: usize| if links[j][i].abs() < 0.01 { 0.0 } else { links[j][i] };
        let links = Matrix::new(Mat::from_fn(layout.fine, links.len(), link).as_ref());
        let respond = |group: usize| {
            const NUDGE: f64 = 1e-4;
            let nudged = |g: usize| reference.precision(g) * if g == group { f64::exp(-2.0 * NUDGE) } else { 1.0 };
            let other = factor(layout.fine, &rows, nudged);
            let pivots = central.diagonal().iter().zip(other.diagonal());
            let powers: Vec<f64> = pivots.map(|(before, after)| (before / after).ln() / NUDGE).collect();
            let shifts =
                whitened(&|row| if row.group == group { 2.0 * reference.residuals[row.residual] } else { 0.0 });
            Response { group, total_power: powers.iter().sum(), powers, shifts }
        };
        let groups = PROCESSES.map(|process| process as usize).into_iter();
        let responses =
            groups.filter(|&group| layout.fine > 0 && reference.spreads[group] > 0.0).map(respond).collect();
        Self { factor: central, solver, links, responses }
    }

    pub fn follows(&self, group: usize) -> bool {
        self.responses.iter().any(|response| response.group == group)
    }

    /// Sets the `fine` part of a direction to the move that goes with a move of the `linked` coordinates.
    pub fn follow(&self, linked: &[f64], fine: &mut [f64]) {
        self.links.add_product(linked, fine);
        self.solver.solve_transposed(fine);
    }

    #[inline(always)]
    fn set_scales(&self, changes: &[f64], scales: &mut [f64]) {
        scales.fill(0.0);
        for response in &self.responses {
            add_scaled(scales, changes[response.group], &response.powers);
        }
        for scale in scales {
            *scale = exp(*scale);
        }
    }

    /// Adds the whitened mean.
    #[inline(always)]
    fn add_mean(&self, coarse: &[f64], changes: &[f64], sum: &mut [f64]) {
        for response in &self.responses {
            add_scaled(sum, changes[response.group], &response.shifts);
        }
        self.links.add_product(coarse, sum);
    }

    /// `coarse`, `changes` (of the log sigmas) and the result `x` are all measured from the reference. Returns the
    /// log Jacobian, up to a constant.
    #[inline(always)]
    pub fn colour(&self, z: &[f64], coarse: &[f64], changes: &[f64], x: &mut [f64], scales: &mut [f64]) -> f64 {
        self.set_scales(changes, scales);
        x.iter_mut().zip(z.iter().zip(scales)).for_each(|(x, (z, scale))| *x = z * *scale);
        self.add_mean(coarse, changes, x);
        self.solver.solve_transposed(x);
        self.responses.iter().map(|response| response.total_power * changes[response.group]).sum()
    }

    /// The inverse of [`colour`](Self::colour), in place.
    pub fn whiten(&self, coarse: &[f64], changes: &[f64], x: &mut [f64]) {
        let (mut scales, mut mean) = (vec![0.0; x.len()], vec![0.0; x.len()]);
        self.set_scales(changes, &mut scales);
        self.add_mean(coarse, changes, &mut mean);
        self.factor.multiply_transposed(x);
        x.iter_mut().zip(mean.iter().zip(scales)).for_each(|(x, (mean, scale))| *x = (*x - mean) / scale);
    }

    /// Turns `slopes` from derivatives in `x` into those in `z`, and adds to the other two. Spends `scales`.
    #[inline(always)]
    pub fn pull_back(
        &self,
        z: &[f64],
        scales: &mut [f64],
        slopes: &mut [f64],
        coarse: &mut [f64],
        changes: &mut [f64],
    ) {
        self.solver.solve(slopes);
        self.links.add_projection(slopes, coarse);
        for response in &self.responses {
            changes[response.group] += dot(&response.shifts, slopes) + response.total_power;
        }
        for ((slope, scale), z) in slopes.iter_mut().zip(scales.iter_mut()).zip(z) {
            *slope *= *scale;
            *scale = *slope * z;
        }
        for response in &self.responses {
            changes[response.group] += dot(&response.powers, scales);
        }
    }
}
