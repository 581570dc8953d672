//! A block of replicates, and the steps of its year: spawn, recruit, apply the rule, fish, survive.

use std::ops::Range;

use super::catch_target::Quota;
use super::field::{Lanes, WIDTH};
use super::kernels;
use super::run::{Run, SharedRates};
use super::scenario::{CATCH_WEIGHT, MATURITY, Restart, Scales, Stock, WEIGHT};
use crate::numeric::vector_math::ln;

const LEAST_SSB: f64 = 1e-4;
/// Stands in for the wild recruits where hatchery fish are all the recruits that there are.
pub(super) const LEAST_RECRUITS: f64 = 1e-3;
const ONES: Lanes = Lanes([1.0; WIDTH]);

pub struct Block<'a> {
    pub(super) run: &'a Run<'a>,
    pub(super) index: usize,
    pub(super) year: usize,
    /// Numbers by age at the start of the year.
    pub(super) n: Vec<Lanes>,
    /// The spawning biomass that the rule and the curve see, for the last few years, in a ring.
    ssb: Vec<Lanes>,
    /// This year's place in that ring.
    slot: usize,
    /// This year's biology by age, where it follows numbers; else empty.
    pub(super) modelled: [Vec<Lanes>; 3],
    /// The autocorrelated residual since a given recruitment.
    residual: Lanes,
    /// The rule's share of the target F, unless `shared` has it.
    pub(super) factor: Lanes,
    /// The rates, if this block fishes as the run's table says; the three below are then not filled.
    pub(super) shared: Option<&'a SharedRates>,
    pub(super) f: Vec<Lanes>,
    survival: Vec<Lanes>,
    caught: Vec<Lanes>,
    pub(super) quota: Quota,
}

impl<'a> Block<'a> {
    pub(super) fn new(run: &'a Run<'a>, index: usize) -> Self {
        let stock = run.scenario.stock;
        let by_age = vec![Lanes::ZERO; stock.shape.ages];
        Self {
            run,
            index,
            year: 0,
            ssb: vec![Lanes::ZERO; (run.memory + 1).next_power_of_two()],
            slot: 0,
            modelled: stock.varies.map(|varies| if varies { by_age.clone() } else { Vec::new() }),
            residual: Lanes::ZERO,
            factor: Lanes::ZERO,
            shared: None,
            f: by_age.clone(),
            survival: by_age.clone(),
            caught: by_age.clone(),
            n: by_age,
            quota: Quota::default(),
        }
    }

    pub(super) fn stock(&self) -> &'a Stock {
        self.run.scenario.stock
    }

    /// The number of lanes that are real replicates.
    pub(super) fn width(&self) -> usize {
        WIDTH.min(self.stock().shape.replicates - self.index * WIDTH)
    }

    pub(super) fn biology(&self, which: usize, age: usize) -> &Lanes {
        self.modelled[which].get(age).unwrap_or_else(|| self.stock().biology[which].at(self.index, self.year, age))
    }

    /// The spawning biomass that the rule and the curve see, `lag` years ago.
    pub(super) fn ssb(&self, lag: usize) -> &Lanes {
        &self.ssb[self.slot.wrapping_sub(lag) & (self.ssb.len() - 1)]
    }

    pub(super) fn set_ssb(&mut self, ssb: Lanes) {
        self.ssb[self.slot] = ssb;
    }

    pub(super) fn least_ssb(&self) -> f64 {
        if self.year >= self.stock().shape.initial { LEAST_SSB } else { 0.0 }
    }

    /// Whether this year's recruits come from the curve.
    fn draws_recruits(&self) -> bool {
        self.year >= self.stock().shape.random_from && !self.stock().given[self.year]
    }

    /// Starts a year with its numbers and biology. Recruits from the curve are still to come.
    pub(super) fn open(&mut self, year: usize) {
        let stock = self.stock();
        let shape = &stock.shape;
        (self.year, self.slot) = (year, (self.slot + 1) & (self.ssb.len() - 1));
        let unused = year > shape.initial
            && self.draws_recruits()
            && stock.spawning_weight[year].as_ref().is_some_and(|weight| weight[0] == 0.0);
        let given_rows = if year <= shape.initial { shape.ages } else { usize::from(!unused) };
        for age in 0..given_rows {
            self.n[age] = *stock.numbers.at(self.index, year, age);
        }
        if year == shape.initial + 1 {
            self.n[stock.oldest + 1..].fill(Lanes::ZERO);
        }
        if stock.varies.contains(&true) {
            (0..3).for_each(|which| self.restore_biology(which, shape.ages));
            if year >= shape.initial {
                self.model_weight(WEIGHT, 0..shape.ages);
                self.model_maturity(0..shape.ages);
                self.model_weight(CATCH_WEIGHT, 0..shape.ages);
            }
        }
    }

    /// Counts the spawners at the start of the year, and adds the recruits.
    pub(super) fn spawn(&mut self) {
        let least = self.least_ssb();
        match &self.stock().spawning_weight[self.year] {
            Some(weight) => kernels::shared_total(&mut self.ssb[self.slot], &self.n, weight, least),
            None => self.set_ssb(Lanes(self.mature_biomass().map(|ssb| ssb.max(least)))),
        }
        if let Some(restart) = self.restart().filter(|_| self.draws_recruits()) {
            // The innovation is that of the year before, as in frasyr. It is as random as this year's.
            let (rho, innovation) =
                (restart.rho.at(self.index, self.year, 0), restart.innovation.at(self.index, self.year - 1, 0));
            self.residual = Lanes::from_fn(|i| rho[i] * self.residual[i] + innovation[i]);
        }
        self.recruit();
    }

    /// Hands each replicate's stock to its neighbour, so that a run that repeats its years does not give a
    /// replicate the same recruitments again.
    pub(super) fn pass_on(&mut self) {
        let width = self.width();
        for lanes in self.n.iter_mut().chain(&mut self.ssb).chain([&mut self.quota.last_catch]) {
            lanes[..width].rotate_left(1);
        }
    }

    /// Takes the first `rows` afresh from the input.
    fn restore_biology(&mut self, which: usize, rows: usize) {
        let field = &self.stock().biology[which];
        for (age, own) in (0..rows).zip(&mut self.modelled[which]) {
            *own = *field.at(self.index, self.year, age);
        }
    }

    fn model_maturity(&mut self, ages: Range<usize>) {
        let Some(density) = &self.stock().density[MATURITY] else { return };
        for age in ages {
            let (maturity, n) = (&mut self.modelled[MATURITY][age], &self.n[age]);
            let [intercept, slope, least, greatest] =
                [&density.intercept, &density.slope, &density.least, &density.greatest]
                    .map(|field| field.at(self.index, 0, age));
            let noise = density.noise.at(self.index, self.year, age);
            for i in (0..WIDTH).filter(|&i| n[i] > 0.0) {
                if maturity[i] == 0.0 {
                    maturity[i] = (intercept[i] + slope[i] * n[i] + noise[i]).max(least[i]).min(greatest[i]);
                }
            }
        }
    }

    fn model_weight(&mut self, which: usize, ages: Range<usize>) {
        let Some(density) = &self.stock().density[which] else { return };
        for age in ages {
            let (intercept, slope) = (density.intercept.at(self.index, 0, age), density.slope.at(self.index, 0, age));
            kernels::model_weight(
                &mut self.modelled[which][age],
                &self.n[age],
                intercept,
                slope,
                density.noise.at(self.index, self.year, age),
            );
        }
    }

    fn restart(&self) -> Option<&'a Restart> {
        self.run.scenario.recruitment.restart.as_ref().filter(|restart| self.year >= restart.from)
    }

    /// Sets the recruits, R = f(SSB) exp(deviance) + hatchery fish, and their biology. It may be repeated for
    /// another spawning biomass.
    pub(super) fn recruit(&mut self) {
        let (stock, recruitment) = (self.stock(), self.run.scenario.recruitment);
        if self.year < stock.shape.random_from {
            return;
        }
        let added = recruitment.intercept.at(self.index, self.year, 0);
        match (self.draws_recruits(), self.restart().is_some()) {
            (true, false) => self.apply_curve(recruitment.noise.at(self.index, self.year, 0), added),
            (true, true) => {
                let mut noise = self.deviance();
                kernels::exponentiate(&mut noise);
                self.apply_curve(&noise, added);
            }
            (false, true) => {
                let given = self.n[0];
                self.apply_curve(&ONES, &Lanes::ZERO);
                let wild = |i: usize| if given[i] > added[i] { given[i] - added[i] } else { LEAST_RECRUITS };
                self.residual = Lanes::from_fn(|i| ln(wild(i) / self.n[0][i]));
                self.n[0] = given;
            }
            (false, false) => {}
        }
        if stock.varies.contains(&true) && self.draws_recruits() {
            (0..3).filter(|&which| stock.density[which].is_some()).for_each(|which| self.restore_biology(which, 1));
            self.model_weight(WEIGHT, 0..1);
            self.model_weight(CATCH_WEIGHT, 0..1);
            if stock.spawning.with_recruits {
                self.model_maturity(0..1);
            }
        }
    }

    /// The log deviation that this year's recruitment has from its curve.
    pub(super) fn deviance(&self) -> Lanes {
        match self.restart() {
            None => *self.run.scenario.recruitment.deviance.at(self.index, self.year, 0),
            Some(_) if self.stock().given[self.year] => self.residual,
            Some(restart) => {
                let bias = restart.bias.at(self.index, self.year, 0);
                Lanes::from_fn(|i| self.residual[i] - bias[i])
            }
        }
    }

    fn apply_curve(&mut self, noise: &Lanes, added: &Lanes) {
        let recruitment = self.run.scenario.recruitment;
        let [a, b] = [&recruitment.a, &recruitment.b].map(|field| field.at(self.index, self.year, 0));
        let ssb = &self.ssb[self.slot.wrapping_sub(self.stock().shape.recruit_age) & (self.ssb.len() - 1)];
        let (scales, scaled);
        let (ssb, noise) = if recruitment.scales == Scales::NONE {
            (ssb, noise)
        } else {
            scales = recruitment.scales;
            scaled = [Lanes(ssb.map(|ssb| scales.ssb * ssb)), Lanes(noise.map(|noise| scales.recruits * noise))];
            (&scaled[0], &scaled[1])
        };
        let curves = &recruitment.curves[self.year];
        kernels::recruit(&mut self.n[0], curves[0].1, ssb, a, b, noise, added);
        for &(key, curve) in &curves[1..] {
            let [codes, gammas] =
                [&recruitment.curve, &recruitment.gamma].map(|field| field.at(self.index, self.year, 0));
            let mut recruits = Lanes::ZERO;
            kernels::recruit(&mut recruits, curve, ssb, a, b, noise, added);
            self.n[0] = Lanes::from_fn(|i| if [codes[i], gammas[i]] == key { recruits[i] } else { self.n[0][i] });
        }
    }

    /// The spawning biomass that the rule sees, its limit and ban levels, and beta.
    pub(super) fn rule_arguments(&self) -> [Lanes; 4] {
        let management = self.run.scenario.management;
        let [lag, limit, ban, beta] = [&management.lag, &management.limit, &management.ban, &management.beta]
            .map(|field| field.at(self.index, self.year, 0));
        let ssb = match management.lag.shared(self.year, 0) {
            Some(lag) => *self.ssb(lag as usize),
            None => Lanes::from_fn(|i| self.ssb(lag[i] as usize)[i]),
        };
        [ssb, *limit, *ban, *beta]
    }

    /// Sets F by the default rule, or by the `factor` that a user's rule gave.
    pub(super) fn fish(&mut self, factor: Option<Lanes>) {
        let rates = self.run.rates(self.year);
        let advised = self.year >= self.stock().shape.advice_from;
        self.shared = rates;
        if let Some(factor) = factor {
            self.factor = factor;
        } else if rates.is_some_and(|rates| rates.certain) {
            return;
        } else if advised {
            let (management, mut factor) = (self.run.scenario.management, Lanes::ZERO);
            let [limit, ban, beta] =
                [&management.limit, &management.ban, &management.beta].map(|field| field.at(self.index, self.year, 0));
            let cut = match management.lag.shared(self.year, 0) {
                Some(lag) => kernels::apply_rule(&mut factor, self.ssb(lag as usize), limit, ban, beta),
                None => kernels::apply_rule(&mut factor, &self.rule_arguments()[0], limit, ban, beta),
            };
            match rates {
                Some(_) if cut == 0 => return,
                Some(rates) if cut <= WIDTH / 3 => return self.fish_few_less(rates, &factor),
                _ => self.factor = factor,
            }
        } else {
            self.factor = Lanes::ZERO;
        }
        let scale = if advised { Lanes(self.factor.map(|factor| self.run.multiplier * factor)) } else { ONES };
        self.fish_at(&scale);
    }

    /// Fishes at the shared `rates`, but for the few replicates whose `factor` the rule has cut. Their ages are gathered
    /// into full vectors, since the exponentials are most of the cost of a year.
    fn fish_few_less(&mut self, rates: &SharedRates, factor: &Lanes) {
        let (stock, ages) = (self.stock(), self.n.len());
        self.reveal();
        self.survival.iter_mut().zip(&rates.survival).for_each(|(lanes, &survival)| lanes.fill(survival));
        (self.shared, self.factor) = (None, *factor);
        let (mut cut, mut count) = ([0; WIDTH], 0);
        for lane in 0..WIDTH {
            cut[count] = lane;
            count += usize::from(factor[lane] != rates.factor);
        }
        let [mut scale, mut pattern, mut f, mut survival, mut caught] = [Lanes::ZERO; 5];
        let mut m = *stock.m.at(self.index, self.year, 0);
        let (cut, together) = (&cut[..count], WIDTH / count.max(1));
        for first in (0..ages).step_by(together) {
            let places = || (first..ages.min(first + together)).zip((0..).step_by(count));
            for (age, start) in places() {
                pattern[start..][..count].fill(stock.f.at(self.index, self.year, age)[0]);
                m[start..][..count].fill(stock.m.at(self.index, self.year, age)[0]);
                scale[start..]
                    .iter_mut()
                    .zip(cut)
                    .for_each(|(scale, &lane)| *scale = self.run.multiplier * factor[lane]);
            }
            kernels::rates(&mut f, &mut survival, &mut caught, stock.equation, &scale, &pattern, &m);
            for (age, start) in places() {
                for (&lane, k) in cut.iter().zip(start..) {
                    (self.f[age][lane], self.survival[age][lane], self.caught[age][lane]) =
                        (f[k], survival[k], caught[k]);
                }
            }
        }
    }

    /// Sets F to `scale` times the year's pattern.
    pub(super) fn fish_at(&mut self, scale: &Lanes) {
        let stock = self.stock();
        self.shared = None;
        for age in 0..self.n.len() {
            let (pattern, m) = (stock.f.at(self.index, self.year, age), stock.m.at(self.index, self.year, age));
            kernels::rates(
                &mut self.f[age],
                &mut self.survival[age],
                &mut self.caught[age],
                stock.equation,
                scale,
                pattern,
                m,
            );
        }
    }

    /// Fills `factor`, `f` and the shares caught where shared rates have left them out.
    pub(super) fn reveal(&mut self) {
        let Some(rates) = self.shared else { return };
        self.factor.fill(rates.factor);
        for age in 0..self.n.len() {
            self.f[age].fill(rates.f[age]);
            self.caught[age].fill(rates.caught[age]);
        }
    }

    pub(super) fn survive(&mut self) {
        let stock = self.stock();
        let n = &mut self.n[..=stock.oldest];
        match self.shared {
            Some(rates) => kernels::age_shared(n, &rates.survival, stock.plus_group),
            None => kernels::age_each(n, &self.survival, stock.plus_group),
        }
    }

    fn total<'b>(&'b self, factors: impl Fn(usize) -> (&'b Lanes, &'b Lanes)) -> Lanes {
        let mut total = Lanes::ZERO;
        for (age, n) in self.n.iter().enumerate() {
            let (first, second) = factors(age);
            kernels::add_product(&mut total, n, first, second);
        }
        total
    }

    /// The sum of numbers times weight times maturity, as the numbers now stand.
    pub(super) fn mature_biomass(&self) -> Lanes {
        self.total(|age| (self.biology(WEIGHT, age), self.biology(MATURITY, age)))
    }

    /// At stock weights or at catch weights.
    pub(super) fn biomass(&self, which: usize) -> Lanes {
        self.total(|age| (self.biology(which, age), &ONES))
    }

    /// In weight. Call [`reveal`](Self::reveal) first.
    pub(super) fn catch(&self) -> Lanes {
        self.total(|age| (self.biology(CATCH_WEIGHT, age), &self.caught[age]))
    }

    pub(super) fn catch_at(&self, age: usize) -> Lanes {
        let mut catch = Lanes::ZERO;
        kernels::add_product(&mut catch, &self.n[age], self.biology(CATCH_WEIGHT, age), &self.caught[age]);
        catch
    }
}
