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
#' @param vpatibble Instead of `vpalist`, a table as from [convert_vpa_tibble()]. Several VPAs are told apart by a
#'   column `id`.
#' @return A ggplot.
#' @examples
#' res <- vpa(example_stock("pelagic"), tf.year = 2014:2016, fc.year = 2015:2017)
#' plot_vpa(res, what.plot = c("SSB", "Recruitment", "catch", "fishing_mortality"))
#' @export
plot_vpa <- function(
  vpalist, vpatibble = NULL, what.plot = NULL, plot_year = NULL, legend.position = "top", vpaname = NULL, ncol = 2,
  scale_value = NULL, biomass.unit = NULL
) {
  ncol <- check_count(ncol, "ncol")
  tables <- if (is.null(vpatibble)) {
    check_given("vpalist")
    fits <- named_list(vpalist, "vpalist", vpaname, single = "naa")
    lapply(fits, function(fit) stock_table(assessed_stock(fit, "vpalist")))
  } else {
    split_vpa_table(vpatibble, vpaname)
  }
  what <- chosen_stats(what.plot, unlist(lapply(tables, function(table) unique(table$stat))))
  several <- length(tables) > 1
  table <- stack_frames(Map(
    function(table, id) {
      table <- table[table$stat %in% what, ]
      table <- if (several) over_ages(table) else table
      cbind(table, id = rep(id, nrow(table)))
    },
    tables,
    names(tables)
  ))
  table <- table[shown_years(table$year, plot_year, "plot_year"), ]
  table$panel <- stat_factor(table$stat, what)
  if (!is.null(biomass.unit)) {
    scales <- panel_scales(what, check_unit(biomass.unit), 1, "")
    row <- match(table$stat, scales$stat)
    table[c("value", "panel")] <- list(table$value / scales$unit[row], scales$panel[row])
  }
  across <- min(ncol, length(what))
  table$series <- if (several) factor(table$id, names(tables)) else factor(table$age)
  plot <- ggplot2::ggplot(table, ggplot2::aes(.data$year, .data$value)) +
    ggplot2::geom_line(data = table[is.na(table$series), ]) +
    ggplot2::geom_line(ggplot2::aes(colour = .data$series), data = table[!is.na(table$series), ]) +
    ggplot2::facet_wrap("panel", scales = "free_y", ncol = ncol, labeller = ggplot2::label_wrap_gen(55 / across)) +
    scale_series(if (!several) label("age")) +
    scale_y_from_zero() +
    scale_x_years() +
    ggplot2::guides(
      x = ggplot2::guide_axis(angle = if (across > 3) 90),
      colour = ggplot2::guide_legend(nrow = legend_rows(levels(table$series)))
    ) +
    ggplot2::labs(x = label("year"), y = NULL) +
    theme_SH(legend.position, 11)
  if (is.null(scale_value) || !several) {
    return(plot)
  }
  plot +
    ggplot2::geom_point(ggplot2::aes(colour = .data$series, shape = .data$series)) +
    ggplot2::scale_shape_manual(NULL, values = rep_len(scale_value, length(tables)))
}

# As within_years(), but a range that misses the data shows all of it, so that a figure never costs its refits.
shown_years <- function(year, wanted, name) {
  ends <- if (!is.null(wanted)) range(check_numbers(numeric_years(wanted), name))
  tryCatch(within_years(year, ends, name), shigen_error_input = function(e) {
    warn("ignored", conditionMessage(e), " All of them are drawn.")
    rep(TRUE, length(year))
  })
}

# As many rows as keep a legend within the width of a page.
legend_rows <- function(names) ceiling(length(names) / max(1, 70 %/% (max(nchar(names, "width"), 1) + 6)))

# The long table of each VPA in `vpatibble`.
split_vpa_table <- function(table, names) {
  check_fields(table, "vpatibble", c("value", "year", "stat"))
  id <- check_texts(table[["id"]] %||% rep("1", length(table$value)), "vpatibble$id")
  number <- function(name) check_numbers(table[[name]] %||% NA, paste0("vpatibble$", name), na = TRUE)
  year <- given_years(table$year, "vpatibble$year")
  table <- data.frame(value = number("value"), year, stat = as.character(table$stat), age = number("age"))
  known <- !is.na(table$value)
  named_list(split(table[known, ], factor(id, unique(id))[known]), "vpatibble", names, single = NULL)
}

# The quantities to draw. One that the table lacks is passed over, if there are others.
chosen_stats <- function(wanted, known) {
  wanted <- unique(check_texts(wanted %||% known, "what.plot"))
  if (!any(wanted %in% known)) {
    check_known_names(wanted, known, "a quantity that `what.plot` can name")
  }
  for (name in setdiff(wanted, known)) {
    warn("ignored", "`what.plot` has ", quoted(name), ", which the VPA lacks.", suggest(name, unique(known)))
  }
  intersect(wanted, known)
}

# One value a year for each quantity: numbers are summed over ages, and rates averaged.
over_ages <- function(table) {
  group <- paste(table$stat, table$year)
  sums <- rowsum(cbind(table$value, rep(1, nrow(table))), group, reorder = FALSE)
  table <- table[!duplicated(group), ]
  table$value <- unname(sums[, 1] / ifelse(table$stat %in% c("fish_number", "catch_number"), 1, sums[, 2]))
  table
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
  plot_over_base(fits, what_plot, plot_year, ncol, scale_value, biomass.unit) +
    ggplot2::labs(caption = paste0("Mohn's rho: ", rho))
}

# The first fit goes on top, so that the others show only where they part from it. Too many for a legend get none.
plot_over_base <- function(fits, what_plot, plot_year, ncol, scale_value, biomass.unit = NULL) {
  plot <- plot_vpa(
    fits,
    what.plot = what_plot,
    plot_year = plot_year,
    legend.position = if (length(fits) > 24) "none" else "bottom",
    ncol = ncol,
    scale_value = scale_value,
    biomass.unit = biomass.unit
  )
  if (length(fits) == 1) {
    return(plot)
  }
  base <- plot$data[plot$data$id == names(fits)[1], ]
  plot + ggplot2::geom_line(data = base, colour = series_colours(length(unique(plot$data$id)))[1])
}

#' @rdname plot_vpa
#' @export
plot_Fcurrent <- function(vpares, Fcurrent = NULL, year.range = NULL) {
  stock <- assessed_stock(vpares, "vpares")
  # Only F is drawn, so its table may have more ages than the others.
  axes <- result_axes(vpares$faa, "vpares$faa")
  f <- result_table(vpares$faa, "vpares$faa", axes)
  ages <- axes$ages
  table <- data.frame(age = ages[row(f)], year = axes$years[col(f)], value = as.vector(f))
  table <- table[!is.na(table$value) & table$year %in% stock$years[stock$fished], ]
  table <- table[shown_years(table$year, year.range %||% (max(table$year) - 0:4), "year.range"), ]
  current <- stock_current_f(Fcurrent %||% stock$current_f, ages, "Fcurrent")
  current <- data.frame(age = ages, value = current %||% NA_real_)
  ggplot2::ggplot(table, ggplot2::aes(.data$age, .data$value)) +
    ggplot2::geom_line(ggplot2::aes(colour = factor(.data$year))) +
    ggplot2::geom_line(data = current, linewidth = 1.3, na.rm = TRUE) +
    scale_series(NULL) +
    scale_y_from_zero() +
    ggplot2::scale_x_continuous(breaks = ages) +
    ggplot2::labs(x = label("age"), y = label("fishing_mortality")) +
    ggplot2::labs(caption = label(if (all(is.na(current$value))) "vpa_no_current_f" else "vpa_bold_is_current")) +
    theme_shigen()
}
