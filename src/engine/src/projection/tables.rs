//! Yearly means and probabilities of a run that keeps no replicate.

use super::block::Block;
use super::record::Yearly;
use super::run::Observer;
use super::{Scenario, Shortfalls};
use crate::Result;
use crate::numeric::stats::{mean, sum_of};

/// A count, a mean, and the sum of squared deviations from it.
#[derive(Debug, Clone, Copy, Default)]
pub struct Moments {
    count: f64,
    pub mean: f64,
    squares: f64,
}

impl Moments {
    fn of(values: &[f64]) -> Self {
        let mean = mean(values);
        Self { count: values.len() as f64, mean, squares: sum_of(values, |x| (x - mean) * (x - mean)) }
    }

    fn join(self, other: Self) -> Self {
        let (count, gap) = (self.count + other.count, other.mean - self.mean);
        Self {
            count,
            mean: self.mean + gap * other.count / count,
            squares: self.squares + other.squares + gap * gap * self.count * other.count / count,
        }
    }

    /// The Monte Carlo standard error of the mean.
    pub fn standard_error(&self) -> f64 {
        (self.squares / (self.count - 1.0) / self.count).sqrt()
    }
}

struct Tally<'a> {
    levels: &'a [f64],
    moments: Vec<Moments>,
}

impl Observer for Tally<'_> {
    fn observe(&mut self, block: &Block) {
        let [ssb, catch, biomass] =
            [Yearly::SsbWithRecruits, Yearly::Catch, Yearly::Biomass].map(|quantity| block.yearly(quantity));
        let above = self.levels.iter().map(|&level| ssb.map(|ssb| f64::from(ssb > level)));
        self.moments.extend(
            [ssb.0, catch.0, biomass.0].into_iter().chain(above).map(|values| Moments::of(&values[..block.width()])),
        );
    }
}

impl Scenario<'_> {
    /// For each year from `first` on: spawning biomass, catch, biomass, and whether spawning biomass is
    /// above each of the `levels`. Blocks are joined in order, so the sums do not depend on the threads.
    pub fn yearly_moments(&self, multiplier: f64, first: usize, levels: &[f64]) -> Result<(Vec<Moments>, Shortfalls)> {
        let mut tallies: Vec<Tally> =
            (0..self.stock.shape.blocks()).map(|_| Tally { levels, moments: Vec::new() }).collect();
        let shortfalls = self.run(multiplier, first, &mut tallies)?;
        let join =
            |all: Vec<Moments>, more: Vec<Moments>| all.iter().zip(more).map(|(all, more)| all.join(more)).collect();
        Ok((tallies.into_iter().map(|tally| tally.moments).reduce(join).unwrap_or_default(), shortfalls))
    }
}
