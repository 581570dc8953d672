# Hindcasts in the form that every model family shares, and their comparison.

hindcast_points <- function(peel, index, year, observed, predicted, sigma) {
  n <- length(index)
  lapply(list(
    peel = rep_len(peel, n), index = index, year = rep_len(as.integer(year), n), observed = observed,
    predicted = predicted, sigma = sigma, z = log(observed / predicted) / sigma
  ), unname)
}

# `points` has an element for each peel, `series` all the index values, and `status` the two Kobe ratios.
new_hindcast <- function(model, points, series, rho_B, status, seed = NULL) {
  points <- stack_frames(points)
  if (!nrow(points)) {
    abort_input("No index has a value in the held-out years whose q the peels know, so there is nothing to predict. ",
                "Raise `n` to reach years with index values.")
  }
  by_index <- mse_by_index(points$z, points$index)
  new_result(list(
    mse = mean(by_index$mse), by_index = by_index, points = points, rho_B = rho_B, B_ratio = status[["B_ratio"]],
    F_ratio = status[["F_ratio"]], series = new_frame(as.list(series)[c("index", "year", "observed")]), model = model
  ), "index_hindcast", seed)
}

mse_by_index <- function(z, index) {
  squares <- split(z^2, factor(index, sort(unique(index), method = "radix")))
  new_frame(list(index = names(squares), mse = unname(vapply(squares, mean, 0)), n = unname(lengths(squares))))
}

#' @export
print.index_hindcast <- function(x, ...) {
  cat(x$model, ": hindcast of ", paste(unique(range(x$points$year)), collapse = "-"), "\nMean squared error ",
      signif(x$mse, 3), " (a well-calibrated forecast scores a little over 1)\n\n", sep = "")
  print_figures(x$by_index)
  invisible(x)
}

#' @export
as.data.frame.index_hindcast <- function(x, ...) x$points

#' @export
plot.index_hindcast <- function(x, ...) {
  check_dots_empty(...)
  points <- x$points
  series <- x$series[x$series$index %in% points$index & x$series$year >= min(points$year) - 10, ]
  reach <- exp(stats::qnorm(0.95) * points$sigma)
  points[c("low", "high")] <- list(points$predicted / reach, points$predicted * reach)
  kinds <- c(label("observed"), label("ddm_hindcast_interval"))
  ggplot2::ggplot(series, ggplot2::aes(.data$year)) +
    ggplot2::geom_pointrange(ggplot2::aes(y = .data$predicted, ymin = .data$low, ymax = .data$high, colour = kinds[2]),
                             points, size = 0.25) +
    ggplot2::geom_point(ggplot2::aes(y = .data$observed, colour = kinds[1]), size = 1.1) +
    ggplot2::facet_wrap("index", scales = "free_y") +
    ggplot2::scale_colour_manual(NULL, values = stats::setNames(c("black", series_colours(2)[2]), kinds),
                                 breaks = kinds) +
    ggplot2::scale_y_log10(labels = format_number) + scale_x_years() +
    ggplot2::labs(x = label("year"), y = label("index")) + theme_shigen()
}

#' Compare models by retrospective bias and hindcast error
#'
#' Models that see different catch data cannot be compared by likelihood, but they can all predict the same held-out
#' index values. Prefer a small `abs(rho_B)` and a small `mse`, and read the breakdown by index: one index can make up
#' most of every model's error, and a model gains by estimating a large `sigma` for an index.
#'
#' @param ... Named results of [hindcast()][hindcast.ddm] for delay-difference models or VPAs. They must hold out the
#'   same values in the same years. Indices are matched by those values, and take the first model's names.
#' @return A data frame of class `model_comparison` with `model`, `rho_B` (Mohn's rho of total biomass), `mse`, and
#'   `B_ratio` and `F_ratio` (the means of B/Bmsy and F/Fmsy over the last three years). Its attribute `"by_index"` has
#'   the `mse` of each `model` and `index`, which `print()` and `plot()` show.
#' @inherit fit.DDM references
#' @family delay-difference models
#' @examples
#' peels <- retro(do.call(vpa, ddm_example("vpa")), n = 1)
#' yearly <- do.call(fit.DDM, c(ddm_example(), iter = 500, chains = 2, thin = 3))
#' compare_models(YDDM_BH = hindcast(yearly, n = 1), VPA_BH = hindcast(peels, SR = "BH"))
#' @export
compare_models <- function(...) {
  models <- list(...)
  names <- names(models)
  if (!length(names) || !all(nzchar(names)) || anyDuplicated(names)) {
    abort_input("Give each model its own name, as in `compare_models(yearly = hindcast(fit), vpa = hindcast(res))`.")
  }
  for (name in names) {
    if (!inherits(models[[name]], "index_hindcast")) {
      abort_input("`", name, "` is ", describe(models[[name]]), ". It must be a result of `hindcast()` for a ",
                  "delay-difference model or a VPA.")
    }
  }
  breakdown <- function(name) {
    points <- matched_points(models[[name]]$points, models[[1]]$points, c(name, names[1]))
    rows <- mse_by_index(points$z, points$index)
    c(list(model = rep(name, nrow(rows))), rows)
  }
  by_index <- lapply(names, breakdown)
  column <- function(field) unname(vapply(models, `[[`, 0, field))
  table <- new_frame(list(
    model = names, rho_B = column("rho_B"), mse = vapply(by_index, function(rows) mean(rows$mse), 0),
    B_ratio = column("B_ratio"), F_ratio = column("F_ratio")
  ))
  new_result(structure(table, by_index = stack_frames(by_index)), c("model_comparison", "data.frame"))
}

# `points` under the index names of `first`, which must hold the same values.
matched_points <- function(points, first, models) {
  sorted <- function(x) x[order(x$year, x$observed, x$index, method = "radix"), ]
  points <- sorted(points)
  first <- sorted(first)
  for (year in sort(union(points$year, first$year))) {
    own <- points$observed[points$year == year]
    other <- first$observed[first$year == year]
    if (length(own) != length(other) || any(abs(own / other - 1) > 1e-6)) {
      abort_input("`", models[1], "` and `", models[2], "` hold out different index values in ", year, " (",
                  length(own),
                  " and ", length(other), " values). Give the models the same indices, unscaled, and the same `n`.")
    }
  }
  points$index <- first$index
  points
}

# The breakdown of the models that are still in the table, or NULL if the table has been taken apart.
comparison_breakdown <- function(x) {
  rows <- attr(x, "by_index")
  if (!is.null(rows) && !is.null(x[["model"]])) rows[rows$model %in% x$model, ]
}

#' @export
print.model_comparison <- function(x, ...) {
  print(plain_frame(x), digits = 3, row.names = FALSE)
  rows <- comparison_breakdown(x)
  if (NROW(rows)) {
    cat("\nMean squared error by index:\n")
    print(round(tapply(rows$mse, list(factor(rows$index, unique(rows$index)), factor(rows$model, unique(x$model))),
                       sum), 2))
  }
  invisible(x)
}

#' @export
as.data.frame.model_comparison <- function(x, ...) plain_frame(x)

#' @export
plot.model_comparison <- function(x, ...) {
  check_dots_empty(...)
  rows <- comparison_breakdown(x)
  if (!NROW(rows)) abort_input("`x` has lost its breakdown by index. Plot a whole result of `compare_models()`.")
  rows$model <- factor(rows$model, unique(x$model))
  ggplot2::ggplot(rows, ggplot2::aes(.data$index, .data$mse, fill = .data$model)) +
    ggplot2::geom_col(position = "dodge", width = 0.8) +
    ggplot2::geom_hline(yintercept = 1, linetype = "dashed", colour = "grey30") +
    scale_series() + scale_y_from_zero() +
    ggplot2::labs(x = label("index"), y = label("ddm_mse")) + theme_shigen()
}
