//! The search for the terminal parameters, and the tables that follow from them.

use ndarray::{Array2, Zip};
use rayon::prelude::*;

use super::cohorts::Cohorts;
use super::{IndexFit, Model};
use crate::numeric::dual::{Dual, Scalar, gradient};
use crate::numeric::minimise::{Point, hessian, newton, simplex};
use crate::numeric::scalar::root;
use crate::{Control, Result};

/// The search covers this range of the parameters.
pub(super) const RANGE: (f64, f64) = (1e-6, 30.0);
/// Outside this range the objective is all but level, and the estimate is taken to have run away.
const PLAUSIBLE: (f64, f64) = (1e-4, 10.0);
const OTHER_STARTS: [f64; 3] = [0.1, 0.5, 1.5];

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Status {
    Converged,
    /// The parameters were given.
    Given,
    /// A parameter ran towards infinity; the numbers have a limit, which they are near.
    HighF,
    /// A parameter ran towards zero, and the numbers towards infinity.
    LowF,
    /// Untuned: no F of the oldest age is alpha times that of the age before.
    NoRoot,
    /// The selectivity has no fixed point.
    Unsettled,
    /// The objective or the tables have no finite value.
    Undefined,
}

#[derive(Debug, Clone)]
pub struct Fit {
    pub status: Status,
    pub theta: Vec<f64>,
    pub objective: f64,
    /// Of the objective, in the logarithms of the parameters.
    pub gradient: Vec<f64>,
    pub hessian: Array2<f64>,
    pub numbers: Array2<f64>,
    pub f: Array2<f64>,
    pub selectivity: Array2<f64>,
    pub biomass: Array2<f64>,
    pub spawning_biomass: Array2<f64>,
    pub catch_biomass: Array2<f64>,
    /// Empty if untuned.
    pub indices: Vec<IndexFit>,
    pub log_likelihood: f64,
}

impl Model {
    /// The logarithms of a range of the parameters, cut to the model's bounds.
    fn within_bounds(&self, (low, high): (f64, f64)) -> (f64, f64) {
        (low.ln().clamp(self.bounds.0, self.bounds.1), high.ln().clamp(self.bounds.0, self.bounds.1))
    }
}

impl<T: Scalar> Cohorts<'_, T> {
    /// The F that the oldest age would have by its ratio to the age before.
    fn implied_oldest_f(&self) -> T {
        let model = self.model;
        self.f[[model.oldest[model.last] - 1, model.last]] * model.alpha
    }

    pub(super) fn objective(&mut self, log_theta: &[T]) -> T {
        let theta: Vec<T> = log_theta.iter().map(|x| x.exp()).collect();
        self.run(&theta);
        match &self.model.tuning {
            Some(tuning) => self.tuning_objective(tuning, &theta),
            None => {
                let miss = theta[theta.len() - 1] - self.implied_oldest_f();
                miss * miss
            }
        }
    }
}

/// Fits independent models, such as peels or bootstrap replicates, in parallel.
pub fn fit_all(models: &[Model], control: &Control) -> Result<Vec<Fit>> {
    control.plan(models.len());
    let fit_one = |model: &Model| {
        let fit = if model.start.len() == 1 { fit::<1>(model, control) } else { fit::<8>(model, control) };
        control.tick().map(|()| fit)
    };
    models.par_iter().map(fit_one).collect()
}

fn fit<const N: usize>(model: &Model, control: &Control) -> Fit {
    let mut plain = Cohorts::<f64>::for_search(model);
    let mut dual = Cohorts::<Dual<N>>::for_search(model);
    // After a cancellation every point is NaN, which ends each search at once.
    let mut value = |x: &[f64]| control.check().map_or(f64::NAN, |()| plain.objective(x));
    let mut smooth = |x: &[f64], slopes: &mut [f64]| {
        control.check().map_or(f64::NAN, |()| gradient(x, slopes, |x| dual.objective(x)))
    };
    let start: Vec<f64> = model.start.iter().map(|x| x.ln()).collect();
    let (x, status) = match (model.estimate, &model.tuning) {
        (false, _) => (start, Status::Given),
        (true, None) => untuned_root(model, start[0]),
        (true, Some(_)) => tune(model, &mut smooth, &mut value, start),
    };
    let point = Point::at(&mut smooth, x);
    let curvature = hessian(&mut smooth, &point);
    tables(model, point, curvature, status)
}

/// The root nearest the start. The ratio of the two F is used, because their difference also
/// vanishes as both go to zero.
fn untuned_root(model: &Model, start: f64) -> (Vec<f64>, Status) {
    const STEP: f64 = 0.25;
    let mut cohorts = Cohorts::<f64>::new(model);
    let mut miss = |x: f64| {
        cohorts.run(&[x.exp()]);
        x - cohorts.implied_oldest_f().ln()
    };
    let (low, high) = model.within_bounds(PLAUSIBLE);
    let from = start.clamp(low, high);
    for i in 0..=((high - low) / STEP) as usize {
        for direction in [STEP, -STEP] {
            let [near, far] = [i, i + 1].map(|steps| (from + direction * steps as f64).clamp(low, high));
            if let Some(x) = root(&mut miss, near, far, 1e-14).filter(|&x| miss(x).abs() < 1e-8) {
                return (vec![x], Status::Converged);
            }
        }
    }
    (vec![start], Status::NoRoot)
}

/// Searches from the user's start, and from others only if that runs away.
fn tune(
    model: &Model,
    smooth: &mut impl FnMut(&[f64], &mut [f64]) -> f64,
    value: &mut impl FnMut(&[f64]) -> f64,
    start: Vec<f64>,
) -> (Vec<f64>, Status) {
    let (low, high) = model.within_bounds(RANGE);
    let clamp = |x: &[f64]| x.iter().map(|x| x.clamp(low, high)).collect::<Vec<f64>>();
    let mut search = |start: &[f64]| {
        let point = newton(smooth, start, low, high);
        if point.steepness() < 1e-5 || !point.value.is_finite() {
            return point;
        }
        // A median, a largest F or a lasso can put the minimum on a kink, where Newton's method stalls.
        let polished = simplex(&mut |x| value(&clamp(x)), &point.x, 0.1).0;
        Point::at(smooth, clamp(&polished))
    };
    let mut best = search(&start);
    for other in OTHER_STARTS {
        if status_of(model, &best) == Status::Converged {
            break;
        }
        let point = search(&vec![other.ln(); start.len()]);
        if point.value < best.value - 1e-9 {
            best = point;
        }
    }
    let status = status_of(model, &best);
    (best.x, status)
}

fn status_of(model: &Model, point: &Point) -> Status {
    let active = || point.x.iter().enumerate().filter(|&(i, _)| !model.is_idle(i)).map(|(_, x)| x.exp());
    if !point.value.is_finite() {
        Status::Undefined
    } else if active().any(|theta| theta < PLAUSIBLE.0) {
        Status::LowF
    } else if active().any(|theta| theta > PLAUSIBLE.1) {
        Status::HighF
    } else {
        Status::Converged
    }
}

fn tables(model: &Model, point: Point, hessian: Array2<f64>, status: Status) -> Fit {
    let theta: Vec<f64> =
        if status == Status::Given { model.start.clone() } else { point.x.iter().map(|x| x.exp()).collect() };
    let mut cohorts = Cohorts::<f64>::new(model);
    let settled = cohorts.run(&theta);
    let finite = (0..=model.last)
        .all(|year| (0..=model.oldest[year]).all(|age| (cohorts.n[[age, year]] + cohorts.f[[age, year]]).is_finite()));
    let status = match (finite && point.value.is_finite(), settled) {
        (false, _) => Status::Undefined,
        (true, false) => Status::Unsettled,
        (true, true) => status,
    };
    let (indices, log_likelihood) =
        model.tuning.as_ref().map_or((Vec::new(), f64::NAN), |tuning| cohorts.index_fits(tuning, point.value));
    let biomass = &cohorts.n * &model.weight;
    let spawning_biomass = Zip::from(&biomass)
        .and(&model.maturity)
        .and(&cohorts.f)
        .and(&model.m)
        .map_collect(|b, maturity, f, m| b * maturity * (-model.spawning_time * (f + m)).exp());
    let catch_biomass =
        Array2::from_shape_fn(biomass.dim(), |(age, year)| match (age > model.oldest[year], year > model.last) {
            (true, _) => f64::NAN,
            (false, true) => 0.0,
            (false, false) => model.catch[[age, year]] * model.catch_weight[[age, year]],
        });
    let scales: Vec<f64> = (0..model.oldest.len()).map(|year| cohorts.f_scale(year)).collect();
    let selectivity = Array2::from_shape_fn(biomass.dim(), |(age, year)| cohorts.f[[age, year]] / scales[year]);
    Fit {
        status,
        theta,
        objective: point.value,
        gradient: point.gradient,
        hessian,
        numbers: cohorts.n,
        f: cohorts.f,
        selectivity,
        biomass,
        spawning_biomass,
        catch_biomass,
        indices,
        log_likelihood,
    }
}
