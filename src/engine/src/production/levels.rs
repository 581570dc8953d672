//! Levels of biomass that advice refers to, and the F that holds each.

use super::curve::Curve;
use crate::numeric::scalar::root;

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Level {
    /// In the unit of the catch.
    Absolute(f64),
    Bmsy,
    /// The least biomass of the chosen years.
    Bmin,
    /// The biomass below Bmsy whose equilibrium catch is this share of MSY.
    YieldShare(f64),
}

/// The equilibria of one curve, with or without the loss to process noise.
#[derive(Debug, Clone, Copy)]
pub struct Equilibria {
    pub bmsy: f64,
    pub fmsy: f64,
    pub msy: f64,
    curve: Curve<f64>,
    noisy: bool,
}

impl Equilibria {
    /// The loss to noise is an expansion that holds only for n above 1, Fmsy under 2 and modest
    /// noise. Elsewhere the equilibria are deterministic, whatever `stochastic` says.
    pub fn new(curve: Curve<f64>, stochastic: bool) -> Self {
        let corrected = curve.stochastic();
        let defined = (corrected.log_biomass + corrected.log_fishing + corrected.log_yield).is_finite();
        let noisy = stochastic && curve.n > 1.0 && curve.r / curve.n < 2.0 && defined;
        let point = curve.msy(noisy);
        Self { bmsy: point.log_biomass.exp(), fmsy: point.log_fishing.exp(), msy: point.log_yield.exp(), curve, noisy }
    }

    pub fn biomass(&self, level: Level, bmin: f64) -> f64 {
        match level {
            Level::Absolute(biomass) => biomass,
            Level::Bmsy => self.bmsy,
            Level::Bmin => bmin,
            Level::YieldShare(share) => self.biomass_yielding(share * self.msy),
        }
    }

    /// The constant F that holds `biomass`; 0 above the unfished level.
    pub fn holding(&self, biomass: f64) -> f64 {
        let plain = self.curve.growth(biomass.ln()).rate.max(0.0);
        if !self.noisy {
            return plain;
        }
        let miss = |fishing: f64| self.curve.equilibrium(fishing) / biomass - 1.0;
        root(miss, if miss(self.fmsy) > 0.0 { self.fmsy } else { 0.0 }, plain, 1e-10).unwrap_or(plain)
    }

    fn biomass_yielding(&self, catch: f64) -> f64 {
        let (curve, peak) = (&self.curve, self.curve.deterministic().log_biomass);
        let miss = |fishing: f64| fishing * curve.equilibrium(fishing) / catch - 1.0;
        match self.noisy.then(|| root(miss, self.fmsy, curve.r / (curve.n - 1.0), 1e-10)).flatten() {
            Some(fishing) => catch / fishing,
            None => root(|b| b + (curve.growth(b).rate / catch).ln(), peak - 300.0, peak, 1e-10).map_or(0.0, f64::exp),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn equilibria(n: f64, stochastic: bool) -> Equilibria {
        Equilibria::new(Curve::new([100.0, 1000.0, n, 0.15].map(f64::ln), false), stochastic)
    }

    #[test]
    fn the_schaefer_model_has_its_closed_forms() {
        let schaefer = equilibria(2.0, false);
        assert!((schaefer.biomass(Level::YieldShare(0.6), 0.0) - 500.0 * (1.0 - 0.4f64.sqrt())).abs() < 1e-6);
        assert!((schaefer.holding(250.0) - 0.3).abs() < 1e-12 && schaefer.holding(1200.0) == 0.0);
    }

    #[test]
    fn a_level_held_by_its_f_yields_its_share() {
        for (n, share) in [0.3, 0.9, 1.0, 1.01, 2.0, 4.0].into_iter().flat_map(|n| [0.2, 0.6, 0.9].map(|x| (n, x))) {
            let stock = equilibria(n, true);
            let biomass = stock.biomass(Level::YieldShare(share), 0.0);
            assert!(biomass < stock.bmsy && stock.noisy == (n > 1.0));
            assert!((stock.holding(biomass) * biomass / stock.msy - share).abs() < 1e-6, "n {n}, share {share}");
        }
    }
}
