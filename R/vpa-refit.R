# What the diagnostics of a VPA share: setting refits up, fitting them together, and saying what went wrong.

# The arguments that repeat a VPA. Those that an older result lacks take their defaults, and those that
# `vpa()` no longer has are dropped.
refit_input <- function(res) {
  own <- is.list(res) && "cautions" %in% names(res)
  lacking <- incomparable_tables(res)
  # The whole description costs as much as a peel, and a sound result of this version needs none of it.
  stock <- if (!own || length(lacking) || !isTRUE(usable_fit(res))) assessed_stock(res, "res")
  given <- known_arguments(res$input)
  if (is.null(given[["p.init"]])) {
    abort_input("`res` holds no settings of `vpa()`, so it cannot be fitted again. Use a result of `vpa()`.")
  }
  if (length(lacking)) {
    abort_input("`res$", lacking[1], "` must be a data frame with the ages and years of the catch. Fit the VPA again.")
  }
  if (own) {
    return(vpa_arguments(given))
  }
  # A result from before `use.equ` was made by the old rule. With one `abund` for all indices, frasyr's default
  # `sigma.constraint` is a single label, which does not ask for a shared sigma.
  given$use.equ <- given[["use.equ"]] %||% "old"
  if (is.null(attr(res, "shigen")) && identical(given[["sigma.constraint"]], 1L)) {
    given$sigma.constraint <- NULL
  }
  input <- vpa_arguments(given)
  warn_unless_repeated(stock, input)
  input
}

# Refits are compared with these tables cell by cell, so each must be numbers in the shape of the catch.
incomparable_tables <- function(res) {
  part <- function(x, name) if (is.list(x)) x[[name]]
  shape <- dim(part(part(part(res, "input"), "dat"), "caa"))
  whole <- function(x) is.data.frame(x) && identical(dim(x), shape) && is.numeric(unlist(x, use.names = FALSE))
  names <- c("naa", "faa", "baa", "ssb")
  names[!vapply(names, function(name) whole(part(res, name)), NA)]
}

known_arguments <- function(input) input[names(input) %in% names(vpa_defaults())]

# Refits are compared with `res`, so a result that was made elsewhere must be what its input gives here.
warn_unless_repeated <- function(stock, input) {
  again <- year_totals(fit_vpa_cases(list(vpa_case(input)))[[1]]$naa)
  gap <- abs(again / year_totals(stock$naa)[names(again)] - 1)
  if (any(gap > 0.01, na.rm = TRUE)) {
    warn(
      "data", "The settings of `res` give numbers in ", names(again)[which.max(gap)], " that are ",
      round(100 * max(gap, na.rm = TRUE)), "% from those saved in it, so its refits differ from it for that reason ",
      "too. Fit it again first, with `do.call(vpa, res$input)`."
    )
  }
}

# The case of the full fit. Its warnings were given when it was fitted.
full_case <- function(input) suppressWarnings(vpa_case(input))

tuned_case <- function(res, purpose) {
  case <- full_case(refit_input(res))
  if (is.null(case$model$tuning)) {
    abort_input("`res` is not tuned, so it has no ", purpose, ". Fit it with `tune = TRUE`.")
  }
  case
}

# Evaluates `code`, which sets up refits of `input`. Each warning is given once, and not at all if the full
# fit gave it.
without_repeats <- function(input, code) {
  said <- NULL
  is_new <- function(w) {
    topics <- w$topic %||% conditionMessage(w)
    on.exit(said <<- c(said, topics))
    !all(topics %in% said)
  }
  withCallingHandlers(code, shigen_warning = function(w) {
    if (is.null(said)) {
      suppressWarnings(withCallingHandlers(try_case(input), shigen_warning = is_new))
    }
    if (!is_new(w)) invokeRestart("muffleWarning")
  })
}

# A case, or the error that kept it from being set up.
try_case <- function(...) tryCatch(vpa_case(...), shigen_error_input = identity, shigen_error_unsupported = identity)

# `fits` is NULL where a case could not be set up, and `notes` says what went wrong with each.
fit_refits <- function(cases, activity) {
  ready <- !vapply(cases, inherits, NA, "error")
  fits <- stats::setNames(vector("list", length(cases)), names(cases))
  fits[ready] <- fit_vpa_cases(cases[ready], activity)
  note <- function(case, fit) if (is.null(fit)) conditionMessage(case) else fit$message %||% NA_character_
  list(fits = fits, notes = unlist(Map(note, cases, fits), use.names = FALSE))
}

# A fit whose F ran high still has well-defined numbers; the other failures do not.
usable_fit <- function(fit) !is.null(fit) && fit$status %in% c("Converged", "Given", "HighF")

# One warning for each topic of the cautions of `fits`. `who` names the fits at the positions it is given.
warn_of_cautions <- function(fits, who) {
  cautions <- lapply(fits, .subset2, "cautions")
  for (topic in unique(unlist(lapply(cautions, names)))) {
    at <- which(vapply(cautions, function(x) topic %in% names(x), NA))
    warn(caution_kinds[[topic]], who(at), if (length(at) > 1) ". In the first", ": ", cautions[[at[1]]][[topic]])
  }
}

# Fits named cases, and warns of those that failed or are in doubt.
fit_named_refits <- function(cases, activity) {
  refits <- fit_refits(cases, activity)
  who <- function(at) paste(if (length(at) > 1) "Refits" else "Refit", enumerate(quoted(names(cases)[at]), 4))
  for (note in unique(stats::na.omit(refits$notes))) {
    at <- which(refits$notes == note)
    usable <- usable_fit(refits$fits[[at[1]]])
    warn(if (usable) "bound" else "convergence", who(at), if (!usable) " failed, and will not be drawn", ": ", note)
  }
  warn_of_cautions(refits$fits, who)
  refits$fits
}
