# Files of blocks, each under a line `# title`, as out.vpa() writes them.

# The file's `source`, for messages, and three functions that read the first block that has one of some titles, or give
# NULL: `table()` reads ages by years, `by_age()` one number for each age, and `text()` the cells as they stand.
# `tables` lists the titles of the blocks that together show the decimal mark, where one of whole numbers could not.
read_blocks <- function(file, tables, sheet = NULL, encoding = NULL, decimal = NULL) {
  grid <- read_cells(file, sheet, encoding)
  rows_of <- block_finder(grid)
  layout <- function(titles) if (!is.null(rows_of(titles))) year_layout(grid, table_cells(grid, rows_of(titles)))
  decimal <- decimal %||% decimal_mark(grid, as.integer(unlist(lapply(tables, function(x) layout(x)$cells))))
  list(
    source = grid$source,
    table = function(titles) if (!is.null(rows_of(titles))) layout_frame(grid, layout(titles), decimal),
    by_age = function(titles, ages) current_f_block(grid, rows_of(titles), ages, decimal),
    text = function(titles) if (!is.null(rows_of(titles))) grid$text[rows_of(titles), , drop = FALSE]
  )
}

# A function from titles to the rows of the first block that has one of them, or NULL.
block_finder <- function(grid) {
  squeeze <- function(text) tolower(gsub("[# ]", "", text))
  first <- apply(grid$text, 1, function(row) c(row[row != ""], "")[1])
  starts <- which(startsWith(first, "#"))
  ends <- c(starts[-1] - 1, length(first))
  function(titles) {
    at <- stats::na.omit(match(squeeze(titles), squeeze(first[starts])))[1]
    if (!is.na(at) && ends[at] > starts[at]) (starts[at] + 1):ends[at]
  }
}

# The block holds one number for each age, in a row or a column, with or without labels.
current_f_block <- function(grid, rows, ages, decimal) {
  cells <- matrix(seq_along(grid$text), nrow(grid$text))[rows, , drop = FALSE]
  filled <- array(grid$text[as.vector(cells)] != "", dim(cells))
  if (!any(filled)) {
    return(NULL)
  }
  cells <- cells[rowSums(filled) > 0, colSums(filled) > 0, drop = FALSE]
  if (nrow(cells) < length(ages) || (nrow(cells) <= 2 && ncol(cells) >= length(ages))) {
    cells <- t(cells)
  }
  if (nrow(cells) < length(ages)) {
    abort("file", grid$source, " has too few values of current F; it needs one for each age.")
  }
  cells <- utils::tail(cells, length(ages))
  values <- stats::setNames(
    as.vector(cell_numbers(grid, cells[, ncol(cells)], decimal)), if (ncol(cells) > 1) grid$text[cells[, 1]]
  )
  stats::setNames(check_by_age(values, "Current F", as.numeric(ages), na = TRUE), ages)
}
