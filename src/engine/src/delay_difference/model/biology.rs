//! What is taken as known about a stock, and what one recruit amounts to in equilibrium.

use std::ops::{Add, AddAssign, Mul};

use super::growth::Growth;

/// A group of fish of any mix of ages. Growth is linear in weight, so these two sums are all that it needs.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub struct Fish {
    pub number: f64,
    pub biomass: f64,
}

impl Fish {
    /// With `self` read as the derivatives of something in number and biomass: its change for a change of `other`.
    #[inline(always)]
    pub fn dot(self, other: Self) -> f64 {
        self.number * other.number + self.biomass * other.biomass
    }
}

impl Add for Fish {
    type Output = Self;

    #[inline(always)]
    fn add(self, other: Self) -> Self {
        Self { number: self.number + other.number, biomass: self.biomass + other.biomass }
    }
}

impl AddAssign for Fish {
    #[inline(always)]
    fn add_assign(&mut self, other: Self) {
        *self = *self + other;
    }
}

impl Mul<f64> for Fish {
    type Output = Self;

    #[inline(always)]
    fn mul(self, factor: f64) -> Self {
        Self { number: self.number * factor, biomass: self.biomass * factor }
    }
}

/// Growth over some steps: a weight `w` becomes `gain + keep w`.
#[derive(Debug, Clone, Copy)]
pub struct Ageing {
    pub gain: f64,
    pub keep: f64,
}

impl Ageing {
    #[inline(always)]
    pub fn grow(self, fish: Fish) -> Fish {
        Fish { number: fish.number, biomass: self.gain * fish.number + self.keep * fish.biomass }
    }

    /// Turns derivatives in the grown fish into derivatives in the fish before they grew.
    #[inline(always)]
    pub fn pull_back(self, slope: Fish) -> Fish {
        Fish { number: slope.number + self.gain * slope.biomass, biomass: self.keep * slope.biomass }
    }
}

#[derive(Debug, Clone)]
pub struct Biology {
    /// Per year.
    pub m: f64,
    /// From age 0, which does not spawn, to the plus group.
    pub maturity: Vec<f64>,
    /// Steps in a year: 1 or 12.
    pub steps: usize,
    /// The step of the year, from 0, at whose start the fish spawn and the recruits enter.
    pub spawn: usize,
    w0: f64,
    /// By the number of steps.
    ageing: Vec<Ageing>,
}

impl Biology {
    pub fn new(growth: Growth, m: f64, maturity: Vec<f64>, steps: usize, spawn: usize) -> Self {
        let next = |by: &Ageing| Some(Ageing { gain: growth.omega + growth.rho * by.gain, keep: growth.rho * by.keep });
        let ageing = std::iter::successors(Some(Ageing { gain: 0.0, keep: 1.0 }), next);
        Self { ageing: ageing.take(maturity.len() * steps + 1).collect(), m, maturity, steps, spawn, w0: growth.w0 }
    }

    /// The age of the plus group.
    #[inline(always)]
    pub fn oldest(&self) -> usize {
        self.maturity.len() - 1
    }

    pub fn monthly(&self) -> bool {
        self.steps > 1
    }

    /// Natural mortality in one step.
    #[inline(always)]
    pub fn step_mortality(&self) -> f64 {
        self.m / self.steps as f64
    }

    #[inline(always)]
    pub fn ageing(&self, steps: usize) -> Ageing {
        self.ageing[steps]
    }

    #[inline(always)]
    pub fn recruits(&self, number: f64) -> Fish {
        Fish { number, biomass: self.w0 * number }
    }

    /// What is left of one recruit after `age` steps at the yearly total mortality `z`, with all the year classes
    /// before it if `pooled`. The second value is the derivative in `z`.
    pub fn equilibrium_class(&self, age: usize, pooled: bool, z: f64) -> (Fish, Fish) {
        let years = age as f64 / self.steps as f64;
        let youngest = self.ageing(age).grow(self.recruits((-z * years).exp()));
        if !pooled {
            return (youngest, youngest * -years);
        }
        // The pool solves `pool = youngest + s grow(pool)`, and its derivative solves an equation of the same form.
        let (s, year) = ((-z).exp(), self.ageing(self.steps));
        let solve = |inflow: Fish| {
            let number = inflow.number / (1.0 - s);
            Fish { number, biomass: (inflow.biomass + s * year.gain * number) / (1.0 - s * year.keep) }
        };
        let pool = solve(youngest);
        (pool, solve(youngest * -years + year.grow(pool) * -s))
    }

    /// All ages per recruit, at spawning.
    pub fn per_recruit(&self, f: f64) -> Fish {
        self.equilibrium_class(0, true, self.m + f).0
    }

    /// Spawning biomass per recruit at a yearly F, and its derivative in F.
    pub fn spawners_per_recruit(&self, f: f64) -> (f64, f64) {
        (1..=self.oldest()).fold((0.0, 0.0), |(sum, slope), age| {
            let (fish, change) = self.equilibrium_class(age * self.steps, age == self.oldest(), self.m + f);
            (sum + self.maturity[age] * fish.biomass, slope + self.maturity[age] * change.biomass)
        })
    }

    /// The yearly F that leaves this spawning biomass per recruit, and its derivative in the logarithm of `goal`.
    /// The logarithm of spawners per recruit is convex in F, so Newton's steps rise from zero to the root.
    pub fn fishing_that_leaves(&self, goal: f64) -> (f64, f64) {
        let (mut f, mut slope) = (0.0, f64::NAN);
        for _ in 0..100 {
            let (spawners, change) = self.spawners_per_recruit(f);
            slope = spawners / change;
            let step = (goal / spawners).ln() * slope;
            f += step;
            if step.is_nan() || step.abs() < 1e-9 {
                break;
            }
        }
        (if f < 0.0 { 0.0 } else { f }, slope)
    }
}

#[cfg(test)]
mod tests {
    use crate::delay_difference::examples::biologies;

    #[test]
    fn per_recruit_values_are_sums_over_cohorts() {
        for biology in biologies() {
            let (mut fish, mut all, mut spawners) = (biology.recruits(1.0), 0.0, 0.0);
            for age in 0..2000 {
                all += fish.biomass;
                spawners += fish.biomass * biology.maturity[biology.oldest().min(age)];
                fish = biology.ageing(biology.steps).grow(fish) * f64::exp(-biology.m - 0.2);
            }
            assert!((biology.per_recruit(0.2).biomass / all - 1.0).abs() < 1e-13);
            assert!((biology.spawners_per_recruit(0.2).0 / spawners - 1.0).abs() < 1e-13);
            assert!((biology.fishing_that_leaves(spawners).0 - 0.2).abs() < 1e-12);
        }
    }
}
