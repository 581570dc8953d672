#' The type 2 rule: ABC from catches and one abundance index
#'
#' Places the current index on a scale from 0 to 1 among its past values, and scales the recent catch by that level.
#' Arguments and figures are those of the frasyr23 package.
#'
#' With the level `D`, the limit `BL = PL * BT`, the ban level `BB = PB * BT` and `tune.par = c(d1, d2, d3)`,
#' the multiplier is `alpha = beta * exp(k * (D - BT))`, where
#'
#' * `k = d1` from the limit up;
#' * `k = d1 + d2 * (1 + AAV^2)^d3 * (BL - D) / (D - BB)` below it;
#' * and `alpha` is 0 from the ban level down.
#'
#' The ABC is `alpha` times the mean catch. `resp` is applied last, and its floor holds even below the ban level.
#' Off the normal scale, an unsmoothed level of at most 1 first steps down to the nearest that the index has had.
#'
#' Rows are put in order of year. `NA` marks a year without a value and is skipped; zero is a value. A year that has
#' no row earns a warning, because rows are taken as consecutive. A column's name need only start with `year`,
#' `cpue` or `catch`, and the years may be dates.
#'
#' @param ccdata A data frame of `year`, `cpue` and `catch`; or a VPA, a production-model fit or a list of fits, as
#'   in [abc_data()].
#' @param BT The target level, between 0 and 1.
#' @param PL,PB The limit and the ban level, as multiples of `BT`.
#' @param tune.par The coefficients `d1`, `d2` and `d3`.
#' @param AAV The average annual variation of the index, or `"auto"` to compute it from the whole series.
#' @param n.catch,n.cpue The years in the mean catch, and in a smoothed index.
#' @param smooth.cpue Whether the current index is the mean of the last `n.cpue` years. With `empir.dist`, the level
#'   is the mean of their levels.
#' @param smooth.dist Whether the past values, and the current index, are running means of `n.cpue` years. As in
#'   frasyr23, it does not move the ABC if `smooth.cpue` or `empir.dist` is set too; a warning says so.
#' @param empir.dist Whether the level is the share of past values at or below the index, in place of a normal
#'   probability.
#' @param simple.empir With `empir.dist`, whether the level runs straight from the least past value to the greatest.
#' @param beta A multiplier of `alpha`.
#' @param D2alpha Levels at which to report `alpha` as well.
#' @param BTyear The last year whose index helps to define the levels.
#' @param timelag0 Whether the ABC is for the year after the data, in place of the second year after. It changes no
#'   figure.
#' @param resp The largest change from the latest catch, as a fraction; `NULL` or `Inf` for no limit.
#' @param summary_abc Whether to print the result.
#' @return A list of class `"abc2"`: `ABC` and `mean.catch`, in the unit of the catch; `alpha`, `k`, `AAV`, `beta`
#'   and `tune.par`; `BRP` and `Obs_BRP`, the three levels and the index at each; `Current_Status`; `D`, the level
#'   of each past value; `Obs_percent` and `Obs_percent_even`, the index at fixed levels; `D2alpha`; `ABC_year`; and
#'   `arglist`.
#' @references The type 2 and type 3 rules of the R package frasyr23, version 1.0.1.
#' @seealso [plot_abc2()]; [abc_rule_2_1()] is a different rule with a similar name.
#' @examples
#' ccdata <- data.frame(year = 2013:2022, cpue = c(12, 15, 18, 14, 10, 8, 6, 7.5, 7, 8.5),
#'                      catch = c(900, 1100, 1300, 1200, 950, 700, 520, 600, 560, 640))
#' calc_abc2(ccdata)
#' calc_abc2(fit.spict(flathead_input()), resp = 0.4)
#' @export
calc_abc2 <- function(ccdata, BT = 0.8, PL = 0.7, PB = 0, tune.par = c(0.5, 0.4, 0.4), AAV = "auto", n.catch = 5,
                      n.cpue = 3, smooth.cpue = FALSE, smooth.dist = FALSE, empir.dist = FALSE, simple.empir = FALSE,
                      beta = 1, D2alpha = NULL, BTyear = NULL, timelag0 = FALSE, resp = NULL, summary_abc = TRUE) {
  check_given("ccdata")
  n.catch <- check_count(n.catch, "n.catch", max = most_abc_years)
  n.cpue <- check_count(n.cpue, "n.cpue", 0, most_abc_years)
  arglist <- mget(names(formals()))
  data <- arglist$ccdata <- rule_data(ccdata, c("cpue", "catch"), n.catch)
  rule <- type2_rule(BT, PL, PB, tune.par, AAV, beta)
  fixed_levels <- list(BRP = rule$thresholds, percent = c(0.05, 1:9 / 10, 0.95), even = c(0.05, 1:4 / 5, 0.95))
  found <- engine("abc.type2", c(rule, type2_reading(arglist), list(
    index = data$cpue, catch = data$catch, n_catch = n.catch, probabilities = unlist(fixed_levels),
    levels = if (is.null(D2alpha)) double() else check_levels(D2alpha, "D2alpha"),
    change = if (!is.null(resp) && !identical(resp, Inf)) check_number(resp, "resp", 0, 5)
  )))
  if (is.null(found)) abort_no_levels("ccdata$cpue", if (!is.null(BTyear)) " up to `BTyear`")
  if (is.na(found$AAV) && rule$tuning[3] > 0) report_no_variation(found)
  indices <- split(found$indices, rep(names(fixed_levels), lengths(fixed_levels)))
  result <- new_result(list(
    BRP = rule$thresholds, Obs_BRP = stats::setNames(indices$BRP, names(rule$thresholds)),
    Current_Status = c(Level = found$level, CPUE = found$index), AAV = found$AAV, tune.par = rule$tuning,
    ABC = found$ABC, arglist = arglist, mean.catch = found$mean_catch, Obs_percent = indices$percent,
    Obs_percent_even = indices$even, D = found$past, alpha = found$alpha, beta = rule$beta,
    D2alpha = if (!is.null(D2alpha)) found$alphas, k = found$k, applied_level = found$applied_level,
    ABC_year = max(data$year) + 2 - check_flag(timelag0, "timelag0")
  ), c("abc2", "abc_by_level"))
  if (check_flag(summary_abc, "summary_abc")) print(result) else result
}

# The table of a type 2 or type 3 rule, which counts in rows.
rule_data <- function(ccdata, columns, n.catch) {
  data <- catch_table(if (is.data.frame(ccdata)) loose_table(ccdata, columns) else ccdata, "ccdata", columns)
  skipped <- setdiff(seq(min(data$year), max(data$year)), data$year)
  if (length(skipped)) {
    warn("data", "`ccdata` has no row for ", enumerate(skipped), ", but its rows are taken as consecutive years. ",
         "Add the year with NA to keep its place.")
  }
  check_recent(data$catch, data$year, n.catch, "ccdata$catch")
  data
}

# frasyr23 finds a column by the start of its name, and uses the years only as labels: they may be dates, be
# mid-year, or be absent. Rows that hold nothing, as a spreadsheet leaves them, are no years.
loose_table <- function(ccdata, columns) {
  for (column in setdiff(c("year", columns), sub("^index$", "cpue", tolower(names(ccdata))))) {
    longer <- which(startsWith(names(ccdata), column))
    if (length(longer) == 1) names(ccdata)[longer] <- column
  }
  at <- which(tolower(names(ccdata)) == "year")[1]
  if (is.na(at)) {
    warn("data", "`ccdata` has no column `year`, so its rows are taken as years 1 to ", nrow(ccdata), ", oldest first.")
    return(cbind(ccdata, year = seq_len(nrow(ccdata))))
  }
  year <- ccdata[[at]]
  if (inherits(year, c("Date", "POSIXt"))) year <- as.numeric(format(year, "%Y"))
  ccdata[[at]] <- if (is.numeric(year)) floor(year + 1e-8) else year
  blank <- (is.na(year) | year %in% "") & rowSums(!is.na(ccdata[tolower(names(ccdata)) %in% columns])) == 0
  if (any(blank)) inform("data", "`ccdata` has ", sum(blank), " empty row(s) without a year, which are left out.")
  ccdata[!blank, , drop = FALSE]
}

# The first `n` coefficients of a rule, of which the first two are slopes.
rule_coefficients <- function(tune.par, n) {
  tuning <- check_numbers(tune.par, "tune.par", size = if (length(tune.par) < n) n)
  if (length(tuning) > n) {
    warn("ignored", "`tune.par` has ", length(tuning), " values, but this rule has ", n, ". Only the first are used.")
  }
  if (any(tuning[1:2] < 0)) {
    warn("data", "`tune.par` has a negative slope, so a worse stock can get a higher catch. Check its sign.")
  }
  tuning[seq_len(n)]
}

# A level passes 1 only where the index leaves the range of a frozen reference series.
check_levels <- function(levels, name) check_numbers(levels, name, 0, 5)

named_thresholds <- function(BT, PL, PB) BT * c(Target = 1, Limit = PL, Ban = PB)

type2_rule <- function(BT, PL, PB, tune.par, AAV, beta) {
  BT <- check_number(BT, "BT", 0, 1)
  PL <- check_number(PL, "PL", 0, 1 / BT)
  PB <- check_number(PB, "PB", 0, 1 / BT)
  if (PB > PL) warn("data", "`PB` is above `PL`, so the ban applies only below the limit. Check both.")
  tuning <- rule_coefficients(tune.par, 3)
  AAV <- if (is.character(AAV)) check_choice(AAV, "AAV", "auto") else
    check_number(AAV, "AAV", 0, 2, na = tuning[3] <= 0)
  list(thresholds = named_thresholds(BT, PL, PB), tuning = tuning,
       AAV = if (tuning[3] <= 0) 0 else if (is.numeric(AAV)) AAV, beta = check_number(beta, "beta", 0, 2))
}

type2_reading <- function(args) {
  flag <- function(name) check_flag(args[[name]], name)
  data <- args$ccdata
  if (flag("simple.empir") && !flag("empir.dist")) {
    warn("ignored", "`simple.empir` has no effect without `empir.dist = TRUE`, so the level is a normal probability.")
  }
  reading <- list(
    scale = if (!flag("empir.dist")) "normal" else if (flag("simple.empir")) "range" else "empirical",
    reference_years = if (is.null(args$BTyear)) nrow(data) else match_year(args$BTyear, data$year, "BTyear"),
    window = 1L, smooth_index = flag("smooth.cpue"), smooth_reference = flag("smooth.dist")
  )
  warn_smoothing(reading)
  if (reading$smooth_index || reading$smooth_reference) {
    reading$window <- check_count(args$n.cpue, "n.cpue", max = most_abc_years)
    check_recent(data$cpue, data$year, reading$window, "ccdata$cpue")
  } else {
    note_stale(data$cpue, data$year, "ccdata$cpue")
  }
  reading
}

# frasyr23 applies `smooth.dist` in full only on its own. Its figures are kept, since advice rests on them.
warn_smoothing <- function(reading) {
  if (!reading$smooth_reference) return(invisible())
  if (reading$scale != "normal") {
    warn("ignored", "With `empir.dist`, `smooth.dist` changes neither the level nor the ABC. Use `smooth.cpue`.")
  } else if (reading$smooth_index) {
    warn("ignored", "With `smooth.cpue`, the level comes from the unsmoothed past values; `smooth.dist` changes only ",
         "`Obs_BRP`, `D` and the percent points. Use one of the two.")
  }
}

abort_no_levels <- function(name, part = NULL) {
  abort_input("`", name, "`", part, " has too few different values to define levels. Give a longer series.")
}

# The variation matters only below the limit.
report_no_variation <- function(found) {
  problem <- "`ccdata$cpue` has no two neighbouring years with values, so `AAV` is unknown. Give it as a number."
  if (is.na(found$alpha)) abort_input(problem) else warn("data", problem)
}

#' The multiplier of the type 2 rule at any level
#'
#' `type2_func()` is the `alpha` of [calc_abc2()]. `type2_func_empir()` first steps each level down to the nearest
#' that the index has had. The two wrappers also take levels in per cent. As in frasyr23, the default `tune.par`
#' differs from that of `calc_abc2()`.
#'
#' @inheritParams calc_abc2
#' @param cD,DL Levels, from 0 to 1.
#' @param cpue.n No effect.
#' @param cpue The past values of the index.
#' @param simple As `simple.empir` in [calc_abc2()].
#' @param AAV The average annual variation of the index.
#' @param type `"%"` if `DL` is in per cent.
#' @param ... Passed to `type2_func()` or `type2_func_empir()`.
#' @return The multiplier of the mean catch at each level.
#' @inherit calc_abc2 references
#' @examples
#' type2_func(c(0.2, 0.56, 0.8))
#' type2_func_wrapper(c(20, 56, 80), type = "%", beta = 0.9)
#' @export
type2_func <- function(cD, cpue.n, BT = 0.8, PL = 0.7, PB = 0, AAV = 0.4, tune.par = c(0.5, 0.5, 0.4), beta = 1) {
  check_given("cD")
  type2_curve(cD, type2_rule(BT, PL, PB, tune.par, check_number(AAV, "AAV"), beta))
}

#' @rdname type2_func
#' @export
type2_func_empir <- function(cD, cpue, simple = FALSE, BT = 0.8, PL = 0.7, PB = 0, AAV = 0.4,
                             tune.par = c(0.5, 0.5, 0.4), beta = 1) {
  check_given(c("cD", "cpue"))
  steps <- list(reference = abc_series(cpue, "cpue", "cpue")$value,
                scale = if (check_flag(simple, "simple")) "range" else "empirical")
  type2_curve(cD, c(type2_rule(BT, PL, PB, tune.par, check_number(AAV, "AAV"), beta), steps)) %||%
    abort_no_levels("cpue")
}

#' @rdname type2_func
#' @export
type2_func_wrapper <- function(DL, type = NULL, ...) {
  check_given("DL")
  type2_func(as_levels(DL, type), ...)
}

#' @rdname type2_func
#' @export
type2_func_empir_wrapper <- function(DL, cpue, simple, type = NULL, ...) {
  check_given(c("DL", "cpue", "simple"))
  type2_func_empir(as_levels(DL, type), cpue, simple, ...)
}

type2_curve <- function(levels, rule) engine("abc.type2_curve", c(rule, list(levels = check_levels(levels, "cD"))))

as_levels <- function(DL, type) {
  check_levels(check_numbers(DL, "DL") / if (!is.null(type) && check_texts(type, "type", 1) == "%") 100 else 1, "DL")
}
