//! A block of replicates, and the steps of its year: spawn, recruit, apply the rule, fish, survive.

use super::catch_target::Quota;
use super::field::{Lanes, WIDTH};
use super::kernels;
use super::run::{Run, SharedRates};
use super::scenario::{CATCH_WEIGHT, MATURITY, Stock, WEIGHT};
use crate::numeric::vector_math::ln;

const LEAST_SSB: f64 = 1e-4;
const ONES: Lanes = Lanes([1.0; WIDTH]);

pub struct Block<'a> {
    pub(super) run: &'a Run<'a>,
    pub(super) index: usize,
    pub(super) year: usize,
    /// Numbers by age at the start of the year.
    pub(super) n: Vec<Lanes>,
    /// Spawning biomass before recruitment, for the last few years, in a ring.
    ssb: Vec<Lanes>,
    /// This year's biology by age, where it follows numbers; else empty.
    modelled: [Vec<Lanes>; 3],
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
            modelled: std::array::from_fn(
                |which| if stock.density[which].is_some() { by_age.clone() } else { Vec::new() },
            ),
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

    /// Spawning biomass before recruitment, `lag` years ago.
    pub(super) fn ssb(&self, lag: usize) -> &Lanes {
        &self.ssb[(self.year - lag) & (self.ssb.len() - 1)]
    }

    /// Starts a year: its biology, spawners and recruits.
    pub(super) fn open(&mut self, year: usize) {
        let stock = self.stock();
        let shape = &stock.shape;
        self.year = year;
        let modelled = year >= shape.random_from && !stock.given[year];
        let unused = year > shape.initial
            && modelled
            && stock.spawning_weight[year].as_ref().is_some_and(|weight| weight[0] == 0.0);
        let given_rows = if year <= shape.initial { shape.ages } else { usize::from(!unused) };
        for age in 0..given_rows {
            self.n[age] = *stock.numbers.at(self.index, year, age);
        }
        if year == shape.initial + 1 {
            self.n[stock.oldest + 1..].fill(Lanes::ZERO);
        }
        let follows_numbers = stock.density.iter().any(Option::is_some);
        if follows_numbers {
            self.start_biology();
        }
        let (slot, least) = (year & (self.ssb.len() - 1), if year >= shape.initial { LEAST_SSB } else { 0.0 });
        match &stock.spawning_weight[year] {
            Some(weight) => kernels::shared_total(&mut self.ssb[slot], &self.n, weight, least),
            None => self.ssb[slot] = Lanes(self.spawners().map(|ssb| ssb.max(least))),
        }
        if year >= shape.random_from {
            self.recruit(modelled);
        }
        if follows_numbers && year >= shape.initial {
            self.model_weight(WEIGHT, 0..1);
            self.model_weight(CATCH_WEIGHT, 0..shape.ages);
        }
    }

    fn start_biology(&mut self) {
        let stock = self.stock();
        for (own, field) in self.modelled.iter_mut().zip(&stock.biology) {
            own.iter_mut().enumerate().for_each(|(age, own)| *own = *field.at(self.index, self.year, age));
        }
        if self.year < stock.shape.initial {
            return;
        }
        self.model_weight(WEIGHT, 0..stock.shape.ages);
        let Some(density) = &stock.density[MATURITY] else { return };
        for (age, (maturity, n)) in self.modelled[MATURITY].iter_mut().zip(&self.n).enumerate() {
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

    fn model_weight(&mut self, which: usize, ages: std::ops::Range<usize>) {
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

    fn recruit(&mut self, modelled: bool) {
        let recruitment = self.run.scenario.recruitment;
        let (index, year) = (self.index, self.year);
        let added = recruitment.intercept.at(index, year, 0);
        let Some(restart) = recruitment.restart.as_ref().filter(|restart| year >= restart.from) else {
            if modelled {
                self.apply_curve(recruitment.noise.at(index, year, 0), added);
            }
            return;
        };
        if modelled {
            // The innovation is that of the year before, as in frasyr. It is as random as this year's.
            let (rho, innovation) = (restart.rho.at(index, year, 0), restart.innovation.at(index, year - 1, 0));
            self.residual = Lanes::from_fn(|i| rho[i] * self.residual[i] + innovation[i]);
            let mut noise = self.deviance();
            kernels::exponentiate(&mut noise);
            self.apply_curve(&noise, added);
        } else {
            let given = self.n[0];
            self.apply_curve(&ONES, &Lanes::ZERO);
            self.residual = Lanes::from_fn(|i| ln(given[i] / self.n[0][i]));
            self.n[0] = given;
        }
    }

    /// The log deviation that this year's recruitment has from its curve.
    pub(super) fn deviance(&self) -> Lanes {
        let recruitment = self.run.scenario.recruitment;
        match recruitment.restart.as_ref().filter(|restart| self.year >= restart.from) {
            None => *recruitment.deviance.at(self.index, self.year, 0),
            Some(_) if self.stock().given[self.year] => self.residual,
            Some(restart) => {
                let bias = restart.bias.at(self.index, self.year, 0);
                Lanes::from_fn(|i| self.residual[i] - bias[i])
            }
        }
    }

    fn apply_curve(&mut self, noise: &Lanes, added: &Lanes) {
        let recruitment = self.run.scenario.recruitment;
        let (a, b) = (recruitment.a.at(self.index, self.year, 0), recruitment.b.at(self.index, self.year, 0));
        let ssb = &self.ssb[(self.year - self.stock().shape.recruit_age) & (self.ssb.len() - 1)];
        let curves = &recruitment.curves[self.year];
        kernels::recruit(&mut self.n[0], curves[0].1, ssb, a, b, noise, added);
        for &(code, curve) in &curves[1..] {
            let (mut recruits, codes) = (Lanes::ZERO, recruitment.curve.at(self.index, self.year, 0));
            kernels::recruit(&mut recruits, curve, ssb, a, b, noise, added);
            self.n[0] = Lanes::from_fn(|i| if codes[i] == code { recruits[i] } else { self.n[0][i] });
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
            let [ssb, limit, ban, beta] = &self.rule_arguments();
            if kernels::apply_rule(&mut self.factor, ssb, limit, ban, beta) && rates.is_some() {
                return;
            }
        } else {
            self.factor = Lanes::ZERO;
        }
        let scale = if advised { Lanes(self.factor.map(|factor| self.run.multiplier * factor)) } else { ONES };
        self.fish_at(&scale);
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

    /// Spawning biomass as the numbers now stand, so with the recruits once the year is open.
    pub(super) fn spawners(&self) -> Lanes {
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
