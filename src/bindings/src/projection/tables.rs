//! Tables over beta.

use std::ops::Range;

use extendr_api::prelude::*;
use shigen_engine::Result;
use shigen_engine::projection::measures::{LONG_STATISTICS, Paths};
use shigen_engine::projection::record::{ByAge, Record, Yearly};
use shigen_engine::projection::{Belief, Scenario};

use super::input::{shape, with_scenario};
use super::run::shortfall_list;
use crate::output::{Blank, numbers};
use crate::{Args, Session};

/// Runs `job` for each of `betas`, which replaces the true and the believed beta in `beta_years`.
fn for_each_beta<T: Send>(
    args: &Args,
    session: &Session,
    mut job: impl FnMut(Scenario) -> Result<T> + Send,
) -> Result<Vec<T>> {
    let (betas, years) = (args.numbers("betas")?, args.counts("beta_years")?);
    with_scenario(args, session, |scenario| {
        scenario.control.plan(betas.len());
        let one = |&beta: &f64| {
            let management = scenario.management.with_beta(beta, &years);
            let belief = scenario.belief.map(|belief| Belief { beta: Some((beta, &years)), ..belief.clone() });
            let value = job(Scenario { management: &management, belief: belief.as_ref(), ..scenario })?;
            scenario.control.tick().map(|()| value)
        };
        betas.iter().map(one).collect()
    })
}

pub fn yearly_moments(args: &Args, session: &Session) -> Result<Robj> {
    let (multiplier, first, levels) = (args.number("multiplier")?, args.count("first")?, args.numbers("levels")?);
    let runs = for_each_beta(args, session, |scenario| scenario.yearly_moments(multiplier, first, levels))?;
    let moments = || runs.iter().flat_map(|run| &run.0);
    Ok(list!(
        mean = numbers(&moments().map(|moments| moments.mean).collect::<Vec<f64>>()),
        se = numbers(&moments().map(|moments| moments.standard_error()).collect::<Vec<f64>>()),
        shortfalls = List::from_values(runs.iter().map(|run| shortfall_list(&run.1)))
    )
    .into())
}

/// What the performance measures are taken against.
struct Yardsticks {
    levels: [f64; 4],
    periods: Vec<Range<usize>>,
}

impl Yardsticks {
    fn new(args: &Args) -> Result<Self> {
        let levels = args.numbers("levels")?;
        let periods = args
            .counts("period_starts")?
            .into_iter()
            .zip(args.counts("period_ends")?)
            .map(|(start, end)| start..end + 1);
        Ok(Self { levels: std::array::from_fn(|i| levels[i]), periods: periods.collect() })
    }

    fn measure(&self, paths: &Paths) -> Vec<f64> {
        [paths.yearly_measures(self.levels), paths.period_measures(&self.periods, self.levels)].concat()
    }
}

/// The values of the long table and the measures, for one beta after another. One set of working arrays serves all.
pub fn beta_tables(args: &Args, session: &Session) -> Result<Robj> {
    const YEARLY: [Yearly; 7] = [
        Yearly::Ssb,
        Yearly::SsbWithRecruits,
        Yearly::Catch,
        Yearly::Biomass,
        Yearly::CatchableBiomass,
        Yearly::Factor,
        Yearly::FRatio,
    ];
    let (shape, yardsticks, multipliers) = (shape(args)?, Yardsticks::new(args)?, args.numbers("multipliers")?);
    let (spr_share, spr_years) = (args.optional("spr_share", Args::number)?, args.counts("spr_years")?);
    let size = shape.years * shape.replicates;
    let mut long = Blank::new(LONG_STATISTICS * size * multipliers.len(), None)?;
    let mut working = Blank::new((3 * shape.ages + YEARLY.len()) * size, None)?;
    let (by_age, yearly) = working.values().split_at_mut(3 * shape.ages * size);
    let mut parts = long.values().chunks_mut(LONG_STATISTICS * size).zip(multipliers);
    let runs = for_each_beta(args, session, |scenario| {
        let (values, &multiplier) = parts.next().expect("there is a multiplier for each beta");
        let record = Record {
            by_age: [ByAge::Numbers, ByAge::Catch, ByAge::F]
                .into_iter()
                .zip(by_age.chunks_mut(shape.ages * size))
                .collect(),
            yearly: YEARLY.into_iter().zip(yearly.chunks_mut(size)).collect(),
            spr_target: spr_share.map(|share| (share, &spr_years[..])),
        };
        let shortfalls = scenario.record(multiplier, record)?;
        let [ssb, ssb_with_recruits, catch, biomass, catchable, factor, f_ratio] =
            std::array::from_fn(|k| &yearly[k * size..][..size]);
        let by_age = std::array::from_fn(|k| &by_age[k * shape.ages * size..][..shape.ages * size]);
        let paths = Paths { shape, by_age, ssb, ssb_with_recruits, catch, biomass, catchable, factor, f_ratio };
        paths.long_table(values);
        Ok((yardsticks.measure(&paths), shortfalls))
    })?;
    Ok(list!(
        long = long.finish(),
        measures = numbers(&runs.iter().flat_map(|run| &run.0).copied().collect::<Vec<f64>>()),
        shortfalls = List::from_values(runs.iter().map(|run| shortfall_list(&run.1)))
    )
    .into())
}

/// From a finished run: its measures if there are `levels`, else the values of its long table.
pub fn run_tables(args: &Args, session: &Session) -> Result<Robj> {
    let paths = Paths {
        shape: shape(args)?,
        by_age: [args.numbers("naa")?, args.numbers("wcaa")?, args.numbers("faa")?],
        ssb: args.numbers("ssb")?,
        ssb_with_recruits: args.numbers("SSB")?,
        catch: args.numbers("catch")?,
        biomass: args.numbers("biomass")?,
        catchable: args.numbers("cbiomass")?,
        factor: args.numbers("beta_gamma")?,
        f_ratio: args.numbers("Fratio")?,
    };
    if args.has("levels") {
        let yardsticks = Yardsticks::new(args)?;
        return Ok(numbers(&session.run(|_| Ok(yardsticks.measure(&paths)))?));
    }
    let mut long = Blank::new(LONG_STATISTICS * paths.ssb.len(), None)?;
    let values = long.values();
    session.run(|_| {
        paths.long_table(values);
        Ok(())
    })?;
    Ok(long.finish())
}
