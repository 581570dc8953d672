//! The data of a fit, on its time grid, and the order of the parameters.

use std::array::from_fn;
use std::ops::Range;

use super::curve::Curve;
use super::priors::Prior;
use crate::numeric::dual::Dual;

/// The states of one grid point, or anything shaped like them. [`F`] and [`B`] index it.
pub type Pair = [f64; 2];
/// Log fishing mortality.
pub const F: usize = 0;
/// Log biomass.
pub const B: usize = 1;

/// Where each fixed effect lies in the parameter vector. All are logs, in the order: productivity of
/// each regime, K, each q, qf, n, sdb, sdf, each sdi, sde, sdc.
#[derive(Debug, Clone, Copy)]
pub struct Layout {
    pub regimes: usize,
    pub catchabilities: usize,
    pub index_sds: usize,
}

impl Layout {
    pub fn capacity(self) -> usize {
        self.regimes
    }

    pub fn q(self, which: usize) -> usize {
        self.regimes + 1 + which
    }

    pub fn qf(self) -> usize {
        self.q(self.catchabilities)
    }

    pub fn shape(self) -> usize {
        self.qf() + 1
    }

    pub fn sdb(self) -> usize {
        self.qf() + 2
    }

    pub fn sdf(self) -> usize {
        self.qf() + 3
    }

    pub fn sdi(self, which: usize) -> usize {
        self.qf() + 4 + which
    }

    pub fn sde(self) -> usize {
        self.sdi(self.index_sds)
    }

    pub fn sdc(self) -> usize {
        self.sde() + 1
    }

    pub fn count(self) -> usize {
        self.sdc() + 1
    }

    /// Every standard deviation.
    pub fn sds(self) -> Range<usize> {
        self.sdb()..self.count()
    }

    /// The four parameters on which a regime's production curve depends.
    pub fn of_curve(self, regime: usize) -> [usize; 4] {
        [regime, self.capacity(), self.shape(), self.sdb()]
    }
}

/// What an observation measures.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Source {
    /// The sum of F times B over its points.
    Catch,
    /// The sum of F over its points.
    Effort,
    /// Biomass at one point, with the number of its catchability and of its standard deviation.
    Index { q: usize, sd: usize },
}

/// No two catches share a grid point, and no two efforts.
#[derive(Debug, Clone)]
pub struct Observation {
    pub source: Source,
    pub points: Range<usize>,
    pub log_value: f64,
    /// False for one that is predicted but not fitted.
    pub used: bool,
    pub(super) weight: f64,
    pub(super) log_sd_factor: f64,
}

impl Observation {
    pub fn new(source: Source, points: Range<usize>, value: f64, sd_factor: f64) -> Self {
        let weight = sd_factor.powi(-2);
        Self { source, points, log_value: value.ln(), used: true, weight, log_sd_factor: sd_factor.ln() }
    }
}

impl Source {
    pub(super) fn sd(self, layout: Layout) -> usize {
        match self {
            Self::Catch => layout.sdc(),
            Self::Effort => layout.sde(),
            Self::Index { sd, .. } => layout.sdi(sd),
        }
    }

    /// The catchability in the log prediction, and its sign there.
    pub(super) fn catchability(self, layout: Layout) -> Option<(usize, f64)> {
        match self {
            Self::Catch => None,
            Self::Effort => Some((layout.qf(), -1.0)),
            Self::Index { q, .. } => Some((layout.q(q), 1.0)),
        }
    }

    /// How much of log F and of log B is in the log of a point's contribution.
    pub(super) fn loading(self) -> Pair {
        match self {
            Self::Catch => [1.0, 1.0],
            Self::Effort => [1.0, 0.0],
            Self::Index { .. } => [0.0, 1.0],
        }
    }

    /// Catch and effort are rates times the step; an index is not.
    pub(super) fn log_duration(self, log_step: f64) -> f64 {
        if matches!(self, Self::Index { .. }) { 0.0 } else { log_step }
    }
}

#[derive(Debug, Clone)]
pub struct Model {
    pub layout: Layout,
    /// Years between grid points.
    pub step: f64,
    /// The regime of each grid point. The last one goes on beyond the grid.
    pub regimes: Vec<usize>,
    /// The point at which F is scaled, and the log of the factor.
    pub f_change: (usize, f64),
    pub observations: Vec<Observation>,
    pub priors: Vec<Prior>,
    /// Whether Bmsy, Fmsy and MSY allow for process noise.
    pub stochastic: bool,
    /// Whether productivity is given as log r, so that r can be held, rather than as log m.
    pub productivity_is_r: bool,
}

impl Model {
    pub fn points(&self) -> usize {
        self.regimes.len()
    }

    /// Later points add nothing to the Laplace objective, so a fit leaves them out.
    pub fn informed_points(&self) -> usize {
        let observed = self.observations.iter().filter(|seen| seen.used).map(|seen| seen.points.end);
        observed.chain(self.priors.iter().filter_map(|prior| Some(prior.subject.state()?.0 + 1))).fold(1, usize::max)
    }

    pub fn regime(&self, point: usize) -> usize {
        self.regimes[point.min(self.points() - 1)]
    }

    pub fn curve(&self, parameters: &[f64], regime: usize) -> Curve<f64> {
        Curve::new(self.layout.of_curve(regime).map(|i| parameters[i]), self.productivity_is_r)
    }

    /// The curve with slopes in the parameters of [`Layout::of_curve`].
    pub(super) fn curve_with_slopes(&self, parameters: &[f64], regime: usize) -> Curve<Dual<4>> {
        let places = self.layout.of_curve(regime);
        let variable = |i: usize| Dual { value: parameters[places[i]], slopes: from_fn(|j| f64::from(i == j)) };
        Curve::new(from_fn(variable), self.productivity_is_r)
    }

    pub(super) fn f_shift(&self, point: usize) -> f64 {
        if point == self.f_change.0 { self.f_change.1 } else { 0.0 }
    }

    /// Lengthens `states` to `points` with their most likely values when nothing is observed.
    pub fn run_forward(&self, parameters: &[f64], states: &mut Vec<Pair>, points: usize) {
        for point in states.len()..points {
            let [f, b] = states[point - 1];
            let curve = self.curve(parameters, self.regime(point - 1));
            let drift = curve.growth(b).rate - f.exp() - curve.variance / 2.0;
            states.push([f + self.f_shift(point), b + drift * self.step]);
        }
    }
}
