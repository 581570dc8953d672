//! Bayesian delay-difference models.
