test_that("the grid runs from the first observation to the end of the forecast", {
  inp <- check.inp(stock_inp(dteuler = 1 / 4, timeI = 1984:2023 + 0.6))
  expect_equal(inp$time, seq(1984, 2025, by = 0.25))
  expect_equal(inp$time[inp$ic], 1984:2024)
  expect_true(all(inp$nc == 4))
  expect_equal(inp$time[inp$ii[[1]]], 1984:2023 + 0.5)
  expect_equal(inp$time[c(inp$indlastobs, max(inp$indest), min(inp$indpred))], c(2023.75, 2024, 2024))
  expect_identical(check.inp(inp), inp)
})

test_that("an index midway between two points belongs to the earlier", {
  first_point <- function(offset) check.inp(stock_inp(timeI = 1984:2023 + offset))$ii[[1]][1]
  expect_equal(c(first_point(0.5), first_point(0.6)), 1:2)
})

test_that("steps that are not powers of two lose no points to rounding", {
  for (steps in c(3, 5, 7, 10, 12, 52)) expect_true(all(check.inp(stock_inp(dteuler = 1 / steps))$nc == steps))
  expect_warning(check.inp(stock_inp(dteuler = 0.4), FALSE), "does not divide", class = "shigen_warning_data")
})

test_that("dropped observations are listed, and a catch keeps its own interval", {
  inp <- stock_inp(dteuler = 1 / 2)
  inp$obsC[c(3, 10, 11)] <- c(NA, 0, -999)
  expect_warning(checked <- check.inp(inp, verbose = FALSE), "obsC.*1986, 1993, 1994", class = "shigen_warning_data")
  expect_true(all(checked$nc == 2))
  expect_equal(checked$nobsC, 37)
})

test_that("an index in any order gives the same fit, with its factors and switches", {
  inp <- stock_inp(stdevfacI = seq(1, 2, length.out = 40), iuse = 1:40 != 5)
  reversed <- inp
  for (name in c("timeI", "obsI", "stdevfacI", "iuse")) reversed[[name]] <- rev(inp[[name]])
  expect_identical(fit.spict(reversed)$opt$objective, fit.spict(inp)$opt$objective)
})

test_that("a misspelt name is an error that suggests the right one", {
  expect_refused(check.inp(stock_inp(dteular = 1)), "Did you mean `dteuler`")
  expect_refused(check.inp(stock_inp(prior = list())), "Did you mean `priors`")
  expect_refused(check.inp(stock_inp(priors = list(logk = c(9, 1)))), "Did you mean `logK`")
  expect_refused(check.inp(stock_inp(ini = list(logsbd = 0))), "Did you mean `logsd")
  expect_refused(check.inp(stock_inp(phases = list(logN = -1))), "Did you mean `logn`")
})

test_that("options of spict that are not offered are refused by name, unless they are off", {
  expect_refused(check.inp(stock_inp(robflagc = 1)), "robflagc", "unsupported")
  expect_refused(check.inp(stock_inp(priors = list(logngamma = c(1, 1, 1)))), "logngamma", "unsupported")
  expect_refused(check.inp(stock_inp(timeC = 1984 + 0:39 / 4, dteuler = 1 / 4)), "seasons", "unsupported")
  expect_refused(fit.spict(stock_inp(), dbg = 1), "dbg", "unsupported")
  expect_s3_class(check.inp(stock_inp(robflagc = 0, optimiser.control = list(iter.max = 1e4))), "spictcls")
})

test_that("input that cannot be right is refused with its place", {
  catch <- stock_inp()$obsC
  expect_refused(check.inp(stock_inp(timeC = 2023:1984)), "2022 follows 2023")
  expect_refused(check.inp(stock_inp(obsC = catch[-1])), "39 values")
  expect_refused(check.inp(stock_inp(obsC = replace(catch, 7, Inf))), "time 1990")
  expect_refused(check.inp(stock_inp(timeI = NULL)), "one calendar")
  expect_refused(check.inp(stock_inp(obsI = NULL, timeI = NULL)), "needs an index")
  expect_refused(check.inp(stock_inp(dtc = 2)), "run into the next")
  expect_refused(check.inp(stock_inp(dtc = 0.5)), "shorter than the step")
  expect_refused(check.inp(stock_inp(ini = list(logK = 9000))), "ini\\$logK")
  expect_refused(check.inp(stock_inp(priors = list(logK = c(9000, 1)))), "The mean is a log")
  expect_refused(check.inp(stock_inp(priors = list(logB = c(8, 1, 1, 1900)))), "not on the grid")
  expect_refused(check.inp(stock_inp(MSYregime = factor(1:2))), "42 grid points")
  expect_refused(check.inp(stock_inp(dteuler = 1e-9)), "points", "size")
})

test_that("a checked list can be edited and checked again", {
  inp <- check.inp(stock_inp())
  inp$dteuler <- 1 / 2
  inp$ini$logr <- log(0.3)
  again <- check.inp(inp)
  expect_length(again$ini$logB, 83)
  expect_equal(again$ini$logm, log(0.3 / 4) + again$ini$logK)

  inp <- check.inp(stock_inp())
  inp[c("timeC", "obsC")] <- list(c(inp$timeC, 2024), c(inp$obsC, 1400))
  expect_warning(updated <- check.inp(inp), "2025 to 2026", class = "shigen_warning_data")
  expect_equal(c(updated$maninterval, updated$maneval), c(2025, 2026, 2026))
})

test_that("one prior for several indices warns, and a list must fit them", {
  two <- stock_inp(timeI = list(1984:2023, 1984:2023), obsI = rep(list(stock_inp()$obsI), 2))
  expect_warning(check.inp(c(two, list(priors = list(logq = c(0, 1))))), "all 2 indices")
  expect_refused(check.inp(c(two, list(priors = list(logq = list(c(0, 1)))))), "1 prior")
  second_only <- c(two, list(priors = list(logq = list(NULL, c(0, 1)))))
  expect_identical(grep("logq", sumspict.priors(second_only)$prior, value = TRUE), "logq2")
})
