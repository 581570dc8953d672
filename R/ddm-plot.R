#' Plot a delay-difference fit
#'
#' Lines are posterior medians and bands are 90% intervals. Labels follow `options(shigen.lang = )`.
#'
#' @param x A result of [fit.DDM()].
#' @param type What to draw:
#'   * `"series"`: biomass, spawning biomass, recruits and F by year, with their plug-in values at MSY.
#'   * `"catch"`, `"index"`: the fit to the catches, step by step, or to the indices.
#'   * `"recruitment"`: the stock-recruitment curve, with each year's medians.
#'   * `"kobe"`: the plug-in ratios by year, over the draws of the last year. This is `plot_kobe()`.
#'   * `"trace"`: each chain's draws in order.
#'   * `"prior"`: each parameter's posterior over its prior.
#' @param variables For `"trace"` and `"prior"`, the names to show, as in `x$summary$variable`. By default the estimated
#'   parameters; the traces leave out `sigma_I` and add the last year's `B` and `F`.
#' @param ... Must be empty.
#' @return A ggplot.
#' @family delay-difference models
#' @examples
#' fit <- do.call(fit.DDM, c(ddm_example(), iter = 500, chains = 2, thin = 3))
#' plot(fit)
#' plot(fit, "trace", variables = c("SSB0", "B[2019]"))
#' plot_kobe(fit)
#' @export
plot.ddm <- function(x, type = "series", variables = NULL, ...) {
  check_dots_empty(...)
  check_ddm_fit(x)
  of_fit <- list(series = plot_ddm_series, catch = plot_ddm_catch, index = plot_ddm_indices,
                 recruitment = plot_ddm_recruitment, kobe = plot_kobe.ddm)
  of_draws <- list(trace = plot_ddm_traces, prior = plot_ddm_priors)
  type <- check_choice(type, "type", names(c(of_fit, of_draws)))
  if (type %in% names(of_draws)) return(of_draws[[type]](x, variables))
  if (!is.null(variables)) abort_input("`variables` is only for `type = \"trace\"` and `type = \"prior\"`.")
  of_fit[[type]](x)
}

#' @rdname plot.ddm
#' @export
plot_kobe.ddm <- function(x, ...) {
  check_dots_empty(...)
  kobe_plot(check_ddm_fit(x)$kobe, x$status)
}

# Tonnes for a small stock, and thousands of them otherwise.
ddm_unit <- function(fit) if (max(median_series(fit$yearly, "B")) < 2e4) 1 else 1e3

# Adds a `panel` for each row's `quantity`, and puts `columns` in that panel's unit.
in_series_panels <- function(rows, columns, unit) {
  titles <- c(label_tonnes("biomass", unit), label_tonnes("ssb", unit), label("ddm_recruits"), label("ddm_yearly_f"))
  rows$panel <- factor(rows$quantity, ddm_series, titles)
  rows[columns] <- rows[columns] / ifelse(rows$quantity %in% c("B", "SSB"), unit, 1)
  rows
}

interval_band <- function(data = NULL) {
  ggplot2::geom_ribbon(ggplot2::aes(ymin = .data$q5, ymax = .data$q95, y = NULL), data, fill = series_colours(1),
                       alpha = 0.2)
}

median_line <- function(width = 0.7) ggplot2::geom_line(colour = series_colours(1), linewidth = width)

interval_caption <- function() label("median_and_interval", 90)

plot_ddm_series <- function(fit) {
  unit <- ddm_unit(fit)
  rows <- in_series_panels(fit$yearly[fit$yearly$quantity %in% ddm_series, ], interval_columns, unit)
  quantity <- c("B", "SSB", "F")
  msy <- data.frame(quantity, value = fit$refpoints$plugin[match(paste0(quantity, "msy"), fit$refpoints$quantity)])
  ggplot2::ggplot(rows, ggplot2::aes(.data$year, .data$median)) + interval_band() + median_line() +
    ggplot2::geom_hline(ggplot2::aes(yintercept = .data$value), in_series_panels(msy, "value", unit),
                        colour = level_colours[["target"]], linetype = "dashed") +
    ggplot2::facet_wrap("panel", scales = "free_y") + scale_x_years() + scale_y_from_zero() +
    ggplot2::labs(x = label("year"), y = NULL, caption = label("ddm_series_note")) + theme_shigen()
}

plot_ddm_catch <- function(fit) {
  unit <- ddm_unit(fit)
  rows <- fit$monthly %||% fit$yearly
  rows <- rows[rows$quantity == "catch", ]
  rows$observed <- catch_by_step(fit$input$catch, fit$input$step)
  rows[c(interval_columns, "observed")] <- rows[c(interval_columns, "observed")] / unit
  monthly <- fit$input$step == "month"
  rows$time <- rows$year + if (monthly) (rows$month - 0.5) / 12 else 0
  split <- monthly & rows$year %in% fit$input$catch$year[is.na(fit$input$catch$month)]
  rows$kind <- label_factor(ifelse(split, "ddm_split_catch", "observed"), c("observed", "ddm_split_catch"))
  # Months are too many for one strip.
  strips <- min(3, ceiling(nrow(rows) / 200))
  rows$strip <- (rows$year - rows$year[1]) %/% ceiling(length(unique(rows$year)) / strips)
  ggplot2::ggplot(rows, ggplot2::aes(.data$time, .data$median)) + interval_band() + median_line(0.4) +
    ggplot2::geom_point(ggplot2::aes(y = .data$observed, shape = .data$kind), size = if (monthly) 0.7 else 1.3) +
    ggplot2::facet_wrap("strip", ncol = 1, scales = "free_x") +
    ggplot2::scale_shape_manual(NULL, values = c(16, 1)) + scale_x_years() + scale_y_from_zero() +
    ggplot2::labs(x = label("year"), y = label_tonnes("catch", unit), caption = interval_caption()) +
    theme_shigen() + ggplot2::theme(strip.text = ggplot2::element_blank())
}

plot_ddm_indices <- function(fit) {
  rows <- fit$fitted
  # A line needs two values with one q; a value alone gets a bar.
  alone <- stats::ave(rows$year, q_names(rows), FUN = length) == 1
  ggplot2::ggplot(rows[!alone, ], ggplot2::aes(.data$year, .data$predicted, group = .data$q_block)) +
    interval_band() + median_line() +
    ggplot2::geom_linerange(ggplot2::aes(ymin = .data$q5, ymax = .data$q95), rows[alone, ],
                            colour = series_colours(1)) +
    ggplot2::geom_point(ggplot2::aes(y = .data$observed), rows, size = 1.1) +
    ggplot2::facet_wrap("index", scales = "free_y") + scale_x_years() + scale_y_from_zero() +
    ggplot2::labs(x = label("year"), y = label("index"), caption = label("ddm_fit_note")) + theme_shigen()
}

plot_ddm_recruitment <- function(fit) {
  input <- fit$input
  unit <- ddm_unit(fit)
  years <- data.frame(year = ddm_years(input), ssb = median_series(fit$yearly, "SSB"),
                      median = median_series(fit$yearly, "R"))
  ssb <- seq(1e-9, 1.2, length.out = 101) * max(years$ssb)
  recruits <- matrix(ncol = length(ssb), engine("delay_difference.recruits", list(
    biology = engine_biology(input), SR = input$SR, SSB0 = as.vector(fit$draws[, , "SSB0"]),
    shape = as.vector(fit$draws[, , shape_name(input$SR)]), ssb = ssb
  )))
  curve <- data.frame(ssb, t(apply(recruits, 2, stats::quantile, c(0.5, 0.05, 0.95))))
  names(curve)[-1] <- interval_columns
  named <- years[years$year %in% spaced_years(years$year, years$ssb, years$median, c(max(ssb), max(years$median))), ]
  ggplot2::ggplot(curve, ggplot2::aes(.data$ssb / unit, .data$median)) + interval_band() + median_line() +
    ggplot2::geom_point(data = years, size = 1.3) +
    ggplot2::geom_text(ggplot2::aes(label = .data$year), named, size = 3, vjust = -0.8, family = plot_font()) +
    scale_x_from_zero() + scale_y_from_zero() +
    ggplot2::labs(x = label_tonnes("ssb", unit), y = label("ddm_recruits"), caption = interval_caption()) +
    theme_shigen()
}

#' @export
plot.ddm_retro <- function(x, ...) {
  check_dots_empty(...)
  unit <- ddm_unit(check_ddm_peels(x)$full)
  full <- in_series_panels(x$full$yearly[x$full$yearly$quantity %in% ddm_series, ], interval_columns, unit)
  rows <- in_series_panels(x$estimates, "value", unit)
  last <- max(rows$year) - rows$peel
  rows$last <- factor(last, sort(unique(last), decreasing = TRUE))
  rho <- data.frame(panel = unique(rows$panel), text = label("ddm_rho", sprintf("%.3f", mohns_rho(x))))
  ggplot2::ggplot(rows, ggplot2::aes(.data$year, .data$value)) + interval_band(full) +
    ggplot2::geom_line(ggplot2::aes(colour = .data$last), linewidth = 0.5) +
    ggplot2::geom_point(ggplot2::aes(colour = .data$last), rows[rows$year == last, ], size = 1.3) +
    ggplot2::geom_text(ggplot2::aes(Inf, 0, label = .data$text), rho, hjust = 1.1, vjust = -0.6, size = 3,
                       family = plot_font()) +
    ggplot2::facet_wrap("panel", scales = "free_y") + scale_series(label("last_year")) + scale_x_years() +
    scale_y_from_zero() + ggplot2::labs(x = label("year"), y = NULL) + theme_shigen()
}
