//! From the `data` of a projection to the engine's scenario. Arrays are borrowed from R, not copied.

use extendr_api::prelude::*;
use shigen_engine::Result;
use shigen_engine::projection::residuals::{Model, Process};
use shigen_engine::projection::{
    Belief, DensityInput, Management, ManagementInput, Recruitment, RecruitmentInput, Rule, Scales, Scenario, Shape,
    Source, Spawning, Stock, StockInput, Weigh, WeightQuestion,
};

use crate::args::wrong;
use crate::compact::Layout;
use crate::recruitment::curve;
use crate::rules::equation;
use crate::{Args, Session};

pub fn shape(args: &Args) -> Result<Shape> {
    Ok(Shape {
        ages: args.count("ages")?,
        years: args.count("years")?,
        replicates: args.count("replicates")?,
        first_year: args.number("first_year")? as i64,
        recruit_age: args.count("recruit_age")?,
        initial: args.count("initial")?,
        random_from: args.count("random_from")?,
        advice_from: args.count("advice_from")?,
    })
}

/// That of an array with `rows` cells in each year.
pub fn layout(shape: &Shape, rows: usize) -> Layout {
    Layout { cells: rows * shape.years, replicates: shape.replicates }
}

/// The `N` first layers of an array.
fn layers<'a, const N: usize>(args: &'a Args, name: &str, layout: Layout) -> Result<[Source<'a>; N]> {
    args.layers(name, layout)?.first_chunk().copied().ok_or_else(|| wrong(name, &format!("an array of {N} layers")))
}

fn spawning(args: &Args) -> Result<Spawning> {
    Ok(Spawning { time: args.number("spawning_time")?, with_recruits: args.flag("recruits_spawn")? })
}

fn scales(args: &Args) -> Result<Scales> {
    Ok(Scales { ssb: args.number("scale_ssb")?, recruits: args.number("scale_R")? })
}

pub fn stock_input(args: &Args) -> Result<StockInput<'_>> {
    let shape = shape(args)?;
    let by_age = |name: &str| args.source(name, layout(&shape, shape.ages));
    let density = |name: &str| {
        args.optional(&format!("{name}_par_mat"), |args, parameters| {
            // The layers are sd, intercept and slope, and for maturity its least and greatest.
            let layout = Layout { cells: shape.ages, replicates: shape.replicates };
            let [_, intercept, slope] = layers(args, parameters, layout)?;
            let [.., least, greatest] = layers::<5>(args, parameters, layout).unwrap_or([slope; 5]);
            Ok(DensityInput { intercept, slope, least, greatest, noise: by_age(&format!("{name}_rand_mat"))? })
        })
    };
    Ok(StockInput {
        numbers: by_age("naa_mat")?,
        biology: [by_age("waa_mat")?, by_age("waa_catch_mat")?, by_age("maa_mat")?],
        density: [density("waa")?, density("waa_catch")?, density("maa")?],
        own_weights: [args.has("own_waa"), args.has("own_waa_catch")],
        m: by_age("M_mat")?,
        f: by_age("faa_mat")?,
        oldest: args.count("oldest")?,
        plus_group: args.flag("plus_group")?,
        equation: equation(args)?,
        spawning: spawning(args)?,
    })
}

pub fn recruitment_input(args: &Args) -> Result<RecruitmentInput<'_>> {
    let yearly = layout(&shape(args)?, 1);
    let layers: [Source; 11] = layers(args, "SR_mat", yearly)?;
    Ok(RecruitmentInput {
        a: layers[0],
        b: layers[1],
        rho: layers[2],
        curve: args.optional("curve_codes", |args, name| args.source(name, yearly))?.unwrap_or(layers[3]),
        innovation: layers[4],
        deviance: layers[5],
        intercept: layers[8],
        bias: layers[10],
        gamma: args.source("gamma", yearly)?,
        scales: scales(args)?,
        autocorrelated: args.flag("autocorrelated")?,
    })
}

/// `view` may shorten each array.
fn management_input<'a>(args: &'a Args, view: impl Fn(Source<'a>) -> Source<'a>) -> Result<ManagementInput<'a>> {
    let layers: [Source; 11] = layers(args, "HCR_mat", layout(&shape(args)?, 1))?.map(view);
    Ok(ManagementInput {
        beta: layers[0],
        limit: layers[1],
        ban: layers[2],
        lag: layers[3],
        target: layers[4],
        adjustments: std::array::from_fn(|i| layers[5 + i]),
        max_f: args.number("max_F")?,
        max_exploitation: args.number("max_exploitation_rate")?,
    })
}

pub fn process(args: &Args) -> Result<Process> {
    let model = |args: &Args| {
        Ok(Model {
            code: args.number("curve")?,
            curve: curve(args)?,
            gamma: args.number("gamma")?,
            a: args.vector("a")?,
            b: args.vector("b")?,
            sd: args.vector("sd")?,
            rho: args.number("rho")?,
            share_up_to: args.number("share_up_to")?,
            seed_offset: args.number("seed_offset")? as i64,
        })
    };
    Ok(Process {
        models: args.groups("models")?.iter().map(model).collect::<Result<_>>()?,
        kind: args.choice("kind")?,
        block_length: args.count("block_length")?,
        bias_correction: args.flag("bias_correction")?,
        seed: args.number("seed")? as i64,
        rounding: args.flag("rounding")?,
        recruit_age: args.count("recruit_age")?,
        scales: scales(args)?,
    })
}

/// The first replicate alone, if all are alike.
fn collapsed(source: Source<'_>, cells: usize) -> Source<'_> {
    match source {
        Source::Plain(values) if !source.varying(cells, cells).contains(&true) => Source::Plain(&values[..cells]),
        _ => source,
    }
}

fn belief(args: &Args) -> Result<Belief<'_>> {
    let years = args.count("years")?;
    Ok(Belief {
        process: process(&args.group("process")?)?,
        replicates: args.count("forecast_replicates")?,
        years,
        f: collapsed(stock_input(args)?.f, years * args.count("ages")?),
        recruits: collapsed(Source::Plain(args.numbers("given_recruits")?), years),
        intercept: collapsed(recruitment_input(args)?.intercept, years),
        management: management_input(args, |source| collapsed(source, years))?,
        rule: None,
        equation: equation(args)?,
        spawning: spawning(args)?,
        plus_group: args.flag("plus_group")?,
        exact_target: args.flag("exact_target")?,
        beta: None,
    })
}

/// Packs the scenario in `args` and runs `job` on it, on the worker threads.
///
/// `callback` is an R function of a list that starts with what is asked:
///
/// * 1 or 2, the true rule or the believed one, if its data say `own_rule`; then `year, ssb, limit, ban, beta`;
/// * 3 or 4, weights or catch weights, if there is an `own_waa` or `own_waa_catch`; then `run, year, numbers, weights`;
/// * 5, the end of a run that asked for those; then `run`.
pub fn with_scenario<T: Send>(
    args: &Args,
    session: &Session,
    job: impl FnOnce(Scenario) -> Result<T> + Send,
) -> Result<T> {
    let (shape, stock, recruitment) = (shape(args)?, stock_input(args)?, recruitment_input(args)?);
    let management = management_input(args, |source| source)?;
    let believed = args.optional("belief", Args::group)?;
    let belief = believed.as_ref().map(belief).transpose()?;
    let own_rule = [args.flag("own_rule")?, believed.as_ref().map_or(Ok(false), |args| args.flag("own_rule"))?];
    let callback = args.object("callback").ok().and_then(|callback| callback.as_function());
    session.run_calling(callback, |control, caller| {
        let ask = |which: f64| {
            move |year: i64, arguments: [Vec<f64>; 4]| {
                caller.call([&[vec![which], vec![year as f64]], &arguments[..]].concat())
            }
        };
        let rules = [ask(1.0), ask(2.0)];
        let rule = |which: usize| own_rule[which].then_some(&rules[which] as Rule);
        let weigh = |question: WeightQuestion| match question {
            WeightQuestion::Year { run, which, year, numbers, weights } => {
                caller.call(vec![vec![3.0 + which as f64], vec![run as f64], vec![year as f64], numbers, weights])
            }
            WeightQuestion::End { run } => caller.call(vec![vec![5.0], vec![run as f64]]),
        };
        let weigh = stock.own_weights.contains(&true).then_some(&weigh as Weigh);
        let (stock, management) = rayon::join(|| Stock::new(shape, &stock), || Management::new(&shape, &management));
        let (stock, management) = (stock?, management?);
        let recruitment = Recruitment::new(&stock, &recruitment)?;
        let belief = belief.map(|belief| Belief { rule: rule(1), ..belief });
        let plain = Scenario::new(&stock, &recruitment, &management, control);
        job(Scenario { rule: rule(0), weigh, belief: belief.as_ref(), ..plain })
    })
}
