//! Catch advice as it is really set: from a two-year forecast, made under the manager's belief about
//! recruitment. Each replicate and year gets a small projection of its own.

use rayon::prelude::*;

use super::block::{Block, LEAST_RECRUITS};
use super::field::{Lanes, WIDTH};
use super::residuals::{Past, Process};
use super::run::Observer;
use super::scenario::{CATCH_WEIGHT, MATURITY, WEIGHT};
use super::{Management, ManagementInput, Recruitment, Rule, Scenario, Shape, Source, Spawning, Stock, StockInput};
use crate::Result;
use crate::numeric::fishing::{CatchEquation, control_rule};

/// Arrays are as in the belief's own projection; a forecast with more replicates than they have reuses them in turn.
#[derive(Clone)]
pub struct Belief<'a> {
    pub process: Process,
    /// The replicates of each forecast.
    pub replicates: usize,
    /// The length of the belief's year axis, which starts with the true one.
    pub years: usize,
    pub f: Source<'a>,
    /// By year; 0 where recruits are not given.
    pub recruits: Source<'a>,
    pub intercept: Source<'a>,
    pub management: ManagementInput<'a>,
    pub rule: Option<Rule<'a>>,
    pub equation: CatchEquation,
    pub spawning: Spawning,
    pub plus_group: bool,
    /// Whether the forecast knows that last year's catch was its target, and not last year's F.
    pub exact_target: bool,
    /// A beta that replaces the belief's in some years.
    pub beta: Option<(f64, &'a [usize])>,
}

/// What a block's forecasts can know of its past, by year.
#[derive(Default)]
pub(super) struct History {
    /// Numbers, weight, catch weight, maturity and F, each by age.
    by_age: Vec<[Vec<Lanes>; 5]>,
    ssb: Vec<Lanes>,
    target: Vec<Lanes>,
}

const NUMBERS: usize = 3;
const FISHING: usize = 4;
/// For the arrays of a forecast in which the belief has no say.
const NOTHING: Source = Source::Plain(&[0.0]);

impl History {
    /// Notes the stock of the year as it now stands.
    pub fn note_stock(&mut self, block: &Block) {
        self.by_age.truncate(block.year);
        self.ssb.truncate(block.year);
        let biology = |which: usize| (0..block.n.len()).map(|age| *block.biology(which, age)).collect();
        self.by_age.push([biology(WEIGHT), biology(CATCH_WEIGHT), biology(MATURITY), block.n.clone(), Vec::new()]);
        self.ssb.push(*block.ssb(0));
    }

    pub fn note_fishing(&mut self, block: &mut Block) {
        if block.stock().spawning != Spawning::BEFORE_RECRUITS {
            self.note_stock(block);
        }
        block.reveal();
        self.by_age[block.year][FISHING] = block.f.clone();
        self.target.push(block.quota.target);
    }
}

/// The sums over a block's replicates of catch, recruits and spawning biomass.
#[derive(Clone, Default)]
struct Sums([f64; 3]);

impl Observer for Sums {
    fn observe(&mut self, block: &Block) {
        self.0 = [&block.catch(), &block.n[0], block.ssb(0)].map(|lanes| lanes[..block.width()].iter().sum());
    }
}

/// The years of a forecast, from `start` to the year of the advice.
struct Window<'a> {
    belief: &'a Belief<'a>,
    block: &'a Block<'a>,
    history: &'a History,
    lane: usize,
    start: usize,
}

impl Belief<'_> {
    /// Sets the block's target to each replicate's forecast catch, from the first year of advice on.
    pub(super) fn set_target(&self, block: &mut Block, history: &History) -> Result<()> {
        block.reveal();
        if block.year < block.stock().shape.advice_from {
            block.quota.forecast[3] = block.catch();
            return Ok(());
        }
        let lags = self.management.lag;
        let lag = (0..lags.held(self.years)).map(|i| lags.at(self.years, block.year, i)).fold(0.0, f64::max);
        let start = block.year.saturating_sub((lag as usize).max(block.stock().shape.recruit_age + 1).max(2));
        let one = |lane: usize| {
            let window = Window { belief: self, block, history, lane, start };
            block.run.scenario.control.tick()?;
            let [catch, recruits, ssb] = window.forecast()?;
            Ok([catch, recruits, ssb, window.believed_catch()?])
        };
        let forecasts: Vec<[f64; 4]> = (0..block.width()).into_par_iter().map(one).collect::<Result<_>>()?;
        let [catch, recruits, ssb, believed] =
            std::array::from_fn(|k| Lanes::from_fn(|i| forecasts[i.min(forecasts.len() - 1)][k]));
        block.quota.forecast = [recruits, ssb, block.catch(), believed];
        block.quota.target = catch;
        Ok(())
    }

    fn beta(&self, year: usize, believed: f64) -> f64 {
        self.beta.filter(|(_, years)| years.contains(&year)).map_or(believed, |(beta, _)| beta)
    }
}

impl Window<'_> {
    /// An array over the window with `rows` rows a year. `value` gets the year, the row and the belief's own
    /// value there. It has one replicate unless the belief's replicates differ.
    fn array(&self, believed: Source, rows: usize, value: impl Fn(usize, usize, f64) -> f64) -> Vec<f64> {
        let size = rows * self.belief.years;
        let count = if believed.held(size) > 1 { self.belief.replicates } else { 1 };
        let cells = || self.start * rows..(self.block.year + 1) * rows;
        let one = |replicate: usize| cells().map(move |cell| (cell, believed.at(size, cell, replicate)));
        (0..count).flat_map(one).map(|(cell, believed)| value(cell / rows, cell % rows, believed)).collect()
    }

    fn truth(&self, which: usize, year: usize, age: usize) -> f64 {
        self.history.by_age[year][which][age][self.lane]
    }

    /// The mean catch, recruits and spawning biomass of the year of the advice.
    fn forecast(&self) -> Result<[f64; 3]> {
        let (belief, now, truth) = (self.belief, self.block.year, self.block.stock());
        let (ages, last) = (truth.shape.ages, now - self.start);
        let shape = Shape {
            years: last + 1,
            replicates: belief.replicates,
            first_year: truth.shape.year_name(self.start),
            initial: last - 2,
            random_from: last - 1,
            advice_from: last,
            ..truth.shape
        };
        let given = self.array(belief.recruits, 1, |_, _, recruits| recruits);
        let known = |i: usize, age: usize| match (self.start + i % shape.years, age) {
            (year, _) if year + 2 <= now => self.truth(NUMBERS, year, age),
            (_, 0) => given[i],
            _ => 0.0,
        };
        let numbers: Vec<f64> = (0..given.len() * ages).map(|cell| known(cell / ages, cell % ages)).collect();
        let biology = [WEIGHT, CATCH_WEIGHT, MATURITY]
            .map(|which| self.array(NOTHING, ages, |year, age, _| self.truth(which, year, age)));
        let m = self.array(NOTHING, ages, |year, age, _| truth.m.at(self.block.index, year, age)[self.lane]);
        let f = self.array(
            belief.f,
            ages,
            |year, age, believed| if year < now { self.truth(FISHING, year, age) } else { believed },
        );
        let stock = Stock::new(
            shape,
            &StockInput {
                numbers: Source::Plain(&numbers),
                biology: biology.each_ref().map(Source::from),
                density: [None; 3],
                own_weights: [false; 2],
                m: Source::Plain(&m),
                f: Source::Plain(&f),
                oldest: truth.oldest,
                plus_group: belief.plus_group,
                equation: belief.equation,
                spawning: belief.spawning,
            },
        )?;
        let (recruitment, management) = (self.recruitment(&stock)?, self.management(&shape)?);
        let control = self.block.run.scenario.control;
        let scenario = Scenario { rule: belief.rule, ..Scenario::new(&stock, &recruitment, &management, control) };
        let mut sums = vec![Sums::default(); shape.blocks()];
        scenario.run(1.0, last, &mut sums)?;
        Ok(std::array::from_fn(|k| sums.iter().map(|sums| sums.0[k]).sum::<f64>() / shape.replicates as f64))
    }

    fn recruitment(&self, stock: &Stock) -> Result<Recruitment> {
        let (now, truth) = (self.block.year, &self.block.stock().shape);
        let forecasts_before = (now - truth.advice_from) * truth.replicates + self.block.index * WIDTH + self.lane;
        let process =
            Process { seed: self.belief.process.seed + 1 + forecasts_before as i64, ..self.belief.process.clone() };
        let known: Vec<usize> = (0..now - 1).collect();
        let ssb: Vec<f64> = known.iter().map(|&year| self.history.ssb[year][self.lane]).collect();
        let intercept = &self.block.run.scenario.recruitment.intercept;
        let added = |year: usize| intercept.at(self.block.index, year, 0)[self.lane];
        let wild = |&year: &usize| (self.truth(NUMBERS, year, 0) - added(year)).max(LEAST_RECRUITS);
        let recruits: Vec<f64> = known.iter().map(wild).collect();
        let past = Past { ssb: &ssb, recruits: &recruits, pool: &known };
        let draws =
            process.draw(&past, self.belief.replicates, self.start..now + 1, self.block.run.scenario.control)?.0;
        let believed = self.array(self.belief.intercept, 1, |_, _, added| added);
        Recruitment::new(stock, &process.input(&draws, Source::Plain(&believed)))
    }

    fn management(&self, shape: &Shape) -> Result<Management> {
        let (believed, now) = (&self.belief.management, self.block.year);
        let [limit, ban, lag] =
            [believed.limit, believed.ban, believed.lag].map(|source| self.array(source, 1, |_, _, value| value));
        let beta = self.array(believed.beta, 1, |year, _, beta| self.belief.beta(year, beta));
        let target = self.array(believed.target, 1, |year, _, believed| {
            let known = match now - year {
                0 => self.block.quota.target[self.lane],
                1 if self.belief.exact_target => self.history.target[year][self.lane],
                _ => 0.0,
            };
            if known > 0.0 { known } else { believed }
        });
        let off = vec![f64::NAN; shape.years];
        let [beta, limit, ban, lag, target, off] = [&beta, &limit, &ban, &lag, &target, &off].map(Source::from);
        Management::new(shape, &ManagementInput { beta, limit, ban, lag, target, adjustments: [off; 6], ..*believed })
    }

    /// The catch that the believed F and rule would take from the true stock.
    fn believed_catch(&self) -> Result<f64> {
        let (belief, block, lane) = (self.belief, self.block, self.lane);
        let (stock, year, believed) = (block.stock(), block.year, &belief.management);
        let [limit, ban, beta] = [believed.limit, believed.ban, believed.beta].map(|x| x.at(belief.years, year, 0));
        let arguments = [block.ssb(0)[lane], limit, ban, belief.beta(year, beta)];
        let factor = match belief.rule {
            Some(rule) => rule(stock.shape.year_name(year), arguments.map(|value| vec![value]))?[0],
            None => control_rule(arguments[0], arguments[1], arguments[2], arguments[3]),
        };
        let catch = |age: usize| {
            let f = belief.f.at(stock.shape.ages * belief.years, year * stock.shape.ages + age, 0);
            let caught = stock.equation.caught(factor * f, stock.m.at(block.index, year, age)[lane]);
            block.n[age][lane] * block.biology(CATCH_WEIGHT, age)[lane] * caught
        };
        Ok((0..stock.shape.ages).map(catch).sum())
    }
}
