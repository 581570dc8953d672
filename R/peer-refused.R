# The functions of frasyr, frasyr23 and spict that shigen does not offer. inst/not-offered.tsv says what to use instead.

# Each function's `name`, `package` and advice, `instead`.
not_offered <- function() {
  rows <- strsplit(readLines(system.file("not-offered.tsv", package = "shigen"))[-1], "\t", fixed = TRUE)
  field <- function(k) vapply(rows, `[`, "", k)
  names <- strsplit(field(2), " ", fixed = TRUE)
  list(name = unlist(names), package = rep(field(1), lengths(names)), instead = rep(field(3), lengths(names)))
}

refuse_function <- function(name) {
  table <- not_offered()
  at <- match(name, table$name)
  abort("unsupported", "shigen does not offer ", table$package[at], "'s `", name, "()`. ", table$instead[at])
}

refusal <- function(name) {
  force(name)
  function(...) refuse_function(name)
}

# These five are exported as well, so that `shigen::manage()` gives the same advice.

#' @rdname shigen-peers
#' @export
manage <- function(...) refuse_function("manage")

#' @rdname shigen-peers
#' @export
sim.spict <- function(...) refuse_function("sim.spict")

#' @rdname shigen-peers
#' @export
calc.influence <- function(...) refuse_function("calc.influence")

#' @rdname shigen-peers
#' @export
fit.aspic <- function(...) refuse_function("fit.aspic")

#' @rdname shigen-peers
#' @export
fit.meyermillar <- function(...) refuse_function("fit.meyermillar")
