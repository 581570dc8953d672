//! Typed access to the named list that R passes. R checks what the user types, so a value of the
//! wrong type or length comes from a result that was edited by hand, and is an input error. `NA`
//! arrives as NaN.

use std::cell::OnceCell;

use extendr_api::prelude::*;
use serde::de::{DeserializeOwned, value::StrDeserializer};
use shigen_engine::projection::Source;
use shigen_engine::{Error, Result};

use crate::compact::{Held, Layout, elements};
use crate::output::no_room;

pub struct Args(Vec<Element>);

struct Element {
    name: &'static str,
    value: Robj,
    /// The values of an integer vector, once they have been read as numbers.
    doubles: OnceCell<Vec<f64>>,
    /// The columns of a compact vector, once they have been asked for.
    held: OnceCell<Option<Held<f64>>>,
    /// The elements of a list, likewise.
    parts: OnceCell<Args>,
}

pub fn wrong(name: &str, wanted: &str) -> Error {
    Error::Input(format!(
        "`{name}` must be {wanted}. If a result was edited by hand, undo the edit or compute the result again."
    ))
}

/// `values`, if there are `length` of them.
pub fn sized<T, V: AsRef<[T]>>(name: &str, values: V, length: usize) -> Result<V> {
    match values.as_ref().len() {
        found if found == length => Ok(values),
        found => Err(wrong(name, &format!("of length {length}, not {found}"))),
    }
}

impl Element {
    fn parts(&self) -> Option<&[Self]> {
        self.value.as_list().map(|list| &self.parts.get_or_init(|| Args::new(&list)).0[..])
    }

    fn numbers(&self, name: &str) -> Result<&[f64]> {
        let value = &self.value;
        if value.len() == 0 {
            return Ok(&[]);
        }
        if let Some(integers) = value.as_integer_slice().filter(|_| !value.is_factor()) {
            let double = |&x: &i32| if x.is_na() { f64::NAN } else { f64::from(x) };
            return Ok(self.doubles.get_or_init(|| integers.iter().map(double).collect()));
        }
        elements(value).ok_or_else(|| if value.is_real() { no_room(8 * value.len()) } else { wrong(name, "numeric") })
    }

    fn source(&self, name: &str, layout: Layout) -> Result<Source<'_>> {
        match self.held.get_or_init(|| Held::of(&self.value)) {
            Some(held) if held.layout == layout => Ok(Source::Columns(held.columns())),
            _ => self.numbers(name).map(Source::Plain),
        }
    }
}

impl Args {
    pub fn new(list: &List) -> Self {
        let element = |(name, value)| Element {
            name,
            value,
            doubles: OnceCell::new(),
            held: OnceCell::new(),
            parts: OnceCell::new(),
        };
        Self(list.iter().filter(|(_, value)| !value.is_null()).map(element).collect())
    }

    /// False for an element that is absent or `NULL`.
    pub fn has(&self, name: &str) -> bool {
        self.0.iter().any(|element| element.name == name)
    }

    /// `read(name)` if the element is there: `args.optional("eta", Args::number)`.
    pub fn optional<'a, T>(&'a self, name: &str, read: impl FnOnce(&'a Self, &str) -> Result<T>) -> Result<Option<T>> {
        self.has(name).then(|| read(self, name)).transpose()
    }

    fn element(&self, name: &str) -> Result<&Element> {
        self.0.iter().find(|element| element.name == name).ok_or_else(|| wrong(name, "given"))
    }

    pub fn object(&self, name: &str) -> Result<&Robj> {
        self.element(name).map(|element| &element.value)
    }

    /// Doubles are borrowed from R's memory; only integers are copied.
    pub fn numbers(&self, name: &str) -> Result<&[f64]> {
        self.element(name)?.numbers(name)
    }

    /// A list of vectors of numbers.
    pub fn vectors(&self, name: &str) -> Result<Vec<&[f64]>> {
        self.element(name)?
            .parts()
            .ok_or_else(|| wrong(name, "a list"))?
            .iter()
            .map(|part| part.numbers(name))
            .collect()
    }

    /// The stores of the compact arrays that [`layers`](Self::layers) has read.
    pub fn stores(&self, name: &str) -> Result<Vec<Robj>> {
        let element = self.element(name)?;
        let arrays = element.parts().unwrap_or(std::slice::from_ref(element));
        Ok(arrays.iter().filter_map(|array| array.held.get()?.as_ref()).flat_map(Held::stores).collect())
    }

    /// An array of one layer, compact or not.
    pub fn source(&self, name: &str, layout: Layout) -> Result<Source<'_>> {
        self.element(name)?.source(name, layout)
    }

    /// The layers of an array along its last axis, or the elements of a list that stands for one. Each has the cells of
    /// one replicate or of all.
    pub fn layers(&self, name: &str, layout: Layout) -> Result<Vec<Source<'_>>> {
        let element = self.element(name)?;
        let layers: Vec<Source> = match element.parts() {
            Some(parts) => parts.iter().map(|part| part.source(name, layout)).collect::<Result<_>>()?,
            None => match element.source(name, layout)? {
                Source::Columns(columns) => columns.chunks(layout.cells).map(Source::Columns).collect(),
                Source::Plain(values) => values.chunks(layout.cells * layout.replicates).map(Source::Plain).collect(),
            },
        };
        let fit = layers.iter().all(|layer| layer.fits(layout.cells, layout.replicates));
        fit.then_some(layers).ok_or_else(|| wrong(name, "of the size that `make_future_data()` gave it"))
    }

    /// Vectors of numbers that must be as long as the first of them.
    pub fn columns<const N: usize>(&self, names: [&str; N]) -> Result<[&[f64]; N]> {
        let first = self.numbers(names[0])?;
        let mut columns = [first; N];
        for (column, name) in columns.iter_mut().zip(names).skip(1) {
            *column = sized(name, self.numbers(name)?, first.len())?;
        }
        Ok(columns)
    }

    /// Zero-based positions among `length` things.
    pub fn positions(&self, name: &str, length: usize) -> Result<Vec<usize>> {
        let positions = self.counts(name)?;
        let inside = positions.iter().all(|&position| position < length);
        inside.then_some(positions).ok_or_else(|| wrong(name, &format!("a position among {length}")))
    }

    pub fn vector(&self, name: &str) -> Result<Vec<f64>> {
        self.numbers(name).map(<[f64]>::to_vec)
    }

    /// One double or integer.
    pub fn number(&self, name: &str) -> Result<f64> {
        let object = self.object(name)?;
        match (object.as_real_slice(), object.as_integer_slice()) {
            (Some(&[value]), _) => Ok(value),
            (_, Some(&[value])) if !value.is_na() => Ok(f64::from(value)),
            _ => Err(wrong(name, "one number")),
        }
    }

    /// A count, or a position that R has already made zero-based.
    pub fn count(&self, name: &str) -> Result<usize> {
        whole(self.number(name)?, name)
    }

    pub fn counts(&self, name: &str) -> Result<Vec<usize>> {
        match self.object(name)?.as_integer_slice() {
            Some(values) => values.iter().map(|&value| whole(f64::from(value), name)).collect(),
            None => self.numbers(name)?.iter().map(|&value| whole(value, name)).collect(),
        }
    }

    pub fn flag(&self, name: &str) -> Result<bool> {
        self.object(name)?.as_bool().ok_or_else(|| wrong(name, "TRUE or FALSE"))
    }

    /// An option of the engine, from the name that serde knows it by.
    pub fn choice<T: DeserializeOwned>(&self, name: &str) -> Result<T> {
        self.choices(name)?.pop().ok_or_else(|| wrong(name, "one string"))
    }

    pub fn choices<T: DeserializeOwned>(&self, name: &str) -> Result<Vec<T>> {
        let texts = self.object(name)?.as_str_iter().ok_or_else(|| wrong(name, "text"))?;
        let parse = |text: &str| T::deserialize(StrDeserializer::<serde::de::value::Error>::new(text));
        texts.map(|text| parse(text).map_err(|_| wrong(name, "a known option"))).collect()
    }

    pub fn group(&self, name: &str) -> Result<Self> {
        self.object(name)?.as_list().map(|list| Self::new(&list)).ok_or_else(|| wrong(name, "a list"))
    }

    /// A list of named lists.
    pub fn groups(&self, name: &str) -> Result<Vec<Self>> {
        let lists = self.object(name)?.as_list().ok_or_else(|| wrong(name, "a list"))?;
        lists
            .values()
            .map(|item| item.as_list().map(|list| Self::new(&list)).ok_or_else(|| wrong(name, "a list of lists")))
            .collect()
    }
}

fn whole(value: f64, name: &str) -> Result<usize> {
    if value >= 0.0 && value.fract() == 0.0 {
        Ok(value as usize)
    } else {
        Err(wrong(name, "a whole number, 0 or more"))
    }
}
