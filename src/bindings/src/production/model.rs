//! The model and its estimates, as `spm_model()` and `spm_estimates()` in R lay them out.

use std::ops::Range;

use shigen_engine::Result;
use shigen_engine::production::dense::Square;
use shigen_engine::production::model::{Layout, Model, Observation, Pair, Source};
use shigen_engine::production::priors::{Prior, Subject};
use shigen_engine::production::report::Occasions;
use shigen_engine::production::uncertainty::Estimates;

use crate::Args;
use crate::args::{sized, wrong};

pub fn model(args: &Args) -> Result<Model> {
    let layout = Layout {
        regimes: args.count("regime_count")?,
        catchabilities: args.count("q_count")?,
        index_sds: args.count("sdi_count")?,
    };
    let regimes = args.positions("regimes", layout.regimes)?;
    Ok(Model {
        layout,
        step: args.number("step")?,
        f_change: (args.count("change_point")?, args.number("change_factor")?.ln()),
        observations: observations(&args.group("observations")?, layout, regimes.len())?,
        priors: priors(&args.group("priors")?, layout, regimes.len())?,
        regimes,
        stochastic: args.flag("stochastic")?,
        productivity_is_r: args.flag("holds_r")?,
    })
}

/// Stretches of a grid of `points`.
pub fn spans(args: &Args, points: usize) -> Result<Vec<Range<usize>>> {
    let starts = args.positions("start", points)?;
    let lengths = sized("length", args.positions("length", points + 1)?, starts.len())?;
    let spans: Vec<Range<usize>> = starts.into_iter().zip(lengths).map(|(start, n)| start..start + n).collect();
    let sound = !spans.is_empty() && spans.iter().all(|span| !span.is_empty() && span.end <= points);
    sound.then_some(spans).ok_or_else(|| wrong("inp", "a list whose intervals lie on its time grid"))
}

/// Series 0 is the catch, 1 the effort, and the rest are indices.
fn observations(args: &Args, layout: Layout, points: usize) -> Result<Vec<Observation>> {
    let [values, factors, used, ..] = args.columns(["value", "sd_factor", "used", "series", "start"])?;
    let q = args.positions("q", layout.catchabilities)?;
    let sd = sized("sd", args.positions("sd", layout.index_sds)?, q.len())?;
    let series = args.positions("series", q.len() + 2)?;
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
    Ok(spans(args, points)?.into_iter().enumerate().map(observation).collect())
}

/// `which` numbers a q or an sdi, or gives the grid point of a state.
fn priors(args: &Args, layout: Layout, points: usize) -> Result<Vec<Prior>> {
    let ([mean, sd, _], which) = (args.columns(["mean", "sd", "which"])?, args.counts("which")?);
    let names = sized("name", args.object("name")?.as_str_vector().unwrap_or_default(), mean.len())?;
    let prior = |(k, name): (usize, &str)| {
        let count = match name {
            "logq" => layout.catchabilities,
            "logsdi" | "logalpha" => layout.index_sds,
            _ => points,
        };
        if which[k] >= count {
            return Err(wrong("priors", "on parameters and times that the model has"));
        }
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
            _ => return Err(wrong("priors", "a list of known priors")),
        };
        Ok(Prior { subject, mean: mean[k], sd: sd[k] })
    };
    names.into_iter().enumerate().map(prior).collect()
}

/// One of `points` grid points.
pub fn point(args: &Args, name: &str, points: usize) -> Result<usize> {
    Ok(sized(name, args.positions(name, points)?, 1)?[0])
}

pub fn occasions(args: &Args, points: usize) -> Result<Occasions> {
    Ok(Occasions {
        last_observed: point(args, "last_observed", points)?,
        evaluation: point(args, "evaluation", points)?,
        catches: spans(&args.group("predicted_catches")?, points)?,
    })
}

pub fn parameters(args: &Args, model: &Model) -> Result<Vec<f64>> {
    sized("parameters", args.vector("parameters")?, model.layout.count())
}

pub fn states(args: &Args, model: &Model) -> Result<Vec<Pair>> {
    let [fishing, biomass] = args.columns(["logF", "logB"])?;
    Ok(sized("logF", fishing, model.points())?.iter().zip(biomass).map(|(&f, &b)| [f, b]).collect())
}

pub fn estimates(args: &Args) -> Result<Estimates> {
    let model = model(&args.group("model")?)?;
    let free = args.positions("free", model.layout.count())?;
    let covariance = sized("cov.fixed", args.numbers("covariance")?, free.len() * free.len())?;
    Ok(Estimates {
        parameters: parameters(args, &model)?,
        states: states(args, &model)?,
        covariance: Square::from_fn(free.len(), |i, j| covariance[i * free.len() + j]),
        free,
        model,
    })
}
