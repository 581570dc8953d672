# The production curve and the Kobe plot of one fit.

#' @rdname plot.spictcls
#' @export
plotspict.production <- function(rep, ...) {
  inp <- check_spm_fit(rep)$inp
  capacity <- exp(rep$pl$logK)
  years <- yearly_changes(rep)
  years$ratio <- years$biomass / capacity
  years$realised <- years$production + years$process_error
  ratio <- seq(1e-6, max(1, years$ratio), length.out = 200)
  curves <- stack_frames(lapply(seq_len(inp$noms), function(regime) {
    list(ratio = ratio, production = surplus_production(rep, ratio * capacity, regime),
         regime = rep_len(levels(inp$MSYregime)[regime], length(ratio)))
  }))
  spans <- c(max(ratio), diff(range(curves$production, years$realised)))
  named <- years[years$year %in% spaced_years(years$year, years$ratio, years$realised, spans), ]
  plot <- ggplot2::ggplot(years, ggplot2::aes(.data$ratio, .data$realised)) +
    ggplot2::geom_hline(yintercept = 0, colour = "grey70") +
    ggplot2::geom_vline(xintercept = calc.bmsyk(rep), linetype = "dashed", colour = level_colours[["target"]]) +
    ggplot2::geom_path(colour = "grey60", linewidth = 0.3) +
    ggplot2::geom_point(size = 1.2) +
    ggplot2::geom_line(ggplot2::aes(y = .data$production, colour = .data$regime), curves, show.legend = inp$noms > 1) +
    ggplot2::geom_text(ggplot2::aes(label = .data$year), named, size = 3, vjust = -0.8, family = plot_font()) +
    scale_series(label("spm_regime")) + ggplot2::scale_y_continuous(labels = format_number) +
    ggplot2::labs(x = label("spm_b_over_k"), y = spm_label("production", inp), caption = label("spm_realised"))
  finish_spm_plot(plot, ...)
}

#' @rdname plot.spictcls
#' @export
plot_kobe.spictcls <- function(x, ...) {
  inp <- check_spm_fit(x, "x")$inp
  # One point a year, ending at the last observation.
  points <- unique(nearest_point(rev(seq(inp$time[inp$indlastobs], inp$time[1], by = -1)), inp))
  stochastic_lost <- !has_reference_points(x)
  ratio <- function(state) {
    reference <- find_quantity(x, paste0("log", state, "msy", if (stochastic_lost) "d"))$value
    exp(x$pl[[paste0("log", state)]][points] - reference[as.integer(inp$MSYregime)[points]])
  }
  path <- new_frame(list(year = fishing_year(inp$time[points], inp), B_ratio = ratio("B"), F_ratio = ratio("F")))
  plot <- kobe_plot(path, if (x$pdHess && !stochastic_lost) status_cloud(x))
  finish_spm_plot(plot + ggplot2::labs(caption = if (stochastic_lost) label("spm_deterministic")), ...)
}

# Draws of the two ratios at the last observation, from their normal approximation on the log scale.
status_cloud <- function(fit, count = 3000) {
  covariance <- get.cov(fit, "logBlBmsy", "logFlFmsy")
  if (!all(is.finite(covariance))) return(NULL)
  logs <- with_own_seed(1, matrix(stats::rnorm(2 * count), count)) %*% chol(covariance)
  new_frame(list(B_ratio = exp(fit$value[["logBlBmsy"]] + logs[, 1]),
                 F_ratio = exp(fit$value[["logFlFmsy"]] + logs[, 2])))
}

#' @rdname plot.spictcls
#' @export
plotspict.fb <- function(rep, ...) plot_kobe.spictcls(rep, ...)
