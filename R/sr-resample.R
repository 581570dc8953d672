# Refits of a stock-recruitment curve to resampled data.

# Refits `fit`, whose `parts` are given, to each column of `recruits` and `weights`. `leave_out` has a year for
# each that autocorrelation must not read. A column with too little data gives NULL.
refit_curves <- function(fit, parts, recruits, weights, activity, leave_out = NULL) {
  regimes <- is_regime_fit(fit)
  input <- parts$input
  series <- parts$series
  input$SRdata <- if (is.unsorted(input$SRdata[["year"]])) series$SRdata else input$SRdata
  set_up <- if (regimes) regime_model else sr_model
  model <- set_up(input, series)
  enough <- function(column) {
    series$weight <- weights[, column]
    !is.null(tryCatch(set_up(input, series), shigen_error_input = function(e) NULL))
  }
  ready <- colSums(weights != series$weight) == 0
  ready[!ready] <- vapply(which(!ready), enough, NA)
  fits <- vector("list", ncol(weights))
  if (any(ready)) {
    data <- list(input, series, model, recruits[, ready, drop = FALSE], weights[, ready, drop = FALSE], activity)
    fits[ready] <- warning_once(
      if (regimes) do.call(fit_regimes, data) else do.call(fit_curves, c(data, list(leave_out[ready])))
    )
  }
  if (regimes) {
    ready[ready] <- !lengths(lapply(fits[ready], regimes_passed_through))
    fits[!ready] <- list(NULL)
  }
  if (!all(ready)) {
    warn("convergence", sum(!ready), " of ", length(ready), " refits had too few years left, and are NULL.")
  }
  fits
}

# Evaluates `code`, and lets each of shigen's warnings out only the first time.
warning_once <- function(code) {
  told <- character()
  withCallingHandlers(code, shigen_warning = function(w) {
    if (conditionMessage(w) %in% told) invokeRestart("muffleWarning")
    told <<- c(told, conditionMessage(w))
  })
}

#' Bootstrap of a stock-recruitment fit
#'
#' Refits the curve to new data, in parallel. It calls `set.seed(seed)` and draws as frasyr does, so the
#' replicates are frasyr's, and R's generator is left changed.
#'
#' @param Res A result of [fit.SR()] or [fit.SRregime()].
#' @param method `"p"` draws normal errors; `"n"` resamples the standardised residuals; `"d"` resamples
#'   the years of weight 1. Outer autocorrelation takes no notice of weights, so with `"d"` a warning says that
#'   its `sd` and `rho` are not resampled.
#' @param n The number of replicates.
#' @param seed The seed, as for [set.seed()].
#' @return A list of class `"sr_boot"`: the `n` fits, then `input`. A replicate with too few years left is
#'   `NULL`, and a warning counts those. `as.data.frame()` gives the parameters of each replicate.
#' @seealso [bootSR.plot()], [msy_uncertainty()]
#' @examples
#' res <- vpa(example_stock("pelagic"), tf.year = 2014:2016, fc.year = 2015:2017)
#' boot.SR(fit.SR(get.SRdata(res)), n = 200)
#' @export
boot.SR <- function(Res, method = "p", n = 100, seed = 1) {
  parts <- sr_fit_parts(Res, "Res")
  series <- parts$series
  years <- length(series$R)
  method <- check_choice(method, "method", c("p", "n", "d"))
  count <- check_count(n, "n", max = 1e5)
  set.seed(if (!is.null(seed)) check_seed(seed))
  recruits <- matrix(series$R, years, count)
  weights <- matrix(series$weight, years, count)
  if (method == "d") {
    rows <- which(series$weight == 1)
    if (!length(rows)) {
      abort_input("`method = \"d\"` resamples the years of weight 1, and there are none.")
    }
    if (isTRUE(parts$input[["AR"]] == 1) && isTRUE(parts$input$out.AR == 1)) {
      warn(
        "method", "Outer autocorrelation reads every year whatever its weight, so under `method = \"d\"` the ",
        "replicates' `sd` and `rho` vary too little. Use `method = \"p\"` or `\"n\"` for their intervals."
      )
    }
    picks <- matrix(sample.int(length(rows), length(rows) * count, replace = TRUE), length(rows))
    weights[rows, ] <- apply(picks, 2, tabulate, length(rows))
  } else {
    residuals <- standardised_residuals(Res, parts)
    draws <- if (method == "p") {
      stats::rnorm(years * count)
    } else {
      residuals$std.resid[sample.int(years, years * count, replace = TRUE)]
    }
    errors <- matrix(draws, years) * (residuals[["sigma2"]] %||% residuals$sigma)
    for (i in seq_len(years)[-1]) {
      errors[i, ] <- parts$rho[1] * errors[i - 1, ] + errors[i, ]
    }
    recruits <- parts$fitted * exp(errors)
  }
  fits <- refit_curves(Res, parts, recruits, weights, "Bootstrapping the curve")
  new_result(c(fits, list(input = list(Res = Res, method = method, n = n, seed = seed))), c("sr_boot", "list"), seed)
}

boot_fits <- function(boot, name = "boot.res") {
  if (!is.list(boot) || !is.list(boot[["input"]]) || is.null(boot$input[["Res"]])) {
    abort_input("`", name, "` must be a result of `boot.SR()`, not ", describe(boot), ".")
  }
  sr_fit_parts(boot$input$Res, paste0(name, "$input$Res"))
  if (!isTRUE(check_count(boot$input[["n"]], paste0(name, "$input$n")) < length(boot))) {
    abort_edited(name, "boot.SR")
  }
  unname(unclass(boot)[seq_len(boot$input$n)])
}

# The estimated parameters of each fit in a list, one in each row.
parameter_table <- function(fits) {
  one <- function(i) {
    pars <- if (is.list(fits[[i]]) && is.list(fits[[i]][["input"]])) fits[[i]][["pars"]] %||% fits[[i]]$regime_pars
    check_table_edits(pars, paste0("x[[", i, "]]$pars"), "fit.SR", setdiff(c("a", "b", names(pars)), "regime"))
    pars <- as.list(pars)
    pars$h <- if (is.list(fits[[i]][["steepness"]])) fits[[i]]$steepness[["h"]]
    regime <- pars[["regime"]]
    pars <- pars[setdiff(names(pars), c("regime", if (!isTRUE(fits[[i]]$input[["AR"]] == 1)) "rho"))]
    list(
      replicate = rep(i, sum(lengths(pars))),
      regime = rep(regime %||% NA, length(pars)),
      parameter = rep(names(pars), lengths(pars)),
      value = unlist(pars, use.names = FALSE)
    )
  }
  kept <- which(lengths(fits) > 0)
  if (!length(kept)) {
    abort("numeric", "No refit had enough years, so there are no parameters.")
  }
  stack_frames(lapply(kept, one))
}

# "a", or "a (1)" for the parameter of regime 1.
parameter_factor <- function(table) {
  names <- ifelse(is.na(table$regime), table$parameter, paste0(table$parameter, " (", table$regime, ")"))
  factor(names, unique(names))
}

#' @export
as.data.frame.sr_boot <- function(x, ...) parameter_table(boot_fits(x, "x"))

#' @export
print.sr_boot <- function(x, ...) {
  fits <- boot_fits(x, "x")
  table <- parameter_table(fits)
  edge <- vapply(fits, function(fit) any(fit$optimum %in% c("lower bound", "upper bound")), NA)
  cat(
    "Bootstrap of a stock-recruitment fit (", sr_model_name(x$input$Res), "): ", length(fits), " replicates, ",
    sum(edge), " on a bound, ", sum(!lengths(fits)), " failed\n", sep = ""
  )
  estimate <- parameter_table(list(x$input$Res))$value
  values <- lapply(split(table$value, parameter_factor(table)), stats::na.omit)
  print(signif(
    cbind(
      estimate, t(sapply(values, stats::quantile, c(0.1, 0.5, 0.9))),
      cv = sapply(values, stats::sd) / sapply(values, mean)
    ),
    3
  ))
  invisible(x)
}

#' @export
plot.sr_boot <- function(x, ...) boot_histograms(x, ...)

#' Jackknife of a stock-recruitment fit
#'
#' Refits the curve with each year of weight 1 left out in turn, in parallel. That year enters neither the curve nor the
#' autocorrelation, as under `leave_out` of [fit.SR()].
#'
#' @param resSR A result of [fit.SR()] or [fit.SRregime()].
#' @param is.plot Whether to draw the parameters against the year left out, and all the curves.
#' @param output,filename Whether to save those plots as PNG files, and the start of their names.
#' @param ylim.range The range of each panel, as multiples of the estimate; it grows to hold all points.
#' @param pch,cex The symbol and size of the points.
#' @param use.p0 An aid to frasyr's local search. It changes nothing.
#' @param ... Options of base graphics. `main` titles the plots, and the others change nothing.
#' @return Invisibly, a list of fits, of class `"sr_jackknife"`. `plot()` gives the first plot, and
#'   `plot(x, "curves")` the second.
#' @examples
#' res <- vpa(example_stock("pelagic"), tf.year = 2014:2016, fc.year = 2015:2017)
#' head(as.data.frame(jackknife.SR(fit.SR(get.SRdata(res)), is.plot = FALSE)))
#' @export
jackknife.SR <- function(
  resSR, is.plot = TRUE, use.p0 = TRUE, output = FALSE, filename = "jackknife", ylim.range = c(0, 1.5), pch = 19,
  cex = 1.1, ...
) {
  title <- graphics_title(...)
  parts <- sr_fit_parts(resSR, "resSR")
  series <- parts$series
  rows <- which(series$weight == 1)
  if (!length(rows)) {
    abort_input("The jackknife leaves out the years of weight 1, and `resSR` has none.")
  }
  weights <- matrix(series$weight, length(series$R), length(rows))
  weights[cbind(rows, seq_along(rows))] <- 0
  recruits <- matrix(series$R, nrow(weights), ncol(weights))
  leave_out <- if (isTRUE(parts$input[["AR"]] == 1)) series$year[rows]
  fits <- refit_curves(resSR, parts, recruits, weights, "Leaving out each year", leave_out)
  result <- new_result(structure(fits, years = series$year[rows], full = resSR), c("sr_jackknife", "list"))
  if (check_flag(is.plot, "is.plot")) {
    plots <- list(pars = plot(result, "parameters", ylim.range, pch, cex), SRcurve = plot(result, "curves"))
    show_plots(lapply(plots, `+`, title), output, filename)
  }
  invisible(result)
}

#' @export
as.data.frame.sr_jackknife <- function(x, ...) {
  if (length(attr(x, "years")) != length(x)) {
    abort_edited("x", "jackknife.SR")
  }
  table <- parameter_table(x)
  cbind(year = attr(x, "years")[table$replicate], table[-1])
}

#' @export
print.sr_jackknife <- function(x, ...) {
  table <- as.data.frame(x)
  cat("Jackknife of a stock-recruitment fit (", sr_model_name(attr(x, "full")), "): ", length(x), " refits\n", sep = "")
  ranges <- sapply(split(table$value, parameter_factor(table)), range, na.rm = TRUE)
  print(signif(
    cbind(estimate = parameter_table(list(attr(x, "full")))$value, least = ranges[1, ], greatest = ranges[2, ]), 3
  ))
  invisible(x)
}
