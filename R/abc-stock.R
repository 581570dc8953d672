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
#'   [sr_curve()]. By default the mean wild recruits per spawner of the last five years.
#' @param hatchery The released fish that reach the first age each year, beside the wild recruits. By default the mean
#'   of the VPA's last five years, or none.
#' @param biology_years The years whose weight, maturity and natural mortality are averaged; -1 is the last.
#' @return A data frame of `age`, `naa`, `waa`, `maa`, `M`, `faa` and `waa.catch`, in the units of the VPA. Its
#'   attribute `"vpa"` keeps the year, the catch equation, the plus group, the times of spawning and of the catch,
#'   earlier spawning biomass and the hatchery fish.
#' @examples
#' res <- vpa(example_stock("pelagic"), tf.year = 2014:2016, fc.year = 2015:2017)
#' abc_stock(res, biology_years = 2015:2017)
#' @export
abc_stock <- function(res, year = NULL, rps = NULL, biology_years = -1, hatchery = NULL) {
  check_given("res")
  stock <- assessed_stock(res, "res")
  years <- stock$years
  last <- length(years)
  year <- year %||% if (stock$stated) years[last] else years[max(stock$fished)] + 2
  year <- check_number(year, "year", years[last], years[last] + 100, whole = TRUE)
  hatchery <- check_number(hatchery %||% recent_hatchery(stock), "hatchery", 0)
  current <- present_biology(stock, needed_current_f(stock, "res", ""), biology_years)
  state <- list(naa = unname(stock$naa[seq_along(current$faa), last]), recruit_age = stock$ages[1],
                earlier_ssb = stock$ssb[-last], hatchery = hatchery)
  check_numbers(state$naa[-1], "res$naa", where = paste("age", stock$ages[-1], "in", years[last]))
  unknown <- is.na(state$naa[1]) || last > max(stock$fished) && state$naa[1] == 0
  if (unknown || year > years[last] || !is.null(rps)) {
    curve <- recruitment_curve(rps %||% res)[c("curve", "gamma", "a", "b")]
  }
  if (unknown) state$naa <- engine("abc.recruit", c(present_biology(stock, current$faa, -1), state, curve))
  for (step in seq_len(year - years[last])) {
    model <- if (step == 1 && last %in% stock$fished) present_biology(stock, stock$faa[, last], -1) else current
    state[c("naa", "earlier_ssb")] <- engine("abc.advance", c(model, state, curve))
  }
  if (!all(is.finite(state$naa))) {
    abort_input("`rps` is so high that the mature recruits alone would more than replace themselves. Give a lower one.")
  }
  table <- new_frame(c(list(age = current$ages, naa = state$naa), current[c("waa", "maa", "M", "faa", "waa.catch")]))
  structure(table, vpa = c(list(year = year), current[c("pope", "last_ages", "spawning_time", "catch_time")],
                           state[c("earlier_ssb", "hatchery")]))
}

# The mean of the last five years with a catch.
recent_hatchery <- function(stock) {
  if (is.null(stock$hatchery)) 0 else mean(stock$hatchery$alive[utils::tail(stock$fished, 5)])
}

# The per-recruit model of a stock's present ages, at the F and the biology given.
present_biology <- function(stock, faa, biology_years) {
  rows <- seq_len(rev(stock$oldest)[1])
  check_numbers(faa[rows], "res$faa` or `res$Fc.at.age", 0, where = paste("age", stock$ages))
  biology <- lapply(stock[c("waa", "maa", "M", "waa.catch")], function(table) {
    mean_by_age(table, biology_years, "biology_years")[rows]
  })
  per_recruit_model(stats::setNames(faa[rows], rownames(stock$naa)[rows]), biology$waa, biology$maa, biology$M,
                    biology$waa.catch, stock$pope, plus_group_span(stock$plus_group), stock$spawning_time, "Fc.at.age",
                    stock$catch_time)
}

# An assumption on recruitment as a curve. Constant recruits per spawner are Beverton and Holt's curve with b = 0.
recruitment_curve <- function(rps) {
  if (is_vpa(rps)) {
    stock <- assessed_stock(rps, "rps")
    pairs <- recruit_pairs(stock)
    recent <- utils::tail(which(pairs$year %in% stock$years[stock$fished] & is.finite(pairs$R / pairs$SSB)), 5)
    ratios <- wild_recruits(pairs$R[recent], pairs$release_alive[recent], pairs$year[recent]) / pairs$SSB[recent]
    rps <- mean(ratios)
  }
  if (!is.list(rps)) return(c(curve_settings("BH"), SR = "BH", a = check_number(rps, "rps", 0, above = TRUE), b = 0))
  curve <- sr_parameters(rps, "rps")
  if (length(curve$a) > 1) abort_input("`rps` has a curve for each regime. State the one to come with `sr_curve()`.")
  curve
}

# `stock` as the engine takes it, with `faa` scaled to 1 at the most fished age. `Pope` may be NULL for the VPA's own.
stock_model <- function(stock, Pope = NULL, rps = NULL, hatchery = NULL) {
  if (is_vpa(stock)) {
    stock <- abc_stock(stock, rps = rps, hatchery = hatchery)
    inform("method", "`stock` is taken at the start of ", attr(stock, "vpa")$year, ". Years beyond the VPA have ",
           "current F and ", if (is.null(rps)) "the mean recruits per spawner of its last five years" else "`rps`",
           if (attr(stock, "vpa")$hatchery > 0) {
             paste(", and", figure(attr(stock, "vpa")$hatchery), "hatchery fish a year")
           },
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
  model <- per_recruit_model(faa / max(faa), read("waa"), read("maa", 1), table_column(stock, "M", "stock")[rows],
                             if ("waa.catch" %in% tolower(names(stock))) read("waa.catch"),
                             Pope %||% from_vpa$pope %||% TRUE, from_vpa$last_ages %||% Inf,
                             from_vpa$spawning_time %||% 0, catch_time = from_vpa$catch_time %||% 0.5)
  c(model, list(naa = read("naa"), recruit_age = min(ages), earlier_ssb = from_vpa$earlier_ssb %||% double(),
                current_f = max(faa), hatchery = from_vpa$hatchery %||% 0))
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
#' The basic rules treat a stocked species as any other, with its wild and its hatchery fish in one assessment. Recruits
#' are then `rps * SSB + hatchery`, so Fsus is where spawning biomass per recruit is `1 / (rps + hatchery / SSB)` at the
#' present `SSB`. `hatchery = 0` gives the F that the wild fish alone would bear.
#'
#' @param stock A data frame with a row for each age and the columns `naa` (numbers at the start of the ABC year),
#'   `waa`, `maa` (0 to 1), `M`, `faa` (current F), and perhaps `waa.catch` and `age`. Without `age` or row names
#'   that are ages, the first age is 0. The last age is a plus group. A VPA goes through [abc_stock()].
#' @param hatchery The released fish that reach the first age each year; by default as in [abc_stock()].
#' @param rps Wild recruits per unit of spawning biomass. A result of [fit.SR()] or [sr_curve()] gives its value at the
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
calc_Fsus <- function(stock, rps, hatchery = NULL) {
  check_given(c("stock", "rps"))
  model <- stock_with_rps(stock, rps, hatchery)
  if (model$hatchery > 0) model$rps <- model$rps + model$hatchery / present_ssb(model, "Set `hatchery = 0`.")
  solved_f(engine("abc.sustaining_f", model), "Fsus", "holds the stock at this `rps`")
}

#' @rdname calc_Fsus
#' @export
calc_Frec <- function(stock, rps, Btarget, years, hatchery = NULL) {
  check_given(c("stock", "rps", "Btarget", "years"))
  goal <- list(target = check_blimit(Btarget, "Btarget"), years = check_count(years, "years", max = 1000))
  solved_f(engine("abc.recovery_f", c(stock_with_rps(stock, rps, hatchery), goal)), "Frec",
           paste0("brings the stock to `Btarget` in ", years, " year(s)"))
}

present_ssb <- function(model, mend) {
  ssb <- stock_at(model, model$current_f)$ssb
  if (ssb == 0) abort_input("`stock` has no spawning biomass to take recruits per spawner at. ", mend)
  ssb
}

stock_with_rps <- function(stock, rps, hatchery) {
  curve <- recruitment_curve(rps)
  model <- stock_model(stock, rps = rps, hatchery = hatchery)
  model$hatchery <- check_number(hatchery %||% model$hatchery, "hatchery", 0)
  if (curve$b == 0) return(c(model, rps = curve$a))
  ssb <- present_ssb(model, "Give `rps` as a number.")
  c(model, rps = curve_recruits(curve$SR, ssb, curve$a, curve$b, curve$gamma) / ssb)
}

solved_f <- function(found, name, goal) {
  if (is.na(found$x)) {
    warn("bound", name, " is NA: no F ", goal, ". ",
         if (found$short) "Even without fishing it falls short." else "It does better than that at any F.")
  }
  found$x
}
