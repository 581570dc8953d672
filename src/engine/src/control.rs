//! Cancellation and progress, shared between a job and the thread that watches it.

use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};

use crate::{Error, Result};

#[derive(Debug, Default)]
pub struct Control {
    stop: AtomicBool,
    done: AtomicU64,
    total: AtomicU64,
}

impl Control {
    /// Asks the job to stop at its next [`check`](Self::check).
    pub fn cancel(&self) {
        self.stop.store(true, Relaxed);
    }

    /// Long loops call this at least every few milliseconds.
    pub fn check(&self) -> Result<()> {
        if self.stop.load(Relaxed) { Err(Error::Interrupted) } else { Ok(()) }
    }

    /// Announces `steps` more units of work.
    pub fn plan(&self, steps: usize) {
        self.total.fetch_add(steps as u64, Relaxed);
    }

    /// Records one finished unit, and checks for cancellation.
    pub fn tick(&self) -> Result<()> {
        self.done.fetch_add(1, Relaxed);
        self.check()
    }

    /// The share of the announced work that is done, from 0 to 1.
    pub fn progress(&self) -> f64 {
        (self.done.load(Relaxed) as f64 / self.total.load(Relaxed).max(1) as f64).min(1.0)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn counts_steps_and_stops_on_request() {
        let control = Control::default();
        control.plan(4);
        assert!(control.tick().is_ok());
        assert_eq!(control.progress(), 0.25);
        control.cancel();
        assert_eq!(control.tick(), Err(Error::Interrupted));
    }
}
