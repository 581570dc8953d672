test_that("the yearly forecast steps the last classes on, with median recruits", {
  fit <- jack_peels("year")$full
  median <- function(name) ddm_median(fit, name)
  biomass <- apply(fit$state$biomass, 2, stats::median)
  ssb <- sum(biomass * c(0.5, 1, 1))
  recruits <- true_curves(fit$input, "BH", median("SSB0"), median("h"))$recruits(ssb) * exp(-median("sigma_R")^2 / 2)
  ahead <- predict(fit)
  expect_identical(ahead[1:2], data.frame(year = 2020L, quantity = c("B", "SSB", "R")))
  expect_equal(ahead$plugin, c(sum(biomass) + fit$input$growth[["w0"]] * recruits, ssb, recruits))
  expect_true(all(ahead$q5 < ahead$plugin & ahead$plugin < ahead$q95))
  f <- predict(fit, 5e4)$plugin[4]
  expect_equal(ahead$plugin[1] * f / (f + 0.5) * (1 - exp(-f - 0.5)), 5e4)

  # Age 1 after the last year is that year's recruits, less their deaths.
  draw <- fit$draws[5, 1, ]
  expect_equal(fit$state$number[5, 1], draw[["R[2019]"]] * exp(-0.5 - draw[["F[2019]"]]))
})

test_that("the monthly forecast finds the F and the stock that gave the catches", {
  biology <- long_lived_biology("month")
  truth <- list(SSB0 = 1e6, theta = 0.3, shape = 0.7, sigma_R = 0)
  f <- c(1:11, 0) / 200
  stock <- run_true_stock(biology, "BH", truth, c(f, 0))
  curves <- true_curves(biology, "BH", 1e6, 0.7)
  first <- curves$recruits(3e5)
  z <- 0.2 + stats::uniroot(function(f) first * curves$spr(f) - 3e5, c(0, 1), tol = 1e-12)$root
  number <- first * exp(-z * (1:4 - 0.5)) / c(1, 1, 1, 1 - exp(-z))
  ahead <- engine("delay_difference.forecast", list(
    biology = engine_biology(biology), SR = "BH", SSB0 = 1e6, shape = 0.7, sigma_R = 0, number = number,
    biomass = stock$by_age[-1, 1], catch = stock$catch[1:12],
    windows = list(year = c(0, 0), age = c(0, 4), first = c(8, 2), last = c(12, 4))
  ))
  expect_equal(unlist(ahead[c("B", "SSB", "R", "F")]),
               c(B = mean(colSums(stock$by_age)[1:12]), SSB = stock$SSB, R = stock$R, F = sum(f)))
  expect_equal(ahead$surveyed, c(mean(c(stock$by_age[1, 9:12], stock$by_age[2, 13])), mean(stock$by_age[5, 3:5])))
})

test_that("next year's catch is taken in any order, and refused if it cannot be", {
  fit <- jack_peels("month")$full
  table <- data.frame(year = 2020, month = 12:1, catch = 500 * (12:1))
  expect_identical(predict(fit, table), predict(fit, 500 * (1:12)))
  expect_identical(predict(fit, rep(0, 12))$q95[4], 0)
  expect_input_error(predict(fit), "twelve monthly catches of 2020")
  expect_input_error(predict(fit, transform(table, year = 2019)), "catch\\$year")
  expect_input_error(predict(fit, table[c(1, 1:11), ]), "each month")
  for (slip in c(NA, -999, Inf)) expect_input_error(predict(fit, replace(table$catch, 3, slip)), "month 3")
  expect_input_error(predict(fit, c(1, 1e7, rep(1, 10))), "month 2 of 2020 is above the biomass")
  expect_input_error(predict(fit, ctach = 1), "Did you mean `catch`")

  yearly <- jack_peels("year")$full
  expect_warning(ahead <- predict(yearly, 0.9 * predict(yearly)$plugin[1]), class = "shigen_warning_bound")
  expect_identical(ahead$q95[4], Inf)
})
