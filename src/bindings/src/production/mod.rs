//! Jobs of the engine's `production` module.

use crate::Job;

pub fn find(_job: &str) -> Option<Job> {
    None
}
