# From a text file or a sheet of a workbook to a grid of text, and from text to numbers.

# `text` is a matrix of trimmed cells, in which rows and columns keep their places in the file.
read_cells <- function(file, sheet = NULL, encoding = NULL) {
  if (!file.exists(check_string(file, "file")) || dir.exists(file)) {
    abort("file", "There is no file ", quoted(file), ".")
  }
  if (file.size(file) > 2e7) {
    abort("size", quoted(file), " is over 20 MB, the most that shigen reads as a table.")
  }
  bytes <- tryCatch(readBin(file, "raw", file.size(file)), warning = function(w) abort("file", conditionMessage(w)))
  grid <- if (is_workbook(bytes)) {
    list(text = sheet_cells(file, sheet), separator = "")
  } else {
    if (!is.null(sheet)) {
      abort_input(quoted(file), " is not a workbook, so it has no `sheet`.")
    }
    split_cells(decode_text(bytes, file, encoding), file)
  }
  grid$text[] <- plain_text(replace(grid$text, is.na(grid$text), ""))
  grid$source <- paste0(quoted(file), if (!is.null(sheet)) paste0(", sheet ", quoted(sheet)))
  if (!any(nzchar(grid$text))) {
    abort("file", grid$source, " is empty.")
  }
  grid
}

starts_with_bytes <- function(bytes, ...) identical(utils::head(bytes, ...length()), as.raw(c(...)))

is_workbook <- function(bytes) {
  starts_with_bytes(bytes, 0x50, 0x4B, 3, 4) || starts_with_bytes(bytes, 0xD0, 0xCF, 0x11, 0xE0)
}

# Calls a function of readxl on a workbook, whatever its name ends in.
with_workbook <- function(file, read) {
  check_installed("readxl", "read a workbook")
  tryCatch(read(file), error = function(e) {
    abort("file", "Could not read the workbook ", quoted(file), ": ", conditionMessage(e))
  })
}

sheet_names <- function(file) with_workbook(file, function(file) readxl::excel_sheets(file))

sheet_cells <- function(file, sheet) {
  sheets <- sheet_names(file)
  if (is.null(sheet) && length(sheets) > 1) {
    abort_input(
      quoted(file), " has the sheets ", enumerate(quoted(sheets)), ". Name one in `sheet`, or use `read_stock()`."
    )
  }
  with_workbook(file, function(file) {
    as.matrix(readxl::read_excel(
      file,
      sheet,
      readxl::cell_limits(c(1, 1), c(NA, NA)),
      col_names = FALSE,
      col_types = "text",
      .name_repair = "minimal"
    ))
  })
}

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
  width <- max(parse(utils::count.fields), 1, na.rm = TRUE)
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
  list(text = matrix(unlist(columns), ncol = width), separator = separator)
}

is_missing_mark <- function(text) {
  toupper(text) %in% c("", "NA", "N/A", "#N/A", "NAN", "NULL", ".") | grepl("^[-\u2010-\u2015\u30fc\uff70]+$", text)
}

# The value of each text if `mark` is the decimal mark, or NA. Thousands may be set off in threes.
marked_numbers <- function(text, mark) {
  group <- if (mark == ".") "[, '\u202f]" else "[. '\u202f]"
  pattern <- sprintf(
    "^[-+]?(([0-9]+|[1-9][0-9]{0,2}(%s[0-9]{3})+)([%s][0-9]*)?|[%s][0-9]+)([eE][-+]?[0-9]+)?$", group, mark, mark
  )
  text[!grepl(pattern, text)] <- NA
  as.numeric(chartr(",", ".", gsub(group, "", text)))
}

abort_cell <- function(grid, cell, ...) {
  place <- arrayInd(cell, dim(grid$text))
  abort("file", grid$source, ", row ", place[1], ", column ", place[2], ": ", quoted(grid$text[cell]), " ", ...)
}

# The decimal mark that the `cells` prove, or else the one that goes with the file's separator.
decimal_mark <- function(grid, cells) {
  text <- grid$text[as.vector(cells)]
  point <- marked_numbers(text, ".")
  comma <- marked_numbers(text, ",")
  votes <- c("." = sum(!is.na(point) & is.na(comma)), "," = sum(is.na(point) & !is.na(comma)))
  if (any(votes > 0)) {
    return(names(which.max(votes)))
  }
  doubtful <- which(point != comma & grepl(if (grid$separator == ";") "." else ",", text, fixed = TRUE))[1]
  if (!is.na(doubtful) && grid$separator != ",") {
    abort_cell(
      grid, cells[doubtful], "may be ", point[doubtful], " or ", comma[doubtful], ". Set `decimal` to \".\" or \",\"."
    )
  }
  if (grid$separator == ";") "," else "."
}

# The numbers in `cells`, which are positions in the grid; the result has their shape.
cell_numbers <- function(grid, cells, decimal = NULL) {
  text <- grid$text[as.vector(cells)]
  text[is.na(text)] <- ""
  decimal <- check_choice(decimal %||% decimal_mark(grid, cells), "decimal", c(".", ","))
  values <- marked_numbers(text, decimal)
  bad <- which(!is.finite(values) & !is_missing_mark(text))
  if (length(bad)) {
    abort_cell(
      grid, cells[bad[1]], "is not a number with ", quoted(decimal),
      " as its decimal mark. Correct it, or leave the cell empty."
    )
  }
  `dim<-`(values, dim(cells))
}
