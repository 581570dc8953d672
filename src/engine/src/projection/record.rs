//! A run that keeps every replicate. Each block writes its part of the caller's columns, once and in place.

use rayon::prelude::*;

use super::block::Block;
use super::columns::{Column, all_are};
use super::field::{Lanes, WIDTH};
use super::run::Observer;
use super::scenario::{CATCH_WEIGHT, MATURITY, WEIGHT};
use super::{Scenario, Shape, Shortfalls};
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
    /// It has a meaning only in the years of modelled recruitment.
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

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Quantity {
    ByAge(ByAge),
    Yearly(Yearly),
}

impl Quantity {
    fn rows(self, shape: &Shape) -> usize {
        if let Self::ByAge(_) = self { shape.ages } else { 1 }
    }
}

/// What to keep of a run.
#[derive(Clone, Copy)]
pub struct Record<'a> {
    /// From [`StockInput::common_years`](super::StockInput::common_years).
    pub common_years: usize,
    /// The share of unfished spawning biomass per recruit behind [`Yearly::FRatio`], and its years.
    pub spr_target: Option<(f64, &'a [usize])>,
}

impl Record<'_> {
    /// The most numbers that a quantity can need. What the replicates turn out to share is left unwritten.
    pub fn room(&self, shape: &Shape, quantity: Quantity) -> usize {
        quantity.rows(shape) * (shape.years - self.common_years) * shape.replicates
    }
}

/// One block's part of a record.
struct Part<'a> {
    record: Record<'a>,
    /// Each quantity, with its values in the common years. Only the first block fills those.
    past: Vec<(Quantity, Vec<f64>)>,
    /// The block's piece of every later cell, one quantity after another.
    pieces: Vec<&'a mut [f64]>,
    /// The value of each piece whose replicates are all alike, and which is therefore not written.
    alike: Vec<Option<f64>>,
}

/// What a run left in its stores.
pub struct Recorded {
    shape: Shape,
    /// For each quantity, the value of each cell that all replicates share.
    shared: Vec<Vec<Option<f64>>>,
    pub shortfalls: Shortfalls,
}

impl Recorded {
    /// The cells of the quantity at place `which`, whose store is `store`.
    pub fn columns<'a>(&self, which: usize, store: &'a [f64]) -> Vec<Column<'a>> {
        let (shared, replicates) = (&self.shared[which], self.shape.replicates);
        let past = shared.len() - store.len() / replicates;
        let each = |cell: usize| Column::Each(&store[(cell - past) * replicates..][..replicates]);
        shared.iter().enumerate().map(|(cell, value)| value.map_or_else(|| each(cell), Column::Shared)).collect()
    }
}

impl Scenario<'_> {
    /// Keeps each quantity in the store beside it, which has its [`Record::room`].
    pub fn record(&self, multiplier: f64, record: Record, stores: &mut [(Quantity, &mut [f64])]) -> Result<Recorded> {
        let shape = self.stock.shape;
        let cells = stores.iter().map(|store| store.1.len()).sum::<usize>() / shape.replicates;
        let part = |_| Part {
            record,
            past: stores.iter().map(|store| (store.0, Vec::new())).collect(),
            pieces: Vec::with_capacity(cells),
            alike: vec![None; cells],
        };
        let mut parts: Vec<Part> = (0..shape.blocks()).map(part).collect();
        for column in stores.iter_mut().flat_map(|store| store.1.chunks_mut(shape.replicates)) {
            parts.iter_mut().zip(column.chunks_mut(WIDTH)).for_each(|(part, piece)| part.pieces.push(piece));
        }
        let shortfalls = self.run(multiplier, 0, &mut parts)?;
        let in_all = |cell: usize| {
            let bits = |part: &Part| part.alike[cell].map(f64::to_bits);
            parts[0].alike[cell].filter(|_| parts.iter().all(|part| bits(part) == bits(&parts[0])))
        };
        let shared: Vec<Option<f64>> = (0..cells).map(in_all).collect();
        parts.par_iter_mut().with_min_len(8).for_each(|part| {
            for ((piece, alike), _) in part.pieces.iter_mut().zip(&part.alike).zip(&shared).filter(|x| x.1.is_none()) {
                alike.iter().for_each(|&value| piece.fill(value));
            }
        });
        let mut later = shared.into_iter();
        let whole = |(quantity, past): &(Quantity, Vec<f64>)| {
            past.iter().copied().map(Some).chain(&mut later).take(quantity.rows(&shape) * shape.years).collect()
        };
        Ok(Recorded { shape, shared: parts[0].past.iter().map(whole).collect(), shortfalls })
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

impl Observer for Part<'_> {
    fn observe(&mut self, block: &Block) {
        let (shape, year, common) = (&block.stock().shape, block.year, self.record.common_years);
        if year < common && block.index > 0 {
            return;
        }
        let mut first = 0;
        for (quantity, past) in &mut self.past {
            let rows = quantity.rows(shape);
            for row in 0..rows {
                let values = match (*quantity, self.record.spr_target) {
                    (Quantity::Yearly(Yearly::FRatio), Some((share, years))) if years.contains(&year) => {
                        block.f_ratios(share)
                    }
                    (Quantity::Yearly(quantity), _) => block.yearly(quantity),
                    (Quantity::ByAge(quantity), _) => block.by_age(quantity, row),
                };
                if year < common {
                    past.push(values[0]);
                    continue;
                }
                let cell = first + (year - common) * rows + row;
                let values = &values[..block.width()];
                if values[values.len() - 1].to_bits() == values[0].to_bits() && all_are(values, values[0]) {
                    self.alike[cell] = Some(values[0]);
                } else {
                    self.pieces[cell].copy_from_slice(values);
                }
            }
            first += rows * (shape.years - common);
        }
    }
}
