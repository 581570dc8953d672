//! Maximum sustainable yield under a seasonal pattern of fishing.

use super::{Biology, Curve, Stock};
use crate::numeric::fishing::CatchEquation;
use crate::numeric::scalar::grid_minimum;

/// The search stops at this yearly F, for stocks that no F collapses.
const HIGHEST_F: f64 = 20.0;

#[derive(Debug, Clone, Copy)]
pub struct Msy {
    pub catch: f64,
    /// The mean over the starts of the year's steps.
    pub biomass: f64,
    pub spawners: f64,
    /// The sum over the year's steps.
    pub f: f64,
}

/// `pattern` is proportional to the F of each step of the calendar year.
pub fn msy(biology: &Biology, stock: &Stock, pattern: &[f64]) -> Msy {
    let (alpha, beta) = stock.alpha_beta();
    let replacement = match stock.curve {
        Curve::BevertonHolt => beta / alpha,
        Curve::HockeyStick => 1.0 / alpha,
    };
    let floor = biology.spawners_per_recruit(HIGHEST_F).0;
    let collapse = if replacement > floor { biology.fishing_that_leaves(replacement).0 } else { HIGHEST_F };
    // The hockey stick's best yield may be at the very F of collapse, so the grid ends there.
    let grid = [0.0, 0.02, 0.06, 0.15, 0.3, 0.6, 1.0].map(|share| share * collapse);
    let best = grid_minimum(|f| -equilibrium(biology, stock, pattern, f).catch, &grid, 1e-8).0;
    equilibrium(biology, stock, pattern, best)
}

/// The stock under a yearly `f` that is no higher than that of collapse.
fn equilibrium(biology: &Biology, stock: &Stock, pattern: &[f64], f: f64) -> Msy {
    let (alpha, beta) = stock.alpha_beta();
    let per_recruit = biology.spawners_per_recruit(f).0;
    let recruits = match stock.curve {
        Curve::BevertonHolt => (alpha - beta / per_recruit).max(0.0),
        Curve::HockeyStick => alpha * beta,
    };
    let (scale, m) = (f / pattern.iter().sum::<f64>(), biology.step_mortality());
    let mut fish = biology.per_recruit(f) * recruits;
    let mut result = Msy { catch: 0.0, biomass: 0.0, spawners: recruits * per_recruit, f };
    for share in pattern.iter().cycle().skip(biology.spawn).take(biology.steps) {
        result.catch += fish.biomass * CatchEquation::Baranov.caught(scale * share, m);
        result.biomass += fish.biomass / biology.steps as f64;
        fish = biology.ageing(1).grow(fish) * (-m - scale * share).exp();
    }
    result
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::delay_difference::examples::biologies;

    #[test]
    fn no_sustainable_f_yields_more() {
        let shapes = [(Curve::BevertonHolt, [0.21, 0.7, 1.0]), (Curve::HockeyStick, [1e3, 2e5, 9e5])];
        for biology in biologies() {
            let pattern: Vec<f64> = (0..biology.steps).map(|step| 1.0 + (step % 5) as f64).collect();
            for (curve, shape) in shapes.iter().flat_map(|(curve, shapes)| shapes.map(|shape| (*curve, shape))) {
                let stock = Stock::new(&biology, curve, 1e6, shape);
                let best = msy(&biology, &stock, &pattern);
                let replaced = |at: &Msy| {
                    let recruits = at.spawners / biology.spawners_per_recruit(at.f).0;
                    (stock.recruits(at.spawners).0 / recruits - 1.0).abs() < 1e-9
                };
                assert!(replaced(&best));
                let scan = (1..4000).map(|i| equilibrium(&biology, &stock, &pattern, f64::from(i) * 1e-3));
                assert!(scan.filter(replaced).all(|other| other.catch <= best.catch * (1.0 + 1e-10)));
            }
        }
    }
}
