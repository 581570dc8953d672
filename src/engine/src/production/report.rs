//! The derived quantities of a fit, under the names that spict gives them.

use std::ops::Range;

use super::curve::Curve;
use super::joint::log_sum;
use super::model::{B, F, Source};
use super::priors::Smooth;
use super::uncertainty::{Estimates, Linear};
use crate::numeric::dual::Dual;
use crate::numeric::real::Real;

/// The grid points at which quantities are reported.
#[derive(Debug, Clone)]
pub struct Occasions {
    pub last_observed: usize,
    pub evaluation: usize,
    /// The intervals of the predicted catches. The last is the management interval.
    pub catches: Vec<Range<usize>>,
}

/// Named vectors of quantities.
pub type Report = Vec<(String, Vec<Linear>)>;

struct Reporter<'a> {
    estimates: &'a Estimates,
    curves: Vec<Curve<Dual<4>>>,
    report: Report,
}

pub fn report(estimates: &Estimates, occasions: &Occasions) -> Report {
    let model = &estimates.model;
    let curves = (0..model.layout.regimes).map(|i| model.curve_with_slopes(&estimates.parameters, i)).collect();
    let mut reporter = Reporter { estimates, curves, report: Vec::new() };
    reporter.add_reference_points();
    reporter.add_parameters();
    reporter.add_states(occasions);
    reporter.add_predictions(occasions);
    reporter.report
}

/// The free parameters.
pub fn parameters(estimates: &Estimates) -> Report {
    let free = estimates.free.iter().map(|&place| Linear::parameter(&estimates.parameters, place));
    vec![("parameters".into(), free.collect())]
}

/// Every log F, then every log B.
pub fn states(estimates: &Estimates) -> Report {
    let all = |kind| (0..estimates.states.len()).map(|point| Linear::state(&estimates.states, point, kind)).collect();
    vec![("logF".into(), all(F)), ("logB".into(), all(B))]
}

impl Reporter<'_> {
    fn add(&mut self, name: impl Into<String>, values: impl IntoIterator<Item = Linear>) {
        let values: Vec<Linear> = values.into_iter().collect();
        if !values.is_empty() {
            self.report.push((name.into(), values));
        }
    }

    /// Adds the quantity as `name`, and its log as `log<name>`.
    fn add_with_log(&mut self, name: &str, logs: Vec<Linear>) {
        self.add(name, logs.iter().cloned().map(Linear::exp));
        self.add(format!("log{name}"), logs);
    }

    fn parameter(&self, place: usize) -> Linear {
        Linear::parameter(&self.estimates.parameters, place)
    }

    fn by_regime(&self, formula: impl Fn(&Curve<Dual<4>>) -> Dual<4>) -> Vec<Linear> {
        let of = |(regime, curve)| Smooth::of_curve(&self.estimates.model, regime, formula(curve)).into();
        self.curves.iter().enumerate().map(of).collect()
    }

    /// Log Fmsy if `kind` is `F`, else log Bmsy, for each regime.
    fn reference(&self, kind: usize, stochastic: bool) -> Vec<Linear> {
        self.by_regime(
            |curve| if kind == F { curve.msy(stochastic).log_fishing } else { curve.msy(stochastic).log_biomass },
        )
    }

    fn add_reference_points(&mut self) {
        let model = &self.estimates.model;
        for (suffix, stochastic) in [("", model.stochastic), ("d", false), ("s", true)] {
            self.add_with_log(&format!("Bmsy{suffix}"), self.reference(B, stochastic));
            self.add_with_log(&format!("Fmsy{suffix}"), self.reference(F, stochastic));
            self.add_with_log(&format!("MSY{suffix}"), self.by_regime(|curve| curve.msy(stochastic).log_yield));
        }
        let log_fmsy = self.reference(F, model.stochastic).swap_remove(0);
        let effort = |which| log_fmsy.clone().plus(-1.0, &self.parameter(model.layout.q(which)));
        self.add_with_log("Emsy", (0..model.layout.catchabilities).map(effort).collect());
    }

    fn add_parameters(&mut self) {
        let layout = self.estimates.model.layout;
        let log_distance_from_one = |curve: &Curve<Dual<4>>| ((curve.n - 1.0) * (curve.n - 1.0)).ln() * 0.5;
        self.add_with_log("r", self.by_regime(|curve| curve.log_r));
        self.add_with_log("rc", self.by_regime(|curve| curve.deterministic().log_fishing + 2f64.ln()));
        self.add_with_log("rold", self.by_regime(|curve| curve.log_r - log_distance_from_one(curve)));
        if self.estimates.model.productivity_is_r {
            self.add("logm", self.by_regime(|curve| curve.log_m));
        }
        self.add("m", self.by_regime(|curve| curve.log_m.exp()));
        let gamma = self.by_regime(|curve| (curve.log_r - curve.log_m + curve.log_k).exp() / (curve.n - 1.0));
        self.add("gamma", gamma.into_iter().take(1));
        self.add("p", self.by_regime(|curve| curve.n - 1.0).into_iter().take(1));
        self.add("BmsyB0", self.by_regime(Curve::bmsy_over_k).into_iter().take(1));
        let one = |place: usize| place..place + 1;
        let index_sds = layout.sdi(0)..layout.sde();
        for (name, places) in [
            ("K", one(layout.capacity())),
            ("q", layout.q(0)..layout.qf()),
            ("n", one(layout.shape())),
            ("sdb", one(layout.sdb())),
            ("sdf", one(layout.sdf())),
            ("sdi", index_sds.clone()),
            ("sde", one(layout.sde())),
            ("sdc", one(layout.sdc())),
        ] {
            self.add(name, places.map(|place| self.parameter(place).exp()).collect::<Vec<_>>());
        }
        let ratio = |top, bottom| self.parameter(top).plus(-1.0, &self.parameter(bottom));
        let (alpha, beta): (Vec<_>, _) =
            (index_sds.map(|i| ratio(i, layout.sdb())).collect(), ratio(layout.sdc(), layout.sdf()));
        self.add("logalpha", alpha);
        self.add("logbeta", [beta]);
    }

    fn add_states(&mut self, occasions: &Occasions) {
        let Estimates { model, states, .. } = self.estimates;
        let capacity = self.parameter(model.layout.capacity());
        let references = [F, B].map(|kind| self.reference(kind, model.stochastic));
        let ratio =
            |point, kind: usize| Linear::state(states, point, kind).plus(-1.0, &references[kind][model.regime(point)]);
        let depletion = |point| Linear::state(states, point, B).plus(-1.0, &capacity);
        self.add("logbkfrac", [depletion(0)]);
        let managed = occasions.catches.last().map_or(occasions.evaluation, |interval| interval.start);
        for (when, point) in [("l", occasions.last_observed), ("m", managed), ("p", occasions.evaluation)] {
            self.add(format!("logB{when}"), [Linear::state(states, point, B)]);
            self.add(format!("logF{when}"), [Linear::state(states, point, F)]);
            self.add(format!("logB{when}Bmsy"), [ratio(point, B)]);
            self.add(format!("logF{when}Fmsy"), [ratio(point, F)]);
            self.add(format!("logB{when}K"), [depletion(point)]);
        }
        self.add("logBBmsy", (0..states.len()).map(|point| ratio(point, B)));
        // Without seasons, spict's seasonal and season-free F are both plain F.
        for name in ["logFFmsy", "logFFmsynotS"] {
            self.add(name, (0..states.len()).map(|point| ratio(point, F)));
        }
        for name in ["logFs", "logFnotS"] {
            self.add(name, (0..states.len()).map(|point| Linear::state(states, point, F)));
        }
    }

    fn prediction(&self, source: Source, points: Range<usize>) -> Linear {
        let Estimates { model, states, .. } = self.estimates;
        let mut shares = vec![0.0; points.len()];
        let value =
            log_sum(&states[points.clone()], source.loading(), &mut shares) + source.log_duration(model.step.ln());
        let by_state = shares.iter().map(|share| source.loading().map(|x| x * share)).collect();
        let total = Linear { value, by_parameter: Vec::new(), start: points.start, by_state };
        match source.catchability(model.layout) {
            Some((place, sign)) => total.plus(sign, &self.parameter(place)),
            None => total,
        }
    }

    fn add_predictions(&mut self, occasions: &Occasions) {
        let fitted = |wanted: fn(Source) -> bool| {
            let observations = self.estimates.model.observations.iter().filter(|seen| wanted(seen.source));
            observations.map(|seen| self.prediction(seen.source, seen.points.clone())).collect::<Vec<_>>()
        };
        let (indices, efforts) = (fitted(|x| matches!(x, Source::Index { .. })), fitted(|x| x == Source::Effort));
        let catches: Vec<_> =
            occasions.catches.iter().map(|span| self.prediction(Source::Catch, span.clone())).collect();
        let at_evaluation =
            |q| self.prediction(Source::Index { q, sd: 0 }, occasions.evaluation..occasions.evaluation + 1);
        let next_indices: Vec<_> = (0..self.estimates.model.layout.catchabilities).map(at_evaluation).collect();
        let managed = occasions.catches.last().filter(|_| !efforts.is_empty());
        let next_effort = managed.map(|span| self.prediction(Source::Effort, span.clone()));
        self.add_with_log("Cp", catches.last().cloned().into_iter().collect());
        self.add("logIp", next_indices);
        self.add("logEp", next_effort);
        self.add("logCpred", catches);
        self.add("logIpred", indices);
        self.add("logEpred", efforts);
    }
}
