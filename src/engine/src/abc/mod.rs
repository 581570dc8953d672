//! Rules that turn a stock status into an acceptable biological catch (ABC).
//!
//! [`type2`] and [`type3`] scale the recent catch by the level of an index or of the catch itself.
//! [`basic`] holds the five basic rules of 2022, and [`Stock`] turns their F into a catch.
//! In every series NaN marks a year without a value.

pub mod basic;
mod levels;
pub mod series;
mod stock;
pub mod type2;
pub mod type3;

pub use levels::{Levels, Scale};
pub use stock::Stock;

/// The three levels at which a rule changes its course.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Thresholds {
    pub target: f64,
    pub limit: f64,
    pub ban: f64,
}
