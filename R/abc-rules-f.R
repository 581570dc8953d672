#' Basic rules 1-1, 1-2 and 1-3: ABC from a limit on F
#'
#' Each rule sets `Flimit`, and the precautionary `Ftarget = alpha * Flimit`.
#'
#' | Rule | What is known | `Flimit` |
#' | --- | --- | --- |
#' | 1-1 | biomass and a stock-recruitment plot | `Fref`; below `Blimit`, `Fref * B / Blimit` or `Frec` |
#' | 1-2 | Bmsy and Fmsy of a production model | `Fmsy`; below `Blimit`, `Fmsy * B / Blimit` |
#' | 1-3 | biomass and biology | `Fref` in case 1, `beta1 * Fref` in case 2, `beta2 * Fref` in case 3 |
#'
#' The cases of rule 1-3 are:
#'
#' | | increasing | flat | decreasing |
#' | --- | --- | --- | --- |
#' | high | 1 | 1 | 2 |
#' | middle | 2 | 2 | 3 |
#' | low | 3 | 3 | 3 |
#'
#' In rules 1-1 and 1-3, F is that of the most fished age, and the ABC is the catch of `stock` at that F under its
#' present selectivity. `ABCtarget` is therefore more than `alpha * ABClimit`. In rule 1-2, F is the fraction
#' harvested, and the ABC is `F * B`.
#'
#' A stock that is near `Blimit` and may fall should have `Flimit` at or below [calc_Fsus()].
#'
#' The basic rules advise a closure, or nearly one, below `Bban` or far below both `Blimit` and the lowest past value,
#' after other evidence is weighed. It is shigen's choice that `B < Bban` gives zero F and ABC; "far below" is left
#' to you.
#'
#' @param B Rule 1-1: biomass or spawning biomass, in the terms of `Blimit`; or a VPA, for the spawning biomass of its
#'   last year with a catch. Rule 1-2: the biomass of the ABC year; or a result of [fit.spict()], which brings `Bmsy`,
#'   `Fmsy` and the biomass at the start of the second year after its last catch.
#' @param Blimit The biomass below which F is cut: a number, a result of [blimit_r50()] or [blimit_sb()], or a
#'   stock-recruitment fit, for its `blimit_r50()`.
#' @param Fref The reference F, such as Fmsy, Fmed, Fsus, F0.1, Fmax, an F%SPR or current F: a number, or one point of
#'   [ref.F()], such as `ref$Fmed`.
#' @param Frec The F to use below `Blimit`, from [calc_Frec()] or from a stochastic projection.
#' @param Bban The biomass below which fishing stops.
#' @param alpha The precautionary multiplier, at most 1.
#' @inheritParams calc_Fsus
#' @param Pope Whether the catch follows Pope's approximation or Baranov's equation. Unless it is given, a stock from a
#'   VPA keeps the VPA's.
#' @param Bmsy,Fmsy The biomass and the harvest fraction at MSY.
#' @param level,trend `"high"`, `"middle"` or `"low"`, and `"increasing"`, `"flat"` or `"decreasing"`, or the Japanese
#'   words. `level` may be a result of [stock_status()], or a VPA, which brings the trend too.
#' @param beta1,beta2 The multipliers of cases 2 and 3: at most 1, and below 1. They depend on the stock's power to
#'   recover, and have no standard values.
#' @param outlook The finding of a simulation, in place of the table: `"maintained"` is case 2, `"declining"` case 3.
#' @return A one-row data frame; rows of all three rules stack with `rbind()`. It has `rule`, `status` (`"above"`,
#'   `"recovery"`, `"ban"`, or the case of rule 1-3), `Flimit`, `Ftarget`, `ABClimit` and `ABCtarget`, which are `NA`
#'   without `stock`; and how they were reached: `Fref`, `factor` (`Flimit / Fref`), `alpha`, `B`, `Blimit`, `Bban`,
#'   `level` and `trend`. One row prints as those steps.
#' @inherit stock_status references
#' @examples
#' stock <- data.frame(naa = c(1000, 400, 130, 60), waa = c(0.04, 0.12, 0.23, 0.34),
#'                     maa = c(0, 0.5, 1, 1), M = 0.4, faa = c(0.3, 0.6, 0.8, 0.8))
#' abc_rule_1_1(B = 74.3, Blimit = 100, Fref = calc_Fsus(stock, rps = 12), stock = stock)
#' abc_rule_1_2(B = 300, Bmsy = 1000, Fmsy = 0.25)
#' abc_rule_1_3(Fref = 0.57, level = "middle", trend = "flat", beta1 = 0.9, stock = stock)
#' @export
abc_rule_1_1 <- function(B, Blimit, Fref, Frec = NULL, Bban = 0, alpha = 0.8, stock = NULL, Pope = TRUE) {
  check_given(c("B", "Blimit", "Fref"))
  if (is_vpa(B)) B <- utils::tail(vpa_totals(B, "B")$SSB, 1)
  row <- biomass_state(B, Blimit, Bban, check_f(Fref, "Fref"))
  recovering <- row$status == "recovery"
  # calc_Frec() may have found no F, which matters only if one is needed.
  if (!is.null(Frec)) Frec <- check_f(Frec, "Frec", na = !recovering)
  if (recovering && !is.null(Frec)) row[c("Flimit", "factor")] <- list(Frec, Frec / row$Fref)
  f_rule_row("1-1", row, alpha, catch_of_stock(stock, if (!missing(Pope)) check_flag(Pope, "Pope")))
}

#' @rdname abc_rule_1_1
#' @export
abc_rule_1_2 <- function(B, Bmsy, Fmsy, Blimit = Bmsy / 2, Bban = 0, alpha = 0.8) {
  check_given("B")
  if (is_spm_fit(B)) {
    fit <- check_spm_fit(B, "B", converged = TRUE)
    if (missing(Bmsy)) Bmsy <- get.par("Bmsy", fit)[, "est"]
    if (missing(Fmsy)) Fmsy <- get.par("Fmsy", fit)[, "est"]
    B <- abc_year_biomass(fit)
  }
  check_given(c("Bmsy", "Fmsy"))
  Bmsy <- check_number(Bmsy, "Bmsy", 0, above = TRUE)
  row <- biomass_state(B, Blimit, Bban, check_f(Fmsy, "Fmsy"))
  if (row$Flimit > 1) warn("bound", "`Fmsy` is ", figure(row$Fref), ", so the ABC is more than the whole biomass.")
  f_rule_row("1-2", row, alpha, function(f) f * row$B)
}

abc_year_biomass <- function(fit) {
  year <- floor(max(fit$inp$timeC) + 1e-8) + 2
  start <- year + fishing_year_start(fit$inp)
  biomass <- spm_at_years(fit, "logB", year)
  if (is.na(biomass)) abort_input("The fit `B` ends before the ABC year. Refit it with `maneval = ", start, "`.")
  biomass
}

#' @rdname abc_rule_1_1
#' @export
abc_rule_1_3 <- function(Fref, level, trend, beta1 = NULL, beta2 = NULL, outlook = NULL, alpha = 0.8, stock = NULL,
                         Pope = TRUE) {
  check_given("Fref")
  if (!missing(level) && is_vpa(level)) level <- stock_status(level)
  if (missing(trend) && !missing(level) && is.data.frame(level)) trend <- level
  if (is.null(outlook)) check_given(c("level", "trend"))
  row <- list(Fref = check_f(Fref, "Fref"))
  if (!missing(level)) row$level <- check_status_word(level, "level")
  if (!missing(trend)) row$trend <- check_status_word(trend, "trend")
  outlooks <- c("maintained", "declining")
  case <- if (is.null(outlook)) engine("abc.trend_case", row) else
    1 + match(check_choice(outlook, "outlook", outlooks), outlooks)
  row[c("status", "factor")] <- list(as.character(case), case_factor(case, beta1, beta2))
  row$Flimit <- row$factor * row$Fref
  f_rule_row("1-3", row, alpha, catch_of_stock(stock, if (!missing(Pope)) check_flag(Pope, "Pope")))
}

case_factor <- function(case, beta1, beta2) {
  if (!is.null(beta1)) beta1 <- check_number(beta1, "beta1", 0, 1)
  if (!is.null(beta2)) beta2 <- check_number(beta2, "beta2", 0, 1)
  if (identical(beta2, 1)) abort_input("`beta2` is 1. It must be below 1, so that the stock can recover.")
  list(1, beta1, beta2)[[case]] %||% abort_input(
    "This stock is in case ", case, ", which needs `beta", case - 1, "`. It has no standard value: set it by the ",
    "stock's power to recover."
  )
}

# A number, or the `c(max, mean)` of a point of ref.F().
check_f <- function(f, name, na = FALSE) {
  if (inherits(f, "ref")) abort_input("`", name, "` holds many reference points. Choose one, as in `ref$Fmed`.")
  if (is.numeric(f) && identical(names(drop(f)), c("max", "mean"))) f <- f[[1]]
  check_number(f, name, 0, 20, na = na)
}

check_blimit <- function(limit, name) {
  if (is.list(limit) && !is.data.frame(limit) && !is.null(limit[["input"]]$SR)) limit <- blimit_r50(limit)
  if (is.data.frame(limit) && "Blimit" %in% names(limit)) limit <- limit$Blimit
  check_number(limit, name, 0, above = TRUE)
}

biomass_state <- function(B, Blimit, Bban, Fref) {
  row <- list(B = check_number(B, "B", 0), Blimit = check_blimit(Blimit, "Blimit"),
              Bban = check_number(Bban, "Bban", 0))
  if (row$Bban > row$Blimit) warn("data", "`Bban` is above `Blimit`, so the stock has no recovery zone. Check both.")
  state <- engine("abc.biomass_rule", row)
  c(row, list(status = state$status, Fref = Fref, factor = state$share, Flimit = state$share * Fref))
}

# The catch as a function of F.
catch_of_stock <- function(stock, Pope) {
  if (is.null(stock)) return(function(f) NA * f)
  model <- stock_model(stock, Pope)
  function(f) stock_at(model, f)$catch
}

check_alpha <- function(alpha) check_number(alpha, "alpha", 0, 1)

f_rule_row <- function(rule, row, alpha, catch) {
  row[c("rule", "alpha")] <- list(rule, check_alpha(alpha))
  row$Ftarget <- row$alpha * row$Flimit
  row[c("ABClimit", "ABCtarget")] <- catch(c(row$Flimit, row$Ftarget))
  unused <- list(B = NA_real_, Blimit = NA_real_, Bban = NA_real_, level = NA_character_, trend = NA_character_)
  rule_row(utils::modifyList(unused, row)[f_rule_columns])
}

rule_row <- function(columns) new_result(new_frame(columns), c("abc_rule", "data.frame"))
