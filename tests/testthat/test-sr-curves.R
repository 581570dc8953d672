newer_curves <- list(
  list(SR = "Shepherd", gamma = 0.6), list(SR = "Shepherd", gamma = 3), list(SR = "Cushing"),
  list(SR = "BHS", gamma = 0.8), list(SR = "BHS", gamma = 20)
)

written_curve <- function(SR, x, a, b, gamma) {
  z <- pmin(x / b, 1)
  switch(SR, Shepherd = a * x / (1 + (b * x)^gamma), Cushing = a * x^b, BHS = a * b * z^(1 - z^gamma))
}

test_that("the newer curves are their formulas, and meet the older ones", {
  x <- c(0, 1e4, 4e5, 5e5, 9e5, NA)
  expect_equal(SRF_SH(x, 0.02, 2e-6, 1.5), written_curve("Shepherd", x, 0.02, 2e-6, 1.5))
  expect_equal(SRF_CU(x, 3, 0.6), 3 * x^0.6)
  expect_equal(SRF_BHS(x, 0.01, 5e5, 2), written_curve("BHS", x, 0.01, 5e5, 2))
  expect_equal(SRF_SH(x, 0.02, 2e-6, 1), SRF_BH(x, 0.02, 2e-6, gamma = 7))
  expect_equal(SRF_BHS(x, 0.01, 5e5, 1e4), SRF_HS(x, 0.01, 5e5))
  expect_equal(SRF_BH(matrix(1:4, 2), 1:2, 2), 1:2 * matrix(1:4, 2) / (1 + 2 * 1:4))
  expect_identical(SRF_RI(numeric(), 1, 1), numeric())
})

test_that("no dense search beats a fit of a newer curve, and its parameters give its likelihood", {
  series <- pelagic_series()
  for (curve in newer_curves) {
    fit <- suppressWarnings(do.call(fit.SR, c(list(series, AR = 0), curve)))
    errors <- function(a, b) log(series$R / written_curve(curve$SR, series$SSB, a, b, curve$gamma))
    loglik <- function(e) sum(dnorm(e, 0, sqrt(mean(e^2)), log = TRUE))
    dense <- switch(curve$SR, Shepherd = 10^seq(-9, -3, 0.005), Cushing = 1:1500 / 1000,
                    BHS = seq(min(series$SSB), max(series$SSB), length.out = 1500))
    expect_lte(max(vapply(dense, function(b) loglik(scale(errors(1, b), scale = FALSE)), 0)), fit$loglik + 1e-7)
    expect_equal(fit$resid, errors(fit$pars$a, fit$pars$b))
    expect_equal(c(fit$loglik, -fit$obj.f2(fit$opt$par), fit$k), c(rep(loglik(fit$resid), 2), 3))
  }
  power <- fit.SR(series, "Cushing")$pars
  expect_equal(c(log(power$a), power$b), unname(coef(lm(log(R) ~ log(SSB), series))), tolerance = 1e-6)
})

test_that("the newer curves go through regimes, refits, profiles and plots", {
  withr::local_pdf(NULL)
  series <- pelagic_series()
  for (curve in newer_curves[2:4]) {
    fit <- suppressWarnings(do.call(fit.SR, c(list(series, AR = 0), curve)))
    regimes <- suppressWarnings(do.call(fit.SRregime, c(list(series, regime.year = 1995), curve)))
    spells <- lapply(split(series, series$year >= 1995), function(years) {
      suppressWarnings(do.call(fit.SR, c(list(years, AR = 0), curve)))$loglik
    })
    expect_equal(regimes$loglik, spells[[1]] + spells[[2]])
    for (refit in list(boot.SR(fit, n = 2)[[2]], jackknife.SR(fit, is.plot = FALSE)[[3]])) {
      expect_equal(refit$pars, suppressWarnings(do.call(fit.SR, refit$input))$pars)
    }
    expect_lte(max(suppressWarnings(prof.likSR(fit, length = 5))$loglik), fit$loglik + 1e-7)
    expect_s3_class(ggplot2::ggplot_build(plot(do.call(sr_curve, c(curve, fit$pars)))), "ggplot_built")
  }
})

test_that("the steepness of a newer curve has its closed form, and no multiple of F beats its MSY", {
  biology <- list(M = 0.4, waa = c(100, 250, 400), maa = c(0, 0.5, 1))
  steepness <- function(SR, ..., faa = NULL) do.call(calc_steepness, c(list(SR, list(...), faa = faa), biology))
  shepherd <- steepness("Shepherd", a = 0.02, b = 2e-6, gamma = 2)
  phi <- shepherd$SPR0
  expect_equal(shepherd$SB0, sqrt(0.02 * phi - 1) / 2e-6)
  expect_equal(shepherd$h, 0.2 * 0.02 * phi / (1 + 0.04 * (0.02 * phi - 1)))
  expect_equal(unlist(steepness("Cushing", a = 3, b = 0.6)[c("SB0", "h")]), c(SB0 = (3 * phi)^2.5, h = 0.2^0.6))
  expect_warning(expect_true(is.na(steepness("Cushing", a = 3, b = 1.2)$h)), "no stable equilibrium")
  for (curve in newer_curves) {
    pars <- switch(curve$SR, Shepherd = c(0.02, 2e-6), Cushing = c(3, 0.6), BHS = c(0.005, 4e5))
    yield <- function(f) {
      alive <- exp(-(0.4 + f) * 0:2) / c(1, 1, -expm1(-0.4 - f))
      spr <- sum(alive * biology$waa * biology$maa)
      ssb <- 1e7
      for (i in 1:400) ssb <- (ssb + spr * written_curve(curve$SR, ssb, pars[1], pars[2], curve$gamma)) / 2
      ssb / spr * sum(alive * biology$waa * -expm1(-f) * exp(-0.2))
    }
    best <- steepness(curve$SR, a = pars[1], b = pars[2], gamma = curve$gamma, faa = c(1, 1, 1))
    expect_equal(max(vapply(best$Fmsy2F * c(0.5, 0.9, 0.99, 1.1, 2), yield, 0)), best$MSY, tolerance = 0.02)
  }
})

test_that("an exponent must be stated, and what cannot give reference points says so", {
  series <- pelagic_series()
  expect_input_error(fit.SR(series, "Shepherd"), "needs `gamma`")
  expect_input_error(fit.SRregime(series, "BHS", regime.year = 1995), "needs `gamma`")
  expect_input_error(sr_curve("BHS", 1, 1, 1), "needs `gamma`")
  expect_input_error(calc_steepness("Shepherd", list(a = 1, b = 1), 0.4, 1:2, 0:1), "in `rec_pars`")
  expect_error(fit.SR(series, bias_correct = TRUE), "bias_correct", class = "shigen_error_unsupported")
  expect_warning(fit.SR(transform(series, R = R * SSB), "Cushing"), "no stable equilibrium")
  # frasyr's development branch saves the odds of the break point's place as `b`.
  saved <- structure(fit.SR(series, "BHS", gamma = 2), shigen = NULL)
  saved$pars$b <- exp(saved$opt$par[[2]])
  expect_input_error(plot_SR(saved), "not the break point")
})

test_that("slips in the newer functions are handled", {
  fit <- fit.SR(pelagic_series(), "RI")
  expect_slips_handled(list(
    SRF_SH = list(x = 1, a = 1, b = 1, gamma = 2), SRF_CU = list(x = 1, a = 1, b = 0.5),
    SRF_BHS = list(x = 1, a = 1, b = 1, gamma = 2),
    fit.SR = list(SRdata = pelagic_series(), SR = "Shepherd", gamma = 2),
    boot_steepness = list(res_SR = fit, M = 0.4, waa = c(100, 400), maa = 0:1, n = 2)
  ))
})
