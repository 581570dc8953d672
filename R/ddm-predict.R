#' Forecast a delay-difference model by one year
#'
#' Steps the stock into the year after the last catch, with median recruitment, `g(SSB) * exp(-sigma_R^2 / 2)`. The
#' interval therefore shows what is unknown about the stock and the curve, and leaves out the scatter of new recruits.
#'
#' @param object A result of [fit.DDM()].
#' @param catch Next year's catch in t, which may be 0. The monthly model needs it for each month, from January: twelve
#'   numbers, or a data frame like that of [fit.DDM()]. The yearly model predicts the start of the year and needs none;
#'   given one, it also finds the F that takes it. A catch above the biomass at the posterior medians is an error. In
#'   draws that cannot supply it, the stock is emptied and F is infinite, with a warning.
#' @param ... Must be empty.
#' @return A data frame of `year`, `quantity` (`B` and `SSB` in t, `R` in millions and, given a catch, `F` per year),
#'   `plugin` (the forecast from the posterior medians), and the `median`, `q5` and `q95` of the forecasts of all draws.
#' @family delay-difference models
#' @examples
#' fit <- do.call(fit.DDM, c(ddm_example(), iter = 500, chains = 2, thin = 3))
#' predict(fit, catch = 150000)
#' @export
predict.ddm <- function(object, catch = NULL, ...) {
  check_dots_empty(...)
  year <- max(ddm_years(check_ddm_fit(object, "object")$input)) + 1L
  steps <- next_catch(catch, year, object$input$step)
  plugin <- forecast_ddm(object, steps, stats::median)
  if (!is.na(plugin$short_step)) abort_input(shortfall_text(object, steps, plugin), " Lower `catch`.")
  each <- forecast_ddm(object, steps, identity)
  short <- mean(!is.na(each$short_step))
  if (short > 0) {
    warn("bound", "In ", signif(100 * short, 2), "% of the draws the stock cannot supply `catch`, and is emptied.")
  }
  quantity <- ddm_series[seq_len(if (is.null(catch)) 3 else 4)]
  at <- function(p) vapply(each[quantity], stats::quantile, 0, p, names = FALSE, USE.NAMES = FALSE)
  new_frame(list(
    year = rep(year, length(quantity)), quantity = quantity, plugin = unlist(plugin[quantity], use.names = FALSE),
    median = at(0.5), q5 = at(0.05), q95 = at(0.95)
  ))
}

# The catch in each step of `year`.
next_catch <- function(catch, year, step) {
  if (is.null(catch) && step == "year") return(0)
  if (is.data.frame(catch)) {
    columns <- table_columns(catch, "catch", "catch", c("year", "month"))
    if (!is.null(columns$year)) check_numbers(columns$year, "catch$year", min = year, max = year)
    catch <- columns$catch
    if (!all(is.na(columns$month))) {
      month <- check_numbers(columns$month, "catch$month", min = 1, max = 12, whole = TRUE)
      if (length(month) != 12 || anyDuplicated(month)) abort_input("`catch` needs one row for each month.")
      catch <- catch[order(month)]
    }
  }
  if (step == "month" && length(catch) != 12) {
    abort_input("The monthly model needs the twelve monthly catches of ", year, " in `catch`, not ", describe(catch),
                ".")
  }
  catch <- check_numbers(catch, "catch", min = 0, size = c(1, 12),
                         where = if (length(catch) == 12) paste("month", 1:12))
  if (step == "year") sum(catch) else catch
}

# The engine's forecast from `reduce` of each variable's draws, with the biomass that each row of `index` surveys.
forecast_ddm <- function(fit, catch, reduce, index = NULL) {
  input <- fit$input
  variable <- function(name) reduce(as.vector(fit$draws[, , name]))
  by_age <- function(draws) as.vector(t(apply(draws, 2, reduce)))
  engine("delay_difference.forecast", list(
    biology = engine_biology(input), SR = input$SR, SSB0 = variable("SSB0"), shape = variable(shape_name(input$SR)),
    sigma_R = variable("sigma_R"), number = by_age(fit$state$number), biomass = by_age(fit$state$biomass),
    catch = catch, windows = index_windows(index %||% input$index[0, ], max(ddm_years(input)) + 1)
  ))
}

shortfall_text <- function(fit, catch, forecast) {
  paste0(
    "The catch of ", format_number(signif(catch[forecast$short_step], 4)), " t in ",
    if (fit$input$step == "month") paste("month", forecast$short_step, "of "), max(ddm_years(fit$input)) + 1,
    " is above the biomass then, ", format_number(signif(forecast$short_biomass, 4)), " t."
  )
}
