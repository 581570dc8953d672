//! What the linear model misses, learned from the draws: the spread of each sigma, and the few directions in which
//! the posterior is much longer than its curvature suggests, because it bends.

use faer::{Mat, Side};

use super::coarse::{degenerate, product};
use super::panels::Matrix;
use crate::Result;
use crate::numeric::stats::mean;

/// A linear map: stretches along orthonormal directions, and then a scale and a shift of each coordinate.
#[derive(Debug, Clone)]
pub struct Margins {
    directions: Matrix,
    stretches: Vec<f64>,
    means: Vec<f64>,
    scales: Vec<f64>,
}

impl Margins {
    pub fn identity(size: usize) -> Self {
        let directions = Matrix::new(Mat::zeros(size, 0).as_ref());
        Self { directions, stretches: Vec::new(), means: vec![0.0; size], scales: vec![1.0; size] }
    }

    /// `draws` are in rows. `expected` is the variance of each column in a linear model, or `None` if that is 1 and
    /// should stand.
    pub fn fit(draws: &Mat<f64>, expected: &[Option<f64>]) -> Result<Self> {
        const PRIOR_DRAWS: f64 = 30.0;
        let (count, size) = (draws.nrows() as f64, draws.ncols());
        let means: Vec<f64> = (0..size).map(|j| mean(draws.col_as_slice(j))).collect();
        let scale = |j: usize| {
            let squares: f64 = draws.col(j).iter().map(|z| (z - means[j]).powi(2)).sum();
            expected[j].map_or(1.0, |variance| ((squares + PRIOR_DRAWS * variance) / (count + PRIOR_DRAWS)).sqrt())
        };
        let scales: Vec<f64> = (0..size).map(scale).collect();
        let standard = Mat::from_fn(draws.nrows(), size, |i, j| (draws[(i, j)] - means[j]) / scales[j]);
        let covariance = product(standard.transpose(), standard.as_ref()) / count;
        let eigen = covariance.self_adjoint_eigen(Side::Lower).map_err(degenerate)?;
        // Chance alone gives variances up to this (Marchenko and Pastur), if every other draw is independent.
        let chance = (1.0 + (2.0 * size as f64 / count).sqrt()).powi(2);
        let variances = eigen.S().column_vector();
        // A bent direction is also stiff. Half the stretch, in logarithms, balances its length and its stiffness.
        let stretches: Vec<f64> = variances.iter().filter(|&&v| v > chance).map(|v| v.powf(0.25)).collect();
        let directions = Matrix::new(eigen.U().subcols(size - stretches.len(), stretches.len()));
        Ok(Self { directions, stretches, means, scales })
    }

    /// Room for [`colour`](Self::colour) and [`pull_back`](Self::pull_back) to work in.
    pub fn scratch(&self) -> Vec<f64> {
        vec![0.0; self.stretches.len()]
    }

    #[inline(always)]
    fn stretch(&self, z: &mut [f64], along: &mut [f64], by: impl Fn(f64) -> f64) {
        self.directions.project(z, along);
        along.iter_mut().zip(&self.stretches).for_each(|(along, &stretch)| *along *= by(stretch) - 1.0);
        self.directions.add_product(along, z);
    }

    #[inline(always)]
    pub fn colour(&self, z: &mut [f64], scratch: &mut [f64]) {
        self.stretch(z, scratch, |stretch| stretch);
        z.iter_mut().zip(self.means.iter().zip(&self.scales)).for_each(|(z, (mean, scale))| *z = mean + scale * *z);
    }

    /// The inverse of [`colour`](Self::colour).
    pub fn whiten(&self, x: &mut [f64]) {
        x.iter_mut().zip(self.means.iter().zip(&self.scales)).for_each(|(x, (mean, scale))| *x = (*x - mean) / scale);
        self.stretch(x, &mut self.scratch(), f64::recip);
    }

    #[inline(always)]
    pub fn pull_back(&self, slopes: &mut [f64], scratch: &mut [f64]) {
        slopes.iter_mut().zip(&self.scales).for_each(|(slope, scale)| *slope *= scale);
        self.stretch(slopes, scratch, |stretch| stretch);
    }
}
