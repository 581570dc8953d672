//! The standard normal distribution.

use crate::numeric::scalar::root;

/// Marsaglia's (2004) series near the centre, and Laplace's continued fraction in the tails.
pub fn cdf(z: f64) -> f64 {
    let density = (-0.5 * z * z).exp() / std::f64::consts::TAU.sqrt();
    if z.abs() < 2.0 {
        return 0.5 + density * z * (1..30).rev().fold(1.0, |sum, i| 1.0 + sum * z * z / f64::from(2 * i + 1));
    }
    let tail = density / (1..150).rev().fold(z.abs(), |rest, i| z.abs() + f64::from(i) / rest);
    if z < 0.0 { tail } else { 1.0 - tail }
}

/// Infinite at 0 and 1.
pub fn quantile(p: f64) -> f64 {
    match p {
        0.0 => f64::NEG_INFINITY,
        0.5 => 0.0,
        _ if p > 0.5 => -quantile(1.0 - p),
        _ => root(|z| (cdf(z) / p).ln(), -38.0, 1.0, 1e-15).unwrap_or(f64::NAN),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn matches_tabulated_values() {
        let table = [(-6.0, 9.865876450376981e-10), (-2.0, 0.022750131948179207), (1.0, 0.8413447460685429)];
        for (z, p) in table {
            assert!((cdf(z) / p - 1.0).abs() < 1e-14, "cdf({z})");
            assert!((quantile(p) - z).abs() < 1e-13, "quantile({p})");
        }
        assert!((cdf(-2.0 + 1e-15) - cdf(-2.0)).abs() < 1e-15);
        assert_eq!([quantile(0.0), quantile(1.0)], [f64::NEG_INFINITY, f64::INFINITY]);
    }
}
