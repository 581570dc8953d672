//! Products of small matrices and vectors, which are most of the cost of the whitening.
//!
//! Rows are kept in panels whose sums fit in vector registers. The products have single precision, which is four
//! times as fast. They only choose the point at which the density is taken, and move that by 1e-7 of its spread.

use std::ops::Range;

use faer::MatRef;

pub const HEIGHT: usize = 32;

#[derive(Debug, Clone, Copy)]
#[repr(align(64))]
struct Column([f32; HEIGHT]);

/// Up to [`HEIGHT`] rows of a matrix, without the columns at either end that hold only zeros.
#[derive(Debug, Clone)]
pub struct Panel {
    first: usize,
    columns: Vec<Column>,
}

impl Panel {
    /// `entry` takes the row within the panel and the column in the matrix.
    pub fn new(rows: usize, columns: Range<usize>, entry: impl Fn(usize, usize) -> f64) -> Self {
        let used = |&j: &usize| (0..rows).any(|i| entry(i, j) != 0.0);
        let first = columns.clone().find(used).unwrap_or(columns.start);
        let end = columns.rev().find(used).map_or(first, |last| last + 1);
        let column = |j| Column(std::array::from_fn(|i| if i < rows { entry(i, j) as f32 } else { 0.0 }));
        Self { first, columns: (first..end).map(column).collect() }
    }

    #[inline(always)]
    pub fn times(&self, x: &[f64]) -> [f64; HEIGHT] {
        let add = |sums: &mut [f32; HEIGHT], column: &Column, x: f64| {
            for (sum, entry) in sums.iter_mut().zip(&column.0) {
                *sum += x as f32 * entry;
            }
        };
        // Two running sums, so that one addition need not wait for the last.
        let (mut even, mut odd) = ([0.0; HEIGHT], [0.0; HEIGHT]);
        let x = &x[self.first..][..self.columns.len()];
        let ((column_pairs, last_column), (pairs, last)) = (self.columns.as_chunks::<2>(), x.as_chunks::<2>());
        for (columns, x) in column_pairs.iter().zip(pairs) {
            add(&mut even, &columns[0], x[0]);
            add(&mut odd, &columns[1], x[1]);
        }
        if let ([column], &[x]) = (last_column, last) {
            add(&mut even, column, x);
        }
        let mut sums = [0.0; HEIGHT];
        for i in 0..HEIGHT {
            sums[i] = f64::from(even[i] + odd[i]);
        }
        sums
    }
}

/// A matrix that can be applied from either side.
#[derive(Debug, Clone)]
pub struct Matrix {
    panels: Vec<Panel>,
    transposed: Vec<Panel>,
}

#[inline(always)]
fn add_product(panels: &[Panel], x: &[f64], sum: &mut [f64]) {
    for (panel, sum) in panels.iter().zip(sum.chunks_mut(HEIGHT)) {
        sum.iter_mut().zip(&panel.times(x)).for_each(|(sum, term)| *sum += term);
    }
}

impl Matrix {
    pub fn new(matrix: MatRef<f64>) -> Self {
        let cut = |of: MatRef<f64>| {
            let panel = |top: usize| Panel::new(HEIGHT.min(of.nrows() - top), 0..of.ncols(), |i, j| of[(top + i, j)]);
            (0..of.nrows()).step_by(HEIGHT).map(panel).collect()
        };
        Self { panels: cut(matrix), transposed: cut(matrix.transpose()) }
    }

    /// `sum += A x`
    #[inline(always)]
    pub fn add_product(&self, x: &[f64], sum: &mut [f64]) {
        add_product(&self.panels, x, sum);
    }

    /// `sum += A' x`
    #[inline(always)]
    pub fn add_projection(&self, x: &[f64], sum: &mut [f64]) {
        add_product(&self.transposed, x, sum);
    }

    /// Writes `A' x`.
    #[inline(always)]
    pub fn project(&self, x: &[f64], result: &mut [f64]) {
        result.fill(0.0);
        self.add_projection(x, result);
    }
}
