#' The yield curve
#'
#' Draws mean equilibrium catch, stacked by age, against mean spawning biomass, with the reference points.
#'
#' @param MSY_obj A result of [est_MSYRP()], or its `trace`.
#' @param refs_base Its `summary`. The rows that have an `RP.definition` are marked.
#' @param refs.label,refs.color The names and colours of those rows, in the order target, limit, ban, others.
#' @param xlim.scale,ylim.scale How far the axes reach, as multiples of the curve's extent.
#' @param biomass.unit Tonnes are divided by this.
#' @param labeling,lining Whether to name the reference points in a legend, and to draw their lines.
#' @param future,future.name,future.replicate A list of results of [future_vpa()] whose mean paths are drawn, their
#'   names, and replicates to draw too.
#' @param past,past_year_range A result of [vpa()] whose path is drawn, and its years.
#' @param plus_group Whether the oldest age is marked as a plus group.
#' @param AR_select Not offered.
#' @param age.label.ratio No effect; the ages are named in a legend.
#' @return A ggplot.
#' @examples
#' points <- est_MSYRP(example_projection(nyear = 50))
#' plot_yield(points, points$summary, biomass.unit = 1000, past = points$res_vpa)
#' @export
plot_yield <- function(
  MSY_obj, refs_base = MSY_obj$summary, refs.label = NULL, refs.color = NULL, AR_select = FALSE, xlim.scale = 1.1,
  biomass.unit = 1, labeling = TRUE, lining = TRUE, age.label.ratio = 0.6, ylim.scale = 1.2, future = NULL,
  future.replicate = NULL, past = NULL, past_year_range = NULL, plus_group = TRUE, future.name = NULL
) {
  check_given("MSY_obj")
  refuse_arguments("AR_select")
  trace <- check_trace(if (is.data.frame(MSY_obj) || !is.list(MSY_obj)) MSY_obj else MSY_obj[["trace"]], "MSY_obj")
  unit <- check_unit(biomass.unit)
  by_age <- frame_matrix(trace[startsWith(names(trace), "TC-mean-A")])
  by_age <- by_age[, seq_len(max(which(colSums(by_age) > 0), 1)), drop = FALSE]
  ages <- sub("TC-mean-A", "", colnames(by_age), fixed = TRUE)
  if (check_flag(plus_group, "plus_group")) {
    ages[length(ages)] <- paste0(ages[length(ages)], "+")
  }
  top <- t(apply(by_age, 1, cumsum))
  bands <- data.frame(
    ssb = trace$ssb.mean,
    age = factor(ages, ages)[col(by_age)],
    catch = as.vector(top),
    below = as.vector(top - by_age)
  )
  paths <- yield_paths(future, future.name, future.replicate, past, past_year_range)
  ggplot2::ggplot(bands, ggplot2::aes(.data$ssb / unit, .data$catch / unit)) +
    ggplot2::geom_ribbon(
      ggplot2::aes(ymin = .data$below / unit, ymax = .data$catch / unit, fill = .data$age),
      colour = "grey35",
      linewidth = 0.2
    ) +
    ggplot2::scale_fill_manual(
      label("age"),
      values = grDevices::hcl.colors(length(ages) + 2, "Blues 3", rev = TRUE)[1 + seq_along(ages)],
      guide = ggplot2::guide_legend(nrow = ceiling(length(ages) / 11), order = 1)
    ) +
    (if (check_flag(lining, "lining")) reference_lines(refs_base, unit, refs.label, refs.color)) +
    (if (!check_flag(labeling, "labeling")) ggplot2::guides(linetype = "none")) +
    paths$layers +
    ggplot2::scale_x_continuous(labels = format_number) +
    ggplot2::scale_y_continuous(labels = format_number) +
    ggplot2::coord_cartesian(
      c(0, check_unit(xlim.scale, "xlim.scale") * max(trace$ssb.mean, paths$ssb) / unit),
      c(0, max(check_unit(ylim.scale, "ylim.scale") * trace$catch.mean, 1.05 * paths$catch) / unit), expand = FALSE
    ) +
    ggplot2::labs(x = label_tonnes("msy_mean_ssb", unit), y = label_tonnes("msy_mean_catch", unit)) +
    theme_shigen() +
    ggplot2::theme(
      legend.box = "vertical",
      legend.margin = ggplot2::margin(),
      legend.spacing.y = ggplot2::unit(2, "pt")
    )
}

check_trace <- function(trace, name) {
  if (!is.data.frame(trace) || !all(c("ssb.mean", "catch.mean") %in% names(trace))) {
    abort_input("`", name, "` must be a result of `est_MSYRP()`, or its `trace`.")
  }
  trace <- as.data.frame(trace)
  trace[order(trace$ssb.mean), ]
}

reference_lines <- function(refs, unit, names, colours) {
  if (is.null(refs)) {
    return(NULL)
  }
  refs <- derive_RP_value(refs, stats::na.omit(if (is.list(refs)) refs[["RP.definition"]]))
  role <- match(sub("[0-9]+$", "", refs$RP.definition), c("Btarget", "Blimit", "Bban"))
  refs <- refs[order(role), ]
  role <- sort(role, na.last = TRUE)
  names <- names %||%
    ifelse(is.na(role) | !endsWith(refs$RP.definition, "0"), refs$RP.definition, label(names(level_colours))[role])
  level_lines(
    refs$SSB / unit, names, rep_len(colours %||% ifelse(is.na(role), "grey30", level_colours[role]), nrow(refs))
  )
}

# The layers of the past and projected paths, and their points.
yield_paths <- function(future, names, replicates, past, years) {
  runs <- if (!is.null(future)) named_list(future, "future", names, single = "naa")
  one <- function(name, ssb, catch, group = 0) {
    data.frame(name, ssb = as.vector(ssb), catch = as.vector(catch), group = paste(name, group), mean = group == 0)
  }
  paths <- Map(
    function(run, name) {
      run <- check_run(run, "future")
      axes <- run_axes(run)
      ahead <- axes$initial:length(axes$years)
      ssb <- get_ssb(run)[ahead, , drop = FALSE]
      catch <- get_wcatch(run)[ahead, , drop = FALSE]
      shown <- if (!is.null(replicates)) check_numbers(replicates, "future.replicate", 1, axes$nsim, whole = TRUE)
      stack_frames(c(
        list(one(name, rowMeans(ssb), rowMeans(catch))), lapply(shown, function(i) one(name, ssb[, i], catch[, i], i))
      ))
    },
    runs,
    names(runs)
  )
  if (!is.null(past)) {
    stock <- assessed_stock(past, "past")
    kept <- intersect(stock$fished, which(within_years(stock$years, years, "past_year_range")))
    paths <- c(paths, list(one(label("msy_past"), stock$ssb[kept], stock$catch[kept])))
  }
  if (!length(paths)) {
    return(NULL)
  }
  paths <- stack_frames(paths)
  paths$name <- factor(paths$name, unique(paths$name))
  list(
    ssb = paths$ssb,
    catch = paths$catch,
    layers = list(
      ggplot2::geom_path(
        ggplot2::aes(colour = .data$name, group = .data$group), paths, linewidth = ifelse(paths$mean, 0.6, 0.2)
      ),
      ggplot2::geom_point(ggplot2::aes(colour = .data$name), paths[paths$mean, ], size = 1),
      ggplot2::scale_colour_manual(NULL, values = series_colours(nlevels(paths$name) + 1)[-1])
    )
  )
}

#' Plots of the harvest control rule
#'
#' `plot_HCR()` draws F against spawning biomass. `plot_HCR_by_catch()` draws the catch that the rule takes from the
#' equilibrium age structure at each spawning biomass.
#'
#' @param SBtarget,SBlim,SBban The target, limit and ban levels.
#' @param Ftarget The target F, on the scale that the plot is to have: 1 for a ratio to Fmsy.
#' @param Fcurrent Current F on that scale; it is marked if positive.
#' @param biomass.unit Tonnes are divided by this.
#' @param beta The share of the target F above the limit.
#' @param trace The `trace` of a result of [est_MSYRP()].
#' @param fout0.8 Not used; the weights are in `trace`.
#' @param Fmsy_vector,M_vector Fmsy and natural mortality by age.
#' @param MSY The maximum sustainable yield, which is marked.
#' @param HCR_function_name,Pope The rule and the catch equation, as in [make_future_data()].
#' @param p.pope The fraction of the year at which Pope's catch is taken, as in [vpa()].
#' @param col.multi2currf,col.SBtarget,col.SBlim,col.SBban,col.Ftarget,col.betaFtarget The colours of the rule, the
#'   three levels, the target, and beta times it.
#' @param is.text,RP.label Whether to name the lines, and the names of the three levels.
#' @return A ggplot.
#' @examples
#' plot_HCR(1540000, 560000, 70000, Ftarget = 1, biomass.unit = 1000)
#' @export
plot_HCR <- function(
  SBtarget, SBlim, SBban, Ftarget, Fcurrent = -1, biomass.unit = 1, beta = 0.8, col.multi2currf = "black",
  col.SBtarget = "#00533E", col.SBlim = "#edb918", col.SBban = "#C73C2E", col.Ftarget = "black",
  col.betaFtarget = "gray", is.text = TRUE, RP.label = NULL
) {
  check_given(c("SBtarget", "SBlim", "SBban", "Ftarget"))
  levels <- rule_levels(SBtarget, SBlim, SBban)
  target <- check_number(Ftarget, "Ftarget", 0, above = TRUE)
  ssb <- c(0, levels[3:2], 1.5 * max(levels))
  marks <- data.frame(
    y = c(target, check_number(beta, "beta", 0) * target, check_number(Fcurrent, "Fcurrent")),
    name = c("Fmsy", paste0(beta, " Fmsy"), label("msy_current_f")),
    colour = c(
      check_colours(col.Ftarget, "col.Ftarget", 1), check_colours(col.betaFtarget, "col.betaFtarget", 1),
      series_colours(1)
    )
  )
  marks <- marks[marks$y > 0 & !duplicated(marks$y), ]
  rule_plot(
    data.frame(ssb, y = target * HCR_default(ssb, levels[2], levels[3], beta)), marks, levels, biomass.unit,
    col.multi2currf, c(col.SBtarget, col.SBlim, col.SBban), is.text, RP.label
  ) +
    ggplot2::labs(y = label(if (target == 1) "f_ratio" else "msy_fishing_pressure"))
}

#' @rdname plot_HCR
#' @export
plot_HCR_by_catch <- function(
  trace, fout0.8 = NULL, SBtarget, SBlim, SBban, Fmsy_vector, MSY, M_vector, biomass.unit = 1, beta = 0.8,
  col.multi2currf = "black", col.SBtarget = "#00533E", col.SBlim = "#edb918", col.SBban = "#C73C2E",
  col.Ftarget = "black", col.betaFtarget = "gray", is.text = TRUE, HCR_function_name = "HCR_default", Pope = TRUE,
  RP.label = NULL, p.pope = 0.5
) {
  check_given(c("trace", "SBtarget", "SBlim", "SBban", "Fmsy_vector", "MSY", "M_vector"))
  trace <- check_trace(trace, "trace")
  levels <- rule_levels(SBtarget, SBlim, SBban)
  ssb <- sort(c(levels, seq(0, min(1.5 * max(levels), max(trace$ssb.mean)), length.out = 150)))
  columns <- trace[startsWith(names(trace), "CTB-mean-A")]
  biomass <- vapply(
    columns, function(x) stats::approx(c(0, trace$ssb.mean), c(0, x), ssb, ties = mean, rule = 2)$y, ssb
  )
  ages <- as.numeric(sub("CTB-mean-A", "", names(columns), fixed = TRUE))
  spread <- function(x) rep(x, length(ssb))
  share <- apply_rule(
    find_rule(HCR_function_name) %||% HCR_default, NA, ssb, spread(levels[2]), spread(levels[3]),
    spread(check_number(beta, "beta", 0))
  )
  caught <- engine(
    "rules.caught",
    list(
      f = outer(share, check_by_age(unlist(Fmsy_vector), "Fmsy_vector", ages)),
      pope = check_flag(Pope, "Pope"),
      catch_time = check_number(p.pope, "p.pope", 0, 1),
      m = rep(pmin(check_mortality(M_vector, "M_vector", ages), 1e100), each = length(ssb))
    )
  )
  unit <- check_unit(biomass.unit)
  marks <- data.frame(
    y = check_number(MSY, "MSY", 0) / unit,
    name = "MSY",
    colour = check_colours(col.Ftarget, "col.Ftarget", 1)
  )
  rule_plot(
    data.frame(ssb, y = rowSums(biomass * caught) / unit), marks, levels, unit, col.multi2currf,
    c(col.SBtarget, col.SBlim, col.SBban), is.text, RP.label
  ) +
    ggplot2::labs(y = label_tonnes("catch", unit))
}

rule_levels <- function(target, limit, ban) {
  limit <- check_number(limit, "SBlim", 0)
  c(check_number(target, "SBtarget", 0, above = TRUE), limit, check_number(ban, "SBban", 0, limit))
}

rule_plot <- function(rule, marks, levels, unit, colour, level_colours, named, level_names) {
  unit <- check_unit(unit)
  # The rule starts low, so the names stand clear of it between the ban level and the limit.
  names <- ggplot2::geom_text(
    ggplot2::aes(x = levels[3] / unit, label = .data$name),
    marks,
    hjust = -0.15,
    vjust = -0.5,
    size = 3.3,
    family = plot_font()
  )
  ggplot2::ggplot(rule, ggplot2::aes(.data$ssb / unit, .data$y)) +
    ggplot2::geom_hline(yintercept = marks$y, colour = marks$colour, linetype = "dashed", linewidth = 0.4) +
    level_lines(levels / unit, level_names, level_colours) +
    ggplot2::geom_line(colour = check_colours(colour, "col.multi2currf", 1), linewidth = 1.1) +
    (if (check_flag(named, "is.text")) names else ggplot2::guides(linetype = "none")) +
    scale_x_from_zero() +
    scale_y_from_zero() +
    ggplot2::expand_limits(y = 1.08 * max(marks$y)) +
    ggplot2::labs(x = label_tonnes("ssb", unit)) +
    theme_shigen()
}
