//! One year ahead, with median recruitment.

use super::{Biology, Cohorts, Fish, Stock, Window};
use crate::numeric::fishing::CatchEquation;
use crate::numeric::scalar::root;
use crate::numeric::stats::mean;

/// An F in one step that leaves next to nothing.
const EMPTYING_F: f64 = 25.0;

#[derive(Debug, Clone)]
pub struct Forecast {
    /// The mean over the starts of the year's steps.
    pub biomass: f64,
    pub spawners: f64,
    pub recruits: f64,
    /// The sum over the year's steps; infinite if the stock could not supply the catch.
    pub f: f64,
    /// The first step whose catch the stock could not supply, and its biomass then.
    pub shortfall: Option<(usize, f64)>,
    /// The biomass in each window.
    pub surveyed: Vec<f64>,
}

/// `classes` are ages 1 and over at the start of the year, and `catch` has a value for each step.
pub fn forecast(
    biology: &Biology,
    stock: &Stock,
    sigma_r: f64,
    classes: &[Fish],
    catch: &[f64],
    windows: &[Window],
) -> Forecast {
    let m = biology.step_mortality();
    let mut fish = classes.iter().fold(Fish::default(), |sum, &class| sum + class);
    let mut mature = classes.iter().zip(&biology.maturity[1..]).fold(Fish::default(), |sum, (&c, &f)| sum + c * f);
    let (mut recruits, mut total_f, mut shortfall) = (0.0, 0.0, None);
    let (mut biomass, mut survival) = (Vec::new(), Vec::new());
    for (step, &catch) in catch.iter().enumerate() {
        if step == biology.spawn {
            recruits = stock.recruits(mature.biomass).0 * (-0.5 * sigma_r * sigma_r).exp();
            fish += biology.recruits(recruits);
        }
        let excess = |f: f64| CatchEquation::Baranov.caught(f, m) - catch / fish.biomass;
        let f = if catch == 0.0 { Some(0.0) } else { root(excess, 0.0, EMPTYING_F, 1e-13) };
        if f.is_none() {
            shortfall = shortfall.or(Some((step, fish.biomass)));
        }
        total_f += f.unwrap_or(f64::INFINITY);
        let s = (-m - f.unwrap_or(EMPTYING_F)).exp();
        biomass.push(fish.biomass);
        survival.push(s);
        [fish, mature] = [fish, mature].map(|group| biology.ageing(1).grow(group) * s);
    }
    let mut cohorts = Cohorts::new(biology, 1, biology.steps);
    cohorts.run(classes, &[recruits], &survival);
    let surveyed = windows.iter().map(|window| cohorts.surveyed(window)).collect();
    Forecast { biomass: mean(&biomass), spawners: cohorts.spawners(0), recruits, f: total_f, shortfall, surveyed }
}
