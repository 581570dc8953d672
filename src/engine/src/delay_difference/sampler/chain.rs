//! One chain, and the adapter that presents the whitened posterior to nuts-rs.

use std::collections::HashMap;
use std::time::Instant;

use nuts_rs::rand::{Rng as NutsRng, SeedableRng, rngs::ChaCha8Rng as NutsStream};
use nuts_rs::{
    Chain as _, CpuLogpFunc, CpuMath, CpuMathError, FlowNutsSettings, HasDims, Settings as _, WalnutsOptions,
};
use rand::Rng;
use rand_chacha::ChaCha8Rng;

use super::Settings;
use super::whitening::{Tape, Whitening};
use crate::delay_difference::posterior::Density;
use crate::{Control, Error, Result};

/// What a chain has cost and how it went.
#[derive(Debug, Clone, Copy, Default)]
pub struct Effort {
    /// The kept draws that a divergent transition led up to.
    pub divergences: usize,
    /// With warm-up, as are the seconds.
    pub gradients: u64,
    /// The mean after warm-up.
    pub step_size: f64,
    pub seconds: f64,
}

/// A run of transitions under one whitening.
#[derive(Debug, Clone, Copy)]
pub struct Stage {
    /// The transitions before the first draw is begun.
    skipped: usize,
    draws: usize,
    thin: usize,
    nuts: FlowNutsSettings,
}

/// `tuning` counts the leading transitions in which the step size adapts.
fn nuts_settings(tuning: usize, max_depth: u64) -> FlowNutsSettings {
    let mut nuts = FlowNutsSettings { num_tune: tuning as u64, maxdepth: max_depth, ..Default::default() };
    // A step is split where the posterior is stiff: at a limit of F, or where a sigma is small. A step that still
    // misses the energy by `max_error` at a 64th of its length is a divergence.
    nuts.walnuts = Some(WalnutsOptions { max_error: 10.0, max_step_halvings: 6, ..Default::default() });
    nuts.max_leapfrog_steps = Some(2 << max_depth);
    // All tuning is of the step size, so nuts-rs never asks to change the whitening.
    nuts.adapt_options.step_size_window = 1.0;
    nuts
}

impl Stage {
    /// Short stages come early, when the whitening is too poor to be worth long trajectories.
    pub fn exploring(transitions: usize) -> Self {
        let (skipped, max_depth) = if transitions < 100 { (transitions / 3, 5) } else { (0, 7) };
        Self { skipped, draws: transitions - skipped, thin: 1, nuts: nuts_settings(transitions, max_depth) }
    }

    pub fn last(tuning: usize, settings: &Settings, monthly: bool) -> Self {
        let mut nuts = nuts_settings(tuning, 8);
        // Hundreds of well-whitened coordinates would turn the trajectory back before the few slow ones had moved.
        nuts.mindepth = if monthly { 5 } else { 0 };
        // Now and then a short step lets a chain leave a stiff region at full speed.
        nuts.adapt_options.step_size_settings.jitter = Some(if monthly { 0.5 } else { 0.8 });
        nuts.adapt_options.step_size_settings.target_accept = settings.target_accept;
        Self { skipped: tuning, draws: settings.draws, thin: settings.thin, nuts }
    }
}

pub struct Chain {
    pub position: Vec<f64>,
    pub effort: Effort,
    rng: ChaCha8Rng,
}

impl Chain {
    pub fn new(position: Vec<f64>, rng: ChaCha8Rng) -> Self {
        Self { position, effort: Effort::default(), rng }
    }

    pub fn run(
        &mut self,
        density: &Density,
        whitening: &Whitening,
        stage: &Stage,
        control: &Control,
        mut keep: impl FnMut(&[f64], &mut ChaCha8Rng),
    ) -> Result<()> {
        let clock = Instant::now();
        let target = Target { density: density.clone(), whitening, tape: whitening.tape() };
        let mut stream = NutsStream::from_seed(self.rng.random());
        let mut nuts = stage.nuts.new_chain(0, CpuMath::new(target), &mut stream).map_err(failure)?;
        nuts.set_position(&self.position).map_err(failure)?;
        let mut transition = || -> Result<_> {
            control.tick()?;
            let (position, progress) = nuts.draw().map_err(failure)?;
            self.effort.gradients += progress.num_gradients;
            Ok((position, progress))
        };
        for _ in 0..stage.skipped {
            transition()?;
        }
        let (mut divergences, mut step_sizes) = (0, 0.0);
        for _ in 0..stage.draws {
            let mut diverged = false;
            for _ in 0..stage.thin {
                let (position, progress) = transition()?;
                self.position = position.into_vec();
                diverged |= progress.diverging;
                step_sizes += progress.step_size;
            }
            divergences += usize::from(diverged);
            keep(&self.position, &mut self.rng);
        }
        (self.effort.divergences, self.effort.step_size) =
            (divergences, step_sizes / (stage.draws * stage.thin) as f64);
        self.effort.seconds += clock.elapsed().as_secs_f64();
        Ok(())
    }
}

fn failure(cause: impl std::fmt::Display) -> Error {
    Error::Numeric(format!("The sampler could not run ({cause}). Check that `priors` suit the size of the catches."))
}

/// The sampler treats this as a divergence.
#[derive(Debug, thiserror::Error)]
#[error("the posterior density is not finite")]
struct NotFinite;

impl nuts_rs::LogpError for NotFinite {
    fn is_recoverable(&self) -> bool {
        true
    }
}

type Evaluation<T> = std::result::Result<T, NotFinite>;

struct Target<'a> {
    density: Density<'a>,
    whitening: &'a Whitening<'a>,
    tape: Tape,
}

impl HasDims for Target<'_> {
    fn dim_sizes(&self) -> HashMap<String, u64> {
        HashMap::from([("unconstrained_parameter".to_owned(), self.dim() as u64)])
    }
}

impl CpuLogpFunc for Target<'_> {
    type LogpError = NotFinite;
    type FlowParameters = ();
    type ExpandedVector = ();

    fn dim(&self) -> usize {
        self.density.layout.size
    }

    fn logp(&mut self, x: &[f64], gradient: &mut [f64]) -> Evaluation<f64> {
        Some(self.density.with_gradient(x, gradient)).filter(|value| value.is_finite()).ok_or(NotFinite)
    }

    fn init_from_transformed_position(
        &mut self,
        _: &(),
        x: &mut [f64],
        in_x: &mut [f64],
        z: &[f64],
        in_z: &mut [f64],
        _: Option<f64>,
    ) -> Evaluation<(f64, f64)> {
        let log_jacobian = self.whitening.colour(z, x, &mut self.tape);
        let log_density = self.logp(x, in_x)?;
        self.whitening.pull_back(z, in_x, in_z, &mut self.tape);
        Ok((log_density, log_jacobian))
    }

    fn init_from_untransformed_position(
        &mut self,
        _: &(),
        x: &[f64],
        in_x: &mut [f64],
        z: &mut [f64],
        in_z: &mut [f64],
        _: Option<f64>,
    ) -> Evaluation<(f64, f64)> {
        z.copy_from_slice(&self.whitening.whiten(x));
        self.init_from_transformed_position(&(), &mut x.to_vec(), in_x, z, in_z, None)
    }

    fn init_transformation<R: NutsRng + ?Sized>(&mut self, _: &mut R, _: &[f64], _: &[f64], _: u64) -> Evaluation<()> {
        Ok(())
    }

    fn new_transformation<R: NutsRng + ?Sized>(&mut self, _: &mut R, _: usize, _: u64) -> Evaluation<()> {
        Ok(())
    }

    fn transformation_id(&self, _: &()) -> Evaluation<i64> {
        Ok(0)
    }

    fn expand_vector<R: NutsRng + ?Sized>(&mut self, _: &mut R, _: &[f64]) -> std::result::Result<(), CpuMathError> {
        Ok(())
    }
}
