# Checks of single arguments. Each returns the value in the form that the engine takes.

check_flag <- function(x, name) {
  if (length(x) != 1 || !(is.logical(x) || is.numeric(x)) || !x %in% 0:1) {
    abort_input("`", name, "` must be TRUE or FALSE, not ", describe(x), ".")
  }
  as.logical(x)
}

check_choice <- function(x, name, choices) {
  if (is.factor(x)) {
    x <- as.character(x)
  }
  if (!is.character(x) || length(x) != 1 || !x %in% choices) {
    hint <- if (is.character(x) && length(x) == 1) suggest(x, choices)
    abort_input("`", name, "` must be one of ", enumerate(quoted(choices), 20), ", not ", describe(x), ".", hint)
  }
  x
}

check_string <- function(x, name) {
  if (!is.character(x) || length(x) != 1 || is.na(x) || !nzchar(x)) {
    abort_input("`", name, "` must be one piece of text, not ", describe(x), ".")
  }
  x
}

# `size` pieces of text, or any number but none.
check_texts <- function(x, name, size = NULL) {
  if (
    !(is.character(x) || is.numeric(x) || is.factor(x)) || !length(x) || anyNA(x) || length(x) != (size %||% length(x))
  ) {
    abort_input(
      "`", name, "` must be ", if (is.null(size)) "text" else paste(size, "piece(s) of text"), ", not ", describe(x),
      "."
    )
  }
  as.character(x)
}

# A data frame or list that has the `columns`.
check_fields <- function(x, name, columns) {
  if (!is.list(x) || !all(columns %in% names(x))) {
    abort_input(
      "`", name, "` must have the column(s) ", enumerate(paste0("`", columns, "`")), ", but is ", describe(x),
      if (is.list(x) && length(names(x))) paste0(" of ", enumerate(names(x))), "."
    )
  }
  x
}

# Finite numbers from `min` to `max`, as a plain double vector. `above = TRUE` excludes `min` itself,
# `size` lists the allowed lengths, and `where` names each element (such as "year 1990") in messages.
check_numbers <- function(
  x, name, min = -Inf, max = Inf, above = FALSE, size = NULL, na = FALSE, whole = FALSE, where = NULL
) {
  if (is.list(x) && is.data.frame(x) && min(dim(x)) == 1) {
    x <- unlist(x, use.names = FALSE)
  }
  if (!(is.numeric(x) || is.logical(x) && all(is.na(x))) || !length(x)) {
    abort_input("`", name, "` must be numeric, but is ", describe(x), ".")
  }
  if (!is.null(size) && !length(x) %in% size) {
    abort_input("`", name, "` must have ", paste(unique(size), collapse = " or "), " value(s), not ", length(x), ".")
  }
  x <- as.double(x)
  good <- is.finite(x) & (if (above) x > min else x >= min) & x <= max
  if (whole) {
    good <- good & x == round(x)
  }
  if (na) {
    good <- good | is.na(x)
  }
  if (!all(good)) {
    first <- which(!good)[1]
    place <- if (!is.null(where)) {
      paste0(" at ", where[first])
    } else if (length(x) > 1) {
      paste0(" at position ", first)
    }
    abort_input("`", name, "` is ", x[first], place, ". It must be ", range_text(min, max, above, whole), ".")
  }
  x
}

range_text <- function(min, max, above, whole) {
  limits <- c(
    if (is.finite(min)) paste(if (above) "above" else "at least", min),
    if (is.finite(max)) paste("at most", format(max, big.mark = ",", scientific = FALSE))
  )
  noun <- if (whole) "a whole number" else "a finite number"
  if (length(limits)) paste0(noun, ", ", paste(limits, collapse = " and ")) else noun
}

check_number <- function(...) check_numbers(..., size = 1)

check_count <- function(x, name, min = 1, max = .Machine$integer.max) {
  x <- check_number(x, name, min = min, whole = TRUE)
  if (x > max) {
    abort("size", "`", name, "` is ", x, ". The most that shigen takes is ", format(max, scientific = FALSE), ".")
  }
  as.integer(x)
}

check_seed <- function(x, name = "seed") {
  check_number(x, name, min = -.Machine$integer.max, max = .Machine$integer.max, whole = TRUE)
}

# Refuses work whose `doubles` would not fit, before anything is allocated.
check_memory <- function(doubles, what, mend) {
  limit <- check_number(getOption("shigen.max_gb", 16), "options(shigen.max_gb)", min = 0)
  needed <- doubles * 8 / 1e9
  if (needed > limit) {
    abort(
      "size", what, " would need ", signif(needed, 3), " GB, over the limit of ", limit, " GB. ", mend,
      " `options(shigen.max_gb = )` moves the limit."
    )
  }
  if (needed > 0.25 && needed > (free <- free_gigabytes())) {
    abort("size", what, " would need ", signif(needed, 3), " GB, but R can get only ", signif(free, 2), " GB. ", mend)
  }
}

# What Linux would still give this process; infinite elsewhere. The engine cannot survive a failed
# allocation, so that must be foreseen.
free_gigabytes <- function() {
  field <- function(file, name) {
    line <- if (file.exists(file)) grep(name, readLines(file), fixed = TRUE, value = TRUE)
    c(as.numeric(regmatches(line, regexpr("[0-9]+", line))), NA)[1]
  }
  address_space <- field("/proc/self/limits", "Max address space") - 1024 * field("/proc/self/status", "VmSize")
  memory <- 1024 * (field("/proc/meminfo", "MemAvailable") + field("/proc/meminfo", "SwapFree"))
  min(address_space, memory, Inf, na.rm = TRUE) / 1e9
}

check_known_names <- function(given, known, what) {
  unknown <- setdiff(given, known)
  if (length(unknown)) abort_input("`", unknown[1], "` is not ", what, ".", suggest(unknown[1], known))
}

# Stops if `...` holds anything, so that a misspelt argument is never ignored.
check_dots_empty <- function(...) {
  if (!...length()) {
    return(invisible())
  }
  check_known_names(setdiff(...names(), ""), names(formals(sys.function(-1))), "an argument of this function")
  abort_input("There are ", ...length(), " unnamed argument(s) too many.")
}

# Stops if one of the calling function's arguments in `names` was given a value other than its default.
refuse_arguments <- function(names) {
  frame <- parent.frame()
  defaults <- formals(sys.function(-1))
  for (name in names) {
    refuse_unless_default(name, frame[[name]], eval(defaults[[name]], frame))
  }
}

refuse_unless_default <- function(name, value, default) {
  if (!identical(value, default) && !isTRUE(all.equal(value, default, check.attributes = FALSE))) {
    abort("unsupported", "shigen does not offer `", name, "`. Leave it at its default, ", deparse(default), ".")
  }
}

check_installed <- function(package, purpose) {
  if (!requireNamespace(package, quietly = TRUE)) {
    abort("unsupported", "The package ", package, " is needed to ", purpose, ". Install it and try again.")
  }
}

# Stops if one of the calling function's arguments in `names` was left out.
check_given <- function(names) {
  frame <- parent.frame()
  for (name in names) {
    if (eval(call("missing", as.name(name)), frame)) abort_input("`", name, "` is missing, and has no default.")
  }
}
