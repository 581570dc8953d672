//! Quantiles and convergence diagnostics of draws, with the definitions of Vehtari et al. (2021), "Rank-normalization,
//! folding, and localization: an improved R-hat for assessing convergence of MCMC", as in the R package posterior.

use super::vector::dot;
use crate::numeric::normal;
use crate::numeric::stats::{mean, quantiles, sd, sum_of};

#[derive(Debug, Clone, Copy)]
pub struct Interval {
    pub median: f64,
    pub q5: f64,
    pub q95: f64,
}

impl Interval {
    pub fn of(values: &[f64]) -> Self {
        let [q5, median, q95] = quantiles(values, [0.05, 0.5, 0.95]);
        Self { median, q5, q95 }
    }
}

/// Each is NaN for a constant, or with too few draws.
#[derive(Debug, Clone, Copy)]
pub struct Convergence {
    pub mcse_median: f64,
    pub ess_bulk: f64,
    pub ess_tail: f64,
    pub rhat: f64,
}

/// Judges variables that have the same number of draws in each of the same number of chains.
pub struct Judge {
    draws: usize,
    /// The normal score of every whole and half rank among the draws of the half chains.
    scores: Vec<f64>,
}

impl Judge {
    pub fn new(chains: usize, draws: usize) -> Self {
        let count = chains * (draws / 2) * 2;
        let score = |i: usize| normal::quantile((1.0 + 0.5 * i as f64 - 0.375) / (count as f64 + 0.25));
        Self { draws, scores: (0..(2 * count).saturating_sub(1)).map(score).collect() }
    }

    /// `values` holds one chain after another.
    pub fn judge(&self, values: &[f64], interval: &Interval) -> Convergence {
        let half = self.draws / 2;
        let halves =
            values.chunks(self.draws).flat_map(|chain| chain[..half].iter().chain(&chain[self.draws - half..]));
        let split: Vec<f64> = halves.copied().collect();
        if half < 3 || split.iter().all(|&x| x == split[0]) || !split.iter().all(|x| x.is_finite()) {
            return Convergence { mcse_median: f64::NAN, ess_bulk: f64::NAN, ess_tail: f64::NAN, rhat: f64::NAN };
        }
        let bulk = self.normal_scores(split.iter().copied());
        let folded = self.normal_scores(split.iter().map(|x| (x - interval.median).abs()));
        let ess_below = |limit: f64| ess(split.iter().map(|&x| f64::from(x <= limit)).collect(), half);
        let tails = [ess_below(interval.q5), ess_below(interval.q95)];
        Convergence {
            mcse_median: mcse_median(values, ess_below(interval.median)),
            ess_tail: if tails.iter().any(|tail| tail.is_nan()) { f64::NAN } else { tails[0].min(tails[1]) },
            rhat: rhat(&bulk, half).max(rhat(&folded, half)),
            ess_bulk: ess(bulk, half),
        }
    }

    /// Ties get their mean rank.
    fn normal_scores(&self, values: impl Iterator<Item = f64>) -> Vec<f64> {
        let mut order: Vec<(f64, usize)> = values.zip(0..).collect();
        order.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
        let (mut scores, mut below) = (vec![0.0; order.len()], 0);
        for ties in order.chunk_by(|a, b| a.0 == b.0) {
            ties.iter().for_each(|&(_, i)| scores[i] = self.scores[2 * below + ties.len() - 1]);
            below += ties.len();
        }
        scores
    }
}

fn rhat(values: &[f64], length: usize) -> f64 {
    let means: Vec<f64> = values.chunks(length).map(mean).collect();
    let within = values.chunks(length).map(|chain| sd(chain).powi(2)).sum::<f64>() / means.len() as f64;
    (sd(&means).powi(2) / within + 1.0 - 1.0 / length as f64).sqrt()
}

/// Sums autocorrelations in pairs while the pairs are positive, and makes them fall monotonically (Geyer 1992).
fn ess(mut values: Vec<f64>, length: usize) -> f64 {
    let (count, means) = (values.len() as f64, values.chunks(length).map(mean).collect::<Vec<f64>>());
    for (chain, mean) in values.chunks_mut(length).zip(&means) {
        chain.iter_mut().for_each(|x| *x -= mean);
    }
    let variance = sum_of(&values, |x| x * x) / count;
    let (within, total) = (variance * length as f64 / (length as f64 - 1.0), variance + sd(&means).powi(2));
    if total == 0.0 {
        return f64::NAN;
    }
    let correlation = |lag: usize| {
        let covariance: f64 = values.chunks(length).map(|chain| dot(&chain[lag..], chain)).sum();
        1.0 - (within - covariance / count) / total
    };
    let (mut lag, mut even, mut odd) = (0, 1.0, correlation(1));
    let (mut sum, mut least) = (0.0, f64::INFINITY);
    while lag + 5 < length && even + odd > 0.0 {
        least = least.min(even + odd);
        sum += least;
        lag += 2;
        (even, odd) = (correlation(lag), correlation(lag + 1));
    }
    let last = if even > 0.0 || even + odd >= 0.0 { even } else { 0.0 };
    count / (2.0 * sum - 1.0 + last).max(1.0 / count.log10())
}

/// Half the gap between the order statistics one standard error either side of the median. Their probability has a
/// symmetric beta distribution, whose quantile follows from the series for that of Student's t.
fn mcse_median(values: &[f64], ess: f64) -> f64 {
    if ess.is_nan() {
        return f64::NAN;
    }
    let freedom = ess + 2.0;
    let t = 1.0 + 0.5 / freedom + 0.25 / (freedom * freedom);
    let reach = 0.5 * t / (freedom + t * t).sqrt();
    let (mut values, count) = (values.to_vec(), values.len() as f64);
    let mut ranked = |rank: f64| *values.select_nth_unstable_by(rank.clamp(1.0, count) as usize - 1, f64::total_cmp).1;
    (ranked(((0.5 + reach) * count).ceil()) - ranked(((0.5 - reach) * count).floor())) / 2.0
}

#[cfg(test)]
mod tests {
    use rand::Rng;
    use rand_distr::StandardNormal;

    use super::*;
    use crate::numeric::stream::replicate_stream;

    #[test]
    fn an_autoregression_has_its_known_effective_size() {
        let (mut rng, mut x) = (replicate_stream(1, 0), 0.0);
        let mut next = |_| {
            x = 0.6 * x + 0.8 * rng.sample::<f64, _>(StandardNormal);
            x
        };
        let mut values: Vec<f64> = (0..40_000).map(&mut next).collect();
        let judge = Judge::new(4, 10_000);
        let mixed = judge.judge(&values, &Interval::of(&values));
        assert!((mixed.ess_bulk / 10_000.0 - 1.0).abs() < 0.1 && mixed.rhat < 1.002);

        values[..10_000].iter_mut().for_each(|x| *x += 1.0);
        assert!(judge.judge(&values, &Interval::of(&values)).rhat > 1.05);
        assert!(judge.judge(&[2.0; 40_000], &Interval::of(&[2.0])).rhat.is_nan());
    }
}
