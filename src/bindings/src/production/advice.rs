//! The ensemble and the closed loop.

use extendr_api::prelude::*;
use serde::Deserialize;
use shigen_engine::Result;
use shigen_engine::production::closed_loop::{FutureIndex, Replicate, Study, Year};
use shigen_engine::production::curve::shape_for;
use shigen_engine::production::ensemble::{self, Draw, Member};
use shigen_engine::production::levels::Level;

use super::model::{estimates, spans};
use crate::{Args, Session, output::numbers};

#[derive(Deserialize)]
enum LevelKind {
    Absolute,
    Bmsy,
    Bmin,
    YieldShare,
}

fn level(args: &Args) -> Result<Level> {
    Ok(match args.choice("kind")? {
        LevelKind::Absolute => Level::Absolute(args.number("value")?),
        LevelKind::Bmsy => Level::Bmsy,
        LevelKind::Bmin => Level::Bmin,
        LevelKind::YieldShare => Level::YieldShare(args.number("value")?),
    })
}

fn each<T>(args: &Args, name: &str, read: impl Fn(&Args) -> Result<T>) -> Result<Vec<T>> {
    args.groups(name)?.iter().map(read).collect()
}

fn member(args: &Args) -> Result<Member> {
    let estimates = estimates(args)?;
    let points = estimates.states.len();
    Ok(Member { estimates, years: spans(&args.group("years")?, points)?, bmin_points: args.positions("bmin", points)? })
}

fn future_index(args: &Args) -> Result<FutureIndex> {
    let [q, sd, lead, last_point] = ["q", "sd", "lead", "last_point"].map(|name| args.count(name));
    Ok(FutureIndex { q: q?, sd: sd?, lead: lead?, last_point: last_point? })
}

pub fn seed(args: &Args) -> Result<u64> {
    Ok(args.number("seed")? as i64 as u64)
}

fn column<T>(rows: impl IntoIterator<Item = T>, value: impl Fn(T) -> f64) -> Robj {
    numbers(&rows.into_iter().map(value).collect::<Vec<f64>>())
}

pub fn ensemble(args: &Args, session: &Session) -> Result<Robj> {
    let (members, levels) = (each(args, "members", member)?, each(args, "levels", level)?);
    let (count, seed, tail) = (args.count("draws")?, seed(args)?, args.number("tail")?);
    let (draws, series) = session.run(|control| {
        let draws = ensemble::draw(&members, &levels, count, seed, control)?;
        let series = ensemble::series_quantiles(&draws, [tail, 0.5, 1.0 - tail]);
        Ok((draws, series))
    })?;
    let of_draws = |value: &dyn Fn(&Draw) -> f64| column(&draws, value);
    let last = |k: usize| of_draws(&|draw| draw.series[draw.series.len() - 1][k]);
    let of_levels = |k: usize| List::from_values((0..levels.len()).map(|i| of_draws(&|draw| draw.levels[i][k])));
    Ok(list!(
        series = List::from_values((0..3).map(|k| column(&series, |cell| cell[k]))),
        member = of_draws(&|draw| draw.member as f64 + 1.0),
        parameters = List::from_values((0..4).map(|k| of_draws(&|draw| draw.parameters[k]))),
        MSY = of_draws(&|draw| draw.equilibria.msy),
        last = List::from_values((0..4).map(last)),
        biomass = of_levels(0),
        fishing = of_levels(1)
    )
    .into())
}

/// The paths run year within scenario within replicate.
pub fn closed_loop(args: &Args, session: &Session) -> Result<Robj> {
    let study = Study {
        members: each(args, "members", member)?,
        indices: each(args, "members", |member| each(member, "indices", future_index))?,
        betas: args.vector("beta")?,
        years: args.count("years")?,
        limit: level(&args.group("limit")?)?,
        ban: level(&args.group("ban")?)?,
        bias_correct: args.flag("bias_correct")?,
        collapse: args.number("collapse")?,
        seed: seed(args)?,
    };
    let (levels, first, count) = (each(args, "levels", level)?, args.count("first")?, args.count("count")?);
    let replicates = session.run(|control| study.run(first..first + count, control))?;
    let of_truths = |value: &dyn Fn(&Replicate) -> f64| column(&replicates, value);
    let of_years = |value: fn(&Year) -> f64| column(replicates.iter().flat_map(|x| &x.paths).flatten(), value);
    Ok(list!(
        member = of_truths(&|x| x.truth.member as f64 + 1.0),
        discarded = of_truths(&|x| x.truth.discarded as f64),
        Fmsy = of_truths(&|x| x.truth.equilibria.fmsy),
        levels = List::from_values(levels.iter().map(|&level| of_truths(&|x| x.truth.biomass(level)))),
        paths = list!(
            biomass = of_years(|year| year.biomass),
            F = of_years(|year| year.fishing),
            catch = of_years(Year::catch),
            advice = of_years(|year| year.advice),
            failed = of_years(|year| year.failures as f64)
        )
    )
    .into())
}

/// The n for each Bmsy/K.
pub fn shapes(args: &Args, _: &Session) -> Result<Robj> {
    Ok(column(args.numbers("ratio")?, |&ratio| shape_for(ratio)))
}
