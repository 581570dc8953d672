# The Kobe plot of every model family.
#
# `path` has `year`, `B_ratio` and `F_ratio`. `cloud` holds draws of the two ratios in the last year,
# whose share in each quadrant is printed. `label_years` are the years to name; `x_label` and `y_label`
# are finished text; `limits` are the upper ends of the two axes.
kobe_plot <- function(
  path,
  cloud = NULL,
  label_years = NULL,
  x_label = label("b_ratio"),
  y_label = label("f_ratio"),
  limits = NULL
) {
  path <- path[is.finite(path$B_ratio) & is.finite(path$F_ratio), ]
  if (!nrow(path)) {
    abort_input("No year has both a biomass ratio and an F ratio, so there is no Kobe plot.")
  }
  reach <- function(name) 1.08 * max(1.8, path[[name]], stats::quantile(cloud[[name]], 0.99), na.rm = TRUE)
  limits <- limits %||% c(reach("B_ratio"), reach("F_ratio"))
  last <- path[nrow(path), ]
  named <- path[path$year %in% (label_years %||% spaced_years(path$year, path$B_ratio, path$F_ratio, limits)), ]
  ggplot2::ggplot(path, ggplot2::aes(.data$B_ratio, .data$F_ratio)) +
    ggplot2::annotate(
      "rect",
      xmin = c(1, -Inf, 1, -Inf),
      xmax = c(Inf, 1, Inf, 1),
      ymin = c(-Inf, -Inf, 1, 1),
      ymax = c(1, 1, Inf, Inf),
      fill = c("#B5DDA4", "#FBF0A6", "#FBF0A6", "#F2A79B")
    ) +
    kobe_cloud(cloud, limits) +
    ggplot2::geom_path(colour = "grey30", linewidth = 0.4) +
    ggplot2::geom_point(shape = 21, fill = "white", size = 1.7) +
    ggplot2::geom_point(data = last, shape = 21, fill = series_colours(1), size = 3.2) +
    year_labels(named) +
    ggplot2::coord_cartesian(xlim = c(0, limits[1]), ylim = c(0, limits[2]), expand = FALSE) +
    ggplot2::labs(x = x_label, y = y_label) +
    theme_shigen()
}

kobe_cloud <- function(cloud, limits) {
  if (is.null(cloud)) {
    return(NULL)
  }
  high <- cloud$B_ratio >= 1
  over <- cloud$F_ratio > 1
  shares <- colMeans(cbind(high & !over, !high & !over, high & over, !high & over), na.rm = TRUE)
  shown <- cloud[unique(round(seq(1, nrow(cloud), length.out = 3000))), ]
  list(
    ggplot2::geom_point(data = shown, colour = "grey25", alpha = 0.12, size = 0.5, na.rm = TRUE),
    ggplot2::annotate(
      "text",
      x = limits[1] * c(0.98, 0.02, 0.98, 0.02),
      y = limits[2] * c(0.04, 0.04, 0.96, 0.96),
      hjust = c(1, 0, 1, 0),
      label = sprintf("%.1f%%", 100 * shares),
      size = 3.5,
      family = plot_font()
    )
  )
}

# The last year, and as many of the first and the round years as can be named above their points without
# touching another label or point. `limits` are the spans of the two axes.
spaced_years <- function(year, x, y, limits) {
  kept <- length(year)
  for (i in setdiff(c(1, rev(which(year %% 5 == 0))), kept)) {
    across <- abs(x - x[i]) / limits[1]
    above <- (y - y[i]) / limits[2]
    covers <- any(across < 0.035 & above > 0.005 & above < 0.07) || x[i] < 0.03 * limits[1]
    if (!covers && !any(across[kept] < 0.08 & abs(above[kept]) < 0.06)) kept <- c(kept, i)
  }
  year[kept]
}

# Years above their points, on a pale ground so that lines and clouds do not hide them.
year_labels <- function(points) {
  ggplot2::geom_label(
    ggplot2::aes(label = .data$year), points, size = 3, vjust = -0.45, alpha = 0.75, label.size = 0,
    label.padding = ggplot2::unit(0.1, "lines"), family = plot_font()
  )
}
