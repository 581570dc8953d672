test_that("yearly totals are split by the months' mean shares", {
  catch <- data.frame(year = c(2000, rep(2001:2002, each = 12)), month = c(NA, 1:12, 1:12),
                      catch = c(600, 1:12, rep(50, 12)))
  catch <- check_ddm_catch(catch, "month")
  expect_equal(catch_by_step(catch, "month"), c(600 * (1:12 / 78 + 1 / 12) / 2, 1:12, rep(50, 12)))
  expect_equal(catch_by_step(catch, "year"), c(600, 78, 600))
})

test_that("row order, factors, tibbles and missing values do not change the draws", {
  stock <- recent_jack("month")
  plain <- short_ddm(stock, iter = 20)
  index <- rbind(stock$index, transform(stock$index[1, ], year = 1900, value = NA))
  stock$index <- transform(index[rev(seq_len(nrow(index))), ], index = factor(index))
  stock$catch <- stock$catch[order(-stock$catch$year, stock$catch$catch), ]
  class(stock$catch) <- class(stock$index) <- c("tbl_df", "tbl", "data.frame")
  expect_identical(short_ddm(stock, iter = 20)$draws, plain$draws)
})

test_that("the yearly model needs neither months nor blocks", {
  stock <- recent_jack()
  stock$index <- stock$index[stock$index$q_block == 1, ]
  plain <- short_ddm(stock, iter = 20)
  totals <- stats::aggregate(catch ~ year, stock$catch, sum)
  bare <- short_ddm(stock, catch = totals, index = stock$index[c("index", "year", "value", "age")], iter = 20)
  expect_identical(bare$draws, plain$draws)
})

test_that("a slip in any cell is refused by column and row", {
  stock <- recent_jack("month")
  with_cell <- function(table, column, value) {
    stock[[table]][[column]][5] <- value
    short_ddm(stock)
  }
  columns <- list(catch = c("year", "month", "catch"), index = c("year", "value", "age", "month_start", "month_end"))
  for (table in names(columns)) {
    for (column in columns[[table]]) {
      for (slip in c(Inf, -999)) expect_input_error(with_cell(table, column, slip), "row 5")
      expect_input_error(with_cell(table, column, "-"), paste0(table, "\\$", column, "` must be numeric"))
    }
  }
  for (slip in c(0, NA, NaN)) expect_input_error(with_cell("catch", "catch", slip), "row 5 \\(year 2002\\)")
  expect_input_error(with_cell("index", "value", 0), "row 5 \\(n0 in 2007\\)")
  expect_input_error(with_cell("index", "age", 4), "at most 3")
  expect_input_error(with_cell("index", "year", 2020), "row 5 .* outside the catch years")
  expect_input_error(with_cell("index", "year", 2003), "row 5 .* repeats")
  expect_input_error(with_cell("index", "index", NA), "row 5")
  expect_input_error(with_cell("index", "q_block", NA), "row 5")
  expect_input_error(with_cell("index", "month_start", 3), "before the recruits enter")
  expect_input_error(with_cell("catch", "month", 1), "Row 5 .* repeats year 2002, month 1")
  expect_input_error(with_cell("catch", "month", NA), "Row 5 .* also has monthly rows")
})

test_that("tables that do not fit together are refused", {
  stock <- recent_jack("month")
  catch <- stock$catch
  index <- stock$index
  expect_input_error(short_ddm(stock, catch = catch[-2, ]), "no row for 2000")
  expect_input_error(short_ddm(stock, catch = catch[-5, ]), "lacks month 2 of 2002")
  expect_input_error(short_ddm(stock, catch = catch[1:3, ]), "no year with monthly rows")
  expect_input_error(short_ddm(stock, catch = catch[1:2, ]), "at least 3")
  expect_input_error(short_ddm(stock, catch = rbind(catch, c(2020, NA, 1e5))), "only a total for 2020")
  expect_input_error(short_ddm(stock, catch = transform(catch, year = factor(year))), "is a factor")
  for (slip in list(NULL, catch[0, ], catch$catch, "catch.csv")) {
    expect_input_error(short_ddm(stock, catch = slip), "data frame")
  }
  expect_input_error(short_ddm(stock, index = index[-5]), "no column `month_start`")
  expect_input_error(short_ddm(stock, index = stats::setNames(index, sub("q_block", "qblock", names(index)))),
                     "Rename `qblock`")
  expect_input_error(short_ddm(stock, index = transform(index, value = NA)), "NA in every row")
  expect_input_error(short_ddm(stock, index = transform(index, month_end = 2)), "runs to month 2 of 2020")
  expect_error(short_ddm(stock, catch = data.frame(year = 1:5000, catch = 1)), class = "shigen_error_size")
})
