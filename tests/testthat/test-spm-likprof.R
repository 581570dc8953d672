test_that("a profile touches the optimum, with the curvature of the standard error", {
  fit <- fit.spict(flathead_input())
  estimate <- get.par("logK", fit)[1, ]
  fit$inp$likprof <- list(pars = "logK", parrange = estimate[["est"]] + c(-0.1, 0.1) * estimate[["sd"]],
                          nogridpoints = 3)
  expect_near(likprof.spict(fit)$inp$likprof$likvals - fit$opt$objective, c(0.005, 0, 0.005), 2e-4)
})

test_that("two parameters give a matrix with the first in rows", {
  profile <- function(range) {
    likprof.spict(stock_inp(likprof = list(pars = c("logK", "logm"), parrange = range, nogridpoints = 2)))$likprof
  }
  held <- stock_inp(ini = list(logK = 9.2, logm = 7), phases = list(logK = -1, logm = -1))
  expect_equal(profile(c(8.8, 9.2, 7, 7.2))$likvals[2, 1], fit.spict(held)$opt$objective)
  expect_identical(profile(rbind(c(8.8, 9.2), c(7, 7.2)))$parvals, cbind(c(8.8, 9.2), c(7, 7.2)))
  expect_refused(profile(c(9.2, 8.8, 7, 7.2)), "lower bound")
  expect_refused(likprof.spict(stock_inp()), "likprof\\$pars")
})
