# Which cells of a row or a column are years, and how well the file shows that they are.

calendar_years <- function(text) {
  years <- rep(NA_real_, length(text))
  possible <- which(grepl("[0-9\u5143]", text, perl = TRUE) & !grepl("^-|^[0-9]{1,3}$|^[0-9]+[.,]0*[1-9][0-9]*$", text))
  labels <- unique(text[possible])
  years[possible] <- parse_years(labels)[match(text[possible], labels)]
  `dim<-`(replace(years, which(years < 1800 | years > 2400), NA), dim(text))
}

# The number of a year whose era is named elsewhere.
short_years <- function(text) {
  text <- gsub("^[(]|[)]$", "", sub("\u5143", "1", bare_label(text), fixed = TRUE))
  pattern <- paste0("^([0-9]{1,2})", year_suffix, "$")
  as.numeric(sub(pattern, "\\1", replace(text, !grepl(pattern, text, perl = TRUE), NA), perl = TRUE))
}

# The start of the era that each cell names, as a heading or as part of a year; else NA.
named_eras <- function(text, years) {
  starts <- era_starts()
  pattern <- paste0("^.*?(", paste(names(starts), collapse = "|"), ").*$")
  eras <- unname(starts[match(sub(pattern, "\\1", text, perl = TRUE), names(starts))])
  named <- which(!is.na(eras) & is.na(years))
  heading <- is_heading(text[named], "year") & !grepl("[0-9]", text[named]) & eras[named] %in% starts &
    grepl(paste(names(starts)[1:5], collapse = "|"), text[named], perl = TRUE)
  replace(eras, named[!heading], NA)
}

# The years in column `line` of `index`, a matrix of positions in the page. An era that is named once, in the line, in
# its heading or in the line before, holds for the short years that follow it closely.
line_years <- function(page, index, line) {
  text <- page$text[index[, line]]
  years <- page$year[index[, line]]
  eras <- page$era[index[, line]]
  before <- if (line > 1) index[, line - 1] else rep(NA_integer_, nrow(index))
  beside <- replace(page$era[before], !is.na(page$year[before]), NA)
  if (all(is.na(c(eras, beside)))) {
    return(years)
  }
  short <- short_years(text)
  if (all((cell_text(page, before) == "" | !is.na(beside))[!is.na(short)])) {
    eras <- ifelse(is.na(eras), beside, eras)
  }
  carry_eras(years, short, eras, interrupts = text != "" & is.na(short) & !is_heading(text, "year"))
}

carry_eras <- function(years, short, eras, interrupts) {
  era <- last <- NA
  for (i in seq_along(years)) {
    if (!is.na(eras[i]) || interrupts[i]) {
      era <- eras[i]
      last <- years[i]
    }
    year <- era + short[i]
    if (!is.na(year) && short[i] > 0 && (is.na(last) || abs(year - last) <= 5 || year %in% years)) {
      years[i] <- last <- year
    }
  }
  years
}

# 3 if the line is `headed` as years, 2 if its cells say that they are years, 1 if they are numbers that run as years
# do, and 0 if they are only of that size. Years with gaps must be `leading`: the first numbers of the table.
year_evidence <- function(labels, years, headed, leading) {
  if (headed) {
    return(3)
  }
  if (all(!is_figure(labels)) && !any(is_lettered(labels))) {
    return(2)
  }
  years <- unique(years)
  step <- if (length(years) > 1) stats::median(diff(sort(years))) else 1
  ordered <- !is.unsorted(years) || !is.unsorted(rev(years))
  runs <- if (leading) step <= 2 || (ordered && step <= 10 && max(years) <= 2100) else step == 1 && length(years) > 2
  as.numeric(runs || !any(is_figure(labels)))
}

# S1 and R2 are years of eras, but also the names of surveys and stations.
is_lettered <- function(labels) grepl("^[SHRshr][0-9]+$", labels)

# Whether `cells`, under `heading`, give the `years` of `labels` in another calendar, or only name their eras.
is_second_calendar <- function(page, cells, labels, years, heading) {
  text <- page$text[cells]
  own <- page$year[cells]
  given <- text != "" & (is.na(page$era[cells]) | !is.na(own))
  if (!any(given)) {
    return(any(text != ""))
  }
  named <- any(is_heading(heading, "year")) || (!is.na(page$era[labels[1]]) && identical(own, years))
  if (!named && all(page$figure[cells][given]) && (any(heading != "") || sum(given) < 3)) {
    return(FALSE)
  }
  agrees <- ((own == years) %in% TRUE | (years - short_years(text)) %in% era_starts())[given]
  meant <- any(is_heading(heading, "calendar")) || mean(agrees) > 0.5
  if (meant && !all(agrees) && !page$chosen) {
    wrong <- which(given)[!agrees][1]
    abort_page(page, cells[wrong], "stands beside the year ", number_text(years[wrong]), ". Correct one of them.")
  }
  meant
}
