test_that("the worked examples of rules 2-1 and 2-2 hold", {
  shown <- c("delta", "C", "ABClimit", "ABCtarget")
  rule <- function(...) abc_rule_2_1(abc_catch, abc_index, ...)
  expect_figures(rule(), c("b", "I", "gamma"), c(0.5, 7.666667, 1.065217))
  expect_figures(rule(), shown, c(0.8, 640, 545.3913, 436.3130))
  expect_figures(rule(average = TRUE), shown, c(0.7, 600, 447.3913, 357.9130))
  expect_figures(rule(level = "middle", narrow_low = TRUE), shown, c(0.9, 640, 613.5652, 490.8522))
  expect_figures(rule(level = "middle", narrow_low = TRUE, average = TRUE), shown, c(0.9, 600, 575.2174, 460.1739))
  expect_figures(rule(light_fishing = TRUE), shown, c(1, 640, 681.7391, 545.3913))
  expect_figures(rule(delta = 0.5, base = 100, k = 0), shown, c(0.5, 100, 50, 40))
  expect_figures(abc_rule_2_2(abc_catch), c("b", "I", "gamma"), c(20, 600, 1.016667))
  expect_figures(abc_rule_2_2(abc_catch), shown, c(0.8, 640, 520.5333, 416.4267))
  expect_figures(abc_rule_2_2(abc_catch, average = TRUE), shown, c(0.7, 600, 427, 341.6))
})

test_that("delta follows its table", {
  deltas <- function(...) {
    vapply(c("high", "middle", "low"), function(level) abc_rule_2_2(abc_catch, level, ...)$delta, 0, USE.NAMES = FALSE)
  }
  expect_identical(deltas(), c(1, 1, 0.8))
  expect_identical(deltas(average = TRUE), c(1, 1, 0.7))
  expect_identical(deltas(narrow_low = TRUE), c(1, 0.9, 0.8))
  expect_identical(deltas(average = TRUE, narrow_low = TRUE), c(1, 0.9, 0.7))
  expect_identical(deltas(average = TRUE, narrow_low = TRUE, light_fishing = TRUE), c(1, 1, 1))
})

test_that("gaps keep their place, and a collapse gives zero with a warning", {
  gapped <- suppressMessages(abc_rule_2_1(c(5, 7, NA), c(2, NA, 4)))
  expect_figures(gapped, c("C", "b", "I"), c(7, 1, 3))
  expect_refusal(abc_rule_2_1(1:3, c(1, NA, NA)), "`index` needs 2")
  expect_refusal(abc_rule_2_1(1:4, c(1, 0, 0, 0)), "no trend")
  expect_warning(collapsed <- abc_rule_2_1(1:3, c(9, 0, 0)), "gamma", class = "shigen_warning_bound")
  expect_figures(collapsed, c("gamma", "ABClimit", "ABCtarget"), c(-0.5, 0, 0))
})

test_that("series with years are read by year", {
  expected <- abc_rule_2_1(abc_catch, abc_index)
  backward <- abc_ccdata[10:1, ]
  expect_identical(abc_rule_2_1(backward), expected)
  expect_identical(abc_rule_2_1(backward[c("year", "catch")], setNames(backward$cpue, backward$year)), expected)
  expect_warning(abc_rule_2_1(abc_ccdata, abc_ccdata[1:9, ]), "2022 but `index` in 2021", class = "shigen_warning_data")
  expect_refusal(abc_rule_2_1(abc_catch, abc_ccdata[c("year", "catch")]), "one column `cpue`")
  expect_refusal(abc_rule_2_1(abc_catch), "`index` is missing")
})
