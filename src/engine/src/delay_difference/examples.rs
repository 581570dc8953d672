//! Stocks and problems for the tests.

use rand::Rng;

use super::model::growth::Growth;
use super::model::{Biology, Curve, Window};
use super::posterior::{Block, Prior, Priors, Problem};
use crate::numeric::stream::replicate_stream;

/// Short- and long-lived, with either step, the youngest possible plus group, and spawning at either end of the year.
pub fn biologies() -> Vec<Biology> {
    let growth = |omega, rho, w0| Growth { omega, rho, w0 };
    vec![
        Biology::new(growth(86.0, 1.0, 24.0), 0.5, vec![0.0, 0.5, 1.0, 1.0], 1, 0),
        Biology::new(growth(300.0, 0.8, 90.0), 0.15, vec![0.0, 0.9], 1, 0),
        Biology::new(growth(6.1, 1.0, 3.3), 0.5, vec![0.0, 0.5, 1.0, 1.0], 12, 3),
        Biology::new(growth(20.0, 0.98, 15.0), 0.2, vec![0.0, 0.0, 0.2, 0.6, 0.9, 1.0], 12, 0),
        Biology::new(growth(2.0, 0.95, 1.0), 1.1, vec![0.0, 1.0], 12, 11),
    ]
}

/// Eight years of noisy data. Two indices of recruits and of the plus group, the second with two blocks; the
/// monthly windows run into the next year.
pub fn problem(biology: Biology, curve: Curve, flat_q: bool) -> Problem {
    let (mut rng, steps, monthly) = (replicate_stream(7, 0), biology.steps, biology.monthly());
    let window = |age: usize, year: usize| match (monthly, age) {
        (false, _) => Window { year, age, first: 0, last: 0 },
        (true, 0) => Window { year, age, first: biology.spawn, last: 12 },
        (true, _) => Window { year, age, first: 9, last: if year < 7 { 17 } else { 12 } },
    };
    let windows: Vec<Window> =
        (1..8).map(|y| window(0, y)).chain((0..8).map(|y| window(biology.oldest(), y))).collect();
    let sigma = Prior::Uniform(0.01, 1.0);
    Problem {
        log_catch: (0..8 * steps).map(|_| (5e4 / steps as f64).ln() + rng.random_range(-0.2..0.2)).collect(),
        fixed_years: 3,
        log_index: windows.iter().map(|_| rng.random_range(-0.5..0.5)).collect(),
        windows,
        blocks: [(0, 0..7), (1, 7..10), (1, 10..15)].map(|(index, values)| Block { index, values }).to_vec(),
        priors: Priors {
            ssb0: Prior::Uniform(3e4, 3e6),
            theta: Prior::Uniform(0.01, 0.99),
            shape: if curve == Curve::BevertonHolt { Prior::Uniform(0.201, 1.0) } else { Prior::Uniform(3e3, 3e6) },
            sigma_r: sigma,
            sigma_c: sigma,
            sigma_f: Prior::Uniform(0.01, 0.3),
            sigma_season: monthly.then_some(sigma),
            sigma_i: Prior::Uniform(0.0, 2.0),
            f: (0.05 / steps as f64, 1.5 / steps as f64),
            flat_q,
        },
        biology,
        curve,
    }
}

/// Every biology under both curves, each with one of the two priors on `q`.
pub fn problems() -> Vec<Problem> {
    let both = |(i, biology): (usize, Biology)| {
        [problem(biology.clone(), Curve::BevertonHolt, i % 2 == 0), problem(biology, Curve::HockeyStick, i % 2 == 1)]
    };
    biologies().into_iter().enumerate().flat_map(both).collect()
}

/// A point within `spread` of `centre` in every coordinate.
pub fn scattered(centre: &[f64], spread: f64, number: u64) -> Vec<f64> {
    let mut rng = replicate_stream(11, number);
    centre.iter().map(|x| x + rng.random_range(-spread..spread)).collect()
}

/// Compares a gradient with central differences.
pub fn assert_gradient(
    mut function: impl FnMut(&[f64]) -> f64,
    at: &[f64],
    gradient: &[f64],
    step: f64,
    tolerance: f64,
) {
    let scale = gradient.iter().fold(1.0, |most: f64, slope| most.max(slope.abs()));
    for (i, slope) in gradient.iter().enumerate() {
        let mut moved = |by: f64| {
            let mut x = at.to_vec();
            x[i] += by;
            function(&x)
        };
        let difference = (moved(step) - moved(-step)) / (2.0 * step);
        assert!(
            (difference - slope).abs() < tolerance * (slope.abs() + 1e-3 * scale + 0.1),
            "{i}: {slope} for {difference}"
        );
    }
}

/// The log of the absolute determinant of a map's Jacobian, by central differences.
pub fn log_determinant(mut map: impl FnMut(&[f64]) -> Vec<f64>, at: &[f64], step: f64) -> f64 {
    let mut moved = |j: usize, by: f64| {
        let mut x = at.to_vec();
        x[j] += by;
        map(&x)
    };
    let columns: Vec<_> = (0..at.len()).map(|j| (moved(j, step), moved(j, -step))).collect();
    let jacobian = faer::Mat::from_fn(at.len(), at.len(), |i, j| (columns[j].0[i] - columns[j].1[i]) / (2.0 * step));
    jacobian.partial_piv_lu().U().diagonal().column_vector().iter().map(|pivot| pivot.abs().ln()).sum()
}
