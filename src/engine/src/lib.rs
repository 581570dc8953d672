//! The numerics of shigen. This crate knows nothing of R and never prints.
//!
//! A subject depends on `numeric` and on the subjects before it in this order, never back:
//! `vpa`, `recruitment`, `per_recruit`, `projection`, `abc`, `production`, `delay_difference`.

pub mod abc;
pub mod control;
pub mod delay_difference;
pub mod error;
pub mod numeric;
pub mod per_recruit;
pub mod production;
pub mod projection;
pub mod recruitment;
pub mod vpa;

pub use control::Control;
pub use error::{Error, Result};
