#' Steepness and equilibrium of a stock-recruitment curve
#'
#' @param SR The curve, as in [fit.SR()].
#' @param rec_pars A list or data frame with `a` and `b`, and `gamma` for the curves that have one.
#' @param M,waa,maa Natural mortality (one number will do), weight and maturity by age.
#' @param plus_group Whether the last age is a plus group.
#' @param faa F at age. If given, the multiple of it from 0 to 10 with the greatest equilibrium catch is found.
#' @param Pope The catch equation, as in [vpa()].
#' @param spawning_time,catch_time The fractions of the year at which spawners are counted and Pope's catch is taken, as
#'   in the columns of `derive_biopar(consistent = TRUE)`.
#' @return A one-row data frame: unfished spawning biomass per recruit `SPR0`, spawning biomass `SB0`,
#'   recruits `R0` and biomass `B0`; and the steepness `h`, which for hockey sticks is `1 - b / SB0`. With
#'   `faa`, also `SPRmsy`, `SBmsy`, `Rmsy`, `Bmsy`, `MSY` and the multiple `Fmsy2F`, all without recruitment
#'   noise. A curve under which the stock cannot replace itself gives a warning. So does Cushing's with a `b` of 1 or
#'   more, which has no stable equilibrium and gives `NA`; below that, `SB0 = (a * SPR0)^(1 / (1 - b))` and
#'   `h = 0.2^b`. Shepherd's has `SB0 = (a * SPR0 - 1)^(1 / gamma) / b`.
#' @examples
#' calc_steepness("BH", list(a = 0.02, b = 2e-6), M = 0.4, waa = c(100, 250, 400), maa = c(0, 0.5, 1))
#' @export
calc_steepness <- function(
  SR = "HS", rec_pars, M, waa, maa, plus_group = TRUE, faa = NULL, Pope = TRUE, spawning_time = 0, catch_time = 0.5
) {
  check_given(c("rec_pars", "M", "waa", "maa"))
  rec_pars <- as.list(rec_pars)
  if (has_gamma(check_choice(SR, "SR", curve_names)) && is.null(rec_pars[["gamma"]])) {
    abort_input("The curve ", quoted(SR), " needs `gamma`. Give it in `rec_pars`, as `c(fit$pars, gamma = )`.")
  }
  parameter <- function(name) check_number(rec_pars[[name]], paste0("rec_pars$", name), 0, above = TRUE)
  model <- steepness_model(M, waa, maa, plus_group, spawning_time, faa, Pope, catch_time)
  curve <- curve_settings(SR, rec_pars[["gamma"]])
  steepness_table(model, curve, parameter("a"), parameter("b"), fished = !is.null(faa))
}

steepness_model <- function(M, waa, maa, plus_group, spawning_time, faa = NULL, Pope = TRUE, catch_time = 0.5) {
  unfished <- 0 * check_numbers(waa, "waa", na = TRUE)
  faa <- faa %||% stats::setNames(unfished, names(waa))
  # A column of derive_biopar() has the time in each row.
  time <- function(x, name) check_number(if (is.numeric(x)) unique(x) else x, name, 0, 1)
  per_recruit_model(
    faa, waa, maa, M, NULL, Pope, plus_group_span(plus_group), time(spawning_time %||% 0, "spawning_time"),
    catch_time = time(catch_time %||% 0.5, "catch_time")
  )
}

# A row for each pair of `a` and `b`.
steepness_table <- function(model, curve, a, b, fished = FALSE) {
  fields <- function(at, names) {
    stats::setNames(at[c("spr", "ssb", "recruits", "biomass", "catch", "multiplier")[seq_along(names)]], names)
  }
  table <- stack_frames(Map(function(a, b) {
    found <- engine("per_recruit.equilibrium", c(model, curve, a = a, b = b))
    row <- c(
      fields(found$unfished, c("SPR0", "SB0", "R0", "B0")), h = found$steepness,
      if (fished) fields(found$best, c("SPRmsy", "SBmsy", "Rmsy", "Bmsy", "MSY", "Fmsy2F"))
    )
    if (is.na(row$SB0)) replace(row, -1, NA_real_) else row
  }, a, b))
  if (anyNA(table$SB0)) {
    warn("data", "Cushing's curve has no stable equilibrium where `b` is 1 or more, so its steepness is NA there.")
  }
  if (any(table$SB0 <= 0, na.rm = TRUE)) {
    warn("data", "Even unfished, this stock cannot replace itself: `a` times `SPR0` is under 1. Check the units.")
  }
  table
}

#' Bootstrap of steepness
#'
#' Runs [boot.SR()] with its defaults, which reseeds R, and gives [calc_steepness()] of each replicate.
#'
#' @inheritParams calc_steepness
#' @param res_SR A result of [fit.SR()] or [fit.SRregime()], or a list of them.
#' @param n The number of replicates of each fit.
#' @param spawning_time The fraction of the year at which spawners are counted.
#' @return A data frame with a row for each replicate: `SPR0`, `SB0`, `R0`, `B0`, `h`, `id` (1), `a`, `b`, `sd` and
#'   `rho`. A regime fit has a row for each replicate and regime: `id` (the regime's position), the five, `a`, `b` and
#'   `regime` (its label). The tables of a list are stacked, and `id` is then the fit's name or position.
#' @examples
#' res <- vpa(example_stock("pelagic"), tf.year = 2014:2016, fc.year = 2015:2017)
#' biology <- derive_biopar(res, derive_year = 2015:2017)
#' fit <- fit.SR(get.SRdata(res), SR = "BH", AR = 0)
#' quantile(boot_steepness(fit, biology$M, biology$waa, biology$maa)$h)
#' @export
boot_steepness <- function(res_SR, M, waa, maa, n = 100, plus_group = TRUE, spawning_time = 0) {
  check_given(c("res_SR", "M", "waa", "maa"))
  model <- steepness_model(M, waa, maa, plus_group, spawning_time)
  fits <- named_list(res_SR, "res_SR", single = c("pars", "regime_pars"))
  tables <- lapply(fits, steepness_replicates, model, n)
  if (any(c("pars", "regime_pars") %in% names(res_SR))) {
    return(tables[[1]])
  }
  columns <- unique(unlist(lapply(tables, names)))
  stack_frames(Map(function(table, id) {
    table[setdiff(columns, names(table))] <- NA
    replace(table, "id", id)[columns]
  }, tables, names(tables)))
}

steepness_replicates <- function(fit, model, n) {
  curve <- sr_fit_parts(fit, "res_SR")[c("curve", "gamma")]
  fit$input$bio_par <- NULL
  refits <- Filter(length, boot_fits(boot.SR(fit, n = n)))
  if (!length(refits)) {
    abort("numeric", "No refit of `res_SR` had enough years, so there is no steepness.")
  }
  pars <- stack_frames(lapply(refits, `[[`, if (is_regime_fit(fit)) "regime_pars" else "pars"))
  steepness <- steepness_table(model, curve, pars$a, pars$b)
  if (!is_regime_fit(fit)) {
    return(cbind(steepness, id = 1, pars))
  }
  new_frame(c(list(id = paste(match(pars$regime, unique(pars$regime)))), steepness, pars[c("a", "b", "regime")]))
}
