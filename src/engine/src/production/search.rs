//! A trust-region quasi-Newton search.
//!
//! The Laplace objective is undefined wherever the states have no optimum, and a refit must start
//! from the curvature that the last one learnt. argmin's line searches allow neither.

use super::dense::{Cholesky, Square, inner};

/// The step of the differences of the gradient that give the Hessian, and the most that it may be as
/// a share of the parameter's standard error with the others held.
const DIFFERENCE: f64 = 1e-3;
const DIFFERENCE_IN_SDS: f64 = 0.02;
const MAX_RADIUS: f64 = 3.0;
const MIN_RADIUS: f64 = 1e-8;
/// A search that can get no further has still converged if no more than this is left to gain.
const GOOD_ENOUGH: f64 = 1e-6;

pub trait Objective {
    /// The value at `x`, with the gradient written, or `None` where it is undefined.
    fn evaluate(&mut self, x: &[f64], gradient: &mut [f64]) -> Option<f64>;
    /// Tells that the search has moved to the point last evaluated.
    fn accept(&mut self);
}

/// How a search ended, from best to worst.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Outcome {
    Converged,
    /// The gradient vanishes, but the Hessian is not positive definite.
    Flat,
    /// No step lowers the objective, although the gradient does not vanish.
    Stalled,
    OutOfSteps,
    /// The objective is undefined at the start.
    Undefined,
}

#[derive(Debug, Clone)]
pub struct Search {
    pub x: Vec<f64>,
    pub value: f64,
    pub gradient: Vec<f64>,
    /// The Hessian as far as it is known.
    pub curvature: Square,
    pub steps: usize,
    radius: f64,
    factor: Cholesky,
    step: Vec<f64>,
    trial: Vec<f64>,
    trial_gradient: Vec<f64>,
    scratch: [Vec<f64>; 2],
}

impl Search {
    /// `None` if the objective is undefined at `x`.
    pub fn new(objective: &mut impl Objective, x: Vec<f64>, curvature: Square) -> Option<Self> {
        let mut gradient = vec![0.0; x.len()];
        let value = objective.evaluate(&x, &mut gradient)?;
        objective.accept();
        let (step, trial, trial_gradient, scratch) = (x.clone(), x.clone(), x.clone(), [x.clone(), x.clone()]);
        let factor = Cholesky::default();
        Some(Self {
            x,
            value,
            gradient,
            curvature,
            steps: 0,
            radius: 1.0,
            factor,
            step,
            trial,
            trial_gradient,
            scratch,
        })
    }

    /// Goes on until a full step would gain less than `tolerance`, judged by the learnt curvature.
    pub fn descend(&mut self, objective: &mut impl Objective, tolerance: f64, max_steps: usize) -> Outcome {
        for _ in 0..max_steps {
            let Some(gain) = self.propose() else { return Outcome::Stalled };
            if gain < tolerance {
                return Outcome::Converged;
            }
            if self.radius < MIN_RADIUS {
                return Outcome::Stalled;
            }
            self.try_step(objective);
        }
        Outcome::OutOfSteps
    }

    /// As [`descend`](Self::descend), but the end is judged by the true Hessian, which is left in
    /// `curvature`. Where that disagrees, the search goes on from it.
    pub fn descend_and_verify(&mut self, objective: &mut impl Objective, tolerance: f64, rounds: usize) -> Outcome {
        let mut outcome = Outcome::OutOfSteps;
        for _ in 0..rounds {
            let before = self.value;
            let ended = self.descend(objective, tolerance, 120);
            let Some(hessian) = self.hessian(objective) else { return Outcome::Stalled };
            (self.curvature, self.radius) = (hessian, self.radius.max(0.1));
            let stuck = before - self.value < tolerance;
            let gain = self.propose().unwrap_or(f64::INFINITY);
            let definite = self.factor.factor(&self.curvature, 0.0);
            outcome = match (definite, gain < GOOD_ENOUGH) {
                (true, true) => Outcome::Converged,
                (false, true) => Outcome::Flat,
                _ if ended == Outcome::OutOfSteps => ended,
                _ => Outcome::Stalled,
            };
            if stuck || definite && gain < 100.0 * tolerance {
                break;
            }
        }
        outcome
    }

    /// By central differences of the exact gradient.
    fn hessian(&mut self, objective: &mut impl Objective) -> Option<Square> {
        let size = self.x.len();
        let mut slopes = Square::filled(size, 0.0);
        for (i, sign) in (0..size).flat_map(|i| [(i, 1.0), (i, -1.0)]) {
            let step = (DIFFERENCE_IN_SDS / self.curvature[i][i].abs().sqrt()).clamp(1e-8, DIFFERENCE);
            self.trial.copy_from_slice(&self.x);
            self.trial[i] += sign * step;
            objective.evaluate(&self.trial, &mut self.trial_gradient)?;
            slopes[i].iter_mut().zip(&self.trial_gradient).for_each(|(sum, x)| *sum += sign * x / (2.0 * step));
        }
        Some(Square::from_fn(size, |i, j| (slopes[i][j] + slopes[j][i]) / 2.0))
    }

    /// Sets `step` to the best within the radius, by the method of More and Sorensen, and returns
    /// what a step of any length would gain.
    fn propose(&mut self) -> Option<f64> {
        let mut shift = 0.0;
        while !self.factor.factor(&self.curvature, shift) {
            shift = (4.0 * shift).max(1e-6);
            if shift > 1e20 {
                return None;
            }
        }
        let mut gain = None;
        for _ in 0..10 {
            self.step.iter_mut().zip(&self.gradient).for_each(|(step, slope)| *step = -slope);
            self.factor.solve(&mut self.step);
            gain.get_or_insert(-inner(&self.step, &self.gradient) / 2.0);
            let length = inner(&self.step, &self.step).sqrt();
            if length <= 1.1 * self.radius {
                break;
            }
            let whitened = &mut self.scratch[0];
            whitened.copy_from_slice(&self.step);
            self.factor.forward(whitened);
            shift += length * length / inner(whitened, whitened) * (length / self.radius - 1.0);
            if !self.factor.factor(&self.curvature, shift) {
                return None;
            }
        }
        gain
    }

    fn try_step(&mut self, objective: &mut impl Objective) {
        self.steps += 1;
        let length = inner(&self.step, &self.step).sqrt();
        let expected = -inner(&self.step, &self.gradient) - self.curvature.form(&self.step, &self.step) / 2.0;
        self.trial.iter_mut().zip(self.x.iter().zip(&self.step)).for_each(|(trial, (x, step))| *trial = x + step);
        let Some(value) = objective.evaluate(&self.trial, &mut self.trial_gradient) else {
            self.radius = length / 4.0;
            return;
        };
        let gained = self.value - value;
        if gained < 0.1 * expected {
            self.radius = length / 2.0;
        } else if gained > 0.6 * expected {
            self.radius = self.radius.max(2.0 * length).min(MAX_RADIUS);
        }
        // A step far up a wall says little about the curvature here.
        if gained > -3.0 * expected.max(1.0) {
            self.learn();
        }
        if gained > 0.0 {
            objective.accept();
            std::mem::swap(&mut self.x, &mut self.trial);
            std::mem::swap(&mut self.gradient, &mut self.trial_gradient);
            self.value = value;
        }
    }

    /// The BFGS update, with Powell's damping.
    fn learn(&mut self) {
        let [expected, seen] = &mut self.scratch;
        for i in 0..self.x.len() {
            expected[i] = inner(&self.curvature[i], &self.step);
            seen[i] = self.trial_gradient[i] - self.gradient[i];
        }
        let (old, new) = (inner(expected, &self.step), inner(seen, &self.step));
        if old <= 0.0 {
            return;
        }
        let trust = if new < 0.2 * old { 0.8 * old / (old - new) } else { 1.0 };
        seen.iter_mut().zip(&*expected).for_each(|(seen, expected)| *seen = trust * *seen + (1.0 - trust) * expected);
        self.curvature.add_outer(seen, 1.0 / inner(seen, &self.step));
        self.curvature.add_outer(expected, -1.0 / old);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Rosenbrock's valley, undefined above `ceiling`.
    struct Valley {
        ceiling: f64,
    }

    impl Objective for Valley {
        fn evaluate(&mut self, x: &[f64], gradient: &mut [f64]) -> Option<f64> {
            let off = x[1] - x[0] * x[0];
            gradient.copy_from_slice(&[-400.0 * x[0] * off - 2.0 * (1.0 - x[0]), 200.0 * off]);
            (x[1] < self.ceiling).then_some(100.0 * off * off + (1.0 - x[0]).powi(2))
        }

        fn accept(&mut self) {}
    }

    fn run(ceiling: f64) -> (Outcome, Search) {
        let valley = &mut Valley { ceiling };
        let mut search = Search::new(valley, vec![-1.2, 0.0], Square::from_fn(2, |i, j| f64::from(i == j))).unwrap();
        (search.descend_and_verify(valley, 1e-12, 4), search)
    }

    #[test]
    fn finds_the_minimum_beside_an_undefined_region() {
        let (outcome, search) = run(1.01);
        assert_eq!(outcome, Outcome::Converged);
        assert!(search.x.iter().all(|x| (x - 1.0).abs() < 1e-5));
        assert!((search.curvature[0][0] - 802.0).abs() < 0.1 && (search.curvature[0][1] + 400.0).abs() < 0.1);
    }

    #[test]
    fn a_minimum_out_of_reach_is_not_called_converged() {
        assert_eq!(run(0.5).0, Outcome::Stalled);
    }
}
