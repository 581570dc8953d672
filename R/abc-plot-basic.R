# Plots of the basic rules and of their parts.

#' @export
plot.abc_rule <- function(x, ...) {
  check_dots_empty(...)
  by_f <- all(is.na(x$ABClimit))
  columns <- if (by_f) c("Flimit", "Ftarget") else c("ABClimit", "ABCtarget")
  if (!nrow(x) || !all(c("rule", columns) %in% names(x))) abort_input("`x` has lost the rows or columns of its rule.")
  scenario <- if (is.character(attr(x, "row.names"))) rownames(x) else
    ifelse(x$rule == "escapement", label("escapement"), label("abc_rule", x$rule))
  if (anyDuplicated(scenario)) scenario <- paste0(seq_along(scenario), ": ", scenario)
  bars <- data.frame(scenario = factor(scenario, scenario), value = unlist(x[columns]),
                     kind = factor(rep(columns, each = nrow(x)), columns))
  bars <- bars[!is.na(bars$value), ]
  side_by_side <- ggplot2::position_dodge(0.8)
  ggplot2::ggplot(bars, ggplot2::aes(.data$scenario, .data$value, fill = .data$kind)) +
    ggplot2::geom_col(position = side_by_side, width = 0.75) +
    ggplot2::geom_text(ggplot2::aes(label = figure(.data$value)), position = side_by_side, vjust = -0.4, size = 3,
                       family = plot_font()) +
    scale_series() + scale_y_from_zero() +
    ggplot2::labs(x = NULL, y = label(if (by_f) "fishing_mortality" else "catch")) + theme_shigen()
}

# What a result kept for its plot. Stacked or cut rows no longer have it.
plot_data <- function(x, name, rows = 1) {
  if (is.null(attr(x, name)) || nrow(x) != rows) abort_input("`x` has been stacked or cut. Plot each result whole.")
  attr(x, name)
}

#' @export
plot.stock_status <- function(x, ...) {
  check_dots_empty(...)
  series <- data.frame(plot_data(x, "series")[c("year", "value")])
  bands <- data.frame(bottom = c(x$upper, x$lower, 0), top = c(Inf, x$upper, x$lower),
                      level = label_factor(paste0("abc_", status_words$level)))
  ggplot2::ggplot(series, ggplot2::aes(.data$year, .data$value)) +
    ggplot2::geom_rect(ggplot2::aes(xmin = -Inf, xmax = Inf, ymin = .data$bottom, ymax = .data$top, fill = .data$level),
                       bands, alpha = 0.18, inherit.aes = FALSE) +
    ggplot2::geom_line(na.rm = TRUE) + ggplot2::geom_point(na.rm = TRUE) +
    ggplot2::scale_fill_manual(NULL, values = unname(level_colours)) + scale_y_from_zero() + scale_x_years() +
    ggplot2::labs(x = label("year"), y = label("index"),
                  subtitle = label("abc_status", label(paste0("abc_", x$level)), label(paste0("abc_", x$trend)))) +
    theme_shigen()
}

#' @export
plot.blimit <- function(x, ...) {
  check_dots_empty(...)
  layers <- if ("Rhigh" %in% names(x)) {
    list(ggplot2::geom_point(data = plot_data(x, "pairs")),
         ggplot2::geom_hline(yintercept = x$Rhigh, colour = "grey50"),
         ggplot2::geom_abline(slope = x$RPShigh, colour = "grey50"))
  } else {
    curve <- plot_data(x, "curve", length(attr(x, "curve")$b))
    lines <- expand.grid(ssb = seq(0, 6 * max(x$Blimit), length.out = 301), row = seq_len(nrow(x)))
    lines$recruits <- curve_recruits(curve$SR, lines$ssb, curve$a[lines$row], curve$b[lines$row], curve$gamma)
    ggplot2::geom_line(ggplot2::aes(group = .data$row), lines, linewidth = 0.9)
  }
  names <- trimws(paste(label("with_unit", "Blimit", x$method), x[["regime"]]))
  ggplot2::ggplot(mapping = ggplot2::aes(.data$ssb, .data$recruits)) + layers +
    level_lines(x$Blimit, names, rep(level_colours[["limit"]], nrow(x))) + scale_x_from_zero() + scale_y_from_zero() +
    ggplot2::labs(x = label("ssb"), y = label("recruits")) + theme_shigen()
}
