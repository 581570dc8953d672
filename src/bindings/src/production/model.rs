//! The model and its estimates, as `spm_model()` and `spm_estimates()` in R lay them out.

use std::ops::Range;

use shigen_engine::production::dense::Square;
use shigen_engine::production::model::{Layout, Model, Observation, Pair, Source};
use shigen_engine::production::priors::{Prior, Subject};
use shigen_engine::production::report::Occasions;
use shigen_engine::production::uncertainty::Estimates;
use shigen_engine::{Error, Result};

use crate::Args;

pub fn model(args: &Args) -> Result<Model> {
    let layout = Layout {
        regimes: args.count("regime_count")?,
        catchabilities: args.count("q_count")?,
        index_sds: args.count("sdi_count")?,
    };
    Ok(Model {
        layout,
        step: args.number("step")?,
        regimes: args.counts("regimes")?,
        f_change: (args.count("change_point")?, args.number("change_factor")?.ln()),
        observations: observations(&args.group("observations")?)?,
        priors: priors(&args.group("priors")?, layout)?,
        stochastic: args.flag("stochastic")?,
        productivity_is_r: args.flag("holds_r")?,
    })
}

pub fn spans(args: &Args) -> Result<Vec<Range<usize>>> {
    Ok(args.counts("start")?.into_iter().zip(args.counts("length")?).map(|(start, n)| start..start + n).collect())
}

/// Series 0 is the catch, 1 the effort, and the rest are indices.
fn observations(args: &Args) -> Result<Vec<Observation>> {
    let (series, used, q, sd) = (args.counts("series")?, args.numbers("used")?, args.counts("q")?, args.counts("sd")?);
    let (values, factors) = (args.numbers("value")?, args.numbers("sd_factor")?);
    let observation = |(k, points)| {
        let source = match series[k] {
            0 => Source::Catch,
            1 => Source::Effort,
            later => Source::Index { q: q[later - 2], sd: sd[later - 2] },
        };
        let mut observation = Observation::new(source, points, values[k], factors[k]);
        observation.used = used[k] == 1.0;
        observation
    };
    Ok(spans(args)?.into_iter().enumerate().map(observation).collect())
}

/// `which` numbers a q or an sdi, or gives the grid point of a state.
fn priors(args: &Args, layout: Layout) -> Result<Vec<Prior>> {
    let (which, mean, sd) = (args.counts("which")?, args.numbers("mean")?, args.numbers("sd")?);
    let prior = |(k, name): (usize, &str)| {
        let subject = match name {
            "logK" => Subject::Parameter(layout.capacity()),
            "logq" => Subject::Parameter(layout.q(which[k])),
            "logqf" => Subject::Parameter(layout.qf()),
            "logn" => Subject::Parameter(layout.shape()),
            "logsdb" => Subject::Parameter(layout.sdb()),
            "logsdf" => Subject::Parameter(layout.sdf()),
            "logsdi" => Subject::Parameter(layout.sdi(which[k])),
            "logsde" => Subject::Parameter(layout.sde()),
            "logsdc" => Subject::Parameter(layout.sdc()),
            "logalpha" => Subject::Difference(layout.sdi(which[k]), layout.sdb()),
            "logbeta" => Subject::Difference(layout.sdc(), layout.sdf()),
            "logr" => Subject::LogR,
            "logm" => Subject::LogM,
            "BmsyB0" => Subject::BmsyOverK,
            "logbkfrac" => Subject::Depletion,
            "logF" => Subject::Fishing(which[k]),
            "logB" => Subject::Biomass(which[k]),
            "logFFmsy" => Subject::FishingRatio(which[k]),
            "logBBmsy" => Subject::BiomassRatio(which[k]),
            _ => return Err(Error::Internal(format!("no prior is named `{name}`"))),
        };
        Ok(Prior { subject, mean: mean[k], sd: sd[k] })
    };
    args.object("name")?.as_str_vector().unwrap_or_default().into_iter().enumerate().map(prior).collect()
}

pub fn occasions(args: &Args) -> Result<Occasions> {
    Ok(Occasions {
        last_observed: args.count("last_observed")?,
        evaluation: args.count("evaluation")?,
        catches: spans(&args.group("predicted_catches")?)?,
    })
}

pub fn states(args: &Args) -> Result<Vec<Pair>> {
    Ok(args.numbers("logF")?.iter().zip(args.numbers("logB")?).map(|(&f, &b)| [f, b]).collect())
}

pub fn estimates(args: &Args) -> Result<Estimates> {
    let (free, covariance) = (args.counts("free")?, args.numbers("covariance")?);
    Ok(Estimates {
        model: model(&args.group("model")?)?,
        parameters: args.vector("parameters")?,
        states: states(args)?,
        covariance: Square::from_fn(free.len(), |i, j| covariance[i * free.len() + j]),
        free,
    })
}
