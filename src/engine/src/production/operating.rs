//! The true stock of one replicate of a closed loop, with all of its random numbers.

use rand::Rng;
use rand_distr::StandardNormal;

use super::closed_loop::Study;
use super::curve::Curve;
use super::levels::{Equilibria, Level};
use super::model::{B, F, Source};
use super::uncertainty::Uncertainty;
use crate::numeric::stream::replicate_stream;
use crate::{Error, Result};

const UNFISHED_YEARS: usize = 2000;
/// A replicate gives up after this many stocks that die out unfished.
const MAX_DISCARDS: usize = 200;

/// Years count from the last year of catch, which is 0.
#[derive(Debug, Clone)]
pub struct Truth {
    pub member: usize,
    /// How many draws were discarded before this one.
    pub discarded: usize,
    pub equilibria: Equilibria,
    pub(super) curve: Curve<f64>,
    bmin: f64,
    /// Log biomass from year 0, as far as the real data reach.
    pub(super) known: Vec<f64>,
    pub(super) last_f: f64,
    /// Into each year after year 0.
    pub(super) process_errors: Vec<f64>,
    /// For each future index and year: log q plus observation error.
    pub(super) index_offsets: Vec<Vec<f64>>,
    /// Of the past catches, from the last one backwards.
    pub(super) catch_errors: Vec<f64>,
}

fn normals(rng: &mut impl Rng, mean: f64, sd: f64) -> impl Iterator<Item = f64> {
    rng.sample_iter(StandardNormal).map(move |z: f64| mean + sd * z)
}

impl Truth {
    pub(super) fn draw(study: &Study, uncertainties: &[Uncertainty], replicate: usize) -> Result<Self> {
        let (member, rng) = (replicate % study.members.len(), &mut replicate_stream(study.seed, replicate as u64));
        let (base, model) = (&study.members[member], &study.members[member].estimates.model);
        let (last, layout) = (base.last_point(), model.layout);
        for discarded in 0..MAX_DISCARDS {
            let (parameters, states) = uncertainties[member].draw(rng)?;
            let curve = model.curve(&parameters, model.regime(last));
            let (mean, sd) = (if study.bias_correct { -curve.variance / 2.0 } else { 0.0 }, curve.variance.sqrt());
            if !persists(&curve, states[last][B], study.collapse.ln(), normals(rng, mean, sd)) {
                continue;
            }
            let past_years = study.members.iter().map(|member| member.last_point() + 1).max().unwrap_or(0);
            let catch_errors = normals(rng, 0.0, parameters[layout.sdc()].exp()).take(past_years).collect();
            // Year by year, so that a longer study begins as a shorter one does.
            let (mut process_errors, mut index_offsets) = (Vec::new(), vec![Vec::new(); study.indices[member].len()]);
            for _ in 0..=study.years {
                process_errors.extend(normals(rng, mean, sd).next());
                for (offsets, index) in index_offsets.iter_mut().zip(&study.indices[member]) {
                    let sd = parameters[index.source().sd(layout)].exp();
                    offsets.extend(normals(rng, parameters[layout.q(index.q)], sd).next());
                }
            }
            let observed = model.observations.iter().filter(|seen| seen.used && seen.source != Source::Effort);
            let end = observed.map(|seen| seen.points.end).fold(last + 1, usize::max);
            return Ok(Self {
                member,
                discarded,
                equilibria: Equilibria::new(curve, true),
                curve,
                bmin: base.bmin(&states),
                known: states[last..end].iter().map(|state| state[B]).collect(),
                last_f: states[last][F].exp(),
                process_errors,
                index_offsets,
                catch_errors,
            });
        }
        Err(Error::Numeric(format!(
            "In {MAX_DISCARDS} draws running, the unfished stock fell below `collapse` ({}), which is in the unit of \
             the catch. Lower it if that unit is large; otherwise the fit has too much process noise to be projected.",
            study.collapse
        )))
    }

    pub fn biomass(&self, level: Level) -> f64 {
        self.equilibria.biomass(level, self.bmin)
    }
}

/// Whether the unfished stock stays above `floor`. Both biomasses are logs.
fn persists(curve: &Curve<f64>, mut biomass: f64, floor: f64, errors: impl Iterator<Item = f64>) -> bool {
    errors.take(UNFISHED_YEARS).all(|error| {
        biomass += curve.growth(biomass).rate + error;
        biomass >= floor
    })
}
