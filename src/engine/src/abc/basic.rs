//! The basic rules for ABC of 2022: stock status, limits on biomass, and the coefficients of each rule.

use serde::Deserialize;

use super::series::{latest, mean, range, recent, slope};
use crate::numeric::fishing::control_rule;
use crate::numeric::scalar::root;
use crate::numeric::stats::quantiles;
use crate::recruitment::Curve;

/// A value this near a break, relatively, is on it: thirds of decimal data are seldom exact in binary.
const ROUNDING: f64 = 1e-12;

#[derive(Debug, Clone, Copy, PartialEq, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Level {
    Low,
    Middle,
    High,
}

#[derive(Debug, Clone, Copy, PartialEq, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Trend {
    Decreasing,
    Flat,
    Increasing,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Status {
    pub value: f64,
    pub breaks: [f64; 2],
    pub level: Level,
    /// The change per year over the mean.
    pub slope: f64,
    pub trend: Trend,
}

impl Status {
    /// The level of the latest value, by default among the thirds of the series' range, and the trend of the last `years`.
    pub fn new(series: &[f64], years: usize, flat: f64, breaks: Option<[f64; 2]>) -> Self {
        let (value, (low, high), last) = (latest(series), range(series), recent(series, years));
        let breaks = breaks.unwrap_or([low + (high - low) / 3.0, high - (high - low) / 3.0]);
        let passed = breaks.iter().filter(|&&at| value >= at * (1.0 - ROUNDING)).count();
        let slope = if mean(last) == 0.0 { slope(last) } else { slope(last) / mean(last) };
        let trend = match slope {
            _ if slope.abs() <= flat + ROUNDING => Trend::Flat,
            _ if slope > 0.0 => Trend::Increasing,
            _ => Trend::Decreasing,
        };
        Self { value, breaks, level: [Level::Low, Level::Middle, Level::High][passed], slope, trend }
    }
}

/// The least spawning biomass that gives half of the curve's largest recruitment.
pub fn half_recruitment_ssb(curve: Curve, b: f64) -> Option<f64> {
    // The curves that have a peak or a plateau, at the spawning biomass where they reach it.
    let (top, most) = match curve {
        Curve::HockeyStick => return Some(b / 2.0),
        Curve::BevertonHolt => return Some(1.0 / b),
        Curve::Ricker => (1.0 / b, curve.recruits(1.0 / b, 1.0, b)),
        Curve::Mesnil { gamma } => (2.0 * b + gamma, (b + b.hypot(gamma / 2.0)) / 2.0),
        Curve::BentHockeyStick { .. } => (b, b),
        Curve::Shepherd { gamma: 1.0 } => return Some(1.0 / b),
        Curve::Shepherd { gamma } if gamma > 1.0 => {
            let peak = (gamma - 1.0).powf(-gamma.recip()) / b;
            (peak, curve.recruits(peak, 1.0, b))
        }
        // These rise without end.
        Curve::Shepherd { .. } | Curve::Cushing => return None,
    };
    root(|share| curve.recruits(share * top, 1.0, b) / most - 0.5, 0.0, 1.0, 1e-15).map(|share| share * top)
}

/// The 90% quantiles of recruits and of recruits per spawner. The first over the second is the limit Sb.
pub fn high_recruitment(ssb: &[f64], recruits: &[f64]) -> [f64; 2] {
    let per_spawner: Vec<f64> = recruits.iter().zip(ssb).map(|(recruits, ssb)| recruits / ssb).collect();
    [recruits, &per_spawner].map(|values| quantiles(values, [0.9])[0])
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum State {
    Above,
    Recovery,
    Ban,
}

/// Rules 1-1 and 1-2: the state of the stock, and the share of the reference F that it allows.
pub fn biomass_rule(biomass: f64, limit: f64, ban: f64) -> (State, f64) {
    if biomass < ban {
        return (State::Ban, 0.0);
    }
    (if biomass < limit { State::Recovery } else { State::Above }, control_rule(biomass, limit, 0.0, 1.0))
}

/// Rule 1-3: case 1 keeps the reference F, case 2 takes `beta1` of it, and case 3 `beta2`.
pub fn trend_case(level: Level, trend: Trend) -> u8 {
    match (level, trend) {
        (Level::High, Trend::Increasing | Trend::Flat) => 1,
        (Level::High, Trend::Decreasing) | (Level::Middle, Trend::Increasing | Trend::Flat) => 2,
        (Level::Middle, Trend::Decreasing) | (Level::Low, _) => 3,
    }
}

/// What sets the coefficient `delta` of rules 2-1 and 2-2, beside the level.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Circumstances {
    /// The ABC starts from the mean of three catches.
    pub average: bool,
    /// The low band is narrower than a third of the range.
    pub narrow_low: bool,
    pub light_fishing: bool,
}

impl Circumstances {
    pub fn delta(self, level: Level) -> f64 {
        match level {
            _ if self.light_fishing => 1.0,
            Level::Low if self.average => 0.7,
            Level::Low => 0.8,
            Level::Middle if self.narrow_low => 0.9,
            Level::Middle | Level::High => 1.0,
        }
    }

    /// The catch from which the ABC starts.
    pub fn base(self, catch: &[f64]) -> f64 {
        if self.average { mean(recent(catch, 3)) } else { latest(catch) }
    }
}

/// Rules 2-1 and 2-2: the slope `b` and mean `I` of the last `years`, and `gamma = 1 + k b / I`.
pub fn trend_response(series: &[f64], years: usize, k: f64) -> [f64; 3] {
    let last = recent(series, years);
    [slope(last), mean(last), 1.0 + k * slope(last) / mean(last)]
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_value_on_a_break_takes_the_higher_level() {
        let level = |last: f64| Status::new(&[0.1, 0.4, last], 3, 0.05, None).level;
        assert_eq!([0.19, 0.2, 0.29, 0.3].map(level), [Level::Low, Level::Middle, Level::Middle, Level::High]);
    }

    #[test]
    fn a_slope_on_the_bound_is_flat() {
        let trend = |step: f64| Status::new(&[1.0 - step, 1.0, 1.0 + step], 3, 0.05, None).trend;
        assert_eq!(
            [-0.06, -0.05, 0.05, 0.06].map(trend),
            [Trend::Decreasing, Trend::Flat, Trend::Flat, Trend::Increasing]
        );
    }

    #[test]
    fn every_curve_gives_half_its_most_at_the_limit() {
        let curves = [Curve::HockeyStick, Curve::BevertonHolt, Curve::Ricker, Curve::Mesnil { gamma: 3.0 }];
        for curve in curves.into_iter().chain([Curve::Shepherd { gamma: 2.5 }, Curve::BentHockeyStick { gamma: 2.0 }]) {
            let most = (-2000..20000).map(|i| curve.recruits(1.001f64.powi(i), 1.0, 2.0)).fold(0.0, f64::max);
            let at_limit = curve.recruits(half_recruitment_ssb(curve, 2.0).unwrap(), 1.0, 2.0);
            assert!((at_limit / most - 0.5).abs() < 1e-5, "{curve:?}");
        }
    }

    #[test]
    fn the_limit_and_the_ban_belong_to_the_state_above_them() {
        let found = [100.0, 20.0, 19.0].map(|biomass| biomass_rule(biomass, 100.0, 20.0));
        assert_eq!(found, [(State::Above, 1.0), (State::Recovery, 0.2), (State::Ban, 0.0)]);
    }
}
