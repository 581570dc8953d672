//! Bayesian delay-difference models with a yearly or a monthly step.
//!
//! [`model`] is the population, [`posterior`] its density and gradient given data, [`sampler`] draws from that, and
//! [`fit`] turns the draws into the quantities that are reported. Biomass is in t, weight in g, fish in millions.

pub mod fit;
pub mod model;
pub mod posterior;
pub mod sampler;
pub mod summary;
mod vector;

#[cfg(test)]
mod examples;
