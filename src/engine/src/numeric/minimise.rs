//! Local minima in a few variables, with a bounded number of evaluations.
//!
//! argmin's quasi-Newton solvers take no bounds, and their line search does not return where part
//! of the domain gives NaN. So the smooth search is a damped Newton method of our own.

use std::cell::RefCell;

use argmin::core::{CostFunction, Executor, State};
use argmin::solver::neldermead::NelderMead;
use ndarray::Array2;

const MAX_NEWTON_STEPS: usize = 200;
/// No step moves a variable further than this; the variables are logarithms.
const LONGEST_STEP: f64 = 1.0;

#[derive(Debug, Clone)]
pub struct Point {
    pub x: Vec<f64>,
    pub value: f64,
    pub gradient: Vec<f64>,
}

impl Point {
    /// `function` returns its value and writes its gradient. A point with NaN is infinitely high.
    pub fn at(function: &mut impl FnMut(&[f64], &mut [f64]) -> f64, x: Vec<f64>) -> Self {
        let mut gradient = vec![0.0; x.len()];
        let value = function(&x, &mut gradient);
        let sound = value.is_finite() && gradient.iter().all(|g| g.is_finite());
        Self { x, value: if sound { value } else { f64::INFINITY }, gradient }
    }

    pub fn steepness(&self) -> f64 {
        self.gradient.iter().fold(0.0, |most, g| most.max(g.abs()))
    }
}

/// The Hessian at `point`, by forward differences of the exact gradient.
pub fn hessian(function: &mut impl FnMut(&[f64], &mut [f64]) -> f64, point: &Point) -> Array2<f64> {
    const STEP: f64 = 1e-6;
    let n = point.x.len();
    let mut result = Array2::zeros((n, n));
    for i in 0..n {
        let mut x = point.x.clone();
        x[i] += STEP;
        let near = Point::at(function, x);
        for j in 0..n {
            let half = 0.5 * (near.gradient[j] - point.gradient[j]) / STEP;
            result[[i, j]] += half;
            result[[j, i]] += half;
        }
    }
    result
}

/// Solves `(matrix + shift I) x = right` by Cholesky; `None` unless that is positive definite.
fn solve_positive(matrix: &Array2<f64>, shift: f64, right: &[f64]) -> Option<Vec<f64>> {
    let n = right.len();
    let mut lower = Array2::<f64>::zeros((n, n));
    let mut x = right.to_vec();
    for i in 0..n {
        for j in 0..=i {
            let rest = matrix[[i, j]] - (0..j).map(|k| lower[[i, k]] * lower[[j, k]]).sum::<f64>();
            lower[[i, j]] = if i == j { Some(rest + shift).filter(|&d| d > 0.0)?.sqrt() } else { rest / lower[[j, j]] };
        }
        x[i] = (x[i] - (0..i).map(|k| lower[[i, k]] * x[k]).sum::<f64>()) / lower[[i, i]];
    }
    for i in (0..n).rev() {
        x[i] = (x[i] - (i + 1..n).map(|k| lower[[k, i]] * x[k]).sum::<f64>()) / lower[[i, i]];
    }
    Some(x)
}

/// A local minimum with every variable in `low..=high`.
pub fn newton(function: &mut impl FnMut(&[f64], &mut [f64]) -> f64, start: &[f64], low: f64, high: f64) -> Point {
    let mut point = Point::at(function, start.iter().map(|x| x.clamp(low, high)).collect());
    let (mut known, mut moved) = (Array2::zeros((0, 0)), f64::INFINITY);
    for step in 0..MAX_NEWTON_STEPS {
        if !point.value.is_finite() {
            break;
        }
        // After a short step the curvature has hardly changed, and it costs far more than a step does.
        if moved > 0.03 || step % 8 == 0 {
            known = hessian(function, &point);
        }
        let mut curvature = known.clone();
        let mut downhill: Vec<f64> = point.gradient.iter().map(|g| -g).collect();
        for (i, (pull, &x)) in downhill.iter_mut().zip(&point.x).enumerate() {
            if (x <= low && *pull < 0.0) || (x >= high && *pull > 0.0) {
                *pull = 0.0;
                curvature.row_mut(i).fill(0.0);
                curvature.column_mut(i).fill(0.0);
                curvature[[i, i]] = 1.0;
            }
        }
        let Some(next) = damped_step(function, &point, &curvature, &downhill, low, high) else { break };
        moved = next.x.iter().zip(&point.x).fold(0.0f64, |most, (a, b)| most.max((a - b).abs()));
        point = next;
        if moved < 1e-9 {
            break;
        }
    }
    point
}

/// Raises the damping until the step is short enough and does not go uphill.
fn damped_step(
    function: &mut impl FnMut(&[f64], &mut [f64]) -> f64,
    point: &Point,
    curvature: &Array2<f64>,
    downhill: &[f64],
    low: f64,
    high: f64,
) -> Option<Point> {
    let pull = downhill.iter().fold(1e-300f64, |most, g| most.max(g.abs()));
    let mut shift = 0.0;
    for _ in 0..70 {
        let step =
            solve_positive(curvature, shift, downhill).filter(|step| step.iter().all(|s| s.abs() <= LONGEST_STEP));
        if let Some(step) = &step {
            let next = Point::at(function, point.x.iter().zip(step).map(|(x, s)| (x + s).clamp(low, high)).collect());
            // Near the minimum, rounding hides the fall in value, but not that in the gradient.
            let level = next.value <= point.value + 1e-13 * (1.0 + point.value.abs());
            if next.value < point.value || (level && next.steepness() < point.steepness()) {
                return Some(next);
            }
            if step.iter().all(|s| s.abs() < 1e-10) {
                break;
            }
        }
        shift = (shift * if step.is_some() { 4.0 } else { 2.0 }).max(1e-4 * pull);
    }
    None
}

type Objective<'a> = &'a mut dyn FnMut(&[f64]) -> f64;

struct Cost<'a>(RefCell<Objective<'a>>);

impl CostFunction for Cost<'_> {
    type Param = Vec<f64>;
    type Output = f64;

    fn cost(&self, x: &Vec<f64>) -> Result<f64, argmin::core::Error> {
        let value = (self.0.borrow_mut())(x);
        Ok(if value.is_nan() { 1e100 } else { value.clamp(-1e100, 1e100) })
    }
}

/// A local minimum of a function that may have kinks, as `(x, value)`: Nelder and Mead's simplex
/// of the given `size`, started afresh until that no longer helps.
pub fn simplex(function: Objective, start: &[f64], size: f64) -> (Vec<f64>, f64) {
    let mut best = (start.to_vec(), function(start));
    for round in 0..20 {
        let mut corners = vec![best.0.clone(); start.len() + 1];
        for (i, corner) in corners.iter_mut().enumerate().take(start.len()) {
            corner[i] += size * (-0.6f64).powi(round % 6);
        }
        let solver = NelderMead::new(corners).with_sd_tolerance(1e-14 * (1.0 + best.1.abs().min(1e6)));
        let outcome = solver.and_then(|solver| {
            let steps = 400 * start.len() as u64;
            Executor::new(Cost(RefCell::new(function)), solver).configure(|state| state.max_iters(steps)).run()
        });
        let Ok(outcome) = outcome else { break };
        let (value, before) = (outcome.state.get_best_cost(), best.1);
        if let Some(x) = outcome.state.get_best_param().filter(|_| value < before || before.is_nan()) {
            best = (x.clone(), value);
        }
        if round > 0 && before - value < 1e-11 {
            break;
        }
    }
    best
}

#[cfg(test)]
mod tests {
    use super::*;

    fn rosenbrock(x: &[f64], gradient: &mut [f64]) -> f64 {
        let bend = x[1] - x[0] * x[0];
        gradient.copy_from_slice(&[-2.0 * (1.0 - x[0]) - 400.0 * x[0] * bend, 200.0 * bend]);
        if x[1] < -0.5 { f64::NAN } else { (1.0 - x[0]).powi(2) + 100.0 * bend * bend }
    }

    #[test]
    fn newton_follows_a_curved_valley_beside_a_region_of_nan() {
        let point = newton(&mut rosenbrock, &[-1.2, 1.0], -5.0, 5.0);
        assert!(point.x.iter().all(|x| (x - 1.0).abs() < 1e-9));
    }

    #[test]
    fn newton_stops_on_a_bound() {
        let point = newton(&mut rosenbrock, &[0.0, 0.0], -5.0, 0.5);
        assert!(point.x[0] == 0.5 && (point.x[1] - 0.25).abs() < 1e-9);
    }

    #[test]
    fn the_simplex_finds_a_kink() {
        let (x, value) = simplex(&mut |x| (x[0] - 1.0).abs() + 3.0 * (x[0] + x[1]).abs(), &[4.0, 4.0], 0.5);
        assert!(value < 1e-9 && (x[1] + 1.0).abs() < 1e-9);
    }
}
