expect_steps <- function(x, ...) {
  text <- paste(capture.output(print(x)), collapse = "\n")
  for (step in c(...)) testthat::expect_match(text, step, fixed = TRUE)
}

test_that("a type 2 or type 3 result shows its rule, status and coefficients", {
  expect_output(calc_abc2(abc_ccdata, timelag0 = TRUE), "ABC for 2023")
  expect_silent(result <- calc_abc2(abc_ccdata, summary_abc = FALSE))
  expect_steps(result, "Type 2", "below the limit", "d1 = 0.5, d2 = 0.4, d3 = 0.4", "604 (2018-2022)",
               signif(c(result$alpha, result$k, result$AAV, result$ABC), 4))
  expect_steps(quiet_abc2(PB = 0.6, resp = 0.5), "ban level", "320: ", "within 50%")
  expect_steps(quiet_abc3(), "Type 3", "between target and limit", "g1 = 2, g2 = 1", "ABC for 2024")
  table <- as.data.frame(result)
  expect_identical(table$value[match(c("ABC", "limit_index"), table$quantity)], c(result$ABC, result$Obs_BRP[[2]]))
})

test_that("a basic rule shows its steps, and several rows a table", {
  expect_steps(abc_rule_1_1(74.3, 100, 0.9364745, stock = abc_ages), "1-1", "recovery", "0.743 x 0.9365", "44.15")
  expect_steps(abc_rule_1_1(74.3, 100, 0.5, Frec = 0.4), "Frec", "needs `stock`")
  expect_steps(abc_rule_1_3(0.5, "middle", "flat", beta1 = 0.9), "level middle, trend flat", "case 2", "0.9 x 0.5")
  expect_steps(abc_rule_1_3(0.5, outlook = "declining", beta2 = 0.7), "case 3", "beta2")
  row <- abc_rule_2_1(abc_catch, abc_index)
  expect_steps(row, "2-1", "level low, delta = 0.8", "b = 0.5", "1.065", "640 (latest catch)", "545.4", "436.3")
  expect_steps(rbind(row, row), "545.3913")
  expect_steps(row["gamma"], "1.065217")
  expect_identical(class(as.data.frame(row)), "data.frame")
})
