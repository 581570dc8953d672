//! The type 3 rule, from catches alone. Its level is the recent catch over the largest, so a high level is bad.

use super::Thresholds;

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Rule {
    pub thresholds: Thresholds,
    /// The slope below the limit, and its rise above it.
    pub tuning: [f64; 2],
}

impl Rule {
    /// The coefficient `k` of the level's distance from the target; NaN from the ban level up.
    pub fn slope(&self, level: f64) -> f64 {
        let (Thresholds { limit, ban, .. }, [base, rise]) = (self.thresholds, self.tuning);
        match level {
            _ if level >= ban => f64::NAN,
            _ if level < limit => base,
            _ => base + rise * (level - limit) / (ban - level),
        }
    }

    pub fn multiplier(&self, level: f64) -> f64 {
        if level >= self.thresholds.ban {
            return 0.0;
        }
        (-self.slope(level) * (level - self.thresholds.target)).exp()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_multiplier_falls_from_one_at_the_target_to_zero_at_the_ban() {
        let rule = Rule { thresholds: Thresholds { target: 0.1, limit: 0.6, ban: 1.0 }, tuning: [2.0, 1.0] };
        assert_eq!([0.1, 0.6, 1.0].map(|level| rule.multiplier(level)), [1.0, f64::exp(-1.0), 0.0]);
        assert!((rule.multiplier(0.8) - f64::exp(-3.0 * 0.7)).abs() < 1e-14);
    }
}
