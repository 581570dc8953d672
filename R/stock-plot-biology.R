#' Plots of a stock's fishing history and biology
#'
#' * `plot_sprypr()` draws the %SPR of each year, or yield and %SPR against F (see [plot_Fref()]).
#' * `plot_waa()` draws each age's weight against its numbers, with the regression that `waa_fun` of
#'   [make_future_data()] would use.
#' * `plot_SR_AReffect()` draws a recruitment curve with its recruits as observed, and with what the year before
#'   carried over taken out: `R exp(-rho r)`, where `r` is that year's residual.
#'
#' @param result_vpa,vres A result of [vpa()].
#' @param type `"perspr"` or `"yprspr"`.
#' @param years The years to show.
#' @param res A result of [fit.SR()].
#' @return A ggplot. `plot_waa()` draws it, and invisibly returns the [lm()] of log weight on log numbers for each age.
#' @examples
#' res <- vpa(example_stock("pelagic"), tf.year = 2014:2016, fc.year = 2015:2017)
#' plot_sprypr(res, "perspr")
#' plot_waa(res)
#' plot_SR_AReffect(fit.SR(get.SRdata(res)))
#' @export
plot_sprypr <- function(result_vpa, type, years = NULL) {
  check_given(c("result_vpa", "type"))
  stock <- assessed_stock(result_vpa, "result_vpa")
  if (check_choice(type, "type", c("perspr", "yprspr")) == "yprspr") {
    points <- suppressWarnings(ref.F(result_vpa, plot = FALSE, consistent = TRUE), classes = "shigen_warning_bound")
    return(plot_Fref(points))
  }
  table <- data.frame(year = stock$years, percent = spr_history(stock, 100)$perSPR)[stock$fished, ]
  ggplot2::ggplot(table[within_years(table$year, years, "years"), ], ggplot2::aes(.data$year, .data$percent)) +
    ggplot2::geom_line(colour = series_colours(1)) +
    ggplot2::geom_point(colour = series_colours(1)) +
    scale_x_years() +
    scale_y_from_zero() +
    ggplot2::labs(x = label("year"), y = label("percent_spr")) +
    theme_shigen()
}

#' @rdname plot_sprypr
#' @export
plot_waa <- function(vres) {
  check_given("vres")
  stock <- assessed_stock(vres, "vres")
  table <- data.frame(age = stock$ages[row(stock$naa)], numbers = as.vector(stock$naa), weight = as.vector(stock$waa))
  table <- table[which(table$numbers > 0 & table$weight > 0), ]
  table$panel <- factor(table$age, unique(table$age), paste(label("age"), unique(table$age)))
  fits <- lapply(split(table, table$age), function(rows) stats::lm(log(weight) ~ log(numbers), rows))
  table$fitted <- exp(unsplit(lapply(fits, stats::fitted), table$age))
  print(
    ggplot2::ggplot(table, ggplot2::aes(.data$numbers, .data$weight)) +
      ggplot2::geom_point(size = 1) +
      ggplot2::geom_line(ggplot2::aes(y = .data$fitted), colour = series_colours(1), linewidth = 0.8) +
      ggplot2::facet_wrap("panel", scales = "free") +
      ggplot2::scale_x_log10(labels = format_number, n.breaks = 3) +
      scale_y_from_zero() +
      ggplot2::labs(x = label("stat_fish_number"), y = label("stat_weight")) +
      theme_shigen()
  )
  invisible(unname(fits))
}

#' @rdname plot_sprypr
#' @export
plot_SR_AReffect <- function(res) {
  check_given("res")
  parts <- sr_fit_parts(res, "res")
  points <- as.data.frame.fit.SR(res)
  points$whitened <- points$R * exp(-parts$rho[1] * c(0, utils::head(points$resid, -1)))
  kinds <- label_factor(rep(c("msy_observed", "msy_without_carry_over"), each = nrow(points)))
  sr_frame() +
    ggplot2::geom_line(ggplot2::aes(group = .data$id), curve_table(parts, 1.3 * max(points$SSB)), linewidth = 0.8) +
    ggplot2::geom_segment(ggplot2::aes(xend = .data$SSB / 1000, yend = .data$whitened), points, colour = "grey70") +
    ggplot2::geom_point(
      ggplot2::aes(colour = .data$kind), data.frame(SSB = points$SSB, R = c(points$R, points$whitened), kind = kinds)
    ) +
    scale_series(NULL)
}
