//! The fits against dense searches that share no code with them.

use std::f64::consts::TAU;

use rand::Rng;
use rand_distr::StandardNormal;
use rayon::prelude::*;

use super::*;
use crate::Control;
use crate::numeric::scalar::even_steps;
use crate::numeric::stream::replicate_stream;

const CURVES: [Curve; 3] = [Curve::HockeyStick, Curve::BevertonHolt, Curve::Ricker];
const NEWER_CURVES: [Curve; 6] = [
    Curve::Shepherd { gamma: 0.5 },
    Curve::Shepherd { gamma: 4.0 },
    Curve::Cushing,
    Curve::BentHockeyStick { gamma: 0.5 },
    Curve::BentHockeyStick { gamma: 3.0 },
    Curve::BentHockeyStick { gamma: 100.0 },
];

/// Spawners and recruits for 20 to 50 years, from any of the curves.
fn simulate(seed: u64) -> (Vec<f64>, Vec<f64>) {
    let mut rng = replicate_stream(seed, 0);
    let (spread, sd, rho) = (rng.random_range(0.2..1.0), rng.random_range(0.2..0.9), rng.random_range(0.0..0.6));
    let truth = CURVES[rng.random_range(0..3)];
    let b = if truth == Curve::HockeyStick { 1e5 } else { 1e-5 } * rng.random_range(0.3..2.0);
    let mut error = 0.0;
    let years = rng.random_range(20..=50);
    let year = |_| {
        let ssb = 1e5 * f64::exp(spread * rng.sample::<f64, _>(StandardNormal));
        error = rho * error + sd * rng.sample::<f64, _>(StandardNormal);
        (ssb, truth.recruits(ssb, 0.02, b) * f64::exp(error))
    };
    (0..years).map(year).unzip()
}

fn dense_b(curve: Curve, ssb: &[f64], count: usize) -> Vec<f64> {
    let (low, high) = (ssb.iter().copied().fold(f64::MAX, f64::min), ssb.iter().copied().fold(0.0, f64::max));
    if curve.has_break_point() {
        return [even_steps(low, high, count), ssb.to_vec()].concat();
    }
    if curve == Curve::Cushing {
        return even_steps(1e-4, 3.0, count);
    }
    let top = if curve == Curve::Ricker { 20.0 / high } else { 1e3 / low };
    even_steps((1e-3 / high).ln(), top.ln(), count).iter().map(|x| x.exp()).collect()
}

fn levels(curve: Curve, b: f64, ssb: &[f64], recruits: &[f64]) -> Vec<f64> {
    ssb.iter().zip(recruits).map(|(&s, r)| (r / curve.recruits(s, 1.0, b)).ln()).collect()
}

fn profile(method: Method, mut y: Vec<f64>) -> f64 {
    let n = y.len() as f64;
    if method == Method::L2 {
        let mean = y.iter().sum::<f64>() / n;
        return -0.5 * n * ((TAU * y.iter().map(|y| (y - mean).powi(2)).sum::<f64>() / n).ln() + 1.0);
    }
    let middle = y.len() / 2;
    let median = *y.select_nth_unstable_by(middle, f64::total_cmp).1;
    -n * ((2.0 * y.iter().map(|y| (y - median).abs()).sum::<f64>() / n).ln() + 1.0)
}

fn fit(curve: Curve, method: Method, autocorrelation: Autocorrelation, ssb: &[f64], recruits: &[f64]) -> Fit {
    let series = Series::new(ssb, recruits, &vec![1.0; ssb.len()]);
    Model { curve, method, autocorrelation, fixed_b: None }.fit(&series, &Control::default()).unwrap()
}

#[test]
fn no_dense_search_beats_the_fit_on_a_thousand_series() {
    (0..1000).into_par_iter().for_each(|seed| {
        let (ssb, recruits) = simulate(seed);
        let newer = NEWER_CURVES[seed as usize % NEWER_CURVES.len()];
        for curve in CURVES.into_iter().chain([Curve::Mesnil { gamma: 2e4 }, newer]) {
            for method in [Method::L1, Method::L2] {
                let found = fit(curve, method, Autocorrelation::None, &ssb, &recruits);
                let at = |b: f64| profile(method, levels(curve, b, &ssb, &recruits));
                let dense = dense_b(curve, &ssb, 1500).into_iter().map(at).fold(f64::MIN, f64::max);
                assert!(
                    found.log_likelihood > dense - 1e-7,
                    "seed {seed}, {curve:?}, {method:?}: {}",
                    dense - found.log_likelihood
                );
                assert!((found.log_likelihood - at(found.b)).abs() < 1e-8, "seed {seed}, {curve:?}, {method:?}");
            }
        }
    });
}

#[test]
fn no_dense_search_beats_the_fit_with_inner_autocorrelation() {
    (0..60).into_par_iter().for_each(|seed| {
        let (ssb, recruits) = simulate(seed);
        let n = ssb.len() as f64;
        let at = |y: &[f64], rho: f64| {
            let c = 1.0 - rho * rho;
            let steps = || y.windows(2).map(|pair| pair[1] - rho * pair[0]);
            let log_a = (c * y[0] + (1.0 - rho) * steps().sum::<f64>()) / (c + (n - 1.0) * (1.0 - rho).powi(2));
            let squares = c * (y[0] - log_a).powi(2) + steps().map(|e| (e - (1.0 - rho) * log_a).powi(2)).sum::<f64>();
            -0.5 * n * ((TAU * squares / n).ln() + 1.0) + 0.5 * c.ln()
        };
        for curve in CURVES.into_iter().chain([NEWER_CURVES[seed as usize % NEWER_CURVES.len()]]) {
            let found = fit(curve, Method::L2, Autocorrelation::Inner, &ssb, &recruits);
            assert!((found.log_likelihood - at(&levels(curve, found.b, &ssb, &recruits), found.rho)).abs() < 1e-8);
            for b in dense_b(curve, &ssb, 300) {
                let y = levels(curve, b, &ssb, &recruits);
                assert!(
                    even_steps(0.0, 0.99, 50).iter().all(|&rho| at(&y, rho) < found.log_likelihood + 1e-7),
                    "seed {seed}"
                );
            }
        }
    });
}

#[test]
fn no_dense_search_beats_regimes_that_share_a() {
    (0..12).into_par_iter().for_each(|seed| {
        let (ssb, recruits) = simulate(seed);
        let (series, cut) = (Series::new(&ssb, &recruits, &vec![1.0; ssb.len()]), ssb.len() / 2);
        let curves = CURVES.into_iter().chain([NEWER_CURVES[seed as usize % NEWER_CURVES.len()]]);
        for (curve, method) in curves.flat_map(|curve| [(curve, Method::L1), (curve, Method::L2)]) {
            let regimes = (0..ssb.len()).map(|i| usize::from(i >= cut)).collect();
            let model = RegimeModel { curve, method, regimes, own_a: false, own_b: true, own_sd: false };
            let found = model.fit(&series, &Control::default()).unwrap().log_likelihood;
            for early in dense_b(curve, &ssb[..cut], 60) {
                for late in dense_b(curve, &ssb[cut..], 60) {
                    let y = [
                        levels(curve, early, &ssb[..cut], &recruits[..cut]),
                        levels(curve, late, &ssb[cut..], &recruits[cut..]),
                    ];
                    assert!(profile(method, y.concat()) < found + 1e-6, "seed {seed}, {curve:?}, {method:?}");
                }
            }
        }
    });
}

#[test]
fn limits_and_level_stretches_are_named() {
    let ssb: Vec<f64> = (1..=12).map(f64::from).collect();
    let wobble = |power: f64| ssb.iter().map(|s| s.powf(power) * (0.1 * (5.0 * s).sin()).exp()).collect::<Vec<f64>>();
    let kind = |curve, power| fit(curve, Method::L2, Autocorrelation::None, &ssb, &wobble(power)).optimum;
    assert_eq!([kind(Curve::BevertonHolt, 1.5), kind(Curve::Ricker, 1.5)], [Optimum::LowB; 2]);
    assert_eq!([kind(Curve::BevertonHolt, -0.5), kind(Curve::HockeyStick, 1.5)], [Optimum::HighB; 2]);
    // Slope 1 and any plateau from 4 to 6 fit equally well.
    let flat = fit(
        Curve::HockeyStick,
        Method::L1,
        Autocorrelation::None,
        &[1.0, 2.0, 3.0, 20.0, 30.0],
        &[1.0, 2.0, 3.0, 4.0, 6.0],
    );
    assert_eq!(flat.optimum, Optimum::Flat);
    assert!((flat.b - 5.0).abs() < 1e-6);
}

#[test]
fn the_equilibrium_replaces_itself() {
    for curve in CURVES.into_iter().chain([Curve::Mesnil { gamma: 3.0 }]).chain(NEWER_CURVES) {
        let b = if curve == Curve::Cushing { 0.4 } else { 2.0 };
        let ssb = curve.equilibrium_ssb(0.5, b, 7.0);
        assert!(ssb > 0.0 && (7.0 * curve.recruits(ssb, 0.5, b) / ssb - 1.0).abs() < 1e-12, "{curve:?}");
        assert_eq!(curve.recruits(0.0, 0.5, b), 0.0, "{curve:?}");
    }
}

#[test]
fn a_bent_hockey_stick_settles_where_generations_lead() {
    let curve = Curve::BentHockeyStick { gamma: 1.0 };
    for spr in [1.0, 1.3, 1.5, 1.9, 2.0, 5.0] {
        let last = (0..5000).fold(100.0, |ssb, _| spr * curve.recruits(ssb, 0.5, 2.0));
        assert!((curve.equilibrium_ssb(0.5, 2.0, spr) - last).abs() < 1e-9, "{spr}");
        assert_eq!(last > 1e-9, spr * curve.most_per_spawner(0.5) > 1.0, "{spr}");
    }
}

#[test]
fn the_recruits_of_a_row_that_is_left_out_count_nowhere() {
    let (ssb, recruits) = simulate(3);
    for (method, row) in [Method::L1, Method::L2].into_iter().flat_map(|method| [0, 7].map(|row| (method, row))) {
        for autocorrelation in [Autocorrelation::Outer, Autocorrelation::Inner] {
            let fit_with = |factor: f64| {
                let mut recruits = recruits.clone();
                recruits[row] *= factor;
                let series =
                    Series::new(&ssb, &recruits, &vec![1.0; ssb.len()]).leaving_out((0..=row).map(|i| i == row));
                let model = Model { curve: Curve::Ricker, method, autocorrelation, fixed_b: None };
                let fit = model.fit(&series, &Control::default()).unwrap();
                [fit.a, fit.b, fit.sd, fit.rho, fit.log_likelihood]
            };
            assert_eq!(fit_with(1.0), fit_with(30.0), "{method:?}, {autocorrelation:?}, row {row}");
        }
    }
}
