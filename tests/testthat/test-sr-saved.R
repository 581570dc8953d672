curve_uses <- list(
  print = print, table = as.data.frame, residuals = calc.StdResid, ar = function(x) calc.residAR(x, output = FALSE),
  cor = corSR, check = check.SRfit, boot = function(x) as.data.frame(boot.SR(x, n = 1))
)

test_that("a fit that was edited by hand gives an input error, or still works", {
  series <- pelagic_series()[1:16, ]
  expect_edits_handled(fit.SR(series, "RI"), curve_uses)
  expect_edits_handled(fit.SRregime(series, "RI", regime.year = 1978, regime.par = "a"), curve_uses)
})

test_that("the same holds for the results that follow from a fit", {
  fit <- fit.SR(pelagic_series()[1:8, ], "RI", AR = 0)
  withr::local_pdf(NULL)
  results <- list(
    boot.SR(fit, n = 2), jackknife.SR(fit, is.plot = FALSE), prof.likSR(fit, length = 5), sr_curve("BH", 1, 1, 1)
  )
  for (result in results) expect_edits_handled(result, curve_uses[1:2])
})

test_that("a fit as an older frasyr saved it gives the same diagnostics", {
  withr::local_pdf(NULL)
  fit <- fit.SR(pelagic_series(), "BH", AR = 0)
  # The rows were kept in the order given, and the names could be factors.
  rows <- 48:1
  old <- structure(class = "fit.SR", list(
    input = list(SRdata = as.list(pelagic_series()[rows, 1:3]), SR = factor("BH"), method = factor("L2"), AR = 0,
                 TMB = FALSE, rep.opt = TRUE),
    pars = fit$pars[c("a", "b", "sd")], resid = fit$resid[rows], opt = fit$opt, loglik = fit$loglik, AICc = fit$AICc,
    obj.f2 = function(x) stop("This needs frasyr.")
  ))
  for (use in curve_uses[-c(1, 6)]) expect_equal(use(old), use(fit))
  expect_equal(do.call(fit.SR, old$input)$pars, fit$pars)
  expect_identical(capture.output(old)[1], capture.output(fit)[1])
  expect_equal(check.SRfit(old)$flag, check.SRfit(fit)$flag)
  expect_equal(prof.likSR(old, length = 5)$loglik, prof.likSR(fit, length = 5)$loglik)
  expect_identical(plot_SR(old)$labels$caption, plot_SR(fit)$labels$caption)
})

test_that("a factor for the name of a curve or a method is stored as text", {
  models <- expand.grid(SR = c("RI", "HS"), method = "L2")
  series <- pelagic_series()
  expect_identical(fit.SR(series, models$SR[2], models$method[2], HS_fix_b = 5e5), fit.SR(series, HS_fix_b = 5e5))
  expect_identical(fit.SRregime(series, models$SR[1], models$method[1], 1995), fit.SRregime(series, "RI", "L2", 1995))
  expect_identical(sr_curve(models$SR[1], 1, 1, 1), sr_curve("RI", 1, 1, 1))
})

test_that("regime settings that frasyr takes are taken, with a warning where they do nothing", {
  series <- pelagic_series()
  pars <- function(...) fit.SRregime(series, "RI", ...)$regime_pars
  usual <- pars(regime.year = 1995)
  expect_equal(pars(regime.year = "1995"), usual)
  expect_equal(pars(regime.year = 1994.5), usual)
  expect_warning(expect_equal(pars(regime.year = c(1995, 2030)), usual), "2030")
  expect_warning(expect_equal(pars(regime.year = 1995, regime.key = 0:2), usual), "only the first 2")
  expect_warning(expect_equal(pars(regime.year = 1995, regime.par = c("a", "b", "sd", "rho")), usual), "does nothing")
  expect_input_error(pars(regime.year = 1995, regime.par = "sigma"), "`sigma` is not")
  # Two years have an sd only if the curve cannot pass through both.
  short <- function(recruits) {
    series[47:48, c("SSB", "R")] <- list(c(2e5, 4e5), recruits)
    suppressWarnings(fit.SRregime(series, "RI", regime.year = 2016))$regime_pars$sd[2]
  }
  expect_equal(short(c(1000, 8000)), log(2), tolerance = 1e-6)
  expect_input_error(short(c(4000, 5000)), "passes through both years")
})

test_that("no result depends on how R writes numbers", {
  series <- pelagic_series()[1:24, ]
  biology <- derive_biopar(pelagic_vpa(), 2017)
  withr::local_pdf(NULL)
  expect_same_under_options(function() {
    fits <- list(
      fit.SR(series, "Shepherd", gamma = 1.5, bio_par = biology),
      fit.SRregime(series, "RI", regime.year = 1982, regime.key = c(0.5, 1), bio_par = biology)
    )
    c(fits, lapply(fits, function(fit) {
      list(lapply(curve_uses[-1], function(use) use(fit)), sr_model_name(fit), prof.likSR(fit, length = 3),
           as.data.frame(jackknife.SR(fit, is.plot = FALSE)))
    }), list(tryall_SR(series), boot_steepness(fits, biology$M, biology$waa, biology$maa, n = 2)))
  })
})
