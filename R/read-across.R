# Tables whose years run across the page, in one block or in several, one below another.

# Each row near the top that could hold the years, with the evidence for it.
row_candidates <- function(page) {
  index <- t(page$index)
  near_top <- which(cumsum(rowSums(page$figure) > 0) <= 6)
  lines <- lapply(utils::head(near_top, 100), function(row) {
    years <- line_years(page, index, row)
    dated <- which(!is.na(years))
    if (!length(dated)) return(NULL)
    corner <- page$text[row, seq_len(dated[1] - 1)]
    above <- page$text[row - 1, seq_len(dated[1])]
    # A row that starts with an age is a row of values.
    if (any(!is.na(parse_ages(corner)))) return(NULL)
    headed <- any(is_heading(corner, c("year", "age"))) ||
      (dated[1] > 1 && length(dated) > 1 && all(corner == "") && any(is_heading(above, "year")))
    evidence <- year_evidence(page$text[row, dated], years[dated], headed, leading = TRUE)
    alone <- length(dated) == 1 && !headed && (dated == 1 || (evidence == 1 && any(corner != "" & above[-dated] != "")))
    list(way = "row", at = row, evidence = if (alone) 0 else evidence, count = length(dated), heading = corner,
         panels = across_panels)
  })
  Filter(length, lines)
}

across_panels <- function(page, row) {
  index <- t(page$index)
  years <- block_years(page, index, row)
  starts <- as.integer(names(years))
  heads <- Map(function(start, years) {
    dated <- which(!is.na(years))
    near <- intersect(start + c(-2, -1, 1), seq_len(nrow(page$text)))
    c(start, Filter(function(k) {
      is_second_calendar(page, index[dated, k], index[dated, start], years[dated], page$text[k, seq_len(dated[1] - 1)])
    }, near))
  }, starts, years)
  ends <- c(vapply(heads[-1], min, 0) - 1, nrow(page$text))
  below <- Map(function(head, end) setdiff(head[1]:max(end, head[1]), head), heads, ends)
  Map(across_panel, list(page), heads, unname(years), below)
}

# The years of the first row of years, and of each later one that has rows below it; named by those rows.
block_years <- function(page, index, first) {
  blocks <- stats::setNames(list(line_years(page, index, first)), first)
  corner <- corner_text(page, first, blocks[[1]])
  same_corner <- page$text[, 1] == page$text[first, 1]
  later <- which(rowSums(!is.na(page$year) | !is.na(page$era)) > 0 | same_corner)
  for (row in later[later < nrow(page$text)]) {
    if (row <= first + 1) next
    years <- line_years(page, index, row)
    if (same_corner[row]) {
      years <- continued_years(page, index, row, years, blocks)
    }
    if (starts_block(page, row, years, corner)) {
      blocks[[as.character(row)]] <- years
      first <- row
    }
  }
  blocks
}

# An era that an earlier block named holds on in `row`, if its short years go on from that block's last.
continued_years <- function(page, index, row, years, blocks) {
  eras <- stats::na.omit(page$era[as.vector(index[, as.integer(names(blocks))])])
  if (!length(eras)) {
    return(years)
  }
  before <- blocks[[length(blocks)]]
  at <- which(!is.na(before))[1]
  page$era[row, at] <- eras[length(eras)]
  continued <- line_years(page, index, row)
  if (is.na(years[at]) && isTRUE(continued[at] == max(before, na.rm = TRUE) + 1)) continued else years
}

corner_text <- function(page, row, years) paste(page$text[row, seq_len(which(!is.na(years))[1] - 1)], collapse = "")

# A row of years starts a block if it repeats the first block's `corner`, is headed as years, or counts them one by one.
starts_block <- function(page, row, years, corner) {
  dated <- which(!is.na(years))
  if (all(dated == 1) || any(page$figure[row, -dated]) || is_word(page$text[row, 1], "note")) {
    return(FALSE)
  }
  own <- corner_text(page, row, years)
  evidence <- year_evidence(page$text[row, dated], years[dated], is_heading(own, c("year", "age")), leading = TRUE)
  counts <- all(diff(years[dated]) == 1)
  repeats <- all(own %in% c(corner, ""), evidence > 0, dated[1] > 1 | counts)
  plainly <- all(!page$chosen, is.na(parse_ages(own)), length(dated) > 2, counts)
  repeats || plainly || evidence == 3
}

# `head` has the row of years and then those of other calendars; `rows` are the rows below them.
across_panel <- function(page, head, years, rows) {
  index <- t(page$index)
  aligned <- align_years(page, index[, head[1]], years, rows)
  index[, head[1]] <- aligned$cells
  years <- aligned$years
  dated <- which(!is.na(years))
  labels <- page$text[index[, head[1]]]
  # The ages may stand after the years, or on both sides of them.
  keyed <- setdiff(which(is_heading(labels, "age")), seq_len(dated[1]))
  left <- if (dated[1] > 1) seq_len(dated[1] - 1) else keyed
  rows <- series_rows(page, rows, left, dated)
  column <- label_column(page, head[1], rows, left)
  again <- Filter(function(k) identical(page$text[rows, k], page$text[rows, column]), setdiff(seq_along(years), dated))
  spare <- setdiff(seq_along(years), c(dated, again))
  for (k in spare[grepl("[0-9]", labels[spare]) & !is_word(labels[spare], c("summary", "note"))]) {
    if (k > dated[1] && k <= max(dated) + 1 && !is_unit(labels[k]) || page$figure[index[k, head[1]]]) {
      cell <- index[k, head[1]]
      abort_page(page, cell, "is not a year. Write each year as 1990 or H2.",
                 range_advice(page, index[c(column, dated), c(head, rows)], cell))
    }
  }
  numbered <- Filter(function(k) is_row_numbers(page, page$index[rows, k], labels[k]), intersect(spare, left[1]))
  names <- if (length(column)) page$text[rows, column] else character(length(rows))
  headings <- c(index[c(again, numbered), rows], index[c(left, dated, again), head])
  new_panel(page, index, head[1], years, rows, names, headings, setdiff(spare, numbered))
}

# A row of years that starts in the first column stands over values, or lacks its corner cell as write.table() leaves
# it, or has a year for a title in its corner.
align_years <- function(page, cells, years, rows) {
  dated <- which(!is.na(years))
  rows <- rows[rowSums(page$figure[rows, -1, drop = FALSE]) > 0]
  first <- page$text[rows, 1]
  ages <- parse_ages(first)
  labelled <- all(!page$figure[rows, 1] & !is_missing_mark(first)) || (!anyNA(ages) && all(abs(diff(ages)) == 1))
  if (dated[1] > 1 || !length(rows) || !labelled) {
    return(list(cells = cells, years = years))
  }
  after <- max(dated) + 1
  if (after <= length(cells) && page$text[cells[after]] == "" && any(page$text[rows, after] != "")) {
    order <- c(after, seq_along(cells)[-after])
    return(list(cells = cells[order], years = years[order]))
  }
  in_run <- length(dated) < 2 || isTRUE(all(diff(years[dated]) == diff(years[dated])[1]))
  if (length(rows) == 1 && page$figure[rows, 1]) {
    return(list(cells = cells, years = years))
  }
  if (in_run || page$figure[cells[1]]) {
    abort_page(page, cells[1], "is a year, but stands over names or ages. Head those with \"age\" or \"name\".")
  }
  list(cells = cells, years = replace(years, 1, NA))
}

# The `rows` that hold series, without the rows of units above them and the notes below.
series_rows <- function(page, rows, left, dated) {
  text <- page$text[rows, dated, drop = FALSE]
  figures <- rowSums(page$figure[rows, dated, drop = FALSE])
  other <- text != "" & !page$figure[rows, dated, drop = FALSE]
  marks <- rowSums(replace(other, other, is_missing_mark(text[other]) | is_failed_formula(text[other])))
  words <- rowSums(other) - marks
  label <- vapply(rows, function(row) utils::tail(c("", setdiff(page$text[row, left], "")), 1), "")
  ages <- parse_ages(label)
  noted <- is_word(label, "note") & figures <= 1 & (words > 0 | grepl("[:)]$", label))
  idle <- figures == 0 & (is_missing_mark(label) & (words > 0 | length(left) > 0) | is_heading(label, c("year", "age")))
  valued <- (figures + marks > 0 | (!is.na(ages) & !(duplicated(ages) & words > 0))) & !noted & !idle
  last <- max(which(valued), 0)
  remarks <- last > 0 & seq_along(rows) == last + 1 & c(FALSE, diff(page$rows[rows]) == 1)[seq_along(rows)] &
    (is_word(label, "remark") & words > 0 | words > 1 & !noted)
  rows[(seq_along(rows) <= last | remarks) & !idle]
}

# Of the columns `left` of the years, the one that names the series. The others may hold units, a merged heading or
# the numbers of the rows. A later column of numbers may have lost its year, so it must be headed as ages.
label_column <- function(page, head, rows, left) {
  left <- left[colSums(page$text[rows, left, drop = FALSE] != "") > 0]
  if (length(left) < 2) {
    return(left)
  }
  text <- page$text[rows, left, drop = FALSE]
  distinct <- apply(text, 2, function(x) length(setdiff(x[is_figure(x) | !is_unit(x)], "")))
  keyed <- is_heading(page$text[head, left], "key") & distinct > 1
  numbers <- colSums(page$figure[rows, left, drop = FALSE]) > 0
  values <- numbers & cumsum(distinct > 1 | distinct == length(rows)) > 1
  left[order(!keyed, values, -distinct, numbers)[1]]
}

# write.csv() puts the numbers of the rows before the columns, under an empty heading.
is_row_numbers <- function(page, cells, heading) {
  text <- page$text[cells]
  all(heading == "") && is_plain_integer(text) && !anyDuplicated(text) && !is.unsorted(as.numeric(text))
}
