#' Performance measures of a projection
#'
#' @param res_future A result of [future_vpa()].
#' @param SBtarget,SBlimit,SBban,SBmin The levels that the probabilities refer to.
#' @param period_extra A list of further periods, each as years counted from the rule's first, such as `list(0:2)`.
#' @param unit The yearly shares above each level are multiplied by this, so 100 gives per cent.
#' @param MSY No effect.
#' @param is_scale,type,fun_period Not offered.
#' @return A data frame of `stat` and `value`. The names are of two kinds.
#' * `<measure>_<quantity>_<year>`, over the replicates: the quantiles `ci0.05`, `ci0.10`, `ci0.90` and `ci0.95`,
#'   `cv`, `mean`, `median`, and the share above each level (`prob_target`, `prob_limit`, `prob_ban`, `prob_min`);
#'   of `naa_A<age>`, `wcaa_A<age>`, `faa_A<age>`, `ssb`, `catch` and `biom`.
#' * `<measure>_<ssb, biom or catch>_<first>.<last>`, within each replicate over a period and then averaged: `cv`,
#'   `mean`, `median`, `min_value`, `max_value`; of the yearly relative changes, the mean and median size (`aav`,
#'   `mav`), the mean fall (`adr`), the least (`mdr0`) and that at most 0 (`mdr`); and whether it ever falls by over
#'   half (`prob_half_any`) or is below a level (`prob_limit_any` and so on). The periods are the rule's first year
#'   plus 0-9, 0-4, 5-9, 1-10, 1-4 and 6-10; one that runs past the last year is `NA`.
#' @examples
#' measures <- calculate_all_pm(future_vpa(example_projection()$data), SBlimit = 1200000)
#' subset(measures, stat %in% c("mean_catch_2020.2029", "prob_limit_any_ssb_2020.2029"))
#' @export
calculate_all_pm <- function(
  res_future, SBtarget = -1, SBlimit = -1, SBban = -1, SBmin = -1, MSY = -1, is_scale = FALSE, unit = 1,
  period_extra = NULL, type = "AS", fun_period = mean
) {
  run <- check_run(res_future, "res_future")
  yardsticks <- do.call(measure_settings, c(list(run_axes(run)), mget(names(formals())[-1])))
  measures <- engine("projection.run_measures", c(run_arrays(run), yardsticks))
  new_frame(list(stat = yardsticks$names, value = measures * yardsticks$factors))
}

# The engine's levels and periods, and the `names` and `factors` of the measures in its order.
measure_settings <- function(axes, ...) {
  settings <- lapply(formals(calculate_all_pm)[-1], eval)
  given <- list(...)
  check_known_names(names(given) %||% rep("", length(given)), names(settings), "an argument of `calculate_all_pm()`")
  for (name in intersect(names(given), c("is_scale", "type", "fun_period"))) {
    refuse_unless_default(name, given[[name]], settings[[name]])
  }
  settings[names(given)] <- given
  extra <- lapply(settings$period_extra, check_numbers, "period_extra", 1 - axes$advice_from, whole = TRUE)
  periods <- axes$advice_from - 1 + vapply(c(list(0:9, 0:4, 5:9, 1:10, 1:4, 6:10), extra), range, numeric(2))
  periods <- unique(periods, MARGIN = 2)
  grid <- function(outer, inner) paste(rep(outer, each = length(inner)), inner, sep = "_")
  quantities <- c(grid(c("naa", "wcaa", "faa"), paste0("A", as.integer(axes$ages))), "ssb", "catch", "biom")
  yearly <- c(
    "ci0.05", "ci0.10", "ci0.95", "ci0.90", "cv", "mean", "median", grid("prob", c("target", "limit", "ban", "min"))
  )
  within <- c(
    "cv", "mean", "median", "aav", "mav", "adr", "mdr", "mdr0", "min_value", "max_value",
    paste0("prob_", c("target", "limit", "half", "ban", "min"), "_any")
  )
  spans <- paste(as.integer(axes$years[1] + periods[1, ]), as.integer(axes$years[1] + periods[2, ]), sep = ".")
  by_year <- grid(grid(yearly, quantities), as.integer(axes$years[axes$initial:length(axes$years)]))
  by_period <- grid(within, paste(c("ssb", "biom", "catch"), rep(spans, each = 3), sep = "_"))
  list(
    levels = vapply(c("SBtarget", "SBlimit", "SBban", "SBmin"), function(name) check_number(settings[[name]], name), 0),
    period_starts = periods[1, ],
    period_ends = periods[2, ],
    names = c(by_year, by_period),
    factors = c(ifelse(startsWith(by_year, "prob_"), check_unit(settings$unit, "unit"), 1), rep(1, length(by_period)))
  )
}
