//! The type 2 rule: the recent catch, scaled by the level of one abundance index.

use super::series::{known, latest, mean, recent};
use super::{Levels, Scale, Thresholds};

/// The multiplier of the recent catch as a function of the level.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Rule {
    pub thresholds: Thresholds,
    /// The slope above the limit, its rise below the limit, and the weight of the index's noise in that rise.
    pub tuning: [f64; 3],
    /// The average annual variation of the index.
    pub variation: f64,
    pub beta: f64,
}

impl Rule {
    /// The coefficient `k` of the level's distance from the target; NaN where fishing is banned.
    pub fn slope(&self, level: f64) -> f64 {
        let (Thresholds { limit, ban, .. }, [base, rise, noise]) = (self.thresholds, self.tuning);
        match level {
            _ if level >= limit => base,
            _ if level <= ban => f64::NAN,
            _ => base + rise * (1.0 + self.variation.powi(2)).powf(noise) * (limit - level) / (level - ban),
        }
    }

    pub fn multiplier(&self, level: f64) -> f64 {
        if level <= self.thresholds.ban && level < self.thresholds.limit {
            return 0.0;
        }
        self.beta * (self.slope(level) * (level - self.thresholds.target)).exp()
    }
}

/// How an index becomes a level.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Reading {
    pub scale: Scale,
    /// How many years from the first define the levels.
    pub reference_years: usize,
    /// The years in a running mean.
    pub window: usize,
    pub smooth_index: bool,
    /// Smooths the reference series, and so the current index too. It moves levels only on the normal scale.
    pub smooth_reference: bool,
}

#[derive(Debug, Clone, PartialEq)]
pub struct Status {
    pub levels: Levels,
    pub past_levels: Vec<f64>,
    /// The current index and its level; NaN if the years that they need have no value.
    pub index: f64,
    pub level: f64,
    /// The level at which the rule is read.
    pub applied_level: f64,
}

impl Reading {
    /// `None` if the reference series cannot define levels.
    pub fn status(&self, series: &[f64]) -> Option<Status> {
        let reference = &series[..self.reference_years.min(series.len())];
        let (raw, last) = (Levels::new(reference, self.scale)?, recent(series, self.window));
        let smooth = self.smooth_reference && self.scale == Scale::Normal;
        let past: Vec<f64> =
            if smooth { reference.windows(self.window).map(mean).collect() } else { known(reference).collect() };
        let levels = Levels::new(&past, self.scale)?;
        // As in frasyr23, a smoothed index is placed among the raw values even if the reference is smoothed.
        let level = match (self.smooth_index, self.scale) {
            (true, Scale::Normal) => raw.level(mean(last)),
            (true, _) => mean(&last.iter().map(|&value| raw.level(value)).collect::<Vec<f64>>()),
            (false, _) => levels.level(if smooth { mean(last) } else { latest(series) }),
        };
        Some(Status {
            index: if self.smooth_index || self.smooth_reference { mean(last) } else { latest(series) },
            level,
            applied_level: if self.smooth_index { level } else { levels.stepped(&[level])[0] },
            past_levels: past.iter().map(|&value| levels.level(value)).collect(),
            levels,
        })
    }
}

/// Holds an ABC within `change`, as a fraction, of the latest catch.
pub fn limit_change(abc: f64, catch: &[f64], change: f64) -> f64 {
    abc.max((1.0 - change) * latest(catch)).min((1.0 + change) * latest(catch))
}

#[cfg(test)]
mod tests {
    use super::*;

    const RULE: Rule = Rule {
        thresholds: Thresholds { target: 0.8, limit: 0.56, ban: 0.1 },
        tuning: [0.5, 0.4, 0.4],
        variation: 0.3,
        beta: 0.9,
    };

    #[test]
    fn the_multiplier_rises_without_a_jump_from_zero_through_beta() {
        let curve: Vec<f64> = (0..=1000).map(|i| RULE.multiplier(f64::from(i) / 1000.0)).collect();
        assert!(curve.windows(2).all(|pair| (0.0..0.01).contains(&(pair[1] - pair[0]))));
        assert_eq!((curve[100], curve[800]), (0.0, 0.9));
    }

    #[test]
    fn a_frozen_reference_still_places_the_latest_index() {
        let reading = Reading {
            scale: Scale::Range,
            reference_years: 3,
            window: 2,
            smooth_index: false,
            smooth_reference: false,
        };
        let series = [0.0, 4.0, 10.0, 20.0, 7.0, f64::NAN];
        let status = reading.status(&series).unwrap();
        assert_eq!((status.index, status.level, status.applied_level), (7.0, 0.7, 0.4));
        let smoothed = Reading { scale: Scale::Normal, smooth_reference: true, ..reading }.status(&series).unwrap();
        assert_eq!((smoothed.index, smoothed.applied_level), (7.0, smoothed.past_levels[1]));
    }

    #[test]
    fn the_change_is_limited_both_ways() {
        assert_eq!([0.0, 110.0, 500.0].map(|abc| limit_change(abc, &[100.0, f64::NAN], 0.25)), [75.0, 110.0, 125.0]);
    }
}
