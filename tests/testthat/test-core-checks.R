test_that("a bad number is named with its place and its range", {
  expect_error(
    check_numbers(c(1, -999), "catch", min = 0, where = c("year 1990", "year 1991")),
    "`catch` is -999 at year 1991. It must be a finite number, at least 0.", fixed = TRUE
  )
  for (bad in list(NA, NaN, Inf, "1", factor(1), NULL, numeric(), list(1), c(1, 2))) {
    expect_error(check_number(bad, "x"), class = "shigen_error_input")
  }
  expect_identical(check_numbers(1:2, "x"), c(1, 2))
})

test_that("a misspelt choice suggests the right one", {
  expect_error(check_choice("lognormel", "type", c("lognormal", "resample")), "Did you mean `lognormal`")
})

test_that("arguments that are not offered are refused by name", {
  f <- function(link = "id", ...) {
    check_dots_empty(...)
    refuse_arguments("link")
  }
  expect_silent(f())
  expect_error(f(link = "log"), "`link`", class = "shigen_error_unsupported")
  expect_error(f(lnik = 1), "Did you mean `link`", class = "shigen_error_input")
})

test_that("a failure in the engine arrives as a classed error, percent signs and all", {
  expect_error(
    engine("30% spawning %s %n", list()),
    "30% spawning %s %n",
    fixed = TRUE,
    class = "shigen_error_internal"
  )
  expect_error(
    engine("rules.control_rule", list(biomass = c(1, 2), limit = 1, ban = 0, beta = 1)),
    class = "shigen_error_internal"
  )
})

test_that("every label has one key and both languages", {
  table <- label_table()
  expect_equal(table$key[duplicated(table$key)], character())
  expect_true(all(nzchar(table$en) & nzchar(table$ja)))
})
