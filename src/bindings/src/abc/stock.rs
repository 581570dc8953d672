//! A stock by age under the basic rules. `x` and the results are multipliers of `faa`.

use extendr_api::prelude::*;
use shigen_engine::Result;
use shigen_engine::abc::Stock;

use crate::output::numbers;
use crate::per_recruit::model;
use crate::recruitment::curve;
use crate::{Args, Session};

fn stock(args: &Args) -> Result<Stock<'_>> {
    let [numbers, _] = args.columns(["naa", "faa"])?;
    Ok(Stock {
        biology: model(args)?,
        numbers: numbers.to_vec(),
        earlier_ssb: args.vector("earlier_ssb")?,
        recruit_age: args.count("recruit_age")?,
        hatchery: args.number("hatchery")?,
    })
}

/// The catch and the spawning biomass at each `x`.
pub fn catch(args: &Args, _: &Session) -> Result<Robj> {
    let stock = stock(args)?;
    let (catch, ssb): (Vec<f64>, Vec<f64>) = args.numbers("x")?.iter().map(|&x| (stock.catch(x), stock.ssb(x))).unzip();
    Ok(list!(catch = catch, ssb = ssb).into())
}

/// The numbers with this year's recruits, at `faa`.
pub fn recruit(args: &Args, _: &Session) -> Result<Robj> {
    let (mut stock, curve, a, b) = (stock(args)?, curve(args)?, args.number("a")?, args.number("b")?);
    stock.recruit(1.0, |ssb| curve.recruits(ssb, a, b));
    Ok(numbers(&stock.numbers))
}

/// The stock after a year at `faa`.
pub fn advance(args: &Args, _: &Session) -> Result<Robj> {
    let (mut stock, curve, a, b) = (stock(args)?, curve(args)?, args.number("a")?, args.number("b")?);
    stock.advance(1.0, |ssb| curve.recruits(ssb, a, b));
    Ok(list!(naa = stock.numbers, earlier_ssb = stock.earlier_ssb).into())
}

/// `x` is `NA` if there is none; `short` says that even no fishing is too much.
pub fn sustaining_f(args: &Args, _: &Session) -> Result<Robj> {
    let (biology, spr) = (stock(args)?.biology, args.number("rps")?.recip());
    Ok(solution(biology.multiplier_for_spr(spr), biology.spr(0.0) < spr))
}

/// As [`sustaining_f`].
pub fn recovery_f(args: &Args, _: &Session) -> Result<Robj> {
    let (stock, years, rps, target) = (stock(args)?, args.count("years")?, args.number("rps")?, args.number("target")?);
    Ok(solution(stock.recovery_multiplier(years, rps, target), stock.ssb_after(years, 0.0, rps) < target))
}

/// `x` is `NA` if there is none; `unfished` is the escapement without fishing.
pub fn escapement_f(args: &Args, _: &Session) -> Result<Robj> {
    let (stock, target) = (stock(args)?, args.number("target")?);
    let x = stock.escapement_multiplier(target).unwrap_or(f64::NAN);
    Ok(list!(x = numbers(&[x]), unfished = stock.escapement(0.0)).into())
}

fn solution(x: Option<f64>, short: bool) -> Robj {
    list!(x = numbers(&[x.unwrap_or(f64::NAN)]), short = short).into()
}
