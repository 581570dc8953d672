#' Fit a stock-recruitment curve
#'
#' Finds the global maximum of the likelihood of log recruitment.
#'
#' The curves are those of [SRF_HS()], and `"Mesnil"`, a hockey stick with a rounded corner. The break
#' point of a hockey stick lies between the least and the greatest spawning biomass. `gamma` is given, not
#' estimated, so `k` does not count it and `pars` lacks it.
#'
#' A warning, and the field `optimum`, say when the maximum is not a single inner point:
#' * `"flat"`: a stretch of parameters fits equally well, which is usual for `"L1"`. The estimate is the
#'   middle of that stretch in `b`, and then in log `a`.
#' * `"lower bound"`, `"upper bound"`: the break point is the least or the greatest spawning biomass; or `b`
#'   tends to zero (no density dependence) or infinity (constant recruitment). The estimate is then
#'   finite, with a log likelihood within 1e-7 of the limit.
#'
#' `pars$sd` is the root mean square residual, for `"L1"` too; the sd of the fitted Laplace
#' distribution is `sd.pred`. With outer autocorrelation both are the sd of the AR(1) innovations, years of
#' zero weight still enter that AR(1) fit, and `loglik` and the criteria are those of `AR = 0`. A year in
#' `leave_out` enters nothing: the AR(1) bridges it, so that a year class two years after the one before has the
#' mean `rho^2` times that residual, and the variance `sd^2 * (1 + rho^2)`.
#'
#' @param SRdata Data with `year`, `SSB`, `R` and perhaps `weight`, as from [get.SRdata()].
#' @param SR The curve: `"HS"`, `"BH"`, `"RI"`, `"Mesnil"`, `"Shepherd"`, `"Cushing"` or `"BHS"`.
#' @param method `"L2"` for normal errors, `"L1"` for Laplace errors.
#' @param AR 1 for first-order autocorrelation of the residuals, 0 for none.
#' @param out.AR Whether to estimate autocorrelation after the curve (outer) or with it (inner).
#' @param hessian Whether to fill `opt$hessian`.
#' @param w The weight of each row, if `SRdata` has none.
#' @param max.ssb.pred How far `pred` reaches, as a multiple of the greatest spawning biomass.
#' @param bio_par,plus_group A table of `M`, `waa` and `maa` by age, as from [derive_biopar()], which adds
#'   `steepness`; and whether its last age is a plus group.
#' @param HS_fix_b A break point to hold.
#' @param gamma The width of the bend of the Mesnil curve, in units of spawning biomass; or the shape of
#'   `"Shepherd"` and `"BHS"`, for which it must be given.
#' @param bias_correct Only the default is offered.
#' @param leave_out Years that get a weight of 0, and are left out of the autocorrelation too.
#' @param length,p0,is_jitter,TMB,rep.opt,n_check,seed,fun_when_check5_replace Aids to the local search of frasyr, or
#'   of its older versions. They change nothing.
#' @param is_regime,... `fit.SR_tol()` passes `...` to `fit.SR()`, or if `is_regime` to [fit.SRregime()].
#' @return A list of class `"fit.SR"`: `pars` (`a`, `b`, `sd`, `rho`; later steps use it as it then
#'   stands), `resid`, `resid2` (less autocorrelation), `sd.pred`, `loglik`, `k`, `AIC`, `AICc`, `BIC`,
#'   `AIC.ar` (outer only), `pred` (the curve), `opt`, `optimum`, the functions `obj.f(a, b, rho)` and
#'   `obj.f2(par)` for minus the log likelihood, and `input`.
#' @references Mesnil, B. and Rochet, M.-J. (2010) A continuous hockey stick stock-recruit model for
#'   estimating MSY reference points. ICES Journal of Marine Science 67: 1780-1784.
#' @examples
#' res <- vpa(example_stock("pelagic"), tf.year = 2014:2016, fc.year = 2015:2017)
#' fit.SR(get.SRdata(res), SR = "BH", method = "L2", AR = 1)
#' @export
fit.SR <- function(
  SRdata, SR = "HS", method = "L2", AR = 1, hessian = FALSE, w = NULL, length = 20, max.ssb.pred = 1.3, p0 = NULL,
  out.AR = TRUE, bio_par = NULL, plus_group = TRUE, is_jitter = FALSE, HS_fix_b = NULL, gamma = 0.01,
  bias_correct = FALSE, leave_out = NULL, TMB = FALSE, rep.opt = FALSE
) {
  check_given("SRdata")
  if (!missing(bias_correct)) refuse_arguments("bias_correct")
  SR <- check_choice(SR, "SR", curve_names)
  method <- check_choice(method, "method", c("L1", "L2"))
  gamma <- stated_gamma(SR, gamma, missing(gamma))
  input <- mget(setdiff(names(formals()), c("TMB", "rep.opt")))
  series <- sr_series(SRdata, w)
  input[c("SRdata", "w")] <- series[c("SRdata", "weight")]
  if (!is.null(leave_out)) {
    series$weight[chosen_years(leave_out, series$year, series$year, "leave_out")] <- 0
  }
  model <- sr_model(input, series)
  if (model$autocorrelation != "none" && any(diff(series$year) != 1)) {
    warn(
      "data", "`SRdata` skips the year after ", enumerate(series$year[which(diff(series$year) != 1)]),
      ", but autocorrelation takes its rows as consecutive. Keep every year, and leave years out by `weight.year` or ",
      "`leave_out`."
    )
  }
  if (model$autocorrelation == "inner" && model$method == "L1") {
    inform("method", "Inner autocorrelation is not advised with `method = \"L1\"`; `out.AR = TRUE` is sounder.")
  }
  fit <- fit_curves(input, series, model)[[1]]
  warn_optimum(fit$optimum, SR, fit$pars$b)
  fit
}

#' @rdname fit.SR
#' @export
fit.SR_tol <- function(..., n_check = 100, is_regime = FALSE, seed = 12345, fun_when_check5_replace = stats::median) {
  if (check_flag(is_regime, "is_regime")) fit.SRregime(...) else fit.SR(...)
}

sr_model <- function(input, series) {
  fixed_b <- input[["HS_fix_b"]]
  if (!is.null(fixed_b) && !identical(input$SR, "HS")) {
    abort_input("`HS_fix_b` is only for `SR = \"HS\"`.")
  }
  model <- c(
    curve_settings(input$SR, input$gamma),
    list(
      method = check_choice(input$method, "method", c("L1", "L2")),
      autocorrelation = if (!check_flag(input[["AR"]], "AR")) {
        "none"
      } else if (check_flag(input$out.AR, "out.AR")) {
        "outer"
      } else {
        "inner"
      },
      fixed_b = if (!is.null(fixed_b)) check_number(fixed_b, "HS_fix_b", min(series$SSB) / 100)
    )
  )
  if (model$autocorrelation != "none" && anyDuplicated(series$year)) {
    abort_input(
      "`SRdata` has the year ", series$year[duplicated(series$year)][1], " twice, so its errors do not follow one ",
      "another. Keep one, or set `AR = 0`."
    )
  }
  model$k <- 3 + (model$autocorrelation == "inner") - !is.null(fixed_b)
  check_enough_years(series$SSB[series$weight > 0], model$k, "`SRdata`", input$SR)
  model
}

check_enough_years <- function(ssb, needed, what, SR) {
  if (length(ssb) < needed) {
    abort_input(what, " has ", length(ssb), " year(s) of positive weight, but the fit needs ", needed, ".")
  }
  # A hockey stick breaks within the data, which then settles it.
  if (needed > 2 && length(unique(ssb)) < 2 && SR != "HS") {
    abort_input("The spawning biomass of ", what, " never changes, so no curve but a hockey stick can be fitted.")
  }
}

# One fit for each column of `recruits` and `weights`, made in parallel. `leave_out` has a further year for each.
fit_curves <- function(
  input,
  series,
  model,
  recruits = cbind(series$R),
  weights = cbind(series$weight),
  activity = NULL,
  leave_out = NULL
) {
  count <- ncol(recruits)
  left_out <- matrix(as.double(series$year %in% input[["leave_out"]]), nrow(recruits), count)
  left_out[cbind(match(leave_out, series$year), seq_along(leave_out))] <- 1
  data <- list(ssb = series$SSB, recruits = recruits, weights = weights, left_out = left_out)
  fits <- engine("recruitment.fit", c(model, data), activity)
  grid <- prediction_grid(series$SSB, input$max.ssb.pred)
  predicted <- curve_recruits(input$SR, rep(grid, count), rep(fits$a, each = 100), rep(fits$b, each = 100), input$gamma)
  criteria <- information_criteria(fits$log_likelihood, model$k, colSums(weights))
  working <- cbind(
    log(fits$a), if (is.null(model$fixed_b)) working_b(fits$b, input$SR, range(series$SSB)),
    if (model$autocorrelation == "inner") safe_logit(fits$inner_rho)
  )
  optimum <- optimum_names(fits$optimum)
  lapply(seq_len(count), function(i) {
    input <- with_series(input, recruits[, i], weights[, i])
    if (!is.null(leave_out)) {
      input$leave_out <- c(input[["leave_out"]], leave_out[i])
    }
    problem <- sr_problem(model, input, series$SSB, recruits[, i], weights[, i], series$year)
    fit <- list(
      input = input,
      obj.f = stored_function(function(a, b, rho = 0) sr_cost(problem, a, b, rho), problem),
      obj.f2 = stored_function(function(x) sr_working_cost(problem, x), problem),
      opt = list(par = working[i, ], value = -fits$log_likelihood[i], convergence = 0L),
      resid = fits$residuals[[i]],
      resid2 = fits$innovations[[i]],
      sd.pred = fits$error_sd[i],
      pars = new_frame(list(a = fits$a[i], b = fits$b[i], sd = fits$sd[i], rho = fits$rho[i])),
      loglik = fits$log_likelihood[i],
      pred = new_frame(list(SSB = grid, R = predicted[100 * (i - 1) + 1:100])),
      k = model$k,
      AIC = criteria$AIC[i],
      AICc = criteria$AICc[i],
      BIC = criteria$BIC[i],
      optimum = optimum[i]
    )
    if (model$autocorrelation == "outer") {
      change <- 2 - 2 * fits$ar_gain[i]
      fit$AIC.ar <- c("0" = 0, "1" = change) - min(0, change)
    }
    new_result(with_extras(fit), "fit.SR")
  })
}

sr_problem <- function(model, input, ssb, recruits, weights, year) {
  left_out <- if (!is.null(input[["leave_out"]])) list(left_out = as.double(year %in% input$leave_out))
  c(model, list(SR = input$SR, ssb = ssb, recruits = recruits, weights = weights), left_out)
}

# The arguments of a refit to other recruits and weights.
with_series <- function(input, recruits, weights) {
  data <- unclass(input$SRdata)
  data[["R"]] <- recruits
  if (!is.null(data[["weight"]])) {
    data[["weight"]] <- weights
  }
  input$SRdata <- `oldClass<-`(data, oldClass(input$SRdata))
  input$w <- weights
  input
}

# Adds the Hessian and the steepness, where the arguments ask for them.
with_extras <- function(fit) {
  input <- fit$input
  if (!isFALSE(input$hessian) && check_flag(input$hessian, "hessian")) {
    fit$opt$hessian <- stats::optimHess(fit$opt$par, fit$obj.f2)
  }
  if (is.null(input$bio_par)) {
    return(fit)
  }
  check_fields(input$bio_par, "bio_par", c("M", "waa", "maa"))
  pars <- fit[["pars"]] %||% fit$regime_pars
  biology <- input$bio_par
  model <- steepness_model(
    biology[["M"]], biology[["waa"]], biology[["maa"]], input$plus_group, biology[["spawning_time"]]
  )
  fit$steepness <- steepness_table(model, curve_settings(input$SR, input$gamma), pars$a, pars$b)
  fit$steepness$regime <- pars[["regime"]]
  fit
}

prediction_grid <- function(ssb, reach) {
  seq(0, check_number(reach, "max.ssb.pred", 0) * max(ssb), length.out = 100)
}

# AICc is infinite where there are too few years for it.
information_criteria <- function(loglik, k, n) {
  aic <- -2 * loglik + 2 * k
  list(AIC = aic, AICc = aic + 2 * k * (k + 1) / pmax(n - k - 1, 0), BIC = -2 * loglik + k * log(n))
}

# The scale of `opt$par`: the log of b, or for a break point the logit of its place in `range`.
working_b <- function(b, SR, range) if (has_break_point(SR)) safe_logit((b - range[1]) / diff(range)) else log(b)

natural_b <- function(x, SR, range) if (has_break_point(SR)) range[1] + diff(range) * stats::plogis(x) else exp(x)

safe_logit <- function(p) stats::qlogis(pmin(pmax(p, 1e-12), 1 - 1e-12))

# A function that carries its data in its body and not in an environment, so that the fit stays plain
# data. Saved fits call the two functions below by name: keep their names and arguments.
stored_function <- function(f, problem) {
  call <- body(f)
  call[[2]] <- problem
  as.function(c(formals(f), call), envir = topenv())
}

sr_cost <- function(problem, a, b, rho) {
  count <- max(length(a), length(b))
  points <- list(a = rep_len(as.double(a), count), b = rep_len(as.double(b), count), rho = rho)
  -engine("recruitment.log_likelihood", c(problem, points))
}

sr_working_cost <- function(problem, x) {
  b <- problem$fixed_b %||% natural_b(x[2], problem$SR, range(problem$ssb))
  sr_cost(problem, exp(x[1]), b, if (problem$autocorrelation == "inner") stats::plogis(x[length(x)]) else 0)
}

optimum_names <- function(kind) {
  unname(c(Unique = "unique", Flat = "flat", LowB = "lower bound", HighB = "upper bound")[kind])
}

optimum_text <- function(optimum, SR) {
  switch(
    optimum,
    flat = "A stretch of parameters fits equally well; the estimate is its middle.",
    "lower bound" = if (has_break_point(SR)) {
      "The break point is the least spawning biomass; the data show no fall in recruitment."
    } else if (SR == "Cushing") {
      "`b` tends to zero: the data show no fall in recruitment."
    } else {
      "`b` tends to zero: the data show no density dependence, so reference points would be meaningless."
    },
    "upper bound" = if (has_break_point(SR)) {
      "The break point is the greatest spawning biomass; the data show no plateau."
    } else if (SR %in% c("Shepherd", "Cushing")) {
      "`b` is at its upper limit, so `a` and `b` mean nothing apart. Try another curve."
    } else {
      "`b` is at its upper limit: the data show no fall in recruitment, and `a` and `b` mean nothing apart."
    }
  )
}

warn_optimum <- function(optimum, SR, b, prefix = "") {
  if (SR == "Cushing" && any(b >= 1)) {
    warn(
      "bound", "Cushing's `b` is ", signif(max(b), 3), ". From 1 on the stock has no stable equilibrium, so ",
      "reference points would be meaningless. Try another curve."
    )
  }
  for (i in which(optimum != "unique" & !duplicated(paste(prefix, optimum)))) {
    warn(if (optimum[i] == "flat") "flat" else "bound", rep_len(prefix, i)[i], optimum_text(optimum[i], SR))
  }
}

#' @export
print.fit.SR <- function(x, ...) {
  parts <- sr_fit_parts(x, "x")
  check_edits(x, "x", "fit.SR", c(loglik = 1, AICc = 1), na = TRUE)
  cat("Stock-recruitment fit: ", sr_model_name(x), "; ", sum(parts$series$weight > 0), " years\n", sep = "")
  print(x[["pars"]] %||% x$regime_pars, digits = 4, row.names = FALSE)
  cat("Log likelihood ", round(x$loglik, 3), ", AICc ", round(x$AICc, 2), "\n", sep = "")
  for (optimum in intersect(x[["optimum"]], c("flat", "lower bound", "upper bound"))) {
    cat(strwrap(optimum_text(optimum, parts$SR)), sep = "\n")
  }
  invisible(x)
}

#' @export
as.data.frame.fit.SR <- function(x, ...) {
  parts <- sr_fit_parts(x, "x")
  table <- new_frame(parts$series[c("year", "SSB", "R", "weight")])
  table$regime <- parts$regime[parts$row]
  cbind(table, predicted = parts$fitted, resid = log(table$R / parts$fitted))
}

#' @export
plot.fit.SR <- function(x, ...) plot_SR(x, ...)
