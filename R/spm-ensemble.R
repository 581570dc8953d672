#' An ensemble of production models
#'
#' Draws equally from each fit: all parameters and states together, normal on the log scale about the
#' estimates. Everything else is computed draw by draw, and then summarised.
#'
#' * Reference points allow for process noise in a draw with n above 1, whatever the fit's `msytype`.
#'   With regimes they are those of the last year's.
#' * Bmin is each draw's least biomass in `bmin_years`, not the least of the medians.
#' * `B0.6msy` is the biomass below Bmsy whose equilibrium catch is 0.6 MSY. It is not 0.6 Bmsy.
#' * The F of a level is the one that holds it, and its catch is F times that biomass.
#'
#' The years are those of the catches: with `timeC` of 2023.25, the year 2023 runs from April to March. A year's B
#' is that at its start, and its F the mean over its steps.
#'
#' @param fits A converged result of [fit.spict()], or a named list of them that end in the same year.
#' @param draws The number of draws in all.
#' @param bmin_years The years among which Bmin is sought; by default all.
#' @param seed The seed. R's own random numbers are left alone.
#' @param shares The shares of MSY that define further levels.
#' @param CI The coverage of the intervals.
#' @param x A result of `spm_ensemble()`.
#' @param ... Options as in [plot.spictcls()].
#' @return A list of data frames, with biomass and catch in the unit of the catches:
#'
#' * `series`: `year`, `quantity` (`B`, `F`, `B/Bmsy`, `F/Fmsy`), `lower`, `median`, `upper`.
#' * `reference_points`: the same summaries by `point` and `quantity`.
#' * `draws`: for each draw its `model`, parameters, levels, and the last year's B, F and ratios.
#'
#' `plot()` draws the series. `plot_kobe()` draws the median path, the last year's draws and their share
#' in each quadrant.
#' @inherit spm_input references
#' @examples
#' fits <- list(model1 = fit.spict(flathead_input(1)), model2 = fit.spict(flathead_input(2)))
#' ensemble <- spm_ensemble(fits, draws = 3000, bmin_years = 1985:2021)
#' ensemble
#' plot_kobe(ensemble)
#' @export
spm_ensemble <- function(fits, draws = 30000, bmin_years = NULL, seed = 1, shares = c(0.6, 0.1), CI = 0.9) {
  fits <- spm_fits(fits, converged = TRUE)
  years <- shared_years(fits)
  draws <- check_count(draws, "draws", min = length(fits), max = 1e7)
  levels <- spm_levels(shares)
  check_memory(draws * (4 * length(years) + 8 * length(levels) + 60), "The ensemble", "Lower `draws`.")
  tail <- (1 - check_level(CI)) / 2
  raw <- engine("production.ensemble", list(
    members = spm_members(fits, years, bmin_years), levels = levels, draws = draws, seed = check_seed(seed), tail = tail
  ), activity = "Ensemble")
  series <- c(list(year = rep(years, 4), quantity = rep(spm_ensemble_series, each = length(years))),
              stats::setNames(raw$series, c("lower", "median", "upper")))
  table <- new_frame(c(
    list(model = names(fits)[raw$member]), stats::setNames(raw$parameters, c("r", "K", "n", "sdb")),
    list(MSY = raw$MSY, Fmsy = raw$fishing[[1]]), stats::setNames(raw$biomass, names(levels)),
    stats::setNames(raw$last, c("B", "F", "B_ratio", "F_ratio"))
  ))
  points <- ensemble_points(table, stats::setNames(raw$fishing, names(levels)), max(years), c(tail, 0.5, 1 - tail))
  new_result(list(series = new_frame(lapply(series, unname)), reference_points = points, draws = table, CI = CI),
             "spm_ensemble", seed)
}

spm_ensemble_series <- c(B = "B", F = "F", BBmsy = "B/Bmsy", FFmsy = "F/Fmsy")

# The whole fishing years from the start of the grid to the last catch.
catch_years <- function(inp) {
  check_catch_on_grid(inp)
  last <- fishing_year(inp$time[last_year_points(inp, "last_catch")[1]], inp)
  seq(fishing_year(inp$time[1] - inp$dteuler, inp) + 1, last)
}

shared_years <- function(fits) {
  years <- lapply(fits, function(fit) catch_years(fit$inp))
  starts <- unique(round(vapply(fits, function(fit) fishing_year_start(fit$inp), 0), 4))
  if (length(starts) > 1) {
    abort_input("The years of the catches in `fits` begin at different times of year: ", enumerate(starts),
                ". Give `timeC` on one calendar.")
  }
  ends <- vapply(years, max, 0)
  if (any(ends != ends[1])) {
    abort_input("`fits` must end in the same year, but their catches end in ", enumerate(unique(ends)), ".")
  }
  as.double(Reduce(intersect, years))
}

spm_members <- function(fits, years, bmin_years) {
  bmin_years <- check_numbers(bmin_years %||% years, "bmin_years", min = min(years), max = max(years), whole = TRUE)
  lapply(unname(fits), function(fit) {
    year <- fishing_year(fit$inp$time, fit$inp)
    spans <- list(start = match(years, year) - 1L, length = tabulate(match(year, years), length(years)))
    c(spm_estimates(fit), list(years = spans, bmin = match(bmin_years, year) - 1L))
  })
}

# Bmsy, Bmin and a level for each share of MSY, named, in the engine's form.
spm_levels <- function(shares) {
  shares <- if (length(shares)) unique(check_numbers(shares, "shares", min = 0.001, max = 0.999))
  names <- c("Bmsy", "Bmin", sprintf("B%smsy", number_text(shares)))
  stats::setNames(lapply(names, spm_level, "shares"), names)
}

spm_level <- function(level, name) {
  if (is.numeric(level)) return(list(kind = "Absolute", value = check_number(level, name, min = 0)))
  if (identical(level, "Bmsy") || identical(level, "Bmin")) return(list(kind = level))
  if (!is.character(level) || length(level) != 1 || !grepl("^B0[.][0-9]*[1-9][0-9]*msy$", level)) {
    abort_input("`", name, "` must be a biomass, \"Bmin\", \"Bmsy\" or a level such as \"B0.6msy\", not ",
                describe(level), ".")
  }
  list(kind = "YieldShare", value = as.double(gsub("B|msy", "", level)))
}

ensemble_points <- function(draws, fishing, last_year, probabilities) {
  stack_frames(lapply(names(fishing), function(point) {
    biomass <- draws[[point]]
    f <- fishing[[point]]
    values <- list(biomass, biomass / draws$K, f, if (point == "Bmsy") draws$MSY else f * biomass, f / draws$F,
                   draws$B / biomass)
    limits <- vapply(values, stats::quantile, probabilities, probabilities, names = FALSE, na.rm = TRUE)
    list(point = rep(point, 6),
         quantity = c("B", "B/K", "F", "catch", sprintf(c("F/F%d", "B%d/B"), last_year)),
         lower = limits[1, ], median = limits[2, ], upper = limits[3, ])
  }))
}

#' @export
print.spm_ensemble <- function(x, ...) {
  check_ensemble(x)
  cat("Ensemble of ", enumerate(unique(x$draws$model)), ": ", format_number(nrow(x$draws)), " draws, ", 100 * x$CI,
      "% intervals\n\n", sep = "")
  points <- x$reference_points[x$reference_points$quantity %in% c("B", "F", "catch"), ]
  last <- x$series[x$series$year == max(x$series$year), ]
  table <- as.matrix(rbind(points[3:5], last[3:5]))
  rownames(table) <- c(paste(points$quantity, "at", points$point), paste(last$quantity, "in", last$year))
  print_digits(table, 4)
  invisible(x)
}

#' @export
as.data.frame.spm_ensemble <- function(x, row.names = NULL, optional = FALSE, ...) check_ensemble(x)$series

#' @rdname spm_ensemble
#' @export
plot.spm_ensemble <- function(x, ...) {
  series <- check_ensemble(x)$series
  codes <- names(spm_ensemble_series)
  series$panel <- spm_panels(codes[match(series$quantity, spm_ensemble_series)])
  medians <- vapply(x$draws[c("Bmsy", "Fmsy", "Bmin")], stats::median, 0)
  lines <- data.frame(panel = spm_panels(c(codes, "B")), value = c(medians[1:2], 1, 1, medians[3]),
                      level = label_factor(c(rep("spm_at_msy", 4), "spm_bmin")))
  plot <- ggplot2::ggplot(series, ggplot2::aes(.data$year, .data$median)) +
    spm_band(fill = "grey30") + spm_level_lines(lines) + ggplot2::geom_line() +
    spm_facets() + scale_x_years() + scale_y_from_zero() +
    ggplot2::labs(x = label("year"), y = NULL, caption = label("spm_band_note", 100 * x$CI))
  finish_spm_plot(plot, ...)
}

# Dashed lines at each `value`. The first `level` is the target, and the second the limit.
spm_level_lines <- function(lines) {
  list(
    ggplot2::geom_hline(ggplot2::aes(yintercept = .data$value, linetype = .data$level), lines,
                        colour = level_colours[as.integer(lines$level)]),
    ggplot2::scale_linetype_manual(NULL, values = c("dashed", "dotdash"),
                                   guide = ggplot2::guide_legend(override.aes = list(colour = level_colours[1:2])))
  )
}

#' @rdname spm_ensemble
#' @export
plot_kobe.spm_ensemble <- function(x, ...) {
  medians <- split(check_ensemble(x)$series$median, x$series$quantity)
  path <- new_frame(list(year = unique(x$series$year), B_ratio = medians[["B/Bmsy"]], F_ratio = medians[["F/Fmsy"]]))
  finish_spm_plot(kobe_plot(path, x$draws[c("B_ratio", "F_ratio")]), ...)
}
