//! Stochastic projections of an age-structured stock, and the reference points found with them.
//!
//! Replicates advance in blocks of [`WIDTH`], one vector loop for each step of a year. What the
//! replicates share is found when the input is packed, and is then computed once. A run hands each
//! year of each block to an observer, which keeps as much or as little as its caller needs.

mod block;
mod catch_target;
pub mod columns;
pub mod density;
mod field;
pub mod final_year;
mod forecast;
mod kernels;
pub mod long_table;
pub mod measures;
mod path_measures;
pub mod record;
pub mod residuals;
mod run;
mod scenario;
pub mod search;
mod spawning;
pub mod tables;
#[cfg(test)]
mod tests;
mod weights;

pub use columns::{Column, Source};
pub use field::WIDTH;
pub use forecast::Belief;
pub use run::{Rule, Scenario, Shortfalls};
pub use scenario::{
    DensityInput, Management, ManagementInput, Recruitment, RecruitmentInput, Scales, Shape, Stock, StockInput,
};
pub use spawning::Spawning;
pub use weights::{Weigh, WeightQuestion};
