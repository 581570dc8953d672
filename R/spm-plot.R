#' Plots of a production model
#'
#' Every function returns a ggplot, so inside a loop or a function it must be printed. `plot()` reaches
#' them all by `type`; the `plotspict.*` names serve scripts written for spict.
#'
#' | `type` | Function | Shows |
#' | --- | --- | --- |
#' | `"overview"` | | biomass, F, their ratios, catch and the first index |
#' | `"data"` | `plotspict.data()` | the observations; the default for an unfitted list |
#' | `"biomass"`, `"bbmsy"` | `plotspict.biomass()`, `plotspict.bbmsy()` | biomass, with each index over its q |
#' | `"f"`, `"ffmsy"` | `plotspict.f()`, `plotspict.ffmsy()` | F, with effort times its q |
#' | `"catch"`, `"index"` | `plotspict.catch()` | observed and fitted values |
#' | `"production"` | `plotspict.production()` | the curve, and each year's realised production |
#' | `"kobe"` | `plotspict.fb()`, `plot_kobe()` | the path, and draws of the last observed point |
#' | `"priors"` | [plotspict.priors()] | priors against estimates |
#' | `"residuals"`, `"process"` | [plotspict.diagnostic()] | residuals and their tests |
#' | `"retro"`, `"hindcast"`, `"likprof"` | [plotspict.retro()] | peels, predictions, a profile |
#'
#' @param x,rep A result of [fit.spict()].
#' @param inpin An `inp` list, or a fit.
#' @param type Which plot.
#' @param CI The coverage of the intervals.
#' @param plot.obs Whether to add the observations, scaled to the quantity.
#' @param varname Any of `"B"`, `"F"`, `"BBmsy"`, `"FFmsy"` and `"C"`.
#' @param ... `main`, `xlab`, `ylab`, `stamp` (a caption), `xlim`, `ylim` and `logax`. spict's other
#'   arguments for base graphics are refused: add ggplot2 layers instead. For `plotspict.compare()`,
#'   further fits; their names label them.
#' @return A ggplot.
#' @examples
#' fit <- fit.spict(flathead_input())
#' plot(fit, CI = 0.9)
#' plotspict.biomass(fit, main = "Model 1")
#' @export
plot.spictcls <- function(x, type = NULL, ...) {
  plots <- list(
    overview = plot_spm_overview, data = plotspict.data, biomass = plotspict.biomass, bbmsy = plotspict.bbmsy,
    f = plotspict.f, ffmsy = plotspict.ffmsy, catch = plotspict.catch, index = plot_spm_indices,
    production = plotspict.production, kobe = plotspict.fb, priors = plotspict.priors, residuals = plotspict.diagnostic,
    process = plotspict.diagnostic.process, retro = plotspict.retro, hindcast = plotspict.hindcast,
    likprof = plotspict.likprof
  )
  plots[[check_choice(type %||% if (is_spm_fit(x)) "overview" else "data", "type", names(plots))]](x, ...)
}

# spict's arguments for base graphics. With these values they ask for what is drawn anyway.
spm_neutral_graphics <- list(qlegend = 0:1, verbose = 0:1, rel.axes = 0, rel.ci = 0, plot.spinup = 0, lineat = 1,
                             ext = 0)
spm_refused_graphics <- c(
  "lcol", "plot.legend", "man.legend", "labpos", "xlabel", "MSY", "one.index", "plot.data", "mfcol", "add.loess",
  "span",
  "mfrow", "mar", "oma", "legend.title", "legend.pos", "legend.ncol", "asp", "collapse.I", "do.plot", "automfrow",
  "n.plotyears"
)

# Adds the theme and the options that every plot takes.
finish_spm_plot <- function(plot, ..., main = NULL, xlab = NULL, ylab = NULL, stamp = NULL, xlim = NULL, ylim = NULL,
                            logax = FALSE) {
  check_graphics_arguments(list(...))
  texts <- Filter(Negate(is.null), list(title = main, x = xlab, y = ylab, caption = stamp))
  plot <- plot + do.call(ggplot2::labs, texts) + theme_shigen()
  # ggplot2 tells when a scale or a coordinate system is replaced, which is the intent here.
  if (check_flag(logax, "logax")) plot <- suppressMessages(plot + ggplot2::scale_y_log10(labels = format_number))
  if (is.null(xlim) && is.null(ylim)) return(plot)
  limits <- Map(function(x, name) if (!is.null(x)) check_numbers(x, name, size = 2), list(xlim, ylim),
                c("xlim", "ylim"))
  suppressMessages(plot + ggplot2::coord_cartesian(xlim = limits[[1]], ylim = limits[[2]]))
}

check_graphics_arguments <- function(given) {
  if (length(given) > sum(nzchar(names(given)))) abort_input("Give the options of a plot by name, such as `main = `.")
  for (name in names(given)) {
    if (!name %in% c(names(spm_neutral_graphics), spm_refused_graphics)) {
      check_known_names(name, c("CI", names(formals(finish_spm_plot))[-(1:2)]), "an option of this plot")
    }
    if (!all(given[[name]] %in% spm_neutral_graphics[[name]])) {
      abort("unsupported", "shigen does not offer `", name, "`. The plot is a ggplot: add layers or a theme to it.")
    }
  }
}

# The name of each quantity or series ("B", "C", "I2") in a plot.
spm_label <- function(codes, inp = NULL) {
  index <- grepl("^I[0-9]+$", codes)
  text <- codes
  text[!index] <- label(sprintf("spm_%s", codes[!index]))
  if (any(index)) text[index] <- label("spm_index", index_names(inp)[as.integer(substring(codes[index], 2))])
  unit <- inp[["catchunit"]]
  in_unit <- codes %in% c("B", "C", "production")
  if (length(unit) && nzchar(unit[1])) text[in_unit] <- label("with_unit", text[in_unit], unit[1])
  text
}

spm_panels <- function(codes, inp = NULL, levels = unique(codes)) {
  factor(codes, levels, make.unique(spm_label(levels, inp)))
}

spm_facets <- function(scales = "free_y", ...) ggplot2::facet_wrap(ggplot2::vars(.data$panel), scales = scales, ...)

# The band of the rows that have limits: a fit without standard errors has none.
spm_band <- function(data = NULL, ...) {
  limited <- function(rows) rows[!is.na(rows$lower + rows$upper), ]
  ggplot2::geom_ribbon(ggplot2::aes(ymin = .data$lower, ymax = .data$upper),
                       if (is.null(data)) limited else limited(data), colour = NA, alpha = 0.2, ...)
}

# The caption says what a plot of estimates shows, and what it cannot.
band_caption <- function(curves, level, note = "spm_band_note") {
  lines <- c(if (all(is.na(curves$lower))) label("spm_no_band") else label(note, number_text(100 * level)),
             if (anyNA(curves$estimate)) label("spm_no_points"))
  paste(lines, collapse = "\n")
}

#' @rdname plot.spictcls
#' @export
plotspict.data <- function(inpin, ...) {
  inp <- spm_inp_of(inpin)
  seen <- spm_observations(inp)
  seen$panel <- spm_panels(seen$series, inp)
  plot <- ggplot2::ggplot(seen, ggplot2::aes(.data$time, .data$value)) +
    ggplot2::geom_line(colour = "grey60") +
    ggplot2::geom_point(colour = series_colours(1), size = 1.3) +
    spm_facets(ncol = 1 + (nlevels(seen$panel) > 3)) + scale_x_years() + scale_y_from_zero() +
    ggplot2::labs(x = label("year"), y = NULL)
  finish_spm_plot(plot, ...)
}

# Estimates with limits of states ("B", "FFmsy"), of the yearly catch ("C") or of an index ("I2").
spm_curves <- function(fit, codes, level) {
  inp <- fit$inp
  stack_frames(lapply(codes, function(code) {
    if (code %in% names(spm_series_names)) return(spm_series(fit, level, code))
    catch <- code == "C"
    rows <- if (catch) TRUE else paste0("I", rep(seq_len(inp$nindex), inp$nobsI)) == code
    values <- unname(get.par(if (catch) "logCpred" else "logIpred", fit, TRUE, CI = level)[rows, 1:3, drop = FALSE])
    if (catch) values <- values / inp$dtcp
    time <- if (catch) inp$timeCpred else unlist(inp$timeI, use.names = FALSE)[rows]
    list(quantity = rep(code, length(time)), time = time, estimate = values[, 2], lower = values[, 1],
         upper = values[, 3])
  }))
}

# The reference point of each grid point's regime.
grid_reference <- function(fit, name) fit$report[[name]][as.integer(fit$inp$MSYregime)]

# The observations that bear on a quantity, on its scale.
scaled_observations <- function(fit, code) {
  inp <- fit$inp
  seen <- spm_observations(inp)
  scale <- c(1 / inp$dtc, exp(fit$pl$logqf) / inp$dte, rep(exp(-fit$pl$logq)[inp$mapq], inp$nobsI))
  points <- nearest_point(seen$time, inp)
  seen$estimate <- seen$value * switch(code,
    B = , F = , C = scale,
    BBmsy = scale / grid_reference(fit, "Bmsy")[points],
    FFmsy = scale / grid_reference(fit, "Fmsy")[points],
    1
  )
  seen$quantity <- code
  seen[switch(code, B = , BBmsy = seen$kind == "index", F = , FFmsy = seen$kind == "effort", seen$series == code), ]
}

plot_spm_series <- function(fit, codes, level, observations, ...) {
  inp <- check_spm_fit(fit)$inp
  paneled <- function(frame) replace(frame, "panel", list(spm_panels(frame$quantity, inp, codes)))
  curves <- paneled(spm_curves(fit, codes, level))
  references <- paneled(stack_frames(lapply(codes, function(code) {
    level <- switch(code, B = "Bmsy", F = "Fmsy", C = "MSY", BBmsy = , FFmsy = 1, NA_real_)
    list(quantity = rep(code, inp$ns), time = inp$time,
         estimate = if (is.character(level)) grid_reference(fit, level) else rep(level, inp$ns))
  })))
  seen <- paneled(stack_frames(lapply(codes, scaled_observations, fit = fit)))
  seen$series <- spm_panels(seen$series, inp)
  if (!check_flag(observations, "plot.obs")) seen <- seen[0, ]
  # A band that runs far beyond its curve would flatten the curve, so it is cut.
  curves$upper <- pmin(curves$upper, 4 * stats::ave(curves$estimate, curves$quantity, FUN = max))
  note <- if (all(is.na(references$estimate))) "spm_band_note" else "spm_interval_note"
  plot <- ggplot2::ggplot(curves, ggplot2::aes(.data$time, .data$estimate)) +
    spm_band(fill = "grey30") +
    ggplot2::geom_step(data = references, linetype = "dashed", colour = level_colours[["target"]], na.rm = TRUE) +
    ggplot2::geom_vline(xintercept = inp$time[inp$indlastobs], linetype = "dotted", colour = "grey40") +
    ggplot2::geom_point(ggplot2::aes(colour = .data$series), seen, size = 1.1, na.rm = TRUE) +
    ggplot2::geom_line(na.rm = TRUE) +
    list(if (length(codes) > 1) spm_facets(ncol = 2)) + scale_series() + scale_x_years() + scale_y_from_zero() +
    ggplot2::labs(x = label("year"), y = if (length(codes) == 1) spm_label(codes, inp),
                  caption = band_caption(curves, level, note))
  finish_spm_plot(plot, ...)
}

plot_spm_overview <- function(rep, CI = 0.95, plot.obs = TRUE, ...) {
  codes <- c("B", "F", "BBmsy", "FFmsy", "C", if (check_spm_fit(rep)$inp$nindex) "I1")
  plot_spm_series(rep, codes, CI, plot.obs, ...)
}

plot_spm_indices <- function(rep, CI = 0.95, ...) {
  if (!check_spm_fit(rep)$inp$nindex) abort_input("This fit has no index to plot.")
  plot_spm_series(rep, paste0("I", which(rep$inp$nobsI > 0)), CI, TRUE, ...)
}

#' @rdname plot.spictcls
#' @export
plotspict.biomass <- function(rep, ..., plot.obs = TRUE, CI = 0.95) plot_spm_series(rep, "B", CI, plot.obs, ...)

#' @rdname plot.spictcls
#' @export
plotspict.bbmsy <- function(rep, ..., plot.obs = TRUE, CI = 0.95) plot_spm_series(rep, "BBmsy", CI, plot.obs, ...)

#' @rdname plot.spictcls
#' @export
plotspict.f <- function(rep, ..., plot.obs = TRUE, CI = 0.95) plot_spm_series(rep, "F", CI, plot.obs, ...)

#' @rdname plot.spictcls
#' @export
plotspict.ffmsy <- function(rep, ..., plot.obs = TRUE, CI = 0.95) plot_spm_series(rep, "FFmsy", CI, plot.obs, ...)

#' @rdname plot.spictcls
#' @export
plotspict.catch <- function(rep, ..., CI = 0.95) plot_spm_series(rep, "C", CI, TRUE, ...)

#' @rdname plot.spictcls
#' @export
plotspict.compare <- function(rep, ..., varname = c("B", "F", "BBmsy", "FFmsy"), CI = 0.95) {
  check_given("rep")
  fits <- spm_fits(c(if (is_spm_fit(rep)) list(rep) else rep, list(...)))
  codes <- check_quantities(varname, "varname", c(names(spm_series_names), "C"))
  curves <- by_model(fits, spm_curves, codes, CI)
  curves$panel <- spm_panels(curves$quantity, fits[[1]]$inp)
  plot_by_model(curves, CI)
}

# Curves with bands, a colour for each `model` and a panel for each `panel`.
plot_by_model <- function(curves, level) {
  curves$model <- factor(curves$model, unique(curves$model))
  highest <- stats::ave(curves$estimate, curves$panel, FUN = function(x) max(x, 0, na.rm = TRUE))
  curves$upper <- pmin(curves$upper, 3 * highest)
  ggplot2::ggplot(curves, ggplot2::aes(.data$time, .data$estimate, colour = .data$model, fill = .data$model)) +
    spm_band() + ggplot2::geom_line(na.rm = TRUE) +
    spm_facets() + scale_series() + scale_x_years() + scale_y_from_zero() +
    ggplot2::labs(x = label("year"), y = NULL, caption = band_caption(curves, level)) + theme_shigen()
}
