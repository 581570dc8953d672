//! R's default random numbers: the Mersenne Twister, normals by inversion, and rejection sampling.
//!
//! Official tables were drawn from this stream. Having it here, and not only in R, lets thousands of
//! separately seeded forecasts run in parallel and still match to the digit.

use super::normal;

const WORDS: usize = 624;

#[derive(Debug, Clone)]
pub struct RRandom {
    words: [u32; WORDS],
    next: usize,
    /// Pick as R did before version 3.6 (`sample.kind = "Rounding"`).
    rounding: bool,
}

impl RRandom {
    /// The state after `set.seed(seed)`.
    pub fn seeded(seed: i64, rounding: bool) -> Self {
        let mut scrambled =
            std::iter::successors(Some(seed as u32), |s| Some(s.wrapping_mul(69_069).wrapping_add(1))).skip(52);
        Self { words: std::array::from_fn(|_| scrambled.next().unwrap_or(0)), next: WORDS, rounding }
    }

    /// From `.Random.seed` without its first element.
    pub fn from_state(state: &[u32], rounding: bool) -> Self {
        Self { words: std::array::from_fn(|i| state[i + 1]), next: state[0] as usize, rounding }
    }

    pub fn state(&self) -> Vec<u32> {
        [&[self.next as u32], &self.words[..]].concat()
    }

    fn twist(&mut self) {
        for i in 0..WORDS {
            let joined = (self.words[i] & 0x8000_0000) | (self.words[(i + 1) % WORDS] & 0x7fff_ffff);
            self.words[i] = self.words[(i + 397) % WORDS] ^ (joined >> 1) ^ ((joined & 1) * 0x9908_b0df);
        }
        self.next = 0;
    }

    /// `runif(1)`
    pub fn uniform(&mut self) -> f64 {
        if self.next >= WORDS {
            self.twist();
        }
        let mut y = self.words[self.next];
        self.next += 1;
        y ^= y >> 11;
        y ^= (y << 7) & 0x9d2c_5680;
        y ^= (y << 15) & 0xefc6_0000;
        y ^= y >> 18;
        if y == 0 { 0.5 / 4_294_967_295.0 } else { f64::from(y) / 4_294_967_296.0 }
    }

    /// `rnorm(1)`
    pub fn normal(&mut self) -> f64 {
        const COARSE: f64 = 134_217_728.0;
        let whole = f64::from((COARSE * self.uniform()) as u32);
        normal::quantile((whole + self.uniform()) / COARSE)
    }

    /// `sample.int(count, 1) - 1`
    pub fn pick(&mut self, count: usize) -> usize {
        if self.rounding {
            return (count as f64 * self.uniform()) as usize;
        }
        let bits = count.next_power_of_two().trailing_zeros();
        loop {
            let drawn = (0..=bits / 16).fold(0, |drawn, _| drawn * 65_536 + (self.uniform() * 65_536.0) as usize);
            let candidate = drawn & ((1 << bits) - 1);
            if candidate < count {
                return candidate;
            }
        }
    }

    /// `sample.int(n, 1, prob = weights) - 1`
    pub fn pick_weighted(&mut self, weights: &Weights) -> usize {
        let u = self.uniform();
        weights.0.iter().find(|entry| u <= entry.0).unwrap_or(&weights.0[weights.0.len() - 1]).1
    }
}

/// Cumulative probabilities with their positions, largest weight first.
pub struct Weights(Vec<(f64, usize)>);

impl Weights {
    pub fn new(weights: &[f64]) -> Self {
        let total: f64 = weights.iter().sum();
        let mut entries: Vec<(f64, usize)> = weights.iter().map(|w| w / total).zip(0..).collect();
        // The order that a heap sort leaves equal weights in is part of R's result.
        for root in (0..entries.len() / 2).rev() {
            sift_down(&mut entries, root);
        }
        for end in (1..entries.len()).rev() {
            entries.swap(0, end);
            sift_down(&mut entries[..end], 0);
        }
        for i in 1..entries.len() {
            entries[i].0 += entries[i - 1].0;
        }
        Self(entries)
    }
}

fn sift_down(heap: &mut [(f64, usize)], mut parent: usize) {
    while 2 * parent + 1 < heap.len() {
        let left = 2 * parent + 1;
        let child = left + usize::from(left + 1 < heap.len() && heap[left].0 > heap[left + 1].0);
        if heap[parent].0 <= heap[child].0 {
            return;
        }
        heap.swap(parent, child);
        parent = child;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn seed_one_gives_the_numbers_that_r_prints() {
        let seeded = || RRandom::seeded(1, false);
        assert!((seeded().uniform() - 0.265_508_663_142_1).abs() < 1e-13);
        assert!((seeded().normal() + 0.626_453_810_742_332).abs() < 1e-14);
        assert_eq!(seeded().pick(10) + 1, 9);
    }
}
