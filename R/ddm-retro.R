#' Retrospective analysis of a delay-difference model
#'
#' Peel `p` drops the last `p` years of catch and indices and fits the model again, with the full fit's prior limits,
#' sampler settings and seed. Mohn's rho is the mean over the peels of `(peeled - full) / full` in each peel's last
#' year, on posterior medians.
#'
#' @param rep A result of [fit.DDM()]. `mohns_rho()` also takes a result of `retro()`.
#' @param n The number of peels.
#' @param ... Must be empty, except that `mohns_rho()` of a fit passes `n` to `retro()`.
#' @return `retro()` gives a list of class `ddm_retro`: `fits`, the `n` peels; `full`, the full fit; and `estimates`,
#'   the medians by `peel` (0 is the full fit), `year` and `quantity`, which `as.data.frame()` returns and `plot()`
#'   draws. `mohns_rho()` gives a named vector of `B`, `SSB`, `R` and `F`.
#' @inherit diagnostics references
#' @family delay-difference models
#' @examples
#' fit <- do.call(fit.DDM, c(ddm_example(), iter = 500, chains = 2, thin = 3))
#' peels <- retro(fit, n = 1)
#' mohns_rho(peels)
#' plot(peels)
#' @export
retro.ddm <- function(rep, n = 5, ...) {
  check_dots_empty(...)
  check_ddm_fit(rep, "rep")
  n <- check_number(n, "n", min = 1, max = most_peels(rep$input), whole = TRUE)
  last <- max(ddm_years(rep$input))
  check_ddm_memory(rep$input, kept_fits = n)
  refit <- function(peel) sample_ddm(peel_input(rep$input, last - peel), paste("Peel", peel, "of", n))
  fits <- lapply(seq_len(n), refit)
  for (peel in seq_len(n)) {
    problems <- convergence_problems(fits[[peel]])
    if (length(problems)) warn("convergence", "Peel ", peel, ": ", paste(problems, collapse = " "))
  }
  medians <- function(fit, peel) {
    rows <- fit$yearly[fit$yearly$quantity %in% ddm_series, ]
    list(peel = rep_len(peel, nrow(rows)), year = rows$year, quantity = rows$quantity, value = rows$median)
  }
  estimates <- stack_frames(Map(medians, c(list(rep), fits), 0:n))
  new_result(list(fits = fits, estimates = estimates, full = rep), "ddm_retro", rep$input$seed)
}

# A peel needs three years, an index value and, in the monthly model, a year of monthly catches.
most_peels <- function(input) {
  years <- ddm_years(input)
  indexed <- Find(function(year) any(within_reach(input$index, year)), years)
  monthly <- if (input$step == "month") min(input$catch$year[!is.na(input$catch$month)])
  most <- max(years) - max(years[3], indexed, monthly)
  if (most < 1) {
    abort_input("No year can be peeled: a fit needs three years of catch and an index value",
                if (length(monthly)) ", and a year of monthly catches", ".")
  }
  most
}

peel_input <- function(input, last_year) {
  keep <- function(table, rows) new_frame(lapply(table, `[`, rows))
  input$catch <- keep(input$catch, input$catch$year <= last_year)
  input$index <- keep(input$index, within_reach(input$index, last_year))
  input
}

#' @rdname retro.ddm
#' @export
mohns_rho.ddm_retro <- function(rep, ...) {
  check_dots_empty(...)
  check_ddm_peels(rep, "rep")
  rho_of_peels(rep, length(rep$fits))
}

#' @rdname retro.ddm
#' @export
mohns_rho.ddm <- function(rep, ...) mohns_rho(retro(rep, ...))

rho_of_peels <- function(peels, n) {
  years <- max(ddm_years(peels$full$input)) - seq_len(n)
  rho <- function(quantity) {
    variables <- sprintf("%s[%d]", quantity, years)
    mean(peel_error(mapply(ddm_median, peels$fits[seq_len(n)], variables), ddm_median(peels$full, variables)))
  }
  vapply(ddm_series, rho, 0)
}

#' @export
print.ddm_retro <- function(x, ...) {
  check_ddm_peels(x)
  cat(ddm_title(x$full$input), ", ", length(x$fits), " peel(s)\n", sep = "")
  cat(sprintf("Peel %d: %s\n", seq_along(x$fits), vapply(x$fits, convergence_line, "")), "Mohn's rho:\n", sep = "")
  print(round(mohns_rho(x), 3))
  invisible(x)
}

#' @export
as.data.frame.ddm_retro <- function(x, ...) check_ddm_peels(x)$estimates

#' Hindcast the indices of a delay-difference model or a VPA
#'
#' Each peel forecasts one year, and each index value of that year scores
#' `z = (log(observed) - log(predicted)) / sigma`, with `q` and `sigma` from the peel. The mean squared error (MSE) is
#' the mean of `z^2` over the peels, and then over the indices. A well-calibrated forecast scores a little over 1.
#' Values whose `q` the peel never estimated are skipped.
#'
#' A delay-difference model forecasts from its posterior medians, as in [predict.ddm()]; the monthly model uses the
#' held-out year's catches.
#'
#' A VPA steps the peel's last numbers forward with its last F and M. Recruits come from a curve fitted to that peel
#' by least absolute deviations of the logarithms, with no bias term. Weights and maturity are those of the held-out
#' year, and an index that depends on F takes the peel's last. `sigma` is the root mean square of the peel's residuals,
#' pooled over rows with one `sigma.constraint`. Rows that share that label and never have a value in the same year
#' count as one index whose `q` changed, under the name of the first. The Kobe ratios come from the same kind of curve
#' fitted to all years, with the mean F, weights, maturity and M of the last three.
#'
#' @param rep A result of [fit.DDM()] or of a tuned [vpa()], or of `retro()` on either, whose peels are then reused.
#' @param n The number of peels.
#' @param SR The recruitment curve of a VPA: `"BH"` or `"HS"`.
#' @param ... For a VPA that has not been peeled, passed to [retro.est()]. Otherwise it must be empty.
#' @return A list of class `index_hindcast`, for [compare_models()]: `mse`; `by_index`, with `index`, `mse` and the
#'   count `n`; `points`, with `peel`, `index`, `year`, `observed`, `predicted`, `sigma` and `z`, which
#'   `as.data.frame()` returns; `rho_B`, Mohn's rho of biomass over these peels; `B_ratio` and `F_ratio`, the full
#'   fit's mean Kobe ratios of the last three years; and `series`, all the index values, which `plot()` shows too.
#' @family delay-difference models
#' @examples
#' fit <- do.call(fit.DDM, c(ddm_example(), iter = 500, chains = 2, thin = 3))
#' hindcast(fit, n = 1)
#' plot(hindcast(do.call(vpa, ddm_example("vpa")), SR = "HS"))
#' @export
hindcast.ddm <- function(rep, n = 5, ...) {
  check_dots_empty(...)
  hindcast(retro(rep, n))
}

#' @rdname hindcast.ddm
#' @export
hindcast.ddm_retro <- function(rep, n = length(rep$fits), ...) {
  check_dots_empty(...)
  check_ddm_peels(rep, "rep")
  n <- check_number(n, "n", min = 1, max = length(rep$fits), whole = TRUE)
  input <- rep$full$input
  points <- lapply(seq_len(n), function(peel) ddm_hindcast_points(rep$fits[[peel]], peel, input))
  recent <- colMeans(utils::tail(rep$full$kobe[c("B_ratio", "F_ratio")], 3))
  new_hindcast(ddm_title(input), points, rep$full$fitted, rho_of_peels(rep, n)[["B"]], recent, input$seed)
}

# `input` is that of the full fit.
ddm_hindcast_points <- function(fit, peel, input) {
  year <- max(ddm_years(fit$input)) + 1L
  index <- input$index
  index <- index[index$year == year & within_reach(index, year) & q_names(index) %in% fit$summary$variable, ]
  catch <- if (input$step == "month") input$catch$catch[input$catch$year == year] else 0
  forecast <- forecast_ddm(fit, catch, stats::median, index)
  if (!is.na(forecast$short_step)) {
    abort("numeric", "Peel ", peel, " cannot forecast its held-out year. ", shortfall_text(fit, catch, forecast))
  }
  hindcast_points(peel, index$index, year, index$value, ddm_median(fit, q_names(index)) * forecast$surveyed,
                  ddm_median(fit, sprintf("sigma_I[%s]", index$index)))
}
