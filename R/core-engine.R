# The one door to the Rust engine.

# Runs `job` ("<subject>.<job>") on a named list and returns its value, or raises its failure as a
# classed condition. `activity` names the progress bar of work that may take long.
engine <- function(job, args, activity = NULL) {
  bar <- if (!is.null(activity) && isTRUE(getOption("shigen.progress", interactive()))) progress_bar(activity)
  if (!is.null(bar)) {
    on.exit(bar$close())
  }
  outcome <- .Call(wrap__call_engine, job, args, thread_count(), bar$update)
  if (!is.null(outcome$condition)) {
    stop(outcome$condition)
  }
  if (is.null(outcome$kind)) {
    return(outcome$value)
  }
  switch(
    outcome$kind,
    interrupt = signal_interrupt(),
    internal = abort("internal", "This is a fault in shigen; please report it with your script: ", outcome$message),
    abort(outcome$kind, outcome$message)
  )
}

# Zero lets the engine use every core.
thread_count <- function() {
  threads <- getOption("shigen.threads")
  if (is.null(threads)) 0L else check_count(threads, "options(shigen.threads)", max = 1024)
}

# The engine's check consumed the interrupt, so it is signalled again as R itself would.
signal_interrupt <- function() {
  signalCondition(structure(class = c("interrupt", "condition"), list()))
  invokeRestart("abort")
}

# The engine calls `update` only after a second of work.
progress_bar <- function(activity) {
  id <- NULL
  owner <- environment()
  update <- function(share) {
    if (is.null(id)) {
      id <<- cli::cli_progress_bar(activity, total = 1000, .auto_close = FALSE, .envir = owner)
    }
    cli::cli_progress_update(id = id, set = min(999, round(1000 * share)), force = TRUE, .envir = owner)
  }
  list(update = update, close = function() if (!is.null(id)) cli::cli_progress_done(id = id))
}
