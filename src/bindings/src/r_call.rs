//! Enters R while a job runs, in such a way that no error or interrupt can jump over a Rust frame
//! that owns something. Both functions must be called on R's thread.

use std::ffi::{c_int, c_void};

use extendr_api::prelude::*;
use extendr_ffi::{R_BaseEnv, R_NilValue, SEXP};

#[allow(improper_ctypes, reason = "SEXP is an opaque pointer")]
unsafe extern "C" {
    fn Rf_eval(call: SEXP, environment: SEXP) -> SEXP;
    fn R_CheckUserInterrupt();
    fn R_ToplevelExec(function: extern "C" fn(*mut c_void), data: *mut c_void) -> c_int;
    fn R_withCallingErrorHandler(
        body: extern "C" fn(*mut c_void) -> SEXP,
        data: *mut c_void,
        handler: extern "C" fn(SEXP, *mut c_void) -> SEXP,
        handler_data: *mut c_void,
    ) -> SEXP;
}

/// Why R did not return.
pub enum Exit {
    Interrupt,
    /// With R's condition object, which has not been shown or signalled to the caller.
    Error(Robj),
}

/// Lets R look for Ctrl-C and check the limits of `setTimeLimit()`.
pub fn poll() -> std::result::Result<Robj, Exit> {
    enter(None)
}

pub fn call(function: &Function, argument: Robj) -> std::result::Result<Robj, Exit> {
    enter(Some(Language::from_values([function.as_robj().clone(), argument]).into()))
}

struct Visit {
    /// What to evaluate, or nothing for a poll.
    call: Option<Robj>,
    /// The call that jumps back to `R_ToplevelExec` without a message.
    leave: Robj,
    outcome: std::result::Result<Robj, Exit>,
}

fn enter(call: Option<Robj>) -> std::result::Result<Robj, Exit> {
    // SAFETY, for all three: `data` points to the `Visit` below, which outlives them, and none owns
    // anything while R runs.
    extern "C" fn body(data: *mut c_void) -> SEXP {
        unsafe {
            match &(*data.cast::<Visit>()).call {
                Some(call) => Rf_eval(call.get(), R_BaseEnv),
                None => {
                    R_CheckUserInterrupt();
                    R_NilValue
                }
            }
        }
    }
    extern "C" fn on_error(condition: SEXP, data: *mut c_void) -> SEXP {
        let visit = data.cast::<Visit>();
        unsafe {
            (*visit).outcome = Err(Exit::Error(Robj::from_sexp(condition)));
            Rf_eval((*visit).leave.get(), R_BaseEnv)
        }
    }
    extern "C" fn at_top_level(data: *mut c_void) {
        unsafe {
            let value = R_withCallingErrorHandler(body, data, on_error, data);
            (*data.cast::<Visit>()).outcome = Ok(Robj::from_sexp(value));
        }
    }
    let mut visit = Visit { call, leave: lang!("invokeRestart", "abort"), outcome: Err(Exit::Interrupt) };
    // SAFETY: every long jump out of `at_top_level` ends here.
    unsafe { R_ToplevelExec(at_top_level, (&raw mut visit).cast()) };
    visit.outcome
}
