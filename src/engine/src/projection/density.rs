//! Regressions of weight or maturity on numbers at age, and their future noise.

use super::Shape;
use crate::numeric::r_random::RRandom;
use crate::{Control, Result};

/// The parameters are by age for one replicate after another, and the noise by age and year.
#[derive(Debug, Clone, Default)]
pub struct Regressions {
    pub sd: Vec<f64>,
    pub intercept: Vec<f64>,
    pub slope: Vec<f64>,
    pub least: Vec<f64>,
    pub greatest: Vec<f64>,
    pub noise: Vec<f64>,
}

impl Regressions {
    /// Fits each age over the years that have fish: on logarithms for weights, and as they are for maturity.
    /// The noise of the years before `from` is their residual, so an observed zero there stays zero.
    pub fn fit(shape: &Shape, numbers: &[f64], values: &[f64], logarithms: bool, from: usize) -> Self {
        let size = shape.ages * shape.years;
        let distinct = numbers.len().max(values.len()) / size;
        let mut fits = Self { noise: vec![0.0; size * distinct], ..Self::default() };
        for replicate in 0..distinct {
            for age in 0..shape.ages {
                let series = |source: &[f64]| {
                    (0..shape.years)
                        .map(|year| source[(replicate * size + year * shape.ages + age) % source.len()])
                        .collect::<Vec<f64>>()
                };
                let (n, y) = (series(numbers), series(values));
                let scale = |x: f64| if logarithms { x.ln() } else { x };
                let points = n.iter().zip(&y).filter(|(n, _)| **n > 0.0).map(|(&n, &y)| (scale(n), scale(y)));
                let (intercept, slope, sd) =
                    line(&points.filter(|point| point.1.is_finite()).collect::<Vec<(f64, f64)>>());
                for year in (0..from).filter(|&year| n[year] > 0.0 && scale(y[year]).is_finite()) {
                    fits.noise[replicate * size + year * shape.ages + age] =
                        scale(y[year]) - (intercept + slope * scale(n[year]));
                }
                fits.intercept.push(intercept);
                fits.slope.push(slope);
                fits.sd.push(sd);
                fits.least.push(y.iter().copied().fold(f64::MAX, f64::min));
                fits.greatest.push(y.iter().copied().fold(0.0, f64::max));
            }
        }
        for parameter in
            [&mut fits.noise, &mut fits.sd, &mut fits.intercept, &mut fits.slope, &mut fits.least, &mut fits.greatest]
        {
            *parameter = parameter.repeat(shape.replicates / distinct);
        }
        fits
    }

    /// Draws the noise from the year `from` on: age by age, then replicate by replicate. Only an age whose
    /// regression is zero throughout uses no random numbers: in frasyr, rounding leaves any other constant some scatter.
    pub fn draw(&mut self, shape: &Shape, from: usize, rng: &mut RRandom, control: &Control) -> Result<()> {
        for age in 0..shape.ages {
            for (replicate, noise) in self.noise.chunks_mut(shape.ages * shape.years).enumerate() {
                control.check()?;
                let sd = self.sd[replicate * shape.ages + age];
                for year in
                    (from..shape.years).filter(|_| sd > 0.0 || self.intercept[replicate * shape.ages + age] != 0.0)
                {
                    noise[year * shape.ages + age] = sd * rng.normal() - 0.5 * sd * sd;
                }
            }
        }
        Ok(())
    }

    /// From the year `from` on, takes the noise of `other`, rescaled to this regression's sd.
    pub fn follow(&mut self, shape: &Shape, from: usize, other: &Self) {
        for (i, noise) in self.noise.iter_mut().enumerate().filter(|(i, _)| i / shape.ages % shape.years >= from) {
            let at = i / (shape.ages * shape.years) * shape.ages + i % shape.ages;
            *noise = if other.sd[at] > 0.0 { other.noise[i] * self.sd[at] / other.sd[at] } else { 0.0 };
        }
    }
}

/// The intercept, slope and root mean square residual of a least-squares line.
fn line(points: &[(f64, f64)]) -> (f64, f64, f64) {
    let Some(&(_, first)) = points.first() else { return (0.0, 0.0, 0.0) };
    if points.iter().all(|point| point.1 == first) {
        return (first, 0.0, 0.0);
    }
    let mean = |term: &dyn Fn(&(f64, f64)) -> f64| points.iter().map(term).sum::<f64>() / points.len() as f64;
    let (mean_x, mean_y) = (mean(&|point| point.0), mean(&|point| point.1));
    let spread = mean(&|point| (point.0 - mean_x).powi(2));
    let slope = if spread > 0.0 { mean(&|point| (point.0 - mean_x) * (point.1 - mean_y)) / spread } else { 0.0 };
    let intercept = mean_y - slope * mean_x;
    (intercept, slope, mean(&|point| (point.1 - intercept - slope * point.0).powi(2)).sqrt())
}
