//! The catch equation and the harvest control rule, for every model.

use super::real::Real;
use super::scalar::root;

/// How fishing and natural deaths share a year.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum CatchEquation {
    /// The whole catch is taken at this fraction of the year.
    Pope(f64),
    /// Both act all year.
    Baranov,
}

impl CatchEquation {
    /// The share of the fish alive at the start of the year that is caught.
    #[inline(always)]
    pub fn caught<T: Real>(self, f: T, m: T) -> T {
        match self {
            Self::Pope(time) => (-(-f).exp() + 1.0) * (m * -time).exp(),
            Self::Baranov => {
                let z = (f + m).at_least(T::constant(1e-300));
                (-(-z).exp() + 1.0) * f / z
            }
        }
    }

    /// The share that is alive at the end of the year. It is the same under both equations, but each
    /// form shares its exponential with [`caught`](Self::caught), so a loop that needs both takes only one.
    #[inline(always)]
    pub fn surviving<T: Real>(self, f: T, m: T) -> T {
        match self {
            Self::Pope(_) => (-f).exp() * (-m).exp(),
            Self::Baranov => (-(f + m).at_least(T::constant(1e-300))).exp(),
        }
    }

    /// The multiplier of the pattern `f` that takes `catch` from `amounts` of fish, if one does.
    pub fn multiplier_for_catch(self, amounts: &[f64], f: &[f64], m: &[f64], catch: f64) -> Option<f64> {
        let miss = |x: f64| (0..f.len()).map(|age| amounts[age] * self.caught(x * f[age], m[age])).sum::<f64>() - catch;
        if miss(0.0) == 0.0 {
            return Some(0.0);
        }
        let high = (-20..40).map(|doublings| 2f64.powi(doublings)).find(|&x| miss(x) > 0.0)?;
        root(miss, 0.0, high, 1e-14 * high)
    }

    /// The derivative of [`caught`](Self::caught) in `f`.
    #[inline(always)]
    pub fn caught_slope<T: Real>(self, f: T, m: T) -> T {
        match self {
            Self::Pope(time) => (-f).exp() * (m * -time).exp(),
            Self::Baranov => {
                let z = (f + m).at_least(T::constant(1e-12));
                let alive = (-z).exp();
                (f * alive + (-alive + 1.0) * m / z) / z
            }
        }
    }
}

/// The share of the target F that is allowed: `beta` from the limit up, nothing from the ban level
/// down, and a straight line between them.
#[inline(always)]
pub fn control_rule<T: Real>(biomass: T, limit: T, ban: T, beta: T) -> T {
    let slope = (beta * (biomass - ban) / (limit - ban)).at_least(T::constant(0.0));
    biomass.if_less(limit, ban.if_less(biomass, slope, T::constant(0.0)), beta)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn baranov_is_the_integral_of_the_catch_rate() {
        let (f, m, steps) = (0.7, 0.4, 100_000);
        let rate = |i: i32| f * f64::exp(-(f + m) * (f64::from(i) + 0.5) / f64::from(steps));
        let integral = (0..steps).map(rate).sum::<f64>() / f64::from(steps);
        assert!((CatchEquation::Baranov.caught(f, m) - integral).abs() < 1e-10);
        assert_eq!(CatchEquation::Baranov.caught(0.0, 0.0), 0.0);
    }

    #[test]
    fn slopes_match_finite_differences() {
        for equation in [CatchEquation::Pope(0.3), CatchEquation::Baranov] {
            let change = (equation.caught(0.5 + 1e-6, 0.2) - equation.caught(0.5 - 1e-6, 0.2)) / 2e-6;
            assert!((equation.caught_slope(0.5, 0.2) - change).abs() < 1e-9);
        }
    }

    #[test]
    fn the_rule_is_flat_sloped_and_closed_in_turn() {
        let at = |biomass: f64| control_rule(biomass, 100.0, 20.0, 0.8);
        assert_eq!([at(500.0), at(100.0), at(60.0), at(20.0), at(1.0)], [0.8, 0.8, 0.4, 0.0, 0.0]);
        assert_eq!(control_rule(50.0, 100.0, 100.0, 0.8), 0.0);
    }
}
