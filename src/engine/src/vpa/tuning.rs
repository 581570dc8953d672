//! The fit of the stock to its abundance indices: index = q * abundance^b, with lognormal or normal error.

use std::f64::consts::TAU;

use ndarray::Array2;

use super::cohorts::Cohorts;
use super::{Abundance, Index, Loss, Penalty, Ridge, Tuning};
use crate::numeric::dual::Scalar;

/// What an index sees never falls below this, however much of the stock it does not see.
const LEAST_SEEN: f64 = 1e-6;

/// What one index makes of the stock. Series are by year, NaN where there is no value.
#[derive(Debug, Clone)]
pub struct IndexFit {
    pub q: f64,
    pub b: f64,
    pub sigma: f64,
    pub predicted: Vec<f64>,
    /// This index's share of the loss: one term for least squares, else one for each observation.
    pub terms: Vec<f64>,
}

struct Regression<T> {
    log_q: T,
    b: T,
    residuals: Vec<T>,
    squares: T,
}

fn sum<T: Scalar>(terms: impl Iterator<Item = T>) -> T {
    terms.fold(T::constant(0.0), |sum, term| sum + term)
}

impl<T: Scalar> Cohorts<'_, T> {
    fn abundance(&self, tuning: &Tuning, index: &Index, year: usize) -> T {
        use Abundance::{B, Bm, Bo, Bs, F, N, N0sj, N1sj, Nm, Ns, Ssb, Ssbm};
        let model = self.model;
        let fleet_f = |shares: &Option<Array2<f64>>, cell: [usize; 2]| {
            self.f[cell] * shares.as_ref().map_or(1.0, |shares| shares[cell])
        };
        let scale = match index.kind {
            Ns | Bs => self.f_scale(year),
            Bo => sum((0..=model.oldest[year]).map(|age| fleet_f(&tuning.fleet_share, [age, year]))),
            _ => T::constant(1.0),
        };
        let (mut total, mut ages) = (T::constant(0.0), 0.0);
        for age in index.youngest..=index.oldest.min(model.oldest[year]) {
            let cell = [age, year];
            let amount = match index.kind {
                N | Nm | Ns | N1sj | N0sj => self.n[cell],
                B | Bm | Bs | Bo => self.n[cell] * (model.weight[cell] / tuning.scale),
                Ssb | Ssbm => self.n[cell] * (model.weight[cell] * model.tuning_maturity[cell] / tuning.scale),
                F => fleet_f(&tuning.effort_share, cell),
            };
            // An index that would count these unknown recruits has no observation in that year.
            if age == 0 && year > model.last && amount.value().is_nan() {
                continue;
            }
            total = total
                + match index.kind {
                    Nm | Bm | Ssbm => {
                        amount * ((self.f[cell] * index.f_share + model.m[cell]) * -tuning.survey_time).exp()
                    }
                    Ns | Bs => amount * self.f[cell] / scale,
                    Bo => amount * fleet_f(&tuning.fleet_share, cell) / scale,
                    N1sj => amount * model.m[cell].exp(),
                    N0sj => amount * (2.0 * model.m[cell]).exp(),
                    N | B | Ssb | F => amount,
                };
            ages += 1.0;
        }
        let total = if index.kind == F { total / ages } else { total };
        let total = index.log_base.map_or(total, |base| total.ln() / base.ln());
        index.unseen.get(year).map_or(total, |&unseen| (total - unseen).at_least(T::constant(LEAST_SEEN)))
    }

    fn regress(&self, tuning: &Tuning, index: &Index) -> Regression<T> {
        let seen = index.observed.iter().enumerate().filter(|(_, value)| !value.is_nan());
        if tuning.loss == Loss::Squares {
            return regress_values(index, seen.map(|(year, &value)| (self.abundance(tuning, index, year), value)));
        }
        let pairs: Vec<(T, f64)> =
            seen.map(|(year, value)| (self.abundance(tuning, index, year).ln(), value.ln())).collect();
        let n = pairs.len() as f64;
        let mean_x = sum(pairs.iter().map(|pair| pair.0)) / n;
        let mean_y = pairs.iter().map(|pair| pair.1).sum::<f64>() / n;
        let b = index.b.map_or_else(
            || {
                sum(pairs.iter().map(|&(x, y)| (x - mean_x) * (y - mean_y)))
                    / sum(pairs.iter().map(|&(x, _)| (x - mean_x) * (x - mean_x)))
            },
            T::constant,
        );
        let log_q = index.q.map_or_else(|| -(b * mean_x) + mean_y, |q| T::constant(q.ln()));
        let residuals: Vec<T> = pairs.iter().map(|&(x, y)| -(log_q + b * x) + y).collect();
        Regression { log_q, b, squares: sum(residuals.iter().map(|&r| r * r)), residuals }
    }

    fn regress_all(&self, tuning: &Tuning) -> Vec<Regression<T>> {
        tuning.indices.iter().map(|index| self.regress(tuning, index)).collect()
    }

    /// The loss of the indices, mixed with the ridge penalty.
    pub fn tuning_objective(&self, tuning: &Tuning, theta: &[T]) -> T {
        let fits = self.regress_all(tuning);
        let used =
            tuning.indices.iter().zip(&fits).filter(|(index, fit)| index.weight > 0.0 && !fit.residuals.is_empty());
        let loss = sum(used.map(|(index, fit)| {
            if tuning.loss != Loss::Likelihood {
                return fit.squares * index.weight;
            }
            let variance = group_variance(tuning, &fits, index.sigma_group);
            ((variance * TAU).ln() * fit.residuals.len() as f64 + fit.squares / variance) * (0.5 * index.weight)
        }));
        let lambda = tuning.ridge.lambda;
        if lambda == 0.0 { loss } else { loss * (1.0 - lambda) + self.penalty(&tuning.ridge, theta) * lambda }
    }

    fn penalty(&self, ridge: &Ridge, theta: &[T]) -> T {
        let power = |x: T| if x.value() == 0.0 { T::constant(0.0) } else { (x.at_least(-x).ln() * ridge.power).exp() };
        let last = self.model.last;
        let ages = 0..self.model.oldest[last];
        match ridge.penalty {
            Penalty::Size => sum(theta.iter().zip(&ridge.weights).map(|(&x, &weight)| power(x) * weight)),
            Penalty::SizeOfF => {
                sum(ridge.weights.iter().enumerate().map(|(age, &weight)| power(self.f[[age, last]]) * weight))
            }
            Penalty::ChangeInF => sum(ages.map(|age| power(self.f[[age, last]] - self.recent(age, false)))),
            Penalty::ChangeInSelectivity => {
                sum(ages.map(|age| power(self.f[[age, last]] / self.f_scale(last) - self.recent(age, true))))
            }
        }
    }
}

/// Least squares of the values themselves, from pairs of abundance X and index I: q = Σ I X^b / Σ X^2b.
fn regress_values<T: Scalar>(index: &Index, pairs: impl Iterator<Item = (T, f64)>) -> Regression<T> {
    let b = T::constant(index.b.unwrap_or(1.0));
    let pairs: Vec<(T, f64)> = pairs.map(|(x, y)| ((x.ln() * b).exp(), y)).collect();
    let best = || sum(pairs.iter().map(|&(x, y)| x * y)) / sum(pairs.iter().map(|&(x, _)| x * x));
    let q = index.q.map_or_else(best, T::constant);
    let residuals: Vec<T> = pairs.iter().map(|&(x, y)| -(q * x) + y).collect();
    Regression { log_q: q.ln(), b, squares: sum(residuals.iter().map(|&r| r * r)), residuals }
}

impl Tuning {
    /// The number of observations that count in the loss.
    pub(super) fn observations(&self) -> f64 {
        let weighted = self.indices.iter().filter(|index| index.weight > 0.0);
        weighted.flat_map(|index| &index.observed).filter(|value| !value.is_nan()).count() as f64
    }

    /// Under least squares this is -n/2 (log(2π σ²) + 1), with σ² = objective / n.
    pub(super) fn log_likelihood(&self, objective: f64) -> f64 {
        let n = self.observations();
        if self.loss == Loss::Likelihood { -objective } else { -0.5 * n * ((TAU * objective / n).ln() + 1.0) }
    }
}

fn group_variance<T: Scalar>(tuning: &Tuning, fits: &[Regression<T>], group: usize) -> T {
    let members =
        || tuning.indices.iter().zip(fits).filter(|(index, _)| index.sigma_group == group).map(|(_, fit)| fit);
    sum(members().map(|fit| fit.squares)) / members().map(|fit| fit.residuals.len()).sum::<usize>() as f64
}

impl Cohorts<'_, f64> {
    /// Each index's fit, and the log likelihood. Both that and the least-squares sigma follow from
    /// `objective`, so they include the ridge penalty.
    pub fn index_fits(&self, tuning: &Tuning, objective: f64) -> (Vec<IndexFit>, f64) {
        let fits = self.regress_all(tuning);
        let (n, likelihood) = (tuning.observations(), tuning.loss == Loss::Likelihood);
        let describe = |(index, fit): (&Index, &Regression<f64>)| {
            let variance = if likelihood { group_variance(tuning, &fits, index.sigma_group) } else { objective / n };
            let term = |r: &f64| 0.5 * index.weight * ((TAU * variance).ln() + r * r / variance);
            let positive = |x: f64| if x > 0.0 { x } else { f64::NAN };
            let abundance: Vec<f64> =
                (0..index.observed.len()).map(|year| positive(self.abundance(tuning, index, year))).collect();
            IndexFit {
                q: fit.log_q.exp(),
                b: fit.b,
                sigma: variance.sqrt(),
                predicted: abundance.iter().map(|x| (fit.log_q + fit.b * x.ln()).exp()).collect(),
                terms: if likelihood {
                    fit.residuals.iter().map(term).collect()
                } else {
                    vec![index.weight * fit.squares]
                },
            }
        };
        (tuning.indices.iter().zip(&fits).map(describe).collect(), tuning.log_likelihood(objective))
    }
}
