//! Typed access to the named list that R passes. R has checked the values; a wrong type here is a
//! fault in shigen. Numbers must be doubles, and `NA` arrives as NaN.

use extendr_api::prelude::*;
use serde::de::{DeserializeOwned, value::StrDeserializer};
use shigen_engine::{Error, Result};

pub struct Args(Vec<(&'static str, Robj)>);

fn wrong(name: &str, wanted: &str) -> Error {
    Error::Internal(format!("the engine needs `{name}` to be {wanted}"))
}

impl Args {
    pub fn new(list: &List) -> Self {
        Self(list.iter().filter(|(_, value)| !value.is_null()).collect())
    }

    /// False for an element that is absent or `NULL`.
    pub fn has(&self, name: &str) -> bool {
        self.object(name).is_ok()
    }

    /// `read(name)` if the element is there: `args.optional("eta", Args::number)`.
    pub fn optional<'a, T>(&'a self, name: &str, read: impl FnOnce(&'a Self, &str) -> Result<T>) -> Result<Option<T>> {
        self.has(name).then(|| read(self, name)).transpose()
    }

    pub fn object(&self, name: &str) -> Result<&Robj> {
        self.0.iter().find(|(key, _)| *key == name).map(|(_, value)| value).ok_or_else(|| wrong(name, "given"))
    }

    /// Borrows R's memory; nothing is copied.
    pub fn numbers(&self, name: &str) -> Result<&[f64]> {
        let object = self.object(name)?;
        if object.len() == 0 {
            return Ok(&[]);
        }
        object.as_real_slice().ok_or_else(|| wrong(name, "a double vector"))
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
