//! One curve fitted to one series.

use serde::Deserialize;

use super::likelihood::innovations;
use super::{Ar1, Curve, Method, Optimum, Series};
use crate::numeric::minimise::simplex;
use crate::numeric::scalar::{even_steps, grid_minimum};
use crate::{Control, Result};

const HIGHEST_RHO: f64 = 0.9999;

#[derive(Debug, Clone, Copy, PartialEq, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Autocorrelation {
    None,
    /// Estimated from the residuals, after the curve.
    Outer,
    /// Estimated with the curve, from 0 to 1.
    Inner,
}

#[derive(Debug, Clone, Copy)]
pub struct Model {
    pub curve: Curve,
    pub method: Method,
    pub autocorrelation: Autocorrelation,
    pub fixed_b: Option<f64>,
}

#[derive(Debug, Clone)]
pub struct Fit {
    pub a: f64,
    pub b: f64,
    /// The sd and autocorrelation that projections use.
    pub sd: f64,
    pub rho: f64,
    /// The autocorrelation inside the likelihood.
    pub inner_rho: f64,
    /// The sd of the fitted error distribution.
    pub error_sd: f64,
    pub log_likelihood: f64,
    pub residuals: Vec<f64>,
    pub innovations: Vec<f64>,
    /// The AR(1) fit to the residuals.
    pub after: Ar1,
    pub optimum: Optimum,
}

impl Model {
    pub fn fit(&self, series: &Series, control: &Control) -> Result<Fit> {
        let independent = series.errors(self.method, 0.0);
        let inner = self.autocorrelation == Autocorrelation::Inner;
        let mut cost = |log_b: f64| {
            if control.check().is_err() {
                return f64::INFINITY;
            }
            let levels = series.levels(self.curve, log_b);
            if inner {
                self.best_rho(series, &levels).1
            } else {
                independent.cost(&levels, independent.best_log_a(&levels).0)
            }
        };
        let (log_b, mut optimum) = match self.fixed_b {
            Some(b) => (b.ln(), Optimum::Unique),
            None => {
                let closed_form = self.curve == Curve::HockeyStick && !inner;
                let best = if closed_form {
                    series.search_hockey_stick(self.method, &mut cost)
                } else {
                    series.search(self.curve, self.method, &mut cost)
                };
                series.settle(self.curve, best, &mut cost)
            }
        };
        control.check()?;
        let levels = series.levels(self.curve, log_b);
        let rho = if inner { self.best_rho(series, &levels).0 } else { 0.0 };
        let (low, high) = series.errors(self.method, rho).best_log_a(&levels);
        if high - low > 1e-7 && optimum == Optimum::Unique {
            optimum = Optimum::Flat;
        }
        let mut point = [0.5 * (low + high), log_b, rho];
        if inner && self.method == Method::L1 {
            point = self.polish(series, point);
        }
        Ok(self.describe(series, point, optimum))
    }

    /// The autocorrelation of least cost at one `b`, and that cost.
    fn best_rho(&self, series: &Series, levels: &[f64]) -> (f64, f64) {
        let cost = |rho: f64| {
            let errors = series.errors(self.method, rho);
            errors.cost(levels, errors.best_log_a(levels).0)
        };
        grid_minimum(cost, &even_steps(0.0, HIGHEST_RHO, if self.method == Method::L1 { 11 } else { 5 }), 1e-7)
    }

    /// With Laplace errors and inner autocorrelation the first year has a scale of its own, so the
    /// weighted median is only close to the best log `a`.
    fn polish(&self, series: &Series, start: [f64; 3]) -> [f64; 3] {
        let (low, high) = if self.fixed_b.is_some() { (start[1], start[1]) } else { series.log_b_range(self.curve) };
        let inside = |x: &[f64]| [x[0], x[1].clamp(low, high), x[2].clamp(0.0, HIGHEST_RHO)];
        let mut cost = |x: &[f64]| {
            let [log_a, log_b, rho] = inside(x);
            series.errors(self.method, rho).cost(&series.levels(self.curve, log_b), log_a)
        };
        let (x, value) = simplex(&mut cost, &start, 0.05);
        if value < cost(&start) - 1e-7 { inside(&x) } else { start }
    }

    fn describe(&self, series: &Series, [log_a, log_b, inner_rho]: [f64; 3], optimum: Optimum) -> Fit {
        let levels = series.levels(self.curve, log_b);
        let residuals: Vec<f64> = levels.iter().map(|level| level - log_a).collect();
        let errors = series.errors(self.method, inner_rho);
        let fitted_sd = errors.sd(&levels, log_a);
        let root_mean_square = series.errors(Method::L2, inner_rho).sd(&levels, log_a);
        let after = series.ar1(&residuals);
        let (sd, rho, error_sd, carried) = match (self.autocorrelation, self.method) {
            (Autocorrelation::Outer, _) => (after.sd, after.rho, after.sd, after.rho),
            (Autocorrelation::Inner, Method::L1) if after.rho >= 0.0 => (after.sd, after.rho, fitted_sd, inner_rho),
            (_, Method::L1) => (root_mean_square, 0.0, fitted_sd, inner_rho),
            (_, Method::L2) => (fitted_sd, inner_rho, fitted_sd, inner_rho),
        };
        // A break point on an observed spawning biomass is given exactly, not through its logarithm.
        let observed = series.log_ssb.iter().position(|&x| x == log_b).map(|i| series.ssb[i]);
        Fit {
            a: log_a.exp(),
            b: self.fixed_b.or(observed).unwrap_or(log_b.exp()),
            sd,
            rho,
            inner_rho,
            error_sd,
            log_likelihood: -errors.cost(&levels, log_a),
            innovations: innovations(&residuals, carried),
            residuals,
            after,
            optimum,
        }
    }

    /// The log likelihood at given parameters. Without `rho`, it takes the best of either sign.
    pub fn log_likelihood(&self, series: &Series, a: f64, b: f64, rho: Option<f64>) -> f64 {
        let levels = series.levels(self.curve, b.ln());
        let cost = |rho: f64| series.errors(self.method, rho).cost(&levels, a.ln());
        -rho.map_or_else(|| grid_minimum(cost, &even_steps(-0.999, 0.999, 11), 1e-8).1, cost)
    }
}
