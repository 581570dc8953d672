//! From coordinates to the paths of F, recruits and total biomass, and the reverse sweep.
//!
//! A year's coordinate is not its log recruits, but close to the log of the stock's *value* once they have entered:
//! the biomass that it would reach in a year if none died. Recruits make up the difference, so that a change in one
//! year class is mostly offset by the next, and biomass stays near what the catches need.
//!
//! A step's coordinate is the log of its harvest rate, `1 - exp(-F)`. Monthly catches pin the product of that and
//! biomass so tightly that the monthly model takes the log of the product, the *removals*, instead. Each map depends
//! only on earlier steps, so the Jacobian is triangular.

use super::Problem;
use super::limits::{Bend, RateLimits};
use crate::delay_difference::model::{Biology, Fish, Start};
use crate::numeric::stats::sum_of;
use crate::numeric::vector_math::{exp, ln};

/// Recruits' value over the survivors', as a smooth positive stand-in for `ratio - 1`, where `ratio` is the wanted
/// value over the survivors'. Derivatives are in the logarithm of `ratio`.
#[derive(Debug, Clone, Copy, Default)]
struct TopUp {
    share: f64,
    log_share_slope: f64,
    log_jacobian_slope: f64,
}

impl TopUp {
    /// The positive root of `share^2 - (ratio - 1) share - softness ratio`.
    #[inline(always)]
    fn new(ratio: f64, softness: f64) -> Self {
        let excess = ratio - 1.0;
        let root = (excess * excess + 4.0 * softness * ratio).sqrt();
        let share = if excess > 0.0 { 0.5 * (excess + root) } else { 2.0 * softness * ratio / (root - excess) };
        let bend = (share + softness) / (share + 1.0) - (excess + 2.0 * softness) / root;
        Self { share, log_share_slope: (share + 1.0) / root, log_jacobian_slope: ratio * bend / root }
    }
}

/// The biomass that these fish would reach in a year if none died.
#[inline(always)]
fn value_of(biology: &Biology, fish: Fish) -> f64 {
    biology.ageing(biology.steps).grow(fish).biomass
}

/// The derivatives of the density in what a [`Path`] holds, each with the others held.
#[derive(Debug, Clone)]
pub struct PathSlopes {
    pub f: Vec<f64>,
    pub log_f: Vec<f64>,
    pub log_catch: Vec<f64>,
    pub log_recruits: Vec<f64>,
}

#[derive(Debug, Clone)]
pub struct Path<'a> {
    biology: &'a Biology,
    first_free_year: usize,
    limits: RateLimits,
    softness: f64,
    /// The coordinates, to be set before [`run`](Self::run). The reverse sweep leaves its derivatives here.
    pub harvests: Vec<f64>,
    pub values: Vec<f64>,
    pub f: Vec<f64>,
    pub log_f: Vec<f64>,
    pub survival: Vec<f64>,
    pub log_catch: Vec<f64>,
    /// At the start of each step, with its recruits.
    pub biomass: Vec<f64>,
    pub recruits: Vec<f64>,
    number: Vec<f64>,
    rate: Vec<f64>,
    bends: Vec<(usize, Bend)>,
    /// With the survivors' value.
    top_ups: Vec<(TopUp, f64)>,
    scratch: Vec<f64>,
}

impl PathSlopes {
    pub fn new(problem: &Problem) -> Self {
        let steps = vec![0.0; problem.steps()];
        Self { f: steps.clone(), log_f: steps.clone(), log_catch: steps, log_recruits: vec![0.0; problem.years()] }
    }
}

impl<'a> Path<'a> {
    pub fn new(problem: &'a Problem) -> Self {
        let (biology, steps) = (&problem.biology, || vec![0.0; problem.steps()]);
        let free_years = problem.years() - problem.first_free_year();
        let unfished = value_of(biology, biology.per_recruit(0.0));
        let recruit = value_of(biology, biology.recruits(1.0));
        // Where the top-up bends, as a multiple of the recruits' share of an unfished stock. Below the bend, the
        // coordinate acts as log recruits. A stock run under given removals is unstable unless the bend is low.
        let bend = if biology.monthly() { 0.6 } else { 1.5 };
        Self {
            biology,
            first_free_year: problem.first_free_year(),
            limits: RateLimits::new(problem.priors.f),
            softness: (bend * recruit / (unfished - recruit)).min(1.0).powi(2),
            harvests: steps(),
            values: vec![0.0; free_years],
            f: steps(),
            log_f: steps(),
            survival: steps(),
            log_catch: steps(),
            biomass: steps(),
            recruits: vec![0.0; problem.years()],
            number: steps(),
            rate: steps(),
            bends: Vec::new(),
            top_ups: vec![Default::default(); free_years],
            scratch: steps(),
        }
    }

    /// The coordinate of a year in which `recruits` bring the stock up to `fish`.
    pub fn value_coordinate(&self, fish: Fish, recruits: f64) -> f64 {
        let added = value_of(self.biology, self.biology.recruits(recruits));
        let survivors = value_of(self.biology, fish) - added;
        let share = added / survivors;
        (survivors * share * (share + 1.0) / (share + self.softness)).ln()
    }

    /// Returns the log Jacobian of `log F` and `log R` in the coordinates.
    #[inline(always)]
    pub fn run(&mut self, start: &Start) -> f64 {
        self.harvests.iter_mut().for_each(|x| *x = exp(*x));
        self.values.iter_mut().for_each(|x| *x = exp(*x));
        self.step_through(start);

        let (m, n) = (self.biology.step_mortality(), self.rate.len());
        let (rate, survival, biomass) = (&self.rate[..n], &self.survival[..n], &self.biomass[..n]);
        let (f, log_f) = (&mut self.f[..n], &mut self.log_f[..n]);
        let (log_catch, terms) = (&mut self.log_catch[..n], &mut self.scratch[..n]);
        for t in 0..n {
            f[t] = -ln(1.0 - rate[t]);
        }
        for t in 0..n {
            log_f[t] = ln(f[t]);
            log_catch[t] = ln(f[t] / (m + f[t]) * (1.0 - survival[t]) * biomass[t]);
            terms[t] = ln(rate[t]) + f[t] - log_f[t];
        }
        for (term, (top_up, _)) in self.values.iter_mut().zip(&self.top_ups) {
            *term = top_up.log_share_slope;
        }
        let bends: f64 = self.bends.iter().map(|(_, bend)| bend.log_jacobian).sum();
        sum_of(terms, |term| term) + sum_of(&self.values, ln) + bends
    }

    /// The serial part of the forward sweep, which is free of exponentials and logarithms.
    #[inline(always)]
    fn step_through(&mut self, start: &Start) {
        let biology = self.biology;
        let (natural, ageing) = ((-biology.step_mortality()).exp(), biology.ageing(1));
        let per_value = 1.0 / value_of(biology, biology.recruits(1.0));
        let mut fish = start.classes.iter().fold(Fish::default(), |sum, &class| sum + class);
        self.bends.clear();
        for year in 0..self.recruits.len() {
            for t in year * biology.steps..(year + 1) * biology.steps {
                if t == year * biology.steps + biology.spawn {
                    self.recruits[year] = year.checked_sub(self.first_free_year).map_or(start.recruits, |free| {
                        let survivors = value_of(biology, fish);
                        let top_up = TopUp::new(self.values[free] / survivors, self.softness);
                        self.top_ups[free] = (top_up, survivors);
                        top_up.share * (survivors * per_value)
                    });
                    fish += biology.recruits(self.recruits[year]);
                }
                let mut rate = if biology.monthly() { self.harvests[t] / fish.biomass } else { self.harvests[t] };
                if !self.limits.leave_alone(rate) {
                    let bend = self.limits.bend(rate);
                    rate = bend.rate;
                    self.bends.push((t, bend));
                }
                (self.number[t], self.biomass[t]) = (fish.number, fish.biomass);
                (self.rate[t], self.survival[t]) = (rate, natural * (1.0 - rate));
                fish = ageing.grow(fish) * natural * (1.0 - rate);
            }
        }
    }

    /// Leaves the derivatives in the coordinates, the log Jacobian's included, in `harvests` and `values`. Returns
    /// those in the starting stock and in the log of the starting recruits.
    #[inline(always)]
    pub fn pull_back(&mut self, slopes: &PathSlopes) -> (Fish, f64) {
        self.pull_back_within_steps(slopes);
        let biology = self.biology;
        let (ageing, year_ageing) = (biology.ageing(1), biology.ageing(biology.steps));
        let mut bends = self.bends.iter().rev().peekable();
        let (mut in_fish, mut in_log_start) = (Fish::default(), 0.0);
        for year in (0..self.recruits.len()).rev() {
            for t in (year * biology.steps..(year + 1) * biology.steps).rev() {
                let fish = Fish { number: self.number[t], biomass: self.biomass[t] };
                let lost = ageing.grow(fish) * (self.survival[t] * self.scratch[t]);
                let mut in_log_rate = self.harvests[t] - in_fish.dot(lost);
                if let Some((_, bend)) = bends.next_if(|(step, _)| *step == t) {
                    in_log_rate = in_log_rate * bend.log_rate_slope + bend.log_jacobian_slope;
                }
                self.harvests[t] = in_log_rate;
                in_fish = ageing.pull_back(in_fish) * self.survival[t];
                in_fish.biomass +=
                    (slopes.log_catch[t] - f64::from(biology.monthly()) * in_log_rate) * fish.biomass.recip();
                if t != year * biology.steps + biology.spawn {
                    continue;
                }
                let in_log_recruits = slopes.log_recruits[year] + in_fish.dot(biology.recruits(self.recruits[year]));
                if let Some(free) = year.checked_sub(self.first_free_year) {
                    let (top_up, survivors) = self.top_ups[free];
                    self.values[free] = in_log_recruits * top_up.log_share_slope + top_up.log_jacobian_slope;
                    let in_value = (in_log_recruits - self.values[free]) * survivors.recip();
                    in_fish += year_ageing.pull_back(Fish { number: 0.0, biomass: in_value });
                } else {
                    in_log_start = in_log_recruits;
                }
            }
        }
        (in_fish, in_log_start)
    }

    /// Leaves in `harvests` the derivative in each log harvest rate, without its effect on later biomass, and in
    /// `scratch` the derivative of F in that log rate.
    #[inline(always)]
    fn pull_back_within_steps(&mut self, slopes: &PathSlopes) {
        let (m, n) = (self.biology.step_mortality(), self.rate.len());
        let (rate, s, f) = (&self.rate[..n], &self.survival[..n], &self.f[..n]);
        let (in_f, in_log_f, in_catch) = (&slopes.f[..n], &slopes.log_f[..n], &slopes.log_catch[..n]);
        let (in_log_rate, odds) = (&mut self.harvests[..n], &mut self.scratch[..n]);
        for t in 0..n {
            let z = m + f[t];
            let catch_slope = (s[t] * z - (1.0 - s[t])) / ((1.0 - s[t]) * z);
            let total = in_f[t] + (in_log_f[t] + in_catch[t] - 1.0) / f[t] + in_catch[t] * catch_slope + 1.0;
            odds[t] = rate[t] / (1.0 - rate[t]);
            in_log_rate[t] = total * odds[t] + 1.0;
        }
    }
}
