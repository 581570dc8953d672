#' Growth constants of a delay-difference model
#'
#' A delay-difference model lets weight follow `w[j] = omega + rho * w[j - 1]` from `w[0] = w0`, where `j` counts
#' time steps since recruitment. `ddm_growth()` fits these constants to the curve
#' `W(x) = Winf * (1 - exp(-k * (x - t0)))^b`. The target of each step is the mean of `W` over that step, and `rho` is
#' kept at 1 or below.
#'
#' @param Winf Asymptotic weight, in g.
#' @param k Growth coefficient, per year.
#' @param t0 Age at zero weight, in years.
#' @param b Exponent of the length-weight relation.
#' @param max_age The oldest age, in whole years, over which the constants are fitted.
#' @param step `"year"` or `"month"`.
#' @param scale Whether differences of `"log"` weights or of `"natural"` weights are squared.
#' @return A named vector of `omega` (g), `rho` and `w0` (g), with `step` as an attribute.
#' @inherit fit.DDM references
#' @family delay-difference models
#' @examples
#' ddm_growth(Winf = 0.0117 * 38.6^3, k = 0.35, t0 = -0.6, max_age = 5)
#' ddm_growth(Winf = 0.0117 * 38.6^3, k = 0.35, t0 = -0.6, max_age = 5, step = "month")
#' @export
ddm_growth <- function(Winf, k, t0, b = 3, max_age = 5, step = "year", scale = "log") {
  check_given(c("Winf", "k", "t0"))
  step <- check_choice(step, "step", names(ddm_steps))
  constants <- engine("delay_difference.growth", list(
    Winf = check_number(Winf, "Winf", min = 0, above = TRUE, max = 1e12),
    k = check_number(k, "k", min = 0, above = TRUE, max = 100),
    t0 = check_number(t0, "t0", min = -100, max = 1),
    b = check_number(b, "b", min = 0, above = TRUE, max = 10),
    # Three constants need three targets.
    max_age = check_count(max_age, "max_age", min = if (step == "year") 2 else 0, max = 200),
    steps = ddm_steps[[step]], scale = check_choice(scale, "scale", c("log", "natural"))
  ))
  structure(constants, names = c("omega", "rho", "w0"), step = step)
}

#' Reference points of a delay-difference model
#'
#' Gives the unfished stock, the recruitment curve and the maximum sustainable yield (MSY) that follow from `SSB0` and
#' either `h` or `beta`. Beverton-Holt recruitment is `alpha * S / (beta + S)`, and hockey-stick recruitment is
#' `alpha * min(S, beta)`. The search for `Fmsy` runs from 0 to the F of collapse, or to 20 per year if that is less.
#'
#' @param SSB0 Unfished spawning biomass, in t.
#' @param h Steepness of a Beverton-Holt curve, above 0.2 and at most 1.
#' @param beta Break point of a hockey stick, in t, at most `SSB0`. Give either `h` or `beta`.
#' @inheritParams fit.DDM
#' @param F_share For the monthly model, each month's share of the year's F, from January. Only their proportions count.
#' @return A named vector: `R0` (millions), `K` (unfished biomass at spawning, t), `alpha`, `beta`, `h`, `MSY` (t per
#'   year), `Bmsy` (t; in the monthly model the mean of the twelve months), `SSBmsy` (t) and `Fmsy` (per year).
#' @inherit fit.DDM references
#' @family delay-difference models
#' @examples
#' growth <- ddm_growth(Winf = 0.0117 * 38.6^3, k = 0.35, t0 = -0.6, max_age = 5)
#' ddm_refpoints(SSB0 = 2943000, h = 0.903, growth = growth, M = 0.5, maturity = c(0, 0.5, 1, 1))
#' @export
ddm_refpoints <- function(SSB0, h = NULL, beta = NULL, growth, M, maturity, step = "year", spawn_month = 4,
                          F_share = rep(1 / 12, 12)) {
  check_given(c("SSB0", "growth", "M", "maturity"))
  if (is.null(h) == is.null(beta)) {
    abort_input("Give either `h`, for a Beverton-Holt curve, or `beta`, for a hockey stick, and leave the other NULL.")
  }
  biology <- check_ddm_biology(growth, M, maturity, step, spawn_month)
  SSB0 <- check_number(SSB0, "SSB0", min = 0, above = TRUE, max = 1e15)
  shape <- if (is.null(h)) {
    check_number(beta, "beta", min = 0, above = TRUE, max = SSB0)
  } else {
    check_number(h, "h", min = 0.2, above = TRUE, max = 1)
  }
  F_share <- check_numbers(F_share, "F_share", min = 0, size = 12, where = paste("month", 1:12))
  if (all(F_share == 0)) abort_input("`F_share` is 0 in every month. At least one month must be fished.")
  if (biology$step == "year" && any(F_share != F_share[1])) {
    warn("ignored", "`F_share` has no effect on the yearly model. It is for `step = \"month\"`.")
  }
  pattern <- if (biology$step == "year") 1 else F_share / max(F_share)
  unlist(ddm_equilibrium(biology, if (is.null(h)) "HS" else "BH", SSB0, shape, pattern))
}

# Steps in a year.
ddm_steps <- c(year = 1L, month = 12L)

# The figures of MSY have an element for each year's worth of F in `patterns`.
ddm_equilibrium <- function(biology, SR, SSB0, shape, patterns) {
  engine("delay_difference.refpoints", list(
    biology = engine_biology(biology), SR = SR, SSB0 = SSB0, shape = shape, patterns = as.double(patterns)
  ))
}

check_ddm_biology <- function(growth, M, maturity, step, spawn_month) {
  step <- check_choice(step, "step", names(ddm_steps))
  maturity <- check_numbers(maturity, "maturity", min = 0, max = 1,
                            where = paste("age", seq_along(unlist(maturity)) - 1))
  if (length(maturity) > 101) abort("size", "`maturity` has ", length(maturity), " ages. The most is 101.")
  if (maturity[1] != 0 || all(maturity == 0)) {
    abort_input("`maturity` is ", enumerate(maturity), ". It must run from age 0 to the plus group, be 0 at age 0 ",
                "and be above 0 at some later age.")
  }
  list(
    growth = check_ddm_growth(growth, step), M = check_number(M, "M", min = 0.001, max = 10), maturity = maturity,
    step = step, spawn_month = check_number(spawn_month, "spawn_month", min = 1, max = 12, whole = TRUE)
  )
}

check_ddm_growth <- function(growth, step) {
  made_for <- attr(growth, "step")
  if (!is.null(made_for) && !identical(made_for, step)) {
    abort_input("`growth` was made for `step = ", describe(made_for), "`, but `step` is ", quoted(step),
                ". Use the same `step` in `ddm_growth()`.")
  }
  constants <- c("omega", "rho", "w0")
  if (length(growth) != 3 || !setequal(names(growth), constants)) {
    abort_input("`growth` must hold three numbers named omega, rho and w0, as `ddm_growth()` returns them.")
  }
  most <- c(omega = 1e12, rho = 1, w0 = 1e12)
  check <- function(name) check_number(growth[[name]], paste0("growth$", name), 0, most[[name]], above = TRUE)
  structure(vapply(constants, check, 0), step = step)
}

# `biology` is a result of check_ddm_biology(), or a fit's `input`.
engine_biology <- function(biology) {
  c(as.list(biology$growth), list(
    M = biology$M, maturity = biology$maturity, steps = ddm_steps[[biology$step]],
    spawn = if (biology$step == "month") biology$spawn_month - 1 else 0
  ))
}
