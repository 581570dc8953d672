//! Where each coordinate and each residual is kept.
//!
//! Coordinates come in three runs. The *fine* run is month by month: the harvest, and after the years of the fixed
//! pattern also the seasonal term. The *coarse* run is what belongs to a year or to the whole stock; in the yearly
//! model that includes the harvests. Last come `theta`, the curve's shape and the standard deviations.

use std::ops::Range;

use super::{Parameter, Prior, Problem};
use crate::delay_difference::model::Curve;

/// The position of each standard deviation, and of its residuals, in [`Layout::groups`]. The indices follow these.
#[derive(Debug, Clone, Copy)]
pub enum Process {
    Recruitment,
    Catch,
    Fishing,
    Season,
    FirstIndex,
}

/// Residuals that share one standard deviation.
#[derive(Debug, Clone)]
pub struct Group {
    pub rows: Range<usize>,
    /// The count of residuals, less the `q` that were integrated out.
    pub freedom: f64,
    pub sigma: Parameter,
}

#[derive(Debug, Clone)]
pub struct Layout {
    pub fine: usize,
    pub coarse: Range<usize>,
    pub size: usize,
    /// The steps that have no seasonal term of their own.
    pub fixed_steps: usize,
    /// The first eleven months of the fixed seasonal pattern.
    pub pattern: Range<usize>,
    /// The log of the stock's value in each year that has free recruits.
    pub values: Range<usize>,
    pub theta: Parameter,
    /// `beta / SSB0` for Beverton-Holt, and `beta` for the hockey stick.
    pub shape: Parameter,
    pub ssb0: Parameter,
    pub groups: Vec<Group>,
}

/// Hands out consecutive places.
struct Counter(usize);

impl Counter {
    fn take(&mut self, count: usize) -> Range<usize> {
        self.0 += count;
        self.0 - count..self.0
    }

    fn parameter(&mut self, prior: Prior) -> Parameter {
        Parameter::new(matches!(prior, Prior::Uniform(..)).then(|| self.take(1).start), prior.log_limits())
    }
}

impl Layout {
    pub fn new(problem: &Problem) -> Self {
        let (steps, monthly, priors) = (problem.steps(), problem.biology.monthly(), &problem.priors);
        let fixed_steps = if monthly { problem.fixed_years * problem.biology.steps } else { steps };
        let mut places = Counter(2 * steps - fixed_steps);
        let fine = if monthly { places.0 } else { 0 };
        let pattern = places.take(problem.biology.steps - 1);
        let values = places.take(problem.years() - problem.first_free_year());
        let mut ssb0 = places.parameter(priors.ssb0);
        let coarse = fine..places.0;
        let shape = if problem.curve == Curve::BevertonHolt { priors.shape.half_saturation() } else { priors.shape };
        let [theta, shape] = [priors.theta, shape].map(|prior| places.parameter(prior));
        if problem.curve == Curve::HockeyStick {
            ssb0 = Parameter::new(ssb0.place, (ssb0.low.max(shape.low), ssb0.high));
        }

        let mut rows = Counter(0);
        let mut group = |prior: Prior, count: usize, spent: usize| Group {
            rows: rows.take(count),
            freedom: (count - spent) as f64,
            sigma: places.parameter(prior),
        };
        let mut groups = vec![
            group(priors.sigma_r, values.len(), 0),
            group(priors.sigma_c, steps, 0),
            group(priors.sigma_f, steps - if monthly { 2 } else { 1 }, 0),
            group(priors.sigma_season.unwrap_or(Prior::Fixed(1.0)), steps - fixed_steps, 0),
        ];
        for blocks in problem.blocks.chunk_by(|a, b| a.index == b.index) {
            groups.push(group(priors.sigma_i, blocks.iter().map(|block| block.values.len()).sum(), blocks.len()));
        }
        Self { fine, coarse, size: places.0, fixed_steps, pattern, values, theta, shape, ssb0, groups }
    }

    /// The place of the coordinate that sets a step's F.
    #[inline(always)]
    pub fn harvest(&self, step: usize) -> usize {
        step + step.saturating_sub(self.fixed_steps)
    }

    /// The place of a step's own seasonal term, if it has one.
    #[inline(always)]
    pub fn season(&self, step: usize) -> Option<usize> {
        (step >= self.fixed_steps).then(|| self.harvest(step) + 1)
    }

    #[inline(always)]
    pub fn rows(&self, process: Process) -> Range<usize> {
        self.groups[process as usize].rows.clone()
    }

    pub fn residuals(&self) -> usize {
        self.groups.last().map_or(0, |group| group.rows.end)
    }
}
