//! Whitens the coordinates that belong to a year or to the whole stock, with a dense Gauss-Newton precision.
//!
//! A sigma that shrinks pulls the stock towards fitting its residuals exactly, which makes a funnel. So the
//! directions that those residuals inform are squeezed and moved with that sigma, exactly as in a linear model.

use faer::linalg::matmul::matmul;
use faer::linalg::triangular_solve::solve_lower_triangular_in_place;
use faer::{Accum, Col, ColRef, Mat, MatRef, Par, Side};

use super::panels::Matrix;
use super::reference::Reference;
use crate::delay_difference::posterior::Layout;
use crate::numeric::stats::sum_of;
use crate::numeric::vector_math::ln;
use crate::{Control, Error, Result};

/// A funnel stops narrowing at this share of the reference variance, below which the model is no longer linear
/// enough for it.
const VARIANCE_FLOOR: f64 = 0.05;

/// The whitened directions that one group of residuals informs.
#[derive(Debug, Clone)]
struct Funnel {
    group: usize,
    /// Orthonormal columns.
    directions: Matrix,
    /// The group's share of the precision in each direction, at the reference.
    shares: Vec<f64>,
    /// The gradient of half the group's weighted sum of squares along each, at the reference.
    pulls: Vec<f64>,
}

/// What a [`Funnel`] keeps from the forward sweep.
#[derive(Debug, Clone)]
pub struct FunnelTape {
    /// The group's precision over that at the reference, and its derivative in minus twice the log sigma.
    ratio: f64,
    ratio_slope: f64,
    along: Vec<f64>,
    scales: Vec<f64>,
    moves: Vec<f64>,
}

#[derive(Debug, Clone)]
pub struct Coarse {
    /// The Cholesky factor `L` of the precision, and `inverse(L')`.
    factor: Matrix,
    root: Matrix,
    /// The deepest comes last, where the others cannot disturb it.
    funnels: Vec<Funnel>,
}

/// Sums over points of the Jacobian of the residuals in the coarse coordinates, and of its square for each group.
pub struct Curvature {
    points: usize,
    jacobian: Mat<f64>,
    squares: Vec<Mat<f64>>,
}

pub fn product(left: MatRef<f64>, right: MatRef<f64>) -> Mat<f64> {
    let mut result = Mat::zeros(left.nrows(), right.ncols());
    matmul(&mut result, Accum::Replace, left, right, 1.0, Par::Seq);
    result
}

pub fn degenerate<E>(_: E) -> Error {
    Error::Numeric("The sampler found no stock that can give these data. Check `catch`, `index` and `priors`.".into())
}

impl Curvature {
    pub fn new(layout: &Layout) -> Self {
        let size = layout.coarse.len();
        let squares = vec![Mat::zeros(size, size); layout.groups.len()];
        Self { points: 0, jacobian: Mat::zeros(layout.residuals(), size), squares }
    }

    pub fn add(&mut self, layout: &Layout, columns: &[Vec<f64>]) {
        let jacobian = Mat::from_fn(layout.residuals(), columns.len(), |i, j| columns[j][i]);
        for (square, group) in self.squares.iter_mut().zip(&layout.groups) {
            let rows = jacobian.subrows(group.rows.start, group.rows.len());
            matmul(square, Accum::Add, rows.transpose(), rows, 1.0, Par::Seq);
        }
        self.jacobian += jacobian;
        self.points += 1;
    }
}

impl Coarse {
    pub fn fit(layout: &Layout, reference: &Reference, curvature: &Curvature, control: &Control) -> Result<Self> {
        let size = layout.coarse.len();
        let weight = |group: usize| reference.precision(group) / curvature.points as f64;
        // The identity stands for the priors, in directions that no residual informs.
        let mut precision = Mat::<f64>::identity(size, size);
        for (group, square) in curvature.squares.iter().enumerate() {
            precision += square * weight(group);
        }
        let factor = precision.llt(Side::Lower).map_err(degenerate)?.L().to_owned();
        let mut inverse = Mat::identity(size, size);
        solve_lower_triangular_in_place(factor.as_ref(), inverse.as_mut(), Par::Seq);

        let mut funnels = Vec::new();
        for (g, group) in layout.groups.iter().enumerate().filter(|(g, _)| reference.spreads[*g] > 0.0) {
            control.check()?;
            let half = product(inverse.as_ref(), curvature.squares[g].as_ref());
            let information = product(half.as_ref(), inverse.transpose()) * weight(g);
            let rows = curvature.jacobian.subrows(group.rows.start, group.rows.len());
            let pull = &inverse * (rows.transpose() * ColRef::from_slice(&reference.residuals[group.rows.clone()]));
            funnels.extend(Funnel::fit(g, reference.spreads[g], &information, &(pull * weight(g)))?);
        }
        funnels.sort_by(|a, b| reference.spreads[a.group].total_cmp(&reference.spreads[b.group]));
        Ok(Self { factor: Matrix::new(factor.as_ref()), root: Matrix::new(inverse.transpose()), funnels })
    }

    pub fn follows(&self, group: usize) -> bool {
        self.funnels.iter().any(|funnel| funnel.group == group)
    }

    /// The move of the coarse coordinates that best makes up for a change of `push` in the residuals.
    pub fn response(&self, layout: &Layout, reference: &Reference, curvature: &Curvature, push: &[f64]) -> Vec<f64> {
        let mut weighted = push.to_vec();
        for (g, group) in layout.groups.iter().enumerate() {
            let weight = -reference.precision(g) / curvature.points as f64;
            weighted[group.rows.clone()].iter_mut().for_each(|residual| *residual *= weight);
        }
        let descent: Vec<f64> =
            (curvature.jacobian.transpose() * ColRef::from_slice(&weighted)).iter().copied().collect();
        let (mut white, mut response) = (descent.clone(), vec![0.0; descent.len()]);
        self.root.project(&descent, &mut white);
        self.root.add_product(&white, &mut response);
        response
    }

    pub fn tape(&self) -> Vec<FunnelTape> {
        self.funnels.iter().map(Funnel::tape).collect()
    }

    /// Spends `white` and writes `x`, which like `changes` (of the log sigmas) is measured from the reference.
    /// Returns the log Jacobian, up to a constant.
    #[inline(always)]
    pub fn colour(&self, white: &mut [f64], changes: &[f64], x: &mut [f64], tapes: &mut [FunnelTape]) -> f64 {
        let mut log_jacobian = 0.0;
        for (funnel, tape) in self.funnels.iter().zip(tapes) {
            funnel.prepare(changes, white, tape);
            for k in 0..tape.along.len() {
                tape.moves[k] = (tape.scales[k] - 1.0) * tape.along[k] + funnel.mean(k, tape);
            }
            funnel.directions.add_product(&tape.moves, white);
            log_jacobian += sum_of(&tape.scales, ln);
        }
        x.fill(0.0);
        self.root.add_product(white, x);
        log_jacobian
    }

    /// The inverse of [`colour`](Self::colour).
    pub fn whiten(&self, x: &[f64], changes: &[f64]) -> Vec<f64> {
        let mut white = x.to_vec();
        self.factor.project(x, &mut white);
        for funnel in self.funnels.iter().rev() {
            let mut tape = funnel.tape();
            funnel.prepare(changes, &white, &mut tape);
            for k in 0..tape.along.len() {
                tape.moves[k] = (tape.along[k] - funnel.mean(k, &tape)) / tape.scales[k] - tape.along[k];
            }
            funnel.directions.add_product(&tape.moves, &mut white);
        }
        white
    }

    #[inline(always)]
    pub fn pull_back(&self, in_x: &[f64], in_white: &mut [f64], in_changes: &mut [f64], tapes: &mut [FunnelTape]) {
        self.root.project(in_x, in_white);
        for (funnel, tape) in self.funnels.iter().zip(tapes).rev() {
            funnel.directions.project(in_white, &mut tape.moves);
            let count = funnel.shares.len();
            let (moves, along, scales) = (&mut tape.moves[..count], &mut tape.along[..count], &tape.scales[..count]);
            for (k, (share, pull)) in funnel.shares.iter().zip(&funnel.pulls).enumerate() {
                let (slope, variance) = (moves[k], scales[k] * scales[k]);
                along[k] = variance * (share * (slope * scales[k] * along[k] + 1.0) + 2.0 * slope * pull * variance);
                moves[k] = (scales[k] - 1.0) * slope;
            }
            funnel.directions.add_product(&tape.moves, in_white);
            in_changes[funnel.group] += tape.ratio_slope * sum_of(&tape.along, |term| term);
        }
    }
}

impl Funnel {
    /// Keeps the directions whose precision changes noticeably when the log sigma falls by twice its `spread`.
    fn fit(group: usize, spread: f64, information: &Mat<f64>, pull: &Col<f64>) -> Result<Option<Self>> {
        let eigen = information.self_adjoint_eigen(Side::Lower).map_err(degenerate)?;
        let (vectors, shares) = (eigen.U(), eigen.S().column_vector());
        let least = f64::max(1e-3, 0.3 / (4.0 * spread).exp_m1());
        // The sampler copes unaided with a sigma that is known well, and that the latent states say little more about.
        let pinning = 2.0 * shares.iter().map(|share| share * share).sum::<f64>() * spread * spread;
        if spread < 0.3 && pinning < 2.5 {
            return Ok(None);
        }
        // Eigenvalues come in ascending order.
        Ok(shares.iter().position(|&share| share > least).map(|first| {
            let kept = vectors.subcols(first, vectors.ncols() - first);
            Self {
                group,
                directions: Matrix::new(kept),
                shares: shares.iter().skip(first).map(|share| share.min(0.9999)).collect(),
                pulls: (kept.transpose() * pull).iter().copied().collect(),
            }
        }))
    }

    fn tape(&self) -> FunnelTape {
        let zeros = vec![0.0; self.shares.len()];
        FunnelTape { ratio: 1.0, ratio_slope: 0.0, along: zeros.clone(), scales: zeros.clone(), moves: zeros }
    }

    /// Finds the parts of `white` along the directions, and the standard deviation in each at this sigma.
    #[inline(always)]
    fn prepare(&self, changes: &[f64], white: &[f64], tape: &mut FunnelTape) {
        let variance = (1.0 - VARIANCE_FLOOR) * (2.0 * changes[self.group]).exp();
        tape.ratio = (variance + VARIANCE_FLOOR).recip();
        tape.ratio_slope = variance * tape.ratio * tape.ratio;
        self.directions.project(white, &mut tape.along);
        for (scale, share) in tape.scales.iter_mut().zip(&self.shares) {
            *scale = (1.0 + share * (tape.ratio - 1.0)).sqrt().recip();
        }
    }

    #[inline(always)]
    fn mean(&self, k: usize, tape: &FunnelTape) -> f64 {
        (1.0 - tape.ratio) * self.pulls[k] * tape.scales[k] * tape.scales[k]
    }
}
