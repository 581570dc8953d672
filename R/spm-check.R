#' Run the guideline's checks on production models
#'
#' | `check` | `value` | Passes when |
#' | --- | --- | --- |
#' | `convergence` | the code | it is 0, and every standard error is finite |
#' | `interval_width` | the greatest ratio of a parameter's 90% limits | it is at most 10 |
#' | `starts` | random starts that reached another optimum | there are none |
#' | `retrospective` | Mohn's rho in the last catch year | it is in -0.15 to 0.20, or -0.22 to 0.30 if short-lived |
#' | `hindcast` | MASE of each index | it is at most `max_mase` |
#' | `autocorrelation`, `normality` | p-value for each series of residuals | it is at least 0.05 |
#'
#' A model that fails one of the first three gets no further rows. A failure of the last two is a warning
#' only. The limits are guides, and the judgement is the scientist's.
#'
#' @param fits A result of [fit.spict()] or [spm_ladder()], or a named list of fits.
#' @param starts The number of random starts, drawn as in [check.ini()].
#' @param peels The number of peels for [retro()] and [hindcast()].
#' @param short_lived Whether the wider limits on Mohn's rho apply.
#' @param max_mase The guideline asks that MASE be "not well above 1"; this default is shigen's.
#' @param seed The seed of the starts. R's own random numbers are left as they were.
#' @param consistent Passed to [retro()][retro.spictcls].
#' @param x A result of `spm_check()`.
#' @param ... Options as in [plot.spictcls()].
#' @return A data frame of `model`, `check`, `subject` (what the value is of), `value`, `limit` (the nearer
#'   one), `passed`, `warning_only` and `note`.
#' @inherit spm_ladder references
#' @examples
#' checks <- spm_check(fit.spict(flathead_input()))
#' checks
#' plot(checks)
#' @export
spm_check <- function(fits, starts = 30, peels = 5, short_lived = FALSE, max_mase = 1.5, seed = 1, consistent = FALSE) {
  fits <- spm_fits(fits)
  starts <- check_count(starts, "starts", max = 10000)
  peels <- check_count(peels, "peels", max = min(vapply(fits, function(fit) fit$inp$nobsC, 0)) - 5)
  rho_limits <- if (check_flag(short_lived, "short_lived")) c(-0.22, 0.3) else c(-0.15, 0.2)
  max_mase <- check_number(max_mase, "max_mase", min = 0)
  seed <- check_seed(seed)
  consistent <- check_flag(consistent, "consistent")
  rows <- by_model(fits, function(fit) {
    rows <- convergence_row(fit)
    if (rows$passed) rows <- stack_frames(list(rows, width_row(fit), with_own_seed(seed, starts_row(fit, starts))))
    if (!all(rows$passed)) return(rows)
    # The rows tell of peels that failed and of residuals that are missing.
    suppressWarnings(classes = "shigen_warning_convergence", naming_peels(stack_frames(list(
      rows, retro_rows(fit, peels, rho_limits, consistent), hindcast_rows(fit, peels, max_mase), residual_rows(fit)
    ))))
  })
  new_spm_table(rows, "spm_checks", seed)
}

# Errors of retro() and hindcast() name the argument that the user gave.
naming_peels <- function(code) {
  withCallingHandlers(code, shigen_error_input = function(e) {
    abort_input(sub("`(nretroyear|npeels)`", "`peels`", conditionMessage(e)))
  })
}

check_rows <- function(check, subject, value, limit, passed, note = "", warning_only = FALSE) {
  columns <- list(check = check, subject = subject, value = as.double(value), limit = limit, passed = passed %in% TRUE,
                  warning_only = warning_only, note = note)
  new_frame(lapply(columns, rep_len, length(value)))
}

convergence_row <- function(fit) {
  passed <- fit$opt$convergence == 0 && all(is.finite(diag(fit$cov.fixed)))
  check_rows("convergence", "", fit$opt$convergence, 0, passed, paste(fit$problems, collapse = " "))
}

width_row <- function(fit) {
  table <- interval_table(fit, c("logr", unique(names(fit$par.fixed))), 0.9)
  ratios <- table[, "ciupp"] / table[, "cilow"]
  wide <- sub("^log", "", names(which(ratios > 10)))
  check_rows("interval_width", sub("^log", "", names(which.max(ratios))), max(ratios, na.rm = TRUE), 10, !length(wide),
             if (length(wide)) paste("Too wide:", enumerate(wide)) else "")
}

starts_row <- function(fit, starts) {
  objective <- start_trials(unclass(fit$inp), starts)$objective
  failed <- sum(is.na(objective[-1]))
  elsewhere <- sum(abs(objective[-1] - fit$opt$objective) >= 0.01, na.rm = TRUE)
  better <- any(objective < fit$opt$objective - 0.01, na.rm = TRUE)
  check_rows("starts", "", elsewhere, 0, elsewhere == 0 && failed < starts,
             paste0(failed, " of ", starts, " did not converge", if (better) "; one found a better optimum"))
}

peel_note <- function(runs) {
  failed <- sum(!converged(runs))
  if (failed) paste(failed, "of", length(runs) - 1, "peels did not converge") else ""
}

retro_rows <- function(fit, peels, limits, consistent) {
  fit <- suppressMessages(retro(fit, peels, consistent = consistent), classes = "shigen_message_peels")
  runs <- fit$retro
  rho <- if (any(converged(runs[-1]))) mohns_rho(fit, names(spm_series_names), at = "last_catch") else rep(NA, 4)
  lacking <- sum(converged(runs) & !vapply(runs, has_reference_points, NA))
  ratio_notes <- c(peel_note(runs), if (lacking) paste(lacking, "run(s) had no stochastic reference points"))
  check_rows("retrospective", spm_ensemble_series, rho, limits[1 + (rho >= 0)], rho >= limits[1] & rho <= limits[2],
             rep(c(peel_note(runs), paste(ratio_notes[nzchar(ratio_notes)], collapse = "; ")), each = 2))
}

hindcast_rows <- function(fit, peels, limit) {
  if (!fit$inp$nindex) return(NULL)
  fit <- hindcast(fit, peels)
  if (!any(converged(fit$hindcast[-1]))) return(check_rows("hindcast", "", NA, limit, FALSE, peel_note(fit$hindcast)))
  mase <- calc.mase(fit, verbose = FALSE)
  check_rows("hindcast", index_names(fit$inp)[mase$Index], mase$MASE, limit, mase$MASE <= limit,
             peel_note(fit$hindcast))
}

residual_rows <- function(fit) {
  fit$diagn <- NULL
  tests <- sumspict.diagnostics(calc.osa.resid(fit))
  p <- c(tests[["LBox"]], tests[["shapiro"]])
  series <- c("catch", if (fit$inp$nobsE) "effort", index_names(fit$inp))
  check_rows(rep(c("autocorrelation", "normality"), each = length(series)), series, p, 0.05, p >= 0.05,
             ifelse(is.na(p), "too few residuals", ""), warning_only = TRUE)
}

#' @rdname spm_check
#' @export
plot.spm_checks <- function(x, ...) {
  named <- nzchar(check_spm_checks(x)$subject) & x$check != "interval_width"
  row <- label(paste0("spm_test_", x$check))
  subject <- x$subject
  series <- subject %in% c("catch", "effort")
  subject[series] <- label(subject[series])
  row[named] <- label("with_unit", row[named], subject[named])
  verdicts <- c("spm_passed", "spm_warning", "spm_failed")
  cells <- data.frame(
    model = factor(x$model, unique(x$model)), row = factor(row, rev(unique(row))),
    text = sprintf("%.3g", round(x$value, 3)),
    verdict = label_factor(verdicts[1 + (!x$passed) * (2 - x$warning_only)], verdicts)
  )
  plot <- ggplot2::ggplot(cells, ggplot2::aes(.data$model, .data$row)) +
    ggplot2::geom_tile(ggplot2::aes(fill = .data$verdict), colour = "white") +
    ggplot2::geom_text(ggplot2::aes(label = .data$text), size = 3, family = plot_font()) +
    ggplot2::scale_fill_manual(NULL, values = c("#B5DDA4", "#FBF0A6", "#F2A79B"), drop = FALSE) +
    ggplot2::labs(x = NULL, y = NULL)
  finish_spm_plot(plot, ...)
}
