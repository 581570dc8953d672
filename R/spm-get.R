#' Read estimates from a fitted production model
#'
#' `get.par()` gives a parameter, a state or a derived quantity with its normal interval.
#' `list.quantities()` names what there is, and `get.cov()` gives covariances between any two.
#' `get.AIC()` is twice the objective plus twice the number of parameters, and `calc.bmsyk()` is
#' Bmsy/K. `calc.om()` gives the orders of magnitude that the intervals of B/Bmsy and F/Fmsy span
#' at the last observation.
#'
#' | Names | Meaning |
#' | --- | --- |
#' | `logB`, `logF`, `logBBmsy`, `logFFmsy` | along the grid; biomass in the unit of the catch, F a year |
#' | `Bmsy`, `Fmsy`, `MSY`, also with `log` | as `msytype` says; with `d` or `s` after, deterministic or stochastic |
#' | `r`, `rc`, `rold`, also with `log` | the growth rate; twice Fmsy; the slope at zero biomass |
#' | `logBl`, `logFl`, `logBlBmsy`, ... | at the last observation; `m` for `l`, at `maninterval`; `p`, at `maneval` |
#' | `logCpred`, `logIpred`, `logEpred` | fitted catches, indices and efforts |
#' | `Cp`, `logCp`, `logIp` | the catch of `maninterval`; each index at `maneval` |
#'
#' Stochastic reference points equal the deterministic ones unless the estimate of n is above 1.
#'
#' @param parname,parname1,parname2 The name of a quantity.
#' @param rep A result of [fit.spict()].
#' @param exp Whether to exponentiate the estimate and its limits.
#' @param random,fixed Only the defaults are offered; the name decides.
#' @param CI The coverage of the interval.
#' @param cor Whether to give correlations.
#' @return `get.par()` returns a matrix with the columns `ll`, `est`, `ul`, `sd` and `cv`. With
#'   `exp = TRUE`, `sd` stays on the log scale and `cv` is that of the lognormal. A held parameter
#'   has no `sd`. `get.cov()` returns the matrix of the elements of both quantities.
#' @inherit check.inp references
#' @examples
#' fit <- fit.spict(flathead_input())
#' tail(get.par("logB", fit, exp = TRUE, CI = 0.9))
#' get.cov(fit, "logK", "logr", cor = TRUE)
#' @export
get.par <- function(parname, rep, exp = FALSE, random = FALSE, fixed = FALSE, CI = 0.95) {
  check_given("parname")
  if (!missing(random) || !missing(fixed)) refuse_arguments(c("random", "fixed"))
  check_spm_estimates(rep)
  found <- find_quantity(rep, check_string(parname, "parname"))
  spread <- stats::qnorm((1 + check_level(CI)) / 2) * if (found$held) 0 else found$sd
  limits <- cbind(ll = found$value - spread, est = found$value, ul = found$value + spread)
  table <- if (check_flag(exp, "exp")) {
    cbind(base::exp(limits), sd = found$sd, cv = sqrt(expm1(found$sd^2)))
  } else {
    cbind(limits, sd = found$sd, cv = found$sd / found$value)
  }
  along_grid <- parname %in% c(spm_state_priors, "logFs", "logFnotS", "logFFmsynotS")
  if (along_grid) check_edits(rep$inp, "rep$inp", "fit.spict", c(time = nrow(table)))
  rownames(table) <- if (along_grid) number_text(rep$inp$time) else rep_len(parname, nrow(table))
  table
}

# spict's second names for the same numbers.
spm_aliases <- c(logq2 = "logq", Bmsy2 = "Bmsy", logFlFmsynotS = "logFlFmsy", logFmFmsynotS = "logFmFmsy",
                 logFpFmsynotS = "logFpFmsy")

# `positions` count along the free parameters, the states and the derived quantities.
find_quantity <- function(fit, name) {
  if (name %in% names(spm_aliases)) name <- spm_aliases[[name]]
  values <- c(fit$par.fixed, fit$par.random, fit$value)
  positions <- which(names(values) == name)
  all_values <- fit$pl[[name]] %||% values[positions]
  if (!length(all_values)) check_known_names(name, list.quantities(fit), "a quantity of this fit")
  variance <- c(diag(fit$cov.fixed), fit$diag.cov.random, fit$sd^2)[positions]
  sd <- rep(NA_real_, length(all_values))
  estimated <- if (length(positions) < length(sd)) all_values %in% values[positions] else TRUE
  sd[estimated] <- sqrt(variance)
  list(value = unname(all_values), sd = sd, held = !length(positions), positions = positions)
}

quantity_covariance <- function(fit, positions) {
  check_spm_fit(fit, converged = TRUE)
  check_memory(3 * length(positions)^2, "This covariance matrix", "Ask `get.cov()` for a part of it.")
  values <- engine("production.covariance", c(spm_estimates(fit), list(positions = positions - 1L)))
  matrix(values, length(positions))
}

#' @rdname get.par
#' @export
list.quantities <- function(rep) {
  check_spm_estimates(rep)
  sort(unique(c(names(rep$value), names(rep$pl)[lengths(rep$pl) > 0])))
}

#' @rdname get.par
#' @export
get.cov <- function(rep, parname1, parname2, cor = FALSE) {
  check_given(c("parname1", "parname2"))
  check_spm_fit(rep)
  positions <- lapply(c(check_string(parname1, "parname1"), check_string(parname2, "parname2")), function(name) {
    found <- find_quantity(rep, name)
    if (found$held) abort_input("`", name, "` is held in this fit, so it has no covariance.")
    found$positions
  })
  covariance <- quantity_covariance(rep, unlist(positions))
  if (check_flag(cor, "cor")) stats::cov2cor(covariance) else covariance
}

#' @rdname get.par
#' @export
get.AIC <- function(rep) 2 * check_spm_fit(rep)$opt$objective + 2 * length(rep$opt$par)

#' @rdname get.par
#' @export
calc.bmsyk <- function(rep) check_spm_fit(rep)$value[["BmsyB0"]]

#' @rdname get.par
#' @export
calc.om <- function(rep, CI = 0.95) {
  limits <- rbind(get.par("logBlBmsy", rep, TRUE, CI = CI), get.par("logFlFmsy", rep, TRUE, CI = CI))[, 1:3]
  orders <- floor(log10(limits[, 3])) - floor(log10(limits[, 1]))
  table <- round(cbind(limits, limits[, 3] - limits[, 1], orders), 2)
  dimnames(table) <- list(c("B/Bmsy", "F/Fmsy"), c("lower", "est", "upper", "CI range", "order magnitude"))
  table
}

spm_series_names <- c(B = "logB", F = "logF", BBmsy = "logBBmsy", FFmsy = "logFFmsy")

# B, F and their ratios on the natural scale, in long form.
spm_series <- function(fit, level = 0.95, quantities = names(spm_series_names), points = seq_len(fit$inp$ns)) {
  stack_frames(lapply(quantities, function(quantity) {
    values <- unname(get.par(spm_series_names[[quantity]], fit, exp = TRUE, CI = level)[points, , drop = FALSE])
    list(quantity = rep(quantity, length(points)), time = fit$inp$time[points], estimate = values[, 2],
         lower = values[, 1], upper = values[, 3])
  }))
}

#' @export
as.data.frame.spictcls <- function(x, row.names = NULL, optional = FALSE, ..., CI = 0.95) {
  if (is_spm_fit(x)) spm_series(check_saved_fit(x), CI) else spm_observations(current_inp(x))
}
