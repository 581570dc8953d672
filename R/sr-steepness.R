#' Steepness and equilibrium of a stock-recruitment curve
#'
#' @param SR The curve, as in [fit.SR()].
#' @param rec_pars A list or data frame with `a` and `b`, and `gamma` for `"Mesnil"`.
#' @param M,waa,maa Natural mortality (one number will do), weight and maturity by age.
#' @param plus_group Whether the last age is a plus group.
#' @param faa F at age. If given, the multiple of it from 0 to 10 with the greatest equilibrium catch is found.
#' @param Pope The catch equation, as in [vpa()].
#' @return A one-row data frame: unfished spawning biomass per recruit `SPR0`, spawning biomass `SB0`,
#'   recruits `R0` and biomass `B0`; and the steepness `h`, which for hockey sticks is `1 - b / SB0`. With
#'   `faa`, also `SPRmsy`, `SBmsy`, `Rmsy`, `Bmsy`, `MSY` and the multiple `Fmsy2F`, all without recruitment
#'   noise. A curve under which the stock cannot replace itself gives a warning.
#' @examples
#' calc_steepness("BH", list(a = 0.02, b = 2e-6), M = 0.4, waa = c(100, 250, 400), maa = c(0, 0.5, 1))
#' @export
calc_steepness <- function(SR = "HS", rec_pars, M, waa, maa, plus_group = TRUE, faa = NULL, Pope = TRUE) {
  check_given(c("rec_pars", "M", "waa", "maa"))
  rec_pars <- as.list(rec_pars)
  unfished <- 0 * check_numbers(waa, "waa", na = TRUE)
  model <- per_recruit_model(
    faa %||% stats::setNames(unfished, names(waa)), waa, maa, M, NULL, Pope, plus_group_span(plus_group)
  )
  parameter <- function(name) check_number(rec_pars[[name]], paste0("rec_pars$", name), 0, above = TRUE)
  found <- engine(
    "per_recruit.equilibrium",
    c(model, curve_settings(SR, rec_pars[["gamma"]]), a = parameter("a"), b = parameter("b"))
  )
  if (found$unfished$ssb <= 0) {
    warn("data", "Even unfished, this stock cannot replace itself: `a` times `SPR0` is under 1. Check the units.")
  }
  fields <- function(at, names) {
    stats::setNames(at[c("spr", "ssb", "recruits", "biomass", "catch", "multiplier")[seq_along(names)]], names)
  }
  new_frame(c(
    fields(found$unfished, c("SPR0", "SB0", "R0", "B0")), h = found$steepness,
    if (!is.null(faa)) fields(found$best, c("SPRmsy", "SBmsy", "Rmsy", "Bmsy", "MSY", "Fmsy2F"))
  ))
}
