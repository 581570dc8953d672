#' The type 3 rule: ABC from catches alone
#'
#' The level `D` is the recent mean catch over the largest catch, so a high level is bad. Arguments and figures are
#' those of the frasyr23 package.
#'
#' With the limit `BL = PL * BT`, the ban level `BB = PB * BT` and `tune.par = c(g1, g2)`, the ABC is the mean catch
#' times `alpha = exp(-k * (D - BT))`. Below the limit `k = g1`; from there `k = g1 + g2 * (D - BL) / (BB - D)`; and
#' from the ban level up `alpha` is 0. Rows are read as in [calc_abc2()]. The result is printed.
#'
#' @inheritParams calc_abc2
#' @param ccdata A data frame of `year` and `catch`, or a model as in [abc_data()].
#' @param tune.par The coefficients `g1` and `g2`.
#' @param n.catch The years in the mean catch.
#' @return Invisibly, a list of class `"abc3"`: `ABC` and `mean.catch`, in the unit of the catch; `alpha`, `k` and
#'   `tune.par`; `BRP` and `Obs_BRP`, the three levels and the catch at each; `Current_Status`; `ABC_year`; and
#'   `arglist`.
#' @inherit calc_abc2 references
#' @examples
#' calc_abc3(data.frame(year = 2015:2022, catch = c(1300, 1200, 950, 700, 520, 600, 560, 640)))
#' @export
calc_abc3 <- function(ccdata, BT = 0.1, PL = 6, PB = 10, tune.par = c(2, 1), n.catch = 3) {
  check_given("ccdata")
  n.catch <- check_count(n.catch, "n.catch", max = most_abc_years)
  arglist <- mget(names(formals()))
  data <- arglist$ccdata <- rule_data(ccdata, "catch", n.catch)
  # An infinite multiple is a level that is never reached.
  multiple <- function(x, name, ...) if (identical(x, Inf)) x else check_number(x, name, 0, ...)
  thresholds <- named_thresholds(check_number(BT, "BT", 0, 1, above = TRUE), multiple(PL, "PL"),
                                 multiple(PB, "PB", above = TRUE))
  tuning <- rule_coefficients(tune.par, 2)
  found <- engine("abc.type3", list(thresholds = thresholds, tuning = tuning, catch = data$catch, n_catch = n.catch))
  if (found$largest == 0) abort_input("`ccdata$catch` is zero in every year, so it has no level. Give past catches.")
  print(new_result(list(
    BRP = thresholds, Obs_BRP = thresholds * found$largest,
    Current_Status = c(Level = found$level, Catch = found$mean_catch), tune.par = tuning, ABC = found$ABC,
    arglist = arglist, mean.catch = found$mean_catch, alpha = found$alpha, k = found$k, ABC_year = max(data$year) + 2
  ), c("abc3", "abc_by_level")))
}
