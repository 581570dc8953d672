#' Refit a production model from random starts
#'
#' Each trial moves every estimated parameter's start by up to a factor of ten either way, with R's
#' random numbers, and refits from there alone. All trials that converge should reach one optimum.
#'
#' @param input An `inp` list, or a result of [fit.spict()].
#' @param ntrials The number of random starts.
#' @param verbose Whether to tell how the trials ended.
#' @param numdigits Decimals to round the tables to.
#' @param rep A result of `check.ini()`.
#' @return `input`, checked, with `$check.ini`, which `sumspict.ini()` returns: `inimat` (log starts)
#'   and `resmat` (natural estimates, `NA` for a failed trial), each with the given start as its first row
#'   and the Euclidean distance from that row as its first column; `propchng`, the relative change of each
#'   log start; and `objective`, unrounded.
#' @inherit check.inp references
#' @examples
#' set.seed(1)
#' sumspict.ini(check.ini(flathead_input(), ntrials = 5))$resmat
#' @export
check.ini <- function(input, ntrials = 10, verbose = TRUE, numdigits = 2) {
  inp <- spm_inp_of(input)
  ntrials <- check_count(ntrials, "ntrials", max = 10000)
  numdigits <- check_count(numdigits, "numdigits", min = 0, max = 100)
  verbose <- check_flag(verbose, "verbose")
  trials <- start_trials(unclass(inp), ntrials)
  rows <- c("Basevec", paste("Trial", seq_len(ntrials)))
  with_distance <- function(values) {
    distance <- sqrt(rowSums(sweep(values, 2, values[1, ])^2))
    round(`rownames<-`(cbind(Distance = distance, values), rows), numdigits)
  }
  change <- sweep(trials$starts[-1, , drop = FALSE], 2, trials$starts[1, ], `/`) - 1
  result <- if (is_spm_fit(input)) input else inp
  result$check.ini <- list(
    propchng = round(`rownames<-`(change, rows[-1]), numdigits), inimat = with_distance(trials$starts),
    resmat = with_distance(trials$estimates), objective = stats::setNames(trials$objective, rows)
  )
  if (verbose) {
    count <- count_optima(trials$objective)
    inform("starts", "Of ", ntrials, " starts, ", count$best, " reached the best optimum, ", count$other,
           " another, and ",
           count$failed, " did not converge.")
  }
  result
}

# Matrices of the log starts and the natural estimates, and the objectives. The first is the given start.
start_trials <- function(inp, count) {
  inp[c("do.sd.report", "getJointPrecision")] <- FALSE
  phases <- parameter_phases(inp)
  order <- c("logn", "logK", "logm", "logq", "logqf", "logsdb", "logsdf", "logsdi", "logsdc", "logsde")
  moved <- inp$ini[intersect(order, names(phases)[phases > 0])]
  base <- unlist(moved)
  starts <- rbind(base, matrix(base + stats::runif(count * length(base), -log(10), log(10)), count, byrow = TRUE))
  fits <- lapply(seq_len(count + 1), function(trial) {
    inp$ini[names(moved)] <- utils::relist(unname(starts[trial, ]), moved)
    fit <- fit_checked(inp, fall_back = trial == 1)
    c(fit$opt$objective, exp(fit$opt$par)) + if (fit$opt$convergence == 0) 0 else NA
  })
  results <- do.call(rbind, fits)
  colnames(results) <- sub("^log", "", colnames(results))
  list(starts = starts, estimates = results[, -1, drop = FALSE], objective = unname(results[, 1]))
}

# How many trials reached the best optimum, another one, or none. The first objective is the given start's.
count_optima <- function(objective) {
  above <- objective[-1] - min(objective, Inf, na.rm = TRUE)
  list(best = sum(above < 0.01, na.rm = TRUE), other = sum(above >= 0.01, na.rm = TRUE), failed = sum(is.na(above)))
}

#' @rdname check.ini
#' @export
sumspict.ini <- function(rep, numdigits = 2) {
  check_given("rep")
  tables <- if (inherits(rep, "spictcls")) rep[["check.ini"]]
  if (is.null(tables)) abort_input("`rep` must be a result of `check.ini()`.")
  check_edits(tables, "rep$check.ini", "check.ini", sized(names(tables), NA), na = TRUE)
  lapply(tables, round, check_count(numdigits, "numdigits", min = 0, max = 100))
}
