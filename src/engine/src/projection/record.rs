//! A run that keeps every replicate. Each block writes its part of the caller's arrays, once and in place.

use super::block::Block;
use super::field::{Lanes, WIDTH};
use super::run::Observer;
use super::scenario::{CATCH_WEIGHT, MATURITY, WEIGHT};
use super::{Scenario, Shortfalls};
use crate::Result;
use crate::per_recruit::PerRecruit;

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum ByAge {
    Numbers,
    F,
    Catch,
    Weight,
    CatchWeight,
    Maturity,
    /// Maturity times survival to the time of spawning.
    SpawningShare,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Yearly {
    /// The spawning biomass that the rule and the curve see. It may lack the year's recruits: see
    /// [`Spawning`](super::Spawning).
    Ssb,
    SsbWithRecruits,
    Recruits,
    Biomass,
    CatchableBiomass,
    Catch,
    /// Written only in the years of modelled recruitment.
    Deviance,
    /// The share of the target F that was fished.
    Factor,
    /// NaN before the control rule starts.
    Target,
    FRatio,
    CarriedIn,
    Original,
    OriginalPlus,
    /// Forecast recruits and spawning biomass; the catch at the true rule's F, and at the believed rule's.
    Forecast(usize),
}

/// The arrays to fill, laid out as a [`Source`](super::Source) with every replicate.
#[derive(Default)]
pub struct Record<'a> {
    pub by_age: Vec<(ByAge, &'a mut [f64])>,
    pub yearly: Vec<(Yearly, &'a mut [f64])>,
    /// The share of unfished spawning biomass per recruit behind [`Yearly::FRatio`], and its years.
    pub spr_target: Option<(f64, &'a [usize])>,
}

impl Scenario<'_> {
    pub fn record(&self, multiplier: f64, record: Record) -> Result<Shortfalls> {
        let shape = &self.stock.shape;
        let mut parts: Vec<Record> =
            (0..shape.blocks()).map(|_| Record { spr_target: record.spr_target, ..Record::default() }).collect();
        for (quantity, array) in record.by_age {
            parts
                .iter_mut()
                .zip(array.chunks_mut(WIDTH * shape.ages * shape.years))
                .for_each(|(part, own)| part.by_age.push((quantity, own)));
        }
        for (quantity, array) in record.yearly {
            parts
                .iter_mut()
                .zip(array.chunks_mut(WIDTH * shape.years))
                .for_each(|(part, own)| part.yearly.push((quantity, own)));
        }
        self.run(multiplier, 0, &mut parts)
    }
}

impl Block<'_> {
    pub(super) fn by_age(&self, quantity: ByAge, age: usize) -> Lanes {
        match quantity {
            ByAge::Numbers => self.n[age],
            ByAge::F => self.f[age],
            ByAge::Catch => self.catch_at(age),
            ByAge::Weight => *self.biology(WEIGHT, age),
            ByAge::CatchWeight => *self.biology(CATCH_WEIGHT, age),
            ByAge::Maturity => *self.biology(MATURITY, age),
            ByAge::SpawningShare => self.spawning_share(age),
        }
    }

    pub(super) fn yearly(&self, quantity: Yearly) -> Lanes {
        match quantity {
            Yearly::Ssb => *self.ssb(0),
            Yearly::SsbWithRecruits => self.spawners(),
            Yearly::Recruits => self.n[0],
            Yearly::Biomass => self.biomass(WEIGHT),
            Yearly::CatchableBiomass => self.biomass(CATCH_WEIGHT),
            Yearly::Catch => self.catch(),
            Yearly::Deviance => self.deviance(),
            Yearly::Factor => self.factor,
            Yearly::Target if self.year < self.stock().shape.advice_from => Lanes([f64::NAN; WIDTH]),
            Yearly::Target => self.quota.target,
            Yearly::FRatio => Lanes::ZERO,
            Yearly::CarriedIn => self.quota.carried_in,
            Yearly::Original => self.quota.original,
            Yearly::OriginalPlus => self.quota.original_plus,
            Yearly::Forecast(part) => self.quota.forecast[part],
        }
    }

    /// Each replicate's F over the F that leaves `share`, for the ages that have fish.
    fn f_ratios(&self, share: f64) -> Lanes {
        let stock = self.stock();
        let mut before: ([Vec<f64>; 4], f64) = Default::default();
        Lanes::from_fn(|lane| {
            let ages = self.n.iter().rposition(|n| n[lane] > 0.0).map_or(0, |oldest| oldest + 1);
            let mut own: [Vec<f64>; 4] = Default::default();
            for age in 0..ages {
                let values = [
                    &self.f[age],
                    stock.m.at(self.index, self.year, age),
                    self.biology(WEIGHT, age),
                    self.biology(MATURITY, age),
                ];
                own.iter_mut().zip(values).for_each(|(own, lanes)| own.push(lanes[lane]));
            }
            // Neighbours mostly fish alike, and the root is then not sought again.
            if own != before.0 {
                let [f, m, weight, maturity] = &own;
                let last_ages = if stock.plus_group { f64::INFINITY } else { 1.0 };
                let model = PerRecruit {
                    f,
                    m,
                    weight,
                    catch_weight: weight,
                    maturity,
                    last_ages,
                    equation: stock.equation,
                    spawning_time: stock.spawning.time,
                };
                let ratio = model.f_ratio(share);
                before = (own, ratio);
            }
            before.1
        })
    }
}

impl Observer for Record<'_> {
    fn observe(&mut self, block: &Block) {
        let (shape, year) = (&block.stock().shape, block.year);
        let scatter = |array: &mut [f64], size: usize, cell: usize, values: &Lanes| {
            array.chunks_exact_mut(size).zip(values.iter()).for_each(|(replicate, &value)| replicate[cell] = value);
        };
        for (quantity, array) in &mut self.by_age {
            for age in 0..shape.ages {
                scatter(array, shape.ages * shape.years, year * shape.ages + age, &block.by_age(*quantity, age));
            }
        }
        for (quantity, array) in &mut self.yearly {
            let values = match (*quantity, self.spr_target) {
                (Yearly::Deviance, _) if year < shape.random_from => continue,
                (Yearly::FRatio, Some((share, years))) if years.contains(&year) => block.f_ratios(share),
                _ => block.yearly(*quantity),
            };
            scatter(array, shape.years, year, &values);
        }
    }
}
