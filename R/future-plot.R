#' Plot projections
#'
#' Draws a panel for each quantity: the past, then each scenario's mean, a band and a few replicates, with the
#' reference levels.
#'
#' @param vpares A result of [vpa()] for the past; by default the past within the first projection.
#' @param future.list,future.name A list of results of [future_vpa()], and their names.
#' @param CI_range The quantiles at the edges of the band.
#' @param minyear,maxyear The years to show; by default from the first to 32 years after the initial one.
#' @param is.plot.CIrange,is.plot.CIline Whether to shade the band, and to draw its edges.
#' @param what.plot Which `stat` of [convert_future_table()] to draw. By default `Fratio` is left out unless the
#'   runs had an `SPRtarget`, and `cbiomass` unless it differs from `biomass`.
#' @param biomass.unit,number.unit,number.name Tonnes and recruits are divided by these; the name of the recruits' unit.
#' @param Btarget,Blimit,Bban,RP_name The levels of spawning biomass, marked if positive, and their names.
#' @param MSY,Umsy Marked in the panels of catch and of harvest rate, if positive.
#' @param SPRtarget The %SPR behind the past `Fratio` of `vpares`.
#' @param exclude.japanese.font Whether to label in English, whatever `options(shigen.lang = )` says.
#' @param average_lwd,example_width The widths of the mean and of the replicates.
#' @param n_example,future.replicate,seed How many replicates to draw, or which; and the seed that picks them. R's
#'   generator is left as it was.
#' @param legend.position,font.size,ncol The layout.
#' @param remove.last.vpa.year Whether to leave out the VPA's last year.
#' @param type No effect; there is one look.
#' @param future_tibble Not offered.
#' @return A ggplot.
#' @examples
#' plan <- example_projection(HCR_Blimit = 500000)
#' runs <- list(current = future_vpa(plan$data), double = future_vpa(plan$data, multi_init = 2))
#' plot_futures(plan$input$res_vpa, runs, what.plot = c("SSB", "catch"), biomass.unit = 1000,
#'              Btarget = 1000000, Blimit = 500000)
#' @export
plot_futures <- function(
  vpares = NULL, future.list = NULL, future.name = names(future.list), future_tibble = NULL, CI_range = c(0.1, 0.9),
  maxyear = NULL, minyear = NULL, is.plot.CIrange = TRUE, is.plot.CIline = FALSE, what.plot = NULL, biomass.unit = 1,
  number.unit = 1, number.name = "", RP_name = NULL, Btarget = 0, Blimit = 0, Bban = 0, MSY = 0, Umsy = 0,
  SPRtarget = NULL, exclude.japanese.font = FALSE, average_lwd = 1, n_example = 3, example_width = 0.7,
  future.replicate = NULL, seed = 1, legend.position = "top", type = "detail", font.size = 11, ncol = 3,
  remove.last.vpa.year = FALSE
) {
  refuse_arguments("future_tibble")
  if (check_flag(exclude.japanese.font, "exclude.japanese.font")) {
    before <- options(shigen.lang = "en")
    on.exit(options(before))
  }
  runs <- named_list(future.list, "future.list", if (!"naa" %in% names(future.list)) future.name, single = "naa")
  runs <- lapply(runs, check_run, "future.list")
  what <- check_texts(what.plot %||% usual_panels(runs[[1]]), "what.plot")
  check_known_names(what, long_statistics, "a quantity that `what.plot` can name")
  axes <- run_axes(runs[[1]])
  span <- c(
    check_number(minyear %||% axes$years[1], "minyear"),
    check_number(maxyear %||% (axes$years[axes$initial] + 32), "maxyear")
  )
  within_years(axes$years, span, "minyear` to `maxyear")
  scales <- panel_scales(
    what, check_unit(biomass.unit), check_unit(number.unit, "number.unit"), check_texts(number.name, "number.name", 1)
  )
  tables <- projection_tables(runs, CI_range, future.replicate %||% example_replicates(runs, n_example, seed))
  tables$past <- past_table(vpares, runs[[1]], SPRtarget, check_flag(remove.last.vpa.year, "remove.last.vpa.year"))
  marks <- c(catch = check_number(MSY, "MSY"), U = check_number(Umsy, "Umsy"), Fratio = 1)
  tables$marks <- data.frame(stat = names(marks), year = span[1], value = marks)[marks > 0, ]
  tables <- lapply(tables, in_panels, scales, span)
  levels <- c(check_number(Btarget, "Btarget"), check_number(Blimit, "Blimit"), check_number(Bban, "Bban")) /
    biomass.unit
  ggplot2::ggplot(tables$bands, ggplot2::aes(.data$year, .data$value)) +
    spread_layers(tables$examples, is.plot.CIrange, is.plot.CIline, example_width) +
    ggplot2::geom_hline(ggplot2::aes(yintercept = .data$value), tables$marks, linetype = "dashed", colour = "grey30") +
    (if ("SSB" %in% what) level_lines(levels, RP_name, vertical = FALSE, panel = scales$panel[scales$stat == "SSB"])) +
    (if (anyDuplicated(tables$past$stat)) ggplot2::geom_line(data = tables$past, linewidth = 0.7, na.rm = TRUE)) +
    ggplot2::geom_line(
      ggplot2::aes(colour = .data$run),
      linewidth = check_number(average_lwd, "average_lwd", 0),
      na.rm = TRUE
    ) +
    ggplot2::facet_wrap("panel", scales = "free_y", ncol = check_count(ncol, "ncol")) +
    scale_series(NULL) +
    scale_y_from_zero() +
    scale_x_years() +
    (if (length(runs) == 1 && is.null(future.name)) ggplot2::guides(colour = "none", fill = "none")) +
    ggplot2::labs(x = label("year"), y = NULL, caption = label("msy_band_caption", 100 * diff(range(CI_range)))) +
    theme_SH(legend.position, font.size) +
    ggplot2::theme(legend.box = "vertical", legend.margin = ggplot2::margin())
}

# The rows of a table that are shown, in the units of their panels.
in_panels <- function(table, scales, span) {
  table <- table[table$stat %in% scales$stat & table$year >= span[1] & table$year <= span[2], ]
  row <- match(table$stat, scales$stat)
  amounts <- intersect(names(table), c("value", "low", "high"))
  table[amounts] <- table[amounts] / scales$unit[row]
  cbind(table, panel = scales$panel[row])
}

# The band, its edges and the single replicates.
spread_layers <- function(examples, shaded, edged, width) {
  band <- ggplot2::aes(ymin = .data$low, ymax = .data$high, fill = .data$run)
  each <- ggplot2::aes(colour = .data$run, group = paste(.data$run, .data$sim))
  edge <- function(name) {
    ggplot2::geom_line(
      ggplot2::aes(y = .data[[name]], colour = .data$run),
      linetype = "dashed",
      linewidth = 0.3,
      na.rm = TRUE
    )
  }
  list(
    if (check_flag(shaded, "is.plot.CIrange")) ggplot2::geom_ribbon(band, alpha = 0.25, na.rm = TRUE),
    if (check_flag(edged, "is.plot.CIline")) lapply(c("low", "high"), edge),
    ggplot2::geom_line(
      each,
      examples,
      linewidth = check_number(width, "example_width", 0) / 3,
      alpha = 0.7,
      na.rm = TRUE
    )
  )
}

usual_panels <- function(run) {
  c(
    "Recruitment", "SSB", "biomass",
    if (!identical(layer_columns(run$SR_mat, "cbiomass"), layer_columns(run$SR_mat, "biomass"))) "cbiomass", "catch",
    "beta_gamma", "U",
    if (any(unlist(layer_columns(run$HCR_realized, "Fratio")) > 0, na.rm = TRUE)) "Fratio"
  )
}

# Each statistic's divisor and title.
panel_scales <- function(what, tonnes, numbers, number_name) {
  what <- unique(what)
  weight <- what %in% c("SSB", "biomass", "cbiomass", "catch")
  keys <- paste0("stat_", what)
  titles <- ifelse(
    weight, label_tonnes(keys, tonnes),
    ifelse(what == "Recruitment", label_scaled("stat_Recruitment", numbers, number_name), label(keys))
  )
  data.frame(
    stat = what,
    unit = ifelse(weight, tonnes, ifelse(what == "Recruitment", numbers, 1)),
    panel = factor(titles, titles)
  )
}

example_replicates <- function(runs, count, seed) {
  fewest <- min(vapply(runs, function(run) dim(run$naa)[3], 0))
  keeping_generator({
    set.seed(check_seed(seed))
    sample.int(fewest, min(check_count(count, "n_example", 0), fewest))
  })
}

projection_tables <- function(runs, range, replicates) {
  range <- sort(check_numbers(range, "CI_range", 0, 1, size = 2))
  labelled <- function(table, name, run) {
    axes <- run_axes(run)
    # Before the rule starts, its factor is a placeholder and not a zero.
    known <- table$year >= axes$years[ifelse(table$stat == "beta_gamma", axes$advice_from, axes$initial)]
    cbind(table, run = factor(name, names(runs)))[known, ]
  }
  band <- function(run, name) {
    labelled(
      stats::setNames(run_quantiles(run, range, "future.list"), c("stat", "year", "value", "low", "high")), name, run
    )
  }
  example <- function(run, name) labelled(replicate_rows(run, c(1, replicates)), name, run)
  examples <- stack_frames(Map(example, runs, names(runs)))
  list(bands = stack_frames(Map(band, runs, names(runs))), examples = examples[examples$sim %in% replicates, ])
}

past_table <- function(vpares, run, percent, drop_last) {
  if (is.null(vpares)) {
    table <- replicate_rows(run, 1)
    axes <- run_axes(run)
    return(table[table$year <= axes$years[axes$initial] & table$stat != "beta_gamma", c("stat", "year", "value")])
  }
  table <- stock_table(assessed_stock(vpares, "vpares"), percent)
  table[table$year <= max(table$year) - drop_last, c("stat", "year", "value")]
}
