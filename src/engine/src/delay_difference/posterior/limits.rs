//! Maps from the whole line onto the limits of a prior. They work on logarithms, and are the identity away from the
//! limits, so that what is linear in the logarithms stays linear in the coordinates.

/// The width, in log units, over which a parameter's map bends towards a limit.
const EDGE: f64 = 0.3;

/// Uniform on the natural scale, or known.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Prior {
    Fixed(f64),
    Uniform(f64, f64),
}

impl Prior {
    /// From the limits of a Beverton-Holt steepness, those of `beta / SSB0`.
    pub fn half_saturation(self) -> Self {
        let share = |h: f64| (1.0 - h) / (5.0 * h - 1.0).max(1e-9);
        match self {
            Self::Fixed(h) => Self::Fixed(share(h)),
            Self::Uniform(low, high) => Self::Uniform(share(high).max(1e-9 * share(low).min(1.0)), share(low)),
        }
    }

    /// A lower limit of zero is raised to a point below which the prior has no mass to speak of.
    pub fn log_limits(self) -> (f64, f64) {
        match self {
            Self::Fixed(value) => (value.max(1e-300).ln(), value.max(1e-300).ln()),
            Self::Uniform(low, high) => (if low > 0.0 { low } else { 1e-9 * high }.ln(), high.ln()),
        }
    }
}

/// A parameter, and its place among the coordinates unless it is known.
#[derive(Debug, Clone, Copy)]
pub struct Parameter {
    pub place: Option<usize>,
    /// The logarithms of the limits.
    pub low: f64,
    pub high: f64,
    /// A factor in the map's slope, which is near 1 unless the limits are close together.
    open: f64,
}

/// A parameter's logarithm at a point, and the log density of its prior there.
#[derive(Debug, Clone, Copy, Default)]
pub struct Edged {
    pub log: f64,
    pub log_prior: f64,
    /// The derivatives of `log` and of the log Jacobian in the coordinate, and in the upper limit.
    in_x: (f64, f64),
    in_high: (f64, f64),
}

impl Edged {
    /// The derivative of `log` in the coordinate.
    pub fn slope(&self) -> f64 {
        self.in_x.0
    }

    /// From the derivative of the rest of the density in `log`, that of the whole in the upper limit.
    pub fn pull_back_high(&self, in_log: f64) -> f64 {
        (in_log + 1.0) * self.in_high.0 + self.in_high.1
    }
}

/// `ln(1 + exp(x))` and its derivative.
pub fn softplus(x: f64) -> (f64, f64) {
    let small = (-x.abs()).exp();
    (x.max(0.0) + (1.0 + small).ln(), if x > 0.0 { 1.0 } else { small } / (1.0 + small))
}

impl Parameter {
    pub fn new(place: Option<usize>, (low, high): (f64, f64)) -> Self {
        Self { place, low, high, open: -((low - high) / EDGE).exp_m1() }
    }

    /// As [`at`](Self::at), under an upper limit that depends on another parameter.
    pub fn at_most(&self, high: f64, x: &[f64]) -> Edged {
        let capped = Self::new(self.place, (self.low, high));
        let at = capped.at(x);
        Edged { log_prior: at.log_prior + self.place.map_or(0.0, |_| (capped.open / self.open).ln()), ..at }
    }

    pub fn at(&self, x: &[f64]) -> Edged {
        let Some(place) = self.place else {
            return Edged { log: self.low, ..Edged::default() };
        };
        let (under, under_slope) = softplus((self.low - x[place]) / EDGE);
        let (over, over_slope) = softplus((x[place] - self.high) / EDGE);
        let log = (x[place] + EDGE * (under - over)).max(self.low).min(self.high);
        let open = self.open;
        Edged {
            log,
            log_prior: log - under - over,
            in_x: ((1.0 - under_slope) * (1.0 - over_slope) * open, (under_slope - over_slope) / EDGE),
            in_high: (over_slope, (over_slope + (1.0 - open) / open) / EDGE),
        }
    }

    /// From the derivative of the rest of the density in the logarithm, writes that of the whole in the coordinate.
    pub fn pull_back(&self, at: &Edged, in_log: f64, gradient: &mut [f64]) {
        if let Some(place) = self.place {
            gradient[place] = (in_log + 1.0) * at.in_x.0 + at.in_x.1;
        }
    }
}

/// Holds the harvest rate of a step within the limits of F. There is one for every step, so unlike a [`Parameter`]
/// it is exactly the identity, and costs nothing, away from the limits.
#[derive(Debug, Clone, Copy)]
pub struct RateLimits {
    low: f64,
    high: f64,
    width: f64,
    inner: (f64, f64),
}

/// What [`RateLimits`] did to a rate. Derivatives are in the logarithm of the raw rate.
#[derive(Debug, Clone, Copy)]
pub struct Bend {
    pub rate: f64,
    pub log_jacobian: f64,
    pub log_rate_slope: f64,
    pub log_jacobian_slope: f64,
}

impl RateLimits {
    pub fn new((low, high): (f64, f64)) -> Self {
        let (low, high) = Prior::Uniform(-(-low).exp_m1(), -(-high).exp_m1()).log_limits();
        let width = f64::min(0.15, 0.5 * (high - low));
        Self { low, high, width, inner: ((low + width).exp(), (high - width).exp()) }
    }

    #[inline(always)]
    pub fn leave_alone(&self, raw: f64) -> bool {
        raw >= self.inner.0 && raw <= self.inner.1
    }

    /// For a rate that is not left alone. The gap to the limit is `exp(-t - t^2 / 2)` widths at a depth of `t`
    /// widths, which joins the identity with two continuous derivatives and gives the coordinate a normal tail.
    #[cold]
    pub fn bend(&self, raw: f64) -> Bend {
        let (limit, inward) = if raw < self.inner.0 { (self.low, self.width) } else { (self.high, -self.width) };
        let depth = 1.0 + (limit - raw.ln()) / inward;
        let log_gap = -depth - 0.5 * depth * depth;
        let gap = log_gap.exp();
        Bend {
            rate: (limit + inward * gap).exp(),
            log_jacobian: log_gap + depth.ln_1p(),
            log_rate_slope: gap * (1.0 + depth),
            log_jacobian_slope: (1.0 + depth - 1.0 / (1.0 + depth)) / inward,
        }
    }
}
