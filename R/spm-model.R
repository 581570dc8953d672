# A checked `inp` list and a fit, in the form that the engine takes. Positions count from 0 there.

spm_model <- function(inp) {
  observed <- seq_len(inp$nobsC)
  priors <- prior_terms(inp)
  priors$which <- priors$which - 1L
  list(
    step = inp$dteuler, regimes = as.integer(inp$MSYregime) - 1L, regime_count = inp$noms, q_count = inp$nq,
    sdi_count = inp$nsdi, stochastic = inp$msytype == "s", holds_r = holds_r(inp), priors = priors,
    # Log F must stay finite when fishing stops.
    change_point = inp$ic[length(inp$ic)] - 1L, change_factor = max(inp$ffac, 1e-8),
    last_observed = inp$indlastobs - 1L, evaluation = inp$dtprediind - 1L,
    predicted_catches = list(start = inp$ic - 1L, length = inp$nc),
    observations = list(
      series = rep(seq_len(inp$nindex + 2L) - 1L, c(inp$nobsC, inp$nobsE, inp$nobsI)),
      start = c(inp$ic[observed], inp$ie, unlist(inp$ii, use.names = FALSE)) - 1L,
      length = c(inp$nc[observed], inp$ne, rep(1L, sum(inp$nobsI))),
      value = c(inp$obsC, inp$obsE, unlist(inp$obsI, use.names = FALSE)),
      sd_factor = c(inp$stdevfacC, inp$stdevfacE, unlist(inp$stdevfacI, use.names = FALSE)),
      used = c(rep(1, inp$nobsC + inp$nobsE), inp$iuse), q = inp$mapq - 1L, sd = inp$mapsdi - 1L
    )
  )
}

# The engine's parameter vector from a list such as `ini`. It has r in place of m if r is held.
parameter_vector <- function(values, inp) {
  unlist(values[c(if (holds_r(inp)) "logr" else "logm", spm_parameter_names[-1])], use.names = FALSE)
}

# The phase of each element of that vector, named; 0 holds it. What no datum or prior touches is held.
parameter_phases <- function(inp) {
  name <- rep(spm_parameter_names, parameter_counts(inp))
  phases <- rep(1, length(name))
  for (given in names(inp$phases)) phases[name == given] <- max(inp$phases[[given]], 0)
  if (holds_r(inp)) phases[name == "logm"] <- 0
  if (!inp$nobsE) phases[name %in% c("logqf", "logsde")] <- 0
  if (!inp$nindex) phases[name == "logsdi"] <- 0
  if (!all(inp$iuse) || !all(inp$nobsI > 0)) {
    fitted <- rep(seq_len(inp$nindex), inp$nobsI)[inp$iuse]
    priors <- prior_terms(inp)
    touched <- function(map, names) c(map[fitted], priors$which[priors$name %in% names])
    phases[name == "logq"][-touched(inp$mapq, "logq")] <- 0
    phases[name == "logsdi"][-touched(inp$mapsdi, c("logsdi", "logalpha"))] <- 0
  }
  names(phases) <- name
  phases
}

spm_estimates <- function(fit) {
  inp <- unclass(fit$inp)
  list(
    model = spm_model(inp), parameters = parameter_vector(fit$pl, inp), logF = fit$pl$logF, logB = fit$pl$logB,
    free = which(parameter_phases(inp) > 0) - 1L, covariance = as.double(fit$cov.fixed)
  )
}

is_spm_fit <- function(x) !missing(x) && inherits(x, "spictcls") && !is.null(.subset2(x, "opt"))

check_spm_fit <- function(fit, name = "rep", converged = FALSE) {
  if (missing(fit)) abort_input("`", name, "` is missing. Give a result of `fit.spict()`.")
  if (!is_spm_fit(fit)) abort_input("`", name, "` must be a result of `fit.spict()`, not ", describe(fit), ".")
  if (is.null(attr(fit, "shigen"))) {
    abort_input("`", name, "` was fitted by spict. Refit it with `fit.spict(", name, "$inp)`.")
  }
  check_spm_fields(fit, name)
  if (converged && fit$opt$convergence != 0) abort("numeric", "`", name, "` did not converge. ", fit$problems[1])
  fit
}

# A saved fit may have a grid that begins at an early index, and so misses the start of every year of catch.
check_catch_on_grid <- function(inp) {
  if (abs(inp$time[inp$ic[1]] - inp$timeC[1]) > time_tolerance) {
    abort_input("The time grid of this saved fit misses the start of the first catch, so its years would be ",
                "misdated. Refit it with `fit.spict(fit$inp)`.")
  }
}

# The checked input of a fit, or of an `inp` list.
spm_inp_of <- function(x) if (is_spm_fit(x)) check_spm_fit(x)$inp else check.inp(x, verbose = FALSE)

# Checks an edited copy of a checked list again, without repeating its warnings.
recheck_inp <- function(inp) {
  suppressWarnings(complete_inp(structure(inp, class = "spictcls"), peel = TRUE), classes = "shigen_warning_data")
}

# One or more of `choices`, named by themselves.
check_quantities <- function(x, name, choices) {
  if (!length(x)) check_choice(x, name, choices)
  stats::setNames(nm = unique(vapply(x, check_choice, "", name, choices)))
}

check_level <- function(level, name = "CI") {
  level <- check_number(level, name, min = 0, max = 1, above = TRUE)
  if (level == 1) abort_input("`", name, "` must be below 1, such as 0.95.")
  level
}

# A named list of fits, from that or from one fit. Fits without a name are numbered.
spm_fits <- function(fits, converged = FALSE) {
  check_given("fits")
  if (is_spm_fit(fits)) fits <- list(fits)
  if (!is.list(fits) || is.data.frame(fits) || inherits(fits, "spictcls") || !length(fits)) {
    abort_input("`fits` must be a result of `fit.spict()` or a list of them, not ", describe(fits), ".")
  }
  names <- names(fits) %||% character(length(fits))
  unnamed <- is.na(names) | !nzchar(names)
  names[unnamed] <- paste0("model", which(unnamed))
  if (anyDuplicated(names)) abort_input("`fits` has the name ", quoted(names[anyDuplicated(names)]), " twice.")
  stats::setNames(Map(check_spm_fit, unclass(fits), paste0("fits$", names), converged), names)
}

# Stacks the columns that `rows` gives for each fit, after a column `model` with its name.
by_model <- function(fits, rows, ...) {
  stack_frames(Map(function(fit, name) {
    columns <- rows(fit, ...)
    c(list(model = rep(name, length(columns[[1]]))), columns)
  }, fits, names(fits)))
}

# A data frame of these columns that has a plot of its own.
new_spm_table <- function(columns, class, seed = NULL) {
  new_result(new_frame(lapply(columns, unname)), c(class, "data.frame"), seed)
}
