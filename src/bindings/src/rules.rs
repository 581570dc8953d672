//! Formulas that R code shares with the engine.

use extendr_api::prelude::*;
use shigen_engine::Result;
use shigen_engine::numeric::fishing::{CatchEquation, control_rule};
use shigen_engine::numeric::stats::peel_error;

use crate::{Args, Job, Session, output::numbers};

pub fn find(job: &str) -> Option<Job> {
    Some(match job {
        "caught" => caught,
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
