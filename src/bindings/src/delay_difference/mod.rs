//! Jobs of the engine's `delay_difference` module.

use crate::Job;

pub fn find(_job: &str) -> Option<Job> {
    None
}
