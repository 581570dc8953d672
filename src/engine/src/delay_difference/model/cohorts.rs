//! The age classes through time, given recruits and survival, and the reverse sweep for their derivatives.
//!
//! All fish share one survival, so a class is stored once a year, and its biomass in any step follows from that.

use super::biology::Ageing;
use super::{Biology, Fish};

/// The fish of one calendar age in one year, averaged over the starts of steps `first..=last`. Steps count from the
/// start of that year and may run into the next; the fish are followed across their birthday.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Window {
    pub year: usize,
    pub age: usize,
    pub first: usize,
    pub last: usize,
}

/// The same shape holds the values, or the derivatives of something in them.
#[derive(Debug, Clone)]
struct Table {
    /// By year (one more than has data) and age, at the start of the year. Age 0 holds the recruits to come, scaled
    /// up by the deaths before spawning so that the year's survival applies to them as to the others.
    classes: Vec<Fish>,
    /// By year and step: survival since the start of the year. Derivatives are in its logarithm.
    alive: Vec<f64>,
}

#[derive(Debug, Clone)]
pub struct Cohorts<'a> {
    biology: &'a Biology,
    years: usize,
    ages: usize,
    /// The length of a year's row of `alive`.
    reach: usize,
    value: Table,
    slope: Table,
}

impl<'a> Cohorts<'a> {
    /// `last_step` is the latest step that any window reaches.
    pub fn new(biology: &'a Biology, years: usize, last_step: usize) -> Self {
        let (ages, reach) = (biology.oldest() + 1, last_step.max(biology.steps) + 1);
        let table = Table { classes: vec![Fish::default(); (years + 1) * ages], alive: vec![0.0; years * reach] };
        Self { biology, years, ages, reach, value: table.clone(), slope: table }
    }

    /// `start` holds ages 1 and over, `recruits` has a value for each year and `survival` for each step.
    #[inline(always)]
    pub fn run(&mut self, start: &[Fish], recruits: &[f64], survival: &[f64]) {
        let (biology, ages) = (self.biology, self.ages);
        self.value.classes[1..ages].copy_from_slice(start);
        for (year, alive) in self.value.alive.chunks_exact_mut(self.reach).enumerate() {
            let mut left = 1.0;
            alive[0] = left;
            for (alive, s) in alive[1..].iter_mut().zip(&survival[year * biology.steps..]) {
                left *= s;
                *alive = left;
            }
            let (now, next) = self.value.classes[year * ages..][..2 * ages].split_at_mut(ages);
            now[0] = biology.recruits(recruits[year] / alive[biology.spawn]);
            next[ages - 1] = Fish::default();
            for (age, &fish) in now.iter().enumerate() {
                let older = ageing_by(biology, age, biology.steps).grow(fish) * alive[biology.steps];
                if age + 2 < ages { next[age + 1] = older } else { next[ages - 1] += older }
            }
        }
    }

    /// Ages 1 and over at the start of a year, which may be the one after the last.
    #[inline(always)]
    pub fn classes(&self, year: usize) -> &[Fish] {
        &self.value.classes[year * self.ages..][1..self.ages]
    }

    /// The biomass of a calendar age at the start of a step.
    #[inline(always)]
    pub fn biomass(&self, year: usize, age: usize, step: usize) -> f64 {
        if age == 0 && step < self.biology.spawn {
            return 0.0;
        }
        let fish = self.value.classes[year * self.ages + age];
        ageing_by(self.biology, age, step).grow(fish).biomass * self.value.alive[year * self.reach + step]
    }

    #[inline(always)]
    pub fn spawners(&self, year: usize) -> f64 {
        let (classes, spawn) = (self.classes(year).iter().zip(&self.biology.maturity[1..]), self.biology.spawn);
        let mature = classes.fold(Fish::default(), |sum, (&class, &share)| sum + class * share);
        self.biology.ageing(spawn).grow(mature).biomass * self.value.alive[year * self.reach + spawn]
    }

    #[inline(always)]
    pub fn surveyed(&self, window: &Window) -> f64 {
        let mut sum = 0.0;
        for step in window.first..window.last + 1 {
            sum += self.biomass(window.year, window.age, step);
        }
        sum / (window.last + 1 - window.first) as f64
    }

    /// Begins a reverse sweep.
    #[inline(always)]
    pub fn clear_slopes(&mut self) {
        self.slope.classes.fill(Fish::default());
        self.slope.alive.fill(0.0);
    }

    /// Adds the derivative of something in the logarithm of a year's `spawners`.
    #[inline(always)]
    pub fn add_spawners_slope(&mut self, year: usize, spawners: f64, in_log: f64) {
        let cell = year * self.reach + self.biology.spawn;
        let in_grown = Fish { number: 0.0, biomass: in_log / spawners * self.value.alive[cell] };
        let in_mature = self.biology.ageing(self.biology.spawn).pull_back(in_grown);
        for (slope, &share) in self.slope.classes[year * self.ages..].iter_mut().zip(&self.biology.maturity) {
            *slope += in_mature * share;
        }
        self.slope.alive[cell] += in_log;
    }

    /// Adds the derivative of something in the logarithm of a window's `surveyed` biomass.
    #[inline(always)]
    pub fn add_surveyed_slope(&mut self, window: &Window, surveyed: f64, in_log: f64) {
        let (class, row) = (window.year * self.ages + window.age, window.year * self.reach);
        let share = in_log / (surveyed * (window.last + 1 - window.first) as f64);
        let (fish, mut total) = (self.value.classes[class], Fish::default());
        for step in window.first..window.last + 1 {
            let in_grown = Fish { number: 0.0, biomass: share * self.value.alive[row + step] };
            let in_fish = ageing_by(self.biology, window.age, step).pull_back(in_grown);
            total += in_fish;
            self.slope.alive[row + step] += in_fish.dot(fish);
        }
        self.slope.classes[class] += total;
    }

    /// Ends the sweep: adds to the derivatives in log recruits and in F, and returns those in the starting classes.
    #[inline(always)]
    pub fn pull_back(&mut self, log_recruits: &mut [f64], f: &mut [f64]) -> &[Fish] {
        let (biology, ages) = (self.biology, self.ages);
        for year in (0..self.years).rev() {
            let fish = &self.value.classes[year * ages..][..ages];
            let survival = self.value.alive[year * self.reach + biology.steps];
            let alive = &mut self.slope.alive[year * self.reach..][..self.reach];
            let (now, next) = self.slope.classes[year * ages..][..2 * ages].split_at_mut(ages);
            for age in 0..ages {
                let slope = ageing_by(biology, age, biology.steps).pull_back(next[(age + 1).min(ages - 1)]) * survival;
                now[age] += slope;
                alive[biology.steps] += slope.dot(fish[age]);
            }
            let in_recruits = now[0].dot(fish[0]);
            log_recruits[year] += in_recruits;
            alive[biology.spawn] -= in_recruits;
            let mut later = 0.0;
            for (f, alive) in f[year * biology.steps..].iter_mut().zip(&alive[1..]).rev() {
                later += alive;
                *f -= later;
            }
        }
        &self.slope.classes[1..ages]
    }
}

/// The growth of a class from the start of the year to `step`. Recruits grow only from spawning on.
#[inline(always)]
fn ageing_by(biology: &Biology, age: usize, step: usize) -> Ageing {
    biology.ageing(if age == 0 { step - biology.spawn } else { step })
}
