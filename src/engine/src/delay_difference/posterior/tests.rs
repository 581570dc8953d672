use super::*;
use crate::delay_difference::examples::{assert_gradient, log_determinant, problems, scattered};
use crate::delay_difference::model::Curve;
use crate::numeric::stats::mean;

/// Points near a plausible stock, and near ones whose F presses on either limit.
fn points(density: &Density) -> Vec<Vec<f64>> {
    let stocks = [0.3, 0.3, 0.05, 1.5, 0.1, 0.8].into_iter().zip(0..);
    stocks.map(|(f, number)| scattered(&density.guess(f), 0.3, number)).collect()
}

#[test]
fn the_gradient_matches_finite_differences() {
    let with_fixed = |mut problem: Problem| {
        let shape = if problem.curve == Curve::BevertonHolt { 1.0 } else { 1e5 };
        (problem.priors.shape, problem.priors.sigma_r) = (Prior::Fixed(shape), Prior::Fixed(0.5));
        problem
    };
    for problem in problems().into_iter().chain(problems().into_iter().map(with_fixed)) {
        let layout = Layout::new(&problem);
        let mut density = Density::new(&problem, &layout);
        for x in points(&density) {
            let mut gradient = vec![f64::NAN; x.len()];
            density.with_gradient(&x, &mut gradient);
            assert_gradient(|x| density.at(x), &x, &gradient, 1e-6, 1e-5);
        }
    }
}

/// The model's own unknowns at a point: the parameters on the natural scale, log F, log R and the seasonal terms.
fn unknowns(density: &mut Density, x: &[f64]) -> Vec<f64> {
    density.at(x);
    let (layout, first) = (density.layout, density.problem.first_free_year());
    let mut all = x.to_vec();
    density.path.f.iter().enumerate().for_each(|(t, f)| all[layout.harvest(t)] = f.ln());
    layout.values.clone().zip(&density.path.recruits[first..]).for_each(|(place, r)| all[place] = r.ln());
    let stock = [
        (layout.ssb0, density.stock.ssb0),
        (layout.shape, density.stock.shape),
        (layout.theta, density.theta.log.exp()),
    ];
    let sigmas = layout.groups.iter().zip(&density.sigmas).map(|(group, sigma)| (group.sigma, sigma.log.exp()));
    sigmas.chain(stock).filter_map(|(p, value)| Some((p.place?, value))).for_each(|(place, value)| all[place] = value);
    all
}

/// The biomass of the year class born in `year` (negative before the data) at the start of `step`, fish by fish.
fn year_class(at: &Density, year: isize, step: usize) -> f64 {
    let biology = &at.problem.biology;
    let born = year * biology.steps as isize + biology.spawn as isize;
    let mut fish = biology.recruits(usize::try_from(year).map_or(at.start.recruits, |year| at.path.recruits[year]));
    for t in born..step as isize {
        let f = usize::try_from(t).map_or(at.start.phi / biology.steps as f64, |t| at.path.f[t]);
        fish = biology.ageing(1).grow(fish) * (-biology.step_mortality() - f).exp();
    }
    if born <= step as isize { fish.biomass } else { 0.0 }
}

/// The joint density as the model states it, summing over year classes and integrating each `q` numerically.
fn stated_density(at: &Density, x: &[f64]) -> f64 {
    let (problem, layout, biology, f) = (at.problem, at.layout, &at.problem.biology, &at.path.f);
    let sigma = |group: usize| at.sigmas[group].log.exp();
    let normal = |residual: f64, group: usize| -0.5 * (residual / sigma(group)).powi(2) - sigma(group).ln();
    let aged = |year: usize, age: usize, step: usize| {
        let oldest = if age == biology.oldest() { (35.0 / biology.m) as usize } else { age };
        (age..=oldest).map(|age| year_class(at, year as isize - age as isize, step)).sum::<f64>()
    };
    let mut total = 0.0;
    for year in problem.first_free_year()..problem.years() {
        let spawning = year * biology.steps + biology.spawn;
        let ssb: f64 = biology.maturity.iter().enumerate().map(|(age, share)| share * aged(year, age, spawning)).sum();
        let (alpha, beta) = at.stock.alpha_beta();
        let expected =
            if problem.curve == Curve::BevertonHolt { alpha * ssb / (beta + ssb) } else { alpha * ssb.min(beta) };
        total += normal((at.path.recruits[year] / expected).ln() + 0.5 * sigma(0).powi(2), 0);
    }
    let pattern = &x[layout.pattern.clone()];
    let fixed = |t: usize| pattern.get(t % 12).copied().unwrap_or(-pattern.iter().sum::<f64>());
    let season = |t: usize| layout.season(t).map_or(fixed(t), |place| x[place]);
    let trend = |t: usize| f[t].ln() - season(t);
    for t in 0..problem.steps() {
        let biomass: f64 = (0..=biology.oldest()).map(|age| aged(t / biology.steps, age, t)).sum();
        let z = biology.step_mortality() + f[t];
        total += normal(problem.log_catch[t] - (f[t] / z * (1.0 - (-z).exp()) * biomass).ln(), 1);
        total += match (biology.monthly(), t) {
            (_, 0) | (true, 1) => f[t].ln(),
            (false, _) => normal((f[t] / f[t - 1]).ln(), 2),
            (true, _) => normal(trend(t) - 2.0 * trend(t - 1) + trend(t - 2), 2),
        };
        total += layout.season(t).map_or(0.0, |_| normal((t - 11..=t).map(season).sum(), 3));
    }
    for block in &problem.blocks {
        let gap = |i: usize| {
            let w = problem.windows[i];
            let steps: Vec<f64> = (w.first..=w.last).map(|m| aged(w.year, w.age, w.year * biology.steps + m)).collect();
            problem.log_index[i] - mean(&steps).ln()
        };
        let gaps: Vec<f64> = block.values.clone().map(gap).collect();
        let prior = |log_q: f64| if problem.priors.flat_q { log_q } else { 0.0 };
        let joint =
            |log_q: f64| prior(log_q) + gaps.iter().map(|gap| normal(gap - log_q, 4 + block.index)).sum::<f64>();
        total += (-200..200).map(|i| joint(mean(&gaps) + 0.05 * f64::from(i)).exp()).sum::<f64>().ln();
    }
    total
}

#[test]
fn the_density_is_the_stated_one_times_the_jacobian() {
    for problem in problems() {
        let layout = Layout::new(&problem);
        let mut density = Density::new(&problem, &layout);
        let mut constant = None;
        for number in 0..3 {
            let x = scattered(&density.guess([0.3, 0.07, 0.9][number]), 0.2, number as u64);
            let log_jacobian = log_determinant(|x| unknowns(&mut density, x), &x, 1e-5);
            let gap = density.at(&x) - stated_density(&density, &x) - log_jacobian;
            assert!((gap - *constant.get_or_insert(gap)).abs() < 1e-4, "{gap} for {constant:?}");
        }
    }
}

#[test]
fn every_point_is_within_the_limits_and_starts_in_equilibrium() {
    for problem in problems() {
        let (layout, (low, high)) = (Layout::new(&problem), problem.priors.f);
        let mut density = Density::new(&problem, &layout);
        for number in 0..50 {
            assert!(density.at(&scattered(&density.guess(0.3), 3.0, number)).is_finite());
            let stock = density.stock;
            assert!(density.path.f.iter().all(|f| (low * (1.0 - 1e-12)..high * (1.0 + 1e-12)).contains(f)));
            assert!((3e4..3e6).contains(&stock.ssb0) && stock.shape <= stock.ssb0);
            let ssb = density.start.recruits * problem.biology.spawners_per_recruit(density.start.phi).0;
            assert!((ssb / (density.theta.log.exp() * stock.ssb0) - 1.0).abs() < 1e-12);
        }
    }
}
