# The panels of the type 2 and type 3 plots.

abc_figure <- function(results, panels, style) {
  first <- results[[check_number(style$levels_of, "vline.listnum", 1, length(results), whole = TRUE)]]
  x_titles <- c(index = style$year, catch = style$year,
                rule = label(if (inherits(first, "abc2")) "abc_level_percent" else "abc_catch_level_percent"))
  titles <- if (length(panels) > 1) label("abc_against", style$titles[panels], x_titles[panels]) else panels
  # Adds the panel to a layer's data, or drops the rows of a panel that is not drawn.
  place <- function(panel, data) {
    data$panel <- factor(rep(titles[match(panel, panels)], nrow(data)), titles)
    data[!is.na(data$panel), ]
  }
  by_result <- function(panel, rows) {
    frames <- Map(function(x, name) cbind(rows(x), result = factor(name, names(results))), results, names(results))
    place(panel, do.call(rbind, frames))
  }
  several <- length(results) > 1
  plot <- ggplot2::ggplot(mapping = ggplot2::aes(.data$x, .data$y)) +
    (if (style$fill && inherits(first, "abc2")) zone_layer(first, place)) +
    threshold_layers(first, place, style) + history_layers(first, place, style) +
    result_layers(by_result, inherits(first, "abc2"), style) +
    ggplot2::scale_colour_manual(NULL, values = series_colours(length(results)),
                                 guide = if (several) ggplot2::guide_legend(order = 1) else "none") +
    scale_y_from_zero() + scale_x_years() + ggplot2::ggtitle(style$title) + theme_shigen() +
    ggplot2::theme(legend.box = "vertical", legend.spacing.y = ggplot2::unit(0, "pt"),
                   legend.margin = ggplot2::margin())
  if (length(panels) == 1) return(plot + ggplot2::labs(x = x_titles[[panels]], y = style$titles[[panels]]))
  plot + ggplot2::facet_wrap("panel", nrow = 1, scales = "free") + ggplot2::labs(x = NULL, y = NULL) +
    ggplot2::theme(panel.spacing.x = ggplot2::unit(1, "lines"))
}

zone_layer <- function(result, place) {
  edges <- c(Inf, pmax(result$Obs_BRP, 0), 0)
  zones <- place("index", data.frame(top = edges[1:4], bottom = edges[2:5], fill = c(level_colours, "grey20")))
  ggplot2::geom_rect(ggplot2::aes(xmin = -Inf, xmax = Inf, ymin = .data$bottom, ymax = .data$top), zones,
                     fill = zones$fill, alpha = 0.15, inherit.aes = FALSE)
}

# The three levels: upright in the rule's panel, and level in that of the series which they divide.
threshold_layers <- function(result, place, style) {
  names <- label(paste0("abc_", names(level_colours), "_level"))
  if (style$proposal) names <- label("abc_proposed", names)
  shown <- style$levels & result$BRP > 0
  if (!any(shown)) return(NULL)
  lines <- function(value) data.frame(value, level = factor(names, names), colour = level_colours)[shown, ]
  upright <- place("rule", lines(100 * result$BRP))
  level <- if (inherits(result, "abc2")) place("index", lines(result$Obs_BRP)) else
    place("catch", lines(result$Obs_BRP / style$unit))
  level <- level[is.finite(level$value) & level$value >= 0, ]
  keyed <- names %in% c(as.character(upright$level), as.character(level$level))
  list(
    ggplot2::geom_vline(ggplot2::aes(xintercept = .data$value, linetype = .data$level), upright,
                        colour = upright$colour, linewidth = 0.7, key_glyph = "path"),
    ggplot2::geom_hline(ggplot2::aes(yintercept = .data$value, linetype = .data$level), level,
                        colour = level$colour, linewidth = 0.7),
    ggplot2::scale_linetype_manual(NULL, values = c("41", "21", "11")[keyed], guide = ggplot2::guide_legend(
      override.aes = list(colour = unname(level_colours[keyed])), order = 3
    ))
  )
}

history_layers <- function(result, place, style) {
  data <- result$arglist$ccdata
  history <- place("catch", data.frame(x = data$year, y = data$catch / style$unit))
  if (inherits(result, "abc2")) {
    from <- if (style$leftalign) min(data$year[!is.na(data$cpue)]) else -Inf
    history <- rbind(history, place("index", data.frame(x = data$year, y = data$cpue)[data$year >= from, ]))
  }
  list(
    ggplot2::geom_line(data = history, colour = "grey25", na.rm = TRUE),
    ggplot2::geom_point(data = history, colour = "grey25", size = 0.9, na.rm = TRUE),
    if (style$line_at_one) {
      ggplot2::geom_hline(ggplot2::aes(yintercept = .data$y), place("rule", data.frame(y = 1)), colour = "grey50")
    }
  )
}

# What differs between results: the rule, the mean catch, and the marks of the present and of the advice.
result_layers <- function(by_result, has_index, style) {
  kinds <- c(label("abc_current"), style$advice)
  mark <- function(x, y, kind) data.frame(x, y, kind = factor(kinds[kind], kinds))
  marks <- rbind(
    by_result("catch", function(x) mark(x$ABC_year, x$ABC / style$unit, 2)),
    if (style$point) by_result("rule", function(x) mark(100 * x$Current_Status[["Level"]], x$alpha, 1)),
    if (has_index) by_result("index", function(x) {
      data <- x$arglist$ccdata
      mark(max(data$year[!is.na(data$cpue)]), x$Current_Status[["CPUE"]], 1)
    })
  )
  lines <- rbind(by_result("rule", rule_curve), by_result("catch", function(x) {
    years <- range(utils::tail(x$arglist$ccdata$year, x$arglist$n.catch))
    data.frame(x = years + c(-0.3, 0.3), y = x$mean.catch / style$unit)
  }))
  list(
    ggplot2::geom_line(ggplot2::aes(colour = .data$result), lines, linewidth = 0.9),
    ggplot2::geom_point(ggplot2::aes(colour = .data$result, shape = .data$kind), marks, size = 3),
    ggplot2::scale_shape_manual(NULL, values = c(16, 17)[kinds %in% marks$kind],
                                guide = ggplot2::guide_legend(order = 2))
  )
}

# The multiplier against the level in per cent.
rule_curve <- function(result) {
  levels <- seq(0, max(1, result$Current_Status[["Level"]]), length.out = 501)
  rule <- list(thresholds = result$BRP, tuning = result$tune.par, levels = levels)
  if (inherits(result, "abc3")) return(data.frame(x = 100 * levels, y = engine("abc.type3_curve", rule)))
  args <- result$arglist
  if (args$empir.dist && !args$smooth.cpue) {
    # The past levels, taken as an index, have the same steps as the index itself.
    rule[c("reference", "scale")] <- list(result$D, if (args$simple.empir) "range" else "empirical")
  }
  data.frame(x = 100 * levels, y = engine("abc.type2_curve", c(rule, result[c("AAV", "beta")])))
}
