//! The state-space Pella-Tomlinson model of Pedersen and Berg (2017), and the advice built on it.
//!
//! `joint` evaluates the density of data and states, `chain` factors its Hessian in linear time,
//! `laplace` integrates the states out, `adjoint` differentiates the result, and `search` and `fit`
//! find its minimum. The other modules read a finished fit.

mod adjoint;
mod chain;
pub mod closed_loop;
pub mod curve;
pub mod dense;
pub mod ensemble;
pub mod levels;
pub mod life_history;
pub mod operating;

pub mod fit;
mod joint;
mod laplace;
pub mod model;
pub mod priors;
pub mod report;
pub mod residuals;
mod search;
#[cfg(test)]
mod tests;
pub mod uncertainty;

pub use search::Outcome;
