//! Sampling a posterior.

use extendr_api::prelude::*;
use shigen_engine::Result;
use shigen_engine::delay_difference::fit::{self, Quantity};
use shigen_engine::delay_difference::posterior::{Block, Prior, Priors, Problem};
use shigen_engine::delay_difference::sampler::Settings;

use super::column;
use super::model::{read_biology, read_windows};
use crate::{Args, Session, output::numbers};

/// One number fixes a parameter, and two are its limits.
fn read_prior(args: &Args, name: &str) -> Result<Prior> {
    Ok(match *args.numbers(name)? {
        [low, high] => Prior::Uniform(low, high),
        _ => Prior::Fixed(args.number(name)?),
    })
}

fn read_priors(args: &Args) -> Result<Priors> {
    let either = |first, second| read_prior(args, if args.has(first) { first } else { second });
    let f = args.numbers("F")?;
    Ok(Priors {
        ssb0: read_prior(args, "SSB0")?,
        theta: read_prior(args, "theta")?,
        shape: either("h", "beta")?,
        sigma_r: read_prior(args, "sigma_R")?,
        sigma_c: read_prior(args, "sigma_C")?,
        sigma_f: either("sigma_F", "sigma_trend")?,
        sigma_season: args.optional("sigma_season", read_prior)?,
        sigma_i: read_prior(args, "sigma_I")?,
        f: (f[0], f[1]),
        flat_q: args.flag("flat_q")?,
    })
}

fn read_problem(args: &Args) -> Result<Problem> {
    let mut blocks: Vec<Block> = Vec::new();
    for (index, size) in args.counts("block_index")?.into_iter().zip(args.counts("block_size")?) {
        let start = blocks.last().map_or(0, |block| block.values.end);
        blocks.push(Block { index, values: start..start + size });
    }
    Ok(Problem {
        biology: read_biology(args)?,
        curve: args.choice("SR")?,
        log_catch: args.vector("log_catch")?,
        fixed_years: args.count("fixed_years")?,
        log_index: args.vector("log_index")?,
        windows: read_windows(args)?,
        blocks,
        priors: read_priors(&args.group("priors")?)?,
    })
}

fn write_quantity(quantity: &Quantity) -> List {
    list!(
        median = column(&quantity.intervals, |of| of.median),
        q5 = column(&quantity.intervals, |of| of.q5),
        q95 = column(&quantity.intervals, |of| of.q95),
        mcse_median = column(&quantity.convergence, |of| of.mcse_median),
        ess_bulk = column(&quantity.convergence, |of| of.ess_bulk),
        ess_tail = column(&quantity.convergence, |of| of.ess_tail),
        rhat = column(&quantity.convergence, |of| of.rhat),
        draws = numbers(&quantity.draws)
    )
}

pub fn fit(args: &Args, session: &Session) -> Result<Robj> {
    let problem = read_problem(args)?;
    let settings = Settings {
        chains: args.count("chains")?,
        warmup: args.count("warmup")?,
        draws: args.count("draws")?,
        thin: args.count("thin")?,
        seed: args.number("seed")? as i64 as u64,
        target_accept: args.number("adapt_delta")?,
    };
    let fit = session.run(|control| fit::fit(&problem, &settings, control))?;
    let quantities = fit.quantities.iter().map(|quantity| (quantity.name, Robj::from(write_quantity(quantity))));
    let chains = list!(
        divergences = column(&fit.chains, |chain| chain.divergences as f64),
        gradients = column(&fit.chains, |chain| chain.gradients as f64),
        step_size = column(&fit.chains, |chain| chain.step_size),
        seconds = column(&fit.chains, |chain| chain.seconds)
    );
    Ok(list!(quantities = List::from_pairs(quantities.collect::<Vec<_>>()), chains = chains).into())
}
