//! Jobs of the engine's `recruitment` module.

use extendr_api::prelude::*;
use rayon::prelude::*;
use shigen_engine::recruitment::{Ar1, Curve, Fit, Model, RegimeFit, RegimeModel, Series};
use shigen_engine::{Control, Result};

use crate::args::{sized, wrong};
use crate::output::{columns, numbers};
use crate::{Args, Job, Session};

pub fn find(job: &str) -> Option<Job> {
    Some(match job {
        "curve" => recruits,
        "fit" => fit,
        "fit_regimes" => fit_regimes,
        "regimes_at" => regimes_at,
        "regime_profile" => regime_profile,
        "log_likelihood" => log_likelihood,
        "ar1" => ar1,
        _ => return None,
    })
}

pub fn curve(args: &Args) -> Result<Curve> {
    Curve::from_code(args.number("curve")?, args.number("gamma")?).ok_or_else(|| wrong("curve", "the code of a curve"))
}

/// `ssb`, `a` and `b` have one length.
fn recruits(args: &Args, _: &Session) -> Result<Robj> {
    let (curve, [ssb, a, b]) = (curve(args)?, args.columns(["ssb", "a", "b"])?);
    let value = |i: usize| if ssb[i].is_nan() { f64::NAN } else { curve.recruits(ssb[i], a[i], b[i]) };
    Ok(numbers(&(0..ssb.len()).map(value).collect::<Vec<f64>>()))
}

fn model(args: &Args) -> Result<Model> {
    Ok(Model {
        curve: curve(args)?,
        method: args.choice("method")?,
        autocorrelation: args.choice("autocorrelation")?,
        fixed_b: args.optional("fixed_b", Args::number)?,
    })
}

fn regime_model(args: &Args) -> Result<RegimeModel> {
    let regimes = sized("regimes", args.counts("regimes")?, args.numbers("ssb")?.len())?;
    if !(0..=regimes.iter().copied().max().unwrap_or(0)).all(|regime| regimes.contains(&regime)) {
        return Err(wrong("regimes", "numbered from 0 without a gap"));
    }
    Ok(RegimeModel {
        curve: curve(args)?,
        method: args.choice("method")?,
        regimes,
        own_a: args.flag("own_a")?,
        own_b: args.flag("own_b")?,
        own_sd: args.flag("own_sd")?,
    })
}

/// `recruits`, `weights` and, if it is given, `left_out` have a column for each series.
fn all_series(args: &Args) -> Result<Vec<Series>> {
    let (ssb, [recruits, weights]) = (args.numbers("ssb")?, args.columns(["recruits", "weights"])?);
    if recruits.is_empty() || !recruits.len().is_multiple_of(ssb.len()) {
        return Err(wrong("recruits", "as long as `ssb`"));
    }
    let left_out = args.optional("left_out", |args, name| args.columns(["recruits", name]))?.map_or(&[][..], |x| x[1]);
    let column = |start: usize| {
        let rows = start..start + ssb.len();
        let marks = left_out.get(rows.clone()).unwrap_or_default().iter().map(|&mark| mark == 1.0);
        Series::new(ssb, &recruits[rows.clone()], &weights[rows]).leaving_out(marks)
    };
    Ok((0..recruits.len()).step_by(ssb.len()).map(column).collect())
}

fn fit_each<T: Send>(
    args: &Args,
    session: &Session,
    fit: impl Fn(&Series, &Control) -> Result<T> + Sync,
) -> Result<Vec<T>> {
    let series = all_series(args)?;
    session.run(|control| {
        control.plan(series.len());
        series.par_iter().map(|series| control.tick().and_then(|()| fit(series, control))).collect()
    })
}

/// Each field has a value, or a column, for each series.
fn fit(args: &Args, session: &Session) -> Result<Robj> {
    let model = model(args)?;
    let fits = fit_each(args, session, |series, control| model.fit(series, control))?;
    let each = |field: fn(&Fit) -> f64| fits.iter().map(field).collect::<Vec<f64>>();
    let series = |field: fn(&Fit) -> &[f64]| {
        columns(&fits.iter().flat_map(field).copied().collect::<Vec<f64>>(), field(&fits[0]).len())
    };
    Ok(list!(
        a = each(|fit| fit.a),
        b = each(|fit| fit.b),
        sd = each(|fit| fit.sd),
        rho = each(|fit| fit.rho),
        inner_rho = each(|fit| fit.inner_rho),
        error_sd = each(|fit| fit.error_sd),
        log_likelihood = each(|fit| fit.log_likelihood),
        ar_gain = each(|fit| fit.after.log_likelihood - fit.after.plain_log_likelihood),
        residuals = series(|fit| &fit.residuals),
        innovations = series(|fit| &fit.innovations),
        optimum = fits.iter().map(|fit| format!("{:?}", fit.optimum)).collect::<Vec<String>>()
    )
    .into())
}

fn regime_list(fit: &RegimeFit) -> List {
    list!(
        a = &fit.a,
        b = &fit.b,
        sd = &fit.sd,
        error_sd = &fit.error_sd,
        residuals = &fit.residuals,
        log_likelihood = fit.log_likelihood,
        optimum = fit.optimum.iter().map(|optimum| format!("{optimum:?}")).collect::<Vec<String>>()
    )
}

fn fit_regimes(args: &Args, session: &Session) -> Result<Robj> {
    let model = regime_model(args)?;
    let fits = fit_each(args, session, |series, control| model.fit(series, control))?;
    Ok(List::from_values(fits.iter().map(regime_list)).into())
}

fn regimes_at(args: &Args, _: &Session) -> Result<Robj> {
    let (model, [a, b]) = (regime_model(args)?, args.columns(["a", "b"])?);
    if model.regimes.iter().any(|&regime| regime >= a.len()) {
        return Err(wrong("a", "given for each regime"));
    }
    Ok(regime_list(&model.at(&all_series(args)?[0], a, b)).into())
}

/// The log likelihood of one regime over the grid of `a` and `b`, with `b` varying fastest.
fn regime_profile(args: &Args, session: &Session) -> Result<Robj> {
    let (model, series, regime) = (regime_model(args)?, all_series(args)?, args.count("regime")?);
    let (a, b) = (args.numbers("a")?, args.numbers("b")?);
    let rows: Vec<Vec<f64>> = session.run(|control| {
        control.plan(a.len());
        a.par_iter().map(|&a| control.tick().map(|()| model.profile(&series[0], regime, a, b))).collect()
    })?;
    Ok(numbers(&rows.concat()))
}

/// At each pair of `a` and `b`.
fn log_likelihood(args: &Args, session: &Session) -> Result<Robj> {
    let (model, series, rho) = (model(args)?, all_series(args)?, args.optional("rho", Args::number)?);
    let [a, b] = args.columns(["a", "b"])?;
    let values: Vec<f64> = session.run(|control| {
        let at = |(&a, &b): (&f64, &f64)| control.check().map(|()| model.log_likelihood(&series[0], a, b, rho));
        a.par_iter().zip(b).map(at).collect()
    })?;
    Ok(numbers(&values))
}

/// `residuals` holds the spells one after another, and `lengths` their lengths.
fn ar1(args: &Args, _: &Session) -> Result<Robj> {
    let lengths = args.counts("lengths")?;
    let mut rest = sized("residuals", args.numbers("residuals")?, lengths.iter().sum())?;
    let spells: Vec<&[f64]> =
        lengths.iter().filter(|&&length| length > 0).filter_map(|&length| rest.split_off(..length)).collect();
    let fit = Ar1::fit(&spells);
    Ok(list!(rho = fit.rho, sd = fit.sd, log_likelihood = vec![fit.plain_log_likelihood, fit.log_likelihood]).into())
}
