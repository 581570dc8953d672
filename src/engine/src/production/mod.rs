//! The state-space production model, and the advice built on it.
