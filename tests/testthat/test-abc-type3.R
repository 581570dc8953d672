test_that("the multiplier follows each stretch of the rule", {
  ending_at <- function(last) quiet_abc3(data.frame(year = 1:2, catch = c(1000, last)), n.catch = 1)
  expect_equal(vapply(c(0, 100, 500, 800, 1000), function(last) ending_at(last)$ABC, 0),
               c(0, 100, 500 * exp(-2 * 0.4), 800 * exp(-3 * 0.7), 0))
  expect_equal(ending_at(500)$Obs_BRP, c(Target = 100, Limit = 600, Ban = 1000))
})

test_that("rows are ordered, gaps skipped, and catches of zero alone refused", {
  expect_identical(quiet_abc3(abc_ccdata[10:1, ])$ABC, quiet_abc3()$ABC)
  expect_equal(quiet_abc3(transform(abc_ccdata, catch = replace(catch, 9, NA)))$mean.catch, 620)
  expect_refusal(quiet_abc3(transform(abc_ccdata, catch = 0)), "zero in every year")
})
