//! The level of an index: its place, from 0 to 1, among the values of a reference series.

use serde::Deserialize;

use super::series;
use crate::numeric::normal;
use crate::numeric::stats::{quantiles, sd};

#[derive(Debug, Clone, Copy, PartialEq, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Scale {
    /// The normal distribution with the series' mean and standard deviation.
    Normal,
    /// The share of the series at or below a value.
    Empirical,
    /// A straight line from the least value to the greatest.
    Range,
}

#[derive(Debug, Clone, PartialEq)]
pub struct Levels {
    scale: Scale,
    reference: Vec<f64>,
    /// The mean and standard deviation, or the least value and the range.
    origin: f64,
    spread: f64,
}

impl Levels {
    /// `None` if the series has too few distinct values for the scale.
    pub fn new(reference: &[f64], scale: Scale) -> Option<Self> {
        let reference: Vec<f64> = series::known(reference).collect();
        let (low, high) = series::range(&reference);
        let (origin, spread) =
            if scale == Scale::Normal { (series::mean(&reference), sd(&reference)) } else { (low, high - low) };
        let usable = high > low || scale == Scale::Empirical && high == low;
        usable.then_some(Self { scale, reference, origin, spread })
    }

    pub fn level(&self, index: f64) -> f64 {
        match self.scale {
            _ if index.is_nan() => f64::NAN,
            Scale::Normal => normal::cdf((index - self.origin) / self.spread),
            Scale::Empirical => {
                self.reference.iter().filter(|&&value| value <= index).count() as f64 / self.reference.len() as f64
            }
            Scale::Range => ((index - self.origin) / self.spread).max(0.0),
        }
    }

    /// The index at a level from 0 to 1.
    pub fn index(&self, level: f64) -> f64 {
        match self.scale {
            Scale::Normal => self.origin + self.spread * normal::quantile(level),
            Scale::Empirical => quantiles(&self.reference, [level])[0],
            Scale::Range => self.origin + self.spread * level,
        }
    }

    /// Off the normal scale, levels up to 1 step down to the nearest that the series has had, or to 0.
    pub fn stepped(&self, levels: &[f64]) -> Vec<f64> {
        let past: Vec<f64> = self.reference.iter().map(|&value| self.level(value)).collect();
        let step = |level: f64| past.iter().copied().filter(|&seen| seen <= level).fold(0.0, f64::max);
        levels
            .iter()
            .map(|&level| if self.scale == Scale::Normal || level > 1.0 { level } else { step(level) })
            .collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const SERIES: [f64; 5] = [4.0, 2.0, f64::NAN, 10.0, 4.0];

    #[test]
    fn each_scale_places_a_value() {
        let on = |scale| Levels::new(&SERIES, scale).unwrap();
        assert_eq!(on(Scale::Normal).level(5.0), 0.5);
        assert_eq!([1.0, 2.0, 4.0, 11.0].map(|index| on(Scale::Empirical).level(index)), [0.0, 0.25, 0.75, 1.0]);
        assert_eq!([1.0, 6.0, 14.0].map(|index| on(Scale::Range).level(index)), [0.0, 0.5, 1.5]);
        assert_eq!(on(Scale::Empirical).stepped(&[0.1, 0.7, 0.75, 1.2]), [0.0, 0.25, 0.75, 1.2]);
        for scale in [Scale::Normal, Scale::Range] {
            assert!((on(scale).level(on(scale).index(0.3)) - 0.3).abs() < 1e-14);
        }
    }

    #[test]
    fn a_series_without_spread_has_no_scale() {
        assert!(Levels::new(&[0.1; 3], Scale::Normal).is_none() && Levels::new(&[3.0], Scale::Range).is_none());
        assert!(Levels::new(&[f64::NAN], Scale::Empirical).is_none());
    }
}
