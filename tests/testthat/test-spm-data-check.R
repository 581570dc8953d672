test_that("a Schaefer stock at equilibrium gives its MSY exactly", {
  effort <- seq(10, 80, by = 10)
  index <- 2 * (1 - effort / 100)
  check <- spm_data_check(list(timeC = 2001:2008, obsC = effort * index, timeI = 2001:2008 + 0.7, obsI = index))
  expect_equal(unlist(check[1, c("msy", "emsy", "r_squared")]), c(msy = 50, emsy = 50, r_squared = 1))
  expect_equal(check$index_change, c(index[-1] / index[-8] - 1, NA))
  expect_draws(function() plot(check))
})

test_that("an index that rises with effort gives a warning", {
  expect_warning(spm_data_check(list(obsC = (1:8) * (11:18), obsI = 11:18)), "Emsy is -5",
                 class = "shigen_warning_data")
})
