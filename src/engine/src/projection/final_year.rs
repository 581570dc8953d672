//! The last year of a run, which stands for the equilibrium.

use rayon::prelude::*;

use super::Scenario;
use super::block::Block;
use super::field::Lanes;
use super::record::{ByAge, Yearly};
use super::run::Observer;
use crate::Result;
use crate::numeric::stats::{geomean, mean, quantiles, sd};

/// Places in a row of [`FinalYear::statistics`].
pub const MEAN_SSB: usize = 6;
pub const MULTIPLIER: usize = 30;

/// Keeps what `read` makes of the last year.
struct Keep<'a, F> {
    read: &'a F,
    kept: Vec<Lanes>,
}

impl<F: Fn(&Block) -> Vec<Lanes> + Sync> Observer for Keep<'_, F> {
    fn observe(&mut self, block: &Block) {
        self.kept = (self.read)(block);
    }
}

/// Each is by age, then by replicate.
#[derive(Debug, Clone)]
pub struct FinalYear {
    pub numbers: Vec<Vec<f64>>,
    pub f: Vec<Vec<f64>>,
    pub catch: Vec<Vec<f64>>,
    pub weight: Vec<Vec<f64>>,
    pub catch_weight: Vec<Vec<f64>>,
    /// Maturity times survival to the time of spawning.
    pub spawning_share: Vec<Vec<f64>>,
}

impl Scenario<'_> {
    /// For each thing that `read` gives, its value in every replicate.
    fn last_year(&self, multiplier: f64, read: impl Fn(&Block) -> Vec<Lanes> + Sync) -> Result<Vec<Vec<f64>>> {
        let shape = &self.stock.shape;
        let mut parts: Vec<Keep<_>> = (0..shape.blocks()).map(|_| Keep { read: &read, kept: Vec::new() }).collect();
        self.run(multiplier, shape.years - 1, &mut parts)?;
        let joined = |k: usize| {
            let mut values = Vec::with_capacity(parts.len() * super::WIDTH);
            parts.iter().for_each(|part| values.extend_from_slice(&part.kept[k][..]));
            values.truncate(shape.replicates);
            values
        };
        Ok((0..parts[0].kept.len()).map(joined).collect())
    }

    /// One quantity of the last year, in every replicate.
    pub fn final_values(&self, multiplier: f64, quantity: Yearly) -> Result<Vec<f64>> {
        Ok(self.last_year(multiplier, |block| vec![block.yearly(quantity)])?.remove(0))
    }

    pub fn final_year(&self, multiplier: f64) -> Result<FinalYear> {
        let ages = self.stock.shape.ages;
        let wanted = [ByAge::Numbers, ByAge::F, ByAge::Catch, ByAge::Weight, ByAge::CatchWeight, ByAge::SpawningShare];
        let read = |block: &Block| {
            wanted.iter().flat_map(|&quantity| (0..ages).map(move |age| block.by_age(quantity, age))).collect()
        };
        let mut rows = self.last_year(multiplier, read)?.into_iter();
        let [numbers, f, catch, weight, catch_weight, spawning_share] =
            wanted.map(|_| rows.by_ref().take(ages).collect());
        Ok(FinalYear { numbers, f, catch, weight, catch_weight, spawning_share })
    }

    /// The [`statistics`](FinalYear::statistics) at each multiplier, one row after another.
    pub fn statistics(&self, multipliers: &[f64]) -> Result<Vec<Vec<f64>>> {
        self.control.plan(multipliers.len());
        let row = |&x: &f64| self.control.tick().and_then(|()| Ok(self.final_year(x)?.statistics(x)));
        multipliers.par_iter().map(row).collect()
    }
}

/// The samples that have been described. Many come twice, as the biomass and the spawners of a mature age do.
#[derive(Default)]
struct Described<'a>(Vec<(&'a [f64], [f64; 6])>);

impl<'a> Described<'a> {
    /// Mean, sd, geometric mean, median, and the 10% and 90% points.
    fn of(&mut self, values: &'a [f64]) -> [f64; 6] {
        if let Some(known) = self.0.iter().find(|known| known.0 == values) {
            return known.1;
        }
        let [low, median, high] = quantiles(values, [0.1, 0.5, 0.9]);
        let description = [mean(values), sd(values), geomean(values), median, low, high];
        self.0.push((values, description));
        description
    }
}

impl FinalYear {
    /// One row of statistics over the replicates:
    ///
    /// 1. for catch, spawning biomass, biomass, catchable biomass and recruits, the six of [`Described::of`];
    /// 2. the multiplier twice; catch over catchable biomass by mean, median and geometric mean; and the CV
    ///    of catch, spawning biomass, biomass and recruits;
    /// 3. mean F by age;
    /// 4. for biomass, catchable biomass, catch and spawning biomass: the mean by age, then the median, the
    ///    geometric mean and the 10% and 90% points.
    pub fn statistics(&self, multiplier: f64) -> Vec<f64> {
        let times = |a: &[Vec<f64>], b: &[Vec<f64>]| -> Vec<Vec<f64>> {
            a.iter().zip(b).map(|(a, b)| a.iter().zip(b).map(|(a, b)| a * b).collect()).collect()
        };
        let (biomass, catchable) = (times(&self.numbers, &self.weight), times(&self.numbers, &self.catch_weight));
        let spawners = times(&biomass, &self.spawning_share);
        let total = |by_age: &[Vec<f64>]| {
            let mut sum = vec![0.0; by_age[0].len()];
            by_age.iter().for_each(|row| sum.iter_mut().zip(row).for_each(|(sum, x)| *sum += x));
            sum
        };
        let sums = [&self.catch[..], &spawners, &biomass, &catchable, &self.numbers[..1]].map(total);
        let mut described = Described::default();
        let totals = sums.each_ref().map(|values| described.of(values));
        let mut row = totals.concat();
        row.extend([multiplier; 2]);
        row.extend([0, 3, 2].map(|statistic| totals[0][statistic] / totals[3][statistic]));
        row.extend([0, 1, 2, 4].map(|quantity| totals[quantity][1] / totals[quantity][0]));
        row.extend(self.f.iter().map(|f| mean(f)));
        for by_age in [&biomass, &catchable, &self.catch, &spawners] {
            let by_age: Vec<[f64; 6]> = by_age.iter().map(|values| described.of(values)).collect();
            row.extend([0, 3, 2, 4, 5].iter().flat_map(|&statistic| by_age.iter().map(move |age| age[statistic])));
        }
        row
    }
}
