//! Spawning biomass as an assessment counts it: at the time of spawning, and with the year's recruits.
//!
//! SSB = sum over ages of N w m exp(-time (F + M))
//!
//! The control rule sets F from that spawning biomass, and recruits of age 0 come from it, while both enter the sum.
//! So each year is solved for the spawning biomass that, once the rule and the curve have seen it, comes true.

use super::block::Block;
use super::field::{Lanes, WIDTH};
use super::scenario::{MATURITY, WEIGHT};
use crate::numeric::vector_math::exp;

/// The relative precision of the spawning biomass.
const TOLERANCE: f64 = 1e-13;
/// Halving alone reaches that precision within this many trials.
pub(super) const MOST_TRIALS: usize = 200;

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Spawning {
    /// The fraction of the year at which it takes place.
    pub time: f64,
    /// Whether the year's recruits count among the spawners that the rule and the curve see.
    pub with_recruits: bool,
}

impl Spawning {
    /// frasyr's count: at the start of the year, before the recruits arrive.
    pub const BEFORE_RECRUITS: Self = Self { time: 0.0, with_recruits: false };
}

/// One replicate's search for the root of found(S) - S, by the secant method inside a bracket.
#[derive(Debug, Clone, Copy)]
struct Root {
    low: f64,
    high: f64,
    /// The last trial, and its miss.
    last: Option<(f64, f64)>,
    trials: usize,
    done: bool,
}

impl Root {
    /// The spawning biomass to try next, now that `tried` has led to `found`.
    fn next(&mut self, tried: f64, found: f64) -> f64 {
        let miss = found - tried;
        if self.done || !miss.is_finite() || miss.abs() <= TOLERANCE * found {
            self.done = true;
            return tried;
        }
        *(if miss > 0.0 { &mut self.low } else { &mut self.high }) = tried;
        if self.high - self.low <= TOLERANCE * self.low {
            // A rule with a step has no root there. The side with the lower spawning biomass fishes less.
            self.done = true;
            return self.low;
        }
        let secant = self.last.map_or(found, |(before, missed)| tried - miss * (tried - before) / (miss - missed));
        (self.last, self.trials) = (Some((tried, miss)), self.trials + 1);
        let slow = self.trials > 10 && self.trials.is_multiple_of(2);
        match (secant > self.low && secant < self.high, self.high.is_finite()) {
            (true, bounded) if !(slow && bounded) => secant,
            (_, true) => 0.5 * (self.low + self.high),
            (_, false) => 2.0 * found,
        }
    }
}

/// The searches of a block's replicates.
#[derive(Debug, Clone)]
pub(super) struct Roots([Root; WIDTH]);

impl Default for Roots {
    fn default() -> Self {
        Self([Root { low: 0.0, high: f64::INFINITY, last: None, trials: 0, done: false }; WIDTH])
    }
}

impl Block<'_> {
    /// The share of an age that is mature and lives to spawn: m exp(-time (F + M)). Call
    /// [`reveal`](Self::reveal) first.
    pub(super) fn spawning_share(&self, age: usize) -> Lanes {
        let (stock, maturity) = (self.stock(), self.biology(MATURITY, age));
        if stock.spawning.time == 0.0 {
            return *maturity;
        }
        let m = stock.m.at(self.index, self.year, age);
        Lanes::from_fn(|i| maturity[i] * exp(-stock.spawning.time * (self.f[age][i] + m[i])))
    }

    /// Spawning biomass at the time of spawning, with the recruits. Call [`reveal`](Self::reveal) first.
    pub(super) fn spawners(&self) -> Lanes {
        if self.stock().spawning.time == 0.0 {
            return self.mature_biomass();
        }
        let mut total = Lanes::ZERO;
        for (age, n) in self.n.iter().enumerate() {
            super::kernels::add_product(&mut total, n, self.biology(WEIGHT, age), &self.spawning_share(age));
        }
        total
    }

    /// Compares the spawning biomass that was tried with the one that came of it. Unless they agree, it sets the
    /// next trial and the recruits that follow from it, and returns true.
    pub(super) fn revise_spawners(&mut self, roots: &mut Roots) -> bool {
        self.reveal();
        let (tried, found, least) = (*self.ssb(0), self.spawners(), self.least_ssb());
        let next = Lanes::from_fn(|i| roots.0[i].next(tried[i], found[i].max(least)));
        let revised = next.0 != tried.0;
        if revised {
            self.set_ssb(next);
            self.recruit();
        }
        revised
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn solve(found: impl Fn(f64) -> f64, start: f64) -> f64 {
        let mut root = Roots::default().0[0];
        let ssb = (0..MOST_TRIALS).fold(start, |ssb, _| root.next(ssb, found(ssb)));
        assert!(root.done);
        ssb
    }

    #[test]
    fn the_root_is_found_however_steep_the_feedback() {
        for start in [1e-4, 3.0, 1e9] {
            assert!((solve(|ssb| 10.0 + 0.999 * ssb, start) / 1e4 - 1.0).abs() < 1e-9);
            assert!((solve(|ssb| 10.0 + 3.0 * ssb.min(50.0), start) / 160.0 - 1.0).abs() < 1e-12);
            let ruled = |ssb: f64| 100.0 * (-5.0 * ((ssb - 50.0) / 2.0).clamp(0.0, 1.0)).exp();
            let ssb = solve(ruled, start);
            assert!((ruled(ssb) / ssb - 1.0).abs() < 1e-10);
        }
    }

    #[test]
    fn a_step_in_the_rule_ends_on_its_closed_side() {
        let ssb = solve(|ssb| if ssb < 80.0 { 100.0 } else { 60.0 }, 100.0);
        assert!(ssb < 80.0 && ssb > 80.0 * (1.0 - 1e-12));
    }
}
