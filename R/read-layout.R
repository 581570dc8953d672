# Finding a table by year in a grid of cells. A layout holds positions in the grid, so that a message
# can always name the row and column of the file.

calendar_years <- function(text) {
  years <- parse_years(as.vector(text))
  `dim<-`(replace(years, which(years < 1800 | years > 2400), NA), dim(text))
}

is_year_heading <- function(text) {
  grepl("^(years?|yr|fy|time|(\u6f01\u671f|\u897f\u66a6)?\u5e74(\u5ea6|\u6f01\u671f)?|\u897f\u66a6)$", tolower(text))
}

# The positions of the table within `rows` of the grid, without titles, notes, and empty rows and columns.
table_cells <- function(grid, rows = seq_len(nrow(grid$text))) {
  cells <- matrix(seq_along(grid$text), nrow(grid$text))[rows, , drop = FALSE]
  text <- function(cells) array(grid$text[as.vector(cells)], dim(cells))
  numeric <- !is.na(marked_numbers(text(cells), ".")) |
    !is.na(marked_numbers(text(cells), ",")) |
    !is.na(calendar_years(text(cells)))
  filled <- rowSums(text(cells) != "")
  data <- which(rowSums(numeric) > 0 & filled > 1)
  if (!length(data)) {
    abort("file", grid$source, " holds no table of numbers.")
  }
  # The table starts at its first full row of numbers or years, or at the row of names just above that.
  first <- data[
    filled[data] >= min(max(filled[data]) - 1, stats::median(filled[data]) / 2 + 1) | rowSums(numeric)[data] > 1
  ][1]
  above <- rev(which(filled[seq_len(first - 1)] > 0))[1]
  headed <- !is.na(above) && !heads_columns(text(cells)[first, ], text(cells)[above, ])
  kept <- which(seq_along(filled) >= (if (headed) above else first) & filled > 0)
  label <- apply(text(cells), 1, function(row) row[row != ""][1])
  note <- filled == 1 & seq_along(filled) > max(data) & is.na(parse_ages(label)) & is.na(calendar_years(label))
  cells <- cells[setdiff(kept, which(note)), , drop = FALSE]
  cells[, colSums(text(cells) != "") > 0, drop = FALSE]
}

# Whether a row that has numbers is itself the row of headings: it is years or ages, after a corner cell.
heads_columns <- function(row, above) {
  if (any(is_year_heading(above)) && sum(above != "") > 1) {
    return(FALSE)
  }
  # Text over the first column alone is a title.
  if (all(above[-seq_len(which(row != "" | above != "")[1])] == "")) {
    return(TRUE)
  }
  row <- row[row != ""]
  starts_with_year <- !is.na(calendar_years(row[1]))
  years <- calendar_years(if (starts_with_year) row else row[-1])
  (mean(!is.na(years)) > 0.5 && !anyDuplicated(years, incomparables = NA)) ||
    (!starts_with_year && sum(above != "") < length(row) - 1) ||
    is_year_heading(row[1])
}

# `years`, ascending; the `names` of the series; and `cells`, their positions, years by series. `years` is
# NULL for a single column that has no years.
year_layout <- function(grid, cells = table_cells(grid)) {
  text <- array(grid$text[as.vector(cells)], dim(cells))
  if (nrow(text) < 2 || ncol(text) < 2) {
    abort("file", grid$source, " holds no table with headings and numbers.")
  }
  if (!is.na(calendar_years(text[1, 1])) && text[1, ncol(text)] == "" && !anyNA(calendar_years(text[1, -ncol(text)]))) {
    # write.table() leaves out the corner cell.
    cells[1, ] <- cells[1, c(ncol(cells), seq_len(ncol(cells) - 1))]
    text[1, ] <- grid$text[cells[1, ]]
  }
  years <- calendar_years(text)
  across <- mean(!is.na(years[1, -1])) > 0.5
  column <- if (!across) {
    c(which(is_year_heading(text[1, ])), which(colMeans(!is.na(years[-1, , drop = FALSE])) > 0.5))[1]
  }
  if (!across && is.na(column)) {
    if (ncol(text) == 2) {
      return(list(years = NULL, heading = text[1, 2], names = text[-1, 1], cells = t(cells[-1, 2])))
    }
    abort(
      "file", grid$source, " has no row or column of years. Head the columns, or the rows, with years such as 1990."
    )
  }
  if (across) {
    cells <- t(cells)
  }
  if (!across && column == 2 && text[1, 1] == "") {
    # write.csv() puts row numbers before the columns.
    cells <- cells[, -1, drop = FALSE]
    column <- 1
  }
  by_year(grid, cells, if (across) 1 else column, may_be_long = !across)
}

# `cells` has headings in its first row and years in one `column`.
by_year <- function(grid, cells, column, may_be_long) {
  labels <- cells[-1, column]
  years <- calendar_years(grid$text[labels])
  if (anyNA(years)) {
    abort_cell(grid, labels[is.na(years)][1], "is not a year. Write it as 1990 or the like, or remove it.")
  }
  layout <- list(years = years, names = grid$text[cells[1, -column]], cells = cells[-1, -column, drop = FALSE])
  if (may_be_long && anyDuplicated(years) && length(layout$names) == 2) {
    return(spread_long(grid, layout))
  }
  if (anyDuplicated(years)) {
    abort_cell(grid, labels[duplicated(years)][1], "is a year that the table already has. Keep one.")
  }
  list(years = sort(years), names = layout$names, cells = layout$cells[order(years), , drop = FALSE])
}

# A long table has a row for each year and age (or index), and a value.
spread_long <- function(grid, layout) {
  named <- grepl("^(ages?|index|name|series|variable|\u5e74\u9f62|\u6307\u6a19)", tolower(layout$names))
  distinct <- apply(layout$cells, 2, function(cells) length(unique(grid$text[cells])))
  key <- if (sum(named) == 1) which(named) else which.min(distinct)
  keys <- grid$text[layout$cells[, key]]
  twice <- duplicated(data.frame(layout$years, keys))
  if (any(twice) || (!any(named) && distinct[key] > length(keys) / 2)) {
    row <- which(if (any(twice)) twice else duplicated(layout$years))[1]
    abort_cell(grid, layout$cells[row, key], "is in a second row for ", layout$years[row], ". Keep one.")
  }
  years <- sort(unique(layout$years))
  cells <- matrix(NA_integer_, length(years), distinct[key])
  cells[cbind(match(layout$years, years), match(keys, unique(keys)))] <- layout$cells[, -key]
  list(years = years, names = unique(keys), cells = cells)
}

# The layout as a data frame with years in columns. Rows that are ages are put in order, unless `as_ages` is FALSE.
layout_frame <- function(grid, layout, decimal = NULL, as_ages = TRUE) {
  values <- t(cell_numbers(grid, layout$cells, decimal))
  rows <- ifelse(layout$names == "", seq_along(layout$names), layout$names)
  ages <- parse_ages(layout$names)
  as_ages <- as_ages && !anyNA(ages)
  if (as_ages) {
    rows <- ages
  }
  if (anyDuplicated(rows)) {
    abort("file", grid$source, " has ", quoted(rows[duplicated(rows)][1]), " twice. Keep one, or rename it.")
  }
  dimnames(values) <- list(rows, layout$years %||% layout$heading)
  matrix_frame(values[if (as_ages) order(ages) else TRUE, , drop = FALSE])
}
