//! Samples a posterior and derives, draw by draw, everything that is reported.

use rand::Rng;
use rand_chacha::ChaCha8Rng;
use rand_distr::StandardNormal;
use rayon::prelude::*;

use super::model::msy;
use super::posterior::{Density, Problem, Process};
use super::sampler::{Effort, Settings, sample};
use super::summary::{Convergence, Interval, Judge};
use crate::numeric::stats::mean;
use crate::{Control, Result};

/// The reference points use the mean seasonal pattern of this many last years.
const PATTERN_YEARS: usize = 3;

/// How much is kept of a quantity.
#[derive(Debug, Clone, Copy, PartialEq, PartialOrd)]
enum Detail {
    Interval,
    Draws,
    /// Draws and their convergence.
    Judged,
}

/// A named vector, such as the biomass of each year.
#[derive(Debug, Clone)]
pub struct Quantity {
    pub name: &'static str,
    /// For each element.
    pub intervals: Vec<Interval>,
    /// By element, then chain, then iteration. Empty if only intervals are kept.
    pub draws: Vec<f64>,
    /// Empty unless the quantity is a variable of the posterior.
    pub convergence: Vec<Convergence>,
}

#[derive(Debug, Clone)]
pub struct Fit {
    pub quantities: Vec<Quantity>,
    pub chains: Vec<Effort>,
}

/// The quantities of one draw, end to end.
#[derive(Default)]
struct Record {
    values: Vec<f64>,
    /// The name, detail and end of each quantity.
    parts: Vec<(&'static str, Detail, usize)>,
}

impl Record {
    fn put(&mut self, name: &'static str, detail: Detail, values: impl IntoIterator<Item = f64>) {
        self.values.extend(values);
        self.parts.push((name, detail, self.values.len()));
    }

    fn of(at: &Density, rng: &mut ChaCha8Rng) -> Self {
        let mut record = Self::default();
        record.put_parameters(at, rng);
        record.put_paths(at);
        record.values.shrink_to_fit();
        record
    }

    fn put_parameters(&mut self, at: &Density, rng: &mut ChaCha8Rng) {
        let (problem, biology, stock) = (at.problem, &at.problem.biology, &at.stock);
        let pattern = |years: usize| {
            let recent = || at.path.f.rchunks(biology.steps).take(years);
            (0..biology.steps).map(|step| recent().map(|year| year[step]).sum()).collect::<Vec<f64>>()
        };
        let ((alpha, beta), best) = (stock.alpha_beta(), msy(biology, stock, &pattern(PATTERN_YEARS)));
        let sigma = |process: Process| at.sigmas[process as usize].log.exp();
        let mut scalars = vec![
            ("SSB0", stock.ssb0),
            ("theta", at.theta.log.exp()),
            ("h", stock.steepness()),
            ("R0", stock.r0),
            ("K", stock.unfished_biomass(biology)),
            ("alpha", alpha),
            ("beta", beta),
            ("phi", at.start.phi),
            ("MSY", best.catch),
            ("Bmsy", best.biomass),
            ("SSBmsy", best.spawners),
            ("Fmsy", best.f),
            ("sigma_R", sigma(Process::Recruitment)),
            ("sigma_C", sigma(Process::Catch)),
            (if biology.monthly() { "sigma_trend" } else { "sigma_F" }, sigma(Process::Fishing)),
        ];
        scalars.extend(biology.monthly().then(|| ("sigma_season", sigma(Process::Season))));
        scalars.into_iter().for_each(|(name, value)| self.put(name, Detail::Judged, [value]));
        self.put("sigma_I", Detail::Judged, at.sigmas[Process::FirstIndex as usize..].iter().map(|s| s.log.exp()));

        let q: Vec<f64> = (0..problem.blocks.len()).map(|block| draw_q(at, block, rng)).collect();
        let predicted =
            problem.blocks.iter().zip(&q).flat_map(|(b, q)| b.values.clone().map(move |i| q * at.surveyed(i)));
        self.put("index", Detail::Interval, predicted);
        self.put("q", Detail::Judged, q);

        let own = if biology.monthly() { msy(biology, stock, &pattern(1)) } else { best };
        let last_year = problem.steps() - biology.steps..;
        self.put("B_ratio", Detail::Draws, [mean(&at.path.biomass[last_year.clone()]) / own.biomass]);
        self.put("F_ratio", Detail::Draws, [at.path.f[last_year].iter().sum::<f64>() / own.f]);
    }

    fn put_paths(&mut self, at: &Density) {
        let (biology, path) = (&at.problem.biology, &at.path);
        let catch: Vec<f64> = path.log_catch.iter().map(|log| log.exp()).collect();
        self.put("B", Detail::Judged, path.biomass.chunks(biology.steps).map(mean));
        self.put("SSB", Detail::Judged, at.spawners.iter().copied());
        self.put("R", Detail::Judged, path.recruits.iter().copied());
        self.put("F", Detail::Judged, path.f.chunks(biology.steps).map(|year| year.iter().sum()));
        self.put("catch", Detail::Interval, catch.chunks(biology.steps).map(|year| year.iter().sum()));
        if biology.monthly() {
            self.put("monthly_B", Detail::Interval, path.biomass.iter().copied());
            self.put("monthly_F", Detail::Interval, path.f.iter().copied());
            self.put("monthly_catch", Detail::Interval, catch);
        }
        let end = at.cohorts.classes(at.problem.years());
        self.put("end_number", Detail::Draws, end.iter().map(|class| class.number));
        self.put("end_biomass", Detail::Draws, end.iter().map(|class| class.biomass));
    }
}

/// Given everything else, `log q` is normal. A prior flat in `q` moves its mean up by its variance.
fn draw_q(at: &Density, block: usize, rng: &mut ChaCha8Rng) -> f64 {
    let variance = at.log_q_variance(block);
    let centre = at.mean_gaps[block] + if at.problem.priors.flat_q { variance } else { 0.0 };
    (centre + variance.sqrt() * rng.sample::<f64, _>(StandardNormal)).exp()
}

pub fn fit(problem: &Problem, settings: &Settings, control: &Control) -> Result<Fit> {
    let (records, chains): (Vec<Vec<Record>>, _) = sample(problem, settings, control, Record::of)?.into_iter().unzip();
    let records: Vec<Record> = records.into_iter().flatten().collect();
    let judge = Judge::new(settings.chains, settings.draws);
    let summarise = |element: usize, detail: Detail| {
        control.check()?;
        let values: Vec<f64> = records.iter().map(|record| record.values[element]).collect();
        let interval = Interval::of(&values);
        let draws = if detail >= Detail::Draws { values } else { Vec::new() };
        Ok((interval, (detail == Detail::Judged).then(|| judge.judge(&draws, &interval)), draws))
    };
    let (mut quantities, mut start) = (Vec::new(), 0);
    for &(name, detail, end) in &records[0].parts {
        let elements: Vec<_> = (start..end).into_par_iter().map(|i| summarise(i, detail)).collect::<Result<_>>()?;
        quantities.push(Quantity {
            name,
            intervals: elements.iter().map(|element| element.0).collect(),
            convergence: elements.iter().filter_map(|element| element.1).collect(),
            draws: elements.into_iter().flat_map(|element| element.2).collect(),
        });
        start = end;
    }
    Ok(Fit { quantities, chains })
}
