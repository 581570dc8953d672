//! An invertible map from a standard normal `z` to something close to the posterior of the coordinates `x`.
//!
//! It draws the [leaders](Straightened::leaders) first, then the [coarse](super::coarse) coordinates given those, then
//! the [fine](super::fine) ones given both. Its Jacobian is exact, so a poor fit costs time and never biases the
//! draws. *Changes* are the leaders' logarithms less those at the [`Reference`].

use faer::Mat;
use multiversion::multiversion;
use rayon::prelude::*;

use super::arm::{Arm, Straightened};
use super::coarse::{Coarse, Curvature, FunnelTape};
use super::fine::Fine;
use super::margins::Margins;
use super::reference::{ENOUGH_DRAWS, Reference, centre, jacobian};
use super::ridge::Ridge;
use crate::delay_difference::posterior::{Density, Layout, Parameter};
use crate::delay_difference::vector::{add_scaled, unit};
use crate::{Control, Result};

pub struct Whitening<'a> {
    layout: &'a Layout,
    arm: Option<Arm>,
    reference: Reference,
    leaders: Vec<Parameter>,
    /// The leaders that anything follows.
    followed: Vec<usize>,
    fine: Fine,
    coarse: Coarse,
    ridge: Ridge,
    /// Over every coordinate after the fine ones.
    margins: Margins,
}

/// What the forward sweep keeps for the reverse one.
pub struct Tape {
    changes: Vec<f64>,
    /// The derivative of each change in its leader's coordinate.
    change_slopes: Vec<f64>,
    in_changes: Vec<f64>,
    /// The coarse coordinates, then the changes of `theta` and the shape: all that the fine ones follow.
    linked: Vec<f64>,
    scales: Vec<f64>,
    funnels: Vec<FunnelTape>,
    margins: Vec<f64>,
    reach_slope: f64,
}

/// A unit move of each coarse coordinate, then of the logarithms of `theta` and the shape.
fn axes(layout: &Layout, leaders: &[Parameter], at: &[f64]) -> Vec<Vec<f64>> {
    let axis = |place: Option<usize>, length: f64| {
        (0..layout.size).map(|i| if Some(i) == place { length } else { 0.0 }).collect()
    };
    let ridge =
        leaders[layout.groups.len()..].iter().map(|leader| axis(leader.place, leader.at(at).slope().max(0.2).recip()));
    layout.coarse.clone().map(|place| axis(Some(place), 1.0)).chain(ridge).collect()
}

fn straighten(arm: Option<&Arm>, x: &[f64]) -> Vec<f64> {
    let mut x = x.to_vec();
    arm.into_iter().for_each(|arm| arm.straighten(&mut x));
    x
}

impl<'a> Whitening<'a> {
    pub fn fit(density: &Density<'a>, draws: &[Vec<f64>], control: &Control) -> Result<Self> {
        let (layout, arm) = (density.layout, Arm::fit(density, &centre(draws)));
        let draws = &draws.iter().map(|draw| straighten(arm.as_ref(), draw)).collect::<Vec<_>>();
        let model = &Straightened { density: density.clone(), arm: arm.as_ref() };
        let (reference, leaders) = (Reference::new(model, draws), model.leaders());
        let mut directions = axes(layout, &leaders, &reference.position);
        let fine = Fine::fit(layout, &reference, &jacobian(model, &reference.position, &directions));
        for (link, direction) in directions.iter_mut().enumerate() {
            fine.follow(&unit(layout.coarse.len() + 2, link), &mut direction[..layout.fine]);
        }
        let pushes = jacobian(model, &reference.position, &directions.split_off(layout.coarse.len()));

        let count = (draws.len() / 60).clamp(4, 24).min(draws.len());
        let mut curvature = Curvature::new(layout);
        for point in 0..count {
            control.check()?;
            let at = &draws[(2 * point + 1) * draws.len() / (2 * count)];
            let columns = directions.par_chunks(16).flat_map_iter(|directions| jacobian(model, at, directions));
            curvature.add(layout, &columns.collect::<Vec<_>>());
        }
        let coarse = Coarse::fit(layout, &reference, &curvature, control)?;
        let ridge = Ridge(pushes.iter().map(|push| coarse.response(layout, &reference, &curvature, push)).collect());

        let followed =
            (0..leaders.len()).filter(|&i| i >= layout.groups.len() || fine.follows(i) || coarse.follows(i)).collect();
        let margins = Margins::identity(layout.size - layout.fine);
        let mut whitening = Self { layout, arm, reference, leaders, followed, fine, coarse, ridge, margins };
        if draws.len() >= ENOUGH_DRAWS {
            whitening.correct_ridge(draws);
        }
        whitening.fit_margins(draws)?;
        Ok(whitening)
    }

    fn correct_ridge(&mut self, draws: &[Vec<f64>]) {
        let (layout, mut tape) = (self.layout, self.tape());
        let changes: Vec<Vec<f64>> = draws.iter().map(|draw| self.changes(draw)).collect();
        let mut left = Vec::new();
        for (draw, changes) in draws.iter().zip(&changes) {
            let (mut mean, pair) = (vec![0.0; layout.coarse.len()], &changes[layout.groups.len()..]);
            self.coarse.colour(&mut mean.clone(), changes, &mut mean, &mut tape.funnels);
            self.ridge.add(1.0, pair, &mut mean);
            left.push((
                pair,
                layout.coarse.clone().zip(mean).map(|(i, mean)| draw[i] - self.reference.position[i] - mean).collect(),
            ));
        }
        let length = |x: &[f64]| self.coarse.whiten(x, &tape.changes).iter().map(|z| z * z).sum::<f64>().sqrt();
        self.ridge.correct(&left, length);
    }

    fn fit_margins(&mut self, draws: &[Vec<f64>]) -> Result<()> {
        let layout = self.layout;
        let white: Vec<Vec<f64>> = draws.par_iter().map(|draw| self.whiten_straight(draw.clone())).collect();
        let mut expected = vec![None; layout.size];
        let variances = layout.groups.iter().map(|group| 1.0 / (1.0 + 2.0 * group.freedom)).chain([0.05; 2]);
        for (leader, variance) in self.leaders.iter().zip(variances) {
            leader.place.into_iter().for_each(|place| expected[place] = Some(variance));
        }
        let rows = Mat::from_fn(draws.len(), layout.size - layout.fine, |i, j| white[i][layout.fine + j]);
        self.margins = Margins::fit(&rows, &expected[layout.fine..])?;
        Ok(())
    }

    pub fn tape(&self) -> Tape {
        let leaders = vec![0.0; self.reference.logs.len()];
        Tape {
            changes: leaders.clone(),
            change_slopes: leaders.clone(),
            in_changes: leaders,
            linked: vec![0.0; self.layout.coarse.len() + 2],
            scales: vec![0.0; self.layout.fine],
            funnels: self.coarse.tape(),
            margins: self.margins.scratch(),
            reach_slope: 0.0,
        }
    }

    fn changes(&self, x: &[f64]) -> Vec<f64> {
        self.leaders.iter().zip(&self.reference.logs).map(|(leader, log)| leader.at(x).log - log).collect()
    }

    /// Writes the `x` of `z`, and returns the log Jacobian up to a constant.
    pub fn colour(&self, z: &[f64], x: &mut [f64], tape: &mut Tape) -> f64 {
        colour(self, z, x, tape)
    }

    /// From the derivatives of a log density in `x`, writes those in `z` of it plus the log Jacobian. Spends `tape`.
    pub fn pull_back(&self, z: &[f64], in_x: &[f64], in_z: &mut [f64], tape: &mut Tape) {
        pull_back(self, z, in_x, in_z, tape);
    }

    /// The `z` of `x`.
    pub fn whiten(&self, x: &[f64]) -> Vec<f64> {
        self.whiten_straight(straighten(self.arm.as_ref(), x))
    }

    fn whiten_straight(&self, mut z: Vec<f64>) -> Vec<f64> {
        let (layout, changes) = (self.layout, self.changes(&z));
        add_scaled(&mut z, -1.0, &self.reference.position[..layout.coarse.end]);
        let (fine, rest) = z.split_at_mut(layout.fine);
        let (coarse, pair) = (&mut rest[..layout.coarse.len()], &changes[layout.groups.len()..]);
        self.fine.whiten(&[coarse, pair].concat(), &changes, fine);
        self.ridge.add(-1.0, pair, coarse);
        coarse.copy_from_slice(&self.coarse.whiten(coarse, &changes));
        self.margins.whiten(rest);
        z
    }
}

#[multiversion(targets("x86_64+avx512f+avx512dq+avx512vl", "x86_64+avx2"))]
fn colour(map: &Whitening, z: &[f64], x: &mut [f64], tape: &mut Tape) -> f64 {
    let (layout, size) = (map.layout, map.layout.coarse.len());
    x[layout.fine..].copy_from_slice(&z[layout.fine..]);
    map.margins.colour(&mut x[layout.fine..], &mut tape.margins);
    for &i in &map.followed {
        let at = map.leaders[i].at(x);
        (tape.changes[i], tape.change_slopes[i]) = (at.log - map.reference.logs[i], at.slope());
    }
    let (fine, coarse) = x[..layout.coarse.end].split_at_mut(layout.fine);
    let pair = &tape.changes[layout.groups.len()..];
    let mut log_jacobian = map.coarse.colour(coarse, &tape.changes, &mut tape.linked[..size], &mut tape.funnels);
    map.ridge.add(1.0, pair, &mut tape.linked);
    coarse.copy_from_slice(&tape.linked[..size]);
    tape.linked[size..].copy_from_slice(pair);
    log_jacobian += map.fine.colour(&z[..layout.fine], &tape.linked, &tape.changes, fine, &mut tape.scales);
    add_scaled(x, 1.0, &map.reference.position[..layout.coarse.end]);
    tape.reach_slope = map.arm.as_ref().map_or(0.0, |arm| arm.bend(x));
    log_jacobian
}

#[multiversion(targets("x86_64+avx512f+avx512dq+avx512vl", "x86_64+avx2"))]
fn pull_back(map: &Whitening, z: &[f64], in_x: &[f64], in_z: &mut [f64], tape: &mut Tape) {
    let (layout, size, sigmas) = (map.layout, map.layout.coarse.len(), map.layout.groups.len());
    in_z.copy_from_slice(in_x);
    if let Some(arm) = &map.arm {
        arm.pull_back(tape.reach_slope, in_z);
    }
    let (fine, coarse) = in_z[..layout.coarse.end].split_at_mut(layout.fine);
    tape.in_changes.fill(0.0);
    tape.linked[..size].copy_from_slice(coarse);
    tape.linked[size..].fill(0.0);
    map.fine.pull_back(&z[..layout.fine], &mut tape.scales, fine, &mut tape.linked, &mut tape.in_changes);
    let (in_coarse, in_pair) = tape.linked.split_at(size);
    tape.in_changes[sigmas..].copy_from_slice(in_pair);
    map.ridge.pull_back(in_coarse, &mut tape.in_changes[sigmas..]);
    map.coarse.pull_back(in_coarse, coarse, &mut tape.in_changes, &mut tape.funnels);
    for &i in &map.followed {
        map.leaders[i].place.into_iter().for_each(|place| in_z[place] += tape.in_changes[i] * tape.change_slopes[i]);
    }
    map.margins.pull_back(&mut in_z[layout.fine..], &mut tape.margins);
}
