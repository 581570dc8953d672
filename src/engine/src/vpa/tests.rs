//! A VPA of exact catches from a simulated stock must give that stock back.

use ndarray::Array2;
use rand::Rng;

use super::cohorts::Cohorts;
use super::*;
use crate::Control;
use crate::numeric::dual::{Dual, gradient};
use crate::numeric::stream::replicate_stream;

const AGES: usize = 5;
const YEARS: usize = 14;
const M: f64 = 0.3;

/// A model with one exact index for each estimated age, and the true numbers.
fn simulate(seed: u64, equation: CatchEquation, plus_group: bool, alpha: f64) -> (Model, Array2<f64>) {
    let mut rng = replicate_stream(seed, 0);
    let mut f = Array2::from_shape_fn((AGES, YEARS), |_| rng.random_range(0.1..0.9));
    let mut n = Array2::from_shape_fn((AGES, YEARS), |_| rng.random_range(500.0..2000.0));
    for year in 0..YEARS {
        f[[AGES - 1, year]] = alpha * f[[AGES - 2, year]];
        for age in (1..AGES).filter(|_| year > 0) {
            let left = |age: usize| n[[age, year - 1]] * f64::exp(-f[[age, year - 1]] - M);
            n[[age, year]] = left(age - 1) + if plus_group && age == AGES - 1 { left(age) } else { 0.0 };
        }
    }
    let index = |age: usize| Index {
        observed: n.row(age).iter().map(|n| 0.01 * n).collect(),
        kind: Abundance::N,
        youngest: age,
        oldest: age,
        f_share: 0.0,
        log_base: None,
        unseen: Vec::new(),
        weight: 1.0,
        q: None,
        b: Some(1.0),
        sigma_group: age,
    };
    let ridge = Ridge { lambda: 0.0, power: 2.0, penalty: Penalty::Size, weights: vec![1.0; AGES - 1] };
    let ones = Array2::ones((AGES, YEARS));
    let model = Model {
        catch: &n * &f.mapv(|f| equation.caught(f, M)),
        weight: ones.clone(),
        catch_weight: ones.clone(),
        maturity: ones.clone(),
        tuning_maturity: ones.clone(),
        m: ones * M,
        oldest: vec![AGES - 1; YEARS],
        last: YEARS - 1,
        equation,
        plus_group,
        unpooled_growth: false,
        alpha,
        least_catch: 0.001,
        spawning_time: 0.0,
        terminal: Terminal::ByAge,
        recent_years: vec![YEARS - 4, YEARS - 3, YEARS - 2],
        marked_years: Vec::new(),
        statistic: Statistic::Mean,
        norm: Norm::Largest,
        given_recruits: Vec::new(),
        new_recruits: f64::NAN,
        tuning: Some(Tuning {
            indices: (0..AGES - 1).map(index).collect(),
            loss: Loss::LogSquares,
            scale: 1.0,
            survey_time: 0.5,
            fleet_share: None,
            effort_share: None,
            ridge,
        }),
        start: vec![0.2; AGES - 1],
        bounds: (f64::NEG_INFINITY, f64::INFINITY),
        estimate: true,
    };
    (model, n)
}

#[test]
fn tuning_recovers_the_true_numbers() {
    let (pope, baranov) = (CatchEquation::Pope(0.3), CatchEquation::Baranov);
    let designs = [(pope, true, 1.0), (pope, false, 0.6), (baranov, true, 0.3), (baranov, false, 1.4)];
    for (seed, &(equation, plus_group, alpha)) in designs.iter().cycle().take(40).enumerate() {
        let (model, truth) = simulate(seed as u64, equation, plus_group, alpha);
        let fit = &fit_all(&[model], &Control::default()).unwrap()[0];
        assert_eq!(fit.status, Status::Converged);
        assert!((&fit.numbers / &truth).iter().all(|ratio| (ratio - 1.0).abs() < 1e-7), "seed {seed}");
    }
}

#[test]
fn gradients_match_finite_differences() {
    let terminals =
        [Terminal::ByAge, Terminal::RecentF, Terminal::RecentSelectivity { by_year: true, norm: Norm::Largest }];
    for equation in [CatchEquation::Pope(0.5), CatchEquation::Baranov] {
        for terminal in &terminals {
            let mut model = simulate(3, equation, true, 0.8).0;
            model.terminal = terminal.clone();
            let tuning = model.tuning.as_mut().unwrap();
            (tuning.loss, tuning.ridge.lambda, tuning.ridge.penalty) =
                (Loss::Likelihood, 0.3, Penalty::ChangeInSelectivity);
            (tuning.indices[0].b, tuning.indices[1].kind, tuning.indices[2].kind) =
                (None, Abundance::Bs, Abundance::Ssbm);
            let x = &[-1.0, -0.5, -1.4, -0.8][..if matches!(terminal, Terminal::ByAge) { 4 } else { 1 }];
            let mut slopes = vec![0.0; x.len()];
            gradient(x, &mut slopes, |x| Cohorts::<Dual<8>>::for_search(&model).objective(x));
            for (i, slope) in slopes.iter().enumerate() {
                let at = |step: f64| {
                    let mut x = x.to_vec();
                    x[i] += step;
                    Cohorts::<f64>::new(&model).objective(&x)
                };
                let change = (at(1e-6) - at(-1e-6)) / 2e-6;
                assert!(
                    (slope - change).abs() < 1e-5 * (1.0 + slope.abs()),
                    "{equation:?}, {terminal:?}: {slope}, {change}"
                );
            }
        }
    }
}

#[test]
fn a_cancelled_fit_says_so() {
    let control = Control::default();
    control.cancel();
    let model = simulate(1, CatchEquation::Baranov, true, 1.0).0;
    assert_eq!(fit_all(&[model], &control).err(), Some(crate::Error::Interrupted));
}
