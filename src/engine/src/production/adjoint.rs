//! Exact derivatives of the Laplace objective in the parameters and in the observations.
//!
//! With `S` the inverse of the states' Hessian `H`, the log determinant changes by `tr(S dH)`, which
//! needs only the band of `S`. The states' optimum moves too; one solve, `v = S (d tr(S H) / du) / 2`,
//! accounts for that for all parameters at once. The gradient is then that of
//! `joint + tr(S H) / 2 - v . d joint / du` with `S`, `v` and the states held, term by term.

use super::chain::dot;
use super::joint::Joint;
use super::model::{B, F, Model, Observation, Pair};

/// What the band of the inverse says of one residual.
#[derive(Debug, Clone, Copy, Default)]
struct Spread {
    /// The variance of its linear part.
    variance: f64,
    /// The trace of its Hessian times the inverse.
    bend: f64,
}

/// One normal term of the density.
struct Term {
    precision: f64,
    residual: f64,
    spread: Spread,
    /// The change in the residual along `v`.
    shift: f64,
}

impl Term {
    fn by_residual(&self) -> f64 {
        self.precision * (self.residual + self.spread.bend / 2.0 - self.shift)
    }

    fn by_log_sd(&self) -> f64 {
        let Spread { variance, bend } = self.spread;
        1.0 - self.precision * (variance + self.residual * (self.residual + bend - 2.0 * self.shift))
    }
}

#[derive(Debug, Clone, Default)]
pub struct Adjoint {
    pub by_parameter: Vec<f64>,
    /// In each log observation.
    pub by_observation: Vec<f64>,
    v: Vec<Pair>,
    /// For each innovation of log B, with its covariance with the earlier log B.
    process: Vec<(Spread, f64)>,
    observed: Vec<Spread>,
    coefficients: Vec<Pair>,
    covariances: Vec<Pair>,
}

impl Adjoint {
    /// `joint` is factored at states that lack `remainder` of their optimum. Both the gradient and
    /// the returned change in half the log determinant allow for that last step, to first order.
    pub fn differentiate(&mut self, model: &Model, joint: &mut Joint, remainder: &[Pair]) -> f64 {
        joint.hessian.invert();
        self.v.clear();
        self.v.resize(remainder.len(), [0.0; 2]);
        self.trace_process(model, joint);
        self.observed.clear();
        for seen in &model.observations {
            let spread = if seen.used { self.trace_observation(model, joint, seen) } else { Spread::default() };
            self.observed.push(spread);
        }
        let change = self.v.iter().zip(remainder).map(|(&slope, &step)| dot(slope, step)).sum();
        joint.hessian.solve(&mut self.v);
        self.v.iter_mut().zip(remainder).for_each(|(v, step)| *v = [v[F] - step[F], v[B] - step[B]]);

        self.by_parameter.clear();
        self.by_parameter.resize(model.layout.count(), 0.0);
        self.add_process(model, joint);
        self.add_observations(model, joint);
        self.add_priors(model, joint);
        change
    }

    fn trace_process(&mut self, model: &Model, joint: &Joint) {
        let precision = joint.process_precision[B];
        self.process.clear();
        for (i, (moved, pair)) in joint.transitions.iter().zip(joint.hessian.moments().windows(2)).enumerate() {
            let (regime, own, next) = (&joint.regimes[model.regime(i)], &pair[0].own, &pair[1]);
            let (slope, second) = regime.state_slopes(moved, model.step);
            let third = [second[F], (regime.curve.n - 1.0) * second[B]];
            let lagged = [next.lagged[F][B], next.lagged[B][B]];
            let covariance = [F, B].map(|a| own[a][F] * slope[F] + own[a][B] * slope[B] + lagged[a]);
            let variance = dot(slope, covariance) + dot(slope, lagged) + next.own[B][B];
            let bend = own[F][F] * second[F] + own[B][B] * second[B];
            for a in [F, B] {
                let curved = bend * slope[a] + moved.residual[B] * own[a][a] * third[a];
                self.v[i][a] += precision * (covariance[a] * second[a] + curved / 2.0);
            }
            self.v[i + 1][B] += precision * bend / 2.0;
            self.process.push((Spread { variance, bend }, covariance[B]));
        }
    }

    #[inline(always)]
    fn trace_observation(&mut self, model: &Model, joint: &Joint, seen: &Observation) -> Spread {
        let loading = seen.source.loading();
        let variance_at = |point: usize| {
            let own = &joint.hessian.moments()[point].own;
            dot(loading, [F, B].map(|a| dot(loading, [own[a][F], own[a][B]])))
        };
        if seen.points.len() == 1 {
            return Spread { variance: variance_at(seen.points.start), bend: 0.0 };
        }
        let (shares, precision) = (joint.shares(seen), joint.precision(model, seen));
        let pull = precision * joint.residuals[self.observed.len()];
        self.coefficients.clear();
        self.coefficients.extend(shares.iter().map(|share| loading.map(|x| x * share)));
        let variance = joint.hessian.covariance_with(seen.points.start, &self.coefficients, &mut self.covariances);
        let mean: f64 = seen.points.clone().zip(shares).map(|(point, share)| share * variance_at(point)).sum();
        for ((point, coefficient), &covariance) in seen.points.clone().zip(&self.coefficients).zip(&self.covariances) {
            let slope = (precision - pull) * (dot(loading, covariance) - variance)
                + (precision * (mean - variance) + pull * (variance_at(point) - mean)) / 2.0;
            self.v[point][F] += slope * coefficient[F];
            self.v[point][B] += slope * coefficient[B];
        }
        Spread { variance, bend: mean - variance }
    }

    fn add_process(&mut self, model: &Model, joint: &Joint) {
        let ([of_f, of_b], layout, moments) = (joint.process_precision, model.layout, joint.hessian.moments());
        for (i, (moved, &(spread, with_b))) in joint.transitions.iter().zip(&self.process).enumerate() {
            let (v, next, own) = (self.v[i], self.v[i + 1], &moments[i].own);
            let variance = own[F][F] + moments[i + 1].own[F][F] - 2.0 * moments[i + 1].lagged[F][F];
            let spread_f = Spread { variance, bend: 0.0 };
            let walk = Term { precision: of_f, residual: moved.residual[F], spread: spread_f, shift: next[F] - v[F] };
            self.by_parameter[layout.sdf()] += walk.by_log_sd();

            let (regime, residual) = (&joint.regimes[model.regime(i)], moved.residual[B]);
            let (slope, _) = regime.state_slopes(moved, model.step);
            let term = Term { precision: of_b, residual, spread, shift: dot(slope, v) + next[B] };
            // The second derivative in log B is (n - 1) times (the first + 1).
            let by_second = of_b * residual * own[B][B] / 2.0;
            let by_slope = of_b * (with_b - residual * v[B]) + by_second * (regime.curve.n - 1.0);
            let (of_residual, of_slope) = regime.parameter_slopes(moved, model.step);
            for (k, place) in layout.of_curve(model.regime(i)).into_iter().enumerate() {
                self.by_parameter[place] += term.by_residual() * of_residual[k] + by_slope * of_slope[k];
            }
            self.by_parameter[layout.shape()] += by_second * regime.curve.n * (slope[B] + 1.0);
            self.by_parameter[layout.sdb()] += term.by_log_sd();
        }
    }

    fn add_observations(&mut self, model: &Model, joint: &Joint) {
        self.by_observation.resize(model.observations.len(), 0.0);
        for (k, seen) in model.observations.iter().enumerate().filter(|(_, seen)| seen.used) {
            let (loading, precision) = (seen.source.loading(), joint.precision(model, seen));
            let moves = joint.shares(seen).iter().zip(&self.v[seen.points.start..]);
            let shift = moves.map(|(share, &v)| share * dot(loading, v)).sum();
            let term = Term { precision, residual: joint.residuals[k], spread: self.observed[k], shift };
            self.by_observation[k] = -term.by_residual();
            self.by_parameter[seen.source.sd(model.layout)] += term.by_log_sd();
            if let Some((place, sign)) = seen.source.catchability(model.layout) {
                self.by_parameter[place] += sign * term.by_residual();
            }
        }
    }

    fn add_priors(&mut self, model: &Model, joint: &Joint) {
        for ((prior, part), residual) in model.priors.iter().zip(&joint.prior_parts).zip(&joint.prior_residuals) {
            let shift = prior.subject.state().map_or(0.0, |(point, kind)| self.v[point][kind]);
            for (place, slope) in part.slopes {
                self.by_parameter[place] += slope * (residual - shift) * prior.sd.powi(-2);
            }
        }
    }
}

/// Writes the change in the states' gradient as the parameters move along `direction`.
pub fn mixed_derivative(model: &Model, joint: &Joint, direction: &[f64], change: &mut [Pair]) {
    let ([of_f, of_b], layout) = (joint.process_precision, model.layout);
    change.fill([0.0; 2]);
    for (i, moved) in joint.transitions.iter().enumerate() {
        let (regime, places) = (&joint.regimes[model.regime(i)], layout.of_curve(model.regime(i)));
        let along = |slopes: [f64; 4]| (0..4).map(|k| slopes[k] * direction[places[k]]).sum::<f64>();
        let (of_residual, of_slope) = regime.parameter_slopes(moved, model.step);
        let (slope, _) = regime.state_slopes(moved, model.step);
        let walk = -2.0 * of_f * moved.residual[F] * direction[layout.sdf()];
        let pull = of_b * (along(of_residual) - 2.0 * moved.residual[B] * direction[layout.sdb()]);
        change[i][F] += pull * slope[F] - walk;
        change[i][B] += pull * slope[B] + of_b * moved.residual[B] * along(of_slope);
        change[i + 1] = [walk, pull];
    }
    for (seen, residual) in model.observations.iter().zip(&joint.residuals).filter(|(seen, _)| seen.used) {
        let moved = seen.source.catchability(layout).map_or(0.0, |(place, sign)| sign * direction[place]);
        let pull = joint.precision(model, seen) * (moved - 2.0 * residual * direction[seen.source.sd(layout)]);
        let loading = seen.source.loading();
        for (change, share) in change[seen.points.start..].iter_mut().zip(joint.shares(seen)) {
            *change = [F, B].map(|a| change[a] + pull * share * loading[a]);
        }
    }
    for (prior, part) in model.priors.iter().zip(&joint.prior_parts) {
        if let Some((point, kind)) = prior.subject.state() {
            let moved: f64 = part.slopes.iter().map(|&(place, slope)| slope * direction[place]).sum();
            change[point][kind] += moved * prior.sd.powi(-2);
        }
    }
}
