test_that("flathead supports all three uses", {
  evidence <- spm_evidence(flathead_fits())
  expect_identical(evidence$types$supported, c(TRUE, TRUE, TRUE, FALSE))
  expect_identical(unique(evidence$status$quadrant), "B > Bmsy, F < Fmsy")
  expect_equal(as.vector(tapply(evidence$trends$relative_biomass, evidence$trends$model, mean)), c(1, 1))
  expect_output(print(evidence), "Type 1C1 .* is supported")
  expect_draws(function() plot(evidence))
  expect_draws(function() plot_kobe(evidence))
})

test_that("a failed check, or a lack of evidence, leaves type 2", {
  fits <- flathead_fits()
  strict <- spm_evidence(fits, spm_check(fits, starts = 2, max_mase = 1))
  expect_identical(strict$types$supported, c(FALSE, FALSE, FALSE, TRUE))
  expect_match(strict$types$evidence[4], "model1 hindcast")
  fit <- fit.spict(stock_inp(priors = list(logn = c(log(2), 0.3), logsdb = c(log(0.05), 0.3),
                                           logsdc = c(log(0.1), 0.3))))
  lone <- spm_evidence(fit)
  expect_identical(lone$types$evidence[4], "No check failed.")
  expect_identical(lone$types$supported, c(FALSE, FALSE, FALSE, TRUE))
})
