#' Plots that compare reference points, and their tables over beta
#'
#' * `compare_eq_stat()` draws one statistic of the equilibrium against another, for each result.
#' * `compare_MSY()` draws the spawning biomass and another column of each reference point.
#' * `compare_kobeII()` draws tables of [make_kobeII_table()] by year, at one beta.
#'
#' @param MSYlist A result of [est_MSYRP()], or a list of them.
#' @param MSYname Their names; by default those of the list.
#' @param x_axis_name,y_axis_name Columns of `trace`, such as `"fmulti"`, `"ssb.mean"` and `"catch.mean"`.
#' @param is_MSY_line Whether to mark where MSY lies.
#' @param is.scale Whether to divide each result's values by their greatest.
#' @param plot_CI80 Whether to shade the range of 80% of the replicates, for a mean that has one.
#' @param yaxis A column of `summary`.
#' @param kobeII_list A list of results of [make_kobeII_table()].
#' @param target_stat The names of their tables to draw.
#' @param target_beta The beta to draw.
#' @param legend.position,legend_position Where the legend goes.
#' @return A ggplot.
#' @examples
#' both <- list(usual = est_MSYRP(example_projection(nyear = 50)),
#'              "M 0.3" = est_MSYRP(example_projection(nyear = 50, M = 0.3)))
#' compare_eq_stat(both, "ssb.mean", "catch.mean", plot_CI80 = TRUE)
#' compare_MSY(both)
#' @export
compare_eq_stat <- function(
  MSYlist, x_axis_name = "fmulti", y_axis_name = "catch.mean", legend.position = "top", is_MSY_line = TRUE,
  is.scale = FALSE, MSYname = NULL, plot_CI80 = FALSE
) {
  check_given("MSYlist")
  results <- named_list(MSYlist, "MSYlist", MSYname, single = "trace")
  band <- if (check_flag(plot_CI80, "plot_CI80")) {
    paste0(sub("[.]mean$", "", check_string(y_axis_name, "y_axis_name")), c(".L10", ".H10"))
  }
  table <- stack_frames(Map(
    function(result, name) {
      trace <- check_trace(if (is.list(result)) result[["trace"]], "MSYlist")
      x <- trace[[check_choice(x_axis_name, "x_axis_name", names(trace))]]
      y <- trace[c(check_choice(y_axis_name, "y_axis_name", names(trace)), band[band %in% names(trace)])]
      scale <- if (check_flag(is.scale, "is.scale")) max(y[[1]], na.rm = TRUE) else 1
      y <- y[c(1, if (ncol(y) == 3) 2:3 else c(1, 1))] / scale
      # The trace reaches F far beyond collapse, which would leave no room for the rest.
      shown <- trace$catch.mean > 0.01 * max(trace$catch.mean) | trace$ssb.mean > 0.01 * max(trace$ssb.mean)
      at_msy <- seq_along(x) == which.max(trace$catch.mean)
      data.frame(id = factor(name, names(results)), x, y = y[[1]], low = y[[2]], high = y[[3]], at_msy)[shown, ]
    },
    results, names(results)
  ))
  ggplot2::ggplot(table, ggplot2::aes(.data$x, .data$y, colour = .data$id, fill = .data$id)) +
    list(
      if (plot_CI80) ggplot2::geom_ribbon(ggplot2::aes(ymin = .data$low, ymax = .data$high), alpha = 0.2, colour = NA),
      if (check_flag(is_MSY_line, "is_MSY_line")) {
        mark <- ggplot2::aes(xintercept = .data$x, colour = .data$id)
        ggplot2::geom_vline(mark, table[table$at_msy, ], linetype = "dashed", show.legend = FALSE)
      }
    ) +
    ggplot2::geom_line(linewidth = 0.8, na.rm = TRUE) +
    scale_series(NULL) +
    scale_x_from_zero() +
    scale_y_from_zero() +
    ggplot2::labs(x = statistic_label(x_axis_name), y = statistic_label(y_axis_name)) +
    theme_SH(legend.position, 11)
}

# The usual columns of `trace`, `summary` and the tables over beta have labels; the others keep their names.
statistic_label <- function(names) {
  keys <- c(
    fmulti = "msy_multiplier", Fref2Fcurrent = "msy_multiplier", ssb.mean = "msy_mean_ssb", SSB = "msy_mean_ssb",
    catch.mean = "msy_mean_catch", Catch = "msy_mean_catch", biom.mean = "msy_mean_biomass", B = "msy_mean_biomass",
    biomass.mean = "msy_mean_biomass", rec.mean = "recruits", U = "stat_U", U.mean = "stat_U"
  )
  levels <- c(prob.over.ssbtarget = "target", prob.over.ssblimit = "limit", prob.over.ssbban = "ban")
  one <- function(name) {
    if (name %in% names(levels)) quantity_label(paste0("p_above_", levels[[name]])) else
      if (name %in% names(keys)) label(keys[[name]]) else name
  }
  vapply(as.character(names), one, "", USE.NAMES = FALSE)
}

#' @rdname compare_eq_stat
#' @export
compare_MSY <- function(MSYlist, legend.position = "top", MSYname = NULL, yaxis = "Fref2Fcurrent") {
  check_given("MSYlist")
  results <- named_list(MSYlist, "MSYlist", MSYname, single = "summary")
  table <- stack_frames(Map(
    function(result, name) {
      # Early versions of frasyr kept this table under another name.
      points <- if (is.list(result)) result[["summary_tb"]] %||% result[["summary"]]
      points <- as.data.frame(check_fields(points, "MSYlist[[i]]$summary", c("RP_name", "SSB")))
      columns <- unique(c("SSB", check_choice(yaxis, "yaxis", names(Filter(is.numeric, points)))))
      data.frame(
        id = factor(name, names(results)), point = points$RP_name, value = unlist(points[columns]),
        panel = factor(rep(columns, each = nrow(points)), columns, statistic_label(columns))
      )
    },
    results, names(results)
  ))
  table$point <- factor(table$point, rev(unique(table$point)))
  ggplot2::ggplot(table, ggplot2::aes(.data$value, .data$point, fill = .data$id)) +
    ggplot2::geom_col(position = ggplot2::position_dodge2(preserve = "single", reverse = TRUE), na.rm = TRUE) +
    ggplot2::facet_wrap("panel", scales = "free_x") +
    scale_series(NULL) +
    ggplot2::scale_x_continuous(labels = format_number, n.breaks = 4) +
    ggplot2::labs(x = NULL, y = NULL) +
    theme_SH(legend.position, 11)
}

#' @rdname compare_eq_stat
#' @export
compare_kobeII <- function(
  kobeII_list, target_stat = c("prob.over.ssbtarget", "prob.over.ssblimit", "prob.over.ssbban"),
  legend_position = "top", target_beta = 0.8
) {
  check_given("kobeII_list")
  results <- named_list(kobeII_list, "kobeII_list", single = "catch.mean")
  wanted <- unique(check_texts(target_stat, "target_stat"))
  betas <- round(check_numbers(target_beta, "target_beta", 0), 9)
  table <- stack_frames(Map(
    function(tables, name) {
      long <- as.data.frame.kobe_tables(unclass(check_fields(tables, "kobeII_list[[i]]", wanted))[wanted])
      cbind(long[c("beta", "year", "quantity", "value")], id = factor(name, names(results)))
    },
    results, names(results)
  ))
  if (!any(round(table$beta, 9) %in% betas)) {
    abort_input("`target_beta` must be one of the tables' betas, ", enumerate(sort(unique(table$beta)), 12), ".")
  }
  table <- table[round(table$beta, 9) %in% betas, ]
  table$panel <- factor(table$quantity, wanted, statistic_label(wanted))
  ggplot2::ggplot(table, ggplot2::aes(.data$year, .data$value, colour = .data$id, linetype = factor(.data$beta))) +
    ggplot2::geom_line(linewidth = 0.8) +
    ggplot2::facet_wrap("panel", scales = "free_y", ncol = 2, labeller = ggplot2::label_wrap_gen(40)) +
    scale_series(NULL) +
    scale_x_years() +
    scale_y_from_zero() +
    ggplot2::labs(x = label("year"), y = NULL, linetype = "\u03b2") +
    theme_SH(legend_position, 11)
}
