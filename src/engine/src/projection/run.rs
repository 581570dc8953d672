//! One run of a scenario at one multiplier of F.

use std::sync::Mutex;

use rayon::prelude::*;

use super::block::Block;
use super::catch_target::Quota;
use super::field::{Lanes, WIDTH};
use super::forecast::{Belief, History};
use super::kernels::lane_rates;
use super::spawning::{MOST_TRIALS, Roots, Spawning};
use super::weights::{Weigh, Weigher};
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
    /// Gives the weights that the stock leaves to a user's function.
    pub weigh: Option<Weigh<'a>>,
    /// If given, each year's catch comes from a forecast made under this belief.
    pub belief: Option<&'a Belief<'a>>,
    /// The run goes on for at least this many years more, by repeating those in which nothing is given. Observers
    /// see only the last pass.
    pub extra_years: usize,
    pub control: &'a Control,
}

/// For each year, how many replicates were fished to a catch that...
#[derive(Debug, Clone, Default)]
pub struct Shortfalls {
    /// ...took more than the greatest exploitation rate.
    pub overfished: Vec<usize>,
    /// ...could not be taken in full.
    pub missed: Vec<usize>,
    /// ...the upper limit on change held to a sliver of what the rule allowed.
    pub held: Vec<usize>,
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
    /// Years before this are not run.
    start: usize,
    /// The years in the order in which they are run, and whether each is observed.
    course: Vec<(usize, bool)>,
    /// Whether any year is fished to a catch.
    targeted: bool,
    rates: Vec<SharedRates>,
    rates_of_year: Vec<Option<usize>>,
    shortfalls: Mutex<Shortfalls>,
}

impl<'a> Scenario<'a> {
    /// Under the default rule, and with the catch that the rule gives.
    pub fn new(
        stock: &'a Stock,
        recruitment: &'a Recruitment,
        management: &'a Management,
        control: &'a Control,
    ) -> Self {
        Self { stock, recruitment, management, rule: None, weigh: None, belief: None, extra_years: 0, control }
    }

    /// Runs every block, showing each observer its block from the year `watched` on.
    pub(super) fn run<O: Observer>(&self, multiplier: f64, watched: usize, observers: &mut [O]) -> Result<Shortfalls> {
        let run = Run::new(*self, multiplier, watched);
        // A user's functions, and whether a year has a catch target at all, depend on every replicate.
        let together = self.rule.is_some() || self.weigh.is_some() || self.belief.is_some();
        if together || self.management.adjusted.contains(&true) || self.stock.spawning != Spawning::BEFORE_RECRUITS {
            run.year_by_year(observers)?;
        } else {
            run.block_by_block(observers)?;
        }
        Ok(run.shortfalls.into_inner().unwrap_or_default())
    }

    fn course(&self, start: usize, watched: usize) -> Vec<(usize, bool)> {
        let shape = &self.stock.shape;
        let steady = |&year: &usize| !self.stock.given[year] && !self.management.has_target[year];
        let first = (shape.initial + 1).max(shape.random_from + 1).max(shape.advice_from);
        let length = (first..shape.years).rev().take_while(steady).count();
        let repeats = if length == 0 { 0 } else { self.extra_years.div_ceil(length) };
        let years = |pass: usize| if pass == 0 { start } else { shape.years - length }..shape.years;
        (0..=repeats).flat_map(|pass| years(pass).map(move |year| (year, pass == repeats && year >= watched))).collect()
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
            course: scenario.course(start, watched),
            targeted: adjusted || scenario.belief.is_some() || management.has_target.contains(&true),
            rates: Vec::new(),
            rates_of_year: vec![None; shape.years],
            shortfalls: Mutex::new(Shortfalls { overfished: none.clone(), missed: none.clone(), held: none }),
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
                for (step, &(year, _)) in self.course.iter().enumerate() {
                    block.open(year);
                    block.spawn();
                    block.fish(None);
                    self.start_target(block);
                    if self.scenario.management.has_target[year] {
                        block.take_target();
                    }
                    self.close(block, step, self.scenario.management.has_target[year], observer);
                }
                self.scenario.control.check()
            },
        )
    }

    fn year_by_year<O: Observer>(&'a self, observers: &mut [O]) -> Result<()> {
        let (scenario, shape) = (&self.scenario, &self.scenario.stock.shape);
        let blocks = &mut (0..observers.len()).map(|index| Block::new(self, index)).collect::<Vec<Block>>()[..];
        let mut histories: Vec<History> = blocks.iter().map(|_| History::default()).collect();
        let weigher = scenario.weigh.map(Weigher::new);
        if scenario.belief.is_some() {
            scenario.control.plan(shape.years.saturating_sub(shape.advice_from) * shape.replicates);
        }
        for (step, &(year, _)) in self.course.iter().enumerate() {
            scenario.control.check()?;
            each(blocks, |block| block.open(year));
            weigher.iter().try_for_each(|weigher| weigher.weigh_survivors(blocks))?;
            each(blocks, Block::spawn);
            weigher.iter().try_for_each(|weigher| weigher.weigh_recruits(blocks))?;
            self.settle(blocks, weigher.as_ref(), |blocks| {
                let rule = scenario.rule.filter(|_| year >= shape.advice_from);
                let factors = rule.map(|rule| ask(rule, shape.year_name(year), blocks)).transpose()?;
                each(blocks, |block| block.fish(factors.as_ref().map(|factors| factors[block.index])));
                Ok(())
            })?;
            if self.targeted {
                blocks
                    .par_iter_mut()
                    .zip(&mut histories)
                    .try_for_each(|(block, history)| self.set_target(block, history))?;
            }
            let has_target =
                year >= shape.initial && blocks.iter().any(|block| block.quota.target.iter().any(|&q| q > 0.0));
            if has_target || scenario.stock.spawning.time > 0.0 {
                // Without a target, F stays as it is, and this mends only what a step in the rule has left unsettled.
                self.settle(blocks, weigher.as_ref(), |blocks| {
                    if has_target {
                        blocks.par_iter_mut().for_each(Block::take_target);
                    }
                    Ok(())
                })?;
            }
            blocks.par_iter_mut().zip(&mut histories).zip(&mut *observers).for_each(|((block, history), observer)| {
                if scenario.belief.is_some() {
                    history.note_fishing(block);
                }
                self.close(block, step, has_target, observer);
            });
        }
        weigher.iter().try_for_each(Weigher::end)
    }

    /// Sets F by `fish`; and repeats that, with the recruits, until the spawning biomass that they were set from is
    /// the one that they lead to.
    fn settle(
        &self,
        blocks: &mut [Block],
        weigher: Option<&Weigher>,
        fish: impl Fn(&mut [Block]) -> Result<()>,
    ) -> Result<()> {
        let feeds_back = self.scenario.stock.spawning != Spawning::BEFORE_RECRUITS;
        let mut roots = vec![Roots::default(); if feeds_back { blocks.len() } else { 0 }];
        fish(blocks)?;
        for _ in 0..MOST_TRIALS {
            let searches = blocks.par_iter_mut().zip(&mut roots).with_min_len(8);
            if !searches.map(|(block, roots)| block.revise_spawners(roots)).reduce(|| false, |a, b| a | b) {
                break;
            }
            weigher.iter().try_for_each(|weigher| weigher.weigh_recruits(blocks))?;
            fish(blocks)?;
        }
        Ok(())
    }

    fn start_target(&self, block: &mut Block) {
        if self.targeted {
            if block.year == self.start {
                block.quota = Quota::default();
            }
            if block.year >= self.scenario.stock.shape.initial {
                block.start_target();
            }
        }
    }

    /// The year's catch: the one that is given or forecast, after carry-over and the limits on change.
    fn set_target(&self, block: &mut Block, history: &mut History) -> Result<()> {
        self.start_target(block);
        if let Some(belief) = self.scenario.belief {
            history.note_stock(block);
            belief.set_target(block, history)?;
        }
        if self.scenario.management.adjusted[block.year] {
            block.adjust_target();
        }
        Ok(())
    }

    fn close(&self, block: &mut Block, step: usize, has_target: bool, observer: &mut impl Observer) {
        let (year, watched) = self.course[step];
        if has_target && let Ok(mut shortfalls) = self.shortfalls.lock() {
            shortfalls.overfished[year] += block.quota.overfished;
            shortfalls.missed[year] += block.quota.missed;
            shortfalls.held[year] += block.quota.held;
        }
        let next = self.course.get(step + 1).map(|next| next.0);
        let limited_next = next.is_some_and(|next| self.scenario.management.adjusted[next]);
        if watched || limited_next {
            block.reveal();
        }
        if limited_next {
            block.quota.last_catch = block.catch();
        }
        if watched {
            observer.observe(block);
        }
        if year >= self.scenario.stock.shape.initial {
            block.survive();
        }
        if next.is_some_and(|next| next <= year) {
            block.pass_on();
        }
    }
}

fn each<'a>(blocks: &mut [Block<'a>], step: impl Fn(&mut Block<'a>) + Sync + Send) {
    blocks.par_iter_mut().with_min_len(8).for_each(step);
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
