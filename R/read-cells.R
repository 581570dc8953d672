# From a text file or a sheet of a workbook to a grid of text.

# `text` is a matrix of trimmed cells, in which rows and columns keep their places in the file. Of several sheets,
# the one is read whose cells pass `holds_table()`.
read_cells <- function(file, sheet = NULL, encoding = NULL, holds_table = function(text) any(is_figure(text))) {
  if (!file.exists(check_string(file, "file")) || dir.exists(file)) {
    abort("file", "There is no file ", quoted(file), ".")
  }
  if (file.size(file) > 2e7) {
    abort("size", quoted(file), " is over 20 MB, the most that shigen reads as a table.")
  }
  bytes <- tryCatch(readBin(file, "raw", file.size(file)), warning = function(w) abort("file", conditionMessage(w)))
  if (is_workbook(bytes)) {
    grid <- workbook_cells(file, sheet, holds_table)
  } else {
    if (!is.null(sheet)) {
      abort_input(quoted(file), " is not a workbook, so it has no `sheet`.")
    }
    grid <- split_cells(decode_text(bytes, file, encoding), file)
  }
  grid$source <- paste0(quoted(file), if (!is.null(grid$sheet)) paste0(", sheet ", quoted(grid$sheet)))
  if (!any(nzchar(grid$text))) {
    abort("file", grid$source, " is empty.")
  }
  grid
}

plain_cells <- function(text) {
  plain <- plain_text(text)
  array(replace(plain, is.na(plain), ""), dim(text))
}

starts_with_bytes <- function(bytes, ...) identical(utils::head(bytes, ...length()), as.raw(c(...)))

decode_text <- function(bytes, file, encoding) {
  zeros <- which(bytes == 0)
  candidates <- if (!is.null(encoding)) {
    check_string(encoding, "encoding")
  } else if (starts_with_bytes(bytes, 0xFF, 0xFE, 0, 0) || starts_with_bytes(bytes, 0, 0, 0xFE, 0xFF)) {
    "UTF-32"
  } else if (length(zeros) > length(bytes) / 8) {
    if (mean(zeros %% 2) > 0.5) "UTF-16BE" else "UTF-16LE"
  } else {
    c("UTF-8", "CP932")
  }
  for (from in candidates) {
    text <- tryCatch(iconv(list(bytes), from, "UTF-8"), error = function(e) NA)
    if (!is.na(text) && validUTF8(text)) return(gsub("\ufeff|\u001a", "", text))
  }
  abort(
    "file", quoted(file), " is not text in ", paste(candidates, collapse = " or "),
    ". Name its encoding in `encoding`, or save it as \"CSV UTF-8\"."
  )
}

split_cells <- function(text, file) {
  lines <- strsplit(text, "\r\n|\r|\n")[[1]]
  if (!length(lines)) {
    abort("file", quoted(file), " is empty.")
  }
  if (grepl("^\"?sep=.\"?$", lines[1], ignore.case = TRUE)) {
    lines[1] <- ""
  }
  bare <- gsub("\"[^\"]*\"", "", lines)
  # Commas may be part of numbers, so a tab or semicolon wins if it is on most lines that have any of them.
  separators <- c("\t", ";", "|", ",")
  used <- vapply(
    separators,
    function(mark) sum(grepl(mark, trimws(bare, whitespace = if (mark == "\t") " " else "[ \t]"), fixed = TRUE)), 0
  )
  separator <- separators[used >= 0.7 * max(used)][1]
  if (separator == "\t" && used[","] > 0 && !any(grepl("[^,;\t ] *\t *[^,;\t ]", bare))) {
    separator <- ","
  }
  parse <- function(reader, ...) {
    connection <- textConnection(lines, encoding = "UTF-8")
    on.exit(close(connection))
    reader(connection, sep = separator, quote = "\"", comment.char = "", blank.lines.skip = FALSE, ...)
  }
  unbalanced <- function(w) abort("file", quoted(file), " has a quotation mark that is never closed. Remove it.")
  fields <- parse(utils::count.fields)
  width <- max(fields, 1, na.rm = TRUE)
  if (width * length(lines) > 1e7) {
    abort("size", quoted(file), " has over ten million cells, the most that shigen reads.")
  }
  columns <- tryCatch(
    parse(
      scan,
      what = rep(list(""), width),
      fill = TRUE,
      na.strings = character(),
      quiet = TRUE,
      multi.line = FALSE,
      encoding = "UTF-8"
    ),
    warning = unbalanced
  )
  text <- plain_cells(matrix(unlist(columns), ncol = width))
  list(text = text, separator = separator, fields = fields[!is.na(fields)])
}

# The text of `cells`, which are positions in a grid or a page, in their shape.
cell_text <- function(grid, cells) {
  text <- grid$text[as.vector(cells)]
  `dim<-`(replace(text, is.na(text), ""), dim(cells))
}

cell_message <- function(grid, cell, ...) {
  place <- arrayInd(cell, dim(grid$text))
  paste0(grid$source, ", row ", place[1], ", column ", place[2], ": ", quoted(grid$text[cell]), " ", ...)
}

abort_cell <- function(grid, cell, ...) abort("file", cell_message(grid, cell, ...))

# Columns as a spreadsheet names them: A is 1, and AA is 27.
column_number <- function(names) {
  vapply(strsplit(toupper(names), ""), function(x) sum(match(x, LETTERS) * 26^(rev(seq_along(x)) - 1)), 0)
}

column_letters <- function(n) if (n > 0) paste0(column_letters((n - 1) %/% 26), LETTERS[(n - 1) %% 26 + 1]) else ""

# Empties the cells outside `range`, such as "B3:K10".
keep_range <- function(grid, range) {
  if (is.null(range)) {
    return(grid)
  }
  text <- gsub("[$ ]", "", plain_text(check_string(range, "range")))
  parts <- regmatches(text, regexec("^([A-Za-z]{1,3})([0-9]{1,7}):([A-Za-z]{1,3})([0-9]{1,7})$", text))[[1]]
  if (!length(parts)) {
    abort_input("`range` must name two corners of the table, as in \"B3:K10\", not ", quoted(range), ".")
  }
  outside <- function(at, ends) at < min(ends) | at > max(ends)
  grid$text[outside(seq_len(nrow(grid$text)), as.numeric(parts[c(3, 5)])), ] <- ""
  grid$text[, outside(seq_len(ncol(grid$text)), column_number(parts[c(2, 4)]))] <- ""
  grid$source <- paste0(grid$source, ", range ", text)
  grid
}
