//! Jobs of the engine's `abc` module.

mod basic;
mod levels;
mod stock;

use shigen_engine::{Error, Result};

use crate::{Args, Job};

pub fn find(job: &str) -> Option<Job> {
    Some(match job {
        "type2" => levels::type2,
        "type2_curve" => levels::type2_curve,
        "type3" => levels::type3,
        "type3_curve" => levels::type3_curve,
        "status" => basic::status,
        "half_recruitment" => basic::half_recruitment,
        "high_recruitment" => basic::high_recruitment,
        "biomass_rule" => basic::biomass_rule,
        "trend_case" => basic::trend_case,
        "trend_rule" => basic::trend_rule,
        "catch" => stock::catch,
        "recruit" => stock::recruit,
        "escapement_f" => stock::escapement_f,
        "advance" => stock::advance,
        "sustaining_f" => stock::sustaining_f,
        "recovery_f" => stock::recovery_f,
        _ => return None,
    })
}

fn array<const N: usize>(args: &Args, name: &str) -> Result<[f64; N]> {
    args.numbers(name)?.try_into().map_err(|_| Error::Internal(format!("the engine needs {N} values in `{name}`")))
}
