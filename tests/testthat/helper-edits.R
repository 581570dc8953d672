# What a hand does to one field of a result.
hand_edits <- list(
  dropped = function(x) NULL,
  shortened = function(x) if (is.data.frame(x) || is.matrix(x)) x[-1, , drop = FALSE] else x[-1],
  missing = function(x) if (is.atomic(x) && length(x)) replace(x, length(x), NA) else NA,
  retyped = function(x) if (is.character(x)) seq_along(x) else if (is.atomic(x)) paste(x) else "text"
)

# The positions of every field of `x`, down to `depth`.
field_paths <- function(x, depth) {
  if (!depth || !is.list(x)) return(list())
  fields <- unclass(x)
  unlist(recursive = FALSE, lapply(which(!vapply(fields, is.function, NA) & lengths(fields) > 0), function(i) {
    name <- if (isTRUE(nzchar(names(fields)[i]))) names(fields)[i] else i
    c(list(list(name)), lapply(field_paths(fields[[i]], depth - 1), function(rest) c(list(name), rest)))
  }))
}

edit_field <- function(x, path, edit) {
  fields <- unclass(x)
  value <- fields[[path[[1]]]]
  fields[[path[[1]]]] <- if (length(path) > 1) edit_field(value, path[-1], edit) else edit(value)
  `oldClass<-`(fields, oldClass(x))
}

# Edits each field of `result` in each way, and gives it to each of the named `uses`. Each must work, or stop
# with one of shigen's own errors; and it must raise no warning but shigen's.
expect_edits_handled <- function(result, uses, depth = 2) {
  withr::local_dir(withr::local_tempdir())
  withr::local_pdf(NULL)
  withr::local_options(shigen.lang = "en")
  withr::local_output_sink(nullfile())
  failures <- character()
  for (path in field_paths(result, depth)) {
    for (edit in names(hand_edits)) {
      edited <- edit_field(result, path, hand_edits[[edit]])
      for (use in names(uses)) {
        note <- function(condition) {
          own <- inherits(condition, c("shigen_error", "shigen_warning"))
          if (!own || inherits(condition, "shigen_error_internal")) {
            place <- paste(path, collapse = "$")
            failures <<- c(failures, paste0(use, "() with ", place, " ", edit, ": ", conditionMessage(condition)))
          }
          if (inherits(condition, "warning")) invokeRestart("muffleWarning")
        }
        tryCatch(withCallingHandlers(suppressMessages(uses[[use]](edited)), warning = note), error = note)
      }
    }
  }
  testthat::expect_equal(failures, character())
}

# `make()` must give the same result when R writes numbers with a decimal comma, and in scientific notation.
expect_same_under_options <- function(make) {
  # Reading each piece of text makes R carry out the conversions that it has put off.
  settled <- function(x) without_timings(unserialize(serialize(x, NULL, version = 2)))
  odd <- withr::with_options(list(OutDec = ",", scipen = -20), settled(suppressWarnings(make())))
  testthat::expect_identical(odd, settled(suppressWarnings(make())))
}

without_timings <- function(x) {
  if (!is.list(x)) return(x)
  fields <- unclass(x)
  fields[] <- lapply(fields, without_timings)
  fields[names(fields) %in% c("computing.time", "seconds")] <- 0
  fields
}
