test_that("a peel is the fit to fewer years under the same limits", {
  peels <- jack_peels("year")
  stock <- recent_jack()
  alone <- short_ddm(stock, catch = stock$catch[stock$catch$year <= 2017, ],
                     index = stock$index[stock$index$year <= 2017, ],
                     priors = peels$full$input$priors)
  expect_identical(peels$fits[[2]]$draws, alone$draws)
  rows <- as.data.frame(peels)
  value <- function(peel, year) rows$value[rows$peel == peel & rows$year == year]
  rho <- (value(1, 2018) / value(0, 2018) + value(2, 2017) / value(0, 2017)) / 2 - 1
  expect_equal(mohns_rho(peels), stats::setNames(rho, c("B", "SSB", "R", "F")))
  expect_output(print(peels), "2 peel.*Mohn's rho")
})

test_that("a hindcast scores each held-out value from the peel's medians", {
  peels <- jack_peels("year")
  result <- hindcast(peels)
  expect_named(result$points, c("peel", "index", "year", "observed", "predicted", "sigma", "z"))
  peel <- peels$fits[[2]]
  point <- result$points[result$points$peel == 2 & result$points$index == "d2", ]
  predicted <- ddm_median(peel, "q[d2,2]") * stats::median(peel$state$biomass[, 2])
  observed <- with(ddm_example()$index, value[index == "d2" & year == 2018])
  expect_equal(point$z, log(observed / predicted) / ddm_median(peel, "sigma_I[d2]"))
  expect_equal(result$mse, mean(tapply(result$points$z^2, result$points$index, mean)))
  expect_identical(result$by_index$n, rep(2L, 11))
  expect_identical(hindcast(peels, 1)$points, result$points[1:11, ])
  expect_identical(without_convergence_warnings(hindcast(peels$full, 2)), result)
  expect_lt(hindcast(jack_peels("month"))$mse, 3)
})

test_that("values that a peel cannot know are neither fitted nor scored", {
  stock <- recent_jack("month")
  index <- stock$index
  index$q_block[index$index == "t1" & index$year == 2019] <- 2
  index$month_end[index$index == "d1"] <- 3
  index <- index[!(index$index == "d1" & index$year == 2019 | index$index == "g0" & index$year < 2019), ]
  peels <- without_convergence_warnings(retro(short_ddm(stock, index = index, iter = 60), 1))
  expect_identical(max(with(peels$fits[[1]]$fitted, year[index == "d1"])), 2017L)
  expect_setequal(hindcast(peels)$points$index, setdiff(index$index, c("t1", "d1", "g0")))
})

test_that("peels that cannot be made are refused, and poor ones reported", {
  fit <- short_ddm(recent_jack(), iter = 20)
  for (slip in list(0, NA, 1.5, "5", 1e9)) expect_input_error(retro(fit, slip), "`n`")
  expect_input_error(retro(fit, 17), "at most 16")
  expect_input_error(hindcast(jack_peels(), 3), "at most 2")
  expect_input_error(hindcast(fit, SR = "HS"), "`SR`")
  expect_warning(mohns_rho(fit, n = 1), "Peel 1", class = "shigen_warning_convergence")
  early <- short_ddm(recent_jack(), index = subset(ddm_example()$index, year < 2015), iter = 20)
  expect_input_error(without_convergence_warnings(hindcast(early, 1)), "nothing to predict")
})
