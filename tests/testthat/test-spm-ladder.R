test_that("the ladder reaches the published models from a list without their priors", {
  inp <- flathead_input()
  inp$priors[c("logr", "logn", "logalpha", "logbeta")] <- inp$dteuler <- NULL
  table <- data.frame(parameter = c("logr", "logn"), mean = log(c(0.6, 0.8)), sd = 0.5)
  fits <- spm_ladder(inp, r = 0.32, extra = list(tied = list(alpha = c(1, 0.01)), table))
  expect_named(fits, c("model0", "model1", "model2", "tied", "model4"))
  expect_near(lapply(fits[2:3], function(fit) fit$opt$objective), c(-14.3451, -13.3814), 1e-4)
  expect_setequal(sumspict.priors(fits$model0)$prior, c("logq1", "logsdi1", "logsdc"))
  expect_near(get.par("logalpha", fits$tied)[, "est"], c(0, 0), 0.01)
  expect_equal(fits$model4$inp$priors$logn, c(log(0.8), 0.5, 1))
  expect_output(print(fits), "model2 +0 +-13.381")
  expect_identical(unique(as.data.frame(fits)$model), names(fits))
  expect_draws(function() plot(fits))
})

test_that("a model that fails stays in the ladder, and only model 0 loses the stabilisers", {
  warnings <- capture_warnings(fits <- spm_ladder(stock_inp(), prior_resilience("medium")))
  expect_match(warnings[1], "model0 is not to be trusted")
  expect_equal(vapply(fits, function(fit) c(fit$opt$convergence, fit$inp$stabilise), c(0, 0)),
               cbind(model0 = 1:0, model1 = 0:1, model2 = 0:1))
  expect_equal(fits$model2$inp$priors$logr, c(log(0.4), 0.5, 1))
  expect_identical(spm_check(fits[1])$check, "convergence")
  expect_refused(spm_ensemble(fits), "fits\\$model0", "numeric")
})
