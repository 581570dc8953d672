//! Measures within the path of a replicate over some years, for a block of replicates at once.

use super::field::WIDTH;

pub const PATH_MEASURES: usize = 15;

/// A value for each replicate of the block.
type Row = [f64; WIDTH];

#[inline(always)]
fn row(value: impl Fn(usize) -> f64) -> Row {
    let mut values = [0.0; WIDTH];
    values.iter_mut().enumerate().for_each(|(i, slot)| *slot = value(i));
    values
}

/// CV, mean and median; the mean and median size of the yearly changes; the mean of the falls; the greatest
/// fall, and the least change; least and greatest value; and whether the path is ever below the target, the
/// limit, half of the year before, the ban level and the least level. A change from zero does not count.
/// `years` is left in another order.
#[multiversion::multiversion(targets("x86_64+avx512f+avx512dq+avx512vl", "x86_64+avx2"))]
pub fn within_paths(years: &mut [Row], levels: [f64; 4]) -> [Row; PATH_MEASURES] {
    let [target, limit, ban, least] = levels;
    let length = [years.len() as f64; WIDTH];
    let total = sums(years, &length, |x, _| x);
    let centre = row(|i| total[i] / length[i]);
    let squares = sums(years, &length, |x, i| (x - centre[i]) * (x - centre[i]));
    let [mut low, mut high, mut worst] = [[f64::NAN; WIDTH]; 3];
    let [mut falls, mut fallen, mut changed, mut unknown] = [[0.0; WIDTH]; 4];
    for values in years.iter() {
        for i in 0..WIDTH {
            (low[i], high[i]) = (low[i].min(values[i]), high[i].max(values[i]));
            unknown[i] += f64::from(values[i].is_nan());
        }
    }
    let mut sizes = vec![[0.0; WIDTH]; years.len() - 1];
    for (pair, sizes) in years.windows(2).zip(&mut sizes) {
        for i in 0..WIDTH {
            let change = (pair[1][i] - pair[0][i]) / pair[0][i];
            let counts = change.abs() < f64::INFINITY;
            sizes[i] = if counts { change.abs() } else { f64::INFINITY };
            changed[i] += f64::from(counts);
            falls[i] += if counts & (change <= 0.0) { change } else { 0.0 };
            fallen[i] += f64::from(counts & (change <= 0.0));
            worst[i] = worst[i].min(if counts { change } else { f64::NAN });
        }
    }
    for i in (0..WIDTH).filter(|&i| changed[i] > 0.0 && changed[i] < length[i] - 1.0) {
        close_gaps(&mut sizes, i);
    }
    let total_size = sums(&sizes, &changed, |x, _| x);
    let (middle, middle_size) = (medians(years, &length), medians(&mut sizes, &changed));
    [
        row(|i| (squares[i] / (length[i] - 1.0)).sqrt() / centre[i]),
        centre,
        row(|i| if unknown[i] > 0.0 { f64::NAN } else { middle[i] }),
        row(|i| total_size[i] / changed[i]),
        middle_size,
        row(|i| falls[i] / fallen[i]),
        row(|i| if worst[i] > 0.0 { 0.0 } else { worst[i] }),
        worst,
        low,
        high,
        row(|i| f64::from(low[i] < target)),
        row(|i| f64::from(low[i] < limit)),
        row(|i| f64::from(worst[i] < -0.5)),
        row(|i| f64::from(low[i] < ban)),
        row(|i| f64::from(low[i] < least)),
    ]
}

/// Moves one replicate's finite values to the first rows, in their order.
fn close_gaps(rows: &mut [Row], lane: usize) {
    let mut kept = 0;
    for k in 0..rows.len() {
        let value = std::mem::replace(&mut rows[k][lane], f64::INFINITY);
        rows[kept][lane] = value;
        kept += usize::from(value.is_finite());
    }
}

/// Each replicate's sum of `term(value, replicate)` over its first `counts` rows, in the order of
/// [`sum_of`](crate::numeric::stats::sum_of).
#[inline(always)]
fn sums(rows: &[Row], counts: &Row, term: impl Fn(f64, usize) -> f64) -> Row {
    let in_parts = row(|i| (counts[i] / 8.0).floor() * 8.0);
    let (mut total, mut rest) = ([0.0; WIDTH], [0.0; WIDTH]);
    for first in 0..if rows.len() < 8 { 0 } else { 8 } {
        let mut part = [0.0; WIDTH];
        for (k, values) in rows.iter().enumerate().skip(first).step_by(8) {
            (0..WIDTH).for_each(|i| part[i] += if (k as f64) < in_parts[i] { term(values[i], i) } else { 0.0 });
        }
        (0..WIDTH).for_each(|i| total[i] += part[i]);
    }
    for (k, values) in rows.iter().enumerate() {
        let counted = |i: usize| (k as f64 >= in_parts[i]) & ((k as f64) < counts[i]);
        (0..WIDTH).for_each(|i| rest[i] += if counted(i) { term(values[i], i) } else { 0.0 });
    }
    row(|i| total[i] + rest[i])
}

/// Each replicate's median of its `counts` least values; NaN of none. It sorts the `rows`.
#[inline(always)]
fn medians(rows: &mut [Row], counts: &Row) -> Row {
    for end in 1..rows.len() {
        for k in (0..end).rev() {
            let [first, second] = &mut rows[k..k + 2] else { unreachable!() };
            for i in 0..WIDTH {
                let (a, b) = (first[i], second[i]);
                (first[i], second[i]) = (if b < a { b } else { a }, if b < a { a } else { b });
            }
        }
    }
    let [mut below, mut above] = [[f64::NAN; WIDTH]; 2];
    for (k, values) in rows.iter().enumerate().take(rows.len() / 2 + 1) {
        for i in 0..WIDTH {
            below[i] = if ((2 * k) as f64) < counts[i] { values[i] } else { below[i] };
            above[i] = if (2 * k) as f64 <= counts[i] { values[i] } else { above[i] };
        }
    }
    row(|i| if below[i] == above[i] { below[i] } else { 0.5 * below[i] + 0.5 * above[i] })
}

#[cfg(test)]
mod tests {
    use rand::Rng;

    use super::*;
    use crate::numeric::stats::{mean, median, sd};
    use crate::numeric::stream::replicate_stream;

    #[test]
    fn each_replicate_has_the_measures_of_its_own_path() {
        for length in 1..30 {
            let mut rng = replicate_stream(2, length);
            // Zeros and ties are common, as with catches under a ban.
            let mut draw = |_| (rng.random::<f64>() * 9.0 - 2.0).round().max(0.0) * 1.1;
            let years: Vec<Row> = (0..length).map(|_| std::array::from_fn(&mut draw)).collect();
            let found = within_paths(&mut years.clone(), [4.0, 2.0, 1.0, 0.0]);
            for lane in 0..WIDTH {
                let path: Vec<f64> = years.iter().map(|values| values[lane]).collect();
                let changes: Vec<f64> =
                    path.windows(2).filter(|pair| pair[0] > 0.0).map(|pair| (pair[1] - pair[0]) / pair[0]).collect();
                let sizes: Vec<f64> = changes.iter().map(|change| change.abs()).collect();
                let (low, worst) = [&path, &changes].map(|x| x.iter().copied().fold(f64::NAN, f64::min)).into();
                let expected = [
                    (0, sd(&path) / mean(&path)),
                    (1, mean(&path)),
                    (2, median(&path)),
                    (3, mean(&sizes)),
                    (4, median(&sizes)),
                    (7, worst),
                    (8, low),
                    (11, f64::from(low < 2.0)),
                    (12, f64::from(worst < -0.5)),
                ];
                for (k, value) in expected {
                    assert!(found[k][lane] == value || (found[k][lane].is_nan() && value.is_nan()), "{k} of {path:?}");
                }
            }
        }
    }
}
