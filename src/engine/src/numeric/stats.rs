//! Summaries of a sample, defined as in R.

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

/// R's default (type 7) quantiles at ascending `probabilities`. Reorders `values`.
/// All are NaN if the sample is empty or holds a NaN.
pub fn quantiles<const N: usize>(values: &mut [f64], probabilities: [f64; N]) -> [f64; N] {
    let mut result = [f64::NAN; N];
    if !values.is_empty() && !values.iter().fold(false, |any, x| any | x.is_nan()) {
        if values.iter().fold(true, |all, &x| all & (x == values[0])) {
            return [values[0]; N];
        }
        let places = probabilities.map(|p| p * (values.len() - 1) as f64);
        select(values, 0, &places, &mut result);
    }
    result
}

/// Finds the middle place first, so that the others are sought in ever smaller parts. `values`
/// holds the order statistics from `offset` on, and the one after the last place.
fn select(values: &mut [f64], offset: usize, places: &[f64], result: &mut [f64]) {
    if places.is_empty() {
        return;
    }
    let middle = places.len() / 2;
    let rank = places[middle] as usize - offset;
    let order = |a: &f64, b: &f64| {
        if a < b {
            std::cmp::Ordering::Less
        } else if a > b {
            std::cmp::Ordering::Greater
        } else {
            std::cmp::Ordering::Equal
        }
    };
    let (_, &mut below, above) = values.select_nth_unstable_by(rank, order);
    result[middle] = below;
    if !above.is_empty() {
        let next = *above.select_nth_unstable_by(0, order).1;
        let share = places[middle].fract();
        if share > 0.0 && next != below {
            result[middle] = (1.0 - share) * below + share * next;
        }
    }
    let end = (rank + 2).min(values.len());
    select(&mut values[..end], offset, &places[..middle], &mut result[..middle]);
    // The left search may have moved the two order statistics that the parts share.
    if places.get(middle + 1).is_some() {
        let start = if (places[middle + 1] as usize - offset) < end { 0 } else { end };
        select(&mut values[start..], offset + start, &places[middle + 1..], &mut result[middle + 1..]);
    }
}

/// Reorders `values`.
pub fn median(values: &mut [f64]) -> f64 {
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
            let got = quantiles(&mut values, probabilities);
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
        assert!(geomean(&[2.0, 0.0]).is_nan() && median(&mut [1.0, f64::NAN]).is_nan());
    }
}
