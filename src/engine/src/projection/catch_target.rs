//! Years that are fished to a catch and not to an F. The order is: a given or forecast catch, then
//! carry-over, then the limits on change, then the F that takes the result.

use super::block::Block;
use super::field::{Lanes, WIDTH};
use super::kernels::add_catch;
use super::scenario::CATCH_WEIGHT;
use crate::numeric::real::Real;

/// e^-10, the least F that is solved for, at the most fished age.
const LEAST_F: f64 = 4.539_992_976_248_485_4e-5;
/// What is left of a catch that a reserve would make negative.
const LEAST_TARGET: f64 = 0.01;
/// A limit on change that leaves less than this share of a catch has in effect kept the fishery closed.
const SLIVER: f64 = 0.01;

pub struct Quota {
    pub target: Lanes,
    /// The catch before carry-over, and that plus the amount carried in; zero without a reserve.
    pub original: Lanes,
    pub original_plus: Lanes,
    pub carried_in: Lanes,
    carried_out: Lanes,
    pub last_catch: Lanes,
    /// The forecast's recruits and spawning biomass, the catch at the true rule's F, and that at the believed rule's.
    pub forecast: [Lanes; 4],
    /// This year's counts for [`Shortfalls`](super::Shortfalls).
    pub overfished: usize,
    pub missed: usize,
    pub held: usize,
}

impl Default for Quota {
    fn default() -> Self {
        let zero = Lanes::ZERO;
        Self {
            target: zero,
            original: zero,
            original_plus: zero,
            carried_in: zero,
            carried_out: zero,
            last_catch: zero,
            forecast: [zero; 4],
            overfished: 0,
            missed: 0,
            held: 0,
        }
    }
}

impl Block<'_> {
    /// Starts from the year's given catch.
    pub(super) fn start_target(&mut self) {
        let quota = &mut self.quota;
        quota.target = *self.run.scenario.management.target.at(self.index, self.year, 0);
        quota.carried_in = std::mem::replace(&mut quota.carried_out, Lanes::ZERO);
        (quota.original, quota.original_plus, quota.held) = (Lanes::ZERO, Lanes::ZERO, 0);
    }

    /// Applies carry-over and the limits on change.
    pub(super) fn adjust_target(&mut self) {
        self.reveal();
        let at_f = self.catch();
        let advised = self.year >= self.stock().shape.advice_from;
        let fields =
            self.run.scenario.management.adjustments.each_ref().map(|field| field.at(self.index, self.year, 0));
        let width = self.width();
        let quota = &mut self.quota;
        for i in 0..WIDTH {
            let [reserve_rate, carry_rate, reserve_amount, carry_amount, upper, lower] = fields.map(|lanes| lanes[i]);
            let mut target = if quota.target[i] > 0.0 { quota.target[i] } else { at_f[i] };
            let reserved = !(reserve_rate.is_nan() && reserve_amount.is_nan());
            if reserved {
                let (original, available) = (target, target + quota.carried_in[i]);
                target =
                    if reserve_rate.is_nan() { available - reserve_amount } else { available * (1.0 - reserve_rate) };
                target = if target < 0.0 { LEAST_TARGET } else { target };
                let limit = if carry_rate.is_nan() { carry_amount.max(0.0) } else { carry_rate * original };
                quota.carried_out[i] = limit.min((original - target).max(0.0));
                (quota.original[i], quota.original_plus[i]) = (original, available);
            }
            let limited = advised && !(upper.is_nan() && lower.is_nan());
            if limited {
                quota.held += usize::from(i < width && upper * quota.last_catch[i] < SLIVER * target);
                // `min` and `max` pass over a limit that is NaN.
                target = target.min(upper * quota.last_catch[i]).max(lower * quota.last_catch[i]);
            }
            if reserved || limited {
                quota.target[i] = target;
            }
        }
    }

    /// The catch at `scale` times the year's pattern of F, and its slope in `scale`.
    fn catch_curve(&self, biomass: &[Lanes], scale: &Lanes) -> (Lanes, Lanes) {
        let stock = self.stock();
        let (mut catch, mut slope) = (Lanes::ZERO, Lanes::ZERO);
        for (age, biomass) in biomass.iter().enumerate() {
            let (pattern, m) = (stock.f.at(self.index, self.year, age), stock.m.at(self.index, self.year, age));
            add_catch(&mut catch, &mut slope, stock.equation, biomass, scale, pattern, m);
        }
        (catch, slope)
    }

    /// Sets F so that it takes the target, and counts the replicates that lose more than the greatest
    /// exploitation rate, and those that cannot take their target.
    pub(super) fn take_target(&mut self) {
        let (stock, management) = (self.stock(), self.run.scenario.management);
        let (mut top, mut everything, mut biomass) = (Lanes::ZERO, Lanes::ZERO, self.n.clone());
        for (age, biomass) in biomass.iter_mut().enumerate() {
            let (pattern, m, weight) = (
                stock.f.at(self.index, self.year, age),
                stock.m.at(self.index, self.year, age),
                self.biology(CATCH_WEIGHT, age),
            );
            let all_of = |m: f64| stock.equation.caught(1e300, m);
            let shared = stock.m.shared(self.year, age).map(all_of);
            for i in 0..WIDTH {
                biomass[i] *= weight[i];
                top[i] = top[i].max(pattern[i]);
                everything[i] += biomass[i] * shared.unwrap_or_else(|| all_of(m[i]));
            }
        }
        let wanted = self.quota.target;
        let target = Lanes::from_fn(|i| {
            if wanted[i] > everything[i] { management.max_exploitation * everything[i] } else { wanted[i] }
        });
        // The catch is concave in F, so Newton's method climbs to the root from below without overshooting.
        let mut open: [bool; WIDTH] = std::array::from_fn(|i| top[i] > 0.0);
        let mut scale = Lanes::from_fn(|i| if open[i] { LEAST_F.min(management.max_f) / top[i] } else { 0.0 });
        for _ in 0..200 {
            let (catch, slope) = self.catch_curve(&biomass, &scale);
            for i in 0..WIDTH {
                if open[i] {
                    let next =
                        (scale[i] + ((target[i] - catch[i]) / slope[i]).max(0.0)).at_most(management.max_f / top[i]);
                    open[i] = next - scale[i] > 1e-8 * next;
                    scale[i] = next;
                }
            }
            if !open.contains(&true) {
                break;
            }
        }
        self.reveal();
        self.fish_at(&scale);
        let multiplier =
            if self.year >= stock.shape.advice_from && self.run.multiplier > 0.0 { self.run.multiplier } else { 1.0 };
        self.factor = Lanes::from_fn(|i| if top[i] > 0.0 { scale[i] / multiplier } else { self.factor[i] });
        let catch = self.catch();
        let count = |test: &dyn Fn(usize) -> bool| (0..self.width()).filter(|&i| test(i)).count();
        (self.quota.overfished, self.quota.missed) = (
            count(&|i| catch[i] > management.max_exploitation * everything[i] * (1.0 + 1e-9)),
            count(&|i| catch[i] < wanted[i] * (1.0 - 1e-6)),
        );
    }
}
