//! The performance measures of a run that kept its replicates.

use std::ops::Range;

use rayon::prelude::*;

use super::columns::Column;
use super::field::WIDTH;
use super::path_measures::{PATH_MEASURES, within_paths};
use super::{Shape, Source};
use crate::numeric::stats::{mean, quantiles, sd, shares_above};

/// The cells of a run.
pub struct Paths<'a> {
    pub shape: Shape,
    /// Numbers, catch and F by age.
    pub by_age: [&'a [Column<'a>]; 3],
    /// As the rule sees it.
    pub ssb: &'a [Column<'a>],
    pub catch: &'a [Column<'a>],
    pub biomass: &'a [Column<'a>],
}

const YEARLY_MEASURES: usize = 11;

impl Paths<'_> {
    /// Measures over the replicates, for each year from the initial one; the year varies fastest, then the
    /// quantity. The quantities are those by age, then spawning biomass, catch and biomass. The measures are the
    /// 5, 10, 95 and 90% points, CV, mean, median, and the share above each of the four `levels`.
    pub fn yearly_measures(&self, levels: [f64; 4]) -> Vec<f64> {
        let shape = &self.shape;
        let by_age = self.by_age.iter().flat_map(|array| (0..shape.ages).map(move |age| (&array[age..], shape.ages)));
        let quantities = by_age.chain([self.ssb, self.catch, self.biomass].map(|array| (array, 1)));
        let columns: Vec<&Column> =
            quantities.flat_map(|(array, rows)| array.iter().step_by(rows).skip(shape.initial)).collect();
        let measure = |scratch: &mut Vec<f64>, column: &&Column| {
            let values = column.values(shape.replicates, scratch);
            let (centre, spread) = (mean(values), sd(values));
            let [a, b, c, d] = shares_above(values, levels);
            let [lowest, low, middle, high, highest] = quantiles(values, [0.05, 0.1, 0.5, 0.9, 0.95]);
            [lowest, low, highest, high, spread / centre, centre, middle, a, b, c, d]
        };
        let cells: Vec<[f64; YEARLY_MEASURES]> = columns.par_iter().map_init(Vec::new, measure).collect();
        (0..YEARLY_MEASURES).flat_map(|measure| cells.iter().map(move |cell| cell[measure])).collect()
    }

    /// Measures within each replicate over each period, averaged over the replicates; spawning biomass,
    /// biomass and catch vary fastest, then the period. NaN for a period that runs past the last year.
    pub fn period_measures(&self, periods: &[Range<usize>], levels: [f64; 4]) -> Vec<f64> {
        let arrays = [self.ssb, self.biomass, self.catch];
        let cases: Vec<Option<&[Column]>> =
            periods.iter().flat_map(|period| arrays.map(|array| array.get(period.clone()))).collect();
        let average = |years: &[Column]| {
            let (mut sums, mut counts) = ([0.0; PATH_MEASURES], [0.0; PATH_MEASURES]);
            let mut paths = vec![[0.0; WIDTH]; years.len()];
            for first in (0..self.shape.replicates).step_by(WIDTH) {
                let width = WIDTH.min(self.shape.replicates - first);
                for (year, values) in paths.iter_mut().enumerate() {
                    Source::Columns(years).read(years.len(), year, first, &mut values[..width]);
                }
                let measures = within_paths(&mut paths, levels);
                for lane in 0..width {
                    for (k, values) in measures.iter().enumerate() {
                        sums[k] += if values[lane].is_nan() { 0.0 } else { values[lane] };
                        counts[k] += f64::from(!values[lane].is_nan());
                    }
                }
            }
            std::array::from_fn(|k| sums[k] / counts[k])
        };
        let averages: Vec<[f64; PATH_MEASURES]> =
            cases.par_iter().with_max_len(1).map(|years| years.map_or([f64::NAN; PATH_MEASURES], average)).collect();
        (0..PATH_MEASURES).flat_map(|measure| averages.iter().map(move |case| case[measure])).collect()
    }
}
