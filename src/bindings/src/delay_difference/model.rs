//! The population model at given parameters.

use extendr_api::prelude::*;
use rayon::prelude::*;
use shigen_engine::Result;
use shigen_engine::delay_difference::model::growth::{Growth, WeightCurve};
use shigen_engine::delay_difference::model::{self, Biology, Cohorts, Fish, Forecast, Start, Stock, Window};
use shigen_engine::numeric::fishing::CatchEquation;

use super::column;
use crate::{Args, Session, output::numbers};

pub fn read_biology(args: &Args) -> Result<Biology> {
    let args = args.group("biology")?;
    let growth = Growth { omega: args.number("omega")?, rho: args.number("rho")?, w0: args.number("w0")? };
    Ok(Biology::new(growth, args.number("M")?, args.vector("maturity")?, args.count("steps")?, args.count("spawn")?))
}

pub fn read_windows(args: &Args) -> Result<Vec<Window>> {
    let args = args.group("windows")?;
    let [year, age, first, last] =
        [args.counts("year")?, args.counts("age")?, args.counts("first")?, args.counts("last")?];
    Ok((0..year.len()).map(|i| Window { year: year[i], age: age[i], first: first[i], last: last[i] }).collect())
}

/// One stock for each element of `SSB0` and `shape`.
fn read_stocks(args: &Args, biology: &Biology) -> Result<Vec<Stock>> {
    let (curve, pairs) = (args.choice("SR")?, args.numbers("SSB0")?.iter().zip(args.numbers("shape")?));
    Ok(pairs.map(|(&ssb0, &shape)| Stock::new(biology, curve, ssb0, shape)).collect())
}

pub fn growth(args: &Args, session: &Session) -> Result<Robj> {
    let curve = WeightCurve {
        limit: args.number("Winf")?,
        k: args.number("k")?,
        t0: args.number("t0")?,
        power: args.number("b")?,
    };
    let (max_age, steps, scale) = (args.count("max_age")?, args.count("steps")?, args.choice("scale")?);
    let growth = session.run(|_| model::growth::fit(&curve, max_age, steps, scale))?;
    Ok(numbers(&[growth.omega, growth.rho, growth.w0]))
}

/// One stock; the figures of MSY have an element for each year's worth of `patterns`.
pub fn refpoints(args: &Args, _: &Session) -> Result<Robj> {
    let biology = read_biology(args)?;
    let stock = read_stocks(args, &biology)?[0];
    let patterns = args.numbers("patterns")?.chunks(biology.steps);
    let best: Vec<_> = patterns.map(|pattern| model::msy(&biology, &stock, pattern)).collect();
    let (alpha, beta) = stock.alpha_beta();
    Ok(list!(
        R0 = stock.r0,
        K = stock.unfished_biomass(&biology),
        alpha = alpha,
        beta = beta,
        h = stock.steepness(),
        MSY = column(&best, |best| best.catch),
        Bmsy = column(&best, |best| best.biomass),
        SSBmsy = column(&best, |best| best.spawners),
        Fmsy = column(&best, |best| best.f)
    )
    .into())
}

/// Mean recruitment, by `ssb` and then stock.
pub fn recruits(args: &Args, _: &Session) -> Result<Robj> {
    let stocks = read_stocks(args, &read_biology(args)?)?;
    let all = args.numbers("ssb")?.iter().flat_map(|&ssb| stocks.iter().map(move |stock| stock.recruits(ssb).0));
    Ok(numbers(&all.collect::<Vec<f64>>()))
}

/// The stock under given `recruits` and `f`, from the equilibrium of `R_init` and `phi`. Biomass is by step, then age.
pub fn paths(args: &Args, _: &Session) -> Result<Robj> {
    let (biology, recruits, f) = (read_biology(args)?, args.numbers("recruits")?, args.numbers("f")?);
    let (mut start, mut cohorts) = (Start::default(), Cohorts::new(&biology, recruits.len(), 0));
    let m = biology.step_mortality();
    start.set(&biology, args.number("R_init")?, args.number("phi")?);
    cohorts.run(&start.classes, recruits, &f.iter().map(|f| (-m - f).exp()).collect::<Vec<f64>>());
    let by_age = |t: usize| {
        (0..=biology.oldest()).map(|age| cohorts.biomass(t / biology.steps, age, t % biology.steps)).collect()
    };
    let biomass: Vec<Vec<f64>> = (0..f.len()).map(by_age).collect();
    let catch = biomass.iter().zip(f).map(|(ages, &f)| ages.iter().sum::<f64>() * CatchEquation::Baranov.caught(f, m));
    let spawners: Vec<f64> = (0..recruits.len()).map(|year| cohorts.spawners(year)).collect();
    Ok(list!(biomass = biomass.concat(), catch = catch.collect::<Vec<f64>>(), SSB = spawners).into())
}

/// One forecast for each stock. `number` and `biomass` are by stock, then age; `surveyed` is by stock, then window.
pub fn forecast(args: &Args, session: &Session) -> Result<Robj> {
    let (biology, windows) = (read_biology(args)?, read_windows(args)?);
    let (stocks, sigma_r, catch) = (read_stocks(args, &biology)?, args.numbers("sigma_R")?, args.numbers("catch")?);
    let pairs = args.numbers("number")?.iter().zip(args.numbers("biomass")?);
    let classes: Vec<Fish> = pairs.map(|(&number, &biomass)| Fish { number, biomass }).collect();
    let all: Vec<Forecast> = session.run(|control| {
        let cases = stocks.par_iter().zip(sigma_r).zip(classes.par_chunks(biology.oldest()));
        let ahead = |((stock, &sigma_r), classes)| model::forecast(&biology, stock, sigma_r, classes, catch, &windows);
        cases.map(|case| control.check().map(|()| ahead(case))).collect()
    })?;
    Ok(list!(
        B = column(&all, |next| next.biomass),
        SSB = column(&all, |next| next.spawners),
        R = column(&all, |next| next.recruits),
        F = column(&all, |next| next.f),
        short_step = column(&all, |next| next.shortfall.map_or(f64::NAN, |(step, _)| step as f64 + 1.0)),
        short_biomass = column(&all, |next| next.shortfall.map_or(f64::NAN, |(_, biomass)| biomass)),
        surveyed = all.iter().flat_map(|next| next.surveyed.iter().copied()).collect::<Vec<f64>>()
    )
    .into())
}
