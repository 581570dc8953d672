//! Searches over the multiplier of F. Every run of a search uses the same random numbers.

use std::cell::RefCell;

use serde::Deserialize;

use super::Scenario;
use super::final_year::{MEAN_SSB, MULTIPLIER};
use super::record::Yearly;
use crate::numeric::scalar::{even_steps, grid_minimum, root};
use crate::numeric::stats::{geomean, mean, median};
use crate::{Error, Result};

/// The relative precision of a multiplier.
const TOLERANCE: f64 = 1e-7;

#[derive(Debug, Clone, Copy, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Statistic {
    Mean,
    Geomean,
    Median,
}

#[derive(Debug, Clone, Copy)]
pub struct Found {
    pub multiplier: f64,
    pub value: f64,
    /// False if the search ended on a bound, or short of its target.
    pub reached: bool,
}

/// A statistic of the last year as a function of the multiplier. It remembers the runs that it has made.
pub struct Response<'a> {
    scenario: Scenario<'a>,
    quantity: Yearly,
    statistic: Statistic,
    known: RefCell<Vec<(f64, f64)>>,
    failure: RefCell<Option<Error>>,
}

/// The multipliers that a search for reference points starts with.
pub fn coarse_multipliers() -> Vec<f64> {
    [0.0, 0.001].into_iter().chain((1..=20).map(|tenths| f64::from(tenths) / 10.0)).chain([10.0, 100.0]).collect()
}

impl<'a> Response<'a> {
    pub fn new(scenario: Scenario<'a>, quantity: Yearly, statistic: Statistic) -> Self {
        Self { scenario, quantity, statistic, known: RefCell::default(), failure: RefCell::default() }
    }

    /// NaN once a run has failed; [`finish`](Self::finish) then reports why.
    fn at(&self, multiplier: f64) -> f64 {
        if let Some(point) = self.known.borrow().iter().find(|point| point.0 == multiplier) {
            return point.1;
        }
        if self.failure.borrow().is_some() {
            return f64::NAN;
        }
        let value = match (self.scenario.final_values(multiplier, self.quantity), self.statistic) {
            (Ok(values), Statistic::Mean) => mean(&values),
            (Ok(values), Statistic::Geomean) => geomean(&values).max(0.0),
            (Ok(values), Statistic::Median) => median(&values),
            (Err(error), _) => {
                self.failure.replace(Some(error));
                f64::NAN
            }
        };
        self.known.borrow_mut().push((multiplier, value));
        value
    }

    fn finish(&self, multiplier: f64, reached: bool) -> Result<Found> {
        let value = self.at(multiplier);
        self.failure.take().map_or(Ok(Found { multiplier, value, reached }), Err)
    }

    /// The greatest value, sought between the neighbours of the best point of an ascending `grid`.
    pub fn maximum(&self, grid: &[f64]) -> Result<Found> {
        let best = (0..grid.len()).rev().max_by(|&i, &j| self.at(grid[i]).total_cmp(&self.at(grid[j]))).unwrap_or(0);
        let (low, high) = (grid[best.saturating_sub(1)], grid[(best + 1).min(grid.len() - 1)]);
        // A wide interval may be mostly collapse, where catch is level and gives a search no direction.
        let mut fine = if high > 1.5 * low && low > 0.0 { log_steps(low, high, 12) } else { vec![low, high] };
        fine.push(grid[best]);
        fine.sort_by(f64::total_cmp);
        fine.dedup();
        let x = grid_minimum(|x| -self.at(x), &fine, TOLERANCE * grid[best].max(1e-3)).0;
        self.finish(x, x > grid[0] * (1.0 + 1e-5) && x < grid[grid.len() - 1] * (1.0 - 1e-5))
    }

    /// The first multiplier along `path` at which the value is `target`, or else the one that comes nearest.
    pub fn reach(&self, target: f64, path: &[f64]) -> Result<Found> {
        let miss = |x: f64| self.at(x) - target;
        let crossing = |step: &[f64]| root(miss, step[0], step[1], 1e-3 * TOLERANCE * step[0].max(step[1]));
        if let Some(x) = path.windows(2).find_map(crossing) {
            return self.finish(x, miss(x).abs() <= 1e-3 * target);
        }
        let mut grid = path.to_vec();
        grid.sort_by(f64::total_cmp);
        let (x, distance) = grid_minimum(|x| miss(x).abs(), &grid, TOLERANCE * grid[0].max(1e-3));
        self.finish(x, distance <= 1e-6 * target)
    }

    /// As [`reach`](Self::reach) within bounds. Of two such multipliers it takes the one that lies downhill from `start`.
    pub fn reach_from(&self, target: f64, start: f64, low: f64, high: f64) -> Result<Found> {
        let start = start.clamp(low, high);
        let [down, up] = [low, high].map(|end| log_steps(start, end, 16));
        let distance = |x: f64| (self.at(x) - target).abs();
        let upward = start < high && (start == low || distance((start * 1.001).min(high)) < distance(start));
        let (first, second) = if upward { (up, down) } else { (down, up) };
        let found = self.reach(target, &first)?;
        if found.reached {
            return Ok(found);
        }
        let other = self.reach(target, &second)?;
        Ok(if distance(other.multiplier) < distance(found.multiplier) { other } else { found })
    }
}

/// Steps of even ratio, with both ends exact. An end at zero is approached to within a millionth.
pub fn log_steps(from: f64, to: f64, count: usize) -> Vec<f64> {
    let log = |x: f64| x.max(1e-6 * from.max(to)).ln();
    let mut steps: Vec<f64> = even_steps(log(from), log(to), count).iter().map(|x| x.exp()).collect();
    (steps[0], steps[count - 1]) = (from, to);
    steps
}

/// A reference point beside MSY.
#[derive(Debug, Clone, Copy)]
pub enum Candidate {
    /// A share of MSY, at an F above that of MSY and at most the given multiplier.
    YieldAbove(f64, f64),
    /// A share of MSY, at an F below that of MSY.
    YieldBelow(f64),
    /// A share of unfished spawning biomass.
    Depletion(f64),
    Ssb(f64),
}

/// MSY, then each candidate. Points are in mean catch and mean spawning biomass of the last year.
pub fn reference_points(scenario: Scenario, candidates: &[Candidate]) -> Result<Vec<Found>> {
    let grid = coarse_multipliers();
    let catch = Response::new(scenario, Yearly::Catch, Statistic::Mean);
    let ssb = Response::new(scenario, Yearly::Ssb, Statistic::Mean);
    let msy = catch.maximum(&grid)?;
    let x = msy.multiplier;
    let between = |low: f64, high: f64| {
        [&[low], &grid.iter().copied().filter(|&g| g > low && g < high).collect::<Vec<f64>>()[..], &[high]].concat()
    };
    let find = |candidate: &Candidate| match *candidate {
        Candidate::YieldAbove(share, most) => catch.reach(share * msy.value, &between(x, most.max(x))),
        Candidate::YieldBelow(share) => {
            catch.reach(share * msy.value, &between(grid[1].min(x), x).into_iter().rev().collect::<Vec<f64>>())
        }
        Candidate::Depletion(share) => {
            ssb.reach(share * mean(&scenario.final_values(0.0, Yearly::SsbWithRecruits)?), &grid[1..])
        }
        Candidate::Ssb(level) => ssb.reach(level, &grid[1..]),
    };
    std::iter::once(Ok(msy)).chain(candidates.iter().map(find)).collect()
}

/// The [`statistics`](Scenario::statistics) at `multipliers`, which include 0. They are followed by those at further
/// multipliers that leave no step of the yield curve wider than a twentieth of unfished spawning biomass.
pub fn filled_curve(scenario: Scenario, multipliers: &[f64]) -> Result<Vec<Vec<f64>>> {
    let mut rows = scenario.statistics(multipliers)?;
    for _ in 0..4 {
        let mut curve: Vec<[f64; 2]> = rows.iter().map(|row| [row[MULTIPLIER], row[MEAN_SSB]]).collect();
        curve.sort_by(|a, b| a[0].total_cmp(&b[0]));
        let wide = curve.windows(2).filter(|step| (step[0][1] - step[1][1]).abs() > curve[0][1] / 20.0);
        rows.extend(scenario.statistics(&wide.map(|step| 0.5 * (step[0][0] + step[1][0])).collect::<Vec<f64>>())?);
    }
    rows[multipliers.len()..].sort_by(|a, b| a[MULTIPLIER].total_cmp(&b[MULTIPLIER]));
    Ok(rows)
}

/// The years by which a projection is lengthened to see whether its last year is an equilibrium.
pub const EXTRA_YEARS: usize = 100;

/// Mean spawning biomass at MSY, MSY itself, and mean unfished spawning biomass.
pub fn levels_at(scenario: Scenario, multiplier: f64) -> Result<[f64; 3]> {
    let level = |multiplier: f64, quantity: Yearly| scenario.final_values(multiplier, quantity).map(|all| mean(&all));
    let ssb = Yearly::SsbWithRecruits;
    Ok([level(multiplier, ssb)?, level(multiplier, Yearly::Catch)?, level(0.0, ssb)?])
}

/// The [`levels_at`] MSY in a longer projection. MSY is not sought again if, at the `multiplier` already found, the
/// longer projection moves no level by the share `drift`: the stock has then forgotten its start.
pub fn settled_levels(scenario: Scenario, multiplier: f64, drift: f64) -> Result<[f64; 3]> {
    let longer = Scenario { extra_years: EXTRA_YEARS, ..scenario };
    let (now, later) = (levels_at(scenario, multiplier)?, levels_at(longer, multiplier)?);
    if now.iter().zip(later).all(|(now, later)| (later / now - 1.0).abs() < drift) {
        return Ok(later);
    }
    let ladder = [0.0, 0.1, 0.25, 0.5, 0.7, 0.85, 1.0, 1.2, 1.5, 2.0, 4.0].map(|factor| factor * multiplier);
    let catch = Response::new(longer, Yearly::Catch, Statistic::Mean);
    let best = grid_minimum(|x| -catch.at(x), &ladder, 1e-3 * multiplier).0;
    levels_at(longer, catch.finish(best, true)?.multiplier)
}
