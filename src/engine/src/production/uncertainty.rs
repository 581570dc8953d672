//! The joint normal approximation to parameters and states, and the delta method on it.

use rand::Rng;
use rand_distr::StandardNormal;

use super::adjoint::mixed_derivative;
use super::chain::dot;
use super::dense::{Cholesky, Square, inner};
use super::fit::Fit;
use super::joint::{Curvature, Joint};
use super::model::{B, F, Model, Pair};
use super::priors::Smooth;
use crate::{Error, Result};

/// A model with its estimates.
#[derive(Debug, Clone)]
pub struct Estimates {
    pub model: Model,
    pub parameters: Vec<f64>,
    /// On the whole grid.
    pub states: Vec<Pair>,
    pub free: Vec<usize>,
    /// Of the free parameters.
    pub covariance: Square,
}

impl Estimates {
    /// The covariance is NaN unless the search converged.
    pub fn new(model: Model, fit: &Fit) -> Self {
        let mut states = fit.states.clone();
        model.run_forward(&fit.parameters, &mut states, model.points());
        let covariance = if fit.converged() { fit.hessian.inverse() } else { Square::filled(fit.free.len(), f64::NAN) };
        Self { model, parameters: fit.parameters.clone(), states, free: fit.free.clone(), covariance }
    }
}

/// A quantity to first order about the estimates.
#[derive(Debug, Clone, Default)]
pub struct Linear {
    pub value: f64,
    /// Positions may repeat.
    pub(super) by_parameter: Vec<(usize, f64)>,
    /// The slopes in the states of the points from `start`.
    pub(super) start: usize,
    pub(super) by_state: Vec<Pair>,
}

impl Linear {
    pub(super) fn parameter(parameters: &[f64], place: usize) -> Self {
        Self { value: parameters[place], by_parameter: vec![(place, 1.0)], ..Self::default() }
    }

    pub(super) fn state(states: &[Pair], point: usize, kind: usize) -> Self {
        let by_state = vec![[F, B].map(|a| f64::from(a == kind))];
        Self { value: states[point][kind], by_parameter: Vec::new(), start: point, by_state }
    }

    /// Adds `sign` times a function of the parameters alone.
    pub(super) fn plus(mut self, sign: f64, other: &Self) -> Self {
        self.value += sign * other.value;
        self.by_parameter.extend(other.by_parameter.iter().map(|&(place, slope)| (place, sign * slope)));
        self
    }

    /// A function of this quantity, from its value and slope there.
    pub(super) fn chain(mut self, value: f64, slope: f64) -> Self {
        self.by_parameter.iter_mut().for_each(|(_, x)| *x *= slope);
        self.by_state.as_flattened_mut().iter_mut().for_each(|x| *x *= slope);
        Self { value, ..self }
    }

    /// The change in the quantity when all states change by `change`.
    fn along(&self, change: &[Pair]) -> f64 {
        self.by_state.iter().zip(&change[self.start..]).map(|(&a, &b)| dot(a, b)).sum()
    }

    pub(super) fn exp(self) -> Self {
        let value = self.value.exp();
        self.chain(value, value)
    }
}

impl From<Smooth> for Linear {
    fn from(smooth: Smooth) -> Self {
        Self { value: smooth.value, by_parameter: smooth.slopes.to_vec(), ..Self::default() }
    }
}

pub struct Uncertainty<'a> {
    pub estimates: &'a Estimates,
    pub(super) joint: Joint,
    /// For each free parameter, the slope of the optimal states in it.
    sensitivity: Vec<Vec<Pair>>,
    root: Option<Cholesky>,
}

impl<'a> Uncertainty<'a> {
    pub fn new(estimates: &'a Estimates) -> Result<Self> {
        let Estimates { model, parameters, states, free, covariance } = estimates;
        let mut joint = Joint::default();
        joint.prepare(model, parameters, states.len());
        joint.evaluate(model, states, Curvature::Exact);
        let no_optimum = || Error::Numeric("The states are not at an optimum, so they have no standard errors.".into());
        joint.hessian.factor().ok_or_else(no_optimum)?;
        joint.hessian.invert();
        let slope_in = |&place: &usize| {
            let direction: Vec<f64> = (0..parameters.len()).map(|i| -f64::from(i == place)).collect();
            let mut slope = states.clone();
            mixed_derivative(model, &joint, &direction, &mut slope);
            joint.hessian.solve(&mut slope);
            slope
        };
        let sensitivity = free.iter().map(slope_in).collect();
        Ok(Self { estimates, joint, sensitivity, root: covariance.cholesky() })
    }

    /// The slopes in the free parameters, with the states following their optimum.
    fn total_slopes(&self, x: &Linear) -> impl Iterator<Item = f64> {
        self.estimates.free.iter().zip(&self.sensitivity).map(|(&place, states)| {
            x.by_parameter.iter().filter(|term| term.0 == place).map(|term| term.1).sum::<f64>() + x.along(states)
        })
    }

    pub fn variances<'x>(&self, quantities: impl IntoIterator<Item = &'x Linear>) -> Vec<f64> {
        let (mut slopes, mut scratch) = (Vec::new(), Vec::new());
        let variance = |x: &Linear| {
            slopes.clear();
            slopes.extend(self.total_slopes(x));
            let of_states = self.joint.hessian.covariance_with(x.start, &x.by_state, &mut scratch);
            self.estimates.covariance.form(&slopes, &slopes) + of_states
        };
        quantities.into_iter().map(variance).collect()
    }

    pub fn covariance(&self, quantities: &[&Linear]) -> Square {
        let slopes: Vec<Vec<f64>> = quantities.iter().map(|x| self.total_slopes(x).collect()).collect();
        let mut result = Square::filled(quantities.len(), 0.0);
        let mut solved = self.estimates.states.clone();
        for (i, x) in quantities.iter().enumerate() {
            solved.fill([0.0; 2]);
            solved[x.start..][..x.by_state.len()].copy_from_slice(&x.by_state);
            self.joint.hessian.solve(&mut solved);
            let pulled: Vec<f64> =
                (0..slopes[i].len()).map(|k| inner(&self.estimates.covariance[k], &slopes[i])).collect();
            for j in 0..=i {
                result[i][j] = inner(&pulled, &slopes[j]) + quantities[j].along(&solved);
                result[j][i] = result[i][j];
            }
        }
        result
    }

    /// The inverse of the joint covariance: free parameters, then every log F, then every log B.
    pub fn joint_precision(&self) -> Square {
        let (free, points) = (self.sensitivity.len(), self.estimates.states.len());
        let place = |state: usize| free + state % 2 * points + state / 2;
        let mut result = Square::filled(free + 2 * points, 0.0);
        let (mut unit, mut product) = (vec![[0.0; 2]; points], vec![[0.0; 2]; points]);
        for state in 0..2 * points {
            unit.as_flattened_mut()[state] = 1.0;
            self.joint.hessian.multiply(&unit, &mut product);
            unit.as_flattened_mut()[state] = 0.0;
            product.as_flattened().iter().enumerate().for_each(|(other, &x)| result[place(state)][place(other)] = x);
        }
        let hessian = self.estimates.covariance.inverse();
        for (i, slope) in self.sensitivity.iter().enumerate() {
            self.joint.hessian.multiply(slope, &mut product);
            for (state, &x) in product.as_flattened().iter().enumerate() {
                (result[i][place(state)], result[place(state)][i]) = (-x, -x);
            }
            for (j, other) in self.sensitivity.iter().enumerate().take(i + 1) {
                result[i][j] = hessian[i][j] + inner(product.as_flattened(), other.as_flattened());
                result[j][i] = result[i][j];
            }
        }
        result
    }

    /// Draws parameters and states together.
    pub fn draw(&self, rng: &mut impl Rng) -> Result<(Vec<f64>, Vec<Pair>)> {
        let no_root =
            || Error::Numeric("A fit's covariance is not positive definite, so it cannot be drawn from.".into());
        let mut normal = || rng.sample::<f64, _>(StandardNormal);
        let mut moves: Vec<f64> = self.sensitivity.iter().map(|_| normal()).collect();
        self.root.as_ref().ok_or_else(no_root)?.correlate(&mut moves);
        let mut states: Vec<Pair> = self.estimates.states.iter().map(|_| [normal(), normal()]).collect();
        self.joint.hessian.correlate(&mut states);
        let mut add = |scale: f64, other: &[Pair]| {
            states.as_flattened_mut().iter_mut().zip(other.as_flattened()).for_each(|(x, other)| *x += scale * other);
        };
        add(1.0, &self.estimates.states);
        let mut parameters = self.estimates.parameters.clone();
        for ((&place, slope), moved) in self.estimates.free.iter().zip(&self.sensitivity).zip(moves) {
            parameters[place] += moved;
            add(moved, slope);
        }
        Ok((parameters, states))
    }
}
