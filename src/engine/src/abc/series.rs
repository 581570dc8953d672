//! Summaries of a yearly series. Each skips the years without a value, and is NaN if too few remain.

pub fn known(series: &[f64]) -> impl DoubleEndedIterator<Item = f64> + Clone {
    series.iter().copied().filter(|value| !value.is_nan())
}

/// The last `years` of a series, or all of it.
pub fn recent(series: &[f64], years: usize) -> &[f64] {
    &series[series.len().saturating_sub(years)..]
}

pub fn latest(series: &[f64]) -> f64 {
    known(series).next_back().unwrap_or(f64::NAN)
}

/// The least and the greatest value.
pub fn range(series: &[f64]) -> (f64, f64) {
    known(series).fold((f64::NAN, f64::NAN), |(low, high), value| (value.min(low), value.max(high)))
}

/// The mean, rounded once. An empirical level counts ties between means, so they must not depend
/// on the order of their terms.
pub fn mean(series: &[f64]) -> f64 {
    let (sum, lost) = known(series).fold((0.0, 0.0), |(sum, lost), value| {
        let next = sum + value;
        let taken = next - sum;
        (next, lost + (sum - (next - taken)) + (value - taken))
    });
    let count = known(series).count() as f64;
    let rough = sum / count;
    rough + (rough.mul_add(-count, sum) + lost) / count
}

/// The least-squares change per year.
pub fn slope(series: &[f64]) -> f64 {
    let years: Vec<f64> = (0..series.len()).filter(|&i| !series[i].is_nan()).map(|i| i as f64).collect();
    let (middle, level) = (mean(&years), mean(series));
    let products = years.iter().zip(known(series)).map(|(year, value)| (year - middle) * (value - level));
    products.sum::<f64>() / years.iter().map(|year| (year - middle).powi(2)).sum::<f64>()
}

/// The average annual variation (AAV): the mean change between neighbours, over their mean.
pub fn variation(series: &[f64]) -> f64 {
    mean(&series.windows(2).map(|pair| 2.0 * (pair[1] - pair[0]).abs() / (pair[0] + pair[1])).collect::<Vec<f64>>())
}

#[cfg(test)]
mod tests {
    use super::*;

    const GAP: f64 = f64::NAN;

    #[test]
    fn gaps_keep_their_place_in_time() {
        let series = [9.0, 1.0, GAP, 5.0, 7.0, GAP];
        assert_eq!((latest(&series), range(&series), mean(&series)), (7.0, (1.0, 9.0), 5.5));
        assert!((slope(recent(&series, 5)) - 2.0).abs() < 1e-14);
        assert!(slope(&[GAP, 1.0]).is_nan() && mean(&[GAP]).is_nan() && latest(&[]).is_nan());
    }

    #[test]
    fn variation_skips_gaps_and_pairs_of_zeros() {
        assert_eq!(variation(&[1.0, 3.0, GAP, 0.0, 0.0, 4.0]), 1.5);
    }

    #[test]
    fn a_mean_does_not_depend_on_order() {
        assert_eq!(mean(&[0.1, 0.2, 0.3]), mean(&[0.3, 0.2, 0.1]));
        assert_eq!(mean(&[0.1; 3]), 0.1);
    }
}
