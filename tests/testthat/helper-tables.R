# Tables as people lay them out, for the tests of the readers.

one_of <- function(x) x[[sample.int(length(x), 1)]]

write_cells <- function(cells, file, separator = ",", encoding = "UTF-8", mark = FALSE, eol = "\n") {
  cells[] <- ifelse(grepl(separator, cells, fixed = TRUE), paste0("\"", cells, "\""), cells)
  text <- paste0(if (mark) "\ufeff", paste0(apply(cells, 1, paste, collapse = separator), eol, collapse = ""))
  writeBin(iconv(text, "UTF-8", encoding, toRaw = TRUE)[[1]], file)
  file
}

# A file of the given lines, which lasts as long as the calling test.
lines_file <- function(..., frame = parent.frame()) {
  file <- withr::local_tempfile(fileext = ".csv", .local_envir = frame)
  writeBin(charToRaw(enc2utf8(paste0(c(...), "\n", collapse = ""))), file)
  file
}

# Matrices and rows of any width, one below another.
stack_cells <- function(...) {
  parts <- lapply(Filter(length, list(...)), rbind)
  width <- max(vapply(parts, ncol, 0))
  unname(do.call(rbind, lapply(parts, function(x) cbind(x, matrix("", nrow(x), width - ncol(x))))))
}

era_labels <- function(years, names = c("\u5e73\u6210", "\u4ee4\u548c"), first = "\u5143", suffix = "\u5e74",
                       once = FALSE) {
  late <- years > 2018
  number <- years - ifelse(late, 2018, 1988)
  paste0(ifelse(once & duplicated(late), "", names[late + 1]), ifelse(number == 1, first, number), suffix)
}

lettered_years <- function(years) era_labels(years, c("H", "R"), "1", "")

year_spellings <- list(
  as.character,
  as.character,
  function(y) paste0(y, "\u5e74\u6f01\u671f"),
  function(y) paste0(y, "(", lettered_years(y), ")"),
  function(y) paste0(era_labels(y, suffix = ""), "\uff08", y, "\uff09\u5e74"),
  function(y) paste0(y, ifelse(y == max(y), one_of(list("*", "\u203b", "*1", "\uff08\u66ab\u5b9a\uff09")), "")),
  function(y) sprintf("%d/%02d", y, (y + 1) %% 100),
  function(y) era_labels(y, once = TRUE),
  function(y) era_labels(y, suffix = "", once = TRUE),
  lettered_years
)

# Ages by years. The values are of any size, or of the size of years or of ages, to tempt a reader that guesses.
known_table <- function() {
  ages <- sample(0:2, 1) + 0:sample(1:4, 1)
  years <- sample(1995:2018, 1) + 0:sample(2:8, 1)
  size <- length(ages) * length(years)
  values <- one_of(list(
    round(exp(stats::runif(size, 0, 12)), 2), sample(1800:2400, size, TRUE), sample(1995:2025, size, TRUE),
    sample(0:31, size, TRUE)
  ))
  values <- matrix(as.numeric(values), length(ages), dimnames = list(ages, years))
  values[sample(size, sample(0:2, 1))] <- NA
  if (stats::runif(1) < 0.25) values[, one_of(list(1, length(years)))] <- NA
  values
}

# The cells of `values` in a random combination of the forms of official tables. `names` label its rows.
official_cells <- function(values, names, totals = TRUE) {
  chance <- function(p = 0.3) stats::runif(1) < p
  text <- replace(array(sprintf("%.15g", values), dim(values)), is.na(values),
                  one_of(list("", "-", "\u2026", "\u6b20\u6e2c", "NA")))
  if (totals && chance()) {
    text <- rbind(text, sprintf("%.15g", colSums(values, na.rm = TRUE)))
    names <- c(names, one_of(list("\u8a08", "Total", "")))
  }
  years <- as.numeric(colnames(values))
  spell <- one_of(year_spellings)
  second <- chance(0.2)
  merged <- chance()
  remarks <- totals && chance()
  corner <- one_of(list(c("", ""), c("age", "year"), c("\u5e74\u9f62", "\u6f01\u671f\u5e74"),
                        c("\u5e74\u9f62\uff3c\u5e74", "\u897f\u66a6")))
  across <- function(at) {
    cells <- rbind(c(if (merged) "" else corner[1], spell(years[at])),
                   if (second) c("\u548c\u66a6", era_labels(years[at], once = TRUE)),
                   cbind(names, text[, at, drop = FALSE]))
    if (remarks) cells <- cbind(cells,
                                c("\u5099\u8003", character(nrow(cells) - 2), "2020\u5e743\u6708\u306b\u6539\u8a02"))
    stack_cells(if (merged) corner, cells)
  }
  down <- function(at) {
    cells <- rbind(c(if (merged) "" else corner[2], names), cbind(spell(years[at]), t(text[, at, drop = FALSE])))
    if (remarks) cells <- cbind(cells, c("remarks", character(length(at) - 1), "2020 March, provisional"))
    if (merged) cells <- stack_cells(rev(corner), cells)
    if (second) cells <- cbind(cells[, 1], c("\u548c\u66a6", if (merged) "", lettered_years(years[at])), cells[, -1])
    cells
  }
  block <- one_of(list(across, down))
  parts <- split(seq_along(years), if (chance()) (seq_along(years) - 1) %/% sample(2:4, 1) else 1)
  between <- one_of(list(NULL, "", rbind("", "\uff08\u7d9a\u304d\uff09")))
  blocks <- lapply(unname(parts), function(at) stack_cells(if (at[1] > 1) between, block(at)))
  cells <- stack_cells(
    if (chance()) one_of(list("\u88681 \u5e74\u9f62\u5225\u6f01\u7372\u5c3e\u6570", "2020\u5e74\u5ea6",
                              c("Catch", "", "(unit: t)"), c("Table", "3"))),
    if (chance()) "",
    do.call(stack_cells, blocks),
    if (chance()) "",
    if (chance()) one_of(list(c("Note:", "2020 is provisional"), "\u203b\u66ab\u5b9a\u5024", c("1)", "revised"),
                              c("\u51fa\u5178", "FRA", "2021")))
  )
  if (chance()) cbind("", cells) else cells
}
