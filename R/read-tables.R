#' Read tables as people save them
#'
#' `read_age_table()` reads one table of ages (or indices) by years, `read_series()` a table of series by
#' year, and `read_stock()` all the tables of a stock from a folder or a workbook.
#'
#' They take:
#' * text in UTF-8 (with or without a byte-order mark), UTF-16 or CP932, separated by commas, tabs or
#'   semicolons; and Excel workbooks, if readxl is installed;
#' * years in columns or in rows, in any order, or a long table of year, age (or index) and value;
#' * a title above the table, notes below it, empty rows and columns, and stray spaces;
#' * decimal commas, thousands separators and full-width digits; a dash, `NA` or nothing for a missing value;
#' * years as `1990`, `X1990`, with the Japanese for "year" or "fishing season", or in a Japanese era; ages as
#'   `3`, `3+`, or with the Japanese for "years old (and over)".
#'
#' Anything else, or anything that could be read in two ways, is an error that names the file, row and column.
#'
#' @param file The path of a file.
#' @param sheet The name or number of a sheet, if the workbook has several.
#' @param encoding The encoding of a text file, where it is none of those above.
#' @param decimal `"."` or `","`, where the file does not show which.
#' @param rows `"age"` puts rows that are ages in order; `"index"` keeps their order and names.
#' @param path A folder or a workbook. Its files or sheets are known by a word in their names, in any case:
#'   `caa`, `waa`, `maa`, `M`, `index` (or `cpue`), `waa_catch` and `maa_tune`.
#' @param ... Tables that are named otherwise or are not in `path`, by their names in [data.handler()]: the name
#'   of a file or sheet, a table, or for `M` numbers. `NULL` leaves an optional table out.
#' @return `read_age_table()`: a data frame with a column for each year, as [data.handler()] takes.
#'
#'   `read_series()`: a data frame with `year`, ascending, and the other columns. Their names are put in lower
#'   case, except `SSB` and `R`.
#'
#'   `read_stock()`: what [data.handler()] returns.
#' @examples
#' folder <- system.file("extdata", "demersal", package = "shigen")
#' read_age_table(file.path(folder, "caa.csv"))[, 1:4]
#' head(read_series(file.path(folder, "index.csv")))
#' names(read_stock(folder))
#' @export
read_age_table <- function(file, sheet = NULL, encoding = NULL, decimal = NULL, rows = "age") {
  check_given("file")
  grid <- read_cells(file, sheet, encoding)
  layout_frame(grid, year_layout(grid), decimal, check_choice(rows, "rows", c("age", "index")) == "age")
}

#' @rdname read_age_table
#' @export
read_series <- function(file, sheet = NULL, encoding = NULL, decimal = NULL) {
  check_given("file")
  grid <- read_cells(file, sheet, encoding)
  layout <- year_layout(grid)
  if (is.null(layout$years)) {
    abort("file", grid$source, " has no row or column of years.")
  }
  names <- tolower(ifelse(layout$names == "", paste0("v", seq_along(layout$names)), layout$names))
  usual <- c(
    ssb = "SSB",
    r = "R",
    stats::setNames(c("catch", "SSB", "R"), c("\u6f01\u7372\u91cf", "\u89aa\u9b5a\u91cf", "\u52a0\u5165\u91cf"))
  )
  names <- c("year", ifelse(names %in% names(usual), usual[names], names))
  if (anyDuplicated(names)) {
    abort("file", grid$source, " has two columns named ", quoted(names[duplicated(names)][1]), ". Rename one.")
  }
  text <- array(grid$text[as.vector(layout$cells)], dim(layout$cells))
  # A column of remarks, none of which starts as a number does, stays text.
  remarks <- apply(text, 2, function(x) !all(is.na(x) | is_missing_mark(x)) && !any(grepl("^[^[:alpha:]]*[0-9]", x)))
  columns <- lapply(seq_along(remarks), function(j) replace(text[, j], text[, j] %in% "", NA))
  columns[!remarks] <- as.list(matrix_frame(cell_numbers(grid, layout$cells[, !remarks, drop = FALSE], decimal)))
  new_frame(stats::setNames(c(list(layout$years), columns), names))
}

#' @rdname read_age_table
#' @export
read_stock <- function(path, ..., encoding = NULL, decimal = NULL) {
  check_given("path")
  if (!file.exists(check_string(path, "path"))) {
    abort("file", "There is no folder or workbook ", quoted(path), ".")
  }
  folder <- dir.exists(path)
  parts <- if (folder) list.files(path, "^[^~].*[.](csv|tsv|txt|xlsx?)$", ignore.case = TRUE) else sheet_names(path)
  roles <- table_roles(if (folder) tools::file_path_sans_ext(parts) else parts)
  given <- list(...)
  known <- setdiff(stock_table_names, c("catch.prop", "release.dat"))
  check_known_names(names(given) %||% rep("", length(given)), known, "a table of a stock")
  one <- function(role) {
    source <- if (role %in% names(given)) given[[role]] else only_part(parts[roles %in% role], role, path)
    if (!is.character(source)) {
      return(source)
    }
    read_age_table(
      if (folder) file.path(path, source) else path, if (!folder) source, encoding, decimal,
      if (role == "index") "index" else "age"
    )
  }
  do.call(data.handler, lapply(stats::setNames(nm = known), one))
}

# The table that each name stands for, or NA.
table_roles <- function(names) {
  words <- c(
    waa.catch = "waa[^a-z]*catch|catch[^a-z]*weights?|\u6f01\u7372\u7269.*\u4f53\u91cd",
    maa.tune = "maa[^a-z]*tune",
    caa = "caa|catch[^a-z]*at[^a-z]*age|\u6f01\u7372\u5c3e\u6570",
    waa = "waa|weights?|\u4f53\u91cd",
    maa = "maa|maturity|\u6210\u719f",
    index = "index|indices|cpue|\u6307\u6a19",
    M = "m|\u81ea\u7136\u6b7b\u4ea1"
  )
  names <- tolower(plain_text(names))
  found <- vapply(
    words, function(word) grepl(paste0("(^|[^a-z])(", word, ")($|[^a-z])"), names), logical(length(names))
  )
  apply(matrix(found, ncol = length(words)), 1, function(row) names(words)[row][1])
}

only_part <- function(parts, role, path) {
  if (length(parts) > 1) {
    abort_input(
      quoted(path), " has several tables that could be `", role, "`: ", enumerate(quoted(parts)),
      ". Choose one, as in `", role, " = ", quoted(parts[1]), "`."
    )
  }
  if (!length(parts) && role %in% c("caa", "waa", "maa", "M")) {
    abort_input(
      quoted(path), " has no table with `", role, "` in its name. Name its file or sheet in `", role, " = `",
      if (role == "M") ", or give the number, as in `M = 0.4`", "."
    )
  }
  if (length(parts)) parts
}
