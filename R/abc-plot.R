# Plots of the type 2 and type 3 rules. Each is one ggplot with some of the panels "range", "index", "density",
# "rule" and "catch".

#' Plot a type 2 or type 3 rule
#'
#' `plot()` draws the index between its levels, the rule with the current level marked, and the catch with its recent
#' mean and the ABC. `plot_hcr2()` and `plot_hcr3()` draw the rule alone. `plot_abc2_multires()` overlays several
#' results, and `plot_abc2_fixTerminalCPUE_seqOut()` those for each `BTyear` from that of `res` to the last year. The
#' lines of the levels are those of the first result.
#'
#' @param res,x A result of [calc_abc2()] or [calc_abc3()].
#' @param res.list One result, or a list of them.
#' @param panels Which of `"index"`, `"rule"` and `"catch"` to draw, or of `"range"` and `"density"`, which
#'   `abc4` and `hcrdist` add. The type 3 rule has only `"rule"` and `"catch"`.
#' @param stock.name A title.
#' @param fishseason 1 if the years are fishing seasons.
#' @param detABC What the advice is called: 0 for ABC, 1 for the calculated catch, 2 for the predicted catch.
#' @param cpueunit,catchunit Text to follow the names of the index and the catch. The catch is in tonnes by default.
#' @param catchdividedegit The catch is divided by ten to this power.
#' @param RP,vline Whether to draw the levels.
#' @param vlineBan,hcrvlineBan Whether the rule's panel has the ban level among them.
#' @param vline.listnum The result whose levels are drawn, or 0 for those of every result.
#' @param vline.text Whether the levels are named.
#' @param abc4 Whether to add a first panel: the index, with its value at the target level and its lowest value.
#' @param hcrdist Whether to add a panel after the index: the normal distribution fitted to it, shaded up to the
#'   current value.
#' @param fillarea Whether to colour the zones between the levels of the index.
#' @param leftalign Whether the index panel starts at the first index value, and not at the first catch.
#' @param proposal Whether the levels are labelled as proposed.
#' @param hcrhscale,hscale The breaks of the multiplier: `"sparse"` every 0.5, `"middle"` every 0.25, `"dense"` every
#'   0.2.
#' @param hcrhline,hline Dashed lines across the rule: `"none"`, `"one"` at a multiplier of 1, one of those three
#'   spacings, or `"hscale"` at the breaks.
#' @param plotexactframe Whether the rule's panel ends at levels of 0 and 100%.
#' @param latest_Catch_na Whether the line of the mean catch leaves out a last year that has no catch.
#' @param ignore_naCatch_point Whether that line has no dot in years without a catch. With either of these, its label
#'   counts only the years that have one.
#' @param abclegend,label.list The names of the results.
#' @param is_point Whether to mark the current level.
#' @param one_point Whether to mark it on the first rule only.
#' @param select_point A multiplier of the size of each result's mark; 0 hides it.
#' @param change_ps The size of each result's mark, as a multiple of the one before.
#' @param intersection Whether to print and mark where each two rules cross.
#' @param x_right_space,font_size,BThcr No effect: they adjust parts that only frasyr23's figure has.
#' @param ... `plot()` passes these to `plot_abc2()` or `plot_abc3()`. The others take no more arguments.
#' @return `plot()`, `plot_hcr2()` and `plot_hcr3()` return a ggplot. The others draw one, and return invisibly a list
#'   of it, `graph.combined`, and of its panels as separate ggplots, `graph.component`.
#' @examples
#' res <- calc_abc2(fit.spict(flathead_input()), summary_abc = FALSE)
#' plot(res, catchdividedegit = 3)
#' @export
plot_abc2 <- function(res, stock.name = NULL, fishseason = 0, detABC = 2, x_right_space = 5, font_size = 4,
                      abc4 = FALSE, fillarea = FALSE, cpueunit = "", catchunit = NULL, catchdividedegit = NULL,
                      RP = TRUE, leftalign = FALSE, proposal = TRUE, hcrdist = FALSE, BThcr = FALSE, hcrhline = "none",
                      hcrhscale = "middle", plotexactframe = FALSE, ignore_naCatch_point = FALSE,
                      latest_Catch_na = FALSE, ...) {
  check_given("res")
  check_dots_empty(...)
  draw_abc(abc_results(res, "res", "abc2", single = TRUE), abc_style(environment()))
}

#' @rdname plot_abc2
#' @export
plot_abc3 <- function(res, stock.name = NULL, fishseason = 0, detABC = 0, proposal = TRUE, catchunit = NULL) {
  check_given("res")
  draw_abc(abc_results(res, "res", "abc3", single = TRUE), abc_style(environment()))
}

#' @rdname plot_abc2
#' @export
plot_abc2_multires <- function(res.list, stock.name = NULL, fishseason = 0, detABC = 0, abc4 = FALSE, cpueunit = "",
                               catchunit = NULL, catchdividedegit = NULL, fillarea = FALSE, RP = TRUE,
                               leftalign = FALSE, proposal = TRUE, hcrdist = FALSE, BThcr = FALSE, hcrhline = "none",
                               hcrhscale = "middle", hcrvlineBan = FALSE, plotexactframe = FALSE,
                               ignore_naCatch_point = FALSE, abclegend = NULL, ...) {
  check_given("res.list")
  check_dots_empty(...)
  draw_abc(abc_results(res.list, "res.list", "abc2", abclegend), abc_style(environment()))
}

#' @rdname plot_abc2
#' @export
plot_abc2_fixTerminalCPUE_seqOut <- function(res, stock.name = NULL, fishseason = 0, abc4 = FALSE, fillarea = FALSE,
                                             cpueunit = "", catchunit = NULL, RP = TRUE, leftalign = FALSE,
                                             hcrdist = FALSE, ...) {
  check_given("res")
  check_dots_empty(...)
  args <- abc_results(res, "res", "abc2", single = TRUE)[[1]]$arglist
  if (is.null(args$BTyear)) abort_input("`res` has no `BTyear`. Give one to `calc_abc2()`.")
  years <- args$ccdata$year[match_year(args$BTyear, args$ccdata$year, "BTyear"):nrow(args$ccdata)]
  results <- lapply(stats::setNames(years, number_text(years)), function(year) {
    suppressMessages(do.call(calc_abc2, replace(args, c("BTyear", "summary_abc"), list(year, FALSE))))
  })
  draw_abc(results, abc_style(environment()))
}

#' @rdname plot_abc2
#' @export
plot_hcr2 <- function(res.list, stock.name = NULL, proposal = TRUE, hline = "none", hscale = "middle",
                      plotexactframe = FALSE, vline = TRUE, vline.listnum = 1, vlineBan = TRUE, vline.text = TRUE,
                      label.list = NULL, is_point = TRUE, select_point = NULL, change_ps = NULL, one_point = FALSE,
                      intersection = FALSE, ...) {
  check_given("res.list")
  check_dots_empty(...)
  results <- abc_results(res.list, "res.list", "abc2", label.list)
  plot <- abc_figure(results, "rule", abc_style(environment()))
  if (check_flag(intersection, "intersection")) plot + crossing_layer(results) else plot
}

#' @rdname plot_abc2
#' @export
plot_hcr3 <- function(res.list, stock.name = NULL, proposal = TRUE) {
  check_given("res.list")
  abc_figure(abc_results(res.list, "res.list", "abc3"), "rule", abc_style(environment()))
}

#' @rdname plot_abc2
#' @export
plot.abc_by_level <- function(x, panels = NULL, ...) {
  given <- list(...)
  if (sum(nzchar(names(given))) < length(given)) abort_input("Name each argument after `panels`.")
  check_known_names(names(given), setdiff(names(formals(plot_abc2)), c("res", "...")), "an argument of this plot")
  style <- abc_style(given)
  for (panel in panels) check_choice(panel, "panels", abc_panels(x, list(range = TRUE, density = TRUE)))
  abc_figure(list("1" = check_abc_result(x, "x")), unique(panels %||% abc_panels(x, style)), style)
}

abc_panels <- function(result, style) {
  c(if (inherits(result, "abc2")) c(if (style$range) "range", "index", if (style$density) "density"), "rule", "catch")
}

# A named list of results of one class. One that frasyr23 saved is computed again from its arguments.
abc_results <- function(x, name, class, names = NULL, single = FALSE) {
  calculate <- paste0("calc_", class)
  wrong <- function() abort_input("`", name, "` must hold results of `", calculate, "()`, not ", describe(x), ".")
  if (single && !"arglist" %in% names(x)) wrong()
  lapply(named_list(x, name, unlist(names), "arglist"), function(result) {
    if (inherits(result, class)) return(check_abc_result(result, name))
    args <- if (is.list(result) && !inherits(result, "abc_by_level")) result[["arglist"]]
    if (!is.list(args) || is.null(args[["ccdata"]]) || ("AAV" %in% names(args)) != (class == "abc2")) wrong()
    utils::capture.output(again <- do.call(calculate, args[intersect(names(args), names(formals(calculate)))]))
    if (!isTRUE(all.equal(again$ABC, result[["ABC"]], tolerance = 1e-6, check.attributes = FALSE))) {
      warn("data", "`", name, "` holds an ABC of ", describe(result[["ABC"]]), ", but its arguments give ",
           figure(again$ABC), ", which is drawn. Check it with `", calculate, "()`.")
    }
    again
  })
}

# The checked options of a plot, from the arguments under frasyr23's several names.
abc_style <- function(args) {
  flag <- function(name, default) check_flag(args[[name]] %||% default, name)
  text <- function(name) if (!is.null(args[[name]])) check_texts(args[[name]], name, 1)
  choice <- function(name, choices) {
    if (is.null(args[[name]])) name <- paste0("hcr", name)
    check_choice(args[[name]] %||% choices[1], name, choices)
  }
  unit <- 10^check_number(args[["catchdividedegit"]] %||% 0, "catchdividedegit", 0, 12, whole = TRUE)
  advice <- c("abc_abc", "abc_calculated_catch", "abc_predicted_catch")
  steps <- c(middle = 0.25, sparse = 0.5, dense = 0.2)
  step <- steps[[choice("hscale", names(steps))]]
  index <- paste0(label("index"), text("cpueunit"))
  list(
    title = text("stock.name"), unit = unit, year = label(if (flag("fishseason", 0)) "abc_fishing_year" else "year"),
    advice = label(advice[1 + check_number(args[["detABC"]] %||% 0, "detABC", 0, 2, whole = TRUE)]),
    titles = c(range = label("abc_index_range", index), index = index, density = index, rule = label("abc_multiplier"),
               catch = if (is.null(args[["catchunit"]])) label_tonnes("catch", unit) else
                 paste0(label("catch"), text("catchunit"))),
    range = flag("abc4", FALSE), density = flag("hcrdist", FALSE),
    levels = flag("RP", TRUE) & flag("vline", TRUE), ban = flag("vlineBan", TRUE) & flag("hcrvlineBan", TRUE),
    levels_of = args[["vline.listnum"]] %||% 1, named_levels = flag("vline.text", TRUE),
    proposal = flag("proposal", FALSE), fill = flag("fillarea", FALSE), leftalign = flag("leftalign", FALSE),
    step = step, exact = flag("plotexactframe", FALSE),
    lines = switch(line <- choice("hline", c("none", "one", names(steps), "hscale")),
                   none = double(), one = 1, seq(0, 1, c(steps, hscale = step)[[line]])),
    point = flag("is_point", TRUE), one_point = flag("one_point", FALSE), sizes = args[["select_point"]],
    shrink = check_number(args[["change_ps"]] %||% 1, "change_ps", 0, 10),
    skip_last = flag("latest_Catch_na", FALSE), skip_absent = flag("ignore_naCatch_point", FALSE)
  )
}

draw_abc <- function(results, style) {
  panels <- stats::setNames(nm = abc_panels(results[[1]], style))
  combined <- print(abc_figure(results, panels, style))
  invisible(list(graph.component = lapply(panels, abc_figure, results = results, style = style),
                 graph.combined = combined))
}

#' frasyr23's helpers for the look of a plot
#'
#' `theme_custom()` is [theme_SH()] with a legend. `apply_minor_ticks_type2()` adds small ticks to a numeric x axis.
#'
#' @param plot A ggplot.
#' @param minor_breaks The distance between the ticks.
#' @return A theme; and the plot with its ticks.
#' @examples
#' res <- calc_abc2(fit.spict(flathead_input()), summary_abc = FALSE)
#' apply_minor_ticks_type2(plot(res, "index")) + theme_custom()
#' @export
theme_custom <- function() theme_shigen()

#' @rdname theme_custom
#' @export
apply_minor_ticks_type2 <- function(plot, minor_breaks = 1) {
  check_given("plot")
  if (!inherits(plot, "ggplot")) abort_input("`plot` must be a ggplot, not ", describe(plot), ".")
  step <- check_number(minor_breaks, "minor_breaks", 0, above = TRUE)
  built <- ggplot2::ggplot_build(plot)$layout
  ticks <- lapply(seq_len(nrow(built$layout)), function(k) {
    scale <- built$panel_scales_x[[built$layout$SCALE_X[k]]]
    ends <- if (scale$is_discrete()) c(1, 0) else scale$get_limits() / step
    if (diff(ends) > 1000) abort_input("`minor_breaks` would give over 1,000 ticks. Give a larger distance.")
    at <- step * (ceiling(ends[1]) - 1 + seq_len(max(0, floor(ends[2]) - ceiling(ends[1]) + 1)))
    cbind(built$layout[rep(k, length(at)), built$facet$vars(), drop = FALSE], .tick = at)
  })
  plot + ggplot2::geom_rug(ggplot2::aes(x = .data$.tick), do.call(rbind, ticks), sides = "b", linewidth = 0.3,
                           length = ggplot2::unit(2, "pt"), inherit.aes = FALSE)
}
