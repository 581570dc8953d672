#' Small tools for a VPA and its data
#'
#' * `load_data()` reads a saved result: the object in an `.rda` or `.RData` file, an `.rds` file, or through
#'   [read.vpa()] a `.csv` file.
#' * `to_vpa_data()` takes one table for [data.handler()] out of a long file that holds them all.
#' * `detect_plus_group()` says whether the numbers of a VPA show its oldest age to be a plus group.
#' * `create_dummy_vpa()` adds a year to a VPA that repeats its last, to try a script before the new data are in.
#'
#' @param fname The path of the file.
#' @param x A data frame with the columns `year` and `label`. Rows by age have a column for each age, named `age_0` and
#'   so on. Rows of indices have the label `"abund"`, and the columns `fishery` and `value`.
#' @param label_name The `label` of the rows to take, such as `"caa"`.
#' @param dres,res_vpa A result of [vpa()] or [read.vpa()].
#' @return In turn: the result; a data frame with a column for each year; `TRUE` or `FALSE`; and a VPA.
#' @examples
#' long <- data.frame(year = 2020:2022, label = "caa", age_0 = c(90, 80, 85), age_1 = c(50, 55, 45))
#' to_vpa_data(long, "caa")
#' res <- vpa(example_stock("pelagic"), tf.year = 2014:2016, fc.year = 2015:2017)
#' detect_plus_group(res)
#' create_dummy_vpa(res)
#' @export
load_data <- function(fname) {
  check_given("fname")
  kind <- tolower(tools::file_ext(check_string(fname, "fname")))
  if (!utils::file_test("-f", fname)) {
    abort("file", "There is no file ", quoted(fname), ".")
  }
  if (!kind %in% c("rda", "rdata", "rds")) {
    return(read.vpa(fname))
  }
  unreadable <- function(e) abort("file", "Could not read ", quoted(fname), ": ", conditionMessage(e))
  saved <- new.env()
  tryCatch(if (kind == "rds") saved$result <- readRDS(fname) else load(fname, saved), error = unreadable)
  names <- ls(saved, all.names = TRUE)
  if (length(names) != 1) {
    abort("file", quoted(fname), " holds ", length(names), " objects (", enumerate(names), "). Use `load()`.")
  }
  saved[[names]]
}

#' @rdname load_data
#' @export
to_vpa_data <- function(x, label_name) {
  check_given(c("x", "label_name"))
  x <- as.data.frame(check_fields(x, "x", c("year", "label")))
  rows <- x[x$label %in% check_choice(label_name, "label_name", unique(as.character(x$label))), ]
  year <- check_numbers(rows$year, "x$year", whole = TRUE)
  years <- sort(unique(year))
  by_age <- grep("^age_?[0-9]+$", names(rows))
  if (label_name == "abund" || !length(by_age)) {
    key <- as.character(check_fields(rows, "x", c("fishery", "value"))$fishery)
    cells <- data.frame(key, year, value = check_numbers(rows$value, "x$value", na = TRUE))
  } else {
    values <- table_values(rows[by_age], "x")
    cells <- data.frame(key = sub("^age_?", "", names(rows)[by_age])[col(values)], year, value = as.vector(values))
  }
  twice <- duplicated(cells[1:2])
  if (any(twice)) {
    abort_input("`x` has two rows of ", quoted(label_name), " for ", cells$year[twice][1], ". Keep one.")
  }
  keys <- unique(cells$key)
  table <- matrix(NA_real_, length(keys), length(years), dimnames = list(keys, paste0("X", as.integer(years))))
  table[cbind(match(cells$key, keys), match(cells$year, years))] <- cells$value
  matrix_frame(table)
}

#' @rdname load_data
#' @export
detect_plus_group <- function(dres) {
  check_given("dres")
  stock <- assessed_stock(dres, "dres")
  if (length(stock$years) < 2) stock$plus_group else shows_plus_group(stock)
}

# Whether the second year's oldest fish are nearer to the survivors of the two oldest ages than to those of one.
shows_plus_group <- function(tables) {
  survivors <- (tables$naa * exp(-tables$faa - tables$M))[, 1]
  oldest <- max(which(!is.na(survivors)), 2)
  following <- sum(tables$naa[oldest:nrow(tables$naa), 2], na.rm = TRUE)
  isTRUE(abs(following - sum(survivors[oldest - 0:1])) < abs(following - survivors[oldest - 1]))
}

#' @rdname load_data
#' @export
create_dummy_vpa <- function(res_vpa) {
  check_given("res_vpa")
  last <- max(assessed_stock(res_vpa, "res_vpa")$years)
  lengthened <- function(table) {
    at <- if (length(dim(table)) == 2) match(last + 0:1, parse_years(colnames(table) %||% "none")) else NA
    if (is.na(at[1]) || !is.na(at[2])) {
      return(table)
    }
    `colnames<-`(cbind(table, table[, at[1]]), c(colnames(table), as.integer(last + 1)))
  }
  fields <- intersect(names(res_vpa), c("naa", "faa", "baa", "ssb", "saa", "wcaa", "pred.index"))
  res_vpa[fields] <- lapply(unclass(res_vpa)[fields], lengthened)
  res_vpa$input$dat[] <- lapply(res_vpa$input$dat, lengthened)
  res_vpa
}
