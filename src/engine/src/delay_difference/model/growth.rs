//! The recursion `w[j] = omega + rho w[j-1]`, and its fit to a von Bertalanffy curve.

use serde::Deserialize;

use crate::numeric::scalar::{even_steps, grid_minimum};
use crate::numeric::stats::mean;
use crate::{Error, Result};

/// The constants of one time step.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Growth {
    pub omega: f64,
    pub rho: f64,
    /// The weight of a recruit.
    pub w0: f64,
}

/// `W(x) = limit (1 - exp(-k (x - t0)))^power`, and zero before `t0`.
#[derive(Debug, Clone, Copy)]
pub struct WeightCurve {
    pub limit: f64,
    pub k: f64,
    pub t0: f64,
    pub power: f64,
}

/// The scale on which differences of weight are squared.
#[derive(Debug, Clone, Copy, PartialEq, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Scale {
    Log,
    Natural,
}

impl WeightCurve {
    /// The mean weight between two ages, by Simpson's rule.
    fn mean_between(&self, young: f64, old: f64) -> f64 {
        const PANELS: usize = 256;
        let from = young.max(self.t0).min(old);
        let width = (old - from) / PANELS as f64;
        let at = |x: f64| self.limit * (-(-self.k * (x - self.t0)).exp_m1()).max(0.0).powf(self.power);
        let panel = |left: f64| (at(left) + 4.0 * at(left + width / 2.0) + at(left + width)) / 6.0;
        (0..PANELS).map(|i| panel(from + width * i as f64)).sum::<f64>() * width / (old - young)
    }
}

/// Least squares on the mean weight of each step of ages `0..=max_age`, with `rho` at most 1.
pub fn fit(curve: &WeightCurve, max_age: usize, steps: usize, scale: Scale) -> Result<Growth> {
    let age = |step: usize| step as f64 / steps as f64;
    let unit = WeightCurve { limit: 1.0, ..*curve };
    let targets: Vec<f64> = (0..(max_age + 1) * steps).map(|j| unit.mean_between(age(j), age(j + 1))).collect();
    if targets[0] < 1e-12 {
        return Err(Error::Input("The growth curve gives a recruit no weight. Check `t0`, `k` and `b`.".into()));
    }
    let best_ratio =
        |rho: f64| grid_minimum(|x| profile(&targets, x.exp(), rho, scale).0, &even_steps(-20.0, 28.0, 25), 1e-10);
    let rhos: Vec<f64> = even_steps(1e-6, 1.0, 21).iter().map(|yearly| yearly.powf(age(1))).collect();
    let rho = grid_minimum(|rho| best_ratio(rho).1, &rhos, 1e-10).0;
    let ratio = best_ratio(rho).0.exp();
    let w0 = curve.limit * profile(&targets, ratio, rho, scale).1;
    Ok(Growth { omega: ratio * w0, rho, w0 })
}

/// The least sum of squares at `omega / w0 = ratio`, and the `w0` that gives it.
fn profile(targets: &[f64], ratio: f64, rho: f64, scale: Scale) -> (f64, f64) {
    let pairs = || std::iter::successors(Some(1.0), |w| Some(ratio + rho * w)).zip(targets);
    match scale {
        Scale::Log => {
            let gaps: Vec<f64> = pairs().map(|(shape, target)| (target / shape).ln()).collect();
            let centre = mean(&gaps);
            (gaps.iter().map(|gap| (gap - centre).powi(2)).sum(), centre.exp())
        }
        Scale::Natural => {
            let w0 = pairs().map(|(w, target)| w * target).sum::<f64>() / pairs().map(|(w, _)| w * w).sum::<f64>();
            (pairs().map(|(w, target)| (target - w0 * w).powi(2)).sum(), w0)
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_curve_of_power_one_is_met_exactly() {
        let curve = WeightCurve { limit: 900.0, k: 0.3, t0: -0.4, power: 1.0 };
        for (steps, scale) in [(1, Scale::Log), (1, Scale::Natural), (12, Scale::Log), (12, Scale::Natural)] {
            let rate = 0.3 / steps as f64;
            let rho = f64::exp(-rate);
            let growth = fit(&curve, 8, steps, scale).unwrap();
            assert!((growth.rho - rho).abs() < 1e-7);
            assert!((growth.omega / (900.0 * (1.0 - rho)) - 1.0).abs() < 1e-6);
            assert!((growth.w0 / (900.0 * (1.0 - f64::exp(-0.12) * (1.0 - rho) / rate)) - 1.0).abs() < 1e-6);
        }
    }
}
