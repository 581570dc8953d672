test_that("get.par() has normal limits, and lognormal ones on request", {
  fit <- fit.spict(stock_inp())
  logs <- get.par("logK", fit, CI = 0.9)[1, ]
  expect_equal(logs[["ul"]], logs[["est"]] + stats::qnorm(0.95) * logs[["sd"]])
  expect_equal(get.par("logK", fit, exp = TRUE, CI = 0.9)[1, ],
               c(exp(logs[1:3]), logs[4], cv = sqrt(expm1(logs[[4]]^2))))
  expect_equal(get.par("K", fit)[1, "cv"], logs[["sd"]])
  expect_identical(rownames(get.par("logB", fit)), as.character(1984:2025))
  for (name in list.quantities(fit)) expect_true(all(is.finite(get.par(name, fit)[, "est"])), label = name)
  expect_refused(get.par("logBMSY", fit), "Did you mean `logBmsy`")
  expect_refused(get.par("logK", fit, CI = 95), "CI")
})

test_that("a held Schaefer model has its closed forms", {
  fit <- fit.spict(stock_inp(phases = list(logn = -1), msytype = "d"))
  expect_equal(get.par("logn", fit, exp = TRUE)[1, ], c(ll = 2, est = 2, ul = 2, sd = NA, cv = NA))
  expect_equal(calc.bmsyk(fit), 0.5)
  expect_equal(fit$report$MSY, fit$value[["r"]] * fit$value[["K"]] / 4)
  expect_equal(get.AIC(fit), 2 * fit$opt$objective + 14)
  expect_equal(sumspict.fixedpars(fit), matrix(2, dimnames = list("n", "fixed.value")))
  f <- exp(fit$pl$logF[42])
  pull <- fit$value[["r"]] - f
  expected <- fit$value[["K"]] * pull / fit$value[["r"]] * (1 - fit$value[["sdb"]]^2 / (1 - (1 - pull)^2))
  expect_equal(sumspict.predictions(fit)["E(B_inf)", "prediction"], expected)
})

test_that("the forecast scales F from the start of the management interval", {
  fit <- fit.spict(stock_inp(maninterval = c(2026, 2028), ffac = 0.5))
  series <- lapply(fit$pl[c("logF", "logB")], function(x) stats::setNames(exp(x), fit$inp$time))
  expect_equal(series$logF[["2026"]] / series$logF[["2025"]], 0.5)
  expect_equal(fit$Cp, sum((series$logF * series$logB)[c("2026", "2027")]))
})

test_that("without a report there are estimates but no errors of derived quantities", {
  fit <- fit.spict(stock_inp(do.sd.report = FALSE))
  expect_identical(is.na(get.par("logBmsy", fit)[1, 1:3]), c(ll = TRUE, est = FALSE, ul = TRUE))
})

test_that("the summary names its tables", {
  fit <- fit.spict(flathead_input())
  expect_output(tables <- summary(fit, CI = 0.9), "States, with 90% intervals")
  expect_identical(rownames(tables[[2]])[c(1, 9, 16)], c("alpha1", "q1", "sdc"))
  expect_output(print(fit), "B_2023.00/Bmsy +2.18")
  expect_output(print(fit$inp), "catch 39, D 21, cpue 39")
  expect_equal(calc.om(fit)[, "order magnitude"], c("B/Bmsy" = 0, "F/Fmsy" = 0))
})
