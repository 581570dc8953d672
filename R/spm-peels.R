#' Retrospective analysis of a production model
#'
#' `retro()` refits the model without its last year, its last two, and so on. `mohns_rho()` averages
#' each run by calendar year, and gives the mean over the converged peels of peel / full - 1 in the
#' peel's last year.
#'
#' At one step a year, a run's last estimated year is the one after its last catch, so spict's figure
#' (`at = "last_estimate"`) judges a forecast. FRA's reports publish `at = "last_catch"`, which follows the
#' years of the catches where those are not calendar years. A peel without stochastic reference points is left out
#' of the ratios' rho, with a warning.
#'
#' As in spict, peel `k` keeps what lies `k` years or more before the grid point of the last observation. So at one
#' step a year, a mid-year index loses one value more than `k`, and an index that runs past the catches spares one
#' catch. A message tells of either. With `consistent = TRUE` every series loses `k` years, so that a peel has the
#' data that the assessment had `k` years before.
#'
#' @param rep A converged result of [fit.spict()]; for `mohns_rho()`, a result of `retro()`.
#' @param nretroyear The number of peels.
#' @param reduce_output_size,mc.cores For scripts written for spict. Every peel is a whole fit, and
#'   takes milliseconds on one core.
#' @param consistent Whether all series lose the same number of years.
#' @param what Any of `"FFmsy"`, `"BBmsy"`, `"F"` and `"B"`.
#' @param annualfunc The function that makes one value of a year's steps.
#' @param at The year in which each peel is judged.
#' @param ... Must be empty.
#' @return `retro()` returns `rep` with `$retro`: the full fit, then the peels. `mohns_rho()` returns
#'   a named vector.
#' @inherit diagnostics references
#' @examples
#' fit <- retro(fit.spict(flathead_input()))
#' mohns_rho(fit, at = "last_catch")
#' plotspict.retro(fit)
#' @export
retro.spictcls <- function(rep, nretroyear = 5, reduce_output_size = TRUE, mc.cores = 1, ..., consistent = FALSE) {
  check_dots_empty(...)
  check_flag(reduce_output_size, "reduce_output_size")
  check_count(mc.cores, "mc.cores")
  inp <- unclass(check_spm_fit(rep, converged = TRUE)$inp)
  years <- seq_len(check_count(nretroyear, "nretroyear", max = 1000))
  kept <- lapply(years, retro_observations, inp, check_flag(consistent, "consistent"))
  peels <- lapply(kept, function(keep) peel_inp(inp, keep$catches, keep$efforts, keep$indices, "nretroyear"))
  if (!consistent && !identical(kept[[1]], retro_observations(1, inp, TRUE))) {
    inform("peels", "As in spict, the peels do not take the same number of years off every series, since these end ",
           "at different times. `consistent = TRUE` does.")
  }
  rep$retro <- stats::setNames(fit_spm_peels(rep, peels), c("Baseline", paste("-", years)))
  rep
}

# Which catches, efforts and index values the peel of `years` keeps.
retro_observations <- function(years, inp, consistent) {
  if (!consistent) {
    cut <- inp$time[inp$indlastobs] - years + time_tolerance
    return(list(catches = inp$timeC + inp$dtc - inp$dteuler <= cut, efforts = inp$timeE <= cut,
                indices = lapply(inp$timeI, `<=`, cut)))
  }
  # A series that ended before the catches loses only what lies in the years that they lose.
  within_catch <- inp$timeC[inp$nobsC] + inp$dtc[inp$nobsC] - 2 * time_tolerance
  keep <- function(time) time <= max(time, within_catch) - years + time_tolerance
  list(catches = keep(inp$timeC), efforts = keep(inp$timeE), indices = lapply(inp$timeI, keep))
}

# The input with only the observations that are marked TRUE, on the same grid.
peel_inp <- function(inp, catches, efforts, indices, argument) {
  if (sum(catches) < 5 || !any(efforts, unlist(indices) & inp$iuse)) {
    abort_input("`", argument, "` is too large: a peel would keep ", sum(catches), " catches and ",
                sum(efforts, unlist(indices) & inp$iuse), " index or effort values. It needs 5 and 1.")
  }
  for (name in c("obsC", "timeC", "dtc", "stdevfacC")) inp[[name]] <- inp[[name]][catches]
  for (name in c("obsE", "timeE", "dte", "stdevfacE")) inp[[name]] <- inp[[name]][efforts]
  for (name in c("obsI", "timeI", "stdevfacI")) inp[[name]] <- Map(`[`, inp[[name]], indices)
  inp$iuse <- inp$iuse[unlist(indices)]
  inp$getJointPrecision <- FALSE
  inp
}

# The full fit, less its own diagnostics, and then the fit of each peel.
fit_spm_peels <- function(fit, peels) {
  check_catch_on_grid(fit$inp)
  fits <- lapply(peels, function(peel) fit_checked(recheck_inp(peel)))
  if (!all(converged(fits))) {
    warn("convergence", "Peel ", enumerate(which(!converged(fits))), " did not converge, and is left out of summaries.")
  }
  fit[c("retro", "hindcast", "jointPrecision")] <- NULL
  c(list(fit), fits)
}

converged <- function(fits) vapply(fits, function(fit) fit$opt$convergence == 0, TRUE)

# The full fit and the peels that `field` holds.
spm_runs <- function(fit, field) {
  runs <- check_spm_fit(fit)[[field]] %||% abort_input("`rep` has no peels. Run `", field, "()` on it first.")
  if (!is.list(runs) || length(runs) < 2) abort_edited(paste0("rep$", field), field)
  for (k in seq_along(runs)) check_spm_fit(runs[[k]], paste0("rep$", field, "[[", k, "]]"))
  runs
}

#' @rdname retro.spictcls
#' @export
mohns_rho.spictcls <- function(rep, what = c("FFmsy", "BBmsy"), annualfunc = mean, at = "last_estimate", ...) {
  check_dots_empty(...)
  runs <- spm_runs(rep, "retro")
  what <- check_quantities(what, "what", names(spm_series_names))
  if (!is.function(annualfunc)) abort_input("`annualfunc` must be a function, not ", describe(annualfunc), ".")
  kept <- which(converged(runs[-1]))
  if (!length(kept)) {
    abort("numeric", "No peel converged, so there is no Mohn's rho. Add priors, as `spm_ladder()` does.")
  }
  points <- lapply(runs[kept + 1], function(peel) last_year_points(peel$inp, at))
  errors <- lapply(what, function(quantity) {
    yearly <- function(run, points) {
      values <- exp(find_quantity(run, spm_series_names[[quantity]])$value[points])
      if (anyNA(values)) NA else check_number(annualfunc(values), "annualfunc()")
    }
    peel_error(mapply(yearly, runs[kept + 1], points), mapply(yearly, runs[1], points))
  })
  warn_unjudged_peels(runs[[1]], kept[Reduce(`|`, lapply(errors, is.na))])
  vapply(errors, function(error) if (all(is.na(error))) NA_real_ else mean(error, na.rm = TRUE), 0)
}

has_reference_points <- function(fit) all(is.finite(c(fit$report$Bmsy, fit$report$Fmsy)))

warn_unjudged_peels <- function(full, peels) {
  if (!length(peels)) return(invisible())
  warn("convergence", if (has_reference_points(full)) {
    paste("Peel", enumerate(peels), "has no stochastic reference points, and is left out of Mohn's rho of the ratios.")
  } else {
    "The full fit has no stochastic reference points, so Mohn's rho of the ratios is NA."
  }, " `msytype = \"d\"` gives every run its reference points.")
}

# The grid points of the last fishing year that is wholly caught, or of the last calendar year that is wholly estimated.
last_year_points <- function(inp, at) {
  at <- check_choice(at, "at", c("last_estimate", "last_catch"))
  last <- if (at == "last_catch") inp$ic[inp$nobsC] + inp$nc[inp$nobsC] - 1 else max(inp$indest)
  year <- if (at == "last_catch") function(time) fishing_year(time, inp) else calendar_year
  which(year(inp$time) == year(inp$time[last] + inp$dteuler) - 1)
}

#' Hindcast cross-validation of a production model
#'
#' Each peel leaves out the last years, and predicts each index's value in its own last year without
#' fitting it. `calc.mase()` divides the mean absolute log error of those predictions by that of
#' taking the value before. Under 1, the model predicts better than "no change".
#'
#' @param rep A converged result of [fit.spict()]; for `calc.mase()`, a result of `hindcast()`.
#' @param npeels The number of peels.
#' @param reduce.output.size,mc.cores For scripts written for spict. Every peel is a whole fit, and
#'   takes milliseconds on one core.
#' @param peel.dtc Only the default, peeling by years, is offered.
#' @param verbose Whether to tell of an index that ends too early to be judged.
#' @param ... Must be empty.
#' @return `hindcast()` returns `rep` with `$hindcast`: the full fit, then the peels. `calc.mase()`
#'   returns a data frame of `Index`, `MASE` and `npeels`, the number of converged peels.
#' @inherit spm_ladder references
#' @examples
#' fit <- hindcast(fit.spict(flathead_input()), npeels = 5)
#' calc.mase(fit)
#' plotspict.hindcast(fit)
#' @export
hindcast.spictcls <- function(rep, npeels = 7, reduce.output.size = TRUE, mc.cores = 1, peel.dtc = FALSE, ...) {
  check_dots_empty(...)
  refuse_arguments("peel.dtc")
  check_flag(reduce.output.size, "reduce.output.size")
  check_count(mc.cores, "mc.cores")
  inp <- unclass(check_spm_fit(rep, converged = TRUE)$inp)
  if (!inp$nindex) abort_input("A hindcast predicts indices, and this fit has none.")
  beyond_catch <- max(unlist(inp$timeI)) - max(inp$timeC + inp$dtc)
  first <- if (abs(beyond_catch) < time_tolerance) 0 else 1
  years <- ceiling(inp$timerange[2] - time_tolerance) - first - seq_len(check_count(npeels, "npeels", max = 1000)) + 1
  peels <- lapply(years, hindcast_inp, inp, beyond_catch > time_tolerance)
  rep$hindcast <- fit_spm_peels(rep, peels)
  for (k in seq_along(peels)) rep$hindcast[[k + 1]]$held_out <- attr(peels[[k]], "held_out")
  rep
}

# The peel of `year`. Its attribute `held_out` has the positions of the index values that it predicts.
hindcast_inp <- function(year, inp, past_catch) {
  end <- year + 1 + time_tolerance
  indices <- lapply(inp$timeI, `<`, if (past_catch) end else year + 1 - time_tolerance)
  peel <- peel_inp(inp, inp$timeC + inp$dtc <= end, inp$timeE + inp$dte <= end, indices, "npeels")
  recent <- vapply(peel$timeI, function(time) any(time >= year - time_tolerance), TRUE)
  held_out <- unname(cumsum(lengths(peel$timeI))[recent])
  peel$iuse[held_out] <- FALSE
  if (!any(peel$iuse) && !length(peel$obsE)) abort_input("`npeels` is too large: a peel would fit no index value.")
  structure(peel, held_out = held_out)
}

# A row for each prediction of each converged peel, with the value before it as the naive one.
hindcast_predictions <- function(fit) {
  peels <- spm_runs(fit, "hindcast")[-1]
  rows <- lapply(which(converged(peels)), function(k) {
    inp <- peels[[k]]$inp
    index <- rep(seq_len(inp$nindex), inp$nobsI)
    values <- unlist(inp$obsI, use.names = FALSE)
    held <- peels[[k]]$held_out
    if (!is.numeric(held) || !all(held %in% seq_along(values))) abort_edited("rep$hindcast", "hindcast")
    held <- held[duplicated(index)[held]]
    list(peel = rep(k, length(held)), index = index[held], time = unlist(inp$timeI, use.names = FALSE)[held],
         observed = values[held], predicted = exp(find_quantity(peels[[k]], "logIpred")$value[held]),
         naive = values[held - 1])
  })
  if (!length(rows)) {
    abort("numeric", "No peel converged, so nothing was predicted. Add priors, as `spm_ladder()` does.")
  }
  stack_frames(rows)
}

#' @rdname hindcast.spictcls
#' @export
calc.mase <- function(rep, verbose = TRUE) {
  rows <- hindcast_predictions(rep)
  judged <- sort(unique(rows$index))
  if (check_flag(verbose, "verbose") && length(judged) < rep$inp$nindex) {
    inform("data", "Index ", enumerate(setdiff(seq_len(rep$inp$nindex), judged)), " ends before the peeled years, ",
           "so it has no MASE.")
  }
  error <- function(guess) as.double(tapply(abs(log(guess / rows$observed)), rows$index, mean))
  npeels <- rep_len(sum(converged(rep$hindcast[-1])), length(judged))
  new_frame(list(Index = judged, MASE = error(rows$predicted) / error(rows$naive), npeels = npeels))
}
