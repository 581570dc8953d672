//! Input arrays, repacked so that replicates are the contiguous axis.

use std::cell::RefCell;
use std::collections::HashMap;
use std::ops::{Deref, DerefMut, RangeInclusive};
use std::sync::Arc;

use rayon::prelude::*;

use super::{Shape, Source};
use crate::{Error, Result};

/// Replicates in a block. A year of a block fits in the first-level cache.
pub const WIDTH: usize = 64;

/// One value for each replicate of a block. The last block repeats its last replicate to fill up.
#[derive(Debug, Clone, Copy)]
#[repr(align(64))]
pub struct Lanes(pub [f64; WIDTH]);

impl Lanes {
    pub const ZERO: Self = Self([0.0; WIDTH]);

    pub fn from_fn(value: impl FnMut(usize) -> f64) -> Self {
        Self(std::array::from_fn(value))
    }
}

impl Deref for Lanes {
    type Target = [f64; WIDTH];
    fn deref(&self) -> &Self::Target {
        &self.0
    }
}

impl DerefMut for Lanes {
    fn deref_mut(&mut self) -> &mut Self::Target {
        &mut self.0
    }
}

#[derive(Debug, Clone, Copy, PartialEq)]
enum Cell {
    Shared(usize),
    Each(usize),
}

#[derive(Debug, Clone)]
pub struct Field {
    rows: usize,
    cells: Vec<Cell>,
    /// Each distinct shared value once, so that a constant future stays in cache.
    shared: Vec<Lanes>,
    /// The varying cells of one block after another.
    each: Arc<Vec<Lanes>>,
    varying: usize,
}

/// Packs the arrays of one scenario, which have `rows` by `years` cells for each replicate.
#[derive(Clone, Copy)]
pub struct Packer<'a> {
    pub shape: &'a Shape,
    pub rows: usize,
    pub years: usize,
    /// Years before this are not read.
    pub first: usize,
}

impl Packer<'_> {
    /// Every value must lie in `range`.
    pub fn pack(&self, name: &str, source: Source, range: RangeInclusive<f64>) -> Result<Field> {
        self.pack_checked(name, source, &range, false)
    }

    /// As [`pack`](Self::pack) for natural mortality, which may be infinite where it ends the life span.
    pub fn pack_mortality(&self, name: &str, source: Source) -> Result<Field> {
        // A finite stand-in kills as surely, and still gives zero when it is multiplied by a time of zero.
        Ok(self.pack(name, source, 0.0..=f64::INFINITY)?.map(|lanes| lanes.0 = lanes.map(|m| m.min(1e100))))
    }

    /// As [`pack`](Self::pack), but NaN is allowed, and switches an option off.
    pub fn pack_optional(&self, name: &str, source: Source, range: RangeInclusive<f64>) -> Result<Field> {
        self.pack_checked(name, source, &range, true)
    }

    fn pack_checked(&self, name: &str, source: Source, range: &RangeInclusive<f64>, optional: bool) -> Result<Field> {
        let size = self.rows * self.years;
        if !source.fits(size, self.shape.replicates) {
            return Err(Error::Input(format!("`{name}` does not have the size that `make_future_data()` gave it.")));
        }
        let field = self.arrange(source, size);
        let allowed = |x: &f64| range.contains(x) || (optional && x.is_nan());
        let skipped = self.first * self.rows;
        let sound = (skipped..size).all(|cell| allowed(&source.at(size, cell, 0)))
            && field.each.iter().all(|lanes| lanes.iter().fold(true, |all, x| all & allowed(x)));
        let replicates = if sound { 0 } else { self.shape.replicates };
        let mut places = (0..replicates).flat_map(|replicate| (skipped..size).map(move |cell| (cell, replicate)));
        match places.find(|&(cell, replicate)| !allowed(&source.at(size, cell, replicate))) {
            None => Ok(field),
            Some((cell, replicate)) => {
                Err(self.complaint(name, source.at(size, cell, replicate), cell, replicate, range))
            }
        }
    }

    fn complaint(&self, name: &str, value: f64, cell: usize, replicate: usize, range: &RangeInclusive<f64>) -> Error {
        let value = if value.is_nan() { "NA".to_owned() } else { value.to_string() };
        let age = if self.rows > 1 {
            format!(" for age {}", self.shape.recruit_age + cell % self.rows)
        } else {
            String::new()
        };
        let year =
            if self.years > 1 { format!(" in {}", self.shape.year_name(cell / self.rows)) } else { String::new() };
        let low = if *range.start() > f64::MIN { format!(", at least {}", range.start()) } else { String::new() };
        let high = if *range.end() < f64::MAX { format!(", at most {}", range.end()) } else { String::new() };
        Error::Input(format!(
            "`{name}` is {value}{age}{year}, replicate {}. It must be a finite number{low}{high}.",
            replicate + 1
        ))
    }

    fn arrange(&self, source: Source, size: usize) -> Field {
        let skipped = self.first * self.rows;
        let mut differs = source.varying(size, size);
        differs[..skipped].fill(false);
        let varying: Vec<usize> = (0..size).filter(|&cell| differs[cell]).collect();
        let (mut shared, mut places, mut slot) = (Vec::new(), HashMap::new(), 0);
        let place = |cell: usize| {
            if differs[cell] {
                slot += 1;
                return Cell::Each(slot - 1);
            }
            let value = source.at(size, if cell < skipped { skipped.min(size - 1) } else { cell }, 0);
            Cell::Shared(*places.entry(value.to_bits()).or_insert_with(|| {
                shared.push(Lanes([value; WIDTH]));
                shared.len() - 1
            }))
        };
        let cells = (0..size).map(place).collect();
        let gather = |i: usize| {
            let (start, cell) = (i / varying.len() * WIDTH, varying[i % varying.len()]);
            let (mut lanes, width) = (Lanes::ZERO, WIDTH.min(self.shape.replicates - start));
            source.read(size, cell, start, &mut lanes[..width]);
            let last = lanes[width - 1];
            lanes[width..].fill(last);
            lanes
        };
        let each = (0..self.shape.blocks() * varying.len()).into_par_iter().with_min_len(256).map(gather).collect();
        Field { rows: self.rows, cells, shared, each: Arc::new(each), varying: varying.len() }
    }
}

impl Field {
    #[inline]
    pub fn at(&self, block: usize, year: usize, row: usize) -> &Lanes {
        match self.cells[year * self.rows + row] {
            Cell::Shared(place) => &self.shared[place],
            Cell::Each(slot) => &self.each[block * self.varying + slot],
        }
    }

    /// The value, if every replicate has the same.
    #[inline]
    pub fn shared(&self, year: usize, row: usize) -> Option<f64> {
        if let Cell::Shared(place) = self.cells[year * self.rows + row] { Some(self.shared[place][0]) } else { None }
    }

    pub fn shared_year(&self, year: usize) -> Option<Vec<f64>> {
        (0..self.rows).map(|row| self.shared(year, row)).collect()
    }

    /// Whether a year has the very cells of the year before.
    pub fn repeats(&self, year: usize) -> bool {
        year > 0 && self.cells[year * self.rows..][..self.rows] == self.cells[(year - 1) * self.rows..][..self.rows]
    }

    /// Whether any replicate's value in the first row passes `test`.
    pub fn any(&self, year: usize, test: impl Fn(f64) -> bool) -> bool {
        match self.cells[year * self.rows] {
            Cell::Shared(place) => test(self.shared[place][0]),
            Cell::Each(slot) => {
                self.each[slot..].iter().step_by(self.varying).any(|lanes| lanes.iter().any(|&x| test(x)))
            }
        }
    }

    /// The distinct values that the replicates have in the first row, if there are at most `most`.
    pub fn distinct(&self, year: usize, most: usize) -> Option<Vec<f64>> {
        let found = RefCell::new(Vec::new());
        let overflows = |x: f64| {
            let mut found = found.borrow_mut();
            if !found.contains(&x) {
                found.push(x);
            }
            found.len() > most
        };
        (!self.any(year, overflows)).then(|| found.take())
    }

    pub fn map(&self, change: fn(&mut Lanes)) -> Self {
        let (mut shared, mut each) = (self.shared.clone(), self.each.to_vec());
        shared.iter_mut().chain(&mut each).for_each(change);
        Self { shared, each: Arc::new(each), cells: self.cells.clone(), ..*self }
    }

    /// A copy of a one-row field with `value` in some years.
    pub fn with_value(&self, value: f64, years: &[usize]) -> Self {
        let mut field = self.clone();
        field.shared.push(Lanes([value; WIDTH]));
        for &year in years {
            field.cells[year] = Cell::Shared(self.shared.len());
        }
        field
    }
}
