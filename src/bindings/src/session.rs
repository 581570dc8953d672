//! Runs a job on worker threads while R's thread watches for Ctrl-C and draws progress.
//!
//! The pool is our own, since rayon's global pool hangs in a forked child. So every parallel iterator
//! of the engine must run inside [`Session::run`]. Workers never touch R.

use std::cell::OnceCell;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::Mutex;
use std::sync::mpsc::{RecvTimeoutError, Sender, channel};
use std::time::{Duration, Instant};

use extendr_api::prelude::*;
use shigen_engine::{Control, Error, Result};

use crate::r_call::{self, Exit};

const POLL: Duration = Duration::from_millis(50);
const QUIET_START: Duration = Duration::from_secs(1);

pub struct Session {
    /// Zero means one for each core.
    threads: usize,
    /// An R function of the share that is done.
    progress: Option<Function>,
    /// The first error that R raised while a job ran.
    condition: OnceCell<Robj>,
}

/// A pool, and what it was started for.
struct Workers {
    pool: rayon::ThreadPool,
    threads: usize,
    process: u32,
}

/// The pool of the last job. It is taken out while in use, so a job that a user's rule starts gets another.
static RESTING: Mutex<Option<Workers>> = Mutex::new(None);

impl Workers {
    fn hire(threads: usize) -> Result<Self> {
        let process = std::process::id();
        match RESTING.lock().ok().and_then(|mut resting| resting.take()) {
            // A forked child has the pool without its threads, and must not even tell them to stop.
            Some(workers) if workers.process != process => std::mem::forget(workers),
            Some(workers) if workers.threads == threads => return Ok(workers),
            _ => {}
        }
        let pool =
            rayon::ThreadPoolBuilder::new().num_threads(threads).start_handler(leave_signals_to_r).build().map_err(
                |error| {
                    Error::Size(format!(
                        "Could not start the worker threads ({error}). Lower `options(shigen.threads = )`."
                    ))
                },
            )?;
        Ok(Self { pool, threads, process })
    }

    fn rest(self) {
        if let Ok(mut resting) = RESTING.lock() {
            *resting = Some(self);
        }
    }
}

/// R's handlers of these signals must run on R's thread, also while the pool is at rest.
#[cfg(unix)]
fn leave_signals_to_r(_: usize) {
    // SAFETY: the set is initialised before it is read, and only this thread's mask changes.
    unsafe {
        let mut signals = std::mem::zeroed();
        libc::sigemptyset(&raw mut signals);
        for signal in [libc::SIGINT, libc::SIGCHLD, libc::SIGUSR1, libc::SIGUSR2, libc::SIGWINCH, libc::SIGALRM] {
            libc::sigaddset(&raw mut signals, signal);
        }
        libc::pthread_sigmask(libc::SIG_BLOCK, &raw const signals, std::ptr::null_mut());
    }
}

#[cfg(not(unix))]
fn leave_signals_to_r(_: usize) {}

/// Runs a short `job` that cannot fail on the pool of the last job, if this process has one at rest.
pub fn with_idle_workers(job: impl FnOnce() + Send) -> Option<()> {
    let resting = RESTING.lock().ok()?;
    resting.as_ref().filter(|workers| workers.process == std::process::id()).map(|workers| workers.pool.install(job))
}

enum Message {
    Question(Vec<Vec<f64>>, Sender<Result<Vec<f64>>>),
    Finished,
}

/// Lets a worker call an R function, by way of R's thread.
pub struct Caller(Sender<Message>);

impl Caller {
    /// Calls the R function with a list of double vectors, and returns its double vector.
    pub fn call(&self, arguments: Vec<Vec<f64>>) -> Result<Vec<f64>> {
        let (reply, answer) = channel();
        self.0.send(Message::Question(arguments, reply)).map_err(|_| Error::Interrupted)?;
        answer.recv().map_err(|_| Error::Interrupted)?
    }
}

impl Session {
    pub fn new(threads: usize, progress: Robj) -> Self {
        Self { threads, progress: progress.as_function(), condition: OnceCell::new() }
    }

    pub fn into_condition(self) -> Option<Robj> {
        self.condition.into_inner()
    }

    /// Runs `job` in a pool of the user's size. Waking the pool costs some 0.05 ms, so work that
    /// is short and serial may call the engine directly instead.
    pub fn run<T: Send>(&self, job: impl FnOnce(&Control) -> Result<T> + Send) -> Result<T> {
        self.run_calling(None, |control, _| job(control))
    }

    /// As [`run`](Self::run), for a job that calls back into R. If `callback` raises an error or
    /// returns `NULL`, the job stops.
    pub fn run_calling<T: Send>(
        &self,
        callback: Option<Function>,
        job: impl FnOnce(&Control, &Caller) -> Result<T> + Send,
    ) -> Result<T> {
        let workers = Workers::hire(self.threads)?;
        let control = Control::default();
        let (sender, receiver) = channel();
        let mut outcome = None;
        workers.pool.in_place_scope(|scope| {
            scope.spawn(|_| {
                let caller = Caller(sender);
                outcome = Some(catch_unwind(AssertUnwindSafe(|| job(&control, &caller))));
                // The receiver outlives the scope, so this cannot fail.
                let _ = caller.0.send(Message::Finished);
            });
            let start = Instant::now();
            loop {
                match receiver.recv_timeout(POLL) {
                    Ok(Message::Finished) | Err(RecvTimeoutError::Disconnected) => break,
                    Ok(Message::Question(arguments, reply)) => {
                        drop(reply.send(self.answer(callback.as_ref(), arguments, &control)));
                    }
                    Err(RecvTimeoutError::Timeout) => self.watch(&control, start),
                }
            }
        });
        workers.rest();
        let result = outcome.expect("the scope waits for the job").unwrap_or_else(|panic| resume_unwind(panic));
        // An interrupt that came as the job ended has been consumed, and must still be reported.
        control.check().and(result)
    }

    fn watch(&self, control: &Control, start: Instant) {
        self.attempt(control, r_call::poll);
        if let Some(progress) = self.progress.as_ref().filter(|_| start.elapsed() > QUIET_START) {
            self.attempt(control, || r_call::call(progress, control.progress().into()));
        }
    }

    fn answer(&self, callback: Option<&Function>, arguments: Vec<Vec<f64>>, control: &Control) -> Result<Vec<f64>> {
        let ask = |function| self.attempt(control, || r_call::call(function, List::from_values(arguments).into()));
        callback.and_then(ask).and_then(|value| value.as_real_vector()).ok_or(Error::Interrupted)
    }

    /// Enters R, unless the job is already stopping. An interrupt or an error there stops it.
    fn attempt(&self, control: &Control, enter: impl FnOnce() -> std::result::Result<Robj, Exit>) -> Option<Robj> {
        control.check().ok()?;
        let stop = |exit| {
            if let Exit::Error(condition) = exit {
                self.condition.get_or_init(|| condition);
            }
            control.cancel();
        };
        enter().map_err(stop).ok()
    }
}
