//! Searches over the multiplier of F, and statistics of the last year.

use extendr_api::prelude::*;
use rayon::prelude::*;
use shigen_engine::Result;
use shigen_engine::numeric::stats::mean;
use shigen_engine::projection::final_year::FinalYear;
use shigen_engine::projection::record::Yearly;
use shigen_engine::projection::residuals::{Past, Process};
use shigen_engine::projection::search::{
    self, Candidate, Found, Response, coarse_multipliers, filled_curve, log_steps,
};
use shigen_engine::projection::{Recruitment, Scenario};

use super::input::{process, recruitment_input, with_scenario};
use crate::output::numbers;
use crate::{Args, Session};

fn found_list(found: &[Found]) -> List {
    list!(
        multiplier = found.iter().map(|found| found.multiplier).collect::<Vec<f64>>(),
        value = found.iter().map(|found| found.value).collect::<Vec<f64>>(),
        reached = found.iter().map(|found| found.reached).collect::<Vec<bool>>()
    )
}

/// Without a `target`, the greatest value.
pub fn search(args: &Args, session: &Session) -> Result<Robj> {
    let quantity = if args.flag("in_ssb")? { Yearly::Ssb } else { Yearly::Catch };
    let (statistic, target) = (args.choice("statistic")?, args.optional("target", Args::number)?);
    let (start, low, high) = (args.number("start")?, args.number("low")?, args.number("high")?);
    let found = with_scenario(args, session, |scenario| {
        let response = Response::new(scenario, quantity, statistic);
        target.map_or_else(
            || response.maximum(&log_steps(low, high, 30)),
            |target| response.reach_from(target, start, low, high),
        )
    })?;
    Ok(found_list(&[found]).into())
}

fn candidates(args: &Args) -> Result<Vec<Candidate>> {
    let most = args.number("most")?;
    let above = args.numbers("yield_above")?.iter().map(|&share| Candidate::YieldAbove(share, most));
    let below = args.numbers("yield_below")?.iter().copied().map(Candidate::YieldBelow);
    let depleted = args.numbers("depletion")?.iter().copied().map(Candidate::Depletion);
    Ok(above
        .chain(below)
        .chain(depleted)
        .chain(args.numbers("ssb_levels")?.iter().copied().map(Candidate::Ssb))
        .collect())
}

/// `points` are the statistics of MSY, no fishing, the candidates and the `given` multipliers; `trace`
/// those of the yield curve, which with `around` also covers those multiples of each point; `settled` the
/// [`search::settled_levels`] at `drift`.
pub fn reference_points(args: &Args, session: &Session) -> Result<Robj> {
    let (candidates, given) = (candidates(args)?, args.numbers("given")?);
    let (traced, around) = (args.flag("traced")?, args.optional("around", Args::numbers)?);
    let drift = args.number("drift")?;
    let (found, points, trace, settled) = with_scenario(args, session, |scenario| {
        let found = search::reference_points(scenario, &candidates)?;
        let mut multipliers: Vec<f64> =
            found.iter().map(|found| found.multiplier).chain(given.iter().copied()).collect();
        multipliers.insert(1, 0.0);
        let mut curve = if traced { coarse_multipliers() } else { Vec::new() };
        let multiples = |x: f64| around.into_iter().flatten().map(move |factor| x * factor);
        curve.extend(multipliers.iter().copied().filter(|&x| x > 0.0).flat_map(multiples));
        let trace = if around.is_some() { filled_curve(scenario, &curve) } else { scenario.statistics(&curve) }?;
        let points = scenario.statistics(&multipliers)?;
        let settled = search::settled_levels(scenario, found[0].multiplier, drift)?;
        Ok((found, points, trace, settled))
    })?;
    Ok(list!(
        found = found_list(&found),
        points = numbers(&points.concat()),
        trace = numbers(&trace.concat()),
        settled = numbers(&settled)
    )
    .into())
}

pub fn statistics(args: &Args, session: &Session) -> Result<Robj> {
    let multipliers = args.numbers("multipliers")?;
    Ok(numbers(&with_scenario(args, session, |scenario| scenario.statistics(multipliers))?.concat()))
}

/// The same from one year of a finished run; each array is ages by replicates.
pub fn final_statistics(args: &Args, _: &Session) -> Result<Robj> {
    let ages = args.count("ages")?;
    let rows = |name: &str| {
        args.numbers(name)
            .map(|values| (0..ages).map(|age| values[age..].iter().step_by(ages).copied().collect()).collect())
    };
    let year = FinalYear {
        numbers: rows("naa")?,
        f: rows("faa")?,
        catch: rows("wcaa")?,
        weight: rows("waa")?,
        catch_weight: rows("waa_catch_mat")?,
        spawning_share: rows("spawning_share")?,
    };
    Ok(numbers(&year.statistics(args.number("multiplier")?)))
}

/// For each of the `processes`: spawning biomass, catch and the multiplier at MSY, unfished spawning
/// biomass, and spawning biomass at each candidate. `NA` where a search did not reach its point.
pub fn msy_by_curve(args: &Args, session: &Session) -> Result<Robj> {
    let processes: Vec<Process> = args.groups("processes")?.iter().map(process).collect::<Result<_>>()?;
    let (candidates, intercept, pool) = (candidates(args)?, recruitment_input(args)?.intercept, args.counts("pool")?);
    let past = Past { ssb: args.numbers("ssb")?, recruits: args.numbers("recruits")?, pool: &pool };
    let rows: Vec<Vec<f64>> = with_scenario(args, session, |scenario| {
        let shape = &scenario.stock.shape;
        scenario.control.plan(processes.len());
        let one = |process: &Process| {
            let draws = process.draw(&past, shape.replicates, 0..shape.years, scenario.control)?.0;
            let recruitment = Recruitment::new(scenario.stock, &process.input(&draws, intercept))?;
            let scenario = Scenario { recruitment: &recruitment, ..scenario };
            let ssb = |multiplier: f64| {
                scenario.final_values(multiplier, Yearly::SsbWithRecruits).map(|values| mean(&values))
            };
            let found = search::reference_points(scenario, &candidates)?;
            let mut row = vec![f64::NAN; 3 + found.len()];
            if found[0].reached && found[0].value > 0.0 {
                let msy = found[0].multiplier;
                row[..4].copy_from_slice(&[ssb(msy)?, found[0].value, msy, ssb(0.0)?]);
                for (slot, found) in row[4..].iter_mut().zip(&found[1..]).filter(|(_, found)| found.reached) {
                    *slot = ssb(found.multiplier)?;
                }
            }
            scenario.control.tick().map(|()| row)
        };
        processes.par_iter().map(one).collect()
    })?;
    Ok(numbers(&rows.concat()))
}
