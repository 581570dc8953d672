//! Projections against the closed forms of a stock at equilibrium.

use super::record::Yearly;
use super::residuals::{Kind, Model, Past, Process};
use super::search::{Candidate, reference_points};
use super::*;
use crate::Control;
use crate::numeric::fishing::CatchEquation;
use crate::numeric::stats::mean;
use crate::per_recruit::PerRecruit;
use crate::recruitment::Curve;

const YEARS: usize = 200;
const A: f64 = 0.02;
const B: f64 = 2e-5;
const BIOLOGY: PerRecruit = PerRecruit {
    f: &[0.1, 0.3, 0.5, 0.5],
    m: &[0.5, 0.4, 0.3, 0.3],
    weight: &[50.0, 200.0, 350.0, 500.0],
    catch_weight: &[80.0, 220.0, 360.0, 500.0],
    maturity: &[0.0, 0.4, 1.0, 1.0],
    last_ages: f64::INFINITY,
    equation: CatchEquation::Baranov,
    spawning_time: 0.0,
};

/// Runs `test` on a Beverton-Holt stock that is fished to `target`, if that is positive.
fn with_stock<T>(replicates: usize, sd: f64, limit: f64, target: f64, test: impl FnOnce(Scenario) -> T) -> T {
    let shape = Shape {
        ages: 4,
        years: YEARS,
        replicates,
        first_year: 2000,
        recruit_age: 0,
        initial: 0,
        random_from: 1,
        advice_from: 1,
    };
    let [weight, catch_weight, maturity, m, f] =
        [BIOLOGY.weight, BIOLOGY.catch_weight, BIOLOGY.maturity, BIOLOGY.m, BIOLOGY.f]
            .map(|by_age| by_age.repeat(YEARS));
    let mut numbers = vec![0.0; 4 * YEARS];
    numbers[..4].copy_from_slice(&[800.0, 400.0, 200.0, 100.0]);
    let input = StockInput {
        numbers: Source::Plain(&numbers),
        biology: [&weight, &catch_weight, &maturity].map(Source::from),
        density: [None; 3],
        own_weights: [false; 2],
        m: Source::Plain(&m),
        f: Source::Plain(&f),
        oldest: 3,
        plus_group: true,
        spawning: Spawning::BEFORE_RECRUITS,
        equation: BIOLOGY.equation,
    };
    let (stock, control) = (Stock::new(shape, &input).unwrap(), Control::default());
    let [a, b, sd, zeros, ones, limit, target, off] =
        [A, B, sd, 0.0, 1.0, limit, target, f64::NAN].map(|value| vec![value; YEARS]);
    let model = Model {
        code: 2.0,
        curve: Curve::BevertonHolt,
        gamma: 0.0,
        a,
        b,
        sd,
        rho: 0.4,
        share_up_to: 1.0,
        seed_offset: 0,
    };
    let process = Process {
        models: vec![model],
        kind: Kind::Lognormal,
        block_length: 5,
        bias_correction: true,
        seed: 1,
        rounding: false,
        scales: Scales::NONE,
        recruit_age: 0,
    };
    let draws =
        process.draw(&Past { ssb: &[1e5], recruits: &[800.0], pool: &[] }, replicates, 0..YEARS, &control).unwrap().0;
    let recruitment = Recruitment::new(&stock, &process.input(&draws, Source::Plain(&zeros))).unwrap();
    let rule = ManagementInput {
        beta: Source::Plain(&ones),
        limit: Source::Plain(&limit),
        ban: Source::Plain(&zeros),
        lag: Source::Plain(&zeros),
        target: Source::Plain(&target),
        adjustments: [Source::Plain(&off); 6],
        max_f: 20.0,
        max_exploitation: 0.99,
    };
    let management = Management::new(&shape, &rule).unwrap();
    test(Scenario::new(&stock, &recruitment, &management, &control))
}

#[test]
fn without_noise_the_points_are_those_of_the_per_recruit_model() {
    let found = with_stock(1, 0.0, -1.0, 0.0, |scenario| {
        reference_points(scenario, &[Candidate::YieldAbove(0.6, 10.0), Candidate::Depletion(0.3)]).unwrap()
    });
    let at = |x: f64| BIOLOGY.equilibrium(Curve::BevertonHolt, A, B, x);
    let best = BIOLOGY.maximum_yield(Curve::BevertonHolt, A, B);
    assert!(found.iter().all(|found| found.reached));
    assert!(
        (found[0].multiplier / best.multiplier - 1.0).abs() < 1e-6 && (found[0].value / best.catch - 1.0).abs() < 1e-10
    );
    assert!((at(found[1].multiplier).catch / best.catch - 0.6).abs() < 1e-6 && found[1].multiplier > best.multiplier);
    assert!((at(found[2].multiplier).ssb / at(0.0).ssb - 0.3).abs() < 1e-8);
}

#[test]
fn bias_correction_leaves_the_noise_a_mean_of_one() {
    let deviance = with_stock(20_000, 0.5, -1.0, 0.0, |scenario| scenario.final_values(1.0, Yearly::Deviance).unwrap());
    assert!((mean(&deviance.iter().map(|d| d.exp()).collect::<Vec<f64>>()) - 1.0).abs() < 0.015);
}

#[test]
fn a_given_catch_is_taken_exactly() {
    let catch = with_stock(100, 0.3, -1.0, 2e4, |scenario| scenario.final_values(1.0, Yearly::Catch).unwrap());
    assert!(catch.iter().all(|catch| (catch / 2e4 - 1.0).abs() < 1e-12));
}

#[test]
fn the_bits_depend_neither_on_threads_nor_on_who_applies_the_rule() {
    let own = |_: i64, [ssb, limit, ban, beta]: [Vec<f64>; 4]| {
        Ok((0..ssb.len()).map(|i| crate::numeric::fishing::control_rule(ssb[i], limit[i], ban[i], beta[i])).collect())
    };
    let run = |threads: usize, rule: Option<Rule>| {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        pool.install(|| {
            with_stock(700, 0.5, 6e4, 0.0, |scenario| {
                Scenario { rule, ..scenario }.final_values(1.2, Yearly::Catch).unwrap()
            })
        })
    };
    let single = run(1, None);
    assert_eq!(single, run(5, None));
    assert_eq!(single, run(3, Some(&own)));
}
