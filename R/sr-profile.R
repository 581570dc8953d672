#' The likelihood of a stock-recruitment fit over a grid
#'
#' Works out the likelihood at each pair of `a` and `b`, with the sd (and inner autocorrelation) at
#' their best there, and draws its contours.
#'
#' @param resSR A result of [fit.SR()]. Regime fits are not offered.
#' @param output,filename Whether to save the plot as a PNG file in place of drawing it, and the start of its name.
#' @param a_range,b_range The ends of the grid, as multiples of the estimates; by default 0.5 and 2.
#' @param HS_b_restrict Whether a hockey stick's `b` spans the observed spawning biomass instead.
#' @param length The number of steps in each parameter.
#' @return Invisibly, a list of class `"sr_profile"`: `ba.grid`, a data frame of `b` and `a`, and `prof.lik`,
#'   the likelihood (not its logarithm) in each row. `loglik` holds the logarithm.
#' @examples
#' res <- vpa(example_stock("pelagic"), tf.year = 2014:2016, fc.year = 2015:2017)
#' prof.likSR(fit.SR(get.SRdata(res), SR = "BH"))
#' @export
prof.likSR <- function(
  resSR,
  output = FALSE,
  filename = "Profile_Likelihood",
  a_range = NULL,
  b_range = NULL,
  HS_b_restrict = TRUE,
  length = 50
) {
  parts <- sr_fit_parts(resSR, "resSR")
  if (is_regime_fit(resSR)) {
    abort("unsupported", "shigen does not offer `prof.likSR()` for a regime fit. Use `boot.SR()`.")
  }
  series <- parts$series
  count <- check_count(length, "length", 2, 1000)
  steps <- function(ends) seq(ends[1], ends[2], length.out = count)
  ends <- function(range, name) sort(check_numbers(range %||% c(0.5, 2), name, 0, above = TRUE, size = 2))
  observed <- check_flag(HS_b_restrict, "HS_b_restrict") && parts$SR == "HS"
  grid <- expand.grid(
    b = steps(if (observed) range(series$SSB) else parts$b * ends(b_range, "b_range")),
    a = steps(parts$a * ends(a_range, "a_range")),
    KEEP.OUT.ATTRS = FALSE
  )
  model <- sr_model(resSR$input, series)
  problem <- c(model, list(ssb = series$SSB, recruits = series$R, weights = series$weight))
  loglik <- -sr_cost(problem, grid$a, grid$b, if (model$autocorrelation != "inner") 0)
  result <- new_result(list(prof.lik = exp(loglik), ba.grid = grid, loglik = loglik, pars = resSR$pars), "sr_profile")
  show_plots(list(plot(result)), output, filename)
  invisible(result)
}

#' @export
as.data.frame.sr_profile <- function(x, ...) cbind(x$ba.grid, loglik = x$loglik)

#' @export
print.sr_profile <- function(x, ...) {
  cat("Likelihood of a stock-recruitment fit at", length(x$loglik), "points. The best is:\n")
  print(as.data.frame(x)[which.max(x$loglik), ], row.names = FALSE)
  invisible(x)
}

#' @export
plot.sr_profile <- function(x, ...) {
  table <- as.data.frame(x)
  # The likelihood-ratio regions of two parameters.
  shares <- c(0.5, 0.8, 0.95, 0.99)
  table$fall <- max(table$loglik) - table$loglik
  ggplot2::ggplot(table, ggplot2::aes(.data$b, .data$a)) +
    ggplot2::geom_contour_filled(ggplot2::aes(z = .data$fall), breaks = c(0, stats::qchisq(shares, 2) / 2)) +
    ggplot2::geom_point(data = x$pars, colour = level_colours[["ban"]], size = 2.5) +
    ggplot2::scale_fill_manual(
      label("sr_region"),
      values = c("#08519C", "#4292C6", "#9ECAE1", "#DEEBF7"),
      labels = paste0(100 * shares, "%"),
      drop = FALSE
    ) +
    ggplot2::expand_limits(x = range(table$b), y = range(table$a)) +
    ggplot2::scale_x_continuous(labels = format_number) +
    ggplot2::scale_y_continuous(labels = format_number) +
    theme_shigen()
}
