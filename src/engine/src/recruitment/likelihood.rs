//! The likelihood of log residuals, with the scale of the errors profiled out.

use std::f64::consts::{SQRT_2, TAU};

use serde::Deserialize;

use super::Curve;
use crate::numeric::scalar::{even_steps, grid_minimum};

/// Keeps the likelihood of a perfect fit finite.
const LEAST_SCALE: f64 = 1e-150;

/// Normal errors (least squares) or Laplace errors (least absolute deviation).
#[derive(Debug, Clone, Copy, PartialEq, Deserialize)]
pub enum Method {
    L1,
    L2,
}

impl Method {
    pub(super) fn loss(self, residual: f64) -> f64 {
        if self == Self::L1 { residual.abs() } else { residual * residual }
    }

    /// The standard deviation of errors whose total loss over a weight of `n` is `deviance`.
    pub(super) fn sd(self, deviance: f64, n: f64) -> f64 {
        if self == Self::L1 { SQRT_2 * deviance / n } else { (deviance / n).sqrt() }
    }

    /// Minus the log likelihood of those errors.
    pub(super) fn cost(self, deviance: f64, n: f64) -> f64 {
        let scale = (deviance / n).max(LEAST_SCALE);
        if self == Self::L1 { n * ((2.0 * scale).ln() + 1.0) } else { 0.5 * n * ((TAU * scale).ln() + 1.0) }
    }

    /// The interval of centres with the least loss over `(value, weight)`; one point unless L1 has a tie.
    pub(super) fn centres(self, points: impl Iterator<Item = (f64, f64)>) -> (f64, f64) {
        if self == Self::L2 {
            let (sum, weight) = points.fold((0.0, 0.0), |(sum, weight), (x, w)| (sum + w * x, weight + w));
            return (sum / weight, sum / weight);
        }
        let mut points: Vec<(f64, f64)> = points.filter(|point| point.1 > 0.0).collect();
        points.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
        let half = points.iter().map(|point| point.1).sum::<f64>() / 2.0;
        let first_past = |level: f64| {
            let mut below = 0.0;
            points
                .iter()
                .find(|point| {
                    below += point.1;
                    below > level
                })
                .map_or(f64::NAN, |point| point.0)
        };
        (first_past(half * (1.0 - 1e-12)), first_past(half * (1.0 + 1e-12)))
    }

    pub(super) fn centre(self, points: impl Iterator<Item = (f64, f64)>) -> f64 {
        let (low, high) = self.centres(points);
        0.5 * (low + high)
    }
}

/// Spawning biomass and recruits by year, with each year's weight in the likelihood.
#[derive(Debug, Clone)]
pub struct Series {
    pub ssb: Vec<f64>,
    pub weights: Vec<f64>,
    pub(super) log_ssb: Vec<f64>,
    pub(super) log_recruits: Vec<f64>,
    /// Rows of zero weight that autocorrelation must not read either.
    left_out: Vec<bool>,
}

/// A row's error is its residual less `carry` times that of row `before`; `weight` weighs its loss.
pub(super) struct Link {
    row: usize,
    before: usize,
    carry: f64,
    weight: f64,
}

/// The errors of a series under one value of the autocorrelation.
pub(super) struct Errors {
    method: Method,
    links: Vec<Link>,
    n: f64,
    /// The part of minus the log likelihood that comes from the rows' unequal variances.
    offset: f64,
    /// L1: the weight of the first row, less that by which its wider distribution scales it.
    relief: f64,
}

impl Series {
    pub fn new(ssb: &[f64], recruits: &[f64], weights: &[f64]) -> Self {
        let logs = |values: &[f64]| values.iter().map(|x| x.ln()).collect();
        Self {
            ssb: ssb.to_vec(),
            weights: weights.to_vec(),
            log_ssb: logs(ssb),
            log_recruits: logs(recruits),
            left_out: vec![false; ssb.len()],
        }
    }

    /// The same series, in which the recruits of the marked rows count nowhere.
    pub fn leaving_out(mut self, marks: impl IntoIterator<Item = bool>) -> Self {
        for (row, _) in marks.into_iter().enumerate().filter(|(_, marked)| *marked) {
            (self.left_out[row], self.weights[row]) = (true, 0.0);
        }
        self
    }

    pub(super) fn rows(&self, keep: impl Fn(usize) -> bool) -> Self {
        let pick = |values: &[f64]| (0..values.len()).filter(|&i| keep(i)).map(|i| values[i]).collect();
        Self {
            ssb: pick(&self.ssb),
            weights: pick(&self.weights),
            log_ssb: pick(&self.log_ssb),
            log_recruits: pick(&self.log_recruits),
            left_out: (0..self.ssb.len()).filter(|&i| keep(i)).map(|i| self.left_out[i]).collect(),
        }
    }

    pub fn total_weight(&self) -> f64 {
        self.weights.iter().sum()
    }

    /// Log recruits less the log of the curve with `a` = 1.
    pub(super) fn levels(&self, curve: Curve, log_b: f64) -> Vec<f64> {
        let b = log_b.exp();
        let log_shape = |i: usize| match curve {
            Curve::HockeyStick => self.log_ssb[i].min(log_b),
            // Ricker's curve can underflow where its logarithm is still of use.
            Curve::Ricker => self.log_ssb[i] - b * self.ssb[i],
            Curve::Cushing => b * self.log_ssb[i],
            Curve::Shepherd { gamma } => {
                // log(1 + e^x), in a form that cannot overflow.
                let x = gamma * (log_b + self.log_ssb[i]);
                self.log_ssb[i] - x.max(0.0) - (-x.abs()).exp().ln_1p()
            }
            _ => curve.recruits(self.ssb[i], 1.0, b).ln(),
        };
        (0..self.ssb.len()).map(|i| self.log_recruits[i] - log_shape(i)).collect()
    }

    pub fn residuals(&self, curve: Curve, a: f64, b: f64) -> Vec<f64> {
        self.levels(curve, b.ln()).iter().map(|level| level - a.ln()).collect()
    }

    /// The AR(1) fit to the residuals of every row that is not left out, whatever its weight.
    pub(super) fn ar1(&self, residuals: &[f64]) -> Ar1 {
        if !self.left_out.contains(&true) {
            return Ar1::fit(&[residuals]);
        }
        let kept = Self { weights: self.left_out.iter().map(|&out| f64::from(!out)).collect(), ..self.clone() };
        let errors = |rho: f64| kept.errors(Method::L2, rho);
        Ar1::best(|rho| errors(rho).cost(residuals, 0.0), |rho| errors(rho).sd(residuals, 0.0))
    }

    /// Under L2, rows of zero weight are bridged: the next row leans on the last one that counted.
    /// Under L1, only the rows that are left out are.
    pub(super) fn errors(&self, method: Method, rho: f64) -> Errors {
        let stationary = 1.0 - rho * rho;
        let mut errors = Errors {
            method,
            links: Vec::with_capacity(self.ssb.len()),
            n: self.total_weight(),
            offset: 0.0,
            relief: 0.0,
        };
        let mut counted: Option<usize> = None;
        for (row, &w) in self.weights.iter().enumerate().filter(|(_, w)| **w > 0.0) {
            let before = if method == Method::L1 { (0..row).rfind(|&i| !self.left_out[i]) } else { counted };
            let carry = before.map_or(0.0, |before| rho.powi((row - before) as i32));
            // The precision of this error, relative to that of a one-year innovation.
            let precision = if carry == rho && before.is_some() { 1.0 } else { stationary / (1.0 - carry * carry) };
            if precision != 1.0 {
                errors.offset -= 0.5 * w * precision.ln();
            }
            if method == Method::L1 && row == 0 {
                errors.relief = w * (1.0 - precision.sqrt());
            }
            let weight = match method {
                Method::L2 => w * precision,
                Method::L1 if row == 0 => w,
                Method::L1 => w * precision.sqrt(),
            };
            errors.links.push(Link { row, before: before.unwrap_or(row), carry, weight });
            counted = Some(row);
        }
        errors
    }
}

impl Errors {
    fn error(link: &Link, levels: &[f64], log_a: f64) -> f64 {
        levels[link.row] - log_a - link.carry * (levels[link.before] - log_a)
    }

    /// The interval of log `a` with the least deviance.
    pub fn best_log_a(&self, levels: &[f64]) -> (f64, f64) {
        self.method.centres(self.links.iter().map(|link| {
            let lever = 1.0 - link.carry;
            (Self::error(link, levels, 0.0) / lever, link.weight * self.method.loss(lever))
        }))
    }

    pub fn deviance(&self, levels: &[f64], log_a: f64) -> f64 {
        self.links.iter().map(|link| link.weight * self.method.loss(Self::error(link, levels, log_a))).sum()
    }

    /// The least deviance over `a`.
    pub fn least_deviance(&self, levels: &[f64]) -> f64 {
        self.deviance(levels, self.best_log_a(levels).0)
    }

    /// Minus the log likelihood.
    pub fn cost(&self, levels: &[f64], log_a: f64) -> f64 {
        let deviance = self.deviance(levels, log_a);
        let relieved =
            if self.relief > 0.0 { self.relief * (levels[0] - log_a).abs() * self.n / deviance } else { 0.0 };
        self.method.cost(deviance, self.n) + self.offset - relieved
    }

    pub fn sd(&self, levels: &[f64], log_a: f64) -> f64 {
        self.method.sd(self.deviance(levels, log_a), self.n)
    }
}

/// The exact maximum-likelihood fit of a stationary, zero-mean AR(1) to a series.
#[derive(Debug, Clone, Copy)]
pub struct Ar1 {
    pub rho: f64,
    /// Of the innovations.
    pub sd: f64,
    pub log_likelihood: f64,
    /// That of white noise.
    pub plain_log_likelihood: f64,
}

impl Ar1 {
    /// Each spell starts afresh from the stationary distribution.
    pub fn fit(spells: &[&[f64]]) -> Self {
        let total = |term: fn(&[f64]) -> f64| spells.iter().map(|spell| term(spell)).sum::<f64>();
        let n = total(|r| r.len() as f64);
        let squares = total(|r| r.iter().map(|x| x * x).sum());
        let inner = squares - total(|r| r[0] * r[0] + r[r.len() - 1] * r[r.len() - 1]);
        let products = total(|r| r.windows(2).map(|pair| pair[0] * pair[1]).sum());
        let deviance = |rho: f64| squares - 2.0 * rho * products + rho * rho * inner;
        let cost = |rho: f64| Method::L2.cost(deviance(rho), n) - 0.5 * spells.len() as f64 * (1.0 - rho * rho).ln();
        Self::best(cost, |rho| Method::L2.sd(deviance(rho), n))
    }

    fn best(cost: impl Fn(f64) -> f64, sd: impl Fn(f64) -> f64) -> Self {
        let (rho, least) = grid_minimum(&cost, &even_steps(-0.999_999, 0.999_999, 9), 1e-9);
        Self { rho, sd: sd(rho), log_likelihood: -least, plain_log_likelihood: -cost(0.0) }
    }
}

/// The first residual, then each less `rho` times the one before.
pub(super) fn innovations(residuals: &[f64], rho: f64) -> Vec<f64> {
    residuals.iter().take(1).copied().chain(residuals.windows(2).map(|pair| pair[1] - rho * pair[0])).collect()
}
