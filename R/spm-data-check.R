#' Look at catch and index data before fitting a production model
#'
#' Takes catch over the first index as effort, and regresses the index on it. In a stock that follows
#' the model, the index falls as effort rises. The equilibrium MSY of that line is only a hint.
#'
#' @param inp An `inp` list with an index, or a fit.
#' @param x A result of `spm_data_check()`.
#' @param ... Options as in [plot.spictcls()].
#' @return A data frame of `year`, `catch`, `index`, `effort` and `index_change` (relative, to the next
#'   year), with the regression's `msy`, `emsy` (the effort there) and `r_squared` on every row. A negative
#'   `emsy` gives a warning. `plot()` and `plotspict.ci()` draw the guideline's six panels.
#' @inherit spm_ladder references
#' @examples
#' check <- spm_data_check(flathead_input())
#' check[1, c("msy", "emsy", "r_squared")]
#' plot(check)
#' @export
spm_data_check <- function(inp) {
  inp <- spm_inp_of(inp)
  if (!inp$nindex) abort_input("`inp` has no index to check.")
  year_of <- function(time) fishing_year(time, inp)
  pairs <- catch_index_pairs(inp, year_of)
  count <- length(pairs$year)
  if (count < 3) abort_input("The catch and the first index share ", count, " year(s), and the check needs 3.")
  line <- equilibrium_line(pairs)
  if (!isTRUE(line$emsy > 0 && is.finite(line$emsy))) {
    warn("data", "The index does not fall as effort rises (Emsy is ", signif(line$emsy, 3), "), so these data go ",
         "against the production model. Expect to need priors, and check the index.")
  }
  following <- pairs$index[match(year_of(pairs$year) + 1, year_of(pairs$year))]
  columns <- c(pairs, list(index_change = following / pairs$index - 1),
               lapply(line[c("msy", "emsy", "r_squared")], rep, count))
  new_spm_table(columns, "spm_data_check")
}

#' @rdname spm_data_check
#' @export
plot.spm_data_check <- function(x, ...) {
  check_table_edits(x, "x", "spm_data_check", c("year", "catch", "index", "effort"),
                    gaps = c("index_change", "msy", "emsy", "r_squared"))
  axes <- list(catch = c("year", "catch"), index = c("year", "index"), index_effort = c("effort", "index"),
               catch_effort = c("effort", "catch"), catch_index = c("index", "catch"),
               change_catch = c("catch", "index_change"))
  panel <- function(names, count) {
    label_factor(rep(paste0("spm_check_", names), each = count), paste0("spm_check_", names(axes)))
  }
  points <- stack_frames(lapply(axes, function(pair) list(x = x[[pair[1]]], y = x[[pair[2]]])))
  points$panel <- panel(names(axes), nrow(x))
  effort <- seq(0, max(x$effort), length.out = 50)
  index <- x$msy[1] / x$emsy[1] * (2 - effort / x$emsy[1])
  line <- data.frame(x = c(effort, effort, index), y = c(index, effort * index, effort * index),
                     panel = panel(names(axes)[3:5], 50))
  figures <- vapply(signif(c(x$msy[1], x$emsy[1], x$r_squared[1]), 3), format_number, "")
  plot <- ggplot2::ggplot(points, ggplot2::aes(.data$x, .data$y)) +
    ggplot2::geom_path(colour = "grey70", linewidth = 0.3, na.rm = TRUE) +
    ggplot2::geom_path(data = line[which(line$x >= 0 & line$y >= 0), ], colour = series_colours(1)) +
    ggplot2::geom_point(size = 1.1, na.rm = TRUE) + spm_facets("free", ncol = 2) +
    ggplot2::labs(x = NULL, y = NULL, caption = label("spm_check_note", figures[1], figures[2], figures[3]))
  finish_spm_plot(plot, ...)
}

#' @rdname spm_data_check
#' @export
plotspict.ci <- function(inp, ...) plot(spm_data_check(inp), ...)
