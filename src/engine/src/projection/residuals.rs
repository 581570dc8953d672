//! Recruitment residuals: those of the past, and draws for the future in frasyr's order.

use std::ops::Range;

use rand::Rng;
use serde::Deserialize;

use super::{RecruitmentInput, Scales, Source};
use crate::numeric::r_random::{RRandom, Weights};
use crate::numeric::stream::replicate_stream;
use crate::recruitment::Curve;
use crate::{Control, Error, Result};

#[derive(Debug, Clone, Copy, PartialEq, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Kind {
    Lognormal,
    Resample,
    /// Resampling from blocks of years, reaching one block further back with each block of the future.
    Backward,
}

/// One recruitment model, and the replicates that follow it. `a`, `b` and `sd` are by year.
#[derive(Debug, Clone)]
pub struct Model {
    pub code: f64,
    pub curve: Curve,
    pub gamma: f64,
    pub a: Vec<f64>,
    pub b: Vec<f64>,
    pub sd: Vec<f64>,
    pub rho: f64,
    /// The share of all replicates that follow this model or one before it.
    pub share_up_to: f64,
    /// Added to the seed.
    pub seed_offset: i64,
}

#[derive(Debug, Clone)]
pub struct Process {
    pub models: Vec<Model>,
    pub kind: Kind,
    pub block_length: usize,
    pub bias_correction: bool,
    pub seed: i64,
    /// R's sampler of before version 3.6.
    pub rounding: bool,
    pub recruit_age: usize,
    pub scales: Scales,
}

/// What the draws start from. Recruitment is random from the year after these series end.
pub struct Past<'a> {
    pub ssb: &'a [f64],
    /// Wild recruits only.
    pub recruits: &'a [f64],
    /// The years to resample.
    pub pool: &'a [usize],
}

/// Each has the years of the window for one replicate after another. Those that the replicates share
/// have only one.
#[derive(Debug, Clone, Default)]
pub struct Draws {
    pub code: Vec<f64>,
    pub gamma: Vec<f64>,
    pub a: Vec<f64>,
    pub b: Vec<f64>,
    pub sd: Vec<f64>,
    pub rho: Vec<f64>,
    pub bias: Vec<f64>,
    pub innovation: Vec<f64>,
    pub deviance: Vec<f64>,
}

impl Process {
    /// Draws for `replicates`, keeping the years of `window`. Returns the generator too, which has made
    /// every draw only if the window reaches the last year.
    pub fn draw(
        &self,
        past: &Past,
        replicates: usize,
        window: Range<usize>,
        control: &Control,
    ) -> Result<(Draws, RRandom)> {
        let length = window.len();
        let mut draws = Draws {
            innovation: vec![0.0; length * replicates],
            deviance: vec![0.0; length * replicates],
            ..Draws::default()
        };
        let (mut rng, mut first) = (None, 0);
        for model in &self.models {
            let own = first..(replicates as f64 * model.share_up_to).round_ties_even() as usize;
            first = own.end;
            let residuals = self.past_residuals(model, past);
            let pool: Vec<f64> = past.pool.iter().map(|&year| residuals[year]).collect();
            let rho = if self.kind == Kind::Lognormal { model.rho } else { 0.0 };
            let last = if rho == 0.0 { 0.0 } else { residuals.last().copied().unwrap_or(0.0) };
            if !last.is_finite() || (self.kind != Kind::Lognormal && !pool.iter().all(|r| r.is_finite())) {
                return Err(Error::Input(
                    "A past year that recruitment starts from, or resamples, has no recruits or no spawners.".into(),
                ));
            }
            let random_from = residuals.len();
            let mut put = |year: usize, replicate: usize, value: f64| {
                if own.contains(&replicate) && window.contains(&year) {
                    draws.innovation[replicate * length + year - window.start] = value;
                }
            };
            let rng = rng.insert(RRandom::seeded(self.seed + model.seed_offset, self.rounding));
            match self.kind {
                Kind::Lognormal => {
                    for year in (random_from..window.end).filter(|&year| model.sd[year] > 0.0) {
                        control.check()?;
                        (0..replicates).for_each(|replicate| put(year, replicate, model.sd[year] * rng.normal()));
                    }
                }
                _ => self.resample(&pool, random_from..model.a.len(), replicates, rng, put, control)?,
            }
            let bias: Vec<f64> = window
                .clone()
                .map(|year| if year < random_from { 0.0 } else { self.bias(model, year, &pool) })
                .collect();
            for replicate in own.clone() {
                let mut residual = last;
                for (k, year) in window.clone().enumerate() {
                    let at = replicate * length + k;
                    if year < random_from {
                        (draws.innovation[at], draws.deviance[at]) = (residuals[year], residuals[year]);
                    } else {
                        residual = rho * residual + draws.innovation[at];
                        draws.deviance[at] = residual - bias[k];
                    }
                }
            }
            draws.add_parameters(model, &bias, &window, if self.models.len() == 1 { 1 } else { own.len() });
        }
        Ok((draws, rng.ok_or_else(|| Error::Internal("there is no recruitment model".into()))?))
    }

    /// Zero in the first years, whose spawners are unknown.
    fn past_residuals(&self, model: &Model, past: &Past) -> Vec<f64> {
        let residual = |year: usize| {
            let ssb = self.scales.ssb * past.ssb[year - self.recruit_age];
            let expected = self.scales.recruits * model.curve.recruits(ssb, model.a[year], model.b[year]);
            past.recruits[year].ln() - expected.ln()
        };
        (0..past.recruits.len()).map(|year| if year < self.recruit_age { 0.0 } else { residual(year) }).collect()
    }

    /// The log of the mean of exp(residual), in the long run.
    fn bias(&self, model: &Model, year: usize, pool: &[f64]) -> f64 {
        match (self.bias_correction, self.kind) {
            (false, _) => 0.0,
            (true, Kind::Lognormal) => model.sd[year].powi(2) / (2.0 * (1.0 - model.rho.powi(2))),
            (true, _) => (pool.iter().map(|r| r.exp()).sum::<f64>() / pool.len() as f64).ln(),
        }
    }

    fn resample(
        &self,
        pool: &[f64],
        years: Range<usize>,
        replicates: usize,
        rng: &mut RRandom,
        mut put: impl FnMut(usize, usize, f64),
        control: &Control,
    ) -> Result<()> {
        let newest_first: Vec<f64> = pool.iter().rev().copied().collect();
        let count = (pool.len() / self.block_length).max(1);
        let block = |k: usize| {
            &newest_first[k * self.block_length..if k + 1 == count { pool.len() } else { (k + 1) * self.block_length }]
        };
        let shares: Vec<f64> = (0..count).map(|k| block(k).len() as f64 / pool.len() as f64).collect();
        let reach: Vec<Weights> = (1..=count).map(|blocks| Weights::new(&shares[..blocks])).collect();
        for replicate in 0..replicates {
            control.check()?;
            let mut source = pool;
            for (k, year) in years.clone().enumerate() {
                if self.kind == Kind::Backward && k % self.block_length == 0 {
                    source = block(rng.pick_weighted(&reach[(k / self.block_length).min(count - 1)]));
                }
                put(year, replicate, source[rng.pick(source.len())]);
            }
        }
        Ok(())
    }

    /// The draws as a projection takes them.
    pub fn input<'a>(&self, draws: &'a Draws, intercept: Source<'a>) -> RecruitmentInput<'a> {
        RecruitmentInput {
            curve: Source::Plain(&draws.code),
            a: Source::Plain(&draws.a),
            b: Source::Plain(&draws.b),
            rho: Source::Plain(&draws.rho),
            innovation: Source::Plain(&draws.innovation),
            deviance: Source::Plain(&draws.deviance),
            bias: Source::Plain(&draws.bias),
            intercept,
            gamma: Source::Plain(&draws.gamma),
            scales: self.scales,
            autocorrelated: self.kind == Kind::Lognormal,
        }
    }
}

impl Draws {
    fn add_parameters(&mut self, model: &Model, bias: &[f64], window: &Range<usize>, copies: usize) {
        for _ in 0..copies {
            self.code.extend(window.clone().map(|_| model.code));
            self.gamma.extend(window.clone().map(|_| model.gamma));
            self.rho.extend(window.clone().map(|_| model.rho));
            self.a.extend_from_slice(&model.a[window.clone()]);
            self.b.extend_from_slice(&model.b[window.clone()]);
            self.sd.extend_from_slice(&model.sd[window.clone()]);
            self.bias.extend_from_slice(bias);
        }
    }
}

/// For each replicate and then each of `years`, one of `values`, drawn with replacement. Each replicate has a stream
/// of its own, so these draws leave the recruitment residuals as they are.
pub fn resampled(values: &[f64], years: usize, replicates: usize, seed: i64) -> Vec<f64> {
    let one = |replicate: usize| {
        let mut rng = replicate_stream(seed as u64, replicate as u64);
        (0..years).map(move |_| values[rng.random_range(0..values.len())])
    };
    (0..replicates).flat_map(one).collect()
}
