test_that("wide, long and shuffled tables give one list", {
  stock <- spm_data("simulated_stock")[c("year", "catch", "cpue", "survey")]
  wide <- spm_input(stock[1:2], stock[-2], timing = c(survey = 0.5))
  long <- data.frame(year = stock$year, index = rep(c("cpue", "survey"), each = 40),
                     value = c(stock$cpue, stock$survey))
  expect_identical(spm_input(stock[40:1, 1:2], long[c(40:1, 80:41), ], timing = c(survey = 0.5)), wide)
  expect_equal(range(wide$timeI$survey), range(stock$year[!is.na(stock$survey)]) + 0.5)
})

test_that("priors on the natural scale become spict's", {
  priors <- check.inp(flathead_input(2))$priors
  expect_equal(priors$logr, c(log(0.32), 0.5, 1))
  expect_equal(priors$logq[[1]], c(0, 0.3, 1))
  expect_equal(c(priors$logq[[2]][3], priors$logalpha[3]), c(0, 0))
  stock <- spm_data("simulated_stock")
  table <- data.frame(parameter = "logr", mean = -1, sd = 0.4)
  inp <- spm_input(stock[1:2], stock[c(1, 3)], priors = list(B = c(4000, 0.2, 2000), table))
  expect_equal(inp$priors, list(logB = c(log(4000), 0.2, 1, 2000), logr = c(-1, 0.4, 1)))
})

test_that("slips in the tables are named", {
  stock <- spm_data("simulated_stock")
  build <- function(catch = stock[1:2], ...) spm_input(catch, stock[c(1, 3)], ...)
  expect_refused(build(stock[c(1:40, 3), 1:2]), "1986 twice")
  expect_refused(build(stock[c(1, 3)]), "column.* `catch`")
  expect_refused(build(transform(stock, year = factor(year))), "catch\\$year")
  expect_refused(build(priors = list(r = c(-1, 1))), "priors\\$r")
  expect_refused(build(priors = list(q = list(cpeu = c(1, 1)))), "Did you mean `cpue`")
  expect_refused(build(msy_type = "d"), "Did you mean `msytype`")
})

test_that("the catch, the effort and an index's errors never become an index", {
  stock <- spm_data("simulated_stock")[c("year", "catch", "cpue")]
  table <- cbind(stock, landings = stock$catch, effort = stock$catch / stock$cpue, CV = 0.2)
  expect_message(inp <- spm_input(table, table, table), "`catch`, `landings`, `effort`, `CV`")
  expect_named(inp$obsI, "cpue")
  long <- data.frame(year = stock$year, index = rep(c("total", "cpue"), each = 40), value = c(stock$catch, stock$cpue))
  expect_message(expect_named(spm_input(stock, long)$obsI, "cpue"), "`total`")
  expect_refused(spm_input(stock, stock[c("year", "catch")]), "no abundance index")
  standardised <- new_spm_table(list(year = stock$year, index = stock$cpue, nominal = stock$cpue^2), "spm_cpue")
  expect_named(expect_silent(spm_input(stock, standardised))$obsI, "index")
})
