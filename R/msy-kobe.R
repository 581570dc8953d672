#' The Kobe plot of an age-structured stock
#'
#' `make_kobe_ratio()` gives each past year's spawning biomass over the target, and its F over the F of that year's
#' selectivity and biology that leaves the target's %SPR. `plot_kobe_gg()` and `plot_kobe()` draw them.
#'
#' @param result_vpa,vpares,x A result of [vpa()]; `x` may also be one of [est_MSYRP()] or of `make_kobe_ratio()`.
#' @param result_msy,msy A result of [est_MSYRP()]. Only its `summary` is read.
#' @param FBdata A data frame of `year` and the two ratios, in place of `vpares`.
#' @param refs_base The `summary` of a result of [est_MSYRP()].
#' @param roll_mean The number of years in a centred moving mean.
#' @param xlab_name,ylab_name The columns of `FBdata` to draw. With `vpares`, `ylab_name = "Uratio"` draws harvest
#'   rates.
#' @param Btarget,Blimit,Bban The `RP.definition` of each level.
#' @param write.vline Whether to mark the limit and ban levels.
#' @param labeling.year,plot.year The years to name (by default as many as fit), and those to draw.
#' @param RP.label,refs.color The names and colours of the three levels.
#' @param Fratio F ratios by year, in place of those worked out.
#' @param xscale,yscale How far the axes reach, as multiples of the greatest ratios.
#' @param beta If given, the control rule is drawn with this beta.
#' @param HCR.label.position No effect; the rule is named in the caption.
#' @param ... Passed to `plot_kobe_gg()`.
#' @return `make_kobe_ratio()`: a data frame of `year` (text), `Fratio` and `Bratio`. A year without a catch has an
#'   `Fratio` of 0, and is not drawn. The others return a ggplot.
#' @examples
#' points <- est_MSYRP(example_projection(nyear = 50))
#' tail(make_kobe_ratio(points$res_vpa, points))
#' plot_kobe(points, beta = 0.8)
#' @export
make_kobe_ratio <- function(result_vpa, result_msy) {
  check_given(c("result_vpa", "result_msy"))
  target <- target_row(if (is.list(result_msy)) result_msy[["summary"]], "Btarget0", "result_msy$summary")
  share <- check_number(target[["perSPR"]], "result_msy$summary$perSPR", 0, 1, above = TRUE)
  stock <- assessed_stock(result_vpa, "result_vpa")
  time <- check_number(target[["spawning_time"]] %||% 0, "result_msy$summary$spawning_time", 0, 1)
  if (time == 0) {
    gap <- spawning_time_gap(stock, "`Bratio` divides it by a target that is counted at the start of the year")
    warn_inconsistent(gap, "`consistent = TRUE` in `make_future_data()`, and find the reference points again")
  } else if (time != stock$spawning_time) {
    abort_input(
      "`result_vpa` and `result_msy` count spawning biomass at different times. Use the same `ssb.def` in both."
    )
  }
  table <- new_frame(list(
    year = colnames(stock$naa),
    Fratio = spr_history(replace(stock, "spawning_time", time), 100 * share)[["F/Ftarget"]],
    Bratio = stock$ssb / target[["SSB"]]
  ))
  new_result(table, c("kobe_ratio", "data.frame"))
}

# The row that has a role. Only a ban level may be zero.
target_row <- function(summary, role, name) {
  if (!is.data.frame(summary) || sum(summary[["RP.definition"]] %in% role) != 1) {
    abort_input(
      "`", name, "` must be the `summary` of `est_MSYRP()`, with one row whose `RP.definition` is ", quoted(role), "."
    )
  }
  row <- summary[summary$RP.definition %in% role, ]
  check_number(row[["SSB"]], paste0(name, "$SSB"), 0, above = !startsWith(role, "Bban"))
  row
}

#' @rdname make_kobe_ratio
#' @export
plot_kobe_gg <- function(
  FBdata = NULL, vpares = NULL, refs_base = NULL, roll_mean = 1, ylab_name = "Fratio", xlab_name = "Bratio",
  Btarget = "Btarget0", Blimit = "Blimit0", Bban = "Bban0", write.vline = TRUE, labeling.year = NULL, RP.label = NULL,
  refs.color = c("#00533E", "#edb918", "#C73C2E"), Fratio = NULL, yscale = 1.2, xscale = 1.2,
  HCR.label.position = c(1, 1), beta = NULL, plot.year = "all"
) {
  for (name in c("xlab_name", "ylab_name", "Btarget", "Blimit", "Bban")) {
    check_string(get(name), name)
  }
  if (is.null(FBdata)) {
    target <- replace(target_row(refs_base, Btarget, "refs_base"), "RP.definition", "Btarget0")
    FBdata <- plain_frame(make_kobe_ratio(check_vpa(vpares, "vpares"), list(summary = target)))
    if (!is.null(Fratio)) {
      FBdata$Fratio <- check_numbers(Fratio, "Fratio", 0, na = TRUE, size = nrow(FBdata))
    }
    if (identical(ylab_name, "Uratio")) {
      FBdata$Uratio <- unname(get_U(vpares)) / check_number(target[["U"]], "refs_base$U", 0, above = TRUE)
    }
  }
  path <- kobe_path(FBdata, xlab_name, ylab_name, roll_mean, plot.year)
  levels <- if (!is.null(refs_base)) {
    role_levels(refs_base, c(Btarget, Blimit, Bban)) / target_row(refs_base, Btarget, "refs_base")[["SSB"]]
  }
  limits <- c(
    check_unit(xscale, "xscale") * max(path$B_ratio, 1.5, na.rm = TRUE),
    check_unit(yscale, "yscale") * max(path$F_ratio, 1.5, na.rm = TRUE)
  )
  plot <- kobe_plot(
    path, NULL, labeling.year, label("sb_ratio"), label(if (ylab_name == "Uratio") "msy_u_ratio" else "f_ratio"),
    limits
  )
  if (check_flag(write.vline, "write.vline") && !is.null(levels)) {
    plot <- plot + level_lines(replace(levels, 1, NA), RP.label, refs.color)
  }
  if (is.null(beta)) {
    return(plot)
  }
  if (is.null(levels) || anyNA(levels)) {
    abort_input("`beta` draws the rule, which needs the limit and ban levels in `refs_base`.")
  }
  rule <- data.frame(B_ratio = c(0, levels[3:2], limits[1]))
  rule$F_ratio <- HCR_default(rule$B_ratio, levels[2], levels[3], check_number(beta, "beta", 0))
  plot + ggplot2::geom_line(data = rule, linewidth = 0.9) + ggplot2::labs(caption = label("msy_rule_caption", beta))
}

kobe_path <- function(table, x, y, window, years) {
  if (!is.data.frame(table) || !all(c("year", x, y) %in% names(table))) {
    abort_input("`FBdata` must be a data frame with `year`, `", x, "` and `", y, "`, as `make_kobe_ratio()` gives.")
  }
  ratio <- function(name) check_numbers(table[[name]], paste0("FBdata$", name), 0, na = TRUE)
  path <- data.frame(year = parse_years(number_text(table[["year"]])), B_ratio = ratio(x), F_ratio = ratio(y))
  path <- path[order(path$year), ]
  if (isTRUE(path$F_ratio[nrow(path)] == 0)) {
    path <- path[-nrow(path), ]
  }
  window <- check_number(window, "roll_mean", 1, max(nrow(path), 1), whole = TRUE)
  if (window > 1) {
    path[-1] <- lapply(path[-1], function(ratio) as.numeric(stats::filter(ratio, rep(1 / window, window))))
  }
  path[within_years(path$year, if (!identical(years, "all")) years, "plot.year"), ]
}

#' @rdname make_kobe_ratio
#' @export
plot_kobe.vpa <- function(x, msy, ...) {
  check_given("msy")
  plot_kobe_gg(
    vpares = x,
    refs_base = if (is.data.frame(msy)) {
      msy
    } else if (is.list(msy)) {
      msy[["summary"]]
    },
    ...
  )
}

#' @rdname make_kobe_ratio
#' @export
plot_kobe.msy <- function(x, ...) plot_kobe_gg(vpares = x$res_vpa, refs_base = x$summary, ...)

#' @rdname make_kobe_ratio
#' @export
plot_kobe.kobe_ratio <- function(x, ...) plot_kobe_gg(x, ...)

#' @export
plot.kobe_ratio <- function(x, ...) plot_kobe_gg(x, ...)

#' @export
as.data.frame.kobe_ratio <- function(x, ...) plain_frame(x)
