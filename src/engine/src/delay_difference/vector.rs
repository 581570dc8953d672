//! Operations on vectors, in a fixed order so that every instruction set gives the same bits.

#[inline(always)]
pub fn dot(a: &[f64], b: &[f64]) -> f64 {
    let ((a_chunks, a_rest), (b_chunks, b_rest)) = (a.as_chunks::<8>(), b[..a.len()].as_chunks::<8>());
    let mut parts = [0.0; 8];
    for (a, b) in a_chunks.iter().zip(b_chunks) {
        for i in 0..8 {
            parts[i] += a[i] * b[i];
        }
    }
    let rest: f64 = a_rest.iter().zip(b_rest).map(|(a, b)| a * b).sum();
    let half: [f64; 4] = std::array::from_fn(|i| parts[i] + parts[i + 4]);
    (half[0] + half[2]) + (half[1] + half[3]) + rest
}

/// `sum += weight * values`, over the length of `values`.
#[inline(always)]
pub fn add_scaled(sum: &mut [f64], weight: f64, values: &[f64]) {
    sum[..values.len()].iter_mut().zip(values).for_each(|(sum, value)| *sum += weight * value);
}

/// Zeros, with a one at `place`.
pub fn unit(size: usize, place: usize) -> Vec<f64> {
    (0..size).map(|i| f64::from(i == place)).collect()
}
