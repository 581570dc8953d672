# One look for every plot.

level_colours <- c(target = "#00533E", limit = "#edb918", ban = "#C73C2E")

# Okabe and Ito's colours, which stay apart under colour blindness; beyond seven, a wheel.
series_colours <- function(n) {
  safe <- c("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#555555")
  if (n <= length(safe)) safe[seq_len(n)] else grDevices::hcl.colors(n, "Dark 3")
}

# Colour and fill scales for a discrete series.
scale_series <- function(name = NULL) {
  ggplot2::discrete_scale(c("colour", "fill"), "shigen", series_colours, name = name)
}

# A y axis that starts at zero, with thousands separators.
scale_y_from_zero <- function() {
  ggplot2::scale_y_continuous(limits = c(0, NA), labels = format_number, expand = ggplot2::expansion(c(0, 0.06)))
}

scale_x_from_zero <- function() {
  ggplot2::scale_x_continuous(limits = c(0, NA), labels = format_number, expand = ggplot2::expansion(c(0, 0.02)))
}

# An x axis whose breaks are whole years.
scale_x_years <- function() {
  ggplot2::scale_x_continuous(breaks = function(limits) unique(round(pretty(limits, 4))))
}

#' The look of shigen's plots
#'
#' `theme_SH()` is the ggplot2 theme of every plot in the package, with a font that can show the
#' language of `options(shigen.lang = )`. `ggsave_SH()` and `ggsave_SH_large()` save a plot at the
#' sizes used in assessment reports: 150 by 85 mm and 150 by 120 mm, at 600 dpi. If the plot
#' cannot be written whole, they stop and leave any earlier file as it was.
#'
#' @param legend.position Where the legend goes, as in [ggplot2::theme()].
#' @param base_size Font size in points.
#' @param ... Passed to [ggplot2::ggsave()].
#' @return A theme; the savers return the file name, invisibly.
#' @examples
#' ggplot2::ggplot(cars, ggplot2::aes(speed, dist)) + ggplot2::geom_point() + theme_SH()
#' @export
theme_SH <- function(legend.position = "none", base_size = 12) {
  ggplot2::theme_bw(base_size = check_number(base_size, "base_size", 1, 200), base_family = plot_font()) +
    ggplot2::theme(
      panel.grid.minor = ggplot2::element_blank(),
      panel.grid.major = ggplot2::element_line(colour = "grey94"),
      strip.background = ggplot2::element_blank(),
      axis.text = ggplot2::element_text(colour = "black"),
      plot.margin = ggplot2::margin(6, 14, 6, 6),
      legend.position = legend.position
    )
}

# The theme of the package's own plots, which keep their legends.
theme_shigen <- function() theme_SH("bottom", 11)

#' @rdname theme_SH
#' @export
ggsave_SH <- function(...) save_at_size(..., .height = 85)

#' @rdname theme_SH
#' @export
ggsave_SH_large <- function(...) save_at_size(..., .height = 120)

# The first arguments are those of ggsave(), which reads `%d` in a name as the page number and `%%` as a per cent sign.
save_at_size <- function(filename, plot = ggplot2::last_plot(), device = NULL, path = NULL, scale = 1, ...,
                         width = 150, height = .height, units = "mm", dpi = 600, .height) {
  check_given("filename")
  file <- check_string(if (is.null(path)) filename else file.path(path, filename), "filename")
  if (grepl("^([^%]|%%)*(%[0-9]*d)?([^%]|%%)*$", file)) {
    file <- suppressWarnings(sprintf(file, 1L))
  }
  save_plot(file, plot, device, scale = scale, ..., width = width, height = height, units = units, dpi = dpi)
}
