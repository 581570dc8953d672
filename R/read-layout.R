# Finding the table in a grid of cells. Every row and column that could hold the years is tried. A layout stands only
# if it accounts for every number in the file, and is taken only if no other stands on as good evidence.
#
# A layout has `years`, ascending; the `names` of the series; `cells`, their positions in the grid, years by series;
# and `left_out`, the positions of the other cells. `years` is NULL for a single series by age.

# The filled rows and columns among `rows` of the grid, with what each cell could be. `at` leads back to the grid.
new_page <- function(grid, rows, chosen) {
  filled <- grid$text[rows, , drop = FALSE] != ""
  rows <- rows[rowSums(filled) > 0]
  columns <- which(colSums(filled) > 0)
  text <- grid$text[rows, columns, drop = FALSE]
  year <- calendar_years(text)
  figure <- is_figure(text)
  era <- array(NA_real_, dim(text))
  era[!figure] <- named_eras(text[!figure], year[!figure])
  list(
    grid = grid, rows = rows, columns = columns, text = text, year = year, figure = figure, era = era, chosen = chosen,
    index = array(seq_along(text), dim(text)), at = outer(rows, (columns - 1L) * nrow(grid$text), "+")
  )
}

abort_page <- function(page, cell, ...) abort_cell(page$grid, page$at[cell], ...)

any_figure <- function(page, cells) array(page$figure[as.vector(cells)], dim(cells))

# The end of a message about `cell`: how to read the `table` without it, where the reader has a `range` that can.
range_advice <- function(page, table, cell) {
  corners <- apply(arrayInd(page$at[as.vector(table)], dim(page$grid$text)), 2, range)
  place <- arrayInd(page$at[cell], dim(page$grid$text))
  if (isTRUE(page$grid$in_blocks) || all(place >= corners[1, ] & place <= corners[2, ])) {
    return(" If it is no part of the table, remove it.")
  }
  range <- paste0(vapply(corners[, 2], column_letters, ""), corners[, 1], collapse = ":")
  paste0(" If it is no part of the table, remove it or set `range = \"", range, "\"`.")
}

# `years` is the user's word on where the years are.
find_layout <- function(grid, years = NULL, rows = seq_len(nrow(grid$text))) {
  page <- new_page(grid, rows, chosen = !is.null(years))
  if (min(dim(page$text)) < 2 || !any(page$figure | !is.na(page$year))) {
    abort(
      "file", grid$source, " holds no table of numbers.",
      if (ncol(page$text) == 1 && grid$separator != "") " Separate its cells by commas, tabs or semicolons."
    )
  }
  lines <- c(row_candidates(page), column_candidates(page))
  lines <- if (page$chosen) chosen_line(page, lines, years) else Filter(function(line) line$evidence > 0, lines)
  layouts <- lapply(lines, function(line) {
    tryCatch(join_panels(page, line$panels(page, line$at)), shigen_error_file = identity)
  })
  field <- function(name) unlist(lapply(lines, `[[`, name))
  stands <- !vapply(layouts, inherits, NA, "error")
  # A fault in the line that is headed as the years does not make a weaker line the years.
  for (k in which(!stands)) {
    stands[field("way") == lines[[k]]$way & field("evidence") < lines[[k]]$evidence &
             field("count") <= 2 * lines[[k]]$count] <- FALSE
  }
  if (!any(stands)) {
    faults <- which(vapply(layouts, inherits, NA, "error"))
    if (!length(faults)) return(layout_by_age(page))
    stop(layouts[[faults[order(-field("count")[faults], -field("evidence")[faults])[1]]]])
  }
  best <- which(stands & field("evidence") == max(field("evidence")[stands]))
  best <- best[!duplicated(lapply(layouts[best], `[`, c("years", "cells")))]
  # In a file of blocks, years run across by definition.
  if (length(best) > 1 && !(isTRUE(grid$in_blocks) && lines[[best[1]]]$way == "row")) {
    abort("file", grid$source, " can be read in more than one way: ", years_advice(page, lines[best]))
  }
  layouts[[best[1]]]
}

line_name <- function(line, page) paste(line$way, (if (line$way == "row") page$rows else page$columns)[line$at])

years_advice <- function(page, lines) {
  names <- vapply(lines, line_name, "", page)
  mend <- if (!isTRUE(page$grid$in_blocks)) paste0(", or set `years = ", quoted(names[1]), "` or the like")
  paste0("the years could be in ", paste(names, collapse = " or "), ". Head only the years with \"year\"", mend, ".")
}

chosen_line <- function(page, lines, years) {
  wanted <- tolower(plain_text(check_string(years, "years")))
  if (grepl("^column [a-z]{1,3}$", wanted)) {
    wanted <- paste("column", number_text(column_number(substring(wanted, 8))))
  }
  lines <- Filter(function(line) line$count > 0, lines)
  found <- Filter(function(line) wanted %in% c(line_name(line, page), tolower(line$heading)), lines)
  if (!length(found)) {
    abort_input(
      "`years` is ", quoted(years), ", but ", page$grid$source, " has ",
      if (length(lines)) paste("years only in", enumerate(quoted(vapply(lines, line_name, "", page)))) else "no years",
      "."
    )
  }
  lapply(found, replace, "evidence", 3)
}

# One block of the table. `index` holds positions in the page with years running down its column `line`, and the
# `series` in other columns. Its `spare` rows have no year, so any numbers in them must be totals or the like.
new_panel <- function(page, index, line, years, series, names, headings, spare) {
  body <- which(!is.na(years))
  panel <- list(
    years = years[body], labels = index[body, line], names = names, cells = index[body, series, drop = FALSE],
    headings = headings
  )
  if (!length(series)) {
    abort_page(page, panel$labels[1], "is a year with no numbers beside it.")
  }
  check_year_labels(page, panel)
  for (k in spare) {
    label <- page$text[index[k, line]]
    cells <- index[k, series]
    text <- page$text[cells]
    if (any(is_word(page$text[index[k, -series]], "note")) && sum(page$figure[index[k, ]]) < 2) next
    valued <- any(page$figure[cells]) || (grepl("[0-9]", label) && any(text != "" & is_missing_mark(text)))
    if (valued && !is_aside(page, panel, label, cells)) {
      cell <- if (label == "") cells[page$figure[cells]][1] else index[k, line]
      abort_page(
        page, cell, if (label == "") "has no year." else "is not a year.",
        if (is_word(label, "sum")) " Nor are its numbers the sums of the years." else " Write each year as 1990 or H2.",
        range_advice(page, c(panel$labels, panel$cells, headings), cell)
      )
    }
    panel$aside <- c(panel$aside, if (valued) cells else index[k, line])
  }
  panel
}

is_aside <- function(page, panel, label, cells) {
  is_word(label, c("summary", "remark")) ||
    (is_word(label, "sum") || label == "" && length(panel$years) > 1) &&
      adds_up(page$text[cells], cell_text(page, panel$cells), or_mean = label != "")
}

check_year_labels <- function(page, panel) {
  labels <- page$text[panel$labels]
  if (all(is_lettered(labels)) && !anyNA(calendar_years(panel$names)) && !page$chosen) {
    abort_page(page, panel$labels[1], "is a name, not a year.")
  }
  seasons <- is_season(labels[labels != ""])
  if (any(seasons) && !all(seasons)) {
    odd <- panel$labels[labels != ""][seasons == (mean(seasons) < 0.5)][1]
    abort_page(page, odd, "is among both single years and spans of two. Write all the years in one way.")
  }
}

# Checks that the panels leave no number unexplained, and makes one table of them.
join_panels <- function(page, panels) {
  part <- function(name) unlist(lapply(panels, `[[`, name), use.names = FALSE)
  used <- c(part("labels"), part("cells"), part("headings"))
  left_out <- setdiff(which(page$text != ""), used)
  check_left_out(page, setdiff(left_out, part("aside")), used, length(panels))
  panels <- lapply(panels, function(panel) {
    if (isTRUE(panel$may_be_long) && anyDuplicated(panel$years)) spread_long(page, panel) else panel
  })
  table <- Reduce(function(table, panel) add_panel(page, table, panel), panels[-1], check_years_once(page, panels[[1]]))
  cells <- table$cells[order(table$years), , drop = FALSE]
  list(
    years = sort(table$years), names = table$names, cells = array(page$at[as.vector(cells)], dim(cells)),
    left_out = page$at[c(left_out, part("remarks"))]
  )
}

# Outside the table there may be any text, and one number in each row of the title or of a note.
check_left_out <- function(page, cells, used, blocks = 1) {
  rows <- row(page$text)
  counts <- tabulate(rows[cells][page$figure[cells] | !is.na(page$year[cells])], nrow(rows))
  noted <- setdiff(rows[cells][is_word(page$text[cells], "note")], rows[used])
  excused <- (rows[cells] < min(rows[used]) | rows[cells] %in% noted) & counts[rows[cells]] == 1
  dated <- cells[!is.na(page$year[cells]) & rows[cells] < min(rows[used])]
  # Years side by side, or a year over a number, head a block of the table.
  heads <- dated[(dated - nrow(rows)) %in% dated | (dated + 1) %in% cells[page$figure[cells]]]
  stray <- c(cells[page$figure[cells] & !excused], heads)
  if (length(stray)) {
    stray <- stray[which.min(rows[stray])]
    abort_page(page, stray, "lies outside the table.", range_advice(page, used, stray))
  }
  pattern <- "(?i)^.*?(\u5358\u4f4d|\\bunits?\\b)[: ]*([^)]+).*$"
  units <- cells[grepl(pattern, page$text[cells], perl = TRUE)]
  other <- units[!duplicated(sub(pattern, "\\2", page$text[units], perl = TRUE))][2]
  if (blocks > 1 && !is.na(other)) {
    abort_page(page, other, "is not the unit of the other blocks. Give all the years in one unit.")
  }
}

check_years_once <- function(page, panel, before = NULL) {
  twice <- panel$labels[duplicated(c(before$years, panel$years))[length(before$years) + seq_along(panel$years)]][1]
  if (!is.na(twice)) {
    earlier <- c(before$labels, before$cells[!is.na(before$cells)], before$headings)
    advice <- if (length(earlier)) range_advice(page, earlier, twice)
    abort_page(page, twice, "is a year that the table already has. Keep one.", advice)
  }
  panel
}

# A further block has more years of the same series, or other series of the same years.
add_panel <- function(page, table, panel) {
  keys <- lapply(list(table$names, panel$names), function(names) {
    ages <- parse_ages(names)
    make.unique(ifelse(is.na(ages), tolower(names), number_text(ages)))
  })
  shared <- length(intersect(keys[[1]], keys[[2]]))
  check_years_once(page, panel, if (shared) table)
  if (if (shared) shared < min(lengths(keys)) else !any(panel$years %in% table$years)) {
    abort_page(
      page, panel$labels[1], "starts a block that has ", enumerate(quoted(panel$names)), ", after one that has ",
      enumerate(quoted(table$names)), ". Name them alike."
    )
  }
  years <- union(table$years, panel$years)
  all_keys <- union(keys[[1]], keys[[2]])
  cells <- matrix(NA_integer_, length(years), length(all_keys))
  cells[seq_along(table$years), seq_along(keys[[1]])] <- table$cells
  cells[match(panel$years, years), match(keys[[2]], all_keys)] <- panel$cells
  names <- c(table$names, panel$names)[match(all_keys, unlist(keys))]
  list(years = years, names = names, cells = cells, labels = c(table$labels, panel$labels), headings = table$headings)
}

# A table without years: a column of names or ages and one of numbers, or the same in two rows.
layout_by_age <- function(page) {
  named_values(page, page$index, ncol(page$index) == 2) %||% named_values(page, t(page$index), FALSE) %||%
    abort_no_years(page)
}

# The layout of the last column of numbers in `index`, named by the column before it; or NULL. The names must be ages
# unless `any_names`.
named_values <- function(page, index, any_names) {
  figure <- any_figure(page, index)
  column <- max(which(colSums(figure) > 0), 1)
  if (column < 2) {
    return(NULL)
  }
  text <- cell_text(page, index)
  labels <- text[, column - 1]
  values <- text[, column]
  aged <- !is.na(parse_ages(labels))
  body <- which(figure[, column] | aged | (labels != "" & values != "" & is_missing_mark(values)))
  body <- min(body):max(body)
  if (any(text[body, seq_len(column - 2)] != "") || !(any_names || all(aged[body] | is_word(labels[body], "sum")))) {
    return(NULL)
  }
  top <- body[1] - 1
  used <- as.vector(index[c(top, body), column - 1:0])
  left_out <- setdiff(which(page$text != ""), used)
  check_left_out(page, left_out, used)
  list(
    years = NULL, heading = c(setdiff(values[top], ""), "value")[1], names = labels[body],
    cells = t(page$at[index[body, column]]), left_out = page$at[left_out]
  )
}

abort_no_years <- function(page) {
  lines <- Filter(function(line) line$count > 1, c(row_candidates(page), column_candidates(page)))
  sound <- Filter(function(line) {
    !inherits(try(join_panels(page, line$panels(page, line$at)), silent = TRUE), "try-error")
  }, lines)
  abort(
    "file", page$grid$source, " has no row or column that is plainly years",
    if (length(sound)) paste0(": ", years_advice(page, sound)) else
      ". Head the columns, or the rows, with years such as 1990."
  )
}
