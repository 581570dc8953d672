# Files of blocks, each under a line `# title`, as out.vpa() writes them.

# The file's `source`, for messages, and three functions that read the first block that has one of some titles, or give
# NULL: `table()` reads ages by years, `by_age()` one number for each age, and `text()` the cells as they stand.
# `tables` lists the titles of the blocks that together show the decimal mark, where one of whole numbers could not.
read_blocks <- function(file, tables, sheet = NULL, encoding = NULL, decimal = NULL) {
  has_blocks <- function(text) length(text) > 0 && !is.null(block_finder(list(text = text))(unlist(tables)))
  grid <- c(read_cells(file, sheet, encoding, has_blocks), in_blocks = TRUE)
  rows_of <- block_finder(grid)
  layout <- function(titles) if (!is.null(rows_of(titles))) find_layout(grid, rows = rows_of(titles))
  layouts <- Filter(length, lapply(tables, layout))
  decimal <- decimal %||% decimal_mark(grid, as.integer(unlist(lapply(layouts, `[[`, "cells"))))
  if (length(layouts)) {
    whole <- replace(layouts[[1]], "left_out", list(unique(unlist(lapply(layouts, `[[`, "left_out")))))
    what <- paste("the blocks of", enumerate(names(layouts), 12))
    tell_what_was_read(grid$source, list(layout_account(grid, whole, what)))
  }
  list(
    source = grid$source,
    table = function(titles) {
      known <- names(tables)[vapply(tables, identical, NA, titles)]
      found <- if (length(known)) layouts[[known[1]]] else layout(titles)
      if (!is.null(found)) layout_frame(grid, found, decimal)$frame
    },
    by_age = function(titles, ages) current_f_block(grid, rows_of(titles), ages, decimal),
    text = function(titles) if (!is.null(rows_of(titles))) grid$text[rows_of(titles), , drop = FALSE]
  )
}

# A function from titles to the rows of the first block that has one of them and is not empty, or NULL.
block_finder <- function(grid) {
  squeeze <- function(text) tolower(gsub("[# ]", "", text))
  first <- apply(grid$text, 1, function(row) c(row[row != ""], "")[1])
  starts <- which(startsWith(first, "#") & !is_failed_formula(first))
  ends <- c(starts[-1] - 1, length(first))
  filled <- cumsum(first != "")
  titled <- replace(squeeze(first[starts]), filled[ends] == filled[starts], NA)
  function(titles) {
    at <- stats::na.omit(match(squeeze(titles), titled, incomparables = NA))[1]
    if (!is.na(at)) (starts[at] + 1):ends[at]
  }
}

# The block holds one number for each age, in a row or a column, with or without labels.
current_f_block <- function(grid, rows, ages, decimal) {
  if (is.null(rows)) {
    return(NULL)
  }
  page <- new_page(grid, rows, chosen = FALSE)
  valued <- page$figure | is_failed_formula(page$text) | (page$text != "" & is_missing_mark(page$text))
  counted <- valued | !is.na(parse_ages(page$text))
  cells <- page$at[rowSums(counted) > 0, colSums(counted) > 0, drop = FALSE]
  if (nrow(cells) != length(ages)) {
    cells <- t(cells)
  }
  if (nrow(cells) != length(ages) || ncol(cells) > 2) {
    abort(
      "file", grid$source, " has too ", if (max(dim(cells)) < length(ages)) "few" else "many",
      " values of current F; it needs one for each of the ", length(ages), " ages, in one row or column."
    )
  }
  # With two ages, the labels may be the first row as well as the first column.
  if (ncol(cells) == 2 && identical(parse_ages(grid$text[cells[1, ]]), as.numeric(ages))) {
    cells <- t(cells)
  }
  labels <- if (ncol(cells) == 2) grid$text[cells[, 1]]
  if (anyNA(parse_ages(labels))) {
    abort_cell(grid, cells[is.na(parse_ages(labels)), 1][1], "is not an age. Current F needs one value for each age.")
  }
  values <- stats::setNames(as.vector(cell_numbers(grid, cells[, ncol(cells)], decimal)), labels)
  stats::setNames(check_by_age(values, "Current F", as.numeric(ages), na = TRUE), ages)
}
