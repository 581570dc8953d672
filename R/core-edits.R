# Results are plain lists, so users can edit them. These checks turn an edit that leaves a result
# unusable into an input error that names the field.

abort_edited <- function(name, maker) {
  abort_input("`", name, "` is missing, or is not as `", maker, "()` left it. Undo the edit, or run `", maker,
              "()` again.")
}

# The same length for each of several fields, as `check_edits()` takes it.
sized <- function(fields, size) `names<-`(rep(size, length(fields)), fields)

# `x` must be a list whose fields have the lengths in `sizes`, where NA is any length but 0. Each must
# be of the `kind` and, unless `na`, have no missing value.
check_edits <- function(x, name, maker, sizes, kind = is.numeric, na = FALSE) {
  if (!is.list(x)) abort_edited(name, maker)
  values <- .subset(x, names(sizes))
  found <- lengths(values)
  good <- (found == sizes | is.na(sizes) & found > 0) & (found == 0 | vapply(values, kind, NA))
  if (!na && anyNA(values, recursive = TRUE)) good <- good & !vapply(values, anyNA, NA, recursive = TRUE)
  if (!isTRUE(all(good))) abort_edited(paste0(name, "$", names(sizes)[!good %in% TRUE][1]), maker)
  invisible(x)
}

# A data frame of `rows` rows, or of any number but 0, with columns of `numbers`, `texts` and `flags`. The numbers
# in the columns `gaps` may be missing.
check_table_edits <- function(x, name, maker, numbers = NULL, texts = NULL, flags = NULL, gaps = NULL, rows = NA) {
  if (!is.data.frame(x) || !nrow(x) || isTRUE(nrow(x) != rows)) abort_edited(name, maker)
  check_edits(x, name, maker, sized(numbers, nrow(x)))
  check_edits(x, name, maker, sized(texts, nrow(x)), is.character)
  check_edits(x, name, maker, sized(flags, nrow(x)), is.logical)
  check_edits(x, name, maker, sized(gaps, nrow(x)), na = TRUE)
}
