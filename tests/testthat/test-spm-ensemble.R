test_that("the flathead ensemble gives tables 4-2, 4-3, 4-4 and S4-1", {
  ensemble <- spm_ensemble(flathead_fits(), bmin_years = 1985:2021)
  both <- merge(ensemble$series, flathead_table("ensemble_series"), by = c("year", "quantity"))
  expect_equal(nrow(both), 156)
  for (quantity in c("B", "F", "B/Bmsy", "F/Fmsy")) {
    rows <- both[both$quantity == quantity, ]
    unit <- if (quantity == "B") 1000 else 1
    # Half of the last printed digit, and the Monte Carlo error of two runs of 30,000 draws.
    slack <- function(published, share) (if (quantity == "B") 0.05 else 0.005) + share * published
    expect_true(all(abs(rows$median.x / unit - rows$median.y) < slack(rows$median.y, 0.006)), label = quantity)
    limits <- c(rows$lower.y, rows$upper.y)
    expect_true(all(abs(c(rows$lower.x, rows$upper.x) / unit - limits) < slack(limits, 0.015)), label = quantity)
  }
  points <- merge(ensemble$reference_points, flathead_table("reference_points"), by = c("point", "quantity"))
  tonnes <- points$quantity %in% c("B", "catch")
  misses <- abs(points[3:5] / ifelse(tonnes, 1000, 1) - points[6:8])
  expect_true(nrow(points) == 10 && all(misses < ifelse(tonnes, 0.05, 0.005) + 0.015 * points[6:8]))
  expect_near(mean(ensemble$draws$n > 1), 0.25, 0.03)
  expect_output(print(ensemble), "B at Bmin")
  expect_draws(function() plot(ensemble))
  expect_draws(function() plot_kobe(ensemble))
})

test_that("one fit's draws have its own intervals, at a step under a year", {
  fit <- fit.spict(stock_inp(dteuler = 1 / 4))
  series <- spm_ensemble(fit, 20000)$series
  expected <- get.par("logB", fit, exp = TRUE, CI = 0.9)[as.character(1984:2023), 1:3]
  expect_near(log(as.matrix(series[series$quantity == "B", 3:5]) / expected), matrix(0, 40, 3), 0.015)
})

test_that("levels are found draw by draw", {
  ensemble <- spm_ensemble(flathead_fits(), 1000, bmin_years = 1992:1995)
  plain <- ensemble$draws[ensemble$draws$n < 1, ]
  expect_equal(with(plain, r / (n - 1) * B0.6msy * (1 - (B0.6msy / K)^(n - 1)) / MSY), rep(0.6, nrow(plain)))
  expect_true(all(plain$B0.6msy < plain$Bmsy))
  expect_lt(stats::median(ensemble$draws$Bmin), min(ensemble$series$median[ensemble$series$quantity == "B"]))
})

test_that("the seed decides the result, and the number of threads does not", {
  fits <- flathead_fits()
  run <- function(threads, seed = 1) {
    withr::with_options(list(shigen.threads = threads), spm_ensemble(fits, 500, seed = seed))
  }
  expect_identical(run(1), run(3))
  expect_false(identical(run(1)$draws, run(1, seed = 2)$draws))
  expect_refused(spm_ensemble(fits, 1e9), "draws", "size")
  expect_refused(spm_ensemble(fits, bmin_years = 1980:2000), "1980")
  expect_refused(spm_ensemble(retro(fits[[1]], 1)$retro), "same year")
})
