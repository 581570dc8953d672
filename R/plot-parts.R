# Pieces that several plots share.

# Panel titles for the `stat` names of the long tables.
stat_factor <- function(stat, levels = unique(stat)) factor(stat, levels, label(paste0("stat_", levels)))

# The lower end, middle and upper end of a central interval.
interval_probabilities <- function(CI, name = "CI") 0.5 + c(-0.5, 0, 0.5) * check_number(CI, name, 0, 1, above = TRUE)

# Which of `year` lie in the range of `wanted`; all if that is NULL.
within_years <- function(year, wanted, name) {
  if (is.null(wanted)) {
    return(rep(TRUE, length(year)))
  }
  wanted <- range(check_numbers(wanted, name))
  inside <- year >= wanted[1] & year <= wanted[2]
  if (!any(inside)) {
    abort_input("`", name, "` holds no year of the data, ", min(year), " to ", max(year), ".")
  }
  inside
}

# One result or a list of them, as a list with distinct names. One result is known by its field `single`.
named_list <- function(x, name, names = NULL, single) {
  if (!is.list(x) || !length(x)) {
    abort_input("`", name, "` must be a result, or a list of results, not ", describe(x), ".")
  }
  if (any(single %in% names(x))) {
    x <- list(x)
  }
  names <- as.character(names %||% names(x) %||% seq_along(x))
  if (length(names) != length(x)) {
    abort_input("`", name, "` has ", length(x), " results, but there are ", length(names), " names.")
  }
  stats::setNames(x, make.unique(ifelse(nzchar(names), names, seq_along(x))))
}

trend_line <- function() {
  ggplot2::geom_smooth(method = "loess", formula = y ~ x, colour = series_colours(1), linewidth = 0.7, alpha = 0.2)
}

# Lines at the target, limit and ban levels, with a legend. Levels that are not positive are left out.
level_lines <- function(levels, labels = NULL, colours = level_colours, vertical = TRUE, panel = NULL) {
  labels <- make.unique(check_texts(labels %||% label(names(level_colours)), "the names of the levels", length(levels)))
  colours <- check_colours(colours, "the colours of the levels", length(levels))
  lines <- data.frame(value = as.numeric(levels), level = factor(labels, labels))
  lines$panel <- panel
  shown <- which(lines$value > 0)
  if (!length(shown)) {
    return(NULL)
  }
  draw <- if (vertical) ggplot2::geom_vline else ggplot2::geom_hline
  mapping <- if (vertical) {
    ggplot2::aes(xintercept = .data$value, linetype = .data$level)
  } else {
    ggplot2::aes(yintercept = .data$value, linetype = .data$level)
  }
  # The line type carries the legend, which leaves the colour scale free for the series.
  list(
    draw(mapping, data = lines[shown, ], colour = colours[shown], linewidth = 0.7, key_glyph = "path"),
    ggplot2::scale_linetype_manual(
      NULL,
      values = rep_len(c("41", "21", "11"), length(labels))[shown],
      guide = ggplot2::guide_legend(override.aes = list(colour = colours[shown]), order = 2)
    )
  )
}

# A histogram of `value` for each level of `panel`, with its `estimate`, median and central interval.
replicate_histograms <- function(value, panel, estimate, CI) {
  marks <- rbind(estimate, sapply(split(value, panel), stats::quantile, interval_probabilities(CI), na.rm = TRUE))
  kinds <- c(label("estimate"), label("median"), label("interval", 100 * CI))
  marks <- data.frame(
    value = as.vector(marks),
    panel = factor(levels(panel), levels(panel))[col(marks)],
    kind = factor(kinds[c(1, 3, 2, 3)], kinds)
  )
  ggplot2::ggplot(data.frame(value, panel), ggplot2::aes(.data$value)) +
    ggplot2::geom_histogram(bins = 25, fill = "grey75", colour = "white", linewidth = 0.2, na.rm = TRUE) +
    ggplot2::geom_vline(
      ggplot2::aes(xintercept = .data$value, colour = .data$kind, linetype = .data$kind), marks, key_glyph = "path"
    ) +
    ggplot2::facet_wrap("panel", scales = "free", labeller = ggplot2::label_wrap_gen(20)) +
    ggplot2::scale_x_continuous(n.breaks = 4, labels = format_number) +
    ggplot2::scale_colour_manual(NULL, values = series_colours(2)[c(2, 1, 1)]) +
    ggplot2::scale_linetype_manual(NULL, values = c("solid", "solid", "dashed")) +
    ggplot2::labs(x = NULL, y = label("replicates")) +
    theme_shigen() +
    ggplot2::theme(panel.spacing.x = ggplot2::unit(1.2, "lines"))
}

check_unit <- function(unit, name = "biomass.unit") check_number(unit, name, 0, above = TRUE)

check_colours <- function(x, name, size) {
  x <- check_texts(x, name, size)
  tryCatch(grDevices::col2rgb(x), error = function(e) {
    abort_input("`", name, "` must name colours, such as \"black\", not ", describe(x), ".")
  })
  x
}
