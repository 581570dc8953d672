//! Draws from several fits, each carried through to its reference points and its stock status.

use std::ops::Range;

use rayon::prelude::*;

use super::levels::{Equilibria, Level};
use super::model::{B, F, Pair};
use super::uncertainty::{Estimates, Uncertainty};
use crate::numeric::stats::quantiles;
use crate::numeric::stream::replicate_stream;
use crate::{Control, Result};

/// One base model of an ensemble.
#[derive(Debug, Clone)]
pub struct Member {
    pub estimates: Estimates,
    /// The grid points of each year that all members share. The last is the last year of catch.
    pub years: Vec<Range<usize>>,
    /// The points among which Bmin is sought.
    pub bmin_points: Vec<usize>,
}

/// One set of parameters and states, with what follows from it.
#[derive(Debug, Clone)]
pub struct Draw {
    pub member: usize,
    /// r, K, n and sdb.
    pub parameters: [f64; 4],
    /// In the last year's regime.
    pub equilibria: Equilibria,
    /// The biomass of each level, and the F that holds it.
    pub levels: Vec<[f64; 2]>,
    /// For each year: B at its start, its mean F, B/Bmsy and F/Fmsy.
    pub series: Vec<[f64; 4]>,
}

impl Member {
    pub(super) fn last_point(&self) -> usize {
        self.years[self.years.len() - 1].start
    }

    pub(super) fn bmin(&self, states: &[Pair]) -> f64 {
        self.bmin_points.iter().map(|&point| states[point][B]).fold(f64::INFINITY, f64::min).exp()
    }

    pub(super) fn uncertainties(members: &[Self]) -> Result<Vec<Uncertainty<'_>>> {
        members.iter().map(|member| Uncertainty::new(&member.estimates)).collect()
    }

    fn describe(&self, member: usize, parameters: &[f64], states: &[Pair], levels: &[Level]) -> Draw {
        let model = &self.estimates.model;
        let regimes: Vec<Equilibria> =
            (0..model.layout.regimes).map(|regime| Equilibria::new(model.curve(parameters, regime), true)).collect();
        let year = |points: &Range<usize>| {
            let fishing = states[points.clone()].iter().map(|state| state[F].exp()).sum::<f64>() / points.len() as f64;
            let (biomass, reference) = (states[points.start][B].exp(), &regimes[model.regime(points.start)]);
            [biomass, fishing, biomass / reference.bmsy, fishing / reference.fmsy]
        };
        let (regime, bmin) = (model.regime(self.last_point()), self.bmin(states));
        let (curve, equilibria) = (model.curve(parameters, regime), regimes[regime]);
        let level = |&level: &Level| {
            let biomass = equilibria.biomass(level, bmin);
            [biomass, if level == Level::Bmsy { equilibria.fmsy } else { equilibria.holding(biomass) }]
        };
        Draw {
            member,
            parameters: [curve.r, curve.log_k.exp(), curve.n, curve.variance.sqrt()],
            equilibria,
            levels: levels.iter().map(level).collect(),
            series: self.years.iter().map(year).collect(),
        }
    }
}

/// `count` draws, from the members in turn.
pub fn draw(members: &[Member], levels: &[Level], count: usize, seed: u64, control: &Control) -> Result<Vec<Draw>> {
    let uncertainties = Member::uncertainties(members)?;
    control.plan(count);
    let one = |i: usize| {
        let member = i % members.len();
        let (parameters, states) = uncertainties[member].draw(&mut replicate_stream(seed, i as u64))?;
        control.tick()?;
        Ok(members[member].describe(member, &parameters, &states, levels))
    };
    (0..count).into_par_iter().map(one).collect()
}

/// Quantiles over the draws of each of the four series, year after year.
pub fn series_quantiles(draws: &[Draw], probabilities: [f64; 3]) -> Vec<[f64; 3]> {
    let years = draws[0].series.len();
    let of_cell = |cell: usize| {
        let values: Vec<f64> = draws.iter().map(|draw| draw.series[cell % years][cell / years]).collect();
        quantiles(&values, probabilities)
    };
    (0..4 * years).into_par_iter().map(of_cell).collect()
}
