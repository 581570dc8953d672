//! Jobs of the engine's `delay_difference` module.

mod fit;
mod model;

use crate::Job;

pub fn find(job: &str) -> Option<Job> {
    Some(match job {
        "growth" => model::growth,
        "refpoints" => model::refpoints,
        "recruits" => model::recruits,
        "paths" => model::paths,
        "forecast" => model::forecast,
        "fit" => fit::fit,
        _ => return None,
    })
}

/// One field of each item, as a double vector.
fn column<T>(items: &[T], field: impl Fn(&T) -> f64) -> extendr_api::Robj {
    crate::output::numbers(&items.iter().map(field).collect::<Vec<f64>>())
}
