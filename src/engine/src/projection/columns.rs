//! Arrays over replicates, held as one column for each cell (a year, or an age in a year).
//!
//! Most cells of a projection are the same in every replicate: the whole past, the biology, the rule. Such a cell is
//! one number, and only the others take a number for each replicate.

use rayon::prelude::*;

/// One cell in every replicate.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Column<'a, T = f64> {
    Shared(T),
    Each(&'a [T]),
}

impl<T: Copy> Column<'_, T> {
    #[inline]
    pub fn at(&self, replicate: usize) -> T {
        match self {
            Self::Shared(value) => *value,
            Self::Each(values) => values[replicate],
        }
    }

    /// The values of `replicates` replicates. A shared value is repeated in `scratch`.
    pub fn values<'b>(&'b self, replicates: usize, scratch: &'b mut Vec<T>) -> &'b [T] {
        match self {
            Self::Shared(value) => {
                scratch.clear();
                scratch.resize(replicates, *value);
                scratch
            }
            Self::Each(values) => values,
        }
    }
}

impl<'a> Column<'a> {
    /// Shared, if the `values` are all the same to the bit.
    pub fn of(values: &'a [f64]) -> Self {
        if values.chunks(64).all(|part| all_are(part, values[0])) {
            Self::Shared(values[0])
        } else {
            Self::Each(values)
        }
    }
}

/// Whether every value has the bits of `one`.
#[inline]
pub(super) fn all_are(values: &[f64], one: f64) -> bool {
    values.iter().fold(0, |differs, value| differs | (value.to_bits() ^ one.to_bits())) == 0
}

/// The order of an array as R holds it: the cells of one replicate after another, for one layer after another.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Layout {
    pub cells: usize,
    pub replicates: usize,
}

impl Layout {
    /// Fills `out` with the elements from `start` on of the array that has these `columns`.
    pub fn read<T: Copy>(self, columns: &[Column<T>], mut start: usize, mut out: &mut [T]) {
        let Self { cells, replicates } = self;
        while !out.is_empty() {
            let (layer, replicate, cell) = (start / cells / replicates, start / cells % replicates, start % cells);
            let columns = &columns[layer * cells..][..cells];
            let whole = if cell == 0 { (out.len() / cells).min(replicates - replicate) } else { 0 };
            let (part, rest) = out.split_at_mut(if whole > 0 { whole * cells } else { out.len().min(cells - cell) });
            if whole > 1 {
                write_replicates(columns, replicate, part);
            } else {
                part.iter_mut().zip(&columns[cell..]).for_each(|(slot, column)| *slot = column.at(replicate));
            }
            (start, out) = (start + part.len(), rest);
        }
    }
}

/// Writes the cells of one replicate after another, from the replicate `first` on, until `out` is full.
fn write_replicates<T: Copy>(columns: &[Column<T>], first: usize, out: &mut [T]) {
    // A few replicates at a time, so that both the columns and the output are used a cache line at a time.
    const TILE: usize = 32;
    let cells = columns.len();
    if let [Column::Shared(value)] = columns {
        return out.fill(*value);
    }
    for (tile, out) in out.chunks_mut(TILE * cells).enumerate() {
        for (cell, column) in columns.iter().enumerate() {
            let slots = out[cell..].iter_mut().step_by(cells);
            match column {
                Column::Shared(value) => slots.for_each(|slot| *slot = *value),
                Column::Each(values) => {
                    slots.zip(&values[first + tile * TILE..]).for_each(|(slot, value)| *slot = *value);
                }
            }
        }
    }
}

/// An array of cells by replicates, in either form.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Source<'a> {
    /// As R holds it: the cells of one replicate after another. A single replicate stands for all.
    Plain(&'a [f64]),
    Columns(&'a [Column<'a>]),
}

impl<'a> From<&'a Vec<f64>> for Source<'a> {
    fn from(values: &'a Vec<f64>) -> Self {
        Self::Plain(values)
    }
}

impl<'a> Source<'a> {
    pub fn fits(&self, cells: usize, replicates: usize) -> bool {
        let whole = |column: &Column| !matches!(column, Column::Each(values) if values.len() != replicates);
        match self {
            Self::Plain(values) => values.len() == cells || values.len() == cells * replicates,
            Self::Columns(columns) => columns.len() == cells && columns.iter().all(whole),
        }
    }

    /// Replicates past the last start again from the first.
    #[inline]
    pub fn at(&self, cells: usize, cell: usize, replicate: usize) -> f64 {
        match self {
            Self::Plain(values) => values[(replicate * cells + cell) % values.len()],
            Self::Columns(columns) => match columns[cell] {
                Column::Shared(value) => value,
                Column::Each(values) => values[replicate % values.len()],
            },
        }
    }

    /// Fills `out` with a cell's values, from the replicate `first` on.
    pub fn read(&self, cells: usize, cell: usize, first: usize, out: &mut [f64]) {
        match self {
            Self::Plain(values) if values.len() == cells => out.fill(values[cell]),
            Self::Plain(values) => {
                out.iter_mut().zip(values[first * cells + cell..].iter().step_by(cells)).for_each(|(out, x)| *out = *x);
            }
            Self::Columns(columns) => match columns[cell] {
                Column::Shared(value) => out.fill(value),
                Column::Each(values) => out.copy_from_slice(&values[first..][..out.len()]),
            },
        }
    }

    /// The number of replicates that it holds apart.
    pub fn held(&self, cells: usize) -> usize {
        let length = |column: &Column| if let Column::Each(values) = column { Some(values.len()) } else { None };
        match self {
            Self::Plain(values) => values.len() / cells,
            Self::Columns(columns) => columns.iter().find_map(length).unwrap_or(1),
        }
    }

    /// For each of the first `wanted` cells, whether the replicates differ in it.
    pub fn varying(&self, cells: usize, wanted: usize) -> Vec<bool> {
        match self {
            Self::Plain(values) => {
                let mut differs = vec![0u64; wanted];
                for replicate in values.chunks(cells).skip(1) {
                    for ((differs, value), first) in differs.iter_mut().zip(replicate).zip(*values) {
                        *differs |= value.to_bits() ^ first.to_bits();
                    }
                }
                differs.into_iter().map(|differs| differs != 0).collect()
            }
            Self::Columns(columns) => {
                columns[..wanted].iter().map(|column| matches!(column, Column::Each(_))).collect()
            }
        }
    }

    /// A column for each cell. Those that are `varying` are copied to `store`, which must have room for the
    /// `replicates` of each.
    pub fn copy_columns<'b>(&self, varying: &[bool], replicates: usize, store: &'b mut [f64]) -> Vec<Column<'b>> {
        // Neighbouring cells go together, since a plain array has them in one cache line.
        const GROUP: usize = 8;
        let cells = varying.len();
        let copied: Vec<usize> = (0..cells).filter(|&cell| varying[cell]).collect();
        store.par_chunks_mut(GROUP * replicates).zip(copied.par_chunks(GROUP)).for_each(|(store, group)| {
            for first in (0..replicates).step_by(256) {
                for (column, &cell) in store.chunks_mut(replicates).zip(group) {
                    self.read(cells, cell, first, &mut column[first..replicates.min(first + 256)]);
                }
            }
        });
        let mut stored = store.chunks(replicates);
        let column = |cell: usize| match varying[cell].then(|| stored.next()).flatten() {
            Some(values) => Column::Each(values),
            None => Column::Shared(self.at(cells, cell, 0)),
        };
        (0..cells).map(column).collect()
    }
}

/// The mean over the replicates of each column, and the sample sd.
pub fn moments(columns: &[Column], replicates: usize) -> (Vec<f64>, Vec<f64>) {
    // Each sum waits for its last term, so several columns are summed side by side.
    const SIDE_BY_SIDE: usize = 4;
    let count = replicates as f64;
    let of_group = |group: &[Column]| -> Vec<(f64, f64)> {
        let each = |k: usize| if let Some(Column::Each(values)) = group.get(k) { Some(*values) } else { None };
        let (mut sums, mut squares) = ([0.0; SIDE_BY_SIDE], [0.0; SIDE_BY_SIDE]);
        if let Some(any) = (0..SIDE_BY_SIDE).find_map(each) {
            let values: [&[f64]; SIDE_BY_SIDE] = std::array::from_fn(|k| &each(k).unwrap_or(any)[..replicates]);
            for replicate in 0..replicates {
                for k in 0..SIDE_BY_SIDE {
                    // Sums about the first replicate lose little to rounding.
                    let step = values[k][replicate] - values[k][0];
                    (sums[k], squares[k]) = (sums[k] + step, squares[k] + step * step);
                }
            }
        }
        let of_column = |(k, column): (usize, &Column)| {
            let none = if column.at(0).is_finite() { 0.0 } else { f64::NAN };
            let (sum, square) = if each(k).is_some() { (sums[k], squares[k]) } else { (none, none) };
            (column.at(0) + sum / count, ((square - sum * sum / count) / (count - 1.0)).sqrt())
        };
        group.iter().enumerate().map(of_column).collect()
    };
    columns.par_chunks(SIDE_BY_SIDE).with_min_len(4).flat_map_iter(of_group).unzip()
}

#[cfg(test)]
mod tests {
    use rand::Rng;

    use super::*;
    use crate::numeric::stats::{mean, sd};
    use crate::numeric::stream::replicate_stream;

    /// An array in which about half of the cells vary.
    fn random_array(cells: usize, replicates: usize) -> Vec<f64> {
        let mut rng = replicate_stream(cells as u64, replicates as u64);
        let shared: Vec<Option<f64>> = (0..cells).map(|_| rng.random::<bool>().then(|| rng.random())).collect();
        (0..cells * replicates).map(|i| shared[i % cells].unwrap_or_else(|| rng.random())).collect()
    }

    #[test]
    fn an_array_comes_back_from_its_columns_at_every_size() {
        for (cells, replicates) in [1, 3, 8, 21].into_iter().flat_map(|c| [1, 2, 32, 33, 700].map(|r| (c, r))) {
            let plain = random_array(cells, replicates);
            let source = Source::from(&plain);
            let varying = source.varying(cells, cells);
            let mut store = vec![0.0; replicates * varying.iter().filter(|&&varies| varies).count()];
            let columns = source.copy_columns(&varying, replicates, &mut store);
            assert!(Source::Columns(&columns).fits(cells, replicates));
            let (two_layers, length) = (columns.repeat(2), plain.len());
            for (start, count) in [(0, 2 * length), (length / 3, length), (length - 1, 2)] {
                let mut back = vec![0.0; count];
                Layout { cells, replicates }.read(&two_layers, start, &mut back);
                assert_eq!(back, plain.repeat(2)[start..][..count]);
            }
            let (means, spreads) = moments(&columns, replicates);
            for cell in 0..cells {
                let values: Vec<f64> = plain[cell..].iter().step_by(cells).copied().collect();
                assert_eq!(Column::of(&values), columns[cell]);
                assert!((means[cell] - mean(&values)).abs() < 1e-13);
                assert!(replicates == 1 || (spreads[cell] - sd(&values)).abs() < 1e-13);
            }
        }
    }
}
