//! Stock-recruitment curves, and their fits at the global maximum of the likelihood.
//!
//! Every curve is `a` times a shape in `b`. For given `b`, log `a` has a closed form, which leaves
//! a search in one variable that can be made exhaustive.

mod curve;
mod fit;
mod likelihood;
mod regime;
mod search;
#[cfg(test)]
mod tests;

pub use curve::Curve;
pub use fit::{Autocorrelation, Fit, Model};
pub use likelihood::{Ar1, Method, Series};
pub use regime::{RegimeFit, RegimeModel};
pub use search::Optimum;
