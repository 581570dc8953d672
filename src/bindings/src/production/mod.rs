//! Jobs of the engine's `production` module.

mod fit;
mod model;

use crate::Job;

pub fn find(job: &str) -> Option<Job> {
    Some(match job {
        "fit" => fit::fit,
        "covariance" => fit::covariance,
        "joint_precision" => fit::joint_precision,
        "one_step_ahead" => fit::one_step_ahead,
        "innovations" => fit::innovations,
        "surplus" => fit::surplus,
        _ => return None,
    })
}
