//! The log posterior density, by a forward sweep from the coordinates to the residuals.

mod gradient;
mod guess;

use multiversion::multiversion;

use super::path::{Path, PathSlopes};
use super::{Edged, Layout, Problem, Process};
use crate::delay_difference::model::{Cohorts, Curve, Slopes, Start, Stock, Window};
use crate::numeric::stats::{mean, sum_of};
use crate::numeric::vector_math::ln;

/// The workspace of one chain. After an evaluation its fields describe that point.
#[derive(Debug, Clone)]
pub struct Density<'a> {
    pub problem: &'a Problem,
    pub layout: &'a Layout,
    pub stock: Stock,
    pub theta: Edged,
    /// In the order of the layout's groups.
    pub sigmas: Vec<Edged>,
    pub start: Start,
    pub path: Path<'a>,
    pub cohorts: Cohorts<'a>,
    pub spawners: Vec<f64>,
    /// The distinct windows, and which of them each index value has.
    windows: Vec<Window>,
    window_of: Vec<usize>,
    surveyed: Vec<f64>,
    /// For each window; in the reverse sweep, the derivative in it.
    log_surveyed: Vec<f64>,
    /// For each block, the mean of `log(index / X)`.
    pub mean_gaps: Vec<f64>,
    /// Not yet divided by their standard deviations.
    pub residuals: Vec<f64>,
    variances: Vec<f64>,
    ssb0: Edged,
    shape: Edged,
    unfished_per_recruit: f64,
    curve_slopes: Vec<Slopes>,
    /// The seasonal term of each step; in the reverse sweep, the derivative in it.
    season: Vec<f64>,
    in_residuals: Vec<f64>,
    in_path: PathSlopes,
}

#[multiversion(targets("x86_64+avx512f+avx512dq+avx512vl", "x86_64+avx2"))]
fn evaluate(density: &mut Density, x: &[f64], gradient: Option<&mut [f64]>) -> f64 {
    let log_density = density.set_parameters(x) + density.run(x) + density.index_residuals() + density.likelihood();
    if let Some(gradient) = gradient {
        density.pull_back(gradient);
    }
    log_density
}

impl<'a> Density<'a> {
    pub fn new(problem: &'a Problem, layout: &'a Layout) -> Self {
        let last_step = problem.windows.iter().map(|window| window.last).max().unwrap_or(0);
        let mut windows = problem.windows.clone();
        windows.sort_unstable();
        windows.dedup();
        Self {
            problem,
            layout,
            stock: Stock::new(&problem.biology, problem.curve, 1.0, 1.0),
            theta: Edged::default(),
            sigmas: vec![Edged::default(); layout.groups.len()],
            start: Start::default(),
            path: Path::new(problem),
            cohorts: Cohorts::new(&problem.biology, problem.years(), last_step),
            spawners: vec![0.0; problem.years()],
            window_of: problem.windows.iter().map(|window| windows.partition_point(|other| other < window)).collect(),
            surveyed: vec![0.0; windows.len()],
            log_surveyed: vec![0.0; windows.len()],
            windows,
            mean_gaps: vec![0.0; problem.blocks.len()],
            residuals: vec![0.0; layout.residuals()],
            variances: vec![0.0; layout.groups.len()],
            ssb0: Edged::default(),
            shape: Edged::default(),
            unfished_per_recruit: problem.biology.spawners_per_recruit(0.0).0,
            curve_slopes: vec![Slopes::default(); layout.values.len()],
            season: vec![0.0; problem.steps()],
            in_residuals: vec![0.0; layout.residuals()],
            in_path: PathSlopes::new(problem),
        }
    }

    /// The log density, up to a constant.
    pub fn at(&mut self, x: &[f64]) -> f64 {
        evaluate(self, x, None)
    }

    pub fn with_gradient(&mut self, x: &[f64], gradient: &mut [f64]) -> f64 {
        evaluate(self, x, Some(gradient))
    }

    /// The hockey stick's break point cannot lie above `SSB0`.
    #[inline(always)]
    fn shape_is_capped(&self) -> bool {
        self.problem.curve == Curve::HockeyStick && self.ssb0.log < self.layout.shape.high
    }

    /// Returns the log prior of the parameters.
    #[inline(always)]
    fn set_parameters(&mut self, x: &[f64]) -> f64 {
        let layout = self.layout;
        (self.ssb0, self.theta) = (layout.ssb0.at(x), layout.theta.at(x));
        self.shape = if self.shape_is_capped() { layout.shape.at_most(self.ssb0.log, x) } else { layout.shape.at(x) };
        for (g, group) in layout.groups.iter().enumerate() {
            self.sigmas[g] = group.sigma.at(x);
            self.variances[g] = (2.0 * self.sigmas[g].log).exp();
        }
        let ssb0 = self.ssb0.log.exp();
        let (shape, shape_prior) = match (self.problem.curve, self.shape.log.exp()) {
            // The prior is flat in the steepness, not in `beta / SSB0`.
            (Curve::BevertonHolt, share) => ((1.0 + share) / (1.0 + 5.0 * share), -2.0 * (5.0 * share).ln_1p()),
            (Curve::HockeyStick, beta) => (beta, 0.0),
        };
        self.stock = Stock { ssb0, shape, r0: ssb0 / self.unfished_per_recruit, ..self.stock };
        self.start.solve(&self.problem.biology, &self.stock, self.theta.log.exp() * ssb0);
        let all = [&self.ssb0, &self.theta, &self.shape].into_iter().chain(&self.sigmas);
        shape_prior + all.map(|edged| edged.log_prior).sum::<f64>()
    }

    /// The steps before the F process begins, whose F is uniform on the natural scale.
    #[inline(always)]
    fn uniform_steps(&self) -> usize {
        self.problem.steps() - self.layout.rows(Process::Fishing).len()
    }

    /// Runs the population and sets the residuals of its processes and of the catches. Returns the log Jacobian.
    #[inline(always)]
    fn run(&mut self, x: &[f64]) -> f64 {
        let (problem, layout) = (self.problem, self.layout);
        for (t, harvest) in self.path.harvests.iter_mut().enumerate() {
            *harvest = x[layout.harvest(t)];
        }
        self.path.values.copy_from_slice(&x[layout.values.clone()]);
        let log_jacobian = self.path.run(&self.start);
        self.cohorts.run(&self.start.classes, &self.path.recruits, &self.path.survival);
        for (year, spawners) in self.spawners.iter_mut().enumerate() {
            *spawners = self.cohorts.spawners(year);
        }

        let (first, bias) = (problem.first_free_year(), 0.5 * self.variances[Process::Recruitment as usize]);
        let deviations = &mut self.residuals[layout.rows(Process::Recruitment)];
        for (i, deviation) in deviations.iter_mut().enumerate() {
            let (expected, slopes) = self.stock.recruits(self.spawners[first + i]);
            (*deviation, self.curve_slopes[i]) = (self.path.recruits[first + i] / expected, slopes);
        }
        deviations.iter_mut().for_each(|ratio| *ratio = ln(*ratio) + bias);

        let catches = self.path.log_catch.iter().zip(&problem.log_catch);
        for (residual, (predicted, seen)) in self.residuals[layout.rows(Process::Catch)].iter_mut().zip(catches) {
            *residual = predicted - seen;
        }
        self.fishing_residuals(x);
        log_jacobian + self.path.log_f[..self.uniform_steps()].iter().sum::<f64>()
    }

    #[inline(always)]
    fn fishing_residuals(&mut self, x: &[f64]) {
        let (layout, log_f) = (self.layout, &self.path.log_f);
        let changes = &mut self.residuals[layout.rows(Process::Fishing)];
        if !self.problem.biology.monthly() {
            return changes.iter_mut().zip(log_f.windows(2)).for_each(|(change, f)| *change = f[1] - f[0]);
        }
        let (pattern, fixed) = (&x[layout.pattern.clone()], layout.fixed_steps);
        let december = -pattern.iter().sum::<f64>();
        for year in self.season[..fixed].as_chunks_mut::<12>().0 {
            year[..11].copy_from_slice(pattern);
            year[11] = december;
        }
        for (season, pair) in self.season[fixed..].iter_mut().zip(x[fixed..layout.fine].as_chunks::<2>().0) {
            *season = pair[1];
        }
        for (change, (f, s)) in changes.iter_mut().zip(log_f.windows(3).zip(self.season.windows(3))) {
            *change = (f[2] - s[2]) - 2.0 * (f[1] - s[1]) + (f[0] - s[0]);
        }
        let mut sum = 0.0;
        for (i, residual) in self.residuals[layout.rows(Process::Season)].iter_mut().enumerate() {
            sum += self.season[fixed + i] - self.season[fixed + i - 12];
            *residual = sum;
        }
    }

    /// Sets the residuals about each block's mean. Returns what a prior flat in `q` adds to the integral over `q`.
    #[inline(always)]
    fn index_residuals(&mut self) -> f64 {
        let problem = self.problem;
        for (surveyed, window) in self.surveyed.iter_mut().zip(&self.windows) {
            *surveyed = self.cohorts.surveyed(window);
        }
        for (log, &surveyed) in self.log_surveyed.iter_mut().zip(&self.surveyed) {
            *log = ln(surveyed);
        }
        let gaps = &mut self.residuals[self.layout.rows(Process::Season).end..];
        for (gap, (seen, &window)) in gaps.iter_mut().zip(problem.log_index.iter().zip(&self.window_of)) {
            *gap = seen - self.log_surveyed[window];
        }
        for (centre, block) in self.mean_gaps.iter_mut().zip(&problem.blocks) {
            *centre = mean(&gaps[block.values.clone()]);
            gaps[block.values.clone()].iter_mut().for_each(|gap| *gap -= *centre);
        }
        if !problem.priors.flat_q {
            return 0.0;
        }
        (0..problem.blocks.len()).map(|block| self.mean_gaps[block] + 0.5 * self.log_q_variance(block)).sum()
    }

    /// The biomass that an index value follows.
    pub fn surveyed(&self, value: usize) -> f64 {
        self.surveyed[self.window_of[value]]
    }

    /// The variance of a block's `log q`, given everything else.
    #[inline(always)]
    pub fn log_q_variance(&self, block: usize) -> f64 {
        let block = &self.problem.blocks[block];
        self.variances[Process::FirstIndex as usize + block.index] / block.values.len() as f64
    }

    /// Also sets the derivatives in the residuals.
    #[inline(always)]
    fn likelihood(&mut self) -> f64 {
        let mut total = 0.0;
        for (g, group) in self.layout.groups.iter().enumerate() {
            let (residuals, precision) = (&self.residuals[group.rows.clone()], self.variances[g].recip());
            total -= 0.5 * precision * sum_of(residuals, |r| r * r) + group.freedom * self.sigmas[g].log;
            for (slope, residual) in self.in_residuals[group.rows.clone()].iter_mut().zip(residuals) {
                *slope = -precision * residual;
            }
        }
        total
    }
}
