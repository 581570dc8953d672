//! Population growth from life history, for priors on r and n.

use rand::Rng;
use rand_distr::StandardNormal;

use super::curve::shape_for;
use crate::numeric::fishing::CatchEquation;
use crate::numeric::scalar::root;
use crate::numeric::stream::replicate_stream;
use crate::per_recruit::PerRecruit;
use crate::recruitment::Curve;

/// Lengths share one unit; rates are yearly.
#[derive(Debug, Clone, Copy)]
pub struct Traits {
    pub asymptotic_length: f64,
    pub growth_rate: f64,
    pub age_at_no_length: f64,
    /// Weight is `a L^b`.
    pub length_weight: [f64; 2],
    pub length_mature: f64,
    pub length_selected: f64,
    pub oldest_age: usize,
    pub mortality: f64,
    /// Of the Beverton-Holt curve; above 0.2 and below 1.
    pub steepness: f64,
}

/// `size` numbers for each draw of traits, draw after draw.
pub fn standard_normals(seed: u64, draws: usize, size: usize) -> Vec<f64> {
    (0..draws as u64).flat_map(|draw| replicate_stream(seed, draw).sample_iter(StandardNormal).take(size)).collect()
}

/// By age, from 0 and with no plus group.
struct Schedule {
    selectivity: Vec<f64>,
    mortality: Vec<f64>,
    weight: Vec<f64>,
    maturity: Vec<f64>,
}

impl Schedule {
    fn per_recruit(&self) -> PerRecruit<'_> {
        PerRecruit {
            f: &self.selectivity,
            m: &self.mortality,
            weight: &self.weight,
            catch_weight: &self.weight,
            maturity: &self.maturity,
            last_ages: 1.0,
            equation: CatchEquation::Baranov,
            spawning_time: 0.0,
        }
    }
}

impl Traits {
    fn schedule(&self) -> Schedule {
        let grown = |age: usize| -(-self.growth_rate * (age as f64 - self.age_at_no_length)).exp_m1();
        let lengths = || (0..=self.oldest_age).map(|age| self.asymptotic_length * grown(age).max(0.0));
        let logistic =
            |half: f64| lengths().map(|length| 1.0 / (1.0 + ((half - length) / (0.1 * half)).exp())).collect();
        Schedule {
            selectivity: logistic(self.length_selected),
            mortality: vec![self.mortality; self.oldest_age + 1],
            weight: lengths().map(|length| self.length_weight[0] * length.powf(self.length_weight[1])).collect(),
            maturity: logistic(self.length_mature),
        }
    }

    /// The Beverton-Holt `a` and `b` for one unfished recruit.
    fn recruitment(&self, stock: &PerRecruit) -> (f64, f64) {
        let scale = (1.0 - self.steepness) * stock.spr(0.0);
        (4.0 * self.steepness / scale, (5.0 * self.steepness - 1.0) / scale)
    }

    /// The log of the leading eigenvalue of the Leslie matrix at low density, by the Euler-Lotka equation.
    pub fn leslie_growth(&self) -> f64 {
        let schedule = self.schedule();
        let stock = schedule.per_recruit();
        let (slope, _) = self.recruitment(&stock);
        let offspring: Vec<f64> = stock.spawners_by_age(0.0).map(|spawners| slope * spawners).collect();
        let miss = |r: f64| offspring.iter().rev().fold(0.0, |later, x| (later + x) * (-r).exp()).ln();
        root(miss, 0.0, miss(0.0), 1e-12).unwrap_or(f64::NAN)
    }

    /// The r and n of the production curve that has the MSY, and the selected biomass at MSY, of the
    /// age-structured equilibrium model (Winker et al. 2020).
    pub fn equivalent_production(&self) -> [f64; 2] {
        let schedule = self.schedule();
        let stock = schedule.per_recruit();
        let (a, b) = self.recruitment(&stock);
        let best = stock.maximum_yield(Curve::BevertonHolt, a, b);
        let weight: Vec<f64> = schedule.weight.iter().zip(&schedule.selectivity).map(|(w, s)| w * s).collect();
        let selected = PerRecruit { weight: &weight, ..stock };
        let at_msy = best.recruits * selected.biomass(best.multiplier);
        let n = shape_for(at_msy / selected.biomass(0.0));
        [n * best.catch / at_msy, n]
    }
}
