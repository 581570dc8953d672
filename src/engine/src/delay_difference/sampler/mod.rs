//! The No-U-Turn sampler of nuts-rs, on a posterior that warm-up has mapped close to a standard normal.
//!
//! Warm-up goes in stages. After each, the draws of all chains give one new [`Whitening`], which the last stage
//! freezes. The chains then share nothing, and each has its own random stream, so threads do not affect the draws.

mod arm;
mod banded;
mod chain;
mod coarse;
mod fine;
mod margins;
mod panels;
mod reference;
mod ridge;
mod start;
mod whitening;

#[cfg(test)]
mod tests;

use rand_chacha::ChaCha8Rng;
use rayon::prelude::*;

use super::posterior::{Density, Layout, Problem};
use crate::numeric::stream::replicate_stream;
use crate::{Control, Result};
pub use chain::Effort;
use chain::{Chain, Stage};
use whitening::Whitening;

/// The shares of warm-up at which the whitening is fitted again. The rest only tunes the step size.
const STAGE_ENDS: [f64; 6] = [0.02, 0.05, 0.1, 0.2, 0.4, 0.88];

#[derive(Debug, Clone, Copy)]
pub struct Settings {
    pub chains: usize,
    pub warmup: usize,
    /// Kept from each chain.
    pub draws: usize,
    /// Transitions from one kept draw to the next.
    pub thin: usize,
    pub seed: u64,
    /// The mean acceptance at which the step size aims.
    pub target_accept: f64,
}

/// Runs the chains, and returns for each what `record` made of its draws.
pub fn sample<T: Send>(
    problem: &Problem,
    settings: &Settings,
    control: &Control,
    record: impl Fn(&Density, &mut ChaCha8Rng) -> T + Sync,
) -> Result<Vec<(Vec<T>, Effort)>> {
    let layout = Layout::new(problem);
    let density = Density::new(problem, &layout);
    control.plan(settings.chains * (settings.warmup + settings.draws * settings.thin));
    let mut whitening = start::fit_roughly(&density, control)?;
    let begin = |number: usize| {
        let mut rng = replicate_stream(settings.seed, number as u64);
        Chain::new(start::scatter(&density, &whitening, &mut rng), rng)
    };
    let mut chains: Vec<Chain> = (0..settings.chains).map(begin).collect();

    let mut done = 0;
    for end in STAGE_ENDS.map(|share| (share * settings.warmup as f64) as usize) {
        let stage = Stage::exploring(end - done);
        let explore = |chain: &mut Chain| {
            let mut draws = Vec::new();
            chain.run(&density, &whitening, &stage, control, |x, _| draws.push(x.to_vec()))?;
            Ok(draws)
        };
        if end - done >= 4 {
            let draws: Vec<Vec<Vec<f64>>> = chains.par_iter_mut().map(explore).collect::<Result<_>>()?;
            whitening = Whitening::fit(&density, &draws.concat(), control)?;
            done = end;
        }
    }

    let stage = Stage::last(settings.warmup - done, settings, problem.biology.monthly());
    let finish = |mut chain: Chain| {
        let (mut at_draw, mut records) = (density.clone(), Vec::with_capacity(settings.draws));
        chain.run(&density, &whitening, &stage, control, |x, rng| {
            at_draw.at(x);
            records.push(record(&at_draw, rng));
        })?;
        Ok((records, chain.effort))
    };
    chains.into_par_iter().map(finish).collect()
}
