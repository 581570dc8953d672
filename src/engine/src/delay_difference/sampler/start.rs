//! Where the chains start.
//!
//! A sampler sheds the misfit of a rough guess only slowly, so damped Gauss-Newton steps first fit the stock to the
//! data under guessed sigmas. A depleted stock also has a poor local mode, at a large biomass with noisy indices, so
//! the fit is made from several guesses. The chains then start at random points around the best.

use rand::Rng;
use rand_distr::StandardNormal;

use super::whitening::Whitening;
use crate::delay_difference::posterior::Density;
use crate::delay_difference::vector::add_scaled;
use crate::{Control, Result};

const ROUNDS: usize = 12;
const STEPS_PER_ROUND: usize = 8;

/// The yearly F of each guess, as a multiple of M.
const GUESSES: [f64; 3] = [1.0, 3.0, 0.3];
/// A later guess wins only by this much log density. Less is the slack of the rough fit within one mode.
const OTHER_MODE: f64 = 10.0;

/// The whitening at the best of the fitted stocks.
pub fn fit_roughly<'a>(density: &Density<'a>, control: &Control) -> Result<Whitening<'a>> {
    let fit = |times: &f64| {
        let mut density = density.clone();
        let guess = density.guess(times * density.problem.biology.m);
        let x = climb(&mut density, guess, control)?;
        Ok((density.at(&x), x))
    };
    let fits: Vec<(f64, Vec<f64>)> = GUESSES.iter().map(fit).collect::<Result<_>>()?;
    let best = fits.iter().fold(&fits[0], |best, fit| if fit.0 > best.0 + OTHER_MODE { fit } else { best });
    Whitening::fit(density, std::slice::from_ref(&best.1), control)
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
