//! One-step-ahead residuals of the observations, and the innovations of the states.

use super::joint::HALF_LOG_TWO_PI;
use super::laplace::{Laplace, PRECISE};
use super::model::{B, F};
use super::uncertainty::{Estimates, Linear, Uncertainty};
use crate::{Control, Result};

/// The residual of each observation in `order`, given those before it and all that are used but not
/// in `order`. It is that of the normal density with the same value and slope at the observation as
/// the Laplace approximation. NaN where the earlier data do not determine the states.
pub fn one_step_ahead(estimates: &Estimates, order: &[usize], control: &Control) -> Result<Vec<f64>> {
    let (mut model, mut laplace) = (estimates.model.clone(), Laplace::default());
    order.iter().for_each(|&k| model.observations[k].used = false);
    let mut evaluate = |added: Option<usize>| {
        added.into_iter().for_each(|k| model.observations[k].used = true);
        let value =
            laplace.evaluate(&model, &estimates.parameters, &estimates.states[..model.informed_points()], PRECISE);
        (value.unwrap_or(f64::NAN), value.and(added).map_or(f64::NAN, |k| laplace.adjoint.by_observation[k]))
    };
    let (mut before, _) = evaluate(None);
    control.plan(order.len());
    let residual = |&k: &usize| {
        let (after, slope) = evaluate(Some(k));
        let rise = after - std::mem::replace(&mut before, after);
        control.tick()?;
        Ok(slope.signum() * lambert_w_of_exp(2.0 * (slope.abs().ln() + rise - HALF_LOG_TWO_PI)).sqrt())
    };
    order.iter().map(residual).collect()
}

/// The `w` for which `w exp(w) = exp(log_x)`, by Newton's method on log w, from above.
fn lambert_w_of_exp(log_x: f64) -> f64 {
    if log_x < -700.0 {
        return 0.0;
    }
    let start = if log_x > 1.0 { log_x.ln() } else { log_x };
    (0..12).fold(start, |log_w, _| log_w - (log_w.exp() + log_w - log_x) / (log_w.exp() + 1.0)).exp()
}

/// The standardised innovations of log F, then those of log B.
pub fn innovations(uncertainty: &Uncertainty) -> [Vec<Linear>; 2] {
    let (model, joint) = (&uncertainty.estimates.model, &uncertainty.joint);
    [F, B].map(|kind| {
        let scale = joint.process_precision[kind].sqrt();
        let innovation = |(start, moved): (usize, &_)| {
            let (regime, layout) = (&joint.regimes[model.regime(start)], model.layout);
            let value = joint.transitions[start].residual[kind];
            let (by_parameter, by_state) = if kind == F {
                (vec![(layout.sdf(), -value)], vec![[-1.0, 0.0], [1.0, 0.0]])
            } else {
                let slopes =
                    layout.of_curve(model.regime(start)).into_iter().zip(regime.parameter_slopes(moved, model.step).0);
                (
                    slopes.chain([(layout.sdb(), -value)]).collect(),
                    vec![regime.state_slopes(moved, model.step).0, [0.0, 1.0]],
                )
            };
            Linear { value, by_parameter, start, by_state }.chain(value * scale, scale)
        };
        joint.transitions.iter().enumerate().map(innovation).collect()
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn lambert_w_inverts_w_exp_w() {
        for w in [1e-200, 1e-8, 0.3, 1.0, 2.5, 40.0, 1e5] {
            assert!((lambert_w_of_exp(w + f64::ln(w)) / w - 1.0).abs() < 1e-12, "w {w}");
        }
    }
}
