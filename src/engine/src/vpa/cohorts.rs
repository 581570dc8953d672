//! The recursion from terminal F back to the first year.

use ndarray::Array2;

use super::{Abundance, Model};
use crate::numeric::dual::Scalar;
use crate::numeric::fishing::CatchEquation;
use crate::numeric::scalar::root;

/// Numbers at the start of the year and F, for one set of terminal parameters.
pub struct Cohorts<'a, T> {
    pub model: &'a Model,
    pub n: Array2<T>,
    pub f: Array2<T>,
    /// If false, F of the ordinary ages is left out before `first_recent`. Under Pope's approximation
    /// nothing else depends on it, and its logarithms are most of the cost of a search.
    every_f: bool,
    first_recent: usize,
    /// exp(M)
    growth: Array2<f64>,
    /// Under Pope's approximation, the fish at the start of the year that each fish caught stands for.
    per_catch: Array2<f64>,
}

impl<'a, T: Scalar> Cohorts<'a, T> {
    pub fn new(model: &'a Model) -> Self {
        let empty = Array2::from_elem(model.catch.dim(), T::constant(f64::NAN));
        let time = if let CatchEquation::Pope(time) = model.equation { time } else { 0.5 };
        let (growth, per_catch) = (model.m.mapv(f64::exp), model.m.mapv(|m| (time * m).exp()));
        let recent = model.recent_years.iter().chain(model.marked_years.iter().flatten());
        let first_recent = recent.copied().fold(model.last - 1, usize::min);
        Self { model, n: empty.clone(), f: empty, every_f: true, first_recent, growth, per_catch }
    }

    /// As [`new`](Self::new), but it fills only the F that the objective needs.
    pub fn for_search(model: &'a Model) -> Self {
        let mut indices = model.tuning.iter().flat_map(|tuning| &tuning.indices);
        let uses_f = indices.any(|index| !matches!(index.kind, Abundance::N | Abundance::B | Abundance::Ssb));
        Self { every_f: uses_f || !model.plus_group, ..Self::new(model) }
    }

    /// The years that terminal F depends on. A given year class that has no catch or no F in the last
    /// year cannot be run back, so it is run forward at once.
    pub fn run_back_recent(&mut self) {
        self.run_back(self.first_recent);
        let model = self.model;
        for &(born, recruits) in &model.given_recruits {
            let cell = [model.last - born, model.last];
            if model.catch[cell] == 0.0 || self.f[cell].value() == 0.0 {
                self.run_forward(born, recruits);
            }
        }
    }

    fn floored_catch(&self, age: usize, year: usize) -> f64 {
        let catch = self.model.catch[[age, year]];
        if catch > 0.0 { catch } else { self.model.least_catch }
    }

    /// Sets a cell's F, and the numbers from which that F takes the catch.
    pub fn set_f(&mut self, age: usize, year: usize, f: T) {
        let catch = self.floored_catch(age, year);
        self.f[[age, year]] = f;
        self.n[[age, year]] =
            T::constant(catch) / self.model.equation.caught(f, T::constant(self.model.m[[age, year]]));
    }

    /// Fills the years from the one before the last catch back to `first`.
    pub fn run_back(&mut self, first: usize) {
        let model = self.model;
        for year in (first..model.last).rev() {
            let oldest = model.oldest[year];
            let shared = oldest.min(model.oldest[year + 1]);
            for age in 0..shared - usize::from(model.plus_group) {
                self.solve_cell(age, year);
            }
            if model.unpooled_growth && oldest < model.oldest[year + 1] {
                self.solve_cell(oldest - 1, year);
                self.solve_cell(oldest, year);
            } else if model.plus_group {
                let above = shared + 1..=model.oldest[year + 1];
                let survivors = above.fold(self.n[[shared, year + 1]], |sum, age| sum + self.n[[age, year + 1]]);
                self.solve_cells(shared - 1, oldest, year, survivors);
            } else {
                // These ages leave no survivors in the table, so they take the F of the age below.
                let f = self.floored_f(shared - 1, year);
                for age in shared..=oldest {
                    self.set_f(age, year, f * self.f_ratio(age, year));
                    if !self.is_fished(shared - 1, oldest, year) {
                        self.f[[age, year]] = T::constant(0.0);
                    }
                }
            }
        }
    }

    fn is_fished(&self, from: usize, to: usize, year: usize) -> bool {
        (from..=to).any(|age| self.model.catch[[age, year]] > 0.0)
    }

    fn f_ratio(&self, age: usize, year: usize) -> f64 {
        if age == self.model.oldest[year] { self.model.alpha } else { 1.0 }
    }

    /// A cell's F, or the F of the least catch if it had none.
    fn floored_f(&self, age: usize, year: usize) -> T {
        let f = self.f[[age, year]];
        if f.value() > 0.0 { f } else { self.pope_f(self.floored_catch(age, year), age, year) }
    }

    fn pope_f(&self, catch: f64, age: usize, year: usize) -> T {
        -(-(T::constant(catch * self.per_catch[[age, year]]) / self.n[[age, year]]) + 1.0).ln()
    }

    /// Fills an ordinary age, whose survivors are the next age of the next year. Without a catch, the
    /// two catch equations agree, and Pope's form is exact.
    fn solve_cell(&mut self, age: usize, year: usize) {
        let (cell, survivors) = ([age, year], self.n[[age + 1, year + 1]]);
        if self.model.equation == CatchEquation::Baranov && self.is_fished(age, age, year) {
            return self.solve_cells(age, age, year, survivors);
        }
        let uncaught = survivors * self.growth[cell];
        self.n[cell] = uncaught + self.model.catch[cell] * self.per_catch[cell];
        if self.every_f || year >= self.first_recent {
            self.f[cell] = (self.n[cell] / uncaught).ln();
        }
    }

    /// Fills the ages `from..=to` of a year, which together leave `survivors`.
    fn solve_cells(&mut self, from: usize, to: usize, year: usize, survivors: T) {
        if self.model.equation == CatchEquation::Baranov && self.is_fished(from, to, year) {
            let f = self.baranov_f(from, to, year, survivors);
            for age in from..=to {
                self.set_f(age, year, f * self.f_ratio(age, year));
            }
            return;
        }
        let part = |this: &Self, age: usize| this.floored_catch(age, year) / this.f_ratio(age, year);
        let total: f64 = (from..=to).map(|age| part(self, age)).sum();
        for age in from..=to {
            let catch = self.model.catch[[age, year]];
            let uncaught = survivors * (self.growth[[age, year]] * part(self, age) / total);
            self.n[[age, year]] = uncaught + catch * self.per_catch[[age, year]];
            self.f[[age, year]] = if age == self.model.oldest[year] {
                self.f[[age - 1, year]] * self.model.alpha
            } else {
                (self.n[[age, year]] / uncaught).ln()
            };
        }
    }

    /// The F at which the catches of `from..=to` imply `survivors`, by Newton's method on log F.
    /// The log of the implied survivors is concave or nearly straight in log F, so this converges fast.
    fn baranov_f(&self, from: usize, to: usize, year: usize, survivors: T) -> T {
        let target = survivors.value();
        let catch: f64 = (from..=to).map(|age| self.floored_catch(age, year) / self.f_ratio(age, year)).sum();
        let mut f = (catch / self.per_catch[[from, year]] / target).ln_1p();
        let mut slope = f64::NAN;
        for _ in 0..100 {
            let mut implied = 0.0;
            slope = 0.0;
            for age in from..=to {
                let own = f * self.f_ratio(age, year);
                let z = own + self.model.m[[age, year]];
                let rise = z.exp_m1();
                let left = self.floored_catch(age, year) * z / (own * rise);
                implied += left;
                slope += left * (own / z - 1.0 - own * (1.0 + 1.0 / rise));
            }
            let step = ((target / implied).ln() * implied / slope).clamp(-2.0, 2.0);
            f *= step.exp();
            // The error is now of the order of the step squared.
            if step.abs() < 1e-9 || step.is_nan() {
                break;
            }
        }
        (survivors - target) * (f / slope) + f
    }

    /// The survivors of a cell at the end of its year.
    fn survivors(&self, age: usize, year: usize) -> T {
        self.n[[age, year]] * (-self.f[[age, year]]).exp() / self.growth[[age, year]]
    }

    pub fn apply_given_recruits(&mut self) {
        for &(born, recruits) in &self.model.given_recruits {
            self.run_forward(born, recruits);
        }
    }

    /// Runs a given year class forward. F is NaN where the catch exceeds the fish.
    fn run_forward(&mut self, born: usize, recruits: f64) {
        let model = self.model;
        let mut n = T::constant(recruits);
        for (age, year) in (born..=model.last).enumerate() {
            let (catch, m) = (model.catch[[age, year]], model.m[[age, year]]);
            self.n[[age, year]] = n;
            self.f[[age, year]] = if model.equation == CatchEquation::Baranov && catch > 0.0 {
                let miss = |f: f64| model.equation.caught(f, m) - catch / n.value();
                T::constant(root(miss, 0.0, 1e4, 1e-15).unwrap_or(f64::NAN))
            } else {
                self.pope_f(catch, age, year)
            };
            n = self.survivors(age, year);
        }
    }

    /// Fills the year after the last catch, if the tables have one.
    pub fn step_ahead(&mut self) {
        let model = self.model;
        let (last, oldest) = (model.last, model.oldest[model.last]);
        if last + 1 == model.oldest.len() {
            return;
        }
        for age in 0..=oldest {
            self.f[[age, last + 1]] = T::constant(0.0);
            self.n[[age, last + 1]] =
                if age == 0 { T::constant(model.new_recruits) } else { self.survivors(age - 1, last) };
        }
        if model.plus_group {
            self.n[[oldest, last + 1]] = self.n[[oldest, last + 1]] + self.survivors(oldest, last);
        }
    }
}
