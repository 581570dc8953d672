//! From the parameters to F at age in the last year with a catch.

use super::cohorts::Cohorts;
use super::{Norm, Scale, Statistic, Terminal, WeightedMean};
use crate::numeric::dual::Scalar;

const MAX_ROUNDS: usize = 2_000;

impl Statistic {
    /// Skips NaN.
    fn of<T: Scalar>(&self, values: impl Iterator<Item = T>) -> T {
        let mut values: Vec<T> = values.filter(|x| !x.value().is_nan()).collect();
        let n = values.len();
        if n == 0 {
            return T::constant(f64::NAN);
        }
        if !matches!(self, Self::Mean | Self::Weighted(WeightedMean { sorted: false, .. })) {
            values.sort_by(|a, b| a.value().total_cmp(&b.value()));
        }
        match self {
            Self::Mean => values.iter().fold(T::constant(0.0), |sum, &x| sum + x) / n as f64,
            Self::Median => (values[(n - 1) / 2] + values[n / 2]) * 0.5,
            Self::Min => values[0],
            Self::Max => values[n - 1],
            Self::Weighted(mean) => mean.of(&values),
        }
    }
}

impl WeightedMean {
    fn of<T: Scalar>(&self, values: &[T]) -> T {
        let one = T::constant(1.0);
        let sum = |scaled: &dyn Fn(T) -> T| {
            let terms = values.iter().zip(&self.weights[values.len() - 1]).filter(|(_, weight)| **weight != 0.0);
            terms.fold(T::constant(0.0), |sum, (&x, &weight)| sum + scaled(x) * weight)
        };
        match self.scale {
            Scale::Plain => sum(&|x| x),
            Scale::Log => sum(&T::ln).exp(),
            Scale::Reciprocal => one / sum(&|x| one / x),
        }
    }
}

impl Norm {
    fn divisor<T: Scalar>(self, f: impl Iterator<Item = T>) -> T {
        let divisor = match self {
            Self::Largest => f.reduce(T::at_least),
            Self::Oldest => f.last(),
            Self::Sum => f.reduce(|sum, x| sum + x),
        };
        divisor.unwrap_or(T::constant(f64::NAN))
    }
}

impl<T: Scalar> Cohorts<'_, T> {
    /// What a year's F is divided by to give its selectivity.
    pub fn f_scale(&self, year: usize) -> T {
        self.model.norm.divisor((0..=self.model.oldest[year]).map(|age| self.f[[age, year]]))
    }

    /// The statistic of an age's F, or of its selectivity, over the recent years.
    pub fn recent(&self, age: usize, as_selectivity: bool) -> T {
        let value =
            |&year: &usize| if as_selectivity { self.f[[age, year]] / self.f_scale(year) } else { self.f[[age, year]] };
        self.model.statistic.of(self.model.recent_years.iter().map(value))
    }

    /// The statistic of an age's F over the years that are marked for it, if any are.
    fn marked(&self, age: usize) -> Option<T> {
        let years = self.model.marked_years.get(age).filter(|years| !years.is_empty())?;
        Some(self.model.statistic.of(years.iter().map(|&year| self.f[[age, year]])))
    }

    /// Fills both tables for the parameters `theta`. False if the selectivity did not settle.
    pub fn run(&mut self, theta: &[T]) -> bool {
        let model = self.model;
        let oldest = model.oldest[model.last];
        let mut settled = true;
        match &model.terminal {
            Terminal::ByAge => self.set_terminal(&[theta, &[theta[oldest - 1] * model.alpha]].concat()),
            Terminal::Selectivity(shape) => self.set_terminal(&shape.iter().map(|&s| theta[0] * s).collect::<Vec<T>>()),
            Terminal::RecentF => {
                settled = self.settle(theta[0], |this| {
                    let recent_f = |age| this.marked(age).unwrap_or_else(|| this.recent(age, false));
                    (0..oldest).map(recent_f).chain([theta[0]]).collect()
                });
            }
            &Terminal::RecentSelectivity { by_year, norm } => {
                settled = self.settle(theta[0], |this| {
                    let shape: Vec<T> = (0..=oldest).map(|age| this.recent(age, by_year)).collect();
                    let scale = theta[0] / norm.divisor(shape.iter().copied());
                    shape.iter().map(|&s| s * scale).collect()
                });
                if !model.marked_years.is_empty() {
                    self.run_back_recent();
                    let f = (0..=oldest).map(|age| self.marked(age).unwrap_or(self.f[[age, model.last]]));
                    self.set_terminal(&f.collect::<Vec<T>>());
                }
            }
        }
        self.run_back(0);
        self.apply_given_recruits();
        self.step_ahead();
        settled
    }

    fn set_terminal(&mut self, f: &[T]) {
        for (age, &f) in f.iter().enumerate() {
            self.set_f(age, self.model.last, f);
        }
    }

    /// Iterates terminal F to a fixed point of `update`, from a flat start. Recent F of an age
    /// depends only on older ages, so that rule is exact after one round for each age.
    fn settle(&mut self, flat: T, update: impl Fn(&Self) -> Vec<T>) -> bool {
        let mut f = vec![flat; self.model.oldest[self.model.last] + 1];
        self.set_terminal(&f);
        for round in 0..MAX_ROUNDS {
            self.run_back_recent();
            let next = update(self);
            let moved = next.iter().zip(&f).filter(|(a, b)| a.value() != b.value());
            let change = moved.map(|(a, b)| (a.value() / b.value() - 1.0).abs()).sum::<f64>();
            // Half steps break a cycle, should there be one.
            let damped = |(&new, &old): (&T, &T)| if round < 200 { new } else { (new + old) * 0.5 };
            f = next.iter().zip(&f).map(damped).collect();
            self.set_terminal(&f);
            if change < 1e-13 || change.is_nan() {
                return !change.is_nan();
            }
        }
        false
    }
}
