//! The Cholesky factor of a matrix whose rows begin at different distances from the diagonal.

use std::ops::Range;

use super::panels::{HEIGHT, Panel};
use crate::delay_difference::vector::{add_scaled, dot, unit};

/// The lower triangle of a symmetric matrix, or after [`factor`](Self::factor) its factor `L`.
#[derive(Debug, Clone)]
pub struct Banded {
    /// The entries left of the diagonal, row after row.
    below: Vec<f64>,
    /// Where each row begins in `below`, and where the last ends.
    offsets: Vec<usize>,
    diagonal: Vec<f64>,
}

impl Banded {
    /// Zeros. `widths` counts each row's entries left of the diagonal.
    pub fn new(widths: impl Iterator<Item = usize>) -> Self {
        let mut offsets = vec![0];
        widths.for_each(|width| offsets.push(offsets[offsets.len() - 1] + width));
        let size = offsets.len() - 1;
        Self { below: vec![0.0; offsets[size]], offsets, diagonal: vec![0.0; size] }
    }

    /// Adds to the entry at `(row, column)`, with `column <= row`.
    pub fn add(&mut self, row: usize, column: usize, value: f64) {
        if row == column {
            self.diagonal[row] += value;
        } else {
            self.below[self.offsets[row + 1] - (row - column)] += value;
        }
    }

    #[inline(always)]
    fn row(&self, i: usize) -> &[f64] {
        &self.below[self.offsets[i]..self.offsets[i + 1]]
    }

    pub fn diagonal(&self) -> &[f64] {
        &self.diagonal
    }

    /// A pivot that rounding has spoilt is raised: any factor with a positive diagonal gives a valid sampler.
    pub fn factor(mut self) -> Self {
        for i in 0..self.diagonal.len() {
            let mut row = self.row(i).to_vec();
            let first = i - row.len();
            for k in 0..row.len() {
                let above = self.row(first + k);
                let shared = k.min(above.len());
                row[k] = (row[k] - dot(&row[k - shared..k], &above[above.len() - shared..])) / self.diagonal[first + k];
            }
            self.diagonal[i] = (self.diagonal[i] - dot(&row, &row)).max(1e-12 * self.diagonal[i]).sqrt();
            self.below[self.offsets[i]..self.offsets[i + 1]].copy_from_slice(&row);
        }
        self
    }

    /// The entry of the factor at any place.
    fn at(&self, row: usize, column: usize) -> f64 {
        match row.checked_sub(column) {
            Some(0) => self.diagonal[row],
            Some(gap) if gap <= self.row(row).len() => self.below[self.offsets[row + 1] - gap],
            _ => 0.0,
        }
    }

    pub fn solver(&self) -> Solver {
        let size = self.diagonal.len();
        let width = (0..size).map(|i| self.row(i).len()).max().unwrap_or(0);
        let blocks = || (0..size).step_by(HEIGHT).map(|top| top..size.min(top + HEIGHT));
        let down = |rows: Range<usize>| {
            substitute(rows.clone(), rows.start.saturating_sub(width)..rows.end, |i, j| self.at(i, j))
        };
        let up = |rows: Range<usize>| {
            substitute(rows.clone().rev(), rows.start..size.min(rows.end + width), |i, j| self.at(j, i))
        };
        Solver { down: blocks().map(down).collect(), up: blocks().map(up).collect() }
    }

    /// Replaces `x` by `L' x`.
    pub fn multiply_transposed(&self, x: &mut [f64]) {
        for (i, pivot) in self.diagonal.iter().enumerate() {
            let (row, value) = (self.row(i), x[i]);
            x[i] = value * pivot;
            add_scaled(&mut x[i - row.len()..i], value, row);
        }
    }
}

/// Solves a block of rows of a triangular matrix, in the order given, once and for all. The panel gives the block's
/// unknowns from its right-hand sides and the unknowns already found, as they lie side by side in `columns`.
fn substitute(rows: impl Iterator<Item = usize>, columns: Range<usize>, entry: impl Fn(usize, usize) -> f64) -> Panel {
    let unit = |j: usize| unit(columns.len(), j - columns.start);
    let mut unknowns: Vec<Vec<f64>> = columns.clone().map(unit).collect();
    let (mut top, mut count) = (usize::MAX, 0);
    for i in rows {
        let mut row: Vec<f64> = unit(i);
        for j in columns.clone().filter(|&j| j != i && entry(i, j) != 0.0) {
            add_scaled(&mut row, -entry(i, j), &unknowns[j - columns.start]);
        }
        unknowns[i - columns.start] = row.iter().map(|weight| weight / entry(i, i)).collect();
        (top, count) = (top.min(i), count + 1);
    }
    Panel::new(count, columns.clone(), |i, j| unknowns[top + i - columns.start][j - columns.start])
}

/// Solves with a banded factor a panel at a time. Row by row, each unknown would have to wait for the last.
#[derive(Debug, Clone)]
pub struct Solver {
    down: Vec<Panel>,
    up: Vec<Panel>,
}

#[inline(always)]
fn solve_block(block: usize, panel: &Panel, x: &mut [f64]) {
    let unknowns = panel.times(x);
    x[block * HEIGHT..].iter_mut().zip(&unknowns).for_each(|(x, unknown)| *x = *unknown);
}

impl Solver {
    /// Replaces `x` by `inverse(L) x`.
    #[inline(always)]
    pub fn solve(&self, x: &mut [f64]) {
        for (block, panel) in self.down.iter().enumerate() {
            solve_block(block, panel, x);
        }
    }

    /// Replaces `x` by `inverse(L') x`.
    #[inline(always)]
    pub fn solve_transposed(&self, x: &mut [f64]) {
        for (block, panel) in self.up.iter().enumerate().rev() {
            solve_block(block, panel, x);
        }
    }
}
