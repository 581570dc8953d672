//! The point about which the model is taken to be linear, and the derivatives of its residuals.

use super::arm::Straightened;
use crate::delay_difference::posterior::Parameter;
use crate::delay_difference::vector::add_scaled;
use crate::numeric::stats::{mean, sd};

/// With fewer draws than this, nothing is learned about how the rest depends on the leading parameters.
pub const ENOUGH_DRAWS: usize = 50;

pub fn centre(draws: &[Vec<f64>]) -> Vec<f64> {
    let mut sum = vec![0.0; draws[0].len()];
    draws.iter().for_each(|draw| add_scaled(&mut sum, 1.0 / draws.len() as f64, draw));
    sum
}

/// Means over the draws.
pub struct Reference {
    pub position: Vec<f64>,
    pub residuals: Vec<f64>,
    /// Of the leaders.
    pub logs: Vec<f64>,
    /// The standard deviation of each leader's logarithm; zero if it is fixed or the draws are few.
    pub spreads: Vec<f64>,
}

impl Reference {
    pub fn new(model: &Straightened, draws: &[Vec<f64>]) -> Self {
        let (layout, mut at, share) = (model.layout(), model.clone(), 1.0 / draws.len() as f64);
        let mut residuals = vec![0.0; layout.residuals()];
        for draw in draws {
            add_scaled(&mut residuals, share, at.residuals(draw.clone()));
        }
        let moments = |leader: Parameter| {
            let logs: Vec<f64> = draws.iter().map(|draw| leader.at(draw).log).collect();
            (mean(&logs), if leader.place.is_some() && draws.len() >= ENOUGH_DRAWS { sd(&logs) } else { 0.0 })
        };
        let (logs, spreads) = model.leaders().into_iter().map(moments).unzip();
        Self { position: centre(draws), residuals, logs, spreads }
    }

    pub fn precision(&self, group: usize) -> f64 {
        (-2.0 * self.logs[group]).exp()
    }
}

/// The derivatives of the residuals along each direction. Differences will do, as only speed depends on them.
pub fn jacobian(model: &Straightened, at: &[f64], directions: &[Vec<f64>]) -> Vec<Vec<f64>> {
    const NUDGE: f64 = 1e-6;
    let mut model = model.clone();
    let central = model.residuals(at.to_vec()).to_vec();
    let along = |direction: &Vec<f64>| {
        let mut x = at.to_vec();
        add_scaled(&mut x, NUDGE, direction);
        model.residuals(x).iter().zip(&central).map(|(moved, central)| (moved - central) / NUDGE).collect()
    };
    directions.iter().map(along).collect()
}
