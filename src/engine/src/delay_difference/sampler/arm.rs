//! Straightens the arm that the recruitment curve gives the posterior.
//!
//! The data fix mean recruitment at the stock's usual size to a few per cent, and say little about where the curve
//! bends. While it bends below that size, `SSB0` is fixed too. Once it bends above, `SSB0` grows with the bend, out to
//! the limit of its prior. So the sampler moves in the *height* of the curve at the usual size, and the *place* of the
//! bend relative to that size, in the positions of `SSB0` and the shape. The map has a Jacobian of 1.

use crate::delay_difference::model::Curve;
use crate::delay_difference::posterior::{Density, Layout, Parameter, softplus};
use crate::delay_difference::vector::{add_scaled, dot};
use crate::numeric::stats::geomean;

#[derive(Debug, Clone)]
pub struct Arm {
    ssb0: usize,
    shape: usize,
    theta: Option<usize>,
    /// The width of the bend, in log spawning biomass.
    width: f64,
    /// 1 if the shape's coordinate is relative to `SSB0`, else 0.
    relative: f64,
    /// The log of the usual size is `intercept + slopes . x[first..]`.
    intercept: f64,
    first: usize,
    slopes: Vec<f64>,
}

/// The log of the spawning biomass against which the bend is placed.
fn usual_size(density: &mut Density, x: &[f64]) -> f64 {
    density.at(x);
    let spawners = geomean(&density.spawners);
    let unfished = geomean(&density.path.recruits) * density.stock.ssb0 / density.stock.r0;
    match density.problem.curve {
        // With this divisor, SSB0 is exactly `unfished (1 + beta / size)`.
        Curve::BevertonHolt => (spawners / (1.0 - spawners / unfished).max(0.4)).ln(),
        Curve::HockeyStick => spawners.ln(),
    }
}

impl Arm {
    /// `None` unless both `SSB0` and the shape are estimated.
    pub fn fit(density: &Density, centre: &[f64]) -> Option<Self> {
        const NUDGE: f64 = 1e-6;
        let (layout, mut density) = (density.layout, density.clone());
        let (ssb0, shape, first) = (layout.ssb0.place?, layout.shape.place?, layout.coarse.start);
        let central = usual_size(&mut density, centre);
        let slope = |place: usize| {
            let mut x = centre.to_vec();
            x[place] += NUDGE;
            (usual_size(&mut density, &x) - central) / NUDGE
        };
        let slopes: Vec<f64> = (first..layout.values.end).map(slope).collect();
        let (width, relative) = if density.problem.curve == Curve::BevertonHolt { (1.0, 1.0) } else { (0.25, 0.0) };
        let intercept = central - dot(&slopes, &centre[first..]);
        Some(Self { ssb0, shape, theta: layout.theta.place, width, relative, intercept, first, slopes })
    }

    /// The place of the bend, within the limits beyond which moving it has no more effect on the stock.
    pub fn leader(&self) -> Parameter {
        Parameter::new(Some(self.shape), (-2.0 * self.width, 2.0 * self.width))
    }

    #[inline(always)]
    fn size(&self, x: &[f64]) -> f64 {
        self.intercept + dot(&self.slopes, &x[self.first..])
    }

    /// From the sampler's coordinates to the density's. Returns what [`pull_back`](Self::pull_back) needs.
    #[inline(always)]
    pub fn bend(&self, x: &mut [f64]) -> f64 {
        let (reach, slope) = softplus(x[self.shape] / self.width);
        x[self.ssb0] += self.width * reach;
        x[self.shape] += self.size(x) - self.relative * x[self.ssb0];
        // The starting biomass stays as it is.
        self.theta.into_iter().for_each(|theta| x[theta] -= self.width * reach);
        slope
    }

    /// The inverse of [`bend`](Self::bend).
    pub fn straighten(&self, x: &mut [f64]) {
        x[self.shape] -= self.size(x) - self.relative * x[self.ssb0];
        let reach = self.width * softplus(x[self.shape] / self.width).0;
        x[self.ssb0] -= reach;
        self.theta.into_iter().for_each(|theta| x[theta] += reach);
    }

    #[inline(always)]
    pub fn pull_back(&self, reach_slope: f64, slopes: &mut [f64]) {
        let in_shape = slopes[self.shape];
        add_scaled(&mut slopes[self.first..], in_shape, &self.slopes);
        slopes[self.ssb0] -= self.relative * in_shape;
        slopes[self.shape] += reach_slope * (slopes[self.ssb0] - self.theta.map_or(0.0, |theta| slopes[theta]));
    }
}

/// A density seen in the sampler's coordinates.
#[derive(Clone)]
pub struct Straightened<'a, 'b> {
    pub density: Density<'a>,
    pub arm: Option<&'b Arm>,
}

impl Straightened<'_, '_> {
    pub fn residuals(&mut self, mut x: Vec<f64>) -> &[f64] {
        if let Some(arm) = self.arm {
            arm.bend(&mut x);
        }
        self.density.at(&x);
        &self.density.residuals
    }

    pub fn layout(&self) -> &Layout {
        self.density.layout
    }

    /// The parameters that the whitening draws first: each group's sigma, then `theta` and the curve's shape.
    pub fn leaders(&self) -> Vec<Parameter> {
        let layout = self.layout();
        let shape = self.arm.map_or(layout.shape, Arm::leader);
        layout.groups.iter().map(|group| group.sigma).chain([layout.theta, shape]).collect()
    }
}
