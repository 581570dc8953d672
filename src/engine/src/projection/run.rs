//! One run of a scenario at one multiplier of F.

use std::sync::Mutex;

use rayon::prelude::*;

use super::block::Block;
use super::catch_target::Quota;
use super::field::{Lanes, WIDTH};
use super::forecast::{Belief, History};
use super::kernels::lane_rates;
use super::{Management, Recruitment, Stock};
use crate::{Control, Result};

/// A user's control rule. It gets the calendar year and, for every replicate, the spawning biomass,
/// the limit and ban levels and beta; and returns each replicate's share of the target F.
pub type Rule<'a> = &'a (dyn Fn(i64, [Vec<f64>; 4]) -> Result<Vec<f64>> + Sync);

#[derive(Clone, Copy)]
pub struct Scenario<'a> {
    pub stock: &'a Stock,
    pub recruitment: &'a Recruitment,
    pub management: &'a Management,
    /// `None` is the default rule.
    pub rule: Option<Rule<'a>>,
    /// If given, each year's catch comes from a forecast made under this belief.
    pub belief: Option<&'a Belief<'a>>,
    pub control: &'a Control,
}

/// For each year, how many replicates were fished to a catch that...
#[derive(Debug, Clone, Default)]
pub struct Shortfalls {
    /// ...took more than the greatest exploitation rate.
    pub overfished: Vec<usize>,
    /// ...could not be taken in full.
    pub missed: Vec<usize>,
}

/// Sees the years of one block, after fishing is set and before the fish die.
pub(super) trait Observer: Send {
    fn observe(&mut self, block: &Block);
}

/// A year's rates by age, where every replicate has the same pattern of F, M and beta.
pub(super) struct SharedRates {
    /// The rule's factor at which these hold; 0 before the rule starts.
    pub factor: f64,
    /// Whether they hold whatever the spawning biomass.
    pub certain: bool,
    pub f: Vec<f64>,
    pub survival: Vec<f64>,
    pub caught: Vec<f64>,
}

pub(super) struct Run<'a> {
    pub scenario: Scenario<'a>,
    pub multiplier: f64,
    /// How many years back spawning biomass is needed.
    pub memory: usize,
    /// Years before this are not run, and those before `watched` are not observed.
    start: usize,
    watched: usize,
    /// Whether any year is fished to a catch.
    targeted: bool,
    rates: Vec<SharedRates>,
    rates_of_year: Vec<Option<usize>>,
    shortfalls: Mutex<Shortfalls>,
}

impl Scenario<'_> {
    /// Runs every block, showing each observer its block from the year `watched` on.
    pub(super) fn run<O: Observer>(&self, multiplier: f64, watched: usize, observers: &mut [O]) -> Result<Shortfalls> {
        let run = Run::new(*self, multiplier, watched);
        // A user's rule, and whether a year has a catch target at all, depend on every replicate.
        if self.rule.is_some() || self.belief.is_some() || self.management.adjusted.contains(&true) {
            run.year_by_year(observers)?;
        } else {
            run.block_by_block(observers)?;
        }
        Ok(run.shortfalls.into_inner().unwrap_or_default())
    }
}

impl<'a> Run<'a> {
    fn new(scenario: Scenario<'a>, multiplier: f64, watched: usize) -> Self {
        let (shape, management) = (&scenario.stock.shape, scenario.management);
        let memory = shape.recruit_age.max(management.longest_lag);
        let adjusted = management.adjusted.contains(&true);
        // The limits on change look back at last year's catch, and a forecast at the whole past.
        let start = if scenario.belief.is_some() {
            0
        } else {
            watched.min(shape.initial.saturating_sub(memory.max(usize::from(adjusted))))
        };
        let none = vec![0; shape.years];
        let mut run = Self {
            scenario,
            multiplier,
            memory,
            start,
            watched,
            targeted: adjusted || scenario.belief.is_some() || management.has_target.contains(&true),
            rates: Vec::new(),
            rates_of_year: vec![None; shape.years],
            shortfalls: Mutex::new(Shortfalls { overfished: none.clone(), missed: none }),
        };
        for year in start..shape.years {
            let fields = [&scenario.stock.f, &scenario.stock.m, &management.beta, &management.limit];
            if year > start && year != shape.advice_from && fields.iter().all(|field| field.repeats(year)) {
                run.rates_of_year[year] = run.rates_of_year[year - 1];
            } else if let Some(rates) = run.shared_rates(year) {
                run.rates_of_year[year] = Some(run.rates.len());
                run.rates.push(rates);
            }
        }
        run
    }

    fn shared_rates(&self, year: usize) -> Option<SharedRates> {
        let (stock, management) = (self.scenario.stock, self.scenario.management);
        let advised = year >= stock.shape.advice_from;
        let factor = if advised { management.beta.shared(year, 0)? } else { 0.0 };
        let scale = if advised { self.multiplier * factor } else { 1.0 };
        let by_age = stock.f.shared_year(year)?.into_iter().zip(stock.m.shared_year(year)?);
        let (f, survival, caught) = by_age.map(|(pattern, m)| lane_rates(stock.equation, scale, pattern, m)).collect();
        let certain = !advised || management.limit.shared(year, 0).is_some_and(|limit| limit <= 0.0);
        Some(SharedRates { factor, certain, f, survival, caught })
    }

    pub fn rates(&self, year: usize) -> Option<&SharedRates> {
        self.rates_of_year[year].map(|place| &self.rates[place])
    }

    /// Takes each block through all its years while it is in cache.
    fn block_by_block<O: Observer>(&'a self, observers: &mut [O]) -> Result<()> {
        let blocks = observers.par_iter_mut().enumerate().with_min_len(4);
        blocks.try_for_each_init(
            || Block::new(self, 0),
            |block, (index, observer)| {
                block.index = index;
                for year in self.start..self.scenario.stock.shape.years {
                    block.open(year);
                    self.set_f(block, None);
                    self.close(block, self.scenario.management.has_target[year], observer);
                }
                self.scenario.control.check()
            },
        )
    }

    fn year_by_year<O: Observer>(&'a self, observers: &mut [O]) -> Result<()> {
        let (scenario, shape) = (&self.scenario, &self.scenario.stock.shape);
        let mut blocks: Vec<Block> = (0..observers.len()).map(|index| Block::new(self, index)).collect();
        let mut histories: Vec<History> = blocks.iter().map(|_| History::default()).collect();
        if scenario.belief.is_some() {
            scenario.control.plan(shape.years.saturating_sub(shape.advice_from) * shape.replicates);
        }
        for year in self.start..shape.years {
            scenario.control.check()?;
            let advised = year >= shape.advice_from;
            blocks.par_iter_mut().with_min_len(16).for_each(|block| block.open(year));
            let factors =
                scenario.rule.filter(|_| advised).map(|rule| ask(rule, shape.year_name(year), &blocks)).transpose()?;
            blocks.par_iter_mut().zip(&mut histories).try_for_each(|(block, history)| -> Result<()> {
                self.set_f(block, factors.as_ref().map(|factors| factors[block.index]));
                if let Some(belief) = scenario.belief {
                    history.note_stock(block);
                    belief.set_target(block, history)?;
                }
                if scenario.management.adjusted[year] {
                    block.adjust_target();
                }
                Ok(())
            })?;
            let has_target =
                year >= shape.initial && blocks.iter().any(|block| block.quota.target.iter().any(|&q| q > 0.0));
            blocks.par_iter_mut().zip(&mut histories).zip(&mut *observers).for_each(|((block, history), observer)| {
                self.close(block, has_target, observer);
                if scenario.belief.is_some() {
                    history.note_fishing(block);
                }
            });
        }
        Ok(())
    }

    fn set_f(&self, block: &mut Block, factor: Option<Lanes>) {
        block.fish(factor);
        if self.targeted {
            if block.year == self.start {
                block.quota = Quota::default();
            }
            if block.year >= self.scenario.stock.shape.initial {
                block.start_target();
            }
        }
    }

    fn close(&self, block: &mut Block, has_target: bool, observer: &mut impl Observer) {
        let (shape, year) = (&self.scenario.stock.shape, block.year);
        if has_target {
            let (overfished, missed) = block.take_target();
            if let Ok(mut shortfalls) = self.shortfalls.lock() {
                shortfalls.overfished[year] += overfished;
                shortfalls.missed[year] += missed;
            }
        }
        let limited_next = self.scenario.management.adjusted.get(year + 1) == Some(&true);
        if year >= self.watched || limited_next {
            block.reveal();
        }
        if limited_next {
            block.quota.last_catch = block.catch();
        }
        if year >= self.watched {
            observer.observe(block);
        }
        if year >= shape.initial {
            block.survive();
        }
    }
}

/// Calls a user's rule once, on all replicates.
fn ask(rule: Rule, year: i64, blocks: &[Block]) -> Result<Vec<Lanes>> {
    let mut arguments: [Vec<f64>; 4] = Default::default();
    for block in blocks {
        for (all, lanes) in arguments.iter_mut().zip(block.rule_arguments()) {
            all.extend_from_slice(&lanes[..block.width()]);
        }
    }
    Ok(rule(year, arguments)?.chunks(WIDTH).map(|part| Lanes::from_fn(|i| part[i.min(part.len() - 1)])).collect())
}
