//! The Laplace machinery against brute force, on simulated stocks that use every kind of term.

use rand::Rng;
use rand_distr::StandardNormal;

use super::dense::{Square, inner};
use super::fit::{Fitter, Start};
use super::joint::{Curvature, HALF_LOG_TWO_PI, Joint};
use super::laplace::{Laplace, PRECISE};
use super::model::{B, F, Layout, Model, Observation, Pair, Source};
use super::priors::{Prior, Subject};
use super::uncertainty::{Estimates, Linear, Uncertainty};
use crate::Control;
use crate::numeric::stream::replicate_stream;

/// Two regimes, two indices, and effort whose intervals straddle those of the catches.
fn simulate(seed: u64, years: usize, steps: usize, n: f64) -> (Model, Vec<f64>, Vec<Pair>) {
    let mut rng = replicate_stream(seed, 0);
    let mut noise = |sd: f64| sd * rng.sample::<f64, _>(StandardNormal);
    let (layout, points, step) =
        (Layout { regimes: 2, catchabilities: 2, index_sds: 2 }, years * steps + 2, 1.0 / steps as f64);
    let parameters = [110.0, 90.0, 1000.0, 0.01, 2.0, 0.001, n, 0.1, 0.2, 0.15, 0.1, 0.12, 0.08].map(f64::ln).to_vec();
    let subjects = [
        (Subject::Parameter(layout.shape()), n.ln()),
        (Subject::Difference(layout.sdi(0), layout.sdb()), 0.3),
        (Subject::Difference(layout.sdc(), layout.sdf()), -1.0),
        (Subject::Parameter(layout.sde()), -2.0),
        (Subject::Difference(layout.sdi(1), layout.sdb()), 0.0),
        (Subject::LogR, -1.0),
        (Subject::LogM, 4.6),
        (Subject::BmsyOverK, 0.5),
        (Subject::Depletion, -0.3),
        (Subject::Fishing(1), -2.0),
        (Subject::Biomass(2), 6.5),
        (Subject::FishingRatio(3), 0.0),
        (Subject::BiomassRatio(years * steps - 1), 0.0),
    ];
    let mut model = Model {
        layout,
        step,
        regimes: (0..points).map(|i| usize::from(i > points / 2)).collect(),
        f_change: (4, -0.1),
        observations: Vec::new(),
        priors: subjects.map(|(subject, mean)| Prior { subject, mean, sd: 0.7 }).to_vec(),
        stochastic: true,
        productivity_is_r: false,
    };
    let mut states = vec![[-1.8, 6.6]];
    for point in 1..points {
        model.run_forward(&parameters, &mut states, point + 1);
        let [f, b] = states[point];
        states[point] = [f + noise(0.2 * step.sqrt()), b + noise(0.1 * step.sqrt())];
    }
    let sources = [Source::Catch, Source::Effort, Source::Index { q: 0, sd: 0 }, Source::Index { q: 1, sd: 1 }];
    for (source, year) in sources.into_iter().flat_map(|source| (0..years).map(move |year| (source, year))) {
        let start = year * steps + if source == Source::Catch { 0 } else { (steps / 2).min(1) };
        let span = start..start + if matches!(source, Source::Index { .. }) { 1 } else { steps };
        let error = noise(parameters[source.sd(layout)].exp());
        let value = (log_prediction(&model, &parameters, &states, source, &span) + error).exp();
        model.observations.push(Observation::new(source, span, value, 1.0 + (year % 2) as f64 / 4.0));
    }
    states.truncate(model.informed_points());
    (model, parameters, states)
}

fn log_prediction(model: &Model, p: &[f64], u: &[Pair], source: Source, span: &std::ops::Range<usize>) -> f64 {
    let total = |term: fn(&Pair) -> f64| (u[span.clone()].iter().map(term).sum::<f64>() * model.step).ln();
    match source {
        Source::Catch => total(|x| (x[F] + x[B]).exp()),
        Source::Effort => total(|x| x[F].exp()) - p[model.layout.qf()],
        Source::Index { q, .. } => u[span.start][B] + p[model.layout.q(q)],
    }
}

/// The joint density, written straight from its definition.
fn plain_joint(model: &Model, p: &[f64], u: &[Pair]) -> f64 {
    let normal = |error: f64, sd: f64| (error / sd).powi(2) / 2.0 + sd.ln() + HALF_LOG_TWO_PI;
    let (layout, h) = (model.layout, model.step);
    let [k, n, sdb, sdf] = [layout.capacity(), layout.shape(), layout.sdb(), layout.sdf()].map(|i| p[i].exp());
    let mut total = 0.0;
    for i in 1..u.len() {
        let r = p[model.regimes[i - 1]].exp() / k * n.powf(n / (n - 1.0));
        let growth = r / (n - 1.0) * (1.0 - (u[i - 1][B].exp() / k).powf(n - 1.0));
        total += normal(u[i][F] - u[i - 1][F] - model.f_shift(i), sdf * h.sqrt());
        total += normal(u[i][B] - u[i - 1][B] - (growth - u[i - 1][F].exp() - sdb * sdb / 2.0) * h, sdb * h.sqrt());
    }
    for seen in &model.observations {
        let error = log_prediction(model, p, u, seen.source, &seen.points) - seen.log_value;
        total += normal(error, (p[seen.source.sd(layout)] + seen.log_sd_factor).exp());
    }
    let value = |subject: Subject| subject.fixed_part(model, p).value + subject.state().map_or(0.0, |(i, a)| u[i][a]);
    total + model.priors.iter().map(|prior| normal(value(prior.subject) - prior.mean, prior.sd)).sum::<f64>()
}

fn dense_hessian(function: impl Fn(&[f64]) -> f64, at: &[f64], step: f64) -> Square {
    Square::from_fn(at.len(), |i, j| {
        let corner = |a: f64, b: f64| {
            let mut x = at.to_vec();
            x[i] += a * step;
            x[j] += b * step;
            a * b * function(&x)
        };
        (corner(1.0, 1.0) + corner(1.0, -1.0) + corner(-1.0, 1.0) + corner(-1.0, -1.0)) / (4.0 * step * step)
    })
}

fn log_determinant(mut matrix: Square) -> f64 {
    let size = matrix.size();
    let eliminate = |k: usize| {
        let row = matrix[k].to_vec();
        matrix.add_outer(&row, -1.0 / row[k]);
        row[k].ln()
    };
    (0..size).map(eliminate).sum()
}

fn fitted(seed: u64, years: usize, steps: usize) -> Estimates {
    let (model, parameters, states) = simulate(seed, years, steps, 1.6);
    let start = Start { phases: vec![1; parameters.len()], parameters, states, fall_back: false };
    let fit = Fitter::default().fit(&model, &start, &Control::default()).unwrap();
    assert!(fit.converged());
    Estimates::new(model, &fit)
}

#[test]
fn the_laplace_value_matches_a_dense_calculation() {
    for (steps, n) in [(1, 2.0), (1, 0.6), (2, 1.01), (5, 3.0)] {
        let (model, parameters, states) = simulate(steps as u64, 6, steps, n);
        let mut laplace = Laplace::default();
        let value = laplace.evaluate(&model, &parameters, &states, PRECISE).unwrap();
        let (joint, mode) =
            (|u: &[f64]| plain_joint(&model, &parameters, u.as_chunks().0), laplace.states.as_flattened());
        let dense =
            joint(mode) + log_determinant(dense_hessian(joint, mode, 1e-4)) / 2.0 - mode.len() as f64 * HALF_LOG_TWO_PI;
        assert!((value - dense).abs() < 1e-5, "{steps} steps, n {n}: {value} against {dense}");
    }
}

#[test]
fn gradients_match_finite_differences() {
    for (seed, (steps, n)) in
        (0..24).zip([(1, 2.0), (1, 0.5), (3, 0.99), (16, 1.02), (4, 3.5), (2, 1.4)].into_iter().cycle())
    {
        let (mut model, mut parameters, states) = simulate(seed, 8, steps, n);
        if seed % 4 == 3 {
            (model.productivity_is_r, parameters[0], parameters[1]) = (true, -1.0, -1.1);
        }
        let mut laplace = Laplace::default();
        laplace.evaluate(&model, &parameters, &states, PRECISE).unwrap();
        let exact = laplace.adjoint.clone();
        let mut check = |exact: f64, what: &str, nudge: &dyn Fn(&mut Model, &mut [f64], f64)| {
            let [up, down] = [1e-5, -1e-5].map(|by| {
                let (mut model, mut parameters) = (model.clone(), parameters.clone());
                nudge(&mut model, &mut parameters, by);
                laplace.evaluate(&model, &parameters, &states, PRECISE).unwrap()
            });
            assert!(
                ((up - down) / 2e-5 - exact).abs() < 1e-5,
                "seed {seed}, {what}: {exact} against {}",
                (up - down) / 2e-5
            );
        };
        for (i, &slope) in exact.by_parameter.iter().enumerate() {
            check(slope, &format!("parameter {i}"), &|_, parameters, by| parameters[i] += by);
        }
        for (k, &slope) in exact.by_observation.iter().enumerate() {
            check(slope, &format!("observation {k}"), &|model, _, by| model.observations[k].log_value += by);
        }
    }
}

#[test]
fn points_after_the_last_observation_add_nothing() {
    let (model, parameters, mut states) = simulate(1, 8, 4, 2.0);
    let short = Laplace::default().evaluate(&model, &parameters, &states, PRECISE).unwrap();
    model.run_forward(&parameters, &mut states, 50);
    assert!((Laplace::default().evaluate(&model, &parameters, &states, PRECISE).unwrap() - short).abs() < 1e-9);
}

#[test]
fn the_gauss_newton_matrix_is_definite_where_the_hessian_is_not() {
    let (model, parameters, mut states) = simulate(2, 8, 4, 2.0);
    states.iter_mut().step_by(2).for_each(|state| *state = [state[F] + 3.0, state[B] + 2.0]);
    let mut joint = Joint::default();
    joint.prepare(&model, &parameters, states.len());
    let definite = [Curvature::Exact, Curvature::GaussNewton].map(|curvature| {
        joint.evaluate(&model, &states, curvature);
        joint.hessian.factor().is_some()
    });
    assert_eq!(definite, [false, true]);
    assert!(Laplace::default().evaluate(&model, &parameters, &states, PRECISE).is_some());
}

#[test]
fn the_joint_precision_the_delta_method_and_the_draws_agree() {
    for steps in [1, 3] {
        let estimates = fitted(5, 15, steps);
        let uncertainty = Uncertainty::new(&estimates).unwrap();
        let (free, points) = (estimates.free.len(), estimates.states.len());
        let mut all: Vec<Linear> = (0..free).map(|i| Linear::parameter(&estimates.parameters, i)).collect();
        all.extend(super::report::states(&estimates).into_iter().flat_map(|(_, states)| states));
        let (precision, covariance) = (uncertainty.joint_precision(), uncertainty.covariance(&Vec::from_iter(&all)));
        let mut squares = vec![0.0; all.len()];
        for replicate in 0..4000 {
            let (parameters, states) = uncertainty.draw(&mut replicate_stream(1, replicate)).unwrap();
            let drawn = parameters.into_iter().chain([F, B].into_iter().flat_map(|a| states.iter().map(move |x| x[a])));
            drawn.enumerate().for_each(|(i, x)| squares[i] += (x - all[i].value).powi(2) / 4000.0);
        }
        for i in 0..all.len() {
            assert!((0..all.len()).all(|j| (inner(&precision[i], &covariance[j]) - f64::from(i == j)).abs() < 1e-7));
            assert!((uncertainty.variances([&all[i]])[0] / covariance[i][i] - 1.0).abs() < 1e-10);
            assert!((squares[i] / covariance[i][i] - 1.0).abs() < 0.1);
        }
        // The block of parameters and states is the mixed derivative of the joint density.
        let at = [&estimates.parameters, estimates.states.as_flattened()].concat();
        let dense = dense_hessian(|x| plain_joint(&estimates.model, &x[..free], x[free..].as_chunks().0), &at, 1e-4);
        for (i, state) in (0..free).flat_map(|i| (0..2 * points).map(move |state| (i, state))) {
            let exact = precision[i][free + state % 2 * points + state / 2];
            assert!((exact - dense[i][free + state]).abs() < 1e-3, "parameter {i}, state {state}");
        }
    }
}

#[test]
fn a_warm_refit_ends_where_a_cold_fit_does() {
    let control = Control::default();
    for seed in 0..10 {
        let (mut model, parameters, states) = simulate(seed, 30, 1, 1.6);
        model.stochastic = false;
        let start = Start { phases: vec![1; parameters.len()], parameters, states, fall_back: true };
        let mut earlier = model.clone();
        earlier.observations.retain(|seen| seen.points.start < 29);
        let mut fitter = Fitter::default();
        let (mut warm, cold) =
            (fitter.fit(&earlier, &start, &control).unwrap(), fitter.fit(&model, &start, &control).unwrap());
        assert!(fitter.refit(&model, &mut warm, &control).unwrap());
        assert!((warm.objective - cold.objective).abs() < 1e-4, "seed {seed}");
    }
}

#[test]
fn a_cancelled_fit_says_so() {
    let (model, parameters, states) = simulate(1, 10, 1, 2.0);
    let (start, control) =
        (Start { phases: vec![1; parameters.len()], parameters, states, fall_back: true }, Control::default());
    control.cancel();
    assert_eq!(Fitter::default().fit(&model, &start, &control).err(), Some(crate::Error::Interrupted));
}
