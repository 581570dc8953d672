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
        let PerRecruit { f, m, weight, maturity, spawning_time, .. } = self.biology;
        let spawning = |age: usize| weight[age] * maturity[age] * (-spawning_time * (x * f[age] + m[age])).exp();
        self.numbers.iter().enumerate().map(|(age, n)| n * spawning(age)).sum()
    }

    /// Moves on a year. `recruits` maps the spawning biomass that bore them to their number.
    pub fn advance(&mut self, x: f64, recruits: impl Fn(f64) -> f64) {
        self.earlier_ssb.push(self.ssb(x));
        for (age, n) in self.numbers.iter_mut().enumerate() {
            *n *= (-x * self.biology.f[age] - self.biology.m[age]).exp();
        }
        self.numbers.rotate_right(1);
        let oldest = std::mem::take(&mut self.numbers[0]);
        if let Some(plus_group) = self.numbers.last_mut().filter(|_| self.biology.last_ages > 1.0) {
            *plus_group += oldest;
        }
        let parents = match self.recruit_age {
            0 => self.ssb(x),
            lag => self.earlier_ssb[self.earlier_ssb.len().saturating_sub(lag)],
        };
        self.numbers[0] += recruits(parents);
    }

    /// The spawning biomass after `years` at a constant multiplier and `rps` recruits per spawner.
    pub fn ssb_after(&self, years: usize, x: f64, rps: f64) -> f64 {
        let mut stock = self.clone();
        (0..years).for_each(|_| stock.advance(x, |ssb| rps * ssb));
        stock.ssb(x)
    }

    /// The constant multiplier that brings spawning biomass to `target` after `years`, if one does.
    pub fn recovery_multiplier(&self, years: usize, rps: f64, target: f64) -> Option<f64> {
        let miss = |x: f64| (self.ssb_after(years, x, rps) / target).max(1e-300).ln();
        root(miss, 0.0, if miss(2.0) < 0.0 { 2.0 } else { HIGHEST_MULTIPLIER }, 1e-13)
    }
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
            let stock =
                Stock { biology, numbers: biology.survivorship(0.6).collect(), earlier_ssb: vec![], recruit_age };
            let spr = biology.spr(0.6);
            assert!((stock.catch(0.6) - biology.ypr(0.6)).abs() < 1e-15);
            assert!((stock.recovery_multiplier(7, 1.0 / spr, spr).unwrap() - 0.6).abs() < 1e-11);
            assert_eq!(stock.recovery_multiplier(2, 1.0 / spr, 100.0 * spr), None);
        }
    }

    #[test]
    fn recruits_come_from_the_year_that_bore_them() {
        let mut stock = Stock { biology: BIOLOGY, numbers: vec![1.0; 4], earlier_ssb: vec![5.0, 7.0], recruit_age: 2 };
        let start = stock.ssb(1.0);
        let recruits = [(); 2].map(|()| {
            stock.advance(1.0, |ssb| 10.0 * ssb);
            stock.numbers[0]
        });
        assert_eq!(recruits, [70.0, 10.0 * start]);
    }
}
