//! A first guess at the stock, from the catches alone.

use super::{Curve, Density};

impl Density<'_> {
    /// A rough point to start from: a steady stock that gives the largest catches at a yearly F of `f`.
    pub fn guess(&self, f: f64) -> Vec<f64> {
        let (problem, layout, biology) = (self.problem, self.layout, &self.problem.biology);
        let (low, high) = problem.priors.f;
        let f = f.min(0.7 * high * biology.steps as f64).max(low * biology.steps as f64);
        let recruits =
            problem.yearly_catches().into_iter().fold(0.0, f64::max) / -(-f).exp_m1() / biology.per_recruit(f).biomass;
        let (ssb, ssb0) = (recruits * biology.spawners_per_recruit(f).0, recruits * self.unfished_per_recruit);

        let (fish, mut x) = (biology.per_recruit(f) * recruits, vec![0.0; layout.size]);
        for (t, log_catch) in problem.log_catch.iter().enumerate() {
            let per = if biology.monthly() { 1.0 } else { fish.biomass };
            x[layout.harvest(t)] = log_catch + 0.5 * biology.step_mortality() - per.ln();
        }
        x[layout.values.clone()].fill(self.path.value_coordinate(fish, recruits));
        let shape = if problem.curve == Curve::HockeyStick { 0.5 * ssb } else { 0.03 };
        let structure = [(layout.ssb0, ssb0), (layout.theta, ssb / ssb0), (layout.shape, shape)];
        let sigmas =
            [0.5, 0.1, if biology.monthly() { 0.03 } else { 0.15 }, 0.2].into_iter().chain(std::iter::repeat(0.5));
        for (parameter, value) in layout.groups.iter().map(|group| group.sigma).zip(sigmas).chain(structure) {
            if let Some(place) = parameter.place {
                x[place] = value.ln().max(parameter.low).min(parameter.high);
            }
        }
        x
    }
}
