//! Weights at age that a user's function gives from the numbers of the run so far.

use std::sync::atomic::{AtomicUsize, Ordering};

use super::block::Block;
use super::field::{Lanes, WIDTH};
use super::scenario::{CATCH_WEIGHT, WEIGHT};
use crate::Result;

/// What a run asks of the user's functions. Runs go on side by side, so each says which it is.
pub enum WeightQuestion {
    /// The weights (`which` = 0) or catch weights (1) of a year. `numbers`, `weights` as they now stand, and the
    /// answer each hold the ages of one replicate after another.
    Year { run: usize, which: usize, year: usize, numbers: Vec<f64>, weights: Vec<f64> },
    /// The run is over, and its past can be forgotten.
    End { run: usize },
}

pub type Weigh<'a> = &'a (dyn Fn(WeightQuestion) -> Result<Vec<f64>> + Sync);

/// One run's line to the user's functions.
pub(super) struct Weigher<'a> {
    weigh: Weigh<'a>,
    run: usize,
}

impl<'a> Weigher<'a> {
    pub fn new(weigh: Weigh<'a>) -> Self {
        static RUNS: AtomicUsize = AtomicUsize::new(0);
        Self { weigh, run: RUNS.fetch_add(1, Ordering::Relaxed) }
    }

    /// The weights of every age, before the recruits arrive.
    pub fn weigh_survivors(&self, blocks: &mut [Block]) -> Result<()> {
        self.ask(blocks, WEIGHT, blocks[0].n.len())
    }

    /// The weight of the recruits, and then the catch weights of every age.
    pub fn weigh_recruits(&self, blocks: &mut [Block]) -> Result<()> {
        if blocks[0].year >= blocks[0].stock().shape.random_from {
            self.ask(blocks, WEIGHT, 1)?;
        }
        self.ask(blocks, CATCH_WEIGHT, blocks[0].n.len())
    }

    pub fn end(&self) -> Result<()> {
        (self.weigh)(WeightQuestion::End { run: self.run }).map(drop)
    }

    /// Keeps the first `rows` of the answer.
    fn ask(&self, blocks: &mut [Block], which: usize, rows: usize) -> Result<()> {
        let (stock, year) = (blocks[0].stock(), blocks[0].year);
        if !stock.own_weights[which] || year < stock.shape.initial {
            return Ok(());
        }
        let (mut numbers, mut weights) = (Vec::new(), Vec::new());
        for block in blocks.iter() {
            for lane in 0..block.width() {
                numbers.extend(block.n.iter().map(|n| n[lane]));
                weights.extend(block.modelled[which].iter().map(|weight| weight[lane]));
            }
        }
        let answer = (self.weigh)(WeightQuestion::Year { run: self.run, which, year, numbers, weights })?;
        let ages = stock.shape.ages;
        for (block, part) in blocks.iter_mut().zip(answer.chunks(WIDTH * ages)) {
            let last = block.width() - 1;
            for age in 0..rows {
                block.modelled[which][age] = Lanes::from_fn(|i| part[i.min(last) * ages + age]);
            }
        }
        Ok(())
    }
}
