//! A run that returns every replicate, in frasyr's arrays.

use extendr_api::prelude::*;
use rayon::prelude::*;
use shigen_engine::Result;
use shigen_engine::projection::measures::cell_moments;
use shigen_engine::projection::record::{ByAge, Record, Yearly};
use shigen_engine::projection::{Shortfalls, Source};

use super::input::{layers, shape, with_scenario};
use crate::output::{Blank, na_for_nan, numbers};
use crate::{Args, Session};

/// The layers of each array that the run writes. The others are copied from the input, or are zero.
const SR_LAYERS: &[(usize, Yearly)] = &[
    (5, Yearly::Deviance),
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

/// A year by replicate by layer array of the result.
struct Layered<'a> {
    name: &'static str,
    written: &'static [(usize, Yearly)],
    /// What each layer starts as.
    sources: Vec<Source<'a>>,
    /// Years before this are `NA`.
    first: usize,
}

fn layered(args: &Args) -> Result<Vec<Layered<'_>>> {
    let zeros = |count: usize| vec![&[0.0][..]; count];
    let mut arrays = vec![
        Layered { name: "SR_mat", written: SR_LAYERS, sources: layers(args, "SR_mat")?, first: 0 },
        Layered {
            name: "HCR_mat",
            written: HCR_LAYERS,
            sources: layers(args, "HCR_mat")?,
            first: args.count("advice_from")?,
        },
        Layered { name: "HCR_realized", written: REALIZED_LAYERS, sources: zeros(6), first: 0 },
    ];
    if args.has("belief") {
        arrays.push(Layered { name: "SR_MSE", written: FORECAST_LAYERS, sources: zeros(15), first: 0 });
    }
    Ok(arrays)
}

/// `attributes` has those of the arrays by age, and those of each layered array under its name.
pub fn run(args: &Args, session: &Session) -> Result<Robj> {
    let (shape, attributes, multiplier) = (shape(args)?, args.group("attributes")?, args.number("multiplier")?);
    let size = shape.years * shape.replicates;
    let modelled = [
        (args.has("waa_par_mat") || args.has("own_waa"), "waa", ByAge::Weight),
        (args.has("waa_catch_par_mat") || args.has("own_waa_catch"), "waa_catch_mat", ByAge::CatchWeight),
        (args.has("maa_par_mat"), "maa", ByAge::Maturity),
    ];
    let mut by_age = vec![("naa", ByAge::Numbers), ("faa", ByAge::F), ("wcaa", ByAge::Catch)];
    by_age.extend(modelled.iter().filter(|option| option.0).map(|option| (option.1, option.2)));
    let arrays = layered(args)?;
    let mut blanks: Vec<Blank> = by_age
        .iter()
        .map(|_| Blank::new(shape.ages * size, attributes.object("by_age").ok()))
        .collect::<Result<_>>()?;
    for array in &arrays {
        blanks.push(Blank::new(size * array.sources.len(), attributes.object(array.name).ok())?);
    }
    let (spr_share, spr_years) = (args.optional("spr_share", Args::number)?, args.counts("spr_years")?);
    let mut memory: Vec<&mut [f64]> = blanks.iter_mut().map(Blank::values).collect();
    let (shortfalls, moments) = with_scenario(args, session, |scenario| {
        let (age_memory, layered_memory) = memory.split_at_mut(by_age.len());
        let mut record = Record { spr_target: spr_share.map(|share| (share, &spr_years[..])), ..Record::default() };
        record.by_age =
            by_age.iter().zip(age_memory.iter_mut()).map(|(array, values)| (array.1, &mut **values)).collect();
        for (array, values) in arrays.iter().zip(layered_memory.iter_mut()) {
            start_layers(array, values, size, shape.years);
            let written = |(k, layer)| Some((array.written.iter().find(|entry| entry.0 == k)?.1, layer));
            record.yearly.extend(values.chunks_mut(size).enumerate().filter_map(written));
        }
        let shortfalls = scenario.record(multiplier, record)?;
        na_for_nan(&mut layered_memory[1][4 * size..5 * size]);
        // Mean F by age, then each layer of the first three layered arrays.
        let mut parts: Vec<(&[f64], usize)> = vec![(age_memory[1], shape.ages * shape.years)];
        parts.extend(
            layered_memory[..3].iter().flat_map(|values| values.chunks(size)).map(|layer| (layer, shape.years)),
        );
        Ok((shortfalls, parts.into_par_iter().map(|(values, cells)| cell_moments(values, cells)).collect::<Vec<_>>()))
    })?;
    let names = by_age.iter().map(|array| array.0).chain(arrays.iter().map(|array| array.name));
    Ok(list!(
        arrays = List::from_pairs(names.zip(blanks.into_iter().map(Blank::finish)).collect::<Vec<_>>()),
        means = List::from_values(moments.iter().map(|moments| numbers(&moments.0))),
        deviance_sd = numbers(&moments[1 + SR_LAYERS[0].0].1),
        shortfalls = shortfall_list(&shortfalls)
    )
    .into())
}

/// Fills the layers that the run will not write in full.
fn start_layers(array: &Layered, values: &mut [f64], size: usize, years: usize) {
    values.par_chunks_mut(size).zip(&array.sources).enumerate().for_each(|(k, (layer, source))| {
        if array.written.iter().any(|&(place, quantity)| place == k && quantity != Yearly::Deviance) {
            return;
        }
        match source {
            [value] => layer.fill(*value),
            _ => layer.chunks_mut(source.len()).for_each(|part| part.copy_from_slice(source)),
        }
        let mut unknown = vec![f64::NAN; array.first];
        na_for_nan(&mut unknown);
        layer.chunks_mut(years).for_each(|replicate| replicate[..array.first].copy_from_slice(&unknown));
    });
}
