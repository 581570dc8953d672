# What every result has in common.

# Raise this, and migrate older results, whenever the meaning of a stored field changes.
format_version <- 1L

# Gives a result its class, and records what is needed to read and to repeat it.
new_result <- function(x, class, seed = NULL) {
  cache$version <- cache$version %||% unname(getNamespaceVersion("shigen"))
  attr(x, "shigen") <- list(format = format_version, version = cache$version, seed = seed)
  class(x) <- class
  x
}

# A data frame from a list of equally long columns, without the cost of data.frame().
new_frame <- function(columns, row_names = NULL) {
  attributes(columns) <- list(
    names = names(columns),
    class = "data.frame",
    row.names = row_names %||% .set_row_names(length(columns[[1]]))
  )
  columns
}

# Stacks data frames that have the same columns.
stack_frames <- function(frames) {
  columns <- names(frames[[1]])
  names(columns) <- columns
  new_frame(lapply(columns, function(name) unlist(lapply(frames, .subset2, name), use.names = FALSE)))
}

# A result that is a data frame, without its class and its stamp.
plain_frame <- function(x) new_frame(stats::setNames(lapply(seq_along(x), function(j) .subset2(x, j)), names(x)))

# Evaluates `code` with numbers written as R writes them by default, so that no name or text that a result holds
# depends on the user's `OutDec` or `scipen`.
with_plain_numbers <- function(code) {
  before <- options(OutDec = ".", scipen = 0, digits = 7)
  on.exit(options(before))
  code
}

# paste0() evaluates at once, where as.character() would put the conversion off.
number_text <- function(x) with_plain_numbers(paste0(x))
