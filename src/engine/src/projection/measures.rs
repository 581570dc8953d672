//! The long table and the performance measures of a run that kept its replicates.

use std::ops::Range;

use rayon::prelude::*;

use super::Shape;
use crate::numeric::stats::{mean, median, quantiles, sd, sum_of};

/// The arrays of a run, each with every replicate.
pub struct Paths<'a> {
    pub shape: Shape,
    /// Numbers, catch and F by age.
    pub by_age: [&'a [f64]; 3],
    /// Before the year's recruits arrive, and with them.
    pub ssb: &'a [f64],
    pub ssb_with_recruits: &'a [f64],
    pub catch: &'a [f64],
    pub biomass: &'a [f64],
    pub catchable: &'a [f64],
    pub factor: &'a [f64],
    pub f_ratio: &'a [f64],
}

pub const LONG_STATISTICS: usize = 10;
const YEARLY_MEASURES: usize = 11;
const PERIOD_MEASURES: usize = 15;

impl Paths<'_> {
    /// Fills `values` with ten statistics, each by year and replicate: spawning biomass, catch, biomass,
    /// catchable biomass, the rule's factor, the change and the ratio of the youngest age's F from the year
    /// before the rule, recruits, harvest rate, and the F ratio.
    pub fn long_table(&self, values: &mut [f64]) {
        let ([numbers, _, f], ages) = (self.by_age, self.shape.ages);
        let base = f[self.shape.advice_from.clamp(1, self.shape.years) * ages - ages];
        values.par_chunks_mut(self.ssb.len()).enumerate().for_each(|(statistic, values)| {
            let mut fill =
                |value: &dyn Fn(usize) -> f64| values.iter_mut().enumerate().for_each(|(i, slot)| *slot = value(i));
            match statistic {
                0..5 => values.copy_from_slice(
                    [self.ssb_with_recruits, self.catch, self.biomass, self.catchable, self.factor][statistic],
                ),
                5 => fill(&|i| f[i * ages] / base - 1.0),
                6 => fill(&|i| f[i * ages] / base),
                7 => fill(&|i| numbers[i * ages]),
                8 => fill(&|i| self.catch[i] / self.catchable[i]),
                _ => values.copy_from_slice(self.f_ratio),
            }
        });
    }

    /// Measures over the replicates, for each year from the initial one; the year varies fastest, then the
    /// quantity. The quantities are those by age, then spawning biomass, catch and biomass. The measures are the
    /// 5, 10, 95 and 90% points, CV, mean, median, and the share above each of the four `levels`.
    pub fn yearly_measures(&self, levels: [f64; 4]) -> Vec<f64> {
        let shape = &self.shape;
        let quantities = 3 * shape.ages + 3;
        let one_year = |year: usize| -> Vec<[f64; YEARLY_MEASURES]> {
            let by_age = self.by_age.iter().flat_map(|array| {
                (0..shape.ages).map(move |age| (&array[year * shape.ages + age..], shape.ages * shape.years))
            });
            let totals = [self.ssb, self.catch, self.biomass].map(|array| (&array[year..], shape.years));
            let measure = |(array, stride): (&[f64], usize)| {
                let mut values: Vec<f64> = array.iter().step_by(stride).copied().collect();
                let (centre, spread) = (mean(&values), sd(&values));
                let [a, b, c, d] = levels.map(|level| sum_of(&values, |x| f64::from(x > level)) / values.len() as f64);
                let [lowest, low, middle, high, highest] = quantiles(&mut values, [0.05, 0.1, 0.5, 0.9, 0.95]);
                [lowest, low, highest, high, spread / centre, centre, middle, a, b, c, d]
            };
            by_age.chain(totals).map(measure).collect()
        };
        let years: Vec<_> = (shape.initial..shape.years).into_par_iter().map(one_year).collect();
        let cells = (0..YEARLY_MEASURES).flat_map(|measure| (0..quantities).map(move |quantity| (measure, quantity)));
        cells.flat_map(|(measure, quantity)| years.iter().map(move |year| year[quantity][measure])).collect()
    }

    /// Measures within each replicate over each period, averaged over the replicates; spawning biomass,
    /// biomass and catch vary fastest, then the period. NaN for a period that runs past the last year.
    pub fn period_measures(&self, periods: &[Range<usize>], levels: [f64; 4]) -> Vec<f64> {
        let cases: Vec<(&Range<usize>, &[f64])> = periods
            .iter()
            .flat_map(|period| [self.ssb, self.biomass, self.catch].map(|array| (period, array)))
            .collect();
        let average = |&(period, array): &(&Range<usize>, &[f64])| {
            let (mut sums, mut counts) = ([0.0; PERIOD_MEASURES], [0.0; PERIOD_MEASURES]);
            let mut scratch = Vec::new();
            for path in array.chunks(self.shape.years).filter_map(|replicate| replicate.get(period.clone())) {
                for (k, value) in
                    within_path(path, levels, &mut scratch).into_iter().enumerate().filter(|(_, value)| !value.is_nan())
                {
                    sums[k] += value;
                    counts[k] += 1.0;
                }
            }
            std::array::from_fn(|k| sums[k] / counts[k])
        };
        let averages: Vec<[f64; PERIOD_MEASURES]> = cases.par_iter().map(average).collect();
        (0..PERIOD_MEASURES).flat_map(|measure| averages.iter().map(move |case| case[measure])).collect()
    }
}

/// CV, mean and median; the mean and median size of the yearly changes; the mean of the falls; the greatest
/// fall, and the least change; least and greatest value; and whether the path is ever below the target, the
/// limit, half of the year before, the ban level and the least level.
fn within_path(path: &[f64], [target, limit, ban, least]: [f64; 4], scratch: &mut Vec<f64>) -> [f64; PERIOD_MEASURES] {
    let changes = || path.windows(2).map(|pair| (pair[1] - pair[0]) / pair[0]).filter(|change| change.is_finite());
    let mut summary = |values: &mut dyn Iterator<Item = f64>| {
        scratch.clear();
        scratch.extend(values);
        (mean(scratch), median(scratch))
    };
    let (centre, middle) = summary(&mut path.iter().copied());
    let (mean_size, median_size) = summary(&mut changes().map(f64::abs));
    let (falls, count) =
        changes().filter(|&change| change <= 0.0).fold((0.0, 0.0), |(sum, count), change| (sum + change, count + 1.0));
    let worst = changes().fold(f64::NAN, f64::min);
    let (low, high) = (path.iter().copied().fold(f64::NAN, f64::min), path.iter().copied().fold(f64::NAN, f64::max));
    let below = |level: f64| f64::from(low < level);
    let fall = if worst > 0.0 { 0.0 } else { worst };
    [
        sd(path) / centre,
        centre,
        middle,
        mean_size,
        median_size,
        falls / count,
        fall,
        worst,
        low,
        high,
        below(target),
        below(limit),
        f64::from(worst < -0.5),
        below(ban),
        below(least),
    ]
}

/// The mean over replicates of each of the `cells` of an array, and the sample sd.
pub fn cell_moments(array: &[f64], cells: usize) -> (Vec<f64>, Vec<f64>) {
    let count = (array.len() / cells) as f64;
    // Sums about the first replicate, so that what all share comes out exactly.
    let (mut sums, mut squares) = (vec![0.0; cells], vec![0.0; cells]);
    for replicate in array.chunks(cells) {
        for (((sum, square), value), first) in sums.iter_mut().zip(&mut squares).zip(replicate).zip(array) {
            *sum += value - first;
            *square += (value - first) * (value - first);
        }
    }
    let spread =
        sums.iter().zip(&squares).map(|(sum, square)| ((square - sum * sum / count) / (count - 1.0)).sqrt()).collect();
    (sums.iter().zip(array).map(|(sum, first)| first + sum / count).collect(), spread)
}
