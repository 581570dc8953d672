//! Projection in closed loop, at one step a year: the true stock is fished as advised, and the advice
//! comes from refitting every base model to the data so far. The steps are those of supplement 6 of
//! the FY2024 assessment of the northern Hokkaido stock of souhachi.

use std::ops::Range;

use rayon::prelude::*;

use super::ensemble::Member;
use super::fit::{Fit, Fitter};
use super::levels::{Equilibria, Level};
use super::model::{B, Model, Observation, Source};
use super::operating::Truth;
use crate::numeric::fishing::control_rule;
use crate::{Control, Result};

/// Advice for a year rests on data up to this many years before it.
const LAG: usize = 2;
/// The true F is at most this multiple of the true Fmsy.
const F_CAP: f64 = 2.0;

/// An index that goes on being observed, as one member knows it.
#[derive(Debug, Clone, Copy)]
pub struct FutureIndex {
    pub q: usize,
    pub sd: usize,
    /// 1 for an index so late in the year that it measures the next year's biomass, else 0.
    pub lead: usize,
    /// The grid point of its last real value.
    pub last_point: usize,
}

impl FutureIndex {
    pub(super) fn source(self) -> Source {
        Source::Index { q: self.q, sd: self.sd }
    }
}

#[derive(Debug, Clone)]
pub struct Study {
    pub members: Vec<Member>,
    /// For each member, the same indices in the same order.
    pub indices: Vec<Vec<FutureIndex>>,
    pub betas: Vec<f64>,
    /// How many years follow the last year of catch.
    pub years: usize,
    pub limit: Level,
    pub ban: Level,
    /// Whether the true process error has the mean `-sdb^2 / 2` rather than 0.
    pub bias_correct: bool,
    /// A draw whose unfished biomass falls below this is discarded.
    pub collapse: f64,
    pub seed: u64,
}

#[derive(Debug, Clone, Copy)]
pub struct Year {
    pub biomass: f64,
    pub fishing: f64,
    /// NaN where F is held.
    pub advice: f64,
    /// How many of the year's refits failed.
    pub failures: usize,
}

impl Year {
    pub fn catch(&self) -> f64 {
        self.fishing * self.biomass
    }
}

#[derive(Debug, Clone)]
pub struct Replicate {
    pub truth: Truth,
    /// For each beta and then for the status quo, the years after the last year of catch.
    pub paths: Vec<Vec<Year>>,
}

/// One base model as the assessors of one replicate have it.
#[derive(Clone)]
struct Assessment<'a> {
    member: &'a Member,
    indices: &'a [FutureIndex],
    model: Model,
    fit: Fit,
    /// The last year's catch, without the error added to past catches.
    last_catch: f64,
}

impl Study {
    pub fn run(&self, replicates: Range<usize>, control: &Control) -> Result<Vec<Replicate>> {
        let uncertainties = Member::uncertainties(&self.members)?;
        control.plan(replicates.len());
        let one = |fitter: &mut Fitter, replicate: usize| {
            let truth = Truth::draw(self, &uncertainties, replicate)?;
            let bases = self.members.iter().zip(&self.indices);
            let first: Vec<_> = bases.map(|(member, indices)| Assessment::new(member, indices, &truth)).collect();
            let rules = self.betas.iter().map(|&beta| Some(beta)).chain([None]);
            let paths =
                rules.map(|beta| self.path(&truth, beta, first.clone(), fitter, control)).collect::<Result<_>>()?;
            control.tick()?;
            Ok(Replicate { truth, paths })
        };
        replicates.into_par_iter().with_max_len(8).map_init(Fitter::default, one).collect()
    }

    /// Without a beta, F stays at the last year's.
    fn path(
        &self,
        truth: &Truth,
        beta: Option<f64>,
        mut assessments: Vec<Assessment>,
        fitter: &mut Fitter,
        control: &Control,
    ) -> Result<Vec<Year>> {
        let (mut years, mut log_biomass) = (Vec::with_capacity(self.years + 1), truth.known[0]);
        for year in 0..=self.years {
            log_biomass = truth.known.get(year).copied().unwrap_or(log_biomass);
            let mut now = Year { biomass: log_biomass.exp(), fishing: truth.last_f, advice: f64::NAN, failures: 0 };
            if let Some(beta) = beta.filter(|_| year >= LAG) {
                let mut total = 0.0;
                for assessment in &mut assessments {
                    assessment.observe(truth, &years);
                    let converged = fitter.refit(&assessment.model, &mut assessment.fit, control)?;
                    let advice = converged.then(|| assessment.advise(self, beta, &years)).filter(|x| x.is_finite());
                    now.failures += usize::from(advice.is_none());
                    total += advice.unwrap_or(0.0);
                }
                let standing = if year == LAG { years[year - 1].catch() } else { years[year - 1].advice };
                now.advice = if now.failures == 0 { total / assessments.len() as f64 } else { standing };
                now.fishing = (now.advice / now.biomass).min(F_CAP * truth.equilibria.fmsy);
            }
            log_biomass += truth.curve.growth(log_biomass).rate - now.fishing + truth.process_errors[year];
            years.push(now);
        }
        years.remove(0);
        Ok(years)
    }
}

impl<'a> Assessment<'a> {
    fn new(member: &'a Member, indices: &'a [FutureIndex], truth: &Truth) -> Self {
        let (estimates, last) = (&member.estimates, member.last_point());
        let mut model = estimates.model.clone();
        // The fit's own forecast, of a change in F or in regime, has no place here.
        model.f_change = (0, 0.0);
        model.regimes.truncate(last + 1);
        let mut last_catch = f64::NAN;
        for seen in model.observations.iter_mut().filter(|seen| seen.source == Source::Catch) {
            last_catch = seen.log_value.exp();
            seen.log_value += truth.catch_errors[last - seen.points.start] * seen.log_sd_factor.exp();
        }
        let (parameters, states) = (estimates.parameters.clone(), estimates.states.clone());
        let fit = Fit::resume(parameters, states, estimates.free.clone(), estimates.covariance.inverse());
        Self { member, indices, model, fit, last_catch }
    }

    /// Adds the data of the year that has just become known. A catch of zero is no observation.
    fn observe(&mut self, truth: &Truth, past: &[Year]) {
        let (year, last) = (past.len() - LAG, self.member.last_point());
        if year == 0 {
            return;
        }
        let mut add = |source, year: usize, value: f64| {
            if value > 0.0 {
                self.model.observations.push(Observation::new(source, last + year..last + year + 1, value, 1.0));
            }
        };
        add(Source::Catch, year, past[year].catch());
        for (index, offsets) in self.indices.iter().zip(&truth.index_offsets) {
            let measured = year + index.lead;
            if last + measured > index.last_point {
                add(index.source(), measured, past[measured].biomass * offsets[year].exp());
            }
        }
    }

    /// Runs the fit on to the year of the advice without noise, and applies the control rule there.
    fn advise(&self, study: &Study, beta: f64, past: &[Year]) -> f64 {
        let (year, last) = (past.len() - LAG, self.member.last_point());
        let mut states = self.fit.states.clone();
        self.model.run_forward(&self.fit.parameters, &mut states, last + year + 1);
        let curve = self.model.curve(&self.fit.parameters, self.model.regime(last));
        let step = |biomass: f64, fishing: f64| biomass * (curve.growth(biomass.ln()).rate - fishing).exp();
        let assessed = states[last + year][B].exp();
        let fishing = if year == 0 { self.last_catch } else { past[year].catch() } / assessed;
        let next = step(assessed, fishing);
        let biomass = step(next, if year == 0 { fishing } else { past[year + 1].advice / next });

        let (equilibria, bmin) = (Equilibria::new(curve, self.model.stochastic), self.member.bmin(&states));
        let [limit, ban] = [study.limit, study.ban].map(|level| equilibria.biomass(level, bmin));
        control_rule(biomass, limit, ban, beta) * equilibria.fmsy * biomass
    }
}
