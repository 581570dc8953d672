test_that("the profile leaves out the priors on r and n", {
  fits <- spm_ladder(flathead_input(), 0.32)
  profiles <- lapply(fits, spm_profile, r = c(0.4, fits$model0$value[["r"]]), bmsy_k = c(calc.bmsyk(fits$model0), 0.5))
  expect_near(profiles$model1$objective, profiles$model2$objective, 1e-6)
  expect_near(profiles$model1$objective[2], fits$model0$opt$objective, 1e-6)
  expect_identical(which(profiles$model1$best), 2L)
  with(profiles$model1, expect_equal(c(Bmsy / K, Fmsy), c(bmsy_k, r / n)))
  expect_draws(function() plot(profiles$model1, against = "rold"))
  expect_draws(function() plot(profiles$model1, "K"))
})

test_that("the stabiliser on n is left out too", {
  held <- fit.spict(stock_inp(ini = list(logr = log(0.5), logn = log(4)), phases = list(logr = -1, logn = -1)))
  profile <- spm_profile(fit.spict(stock_inp()), r = 0.5, bmsy_k = 4^(-1 / 3))
  expect_near(profile$objective, held$opt$objective + stats::dnorm(log(4), log(2), 2, log = TRUE), 1e-6)
})
