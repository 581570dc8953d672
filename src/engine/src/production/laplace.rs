//! The Laplace approximation: Newton's method on the states, then the value and its gradient.

use super::adjoint::Adjoint;
use super::chain::dot;
use super::joint::{Curvature, HALF_LOG_TWO_PI, Joint};
use super::model::{B, F, Model, Pair};

const MAX_STEPS: usize = 150;
const MAX_HALVINGS: usize = 25;
/// No log state moves further than this in one step.
const MAX_MOVE: f64 = 2.0;
/// Under this squared Newton decrement a full step is safe, and rounding would spoil a test of it.
const QUADRATIC: f64 = 1e-6;
/// The squared decrement at which the gradient is good to about eight digits.
pub const PRECISE: f64 = 1e-16;

/// Reusable buffers. After [`evaluate`](Self::evaluate) they hold the optimal states and all else.
#[derive(Debug, Clone, Default)]
pub struct Laplace {
    pub joint: Joint,
    pub adjoint: Adjoint,
    pub states: Vec<Pair>,
    step: Vec<Pair>,
    trial: Vec<Pair>,
}

impl Laplace {
    /// The objective at `parameters`, or `None` where no optimum of the states is found from `start`.
    /// The search for it ends at a squared Newton decrement of `tolerance`.
    pub fn evaluate(&mut self, model: &Model, parameters: &[f64], start: &[Pair], tolerance: f64) -> Option<f64> {
        start.clone_into(&mut self.states);
        self.joint.prepare(model, parameters, start.len());
        let value = self.optimise_states(model, tolerance)?;
        let correction = self.adjoint.differentiate(model, &mut self.joint, &self.step);
        self.states.iter_mut().zip(&self.step).for_each(|(x, step)| *x = [x[F] + step[F], x[B] + step[B]]);
        let objective = value + correction - 2.0 * HALF_LOG_TWO_PI * start.len() as f64;
        (objective.is_finite() && self.adjoint.by_parameter.iter().all(|x| x.is_finite())).then_some(objective)
    }

    /// Returns the joint value plus half the log determinant, and leaves the last, tiny step untaken.
    fn optimise_states(&mut self, model: &Model, tolerance: f64) -> Option<f64> {
        let mut value = self.joint.evaluate(model, &self.states, Curvature::Exact);
        let mut previous = f64::INFINITY;
        for _ in 0..MAX_STEPS {
            let log_determinant = self.joint.hessian.factor();
            if log_determinant.is_none() {
                self.joint.evaluate(model, &self.states, Curvature::GaussNewton);
                self.joint.hessian.factor()?;
            }
            self.step.clear();
            self.step.extend(self.joint.gradient.iter().map(|slope| slope.map(|x| -x)));
            self.joint.hessian.solve(&mut self.step);
            let decrement = -self.step.iter().zip(&self.joint.gradient).map(|(&a, &b)| dot(a, b)).sum::<f64>();
            let at_rounding_error = decrement < 1e-10 && decrement > previous / 4.0;
            if decrement < tolerance || at_rounding_error {
                return Some(value - decrement / 2.0 + log_determinant? / 2.0);
            }
            value = self.descend(model, value, decrement)?;
            previous = decrement;
        }
        None
    }

    /// Moves as far along the step as lowers the joint value enough, and returns that value.
    fn descend(&mut self, model: &Model, value: f64, decrement: f64) -> Option<f64> {
        let longest = self.step.as_flattened().iter().fold(0.0, |most: f64, x| most.max(x.abs()));
        let mut length = (MAX_MOVE / longest).min(1.0);
        for _ in 0..MAX_HALVINGS {
            self.trial.clear();
            let moved = |(x, step): (&Pair, &Pair)| [x[F] + length * step[F], x[B] + length * step[B]];
            self.trial.extend(self.states.iter().zip(&self.step).map(moved));
            let reached = self.joint.evaluate(model, &self.trial, Curvature::Exact);
            if reached <= value - 1e-4 * length * decrement || decrement < QUADRATIC && reached < value + QUADRATIC {
                std::mem::swap(&mut self.states, &mut self.trial);
                return Some(reached);
            }
            length /= 2.0;
        }
        None
    }
}
