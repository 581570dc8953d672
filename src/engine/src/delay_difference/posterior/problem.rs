//! The data and priors of one fit.

use std::ops::Range;

use super::Prior;
use crate::delay_difference::model::{Biology, Curve, Window};

#[derive(Debug, Clone)]
pub struct Priors {
    pub ssb0: Prior,
    /// The starting spawning biomass as a share of `SSB0`.
    pub theta: Prior,
    pub shape: Prior,
    pub sigma_r: Prior,
    pub sigma_c: Prior,
    /// Of the random walk of log F in the yearly model, and of its trend in the monthly one.
    pub sigma_f: Prior,
    /// Only the monthly model has one.
    pub sigma_season: Option<Prior>,
    pub sigma_i: Prior,
    /// The limits of F in every step.
    pub f: (f64, f64),
    /// Whether the prior is flat in `q` rather than in `log q`.
    pub flat_q: bool,
}

/// Index values that share one `q`.
#[derive(Debug, Clone)]
pub struct Block {
    pub index: usize,
    pub values: Range<usize>,
}

#[derive(Debug, Clone)]
pub struct Problem {
    pub biology: Biology,
    pub curve: Curve,
    /// For each step.
    pub log_catch: Vec<f64>,
    /// The leading years of a monthly model that share one seasonal pattern.
    pub fixed_years: usize,
    /// Sorted by index, and within that by block.
    pub log_index: Vec<f64>,
    pub windows: Vec<Window>,
    pub blocks: Vec<Block>,
    pub priors: Priors,
}

impl Problem {
    pub fn steps(&self) -> usize {
        self.log_catch.len()
    }

    pub fn years(&self) -> usize {
        self.steps() / self.biology.steps
    }

    pub fn yearly_catches(&self) -> Vec<f64> {
        self.log_catch.chunks(self.biology.steps).map(|logs| logs.iter().map(|log| log.exp()).sum()).collect()
    }

    /// The first year whose recruits deviate from the curve. The yearly model's first year is the equilibrium itself.
    pub fn first_free_year(&self) -> usize {
        usize::from(!self.biology.monthly())
    }
}
