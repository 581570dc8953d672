//! Normal priors on parameters, on functions of them and on single states.

use super::model::{B, F, Model};
use crate::numeric::dual::Dual;

/// What a prior is on. Ratios and states are on the log scale.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Subject {
    Parameter(usize),
    /// The first parameter less the second.
    Difference(usize, usize),
    LogR,
    LogM,
    /// Bmsy/K, not logged.
    BmsyOverK,
    /// B/K at the first point.
    Depletion,
    Fishing(usize),
    Biomass(usize),
    FishingRatio(usize),
    BiomassRatio(usize),
}

#[derive(Debug, Clone, Copy)]
pub struct Prior {
    pub subject: Subject,
    pub mean: f64,
    pub sd: f64,
}

/// A function of at most four parameters: its value, and its slope in each by position.
#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Smooth {
    pub value: f64,
    pub slopes: [(usize, f64); 4],
}

impl Smooth {
    pub fn of_curve(model: &Model, regime: usize, x: Dual<4>) -> Self {
        let places = model.layout.of_curve(regime);
        Self { value: x.value, slopes: std::array::from_fn(|i| (places[i], x.slopes[i])) }
    }

    fn linear(parameters: &[f64], terms: &[(usize, f64)]) -> Self {
        let mut slopes = [(0, 0.0); 4];
        slopes[..terms.len()].copy_from_slice(terms);
        Self { value: terms.iter().map(|&(i, sign)| sign * parameters[i]).sum(), slopes }
    }
}

impl Subject {
    /// The point and the kind of the state that is added to [`fixed_part`](Self::fixed_part).
    pub(super) fn state(self) -> Option<(usize, usize)> {
        match self {
            Self::Depletion => Some((0, B)),
            Self::Fishing(point) | Self::FishingRatio(point) => Some((point, F)),
            Self::Biomass(point) | Self::BiomassRatio(point) => Some((point, B)),
            _ => None,
        }
    }

    pub(super) fn fixed_part(self, model: &Model, parameters: &[f64]) -> Smooth {
        let regime = self.state().map_or(0, |(point, _)| model.regime(point));
        let curve = || model.curve_with_slopes(parameters, regime);
        let of_curve = |x| Smooth::of_curve(model, regime, x);
        match self {
            Self::Parameter(i) => Smooth::linear(parameters, &[(i, 1.0)]),
            Self::Difference(i, j) => Smooth::linear(parameters, &[(i, 1.0), (j, -1.0)]),
            Self::Depletion => Smooth::linear(parameters, &[(model.layout.capacity(), -1.0)]),
            Self::Fishing(_) | Self::Biomass(_) => Smooth::default(),
            Self::LogR => of_curve(curve().log_r),
            Self::LogM => of_curve(curve().log_m),
            Self::BmsyOverK => of_curve(curve().bmsy_over_k()),
            Self::FishingRatio(_) => of_curve(-curve().msy(model.stochastic).log_fishing),
            Self::BiomassRatio(_) => of_curve(-curve().msy(model.stochastic).log_biomass),
        }
    }
}
