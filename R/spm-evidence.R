#' Lay out what production models may be used for
#'
#' The guideline sorts stocks by what can be trusted in their models. This gathers the evidence for each
#' type. It does not choose: whether a prior is reliable, or a model plausible, is the scientist's to say.
#'
#' | Type | Needs sound diagnostics, and | Advice |
#' | --- | --- | --- |
#' | 1C1 | outside information on absolute biomass: a prior of sd 0.5 or less on q, K or B | from biomass and Fmsy |
#' | 1C21 | one relative trend across the models | the type 2 rule, with that trend as its index |
#' | 1C22 | every model's last intervals in the same Kobe quadrant | the type 2 rule, with a Kobe plot |
#' | 2 | none of these, or poor diagnostics | the type 2 rule |
#'
#' @param fits The plausible models: a named list of results of [fit.spict()] that end in the same year.
#'   Those that did not converge are left out, with a warning.
#' @param checks The result of [spm_check()] for them; by default it is run.
#' @param min_correlation The least correlation of two trends that counts as one trend. The guideline gives
#'   no figure; this default is shigen's.
#' @param CI The coverage of the intervals of stock status.
#' @param x A result of `spm_evidence()`.
#' @param ... Options as in [plot.spictcls()].
#' @return A list of data frames: `types` (`type`, `supported`, `evidence`, `advice`), `trends` (each model's
#'   biomass over its mean), `correlations`, and `status` (the ratios at the last observation, with limits and
#'   the `quadrant`, `NA` where an interval crosses 1). `plot()` draws the trends and `plot_kobe()` the status.
#' @inherit spm_ladder references
#' @examples
#' fits <- list(model1 = fit.spict(flathead_input(1)), model2 = fit.spict(flathead_input(2)))
#' evidence <- spm_evidence(fits)
#' evidence
#' plot_kobe(evidence)
#' @export
spm_evidence <- function(fits, checks = NULL, min_correlation = 0.9, CI = 0.9) {
  fits <- spm_fits(fits)
  if (!all(converged(fits))) {
    warn("convergence", "Left out, as not converged: ", enumerate(names(fits)[!converged(fits)]), ".")
  }
  fits <- converged_fits(fits)
  min_correlation <- check_number(min_correlation, "min_correlation", min = -1, max = 1)
  years <- shared_years(fits)
  status <- by_model(fits, status_row, check_level(CI))
  checks <- checks %||% spm_check(fits)
  if (!inherits(checks, "spm_checks") || !all(names(fits) %in% checks$model)) {
    abort_input("`checks` must be the result of `spm_check()` for ", enumerate(names(fits)), ".")
  }
  check_spm_checks(checks, "checks")
  trends <- by_model(fits, function(fit) {
    points <- match(years, fishing_year(fit$inp$time, fit$inp))
    values <- lapply(c(B = "logB", B_ratio = "logBBmsy", F_ratio = "logFFmsy"), function(name) {
      exp(find_quantity(fit, name)$value[points])
    })
    c(list(year = years, relative_biomass = values$B / mean(values$B)), values[-1])
  })
  correlations <- stats::cor(matrix(trends$relative_biomass, length(years), dimnames = list(NULL, names(fits))))
  findings <- list(scale_evidence(fits), trend_evidence(correlations, min_correlation), status_evidence(status))
  types <- evidence_types(findings, checks[checks$model %in% names(fits) & !checks$passed & !checks$warning_only, ])
  new_result(list(types = types, trends = trends, correlations = as.data.frame(correlations), status = status),
             "spm_evidence")
}

status_row <- function(fit, level) {
  limits <- interval_table(fit, c("logBlBmsy", "logFlFmsy"), level)
  side <- ifelse(limits[, "cilow"] > 1, ">", ifelse(limits[, "ciupp"] < 1, "<", NA))
  values <- stats::setNames(c(t(limits[, 1:3])), paste0(rep(c("B", "F"), each = 3), c("_ratio", "_lower", "_upper")))
  c(as.list(values), quadrant = if (anyNA(side)) NA_character_ else sprintf("B %s Bmsy, F %s Fmsy", side[1], side[2]))
}

# Each of these gives whether its condition is met, and why.
scale_evidence <- function(fits) {
  scales <- c("logq", "logK", "logB")
  sds <- vapply(fits, function(fit) {
    terms <- prior_terms(fit$inp, stabilise = FALSE)
    min(terms$sd[terms$name %in% scales], if (any(unlist(fit$inp$phases[scales]) < 0)) 0, Inf)
  }, 0)
  list(all(sds <= 0.5), paste0("Tightest prior sd on q, K or B: ",
                               toString(paste(names(fits), ifelse(is.finite(sds), number_text(sds), "none"))), "."))
}

trend_evidence <- function(correlations, least) {
  if (nrow(correlations) < 2) return(list(FALSE, "One model cannot show that a trend is robust."))
  list(isTRUE(min(correlations) >= least), sprintf("The least correlation of two trends is %.3f.", min(correlations)))
}

status_evidence <- function(status) {
  quadrants <- ifelse(is.na(status$quadrant), "an interval crosses 1", status$quadrant)
  quadrants[is.na(status$B_lower + status$F_lower)] <- "there are no intervals"
  list(!anyNA(status$quadrant) && all(quadrants == quadrants[1]),
       paste0(paste0(status$model, ": ", quadrants, collapse = "; "), "."))
}

evidence_types <- function(findings, failures) {
  supported <- vapply(findings, `[[`, TRUE, 1) & !nrow(failures)
  failed <- enumerate(unique(paste(failures$model, failures$check)))
  new_frame(list(
    type = c("1C1", "1C21", "1C22", "2"), supported = c(supported, !any(supported)),
    evidence = c(vapply(findings, `[[`, "", 2),
                 if (nrow(failures)) paste0("Failed checks: ", failed, ".") else "No check failed."),
    advice = c("from biomass and Fmsy", "the type 2 rule, with the trend as its index",
               "the type 2 rule, with a Kobe plot",
               "the type 2 rule")
  ))
}

#' @export
print.spm_evidence <- function(x, ...) {
  verdicts <- ifelse(check_evidence(x)$types$supported, "supported", "not supported")
  cat(strwrap(paste0("Type ", x$types$type, " (advice: ", x$types$advice, ") is ", verdicts, ". ", x$types$evidence),
              exdent = 2),
      sep = "\n")
  invisible(x)
}

#' @export
as.data.frame.spm_evidence <- function(x, row.names = NULL, optional = FALSE, ...) check_evidence(x)$types

#' @rdname spm_evidence
#' @export
plot.spm_evidence <- function(x, ...) {
  check_evidence(x)
  trends <- replace(x$trends, "model", list(factor(x$trends$model, x$status$model)))
  plot <- ggplot2::ggplot(trends, ggplot2::aes(.data$year, .data$relative_biomass, colour = .data$model)) +
    ggplot2::geom_line() + scale_series() + scale_x_years() + scale_y_from_zero() +
    ggplot2::labs(x = label("year"), y = label("spm_relative_biomass"))
  finish_spm_plot(plot, ...)
}

#' @rdname spm_evidence
#' @export
plot_kobe.spm_evidence <- function(x, ...) {
  check_evidence(x)
  status <- replace(x$status, "model", list(factor(x$status$model, x$status$model)))
  path <- x$trends[x$trends$model == x$status$model[1], ]
  reach <- function(name) {
    ratios <- c(path[[paste0(name, "_ratio")]], status[[paste0(name, "_ratio")]])
    1.08 * max(1.8, ratios, pmin(status[[paste0(name, "_upper")]], 2 * max(ratios)), na.rm = TRUE)
  }
  plot <- kobe_plot(path, limits = c(reach("B"), reach("F"))) +
    ggplot2::geom_linerange(ggplot2::aes(xmin = .data$B_lower, xmax = .data$B_upper, colour = .data$model), status,
                            na.rm = TRUE) +
    ggplot2::geom_pointrange(ggplot2::aes(ymin = .data$F_lower, ymax = .data$F_upper, colour = .data$model), status,
                             na.rm = TRUE) +
    scale_series()
  finish_spm_plot(plot, ...)
}
