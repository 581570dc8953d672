//! The banded Hessian of the states: its block Cholesky factor, solves and the band of its inverse.
//!
//! The process terms make the matrix block tridiagonal. A catch or effort that spans several points
//! adds a block of rank one, which widens the band to twice the span. Carrying the running sums of
//! those two blocks as extra coordinates keeps every operation at a constant cost for each point,
//! whatever the step. Points are eliminated from the last to the first, so the factor is a Markov
//! chain that runs forward: each point's states are `gain * front + noise`.

use std::array::from_fn;

use super::model::{B, F, Pair};

/// The two states of a point, then the running sums of catch and of effort. Where no observation
/// spans two points only the first two are used, and the functions below have `N` = 2.
type Front = [f64; 4];

/// One point's part of the matrix.
#[derive(Debug, Clone, Copy, Default)]
pub struct Link {
    pub diagonal: [Pair; 2],
    /// For each state of the point before, its entries with this point's states.
    pub coupling: [Pair; 2],
    /// For each sum: this point's weight in it; 1 if it goes on from the point before; and the
    /// coefficient of its square, if it ends here.
    weight: Pair,
    carry: Pair,
    closing: Pair,
}

#[derive(Debug, Clone, Copy, Default)]
struct Pivot {
    inverse: [Pair; 2],
    /// One column for each coordinate of the front before.
    gain: [Pair; 4],
}

/// One point's part of the inverse.
#[derive(Debug, Clone, Copy, Default)]
pub struct Moments {
    /// Its leading two by two block is the covariance of the point's states.
    pub own: [Front; 4],
    /// For each state of the point before, its covariance with this point's states.
    pub lagged: [Pair; 2],
}

#[derive(Debug, Clone, Default)]
pub struct Chain {
    pub links: Vec<Link>,
    pivots: Vec<Pivot>,
    moments: Vec<Moments>,
    has_sums: bool,
}

#[inline(always)]
pub fn dot(a: Pair, b: Pair) -> f64 {
    a[0] * b[0] + a[1] * b[1]
}

#[inline(always)]
fn times(symmetric: [Pair; 2], x: Pair) -> Pair {
    symmetric.map(|row| dot(row, x))
}

impl Link {
    /// This point's front, from the one before and its own states.
    #[inline(always)]
    fn advance<const N: usize>(&self, before: Front, x: Pair) -> Front {
        if N == 2 {
            return [x[F], x[B], 0.0, 0.0];
        }
        let catch = self.carry[0] * before[2] + self.weight[0] * (x[F] + x[B]);
        [x[F], x[B], catch, self.carry[1] * before[3] + self.weight[1] * x[F]]
    }

    /// What a linear function of this point's front asks of its own states.
    #[inline(always)]
    fn project<const N: usize>(&self, z: Front) -> Pair {
        if N == 2 {
            return [z[F], z[B]];
        }
        [z[F] + self.weight[0] * z[2] + self.weight[1] * z[3], z[B] + self.weight[0] * z[2]]
    }

    #[inline(always)]
    fn carried(&self, coordinate: usize) -> f64 {
        if coordinate < 2 { 0.0 } else { self.carry[coordinate - 2] }
    }
}

impl Pivot {
    #[inline(always)]
    fn predict<const N: usize>(&self, before: Front) -> Pair {
        from_fn(|a| (1..N).fold(self.gain[0][a] * before[0], |sum, k| sum + self.gain[k][a] * before[k]))
    }

    /// The expectation of a linear function of this front, as a function of the front before.
    #[inline(always)]
    fn retreat<const N: usize>(&self, link: &Link, z: Front) -> Front {
        let own = link.project::<N>(z);
        from_fn(|k| if k < N { dot(self.gain[k], own) + link.carried(k) * z[k] } else { 0.0 })
    }
}

impl Chain {
    /// Makes this the zero matrix on `points` points.
    pub fn clear(&mut self, points: usize) {
        self.links.clear();
        self.links.resize(points, Link::default());
        self.pivots.resize(points, Pivot::default());
        self.has_sums = false;
    }

    /// Adds `coefficient` times the square of a weighted sum over the points from `start`: of both
    /// states if `of_both`, else of log F alone. Sums of one kind must not overlap.
    pub fn add_square(&mut self, start: usize, weights: &[f64], of_both: bool, coefficient: f64) {
        let sum = usize::from(!of_both);
        for (link, &weight) in self.links[start..].iter_mut().zip(weights) {
            (link.weight[sum], link.carry[sum]) = (weight, 1.0);
        }
        self.links[start].carry[sum] = 0.0;
        self.links[start + weights.len() - 1].closing[sum] = coefficient;
        self.has_sums = true;
    }

    /// Factors the matrix and returns its log determinant, or `None` unless it is positive definite.
    pub fn factor(&mut self) -> Option<f64> {
        if self.has_sums { self.factor_in::<4>() } else { self.factor_in::<2>() }
    }

    fn factor_in<const N: usize>(&mut self) -> Option<f64> {
        let (mut log_determinant, mut product) = (0.0, 1.0);
        let mut form = [[0.0; 4]; 4];
        for (link, pivot) in self.links.iter().zip(&mut self.pivots).rev() {
            for a in 0..2 {
                form[a][F] += link.diagonal[a][F];
                form[a][B] += link.diagonal[a][B];
                form[a + 2][a + 2] += link.closing[a];
            }
            let projected = form.map(|column| link.project::<N>(column));
            let [top, bottom]: [Pair; 2] = from_fn(|a| link.project::<N>(projected.map(|column| column[a])));
            let determinant = top[0] * bottom[1] - top[1] * top[1];
            if !(top[0] > 0.0 && determinant > 0.0 && determinant < 1e100) {
                return None;
            }
            product *= determinant;
            if !(1e-100..1e100).contains(&product) {
                log_determinant += std::mem::replace(&mut product, 1.0).ln();
            }
            let scale = 1.0 / determinant;
            pivot.inverse = [[bottom[1] * scale, -top[1] * scale], [-top[1] * scale, top[0] * scale]];
            let cross: [Pair; 4] =
                from_fn(|k| if k < 2 { link.coupling[k] } else { projected[k].map(|x| x * link.carried(k)) });
            for k in 0..N {
                pivot.gain[k] = times(pivot.inverse, cross[k]).map(|x| -x);
                for j in 0..=k {
                    let kept = if j < 2 { 0.0 } else { link.carried(j) * link.carried(k) * form[j][k] };
                    form[j][k] = kept + dot(cross[j], pivot.gain[k]);
                    form[k][j] = form[j][k];
                }
            }
        }
        Some(log_determinant + product.ln())
    }

    /// Multiplies `x` by the inverse. Needs [`factor`](Self::factor), as do all that follow.
    pub fn solve(&self, x: &mut [Pair]) {
        if self.has_sums { self.solve_in::<4>(x) } else { self.solve_in::<2>(x) }
    }

    fn solve_in<const N: usize>(&self, x: &mut [Pair]) {
        let mut pull = [0.0; 4];
        for ((link, pivot), x) in self.links.iter().zip(&self.pivots).zip(&mut *x).rev() {
            pull[F] += x[F];
            pull[B] += x[B];
            *x = times(pivot.inverse, link.project::<N>(pull));
            pull = pivot.retreat::<N>(link, pull);
        }
        self.propagate::<N>(x);
    }

    /// Turns each point's own deviation into its value, given all before it.
    fn propagate<const N: usize>(&self, x: &mut [Pair]) {
        let mut front = [0.0; 4];
        for ((link, pivot), x) in self.links.iter().zip(&self.pivots).zip(x) {
            let expected = pivot.predict::<N>(front);
            *x = [x[F] + expected[F], x[B] + expected[B]];
            front = link.advance::<N>(front, *x);
        }
    }

    /// Turns independent standard normals into a draw whose covariance is the inverse.
    pub fn correlate(&self, x: &mut [Pair]) {
        for (pivot, x) in self.pivots.iter().zip(&mut *x) {
            let [[ff, fb], [_, bb]] = pivot.inverse;
            *x = [ff.sqrt() * x[F], fb / ff.sqrt() * x[F] + (bb - fb * fb / ff).max(0.0).sqrt() * x[B]];
        }
        if self.has_sums { self.propagate::<4>(x) } else { self.propagate::<2>(x) }
    }

    /// Computes the band of the inverse, for [`moments`](Self::moments) and
    /// [`covariance_with`](Self::covariance_with).
    pub fn invert(&mut self) {
        self.moments.resize(self.links.len(), Moments::default());
        if self.has_sums { self.invert_in::<4>() } else { self.invert_in::<2>() }
    }

    fn invert_in<const N: usize>(&mut self) {
        let mut own = [[0.0; 4]; 4];
        for ((link, pivot), moments) in self.links.iter().zip(&self.pivots).zip(&mut self.moments) {
            let lagged = own.map(|column| pivot.predict::<N>(column));
            let half: [Front; 4] = from_fn(|k| link.advance::<N>(own[k], lagged[k]));
            for (j, column) in own.iter_mut().enumerate().take(N) {
                let row = half.map(|column| column[j]);
                let expected = pivot.predict::<N>(row);
                let noise = times(pivot.inverse, link.project::<N>(from_fn(|k| f64::from(k == j))));
                *column = link.advance::<N>(row, [expected[F] + noise[F], expected[B] + noise[B]]);
            }
            *moments = Moments { own, lagged: [lagged[F], lagged[B]] };
        }
    }

    pub fn moments(&self) -> &[Moments] {
        &self.moments
    }

    /// For a linear function of the states of the points from `start`, writes its covariance with
    /// each of those states and returns its variance.
    pub fn covariance_with(&self, start: usize, coefficients: &[Pair], covariances: &mut Vec<Pair>) -> f64 {
        covariances.clear();
        if self.has_sums {
            self.covariance_in::<4>(start, coefficients, covariances);
        } else {
            self.covariance_in::<2>(start, coefficients, covariances);
        }
        coefficients.iter().zip(covariances).map(|(&a, &mut b)| dot(a, b)).sum()
    }

    fn covariance_in<const N: usize>(&self, start: usize, coefficients: &[Pair], covariances: &mut Vec<Pair>) {
        let mut so_far = [0.0; 4];
        for (point, &c) in (start..).zip(coefficients) {
            let carried = self.links[point].advance::<N>(so_far, self.pivots[point].predict::<N>(so_far));
            let own = &self.moments[point].own;
            so_far = from_fn(|k| carried[k] + own[F][k] * c[F] + own[B][k] * c[B]);
            covariances.push([so_far[F], so_far[B]]);
        }
        let mut rest = [0.0; 4];
        for (i, (c, covariance)) in coefficients.iter().zip(covariances).enumerate().rev() {
            let point = start + i;
            for a in [F, B] {
                covariance[a] += (0..N).map(|k| self.moments[point].own[a][k] * rest[k]).sum::<f64>();
            }
            rest[F] += c[F];
            rest[B] += c[B];
            rest = self.pivots[point].retreat::<N>(&self.links[point], rest);
        }
    }

    /// Writes the matrix times `x` to `product`. Needs no factor.
    pub fn multiply(&self, x: &[Pair], product: &mut [Pair]) {
        let mut front = [0.0; 4];
        let closed: Vec<Pair> = (self.links.iter().zip(x))
            .map(|(link, &x)| {
                front = link.advance::<4>(front, x);
                [link.closing[0] * front[2], link.closing[1] * front[3]]
            })
            .collect();
        let mut pull = [0.0; 4];
        for (i, link) in self.links.iter().enumerate().rev() {
            let own = times(link.diagonal, x[i]);
            let before = if i == 0 { [0.0; 2] } else { x[i - 1] };
            for a in [F, B] {
                pull[a] += own[a] + link.coupling[F][a] * before[F] + link.coupling[B][a] * before[B];
                pull[a + 2] += closed[i][a];
            }
            product[i] = link.project::<4>(pull);
            pull = from_fn(|k| if k < 2 { dot(link.coupling[k], x[i]) } else { link.carried(k) * pull[k] });
        }
    }
}
