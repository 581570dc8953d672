//! Growth rates from draws of life-history traits.

use extendr_api::prelude::*;
use rayon::prelude::*;
use shigen_engine::Result;
use shigen_engine::production::life_history::{Traits, standard_normals};

use super::advice::seed;
use crate::{Args, Session, output::numbers};

fn traits(args: &Args) -> Result<Vec<Traits>> {
    let [length, k, mature, selected, mortality, steepness, _] =
        args.columns(["Linf", "k", "Lm", "Ls", "M", "h", "tmax"])?;
    let oldest = args.counts("tmax")?;
    let (age_at_no_length, length_weight) = (args.number("t0")?, [args.number("a")?, args.number("b")?]);
    let draw = |i: usize| Traits {
        asymptotic_length: length[i],
        growth_rate: k[i],
        age_at_no_length,
        length_weight,
        length_mature: mature[i],
        length_selected: selected[i],
        oldest_age: oldest[i],
        mortality: mortality[i],
        steepness: steepness[i],
    };
    Ok((0..length.len()).map(draw).collect())
}

fn for_each_draw<T: Send>(args: &Args, session: &Session, compute: fn(&Traits) -> T) -> Result<Vec<T>> {
    let draws = traits(args)?;
    session.run(|control| {
        control.plan(draws.len());
        draws.par_iter().map(|draw| control.tick().map(|()| compute(draw))).collect()
    })
}

pub fn leslie(args: &Args, session: &Session) -> Result<Robj> {
    Ok(numbers(&for_each_draw(args, session, Traits::leslie_growth)?))
}

/// The r and the n of each draw, one after the other.
pub fn asem(args: &Args, session: &Session) -> Result<Robj> {
    Ok(numbers(for_each_draw(args, session, Traits::equivalent_production)?.as_flattened()))
}

/// `size` standard normals for each draw.
pub fn normals(args: &Args, _: &Session) -> Result<Robj> {
    Ok(standard_normals(seed(args)?, args.count("draws")?, args.count("size")?).into())
}
