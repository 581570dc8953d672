# The words of the basic rules, in English and in Japanese.
status_words <- list(level = c("high", "middle", "low"), trend = c("increasing", "flat", "decreasing"))

# A level or a trend in either language, or from a result of stock_status(), as its English word.
check_status_word <- function(x, name) {
  if (is.data.frame(x) && name %in% names(x)) x <- x[[name]]
  english <- status_words[[name]]
  words <- c(english, label(paste0("abc_", english), lang = "ja"))
  rep(english, 2)[match(check_choice(x, name, words), words)]
}

#' Stock level and trend
#'
#' The level is the place of the latest value among the equal thirds of the series' range. The trend compares the
#' recent slope with `flat`.
#'
#' The basic rules leave these points open, and shigen settles them so: the range includes the latest year; a value on
#' a break takes the higher level; and the slope is that of least squares over the last `n` years, divided by their
#' mean. The rules also take a level or a trend of your own.
#'
#' @param x A series, oldest first: a vector, which may be named by year; a data frame of `year` and the values; or
#'   a model as in [abc_data()], whose biomass is read. `NA` marks a year without a value.
#' @param n The years in the trend.
#' @param flat The largest relative change a year that still counts as flat.
#' @param breaks The values at which the middle and the high level begin, in place of the thirds.
#' @return A one-row data frame: the latest `value`, the breaks `lower` and `upper`, `level` (`"high"`, `"middle"` or
#'   `"low"`), `slope` (a fraction a year) and `trend` (`"increasing"`, `"flat"` or `"decreasing"`). `plot()` draws
#'   the series between its breaks.
#' @references Fisheries Agency and Fisheries Research and Education Agency (2022) Basic rules for the calculation of
#'   ABC, fiscal year 2022. In Japanese.
#' @examples
#' stock_status(c(12, 15, 18, 14, 10, 8, 6, 7.5, 7, 8.5))
#' @export
stock_status <- function(x, n = 5, flat = 0.05, breaks = NULL) {
  check_given("x")
  series <- abc_series(x, "x", "cpue")
  n <- check_count(n, "n", 2, most_abc_years)
  check_recent(series$value, series$year, n, "x", needed = 2)
  if (!is.null(breaks) && diff(breaks <- check_numbers(breaks, "breaks", 0, size = 2)) < 0) {
    abort_input("`breaks` is ", enumerate(breaks), ". Give the lower break first.")
  }
  status <- new_frame(series_status(series, "x", n, check_number(flat, "flat", 0, 1), breaks))
  new_result(structure(status, series = series), c("stock_status", "data.frame"))
}

series_status <- function(series, name, n, flat = 0, breaks = NULL) {
  status <- engine("abc.status", list(series = series$value, years = n, flat = flat, breaks = breaks))
  if (is.null(breaks) && status$lower == status$upper) {
    warn("data", "`", name, "` never changes, so it has no thirds and counts as high. Give a level or breaks instead.")
  }
  status
}

#' Limits on spawning biomass
#'
#' Blimit is the spawning biomass below which recovery measures start. Beside a judgement, which the rules take as
#' a number, the basic rules offer two ways to set it.
#'
#' * `blimit_r50()`: the spawning biomass that gives half of the curve's largest recruitment. That is `b / 2` for the
#'   hockey stick, `1 / b` for Beverton and Holt, and `0.232 / b`, the lower of two, for Ricker.
#' * `blimit_sb()`: `Rhigh / RPShigh`, the 90% quantiles of recruits and of recruits per spawner. The basic rules do
#'   not define the quantile; shigen takes R's default, type 7.
#'
#' @param SR `"HS"`, `"BH"` or `"RI"`; or a result of [fit.SR()] or [sr_curve()], which brings `a` and `b`. A result of
#'   [fit.SRregime()] gives a row for each regime.
#' @param a,b The parameters of the curve, as in [SRF_HS()].
#' @param ssb Spawning biomass by year; or a VPA, a result of [get.SRdata()] or a stock-recruitment fit, which brings
#'   `recruits`. Years of zero weight are left out.
#' @param recruits The recruits that each spawning biomass bore. A pair with an `NA` is left out.
#' @return A data frame of `method` and `Blimit`, in the unit of spawning biomass. `blimit_sb()` adds `Rhigh` and
#'   `RPShigh`. `plot()` marks the limit on the curve or among the pairs.
#' @inherit stock_status references
#' @examples
#' blimit_r50("RI", a = 30, b = 0.01)
#' blimit_sb(vpa(example_stock("pelagic"), tf.year = 2014:2016, fc.year = 2015:2017))
#' @export
blimit_r50 <- function(SR, a, b) {
  check_given("SR")
  if (is.list(SR)) {
    if (!missing(a) || !missing(b)) abort_input("`SR` is a fit, which brings `a` and `b`. Leave them out.")
    curve <- sr_parameters(SR, "SR")
  } else {
    check_given("b")
    curve <- c(curve_settings(check_choice(SR, "SR", c("HS", "BH", "RI"))), SR = as.character(SR),
               a = if (missing(a)) 1 else check_number(a, "a", 0, above = TRUE), b = check_number(b, "b"))
  }
  limits <- vapply(check_numbers(curve$b, "b", 0, above = TRUE), function(b) {
    engine("abc.half_recruitment", c(curve[c("curve", "gamma")], b = b))
  }, 0)
  if (anyNA(limits)) abort_input("This curve rises without end, so it has no greatest recruitment. Use `blimit_sb()`.")
  table <- data.frame(method = "R50%", Blimit = limits)
  table$regime <- curve[["regime"]]
  new_result(structure(table, curve = curve[c("SR", "a", "b", "gamma")]), c("blimit", "data.frame"))
}

#' @rdname blimit_r50
#' @export
blimit_sb <- function(ssb, recruits) {
  check_given("ssb")
  if (is.list(ssb)) {
    if (!missing(recruits)) abort_input("`ssb` is a table or a model, which brings `recruits`. Leave them out.")
    series <- if (is_vpa(ssb)) get.SRdata(ssb) else if (is.data.frame(ssb)) sr_series(ssb) else
      sr_fit_parts(ssb, "ssb")$series
    pairs <- data.frame(ssb = series$SSB, recruits = series$R)[series$weight > 0, ]
  } else {
    check_given("recruits")
    pairs <- data.frame(ssb = check_numbers(ssb, "ssb", 0, above = TRUE, na = TRUE),
                        recruits = check_numbers(recruits, "recruits", 0, size = length(ssb), na = TRUE))
    absent <- which(!stats::complete.cases(pairs))
    if (length(absent)) inform("data", "`ssb` or `recruits` is NA at position ", enumerate(absent), ": skipped.")
    pairs <- stats::na.omit(pairs)
  }
  if (sum(pairs$recruits > 0) < 2) abort_input("`ssb` and `recruits` need two or more years with recruits.")
  found <- engine("abc.high_recruitment", as.list(pairs))
  if (found$Rhigh == 0) abort_input("`recruits` is zero in most years, so Sb is undefined. Set Blimit otherwise.")
  new_result(structure(new_frame(c(method = "Sb", found)), pairs = plain_frame(pairs)), c("blimit", "data.frame"))
}
