#' A stock at the start of the ABC year
#'
#' Carries a VPA forward to the year of the advice, and gives the table that rules 1-1 and 1-3, [calc_Fsus()] and
#' [calc_Frec()] take as `stock`. They call it with its defaults when they are given a VPA.
#'
#' The years of the VPA are fished at their own F, and later years at `Fc.at.age`. Recruitment has no noise. These
#' are shigen's choices; for a stochastic forecast see [future_vpa()].
#'
#' @param res A result of [vpa()] or [as_stock()].
#' @param year The ABC year. By default the second year after the last catch, or the year of an `as_stock()`.
#' @param rps The recruitment to come: recruits per unit of spawning biomass, or a result of [fit.SR()] or
#'   [sr_curve()]. By default the mean recruits per spawner of the last five years.
#' @param biology_years The years whose weight, maturity and natural mortality are averaged; -1 is the last.
#' @return A data frame of `age`, `naa`, `waa`, `maa`, `M`, `faa` and `waa.catch`, in the units of the VPA. Its
#'   attribute `"vpa"` keeps the year, the catch equation, the plus group, the time of spawning and earlier spawning
#'   biomass.
#' @examples
#' res <- vpa(example_stock("pelagic"), tf.year = 2014:2016, fc.year = 2015:2017)
#' abc_stock(res, biology_years = 2015:2017)
#' @export
abc_stock <- function(res, year = NULL, rps = NULL, biology_years = -1) {
  check_given("res")
  years <- vpa_years(check_vpa(res, "res"))
  last <- length(years)
  year <- year %||% if (inherits(res, "shigen_stock")) years[last] else years[max(fished_years(res))] + 2
  year <- check_number(year, "year", years[last], years[last] + 100, whole = TRUE)
  current <- present_biology(res, res$Fc.at.age, biology_years)
  state <- list(naa = unname(frame_matrix(res$naa)[seq_along(current$faa), last]), recruit_age = vpa_ages(res)[1],
                earlier_ssb = unname(year_totals(res$ssb))[-last])
  unknown <- is.na(state$naa[1]) || last > max(fished_years(res)) && state$naa[1] == 0
  if (unknown || year > years[last] || !is.null(rps)) curve <- recruitment_curve(rps %||% res)
  if (unknown) {
    parents <- year_totals(res$ssb)[[last - state$recruit_age]]
    state$naa[1] <- curve_recruits(curve$SR, parents, curve$a, curve$b, curve$gamma)
  }
  for (step in seq_len(year - years[last])) {
    model <- current
    if (step == 1 && last %in% fished_years(res)) model <- present_biology(res, frame_matrix(res$faa)[, last], -1)
    state[c("naa", "earlier_ssb")] <- engine("abc.advance", c(model, state, curve[c("curve", "gamma", "a", "b")]))
  }
  table <- new_frame(c(list(age = current$ages, naa = state$naa), current[c("waa", "maa", "M", "faa", "waa.catch")]))
  structure(table, vpa = c(list(year = year), current[c("pope", "last_ages", "spawning_time")], state["earlier_ssb"]))
}

# The per-recruit model of a VPA's present ages, at the F and the biology given.
present_biology <- function(res, faa, biology_years) {
  ages <- vpa_ages(res)
  ages <- ages[seq_len(sum(!is.na(frame_matrix(res$naa)[-1, ncol(res$naa)])) + 1)]
  biology <- lapply(c(waa = "waa", maa = "maa", M = "M", waa.catch = "waa.catch"), function(name) {
    mean_by_age(vpa_data(res, name), biology_years, "biology_years")[seq_along(ages)]
  })
  per_recruit_model(stats::setNames(faa[seq_along(ages)], ages), biology$waa, biology$maa, biology$M, biology$waa.catch,
                    res$input$Pope, plus_group_span(!isFALSE(res$input$plus.group)), res$ssb.coef %||% 0, "Fc.at.age")
}

# An assumption on recruitment as a curve. Constant recruits per spawner are Beverton and Holt's curve with b = 0.
recruitment_curve <- function(rps) {
  if (is_vpa(rps)) {
    pairs <- recruit_pairs(check_vpa(rps, "rps"))
    ratios <- (pairs$R / pairs$SSB)[pairs$year %in% vpa_years(rps)[fished_years(rps)]]
    rps <- mean(utils::tail(ratios[is.finite(ratios)], 5))
  }
  if (!is.list(rps)) return(c(curve_settings("BH"), SR = "BH", a = check_number(rps, "rps", 0, above = TRUE), b = 0))
  curve <- sr_parameters(rps, "rps")
  if (length(curve$a) > 1) abort_input("`rps` has a curve for each regime. State the one to come with `sr_curve()`.")
  curve
}

# `stock` as the engine takes it, with `faa` scaled to 1 at the most fished age. `Pope` may be NULL for the VPA's own.
stock_model <- function(stock, Pope = NULL, rps = NULL) {
  if (is_vpa(stock)) {
    stock <- abc_stock(stock, rps = rps)
    inform("method", "`stock` is taken at the start of ", attr(stock, "vpa")$year, ". Years beyond the VPA have ",
           "current F and ", if (is.null(rps)) "the mean recruits per spawner of its last five years" else "`rps`",
           ". `abc_stock()` gives other choices.")
  }
  if (!is.data.frame(stock) || !nrow(stock)) {
    abort_input("`stock` must be a VPA, or a data frame with a row for each age, not ", describe(stock), ".")
  }
  ages <- stock_ages(stock)
  rows <- run_order(ages, "stock", "age")
  read <- function(column, max = Inf) {
    values <- table_column(stock, column, "stock")[rows]
    check_numbers(values, paste0("stock$", column), 0, max, where = paste("age", ages[rows]))
  }
  from_vpa <- attr(stock, "vpa")
  faa <- read("faa")
  if (max(faa) == 0) abort_input("`stock$faa` is zero at every age, so there is no selectivity. Give the current F.")
  model <- per_recruit_model(faa / max(faa), read("waa"), read("maa", 1), read("M", 10),
                             if ("waa.catch" %in% tolower(names(stock))) read("waa.catch"),
                             Pope %||% from_vpa$pope %||% TRUE, from_vpa$last_ages %||% Inf,
                             from_vpa$spawning_time %||% 0)
  c(model, list(naa = read("naa"), recruit_age = min(ages), earlier_ssb = from_vpa$earlier_ssb %||% double(),
                current_f = max(faa)))
}

# From the column `age`, else from row names that were set, else from 0.
stock_ages <- function(stock) {
  if ("age" %in% tolower(names(stock))) return(row_ages(as.character(table_column(stock, "age", "stock")), "stock"))
  named <- attr(stock, "row.names")
  ages <- if (is.character(named) || 0 %in% named) parse_ages(as.character(named)) else NA
  if (anyNA(ages)) seq_len(nrow(stock)) - 1 else ages
}

# The catch and the spawning biomass of a stock_model() at each F.
stock_at <- function(model, f) engine("abc.catch", c(model, list(x = f)))

#' The F that holds a stock, and the F that rebuilds it
#'
#' `calc_Fsus()` gives the F at which spawning biomass per recruit is `1 / rps`, so that the stock stays where it is.
#' `calc_Frec()` gives the constant F that brings spawning biomass to `Btarget` after `years` years. Both keep the
#' present selectivity.
#'
#' The basic rules do not say how to project, and shigen does so without noise: the fish survive a year, and then
#' `rps` times that year's spawning biomass recruit. If the first age is `L` above 0, the spawning biomass is that of
#' `L` years before; for years before the start it comes from the VPA, or else equals that at the start.
#'
#' @param stock A data frame with a row for each age and the columns `naa` (numbers at the start of the ABC year),
#'   `waa`, `maa` (0 to 1), `M`, `faa` (current F), and perhaps `waa.catch` and `age`. Without `age` or row names
#'   that are ages, the first age is 0. The last age is a plus group. A VPA goes through [abc_stock()].
#' @param rps Recruits per unit of spawning biomass. A result of [fit.SR()] or [sr_curve()] gives its value at the
#'   stock's present spawning biomass, and a VPA the mean of its last five years.
#' @param Btarget The spawning biomass to reach, or a result of [blimit_r50()] or [blimit_sb()].
#' @param years The years allowed for it.
#' @return The F, a year, of the most fished age. It is `NA`, with a warning, if no F does the job.
#' @inherit stock_status references
#' @examples
#' stock <- data.frame(naa = c(1000, 400, 130, 60), waa = c(0.04, 0.12, 0.23, 0.34),
#'                     maa = c(0, 0.5, 1, 1), M = 0.4, faa = c(0.3, 0.6, 0.8, 0.8))
#' calc_Fsus(stock, rps = 12)
#' calc_Frec(stock, rps = 12, Btarget = 100, years = 5)
#' @export
calc_Fsus <- function(stock, rps) {
  check_given(c("stock", "rps"))
  solved_f(engine("abc.sustaining_f", stock_with_rps(stock, rps)), "Fsus", "holds the stock at this `rps`")
}

#' @rdname calc_Fsus
#' @export
calc_Frec <- function(stock, rps, Btarget, years) {
  check_given(c("stock", "rps", "Btarget", "years"))
  goal <- list(target = check_blimit(Btarget, "Btarget"), years = check_count(years, "years", max = 1000))
  solved_f(engine("abc.recovery_f", c(stock_with_rps(stock, rps), goal)), "Frec",
           paste0("brings the stock to `Btarget` in ", years, " year(s)"))
}

stock_with_rps <- function(stock, rps) {
  curve <- recruitment_curve(rps)
  model <- stock_model(stock, rps = rps)
  if (curve$b == 0) return(c(model, rps = curve$a))
  ssb <- stock_at(model, model$current_f)$ssb
  if (ssb == 0) abort_input("`stock` has no spawning biomass at which to read the curve. Give `rps` as a number.")
  c(model, rps = curve_recruits(curve$SR, ssb, curve$a, curve$b, curve$gamma) / ssb)
}

solved_f <- function(found, name, goal) {
  if (is.na(found$x)) {
    warn("bound", name, " is NA: no F ", goal, ". ",
         if (found$short) "Even without fishing it falls short." else "It does better than that at any F.")
  }
  found$x
}
