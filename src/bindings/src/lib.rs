//! The bridge between R and the engine: conversions, errors, interrupts and progress. No numerics.
//!
//! R calls one function, [`call_engine`], with the name of a job and a named list. Every failure
//! comes back as a value, because extendr would read an error's text as a printf format.

mod abc;
mod args;
mod arrays;
mod compact;
mod delay_difference;
mod output;
mod per_recruit;
mod production;
mod projection;
mod r_call;
mod recruitment;
mod rules;
mod session;
mod vpa;

use std::panic::{AssertUnwindSafe, catch_unwind};

use extendr_api::prelude::*;
use shigen_engine::{Error, Result};

use args::Args;
use session::Session;

/// What R can ask for. The name of a job is `<subject>.<job>`.
type Job = fn(&Args, &Session) -> Result<Robj>;

fn find(name: &str) -> Option<Job> {
    let (subject, job) = name.split_once('.')?;
    match subject {
        "arrays" => arrays::find(job),
        "rules" => rules::find(job),
        "vpa" => vpa::find(job),
        "recruitment" => recruitment::find(job),
        "per_recruit" => per_recruit::find(job),
        "projection" => projection::find(job),
        "abc" => abc::find(job),
        "production" => production::find(job),
        "delay_difference" => delay_difference::find(job),
        _ => None,
    }
}

/// Returns `list(value = )`, or on failure `list(kind = , message = )`. An error that R raised
/// during the job, such as that of its time limit, comes back as `list(condition = )`.
#[extendr]
fn call_engine(name: &str, args: List, threads: i32, progress: Robj) -> List {
    let session = Session::new(threads.max(0) as usize, progress);
    let outcome = catch_unwind(AssertUnwindSafe(|| {
        let job = find(name).ok_or_else(|| Error::Internal(format!("no job is named `{name}`")))?;
        job(&Args::new(&args), &session)
    }));
    if let Some(condition) = session.into_condition() {
        return list!(condition = condition);
    }
    match outcome.unwrap_or_else(|panic| Err(Error::Internal(panic_text(panic.as_ref())))) {
        Ok(value) => list!(value = value),
        Err(error) => list!(kind = error.kind(), message = error.to_string()),
    }
}

fn panic_text(panic: &(dyn std::any::Any + Send)) -> String {
    let text = panic.downcast_ref::<String>().map(String::as_str);
    text.or(panic.downcast_ref::<&str>().copied()).unwrap_or("unknown panic").to_owned()
}

extendr_module! {
    mod shigen;
    fn call_engine;
}
