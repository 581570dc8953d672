test_that("the worked examples of level and trend hold", {
  status <- stock_status(abc_index)
  expect_named(status, c("value", "lower", "upper", "level", "slope", "trend"))
  expect_figures(status, c("value", "lower", "upper", "slope"), c(8.5, 10, 14, 0.02702703))
  expect_identical(c(status$level, status$trend), c("low", "flat"))
  expect_figures(stock_status(abc_catch), c("lower", "upper"), c(780, 1040))
})

test_that("breaks, bounds and gaps are honoured", {
  expect_identical(stock_status(abc_index, breaks = c(5, 8.5))$level, "high")
  expect_identical(stock_status(abc_index, flat = 0.02)$trend, "increasing")
  expect_identical(stock_status(abc_index, n = 10)$trend, "decreasing")
  gapped <- suppressMessages(stock_status(c("2001" = 1, "2002" = 2, "2005" = 5)))
  expect_equal(gapped$slope, 3 / 8)
  expect_refusal(stock_status(abc_index, breaks = c(9, 5)), "lower break first")
  expect_refusal(stock_status(c(1, 2, NA, NA, NA, NA, 3)), "needs 2 value")
  expect_warning(stock_status(rep(3, 6)), "never changes", class = "shigen_warning_data")
})

test_that("the worked examples of Blimit hold", {
  ssb <- c(120, 95, 80, 60, 45, 38, 52, 70, 88, 105, 130)
  recruits <- c(2100, 2600, 1500, 1700, 900, 1150, 1000, 1900, 1650, 2300, 1800)
  expect_figures(blimit_sb(ssb, recruits), c("Rhigh", "RPShigh", "Blimit"), c(2300, 28.33333, 81.17647))
  limits <- rbind(blimit_r50("HS", 20, 80), blimit_r50("BH", 20, 0.01), blimit_r50("RI", 20, 0.01))
  expect_equal(limits$Blimit, c(40, 100, 23.1960952987), tolerance = 1e-11)
  expect_refusal(blimit_sb(ssb, recruits[-1]), "`recruits` must have 11")
})

test_that("Blimit comes from a VPA, its pairs or a fit alike", {
  res <- abc_vpa()
  pairs <- get.SRdata(res)
  fit <- fit.SR(pairs, "BH", AR = 0)
  for (x in list(res, pairs, fit)) expect_equal(blimit_sb(x)$Blimit, blimit_sb(pairs$SSB, pairs$R)$Blimit)
  expect_equal(blimit_sb(get.SRdata(res, weight.year = 1970:1990)), blimit_sb(pairs[1:21, ]))
  expect_equal(blimit_r50(fit)$Blimit, 1 / fit$pars$b)
  expect_refusal(blimit_r50(fit, b = 2), "Leave them out")
})
