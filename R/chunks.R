# Replicates in chunks: on the workers of a `future` plan, and saved to a folder as they finish.

# Calls `worker(replicates, settings)` on runs of consecutive numbers from 1 to `count`, and returns the
# list of its results in order. What `worker` gives for a replicate must depend on its number and on
# `settings` alone. It must be a function of this package, so that only `settings` travel to a cluster.
# `name` tells the checkpoints of different workers apart.
run_chunks <- function(count, worker, settings, name, checkpoint = NULL, size = 100) {
  if (is.null(checkpoint) && !has_future_plan()) return(list(worker(seq_len(count), settings)))
  size <- check_count(getOption("shigen.chunk_size", size), "options(shigen.chunk_size)")
  chunks <- lapply(seq(1L, count, by = size), function(first) first:min(count, first + size - 1))
  store <- if (!is.null(checkpoint)) checkpoint_store(checkpoint, name, settings)
  results <- if (is.null(store)) vector("list", length(chunks)) else read_checkpoints(store, chunks)
  waiting <- which(vapply(results, is.null, TRUE))
  bar <- if (isTRUE(getOption("shigen.progress", interactive()))) progress_bar("Chunks of replicates")
  if (!is.null(bar)) on.exit(bar$close())
  finish <- function(i, result) {
    if (!is.null(store)) write_checkpoint(store, chunks[[i]], result)
    results[[i]] <<- result
    if (!is.null(bar) && !bar$update(mean(lengths(results) > 0))) signal_interrupt()
  }
  if (has_future_plan()) {
    run_on_futures(waiting, chunks, worker, settings, finish)
  } else {
    for (i in waiting) finish(i, run_chunk(worker, chunks[[i]], settings, getOption("shigen.threads")))
  }
  results
}

# No plan can have been set unless the package is loaded.
has_future_plan <- function() isNamespaceLoaded("future") && !inherits(future::plan(), "sequential")

shigen_version <- function() unname(getNamespaceVersion("shigen"))

run_chunk <- function(worker, replicates, settings, threads, version = shigen_version()) {
  if (version != shigen_version()) {
    abort("unsupported", "A worker has shigen ", shigen_version(), ", and this session ", version,
          ". Install one version on all.")
  }
  saved <- options(shigen.threads = threads, shigen.progress = FALSE)
  on.exit(options(saved))
  worker(replicates, settings)
}

# Keeps every worker busy, and hands each result to `finish` as soon as it is there. After an error
# the running chunks are still collected, so that their work is saved and the workers are left free.
run_on_futures <- function(waiting, chunks, worker, settings, finish) {
  # A worker uses the cores that its scheduler gave it, so that several on one machine do not compete.
  job <- quote(run_chunk(worker, replicates, settings, threads %||% future::availableCores(), version))
  globals <- list(run_chunk = run_chunk, `%||%` = `%||%`, worker = worker, settings = settings,
                  threads = getOption("shigen.threads"), version = shigen_version())
  running <- list()
  failure <- NULL
  while (length(waiting) || length(running)) {
    if (length(waiting) && length(running) < future::nbrOfWorkers()) {
      running[[as.character(waiting[1])]] <- future::future(
        job, substitute = FALSE, envir = baseenv(), globals = c(globals, list(replicates = chunks[[waiting[1]]])),
        packages = "shigen", seed = NULL
      )
      waiting <- waiting[-1]
      next
    }
    done <- names(running)[vapply(running, future::resolved, TRUE)]
    for (i in done) {
      tryCatch(finish(as.integer(i), future::value(running[[i]])), error = function(e) failure <<- failure %||% e)
    }
    if (!is.null(failure)) waiting <- NULL
    running[done] <- NULL
    if (!length(done)) Sys.sleep(0.02)
  }
  if (!is.null(failure)) stop(failure)
}
