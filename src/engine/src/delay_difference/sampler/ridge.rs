//! How the mean of the coarse coordinates follows `theta` and the shape of the recruitment curve.
//!
//! The data say little about these two, and the stocks that fit the data lie along a long, narrow ridge. It is nearly
//! straight in their logarithms, though not in their coordinates, which run on where the logarithms meet their limits.

use crate::delay_difference::vector::{add_scaled, dot};

/// The effect of each of the two changes on every coordinate.
#[derive(Debug, Clone)]
pub struct Ridge(pub Vec<Vec<f64>>);

impl Ridge {
    /// Regresses what the ridge leaves of each draw on the draw's two changes, whose means are zero.
    /// `length` measures a move in standard deviations. A misfit of a few is left alone: that much comes from the
    /// ridge's bending, and following it would only stiffen the posterior.
    pub fn correct(&mut self, draws: &[(&[f64], Vec<f64>)], length: impl Fn(&[f64]) -> f64) {
        const TOLERATED: f64 = 6.0;
        let sum = |i: usize, j: usize| draws.iter().map(|(changes, _)| changes[i] * changes[j]).sum::<f64>();
        // A fixed parameter has no changes, and the small addition keeps its effect at zero.
        let (first, second, both) = (sum(0, 0) + 1e-6, sum(1, 1) + 1e-6, sum(0, 1));
        let determinant = first * second - both * both;
        for (own, (effect, (squares, others))) in self.0.iter_mut().zip([(first, second), (second, first)]).enumerate()
        {
            let mut correction = vec![0.0; effect.len()];
            for (changes, left) in draws {
                add_scaled(&mut correction, (others * changes[own] - both * changes[1 - own]) / determinant, left);
            }
            let misfit = length(&correction) * (squares / draws.len() as f64).sqrt();
            add_scaled(effect, (1.0 - TOLERATED / misfit).max(0.0), &correction);
        }
    }

    /// Adds `sign` times the mean at these changes.
    #[inline(always)]
    pub fn add(&self, sign: f64, changes: &[f64], x: &mut [f64]) {
        for (effect, change) in self.0.iter().zip(changes) {
            add_scaled(x, sign * change, effect);
        }
    }

    #[inline(always)]
    pub fn pull_back(&self, in_x: &[f64], in_changes: &mut [f64]) {
        for (effect, slope) in self.0.iter().zip(in_changes) {
            *slope += dot(effect, in_x);
        }
    }
}
