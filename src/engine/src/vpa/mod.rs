//! Virtual population analysis: numbers and F at age from catch at age, run back from terminal F.
//!
//! Tables are ages by years. NaN marks a cell that has no value, such as an age above the plus group.

mod cohorts;
mod fit;
mod terminal;
#[cfg(test)]
mod tests;
mod tuning;
mod uncertainty;

use ndarray::Array2;
use serde::Deserialize;

pub use fit::{Fit, Status, fit_all};
pub use tuning::IndexFit;
pub use uncertainty::{Estimates, likelihood_interval, standard_errors};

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
    /// In the year before the plus group gains an age, every row follows its own year class.
    pub unpooled_growth: bool,
    /// F of the oldest age over that of the age before.
    pub alpha: f64,
    /// Stands in for a zero catch where that would break a formula. A real catch is never replaced.
    pub least_catch: f64,
    /// The fraction of the year at which spawning takes place.
    pub spawning_time: f64,
    pub terminal: Terminal,
    /// The years that give terminal F or selectivity.
    pub recent_years: Vec<usize>,
    /// By age, the years that give its terminal F instead; empty where there are none.
    pub marked_years: Vec<Vec<usize>>,
    pub statistic: Statistic,
    pub norm: Norm,
    /// Years and recruits that are set from outside.
    pub given_recruits: Vec<(usize, f64)>,
    /// Recruits of the year after the last catch, or NaN.
    pub new_recruits: f64,
    pub tuning: Option<Tuning>,
    /// Starting values of the terminal parameters.
    pub start: Vec<f64>,
    /// The least and the greatest logarithm that a parameter may take.
    pub bounds: (f64, f64),
    /// If false, the starting values are the answer.
    pub estimate: bool,
}

impl Model {
    /// Whether a parameter has no effect, because the year class that it belongs to is given.
    fn is_idle(&self, parameter: usize) -> bool {
        matches!(self.terminal, Terminal::ByAge)
            && parameter + 1 < self.oldest[self.last]
            && self.given_recruits.iter().any(|&(born, _)| born + parameter == self.last)
    }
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
    RecentSelectivity { by_year: bool, norm: Norm },
}

#[derive(Debug, Clone, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Statistic {
    Mean,
    Median,
    Min,
    Max,
    #[serde(skip)]
    Weighted(WeightedMean),
}

/// `g⁻¹(Σ wᵢ g(xᵢ))`, which covers weighted, trimmed, geometric and harmonic means, and quantiles.
#[derive(Debug, Clone)]
pub struct WeightedMean {
    pub scale: Scale,
    /// Whether the values go in order of size, or else of year.
    pub sorted: bool,
    /// The weights for one value, for two, and so on.
    pub weights: Vec<Vec<f64>>,
}

/// The `g` of a [`WeightedMean`].
#[derive(Debug, Clone, Copy, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Scale {
    Plain,
    Log,
    Reciprocal,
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
    pub loss: Loss,
    /// Biomass is divided by this.
    pub scale: f64,
    /// The fraction of the year at which mid-year indices are taken.
    pub survey_time: f64,
    /// The share of each cell's catch that the fleet of an [`Abundance::Bo`] takes; by default all.
    pub fleet_share: Option<Array2<f64>>,
    /// The same for an [`Abundance::F`].
    pub effort_share: Option<Array2<f64>>,
    pub ridge: Ridge,
}

#[derive(Debug, Clone, Copy, PartialEq, Deserialize)]
pub enum Loss {
    /// Least squares of the logarithms.
    #[serde(rename = "ls")]
    LogSquares,
    /// Maximum likelihood, with a sigma for each group of indices.
    #[serde(rename = "ml")]
    Likelihood,
    /// Least squares of the values themselves.
    #[serde(rename = "ls_nolog")]
    Squares,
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
    /// By year, the part of abundance that the index does not see, such as hatchery fish; or empty.
    pub unseen: Vec<f64>,
    pub weight: f64,
    pub q: Option<f64>,
    /// `None` estimates the power.
    pub b: Option<f64>,
    pub sigma_group: usize,
}

/// Numbers, biomass or spawning biomass; `m` at mid-year, `s` times selectivity, `o` times a fleet's
/// selectivity; recruits one or two years earlier; or mean F.
#[derive(Debug, Clone, Copy, PartialEq, Deserialize)]
pub enum Abundance {
    N,
    Nm,
    Ns,
    B,
    Bm,
    Bs,
    Bo,
    #[serde(rename = "SSB")]
    Ssb,
    #[serde(rename = "SSBm")]
    Ssbm,
    N1sj,
    N0sj,
    F,
}

#[derive(Debug, Clone)]
pub struct Ridge {
    pub lambda: f64,
    pub power: f64,
    pub penalty: Penalty,
    /// The weight of each parameter under [`Penalty::Size`], or of each age under [`Penalty::SizeOfF`].
    pub weights: Vec<f64>,
}

#[derive(Debug, Clone, Copy, Deserialize)]
pub enum Penalty {
    #[serde(rename = "p")]
    Size,
    #[serde(rename = "p_by_age")]
    SizeOfF,
    #[serde(rename = "f")]
    ChangeInF,
    #[serde(rename = "s")]
    ChangeInSelectivity,
}
