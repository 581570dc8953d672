# The data of the worked examples.
abc_index <- c(12, 15, 18, 14, 10, 8, 6, 7.5, 7, 8.5)
abc_catch <- c(900, 1100, 1300, 1200, 950, 700, 520, 600, 560, 640)
abc_ccdata <- data.frame(year = 2013:2022, cpue = abc_index, catch = abc_catch)
abc_ages <- data.frame(naa = c(1000, 400, 130, 60), waa = c(0.04, 0.12, 0.23, 0.34), maa = c(0, 0.5, 1, 1), M = 0.4,
                       faa = c(0.3, 0.6, 0.8, 0.8))

abc_vpa <- function(...) vpa(example_stock("pelagic"), tf.year = 2014:2016, fc.year = 2015:2017, ...)

quiet_abc2 <- function(ccdata = abc_ccdata, ...) suppressMessages(calc_abc2(ccdata, ..., summary_abc = FALSE))

quiet_abc3 <- function(ccdata = abc_ccdata, ...) {
  utils::capture.output(result <- suppressMessages(calc_abc3(ccdata, ...)))
  result
}

# Worked examples have seven digits.
expect_figures <- function(row, columns, expected) {
  testthat::expect_equal(unlist(row[columns], use.names = FALSE), expected, tolerance = 5e-7)
}

expect_refusal <- function(code, pattern) testthat::expect_error(code, pattern, class = "shigen_error_input")
