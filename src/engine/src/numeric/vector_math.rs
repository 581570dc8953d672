//! `exp` and `ln` as branch-free polynomials, which the compiler vectorises inside a loop.
//!
//! They use no fused multiply-add, so every instruction set gives the same bits. Both are within
//! two units in the last place of the standard library, whose versions do not vectorise.

use std::ops::{Add, Div, Mul, Neg, Sub};

use super::real::Real;

const LN2_HIGH: f64 = 0.693_147_180_369_123_8;
const LN2_LOW: f64 = 1.908_214_929_270_587_7e-10;
/// Adding 1.5 * 2^52 rounds to a whole number and leaves it in the low bits.
const ROUNDER: f64 = 6_755_399_441_055_744.0;

/// Results under 1e-307 are flushed to zero and those over 8e307 are infinite.
#[inline(always)]
pub fn exp(x: f64) -> f64 {
    let shifted = x * std::f64::consts::LOG2_E + ROUNDER;
    let k = shifted - ROUNDER;
    let r = (x - k * LN2_HIGH) - k * LN2_LOW;
    // The Taylor series to degree 13, in pairs so that the products overlap in the pipeline.
    let r2 = r * r;
    let r4 = r2 * r2;
    let low = (1.0 / 2.0 + r * (1.0 / 6.0)) + r2 * (1.0 / 24.0 + r * (1.0 / 120.0));
    let middle = (1.0 / 720.0 + r * (1.0 / 5_040.0)) + r2 * (1.0 / 40_320.0 + r * (1.0 / 362_880.0));
    let high =
        (1.0 / 3_628_800.0 + r * (1.0 / 39_916_800.0)) + r2 * (1.0 / 479_001_600.0 + r * (1.0 / 6_227_020_800.0));
    let series = 1.0 + (r + r2 * (low + r4 * (middle + r4 * high)));
    let power = f64::from_bits(shifted.to_bits().wrapping_add(1023) << 52);
    let value = if x < -707.0 { 0.0 } else { series * power };
    if x > 709.0 { f64::INFINITY } else { value }
}

/// Subnormal arguments count as zero.
#[inline(always)]
pub fn ln(x: f64) -> f64 {
    const SQRT_HALF: u64 = 0x3fe6_a09e_667f_3bcd;
    const TWO_52: f64 = 4_503_599_627_370_496.0;
    // Split x into 2^k * m with m between sqrt(1/2) and sqrt(2).
    let bits = x.to_bits().wrapping_add(1f64.to_bits() - SQRT_HALF);
    let k = f64::from_bits((bits >> 52) | TWO_52.to_bits()) - (TWO_52 + 1023.0);
    let f = f64::from_bits((bits & ((1 << 52) - 1)) + SQRT_HALF) - 1.0;
    // ln(1 + f) = 2 atanh(s)
    let s = f / (2.0 + f);
    let z = s * s;
    let z2 = z * z;
    let z4 = z2 * z2;
    let low = (2.0 / 3.0 + z * (2.0 / 5.0)) + z2 * (2.0 / 7.0 + z * (2.0 / 9.0));
    let middle = (2.0 / 11.0 + z * (2.0 / 13.0)) + z2 * (2.0 / 15.0 + z * (2.0 / 17.0));
    let tail = z * (low + z4 * (middle + z4 * (2.0 / 19.0 + z * (2.0 / 21.0))));
    let value = k * LN2_HIGH + ((f - s * (f - tail)) + k * LN2_LOW);
    let value = if x < f64::MIN_POSITIVE { f64::NEG_INFINITY } else { value };
    let value = if x > f64::MAX { x } else { value };
    if x >= 0.0 { value } else { f64::NAN }
}

/// One replicate's value inside a loop over replicates: a [`Real`] whose every operation vectorises.
#[derive(Debug, Clone, Copy)]
pub struct Lane(pub f64);

macro_rules! operators {
    ($($trait:ident $method:ident),*) => {$(
        impl $trait for Lane {
            type Output = Self;
            #[inline(always)]
            fn $method(self, other: Self) -> Self {
                Self(self.0.$method(other.0))
            }
        }

        impl $trait<f64> for Lane {
            type Output = Self;
            #[inline(always)]
            fn $method(self, other: f64) -> Self {
                Self(self.0.$method(other))
            }
        }
    )*};
}

operators!(Add add, Sub sub, Mul mul, Div div);

impl Neg for Lane {
    type Output = Self;
    #[inline(always)]
    fn neg(self) -> Self {
        Self(-self.0)
    }
}

impl Real for Lane {
    #[inline(always)]
    fn constant(value: f64) -> Self {
        Self(value)
    }

    #[inline(always)]
    fn exp(self) -> Self {
        Self(exp(self.0))
    }

    #[inline(always)]
    fn ln(self) -> Self {
        Self(ln(self.0))
    }

    #[inline(always)]
    fn sqrt(self) -> Self {
        Self(self.0.sqrt())
    }

    #[inline(always)]
    fn if_less(self, other: Self, then: Self, otherwise: Self) -> Self {
        Self(self.0.if_less(other.0, then.0, otherwise.0))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn both_agree_with_the_standard_library() {
        for i in -70_000..70_000 {
            let x = f64::from(i) * 0.010_007;
            assert!((exp(x) / x.exp() - 1.0).abs() < 4.5e-16, "exp({x})");
            let y = (x / 7.0).exp();
            assert!((ln(y) - y.ln()).abs() <= 4.5e-16 * y.ln().abs(), "ln({y})");
        }
    }

    #[test]
    fn the_edges_of_the_domain_are_handled() {
        assert_eq!([exp(0.0), exp(-1e300), exp(f64::NEG_INFINITY)], [1.0, 0.0, 0.0]);
        assert_eq!([exp(710.0), ln(f64::INFINITY), -ln(0.0)], [f64::INFINITY; 3]);
        assert!(exp(f64::NAN).is_nan() && ln(f64::NAN).is_nan() && ln(-1.0).is_nan());
        assert_eq!(ln(1.0), 0.0);
    }
}
