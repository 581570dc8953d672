//! The stock that a recruitment curve sustains under constant F.

use super::PerRecruit;
use crate::numeric::scalar::{even_steps, grid_minimum};
use crate::recruitment::Curve;

#[derive(Debug, Clone, Copy)]
pub struct Equilibrium {
    pub multiplier: f64,
    pub spr: f64,
    pub ssb: f64,
    pub recruits: f64,
    pub biomass: f64,
    pub catch: f64,
}

impl PerRecruit<'_> {
    pub fn equilibrium(&self, curve: Curve, a: f64, b: f64, multiplier: f64) -> Equilibrium {
        let spr = self.spr(multiplier);
        let ssb = curve.equilibrium_ssb(a, b, spr);
        let recruits = ssb / spr;
        Equilibrium {
            multiplier,
            spr,
            ssb,
            recruits,
            biomass: recruits * self.biomass(multiplier),
            catch: recruits * self.ypr(multiplier),
        }
    }

    /// The equilibrium of greatest catch, for multipliers from 0 to 10.
    pub fn maximum_yield(&self, curve: Curve, a: f64, b: f64) -> Equilibrium {
        // A hockey stick's catch is often greatest at the very edge of collapse, so the search ends there.
        let collapse = Some(curve.most_per_spawner(a).recip())
            .filter(|&least| least > 0.0)
            .and_then(|least| self.multiplier_for_spr(least))
            .map_or(10.0, |x| (x * (1.0 - 1e-11)).min(10.0));
        let loss = |x: f64| -self.equilibrium(curve, a, b, x).catch;
        self.equilibrium(curve, a, b, grid_minimum(loss, &even_steps(0.0, collapse, 60), 1e-9).0)
    }

    /// For hockey sticks, one less the break point over unfished spawning biomass; for the other
    /// curves, the share of unfished recruitment at a fifth of that biomass.
    pub fn steepness(&self, curve: Curve, a: f64, b: f64) -> f64 {
        let unfished = self.equilibrium(curve, a, b, 0.0);
        if curve.has_break_point() {
            1.0 - b / unfished.ssb
        } else {
            curve.recruits(0.2 * unfished.ssb, a, b) / unfished.recruits
        }
    }
}
