# Classed errors, warnings and messages. The pieces of a message are pasted as they stand, so users'
# text is never read as a format.

new_condition <- function(type, kind, ...) {
  structure(
    class = c(paste0("shigen_", type, "_", kind), paste0("shigen_", type), type, "condition"),
    list(message = paste0(...), call = NULL)
  )
}

abort <- function(kind, ...) stop(new_condition("error", kind, ...))

abort_input <- function(...) abort("input", ...)

warn <- function(kind, ...) warning(new_condition("warning", kind, ...))

inform <- function(kind, ...) message(new_condition("message", kind, ..., "\n"))

# "1990, 1991, 1992 and 4 more"
enumerate <- function(x, most = 8) {
  shown <- paste(utils::head(x, most), collapse = ", ")
  if (length(x) > most) paste(shown, "and", length(x) - most, "more") else shown
}

quoted <- function(x) encodeString(as.character(x), quote = "\"")

# A short account of a value, for the end of an error message.
describe <- function(x) {
  if (is.null(x)) {
    return("NULL")
  }
  if (!is.atomic(x) || is.factor(x)) {
    return(paste("a", class(x)[1]))
  }
  if (!length(x)) {
    return("empty")
  }
  enumerate(if (is.character(x)) quoted(x) else format(utils::head(x, 100), trim = TRUE), 4)
}

# " Did you mean `x`?" if a known name is near, else nothing.
suggest <- function(name, known) {
  distance <- utils::adist(name, known, ignore.case = TRUE)[1, ]
  if (!length(known) || !isTRUE(min(distance) <= max(2, nchar(name) / 3))) {
    return("")
  }
  paste0(" Did you mean `", known[which.min(distance)], "`?")
}

# Evaluates `code`, and starts the message of each of shigen's errors and warnings with `prefix`.
with_context <- function(prefix, code) {
  prefixed <- function(condition) replace(condition, "message", paste0(prefix, conditionMessage(condition)))
  withCallingHandlers(code, shigen_error = function(e) stop(prefixed(e)), shigen_warning = function(w) {
    warning(prefixed(w))
    invokeRestart("muffleWarning")
  })
}
