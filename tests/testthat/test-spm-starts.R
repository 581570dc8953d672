test_that("flathead reaches its optimum from at least 99 of 100 random starts", {
  withr::local_seed(1)
  for (model in 1:2) {
    trials <- check.ini(flathead_input(model), 300, verbose = FALSE)$check.ini
    expect_gte(sum(abs(trials$objective[-1] - trials$objective[1]) < 1e-6, na.rm = TRUE), 297)
    expect_gt(min(trials$inimat[-1, "Distance"]), 1)
  }
})

test_that("starts are drawn in spict's order, and held parameters stay", {
  inp <- stock_inp(phases = list(logsdc = -1))
  expect_message(trials <- withr::with_seed(3, check.ini(inp, 2, numdigits = 8)), "2 reached the best")
  starts <- sumspict.ini(trials, 8)$inimat[, -1]
  expect_identical(colnames(starts), c("logn", "logK", "logm", "logq", "logsdb", "logsdf", "logsdi"))
  expect_near(starts[2, ] - starts[1, ], withr::with_seed(3, stats::runif(7, -log(10), log(10))), 1e-7)
})
