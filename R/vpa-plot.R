#' Plots of a VPA
#'
#' `plot_vpa()` draws the series of one or more VPAs, a panel for each quantity. `plot_Fcurrent()`
#' draws F at age in recent years, with current F.
#'
#' @param vpalist A result of [vpa()], or a list of them.
#' @param vpares A result of [vpa()].
#' @param what.plot Which `stat` of [convert_vpa_tibble()] to draw; by default all. Those by age get a line for
#'   each age if there is one VPA, and otherwise are summed (numbers) or averaged over ages.
#' @param plot_year,year.range The years to show.
#' @param legend.position,ncol Where the legend goes; the number of columns of panels.
#' @param vpaname Names of the VPAs; by default those of the list.
#' @param scale_value Plotting symbols, one for each VPA.
#' @param biomass.unit If given, biomass and catch are taken to be in tonnes, and are divided by this.
#' @param Fcurrent F at age to draw in bold; by default the VPA's `Fc.at.age`.
#' @param vpatibble Not offered.
#' @return A ggplot.
#' @examples
#' res <- vpa(example_stock("pelagic"), tf.year = 2014:2016, fc.year = 2015:2017)
#' plot_vpa(res, what.plot = c("SSB", "Recruitment", "catch", "fishing_mortality"))
#' @export
plot_vpa <- function(
  vpalist, vpatibble = NULL, what.plot = NULL, plot_year = NULL, legend.position = "top", vpaname = NULL, ncol = 2,
  scale_value = NULL, biomass.unit = NULL
) {
  refuse_arguments("vpatibble")
  fits <- named_list(vpalist, "vpalist", vpaname, single = "naa")
  tables <- lapply(fits, function(fit) as.data.frame.vpa(check_vpa(fit, "vpalist")))
  what <- unique(check_texts(what.plot %||% tables[[1]]$stat, "what.plot"))
  check_known_names(what, tables[[1]]$stat, "a quantity that `what.plot` can name")
  several <- length(fits) > 1
  table <- stack_frames(Map(
    function(table, id) {
      table <- table[table$stat %in% what & within_years(table$year, plot_year, "plot_year"), ]
      cbind(if (several) over_ages(table) else table, id = id)
    },
    tables,
    names(fits)
  ))
  table$panel <- stat_factor(table$stat, what)
  if (!is.null(biomass.unit)) {
    scales <- panel_scales(what, check_unit(biomass.unit), 1, "")
    row <- match(table$stat, scales$stat)
    table[c("value", "panel")] <- list(table$value / scales$unit[row], scales$panel[row])
  }
  table$series <- if (several) factor(table$id, names(fits)) else factor(table$age)
  plot <- ggplot2::ggplot(table, ggplot2::aes(.data$year, .data$value)) +
    ggplot2::geom_line(data = table[is.na(table$series), ]) +
    ggplot2::geom_line(ggplot2::aes(colour = .data$series), data = table[!is.na(table$series), ]) +
    ggplot2::facet_wrap("panel", scales = "free_y", ncol = check_count(ncol, "ncol")) +
    scale_series(if (!several) label("age")) +
    scale_y_from_zero() +
    scale_x_years() +
    ggplot2::guides(colour = ggplot2::guide_legend(nrow = ceiling(nlevels(table$series) / if (several) 6 else 10))) +
    ggplot2::labs(x = label("year"), y = NULL) +
    theme_SH(legend.position, 11)
  if (is.null(scale_value) || !several) {
    return(plot)
  }
  plot +
    ggplot2::geom_point(ggplot2::aes(colour = .data$series, shape = .data$series)) +
    ggplot2::scale_shape_manual(NULL, values = rep_len(scale_value, length(fits)))
}

# One value a year for each quantity: numbers are summed over ages, and rates averaged.
over_ages <- function(table) {
  means <- stats::ave(table$value, table$year, table$stat)
  sums <- stats::ave(table$value, table$year, table$stat, FUN = sum)
  table$value <- ifelse(table$stat %in% c("fish_number", "catch_number"), sums, means)
  table[!duplicated(table[c("year", "stat")]), ]
}

plot_peels <- function(
  retro,
  what_plot = c("SSB", "biomass", "Recruitment", "fishing_mortality"),
  plot_year = NULL,
  ncol = 2,
  scale_value = NULL,
  biomass.unit = NULL
) {
  fits <- c(list(retro$full), Filter(usable_fit, retro$Res))
  names(fits) <- vapply(fits, function(fit) rev(colnames(fit$naa))[1], "")
  rho <- paste(names(retro$mohn), formatC(retro$mohn, format = "f", digits = 2), collapse = ", ")
  plot <- plot_vpa(
    fits,
    what.plot = what_plot,
    plot_year = plot_year,
    legend.position = "bottom",
    ncol = ncol,
    scale_value = scale_value,
    biomass.unit = biomass.unit
  )
  # The full fit goes on top, so that the peels show only where they part from it.
  plot +
    ggplot2::geom_line(data = plot$data[plot$data$id == names(fits)[1], ], colour = series_colours(1)) +
    ggplot2::labs(caption = paste0("Mohn's rho: ", rho))
}

#' @rdname plot_vpa
#' @export
plot_Fcurrent <- function(vpares, Fcurrent = NULL, year.range = NULL) {
  table <- as.data.frame.vpa(check_vpa(vpares, "vpares"))
  table <- table[table$stat == "fishing_mortality", ]
  table <- table[within_years(table$year, year.range %||% (max(table$year) - 0:4), "year.range"), ]
  ages <- vpa_ages(vpares)
  current <- data.frame(age = ages, value = check_by_age(Fcurrent %||% vpares$Fc.at.age, "Fcurrent", ages, na = TRUE))
  ggplot2::ggplot(table, ggplot2::aes(.data$age, .data$value)) +
    ggplot2::geom_line(ggplot2::aes(colour = factor(.data$year))) +
    ggplot2::geom_line(data = current, linewidth = 1.3, na.rm = TRUE) +
    scale_series(NULL) +
    scale_y_from_zero() +
    ggplot2::scale_x_continuous(breaks = ages) +
    ggplot2::labs(x = label("age"), y = label("fishing_mortality"), caption = label("vpa_bold_is_current")) +
    theme_shigen()
}

#' The fit of a VPA to its indices
#'
#' @param res A tuned result of [vpa()].
#' @param index_name Names for the indices in use; by default their row names.
#' @param plot_smooth Whether to add a smoother to the residuals.
#' @param plot_year The years to show; by default those with an observation.
#' @param plot_scale Whether the panels of residuals each have their own scale.
#' @param resid_CI Whether to shade the range that should hold 80% and 95% of the residuals.
#' @param plotAR Whether to give each index's lag-1 autocorrelation in its panel's title.
#' @return A list of ggplots, each with a panel for each index: `year_resid` and `year_sd_resid` (log
#'   residuals, raw and over their sigma), `fitting_Index` (observed and predicted by year) and `abund_Index`
#'   (index against abundance); and `gg_data`, the data frame behind them.
#' @examples
#' res <- vpa(example_stock("pelagic"), tune = TRUE, term.F = "all", fc.year = 2015:2017,
#'            abund = c("N", "N", "SSB", "B", "B"),
#'            min.age = c(0, 1, 0, 2, 0), max.age = c(0, 1, 6, 6, 6))
#' plot_residual_vpa(res)$fitting_Index
#' @export
plot_residual_vpa <- function(
  res,
  index_name = NULL,
  plot_smooth = FALSE,
  plot_year = FALSE,
  plot_scale = FALSE,
  resid_CI = TRUE,
  plotAR = FALSE
) {
  table <- index_table(res, index_name, check_flag(plotAR, "plotAR"))
  shown <- if (is.null(plot_year) || isFALSE(plot_year)) table$year[!is.na(table$obs)] else plot_year
  table <- table[within_years(table$year, shown, "plot_year"), ]
  seen <- table[!is.na(table$obs), ]
  frame <- function(data, x, y, scales, x_label, y_label) {
    ggplot2::ggplot(data, ggplot2::aes(.data[[x]], .data[[y]])) +
      ggplot2::facet_wrap("Index_Label", scales = scales, ncol = 2) +
      ggplot2::labs(x = label(x_label), y = label(y_label)) +
      theme_shigen()
  }
  residuals <- function(y, sigma, y_label) {
    band <- function(z) {
      ggplot2::geom_ribbon(ggplot2::aes(ymin = -z * sigma, ymax = z * sigma), fill = "grey50", alpha = 0.15)
    }
    frame(seen, "year", y, if (check_flag(plot_scale, "plot_scale")) "free_y" else "fixed", "year", y_label) +
      (if (check_flag(resid_CI, "resid_CI")) lapply(stats::qnorm(c(0.9, 0.975)), band)) +
      ggplot2::geom_hline(yintercept = 0, colour = "grey40") +
      ggplot2::geom_point() +
      scale_x_years() +
      if (check_flag(plot_smooth, "plot_smooth")) trend_line()
  }
  fitted <- list(
    ggplot2::geom_line(ggplot2::aes(y = .data$pred), colour = series_colours(1), na.rm = TRUE),
    ggplot2::geom_point(na.rm = TRUE), scale_y_from_zero()
  )
  list(
    year_resid = residuals("resid", seen$sigma, "vpa_log_residual"),
    fitting_Index = frame(table, "year", "obs", "free_y", "year", "index") + fitted + scale_x_years(),
    abund_Index = frame(seen, "abundance", "obs", "free", "vpa_abundance", "index") + fitted,
    year_sd_resid = residuals("sd.resid", 1, "standardised_residual"),
    gg_data = table
  )
}

# A row for each index in use and each year.
index_table <- function(res, names = NULL, with_autocorrelation = FALSE) {
  predicted <- check_vpa(res, "res")$pred.index
  if (is.null(predicted)) {
    abort_input("`res` is not tuned, so it has no fit to indices.")
  }
  index <- vpa_data(res, "index")
  observed <- index[used_indices(res$input$use.index, index), , drop = FALSE]
  observed[observed <= 0 | is.na(predicted)] <- NA
  residuals <- log(observed / predicted)
  names <- check_texts(names %||% rownames(observed), "index_name", nrow(observed))
  if (with_autocorrelation) {
    lag_one <- apply(residuals, 1, function(r) stats::acf(r, 1, plot = FALSE, na.action = stats::na.pass)$acf[2])
    names <- sprintf("%s (rho = %.2f)", names, lag_one)
  }
  k <- as.vector(row(observed))
  sigma <- rep_len(res$sigma, nrow(observed))[k]
  data.frame(
    year = vpa_years(res)[col(observed)],
    Index_Label = factor(k, labels = make.unique(as.character(names))),
    abundance = as.vector((predicted / res[["q"]])^(1 / res[["b"]])),
    obs = as.vector(observed),
    pred = as.vector(predicted),
    resid = as.vector(residuals),
    sd.resid = as.vector(residuals) / sigma,
    q = res[["q"]][k],
    sigma = sigma,
    b = res[["b"]][k]
  )
}
