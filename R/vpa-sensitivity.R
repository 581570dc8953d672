#' Sensitivity of a VPA to its assumptions and indices
#'
#' `do_sensitivity_vpa()` refits a VPA with one assumption changed. `do_jackknife_vpa()` refits it with each index,
#' or each of their values, left out in turn. The refits run in parallel. One that fails stays in the result with
#' its `message`, but is not drawn, and there is a warning.
#'
#' | `what_replace` | `value` | Change |
#' | --- | --- | --- |
#' | `"M"`, `"waa"`, `"waa.catch"` | numbers | the table times each |
#' | the same, or `"maa"` | a list of tables, ages by years | the table is replaced |
#' | `"alpha"`, `"lambda"` | numbers | that argument |
#' | `"tuning"`, untuned | a list of ranges of years | `tf.year` |
#' | `"tuning"`, with `sel.update` | none | `term.F = "all"` instead |
#' | `"tuning"`, otherwise | a list of ranges of years | `sel.update = TRUE`, with that `tf.year` |
#' | `"b"`, with `b.est` | none | `b.est = FALSE` |
#' | `"b"`, otherwise | a number for each index, a list of such, or `"b.est"` | `b.fix`, or `b.est = TRUE` |
#' | `"est.method"` | none | `"ls"` becomes `"ml"`, and any other `"ls"` |
#'
#' @param res A result of [vpa()]; tuned, for `do_jackknife_vpa()`.
#' @param what_replace,value What to change, and to what. See the table.
#' @param method `"index"` leaves out whole indices, and `"all"` single values.
#' @param what_plot,ncol,plot_year,scale_value As `what.plot` and its fellows in [plot_vpa()].
#' @return `do_sensitivity_vpa()` gives a list of `result`, the refits named after their changes, and `graph`, a
#'   ggplot of them with the base fit.
#'
#'   `do_jackknife_vpa()` gives `res_vpa`, the refits, named `Removed index01` and so on by position among the
#'   indices in use, with the year for `"all"`; and the ggplots `JKplot_vpa`, their series, and `JKplot_par`, their
#'   terminal F at age.
#' @examples
#' res <- vpa(example_stock("pelagic"), tune = TRUE, term.F = "all", fc.year = 2015:2017,
#'            abund = c("N", "N", "SSB", "B", "B"),
#'            min.age = c(0, 1, 0, 2, 0), max.age = c(0, 1, 6, 6, 6))
#' do_sensitivity_vpa(res, "M", c(0.75, 1.25), what_plot = c("SSB", "Recruitment"))$graph
#' do_jackknife_vpa(res)$JKplot_par
#' @export
do_sensitivity_vpa <- function(
  res, what_replace, value, what_plot = NULL, ncol = 5, plot_year = NULL, scale_value = NULL
) {
  check_given(c("res", "what_replace"))
  input <- full_case(refit_input(res))$input
  tables <- c("M", "waa", "waa.catch", "maa")
  what <- check_choice(what_replace, "what_replace", c(tables, "alpha", "lambda", "tuning", "b", "est.method"))
  if (missing(value)) {
    value <- NULL
  }
  if (!input$tune && what %in% c("lambda", "b", "est.method")) {
    warn("ignored", "`res` is not tuned, so ", quoted(what), " has no effect on it. Fit it with `tune = TRUE`.")
  }
  changes <- if (what %in% tables) table_changes(input$dat, what, value) else setting_changes(input, what, value)
  set_up <- function(change, name) with_context(paste0(name, ": "), vpa_case(replace(input, names(change), change)))
  fits <- fit_named_refits(without_repeats(input, Map(set_up, changes, names(changes))), "Fitting the changes")
  list(result = fits, graph = plot_refits(res, fits, what_plot, ncol, plot_year, scale_value))
}

# A list that is named by `format`, filled with `labels`. Numbers are written alike under any options.
named_changes <- function(changes, format, labels) {
  stats::setNames(changes, sprintf(format, if (is.numeric(labels)) sprintf("%.15g", labels) else labels))
}

table_changes <- function(dat, what, value) {
  old <- dat[[what]] %||% abort_input("`res` has no `", what, "`. Change \"waa\", which then serves the catch too.")
  with_table <- function(x) list(dat = replace(dat, what, list(x)))
  if (length(dim(value)) == 2) {
    value <- list(value)
  }
  if (is.list(value) && length(value)) {
    tables <- lapply(value, year_matrix, "value", rownames(old), names(old))
    return(named_changes(lapply(tables, with_table), paste("Sensitivity", what, "case:%s"), seq_along(value)))
  }
  if (what == "maa") {
    abort_input("For \"maa\", `value` must be a list of tables, ages by years, not ", describe(value), ".")
  }
  value <- check_numbers(value, "value", 0)
  named_changes(lapply(value, function(x) with_table(old * x)), paste0("Sensitivity ", what, "= x%s"), value)
}

setting_changes <- function(input, what, value) {
  each <- function(name, values, ...) lapply(values, function(x) c(stats::setNames(list(x), name), list(...)))
  listed <- if (is.list(value) && length(value)) value else list(value)
  only <- function(name, ...) {
    if (!is.null(value)) {
      warn("ignored", "`value` is not used: for this fit, ", quoted(what), " has one change, ", quoted(name), ".")
    }
    stats::setNames(list(list(...)), name)
  }
  by_years <- function(format, ...) {
    years <- lapply(listed, check_numbers, "value", whole = TRUE)
    spans <- vapply(years, function(x) sprintf("%.0f:%.0f", x[1], x[length(x)]), "")
    named_changes(each("tf.year", years, ...), format, spans)
  }
  switch(
    what,
    alpha = named_changes(each("alpha", check_numbers(unlist(value), "value")), "Sensitivity alpha=%s", unlist(value)),
    lambda = named_changes(each("lambda", check_numbers(unlist(value), "value")), "lambda = %s", unlist(value)),
    est.method = {
      other <- if (identical(input$est.method, "ls")) "ml" else "ls"
      only(paste("est.method:", other), est.method = other)
    },
    tuning = if (!input$tune) {
      by_years("tf.year = %s", tf.mat = NULL)
    } else if (input$sel.update) {
      only("ALL_F.est", sel.update = FALSE, term.F = "all", sel.f = NULL, madara = FALSE)
    } else {
      by_years("sel.update, tf.year = %s", sel.update = TRUE, term.F = "max", madara = FALSE, tf.mat = NULL)
    },
    b = if (isTRUE(input$b.est == 1)) {
      only("b = 1", b.est = FALSE)
    } else if (identical(value, "b.est")) {
      list("b.est: TRUE" = list(b.est = TRUE, b.fix = NULL))
    } else {
      changes <- each("b.fix", lapply(listed, check_numbers, "value", na = TRUE))
      if (is.list(value)) named_changes(changes, "b.fix: pattern%s", seq_along(value)) else list(b.fix = changes[[1]])
    }
  )
}

plot_refits <- function(res, fits, what_plot, ncol, plot_year, scale_value) {
  plot_over_base(c(list(Base = res), Filter(usable_fit, fits)), what_plot, plot_year, ncol, scale_value)
}

#' @rdname do_sensitivity_vpa
#' @export
do_jackknife_vpa <- function(res, method = "index", what_plot = NULL, ncol = 5, plot_year = NULL, scale_value = NULL) {
  case <- tuned_case(res, "indices to leave out")
  whole <- check_choice(method, "method", c("index", "all")) == "index"
  input <- case$input
  index <- case$tables$index
  rows <- case$model$tuning$rows
  if (whole && length(rows) == 1) {
    abort_input("`res` has only one index, so that cannot be left out. Use `method = \"all\"` to leave out its values.")
  }
  without_index <- function(k) try_case(keep_indices(input, index, -k), case$tables)
  without_value <- function(k, year) {
    tables <- case$tables
    tables$index[rows[k], year] <- NA
    input$dat$index <- matrix_frame(tables$index)
    try_case(input, tables)
  }
  seen <- which(!is.na(t(index[rows, , drop = FALSE])), arr.ind = TRUE)
  left_out <- if (whole) seq_along(rows) else unname(seen[, 2])
  cases <- without_repeats(input, {
    if (whole) lapply(left_out, without_index) else Map(without_value, left_out, seen[, 1])
  })
  names(cases) <- paste0(sprintf("Removed index%02d", left_out), if (!whole) paste0(" ", colnames(index)[seen[, 1]]))
  fits <- fit_named_refits(cases, "Fitting the jackknife")
  left_out <- factor(left_out, seq_along(rows), rownames(index)[rows])
  list(
    JKplot_vpa = plot_refits(res, fits, what_plot, ncol, plot_year, scale_value),
    JKplot_par = plot_terminal_f(res, fits, left_out, case$model$last + 1),
    res_vpa = fits
  )
}

# F at age in the column `last`, for the base fit and for each refit by the index that it left out.
plot_terminal_f <- function(res, fits, index, last) {
  ages <- vpa_ages(res)
  usable <- vapply(fits, usable_fit, NA)
  table <- data.frame(
    age = rep(ages, sum(usable)),
    value = as.double(unlist(lapply(fits[usable], function(fit) fit$faa[[last]]))),
    index = rep(index[usable], each = length(ages))
  )
  base <- data.frame(age = ages, value = frame_matrix(res$faa)[, last])
  ggplot2::ggplot(table, ggplot2::aes(.data$age, .data$value)) +
    ggplot2::geom_point(ggplot2::aes(colour = .data$index), position = ggplot2::position_dodge(0.5), na.rm = TRUE) +
    ggplot2::geom_segment(
      ggplot2::aes(x = .data$age - 0.35, xend = .data$age + 0.35, yend = .data$value), base, na.rm = TRUE
    ) +
    ggplot2::scale_colour_manual(label("vpa_left_out"), values = series_colours(nlevels(index) + 1)[-1], drop = FALSE) +
    ggplot2::expand_limits(y = 0) +
    ggplot2::scale_x_continuous(breaks = ages) +
    ggplot2::guides(colour = ggplot2::guide_legend(ncol = 3)) +
    ggplot2::labs(x = label("age"), y = label("vpa_terminal_f"), caption = label("vpa_line_is_base")) +
    theme_shigen()
}
