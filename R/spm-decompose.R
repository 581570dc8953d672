#' Split the changes in biomass into production, catch and process error
#'
#' If process error dominates, the data say little about production.
#'
#' The model moves biomass by `B exp((g(B) - F) h + error)`, not by adding production and taking away
#' catch. At one step a year the two differ, and `process_error`, which is the whole remainder, holds that
#' difference too. `innovation` is the part that is due to the random error alone.
#'
#' @param fit A converged result of [fit.spict()].
#' @param x A result of `spm_decompose()`.
#' @param ... Options as in [plot.spictcls()].
#' @return A data frame in the unit of the catches: `year`, `biomass` at its start, `production`
#'   (B g(B)), `catch` (F B), `process_error` and `innovation`. `plot()` draws the three parts as arrows.
#' @inherit spm_ladder references
#' @examples
#' parts <- spm_decompose(fit.spict(flathead_input()))
#' tail(parts)
#' plot(parts)
#' @export
spm_decompose <- function(fit) {
  new_spm_table(yearly_changes(check_spm_fit(fit, "fit", converged = TRUE)), "spm_decomposition")
}

# B g(B) in the given regimes.
surplus_production <- function(fit, biomass, regime) {
  arguments <- list(biomass = biomass, regime = rep_len(regime, length(biomass)) - 1L)
  engine("production.surplus", c(spm_estimates(fit), arguments))
}

# For each whole year of the data: the biomass at its start, and the parts of its change.
yearly_changes <- function(fit) {
  inp <- fit$inp
  steps <- utils::head(inp$indest, -1)
  biomass <- exp(fit$pl$logB)
  production <- surplus_production(fit, biomass[steps], as.integer(inp$MSYregime)[steps]) * inp$dteuler
  catch <- exp(fit$pl$logF[steps]) * biomass[steps] * inp$dteuler
  expected <- biomass[steps] * exp((production - catch) / biomass[steps] - exp(2 * fit$pl$logsdb) / 2 * inp$dteuler)
  year <- fishing_year(inp$time[steps], inp)
  sums <- rowsum(cbind(production, catch, diff(biomass)[steps], biomass[steps + 1] - expected, inp$dteuler), year)
  years <- new_frame(list(
    year = unique(year), biomass = biomass[steps][!duplicated(year)], production = unname(sums[, 1]),
    catch = unname(sums[, 2]), process_error = unname(sums[, 3] - sums[, 1] + sums[, 2]), innovation = unname(sums[, 4])
  ))
  `rownames<-`(years[sums[, 5] > 1 - inp$dteuler / 2, ], NULL)
}

#' @rdname spm_decompose
#' @export
plot.spm_decomposition <- function(x, ...) {
  check_table_edits(x, "x", "spm_decompose", c("year", "biomass", "production", "catch", "process_error"))
  # Each arrow starts where the one before it ends, so the third ends at the next year's biomass.
  ends <- x$biomass + cbind(0, x$production, x$production - x$catch, x$production - x$catch + x$process_error)
  arrows <- data.frame(time = x$year + rep(1:3 / 4, each = nrow(x)), from = c(ends[, 1:3]), to = c(ends[, 2:4]),
                       part = label_factor(rep(c("spm_production", "spm_fishing", "spm_process_error"),
                                               each = nrow(x))))
  plot <- ggplot2::ggplot(as.data.frame(x), ggplot2::aes(.data$year, .data$biomass)) +
    ggplot2::geom_area(fill = "grey88") +
    ggplot2::geom_segment(ggplot2::aes(.data$time, .data$from, xend = .data$time, yend = .data$to, colour = .data$part),
                          arrows, arrow = ggplot2::arrow(length = ggplot2::unit(1, "mm")), linewidth = 0.4) +
    ggplot2::geom_line() + ggplot2::scale_colour_manual(NULL, values = series_colours(3)[c(2, 3, 1)]) +
    scale_x_years() + ggplot2::scale_y_continuous(labels = format_number) +
    ggplot2::labs(x = label("year"), y = label("biomass"))
  finish_spm_plot(plot, ...)
}
