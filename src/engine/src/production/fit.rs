//! Fitting: starts, phases, further starts after a failure, and warm refits.

use super::dense::Square;
use super::joint::Curvature;
use super::laplace::{Laplace, PRECISE};
use super::model::{B, Model, Pair, Source};
use super::priors::Subject;
use super::search::{Objective, Outcome, Search};
use crate::{Control, Result};

/// What a step must still gain for a fit to go on.
const FIT_TOLERANCE: f64 = 1e-11;
/// The same for a refit or a first phase: estimates are then within 0.002 of their standard errors.
const REFIT_TOLERANCE: f64 = 1e-6;
/// The matching tolerance for the states.
const REFIT_STATE_TOLERANCE: f64 = 1e-8;
/// A parameter whose prior has a smaller sd starts at the prior's mean.
const TIGHT_PRIOR: f64 = 0.1;
/// A smaller standard deviation counts as zero.
const LOST_NOISE: f64 = 5e-4;
/// After a failure: K as a multiple of the greatest yearly catch, n, and every standard deviation.
const FURTHER_STARTS: [[f64; 3]; 6] =
    [[8.0, 2.0, 0.2], [4.0, 1.1, 0.1], [20.0, 2.0, 0.1], [60.0, 1.5, 0.3], [2.5, 2.0, 0.4], [10.0, 4.0, 0.05]];

/// Where a fit starts, and what it may move.
#[derive(Debug, Clone)]
pub struct Start {
    pub parameters: Vec<f64>,
    pub states: Vec<Pair>,
    /// The phase from which each parameter is free; 0 holds it.
    pub phases: Vec<usize>,
    /// Whether a failure is followed by starts that owe nothing to this one.
    pub fall_back: bool,
}

#[derive(Debug, Clone)]
pub struct Fit {
    pub outcome: Outcome,
    pub objective: f64,
    pub parameters: Vec<f64>,
    /// Up to the last informed point.
    pub states: Vec<Pair>,
    /// The positions of the estimated parameters, in which `gradient` and `hessian` are taken.
    pub free: Vec<usize>,
    pub gradient: Vec<f64>,
    pub hessian: Square,
    pub steps: usize,
    pub evaluations: usize,
    /// How many searches were begun.
    pub attempts: usize,
}

/// Buffers for any number of fits on one thread.
#[derive(Debug, Default)]
pub struct Fitter {
    laplace: Laplace,
}

/// The Laplace objective as a function of the free parameters.
struct Marginal<'a> {
    model: &'a Model,
    laplace: &'a mut Laplace,
    control: &'a Control,
    fit: &'a mut Fit,
    tolerance: f64,
}

impl Marginal<'_> {
    fn place(&mut self, x: &[f64]) {
        self.fit.free.iter().zip(x).for_each(|(&i, &x)| self.fit.parameters[i] = x);
    }

    /// Searches from the fit, by way of `run`, and leaves the result in it.
    fn improve(mut self, run: impl FnOnce(&mut Search, &mut Self) -> Outcome) {
        let x = self.fit.free.iter().map(|&i| self.fit.parameters[i]).collect();
        let curvature = self.fit.hessian.clone();
        let Some(mut search) = Search::new(&mut self, x, curvature) else {
            (self.fit.outcome, self.fit.objective) = (Outcome::Undefined, f64::NAN);
            return;
        };
        self.fit.outcome = run(&mut search, &mut self);
        self.place(&search.x);
        self.fit.steps += search.steps;
        (self.fit.objective, self.fit.gradient, self.fit.hessian) = (search.value, search.gradient, search.curvature);
    }
}

impl Objective for Marginal<'_> {
    fn evaluate(&mut self, x: &[f64], gradient: &mut [f64]) -> Option<f64> {
        self.control.check().ok()?;
        self.place(x);
        self.fit.evaluations += 1;
        let value = self.laplace.evaluate(self.model, &self.fit.parameters, &self.fit.states, self.tolerance)?;
        gradient.iter_mut().zip(&self.fit.free).for_each(|(slope, &i)| *slope = self.laplace.adjoint.by_parameter[i]);
        Some(value)
    }

    fn accept(&mut self) {
        self.fit.states.copy_from_slice(&self.laplace.states);
    }
}

impl Fit {
    pub fn converged(&self) -> bool {
        self.outcome == Outcome::Converged
    }

    /// A starting point for [`Fitter::refit`], from the estimates of an earlier fit.
    pub fn resume(parameters: Vec<f64>, states: Vec<Pair>, free: Vec<usize>, hessian: Square) -> Self {
        let (outcome, objective, gradient) = (Outcome::Undefined, f64::NAN, vec![f64::NAN; free.len()]);
        Self { outcome, objective, parameters, states, free, gradient, hessian, steps: 0, evaluations: 0, attempts: 0 }
    }

    /// Keeps the better of two attempts, and counts the work of both.
    fn or_better(self, other: Self) -> Self {
        let (steps, evaluations) = (self.steps + other.steps, self.evaluations + other.evaluations);
        let attempts = self.attempts + other.attempts;
        let [new, old] = [&other, &self].map(|fit| fit.outcome.max(Outcome::Flat));
        let level = (other.objective - self.objective).abs() < 1e-5;
        let better = if new == old && !level { other.objective < self.objective } else { other.outcome < self.outcome };
        Self { steps, evaluations, attempts, ..if better { other } else { self } }
    }
}

impl Fitter {
    /// Fits from `start`. If that fails it tries again from a milder form of that start,
    /// and then, if allowed, from every one of the further starts.
    pub fn fit(&mut self, model: &Model, start: &Start, control: &Control) -> Result<Fit> {
        let mut best = self.attempt(model, start, control);
        if !best.converged() {
            best = best.or_better(self.attempt(model, &staged(model, tamed(model, start.clone())), control));
        }
        if !best.converged() && start.fall_back {
            for further in FURTHER_STARTS {
                best = best.or_better(self.attempt(model, &further_start(model, start, further), control));
            }
        }
        control.check().map(|()| best)
    }

    /// Moves `fit` to the optimum for data that have changed a little or grown longer, starting from
    /// its estimates and curvature. If that fails, a full fit from those estimates follows. Returns
    /// whether either converged; if not, the estimates are as they were.
    pub fn refit(&mut self, model: &Model, fit: &mut Fit, control: &Control) -> Result<bool> {
        let points = model.informed_points();
        fit.states.truncate(points);
        model.run_forward(&fit.parameters, &mut fit.states, points);
        let before = fit.clone();
        let marginal = Marginal { model, laplace: &mut self.laplace, control, fit, tolerance: REFIT_STATE_TOLERANCE };
        marginal.improve(|search, marginal| search.descend(marginal, REFIT_TOLERANCE, 80));
        if fit.converged() {
            return Ok(true);
        }
        let phases = (0..model.layout.count()).map(|i| usize::from(before.free.contains(&i))).collect();
        let start =
            Start { parameters: before.parameters.clone(), states: before.states.clone(), phases, fall_back: true };
        let full = self.fit(model, &start, control)?;
        let converged = full.converged();
        *fit = if converged { full } else { before };
        Ok(converged)
    }

    fn attempt(&mut self, model: &Model, start: &Start, control: &Control) -> Fit {
        let parameters = tidied(model, start);
        let states = self.first_states(model, &parameters, &start.states);
        let mut fit = Fit { attempts: 1, ..Fit::resume(parameters, states, Vec::new(), Square::default()) };
        let mut phases: Vec<usize> = start.phases.iter().map(|&phase| phase.max(1)).collect();
        phases.sort_unstable();
        phases.dedup();
        for &phase in &phases {
            fit.free = (0..start.phases.len()).filter(|&i| (1..=phase).contains(&start.phases[i])).collect();
            fit.hessian = first_curvature(model, &fit.free);
            fit.gradient = vec![f64::NAN; fit.free.len()];
            let tolerance = REFIT_STATE_TOLERANCE;
            let marginal = Marginal { model, laplace: &mut self.laplace, control, fit: &mut fit, tolerance };
            marginal.improve(|search, marginal| {
                let outcome = search.descend(marginal, 1e-4, 200);
                marginal.tolerance = PRECISE;
                if Some(&phase) == phases.last() {
                    search.descend_and_verify(marginal, FIT_TOLERANCE, 5)
                } else {
                    outcome
                }
            });
        }
        if fit.gradient.iter().all(|slope| slope.abs() < 0.01) && has_lost_noise(model, &fit) {
            fit.outcome = Outcome::Flat;
        }
        fit
    }

    /// The given states, or their biomass with the F that takes each catch, whichever is likelier.
    fn first_states(&mut self, model: &Model, parameters: &[f64], given: &[Pair]) -> Vec<Pair> {
        let given = given[..model.informed_points()].to_vec();
        let mut matched = given.clone();
        let mut catches = model.observations.iter().filter(|seen| seen.used && seen.source == Source::Catch).peekable();
        while let Some(seen) = catches.next() {
            let log_rate = seen.log_value - (model.step * seen.points.len() as f64).ln();
            let end = catches.peek().map_or(given.len(), |next| next.points.start);
            matched[seen.points.start..end].iter_mut().for_each(|state| *state = [log_rate - state[B], state[B]]);
        }
        let joint = &mut self.laplace.joint;
        joint.prepare(model, parameters, given.len());
        let [as_given, as_matched] = [&given, &matched].map(|states| joint.evaluate(model, states, Curvature::Exact));
        if as_given <= as_matched { given } else { matched }
    }
}

/// Whether a standard deviation without a prior has gone to zero. The objective levels off there, so
/// the Hessian's verdict would be that of its rounding errors.
fn has_lost_noise(model: &Model, fit: &Fit) -> bool {
    let has_prior = |i: usize| {
        model.priors.iter().any(|prior| match prior.subject {
            Subject::Parameter(a) => a == i,
            Subject::Difference(a, b) => a == i || b == i,
            _ => false,
        })
    };
    model.layout.sds().any(|i| fit.free.contains(&i) && fit.parameters[i] < LOST_NOISE.ln() && !has_prior(i))
}

/// The start, with the free parameters that it plainly misplaces moved: one with a tight prior, and
/// a q that puts its index far outside the range of biomass.
fn tidied(model: &Model, start: &Start) -> Vec<f64> {
    let (layout, mut parameters) = (model.layout, start.parameters.clone());
    for which in (0..layout.catchabilities).filter(|&which| start.phases[layout.q(which)] > 0) {
        let readings =
            model.observations.iter().filter(|seen| matches!(seen.source, Source::Index { q, .. } if q == which));
        if let Some(highest) = readings.filter(|seen| seen.used).map(|seen| seen.log_value).reduce(f64::max) {
            let level = highest - parameters[layout.capacity()];
            if (parameters[layout.q(which)] - level).abs() > 1.0 {
                parameters[layout.q(which)] = level;
            }
        }
    }
    for prior in model.priors.iter().filter(|prior| prior.sd < TIGHT_PRIOR) {
        match prior.subject {
            Subject::Parameter(i) if start.phases[i] > 0 => parameters[i] = prior.mean,
            Subject::Difference(i, j) if start.phases[i] > 0 => parameters[i] = parameters[j] + prior.mean,
            _ => {}
        }
    }
    parameters
}

/// The same start, with n at most 4 and r at most 1 as far as the phases allow. Under faster growth
/// the steps overshoot K, and the states may have no optimum to begin from.
fn tamed(model: &Model, mut start: Start) -> Start {
    let (shape, capacity) = (model.layout.shape(), model.layout.capacity());
    if start.phases[shape] > 0 {
        start.parameters[shape] = start.parameters[shape].min(4f64.ln());
    }
    for regime in 0..model.layout.regimes {
        let excess = model.curve(&start.parameters, regime).log_r.max(0.0);
        if start.phases[capacity] > 0 && !model.productivity_is_r {
            start.parameters[capacity] += excess;
            start.states.iter_mut().for_each(|state| state[B] += excess);
        } else if start.phases[regime] > 0 {
            start.parameters[regime] -= excess;
        }
    }
    start
}

/// The same start, with n and the standard deviations released only after the rest has settled.
fn staged(model: &Model, mut start: Start) -> Start {
    for i in model.layout.shape()..model.layout.count() {
        start.phases[i] *= 2;
    }
    start
}

fn further_start(model: &Model, given: &Start, [multiple, shape, sd]: [f64; 3]) -> Start {
    let layout = model.layout;
    let log_rates = |source: Source| {
        let totals = model.observations.iter().filter(move |seen| seen.used && seen.source == source);
        totals.map(|seen| seen.log_value - (model.step * seen.points.len() as f64).ln())
    };
    let greatest = |source| log_rates(source).fold(f64::NEG_INFINITY, f64::max);
    let log_catch = greatest(Source::Catch);
    let mut start = given.clone();
    let mut set = |i: usize, value: f64| {
        if given.phases[i] > 0 {
            start.parameters[i] = value;
        }
    };
    set(layout.capacity(), log_catch + multiple.ln());
    (0..layout.regimes)
        .for_each(|i| set(i, if model.productivity_is_r { (3.0 / multiple).ln() } else { log_catch - 0.4 }));
    set(layout.qf(), (2.0 / multiple).ln() - greatest(Source::Effort));
    set(layout.shape(), shape.ln());
    layout.sds().for_each(|i| set(i, sd.ln()));
    let log_biomass = start.parameters[layout.capacity()] - 2f64.ln();
    start.states.fill([log_catch - log_biomass, log_biomass]);
    staged(model, start)
}

/// A diagonal guess at the Hessian: about what thirty years of data give, plus the priors.
fn first_curvature(model: &Model, free: &[usize]) -> Square {
    let of_priors = |i: usize| {
        model
            .priors
            .iter()
            .filter(|prior| prior.subject == Subject::Parameter(i))
            .map(|prior| prior.sd.powi(-2))
            .sum::<f64>()
    };
    Square::from_fn(free.len(), |i, j| if i == j { 20.0 + of_priors(free[i]) } else { 0.0 })
}
