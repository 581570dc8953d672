//! Recruitment in terms of unfished spawning biomass, and the equilibrium in which a stock starts.

use serde::Deserialize;

use super::{Biology, Fish};

/// The curves are written relative to the unfished stock. That form holds at a steepness of 1, where the `a` and `b`
/// of [`crate::recruitment::Curve`] are infinite.
#[derive(Debug, Clone, Copy, PartialEq, Deserialize)]
pub enum Curve {
    /// Its shape is the steepness `h`.
    #[serde(rename = "BH")]
    BevertonHolt,
    /// Its shape is the break point `beta`.
    #[serde(rename = "HS")]
    HockeyStick,
}

/// Derivatives in the logarithms of a spawning biomass, of `SSB0` and of the curve's shape.
#[derive(Debug, Clone, Copy, Default)]
pub struct Slopes {
    pub ssb: f64,
    pub ssb0: f64,
    pub shape: f64,
}

impl Slopes {
    #[inline(always)]
    pub fn add(&mut self, other: Self, weight: f64) {
        self.ssb += weight * other.ssb;
        self.ssb0 += weight * other.ssb0;
        self.shape += weight * other.shape;
    }
}

#[derive(Debug, Clone, Copy)]
pub struct Stock {
    pub curve: Curve,
    pub ssb0: f64,
    pub shape: f64,
    pub r0: f64,
}

impl Stock {
    pub fn new(biology: &Biology, curve: Curve, ssb0: f64, shape: f64) -> Self {
        Self { curve, ssb0, shape, r0: ssb0 / biology.spawners_per_recruit(0.0).0 }
    }

    /// Of `alpha S / (beta + S)` or `alpha min(S, beta)`.
    pub fn alpha_beta(&self) -> (f64, f64) {
        match (self.curve, self.shape) {
            (Curve::BevertonHolt, h) => (4.0 * h * self.r0 / (5.0 * h - 1.0), self.ssb0 * (1.0 - h) / (5.0 * h - 1.0)),
            (Curve::HockeyStick, beta) => (self.r0 / beta, beta),
        }
    }

    /// The carrying capacity `K`, at spawning.
    pub fn unfished_biomass(&self, biology: &Biology) -> f64 {
        self.r0 * biology.per_recruit(0.0).biomass
    }

    pub fn steepness(&self) -> f64 {
        match self.curve {
            Curve::BevertonHolt => self.shape,
            Curve::HockeyStick => (0.2 * self.ssb0 / self.shape).min(1.0),
        }
    }

    /// Mean recruitment, and the derivatives of its logarithm.
    #[inline(always)]
    pub fn recruits(&self, ssb: f64) -> (f64, Slopes) {
        match (self.curve, self.shape) {
            (Curve::BevertonHolt, h) => {
                let left = ssb / self.ssb0;
                let inverse = 1.0 / (1.0 - h + (5.0 * h - 1.0) * left);
                let rise = (1.0 - h) * inverse;
                let slopes = Slopes { ssb: rise, ssb0: 1.0 - rise, shape: (1.0 - left) * inverse };
                (4.0 * h * self.r0 * left * inverse, slopes)
            }
            (Curve::HockeyStick, beta) if ssb < beta => {
                (self.r0 * ssb / beta, Slopes { ssb: 1.0, ssb0: 1.0, shape: -1.0 })
            }
            (Curve::HockeyStick, _) => (self.r0, Slopes { ssb: 0.0, ssb0: 1.0, shape: 0.0 }),
        }
    }
}

/// The equilibrium before the first year.
#[derive(Debug, Clone, Default)]
pub struct Start {
    pub recruits: f64,
    /// The yearly F that holds it.
    pub phi: f64,
    /// Ages 1 to the plus group, at the start of the first year.
    pub classes: Vec<Fish>,
    classes_in_phi: Vec<Fish>,
    log_recruits_slopes: Slopes,
    phi_in_log_spawners_per_recruit: f64,
}

impl Start {
    /// The equilibrium of `recruits` under the yearly F `phi`.
    pub fn set(&mut self, biology: &Biology, recruits: f64, phi: f64) {
        (self.recruits, self.phi) = (recruits, phi);
        self.classes.clear();
        self.classes_in_phi.clear();
        for age in 1..=biology.oldest() {
            let steps = age * biology.steps - biology.spawn;
            let (fish, change) = biology.equilibrium_class(steps, age == biology.oldest(), biology.m + phi);
            self.classes.push(fish * recruits);
            self.classes_in_phi.push(change * recruits);
        }
    }

    /// The equilibrium of `stock` at a spawning biomass.
    pub fn solve(&mut self, biology: &Biology, stock: &Stock, ssb: f64) {
        let (recruits, slopes) = stock.recruits(ssb);
        let (phi, slope) = biology.fishing_that_leaves(ssb / recruits);
        (self.log_recruits_slopes, self.phi_in_log_spawners_per_recruit) = (slopes, slope);
        self.set(biology, recruits, phi);
    }

    /// Turns derivatives in the classes and in the log of the recruits into those in the arguments of `solve`.
    pub fn pull_back(&self, classes: impl Iterator<Item = Fish>, mut log_recruits: f64) -> Slopes {
        let mut phi = 0.0;
        for (slope, (&fish, &change)) in classes.zip(self.classes.iter().zip(&self.classes_in_phi)) {
            log_recruits += slope.dot(fish);
            phi += slope.dot(change);
        }
        let log_goal = phi * self.phi_in_log_spawners_per_recruit;
        let mut slopes = Slopes { ssb: log_goal, ..Slopes::default() };
        slopes.add(self.log_recruits_slopes, log_recruits - log_goal);
        slopes
    }
}
