//! The vector loops of a projection. Each is compiled for several instruction sets and chosen at
//! run time; all give the same bits. They stay separate functions, because the compiler vectorises
//! best where it knows that the arguments do not overlap.

use super::field::{Lanes, WIDTH};
use crate::numeric::fishing::{CatchEquation, control_rule};
use crate::numeric::vector_math::{Lane, exp, ln};
use crate::recruitment::Curve;

macro_rules! kernels {
    ($($function:item)*) => {$(
        #[multiversion::multiversion(targets("x86_64+avx512f+avx512dq+avx512vl", "x86_64+avx2"))]
        $function
    )*};
}

/// Repeats a loop for each variant, so that the choice is made once and not in every lane.
macro_rules! each_lane {
    ($i:ident, $chosen:ident in [$($pattern:pat => $variant:expr),+], $body:block) => {
        match $chosen {
            $($pattern => {
                let $chosen = $variant;
                for $i in 0..WIDTH $body
            })+
        }
    };
    // Where the lanes share M, its exponentials leave the loop.
    ($i:ident, $equation:ident, $m:ident, $body:block) => {
        if $m.iter().fold(true, |all, &other| all & (other == $m[0])) {
            let $m = $m[0];
            each_lane!($i, $equation in [CatchEquation::Pope(time) => CatchEquation::Pope(time), CatchEquation::Baranov => CatchEquation::Baranov], $body)
        } else {
            each_lane!($i, $equation in [CatchEquation::Pope(time) => CatchEquation::Pope(time), CatchEquation::Baranov => CatchEquation::Baranov], {
                let $m = $m[$i];
                $body
            })
        }
    };
}

kernels! {
    /// The sum over ages of numbers times a shared coefficient, but at least `least`.
    pub fn shared_total(total: &mut Lanes, n: &[Lanes], coefficients: &[f64], least: f64) {
        let mut sum = [0.0; WIDTH];
        for (n, &coefficient) in n.iter().zip(coefficients).filter(|(_, coefficient)| **coefficient != 0.0) {
            for i in 0..WIDTH {
                sum[i] += n[i] * coefficient;
            }
        }
        for i in 0..WIDTH {
            total[i] = if sum[i] < least { least } else { sum[i] };
        }
    }

    pub fn add_product(total: &mut Lanes, n: &Lanes, first: &Lanes, second: &Lanes) {
        for i in 0..WIDTH {
            total[i] += n[i] * (first[i] * second[i]);
        }
    }

    /// Moves each age's survivors up one row. The first row is left as it was.
    pub fn age_shared(n: &mut [Lanes], survival: &[f64], plus_group: bool) {
        let oldest = n.len() - 1;
        for age in (1..=oldest).rev() {
            let (younger, older) = n.split_at_mut(age);
            let (from, to, rate) = (&younger[age - 1], &mut older[0], survival[age - 1]);
            if age == oldest && plus_group {
                let kept = survival[age];
                for i in 0..WIDTH {
                    to[i] = from[i] * rate + to[i] * kept;
                }
            } else {
                for i in 0..WIDTH {
                    to[i] = from[i] * rate;
                }
            }
        }
    }

    pub fn age_each(n: &mut [Lanes], survival: &[Lanes], plus_group: bool) {
        let oldest = n.len() - 1;
        for age in (1..=oldest).rev() {
            let (younger, older) = n.split_at_mut(age);
            let kept = f64::from(age == oldest && plus_group);
            for i in 0..WIDTH {
                older[0][i] = younger[age - 1][i] * survival[age - 1][i] + older[0][i] * survival[age][i] * kept;
            }
        }
    }

    pub fn recruit(recruits: &mut Lanes, curve: Curve, ssb: &Lanes, a: &Lanes, b: &Lanes, noise: &Lanes, added: &Lanes) {
        each_lane!(i, curve in [
            Curve::HockeyStick => Curve::HockeyStick,
            Curve::BevertonHolt => Curve::BevertonHolt,
            Curve::Ricker => Curve::Ricker,
            Curve::Mesnil { gamma } => Curve::Mesnil { gamma },
            Curve::Shepherd { gamma } => Curve::Shepherd { gamma },
            Curve::Cushing => Curve::Cushing,
            Curve::BentHockeyStick { gamma } => Curve::BentHockeyStick { gamma }
        ], {
            recruits[i] = curve.recruits(Lane(ssb[i]), Lane(a[i]), Lane(b[i])).0 * noise[i] + added[i];
        });
    }

    pub fn exponentiate(values: &mut Lanes) {
        for i in 0..WIDTH {
            values[i] = exp(values[i]);
        }
    }

    /// Fills the lanes of `weight` that are zero and have fish.
    pub fn model_weight(weight: &mut Lanes, n: &Lanes, intercept: &Lanes, slope: &Lanes, noise: &Lanes) {
        for i in 0..WIDTH {
            let modelled = exp(intercept[i] + slope[i] * ln(n[i]) + noise[i]);
            weight[i] = if (weight[i] == 0.0) & (n[i] > 0.0) { modelled } else { weight[i] };
        }
    }

    /// Returns the number of lanes that do not have the full `beta`.
    pub fn apply_rule(factor: &mut Lanes, ssb: &Lanes, limit: &Lanes, ban: &Lanes, beta: &Lanes) -> usize {
        let mut cut = 0;
        for i in 0..WIDTH {
            factor[i] = control_rule(ssb[i], limit[i], ban[i], beta[i]);
            cut += usize::from(factor[i] != beta[i]);
        }
        cut
    }

    /// One age's F, survival and share caught, at `scale` times its `pattern` of F.
    pub fn rates(f: &mut Lanes, survival: &mut Lanes, caught: &mut Lanes, equation: CatchEquation, scale: &Lanes, pattern: &Lanes, m: &Lanes) {
        each_lane!(i, equation, m, {
            (f[i], survival[i], caught[i]) = lane_rates(equation, scale[i], pattern[i], m);
        });
    }

    /// Adds one age's catch at `scale` times its `pattern` of F, and the slope of that catch in `scale`.
    pub fn add_catch(catch: &mut Lanes, slope: &mut Lanes, equation: CatchEquation, biomass: &Lanes, scale: &Lanes, pattern: &Lanes, m: &Lanes) {
        each_lane!(i, equation, m, {
            let (f, m) = (Lane(scale[i] * pattern[i]), Lane(m));
            catch[i] += biomass[i] * equation.caught(f, m).0;
            slope[i] += biomass[i] * pattern[i] * equation.caught_slope(f, m).0;
        });
    }
}

/// F, survival and the share caught. Shared rates come from here too, so that a replicate's result
/// does not depend on whether its neighbours fish as it does.
#[inline(always)]
pub fn lane_rates(equation: CatchEquation, scale: f64, pattern: f64, m: f64) -> (f64, f64, f64) {
    let f = scale * pattern;
    (f, equation.surviving(Lane(f), Lane(m)).0, equation.caught(Lane(f), Lane(m)).0)
}
