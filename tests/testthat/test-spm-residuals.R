test_that("one-step-ahead residuals of a true model are standard normal", {
  osar <- calc.osa.resid(fit.spict(simulate_stock(1, years = 300)))$osar
  expect_equal(osar$timeI[[1]], 1952:2250)
  expect_near(c(mean(osar$logIpres[[1]]), stats::sd(osar$logIpres[[1]]), stats::sd(osar$logCpres)), c(0, 1, 1), 0.12)
  expect_lt(abs(stats::cor(osar$logIpres[[1]][-1], osar$logIpres[[1]][-299])), 0.15)
})

test_that("a residual has the sign of its surprise, and does not look ahead", {
  fit <- fit.spict(stock_inp())
  shocked <- fit
  shocked$inp$obsI[[1]][30] <- 3 * fit$inp$obsI[[1]][30]
  residuals <- lapply(list(fit, shocked), function(x) calc.osa.resid(x)$osar$logIpres[[1]])
  expect_equal(residuals[[1]][1:28], residuals[[2]][1:28])
  expect_gt(residuals[[2]][29], 5)
})

test_that("process residuals of a true model are standard normal", {
  fit <- calc.process.resid(fit.spict(simulate_stock(2, years = 300)))
  expect_near(c(mean(fit$process.resid$B), stats::sd(fit$process.resid$B)), c(0, 1), 0.15)
  expect_equal(fit$diagn$biasB.p, stats::t.test(fit$process.resid$B)$p.value)
})

test_that("a value that is not fitted has no residual, and a part of a year no process residual", {
  fit <- fit.spict(stock_inp(timeC = 1984:2023 + 0.5, timeI = 1984:2023 + 0.5, dteuler = 1 / 2, iuse = 1:40 != 3))
  expect_identical(which(is.na(calc.osa.resid(fit)$osar$logIpres[[1]])), 2L)
  expect_equal(calc.process.resid(fit)$process.resid$time, 1985:2025)
})

test_that("the table has a row for each series, in the order computed", {
  stock <- spm_data("simulated_stock")
  fit <- fit.spict(stock_inp(timeE = stock$year, obsE = stock$effort, dteuler = 1 / 2))
  table <- sumspict.diagnostics(calc.process.resid(calc.osa.resid(fit)))
  expect_identical(dimnames(table), list(c("C", "E", "I1", "F", "B"), rep(c("shapiro", "bias", "acf", "LBox"), 2)))
  expect_identical(table[[7]] == "-", table[[3]] >= 0.1)
  expect_refused(sumspict.diagnostics(fit), "calc.osa.resid")
})
