//! Virtual population analysis: numbers and F at age from catch at age, run back from terminal F.
//!
//! Tables are ages by years. NaN marks a cell that has no value, such as an age above the plus group.

mod cohorts;
mod fit;
mod terminal;
#[cfg(test)]
mod tests;
mod tuning;

use ndarray::Array2;
use serde::Deserialize;

pub use fit::{Fit, Status, fit_all};
pub use tuning::IndexFit;

use crate::numeric::fishing::CatchEquation;

/// One VPA: the data and every setting.
#[derive(Debug, Clone)]
pub struct Model {
    pub catch: Array2<f64>,
    pub weight: Array2<f64>,
    pub catch_weight: Array2<f64>,
    pub maturity: Array2<f64>,
    /// The maturity that indices of spawning biomass see.
    pub tuning_maturity: Array2<f64>,
    pub m: Array2<f64>,
    /// The row of the oldest age in each year.
    pub oldest: Vec<usize>,
    /// The last year with a catch; one more year may follow.
    pub last: usize,
    pub equation: CatchEquation,
    pub plus_group: bool,
    /// F of the oldest age over that of the age before.
    pub alpha: f64,
    /// Stands in for a zero catch where that would break a formula.
    pub least_catch: f64,
    /// The fraction of the year at which spawning takes place.
    pub spawning_time: f64,
    pub terminal: Terminal,
    /// The years that give terminal F or selectivity.
    pub recent_years: Vec<usize>,
    pub statistic: Statistic,
    pub norm: Norm,
    /// Years and recruits that are set from outside.
    pub given_recruits: Vec<(usize, f64)>,
    /// Recruits of the year after the last catch, or NaN.
    pub new_recruits: f64,
    pub tuning: Option<Tuning>,
    /// Starting values of the terminal parameters.
    pub start: Vec<f64>,
    /// If false, the starting values are the answer.
    pub estimate: bool,
}

/// How the parameters give F at age in the last year with a catch.
#[derive(Debug, Clone)]
pub enum Terminal {
    /// One for the oldest age; the others take their recent F.
    RecentF,
    /// One for each age but the oldest.
    ByAge,
    /// One multiplier of a given selectivity.
    Selectivity(Vec<f64>),
    /// One multiplier of the recent selectivity: the average of each year's, or that of average F.
    RecentSelectivity { by_year: bool },
}

#[derive(Debug, Clone, Copy, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Statistic {
    Mean,
    Median,
    Min,
    Max,
}

/// What a year's F is divided by to give selectivity.
#[derive(Debug, Clone, Copy, Deserialize)]
pub enum Norm {
    #[serde(rename = "max")]
    Largest,
    #[serde(rename = "maxage")]
    Oldest,
    #[serde(rename = "mean")]
    Sum,
}

#[derive(Debug, Clone)]
pub struct Tuning {
    pub indices: Vec<Index>,
    /// Maximum likelihood with a sigma for each group of indices; else least squares.
    pub likelihood: bool,
    /// Biomass is divided by this.
    pub scale: f64,
    /// The fraction of the year at which mid-year indices are taken.
    pub survey_time: f64,
    pub ridge: Ridge,
}

#[derive(Debug, Clone)]
pub struct Index {
    /// By year; NaN where nothing was observed.
    pub observed: Vec<f64>,
    pub kind: Abundance,
    pub youngest: usize,
    pub oldest: usize,
    /// The share of F that acts before a mid-year index.
    pub f_share: f64,
    /// If given, the index follows the logarithm of abundance to this base.
    pub log_base: Option<f64>,
    pub weight: f64,
    pub q: Option<f64>,
    /// `None` estimates the power.
    pub b: Option<f64>,
    pub sigma_group: usize,
}

/// Numbers, biomass or spawning biomass; `m` at mid-year, `s` times selectivity; or mean F.
#[derive(Debug, Clone, Copy, PartialEq, Deserialize)]
pub enum Abundance {
    N,
    Nm,
    Ns,
    B,
    Bm,
    Bs,
    #[serde(rename = "SSB")]
    Ssb,
    #[serde(rename = "SSBm")]
    Ssbm,
    F,
}

#[derive(Debug, Clone)]
pub struct Ridge {
    pub lambda: f64,
    pub power: f64,
    pub penalty: Penalty,
    /// The weight of each parameter under [`Penalty::Size`].
    pub weights: Vec<f64>,
}

#[derive(Debug, Clone, Copy, Deserialize)]
pub enum Penalty {
    #[serde(rename = "p")]
    Size,
    #[serde(rename = "f")]
    ChangeInF,
    #[serde(rename = "s")]
    ChangeInSelectivity,
}
