//! The joint negative log density of data and states, with its gradient and Hessian in the states.

use super::chain::{Chain, dot};
use super::curve::{Curve, Growth};
use super::model::{B, F, Model, Observation, Pair, Source};
use super::priors::Smooth;

pub const HALF_LOG_TWO_PI: f64 = 0.918_938_533_204_672_8;
/// Keeps the Gauss-Newton matrix positive definite where the data leave a state free.
const RIDGE: f64 = 1e-6;

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Curvature {
    Exact,
    /// Without the second derivatives of the residuals, so never indefinite.
    GaussNewton,
}

/// The move from one point to the next.
#[derive(Debug, Clone, Copy, Default)]
pub struct Transition {
    /// The innovations of log F and log B.
    pub residual: Pair,
    /// F times the step.
    pub fished: f64,
    pub growth: Growth,
}

/// One regime's curve, with the slopes of log r in productivity, log K and log n.
#[derive(Debug, Clone, Copy)]
pub struct Regime {
    pub curve: Curve<f64>,
    log_r_slopes: [f64; 3],
}

/// Buffers that one evaluation fills and the next reuses.
#[derive(Debug, Clone, Default)]
pub struct Joint {
    pub parameters: Vec<f64>,
    pub regimes: Vec<Regime>,
    /// Of each standard deviation, by its position among the parameters.
    precisions: Vec<f64>,
    /// Of the two innovations.
    pub process_precision: Pair,
    pub prior_parts: Vec<Smooth>,
    constant: f64,
    log_step: f64,
    pub transitions: Vec<Transition>,
    /// Log prediction less log observation.
    pub residuals: Vec<f64>,
    pub prior_residuals: Vec<f64>,
    /// Each point's share of its catch, then of its effort, where those span several points.
    shares: [Vec<f64>; 2],
    pub gradient: Vec<Pair>,
    pub hessian: Chain,
}

impl Regime {
    /// Derivatives of the innovation of log B in the earlier point's states: the first, then the
    /// second, of which the mixed one is 0.
    #[inline(always)]
    pub fn state_slopes(&self, moved: &Transition, step: f64) -> (Pair, Pair) {
        let decline = step * moved.growth.decline;
        ([moved.fished, decline - 1.0], [moved.fished, (self.curve.n - 1.0) * decline])
    }

    /// Derivatives of that innovation, and of its slope in log B, in the four parameters of the curve.
    #[inline(always)]
    pub fn parameter_slopes(&self, moved: &Transition, step: f64) -> ([f64; 4], [f64; 4]) {
        let ([by_m, by_k, by_n], n) = (self.log_r_slopes, self.curve.n);
        let Growth { rate, decline, depletion } = moved.growth;
        let by_shape = n * self.curve.rate_by_shape(moved.growth);
        let rate_slopes = [rate * by_m, rate * by_k + decline, rate * by_n + by_shape, -self.curve.variance];
        let decline_slopes = [by_m, by_k - (n - 1.0), by_n + n * depletion, 0.0];
        (rate_slopes.map(|x| -step * x), decline_slopes.map(|x| step * decline * x))
    }
}

/// The log of the sum of `exp(loading . state)`. Writes each point's share of it.
pub fn log_sum(states: &[Pair], loading: Pair, shares: &mut [f64]) -> f64 {
    let first = dot(loading, states[0]);
    let mut total = 0.0;
    for (share, &state) in shares.iter_mut().zip(states) {
        *share = (dot(loading, state) - first).exp();
        total += *share;
    }
    let scale = 1.0 / total;
    shares.iter_mut().for_each(|share| *share *= scale);
    first + total.ln()
}

impl Joint {
    /// Computes all that depends on the parameters alone, for a grid of `points` points.
    pub fn prepare(&mut self, model: &Model, parameters: &[f64], points: usize) {
        let layout = model.layout;
        parameters.clone_into(&mut self.parameters);
        self.regimes.clear();
        self.regimes.extend((0..layout.regimes).map(|regime| {
            let [by_m, by_k, by_n, _] = model.curve_with_slopes(parameters, regime).log_r.slopes;
            Regime { curve: model.curve(parameters, regime), log_r_slopes: [by_m, by_k, by_n] }
        }));
        self.precisions.resize(layout.count(), 0.0);
        layout.sds().for_each(|i| self.precisions[i] = (-2.0 * parameters[i]).exp());
        self.process_precision = [layout.sdf(), layout.sdb()].map(|i| self.precisions[i] / model.step);
        self.prior_parts.clear();
        self.prior_parts.extend(model.priors.iter().map(|prior| prior.subject.fixed_part(model, parameters)));
        self.log_step = model.step.ln();

        let process = parameters[layout.sdf()] + parameters[layout.sdb()] + self.log_step + 2.0 * HALF_LOG_TWO_PI;
        let used = model.observations.iter().filter(|seen| seen.used);
        let observed = used.map(|seen| parameters[seen.source.sd(layout)] + seen.log_sd_factor);
        let log_sds = observed.chain(model.priors.iter().map(|prior| prior.sd.ln()));
        self.constant = (points - 1) as f64 * process + log_sds.map(|log_sd| log_sd + HALF_LOG_TWO_PI).sum::<f64>();

        self.transitions.resize(points - 1, Transition::default());
        self.residuals.resize(model.observations.len(), 0.0);
        self.prior_residuals.resize(model.priors.len(), 0.0);
        self.shares.iter_mut().for_each(|shares| shares.resize(points, 0.0));
    }

    /// Returns the value, and fills `gradient`, `hessian` and the residuals.
    pub fn evaluate(&mut self, model: &Model, states: &[Pair], curvature: Curvature) -> f64 {
        self.gradient.clear();
        self.gradient.resize(states.len(), [0.0; 2]);
        self.hessian.clear(states.len());
        let bend = f64::from(curvature == Curvature::Exact);
        let squares = self.add_process(model, states, bend)
            + self.add_observations(model, states, bend)
            + self.add_priors(model, states);
        if curvature == Curvature::GaussNewton {
            for link in &mut self.hessian.links {
                link.diagonal[F][F] += RIDGE;
                link.diagonal[B][B] += RIDGE;
            }
        }
        self.constant + squares / 2.0
    }

    pub fn precision(&self, model: &Model, seen: &Observation) -> f64 {
        self.precisions[seen.source.sd(model.layout)] * seen.weight
    }

    /// The derivative of an observation's log prediction in the contribution of each of its points.
    pub fn shares(&self, seen: &Observation) -> &[f64] {
        if seen.points.len() == 1 { &[1.0] } else { &self.shares[sum_number(seen)][seen.points.clone()] }
    }

    fn add_process(&mut self, model: &Model, states: &[Pair], bend: f64) -> f64 {
        let ([of_f, of_b], step) = (self.process_precision, model.step);
        let mut squares = 0.0;
        for (i, (pair, moved)) in states.windows(2).zip(&mut self.transitions).enumerate() {
            let ([f, b], next, regime) = (pair[0], pair[1], &self.regimes[model.regime(i)]);
            let (fished, growth) = (step * f.exp(), regime.curve.growth(b));
            let drift = step * (growth.rate - regime.curve.variance / 2.0) - fished;
            let residual = [next[F] - f - model.f_shift(i + 1), next[B] - b - drift];
            *moved = Transition { residual, fished, growth };
            let pull = [of_f * residual[F], of_b * residual[B]];
            squares += dot(pull, residual);

            let (slope, second) = regime.state_slopes(moved, step);
            self.gradient[i][F] += pull[B] * slope[F] - pull[F];
            self.gradient[i][B] += pull[B] * slope[B];
            self.gradient[i + 1] = pull;
            let own = &mut self.hessian.links[i].diagonal;
            own[F][F] += of_f + of_b * slope[F] * slope[F] + bend * pull[B] * second[F];
            own[B][B] += of_b * slope[B] * slope[B] + bend * pull[B] * second[B];
            own[F][B] = of_b * slope[F] * slope[B];
            own[B][F] = own[F][B];
            let link = &mut self.hessian.links[i + 1];
            link.diagonal = [[of_f, 0.0], [0.0, of_b]];
            link.coupling = [[-of_f, of_b * slope[F]], [0.0, of_b * slope[B]]];
        }
        squares
    }

    fn add_observations(&mut self, model: &Model, states: &[Pair], bend: f64) -> f64 {
        let mut squares = 0.0;
        for (k, seen) in model.observations.iter().enumerate().filter(|(_, seen)| seen.used) {
            let (loading, precision, start) = (seen.source.loading(), self.precision(model, seen), seen.points.start);
            let catchability = seen.source.catchability(model.layout).map_or(0.0, |(i, by)| by * self.parameters[i]);
            let offset = catchability + seen.source.log_duration(self.log_step) - seen.log_value;
            let mut add = |point: usize, slope: f64, curvature: f64| {
                for a in [F, B] {
                    self.gradient[point][a] += slope * loading[a];
                    self.hessian.links[point].diagonal[a][F] += curvature * loading[a] * loading[F];
                    self.hessian.links[point].diagonal[a][B] += curvature * loading[a] * loading[B];
                }
            };
            let residual;
            if seen.points.len() == 1 {
                residual = dot(loading, states[start]) + offset;
                add(start, precision * residual, precision);
            } else {
                let shares = &mut self.shares[sum_number(seen)][seen.points.clone()];
                residual = log_sum(&states[seen.points.clone()], loading, shares) + offset;
                let pull = precision * residual;
                (start..).zip(&*shares).for_each(|(point, share)| add(point, pull * share, bend * pull * share));
                self.hessian.add_square(start, shares, seen.source == Source::Catch, precision - bend * pull);
            }
            self.residuals[k] = residual;
            squares += precision * residual * residual;
        }
        squares
    }

    fn add_priors(&mut self, model: &Model, states: &[Pair]) -> f64 {
        let mut squares = 0.0;
        for ((prior, part), residual) in model.priors.iter().zip(&self.prior_parts).zip(&mut self.prior_residuals) {
            let precision = prior.sd.powi(-2);
            *residual = part.value - prior.mean;
            if let Some((point, kind)) = prior.subject.state() {
                *residual += states[point][kind];
                self.gradient[point][kind] += precision * *residual;
                self.hessian.links[point].diagonal[kind][kind] += precision;
            }
            squares += precision * *residual * *residual;
        }
        squares
    }
}

fn sum_number(seen: &Observation) -> usize {
    usize::from(seen.source == Source::Effort)
}
