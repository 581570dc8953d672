test_that("the flounder report gives the published figures", {
  values <- english_production()$values
  expect_match(values$last_biomass, "^6.0 thousand tonnes \\(4.6.[78].[0-9]\\)$")
  expect_equal(printed(values[c("b_msy", "msy", "limit", "least_biomass", "last_f")]), c(2.9, 2.7, 2.4, 2.5, 0.29),
               tolerance = 0.03)
  expect_identical(unlist(values[c("b_side", "f_side", "trend", "least_year")], use.names = FALSE),
                   c("above", "below", "flat", "1994"))
})

test_that("the projection's tables are its own figures", {
  report <- english_production()
  rows <- report_study()$summary
  expect_identical(report$tables$p_target[[1]], c("0.8", "0.5", "F2023"))
  rows <- rows[rows$beta %in% 0.8, ]
  expect_equal(printed(report$tables$p_target[1, -1]), rows$p_above_target)
  expect_equal(printed(report$values$first_catch), round(rows$catch[rows$year == 2025] / 1000, 1))
  expect_equal(printed(report$tables$outlook[1, 7]), round(mean(rows$catch[rows$year %in% 2026:2029]) / 1000, 1))
  expect_equal(printed(report$values$p_ever), report_study()$risk$limit[2])
})

test_that("a projection can be run by the report, with its own levels, and its settings are listed", {
  settings <- list(future_indices = 2, beta = 0.5, replicates = 4, limit = 2000, ban = "B0.1msy")
  report <- suppressWarnings(production_content(x = report_fits()[1], projection = settings, draws = 500))
  expect_identical(report$values$limit, "2.0 thousand tonnes")
  expect_match(report$values$ban, "B0.1msy")
  expect_true("2000" %in% report$tables$settings$Value)
})

test_that("a projection that does not fit the report is refused", {
  refused <- function(pattern, ...) expect_refusal(production_content(draws = 100, ...), pattern)
  refused("other fits", x = report_fits()[1])
  refused("`beta` is 0.7", beta = 0.7)
  refused("needs a `projection`", projection = NULL, beta = 0.8)
  refused("Did you mean `replicates`", projection = list(replicate = 1))
})
