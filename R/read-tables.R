#' Read tables as people save them
#'
#' `read_age_table()` reads one table of ages (or indices) by years, `read_series()` a table of series by
#' year, and `read_stock()` all the tables of a stock from a folder or a workbook.
#'
#' They take:
#' * text in UTF-8 (with or without a byte-order mark), UTF-16 or CP932, separated by commas, tabs or
#'   semicolons; and Excel workbooks, if readxl is installed;
#' * years in columns or in rows, in any order, in one block or several, or a long table of year, age (or index) and
#'   value;
#' * a title above the table, merged headings, remarks, footnotes, totals, empty rows and columns, and stray spaces;
#' * decimal commas, thousands separators and full-width digits; a dash, dots, `NA`, the Japanese for "not observed"
#'   or nothing for a missing value;
#' * years as `1990`, `X1990`, `1990*`, `1990/91` or `1990(H2)`, with the Japanese for "year" or "fishing season", or
#'   in a Japanese era, which need be named only once; ages as `3`, `3+`, or with the Japanese for "years old (and
#'   over)".
#'
#' A table is read only if one layout, and no other, accounts for every number in the file. Anything else is an error
#' that names the file, row and column, and the argument that settles it. In an interactive session, or with
#' `options(shigen.verbose = TRUE)`, one line says what was read and what was left out.
#'
#' @param file The path of a file.
#' @param sheet The name or number of a sheet, if several sheets hold tables.
#' @param encoding The encoding of a text file, where it is none of those above.
#' @param decimal `"."` or `","`, where the file does not show which.
#' @param rows `"age"` puts rows that are ages in order; `"index"` keeps their order and names.
#' @param years Where the years are, if the file does not show it: their heading, or their place, such as `"row 3"`
#'   or `"column 2"`.
#' @param range The cells of the table with its headings, such as `"B3:K10"`, if the file holds other numbers too.
#' @param path A folder or a workbook. Its files or sheets are known by a word in their names, in any case:
#'   `caa`, `waa`, `maa`, `M`, `index` (or `cpue`), `waa_catch` and `maa_tune`.
#' @param ... Tables that are named otherwise or are not in `path`, by their names in [data.handler()]: the name
#'   of a file or sheet, a table, or for `M` numbers. `NULL` leaves an optional table out. `catch.prop` and
#'   `release.dat` are read only if they are named here.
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
read_age_table <- function(
  file, sheet = NULL, encoding = NULL, decimal = NULL, rows = "age", years = NULL, range = NULL
) {
  check_given("file")
  grid <- keep_range(read_cells(file, sheet, encoding), range)
  table <- layout_frame(grid, find_layout(grid, years), decimal, check_choice(rows, "rows", c("age", "index")) == "age")
  tell_what_was_read(grid$source, list(table$account))
  table$frame
}

#' @rdname read_age_table
#' @export
read_series <- function(file, sheet = NULL, encoding = NULL, decimal = NULL, years = NULL, range = NULL) {
  check_given("file")
  grid <- keep_range(read_cells(file, sheet, encoding), range)
  layout <- find_layout(grid, years)
  if (is.null(layout$years)) {
    abort_no_years(new_page(grid, seq_len(nrow(grid$text)), chosen = FALSE))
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
  text <- cell_text(grid, layout$cells)
  # A column stays text if it has words, and either no number or the heading of remarks.
  figure <- is_figure(text) | is_failed_formula(text) & !is_missing_mark(text)
  noted <- is_word(layout$names, "remark")
  remarks <- colSums(!figure & !is_missing_mark(text)) > 0 & colSums(figure) == 0 |
    noted & colSums(text != "" & text != "NA" & !figure) > 0
  columns <- lapply(seq_along(remarks), function(j) replace(text[, j], text[, j] %in% "", NA))
  if (all(remarks)) {
    abort("file", grid$source, " has years, but no series of numbers.")
  }
  columns[!remarks] <- as.list(matrix_frame(cell_numbers(grid, layout$cells[, !remarks, drop = FALSE], decimal)))
  tell_what_was_read(grid$source, list(layout_account(grid, layout, enumerate(names[-1], 6))))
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
  known <- stock_table_names
  check_known_names(names(given) %||% rep("", length(given)), known, "a table of a stock")
  if (!folder) {
    roles[!is.na(roles)][!vapply(which(!is.na(roles)), function(k) any(sheet_text(path, k) != ""), NA)] <- NA
  }
  tables <- lapply(stats::setNames(nm = known), function(role) {
    if (role %in% names(given)) given[[role]] else only_part(parts[roles %in% role], role, path)
  })
  sources <- Filter(is.character, tables)
  read <- Map(function(source, role) {
    check_string(source, role)
    read_stock_table(if (folder) file.path(path, source) else path, if (!folder) source, encoding, decimal, role)
  }, sources, names(sources))
  dat <- do.call(data.handler, replace(tables, names(read), lapply(read, `[[`, "frame")))
  accounts <- stats::setNames(lapply(read, `[[`, "account"), sprintf("%s (%s)", names(read), quoted(unlist(sources))))
  tell_what_was_read(quoted(path), accounts, setdiff(parts, unlist(sources)))
  dat
}

# An error may name an argument that only read_age_table() has, and then says how to use it.
read_stock_table <- function(file, sheet, encoding, decimal, role) {
  withCallingHandlers(
    {
      grid <- read_cells(file, sheet, encoding)
      layout_frame(grid, find_layout(grid), decimal, role != "index")
    },
    shigen_error = function(e) {
      if (grepl("`(sheet`|years =|range =)", conditionMessage(e))) {
        how <- paste0(" That is an argument of `read_age_table()`: give its result as `", role, " = `.")
        stop(replace(e, "message", paste0(conditionMessage(e), how)))
      }
    }
  )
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
