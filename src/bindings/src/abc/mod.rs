//! Jobs of the engine's `abc` module.

use crate::Job;

pub fn find(_job: &str) -> Option<Job> {
    None
}
