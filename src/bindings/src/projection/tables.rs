//! Tables over beta.

use std::ops::Range;

use extendr_api::prelude::*;
use shigen_engine::Result;
use shigen_engine::projection::long_table::{DERIVED_STATISTICS, Totals};
use shigen_engine::projection::measures::Paths;
use shigen_engine::projection::record::{ByAge, Quantity, Yearly};
use shigen_engine::projection::{Belief, Column, Scenario};

use super::input::{layout, shape, stock_input, with_scenario};
use super::run::{record, shortfall_list};
use crate::args::sized;
use crate::arrays::Layers;
use crate::compact::compact;
use crate::output::{Store, ask_for_huge_pages, numbers};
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
    const WORKING: [Quantity; 4] = [
        Quantity::ByAge(ByAge::Numbers),
        Quantity::ByAge(ByAge::Catch),
        Quantity::ByAge(ByAge::F),
        Quantity::Yearly(Yearly::Ssb),
    ];
    let (shape, yardsticks, multipliers) = (shape(args)?, Yardsticks::new(args)?, args.numbers("multipliers")?);
    let spr_years = args.counts("spr_years")?;
    let record = record(args, &spr_years)?;
    let mut kept = vec![Yearly::SsbWithRecruits, Yearly::Catch, Yearly::Biomass, Yearly::Factor, Yearly::Recruits];
    kept.extend((!stock_input(args)?.has_one_weight()).then_some(Yearly::CatchableBiomass));
    kept.extend(record.spr_target.map(|_| Yearly::FRatio));
    let size = record.room(&shape, WORKING[3]);
    let mut long = Store::new((kept.len() + DERIVED_STATISTICS) * size * multipliers.len())?;
    // Not R's memory, where it would only bring on a garbage collection.
    let (handle, mut working) = (long.handle(), vec![0.0; (3 * shape.ages + 1) * size]);
    ask_for_huge_pages(&mut working);
    let mut parts = long.values().chunks_mut((kept.len() + DERIVED_STATISTICS) * size).zip(multipliers);
    let runs = for_each_beta(args, session, |scenario| {
        let (store, &multiplier) = parts.next().expect("there is a multiplier for each beta");
        let (store, derived) = store.split_at_mut(kept.len() * size);
        let quantities = kept.iter().copied().map(Quantity::Yearly).chain(WORKING);
        let stores = store.chunks_mut(size).chain(working.chunks_mut(shape.ages * size));
        let outcome = scenario.record(multiplier, record, &mut quantities.zip(stores).collect::<Vec<_>>())?;
        let store: &[f64] = store;
        let columns = |k: usize| outcome.columns(k, &store[k * size..][..size]);
        let if_kept = |quantity: Yearly| kept.iter().position(|&kept| kept == quantity).map(columns);
        let [ssb, catch, biomass, factor, recruits] = std::array::from_fn(columns);
        let catchable = if_kept(Yearly::CatchableBiomass).unwrap_or_else(|| biomass.clone());
        let f_ratio = if_kept(Yearly::FRatio).unwrap_or_else(|| vec![Column::Shared(0.0); shape.years]);
        let working: Vec<Vec<Column>> =
            working.chunks(shape.ages * size).zip(kept.len()..).map(|(store, k)| outcome.columns(k, store)).collect();
        let by_age = [&working[0][..], &working[1], &working[2]];
        let measures = yardsticks.measure(&Paths { shape, by_age, ssb: &working[3], catch: &catch, biomass: &biomass });
        let youngest_f: Vec<Column> = working[2].iter().step_by(shape.ages).copied().collect();
        let totals = Totals { ssb, catch, biomass, catchable, factor, recruits, f_ratio };
        Ok((totals.long_table(&shape, &youngest_f, derived), measures, outcome.shortfalls))
    })?;
    let columns: Vec<Column> = runs.iter().flat_map(|run| &run.0).copied().collect();
    Ok(list!(
        long = compact(&columns, layout(&shape, 1), &[handle], None)?,
        measures = numbers(&runs.iter().flat_map(|run| &run.1).copied().collect::<Vec<f64>>()),
        shortfalls = List::from_values(runs.iter().map(|run| shortfall_list(&run.2)))
    )
    .into())
}

/// The columns of a finished run's arrays, each named with its rows in a year and its layers.
fn run_columns<'a, const N: usize>(
    args: &'a Args,
    arrays: [(&str, usize, usize); N],
    copies: &'a mut [Option<Store>; N],
    session: &Session,
) -> Result<([Vec<Column<'a>>; N], Vec<Robj>)> {
    let (shape, mut columns, mut stores) = (shape(args)?, [const { Vec::new() }; N], Vec::new());
    for (((name, rows, layers), copy), columns) in arrays.into_iter().zip(copies).zip(&mut columns) {
        let array = Layers::of(args, name, layout(&shape, rows), copy, session)?;
        *columns = sized(name, array.columns, rows * shape.years * layers)?;
        stores.extend(array.stores);
    }
    Ok((columns, stores))
}

/// The measures of a finished run.
pub fn run_measures(args: &Args, session: &Session) -> Result<Robj> {
    let (shape, yardsticks, mut copies) = (shape(args)?, Yardsticks::new(args)?, Default::default());
    let (ages, years) = (shape.ages, shape.years);
    let arrays = [("naa", ages, 1), ("wcaa", ages, 1), ("faa", ages, 1), ("SR_mat", 1, 15), ("HCR_realized", 1, 6)];
    let [numbers_at_age, catch_at_age, f, curve, realized] = run_columns(args, arrays, &mut copies, session)?.0;
    let [ssb, biomass] = [7, 11].map(|layer| &curve[layer * years..][..years]);
    let paths = Paths { shape, by_age: [&numbers_at_age, &catch_at_age, &f], ssb, catch: &realized[..years], biomass };
    Ok(numbers(&session.run(|_| Ok(yardsticks.measure(&paths)))?))
}

/// The values of a finished run's long table. `SSB` is its spawning biomass with the recruits.
pub fn long_table(args: &Args, session: &Session) -> Result<Robj> {
    let (shape, mut copies) = (shape(args)?, Default::default());
    let (ages, years) = (shape.ages, shape.years);
    let arrays = [("naa", ages, 1), ("faa", ages, 1), ("SSB", 1, 1), ("SR_mat", 1, 15), ("HCR_realized", 1, 6)];
    let ([numbers, f, ssb, curve, realized], mut stores) = run_columns(args, arrays, &mut copies, session)?;
    let [recruits, youngest_f] = [numbers, f].map(|array| array.into_iter().step_by(ages).collect::<Vec<Column>>());
    let [biomass, catchable] = [11, 12].map(|layer| curve[layer * years..][..years].to_vec());
    let [catch, factor, f_ratio] = [0, 1, 2].map(|layer| realized[layer * years..][..years].to_vec());
    let varies = |&year: &usize| [&youngest_f, &catch, &catchable].iter().any(|x| matches!(x[year], Column::Each(_)));
    let mut derived = Store::new(DERIVED_STATISTICS * (0..years).filter(varies).count() * shape.replicates)?;
    stores.push(derived.handle());
    let (totals, store) = (Totals { ssb, catch, biomass, catchable, factor, recruits, f_ratio }, derived.values());
    let columns = session.run(|_| Ok(totals.long_table(&shape, &youngest_f, store)))?;
    compact(&columns, layout(&shape, 1), &stores, None)
}
