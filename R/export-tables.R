#' Write a result's tables for a spreadsheet
#'
#' Writes the [result_tables()] of any result as CSV files, or as the sheets of one workbook.
#'
#' CSV files are UTF-8 with a byte-order mark and Windows line ends, which Excel opens correctly in any language;
#' read them back with `fileEncoding = "UTF-8-BOM"`. Numbers keep 15 digits, and a missing or infinite one is an empty
#' cell.
#'
#' Text stays text. In a CSV file, text that Excel would run as a formula or turn into a date, such as `=A1` or the
#' rule `1-1`, gets a leading apostrophe; a workbook holds it unchanged.
#'
#' Nothing is replaced until every table has been written, so a failure leaves earlier files whole.
#'
#' @inheritParams result_tables
#' @param path A workbook, if it ends in `.xlsx` (this needs the openxlsx package). If it ends in `.csv`, that file
#'   for a single table, and `<path>_<table>.csv` for several. Otherwise a folder, which is made if need be, for
#'   `<table>.csv`.
#' @param tables The names of the tables to write; by default all.
#' @return The paths of the files, invisibly.
#' @examples
#' res <- vpa(example_stock("pelagic"), tf.year = 2014:2016, fc.year = 2015:2017)
#' files <- export_tables(list(vpa = res, abc = abc_rule_2_1(res)), file.path(tempdir(), "pelagic"))
#' basename(files)
#' @export
export_tables <- function(x, path, tables = NULL) {
  check_given(c("x", "path"))
  path <- path.expand(check_string(path, "path"))
  all <- result_tables(x)
  if (!is.null(tables)) {
    if (!is.character(tables) || !length(tables) || anyNA(tables)) {
      abort_input("`tables` must name some of ", enumerate(names(all), 20), ", not ", describe(tables), ".")
    }
    check_known_names(tables, names(all), "a table of `x`")
    all <- all[unique(tables)]
  }
  if (!length(all)) abort_input("`x` holds no table.")
  all <- lapply(all, function(table) new_frame(stats::setNames(lapply(table, cell_values), cell_values(names(table)))))
  extension <- tolower(tools::file_ext(path))
  if (extension %in% c("xls", "xlsm", "ods", "tsv", "txt")) {
    abort("unsupported", "shigen writes no .", extension, " files. End `path` in .xlsx or .csv, or name a folder.")
  }
  invisible(if (extension == "xlsx") write_workbook(all, path) else write_csv_files(all, path, extension == "csv"))
}

# What a cell can hold: finite numbers, and valid text without control characters other than tabs and line ends.
cell_values <- function(x) {
  if (is.numeric(x)) return(replace(x, !is.finite(x), NA))
  if (!is.character(x)) return(x)
  gsub("[\001-\010\013\014\016-\037]", " ", valid_text(x, "x"))
}

valid_text <- function(x, name) {
  x <- enc2utf8(x)
  if (!all(validUTF8(x))) abort_input("`", name, "` holds text in an unknown encoding. Convert it with `iconv()`.")
  x
}

# Distinct names that Excel takes for sheets and every system for files.
safe_names <- function(names, most) {
  names <- substr(gsub("[][\\\\/:*?\"<>|'[:cntrl:]]|^[. ]|[. ]$", "_", valid_text(names, "x")), 1, most)
  names <- sub("^(con|prn|aux|nul|com[0-9]|lpt[0-9]|history|)$", "\\1_", names, ignore.case = TRUE)
  distinct <- make.unique(tolower(names), "_")
  paste0(names, substring(distinct, nchar(names) + 1))
}

write_csv_files <- function(tables, path, named_file) {
  names <- paste0(safe_names(names(tables), 60), ".csv")
  files <- if (!named_file) file.path(path, names) else if (length(tables) == 1) path else
    paste0(tools::file_path_sans_ext(path), "_", names)
  folder <- dirname(files[1])
  if (!named_file && !dir.exists(folder) && !dir.create(folder, showWarnings = FALSE, recursive = TRUE)) {
    abort("file", "Could not make the folder ", quoted(folder), ". Check that no file has that name.")
  }
  if (!dir.exists(folder)) abort("file", "The folder of ", quoted(path), " does not exist. Create it first.")
  drafts <- tempfile(paste0(".shigen-", seq_along(files), "-"), folder)
  on.exit(unlink(drafts))
  for (i in seq_along(files)) {
    tryCatch(
      write_text(csv_lines(no_dates(tables[[i]]), na = ""), drafts[i], mark = TRUE, eol = "\r\n"),
      shigen_error_file = function(e) {
        abort("file", sub(basename(drafts[i]), basename(files[i]), conditionMessage(e), fixed = TRUE))
      }
    )
  }
  replace_files(drafts, files)
}

no_dates <- function(table) {
  guard <- function(x) if (is.character(x)) sub("^([0-9]{1,2}[-/][0-9]{1,2})$", "'\\1", x) else x
  new_frame(stats::setNames(lapply(table, guard), guard(names(table))))
}

# Moves every draft into place, or puts the earlier files back: one of them may be open in Excel.
replace_files <- function(drafts, files) {
  kept <- paste0(drafts, ".earlier")
  placed <- logical(length(files))
  on.exit({
    if (all(placed)) unlink(kept) else unlink(files[placed])
    file.rename(kept[file.exists(kept)], files[file.exists(kept)])
  })
  move <- function(from, to) suppressWarnings(file.rename(from, to))
  for (i in seq_along(files)) {
    cleared <- !dir.exists(files[i]) && (!file.exists(files[i]) || move(files[i], kept[i]))
    placed[i] <- cleared && move(drafts[i], files[i])
    if (!placed[i]) abort("file", "Could not replace ", quoted(files[i]), ". It may be open, or be a folder.")
  }
  files
}

write_workbook <- function(tables, path) {
  check_installed("openxlsx", "write a workbook")
  for (name in names(tables)[vapply(tables, function(table) any(dim(table) >= c(2^20, 2^14)), NA)]) {
    abort("size", "The table ", quoted(name), " is too large for a sheet. Write it as CSV, or choose `tables`.")
  }
  write_whole(path, function(temporary) {
    book <- openxlsx::createWorkbook(creator = "")
    heading <- openxlsx::createStyle(textDecoration = "bold", border = "Bottom")
    sheets <- safe_names(names(tables), 27)
    for (i in seq_along(tables)) {
      openxlsx::addWorksheet(book, sheets[i])
      openxlsx::writeData(book, i, tables[[i]], headerStyle = heading)
      openxlsx::freezePane(book, i, firstRow = TRUE, firstCol = TRUE)
      openxlsx::setColWidths(book, i, seq_along(tables[[i]]), pmin(50, pmax(11, column_widths(tables[[i]]) + 2)))
    }
    if (!isTRUE(openxlsx::saveWorkbook(book, temporary, overwrite = TRUE, returnValue = TRUE))) stop_disk_full()
  })
}

# The room, in half-width characters, that each column's heading and text need.
column_widths <- function(table) {
  width <- function(name, cells) max(nchar(c(name, if (is.character(cells)) cells), "width"), na.rm = TRUE)
  mapply(width, names(table), table, USE.NAMES = FALSE)
}
