test_that("what remains of a year is the next year's index, in any order of years", {
  index <- residual_biomass(c(300, 200), c(100, 50), M = 0.25, year = c(2002, 2001), multiplier = 1.8)
  expect_equal(index$year, c(2002, 2003))
  expect_equal(index$residual_biomass, 1.8 * c(200, 300) * exp(-0.25) - c(50, 100) * exp(-0.125))
  expect_draws(function() plot(index))
  expect_refused(residual_biomass(c(3, 2), c(1, 50), 0.25, 2001:2002), "2002 leaves no biomass")
  expect_refused(residual_biomass(c(3, 2), c(1, -999), 0.25, 2001:2002), "year 2002")
})

test_that("for a VPA it is the weight of the survivors, each age with its own M", {
  by_age <- function(values) as.data.frame(matrix(values, 4, 8, dimnames = list(0:3, 2001:2008)))
  weight <- c(1, 2, 3, 4)
  dat <- data.handler(by_age(c(50, 80, 40, 20)) * (1 + sin(1:32) / 5), by_age(weight), by_age(c(0, 0, 1, 1)),
                      M = by_age(c(0.5, 0.4, 0.3, 0.3)))
  fit <- vpa(dat, tf.year = 2005:2007, fc.year = 2006:2008, Pope = TRUE, term.F = "max", p.init = 0.5)
  survivors <- colSums(fit$naa * exp(-fit$faa - dat$M) * weight)
  expect_equal(residual_biomass(fit)$residual_biomass, unname(survivors))
  expect_equal(residual_biomass(fit, year = 2003:2004, multiplier = 2)$residual_biomass, unname(2 * survivors[3:4]))
  expect_equal(residual_biomass(fit, catch = colSums(fit$wcaa))$residual_biomass, unname(survivors))
  expect_refused(residual_biomass(fit, year = 2009), "2009")
})
