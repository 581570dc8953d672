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

label_text <- function(labels) if (is.character(labels)) labels else number_text(labels)

# A label in capitals, without spaces or the mark of a footnote. Under a negative `scipen`, R itself writes the
# label 1990 as 1.99e+03.
bare_label <- function(labels) {
  text <- toupper(gsub("\\s", "", plain_text(label_text(labels)), perl = TRUE))
  powers <- grepl("^[0-9]([.,][0-9]+)?E[+]0[0-3]$", text)
  text[powers] <- number_text(as.numeric(chartr(",", ".", text[powers])))
  provisional <- paste0(
    "(?:\u66ab\u5b9a|\u901f\u5831|\u6982\u6570|\u6ce8[0-9]?)\u5024?|P|PROV(?:ISIONAL|[.])?|PRELIM(?:INARY|[.])?"
  )
  marks <- "[*\u203b\u2020\u2021]+"
  pattern <- sprintf("^%s|(?<=.)(?:%s[0-9]?|[\u00b9\u00b2\u00b3][)]?|[(](?:%s|%s[0-9]?)[)]|%s)$", marks, marks,
                     provisional, marks, provisional)
  sub("^([^(]{4,})[0-9][)]$", "\\1", gsub(pattern, "", text, perl = TRUE))
}

# The year before the first of each Japanese era.
era_starts <- function() {
  names <- c("\u660e\u6cbb", "\u5927\u6b63", "\u662d\u548c", "\u5e73\u6210", "\u4ee4\u548c")
  stats::setNames(c(1867, 1911, rep(c(1925, 1988, 2018), 3)), c(names, substr(names[3:5], 1, 1), "S", "H", "R"))
}

# The Japanese for "year", "fiscal year" or "fishing season", after a number.
year_suffix <- "(?:\u5e74\u5ea6?)?(?:\u6f01\u671f\u5e74?)?"

# 1990, X1990, FY1990, 1990 with the Japanese for "year" or "fishing season", or a year of an era; any of these with
# the mark of a footnote; one year in two calendars, 1990(H2); or a season, 1990/91, which has the year that it starts
# in. NA where a label is none of these.
parse_years <- function(labels) {
  bare <- sub("X", "", label_text(labels), fixed = TRUE, useBytes = TRUE)
  if (is_plain_integer(bare)) {
    return(as.numeric(bare))
  }
  text <- gsub("\u5143", "1", bare_label(labels), fixed = TRUE)
  years <- single_years(text)
  joined <- which(is.na(years) & grepl("[0-9].*[-(/~\u2013\u301c]|^[(]", text, perl = TRUE))
  replace(years, joined, vapply(text[joined], joined_year, 0))
}

single_years <- function(text) {
  starts <- c(era_starts(), FY = 0)
  prefix <- paste(names(starts), collapse = "|")
  pattern <- paste0("^(?:X[.]*)?(", prefix, "|)[.]?([0-9]+)(?:[.]0*)?", year_suffix, "[.]*$")
  text[!grepl(pattern, text, perl = TRUE) | startsWith(text, ".")] <- NA
  start <- c(starts, 0)[match(sub(pattern, "\\1", text, perl = TRUE), c(names(starts), ""))]
  unname(start) + as.numeric(sub(pattern, "\\2", text, perl = TRUE))
}

# The year of a label in several parts, which must agree.
joined_year <- function(text) {
  parts <- strsplit(gsub(year_suffix, "", text, perl = TRUE), "[-()/~\u2013\u301c]+", perl = TRUE)[[1]]
  parts <- parts[parts != ""]
  years <- single_years(parts)
  if (!length(years) || anyNA(years) || years[1] < 1800) {
    return(NA_real_)
  }
  # A part without its century or era is the end of a season or, in brackets, the same year in an era.
  same <- years == years[1] | (grepl("(", text, fixed = TRUE) & (years[1] - years) %in% era_starts())
  ends <- c(years[1] + 1, (years[1] + 1) %% 100, if (!all(grepl("^[0-9]", parts))) years[1] + 1 - era_starts())
  if (all(same | (is_season(text) & years %in% ends))) years[1] else NA_real_
}

is_season <- function(text) grepl("[0-9\u5e74][-/~\u2013\u301c][0-9]", text, perl = TRUE)

# 3, 3+, "age 3", or 3 with the Japanese for "years old (and over)", with or without the mark of a footnote. NA where
# a label is none of these.
parse_ages <- function(labels) {
  labels <- label_text(labels)
  if (is_plain_integer(labels)) {
    return(as.numeric(labels))
  }
  pattern <- paste0(
    "^(?:X|A|AGE[._-]?)?([0-9]+)(?:[.]0*)?[+]?(?:[\u6b73\u624d]\u9b5a?)?(?:\u4ee5\u4e0a|[+]|PLUS|ANDO(?:VER|LDER))?$"
  )
  text <- sub("^\u5f53(?=[\u6b73\u624d])", "0", bare_label(labels), perl = TRUE)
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
