//! Roots and minima in one variable, by argmin's Brent solvers with a bounded number of steps.

use std::cell::{Cell, RefCell};

use argmin::core::{CostFunction, IterState, Problem, Solver, State};
use argmin::solver::brent::{BrentOpt, BrentRoot};

const MAX_STEPS: usize = 300;

type Line = IterState<f64, (), (), (), (), f64>;

/// A closure as an argmin problem. It remembers the point with the least `score(value)`.
struct Tracked<'a> {
    function: RefCell<&'a mut dyn FnMut(f64) -> f64>,
    score: fn(f64) -> f64,
    best: Cell<(f64, f64)>,
}

impl CostFunction for &Tracked<'_> {
    type Param = f64;
    type Output = f64;

    fn cost(&self, x: &f64) -> Result<f64, argmin::core::Error> {
        // A failed point counts as very high; NaN would derail the solvers' comparisons.
        let value = (self.function.borrow_mut())(*x);
        let value = if value.is_nan() { 1e100 } else { value.clamp(-1e100, 1e100) };
        if (self.score)(value) <= self.best.get().1 {
            self.best.set((*x, (self.score)(value)));
        }
        Ok(value)
    }
}

fn drive<S>(mut solver: S, function: &mut dyn FnMut(f64) -> f64, score: fn(f64) -> f64) -> Option<(f64, f64)>
where
    S: for<'a, 'b> Solver<&'a Tracked<'b>, Line>,
{
    let tracked = Tracked { function: RefCell::new(function), score, best: Cell::new((f64::NAN, f64::INFINITY)) };
    let mut problem = Problem::new(&tracked);
    let mut state = solver.init(&mut problem, Line::new()).ok()?.0;
    for _ in 0..MAX_STEPS {
        if state.terminated() {
            break;
        }
        state = solver.next_iter(&mut problem, state).ok()?.0;
    }
    Some(tracked.best.get())
}

/// A root of `function` between two points, or `None` if it has the same sign at both.
pub fn root(mut function: impl FnMut(f64) -> f64, low: f64, high: f64, tolerance: f64) -> Option<f64> {
    drive(BrentRoot::new(low, high, tolerance), &mut function, f64::abs).map(|best| best.0)
}

/// A local minimum inside an interval, as `(x, value)`, to within about `tolerance`.
pub fn minimum(mut function: impl FnMut(f64) -> f64, low: f64, high: f64, tolerance: f64) -> (f64, f64) {
    let solver = BrentOpt::new(low, high).set_tolerance(4.0 * f64::EPSILON, tolerance);
    drive(solver, &mut function, |value| value).unwrap_or((f64::NAN, f64::INFINITY))
}

/// The least value over an ascending grid, with every dip of the grid refined.
pub fn grid_minimum(mut function: impl FnMut(f64) -> f64, grid: &[f64], tolerance: f64) -> (f64, f64) {
    let values: Vec<f64> =
        grid.iter().map(|&x| function(x)).map(|v| if v.is_nan() { f64::INFINITY } else { v }).collect();
    let mut best = (grid[0], values[0]);
    for i in 0..grid.len() {
        let (left, right) = (i.saturating_sub(1), (i + 1).min(grid.len() - 1));
        if values[i] < best.1 {
            best = (grid[i], values[i]);
        }
        let dip = values[i] <= values[left].min(values[right]) && values[i] < values[left].max(values[right]);
        if dip {
            let refined = minimum(&mut function, grid[left], grid[right], tolerance);
            if refined.1 < best.1 {
                best = refined;
            }
        }
    }
    best
}

/// `count` even steps from `low` to `high`, both included.
pub fn even_steps(low: f64, high: f64, count: usize) -> Vec<f64> {
    let last = count.saturating_sub(1).max(1) as f64;
    (0..count).map(|i| low + (high - low) * i as f64 / last).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn finds_a_root_or_says_there_is_none() {
        let found = root(|x| x * x - 2.0, 0.0, 5.0, 1e-14).unwrap();
        assert!((found - 2f64.sqrt()).abs() < 1e-13);
        assert_eq!(root(|x| x * x + 1.0, 0.0, 5.0, 1e-14), None);
    }

    #[test]
    fn a_minimum_is_found_beside_a_region_of_nan() {
        let (x, _) = minimum(|x| if x > 3.0 { f64::NAN } else { (x - 1.0).powi(2) }, 0.0, 5.0, 1e-9);
        assert!((x - 1.0).abs() < 1e-7);
    }

    #[test]
    fn the_grid_search_takes_the_deepest_dip() {
        let (x, _) = grid_minimum(|x| (3.0 * x).cos() - 0.01 * x, &even_steps(0.0, 6.0, 20), 1e-9);
        assert!((x - (5.0 * std::f64::consts::PI + (0.01f64 / 3.0).asin()) / 3.0).abs() < 1e-6);
    }
}
