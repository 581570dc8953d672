//! Results as R objects.

use extendr_api::prelude::*;

/// A double vector in which NaN has become `NA`.
pub fn numbers(values: &[f64]) -> Robj {
    let values: Vec<f64> = values.iter().map(|&x| if x.is_nan() { f64::na() } else { x }).collect();
    values.into()
}
