# Starting values and phases of an `inp` list.

# The fixed effects, in the order of the engine's parameter vector.
spm_parameter_names <- c("logm", "logK", "logq", "logqf", "logn", "logsdb", "logsdf", "logsdi", "logsde", "logsdc")

parameter_counts <- function(inp) c(inp$noms, 1L, inp$nq, 1L, 1L, 1L, 1L, inp$nsdi, 1L, 1L)

with_starts <- function(inp, checked) {
  inp$phases <- complete_phases(inp)
  known <- c(spm_parameter_names, "logr", "logF", "logB", "logbkfrac", "logalpha", "logbeta")
  given <- check_named_list(inp[["ini"]], "ini", known, "a starting value in `ini`")
  start <- function(name, default, size = 1) {
    if (is.null(given[[name]])) return(rep_len(default, size))
    recycle_numbers(given[[name]], paste0("ini$", name), size, checked, min = -100, max = 100)
  }
  ini <- list(logn = start("logn", log(2)), logK = start("logK", log(4 * max(inp$obsC))))
  if (ini$logn == 0) abort_input("`ini$logn` must not be 0. For the Fox model use a value near it, such as log(1.001).")
  log_r_over_m <- ini$logn / -expm1(-ini$logn) - ini$logK
  # A checked list reports the r that its m implies; one that differs from that is the user's.
  from_r <- !is.null(given$logr) &&
    (is.null(given$logm) || holds_r(inp) || checked && !identical(given$logr, attr(inp$ini, "implied") %||% given$logr))
  if (holds_r(inp) && !from_r) abort_input("`phases$logr = -1` holds r at its start, so `ini$logr` is needed.")
  if (from_r) ini$logr <- start("logr", NA, inp$noms)
  ini$logm <- if (from_r) ini$logr - log_r_over_m else start("logm", log(guess_msy(inp)), inp$noms)
  if (!from_r) ini$logr <- ini$logm + log_r_over_m
  ini$logq <- start("logq", log(max(unlist(inp$obsI[lengths(inp$obsI) > 0][1]), 0)) - ini$logK, inp$nq)
  ini$logqf <- start("logqf", ini$logr[1] - if (inp$nobsE) log(max(inp$obsE)) else 0)
  for (name in c("logsdb", "logsdf", "logsde")) ini[[name]] <- start(name, log(0.2))
  ini$logsdi <- start("logsdi", ini$logsdb + start("logalpha", log(0.2) - ini$logsdb, inp$nsdi), inp$nsdi)
  ini$logsdc <- start("logsdc", ini$logsdf + start("logbeta", log(0.2) - ini$logsdf))
  ini$logF <- start("logF", log(0.2) + ini$logr[1], inp$ns)
  ini$logB <- start("logB", ini$logK + start("logbkfrac", log(0.5)), inp$ns)
  inp$ini <- structure(ini, implied = ini$logr)
  inp
}

holds_r <- function(inp) isTRUE(inp$phases[["logr"]] < 0)

complete_phases <- function(inp) {
  known <- c(spm_parameter_names, "logr", "logF", "logB")
  phases <- check_named_list(inp[["phases"]], "phases", known, "a parameter in `phases`")
  for (name in names(phases)) {
    phase <- check_number(phases[[name]], paste0("phases$", name), min = -1, max = 100, whole = TRUE)
    if (phase == 0) abort_input("`phases$", name, "` must be -1, to hold it, or a phase from 1 on.")
    if (phase != 1 && name %in% c("logF", "logB") || phase > 1 && name == "logr") {
      abort("unsupported", "shigen does not offer `phases$", name, " = ", phase, "`. Leave it out.")
    }
  }
  if (isTRUE(phases[["logr"]] < 0) && isTRUE(phases[["logm"]] < 0)) {
    abort_input("`phases` holds both `logr` and `logm`. Hold one of them, with `logK` and `logn` if need be.")
  }
  phases
}

# Each catch beside the first index of the same `year`, with effort as their ratio.
catch_index_pairs <- function(inp, year = round) {
  rows <- match(year(inp$timeC), year(inp$timeI[[1]]))
  paired <- !is.na(rows)
  index <- inp$obsI[[1]][rows[paired]]
  list(year = inp$timeC[paired], catch = inp$obsC[paired], index = index, effort = inp$obsC[paired] / index)
}

# Schaefer's equilibrium method: the straight line of the index on effort, and the MSY that it implies.
equilibrium_line <- function(pairs) {
  x <- pairs$effort - sum(pairs$effort) / length(pairs$effort)
  y <- pairs$index - sum(pairs$index) / length(pairs$index)
  slope <- sum(x * y) / sum(x^2)
  intercept <- (sum(pairs$index) - slope * sum(pairs$effort)) / length(x)
  list(intercept = intercept, slope = slope, msy = -intercept^2 / (4 * slope), emsy = -intercept / (2 * slope),
       r_squared = slope * sum(x * y) / sum(y^2))
}

guess_msy <- function(inp) {
  line <- if (inp$nindex) equilibrium_line(catch_index_pairs(inp))
  if (isTRUE(is.finite(line$msy) && line$msy > 0 && line$r_squared >= 0.3)) line$msy else sum(inp$obsC) / inp$nobsC
}
