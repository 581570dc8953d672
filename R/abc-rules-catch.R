#' Basic rules 2-1 and 2-2: ABC from the recent catch
#'
#' `ABClimit = delta * C * gamma` and `ABCtarget = alpha * ABClimit`, where `gamma = 1 + k * b / I`. `b` is the slope a
#' year and `I` the mean of the last `n` years: of the index in rule 2-1, and of the catch in rule 2-2, which is a
#' stopgap for stocks without an index.
#'
#' | `delta` | high | middle | low |
#' | --- | --- | --- | --- |
#' | standard | 1 | 1 | 0.8 |
#' | `average` | 1 | 1 | 0.7 |
#' | `narrow_low` | 1 | 0.9 | 0.8 |
#' | both | 1 | 0.9 | 0.7 |
#' | `light_fishing` | 1 | 1 | 1 |
#'
#' The basic rules leave these points open, and shigen settles them so: `b` is the least-squares slope; years with
#' `NA` are skipped, and fewer than two values are an error; a negative `gamma` gives an ABC of 0 with a warning.
#'
#' @param catch,index Series as in [stock_status()], oldest first. Plain vectors each end in the latest year, and
#'   may differ in length. If `catch` is a table or a model as in [abc_data()], it brings the index too.
#' @param level `"high"`, `"middle"` or `"low"`, the Japanese word, or a result of [stock_status()]. By default from
#'   the thirds of the index in rule 2-1, and of the catch in rule 2-2.
#' @param k The weight of the trend.
#' @param n The years in the trend.
#' @param average Whether `C` is the mean catch of the last three years, in place of the latest. A stock must keep to
#'   one choice from year to year.
#' @param narrow_low Whether the levels are defined so that the low band is narrower than a third.
#' @param light_fishing Whether fishing is judged to have little effect on the stock.
#' @param delta A coefficient in place of the table's.
#' @param base A catch in place of `C`, such as the last ABC, where simulation shows that to be safe.
#' @inheritParams abc_rule_1_1
#' @return A one-row data frame; rows of both rules stack with `rbind()`. It has `rule`, `level`, `delta`, `C`, `b`,
#'   `I`, `gamma`, `ABClimit` and `ABCtarget`, in the unit of the catch; and `k`, `n`, `alpha` and `basis`, which says
#'   what `C` is. One row prints as those steps.
#' @inherit stock_status references
#' @seealso [calc_abc2()] is a different rule with a similar name.
#' @examples
#' catch <- c(900, 1100, 1300, 1200, 950, 700, 520, 600, 560, 640)
#' index <- c(12, 15, 18, 14, 10, 8, 6, 7.5, 7, 8.5)
#' abc_rule_2_1(catch, index)
#' rbind(abc_rule_2_2(catch), abc_rule_2_2(catch, average = TRUE))
#' @export
abc_rule_2_1 <- function(catch, index, level = NULL, k = 1, n = 3, average = FALSE, narrow_low = FALSE,
                         light_fishing = FALSE, delta = NULL, base = NULL, alpha = 0.8) {
  check_given("catch")
  if (missing(index) && is.list(catch)) index <- catch_table(catch, "catch")
  check_given("index")
  catch <- abc_series(catch, "catch", "catch")
  index <- abc_series(index, "index", "cpue")
  if (catch$dated && index$dated && max(catch$year) != max(index$year)) {
    warn("data", "`catch` ends in ", max(catch$year), " but `index` in ", max(index$year), ". Each is read to its end.")
  }
  catch_rule_row("2-1", catch, index, "index", mget(names(formals())))
}

#' @rdname abc_rule_2_1
#' @export
abc_rule_2_2 <- function(catch, level = NULL, k = 0.5, n = 3, average = FALSE, narrow_low = FALSE,
                         light_fishing = FALSE, delta = NULL, alpha = 0.8) {
  check_given("catch")
  catch <- abc_series(catch, "catch", "catch")
  catch_rule_row("2-2", catch, catch, "catch", mget(names(formals())))
}

# `series`, which the user knows as `name`, gives the trend and the level.
catch_rule_row <- function(rule, catch, series, name, args) {
  flags <- args[c("average", "narrow_low", "light_fishing")]
  flags <- Map(check_flag, flags, names(flags))
  row <- list(rule = rule, k = check_number(args$k, "k", 0), n = check_count(args[["n"]], "n", 2, most_abc_years),
              alpha = check_alpha(args$alpha))
  check_recent(series$value, series$year, row$n, name, needed = 2)
  row$level <- if (is.null(args$level)) series_status(series, name, row$n)$level else
    check_status_word(args$level, "level")
  given <- list(delta = if (!is.null(args$delta)) check_number(args$delta, "delta", 0, 2),
                base = if (!is.null(args$base)) check_number(args$base, "base", 0))
  if (!is.null(given$delta) && (flags$narrow_low || flags$light_fishing)) {
    warn("ignored", "`delta` is given, so `narrow_low` and `light_fishing` have no effect.")
  }
  row$basis <- if (is.null(given$base)) catch_basis(catch, flags$average) else "given"
  data <- list(level = row$level, k = row$k, years = row$n, catch = catch$value, series = series$value)
  row <- c(row, engine("abc.trend_rule", c(data, flags, given)))
  if (row$I == 0) {
    abort_input("`", name, "` is zero throughout its last ", row$n, " years, so it has no trend. Raise `n`.")
  }
  if (row$gamma < 0) warn("bound", "`", name, "` falls so fast that gamma is ", figure(row$gamma), ". The ABC is 0.")
  row$ABCtarget <- row$alpha * row$ABClimit
  rule_row(row[catch_rule_columns])
}

catch_basis <- function(catch, average) {
  if (average) check_recent(catch$value, catch$year, 3, "catch") else note_stale(catch$value, catch$year, "catch")
  if (average) "mean of 3 years" else "latest catch"
}
