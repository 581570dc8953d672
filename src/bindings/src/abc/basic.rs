//! The basic rules of 2022.

use std::fmt::Debug;

use extendr_api::prelude::*;
use shigen_engine::Result;
use shigen_engine::abc::basic::{self, Circumstances, Status};

use super::array;
use crate::output::numbers;
use crate::recruitment::curve;
use crate::{Args, Session};

/// The word by which R knows a variant.
fn word(variant: impl Debug) -> String {
    format!("{variant:?}").to_lowercase()
}

pub fn status(args: &Args, _: &Session) -> Result<Robj> {
    let breaks = args.optional("breaks", array)?;
    let status = Status::new(args.numbers("series")?, args.count("years")?, args.number("flat")?, breaks);
    Ok(list!(
        value = status.value,
        lower = status.breaks[0],
        upper = status.breaks[1],
        level = word(status.level),
        slope = status.slope,
        trend = word(status.trend)
    )
    .into())
}

pub fn half_recruitment(args: &Args, _: &Session) -> Result<Robj> {
    Ok(numbers(&[basic::half_recruitment_ssb(curve(args)?, args.number("b")?).unwrap_or(f64::NAN)]))
}

pub fn high_recruitment(args: &Args, _: &Session) -> Result<Robj> {
    let [recruits, rps] = basic::high_recruitment(args.numbers("ssb")?, args.numbers("recruits")?);
    Ok(list!(Blimit = recruits / rps, Rhigh = recruits, RPShigh = rps).into())
}

pub fn biomass_rule(args: &Args, _: &Session) -> Result<Robj> {
    let (state, share) = basic::biomass_rule(args.number("B")?, args.number("Blimit")?, args.number("Bban")?);
    Ok(list!(status = word(state), share = share).into())
}

pub fn trend_case(args: &Args, _: &Session) -> Result<Robj> {
    Ok(i32::from(basic::trend_case(args.choice("level")?, args.choice("trend")?)).into())
}

/// Rules 2-1 and 2-2. `delta` and `base` replace the standard coefficient and the catch.
pub fn trend_rule(args: &Args, _: &Session) -> Result<Robj> {
    let circumstances = Circumstances {
        average: args.flag("average")?,
        narrow_low: args.flag("narrow_low")?,
        light_fishing: args.flag("light_fishing")?,
    };
    let delta = args.optional("delta", Args::number)?.unwrap_or(circumstances.delta(args.choice("level")?));
    let base = args.optional("base", Args::number)?.unwrap_or(circumstances.base(args.numbers("catch")?));
    let [slope, mean, gamma] = basic::trend_response(args.numbers("series")?, args.count("years")?, args.number("k")?);
    Ok(list!(delta = delta, C = base, b = slope, I = mean, gamma = gamma, ABClimit = delta * base * gamma.max(0.0))
        .into())
}
