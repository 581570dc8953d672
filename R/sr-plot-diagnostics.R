#' Plots of stock-recruitment diagnostics
#'
#' * `check.SRdist()`: a histogram of the standardised residuals against the fitted distribution, with
#'   Shapiro-Wilk and Kolmogorov-Smirnov p-values; and a histogram and quantile plot of their cumulative
#'   probabilities, which should be uniform.
#' * `autocor.plot()`: the residuals by year with a smoother, their autocorrelation by lag, and Ljung-Box p-values.
#' * `bootSR.plot()`: histograms of the bootstrap parameters, then the band of the curves, which
#'   `bootSR.ggplot()` returns alone.
#'
#' @param resSR A result of [fit.SR()] or [fit.SRregime()].
#' @param boot.res A result of [boot.SR()].
#' @param test.ks Whether to give the Kolmogorov-Smirnov test.
#' @param use.resid 1 for the residuals, 2 for those with autocorrelation removed. Those of a regime fit are
#'   always divided by their regime's sd.
#' @param lag.max The greatest lag; by default that of [stats::acf()].
#' @param CI The share of the replicates inside the interval.
#' @param output,filename Whether to save the plots as PNG files in place of drawing them, and the start of their names.
#' @param pch,cex,lwd The symbol and size of the points, and the width of the lines.
#' @param cex.main,cex.lab,ggplt Kept for frasyr's scripts; every plot is a ggplot in [theme_SH()].
#' @param ... Options of base graphics. `main` titles the plots, and the others change nothing.
#' @return `bootSR.ggplot()` returns a ggplot. The others draw, and return their ggplot (`bootSR.plot()`: a list
#'   of two) invisibly. Those of `check.SRdist()` and `autocor.plot()` hold their p-values in the attribute `"tests"`.
#' @examples
#' res <- vpa(example_stock("pelagic"), tf.year = 2014:2016, fc.year = 2015:2017)
#' fit <- fit.SR(get.SRdata(res), SR = "BH")
#' attr(check.SRdist(fit), "tests")
#' autocor.plot(fit)
#' bootSR.ggplot(boot.SR(fit, n = 100))
#' @export
check.SRdist <- function(resSR, test.ks = TRUE, output = FALSE, filename = "SR_error_dist") {
  residuals <- calc.StdResid(resSR)
  whitened <- isTRUE(resSR$input[["AR"]] == 1)
  z <- if (whitened) residuals$std.resid2 else residuals$std.resid
  p <- if (whitened) residuals$cumulative.prob2 else residuals$cumulative.prob
  # An L1 fit leaves two residuals at zero, and that tie would only earn a warning.
  tests <- c(
    "Shapiro-Wilk" = stats::shapiro.test(z)$p.value,
    "Kolmogorov-Smirnov" = if (check_flag(test.ks, "test.ks")) suppressWarnings(stats::ks.test(p, "punif"))$p.value
  )
  panel <- panel_maker(c("standardised_residual", "sr_cumulative", "sr_quantiles"))
  bars <- function(x, breaks, i) {
    counts <- graphics::hist(x, breaks, plot = FALSE)
    panel(i, x = counts$mids, y = counts$density, width = diff(counts$breaks))
  }
  x <- seq(-3.5, 3.5, 0.05)
  expected <- if (resSR$input[["method"]] == "L1" && !whitened) exp(-sqrt(2) * abs(x)) / sqrt(2) else stats::dnorm(x)
  plot <- ggplot2::ggplot(mapping = ggplot2::aes(.data$x, .data$y)) +
    ggplot2::geom_rect(
      ggplot2::aes(xmin = .data$x - .data$width / 2, xmax = .data$x + .data$width / 2, ymin = 0, ymax = .data$y),
      rbind(bars(z, "Sturges", 1), bars(p, 0:5 / 5, 2)),
      fill = "grey80",
      colour = "white"
    ) +
    ggplot2::geom_line(
      data = rbind(panel(1, x = x, y = expected), panel(2, x = 0:1, y = 1), panel(3, x = 0:1, y = 0:1)),
      colour = series_colours(1)
    ) +
    ggplot2::geom_point(data = panel(3, x = stats::ppoints(length(p)), y = sort(p)), size = 1) +
    ggplot2::facet_wrap("panel", scales = "free") +
    ggplot2::scale_x_continuous(labels = format_number) +
    ggplot2::labs(x = NULL, y = NULL, caption = paste(sprintf("%s p = %.3f", names(tests), tests), collapse = "; ")) +
    theme_shigen()
  show_plots(list(plot), output, filename)
  invisible(structure(plot, tests = tests))
}

# Scripts pass options of base graphics in `...`. Returns the layer of `main`, and warns of a name that is no option.
graphics_title <- function(...) {
  known <- c(
    "main", "sub", "xlab", "ylab", "xlim", "ylim", "type", "log", "axes", "asp", "breaks", "col", "bg", "fg", "border",
    "lty", "lwd", "pch", "las", "bty", "mgp", "tck", "tcl", "xaxs", "yaxs", "xaxt", "yaxt", "xpd", "family", "ann",
    outer(c("cex", "col", "font"), c("", ".main", ".sub", ".lab", ".axis"), paste0)
  )
  for (name in setdiff(...names() %||% character(...length()), known)) {
    arguments <- names(formals(sys.function(-1)))
    warn("ignored", if (nzchar(name)) paste0("`", name, "`") else "An unnamed argument", " is not used.",
         if (nzchar(name)) suggest(name, arguments))
  }
  if ("main" %in% ...names()) ggplot2::ggtitle(list(...)[["main"]])
}

# A function that makes the data of panel `i` among those titled by `keys`.
panel_maker <- function(keys) function(i, ...) data.frame(..., panel = label_factor(keys[i], keys))

#' @rdname check.SRdist
#' @export
autocor.plot <- function(
  resSR, use.resid = 1, lag.max = NULL, output = FALSE, filename = "Residual_trend", pch = 16, lwd = 2, cex = 1.2,
  cex.main = 1.2, cex.lab = 1.2, ...
) {
  title <- graphics_title(...)
  parts <- sr_fit_parts(resSR, "resSR")
  year <- parts$series$year
  field <- c("resid", "resid2")[check_number(use.resid, "use.resid", 1, 2, whole = TRUE)]
  r <- if (is_regime_fit(resSR)) standardised_residuals(resSR, parts)$std.resid else fit_residuals(resSR, parts, field)
  if (!is.null(lag.max)) {
    check_number(lag.max, "lag.max", 1, whole = TRUE)
  }
  correlation <- stats::acf(r, lag.max, plot = FALSE)$acf[-1]
  lags <- seq_along(correlation)
  tests <- data.frame(
    lag = lags,
    acf = correlation,
    p = vapply(lags, function(lag) stats::Box.test(r, lag, "Ljung-Box")$p.value, 0)
  )
  panel <- panel_maker(c("sr_residual_by_year", "sr_acf", "sr_ljung_box"))
  limits <- rbind(panel(1, y = 0), panel(2, y = c(-1, 1) * stats::qnorm(0.975) / sqrt(length(r))), panel(3, y = 0.05))
  plot <- ggplot2::ggplot(panel(1, x = year, y = r), ggplot2::aes(.data$x, .data$y)) +
    ggplot2::geom_hline(ggplot2::aes(yintercept = .data$y), limits, linetype = "dashed", colour = "grey40") +
    trend_line() +
    ggplot2::geom_point(
      data = rbind(panel(1, x = year, y = r), panel(3, x = lags, y = tests$p)),
      shape = pch,
      size = cex
    ) +
    ggplot2::geom_linerange(
      ggplot2::aes(ymin = 0, ymax = .data$y), panel(2, x = lags, y = correlation), linewidth = lwd / 2
    ) +
    ggplot2::geom_blank(data = panel(3, x = 1, y = 0:1)) +
    ggplot2::facet_wrap("panel", scales = "free") +
    scale_x_years() +
    ggplot2::labs(x = NULL, y = NULL) +
    title +
    theme_shigen()
  show_plots(list(plot), output, filename)
  invisible(structure(plot, tests = tests))
}

#' @rdname check.SRdist
#' @export
bootSR.plot <- function(boot.res, CI = 0.8, output = FALSE, filename = "boot", lwd = 1.2, pch = 1, ggplt = TRUE, ...) {
  title <- graphics_title(...)
  plots <- list(pars = boot_histograms(boot.res, CI) + title, SRcurve = bootSR.ggplot(boot.res, CI) + title)
  show_plots(plots, output, filename)
  invisible(plots)
}

boot_histograms <- function(boot, CI = 0.8) {
  table <- parameter_table(boot_fits(boot))
  estimate <- parameter_table(list(boot$input$Res))
  replicate_histograms(table$value, parameter_factor(table), estimate$value, CI)
}

#' @rdname check.SRdist
#' @export
bootSR.ggplot <- function(boot.res, CI = 0.8) {
  fits <- Filter(length, boot_fits(boot.res))
  points <- fit_points(boot.res$input$Res, "boot.res")
  curve <- function(fit) curve_table(sr_parameters(fit, "boot.res"), 1.3 * max(points$SSB))
  line <- curve(boot.res$input$Res)
  recruits <- vapply(fits, function(fit) curve(fit)$R, line$R)
  line[c("low", "high")] <- t(apply(recruits, 1, stats::quantile, interval_probabilities(CI)[-2]))
  sr_frame() +
    curve_band(line) +
    sr_points(points) +
    ggplot2::geom_line(ggplot2::aes(group = .data$id), line, colour = series_colours(1), linewidth = 1) +
    ggplot2::labs(caption = paste(c(label("sr_boot_band", 100 * CI), sr_caption(points)$caption), collapse = "; "))
}

#' @export
plot.sr_jackknife <- function(x, what = "parameters", ylim.range = c(0, 1.5), pch = 19, cex = 1.1, ...) {
  check_dots_empty(...)
  full <- attr(x, "full")
  if (check_choice(what, "what", c("parameters", "curves")) == "curves") {
    points <- fit_points(full, "x")
    curve <- function(fit, i) cbind(curve_table(sr_parameters(fit, "x"), 1.3 * max(points$SSB)), refit = i)
    kept <- which(lengths(x) > 0)
    each <- ggplot2::aes(group = paste(.data$refit, .data$id))
    return(
      sr_frame() +
        ggplot2::geom_line(each, stack_frames(Map(curve, unclass(x)[kept], kept)), colour = "grey60", alpha = 0.5) +
        ggplot2::geom_line(each, curve(full, 0), colour = series_colours(1), linewidth = 1) +
        sr_points(points) +
        sr_caption(points)
    )
  }
  table <- as.data.frame(x)
  estimate <- parameter_table(list(full))
  table$panel <- parameter_factor(table)
  estimate$panel <- parameter_factor(estimate)
  ends <- data.frame(
    year = table$year[1],
    panel = estimate$panel,
    value = as.vector(outer(estimate$value, check_numbers(ylim.range, "ylim.range", size = 2)))
  )
  ggplot2::ggplot(table, ggplot2::aes(.data$year, .data$value)) +
    ggplot2::geom_blank(data = ends) +
    ggplot2::geom_hline(ggplot2::aes(yintercept = .data$value), estimate, colour = series_colours(1)) +
    ggplot2::geom_point(shape = pch, size = cex, na.rm = TRUE) +
    ggplot2::scale_y_continuous(labels = format_number) +
    ggplot2::facet_wrap("panel", scales = "free_y") +
    scale_x_years() +
    ggplot2::labs(x = label("sr_year_left_out"), y = NULL) +
    theme_shigen()
}

#' @export
plot.sr_table <- function(x, ...) {
  check_table_edits(x, "x", "tryall_SR", "AICc", c("SR.rel", "L.type", "AR.type"))
  model <- paste0(x$SR.rel, ", ", x$L.type, ifelse(x$AR.type == "non", "", paste(", AR(1)", x$AR.type)))
  table <- data.frame(model = factor(model, rev(model)), delta = x$AICc - min(x$AICc), curve = x$SR.rel)
  ggplot2::ggplot(table, ggplot2::aes(.data$delta, .data$model, colour = .data$curve)) +
    ggplot2::geom_vline(xintercept = 2, linetype = "dashed", colour = "grey50") +
    ggplot2::geom_point(size = 2.5) +
    scale_series(NULL) +
    ggplot2::labs(x = label("sr_delta_aicc"), y = NULL) +
    theme_shigen()
}
