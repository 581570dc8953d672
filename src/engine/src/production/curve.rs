//! The Pella-Tomlinson production curve and its reference points.

use crate::numeric::real::Real;
use crate::numeric::scalar::root;

/// Below this size, quotients that are 0/0 at n = 1 come from their series.
const NEAR_ZERO: f64 = 0.03;

#[derive(Debug, Clone, Copy)]
pub struct Curve<T> {
    pub log_m: T,
    pub log_r: T,
    pub log_k: T,
    pub log_n: T,
    pub r: T,
    pub n: T,
    /// The square of sdb.
    pub variance: T,
}

/// Logs of Bmsy, Fmsy and MSY.
#[derive(Debug, Clone, Copy)]
pub struct Msy<T> {
    pub log_biomass: T,
    pub log_fishing: T,
    pub log_yield: T,
}

/// Growth per unit biomass at one biomass.
#[derive(Debug, Clone, Copy, Default)]
pub struct Growth {
    pub rate: f64,
    /// Minus the derivative of `rate` in log biomass.
    pub decline: f64,
    /// Log(B/K).
    pub depletion: f64,
}

/// Log(r K / m) = n log(n) / (n - 1).
fn log_r_factor<T: Real>(log_n: T) -> T {
    let square = log_n * log_n;
    let series = log_n * 0.5 + square * (square * (square / 30_240.0 - 1.0 / 720.0) + 1.0 / 12.0) + 1.0;
    square.if_less(T::constant(NEAR_ZERO * NEAR_ZERO), series, log_n / (-(-log_n).exp() + 1.0))
}

/// The shape n at which Bmsy/K is `ratio`, which lies between 0 and 1.
pub fn shape_for(ratio: f64) -> f64 {
    root(|log_n| log_n - log_r_factor(log_n) - ratio.ln(), -30.0, 30.0, 1e-13).map_or(f64::NAN, f64::exp)
}

impl<T: Real> Curve<T> {
    /// From the logs of productivity (m, or r), K, n and sdb.
    pub fn new([productivity, log_k, log_n, log_sd]: [T; 4], productivity_is_r: bool) -> Self {
        let r_over_m = log_r_factor(log_n) - log_k;
        let (log_m, log_r) = if productivity_is_r {
            (productivity - r_over_m, productivity)
        } else {
            (productivity, productivity + r_over_m)
        };
        Self { log_m, log_r, log_k, log_n, r: log_r.exp(), n: log_n.exp(), variance: (log_sd * 2.0).exp() }
    }

    pub fn deterministic(&self) -> Msy<T> {
        let log_fishing = self.log_r - self.log_n;
        Msy { log_biomass: self.log_m - log_fishing, log_fishing, log_yield: self.log_m }
    }

    pub fn bmsy_over_k(&self) -> T {
        (self.deterministic().log_biomass - self.log_k).exp()
    }

    /// With the correction for process noise, which exists for n above 1. A value is NaN where the
    /// noise is too large for it.
    pub fn stochastic(&self) -> Msy<T> {
        let (plain, n, f) = (self.deterministic(), self.n, self.r / self.n);
        let noise = self.variance / (f * (f - 2.0) * (f - 2.0));
        let less = |log: T, share: T| T::constant(1.0).if_less(n, log + (-share + 1.0).ln(), log);
        Msy {
            log_biomass: less(plain.log_biomass, (f * (n - 2.0) * 0.5 + 1.0) * noise),
            log_fishing: less(plain.log_fishing, (n - 1.0) * (-f + 1.0) * noise),
            log_yield: less(plain.log_yield, n * 0.5 * (-f + 2.0) * noise),
        }
    }

    pub fn msy(&self, stochastic: bool) -> Msy<T> {
        if stochastic { self.stochastic() } else { self.deterministic() }
    }
}

impl Curve<f64> {
    #[inline]
    pub fn growth(&self, log_biomass: f64) -> Growth {
        let depletion = log_biomass - self.log_k;
        let t = (self.n - 1.0) * depletion;
        let power = t.exp();
        let rate = if t.abs() < NEAR_ZERO {
            let tail = 1.0 / 24.0 + t * (1.0 / 120.0 + t * (1.0 / 720.0 + t * (1.0 / 5_040.0)));
            -self.r * depletion * (1.0 + t * (0.5 + t * (1.0 / 6.0 + t * tail)))
        } else {
            (1.0 - power) * (self.r / (self.n - 1.0))
        };
        Growth { rate, decline: self.r * power, depletion }
    }

    /// The derivative of the growth rate in n, at constant r and K.
    #[inline]
    pub(super) fn rate_by_shape(&self, growth: Growth) -> f64 {
        let (x, t) = (growth.depletion, (self.n - 1.0) * growth.depletion);
        if t.abs() < NEAR_ZERO {
            let tail = 1.0 / 30.0 + t * (1.0 / 144.0 + t * (1.0 / 840.0));
            -self.r * x * x * (0.5 + t * (1.0 / 3.0 + t * (1.0 / 8.0 + t * tail)))
        } else {
            -(growth.rate + x * growth.decline) / (self.n - 1.0)
        }
    }

    /// The mean biomass in the long run at a constant F; at least 0. Noise counts only for n above 1.
    pub fn equilibrium(&self, fishing: f64) -> f64 {
        let p = self.n - 1.0;
        let pull = self.r - p * fishing;
        if pull <= 0.0 {
            return 0.0;
        }
        let depletion = if p == 0.0 { -fishing / self.r } else { (-p * fishing / self.r).ln_1p() / p };
        let loss = if p > 0.0 { self.n / 2.0 * self.variance / (pull * (2.0 - pull)) } else { 0.0 };
        ((self.log_k + depletion).exp() * (1.0 - loss)).max(0.0)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::numeric::scalar::minimum;

    fn curve(n: f64, sd: f64) -> Curve<f64> {
        Curve::new([100f64.ln(), 1000f64.ln(), n.ln(), sd.ln()], false)
    }

    #[test]
    fn production_peaks_at_bmsy_with_height_m() {
        for n in [0.4, 0.98, 1.0, 1.000_001, 1.04, 2.0, 5.0] {
            let curve = curve(n, 0.1);
            let (at, least) = minimum(|b| -b.exp() * curve.growth(b).rate, 2.0, 7.0, 1e-10);
            assert!((least + 100.0).abs() < 1e-9, "n {n}");
            assert!((at - curve.deterministic().log_biomass).abs() < 1e-6, "n {n}");
            assert!((shape_for(curve.bmsy_over_k()) - n).abs() < 1e-9);
        }
    }

    #[test]
    fn the_slope_in_n_is_smooth_through_the_fox_model() {
        for n in [0.5, 0.97, 1.0, 1.02, 1.05, 3.0] {
            let at = |n: f64| Curve::new([-1.0, 7.0, n.ln(), -2.0], true);
            let slope = (at(n + 1e-5).growth(6.0).rate - at(n - 1e-5).growth(6.0).rate) / 2e-5;
            assert!((at(n).rate_by_shape(at(n).growth(6.0)) - slope).abs() < 1e-8, "n {n}");
        }
    }

    #[test]
    fn stochastic_points_are_the_peak_of_the_mean_yield_for_small_noise() {
        let curve = curve(2.5, 0.01);
        let (fishing, least) = minimum(|f| -f * curve.equilibrium(f), 0.05, 0.25, 1e-12);
        let msy = curve.stochastic();
        assert!((msy.log_yield - (-least).ln()).abs() < 1e-6 && msy.log_yield < curve.log_m - 1e-4);
        assert!((msy.log_fishing - fishing.ln()).abs() < 1e-6);
        assert!((msy.log_biomass - curve.equilibrium(fishing).ln()).abs() < 1e-6);
    }
}
