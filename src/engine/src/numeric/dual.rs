//! Forward-mode derivatives: a value that carries its slopes in `N` parameters.

use std::array::from_fn;
use std::ops::{Add, Div, Mul, Neg, Sub};

use super::real::Real;

/// A [`Real`] that is one number, so that code may branch on it.
pub trait Scalar: Real {
    fn value(self) -> f64;
}

impl Scalar for f64 {
    fn value(self) -> f64 {
        self
    }
}

#[derive(Debug, Clone, Copy)]
pub struct Dual<const N: usize> {
    pub value: f64,
    pub slopes: [f64; N],
}

impl<const N: usize> Dual<N> {
    #[inline(always)]
    fn chain(self, value: f64, slope: f64) -> Self {
        Self { value, slopes: self.slopes.map(|s| s * slope) }
    }

    #[inline(always)]
    fn combine(self, other: Self, value: f64, own: f64, others: f64) -> Self {
        Self { value, slopes: from_fn(|i| self.slopes[i] * own + other.slopes[i] * others) }
    }
}

/// The value of `function` at `x`; its slopes go to `slopes`, `N` parameters a pass.
pub fn gradient<const N: usize>(x: &[f64], slopes: &mut [f64], mut function: impl FnMut(&[Dual<N>]) -> Dual<N>) -> f64 {
    let mut value = f64::NAN;
    for (pass, part) in slopes.chunks_mut(N).enumerate() {
        let seed = |(i, &value): (usize, &f64)| Dual { value, slopes: from_fn(|j| f64::from(i == pass * N + j)) };
        let result = function(&x.iter().enumerate().map(seed).collect::<Vec<Dual<N>>>());
        part.copy_from_slice(&result.slopes[..part.len()]);
        value = result.value;
    }
    value
}

macro_rules! operator {
    ($trait:ident, $method:ident, |$x:ident, $y:ident| $both:expr, $with_constant:expr) => {
        impl<const N: usize> $trait for Dual<N> {
            type Output = Self;
            #[inline(always)]
            fn $method(self, $y: Self) -> Self {
                let $x = self;
                $both
            }
        }

        impl<const N: usize> $trait<f64> for Dual<N> {
            type Output = Self;
            #[inline(always)]
            fn $method(self, $y: f64) -> Self {
                let $x = self;
                $with_constant
            }
        }
    };
}

operator!(Add, add, |x, y| x.combine(y, x.value + y.value, 1.0, 1.0), x.chain(x.value + y, 1.0));
operator!(Sub, sub, |x, y| x.combine(y, x.value - y.value, 1.0, -1.0), x.chain(x.value - y, 1.0));
operator!(Mul, mul, |x, y| x.combine(y, x.value * y.value, y.value, x.value), x.chain(x.value * y, y));
operator!(
    Div,
    div,
    |x, y| x.combine(y, x.value / y.value, 1.0 / y.value, -x.value / y.value / y.value),
    x.chain(x.value / y, 1.0 / y)
);

impl<const N: usize> Neg for Dual<N> {
    type Output = Self;
    #[inline(always)]
    fn neg(self) -> Self {
        self * -1.0
    }
}

impl<const N: usize> Real for Dual<N> {
    #[inline(always)]
    fn constant(value: f64) -> Self {
        Self { value, slopes: [0.0; N] }
    }

    #[inline(always)]
    fn exp(self) -> Self {
        let value = self.value.exp();
        self.chain(value, value)
    }

    #[inline(always)]
    fn ln(self) -> Self {
        self.chain(self.value.ln(), 1.0 / self.value)
    }

    #[inline(always)]
    fn sqrt(self) -> Self {
        let value = self.value.sqrt();
        self.chain(value, 0.5 / value)
    }

    #[inline(always)]
    fn if_less(self, other: Self, then: Self, otherwise: Self) -> Self {
        if self.value < other.value { then } else { otherwise }
    }
}

impl<const N: usize> Scalar for Dual<N> {
    fn value(self) -> f64 {
        self.value
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn slopes_have_their_closed_form_over_several_passes() {
        let mut slopes = [0.0; 3];
        let value = gradient::<2>(&[2.0, 3.0, 4.0], &mut slopes, |x| (x[0] * x[1]).ln() - x[0].exp() / x[2].sqrt());
        let e2 = 2f64.exp();
        assert!((value - (6f64.ln() - e2 / 2.0)).abs() < 1e-14);
        for (got, want) in slopes.iter().zip([0.5 - e2 / 2.0, 1.0 / 3.0, e2 / 16.0]) {
            assert!((got - want).abs() < 1e-14);
        }
    }
}
