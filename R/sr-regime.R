#' Fit a stock-recruitment curve with regimes
#'
#' As [fit.SR()] without autocorrelation, but some parameters differ between spells of years.
#'
#' @inheritParams fit.SR
#' @param regime.year The first year of each new spell.
#' @param regime.key A label for each spell, one more than `regime.year` has. Spells with the same
#'   label are one regime.
#' @param regime.par Which of `"a"`, `"b"` and `"sd"` differ between regimes.
#' @param use.fit.SR,length,p0 Aids to frasyr's local search. They change nothing.
#' @return A list of class `"fit.SRregime"`: the data frames `regime_pars` (later steps use it as it then
#'   stands), `regime_resid`, `pred` and `pred_to_obs`; and `resid`, `sd.pred`, `loglik`, `k`, `AIC`, `AICc`,
#'   `BIC`, `opt`, `optimum` (by regime) and `input` as for [fit.SR()].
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
  gamma <- stated_gamma(SR, gamma, missing(gamma))
  input <- mget(names(formals()))
  series <- sr_series(SRdata, w)
  input[c("SRdata", "w")] <- series[c("SRdata", "weight")]
  fit <- fit_regimes(input, series, regime_model(input, series))[[1]]
  warn_optimum(fit$optimum, SR, if ("b" %in% regime.par) paste0("Regime ", fit$regime_pars$regime, ": ") else "")
  fit
}

# The label of each year. Years beyond the data belong to the first or the last spell.
regime_of_years <- function(year, input) input$regime.key[findInterval(year, as.numeric(input$regime.year)) + 1]

regime_model <- function(input, series) {
  if (!is.null(input$regime.year)) {
    starts <- check_numbers(input$regime.year, "regime.year", min(series$year) + 1, max(series$year), whole = TRUE)
    if (is.unsorted(starts, strictly = TRUE)) abort_input("`regime.year` must rise, but is ", enumerate(starts), ".")
  }
  if (
    !is.atomic(input$regime.key) || length(input$regime.key) != length(input$regime.year) + 1 || anyNA(input$regime.key)
  ) {
    abort_input("`regime.key` must have a label for each of the ", length(input$regime.year) + 1, " spells.")
  }
  check_known_names(input$regime.par, c("a", "b", "sd"), "a parameter that `regime.par` can name")
  own <- stats::setNames(c("a", "b", "sd") %in% input$regime.par, c("own_a", "own_b", "own_sd"))
  labels <- regime_of_years(series$year, input)
  keys <- unique(labels)
  k <- sum(ifelse(own, length(keys), 1))
  used <- series$weight > 0
  check_enough_years(series$SSB[used], k, "`SRdata`")
  # An sd of its own needs more years than the curve can pass through, or the likelihood has no maximum.
  needed <- if (own[["own_sd"]]) 3 else max(1, sum(own))
  for (key in keys) {
    check_enough_years(series$SSB[used & labels == key], needed, paste("Regime", key))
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
  ranges <- if (model$own_b) lapply(split(series$SSB, row), range) else list(range(series$SSB))
  problem <- c(
    model, list(SR = input$SR, ssb = series$SSB, recruits = series$R, weights = series$weight, ranges = ranges)
  )
  working <- c(log(fit$a[distinct(model$own_a)]), mapply(working_b, fit$b[distinct(model$own_b)], input$SR, ranges))
  pred <- list(Regime = factor(keys[curves]), SSB = rep_len(grid, length(curves)))
  pred$R <- curve_recruits(input$SR, pred$SSB, fit$a[curves], fit$b[curves], input$gamma)
  result <- c(
    list(
      input = input,
      opt = list(par = working, value = -fit$log_likelihood, convergence = 0L),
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
        Regime = factor(keys[row]),
        Pred = series$R / exp(fit$residuals),
        resid = fit$residuals
      )),
      optimum = optimum_names(fit$optimum)
    )
  )
  new_result(with_extras(result), "fit.SRregime")
}

# Saved fits call this by name: keep its name and arguments.
regime_working_cost <- function(problem, x) {
  count <- length(problem$keys)
  a <- seq_len(if (problem$own_a) count else 1)
  b <- mapply(natural_b, x[-a], problem$SR, problem$ranges)
  -engine(
    "recruitment.regimes_at", c(problem, list(a = rep_len(exp(x[a]), count), b = rep_len(b, count)))
  )$log_likelihood
}

#' @export
print.fit.SRregime <- function(x, ...) print.fit.SR(x, ...)

#' @export
as.data.frame.fit.SRregime <- function(x, ...) as.data.frame.fit.SR(x, ...)

#' @export
plot.fit.SRregime <- function(x, ...) SRregime_plot(x, ...)
