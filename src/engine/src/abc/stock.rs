//! A stock by age: its catch at an F, and its course without recruitment noise.

use crate::numeric::scalar::root;
use crate::per_recruit::PerRecruit;

/// No F is sought beyond this multiple of the pattern.
const HIGHEST_MULTIPLIER: f64 = 1e3;

/// Methods take a multiplier `x` of the pattern of F in `biology`.
#[derive(Debug, Clone, PartialEq)]
pub struct Stock<'a> {
    /// The last age is a plus group unless it stands for one age alone.
    pub biology: PerRecruit<'a>,
    /// At the start of the year.
    pub numbers: Vec<f64>,
    /// The spawning biomass of earlier years, oldest first. Years before these repeat the oldest.
    pub earlier_ssb: Vec<f64>,
    pub recruit_age: usize,
    /// The hatchery fish that reach the first age each year, beside the wild recruits.
    pub hatchery: f64,
}

impl Stock<'_> {
    /// This year's catch in weight.
    pub fn catch(&self, x: f64) -> f64 {
        let PerRecruit { f, m, catch_weight, equation, .. } = self.biology;
        self.numbers
            .iter()
            .enumerate()
            .map(|(age, n)| n * catch_weight[age] * equation.caught(x * f[age], m[age]))
            .sum()
    }

    pub fn ssb(&self, x: f64) -> f64 {
        self.numbers.iter().enumerate().map(|(age, n)| n * self.spawning_weight(age, x)).sum()
    }

    /// What a fish at the start of the year adds to its spawning biomass: w m exp(-time (F + M)).
    fn spawning_weight(&self, age: usize, x: f64) -> f64 {
        let PerRecruit { f, m, weight, maturity, spawning_time, .. } = self.biology;
        weight[age] * maturity[age] * (-spawning_time * (x * f[age] + m[age])).exp()
    }

    /// Moves each age's survivors up one row, and leaves the first empty.
    fn survive(&mut self, x: f64) {
        for (age, n) in self.numbers.iter_mut().enumerate() {
            *n *= (-x * self.biology.f[age] - self.biology.m[age]).exp();
        }
        self.numbers.rotate_right(1);
        let oldest = std::mem::take(&mut self.numbers[0]);
        if let Some(plus_group) = self.numbers.last_mut().filter(|_| self.biology.last_ages > 1.0) {
            *plus_group += oldest;
        }
    }

    /// Moves on a year. `recruits` maps the spawning biomass that bore them to the number of wild recruits.
    pub fn advance(&mut self, x: f64, recruits: impl Fn(f64) -> f64) {
        self.earlier_ssb.push(self.ssb(x));
        self.survive(x);
        self.recruit(x, recruits);
    }

    /// Sets this year's recruits: the wild ones, and the hatchery fish.
    pub fn recruit(&mut self, x: f64, recruits: impl Fn(f64) -> f64) {
        if self.recruit_age > 0 {
            let parents = self.earlier_ssb[self.earlier_ssb.len().saturating_sub(self.recruit_age)];
            self.numbers[0] = recruits(parents) + self.hatchery;
            return;
        }
        // Recruits that spawn in their first year are among their own parents: S = older + each * R(S).
        self.numbers[0] = 0.0;
        let (older, each) = (self.ssb(x), self.spawning_weight(0, x));
        let miss = |ssb: f64| older + each * (recruits(ssb) + self.hatchery) - ssb;
        let high = (0..200)
            .map(|doublings| (older + each * self.hatchery) * 2f64.powi(doublings))
            .find(|&ssb| miss(ssb) <= 0.0);
        let parents = high.map_or(f64::INFINITY, |high| root(miss, older, high, 1e-14 * high).unwrap_or(high));
        self.numbers[0] = recruits(parents) + self.hatchery;
    }

    /// The spawning biomass that this year's fishing leaves: at this year's spawning if that comes after the year
    /// has begun, and else among the survivors at the start of the next year.
    pub fn escapement(&self, x: f64) -> f64 {
        if self.biology.spawning_time > 0.0 {
            return self.ssb(x);
        }
        let mut next = self.clone();
        next.survive(x);
        next.ssb(x)
    }

    /// The multiplier that leaves this [`escapement`](Self::escapement), if one does.
    pub fn escapement_multiplier(&self, target: f64) -> Option<f64> {
        multiplier_for(|x| self.escapement(x), target)
    }

    /// The spawning biomass after `years` at a constant multiplier and `rps` recruits per spawner.
    pub fn ssb_after(&self, years: usize, x: f64, rps: f64) -> f64 {
        let mut stock = self.clone();
        (0..years).for_each(|_| stock.advance(x, |ssb| rps * ssb));
        stock.ssb(x)
    }

    /// The constant multiplier that brings spawning biomass to `target` after `years`, if one does.
    pub fn recovery_multiplier(&self, years: usize, rps: f64, target: f64) -> Option<f64> {
        multiplier_for(|x| self.ssb_after(years, x, rps), target)
    }
}

/// The multiplier at which a biomass that falls with fishing is `target`.
fn multiplier_for(biomass: impl Fn(f64) -> f64, target: f64) -> Option<f64> {
    let miss = |x: f64| (biomass(x) / target).clamp(1e-300, 1e300).ln();
    root(miss, 0.0, if miss(2.0) < 0.0 { 2.0 } else { HIGHEST_MULTIPLIER }, 1e-13)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::numeric::fishing::CatchEquation;

    const BIOLOGY: PerRecruit = PerRecruit {
        f: &[0.375, 0.75, 1.0, 1.0],
        m: &[0.4; 4],
        weight: &[0.04, 0.12, 0.23, 0.34],
        catch_weight: &[0.05, 0.13, 0.25, 0.35],
        maturity: &[0.0, 0.5, 1.0, 1.0],
        last_ages: f64::INFINITY,
        equation: CatchEquation::Baranov,
        spawning_time: 0.0,
    };

    #[test]
    fn a_stock_in_equilibrium_stays_there() {
        for (last_ages, spawning_time, recruit_age) in [(f64::INFINITY, 0.0, 0), (1.0, 0.3, 0), (f64::INFINITY, 0.5, 2)]
        {
            let biology = PerRecruit { last_ages, spawning_time, ..BIOLOGY };
            let stock = Stock {
                biology,
                numbers: biology.survivorship(0.6).collect(),
                earlier_ssb: vec![],
                recruit_age,
                hatchery: 0.0,
            };
            let spr = biology.spr(0.6);
            assert!((stock.catch(0.6) - biology.ypr(0.6)).abs() < 1e-15);
            assert!((stock.recovery_multiplier(7, 1.0 / spr, spr).unwrap() - 0.6).abs() < 1e-11);
            assert_eq!(stock.recovery_multiplier(2, 1.0 / spr, 100.0 * spr), None);
        }
    }

    #[test]
    fn mature_recruits_and_hatchery_fish_keep_an_equilibrium() {
        let biology = PerRecruit { maturity: &[0.6, 1.0, 1.0, 1.0], spawning_time: 0.5, ..BIOLOGY };
        let numbers: Vec<f64> = biology.survivorship(0.6).collect();
        let mut stock = Stock { biology, numbers: numbers.clone(), earlier_ssb: vec![], recruit_age: 0, hatchery: 0.3 };
        stock.advance(0.6, |ssb| 0.7 * ssb / biology.spr(0.6));
        assert!(stock.numbers.iter().zip(numbers).all(|(after, before)| (after / before - 1.0).abs() < 1e-12));
    }

    #[test]
    fn recruits_come_from_the_year_that_bore_them() {
        let mut stock = Stock {
            biology: BIOLOGY,
            numbers: vec![1.0; 4],
            earlier_ssb: vec![5.0, 7.0],
            recruit_age: 2,
            hatchery: 0.0,
        };
        let start = stock.ssb(1.0);
        let recruits = [(); 2].map(|()| {
            stock.advance(1.0, |ssb| 10.0 * ssb);
            stock.numbers[0]
        });
        assert_eq!(recruits, [70.0, 10.0 * start]);
    }
}
