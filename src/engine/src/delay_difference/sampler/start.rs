//! Where the chains start.
//!
//! A sampler sheds the misfit of a rough guess only slowly, so damped Gauss-Newton steps first fit the stock to the
//! data under guessed sigmas. A depleted stock also has a poor local mode, at a large biomass with noisy indices, so
//! the fit is made from several guesses. The chains then start at random points around the best.

use rand::Rng;
use rand_distr::StandardNormal;

use super::whitening::Whitening;
use crate::delay_difference::posterior::{Density, Process};
use crate::delay_difference::vector::{add_scaled, dot};
use crate::{Control, Result};

const ROUNDS: usize = 12;
const STEPS_PER_ROUND: usize = 8;

/// The yearly F of each guess, as a multiple of M.
const GUESSES: [f64; 3] = [1.0, 3.0, 0.3];
/// A later guess wins only by this much log density. Less is the slack of the rough fit within one mode.
const OTHER_MODE: f64 = 10.0;

/// The whitening at the best of the fitted stocks.
pub fn fit_roughly<'a>(density: &Density<'a>, control: &Control) -> Result<Whitening<'a>> {
    let (mut density, layout, m) = (density.clone(), density.layout, density.problem.biology.m);
    let guess = density.guess(m);
    let mut best = climb(&mut density, guess.clone(), control)?;
    for times in GUESSES {
        let mut x = density.guess(times * m);
        for _ in 0..2 {
            x = climb(&mut density, x, control)?;
            weigh_indices(&mut density, &mut x);
        }
        x = climb(&mut density, x, control)?;
        // Fits are compared, and chains started, under the guessed sigmas: narrow ones would scatter chains too far.
        layout.groups.iter().filter_map(|group| group.sigma.place).for_each(|place| x[place] = guess[place]);
        x = climb(&mut density, x, control)?;
        if density.at(&x) > density.at(&best) + OTHER_MODE {
            best = x;
        }
    }
    Whitening::fit(&density, &[best], control)
}

/// Sets each index's sigma to the spread of its residuals. The floor keeps one index from being fitted exactly.
fn weigh_indices(density: &mut Density, x: &mut [f64]) {
    const LEAST: f64 = 0.15;
    density.at(x);
    for group in &density.layout.groups[Process::FirstIndex as usize..] {
        if let Some(place) = group.sigma.place {
            let residuals = &density.residuals[group.rows.clone()];
            let spread = (dot(residuals, residuals) / group.freedom.max(1.0)).sqrt();
            x[place] = spread.max(LEAST).ln().max(group.sigma.low).min(group.sigma.high);
        }
    }
}

/// Raises the density from `x`, holding the sigmas.
fn climb(density: &mut Density, mut x: Vec<f64>, control: &Control) -> Result<Vec<f64>> {
    let layout = density.layout;
    for _ in 0..ROUNDS {
        let (whitening, before) = (Whitening::fit(density, &[x.clone()], control)?, density.at(&x));
        let (mut z, mut tape) = (whitening.whiten(&x), whitening.tape());
        let (mut in_x, mut in_z) = (x.clone(), x.clone());
        for _ in 0..STEPS_PER_ROUND {
            whitening.colour(&z, &mut x, &mut tape);
            let here = density.with_gradient(&x, &mut in_x);
            whitening.pull_back(&z, &in_x, &mut in_z, &mut tape);
            layout.groups.iter().filter_map(|group| group.sigma.place).for_each(|place| in_z[place] = 0.0);
            let step = |halvings: i32| {
                let (mut trial, mut at) = (z.clone(), x.clone());
                add_scaled(&mut trial, 0.5f64.powi(halvings), &in_z);
                whitening.colour(&trial, &mut at, &mut tape);
                (density.at(&at) > here).then_some((trial, at))
            };
            let Some(better) = (0..20).find_map(step) else { break };
            (z, x) = better;
        }
        if density.at(&x) < before + 1.0 {
            break;
        }
    }
    Ok(x)
}

/// A point whose whitened coordinates are standard normal, or less scattered if the density is not finite there.
pub fn scatter(density: &Density, whitening: &Whitening, rng: &mut impl Rng) -> Vec<f64> {
    let (mut density, mut tape) = (density.clone(), whitening.tape());
    let mut z: Vec<f64> = (0..density.layout.size).map(|_| rng.sample(StandardNormal)).collect();
    let mut x = z.clone();
    for _ in 0..20 {
        whitening.colour(&z, &mut x, &mut tape);
        if density.at(&x).is_finite() {
            break;
        }
        z.iter_mut().for_each(|z| *z *= 0.5);
    }
    x
}
