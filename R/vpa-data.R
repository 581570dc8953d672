#' Gather the tables of a VPA
#'
#' Checks the input tables and puts them in order of age and year. Tables are matched by their
#' labels, so their rows and columns may come in any order. Only one that has no years in its column names, and as
#' many columns as `caa`, is taken as it stands.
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
#' @param M Natural mortality per year: one number, one for each age, or a table. `Inf` at the last age
#'   ends the life span there, which a projection can use and [vpa()] cannot.
#' @param maa.tune Maturity as the indices of spawning biomass see it, if it differs from `maa`.
#' @param waa.catch Weight in the catch, if it differs from `waa`.
#' @param catch.prop One fleet's share of the catch, by age and year, for an index of its F (`abund = "F"`).
#' @param release.dat Hatchery fish that are alive at the first age, in the units of `caa`, by year of
#'   recruitment. The table may lack ages and years. The VPA counts these fish with the wild ones.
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

# The tables on hatchery fish. All but the first come from `read.vpa()`, or are added to the list by hand.
release_table_names <- c("release.dat", "release.alive", "release.all", "release.ratealive")

# The tables of `dat` as checked matrices with common axes.
stock_matrices <- function(dat) {
  if (!is.list(dat) || is.data.frame(dat) || is.null(dat[["caa"]])) {
    abort_input("`dat` must be the list of tables that `data.handler()` returns, not ", describe(dat), ".")
  }
  tables <- list(caa = catch_matrix(dat[["caa"]]))
  axes <- dimnames(tables$caa)
  for (name in c("maa", "waa", "M", "maa.tune", "waa.catch", "catch.prop")) {
    x <- with_years(dat[[name]], axes)
    if (!is.null(x) || name %in% c("maa", "waa", "M")) {
      tables[[name]] <- gathered_matrix(x, axes) %||%
        if (name == "M") mortality_matrix(x, axes) else age_matrix(x, name, axes)
    }
  }
  if (!is.null(dat[["index"]])) {
    tables$index <- index_matrix(with_years(as_row(dat[["index"]]), axes), axes)
  }
  for (name in release_table_names) {
    if (!is.null(dat[[name]])) tables[[name]] <- release_matrix(dat[[name]], name, axes)
  }
  for (name in names(tables)) {
    x <- tables[[name]]
    check_cells(
      x, x < 0 | (x == Inf & name != "M"), name, "It must be finite and not negative; write NA for a missing value.",
      row = if (name == "index") "index" else "age"
    )
  }
  # Rounding can leave a maturity of 1 a hair above it.
  check_cells(tables$maa, tables$maa > 1 + 1e-6, "maa", "Maturity is a share from 0 to 1; divide per cent by 100.")
  tables$maa[tables$maa > 1] <- 1
  check_cells(
    tables$M, tables$M > 10 & row(tables$M) < nrow(tables$M), "M",
    "Natural mortality is a rate per year, such as 0.4; only that of the last age can exceed 10."
  )
  tables
}

# A table that has a column for each year, and no labels on them but R's own, gets those of the catch.
with_years <- function(x, axes) {
  if (length(dim(x)) != 2 || ncol(x) != length(axes[[2]]) || identical(names(x), axes[[2]])) {
    return(x)
  }
  if (is.null(colnames(x)) || identical(sub("^[VX]([0-9]+)$|.*", "\\1", colnames(x)), as.character(seq_len(ncol(x))))) {
    colnames(x) <- axes[[2]]
  }
  x
}

as_row <- function(x) if (is.numeric(x) && length(dim(x)) < 2) matrix(x, 1, dimnames = list(NULL, names(x))) else x

# A table that is as data.handler() left it needs no matching of labels. NULL for any other.
gathered_matrix <- function(x, axes) {
  labelled <- is.data.frame(x) && identical(list(attr(x, "row.names"), names(x)), axes)
  if (labelled && all(vapply(unclass(x), is.numeric, NA, USE.NAMES = FALSE))) frame_matrix(x)
}

# As age_matrix(), but a vector may hold Inf.
mortality_matrix <- function(M, axes) {
  if (!is.numeric(M) || length(dim(M)) > 1) {
    return(age_matrix(M, "M", axes))
  }
  M <- age_matrix(pmin(M, .Machine$double.xmax), "M", axes)
  replace(M, M == .Machine$double.xmax, Inf)
}

# A table that has some of the ages, and any years, in order. Without labels, it starts at the first age,
# and must have every year of the catch.
release_matrix <- function(x, name, axes) {
  table <- unpack_table(with_years(as_row(x), axes), name)
  if (!any(table$years %in% as.numeric(axes[[2]])) || anyDuplicated(table$years)) {
    abort_input("The columns of `", name, "` must be named by years of `caa`, each once.")
  }
  rows <- seq_len(nrow(table$values))
  if (!is.null(table$rows)) {
    rows <- match(row_ages(table$rows, name), as.numeric(axes[[1]]))
  }
  if (anyNA(axes[[1]][rows]) || anyDuplicated(rows)) {
    abort_input("The rows of `", name, "` must be named by ages of `caa`, each once: ", enumerate(axes[[1]]), ".")
  }
  dimnames(table$values) <- list(axes[[1]][rows], sprintf("%.0f", table$years))
  table$values[order(rows), order(table$years), drop = FALSE]
}

# An argument that is a table with `rows` and a column for each of the `years`. Labels are matched if it has
# those of the data; otherwise cells are taken as they come. With `cut`, later columns are dropped.
year_matrix <- function(x, name, rows, years, what = "age", cut = FALSE) {
  x <- number_matrix(x, name)
  columns <- match(as.numeric(years), parse_years(colnames(x) %||% ""))
  if (anyNA(columns) && !all(is.na(columns))) {
    abort_input("`", name, "` lacks the year ", years[is.na(columns)][1], ". Give it the years of `caa`.")
  }
  fits <- !anyNA(columns) || ncol(x) == length(years) || (cut && ncol(x) > length(years))
  if (nrow(x) != length(rows) || !fits) {
    abort_input(
      "`", name, "` has ", nrow(x), " row(s) and ", ncol(x), " column(s). It needs a row for each ", what, " (",
      length(rows), ") and a column for each year (", length(years), ")."
    )
  }
  at <- if (what == "age") match(as.numeric(rows), parse_ages(rownames(x) %||% "")) else NA
  x <- x[if (anyNA(at)) seq_along(rows) else at, if (anyNA(columns)) seq_along(years) else columns]
  matrix(as.double(x), length(rows), dimnames = list(rows, years))
}

# A table as a matrix; a vector is one row.
number_matrix <- function(x, name) {
  values <- if (is.data.frame(x)) as.matrix(x) else x
  if (!typeof(values) %in% c("double", "integer", "logical") || is.factor(x) || length(dim(x)) > 2) {
    abort_input("`", name, "` must be a table of numbers with a column for each year, not ", describe(x), ".")
  }
  if (is.matrix(values)) values else t(values)
}

# The checked tables of the arguments of vpa(). An untuned VPA goes on without an index that is at fault.
vpa_tables <- function(input) {
  dat <- input$dat
  if (isTRUE(input$tune == 1) || !is.list(dat) || is.null(dat[["index"]])) {
    return(stock_matrices(dat))
  }
  tryCatch(stock_matrices(dat), shigen_error_input = function(e) {
    tables <- stock_matrices(replace(dat, "index", list(NULL)))
    warn_about("index", "ignored", "The VPA is not tuned, so it goes on without `index`. ", conditionMessage(e))
    tables
  })
}

stock_frames <- function(tables) {
  lapply(stats::setNames(nm = union(stock_table_names, names(tables))), function(name) {
    if (!is.null(tables[[name]])) matrix_frame(tables[[name]])
  })
}

# Keeps the first `n` years of checked matrices. A table of hatchery fish that starts later is dropped.
first_years <- function(tables, n) {
  last <- as.numeric(colnames(tables$caa)[n])
  for (name in names(tables)) {
    x <- tables[[name]]
    kept <- if (name %in% release_table_names) sum(as.numeric(colnames(x)) <= last) else n
    tables[[name]] <- if (kept) x[, seq_len(kept), drop = FALSE]
  }
  tables
}

# The row of the oldest age in each year; a last year without catch has that of the year before.
oldest_rows <- function(tables, last) {
  caa <- tables$caa
  if (!anyNA(tables[names(tables) != "index"], recursive = TRUE) && max(tables$M) <= 10) {
    return(rep(nrow(caa), ncol(caa)))
  }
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
  check_cells(
    tables$M, used & tables$M > 10, "M",
    "A VPA needs a rate per year, such as 0.4. If no fish outlives the last age, set `plus.group = FALSE`."
  )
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
  suppressMessages(read_stock(system.file("extdata", name, package = "shigen")))
}
