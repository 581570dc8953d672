# From a layout to a data frame, and an account of what was read.

# The layout as a `frame` with years in columns, and its `account`. Rows that are ages are put in order, unless
# `as_ages` is FALSE.
layout_frame <- function(grid, layout, decimal = NULL, as_ages = TRUE) {
  layout <- drop_extra_series(grid, layout, as_ages)
  values <- t(cell_numbers(grid, layout$cells, decimal))
  named <- any(layout$names != "")
  rows <- ifelse(layout$names == "", seq_along(layout$names), layout$names)
  ages <- parse_ages(layout$names)
  as_ages <- as_ages && !anyNA(ages)
  if (as_ages) {
    rows <- number_text(ages)
    warn_failed_lookups(grid, layout$cells)
  }
  if (anyDuplicated(rows)) {
    abort("file", grid$source, " has ", quoted(rows[duplicated(rows)][1]), " twice. Keep one, or rename it.")
  }
  dimnames(values) <- list(if (named) rows, if (is.null(layout$years)) layout$heading else number_text(layout$years))
  if (as_ages) {
    values <- values[order(ages), , drop = FALSE]
  }
  what <- if (as_ages) span_text("age", ages) else if (named) enumerate(rows, 4) else "rows without names"
  list(frame = matrix_frame(values), account = layout_account(grid, layout, what))
}

# Leaves out remarks, and the totals and means among ages.
drop_extra_series <- function(grid, layout, as_ages) {
  names <- layout$names
  text <- cell_text(grid, layout$cells)
  figure <- is_figure(text)
  empty <- colSums(figure) == 0
  aged <- !is.na(parse_ages(names))
  extra <- is_word(names, "remark") & colSums(!figure & !is_missing_mark(text)) > 0 |
    empty & names == "" & colSums(!is_missing_mark(text)) > 0
  summary <- is_word(names, c("sum", "summary"))
  by_age <- as_ages && any(aged) && all(aged | extra | empty | summary | names == "")
  if (by_age) {
    extra <- !aged
  }
  unnamed <- which(names == "" & !empty)
  for (k in c(if (any(names != "")) unnamed else utils::tail(unnamed, 1), if (by_age) which(is_word(names, "sum")))) {
    parts <- setdiff(which(!extra), k)
    sums <- length(parts) > 1 && adds_up(text[, k], t(text[, parts, drop = FALSE]))
    extra[k] <- is_total(grid, layout$cells[figure[, k], k][1], names[k], sums, by_age, any(names != ""))
  }
  if (all(extra)) {
    abort("file", grid$source, " holds no table of numbers.")
  }
  layout$left_out <- c(layout$left_out, layout$cells[, extra][text[, extra] != ""])
  replace(layout, c("names", "cells"), list(names[!extra], layout$cells[, !extra, drop = FALSE]))
}

# Whether the series that starts at `cell`, and has no name or that of a total, is to be left out.
is_total <- function(grid, cell, name, sums, by_age, others_named) {
  if (name != "" && !sums) {
    warn("data", grid$source, ": ", quoted(name), " is left out, but is not the sum of the ages. Check the table.")
  } else if (name == "" && by_age && !sums) {
    abort_cell(grid, cell, "has no age, and is not the sum of the ages. Give it its age, or remove those numbers.")
  } else if (!others_named && sums) {
    abort_cell(grid, cell, "could be a value or the sum of the others. Name the ages, and the total as \"total\".")
  }
  by_age || sums
}

# Among ages a missing value moves the plus group, and a spreadsheet shows #N/A where a look-up has failed.
warn_failed_lookups <- function(grid, cells) {
  cell <- cells[cell_text(grid, cells) == "#N/A"][1]
  if (!is.na(cell)) {
    warn("data", cell_message(grid, cell, "is read as a missing value. If it is one, empty the cell; if not, mend it."))
  }
}

span_text <- function(noun, x) {
  paste0(noun, if (length(x) > 1) "s", " ", paste(number_text(unique(range(x))), collapse = " to "))
}

# "ages 0 to 6 in years 1970 to 2017, leaving out ...". It is worked out only when it is to be shown.
layout_account <- function(grid, layout, what) {
  function() {
    place <- arrayInd(layout$left_out, dim(grid$text))
    table_rows <- arrayInd(layout$cells[!is.na(layout$cells)], dim(grid$text))[, 1]
    beside <- place[, 1] %in% table_rows
    headed <- beside | (place[, 2] %in% place[beside, 2] & place[, 1] == min(table_rows) - 1)
    lines <- ifelse(headed, paste("column", place[, 2]), paste("row", place[, 1]))
    first <- which(!duplicated(lines))
    first <- first[order(headed[first], place[first, 1])]
    # A line of totals is known by its label.
    text <- gsub("\\s+", " ", vapply(first, function(k) {
      line <- c(grid$text[layout$left_out[k]], if (headed[k]) grid$text[, place[k, 2]] else grid$text[place[k, 1], ])
      c(line[line != "" & !is_figure(line)], line[1])[1]
    }, ""))
    text <- ifelse(nchar(text) > 16, paste0(substr(text, 1, 14), "..."), text)
    paste0(
      what, if (!is.null(layout$years)) paste(" in", span_text("year", layout$years)),
      if (length(first)) paste0(", leaving out ", enumerate(paste0(lines[first], " (", quoted(text), ")"), 5))
    )
  }
}

# `accounts` are those of layout_account(), named by their tables if there are several.
tell_what_was_read <- function(source, accounts, unread = NULL) {
  if (isTRUE(getOption("shigen.verbose", interactive()))) {
    parts <- paste0(names(accounts), if (!is.null(names(accounts))) " has ", vapply(accounts, function(f) f(), ""))
    inform(
      "read", "Read ", source, ": ", paste(parts, collapse = "; "),
      if (length(unread)) paste0("; did not read ", enumerate(quoted(unread), 5)), "."
    )
  }
}
