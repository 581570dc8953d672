#' Fit the guideline's ladder of production models
#'
#' Starts from a model with no assumptions and adds priors step by step. spict's default priors on
#' `logalpha` and `logbeta` are off. Priors that `inp` sets on anything but r and n are kept in every model.
#'
#' | Model | Priors on log r and log n |
#' | --- | --- |
#' | `model0` | none, and no stabilising priors |
#' | `model1` | sd 1 |
#' | `model2` | sd 0.5 |
#' | each of `extra` | those of `model1`, changed as it says |
#'
#' @param inp An `inp` list. Unless it has `dteuler`, the step is one year.
#' @param r The prior median of r, or a table from [prior_resilience()] or its siblings. With several
#'   regimes there can be no prior on r, and it must be left out or `NULL`.
#' @param n The prior median of n. If it is not given and the table `r` has a row for n, that is used.
#' @param extra A list of further models, each a list of priors as in [spm_input()], such as
#'   `list(tied = list(alpha = c(1, 0.01)), asem = prior_asem(traits))`.
#' @param x A result of `spm_ladder()`.
#' @param ... Passed to [plotspict.compare()].
#' @return A named list of fits. A model that is not to be trusted stays in it, with a warning. `plot()`
#'   compares those that converged.
#' @references Ichinokawa, Miyagawa, Hamabe and Hirao (2025) Guideline for applying state-space production
#'   models to Japanese stocks, FRA-SA2025-ABCWG02-07. Japan Fisheries Research and Education Agency (in Japanese).
#' @examples
#' fits <- spm_ladder(flathead_input(), r = 0.32)
#' fits
#' plot(fits)
#' @export
spm_ladder <- function(inp, r, n = 2, extra = list()) {
  check_given("inp")
  base <- ladder_base(inp)
  if (missing(r)) {
    r <- if (base$noms == 1) abort_input("Give `r`, the prior median of the growth rate: see `?prior_resilience`.")
  }
  if (is.data.frame(r)) {
    medians <- lapply(prior_list(r), function(prior) exp(prior[1]))
    r <- medians$logr %||% abort_input("The table `r` has no row for `logr`.")
    if (missing(n)) n <- medians$logn %||% n
  }
  centres <- log(c(logr = if (base$noms == 1 || !is.null(r)) check_number(r, "r", min = 0, max = 10, above = TRUE),
                   logn = check_number(n, "n", min = 0, max = 100, above = TRUE)))
  if (!is.list(extra) || is.data.frame(extra)) abort_input("`extra` must be a list of models, each a list of priors.")
  at_sd <- function(sd) lapply(centres, c, sd, 1)
  own <- lapply(extra, function(priors) {
    added <- log_priors(priors, index_names(base))
    replace(at_sd(1), names(added), added)
  })
  rungs <- c(list(list(), at_sd(1), at_sd(0.5)), own)
  names <- c(character(3), names(extra) %||% character(length(extra)))
  names[!nzchar(names)] <- paste0("model", which(!nzchar(names)) - 1L)
  fits <- lapply(seq_along(rungs), function(i) {
    base$priors[names(rungs[[i]])] <- rungs[[i]]
    if (i == 1) base$stabilise <- 0
    fit <- fit_checked(recheck_inp(base))
    if (length(fit$problems)) {
      warn("convergence", names[i], " is not to be trusted. ", paste(fit$problems, collapse = " "))
    }
    fit
  })
  new_result(spm_fits(stats::setNames(fits, names)), "spm_ladder")
}

# The checked input without priors on r and n, and without spict's default priors.
ladder_base <- function(inp) {
  if (is.list(inp) && !is.null(names(inp)) && is.null(inp[["dteuler"]])) inp$dteuler <- 1
  base <- complete_inp(inp)
  defaults <- Filter(function(name) identical(base$priors[[name]], spm_default_priors[[name]]),
                     c("logalpha", "logbeta"))
  base$priors[c("logr", "logn", defaults)] <- list(prior_off)
  base
}

#' @export
print.spm_ladder <- function(x, ...) {
  table <- t(vapply(spm_fits(x), function(fit) {
    c(fit$opt$convergence, fit$opt$objective, fit$value[c("r", "n", "K", "MSY")],
      exp(fit$value[c("logBlBmsy", "logFlFmsy")]))
  }, numeric(8)))
  colnames(table) <- c("convergence", "objective", "r", "n", "K", "MSY", "B/Bmsy", "F/Fmsy")
  print_digits(table, 5)
  for (name in names(x)) writeLines(strwrap(sprintf("%s: %s", name, x[[name]]$problems), exdent = 2))
  invisible(x)
}

#' @export
as.data.frame.spm_ladder <- function(x, row.names = NULL, optional = FALSE, ..., CI = 0.95) {
  by_model(spm_fits(x), spm_series, CI)
}

#' @rdname spm_ladder
#' @export
plot.spm_ladder <- function(x, ...) plotspict.compare(converged_fits(spm_fits(x)), ...)

converged_fits <- function(fits) {
  if (!any(converged(fits))) abort("numeric", "No model converged. ", fits[[length(fits)]]$problems[1])
  unclass(fits)[converged(fits)]
}
