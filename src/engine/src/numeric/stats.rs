//! Summaries of a sample, defined as in R.

use super::selection::order_statistics;

/// Sums `term(x)` in eight interleaved parts. The order is fixed, and the loop vectorises.
#[inline(always)]
pub fn sum_of(values: &[f64], term: impl Fn(f64) -> f64) -> f64 {
    let (chunks, rest) = values.as_chunks::<8>();
    let mut parts = [0.0; 8];
    for chunk in chunks {
        for i in 0..8 {
            parts[i] += term(chunk[i]);
        }
    }
    parts.iter().sum::<f64>() + rest.iter().map(|&x| term(x)).sum::<f64>()
}

pub fn mean(values: &[f64]) -> f64 {
    sum_of(values, |x| x) / values.len() as f64
}

/// The sample standard deviation; NaN for a single value.
pub fn sd(values: &[f64]) -> f64 {
    let centre = mean(values);
    (sum_of(values, |x| (x - centre) * (x - centre)) / (values.len() as f64 - 1.0)).sqrt()
}

/// The geometric mean; NaN unless every value is positive.
#[multiversion::multiversion(targets("x86_64+avx512f+avx512dq+avx512vl", "x86_64+avx2"))]
pub fn geomean(values: &[f64]) -> f64 {
    let log = sum_of(values, super::vector_math::ln) / values.len() as f64;
    if log.is_finite() { log.exp() } else { f64::NAN }
}

/// The share of the values that is above each of the `levels`.
#[multiversion::multiversion(targets("x86_64+avx512f+avx512dq+avx512vl", "x86_64+avx2"))]
pub fn shares_above(values: &[f64], levels: [f64; 4]) -> [f64; 4] {
    let mut counts = [0u64; 4];
    for &value in values {
        (0..4).for_each(|k| counts[k] += u64::from(value > levels[k]));
    }
    counts.map(|count| count as f64 / values.len() as f64)
}

/// R's default (type 7) quantiles at `probabilities`. All are NaN if the sample is empty or holds a NaN.
pub fn quantiles<const N: usize>(values: &[f64], probabilities: [f64; N]) -> [f64; N] {
    let mut found = [f64::NAN; N];
    interpolate(values, &probabilities.map(|p| p * values.len().saturating_sub(1) as f64), &mut found);
    found
}

/// As [`quantiles`] of the values that are not NaN. The places are counted from 1 and then from 0, as in R's
/// `quantile()`, so that they round alike.
pub fn known_quantiles(values: &[f64], probabilities: &[f64]) -> Vec<f64> {
    let known: Vec<f64> = values.iter().copied().filter(|value| !value.is_nan()).collect();
    let places: Vec<f64> =
        probabilities.iter().map(|p| (1.0 + known.len().saturating_sub(1) as f64 * p) - 1.0).collect();
    let mut found = vec![f64::NAN; places.len()];
    interpolate(&known, &places, &mut found);
    found
}

/// Sets `found` to the values at `places` among the sorted values, if those can be sorted.
fn interpolate(values: &[f64], places: &[f64], found: &mut [f64]) {
    let ranks: Vec<usize> = places.iter().flat_map(|&place| [place as usize, place.ceil() as usize]).collect();
    let neighbours = order_statistics(values, &ranks).unwrap_or_default();
    for ((found, place), pair) in found.iter_mut().zip(places).zip(neighbours.chunks(2)) {
        let share = place.fract();
        *found = if pair[0] == pair[1] { pair[0] } else { (1.0 - share) * pair[0] + share * pair[1] };
    }
}

pub fn median(values: &[f64]) -> f64 {
    quantiles(values, [0.5])[0]
}

/// The relative error of a peel against the full fit. Mohn's rho is its mean over the peels.
pub fn peel_error(peeled: f64, full: f64) -> f64 {
    peeled / full - 1.0
}

#[cfg(test)]
mod tests {
    use rand::Rng;

    use super::*;
    use crate::numeric::stream::replicate_stream;

    #[test]
    fn quantiles_match_a_full_sort_at_every_size() {
        let probabilities = [0.0, 0.05, 0.1, 0.5, 0.9, 0.95, 1.0];
        for size in 1..300 {
            let mut rng = replicate_stream(1, size);
            let mut values: Vec<f64> = (0..size).map(|_| (rng.random::<f64>() * 90.0).round()).collect();
            let got = quantiles(&values, probabilities);
            values.sort_by(f64::total_cmp);
            for (p, got) in probabilities.iter().zip(got) {
                let place = p * (size - 1) as f64;
                let (low, high) = (values[place as usize], values[place.ceil() as usize]);
                assert!((got - (low + place.fract() * (high - low))).abs() < 1e-12, "size {size}, p {p}");
            }
        }
    }

    #[test]
    fn moments_have_their_closed_forms() {
        let values: Vec<f64> = (1..=20).map(f64::from).collect();
        assert_eq!(mean(&values), 10.5);
        assert!((sd(&values) - 35f64.sqrt()).abs() < 1e-13);
        assert!((geomean(&[2.0, 8.0]) - 4.0).abs() < 1e-14);
        assert!(geomean(&[2.0, 0.0]).is_nan() && median(&[1.0, f64::NAN]).is_nan());
    }
}
