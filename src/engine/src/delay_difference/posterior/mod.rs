//! The posterior density and its exact gradient, in coordinates without limits.
//!
//! Catches pin the product of F and biomass far more tightly than either, so in `log F` and `log R` the posterior
//! is a thin curved sheet. The coordinates here flatten it: see [`path`]. Each `q` is integrated out.

mod density;
mod layout;
mod limits;
mod path;
mod problem;

pub use density::Density;
pub use layout::{Group, Layout, Process};
pub use limits::{Edged, Parameter, Prior, softplus};
pub use problem::{Block, Priors, Problem};

#[cfg(test)]
mod tests;
