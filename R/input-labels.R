# Years, ages and numbers as people write them.

# Full-width characters become ASCII, and surrounding space goes.
plain_text <- function(x) {
  wide <- intToUtf8(c(0xFF01:0xFF5E, 0x3000, 0x00A0, 0x2212))
  # chartr() reads "-" as a range, so the narrow characters are given as one.
  narrow <- "!-~  "
  x <- enc2utf8(as.character(x))
  x[!validUTF8(x)] <- NA
  x <- chartr(substr(wide, 1, 96), narrow, gsub(substr(wide, 97, 97), "-", x, fixed = TRUE))
  trimws(gsub("\ufeff", "", x, fixed = TRUE))
}

is_plain_integer <- function(text) {
  values <- strtoi(text, 10L)
  !anyNA(values) && all(values >= 0)
}

# 1990, X1990, FY1990, 1990 with the Japanese for "year" or "fishing season", or a year of an era.
# NA where a label is none of these.
parse_years <- function(labels) {
  bare <- sub("X", "", labels, fixed = TRUE, useBytes = TRUE)
  if (is_plain_integer(bare)) {
    return(as.numeric(bare))
  }
  eras <- c(1867, 1911, 1925, 1988, 2018, 1925, 1988, 2018, 0, 0)
  prefixes <- c("\u660e\u6cbb", "\u5927\u6b63", "\u662d\u548c", "\u5e73\u6210", "\u4ee4\u548c", "S", "H", "R", "FY", "")
  text <- sub("\u5143", "1", toupper(gsub(" ", "", plain_text(labels), fixed = TRUE)), fixed = TRUE)
  pattern <- paste0(
    "^(?:X[.]*)?(", paste(prefixes, collapse = "|"), ")([0-9]+)(?:[.]0*)?",
    "(?:\u5e74\u5ea6?)?(?:\u6f01\u671f\u5e74?)?[.]*$"
  )
  text[!grepl(pattern, text, perl = TRUE)] <- NA
  eras[match(sub(pattern, "\\1", text, perl = TRUE), prefixes)] + as.numeric(sub(pattern, "\\2", text, perl = TRUE))
}

# 3, 3+, "age 3", or 3 with the Japanese for "years old (and over)". NA where a label is none of these.
parse_ages <- function(labels) {
  if (is_plain_integer(labels)) {
    return(as.numeric(labels))
  }
  pattern <- paste0("^(?:X|A|AGE[._-]?)?([0-9]+)(?:[.]0*)?[+]?(?:[\u6b73\u624d]\u9b5a?)?(?:\u4ee5\u4e0a|[+]|PLUS)?$")
  text <- toupper(gsub(" ", "", plain_text(labels), fixed = TRUE))
  text[!grepl(pattern, text, perl = TRUE)] <- NA
  as.numeric(sub(pattern, "\\1", text, perl = TRUE))
}

# The positions in `axis` of the years of an argument. With `from_end`, -1 is the last year.
match_years <- function(years, axis, name, from_end = FALSE) {
  if (is.character(years) || is.factor(years)) {
    years <- parse_years(as.character(years))
  }
  years <- check_numbers(years, name, whole = TRUE)
  if (from_end && all(years < 0)) {
    years <- axis[length(axis)] + 1 + years
  }
  at <- match(years, axis)
  if (anyNA(at)) {
    abort_input(
      "`", name, "` has ", enumerate(years[is.na(at)]), ", outside the data. Choose from ", axis[1], " to ",
      axis[length(axis)], "."
    )
  }
  at
}

match_year <- function(year, axis, name) {
  if (length(year) != 1) {
    abort_input("`", name, "` must be one year, not ", describe(year), ".")
  }
  match_years(year, axis, name)
}

# One value for each age. Names that are ages put the values in order; otherwise they are taken as
# they come. With `recycle`, one value serves all ages.
check_by_age <- function(x, name, ages, min = 0, max = Inf, na = FALSE, recycle = FALSE) {
  if (is.data.frame(x) && ncol(x) == 1) {
    x <- stats::setNames(x[[1]], if (.row_names_info(x) > 0) rownames(x))
  }
  if (length(x) == length(ages) && !is.null(names(x))) {
    labelled <- parse_ages(names(x))
    if (setequal(labelled, ages)) x <- x[match(ages, labelled)]
  }
  where <- if (length(x) == length(ages)) paste("age", ages)
  rep_len(
    check_numbers(x, name, min, max, na = na, size = c(length(ages), if (recycle) 1), where = where), length(ages)
  )
}

# A table of `year` and one value, as `list(year, value)`.
year_table <- function(x, name, column, min = -Inf, na = FALSE) {
  check_fields(x, name, c("year", column))
  year <- check_numbers(x[["year"]], paste0(name, "$year"), whole = TRUE)
  if (anyDuplicated(year)) {
    abort_input("`", name, "` has the year ", year[duplicated(year)][1], " twice. Keep one.")
  }
  value <- check_numbers(
    x[[column]],
    paste0(name, "$", column),
    min,
    na = na,
    size = c(length(year), 1),
    where = paste("year", year)
  )
  list(year = year, value = rep_len(value, length(year)))
}
