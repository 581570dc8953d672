//! Formulas that R code shares with the engine.

use extendr_api::prelude::*;
use shigen_engine::Result;
use shigen_engine::numeric::fishing::{CatchEquation, control_rule};
use shigen_engine::numeric::stats::peel_error;

use crate::{Args, Job, Session, output::numbers};

pub fn find(job: &str) -> Option<Job> {
    Some(match job {
        "caught" => caught,
        "f_for_catch" => f_for_catch,
        "control_rule" => rule,
        "peel_error" => peel_errors,
        _ => return None,
    })
}

/// With `pope`, the catch is taken at `catch_time`, which is mid-year unless it is given.
pub fn equation(args: &Args) -> Result<CatchEquation> {
    let time = args.optional("catch_time", Args::number)?.unwrap_or(0.5);
    Ok(if args.flag("pope")? { CatchEquation::Pope(time) } else { CatchEquation::Baranov })
}

fn caught(args: &Args, _: &Session) -> Result<Robj> {
    let equation = equation(args)?;
    let pairs = args.numbers("f")?.iter().zip(args.numbers("m")?);
    Ok(numbers(&pairs.map(|(&f, &m)| equation.caught(f, m)).collect::<Vec<f64>>()))
}

/// The multiplier of `f` that takes one `catch` from all `amounts` `together`, or else each catch from its own
/// amount. `NA` where none does.
fn f_for_catch(args: &Args, _: &Session) -> Result<Robj> {
    let (equation, [amounts, f, m]) = (equation(args)?, args.columns(["amounts", "f", "m"])?);
    let size = if args.flag("together")? { f.len().max(1) } else { 1 };
    let parts = amounts.chunks(size).zip(f.chunks(size)).zip(m.chunks(size)).zip(args.numbers("catch")?);
    let solve = |(((amounts, f), m), &catch)| equation.multiplier_for_catch(amounts, f, m, catch).unwrap_or(f64::NAN);
    Ok(numbers(&parts.map(solve).collect::<Vec<f64>>()))
}

/// All four vectors have one length.
fn rule(args: &Args, _: &Session) -> Result<Robj> {
    let [biomass, limit, ban, beta] =
        [args.numbers("biomass")?, args.numbers("limit")?, args.numbers("ban")?, args.numbers("beta")?];
    let shares: Vec<f64> = (0..biomass.len()).map(|i| control_rule(biomass[i], limit[i], ban[i], beta[i])).collect();
    Ok(numbers(&shares))
}

fn peel_errors(args: &Args, _: &Session) -> Result<Robj> {
    let pairs = args.numbers("peeled")?.iter().zip(args.numbers("full")?);
    Ok(numbers(&pairs.map(|(&peeled, &full)| peel_error(peeled, full)).collect::<Vec<f64>>()))
}
