//! Small symmetric matrices, of the size of the parameter vector.

use std::ops::{Index, IndexMut};

#[derive(Debug, Clone, Default, PartialEq)]
pub struct Square {
    size: usize,
    values: Vec<f64>,
}

/// The lower Cholesky factor of a [`Square`].
#[derive(Debug, Clone, Default)]
pub struct Cholesky(Square);

pub fn inner(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

impl Index<usize> for Square {
    type Output = [f64];

    fn index(&self, row: usize) -> &[f64] {
        &self.values[row * self.size..][..self.size]
    }
}

impl IndexMut<usize> for Square {
    fn index_mut(&mut self, row: usize) -> &mut [f64] {
        &mut self.values[row * self.size..][..self.size]
    }
}

impl Square {
    pub fn from_fn(size: usize, mut entry: impl FnMut(usize, usize) -> f64) -> Self {
        Self { size, values: (0..size * size).map(|i| entry(i / size, i % size)).collect() }
    }

    pub fn filled(size: usize, value: f64) -> Self {
        Self { size, values: vec![value; size * size] }
    }

    pub fn size(&self) -> usize {
        self.size
    }

    pub fn values(&self) -> &[f64] {
        &self.values
    }

    /// `a' M b`.
    pub fn form(&self, a: &[f64], b: &[f64]) -> f64 {
        (0..self.size).map(|i| a[i] * inner(&self[i], b)).sum()
    }

    /// Adds `scale * x x'`.
    pub fn add_outer(&mut self, x: &[f64], scale: f64) {
        for (i, &left) in x.iter().enumerate() {
            self[i].iter_mut().zip(x).for_each(|(entry, right)| *entry += scale * left * right);
        }
    }

    pub fn cholesky(&self) -> Option<Cholesky> {
        let mut factor = Cholesky::default();
        factor.factor(self, 0.0).then_some(factor)
    }

    /// The inverse, by Gauss-Jordan elimination with pivoting, so that the matrix may be indefinite.
    /// That of a singular matrix is not finite.
    pub fn inverse(&self) -> Self {
        let n = self.size;
        let (mut left, mut right) = (self.clone(), Self::from_fn(n, |i, j| f64::from(i == j)));
        for k in 0..n {
            let best = (k..n).max_by(|&i, &j| left[i][k].abs().total_cmp(&left[j][k].abs())).unwrap_or(k);
            let multiples: Vec<f64> = (0..n).map(|i| left[if i == best { k } else { i }][k]).collect();
            let pivot = left[best][k];
            for side in [&mut left, &mut right] {
                for j in 0..n {
                    side.values.swap(k * n + j, best * n + j);
                    let scaled = side[k][j] / pivot;
                    (0..n).for_each(|i| side[i][j] = if i == k { scaled } else { side[i][j] - multiples[i] * scaled });
                }
            }
        }
        Self::from_fn(n, |i, j| (right[i][j] + right[j][i]) / 2.0)
    }
}

impl Cholesky {
    /// Factors `matrix` plus `shift` on the diagonal; false unless that is positive definite.
    pub fn factor(&mut self, matrix: &Square, shift: f64) -> bool {
        let lower = &mut self.0;
        lower.size = matrix.size;
        lower.values.resize(matrix.values.len(), 0.0);
        for i in 0..matrix.size {
            for j in 0..i {
                lower[i][j] = (matrix[i][j] - inner(&lower[i][..j], &lower[j][..j])) / lower[j][j];
            }
            let square = matrix[i][i] + shift - inner(&lower[i][..i], &lower[i][..i]);
            if !(square > 0.0 && square.is_finite()) {
                return false;
            }
            lower[i][i] = square.sqrt();
        }
        true
    }

    /// Multiplies `x` by the inverse of the factor.
    pub fn forward(&self, x: &mut [f64]) {
        for i in 0..x.len() {
            x[i] = (x[i] - inner(&self.0[i][..i], &x[..i])) / self.0[i][i];
        }
    }

    /// Multiplies `x` by the inverse of the matrix.
    pub fn solve(&self, x: &mut [f64]) {
        self.forward(x);
        for i in (0..x.len()).rev() {
            let (earlier, rest) = x.split_at_mut(i);
            rest[0] /= self.0[i][i];
            earlier.iter_mut().zip(&self.0[i]).for_each(|(x, entry)| *x -= entry * rest[0]);
        }
    }

    /// Turns independent standard normals into a draw whose covariance is the matrix.
    pub fn correlate(&self, x: &mut [f64]) {
        for i in (0..x.len()).rev() {
            x[i] = inner(&self.0[i][..=i], x);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_inverse_of_an_indefinite_matrix_needs_its_pivoting() {
        let matrix = Square::from_fn(3, |i, j| [[0.0, 2.0, 1.0], [2.0, 1.0, 4.0], [1.0, 4.0, -3.0]][i][j]);
        let inverse = matrix.inverse();
        for (i, j) in (0..9).map(|k| (k / 3, k % 3)) {
            assert!((inner(&matrix[i], &inverse[j]) - f64::from(i == j)).abs() < 1e-14);
        }
        assert!(matrix.cholesky().is_none());
    }

    #[test]
    fn a_cholesky_solve_agrees_with_the_inverse() {
        let matrix = Square::from_fn(4, |i, j| 1.0 / (1 + i + j) as f64);
        let mut x = [1.0, 0.0, 0.0, 0.0];
        matrix.cholesky().unwrap().solve(&mut x);
        for (got, (exact, inverted)) in x.iter().zip([16.0, -120.0, 240.0, -140.0].iter().zip(&matrix.inverse()[0])) {
            assert!((got - exact).abs() < 1e-9 && (inverted - exact).abs() < 1e-9);
        }
    }
}
