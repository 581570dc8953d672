//! Jobs of the engine's `per_recruit` module.

use extendr_api::prelude::*;
use shigen_engine::Result;
use shigen_engine::per_recruit::{Equilibrium, PerRecruit};

use crate::output::numbers;
use crate::recruitment::curve;
use crate::rules::equation;
use crate::{Args, Job, Session};

pub fn find(job: &str) -> Option<Job> {
    Some(match job {
        "by_age" => by_age,
        "multipliers" => multipliers,
        "f_ratio" => f_ratio,
        "equilibrium" => equilibrium,
        _ => return None,
    })
}

pub fn model(args: &Args) -> Result<PerRecruit<'_>> {
    Ok(PerRecruit {
        f: args.numbers("faa")?,
        m: args.numbers("M")?,
        weight: args.numbers("waa")?,
        catch_weight: args.numbers("waa.catch")?,
        maturity: args.numbers("maa")?,
        last_ages: args.number("last_ages")?,
        equation: equation(args)?,
        spawning_time: args.number("spawning_time")?,
    })
}

/// Each field has the ages of one multiplier `x` after another.
fn by_age(args: &Args, _: &Session) -> Result<Robj> {
    let (model, x) = (model(args)?, args.numbers("x")?);
    Ok(list!(
        alive = x.iter().flat_map(|&x| model.survivorship(x)).collect::<Vec<f64>>(),
        spr = x.iter().flat_map(|&x| model.spawners_by_age(x)).collect::<Vec<f64>>(),
        ypr = x.iter().flat_map(|&x| model.yield_by_age(x)).collect::<Vec<f64>>()
    )
    .into())
}

/// `NA` where a point does not exist.
fn multipliers(args: &Args, _: &Session) -> Result<Robj> {
    let model = model(args)?;
    let for_spr = |&spr: &f64| model.multiplier_for_spr(spr).filter(|_| spr > 0.0).unwrap_or(f64::NAN);
    Ok(list!(
        spr = numbers(&args.numbers("spr")?.iter().map(for_spr).collect::<Vec<f64>>()),
        f_max = numbers(&[model.f_max().unwrap_or(f64::NAN)]),
        f_tenth = numbers(&[model.f_tenth(args.number("step")?).unwrap_or(f64::NAN)])
    )
    .into())
}

fn f_ratio(args: &Args, _: &Session) -> Result<Robj> {
    Ok(numbers(&[model(args)?.f_ratio(args.number("share")?)]))
}

fn equilibrium(args: &Args, _: &Session) -> Result<Robj> {
    let (model, curve, a, b) = (model(args)?, curve(args)?, args.number("a")?, args.number("b")?);
    let fields = |at: Equilibrium| {
        list!(
            multiplier = at.multiplier,
            spr = at.spr,
            ssb = at.ssb,
            recruits = at.recruits,
            biomass = at.biomass,
            catch = at.catch
        )
    };
    Ok(list!(
        unfished = fields(model.equilibrium(curve, a, b, 0.0)),
        best = fields(model.maximum_yield(curve, a, b)),
        steepness = model.steepness(curve, a, b)
    )
    .into())
}
