#' Fit a stock-recruitment curve with regimes
#'
#' As [fit.SR()] without autocorrelation, but some parameters differ between spells of years.
#'
#' @inheritParams fit.SR
#' @param regime.year The first year of each new spell. A spell without data gets no parameters, and a warning.
#' @param regime.key A label for each spell, one more than `regime.year` has. Spells with the same
#'   label are one regime.
#' @param regime.par Which of `"a"`, `"b"` and `"sd"` differ between regimes.
#' @param use.fit.SR,length,p0 Aids to frasyr's local search. They change nothing.
#' @return A list of class `"fit.SRregime"`: the data frames `regime_pars` (later steps use it as it then
#'   stands), `regime_resid`, `pred` and `pred_to_obs`; and `resid`, `sd.pred`, `loglik`, `k`, `AIC`, `AICc`,
#'   `BIC`, `opt`, `obj.f(a, b)`, `obj.f2(par)`, `optimum` (by regime) and `input` as for [fit.SR()].
#' @examples
#' res <- vpa(example_stock("pelagic"), tf.year = 2014:2016, fc.year = 2015:2017)
#' fit.SRregime(get.SRdata(res), SR = "BH", regime.year = c(1988, 1998), regime.key = c(0, 1, 0),
#'              regime.par = c("a", "sd"))
#' @export
fit.SRregime <- function(
  SRdata, SR = "HS", method = "L2", regime.year = NULL, regime.key = 0:base::length(regime.year),
  regime.par = c("a", "b", "sd"), use.fit.SR = TRUE, length = 10, p0 = NULL, w = NULL, max.ssb.pred = 1.3,
  hessian = FALSE, bio_par = NULL, plus_group = TRUE, gamma = 0.001
) {
  check_given("SRdata")
  SR <- check_choice(SR, "SR", curve_names)
  method <- check_choice(method, "method", c("L1", "L2"))
  gamma <- stated_gamma(SR, gamma, missing(gamma))
  input <- checked_regimes(mget(names(formals())))
  series <- sr_series(SRdata, w)
  input[c("SRdata", "w")] <- series[c("SRdata", "weight")]
  model <- regime_model(input, series)
  warn_idle_regime_settings(input, series$year)
  fit <- fit_regimes(input, series, model)[[1]]
  passed <- regimes_passed_through(fit)
  if (length(passed)) {
    abort_input(
      "The curve passes through both years of regime ", passed[1], ", so its `sd` is 0 and the likelihood has no ",
      "maximum. Give the regime more years, or take \"sd\" out of `regime.par`."
    )
  }
  pars <- fit$regime_pars
  warn_optimum(fit$optimum, SR, pars$b, if (model$own_b) paste0("Regime ", pars$regime, ": ") else "")
  fit
}

# The label of each year. Years beyond the data belong to the first or the last spell.
regime_of_years <- function(year, input) input$regime.key[findInterval(year, as.numeric(input$regime.year)) + 1]

# The arguments, with `regime.year` as numbers.
checked_regimes <- function(input) {
  starts <- input[["regime.year"]]
  if (is.character(starts) || is.factor(starts)) {
    starts <- input$regime.year <- utils::type.convert(as.character(starts), as.is = TRUE)
  }
  if (length(starts) && is.unsorted(check_numbers(starts, "regime.year"), strictly = TRUE)) {
    abort_input("`regime.year` must rise, but is ", enumerate(starts), ".")
  }
  keys <- input[["regime.key"]]
  if (!is.atomic(keys) || length(keys) <= length(starts) || anyNA(keys)) {
    abort_input("`regime.key` must have a label for each of the ", length(starts) + 1, " spells.")
  }
  check_known_names(setdiff(input[["regime.par"]], "rho"), c("a", "b", "sd"), "a parameter that `regime.par` can name")
  input
}

warn_idle_regime_settings <- function(input, year) {
  starts <- input[["regime.year"]]
  outside <- starts[starts <= min(year) | starts > max(year)]
  if (length(outside)) {
    warn(
      "data", "`regime.year` has ", enumerate(outside), ", which does not divide the years of the data, ", min(year),
      " to ", max(year), ". A spell without data gets no parameters."
    )
  }
  if (length(input$regime.key) > length(starts) + 1) {
    warn(
      "ignored", "`regime.key` has ", length(input$regime.key), " labels for ", length(starts) + 1, " spell(s), so ",
      "only the first ", length(starts) + 1, " are used. Is a year missing from `regime.year`?"
    )
  }
  if ("rho" %in% input[["regime.par"]]) {
    warn("ignored", "A regime fit has no autocorrelation, so \"rho\" in `regime.par` does nothing.")
  }
}

# The regimes of two years whose own sd has gone to zero.
regimes_passed_through <- function(fit) {
  pars <- fit$regime_pars
  years <- tabulate(match(fit$regime_resid$regime[fit$input$w > 0], pars$regime), nrow(pars))
  pars$regime["sd" %in% fit$input[["regime.par"]] & years < 3 & pars$sd < 0.01]
}

regime_model <- function(input, series) {
  own <- stats::setNames(c("a", "b", "sd") %in% input[["regime.par"]], c("own_a", "own_b", "own_sd"))
  labels <- regime_of_years(series$year, input)
  keys <- unique(labels)
  k <- sum(ifelse(own, length(keys), 1))
  used <- series$weight > 0
  check_enough_years(series$SSB[used], k, "`SRdata`", input$SR)
  needed <- if (own[["own_sd"]]) 2 else max(1, sum(own))
  for (key in keys) {
    ssb <- series$SSB[used & labels == key]
    check_enough_years(ssb, if (all(own) && length(unique(ssb)) < 2) 3 else needed, paste("Regime", key), input$SR)
  }
  c(
    curve_settings(input$SR, input$gamma),
    as.list(own),
    list(
      method = check_choice(input$method, "method", c("L1", "L2")),
      regimes = match(labels, keys) - 1,
      keys = keys,
      k = k
    )
  )
}

# One fit for each column of `recruits` and `weights`, made in parallel.
fit_regimes <- function(
  input,
  series,
  model,
  recruits = cbind(series$R),
  weights = cbind(series$weight),
  activity = NULL
) {
  fits <- engine(
    "recruitment.fit_regimes", c(model, list(ssb = series$SSB, recruits = recruits, weights = weights)), activity
  )
  lapply(seq_along(fits), function(i) {
    series[c("R", "weight")] <- list(recruits[, i], weights[, i])
    regime_result(fits[[i]], with_series(input, series$R, series$weight), series, model)
  })
}

regime_result <- function(fit, input, series, model) {
  keys <- model$keys
  row <- model$regimes + 1
  distinct <- function(own) if (own) seq_along(keys) else 1
  grid <- prediction_grid(series$SSB, input$max.ssb.pred)
  curves <- rep(distinct(model$own_a || model$own_b), each = length(grid))
  problem <- regime_problem(model, input, series)
  working <- c(
    log(fit$a[distinct(model$own_a)]), mapply(working_b, fit$b[distinct(model$own_b)], input$SR, problem$ranges)
  )
  regimes <- with_plain_numbers(factor(keys))
  pred <- list(Regime = regimes[curves, drop = TRUE], SSB = rep_len(grid, length(curves)))
  pred$R <- curve_recruits(input$SR, pred$SSB, fit$a[curves], fit$b[curves], input$gamma)
  result <- c(
    list(
      input = input,
      opt = list(par = working, value = -fit$log_likelihood, convergence = 0L),
      obj.f = stored_function(function(a, b) regime_cost(problem, a, b), problem),
      obj.f2 = stored_function(function(x) regime_working_cost(problem, x), problem),
      resid = fit$residuals,
      loglik = fit$log_likelihood,
      k = model$k
    ),
    information_criteria(fit$log_likelihood, model$k, sum(series$weight > 0)),
    list(
      sd.pred = fit$error_sd[distinct(model$own_sd)],
      regime_pars = new_frame(list(regime = keys, a = fit$a, b = fit$b, sd = fit$sd)),
      regime_resid = new_frame(list(regime = keys[row], resid = fit$residuals)),
      pred = new_frame(pred),
      pred_to_obs = new_frame(list(
        Year = series$year,
        SSB = series$SSB,
        R = series$R,
        Regime = regimes[row],
        Pred = series$R / exp(fit$residuals),
        resid = fit$residuals
      )),
      optimum = optimum_names(fit$optimum)
    )
  )
  new_result(with_extras(result), "fit.SRregime")
}

# `ranges` are those of the spawning biomass that bounds each break point.
regime_problem <- function(model, input, series) {
  ranges <- if (model$own_b) lapply(split(series$SSB, as.integer(model$regimes) + 1L), range)
  c(model, list(
    SR = input$SR, ssb = series$SSB, recruits = series$R, weights = series$weight,
    ranges = ranges %||% list(range(series$SSB))
  ))
}

# Saved fits call these two by name: keep their names and arguments.
regime_cost <- function(problem, a, b) {
  each <- function(x) rep_len(as.double(x), length(problem$keys))
  -engine("recruitment.regimes_at", c(problem, list(a = each(a), b = each(b))))$log_likelihood
}

regime_working_cost <- function(problem, x) {
  a <- seq_len(if (problem$own_a) length(problem$keys) else 1)
  regime_cost(problem, exp(x[a]), mapply(natural_b, x[-a], problem$SR, problem$ranges))
}

#' @export
print.fit.SRregime <- function(x, ...) print.fit.SR(x, ...)

#' @export
as.data.frame.fit.SRregime <- function(x, ...) as.data.frame.fit.SR(x, ...)

#' @export
plot.fit.SRregime <- function(x, ...) SRregime_plot(x, ...)
