//! The reverse sweep, which takes the steps of the forward one backwards. `in_x` is the derivative in `x`.

use super::{Curve, Density, Process, Slopes, sum_of};

impl Density<'_> {
    #[inline(always)]
    pub(super) fn pull_back(&mut self, gradient: &mut [f64]) {
        let layout = self.layout;
        self.pull_back_sigmas(gradient);
        self.pull_back_fishing(gradient);
        let mut in_stock = self.pull_back_recruitment_and_indices();

        self.in_path.f.fill(0.0);
        self.in_path.log_catch.copy_from_slice(&self.in_residuals[layout.rows(Process::Catch)]);
        let in_classes = self.cohorts.pull_back(&mut self.in_path.log_recruits, &mut self.in_path.f);
        let (in_total, in_log_recruits) = self.path.pull_back(&self.in_path);
        for (t, slope) in self.path.harvests.iter().enumerate() {
            gradient[layout.harvest(t)] = *slope;
        }
        gradient[layout.values.clone()].copy_from_slice(&self.path.values);

        let in_start = self.start.pull_back(in_classes.iter().map(|&class| class + in_total), in_log_recruits);
        in_stock.add(in_start, 1.0);
        if self.problem.curve == Curve::BevertonHolt {
            let h = self.stock.shape;
            in_stock.shape = (h - 1.0) * (in_stock.shape * (5.0 * h - 1.0) / (4.0 * h) + 2.5);
        }
        let through_cap = if self.shape_is_capped() { self.shape.pull_back_high(in_stock.shape) } else { 0.0 };
        layout.theta.pull_back(&self.theta, in_start.ssb, gradient);
        layout.shape.pull_back(&self.shape, in_stock.shape, gradient);
        layout.ssb0.pull_back(&self.ssb0, in_stock.ssb0 + in_start.ssb + through_cap, gradient);
    }

    #[inline(always)]
    fn pull_back_sigmas(&self, gradient: &mut [f64]) {
        let mut blocks = self.problem.blocks.iter().peekable();
        for (g, group) in self.layout.groups.iter().enumerate() {
            let (residuals, variance) = (&self.residuals[group.rows.clone()], self.variances[g]);
            let mut in_log = sum_of(residuals, |r| r * r) / variance - group.freedom;
            if g == Process::Recruitment as usize {
                // Through the bias correction.
                in_log -= sum_of(residuals, |r| r);
            }
            while let Some(block) = blocks.next_if(|block| Process::FirstIndex as usize + block.index == g) {
                in_log += if self.problem.priors.flat_q { variance / block.values.len() as f64 } else { 0.0 };
            }
            group.sigma.pull_back(&self.sigmas[g], in_log, gradient);
        }
    }

    /// Sets the derivatives in log F, and writes those in the seasonal terms.
    #[inline(always)]
    fn pull_back_fishing(&mut self, gradient: &mut [f64]) {
        let (layout, monthly, uniform) = (self.layout, self.problem.biology.monthly(), self.uniform_steps());
        let in_log_f = &mut self.in_path.log_f;
        in_log_f.fill(0.0);
        for (lag, weight) in if monthly { &[1.0, -2.0, 1.0][..] } else { &[-1.0, 1.0] }.iter().enumerate() {
            for (sum, slope) in in_log_f[lag..].iter_mut().zip(&self.in_residuals[layout.rows(Process::Fishing)]) {
                *sum += weight * slope;
            }
        }
        if monthly {
            let (fixed, in_sums) = (layout.fixed_steps, &self.in_residuals[layout.rows(Process::Season)]);
            self.season.iter_mut().zip(in_log_f.iter()).for_each(|(season, trend)| *season = -trend);
            let mut later = 0.0;
            for (i, slope) in in_sums.iter().enumerate().rev() {
                later += slope;
                self.season[fixed + i] += later;
                self.season[fixed + i - 12] -= later;
            }
            for (pair, season) in
                gradient[fixed..layout.fine].as_chunks_mut::<2>().0.iter_mut().zip(&self.season[fixed..])
            {
                pair[1] = *season;
            }
            let years = self.season[..fixed].as_chunks::<12>().0;
            for (month, slope) in gradient[layout.pattern.clone()].iter_mut().enumerate() {
                *slope = years.iter().map(|year| year[month] - year[11]).sum();
            }
        }
        in_log_f[..uniform].iter_mut().for_each(|slope| *slope += 1.0);
    }

    /// Begins the reverse sweep of the cohorts, and returns the derivatives in the recruitment curve.
    #[inline(always)]
    fn pull_back_recruitment_and_indices(&mut self) -> Slopes {
        let (problem, layout) = (self.problem, self.layout);
        let mut in_stock = Slopes::default();
        self.cohorts.clear_slopes();
        self.in_path.log_recruits.fill(0.0);
        for (i, &slope) in self.in_residuals[layout.rows(Process::Recruitment)].iter().enumerate() {
            let year = problem.first_free_year() + i;
            self.in_path.log_recruits[year] = slope;
            in_stock.add(self.curve_slopes[i], -slope);
            self.cohorts.add_spawners_slope(year, self.spawners[year], -slope * self.curve_slopes[i].ssb);
        }
        let in_gaps = &self.in_residuals[layout.rows(Process::Season).end..];
        self.log_surveyed.fill(0.0);
        for block in &problem.blocks {
            let through_q = if problem.priors.flat_q { 1.0 / block.values.len() as f64 } else { 0.0 };
            for i in block.values.clone() {
                self.log_surveyed[self.window_of[i]] -= in_gaps[i] + through_q;
            }
        }
        for (window, (slope, surveyed)) in self.windows.iter().zip(self.log_surveyed.iter().zip(&self.surveyed)) {
            self.cohorts.add_surveyed_slope(window, *surveyed, *slope);
        }
        in_stock
    }
}
