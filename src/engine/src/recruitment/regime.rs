//! A curve whose parameters differ between regimes.
//!
//! However `a` and `b` are shared, the fit is a search in the shared one around independent searches
//! in each regime, so it stays a nest of global searches in one variable.

use super::likelihood::Errors;
use super::{Curve, Method, Optimum, Series};
use crate::numeric::scalar::{even_steps, grid_minimum};
use crate::{Control, Result};

#[derive(Debug, Clone)]
pub struct RegimeModel {
    pub curve: Curve,
    pub method: Method,
    /// The regime of each year, numbered from 0.
    pub regimes: Vec<usize>,
    pub own_a: bool,
    pub own_b: bool,
    pub own_sd: bool,
}

/// Every field but the last two has one value for each regime.
#[derive(Debug, Clone)]
pub struct RegimeFit {
    pub a: Vec<f64>,
    pub b: Vec<f64>,
    /// The root mean square residual, and the sd of the fitted error distribution.
    pub sd: Vec<f64>,
    pub error_sd: Vec<f64>,
    pub optimum: Vec<Optimum>,
    pub residuals: Vec<f64>,
    pub log_likelihood: f64,
}

struct Part {
    series: Series,
    errors: Errors,
}

impl RegimeModel {
    fn parts(&self, series: &Series) -> Vec<Part> {
        let part = |regime: usize| {
            let series = series.rows(|i| self.regimes[i] == regime);
            Part { errors: series.errors(self.method, 0.0), series }
        };
        (0..=self.regimes.iter().copied().max().unwrap_or(0)).map(part).collect()
    }

    /// Each regime's deviance and weight, or for a shared sd the totals alone.
    fn groups(&self, parts: &[Part], deviances: impl Iterator<Item = f64>) -> Vec<(f64, f64)> {
        let each = deviances.zip(parts.iter().map(|part| part.series.total_weight()));
        if self.own_sd { each.collect() } else { vec![each.fold((0.0, 0.0), |sum, x| (sum.0 + x.0, sum.1 + x.1))] }
    }

    fn cost(&self, parts: &[Part], deviances: impl Iterator<Item = f64>) -> f64 {
        self.groups(parts, deviances).iter().map(|&(deviance, n)| self.method.cost(deviance, n)).sum()
    }

    /// The best log `a` of each regime at given log `b`, and the cost there.
    fn best_a(&self, parts: &[Part], log_b: &[f64]) -> (Vec<f64>, f64) {
        let levels: Vec<Vec<f64>> =
            parts.iter().zip(log_b).map(|(part, &x)| part.series.levels(self.curve, x)).collect();
        let cost =
            |log_a: &[f64]| self.cost(parts, (0..parts.len()).map(|r| parts[r].errors.deviance(&levels[r], log_a[r])));
        let points = |r: usize| levels[r].iter().copied().zip(parts[r].series.weights.iter().copied());
        let mut log_a: Vec<f64> = (0..parts.len()).map(|r| self.method.centre(points(r))).collect();
        if !self.own_a && !self.own_sd {
            log_a.fill(self.method.centre((0..parts.len()).flat_map(points)));
        } else if !self.own_a {
            // The best shared value lies between the regimes' own; under L1, on an observation.
            let (low, high) = span(log_a.iter().copied());
            let shared = |x: f64| cost(&vec![x; parts.len()]);
            let best = if self.method == Method::L2 {
                grid_minimum(shared, &even_steps(low, high, 9), 1e-9).0
            } else {
                let candidates =
                    levels.iter().flatten().copied().filter(|x| (low..=high).contains(x)).chain([low, high]);
                candidates.map(|x| (x, shared(x))).min_by(|a, b| a.1.total_cmp(&b.1)).map_or(low, |best| best.0)
            };
            log_a.fill(best);
        }
        let value = cost(&log_a);
        (log_a, value)
    }

    /// One regime's deviance at a given log `a`, or else the best.
    fn deviance(&self, part: &Part, log_a: Option<f64>, log_b: f64) -> f64 {
        let levels = part.series.levels(self.curve, log_b);
        log_a.map_or_else(|| part.errors.least_deviance(&levels), |log_a| part.errors.deviance(&levels, log_a))
    }

    /// One regime's best log `b` and its deviance, at a given log `a` or else the best.
    fn best_b(&self, part: &Part, log_a: Option<f64>) -> (f64, f64) {
        let deviance = |log_b: f64| self.deviance(part, log_a, log_b);
        let n = part.series.total_weight();
        let log_b = part.series.search(self.curve, self.method, &mut |x| self.method.cost(deviance(x), n)).0;
        (log_b, deviance(log_b))
    }

    /// Each regime's log `b` when they share `a`.
    fn search_shared_a(&self, parts: &[Part], control: &Control) -> Vec<f64> {
        let own: Vec<f64> = parts.iter().map(|part| self.best_b(part, None).0).collect();
        let separate = Self { own_a: true, ..self.clone() }.best_a(parts, &own).0;
        let (low, high) = span(separate.into_iter());
        // A regime whose own `a` tends to infinity stretches the range, so steps widen away from the low end.
        let mut grid = even_steps(low - 1.0, (high + 1.0).min(low + 4.0), 81);
        grid.extend(even_steps(low + 4.5, high + 1.0, 20).into_iter().filter(|_| high > low + 3.5));
        let cost = |log_a: f64| match control.check() {
            Ok(()) => self.cost(parts, parts.iter().map(|part| self.best_b(part, Some(log_a)).1)),
            Err(_) => f64::INFINITY,
        };
        let log_a = grid_minimum(cost, &grid, 1e-9).0;
        parts.iter().map(|part| self.best_b(part, Some(log_a)).0).collect()
    }

    pub fn fit(&self, series: &Series, control: &Control) -> Result<RegimeFit> {
        let parts = self.parts(series);
        let mut optimum = vec![Optimum::Unique; parts.len()];
        let mut log_b = vec![0.0; parts.len()];
        if self.own_b {
            log_b = if self.own_a {
                parts.iter().map(|part| self.best_b(part, None).0).collect()
            } else {
                self.search_shared_a(&parts, control)
            };
            for (r, part) in parts.iter().enumerate() {
                let mut trial = log_b.clone();
                let mut cost = |x: f64| {
                    trial[r] = x;
                    self.best_a(&parts, &trial).1
                };
                (log_b[r], optimum[r]) = part.series.settle(self.curve, (log_b[r], cost(log_b[r])), &mut cost);
            }
        } else {
            let mut cost =
                |x: f64| control.check().map_or(f64::INFINITY, |()| self.best_a(&parts, &vec![x; parts.len()]).1);
            let best = series.search(self.curve, self.method, &mut cost);
            let (x, kind) = series.settle(self.curve, best, &mut cost);
            log_b.fill(x);
            optimum.fill(kind);
        }
        control.check()?;
        let exp = |logs: &[f64]| logs.iter().map(|x| x.exp()).collect::<Vec<f64>>();
        Ok(RegimeFit { optimum, ..self.at(series, &exp(&self.best_a(&parts, &log_b).0), &exp(&log_b)) })
    }

    /// The log likelihood with one regime's `a` held, at each of its `b`, and every other parameter at
    /// its best. A shared parameter is held in all regimes. The cost rises with each regime's
    /// deviance, so each of the others takes its own least.
    pub fn profile(&self, series: &Series, regime: usize, a: f64, b: &[f64]) -> Vec<f64> {
        let parts = self.parts(series);
        let held_a = |r: usize| (r == regime || !self.own_a).then_some(a.ln());
        let searched: Vec<Option<f64>> = (0..parts.len())
            .map(|r| (r != regime && self.own_b).then(|| self.best_b(&parts[r], held_a(r)).1))
            .collect();
        let at = |b: &f64| {
            let deviance = |r: usize| searched[r].unwrap_or_else(|| self.deviance(&parts[r], held_a(r), b.ln()));
            -self.cost(&parts, (0..parts.len()).map(deviance))
        };
        b.iter().map(at).collect()
    }

    /// The fit that given parameters make.
    pub fn at(&self, series: &Series, a: &[f64], b: &[f64]) -> RegimeFit {
        let parts = self.parts(series);
        let by_regime: Vec<Vec<f64>> = (0..parts.len()).map(|r| series.residuals(self.curve, a[r], b[r])).collect();
        let residuals: Vec<f64> = self.regimes.iter().enumerate().map(|(i, &r)| by_regime[r][i]).collect();
        let deviances = |method: Method| {
            let loss = |r: usize| {
                (0..residuals.len())
                    .filter(|&i| self.regimes[i] == r)
                    .map(|i| series.weights[i] * method.loss(residuals[i]))
                    .sum()
            };
            (0..parts.len()).map(loss).collect::<Vec<f64>>().into_iter()
        };
        let sd = |method: Method| {
            let groups = self.groups(&parts, deviances(method));
            groups.iter().cycle().take(parts.len()).map(|&(deviance, n)| method.sd(deviance, n)).collect()
        };
        RegimeFit {
            a: a.to_vec(),
            b: b.to_vec(),
            sd: sd(Method::L2),
            error_sd: sd(self.method),
            optimum: vec![Optimum::Unique; parts.len()],
            log_likelihood: -self.cost(&parts, deviances(self.method)),
            residuals,
        }
    }
}

fn span(values: impl Iterator<Item = f64>) -> (f64, f64) {
    values.fold((f64::MAX, f64::MIN), |(low, high), x| (low.min(x), high.max(x)))
}
