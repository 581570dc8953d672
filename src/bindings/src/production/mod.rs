//! Jobs of the engine's `production` module.

mod advice;
mod fit;
mod life_history;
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
        "shapes" => advice::shapes,
        "ensemble" => advice::ensemble,
        "closed_loop" => advice::closed_loop,
        "leslie" => life_history::leslie,
        "asem" => life_history::asem,
        "normals" => life_history::normals,
        _ => return None,
    })
}
