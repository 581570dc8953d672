//! The type 2 and type 3 rules.

use extendr_api::prelude::*;
use shigen_engine::Result;
use shigen_engine::abc::series::{mean, range, recent, variation};
use shigen_engine::abc::{Levels, Thresholds, type2, type3};

use super::array;
use crate::output::numbers;
use crate::{Args, Session};

fn thresholds(args: &Args) -> Result<Thresholds> {
    array(args, "thresholds").map(|[target, limit, ban]| Thresholds { target, limit, ban })
}

/// Without `AAV`, that of `index`.
fn type2_rule(args: &Args) -> Result<type2::Rule> {
    let variation = if args.has("AAV") { args.number("AAV")? } else { variation(args.numbers("index")?) };
    Ok(type2::Rule {
        thresholds: thresholds(args)?,
        tuning: array(args, "tuning")?,
        variation,
        beta: args.number("beta")?,
    })
}

fn type3_rule(args: &Args) -> Result<type3::Rule> {
    Ok(type3::Rule { thresholds: thresholds(args)?, tuning: array(args, "tuning")? })
}

fn each(values: &[f64], function: impl Fn(f64) -> f64) -> Robj {
    numbers(&values.iter().map(|&value| function(value)).collect::<Vec<f64>>())
}

/// `NULL` if the index cannot define levels. `indices` is the index at each of `probabilities`, and
/// `alphas` the multiplier at each of `levels`.
pub fn type2(args: &Args, _: &Session) -> Result<Robj> {
    let reading = type2::Reading {
        scale: args.choice("scale")?,
        reference_years: args.count("reference_years")?,
        window: args.count("window")?,
        smooth_index: args.flag("smooth_index")?,
        smooth_reference: args.flag("smooth_reference")?,
    };
    let Some(status) = reading.status(args.numbers("index")?) else { return Ok(().into()) };
    let (rule, catch) = (type2_rule(args)?, args.numbers("catch")?);
    let (alpha, mean_catch) = (rule.multiplier(status.applied_level), mean(recent(catch, args.count("n_catch")?)));
    let abc = alpha * mean_catch;
    Ok(list!(
        index = status.index,
        level = status.level,
        applied_level = status.applied_level,
        past = numbers(&status.past_levels),
        indices = each(args.numbers("probabilities")?, |level| status.levels.index(level)),
        alphas = each(&status.levels.stepped(args.numbers("levels")?), |level| rule.multiplier(level)),
        AAV = rule.variation,
        k = numbers(&[rule.slope(status.applied_level)]),
        alpha = alpha,
        mean_catch = mean_catch,
        ABC = args.optional("change", Args::number)?.map_or(abc, |change| type2::limit_change(abc, catch, change))
    )
    .into())
}

/// The multiplier at `levels`, which step down to those of `reference` if that is given. `NULL` if it has none.
pub fn type2_curve(args: &Args, _: &Session) -> Result<Robj> {
    let (rule, mut levels) = (type2_rule(args)?, args.vector("levels")?);
    if args.has("reference") {
        let Some(steps) = Levels::new(args.numbers("reference")?, args.choice("scale")?) else { return Ok(().into()) };
        levels = steps.stepped(&levels);
    }
    Ok(each(&levels, |level| rule.multiplier(level)))
}

pub fn type3(args: &Args, _: &Session) -> Result<Robj> {
    let (rule, catch) = (type3_rule(args)?, args.numbers("catch")?);
    let (mean_catch, largest) = (mean(recent(catch, args.count("n_catch")?)), range(catch).1);
    let level = mean_catch / largest;
    Ok(list!(
        level = level,
        largest = largest,
        k = numbers(&[rule.slope(level)]),
        alpha = rule.multiplier(level),
        mean_catch = mean_catch,
        ABC = rule.multiplier(level) * mean_catch
    )
    .into())
}

pub fn type3_curve(args: &Args, _: &Session) -> Result<Robj> {
    let rule = type3_rule(args)?;
    Ok(each(args.numbers("levels")?, |level| rule.multiplier(level)))
}
