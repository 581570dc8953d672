#' Plots of stock-recruitment data and curves
#'
#' `plot_SR()` (also `SRplot_gg()`) draws a curve over its data, with the years joined in order and
#' those of zero weight hollow. `SRregime_plot()` (also `plot_SRregime()`) colours them by regime.
#' `compare_SRfit()` draws several curves, and `plot_SRdata()` the data alone. Where the data have hatchery fish,
#' the curve is that of the wild recruits, and wild plus hatchery recruits are a second, paler series.
#'
#' @param SR_result,SRregime_result A result of [fit.SR()], [sr_curve()] or [fit.SRregime()].
#' @param SRlist A list of results of [fit.SR()]; its names label the curves. An element that is itself a
#'   list of fits, as for model averaging, has all its curves in one colour.
#' @param SRdata Data as from [get.SRdata()].
#' @param refs A list with any of `Bmsy`, `Blimit` and `Bban`, to be marked.
#' @param xscale,biomass.unit,yscale,number.unit Spawning biomass and recruits are divided by these.
#' @param xlabel,ylabel The units to name on the axes. By default spawning biomass is taken to be in tonnes.
#' @param labeling.year The years to name; by default as many as fit.
#' @param add.info Whether to name the model in a caption.
#' @param recruit_intercept Added to the curve.
#' @param plot_CI,CI Whether to shade the range that holds this share of recruitments.
#' @param shape_custom The symbols of years with and without weight.
#' @param add_graph A ggplot layer to add.
#' @param show.legend,legend.title,regime.name The legend of the regimes.
#' @param base_size The font size.
#' @param type `"classic"` draws the plot at once, also inside a function or a loop, and returns it invisibly.
#'   `"gg"` only returns it.
#' @param newplot,output_folder With both, the plot is also saved in that folder as `resSRcomp.png`.
#' @param box.padding,themeSH Kept for frasyr's scripts; every plot is a ggplot in [theme_SH()].
#' @param ... Passed on.
#' @return A ggplot.
#' @examples
#' res <- vpa(example_stock("pelagic"), tf.year = 2014:2016, fc.year = 2015:2017)
#' plot_SR(fit.SR(get.SRdata(res)), plot_CI = TRUE)
#' @export
plot_SR <- function(
  SR_result, refs = NULL, xscale = 1000, xlabel = NULL, yscale = 1, ylabel = NULL, labeling.year = NULL,
  add.info = TRUE, recruit_intercept = 0, plot_CI = FALSE, CI = 0.9, shape_custom = c(19, 1), box.padding = 0,
  add_graph = NULL
) {
  pars <- sr_parameters(SR_result, "SR_result")
  if (is_regime_fit(SR_result)) {
    return(SRregime_plot(SR_result, xscale, xlabel, yscale, ylabel, labeling.year, add.info = add.info))
  }
  points <- if (!is.null(SR_result$input[["SRdata"]])) fit_points(SR_result, "SR_result")
  if (!is.null(refs) && !any(c("Bmsy", "Blimit", "Bban") %in% names(refs))) {
    abort_input("`refs` must be a list of `Bmsy`, `Blimit` and `Bban`.")
  }
  levels <- vapply(
    c("Bmsy", "Blimit", "Bban"),
    function(name) check_number(as.list(refs)[[name]] %||% NA, paste0("refs$", name), na = TRUE), 0
  )
  reach <- if (is.null(points)) {
    3 * natural_ssb(pars)
  } else {
    max(1, check_number(SR_result$input[["max.ssb.pred"]] %||% 1.3, "input$max.ssb.pred")) * max(points$SSB)
  }
  line <- curve_table(pars, max(reach, 1.05 * levels, na.rm = TRUE))
  spread <- exp(stats::qnorm(interval_probabilities(CI)[3]) * pars$sd / sqrt(1 - pars$rho^2))
  line[c("low", "R", "high")] <- outer(line$R, spread^(-1:1)) + check_number(recruit_intercept, "recruit_intercept", 0)
  sr_frame(xscale, xlabel, yscale, ylabel) +
    (if (check_flag(plot_CI, "plot_CI")) curve_band(line, yscale)) +
    level_lines(levels / xscale) +
    ggplot2::geom_line(data = line, colour = series_colours(1), linewidth = 1) +
    sr_points(points, labeling.year, check_numbers(shape_custom, "shape_custom", 0, 25, size = 2)) +
    add_graph +
    sr_caption(points, if (check_flag(add.info, "add.info")) SR_result)
}

# The spawning biomass about which a curve bends. A straight line and a power curve have none.
natural_ssb <- function(pars) {
  if (pars$b == 0 || pars$SR == "Cushing") 1e5 else if (has_break_point(pars$SR)) pars$b else 1 / pars$b
}

# Names the model of `fit`, and explains the second series of `points`.
sr_caption <- function(points, fit = NULL) {
  criterion <- if (is.numeric(fit[["AICc"]])) sprintf("AICc %.2f", fit$AICc)
  parts <- c(
    if (!is.null(fit)) sr_model_name(fit), criterion, if (!is.null(points[["total"]])) label("sr_with_hatchery")
  )
  if (length(parts)) ggplot2::labs(caption = paste(parts, collapse = "; "))
}

fit_points <- function(fit, name) series_points(sr_fit_parts(fit, name)$series)

# The years of sr_series(), with wild plus hatchery recruits as `total` if there are any hatchery fish.
series_points <- function(series) {
  points <- new_frame(series[c("year", "SSB", "R", "weight")])
  data <- series$SRdata
  column <- function(name) {
    if (!is.null(data[[name]])) check_numbers(data[[name]], paste0("SRdata$", name), 0, size = nrow(points), na = TRUE)
  }
  hatchery <- column("release_alive") %||% column("release") %||% (column("release_all") * column("release_ratealive"))
  if (any(hatchery > 0, na.rm = TRUE)) {
    points$total <- points$R + replace(hatchery, is.na(hatchery), 0)
  }
  points
}

# Each curve of `pars` from zero to `reach`.
curve_table <- function(pars, reach, id = seq_along(pars$a)) {
  row <- rep(seq_along(pars$a), each = 200)
  ssb <- rep_len(seq(0, reach, length.out = 200), length(row))
  data.frame(id = id[row], SSB = ssb, R = curve_recruits(pars$SR, ssb, pars$a[row], pars$b[row], pars$gamma))
}

curve_band <- function(line, yscale = 1) {
  ggplot2::geom_ribbon(
    ggplot2::aes(ymin = .data$low / yscale, ymax = .data$high / yscale, group = .data$id),
    data = line,
    fill = series_colours(1),
    alpha = 0.18
  )
}

# Empty axes, on which layers draw data frames of `SSB` and `R`.
sr_frame <- function(xscale = 1000, xlabel = NULL, yscale = 1, ylabel = NULL) {
  xscale <- check_number(xscale, "xscale", 0, above = TRUE)
  yscale <- check_number(yscale, "yscale", 0, above = TRUE)
  ggplot2::ggplot(mapping = ggplot2::aes(.data$SSB / xscale, .data$R / yscale)) +
    scale_x_from_zero() +
    scale_y_from_zero() +
    ggplot2::labs(
      x = if (is.null(xlabel)) {
        label_tonnes("ssb", xscale)
      } else {
        label("with_unit", label("ssb"), check_texts(xlabel, "xlabel", 1))
      },
      y = label_scaled("recruits", yscale, check_texts(ylabel %||% "", "ylabel", 1))
    ) +
    theme_shigen()
}

sr_points <- function(points, years = NULL, shapes = c(19, 1), mapping = NULL) {
  if (is.null(points)) {
    return(NULL)
  }
  spans <- c(1.3 * max(points$SSB), max(points$R, points[["total"]]))
  years <- years %||% spaced_years(points$year, points$SSB, points$R, spans)
  symbols <- ifelse(points$weight > 0, shapes[1], shapes[2])
  list(
    if (!is.null(points[["total"]])) hatchery_layers(points, symbols, mapping),
    ggplot2::geom_path(data = points, colour = "grey75", linewidth = 0.3),
    ggplot2::geom_point(mapping, points, shape = symbols),
    year_labels(points[points$year %in% years, ])
  )
}

# Each year's total, on a stem from its wild recruits.
hatchery_layers <- function(points, symbols, mapping) {
  totals <- replace(points, "R", points["total"])
  list(
    ggplot2::geom_line(ggplot2::aes(group = .data$year), rbind(points, totals), colour = "grey88", linewidth = 0.3),
    ggplot2::geom_point(mapping, totals, shape = symbols, alpha = 0.25)
  )
}

#' @rdname plot_SR
#' @export
SRplot_gg <- function(...) plot_SR(...)

#' @rdname plot_SR
#' @export
plot_SRdata <- function(SRdata, type = "classic") {
  check_given("SRdata")
  points <- series_points(sr_series(SRdata))
  plot <- sr_frame() + sr_points(points) + sr_caption(points)
  if (check_choice(type, "type", c("classic", "gg")) == "gg") {
    return(plot)
  }
  print(plot)
  invisible(plot)
}

#' @rdname plot_SR
#' @export
compare_SRfit <- function(SRlist, biomass.unit = 1000, number.unit = 1000, newplot = TRUE, output_folder = "") {
  groups <- lapply(named_list(SRlist, "SRlist", single = c("pars", "regime_pars")), function(group) {
    named_list(group, "SRlist", single = c("pars", "regime_pars"))
  })
  pars <- lapply(groups, lapply, sr_fit_parts, "SRlist")
  if (is.null(names(SRlist)) || any(c("pars", "regime_pars") %in% names(SRlist))) {
    names(pars) <- make.unique(vapply(groups, function(fits) paste(lapply(fits, sr_model_name), collapse = " + "), ""))
  }
  points <- series_points(pars[[1]][[1]]$series)
  curves <- unlist(unname(pars), recursive = FALSE)
  lines <- stack_frames(Map(
    function(curve, name, fit) cbind(curve_table(curve, 1.3 * max(points$SSB)), name, fit),
    curves, rep(names(pars), lengths(pars)), seq_along(curves)
  ))
  plot <- sr_frame(biomass.unit, NULL, number.unit) +
    sr_points(points) +
    ggplot2::geom_line(
      ggplot2::aes(colour = factor(.data$name, names(pars)), group = paste(.data$fit, .data$id)), lines,
      linewidth = 0.9
    ) +
    scale_series(NULL) +
    sr_caption(points) +
    ggplot2::guides(colour = ggplot2::guide_legend(ncol = 3))
  if (length(output_folder) && !identical(output_folder, "") && check_flag(newplot, "newplot")) {
    show_plots(list(plot), TRUE, file.path(check_string(output_folder, "output_folder"), "resSRcomp"))
  }
  plot
}

#' @rdname plot_SR
#' @export
SRregime_plot <- function(
  SRregime_result, xscale = 1000, xlabel = NULL, yscale = 1, ylabel = NULL, labeling.year = NULL, show.legend = TRUE,
  legend.title = NULL, regime.name = NULL, base_size = 11, add.info = TRUE, themeSH = FALSE
) {
  pars <- sr_fit_parts(SRregime_result, "SRregime_result")
  if (is.null(pars$regime)) {
    abort_input("`SRregime_result` has no regimes. Use `plot_SR()`.")
  }
  names <- check_texts(regime.name %||% pars$regime, "regime.name", length(pars$regime))
  regimes <- factor(names, unique(names))
  points <- cbind(series_points(pars$series), id = regimes[pars$row])
  by_regime <- ggplot2::aes(colour = .data$id)
  sr_frame(xscale, xlabel, yscale, ylabel) +
    ggplot2::geom_line(by_regime, curve_table(pars, 1.3 * max(points$SSB), regimes), linewidth = 1) +
    sr_points(points, labeling.year, mapping = by_regime) +
    scale_series(legend.title %||% label("sr_regime")) +
    sr_caption(points, if (check_flag(add.info, "add.info")) SRregime_result) +
    theme_SH(if (check_flag(show.legend, "show.legend")) "bottom" else "none", base_size)
}

#' @rdname plot_SR
#' @export
plot_SRregime <- function(...) SRregime_plot(...)
