jack_growth <- function(...) ddm_growth(0.0117 * 38.6^3, 0.35, -0.6, 3, 5, ...)

expect_published <- function(got, row) {
  if (!is.na(row$published)) testthat::expect_lte(abs(got - row$published), row$tolerance)
  testthat::expect_equal(got, row$recomputed, tolerance = 1e-4)
}

test_that("growth constants are those of the thesis", {
  table <- read_jack_mackerel("growth.csv")
  for (row in split(table, seq_len(nrow(table)))) {
    expect_published(jack_growth(row$step, row$scale)[[row$parameter]], row)
  }
  expect_identical(attributes(jack_growth("month")), list(names = c("omega", "rho", "w0"), step = "month"))
})

test_that("growth constants are the least squares of other curves too", {
  for (case in list(c(2500, 0.2, -0.5, 3, 15), c(80, 1.2, 0.02, 3.1, 3), c(9e4, 0.08, -2, 2.8, 40))) {
    weight <- function(x) case[1] * pmax(1 - exp(-case[2] * (x - case[3])), 0)^case[4]
    target <- vapply(0:case[5], function(age) stats::integrate(weight, age, age + 1, rel.tol = 1e-10)$value, 0)
    for (scale in c("log", "natural")) {
      on_scale <- if (scale == "log") log else identity
      loss <- function(x) sum((on_scale(weight_after(x, 0:case[5])) - on_scale(target))^2)
      growth <- do.call(ddm_growth, c(as.list(case), scale = scale))
      better <- stats::nlminb(growth, loss, lower = 1e-9, upper = c(Inf, 1, Inf))
      expect_lte(loss(growth), better$objective * (1 + 1e-6))
    }
  }
})

test_that("reference points are those of the thesis", {
  table <- read_jack_mackerel("derived.csv")
  for (row in split(table, seq_len(nrow(table)))) {
    step <- if (startsWith(row$model, "Y")) "year" else "month"
    shape <- if (is.na(row$h)) list(beta = row$beta * 1e6) else list(h = row$h)
    season <- if (step == "month") list(F_share = exp(0.69 * cos(2 * pi * (1:12 - 5.1) / 12)))
    got <- do.call(ddm_refpoints, c(shape, season, list(
      SSB0 = row$SSB0 * 1e6, growth = jack_growth(step), M = 0.5, maturity = c(0, 0.5, 1, 1), step = step
    )))
    unit <- switch(row$quantity, R0 = 1e3, Fmsy = 1, alpha = if (is.na(row$h)) 1e-3 else 1e3, 1e6)
    expect_published(got[[row$quantity]] / unit, row)
  }
})

test_that("monthly reference points are those of the simulated stock", {
  truth <- with(read_jack_mackerel("jack_true_parameters.csv"), stats::setNames(value, name))
  got <- do.call(ddm_refpoints, c(ddm_example("month")[-(1:2)], list(
    SSB0 = truth[["SSB0"]], h = truth[["h"]], F_share = truth[sprintf("F_share[%d]", 1:12)]
  )))
  expect_named(got, c("R0", "K", "alpha", "beta", "h", "MSY", "Bmsy", "SSBmsy", "Fmsy"))
  expect_lt(max(abs(got / truth[names(got)] - 1)), 1e-5)
})

test_that("a stock fished at Fmsy settles at MSY", {
  for (step in c("year", "month")) {
    biology <- long_lived_biology(step)
    share <- if (step == "year") 1 else prop.table(c(0, 0, 1:10))
    best <- do.call(ddm_refpoints, c(biology, list(SSB0 = 1e6, h = 0.6, F_share = rep_len(share, 12))))
    truth <- list(SSB0 = 1e6, theta = best[["SSBmsy"]] / 1e6, shape = 0.6, sigma_R = 0)
    stock <- run_true_stock(biology, "BH", truth, rep(best[["Fmsy"]] * share, 150))
    expect_equal(c(sum(utils::tail(stock$catch, length(share))), stock$B[150], stock$SSB[150]),
                 unname(best[c("MSY", "Bmsy", "SSBmsy")]), tolerance = 1e-5)
  }
})

test_that("the dynamics return the true paths", {
  truth <- with(read_jack_mackerel("jack_true_parameters.csv"), stats::setNames(value, name))
  years <- read_jack_mackerel("jack_true_year.csv")
  months <- read_jack_mackerel("jack_true_month.csv")
  paths <- function(step, f, R_init) {
    engine("delay_difference.paths", list(
      biology = engine_biology(ddm_example(step)), recruits = years$R, f = f, R_init = R_init, phi = truth[["phi"]]
    ))
  }
  expect_within <- function(got, true) expect_true(all(abs(got - true) <= 1e-7 * true))
  monthly <- paths("month", months$F, truth[["R_init"]])
  expect_within(matrix(monthly$biomass, 4), t(months[paste0("B_", 0:3)]))
  expect_within(colSums(matrix(monthly$biomass, 4)), months$B)
  expect_within(monthly$catch, months$catch)
  expect_within(monthly$SSB, years$SSB)
  yearly <- paths("year", years$F, years$R[1])
  expect_within(colSums(matrix(yearly$biomass, 4)), years$B_yearly)
  expect_within(yearly$catch, years$catch_yearly)
  expect_within(yearly$SSB, years$SSB_yearly)
})

test_that("slips in a number are refused by name", {
  slips <- list(NA, NaN, Inf, -999, numeric(), "0.5", factor(1), c(0.5, 0.6), list(0.5))
  growth <- list(Winf = 600, k = 0.35, t0 = -0.6, b = 3, max_age = 5)
  points <- list(SSB0 = 1e6, h = 0.8, growth = jack_growth(), M = 0.5, maturity = c(0, 1), spawn_month = 4)
  for (slip in slips) {
    for (name in names(growth)) expect_input_error(do.call(ddm_growth, replace(growth, name, list(slip))), name)
    for (name in names(points)) expect_input_error(do.call(ddm_refpoints, replace(points, name, list(slip))), name)
  }
  with_points <- function(...) do.call(ddm_refpoints, utils::modifyList(points, list(...)))
  expect_input_error(with_points(maturity = c(0, 50, 100)), "is 50 at age 1")
  expect_input_error(with_points(maturity = 0), "age 0 to the plus group")
  expect_input_error(with_points(M = 0), "`M`")
  expect_input_error(with_points(h = 0.2), "above 0.2")
  expect_input_error(with_points(beta = 1e5), "either `h`")
  expect_input_error(with_points(h = NULL, beta = 2e6), "at most 1,000,000")
  expect_input_error(with_points(step = "month"), "was made for")
  expect_input_error(with_points(growth = c(omega = 80, rho = 1.07, w0 = 20)), "growth\\$rho")
  expect_input_error(with_points(F_share = rep(0, 12)), "every month")
  expect_warning(with_points(F_share = 1:12), class = "shigen_warning_ignored")
  expect_identical(with_points(growth = as.list(rev(jack_growth()))), with_points())
  expect_input_error(ddm_growth(600, 0.35), "`t0`")
  expect_input_error(ddm_growth(600, 0.35, 0.5, step = "month"), "no weight")
  expect_error(ddm_growth(600, 0.35, -0.6, max_age = 1e9), class = "shigen_error_size")
})
