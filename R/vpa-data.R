#' Gather the tables of a VPA
#'
#' Checks the input tables and puts them in order of age and year. Tables are matched by their
#' labels, never by position, so their rows and columns may come in any order.
#'
#' Rows are consecutive ages, and columns consecutive years, as [read_age_table()] or
#' `read.csv(file, row.names = 1)` give them. A tibble has the ages in its first column. If the plus
#' group changes, the unused oldest cells of `caa` are `NA`. No units are converted: millions of
#' fish and grams give tonnes.
#'
#' @param caa Catch at age, in numbers.
#' @param waa,maa Weight and the share that is mature (0 to 1): a table, or one column or vector by
#'   age for all years.
#' @param index Abundance indices, one in each row, with a column for every year of `caa` and `NA`
#'   where nothing was observed.
#' @param M Natural mortality per year: one number, one for each age, or a table.
#' @param maa.tune Maturity as the indices of spawning biomass see it, if it differs from `maa`.
#' @param waa.catch Weight in the catch, if it differs from `waa`.
#' @param catch.prop,release.dat Not offered.
#' @return A list of data frames named as the arguments, with `NULL` for those not given. It may be
#'   edited; [vpa()] checks it again.
#' @examples
#' dat <- example_stock("pelagic")
#' dat <- data.handler(dat$caa, dat$waa, dat$maa, dat$index, M = 0.4)
#' dat$caa[, 1:5]
#' @export
data.handler <- function(
  caa, waa, maa, index = NULL, M = 0.4, maa.tune = NULL, waa.catch = NULL, catch.prop = NULL, release.dat = NULL
) {
  check_given(c("caa", "waa", "maa"))
  stock_frames(stock_matrices(as.list(environment())))
}

stock_table_names <- c("caa", "maa", "waa", "index", "M", "maa.tune", "waa.catch", "catch.prop", "release.dat")

# The tables of `dat` as checked matrices with common axes.
stock_matrices <- function(dat) {
  if (!is.list(dat) || is.data.frame(dat) || is.null(dat[["caa"]])) {
    abort_input("`dat` must be the list of tables that `data.handler()` returns, not ", describe(dat), ".")
  }
  for (name in c("catch.prop", "release.dat")) {
    refuse_unless_default(name, dat[[name]], NULL)
  }
  tables <- list(caa = catch_matrix(dat[["caa"]]))
  axes <- dimnames(tables$caa)
  for (name in c("maa", "waa", "M")) {
    tables[[name]] <- age_matrix(dat[[name]], name, axes)
  }
  for (name in c("maa.tune", "waa.catch")) {
    if (!is.null(dat[[name]])) tables[[name]] <- age_matrix(dat[[name]], name, axes)
  }
  if (!is.null(dat[["index"]])) {
    tables$index <- index_matrix(dat[["index"]], axes)
  }
  for (name in names(tables)) {
    x <- tables[[name]]
    check_cells(
      x, x < 0 | is.infinite(x), name, "It must be finite and not negative; write NA for a missing value.",
      row = if (name == "index") "index" else "age"
    )
  }
  check_cells(tables$maa, tables$maa > 1, "maa", "Maturity is a share from 0 to 1; divide per cent by 100.")
  check_cells(tables$M, tables$M > 10, "M", "Natural mortality is a rate per year, such as 0.4; it cannot exceed 10.")
  tables
}

stock_frames <- function(tables) {
  lapply(stats::setNames(nm = stock_table_names), function(name) {
    if (!is.null(tables[[name]])) matrix_frame(tables[[name]])
  })
}

# Keeps the first `n` years of checked matrices.
first_years <- function(tables, n) lapply(tables, function(x) x[, seq_len(n), drop = FALSE])

# The row of the oldest age in each year; a last year without catch has that of the year before.
oldest_rows <- function(tables, last) {
  caa <- tables$caa
  oldest <- rep(1, ncol(caa))
  # Cells come in order of age, so the last to be assigned in each year is its oldest.
  oldest[col(caa)[!is.na(caa)]] <- row(caa)[!is.na(caa)]
  oldest[-seq_len(last)] <- oldest[last]
  used <- row(caa) <= rep(pmax.int(oldest, 2), each = nrow(caa))
  check_cells(
    caa,
    used & col(caa) <= last & is.na(caa),
    "caa",
    paste(
      "Only ages above the plus group may be NA. Write 0 for no catch, or set `last.catch.zero = TRUE` if the last",
      "year's catch is not yet known."
    )
  )
  for (name in c("waa", "maa", "M", "maa.tune", "waa.catch")) {
    if (!anyNA(tables[[name]])) {
      next
    }
    needed <- used & (col(caa) <= last | (name != "waa.catch" & row(caa) > 1))
    check_cells(tables[[name]], needed & is.na(tables[[name]]), name, "It needs a value wherever there are fish.")
  }
  oldest
}

#' Simulated stocks for examples
#'
#' Input tables of three simulated stocks. The CSV files are in `system.file("extdata", name,
#' package = "shigen")`. Numbers are in millions and weights in grams.
#'
#' @param name `"pelagic"` (ages 0 to 6+, 1970 to 2017, five indices), `"demersal"` (ages 2 to 10+,
#'   1985 to 2022, catch weights, four indices) or `"fourage"` (ages 0 to 3+, 1995 to 2019, five indices).
#' @return The list that [data.handler()] returns.
#' @examples
#' example_stock("demersal")$caa[, 1:4]
#' @export
example_stock <- function(name = "pelagic") {
  check_choice(name, "name", c("pelagic", "demersal", "fourage"))
  read_stock(system.file("extdata", name, package = "shigen"))
}
