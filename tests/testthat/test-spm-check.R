test_that("flathead's models 1 and 2 pass, and model 0 stops at its wide intervals", {
  withr::local_seed(1)
  before <- .Random.seed
  checks <- spm_check(spm_ladder(flathead_input(), 0.32))
  expect_identical(.Random.seed, before)
  expect_identical(checks$passed[checks$model == "model0"], c(TRUE, FALSE, TRUE))
  expect_true(all((checks$passed | checks$warning_only)[checks$model != "model0"]))
  expect_near(checks$value[checks$subject == "F/Fmsy"], c(0.017, 0.010), 1e-3)
  expect_draws(function() plot(checks))
})

test_that("a stock that has lately changed fails the retrospective check", {
  inp <- simulate_stock(1, 40)
  inp$priors[c("logn", "logsdb", "logalpha")] <- list(c(log(2), 0.1), c(log(0.02), 0.1), c(0, 1, 0))
  rho_passes <- function(inp) with(spm_check(fit.spict(inp), starts = 3), passed[check == "retrospective"])
  expect_identical(rho_passes(inp), rep(TRUE, 4))
  inp$obsI[34:40] <- inp$obsI[34:40] * 0.75^(1:7)
  expect_false(all(rho_passes(inp)))
})

test_that("a fit to effort alone is checked without a hindcast", {
  stock <- spm_data("simulated_stock")
  priors <- list(logn = c(log(2), 0.3), logsdb = c(log(0.1), 0.3), logsdc = c(log(0.1), 0.3))
  fit <- fit.spict(stock_inp(obsI = NULL, timeI = NULL, timeE = stock$year, obsE = stock$effort, priors = priors))
  checks <- spm_check(fit, starts = 3)
  expect_identical(checks$subject[checks$check == "normality"], c("catch", "effort"))
  expect_false("hindcast" %in% checks$check)
})
