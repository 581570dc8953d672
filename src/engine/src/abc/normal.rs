//! The standard normal distribution.

use crate::numeric::scalar::root;

pub fn cdf(z: f64) -> f64 {
    0.5 * libm::erfc(-z * std::f64::consts::FRAC_1_SQRT_2)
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
        let table = [(-6.0, 9.86587645037698e-10), (-2.0, 0.02275013194817921), (1.0, 0.8413447460685429)];
        for (z, p) in table {
            assert!((cdf(z) / p - 1.0).abs() < 1e-13, "cdf({z})");
            assert!((quantile(p) - z).abs() < 1e-13, "quantile({p})");
        }
        assert_eq!([quantile(0.0), quantile(1.0)], [f64::NEG_INFINITY, f64::INFINITY]);
    }
}
