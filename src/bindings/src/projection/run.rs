//! A run that returns every replicate, in frasyr's arrays.

use extendr_api::prelude::*;
use shigen_engine::Result;
use shigen_engine::projection::columns::moments;
use shigen_engine::projection::record::{ByAge, Quantity, Record, Yearly};
use shigen_engine::projection::{Column, Shortfalls};

use super::input::{layout, shape, stock_input, with_scenario};
use crate::arrays::Layers;
use crate::compact::compact;
use crate::output::{NA, Store, numbers};
use crate::{Args, Session};

const DEVIANCE: usize = 5;
/// The layers of each array that the run writes. The others are those of the input, or are zero.
const SR_LAYERS: &[(usize, Yearly)] = &[
    (DEVIANCE, Yearly::Deviance),
    (6, Yearly::Recruits),
    (7, Yearly::Ssb),
    (11, Yearly::Biomass),
    (12, Yearly::CatchableBiomass),
];
const HCR_LAYERS: &[(usize, Yearly)] = &[(4, Yearly::Target)];
const REALIZED_LAYERS: &[(usize, Yearly)] = &[
    (0, Yearly::Catch),
    (1, Yearly::Factor),
    (2, Yearly::FRatio),
    (3, Yearly::CarriedIn),
    (4, Yearly::Original),
    (5, Yearly::OriginalPlus),
];
const FORECAST_LAYERS: &[(usize, Yearly)] =
    &[(6, Yearly::Forecast(0)), (7, Yearly::Forecast(1)), (11, Yearly::Forecast(2)), (12, Yearly::Forecast(3))];

pub fn shortfall_list(shortfalls: &Shortfalls) -> List {
    let counts = |counts: &[usize]| counts.iter().map(|&count| count as f64).collect::<Vec<f64>>();
    list!(
        overfished = counts(&shortfalls.overfished),
        missed = counts(&shortfalls.missed),
        held = counts(&shortfalls.held)
    )
}

/// What to keep of a run of the scenario in `args`. `spr_years` are its positions of that name.
pub fn record<'a>(args: &Args, spr_years: &'a [usize]) -> Result<Record<'a>> {
    Ok(Record {
        common_years: stock_input(args)?.common_years(&shape(args)?),
        spr_target: args.optional("spr_share", Args::number)?.map(|share| (share, spr_years)),
    })
}

/// An array of the result.
struct Wanted {
    name: &'static str,
    layers: usize,
    written: Vec<(usize, Quantity)>,
}

/// The arrays by age come first, with F second; then `SR_mat`, `HCR_mat` and `HCR_realized`.
fn wanted(args: &Args) -> Vec<Wanted> {
    let by_age = [
        (true, "naa", ByAge::Numbers),
        (true, "faa", ByAge::F),
        (true, "wcaa", ByAge::Catch),
        (args.has("waa_par_mat") || args.has("own_waa"), "waa", ByAge::Weight),
        (args.has("waa_catch_par_mat") || args.has("own_waa_catch"), "waa_catch_mat", ByAge::CatchWeight),
        (args.has("maa_par_mat"), "maa", ByAge::Maturity),
    ];
    let layered = [
        (true, "SR_mat", 15, SR_LAYERS),
        (true, "HCR_mat", 11, HCR_LAYERS),
        (true, "HCR_realized", 6, REALIZED_LAYERS),
        (args.has("belief"), "SR_MSE", 15, FORECAST_LAYERS),
    ];
    let by_age = by_age.into_iter().filter(|array| array.0).map(|(_, name, quantity)| Wanted {
        name,
        layers: 1,
        written: vec![(0, Quantity::ByAge(quantity))],
    });
    let layered = layered.into_iter().filter(|array| array.0).map(|(_, name, layers, written)| Wanted {
        name,
        layers,
        written: written.iter().map(|&(layer, quantity)| (layer, Quantity::Yearly(quantity))).collect(),
    });
    by_age.chain(layered).collect()
}

/// `attributes` has those of the arrays by age, and those of each layered array under its name. `means` has those over
/// the replicates of F by age, `SR_mat`, `HCR_mat` and `HCR_realized`.
pub fn run(args: &Args, session: &Session) -> Result<Robj> {
    let (shape, attributes, multiplier) = (shape(args)?, args.group("attributes")?, args.number("multiplier")?);
    let (arrays, spr_years) = (wanted(args), args.counts("spr_years")?);
    let (record, yearly) = (record(args, &spr_years)?, layout(&shape, 1));
    let (mut copied_curve, mut copied_rule) = (None, None);
    let curve = Layers::of(args, "SR_mat", yearly, &mut copied_curve, session)?;
    let rule = Layers::of(args, "HCR_mat", yearly, &mut copied_rule, session)?;
    let quantities = || arrays.iter().flat_map(|array| &array.written).map(|written| written.1);
    let mut store = Store::new(quantities().map(|quantity| record.room(&shape, quantity)).sum())?;
    let handles = [vec![store.handle()], curve.stores, rule.stores].concat();
    let mut rest = store.values();
    let mut memory: Vec<(Quantity, &mut [f64])> = quantities()
        .filter_map(|quantity| Some((quantity, rest.split_off_mut(..record.room(&shape, quantity))?)))
        .collect();
    let (curve, rule) = (curve.columns, rule.columns);
    let (columns, summaries, shortfalls) = with_scenario(args, session, |scenario| {
        let outcome = scenario.record(multiplier, record, &mut memory)?;
        let mut recorded = memory.into_iter().enumerate().map(|(k, (_, store))| outcome.columns(k, store));
        let whole = |array: &Wanted| {
            let written: Vec<Vec<Column>> = recorded.by_ref().take(array.written.len()).collect();
            let cells = written[0].len();
            let mut columns = match array.name {
                "SR_mat" => curve.clone(),
                "HCR_mat" => rule.clone(),
                _ => vec![Column::Shared(0.0); array.layers * cells],
            };
            for (&(layer, quantity), written) in array.written.iter().zip(written) {
                let first = if quantity == Quantity::Yearly(Yearly::Deviance) { shape.random_from } else { 0 };
                columns[layer * cells..][first..cells].copy_from_slice(&written[first..]);
            }
            if array.name == "HCR_mat" {
                columns.chunks_mut(cells).for_each(|layer| layer[..shape.advice_from].fill(Column::Shared(NA)));
            }
            columns
        };
        let columns: Vec<Vec<Column>> = arrays.iter().map(whole).collect();
        let summed = |(array, _): &(&Wanted, _)| ["faa", "SR_mat", "HCR_mat", "HCR_realized"].contains(&array.name);
        let summaries: Vec<_> =
            arrays.iter().zip(&columns).filter(summed).map(|(_, columns)| moments(columns, shape.replicates)).collect();
        Ok((columns, summaries, outcome.shortfalls))
    })?;
    let finish = |(array, columns): (&Wanted, &Vec<Column>)| {
        let (rows, attributes) = if array.layers == 1 {
            (shape.ages, attributes.object("by_age"))
        } else {
            (1, attributes.object(array.name))
        };
        Ok((array.name, compact(columns, layout(&shape, rows), &handles, attributes.ok())?))
    };
    Ok(list!(
        arrays = List::from_pairs(arrays.iter().zip(&columns).map(finish).collect::<Result<Vec<_>>>()?),
        means = List::from_values(summaries.iter().map(|summary| numbers(&summary.0))),
        deviance_sd = numbers(&summaries[1].1[DEVIANCE * shape.years..][..shape.years]),
        shortfalls = shortfall_list(&shortfalls)
    )
    .into())
}
