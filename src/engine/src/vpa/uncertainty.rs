//! How well the indices determine a tuned VPA: standard errors, and an interval from the likelihood.

use faer::linalg::triangular_solve::solve_lower_triangular_in_place;
use faer::{Mat, Par, Side};

use super::cohorts::Cohorts;
use super::fit::RANGE;
use super::{Loss, Model, Tuning};
use crate::numeric::dual::{Dual, Scalar, gradient};
use crate::numeric::minimise::{Point, hessian};
use crate::numeric::scalar::root;

/// Numbers and then F, each by age within year; then by year spawning biomass, biomass, mean F over
/// ages, and the catch in weight over biomass. NaN where there is no value.
#[derive(Debug, Clone)]
pub struct Estimates {
    pub values: Vec<f64>,
    pub errors: Vec<f64>,
}

impl<T: Scalar> Cohorts<'_, T> {
    /// The quantities of [`Estimates`], in their order.
    fn reported(&self) -> Vec<T> {
        let model = self.model;
        // Recruits of a year without catch may be unknown, and are then left out of the sums.
        let total = |year: usize, term: &dyn Fn([usize; 2]) -> T| {
            let terms = (0..=model.oldest[year]).map(|age| term([age, year])).filter(|x| !x.value().is_nan());
            terms.fold(T::constant(0.0), |sum, x| sum + x)
        };
        let biomass = |cell: [usize; 2]| self.n[cell] * model.weight[cell];
        let spawners =
            |cell| biomass(cell) * ((self.f[cell] + model.m[cell]) * -model.spawning_time).exp() * model.maturity[cell];
        let catch = |cell: [usize; 2]| T::constant(model.catch[cell] * model.catch_weight[cell]);
        let fished = |year: usize, value: T| if year > model.last { T::constant(f64::NAN) } else { value };
        let years = || 0..model.oldest.len();
        let mut all: Vec<T> = self.n.t().iter().copied().collect();
        all.extend(self.f.t().indexed_iter().map(|((year, _), &f)| fished(year, f)));
        all.extend(years().map(|year| total(year, &spawners)));
        all.extend(years().map(|year| total(year, &biomass)));
        all.extend(years().map(|y| fished(y, total(y, &|cell| self.f[cell]) / (model.oldest[y] + 1) as f64)));
        all.extend(years().map(|year| fished(year, total(year, &catch) / total(year, &biomass))));
        all
    }
}

/// The delta method at `model.start`: the variance of a quantity is `c J H⁻¹ J'`, with `J` its slopes and
/// `H` the Hessian of the objective in log θ. `c` is 1 for a likelihood, and `2 σ²` for a sum of squares.
/// The errors are NaN unless `H` is positive definite.
pub fn standard_errors(model: &Model, tuning: &Tuning) -> Estimates {
    let mut cohorts = Cohorts::<Dual<1>>::new(model);
    let mut smooth = |x: &[f64], slopes: &mut [f64]| gradient(x, slopes, |x| cohorts.objective(x));
    let point = Point::at(&mut smooth, model.start.iter().map(|theta| theta.ln()).collect());
    let curvature = hessian(&mut smooth, &point);
    let free: Vec<usize> = (0..model.start.len()).filter(|&i| !model.is_idle(i)).collect();
    let moving = |&parameter: &usize| {
        let seed = |(i, &value): (usize, &f64)| Dual { value, slopes: [if i == parameter { value } else { 0.0 }] };
        cohorts.run(&model.start.iter().enumerate().map(seed).collect::<Vec<Dual<1>>>());
        cohorts.reported()
    };
    let runs: Vec<Vec<Dual<1>>> = free.iter().map(moving).collect();
    let values: Vec<f64> = runs[0].iter().map(|x| x.value).collect();
    let Ok(factor) = Mat::from_fn(free.len(), free.len(), |i, j| curvature[[free[i], free[j]]]).llt(Side::Lower) else {
        return Estimates { errors: vec![f64::NAN; values.len()], values };
    };
    let mut slopes = Mat::from_fn(free.len(), values.len(), |i, j| runs[i][j].slopes[0]);
    solve_lower_triangular_in_place(factor.L(), slopes.as_mut(), Par::Seq);
    let spread = if tuning.loss == Loss::Likelihood { 1.0 } else { 2.0 * point.value / tuning.observations() };
    let error = |j: usize| (spread * (0..free.len()).map(|i| slopes[(i, j)].powi(2)).sum::<f64>()).sqrt();
    Estimates {
        errors: (0..values.len()).map(|j| if values[j].is_nan() { f64::NAN } else { error(j) }).collect(),
        values,
    }
}

/// For a model of one parameter whose estimate is `model.start`, the nearest values below and above it at
/// which the log likelihood has fallen by `fall`. NaN on a side where it never does.
pub fn likelihood_interval(model: &Model, tuning: &Tuning, fall: f64) -> [f64; 2] {
    const STEP: f64 = 0.1;
    let mut cohorts = Cohorts::<f64>::for_search(model);
    let from = model.start[0].ln();
    let level = tuning.log_likelihood(cohorts.objective(&[from])) - fall;
    let mut excess = |x: f64| tuning.log_likelihood(cohorts.objective(&[x])) - level;
    [RANGE.0.ln(), RANGE.1.ln()].map(|end| {
        let step = STEP.copysign(end - from);
        let mut grid = (1..=((end - from) / step) as usize).map(|i| from + step * i as f64);
        let beyond = grid.find(|&x| excess(x) < 0.0);
        beyond.and_then(|x| root(&mut excess, x - step, x, 1e-13)).map_or(f64::NAN, f64::exp)
    })
}
