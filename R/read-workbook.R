# The cells of a sheet of an Excel workbook.

is_workbook <- function(bytes) is_xlsx(bytes) || starts_with_bytes(bytes, 0xD0, 0xCF, 0x11, 0xE0)

is_xlsx <- function(bytes) starts_with_bytes(bytes, 0x50, 0x4B, 3, 4)

# Calls a function of readxl on a workbook, whatever its name ends in.
with_workbook <- function(file, read) {
  check_installed("readxl", "read a workbook")
  tryCatch(read(file), error = function(e) {
    abort("file", "Could not read the workbook ", quoted(file), ": ", conditionMessage(e))
  })
}

sheet_names <- function(file) with_workbook(file, function(file) readxl::excel_sheets(file))

# The grid of `sheet`, or of the only sheet whose cells pass `holds_table()`.
workbook_cells <- function(file, sheet, holds_table) {
  sheets <- sheet_names(file)
  at <- if (is.null(sheet)) seq_along(sheets) else match(sheet, if (is.numeric(sheet)) seq_along(sheets) else sheets)
  if (anyNA(at) || (!is.null(sheet) && length(at) != 1)) {
    abort("file", quoted(file), " has no sheet ", describe(sheet), ". Its sheets are ", enumerate(quoted(sheets)), ".")
  }
  texts <- lapply(at, sheet_text, file = file)
  full <- if (length(at) == 1) 1 else which(vapply(texts, holds_table, NA))
  if (length(full) > 1) {
    abort_input(quoted(file), " has tables in the sheets ", enumerate(quoted(sheets[full])), ". Name one in `sheet`.")
  }
  if (!length(full)) {
    abort("file", quoted(file), " has no such table in any of its sheets, ", enumerate(quoted(sheets)), ".")
  }
  list(text = texts[[full]], separator = "", sheet = if (length(sheets) > 1 || !is.null(sheet)) sheets[at[full]])
}

# readxl gives a formula that failed as an empty cell, so those are looked up in the file itself.
sheet_text <- function(file, sheet) {
  with_workbook(file, function(file) {
    xlsx <- is_xlsx(readBin(file, "raw", 4))
    read <- if (xlsx) readxl::read_xlsx else readxl::read_xls
    limits <- readxl::cell_limits(c(1, 1), c(NA, NA))
    cells <- plain_cells(as.matrix(read(file, sheet, limits, FALSE, "text", .name_repair = "minimal")))
    failed <- if (xlsx) xlsx_failures(file, sheet) else xls_failures(file, sheet)
    text <- matrix("", max(nrow(cells), failed$row), max(ncol(cells), failed$column))
    text[seq_len(nrow(cells)), seq_len(ncol(cells))] <- cells
    at <- cbind(failed$row, failed$column)
    text[at] <- ifelse(text[at] == "", failed$text, text[at])
    text
  })
}

# The `row`, `column` and `text` of each cell that shows an error, or has a formula that was never calculated.
xlsx_failures <- function(file, sheet) {
  entries <- utils::unzip(file, list = TRUE)
  part <- function(name) rawToChar(zipped_bytes(file, entries[which(endsWith(entries$Name, name))[1], ]))
  all_of <- function(pattern, xml) regmatches(xml, gregexpr(pattern, xml, perl = TRUE, useBytes = TRUE))[[1]]
  inner <- function(pattern, xml) sub(paste0("(?s)^.*?", pattern, ".*$"), "\\1", xml, perl = TRUE, useBytes = TRUE)
  attribute <- function(name, xml) inner(paste0("\\s", name, "=[\"']([^\"']*)"), xml)
  id <- attribute("\\w+:id", all_of("<(\\w+:)?sheet\\s[^>]*>", part("workbook.xml"))[sheet])
  links <- all_of("<(\\w+:)?Relationship\\s[^>]*>", part("workbook.xml.rels"))
  xml <- part(sub("^/", "", attribute("Target", links[attribute("Id", links) == id])))
  xml <- gsub("(</?)\\w+:", "\\1", xml, perl = TRUE, useBytes = TRUE)
  errors <- all_of("(?s)<c\\s[^>]*\\bt=[\"']e[\"'][^>]*(?<!/)>.*?</c>", xml)
  unworked <- all_of("<c\\s[^>]*(?<!/)>\\s*<f[^>]*(/>|>[^<]*</f>)\\s*(<v\\s*/>|<v></v>)?\\s*</c>", xml)
  # A formula that gives empty text has been calculated.
  unworked <- unworked[!grepl("(?s)t=[\"']str[\"'].*<v", unworked, perl = TRUE, useBytes = TRUE)]
  places <- attribute("r", c(errors, unworked))
  text <- c(inner("<v>([^<]*)", errors), rep("=formula", length(unworked)))
  list(
    row = as.integer(sub("^[A-Z]+", "", places)),
    column = column_number(sub("[0-9]+$", "", places)),
    text = replace(text, !is_failed_formula(text), "#VALUE!")
  )
}

# The same for the older format, whose records of errors and of formulas are known by their first bytes.
xls_failures <- function(file, sheet) {
  bytes <- readBin(file, "raw", file.size(file))
  find <- function(...) grepRaw(as.raw(c(...)), bytes, fixed = TRUE, all = TRUE)
  byte <- function(at) as.integer(bytes[at])
  word <- function(at) byte(at) + 256L * byte(at + 1)
  constants <- find(0x05, 0x02, 0x08, 0x00)
  constants <- constants[byte(constants + 11) == 1]
  formulas <- find(0x06, 0x00)
  formulas <- formulas[byte(formulas + 10) == 2 & word(formulas + 16) == 0xFFFF & word(formulas + 2) %in% 22:2000]
  at <- c(constants, formulas)
  shown <- c("#NULL!", "#DIV/0!", "#VALUE!", "#REF!", "#NAME?", "#NUM!", "#N/A")
  text <- shown[match(byte(c(constants + 10, formulas + 12)), c(0, 7, 15, 23, 29, 36, 42))]
  starts <- find(0x09, 0x08, 0x10, 0x00, 0x00, 0x06, 0x10, 0x00)
  here <- !is.na(text) & findInterval(at, starts) == sheet & word(at + 6) < 256
  list(row = word(at[here] + 4) + 1, column = word(at[here] + 6) + 1, text = text[here])
}
