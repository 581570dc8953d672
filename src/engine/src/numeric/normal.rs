//! The standard normal distribution.

pub fn cdf(z: f64) -> f64 {
    0.5 * libm::erfc(-z * std::f64::consts::FRAC_1_SQRT_2)
}

/// Wichura (1988), Algorithm AS 241: the percentage points of the normal distribution. Infinite at 0 and 1.
#[allow(clippy::excessive_precision, reason = "the coefficients stand as published")]
#[rustfmt::skip]
pub fn quantile(p: f64) -> f64 {
    const CENTRE: [[f64; 8]; 2] = [
        [2509.0809287301226727, 33430.575583588128105, 67265.770927008700853, 45921.953931549871457,
         13731.693765509461125, 1971.5909503065514427, 133.14166789178437745, 3.387132872796366608],
        [5226.495278852854561, 28729.085735721942674, 39307.89580009271061, 21213.794301586595867,
         5394.1960214247511077, 687.1870074920579083, 42.313330701600911252, 1.0],
    ];
    const TAIL: [[f64; 8]; 2] = [
        [7.7454501427834140764e-4, 0.0227238449892691845833, 0.24178072517745061177, 1.27045825245236838258,
         3.64784832476320460504, 5.7694972214606914055, 4.6303378461565452959, 1.42343711074968357734],
        [1.05075007164441684324e-9, 5.475938084995344946e-4, 0.0151986665636164571966, 0.14810397642748007459,
         0.68976733498510000455, 1.6763848301838038494, 2.05319162663775882187, 1.0],
    ];
    const FAR_TAIL: [[f64; 8]; 2] = [
        [2.01033439929228813265e-7, 2.71155556874348757815e-5, 0.0012426609473880784386, 0.026532189526576123093,
         0.29656057182850489123, 1.7848265399172913358, 5.4637849111641143699, 6.6579046435011037772],
        [2.04426310338993978564e-15, 1.4215117583164458887e-7, 1.8463183175100546818e-5, 7.868691311456132591e-4,
         0.0148753612908506148525, 0.13692988092273580531, 0.59983220655588793769, 1.0],
    ];
    let polynomial = |coefficients: &[f64; 8], x: f64| coefficients[1..].iter().fold(coefficients[0], |sum, c| sum * x + c);
    let q = p - 0.5;
    if q.abs() <= 0.425 {
        let r = 0.180625 - q * q;
        return q * polynomial(&CENTRE[0], r) / polynomial(&CENTRE[1], r);
    }
    let r = (-p.min(1.0 - p).ln()).sqrt();
    if r.is_infinite() {
        return r.copysign(q);
    }
    let (part, r) = if r <= 5.0 { (&TAIL, r - 1.6) } else { (&FAR_TAIL, r - 5.0) };
    (polynomial(&part[0], r) / polynomial(&part[1], r)).copysign(q)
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
        assert!((quantile(1e-20) + 9.262_340_089_798_408).abs() < 1e-14);
        assert_eq!([quantile(0.0), quantile(1.0)], [f64::NEG_INFINITY, f64::INFINITY]);
    }
}
