# Catches from 1987 to 2023, with an index over `years` taken at `timing`. `shift` moves the whole calendar.
ragged_inp <- function(years = 1984:2023, timing = 0, dteuler = 1, shift = 0) {
  stock <- spm_data("simulated_stock")
  caught <- stock[stock$year >= 1987, ]
  list(timeC = caught$year + shift, obsC = caught$catch, timeI = years + timing + shift,
       obsI = stock$cpue[pmin(years, 2023) - 1983], dteuler = dteuler,
       priors = list(logr = c(log(0.5), 0.3), logn = c(log(2), 0.3)))
}

test_that("every catch starts on a grid point, wherever the other series start and end", {
  withr::local_seed(1)
  for (trial in 1:40) {
    step <- sample(c(1, 1 / 2, 1 / 3, 1 / 16), 1)
    given <- ragged_inp(sample(1984:1990, 1):sample(2020:2025, 1), runif(1), step, sample(c(0, 0.25, 0.3), 1))
    if (trial > 20) given[c("timeE", "obsE")] <- list(1985:2000 + runif(1), 1:16)
    inp <- suppressMessages(check.inp(given))
    expect_equal(inp$time[inp$ic[1:37]], inp$timeC)
    expect_lte(max(abs(inp$time[inp$ii[[1]]] - inp$timeI[[1]])), step / 2 + 1e-9)
    expect_identical(min(inp$ic, inp$ie, inp$ii[[1]]), 1L)
    expect_gte(inp$maninterval[1], max(inp$timeC) + 1 - 1e-9)
    expect_equal(check.inp(inp), inp)
  }
})

test_that("at one step a year, an early mid-year index gives the results of one at the start of the year", {
  results <- lapply(c(0, 0.3, 0.5), function(timing) {
    fit <- fit.spict(ragged_inp(timing = timing))
    list(fit$value, spm_ensemble(fit, 50), spm_project(fit, 0.8, 3, 2, 1), spm_decompose(fit),
         mohns_rho(retro(fit, 2, consistent = TRUE), at = "last_catch"), calc.mase(hindcast(fit, 2)))
  })
  expect_equal(results[[2]], results[[1]], tolerance = 1e-5)
  expect_equal(results[[3]], results[[1]], tolerance = 1e-5)
  expect_equal(range(results[[3]][[3]]$summary$year), c(2024, 2026))
})

test_that("years that run from April to March give the results of calendar years", {
  for (step in c(1, 1 / 4)) {
    results <- lapply(c(0, 0.25), function(shift) {
      fit <- fit.spict(ragged_inp(timing = 0.8, dteuler = step, shift = shift), verbose = FALSE)
      list(spm_ensemble(fit, 2000)$series[c("year", "median")], spm_decompose(fit), spm_data_check(fit)[-1],
           mohns_rho(retro(fit, 2, consistent = TRUE), at = "last_catch"), plot_kobe(fit)$data)
    })
    expect_equal(results[[2]][-1], results[[1]][-1], tolerance = 1e-4)
    # The grids differ in their forecasts, and so the draws do.
    expect_identical(results[[2]][[1]]$year, results[[1]][[1]]$year)
    expect_equal(results[[2]][[1]]$median, results[[1]][[1]]$median, tolerance = 0.03)
  }
  fits <- lapply(c(0, 0.25), function(shift) fit.spict(ragged_inp(shift = shift), verbose = FALSE))
  expect_refused(spm_ensemble(fits), "different times of year")
})

test_that("a peel drops whole years of catch, and with `consistent` the same years of every series", {
  lasts <- function(peel) c(max(peel$inp$timeC), max(peel$inp$timeI[[1]]))
  fit <- fit.spict(ragged_inp(timing = 0.27, dteuler = 1 / 16))
  expect_equal(lasts(expect_silent(retro(fit, 1))$retro[[2]]), c(2022, 2022.27))
  for (years in list(1984:2023, 1990:2024)) {
    fit <- fit.spict(ragged_inp(years, 0.5))
    expect_message(retro(fit, 1), "consistent = TRUE", class = "shigen_message_peels")
    expect_equal(lasts(retro(fit, 2, consistent = TRUE)$retro[[3]]), lasts(fit) - 2)
  }
})

test_that("a saved fit whose grid misses the catches is read, but gives no advice until it is refitted", {
  fit <- fit.spict(ragged_inp(timing = 0.5))
  for (field in c("time", "maninterval", "maneval")) fit$inp[[field]] <- fit$inp[[field]] - 0.5
  expect_output(print(fit))
  expect_refused(spm_ensemble(fit), "fit.spict(fit$inp)", fixed = TRUE)
  expect_refused(retro(fit, consistent = TRUE), "misdated")
  expect_warning(again <- fit.spict(fit$inp), "2024 to 2025 instead")
  expect_equal(again$value, fit$value)
})

test_that("the closed loop refuses an index that would override the effect of its advice", {
  expect_s3_class(spm_project(fit.spict(ragged_inp(1990:2025)), 0.8, 3, 2, 1), "spm_projection")
  expect_refused(spm_project(fit.spict(ragged_inp(1990:2026)), 0.8, 3, 2, 1), "value at 2026")
})

test_that("the report dates ragged series by the years of the catches", {
  fit <- fit.spict(ragged_inp(1984:2024, 0.5, shift = 0.75), verbose = FALSE)
  report <- report_content(fit, lang = "en", draws = 100, peels = 1)
  expect_identical(report$values$last_year, "2023")
  expect_equal(range(as.numeric(report$tables$data[[1]])), c(1984, 2024))
  expect_equal(range(as.numeric(report$tables$model_series[[2]])), c(1984, 2023))
})
