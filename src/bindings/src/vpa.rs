//! Jobs of the engine's `vpa` module.

use extendr_api::prelude::*;
use ndarray::{Array2, ShapeBuilder};
use shigen_engine::numeric::fishing::CatchEquation;
use shigen_engine::vpa::{
    Fit, Index, IndexFit, Model, Ridge, Statistic, Terminal, Tuning, WeightedMean, fit_all, likelihood_interval,
    standard_errors,
};
use shigen_engine::{Error, Result};

use crate::output::{self, numbers};
use crate::{Args, Job, Session};

pub fn find(job: &str) -> Option<Job> {
    match job {
        "fit" => Some(fit),
        "errors" => Some(errors),
        "interval" => Some(interval),
        _ => None,
    }
}

fn fit(args: &Args, session: &Session) -> Result<Robj> {
    let models: Vec<Model> = args.groups("models")?.iter().map(model).collect::<Result<_>>()?;
    let fits = session.run(|control| fit_all(&models, control))?;
    Ok(List::from_values(fits.iter().map(fit_list)).into())
}

fn errors(args: &Args, _: &Session) -> Result<Robj> {
    let model = model(args)?;
    let estimates = standard_errors(&model, tuning_of(&model)?);
    Ok(list!(estimate = numbers(&estimates.values), se = numbers(&estimates.errors)).into())
}

fn interval(args: &Args, _: &Session) -> Result<Robj> {
    let model = model(args)?;
    Ok(numbers(&likelihood_interval(&model, tuning_of(&model)?, args.number("fall")?)))
}

fn tuning_of(model: &Model) -> Result<&Tuning> {
    model.tuning.as_ref().ok_or_else(|| Error::Internal("the VPA is not tuned".to_owned()))
}

fn table(args: &Args, name: &str, years: usize) -> Result<Array2<f64>> {
    let values = args.vector(name)?;
    Array2::from_shape_vec((values.len() / years, years).f(), values)
        .map_err(|error| Error::Internal(error.to_string()))
}

fn statistic(args: &Args) -> Result<Statistic> {
    if !args.has("weighted_mean") {
        return args.choice("statistic");
    }
    let mean = args.group("weighted_mean")?;
    Ok(Statistic::Weighted(WeightedMean {
        scale: mean.choice("scale")?,
        sorted: mean.flag("sorted")?,
        weights: mean.groups("sizes")?.iter().map(|size| size.vector("weights")).collect::<Result<_>>()?,
    }))
}

fn model(args: &Args) -> Result<Model> {
    let oldest = args.counts("oldest")?;
    let years = oldest.len();
    let table = |name: &str| table(args, name, years);
    let marked = args.optional("marked", Args::groups)?.unwrap_or_default();
    let terminal = if let Some(by_year) = args.optional("selectivity_by_year", Args::flag)? {
        Terminal::RecentSelectivity { by_year, norm: args.choice("terminal_norm")? }
    } else if let Some(shape) = args.optional("selectivity", Args::vector)? {
        Terminal::Selectivity(shape)
    } else if args.flag("by_age")? {
        Terminal::ByAge
    } else {
        Terminal::RecentF
    };
    Ok(Model {
        catch: table("caa")?,
        weight: table("waa")?,
        catch_weight: table("waa.catch")?,
        maturity: table("maa")?,
        tuning_maturity: table("maa.tune")?,
        m: table("M")?,
        oldest,
        last: args.count("last")?,
        equation: args.optional("pope_time", Args::number)?.map_or(CatchEquation::Baranov, CatchEquation::Pope),
        plus_group: args.flag("plus_group")?,
        unpooled_growth: args.flag("unpooled_growth")?,
        alpha: args.number("alpha")?,
        least_catch: args.number("least_catch")?,
        spawning_time: args.number("spawning_time")?,
        terminal,
        recent_years: args.counts("recent_years")?,
        marked_years: marked.iter().map(|age| age.counts("years")).collect::<Result<_>>()?,
        statistic: statistic(args)?,
        norm: args.choice("norm")?,
        given_recruits: args.counts("recruit_years")?.into_iter().zip(args.vector("recruits")?).collect(),
        new_recruits: args.optional("new_recruits", Args::number)?.unwrap_or(f64::NAN),
        tuning: args.optional("tuning", |args, name| tuning(&args.group(name)?, years))?,
        start: args.vector("start")?,
        bounds: (args.number("lower")?, args.number("upper")?),
        estimate: args.flag("estimate")?,
    })
}

/// Each setting of the indices is a vector over them, with `NA` for "not given".
fn tuning(args: &Args, years: usize) -> Result<Tuning> {
    let kinds = args.choices("kind")?;
    let observed = args.numbers("observed")?;
    let unseen = args.optional("unseen", Args::numbers)?.unwrap_or_default();
    let row = |table: &[f64], k: usize| table.iter().skip(k).step_by(kinds.len()).copied().collect();
    let shares = |name: &str| args.optional(name, |args, name| table(args, name, years));
    let index = |k: usize| {
        let number = |name: &str| args.numbers(name).map(|values| values[k]);
        let given = |name: &str| number(name).map(|value| Some(value).filter(|value| !value.is_nan()));
        Ok(Index {
            observed: row(observed, k),
            unseen: row(unseen, k),
            kind: kinds[k],
            youngest: args.counts("youngest")?[k],
            oldest: args.counts("oldest")?[k],
            f_share: number("f_share")?,
            log_base: given("log_base")?,
            weight: number("weight")?,
            q: given("q")?,
            b: given("b")?,
            sigma_group: args.counts("sigma_group")?[k],
        })
    };
    Ok(Tuning {
        indices: (0..kinds.len()).map(index).collect::<Result<_>>()?,
        loss: args.choice("loss")?,
        scale: args.number("scale")?,
        survey_time: args.number("survey_time")?,
        fleet_share: shares("fleet_share")?,
        effort_share: shares("effort_share")?,
        ridge: Ridge {
            lambda: args.number("lambda")?,
            power: args.number("power")?,
            penalty: args.choice("penalty")?,
            weights: args.vector("penalty_weights")?,
        },
    })
}

/// A list of the columns, ready to become a data frame.
fn columns(table: &Array2<f64>) -> Robj {
    output::columns(&table.t().iter().copied().collect::<Vec<f64>>(), table.nrows())
}

fn fit_list(fit: &Fit) -> List {
    let gather = |part: fn(&IndexFit) -> Vec<f64>| numbers(&fit.indices.iter().flat_map(part).collect::<Vec<f64>>());
    list!(
        status = format!("{:?}", fit.status),
        theta = numbers(&fit.theta),
        objective = fit.objective,
        gradient = numbers(&fit.gradient),
        hessian = numbers(&fit.hessian.iter().copied().collect::<Vec<f64>>()),
        log_likelihood = fit.log_likelihood,
        q = gather(|index| vec![index.q]),
        b = gather(|index| vec![index.b]),
        sigma = gather(|index| vec![index.sigma]),
        terms = gather(|index| index.terms.clone()),
        predicted = gather(|index| index.predicted.clone()),
        tables = list!(
            wcaa = columns(&fit.catch_biomass),
            naa = columns(&fit.numbers),
            faa = columns(&fit.f),
            baa = columns(&fit.biomass),
            ssb = columns(&fit.spawning_biomass),
            saa = columns(&fit.selectivity)
        )
    )
}
