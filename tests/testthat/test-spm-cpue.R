skip_if_not_installed("mgcv")

logbook_formula <- flathead ~ year + factor(quarter) + port + s(depth) + offset(log(hauls))
yearly_growth <- function(index) stats::coef(stats::lm(log(index) ~ seq_along(index)))[[2]]

test_that("a known trend is recovered from logbooks in which targeting shifts", {
  records <- simulate_logbooks(1)
  cpue <- standardize_cpue(records, logbook_formula, species = c("cod", "squid", "crab"))
  expect_equal(cpue$year, 2011:2020)
  expect_near(yearly_growth(cpue$index), log(1.05), 0.01)
  expect_lt(yearly_growth(cpue$nominal), -0.1)
  truth <- attr(records, "truth") * mean(cpue$index) / mean(attr(records, "truth"))
  expect_gte(sum(cpue$lower < truth & truth < cpue$upper), 9)
  expect_near(attr(cpue, "model")$power, 1.5, 0.05)
  expect_draws(function() plot(cpue))
})

test_that("without targeting terms the shift is taken for a decline", {
  expect_lt(yearly_growth(standardize_cpue(simulate_logbooks(1), logbook_formula, power = 1.5)$index), -0.1)
})

test_that("the method for many records recovers the trend too", {
  cpue <- standardize_cpue(simulate_logbooks(2, 6000), logbook_formula, species = c("cod", "squid", "crab"),
                           power = 1.5)
  expect_near(yearly_growth(cpue$index), log(1.05), 0.01)
})

test_that("the grid is balanced however the records are spread", {
  records <- simulate_logbooks(3, 600)
  records <- records[records$port == "north" | seq_len(600) %% 2 == 0, ]
  cpue <- standardize_cpue(records, flathead ~ year * port, power = 1.5)
  expect_equal(cpue$index, unname(rowMeans(tapply(records$flathead, records[c("year", "port")], mean))),
               tolerance = 1e-5)
})

test_that("slips in the records are named", {
  records <- simulate_logbooks(4, 300)
  standardise <- function(data, formula = flathead ~ year, ...) standardize_cpue(data, formula, power = 1.5, ...)
  expect_refused(standardise(transform(records, flathead = replace(flathead, 7, -999))), "row 7")
  expect_refused(standardise(records, flathead ~ port), "year")
  expect_refused(standardise(records, species = c("cod", "sqid")), "sqid")
  expect_refused(standardise(records[records$year > 2011 | records$port == "north", ], flathead ~ year * port),
                 "year 2011, port south")
  expect_warning(standardise(transform(records, flathead = replace(flathead, 5, NA))), "rows 5",
                 class = "shigen_warning_data")
})
