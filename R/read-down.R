# Tables whose years run down the page: a column for each series, or a long table of year, age and value.

# Each column that could hold the years, with the evidence for it.
column_candidates <- function(page) {
  named <- year_headings(page)
  eras <- colSums(!is.na(page$era)) > 0
  possible <- colSums(!is.na(page$year)) > (seq_along(eras) > 1) | eras | c(FALSE, eras[-length(eras)]) | named > 0
  lines <- lapply(which(possible), function(column) {
    years <- body_years(page, column, seq_len(ncol(page$text)), named[column])
    dated <- which(!is.na(years))
    if (!length(dated) && !named[column]) return(NULL)
    heading <- if (length(dated)) utils::tail(setdiff(page$text[seq_len(dated[1] - 1), column], ""), 1)
    leading <- !any(page$figure[dated, seq_len(column - 1)]) ||
      (column == 2 && dated[1] > 1 && is_row_numbers(page, page$index[dated, 1], page$text[dated[1] - 1, 1]))
    evidence <- year_evidence(page$text[dated, column], years[dated], named[column] > 0, leading)
    otherwise <- any(named > 0) || any(is_word(heading, c("quantity", "remark"))) && column > 1 ||
      column > 1 && length(dated) <= max(1, sum(page$figure[, column]) / 2)
    list(way = "column", at = column, evidence = if (otherwise && !named[column]) min(evidence, 0) else evidence,
         count = length(dated), heading = heading, panels = down_panels)
  })
  Filter(length, lines)
}

# For each column, the row in which it is headed as years, or 0. A heading over a row of years belongs to that row.
year_headings <- function(page) {
  top <- utils::head(which(cumsum(rowSums(page$figure) > 0) <= 6), 100)
  words <- !page$figure[top, , drop = FALSE] & page$text[top, , drop = FALSE] != ""
  words[words] <- is_heading(page$text[top, , drop = FALSE][words], "year")
  vapply(seq_len(ncol(words)), function(column) {
    row <- c(which(words[, column]), 0)[1]
    spans <- row > 0 && row < nrow(page$text) && column < ncol(words) && all(page$text[row, -seq_len(column)] == "") &&
      !anyNA(line_years(page, t(page$index), row + 1)[column + 0:1])
    if (spans) 0 else row
  }, 0)
}

# The years of the rows of the table, and NA for the other rows. A title above it and a note below it may start with a
# year as well.
body_years <- function(page, column, columns, heading) {
  years <- line_years(page, page$index, column)
  years[seq_len(heading)[is.na(years[heading])]] <- NA
  others <- setdiff(columns, column)
  valued <- which(!is.na(years) & rowSums(page$figure[, others, drop = FALSE]) > 0)
  if (!length(valued)) {
    return(years)
  }
  rows <- seq_along(years)
  title <- if (heading > 0) heading - 1 else max(which(is.na(years) & rows < valued[1]), 0)
  years[rows <= title] <- NA
  replace(years, rows > max(valued) & duplicated(years) & rowSums(page$text[, others, drop = FALSE] != "") < 2, NA)
}

# A table may go on beside itself, under the same heading of years.
down_panels <- function(page, column) {
  named <- year_headings(page)
  starts <- column
  if (named[column]) {
    starts <- which(page$text[named[column], ] == page$text[named[column], column])
    starts <- if (all(diff(starts) > 1)) starts else column
  }
  firsts <- c(1, starts[-1] - (starts[1] - 1))
  lasts <- c(firsts[-1] - 1, ncol(page$text))
  Map(function(start, first, last) down_panel(page, start, first:last, named[start]), starts, firsts, lasts)
}

down_panel <- function(page, column, columns, heading) {
  years <- body_years(page, column, columns, heading)
  if (all(is.na(years))) {
    below <- page$index[-seq_len(heading), column]
    abort_page(page, c(below[page$text[below] != ""], page$index[heading, column])[1],
               "is not a year. Write each year as 1990 or H2.")
  }
  body <- which(!is.na(years))
  others <- setdiff(columns, column)
  head <- heading_rows(page, body[1], column, others[colSums(page$text[body, others, drop = FALSE] != "") > 0])
  others <- others[colSums(page$text[c(head, body), others, drop = FALSE] != "") > 0]
  idle <- Filter(function(k) {
    is_second_calendar(page, page$index[body, k], page$index[body, column], years[body], page$text[head, k])
  }, others)
  # write.csv() puts the names of the rows before the years, under an empty heading.
  first <- page$text[body, 1]
  if (all(1 %in% others, length(others) > 1, any(page$text[head, ] != ""), page$text[head, 1] == "",
          !duplicated(first), !grepl("[.,]", first), column == 2 | is_plain_integer(first))) {
    idle <- union(1, idle)
  }
  series <- setdiff(others, idle)
  names <- series_names(page, head, column, series)
  below <- setdiff(body[1]:nrow(page$text), body)
  if (sum(!is_word(names, "remark")) == 2 && any(is_word(names, "key"))) {
    years <- fill_merged_years(page, years, column, series[is_word(names, "key")][1])
    below <- below[is.na(years[below])]
  }
  repeated <- repeated_headings(page, below, head, columns, max(body), column)
  headings <- c(page$index[c(head, repeated), columns], page$index[body, idle])
  panel <- new_panel(page, page$index, column, years, series, names, headings, setdiff(below, repeated))
  c(panel, may_be_long = TRUE)
}

# The rows of headings above row `first`, from the bottom up. A further row is taken while those below it leave a
# column unnamed, name two alike, or only give units.
heading_rows <- function(page, first, column, series) {
  rows <- integer()
  for (row in rev(utils::tail(seq_len(first - 1), 4))) {
    text <- page$text[row, series]
    if (all(text == "") && !is_heading(page$text[row, column], "year")) break
    if (length(rows) && (page$rows[row + 1] > page$rows[row] + 1 || !needs_heading(page, rows, row, column, series))) {
      break
    }
    if (any(page$figure[row, series])) check_numbered_heading(page, row, column, series, length(rows))
    rows <- c(rows, row)
  }
  rows
}

needs_heading <- function(page, rows, row, column, series) {
  text <- page$text[rows, series, drop = FALSE]
  names <- apply(replace(text, is_unit(text), ""), 2, paste, collapse = "")
  !any(page$figure[row, series]) && (
    any(names == "" & page$text[row, series] != "") || anyDuplicated(names[names != ""]) > 0 ||
      (all(page$text[rows, column] == "") && is_heading(page$text[row, column], "year"))
  ) || all(names == "")
}

# Headings may be numbers, such as ages, but a row of values whose year is faulty is no heading.
check_numbered_heading <- function(page, row, column, series, below) {
  corner <- page$text[row, column]
  numbers <- series[page$figure[row, series]]
  ages <- parse_ages(page$text[row, numbers])
  aged <- !anyNA(ages) && all(ages < 100) && all(abs(diff(sort(ages))) == 1)
  under_names <- row > 1 && all(page$text[row - 1, c(column, series)] != "") &&
    !any(is_heading(page$text[row - 1, series], "age"))
  sound <- is_heading(corner, c("year", "age")) ||
    !under_names && (aged && (corner == "" || !grepl("[0-9]", corner) || !is.na(parse_ages(corner)) && row == 1 &&
                                page$text[row, max(series)] == ""))
  if (!sound) {
    cell <- page$index[row, if (corner == "") numbers[1] else column]
    abort_page(page, cell, if (corner == "") "has no year." else "is not a year.",
               " Write each year as 1990 or H2, and head their column with \"year\".")
  }
}

series_names <- function(page, head, column, series) {
  if (!length(head) || !length(series)) {
    return(character(length(series)))
  }
  text <- page$text[head, series, drop = FALSE]
  # Units give way to any other heading; so does a row of anything but ages under one that names every column.
  top <- text[nrow(text), ]
  if (all(top != "") && !anyDuplicated(top) && !any(is_unit(top)) && all(is.na(parse_ages(text[1, ])))) {
    text <- text[nrow(text), , drop = FALSE]
  }
  names <- apply(text, 2, function(x) c(x[x != "" & !is_unit(x)], x[x != ""], "")[1])
  if (anyDuplicated(names[names != ""]) && nrow(text) > 1) {
    merged <- c("", top[top != ""])[cumsum(top != "") + 1]
    names <- ifelse(merged == "" | merged == names, names, paste(merged, names, sep = "_"))
  }
  check_heading_count(page, head, column, series, names)
}

# A row of headings that is one short lacks its corner cell, as write.table() leaves it, or its rows have been split
# at a separator of thousands.
check_heading_count <- function(page, head, column, series, names) {
  last <- series[length(series)]
  cell <- page$index[-seq_len(head[1]), last][page$figure[-seq_len(head[1]), last]][1]
  if (names[length(names)] != "" || is.na(cell) || all(page$text[head, series] == "") && length(series) > 1) {
    return(names)
  }
  corner <- page$text[head[1], column]
  if (column == 1 && (is_word(corner, "quantity") || !is.na(parse_ages(corner))) && all(names[-length(names)] != "")) {
    return(c(corner, names[-length(names)]))
  }
  fields <- page$grid$fields[page$rows[head[1]]]
  if (isTRUE(fields < page$columns[last]) && any(names != "")) {
    abort_page(page, cell, "lies beyond the last heading. Head every column, and quote numbers that have commas.")
  }
  names
}

# In a long table a year may be written once, for the rows of all its ages.
fill_merged_years <- function(page, years, column, key) {
  keys <- page$text[, key]
  for (row in which(page$text[, column] == "" & keys != "")) {
    if (row > 1 && keys[row] %in% keys[-row]) years[row] <- years[row - 1]
  }
  if (all(page$figure[!is.na(years), key]) && anyNA(parse_ages(keys[!is.na(years)]))) {
    years[page$text[, column] == ""] <- NA
  }
  years
}

# The `rows` without a year that repeat the headings, as a new page does. Any other text between the years may mean
# that the rows after it are of another table.
repeated_headings <- function(page, rows, head, columns, last, column) {
  key <- function(rows) vapply(rows, function(row) paste(page$text[row, columns], collapse = "\t"), "")
  repeated <- rows[key(rows) %in% key(head)]
  gap <- cumsum(c(TRUE, diff(rows) > 1))[seq_along(rows)]
  for (row in rows[rows < last & !gap %in% gap[rows %in% repeated]]) {
    cells <- page$index[row, columns][page$text[row, columns] != ""]
    text <- page$text[cells]
    harmless <- all(is_word(text, c("continued", "calendar")) | is_missing_mark(text))
    if (!harmless && !any(page$figure[row, setdiff(columns, column)])) {
      abort_page(page, cells[1], "is not a year, but stands among the years. Correct it, or remove its row.")
    }
  }
  repeated
}

# A long table has a row for each year and age (or index), and a value.
spread_long <- function(page, panel) {
  kept <- which(!is_word(panel$names, "remark"))
  if (length(kept) != 2) {
    return(panel)
  }
  text <- cell_text(page, panel$cells[, kept])
  could <- vapply(1:2, function(k) could_be_keys(text[, k], any_figure(page, panel$cells)[, kept[k]], panel$years), NA)
  named <- is_word(panel$names[kept], "key")
  once <- vapply(1:2, function(k) !anyDuplicated(paste(panel$years, text[, k])), NA)
  key <- which(could & (if (any(could & named)) named else once & !is_word(panel$names[kept], "quantity")))
  if (length(key) > 1) {
    key <- key[vapply(key, function(k) all(table(panel$years, text[, k]) == 1), NA)]
    if (length(key) != 1) {
      abort_page(page, panel$cells[1, kept[1]], "could be an age or a value. Head the column of ages with \"age\".")
    }
  }
  if (!length(key)) {
    return(panel)
  }
  keys <- text[, key]
  twice <- which(duplicated(paste(panel$years, keys)))[1]
  if (!is.na(twice)) {
    abort_page(page, panel$cells[twice, kept[key]], "is in a second row for ", number_text(panel$years[twice]),
               ". Keep one.")
  }
  years <- unique(panel$years)
  cells <- matrix(NA_integer_, length(years), length(unique(keys)))
  cells[cbind(match(panel$years, years), match(keys, unique(keys)))] <- panel$cells[, kept[-key]]
  list(years = years, labels = panel$labels[match(years, panel$years)], names = unique(keys), cells = cells,
       headings = panel$headings, remarks = Filter(function(cell) page$text[cell] != "", panel$cells[, -kept]))
}

# Keys are names or ages, and either they or the years come again and again.
could_be_keys <- function(text, figure, years) {
  ages <- parse_ages(text[figure])
  repeats <- min(length(unique(text)), length(unique(years))) <= length(text) / 2
  !anyNA(ages) && all(ages < 200) && (repeats || !any(figure)) && !all(is_missing_mark(text))
}
