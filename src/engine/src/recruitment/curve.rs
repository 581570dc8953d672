//! Recruits as a function of spawning biomass.

use std::f64::consts::E;

use crate::numeric::real::Real;
use crate::numeric::scalar::root;

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Curve {
    HockeyStick,
    BevertonHolt,
    Ricker,
    /// A hockey stick whose corner is rounded over a width of about `gamma`.
    Mesnil {
        gamma: f64,
    },
    /// `a S / (1 + (b S)^gamma)`: Beverton and Holt's curve at `gamma` = 1, and domed above that.
    Shepherd {
        gamma: f64,
    },
    /// `a S^b`.
    Cushing,
    /// `a b x^(1 - x^gamma)`, with `x = min(S / b, 1)`: it tends to a hockey stick as `gamma` grows.
    BentHockeyStick {
        gamma: f64,
    },
}

impl Curve {
    /// From the `SR_type` of a projection: 1 to 7 in the order above.
    pub fn from_code(code: f64, gamma: f64) -> Option<Self> {
        let curves = [
            Self::HockeyStick,
            Self::BevertonHolt,
            Self::Ricker,
            Self::Mesnil { gamma },
            Self::Shepherd { gamma },
            Self::Cushing,
            Self::BentHockeyStick { gamma },
        ];
        (1..=7).position(|known| f64::from(known) == code).map(|at| curves[at])
    }

    /// The shape parameter, of the curves that have one.
    pub fn gamma(self) -> Option<f64> {
        match self {
            Self::Mesnil { gamma } | Self::Shepherd { gamma } | Self::BentHockeyStick { gamma } => Some(gamma),
            _ => None,
        }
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
            Self::Shepherd { gamma } => a * ssb / (((b * ssb).ln() * gamma).exp() + 1.0),
            Self::Cushing => ssb.if_less(T::constant(f64::MIN_POSITIVE), T::constant(0.0), a * (b * ssb.ln()).exp()),
            Self::BentHockeyStick { gamma } => {
                let log_x = (ssb / b).at_most(T::constant(1.0)).ln();
                a * b * (log_x * (-(log_x * gamma).exp() + 1.0)).exp()
            }
        }
    }

    /// Whether `b` is a spawning biomass, which the observed ones bound.
    pub fn has_break_point(self) -> bool {
        matches!(self, Self::HockeyStick | Self::Mesnil { .. } | Self::BentHockeyStick { .. })
    }

    /// A bound on recruits per spawner: no stock lasts where spawners per recruit fall below its inverse.
    pub fn most_per_spawner(self, a: f64) -> f64 {
        match self {
            Self::Cushing => f64::INFINITY,
            // The curve bulges above the line `a S`, most of all where `x^gamma` is `1 / e`.
            Self::BentHockeyStick { gamma } => a * (E * gamma).recip().exp(),
            _ => a,
        }
    }

    /// The spawning biomass that replaces itself at `spr` spawners per recruit. Where the stock
    /// cannot replace itself, that is zero for the hockey sticks and negative for the others.
    /// Cushing's curve has no stable equilibrium unless `b` is below 1, and then gives NaN.
    pub fn equilibrium_ssb(self, a: f64, b: f64, spr: f64) -> f64 {
        let slope = a * spr;
        match self {
            Self::BevertonHolt => (slope - 1.0) / b,
            Self::Ricker => slope.ln() / b,
            Self::Shepherd { gamma } => (slope - 1.0).abs().powf(gamma.recip()).copysign(slope - 1.0) / b,
            Self::Cushing if b < 1.0 => slope.powf((1.0 - b).recip()),
            Self::Cushing => f64::NAN,
            // With u = x^gamma the balance is u ln u = gamma ln(slope), whose upper root is the stable one.
            Self::BentHockeyStick { gamma } if slope < 1.0 => {
                let balance = |u: f64| u * u.ln() - gamma * slope.ln();
                root(balance, E.recip(), 1.0, 1e-15).map_or(0.0, |u| b * u.powf(gamma.recip()))
            }
            _ if slope < 1.0 => 0.0,
            Self::HockeyStick | Self::BentHockeyStick { .. } => slope * b,
            Self::Mesnil { gamma } => {
                let (k, rest) = (b.hypot(gamma / 2.0), 2.0 / slope - 1.0);
                (2.0 * (b - k * rest) / (1.0 - rest * rest)).max(0.0)
            }
        }
    }
}
