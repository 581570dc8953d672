#' Summary tables of a fitted production model
#'
#' `summary()` prints them all, after the state of the search, the priors and the held parameters.
#'
#' * `sumspict.parest()`: the parameters, with `alpha` (sdi/sdb), `beta` (sdc/sdf), `r`, `rc` and `rold`.
#' * `sumspict.drefpoints()`, `sumspict.srefpoints()`: deterministic and stochastic reference points.
#' * `sumspict.states()`: biomass, F and their ratios at the last observation.
#' * `sumspict.predictions()`: the same at `maneval`, the catch of `maninterval`, and `E(B_inf)`, the
#'   mean biomass that the last F would lead to.
#' * `sumspict.priors()`, `sumspict.fixedpars()`: the priors that are on, and the held parameters.
#'
#' @inheritParams get.par
#' @param object A result of [fit.spict()] or [check.inp()].
#' @param ndigits Decimals to round to.
#' @param ... Must be empty.
#' @return Matrices with the estimate, the limits `cilow` and `ciupp`, and `log.est`; biomass and catch
#'   are in the unit of the catches, and rates are yearly. The priors come as a data frame. `summary()`
#'   returns the list of the tables, invisibly.
#' @inherit check.inp references
#' @examples
#' fit <- fit.spict(flathead_input())
#' sumspict.states(fit, CI = 0.9)
#' summary(fit)
#' @export
sumspict.parest <- function(rep, ndigits = 8, CI = 0.95) {
  check_spm_fit(rep)
  ratios <- c(if (rep$inp$nindex) "logalpha", "logbeta")
  names <- c(ratios, "logr", "logrc", "logrold", unique(names(rep$par.fixed)))
  table <- interval_table(rep, names, CI)
  rownames(table) <- sub("^log", "", rownames(table))
  rounded(table, ndigits)
}

# Natural-scale estimates and limits of log quantities, with rows numbered where there are several.
interval_table <- function(fit, names, level, rows = NULL) {
  logs <- do.call(rbind, lapply(names, get.par, fit, CI = level))
  table <- cbind(exp(logs[, c("est", "ll", "ul"), drop = FALSE]), logs[, "est"])
  dimnames(table) <- list(rows %||% numbered(rownames(logs)), c("estimate", "cilow", "ciupp", "log.est"))
  table
}

rounded <- function(table, ndigits) round(table, check_count(ndigits, "ndigits", min = 0, max = 100))

reference_table <- function(fit, type, level) {
  table <- interval_table(check_spm_fit(fit), paste0(c("logBmsy", "logFmsy", "logMSY"), type), level)
  rownames(table) <- sub("^log", "", rownames(table))
  table
}

#' @rdname sumspict.parest
#' @export
sumspict.drefpoints <- function(rep, ndigits = 8, CI = 0.95) rounded(reference_table(rep, "d", CI), ndigits)

#' @rdname sumspict.parest
#' @export
sumspict.srefpoints <- function(rep, ndigits = 8, CI = 0.95) {
  table <- reference_table(rep, "s", CI)
  cbind(rounded(table, ndigits), rel.diff.Drp = 1 - reference_table(rep, "d", CI)[, 1] / table[, 1])
}

state_table <- function(fit, when, time, level) {
  rows <- sprintf(c("B_%.2f", "F_%.2f", "B_%.2f/Bmsy", "F_%.2f/Fmsy"), time)
  interval_table(fit, sprintf(c("logB%s", "logF%s", "logB%sBmsy", "logF%sFmsy"), when), level, rows)
}

#' @rdname sumspict.parest
#' @export
sumspict.states <- function(rep, ndigits = 8, CI = 0.95) {
  inp <- check_spm_fit(rep)$inp
  rounded(state_table(rep, "l", inp$time[inp$indlastobs], CI), ndigits)
}

#' @rdname sumspict.parest
#' @export
sumspict.predictions <- function(rep, ndigits = 8, CI = 0.95) {
  inp <- check_spm_fit(rep)$inp
  table <- rbind(
    state_table(rep, "p", inp$maneval, CI),
    interval_table(rep, "logCp", CI, sprintf("Catch_%.2f", inp$maninterval[1])),
    "E(B_inf)" = c(rep$report$EBinf, NA, NA, log(rep$report$EBinf))
  )
  colnames(table)[1] <- "prediction"
  rounded(table, ndigits)
}

#' @rdname sumspict.parest
#' @export
sumspict.priors <- function(rep, ndigits = 8) {
  inp <- spm_inp_of(rep)
  terms <- prior_terms(inp, stabilise = FALSE)
  several <- terms$name %in% c(if (inp$nq > 1) "logq", if (inp$nsdi > 1) c("logsdi", "logalpha"))
  suffix <- ifelse(terms$name %in% spm_state_priors, paste0("_", number_text(inp$time[terms$which])),
                   ifelse(several, terms$which, ""))
  new_frame(list(
    prior = paste0(terms$name, suffix), mean = rounded(terms$mean, ndigits), sd = rounded(terms$sd, ndigits),
    median = rounded(ifelse(terms$name == "BmsyB0", terms$mean, exp(terms$mean)), ndigits)
  ))
}

#' @rdname sumspict.parest
#' @export
sumspict.fixedpars <- function(rep, ndigits = 8) {
  inp <- spm_inp_of(rep)
  held <- inp$ini[intersect(c("logr", spm_parameter_names), names(inp$phases)[unlist(inp$phases) < 0])]
  if (!length(held)) return(NULL)
  names <- numbered(rep(sub("^log", "", names(held)), lengths(held)))
  rounded(matrix(exp(unlist(held)), dimnames = list(names, "fixed.value")), ndigits)
}

#' @rdname sumspict.parest
#' @export
summary.spictcls <- function(object, CI = 0.95, ...) {
  check_dots_empty(...)
  tables <- list(Priors = sumspict.priors(object), "Held parameters" = sumspict.fixedpars(object))
  if (is_spm_fit(object)) {
    estimates <- list(
      "Parameters" = sumspict.parest(object, CI = CI),
      "Deterministic reference points" = sumspict.drefpoints(object, CI = CI),
      "Stochastic reference points" = sumspict.srefpoints(object, CI = CI), "States" = sumspict.states(object, CI = CI),
      "Predictions" = sumspict.predictions(object, CI = CI)
    )
    names(estimates) <- paste0(names(estimates), ", with ", number_text(100 * CI), "% intervals")
    tables <- c(tables, estimates)
    if (length(object$diagn)) tables[["Residual tests (p-values)"]] <- sumspict.diagnostics(object, 4)
  }
  cat(spm_heading(object), sep = "\n")
  tables <- Filter(NROW, tables)
  for (name in names(tables)) {
    cat("\n", name, "\n", sep = "")
    if (is.matrix(tables[[name]])) print_digits(tables[[name]], 6) else print(tables[[name]])
  }
  invisible(tables)
}

# Each number on its own, since one column holds both K and q.
print_digits <- function(table, digits) print(noquote(formatC(table, digits, format = "g"), right = TRUE))

spm_heading <- function(x) {
  inp <- if (is_spm_fit(x)) check_saved_fit(x)$inp else current_inp(x)
  counts <- stats::setNames(c(inp$nobsC, inp$nobsI, inp$nobsE), c("catch", index_names(inp), "effort"))
  c(
    paste0(if (is_spm_fit(x)) "State-space production model, " else "Input of a production model, ", inp$timerange[1],
           " to ", inp$timerange[2], " in steps of ", signif(inp$dteuler, 4)),
    paste0("Observations: ", paste(names(counts)[counts > 0], counts[counts > 0], collapse = ", ")),
    paste0("Reference points: ", if (inp$msytype == "s") "stochastic" else "deterministic", "; stabilising priors: ",
           if (inp$stabilise == 1) "on" else "off"),
    if (is_spm_fit(x)) {
      c(paste0("Convergence: ", x$opt$convergence, " (", x$opt$message, "); objective: ", format(x$opt$objective)),
        strwrap(sprintf("Not to be trusted: %s", x$problems), exdent = 2))
    }
  )
}

#' @export
print.spictcls <- function(x, ...) {
  cat(spm_heading(x), sep = "\n")
  if (is_spm_fit(x) && !is.null(attr(x, "shigen"))) {
    cat("\n")
    table <- rbind(reference_table(x, "", 0.95), sumspict.states(x))[, 1:3]
    print_digits(table, 5)
  }
  invisible(x)
}
