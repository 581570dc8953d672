//! Yield and spawning biomass per recruit, and the reference points that follow from them.

mod equilibrium;

pub use equilibrium::Equilibrium;

use crate::numeric::fishing::CatchEquation;
use crate::numeric::scalar::{minimum, root};

/// No reference point is sought beyond this F at the most fished age.
const HIGHEST_F: f64 = 1e3;

/// Biology and a pattern of F, each by age. Methods take a multiplier `x` of that pattern.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct PerRecruit<'a> {
    pub f: &'a [f64],
    pub m: &'a [f64],
    pub weight: &'a [f64],
    pub catch_weight: &'a [f64],
    pub maturity: &'a [f64],
    /// How many ages the last row stands for: 1 without a plus group, infinity with an open one.
    pub last_ages: f64,
    pub equation: CatchEquation,
    /// The fraction of the year at which spawning takes place.
    pub spawning_time: f64,
}

impl PerRecruit<'_> {
    /// Numbers at the start of each age, per recruit.
    pub fn survivorship(&self, x: f64) -> impl Iterator<Item = f64> {
        (0..self.f.len()).scan(1.0, move |alive: &mut f64, age| {
            let z = x * self.f[age] + self.m[age];
            let here = *alive;
            *alive *= (-z).exp();
            Some(match (age + 1 == self.f.len(), z > 0.0) {
                (false, _) => here,
                (true, true) => here * (-self.last_ages * z).exp_m1() / (-z).exp_m1(),
                (true, false) => here * self.last_ages,
            })
        })
    }

    pub fn spawners_by_age(&self, x: f64) -> impl Iterator<Item = f64> {
        self.survivorship(x).enumerate().map(move |(age, alive)| {
            let lost = self.spawning_time * (x * self.f[age] + self.m[age]);
            alive * self.weight[age] * self.maturity[age] * if lost > 0.0 { (-lost).exp() } else { 1.0 }
        })
    }

    pub fn yield_by_age(&self, x: f64) -> impl Iterator<Item = f64> {
        let caught = move |age: usize| self.catch_weight[age] * self.equation.caught(x * self.f[age], self.m[age]);
        self.survivorship(x).enumerate().map(move |(age, alive)| alive * caught(age))
    }

    /// Spawning biomass per recruit.
    pub fn spr(&self, x: f64) -> f64 {
        self.spawners_by_age(x).sum()
    }

    /// Yield per recruit.
    pub fn ypr(&self, x: f64) -> f64 {
        self.yield_by_age(x).sum()
    }

    pub fn biomass(&self, x: f64) -> f64 {
        self.survivorship(x).zip(self.weight).map(|(alive, weight)| alive * weight).sum()
    }

    fn largest_f(&self) -> f64 {
        self.f.iter().copied().fold(0.0, f64::max)
    }

    /// The multiplier that leaves this spawning biomass per recruit, if one does.
    pub fn multiplier_for_spr(&self, spr: f64) -> Option<f64> {
        let top = Some(self.largest_f()).filter(|&top| top > 0.0)?;
        let miss = |x: f64| (self.spr(x) / spr).max(1e-300).ln();
        let high = if miss(2.0 / top) < 0.0 { 2.0 } else { HIGHEST_F };
        root(miss, 0.0, high / top, 1e-13 / top)
    }

    /// F over the F of the same pattern that leaves `share` of the unfished spawning biomass per
    /// recruit. It is 0 without fishing, and NaN if no F leaves that share.
    pub fn f_ratio(&self, share: f64) -> f64 {
        if self.largest_f() < (-7f64).exp() {
            return 0.0;
        }
        self.multiplier_for_spr(share * self.spr(0.0)).map_or(f64::NAN, f64::recip)
    }

    /// The first two neighbours on a widening grid of multipliers between which `stop` comes true.
    fn first_step(&self, mut stop: impl FnMut(f64, f64) -> bool) -> Option<(f64, f64)> {
        let top = Some(self.largest_f()).filter(|&top| top > 0.0)?;
        let grid = std::iter::successors(Some((0.0, 0.005)), |&(_, f): &(f64, f64)| Some((f, 1.03 * f + 0.005)));
        grid.take_while(|step| step.0 < HIGHEST_F)
            .map(|(from, to)| (from / top, to / top))
            .find(|step| stop(step.0, step.1))
    }

    /// The multiplier at the first maximum of yield per recruit, if yield ever falls.
    pub fn f_max(&self) -> Option<f64> {
        let (from, to) = self.first_step(|from, to| self.ypr(to) < self.ypr(from) * (1.0 - 1e-12))?;
        Some(minimum(|x| -self.ypr(x), (2.0 * from - to).max(0.0), to, 1e-9).0)
    }

    /// The multiplier at which a rise of `step` adds a tenth of what it adds at the origin.
    pub fn f_tenth(&self, step: f64) -> Option<f64> {
        let miss = |x: f64| self.ypr(x + step) - self.ypr(x) - self.ypr(step) / 10.0;
        let (from, to) = self.first_step(|_, to| miss(to) < 0.0)?;
        root(miss, from, to, 1e-12)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::recruitment::Curve;

    /// One age class that never ends, with M = 0.2.
    const POOL: PerRecruit = PerRecruit {
        f: &[1.0],
        m: &[0.2],
        weight: &[3.0],
        catch_weight: &[3.0],
        maturity: &[1.0],
        last_ages: f64::INFINITY,
        equation: CatchEquation::Baranov,
        spawning_time: 0.0,
    };

    #[test]
    fn a_single_pool_has_its_closed_forms() {
        assert!((POOL.ypr(0.3) - 3.0 * 0.3 / 0.5).abs() < 1e-14);
        let x = POOL.multiplier_for_spr(0.4 * POOL.spr(0.0)).unwrap();
        assert!((x + (1.0 - (1.0 - f64::exp(-0.2)) / 0.4).ln() + 0.2).abs() < 1e-11);
        assert!((POOL.f_tenth(1e-7).unwrap() - 0.2 * (10f64.sqrt() - 1.0)).abs() < 1e-5);
        assert_eq!(POOL.f_max(), None);
        assert!(POOL.f_ratio(0.01).is_nan());
    }

    #[test]
    fn a_plus_group_is_the_sum_of_its_ages() {
        let long = PerRecruit {
            f: &[1.0; 6],
            m: &[0.2; 6],
            weight: &[3.0; 6],
            catch_weight: &[3.0; 6],
            maturity: &[1.0; 6],
            last_ages: 1.0,
            ..POOL
        };
        let short = PerRecruit { last_ages: 6.0, ..POOL };
        assert!((long.spr(0.3) - short.spr(0.3)).abs() < 1e-13 && (long.ypr(0.3) - short.ypr(0.3)).abs() < 1e-13);
    }

    #[test]
    fn no_multiplier_yields_more_than_msy() {
        for curve in [Curve::HockeyStick, Curve::BevertonHolt, Curve::Ricker] {
            let best = POOL.maximum_yield(curve, 0.2, 0.5);
            assert!(
                (0..2000).all(|i| POOL.equilibrium(curve, 0.2, 0.5, f64::from(i) * 0.005).catch <= best.catch + 1e-9)
            );
        }
    }
}
