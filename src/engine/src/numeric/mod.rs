//! Arithmetic that more than one subject needs.

pub mod dual;
pub mod fishing;
pub mod minimise;
pub mod normal;
pub mod r_random;
pub mod real;
pub mod scalar;
mod selection;
pub mod stats;
pub mod stream;
pub mod vector_math;
