//! The random numbers of a projection.

use extendr_api::prelude::*;
use shigen_engine::Result;
use shigen_engine::numeric::r_random::RRandom;
use shigen_engine::projection::Source;
use shigen_engine::projection::density::Regressions;
use shigen_engine::projection::residuals::{Past, resampled};

use super::input::{process, shape};
use crate::arrays::Layers;
use crate::compact::{Layout, compact};
use crate::{Args, Session};

/// As doubles, since one 32-bit pattern would be R's integer `NA`.
fn state(rng: &RRandom) -> Vec<f64> {
    rng.state().into_iter().map(f64::from).collect()
}

pub fn residuals(args: &Args, session: &Session) -> Result<Robj> {
    let (process, pool) = (process(args)?, args.counts("pool")?);
    let past = Past { ssb: args.numbers("ssb")?, recruits: args.numbers("recruits")?, pool: &pool };
    let (replicates, years) = (args.count("replicates")?, args.count("years")?);
    let (draws, rng) = session.run(|control| process.draw(&past, replicates, 0..years, control))?;
    let (layout, mut store) = (Layout { cells: years, replicates }, None);
    let random = [&draws.innovation, &draws.deviance].map(Source::from);
    let random = Layers::from_sources(&random, Vec::new(), layout, &mut store, session)?;
    let layer = |k: usize| compact(&random.columns[k * years..][..years], layout, &random.stores, None);
    Ok(list!(
        a = draws.a,
        b = draws.b,
        rho = draws.rho,
        SR_type = draws.code,
        gamma = draws.gamma,
        rand_resid = layer(0)?,
        deviance = layer(1)?,
        sd = draws.sd,
        bias_factor = draws.bias,
        state = state(&rng)
    )
    .into())
}

pub fn resample(args: &Args, _: &Session) -> Result<Robj> {
    let (years, replicates) = (args.count("years")?, args.count("replicates")?);
    Ok(resampled(args.numbers("values")?, years, replicates, args.number("seed")? as i64).into())
}

/// Each of `waa`, `waa_catch` and `maa` that is given has its `values` and the year it starts `from`.
pub fn density(args: &Args, session: &Session) -> Result<Robj> {
    let (shape, numbers) = (shape(args)?, args.numbers("naa_mat")?);
    let words: Vec<u32> = args.numbers("state")?.iter().map(|&word| word as u32).collect();
    let mut rng = RRandom::from_state(&words, false);
    let options = [
        args.optional("waa", Args::group)?,
        args.optional("waa_catch", Args::group)?,
        args.optional("maa", Args::group)?,
    ];
    let wanted: Vec<Option<(&[f64], usize)>> = options
        .iter()
        .map(|option| option.as_ref().map(|args| Ok((args.numbers("values")?, args.count("from")?))).transpose())
        .collect::<Result<_>>()?;
    let fits = session.run(|control| {
        let mut fits: Vec<Option<Regressions>> = Vec::new();
        for (which, option) in wanted.iter().enumerate() {
            let mut fit = option.map(|(values, from)| Regressions::fit(&shape, numbers, values, which < 2, from));
            match (&mut fit, option, fits.first()) {
                (Some(fit), Some((_, from)), Some(Some(weight))) if which == 1 => fit.follow(&shape, *from, weight),
                (Some(fit), Some((_, from)), _) => fit.draw(&shape, *from, &mut rng, control)?,
                _ => {}
            }
            fits.push(fit);
        }
        Ok(fits)
    })?;
    let fields = |fit: Regressions| {
        list!(sd = fit.sd, b0 = fit.intercept, b1 = fit.slope, min = fit.least, max = fit.greatest, noise = fit.noise)
    };
    Ok(list!(
        fits = List::from_values(fits.into_iter().flatten().map(fields).collect::<Vec<List>>()),
        state = state(&rng)
    )
    .into())
}
