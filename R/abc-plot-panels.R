# The panels of the type 2 and type 3 plots.

abc_figure <- function(results, panels, style) {
  chosen <- check_number(style$levels_of, "vline.listnum", 0, length(results), whole = TRUE)
  first <- results[[max(chosen, 1)]]
  x_titles <- c(range = style$year, index = style$year, density = label("abc_density"), catch = style$year,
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
    (if ("density" %in% panels) density_layers(first, place)) +
    (if ("range" %in% panels) range_layers(first, place)) +
    threshold_layers(if (chosen == 0) results else list(first), place, style) + history_layers(first, place, style) +
    result_layers(results, by_result, style) +
    ggplot2::scale_colour_manual(NULL, values = series_colours(length(results)),
                                 guide = if (several) ggplot2::guide_legend(order = 1) else "none") +
    abc_axes(results, place, panels, style) + ggplot2::ggtitle(style$title) + theme_shigen() +
    ggplot2::theme(legend.box = "vertical", legend.spacing.y = ggplot2::unit(0, "pt"),
                   legend.margin = ggplot2::margin())
  if (length(panels) == 1) return(plot + ggplot2::labs(x = x_titles[[panels]], y = style$titles[[panels]]))
  plot + ggplot2::facet_wrap("panel", nrow = 1 + (length(panels) > 3), scales = "free") +
    ggplot2::labs(x = NULL, y = NULL) + ggplot2::theme(panel.spacing.x = ggplot2::unit(1, "lines"))
}

# One scale serves every panel, so the rule's panel is known by its height, which is set here.
abc_axes <- function(results, place, panels, style) {
  top <- max(1, unlist(lapply(results, function(x) c(x$alpha, rule_curve(x)$y))), na.rm = TRUE) * (1 + 1e-6)
  room <- if (style$exact && identical(unname(panels), "rule")) 0 else 0.06
  breaks <- function(limits) {
    of_rule <- any(abs(limits[2] / (top * c(1, 1 + room)) - 1) < 1e-9)
    if (of_rule && top < 3) seq(0, top, style$step) else pretty(limits)
  }
  data <- results[[1]]$arglist$ccdata
  # Without padding for any panel, those of years get theirs from points that are not drawn.
  padding <- if (style$exact) {
    years <- c(min(data$year) - 1, results[[1]]$ABC_year + 1)
    lapply(c("range", "catch", "index"), function(panel) {
      place(panel, data.frame(x = if (panel != "catch" && style$leftalign) years[2] else years, y = 0))
    })
  }
  list(
    ggplot2::geom_blank(data = do.call(rbind, c(list(place("rule", data.frame(x = 0, y = top))), padding))),
    ggplot2::scale_y_continuous(limits = c(0, NA), breaks = breaks, labels = format_number,
                                expand = ggplot2::expansion(c(0, room))),
    ggplot2::scale_x_continuous(breaks = function(limits) unique(round(pretty(limits, 4))), labels = number_text,
                                expand = ggplot2::expansion(if (style$exact) 0 else 0.05))
  )
}

zone_layer <- function(result, place) {
  edges <- c(Inf, pmax(result$Obs_BRP, 0), 0)
  zones <- place("index", data.frame(top = edges[1:4], bottom = edges[2:5], fill = c(level_colours, "grey20")))
  ggplot2::geom_rect(ggplot2::aes(xmin = -Inf, xmax = Inf, ymin = .data$bottom, ymax = .data$top), zones,
                     fill = zones$fill, alpha = 0.15, inherit.aes = FALSE)
}

# The normal distribution of the past index, on its side and 100 wide.
density_layers <- function(result, place) {
  data <- result$arglist$ccdata
  past <- data$cpue[data$year <= parse_years(result$arglist$BTyear %||% max(data$year))]
  centre <- result$Obs_percent[6]
  spread <- (result$Obs_percent[10] - centre) / stats::qnorm(0.9)
  if (result$arglist$empir.dist) {
    centre <- mean(past, na.rm = TRUE)
    spread <- max(stats::sd(past, na.rm = TRUE), 1e-9, na.rm = TRUE)
  }
  top <- max(data$cpue, centre + 2.5 * spread, na.rm = TRUE)
  curve <- function(to) {
    y <- seq(0, to, length.out = 201)
    data.frame(x = 100 * exp(-((y - centre) / spread)^2 / 2), y = y)
  }
  current <- result$Current_Status[["CPUE"]]
  list(
    ggplot2::geom_polygon(data = place("density", rbind(c(0, 0), curve(current), c(0, current))), fill = "grey80"),
    ggplot2::geom_path(data = place("density", curve(top)), colour = "grey25"),
    ggplot2::geom_blank(data = place("index", data.frame(x = max(data$year), y = top)))
  )
}

# The index at the target level, and at its lowest.
range_layers <- function(result, place) {
  data <- result$arglist$ccdata
  lines <- place("range", data.frame(
    x = max(data$year), y = pmax(0, c(result$Obs_BRP[["Target"]], min(data$cpue, na.rm = TRUE))),
    name = label(c("abc_target_level", "abc_lowest")), colour = unname(level_colours[c("target", "ban")])
  ))
  lines <- lines[is.finite(lines$y), ]
  list(
    ggplot2::geom_hline(ggplot2::aes(yintercept = .data$y), lines, colour = lines$colour, linewidth = 0.7),
    ggplot2::geom_text(ggplot2::aes(x = -Inf, label = .data$name), lines, colour = lines$colour, hjust = -0.05,
                       vjust = -0.4, size = 3, family = plot_font())
  )
}

# The three levels: upright in the rule's panel, and level in that of the series which they divide. Those of several
# results have the colours of the results.
threshold_layers <- function(results, place, style) {
  names <- label(paste0("abc_", names(level_colours), "_level"))
  if (style$proposal) names <- label("abc_proposed", names)
  if (!style$levels) return(NULL)
  several <- length(results) > 1
  lines <- function(value, wanted = TRUE) {
    do.call(rbind, Map(function(x, colour) {
      if (!several) colour <- level_colours
      frame <- data.frame(value = value(x), level = factor(names, names), colour)
      frame[wanted & x$BRP > 0 & is.finite(frame$value) & frame$value >= 0, ]
    }, unname(results), series_colours(length(results))))
  }
  upright <- place("rule", lines(function(x) 100 * x$BRP, c(TRUE, TRUE, style$ban)))
  level <- if (inherits(results[[1]], "abc2")) {
    rbind(place("index", lines(function(x) x$Obs_BRP)), place("density", lines(function(x) x$Obs_BRP)))
  } else {
    place("catch", lines(function(x) x$Obs_BRP / style$unit))
  }
  keyed <- names %in% c(as.character(upright$level), as.character(level$level))
  if (!any(keyed)) return(NULL)
  key <- list(colour = if (several) "grey25" else unname(level_colours[keyed]))
  list(
    ggplot2::geom_vline(ggplot2::aes(xintercept = .data$value, linetype = .data$level), upright,
                        colour = upright$colour, linewidth = 0.7, key_glyph = "path"),
    ggplot2::geom_hline(ggplot2::aes(yintercept = .data$value, linetype = .data$level), level,
                        colour = level$colour, linewidth = 0.7),
    ggplot2::scale_linetype_manual(
      NULL, values = stats::setNames(c("41", "21", "11"), names)[keyed], breaks = names[keyed],
      guide = if (style$named_levels) ggplot2::guide_legend(override.aes = key, order = 3) else "none"
    )
  )
}

history_layers <- function(result, place, style) {
  data <- result$arglist$ccdata
  history <- place("catch", data.frame(x = data$year, y = data$catch / style$unit))
  if (inherits(result, "abc2")) {
    from <- if (style$leftalign) min(data$year[!is.na(data$cpue)]) else -Inf
    index <- data.frame(x = data$year, y = data$cpue)[data$year >= from, ]
    history <- rbind(history, place("index", index), place("range", index))
  }
  list(
    ggplot2::geom_line(data = history, colour = "grey25", na.rm = TRUE),
    ggplot2::geom_point(data = history, colour = "grey25", size = 0.9, na.rm = TRUE),
    if (length(style$lines)) {
      ggplot2::geom_hline(ggplot2::aes(yintercept = .data$y), place("rule", data.frame(y = style$lines)),
                          colour = "grey60", linetype = "dashed", linewidth = 0.4)
    }
  )
}

# What differs between results: the rule, the mean catch, and the marks of the present and of the advice.
result_layers <- function(results, by_result, style) {
  counts <- unique(vapply(results, function(x) mean_catch_years(x, style)$count, 0))
  averaged <- if (length(counts) == 1) label("abc_mean_catch_of", number_text(counts)) else label("abc_mean_catch")
  kinds <- c(label("abc_current"), averaged, style$advice)
  mark <- function(x, y, kind, size = 3) data.frame(x, y, kind = factor(kinds[kind], kinds), size)
  current <- by_result("rule", function(x) mark(100 * x$Current_Status[["Level"]], x$alpha, 1))
  current$size <- current$size * mark_sizes(length(results), style)[as.integer(current$result)]
  marks <- rbind(
    by_result("catch", function(x) mark(x$ABC_year, x$ABC / style$unit, 3)),
    by_result("catch", function(x) mark(mean_catch_years(x, style)$dots, x$mean.catch / style$unit, 2, 1.6)),
    current[current$size > 0, ],
    if (inherits(results[[1]], "abc2")) by_result("index", function(x) {
      data <- x$arglist$ccdata
      mark(max(data$year[!is.na(data$cpue)]), x$Current_Status[["CPUE"]], 1)
    })
  )
  lines <- rbind(by_result("rule", rule_curve), by_result("catch", function(x) {
    data.frame(x = range(mean_catch_years(x, style)$line) + c(-0.3, 0.3), y = x$mean.catch / style$unit)
  }))
  list(
    ggplot2::geom_line(ggplot2::aes(colour = .data$result), lines, linewidth = 0.9),
    ggplot2::geom_point(ggplot2::aes(colour = .data$result, shape = .data$kind, size = I(.data$size)), marks),
    ggplot2::scale_shape_manual(NULL, values = c(16, 15, 17)[kinds %in% marks$kind],
                                guide = ggplot2::guide_legend(order = 2, override.aes = list(size = 2.5)))
  )
}

# The years of the `line` of the mean catch and of its `dots`, and the `count` in its label.
mean_catch_years <- function(result, style) {
  recent <- utils::tail(result$arglist$ccdata, result$arglist$n.catch)
  known <- !is.na(recent$catch)
  drawn <- !style$skip_last | known | recent$year < max(recent$year)
  list(line = recent$year[drawn], dots = recent$year[drawn & (known | !style$skip_absent)],
       count = if (style$skip_last || style$skip_absent) sum(known) else nrow(recent))
}

# The relative size of each result's mark on its rule.
mark_sizes <- function(n, style) {
  sizes <- check_numbers(style$sizes %||% rep(1, n), "select_point", 0, 100, size = n)
  sizes * style$shrink^(seq_len(n) - 1) * style$point * (seq_len(n) == 1 | !style$one_point)
}

# The multiplier against the level in per cent.
rule_curve <- function(result, levels = seq(0, max(1, result$Current_Status[["Level"]]), length.out = 501)) {
  rule <- list(thresholds = result$BRP, tuning = result$tune.par, levels = levels)
  if (inherits(result, "abc3")) return(data.frame(x = 100 * levels, y = engine("abc.type3_curve", rule)))
  args <- result$arglist
  if (args$empir.dist && !args$smooth.cpue) {
    # The past levels, taken as an index, have the same steps as the index itself.
    rule[c("reference", "scale")] <- list(result$D, if (args$simple.empir) "range" else "empirical")
  }
  data.frame(x = 100 * levels, y = engine("abc.type2_curve", c(rule, result[c("AAV", "beta")])))
}

# The points at which one rule passes from below the other to above it.
rule_crossings <- function(one, other) {
  gap <- function(levels) rule_curve(one, levels)$y - rule_curve(other, levels)$y
  levels <- seq(0, 1, length.out = 2001)
  gaps <- gap(levels)
  apart <- which(abs(gaps) > 1e-12)
  found <- vapply(which(diff(sign(gaps[apart])) != 0), function(k) {
    stats::uniroot(gap, levels[apart[k + 0:1]], tol = 1e-12)$root
  }, 0)
  if (length(found)) rule_curve(one, found)
}

# Prints where each two rules cross, and marks it.
crossing_layer <- function(results) {
  if (length(results) < 2) return(NULL)
  points <- do.call(rbind, lapply(utils::combn(names(results), 2, simplify = FALSE), function(pair) {
    found <- rule_crossings(results[[pair[1]]], results[[pair[2]]])
    where <- if (is.null(found)) "do not cross" else
      paste("cross at", toString(paste0("level ", figure(found$x), "% (multiplier ", figure(found$y), ")")))
    cat("Rules ", pair[1], " and ", pair[2], " ", where, ".\n", sep = "")
    found
  }))
  if (!is.null(points)) ggplot2::geom_point(data = points, shape = 4, size = 3, stroke = 1)
}
