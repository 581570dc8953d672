# Plots of the type 2 and type 3 rules. Each is one ggplot with some of the panels "index", "rule" and "catch".

#' Plot a type 2 or type 3 rule
#'
#' `plot()` draws the index between its levels, the rule with the current level marked, and the catch with its recent
#' mean and the ABC. `plot_hcr2()` and `plot_hcr3()` draw the rule alone. `plot_abc2_multires()` overlays several
#' results, and `plot_abc2_fixTerminalCPUE_seqOut()` those for each `BTyear` from that of `res` to the last year. The
#' lines of the levels are those of the first result.
#'
#' @param res,x A result of [calc_abc2()] or [calc_abc3()].
#' @param res.list One result, or a list of them.
#' @param panels Which of `"index"`, `"rule"` and `"catch"` to draw. The type 3 rule has no index.
#' @param stock.name A title.
#' @param fishseason 1 if the years are fishing seasons.
#' @param detABC What the advice is called: 0 for ABC, 1 for the calculated catch, 2 for the predicted catch.
#' @param cpueunit,catchunit Text to follow the names of the index and the catch. The catch is in tonnes by default.
#' @param catchdividedegit The catch is divided by ten to this power.
#' @param RP,vline Whether to draw the levels.
#' @param vlineBan Whether to draw the ban level among them.
#' @param vline.listnum The result whose levels are drawn.
#' @param fillarea Whether to colour the zones between the levels of the index.
#' @param leftalign Whether the index panel starts at the first index value, and not at the first catch.
#' @param proposal Whether the levels are labelled as proposed.
#' @param hcrhline,hline `"one"` adds a line where the multiplier is 1.
#' @param abclegend,label.list The names of the results.
#' @param is_point Whether to mark the current level.
#' @param ... `plot()` passes these to `plot_abc2()` or `plot_abc3()`. Elsewhere, frasyr23's other arguments, which set
#'   details of its own layout, are refused by name; restyle the ggplot instead.
#' @return `plot()`, `plot_hcr2()` and `plot_hcr3()` return a ggplot. The others draw one, and return invisibly a list
#'   of it, `graph.combined`, and of its panels as separate ggplots, `graph.component`.
#' @examples
#' res <- calc_abc2(fit.spict(flathead_input()), summary_abc = FALSE)
#' plot(res, catchdividedegit = 3)
#' @export
plot_abc2 <- function(res, stock.name = NULL, fishseason = 0, detABC = 2, ..., fillarea = FALSE, cpueunit = "",
                      catchunit = NULL, catchdividedegit = NULL, RP = TRUE, leftalign = FALSE, proposal = TRUE,
                      hcrhline = "none") {
  check_given("res")
  refuse_layout(...)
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
plot_abc2_multires <- function(res.list, stock.name = NULL, fishseason = 0, detABC = 0, ..., cpueunit = "",
                               catchunit = NULL, catchdividedegit = NULL, fillarea = FALSE, RP = TRUE,
                               leftalign = FALSE, proposal = TRUE, hcrhline = "none", abclegend = NULL) {
  check_given("res.list")
  refuse_layout(...)
  draw_abc(abc_results(res.list, "res.list", "abc2", abclegend), abc_style(environment()))
}

#' @rdname plot_abc2
#' @export
plot_abc2_fixTerminalCPUE_seqOut <- function(res, stock.name = NULL, fishseason = 0, ..., fillarea = FALSE,
                                             cpueunit = "", catchunit = NULL, RP = TRUE, leftalign = FALSE) {
  check_given("res")
  refuse_layout(...)
  args <- abc_results(res, "res", "abc2", single = TRUE)[[1]]$arglist
  if (is.null(args$BTyear)) abort_input("`res` has no `BTyear`. Give one to `calc_abc2()`.")
  years <- args$ccdata$year[match_year(args$BTyear, args$ccdata$year, "BTyear"):nrow(args$ccdata)]
  results <- lapply(stats::setNames(nm = years), function(year) {
    suppressMessages(do.call(calc_abc2, replace(args, c("BTyear", "summary_abc"), list(year, FALSE))))
  })
  draw_abc(results, abc_style(environment()))
}

#' @rdname plot_abc2
#' @export
plot_hcr2 <- function(res.list, stock.name = NULL, proposal = TRUE, hline = "none", ..., vline = TRUE,
                      vline.listnum = 1, vlineBan = TRUE, label.list = NULL, is_point = TRUE) {
  check_given("res.list")
  refuse_layout(...)
  abc_figure(abc_results(res.list, "res.list", "abc2", label.list), "rule", abc_style(environment()))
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
  for (panel in panels) check_choice(panel, "panels", abc_panels(x))
  abc_figure(list("1" = x), unique(panels %||% abc_panels(x)), abc_style(given))
}

abc_panels <- function(result) c(if (inherits(result, "abc2")) "index", "rule", "catch")

refuse_layout <- function(...) {
  layout <- c("x_right_space", "font_size", "abc4", "hcrdist", "BThcr", "hcrhscale", "hscale", "hcrvlineBan",
              "plotexactframe", "ignore_naCatch_point", "latest_Catch_na", "vline.text", "select_point", "change_ps",
              "one_point", "intersection")
  given <- list(...)
  # A switch that is off asks for nothing.
  given <- given[!(names(given) %||% character(length(given))) %in% layout | !vapply(given, isFALSE, TRUE)]
  for (name in intersect(names(given), layout)) {
    abort("unsupported", "shigen does not offer `", name, "`. Leave it out, and restyle the ggplot if need be.")
  }
  check_known_names(setdiff(names(given), ""), names(formals(sys.function(-1))), "an argument of this function")
  if (length(given)) abort_input("There are ", length(given), " unnamed argument(s) too many. Name them.")
}

# A named list of results of one class. One that frasyr23 saved is computed again from its arguments.
abc_results <- function(x, name, class, names = NULL, single = FALSE) {
  calculate <- paste0("calc_", class)
  wrong <- function() abort_input("`", name, "` must hold results of `", calculate, "()`, not ", describe(x), ".")
  if (single && !"arglist" %in% names(x)) wrong()
  lapply(named_list(x, name, unlist(names), "arglist"), function(result) {
    if (inherits(result, class)) return(result)
    if (!is.list(result) || !setequal(names(result[["arglist"]]), names(formals(calculate)))) wrong()
    utils::capture.output(result <- do.call(calculate, result$arglist))
    result
  })
}

# The checked options of a plot, from the arguments under frasyr23's several names.
abc_style <- function(args) {
  flag <- function(name, default) check_flag(args[[name]] %||% default, name)
  text <- function(name) if (!is.null(args[[name]]) && !identical(args[[name]], "")) check_string(args[[name]], name)
  unit <- 10^check_number(args[["catchdividedegit"]] %||% 0, "catchdividedegit", 0, 12, whole = TRUE)
  advice <- c("abc_abc", "abc_calculated_catch", "abc_predicted_catch")
  line <- if (is.null(args[["hline"]])) "hcrhline" else "hline"
  list(
    title = text("stock.name"), unit = unit, year = label(if (flag("fishseason", 0)) "abc_fishing_year" else "year"),
    advice = label(advice[1 + check_number(args[["detABC"]] %||% 0, "detABC", 0, 2, whole = TRUE)]),
    titles = c(index = paste0(label("index"), text("cpueunit")), rule = label("abc_multiplier"),
               catch = if (is.null(args[["catchunit"]])) label_tonnes("catch", unit) else
                 paste0(label("catch"), text("catchunit"))),
    levels = flag("RP", TRUE) & flag("vline", TRUE) & c(TRUE, TRUE, flag("vlineBan", TRUE)),
    levels_of = args[["vline.listnum"]] %||% 1, proposal = flag("proposal", FALSE), fill = flag("fillarea", FALSE),
    leftalign = flag("leftalign", FALSE), point = flag("is_point", TRUE),
    line_at_one = check_choice(args[[line]] %||% "none", line, c("none", "one")) == "one"
  )
}

draw_abc <- function(results, style) {
  panels <- stats::setNames(nm = abc_panels(results[[1]]))
  combined <- print(abc_figure(results, panels, style))
  invisible(list(graph.component = lapply(panels, abc_figure, results = results, style = style),
                 graph.combined = combined))
}
