#' The catch equation and the per-recruit sums, for vectors by age
#'
#' * `calc.rel.abund()` gives numbers, yield and spawning biomass per recruit, by age, at `F = Fr * sel`.
#' * `caa.est.mat()` finds the F of a given selectivity that takes a catch in weight, as a projection does.
#' * `solv.Feq()` and `solv.Feq.Pope()` find the F that takes each catch in numbers, by Baranov's equation
#'   `C = N F (1 - exp(-F - M)) / (F + M)` or Pope's approximation `C = N exp(-M / 2) (1 - exp(-F))`.
#'
#' @param sel,saa Selectivity at age.
#' @param Fr The multiplier of `sel`.
#' @param na The number of ages to use.
#' @param M,waa,waa.catch,maa,naa Natural mortality, weight, catch weight, maturity and numbers by age.
#' @param min.age,max.age The first age, and the oldest that the plus group reaches.
#' @param Pope The catch equation.
#' @param ssb.coef The fraction of the year at which spawning takes place.
#' @param catch.obs The catch in weight.
#' @param set_max1 No effect; `saa` is always scaled to 1 at the most fished age.
#' @param max_exploitation_rate,max_F As in [make_future_data()].
#' @param cvec,nvec,mvec Catch in numbers, numbers at the start of the year, and natural mortality.
#' @return `calc.rel.abund()`: a list of `rel.abund`, `ypr` and `spr`. `caa.est.mat()`: a list of `x`, F at the most
#'   fished age; `caa`, the catch in numbers at age; `realized.catch`; and `expected.catch`, which is `catch.obs` unless
#'   no F could take that, when there is a warning. The last two give F, which is `NA`, with a warning, for a catch that
#'   cannot be taken.
#' @examples
#' calc.rel.abund(c(0.5, 1, 1), 0.4, 3, M = 0.3, waa = 1:3, maa = c(0, 1, 1))
#' caa.est.mat(c(40, 30, 20), c(0.5, 1, 1), 1:3, 0.3, catch.obs = 30, Pope = TRUE)
#' solv.Feq(10, 100, 0.4)
#' @export
calc.rel.abund <- function(
  sel, Fr, na, M, waa, waa.catch = NULL, maa, min.age = 0, max.age = Inf, Pope = TRUE, ssb.coef = 0
) {
  check_given(c("sel", "Fr", "na", "M", "waa", "maa"))
  count <- check_number(na, "na", 1, length(unlist(sel)), whole = TRUE)
  first <- function(x) if (!is.null(x)) utils::head(unname(unlist(x)), count)
  model <- per_recruit_model(
    first(sel), first(waa), first(maa), first(M), first(waa.catch), Pope,
    last_age_span(max.age, check_number(min.age, "min.age", 0), count), check_number(ssb.coef, "ssb.coef", 0, 1), "sel"
  )
  by_age <- per_recruit_by_age(model, check_number(Fr, "Fr", 0))
  list(rel.abund = by_age$alive[, 1], ypr = by_age$ypr[, 1], spr = by_age$spr[, 1])
}

#' @rdname calc.rel.abund
#' @export
caa.est.mat <- function(
  naa, saa, waa, M, catch.obs, Pope, set_max1 = TRUE, max_exploitation_rate = 0.99, max_F = exp(10)
) {
  check_given(c("naa", "saa", "waa", "M", "catch.obs", "Pope"))
  pattern <- check_numbers(saa, "saa", 0)
  if (max(pattern) == 0) {
    abort_input("`saa` is zero at every age, so there is no selectivity.")
  }
  numbers <- check_numbers(naa, "naa", 0, size = length(pattern))
  weight <- check_numbers(waa, "waa", 0, size = length(pattern))
  model <- list(
    f = pattern / max(pattern), m = pmin(check_mortality(unname(M), "M", seq_along(pattern) - 1), 1e100),
    pope = check_flag(Pope, "Pope")
  )
  check_numbers(model$m, "M")
  caught <- function(x) numbers * engine("rules.caught", replace(model, "f", list(x * model$f)))
  wanted <- check_number(catch.obs, "catch.obs", 0)
  most <- sum(weight * caught(1e200))
  if (wanted > most) {
    share <- check_number(max_exploitation_rate, "max_exploitation_rate", 0, 1, above = TRUE)
    warn(
      "exploitation", "`catch.obs` is ", signif(wanted, 6), ", but no F takes more than ", signif(most, 6), ". ",
      percent_text(share), " of that is taken instead."
    )
    wanted <- share * most
  }
  found <- engine("rules.f_for_catch", c(model, list(amounts = numbers * weight, catch = wanted, together = TRUE)))
  x <- min(found, check_ceiling(max_F, "max_F"), na.rm = TRUE)
  list(x = x, caa = caught(x), realized.catch = sum(weight * caught(x)), expected.catch = wanted)
}

#' @rdname calc.rel.abund
#' @export
solv.Feq <- function(cvec, nvec, mvec) {
  check_given(c("cvec", "nvec", "mvec"))
  f_for_catches(cvec, nvec, mvec, pope = FALSE)
}

#' @rdname calc.rel.abund
#' @export
solv.Feq.Pope <- function(cvec, nvec, mvec) {
  check_given(c("cvec", "nvec", "mvec"))
  f_for_catches(cvec, nvec, mvec, pope = TRUE)
}

f_for_catches <- function(cvec, nvec, mvec, pope) {
  catch <- check_numbers(cvec, "cvec", 0, na = TRUE)
  each <- function(x, name) rep_len(check_numbers(x, name, 0, na = TRUE, size = c(1, length(catch))), length(catch))
  given <- list(amounts = each(nvec, "nvec"), m = each(mvec, "mvec"), catch = catch)
  f <- engine("rules.f_for_catch", c(given, list(f = rep(1, length(catch)), pope = pope, together = FALSE)))
  beyond <- which(is.na(f) & !is.na(Reduce(`+`, given)))
  if (length(beyond)) {
    warn("exploitation", "`cvec` is more than `nvec` can give at position ", enumerate(beyond), ", so F is NA there.")
  }
  f
}

#' @rdname calc_Fratio
#' @param sel_year,faa_year For `convert_faa_perSPR()`, the years of the VPA that give the pattern of F, and those that
#'   give the %SPR and the biology.
#' @param Fcurrent_MSY,Fsel_MSY F at age in place of the means of `faa_year` and of `sel_year`.
#' @export
convert_faa_perSPR <- function(res_vpa, sel_year, faa_year, Fcurrent_MSY = NULL, Fsel_MSY = NULL, consistent = FALSE) {
  check_given(c("res_vpa", "faa_year", if (is.null(Fsel_MSY)) "sel_year"))
  stock <- assessed_stock(res_vpa, "res_vpa", quiet = TRUE)
  convert_Fvector(
    res_vpa,
    faa_vector = Fcurrent_MSY %||% mean_by_age(stock$faa, faa_year, "faa_year"),
    faa_bio_year = stock$years[match_years(faa_year, stock$years, "faa_year", from_end = TRUE)],
    saa_vector = Fsel_MSY %||% mean_by_age(stock$faa, sel_year, "sel_year"),
    saa_bio_year = faa_year,
    consistent = consistent
  )$Fvector
}
