//! The global search in log `b`.

use super::{Curve, Method, Series};
use crate::numeric::scalar::{even_steps, grid_minimum, minimum};

const TOLERANCE: f64 = 1e-10;
/// Costs this close count as equal.
const LEVEL: f64 = 1e-9;
/// A level stretch narrower than this, in log `b`, is the top of an ordinary peak.
const NARROWEST_FLAT: f64 = 2e-3;

/// What kind of maximum a fit has.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Optimum {
    Unique,
    /// A stretch of parameters fits equally well; the estimate is its middle.
    Flat,
    /// `b` is the least spawning biomass, or tends to zero.
    LowB,
    /// `b` is the greatest spawning biomass, or tends to infinity.
    HighB,
}

impl Series {
    /// The distinct log spawning biomasses, ascending: the kinks of a hockey stick's likelihood.
    fn knots(&self) -> Vec<f64> {
        let mut knots = self.log_ssb.clone();
        knots.sort_by(f64::total_cmp);
        knots.dedup();
        knots
    }

    pub(super) fn log_b_range(&self, curve: Curve) -> (f64, f64) {
        let (least, most) =
            self.log_ssb.iter().fold((f64::MAX, f64::MIN), |(least, most), &x| (least.min(x), most.max(x)));
        match curve {
            Curve::BevertonHolt => (-most - 30.0, -least + 30.0),
            // Beyond this, `a` would overflow.
            Curve::Ricker => (-most - 30.0, -most + 500f64.ln()),
            Curve::Shepherd { gamma } => {
                let reach = (30.0 / gamma).min(600.0);
                (-most - reach, -least + reach)
            }
            Curve::Cushing => (-30.0, (500.0 / most.max(-least).max(10.0)).ln()),
            _ => (least, most),
        }
    }

    /// Points close enough that no peak of a smooth likelihood lies unseen between them.
    pub(super) fn grid(&self, curve: Curve) -> Vec<f64> {
        let knots = self.knots();
        let (low, high) = self.log_b_range(curve);
        if curve.has_break_point() {
            let within = |pair: &[f64]| even_steps(pair[0], pair[1], 7).into_iter().take(6);
            return knots.windows(2).flat_map(within).chain([high]).collect();
        }
        // Shepherd's curve changes with `gamma` times log `b`, so its steps shrink as `gamma` grows.
        let unit = curve.gamma().map_or(1.0, f64::recip).min(20.0);
        let (from, to) = match curve {
            Curve::Cushing => (-7.0, high - 0.1),
            _ => (-knots[knots.len() - 1] - 7.0 * unit, (-knots[0] + 7.0 * unit).min(high - 0.1)),
        };
        let tails = [3.0, 6.0, 12.0].into_iter().flat_map(|step| [from - step * unit, to + step * unit]);
        let mut grid = even_steps(from, to, ((to - from) / (0.2 * unit)).min(5000.0) as usize + 2);
        grid.extend(tails.filter(|&x| x < high).chain([low, high]));
        grid.sort_by(f64::total_cmp);
        grid
    }

    /// Each log `b` at which one curve passes through two points; an L1 likelihood has its kinks there.
    fn crossings(&self, curve: Curve) -> impl Iterator<Item = f64> {
        let rows: Vec<usize> = (0..self.ssb.len()).filter(|&i| self.weights[i] > 0.0).collect();
        let pairs =
            (0..rows.len()).flat_map(move |i| rows[..i].iter().map(|&j| (rows[i], j)).collect::<Vec<(usize, usize)>>());
        pairs.map(move |(i, j)| {
            let gap = (self.log_recruits[i] - self.log_ssb[i]) - (self.log_recruits[j] - self.log_ssb[j]);
            match curve {
                Curve::Ricker => (gap / (self.ssb[j] - self.ssb[i])).ln(),
                Curve::Cushing => (1.0 + gap / (self.log_ssb[i] - self.log_ssb[j])).ln(),
                Curve::Shepherd { gamma } => {
                    let rest = -(gap + gamma * (self.log_ssb[i] - self.log_ssb[j])).exp_m1();
                    (gap.exp_m1() / rest).ln() / gamma - self.log_ssb[j]
                }
                _ => (gap.exp_m1() / (self.ssb[j] - gap.exp() * self.ssb[i])).ln(),
            }
        })
    }

    /// The log `b` of least `cost`, and that cost.
    pub(super) fn search(&self, curve: Curve, method: Method, cost: &mut dyn FnMut(f64) -> f64) -> (f64, f64) {
        if curve == Curve::HockeyStick {
            return self.best_of_segments(cost, |cost, low, high| minimum(cost, low, high, TOLERANCE).0);
        }
        let grid = self.grid(curve);
        let best = grid_minimum(&mut *cost, &grid, TOLERANCE);
        if method == Method::L2 {
            return best;
        }
        // An L1 likelihood can have several kinks, and so several peaks, within one step of the grid.
        let near: Vec<bool> = grid.iter().map(|&x| cost(x) < best.1 + 0.5).collect();
        let promising =
            |above: usize| near[above - 1] || near[above] || (grid[above - 1]..=grid[above]).contains(&best.0);
        if curve.has_break_point() {
            let steps = (1..grid.len()).filter(|&above| promising(above));
            let mut fine: Vec<f64> = steps.flat_map(|above| even_steps(grid[above - 1], grid[above], 17)).collect();
            fine.dedup_by(|a, b| (*a - *b).abs() < 1e-13);
            return if fine.is_empty() { best } else { lower(best, grid_minimum(cost, &fine, TOLERANCE)) };
        }
        let inside = |x: &f64| {
            Some(grid.partition_point(|point| point < x))
                .is_some_and(|above| (1..grid.len()).contains(&above) && promising(above))
        };
        self.crossings(curve).filter(inside).map(|x| (x, cost(x))).fold(best, lower)
    }

    /// The same for a hockey stick with independent errors. Between two knots the slope fits the
    /// years below and the plateau the years above, each in closed form.
    pub(super) fn search_hockey_stick(&self, method: Method, cost: &mut dyn FnMut(f64) -> f64) -> (f64, f64) {
        self.best_of_segments(cost, |_, low, high| {
            let rows = 0..self.ssb.len();
            let below = rows.clone().filter(|&i| self.log_ssb[i] <= low);
            let slope = method.centre(below.map(|i| (self.log_recruits[i] - self.log_ssb[i], self.weights[i])));
            let plateau =
                method.centre(rows.filter(|&i| self.log_ssb[i] > low).map(|i| (self.log_recruits[i], self.weights[i])));
            if (plateau - slope).is_nan() { low } else { (plateau - slope).clamp(low, high) }
        })
    }

    fn best_of_segments(
        &self,
        cost: &mut dyn FnMut(f64) -> f64,
        within: impl Fn(&mut dyn FnMut(f64) -> f64, f64, f64) -> f64,
    ) -> (f64, f64) {
        let knots = self.knots();
        let mut best = (knots[0], cost(knots[0]));
        for pair in knots.windows(2) {
            let inside = within(cost, pair[0], pair[1]);
            for x in [inside, pair[1]] {
                best = lower(best, (x, cost(x)));
            }
        }
        best
    }

    /// Says what kind of optimum `best` is, and moves it to the agreed point where it is not unique:
    /// the middle of a level stretch, or for a limit the nearest `b` within 1e-7 of its likelihood.
    pub(super) fn settle(&self, curve: Curve, best: (f64, f64), cost: &mut dyn FnMut(f64) -> f64) -> (f64, Optimum) {
        let (low, high) = self.log_b_range(curve);
        let level = best.1 + LEVEL;
        if !curve.has_break_point() {
            let ordinary = if curve == Curve::Cushing { 0.0 } else { -self.knots()[0] };
            for (end, kind) in [(low, Optimum::LowB), (high, Optimum::HighB)] {
                if cost(end) <= level {
                    return (edge(cost, end, ordinary, best.1 + 5e-8), kind);
                }
            }
        }
        // Doubling steps keep to the stretch that holds the optimum, should another be as good.
        let mut reach = |end: f64| {
            let (mut inside, mut step) = (best.0, NARROWEST_FLAT);
            while inside != end {
                let next = if (end - inside).abs() > step { inside + step.copysign(end - inside) } else { end };
                if cost(next) > level {
                    return if inside == best.0 { inside } else { edge(cost, inside, next, level) };
                }
                (inside, step) = (next, 2.0 * step);
            }
            inside
        };
        let (left, right) = (reach(low), reach(high));
        if right - left >= NARROWEST_FLAT {
            ((0.5 * (left.exp() + right.exp())).ln(), Optimum::Flat)
        } else if best.0 - low < 1e-8 {
            (low, Optimum::LowB)
        } else if high - best.0 < 1e-8 {
            (high, Optimum::HighB)
        } else {
            (best.0, Optimum::Unique)
        }
    }
}

fn lower(a: (f64, f64), b: (f64, f64)) -> (f64, f64) {
    if b.1 < a.1 { b } else { a }
}

/// The last point on the way from `inside` to `outside` whose cost is at most `level`.
fn edge(cost: &mut dyn FnMut(f64) -> f64, mut inside: f64, mut outside: f64, level: f64) -> f64 {
    for _ in 0..40 {
        let middle = 0.5 * (inside + outside);
        *(if cost(middle) <= level { &mut inside } else { &mut outside }) = middle;
    }
    inside
}
