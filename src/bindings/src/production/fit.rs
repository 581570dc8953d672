//! A fit with its derived quantities, and what is computed from one on request.

use extendr_api::prelude::*;
use shigen_engine::production::fit::{Fit, Fitter, Start};
use shigen_engine::production::model::{B, F};
use shigen_engine::production::report::{self, Report};
use shigen_engine::production::residuals;
use shigen_engine::production::uncertainty::{Estimates, Linear, Uncertainty};
use shigen_engine::{Control, Result};

use super::model::{estimates, model, occasions, parameters, states};
use crate::args::sized;
use crate::{Args, Session, output::numbers};

/// A fit on fewer grid points is over before Ctrl-C could matter, and needs no second thread.
const SHORT_GRID: usize = 200;

pub fn fit(args: &Args, session: &Session) -> Result<Robj> {
    let model_args = args.group("model")?;
    let model = model(&model_args)?;
    let start = Start {
        parameters: parameters(args, &model)?,
        states: states(args, &model)?,
        phases: sized("phases", args.counts("phases")?, model.layout.count())?,
        fall_back: args.flag("fall_back")?,
    };
    let job = |control: &Control| Fitter::default().fit(&model, &start, control);
    let fit = if model.points() < SHORT_GRID { job(&Control::default()) } else { session.run(job) }?;
    let estimates = Estimates::new(model, &fit);
    let uncertainty = if args.flag("standard_errors")? { Uncertainty::new(&estimates).ok() } else { None };
    let last = estimates.states.len() - 1;
    let last_curve = estimates.model.curve(&estimates.parameters, estimates.model.regime(last));
    Ok(list!(
        search = search(&fit),
        parameters = numbers(&estimates.parameters),
        covariance = numbers(estimates.covariance.values()),
        states = table(&report::states(&estimates), uncertainty.as_ref()),
        derived = table(&report::report(&estimates, &occasions(&model_args, last + 1)?), uncertainty.as_ref()),
        equilibrium = last_curve.equilibrium(estimates.states[last][F].exp())
    )
    .into())
}

fn search(fit: &Fit) -> List {
    list!(
        outcome = format!("{:?}", fit.outcome),
        objective = numbers(&[fit.objective]),
        gradient = numbers(&fit.gradient),
        hessian = numbers(fit.hessian.values()),
        steps = fit.steps as i32,
        evaluations = fit.evaluations as i32,
        attempts = fit.attempts as i32
    )
}

fn quantities(report: &Report) -> impl Iterator<Item = &Linear> {
    report.iter().flat_map(|(_, values)| values)
}

fn table(report: &Report, uncertainty: Option<&Uncertainty>) -> List {
    let values: Vec<f64> = quantities(report).map(|x| x.value).collect();
    let variances = uncertainty.map_or(vec![f64::NAN; values.len()], |known| known.variances(quantities(report)));
    list!(
        names = report.iter().map(|(name, _)| name.as_str()).collect::<Vec<_>>(),
        lengths = report.iter().map(|(_, values)| values.len() as i32).collect::<Vec<_>>(),
        value = numbers(&values),
        sd = numbers(&variances.into_iter().map(f64::sqrt).collect::<Vec<_>>())
    )
}

/// Of the quantities at `positions` among the free parameters, the states and the derived quantities.
pub fn covariance(args: &Args, _: &Session) -> Result<Robj> {
    let estimates = estimates(args)?;
    let derived = report::report(&estimates, &occasions(&args.group("model")?, estimates.states.len())?);
    let reports = [report::parameters(&estimates), report::states(&estimates), derived];
    let all: Vec<&Linear> = reports.iter().flat_map(quantities).collect();
    let chosen: Vec<&Linear> = args.positions("positions", all.len())?.into_iter().map(|i| all[i]).collect();
    Ok(numbers(Uncertainty::new(&estimates)?.covariance(&chosen).values()))
}

pub fn joint_precision(args: &Args, _: &Session) -> Result<Robj> {
    Ok(numbers(Uncertainty::new(&estimates(args)?)?.joint_precision().values()))
}

pub fn one_step_ahead(args: &Args, session: &Session) -> Result<Robj> {
    let estimates = estimates(args)?;
    let order = args.positions("order", estimates.model.observations.len())?;
    Ok(numbers(&session.run(|control| residuals::one_step_ahead(&estimates, &order, control))?))
}

/// The means and the covariance matrix of each state's standardised innovations.
pub fn innovations(args: &Args, _: &Session) -> Result<Robj> {
    let estimates = estimates(args)?;
    let uncertainty = Uncertainty::new(&estimates)?;
    let innovations = residuals::innovations(&uncertainty);
    let moments = |kind: usize| {
        let values: Vec<f64> = innovations[kind].iter().map(|x| x.value).collect();
        let covariance = uncertainty.covariance(&Vec::from_iter(&innovations[kind]));
        list!(mean = values, covariance = numbers(covariance.values()))
    };
    Ok(list!(B = moments(B), F = moments(F)).into())
}

/// Surplus production at each biomass, in the regime given beside it.
pub fn surplus(args: &Args, _: &Session) -> Result<Robj> {
    let Estimates { model, parameters, .. } = estimates(args)?;
    let at = |(biomass, regime): (&f64, usize)| biomass * model.curve(&parameters, regime).growth(biomass.ln()).rate;
    let regimes = args.positions("regime", model.layout.regimes)?;
    Ok(numbers(&args.numbers("biomass")?.iter().zip(regimes).map(at).collect::<Vec<f64>>()))
}
