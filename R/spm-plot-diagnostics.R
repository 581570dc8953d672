#' Diagnostic plots of a production model
#'
#' * `plotspict.priors()`: each prior that is on, with the normal approximation to its estimate.
#' * `plotspict.diagnostic()`, `plotspict.diagnostic.process()`: the residuals of each series by year,
#'   their autocorrelation and their normal Q-Q plot, with the p-values of [calc.osa.resid()].
#'   `plotspict.osar()` shows the first of these alone. Residuals are computed if the fit has none.
#' * `plotspict.retro()`, `plotspict.retro.fixed()`: states and parameters of each peel of [retro()].
#' * `plotspict.hindcast()`: the predictions of [hindcast()] against the indices.
#' * `plotspict.likprof()`: the result of [likprof.spict()].
#'
#' @param rep,input A result of [fit.spict()] or of the diagnostic.
#' @param CI The coverage of the intervals.
#' @param lag.max The greatest lag, in observations.
#' @param add.mohn,add.mase Whether to print Mohn's rho, or MASE, above each panel.
#' @param at The year in which Mohn's rho is taken: see [mohns_rho.spictcls()].
#' @param plot.log Whether to draw the indices on a log scale.
#' @param logpar Whether the axes show the logs of the parameters.
#' @param ... Options as in [plot.spictcls()].
#' @return A ggplot.
#' @examples
#' fit <- fit.spict(flathead_input())
#' plotspict.priors(fit)
#' @export
plotspict.priors <- function(rep, ...) {
  terms <- prior_terms(check_spm_fit(rep)$inp, stabilise = FALSE)
  if (!length(terms$name)) abort_input("This fit has no priors to plot.")
  names <- sumspict.priors(rep)$prior
  curves <- stack_frames(lapply(seq_along(names), function(i) {
    found <- find_quantity(rep, terms$name[i])
    mean <- rep_len(c(terms$mean[i], found$value[terms$which[i]]), 202)
    sd <- rep_len(c(terms$sd[i], found$sd[terms$which[i]]), 202)
    x <- mean + sd * base::rep(seq(-3.5, 3.5, length.out = 101), each = 2)
    list(panel = rep_len(factor(names[i], names), 202), kind = rep_len(c("spm_prior", "spm_estimate"), 202), x = x,
         density = stats::dnorm(x, mean, sd))
  }))
  curves$kind <- label_factor(curves$kind)
  plot <- ggplot2::ggplot(curves, ggplot2::aes(.data$x, .data$density, colour = .data$kind, linetype = .data$kind)) +
    ggplot2::geom_line(na.rm = TRUE) + spm_facets("free") + scale_series() + scale_y_from_zero() +
    ggplot2::scale_linetype_manual(NULL, values = c("dashed", "solid")) +
    ggplot2::scale_x_continuous(n.breaks = 4, guide = ggplot2::guide_axis(check.overlap = TRUE)) +
    ggplot2::labs(x = label("spm_prior_axis"), y = label("density"))
  finish_spm_plot(plot, ...)
}

# The residuals as a list of `time` and `value` for each series.
osa_series <- function(fit) {
  osar <- check_osa(fit)
  series <- c(list(C = list(osar$timeC, osar$logCpres), E = list(osar$timeE, osar$logEpres)),
              stats::setNames(Map(list, osar$timeI, osar$logIpres), sprintf("I%d", seq_along(osar$timeI))))
  Filter(function(one) sum(!is.na(one[[2]])) > 1, series)
}

with_osa <- function(fit) if (is.null(check_spm_fit(fit)$osar)) calc.osa.resid(fit) else fit

#' @rdname plotspict.priors
#' @export
plotspict.diagnostic <- function(rep, lag.max = 4, ...) {
  rep <- with_osa(rep)
  plot_residuals(rep, osa_series(rep), c("residuals", "acf", "qq"), lag.max, ...)
}

#' @rdname plotspict.priors
#' @export
plotspict.osar <- function(rep, ...) {
  rep <- with_osa(rep)
  plot_residuals(rep, osa_series(rep), "residuals", 4, ...)
}

#' @rdname plotspict.priors
#' @export
plotspict.diagnostic.process <- function(rep, lag.max = 4, ...) {
  if (is.null(check_spm_fit(rep)$process.resid)) rep <- calc.process.resid(rep)
  check_table_edits(rep$process.resid, "rep$process.resid", "calc.process.resid", c("time", "B", "F"))
  series <- lapply(rep$process.resid[c("B", "F")], function(values) list(rep$process.resid$time, values))
  plot_residuals(rep, series, c("residuals", "acf", "qq"), lag.max, ...)
}

# The points of one panel, and the straight line and the band that they should keep to.
residual_panel <- function(time, values, view, lags) {
  time <- time[!is.na(values)]
  values <- values[!is.na(values)]
  if (view == "residuals") return(list(x = time, y = values, line = 0 * time, band = NA * time))
  if (view == "qq") {
    x <- stats::qnorm(stats::ppoints(length(values)))
    return(list(x = x, y = sort(values), line = mean(values) + stats::sd(values) * x, band = NA * x))
  }
  y <- autocorrelations(values, lags)
  list(x = seq_along(y), y = y, line = 0 * y, band = 0 * y + 1.96 / sqrt(length(values)))
}

plot_residuals <- function(fit, series, views, lags, ...) {
  lags <- check_count(lags, "lag.max", max = 1000)
  cells <- expand.grid(view = views, code = names(series), stringsAsFactors = FALSE)
  test <- c(residuals = "bias", acf = "LBox", qq = "shapiro")[cells$view]
  tests <- paste0(test, cells$code, ".p")
  check_edits(fit$diagn, "rep$diagn", "calc.osa.resid", sized(tests, 1), na = TRUE)
  p <- unlist(fit$diagn[tests])
  titles <- paste0(spm_label(cells$code, fit$inp[c("obsI", "nindex")]), "\n",
                   label(paste0("spm_test_", test), sprintf("%.3f", p)))
  points <- stack_frames(lapply(seq_len(nrow(cells)), function(i) {
    panel <- residual_panel(series[[cells$code[i]]][[1]], series[[cells$code[i]]][[2]], cells$view[i], lags)
    c(panel, lapply(list(cell = i, failed = isTRUE(p[i] < 0.05)), rep, length(panel$x)))
  }))
  points$panel <- factor(points$cell, seq_along(titles), make.unique(titles))
  stems <- points[cells$view[points$cell] != "qq", ]
  plot <- ggplot2::ggplot(points, ggplot2::aes(.data$x, .data$y)) +
    ggplot2::geom_ribbon(ggplot2::aes(ymin = -.data$band, ymax = .data$band), points[!is.na(points$band), ],
                         fill = "grey90") +
    ggplot2::geom_line(ggplot2::aes(y = .data$line), colour = "grey50") +
    ggplot2::geom_linerange(ggplot2::aes(ymin = 0, ymax = .data$y), stems, colour = "grey60", linewidth = 0.3) +
    ggplot2::geom_point(ggplot2::aes(colour = .data$failed), size = 1.1, show.legend = FALSE) +
    ggplot2::scale_colour_manual(values = stats::setNames(series_colours(2), c(FALSE, TRUE))) +
    spm_facets("free", ncol = length(views)) + scale_x_years() +
    ggplot2::labs(x = NULL, y = NULL, caption = label("spm_tests_note"))
  finish_spm_plot(plot, ...)
}

# The converged runs, named by the years that they lack.
numbered_runs <- function(fit, field) {
  runs <- spm_runs(fit, field)
  stats::setNames(runs, seq_along(runs) - 1L)[converged(runs)]
}

#' @rdname plotspict.priors
#' @export
plotspict.retro <- function(rep, ..., add.mohn = TRUE, at = "last_estimate", CI = 0.95) {
  runs <- numbered_runs(rep, "retro")
  curves <- by_model(runs, function(run) spm_series(run, CI, points = seq_len(max(last_year_points(run$inp, at)))))
  curves$model <- factor(curves$model, names(runs))
  curves$panel <- spm_panels(curves$quantity, rep$inp)
  if (check_flag(add.mohn, "add.mohn")) {
    rho <- mohns_rho(rep, names(spm_series_names), at = at)
    levels(curves$panel) <- label("spm_rho", levels(curves$panel), sprintf("%.3f", rho))
  }
  ends <- curves[!duplicated(curves[c("model", "panel")], fromLast = TRUE), ]
  plot <- ggplot2::ggplot(curves, ggplot2::aes(.data$time, .data$estimate, colour = .data$model)) +
    spm_band(curves[curves$model == "0", ], fill = "grey40") +
    ggplot2::geom_line(na.rm = TRUE) + ggplot2::geom_point(data = ends, size = 1.3, na.rm = TRUE) +
    spm_facets() + scale_series(label("spm_peel")) + scale_x_years() + scale_y_from_zero() +
    ggplot2::guides(colour = ggplot2::guide_legend(nrow = 1 + (length(runs) > 8))) +
    ggplot2::labs(x = label("year"), y = NULL, caption = band_caption(curves, CI))
  finish_spm_plot(plot, ...)
}

#' @rdname plotspict.priors
#' @export
plotspict.retro.fixed <- function(rep, CI = 0.95, ...) {
  rows <- by_model(numbered_runs(rep, "retro"), function(run) {
    table <- interval_table(run, unique(names(run$par.fixed)), CI)
    list(panel = sub("^log", "", rownames(table)), estimate = table[, 1], lower = table[, 2], upper = table[, 3])
  })
  rows$panel <- factor(rows$panel, unique(rows$panel))
  plot <- ggplot2::ggplot(rows, ggplot2::aes(as.integer(.data$model), .data$estimate)) +
    ggplot2::geom_pointrange(ggplot2::aes(ymin = .data$lower, ymax = .data$upper), size = 0.2, na.rm = TRUE,
                             colour = series_colours(1)) +
    spm_facets() + scale_x_years() + ggplot2::labs(x = label("spm_peel"), y = label("spm_estimate"))
  finish_spm_plot(plot, ...)
}

#' @rdname plotspict.priors
#' @export
plotspict.hindcast <- function(rep, add.mase = TRUE, plot.log = TRUE, ...) {
  held <- hindcast_predictions(rep)
  if (!nrow(held)) abort_input("Every index ends before the peeled years, so nothing was predicted. Raise `npeels`.")
  mase <- calc.mase(rep, verbose = FALSE)
  codes <- paste0("I", mase$Index)
  titles <- spm_label(codes, rep$inp)
  if (check_flag(add.mase, "add.mase")) titles <- label("spm_mase", titles, sprintf("%.2f", mase$MASE))
  recent <- function(frame, code) {
    frame$panel <- factor(code, codes, make.unique(titles))
    frame[!is.na(frame$panel) & frame$time >= min(held$time) - 10, ]
  }
  runs <- numbered_runs(rep, "hindcast")[-1]
  paths <- by_model(runs, spm_curves, codes, 0.95)
  paths$peel <- factor(paths$model, names(runs))
  held$peel <- factor(held$peel, names(runs))
  seen <- spm_observations(rep$inp)
  plot <- ggplot2::ggplot(recent(held, paste0("I", held$index)), ggplot2::aes(.data$time, colour = .data$peel)) +
    ggplot2::geom_point(ggplot2::aes(y = .data$value), recent(seen, seen$series), colour = "grey50", shape = 1,
                        size = 2.5) +
    ggplot2::geom_line(ggplot2::aes(y = .data$estimate), recent(paths, paths$quantity), linewidth = 0.4) +
    ggplot2::geom_point(ggplot2::aes(y = .data$observed), size = 3) +
    ggplot2::geom_point(ggplot2::aes(y = .data$predicted), size = 1.4) +
    spm_facets() + scale_series(label("spm_peel")) + scale_x_years() + scale_y_from_zero() +
    ggplot2::guides(colour = ggplot2::guide_legend(nrow = 1 + (length(runs) > 8))) +
    ggplot2::labs(x = label("year"), y = label("index"), caption = label("spm_hindcast_note"))
  finish_spm_plot(plot, ..., logax = check_flag(plot.log, "plot.log"))
}

#' @rdname plotspict.priors
#' @export
plotspict.likprof <- function(input, logpar = FALSE, ..., CI = 0.95) {
  check_given("input")
  inp <- if (is_spm_fit(input)) check_spm_fit(input, "input")$inp else input
  profile <- if (inherits(inp, "spictcls")) inp[["likprof"]]
  if (!is.list(profile) || is.null(profile[["likvals"]])) {
    abort_input("`input` has no profile. Run `likprof.spict()` on it first.")
  }
  check_likprof(profile)
  logpar <- check_flag(logpar, "logpar")
  names <- if (logpar) profile$pars else sub("^log", "", profile$pars)
  grid <- expand.grid(asplit(if (logpar) profile$parvals else exp(profile$parvals), 2))
  grid$objective <- c(profile$likvals)
  limit <- min(grid$objective, na.rm = TRUE) + stats::qchisq(check_level(CI), length(names)) / 2
  plot <- ggplot2::ggplot(grid, ggplot2::aes(.data$Var1, .data$objective)) +
    ggplot2::geom_hline(yintercept = limit, linetype = "dashed", colour = "grey40") +
    list(if (length(names) == 2) ggplot2::aes(colour = factor(signif(.data$Var2, 3)))) +
    ggplot2::geom_line(na.rm = TRUE) + ggplot2::geom_point(na.rm = TRUE) + scale_series(names[length(names)]) +
    ggplot2::labs(x = names[1], y = label("spm_objective"))
  finish_spm_plot(plot, ...)
}
