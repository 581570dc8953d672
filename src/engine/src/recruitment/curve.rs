//! Recruits as a function of spawning biomass.

use crate::numeric::real::Real;

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Curve {
    HockeyStick,
    BevertonHolt,
    Ricker,
    /// A hockey stick whose corner is rounded over a width of about `gamma`.
    Mesnil {
        gamma: f64,
    },
}

impl Curve {
    /// From the `SR_type` of a projection: 1 to 4 in the order above.
    pub fn from_code(code: f64, gamma: f64) -> Option<Self> {
        let curves = [Self::HockeyStick, Self::BevertonHolt, Self::Ricker, Self::Mesnil { gamma }];
        (1..=4).position(|known| f64::from(known) == code).map(|at| curves[at])
    }

    #[inline(always)]
    pub fn recruits<T: Real>(self, ssb: T, a: T, b: T) -> T {
        match self {
            Self::HockeyStick => a * ssb.at_most(b),
            Self::BevertonHolt => a * ssb / (b * ssb + 1.0),
            Self::Ricker => a * ssb * (-(b * ssb)).exp(),
            Self::Mesnil { gamma } => {
                // The difference of the two roots, written as a quotient so that nothing cancels.
                let (near, far) =
                    ((b * b + gamma * gamma / 4.0).sqrt(), ((ssb - b) * (ssb - b) + gamma * gamma / 4.0).sqrt());
                a * ssb * ((b * 2.0 - ssb) / (near + far) + 1.0) * 0.5
            }
        }
    }

    /// Whether `b` is a spawning biomass, which the observed ones bound.
    pub fn has_break_point(self) -> bool {
        matches!(self, Self::HockeyStick | Self::Mesnil { .. })
    }

    /// The spawning biomass that replaces itself at `spr` spawners per recruit. Where the stock
    /// cannot replace itself, that is zero for the hockey sticks and negative for the others.
    pub fn equilibrium_ssb(self, a: f64, b: f64, spr: f64) -> f64 {
        let slope = a * spr;
        match self {
            Self::BevertonHolt => (slope - 1.0) / b,
            Self::Ricker => slope.ln() / b,
            _ if slope < 1.0 => 0.0,
            Self::HockeyStick => slope * b,
            Self::Mesnil { gamma } => {
                let (k, rest) = (b.hypot(gamma / 2.0), 2.0 / slope - 1.0);
                (2.0 * (b - k * rest) / (1.0 - rest * rest)).max(0.0)
            }
        }
    }
}
