#' The likelihood of a stock-recruitment fit over a grid
#'
#' Works out the likelihood at each pair of `a` and `b`, with the sd (and inner autocorrelation) at
#' their best there, and draws its contours.
#'
#' A regime fit has a grid for each regime, around that regime's estimates. At each point the other regimes' own
#' parameters are at their best, and a shared parameter takes the grid's value in all regimes.
#'
#' @param resSR A result of [fit.SR()] or [fit.SRregime()].
#' @param output,filename Whether to save the plot as a PNG file in place of drawing it, and the start of its name.
#' @param a_range,b_range The ends of the grid, as multiples of the estimates; by default 0.5 and 2.
#' @param HS_b_restrict Whether a hockey stick's `b` spans the observed spawning biomass instead: that of the regime,
#'   where each has its own `b`.
#' @param length The number of steps in each parameter.
#' @return Invisibly, a list of class `"sr_profile"`: `ba.grid`, a data frame of `b` and `a`, and `prof.lik`,
#'   the likelihood (not its logarithm) in each row. `loglik` holds the logarithm. For a regime fit, `ba.grid` is a
#'   list of the grids, and the other two have a column for each regime.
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
  problem <- fit_problem(resSR, parts)
  count <- check_count(length, "length", 2, 1000)
  steps <- function(ends) seq(ends[1], ends[2], length.out = count)
  ends <- function(range, name) sort(check_numbers(range %||% c(0.5, 2), name, 0, above = TRUE, size = 2))
  observed <- check_flag(HS_b_restrict, "HS_b_restrict") && parts$SR == "HS"
  axes <- lapply(seq_along(parts$a), function(row) {
    ssb <- parts$series$SSB[parts$row == row | !isTRUE(problem$own_b)]
    list(
      b = steps(if (observed && base::length(ssb)) range(ssb) else parts$b[row] * ends(b_range, "b_range")),
      a = steps(parts$a[row] * ends(a_range, "a_range"))
    )
  })
  grid <- lapply(axes, expand.grid, KEEP.OUT.ATTRS = FALSE)
  if (is_regime_fit(resSR)) {
    loglik <- mapply(regime_profile, axes, parts$regime, MoreArgs = list(problem))
  } else {
    grid <- grid[[1]]
    loglik <- -sr_cost(problem, grid$a, grid$b, if (problem$autocorrelation != "inner") 0)
  }
  pars <- resSR[["pars"]] %||% resSR$regime_pars
  result <- new_result(list(prof.lik = exp(loglik), ba.grid = grid, loglik = loglik, pars = pars), "sr_profile")
  show_plots(list(plot(result)), output, filename)
  invisible(result)
}

regime_profile <- function(axes, regime, problem) {
  if (!regime %in% problem$keys) {
    abort_edited("resSR$regime_pars$regime", "fit.SRregime")
  }
  engine("recruitment.regime_profile", c(problem, axes, regime = match(regime, problem$keys) - 1), "Profiling")
}

#' @export
as.data.frame.sr_profile <- function(x, ...) {
  check_edits(x, "x", "prof.likSR", c(ba.grid = NA, pars = NA), is.list, na = TRUE)
  grids <- if (is.data.frame(x$ba.grid)) list(x$ba.grid) else x$ba.grid
  for (grid in grids) check_table_edits(grid, "x$ba.grid", "prof.likSR", c("b", "a"))
  check_edits(x$pars, "x$pars", "prof.likSR", sized(c("a", "b"), length(grids)))
  table <- stack_frames(grids)
  check_edits(x, "x", "prof.likSR", c(loglik = nrow(table)))
  table$loglik <- c(x$loglik)
  table$regime <- rep(x$pars[["regime"]], vapply(grids, nrow, 0))
  table
}

#' @export
print.sr_profile <- function(x, ...) {
  table <- as.data.frame(x)
  cat("Likelihood of a stock-recruitment fit at", nrow(table), "points. The best is:\n")
  print(table[profile_fall(table) == 0, ], row.names = FALSE)
  invisible(x)
}

# How far each point's log likelihood is below the best of its grid.
profile_fall <- function(table) {
  stats::ave(table$loglik, table[["regime"]] %||% numeric(nrow(table)), FUN = max) - table$loglik
}

#' @export
plot.sr_profile <- function(x, ...) {
  table <- as.data.frame(x)
  # The likelihood-ratio regions of two parameters.
  shares <- c(0.5, 0.8, 0.95, 0.99)
  table$fall <- profile_fall(table)
  panels <- function(regime) {
    if (!is.null(regime)) factor(regime, x$pars$regime, paste(label("sr_regime"), x$pars$regime))
  }
  estimates <- as.data.frame(x$pars)
  table$panel <- panels(table[["regime"]])
  estimates$panel <- panels(estimates[["regime"]])
  ggplot2::ggplot(table, ggplot2::aes(.data$b, .data$a)) +
    ggplot2::geom_contour_filled(ggplot2::aes(z = .data$fall), breaks = c(0, stats::qchisq(shares, 2) / 2)) +
    ggplot2::geom_point(data = estimates, colour = level_colours[["ban"]], size = 2.5) +
    ggplot2::scale_fill_manual(
      label("sr_region"),
      values = c("#08519C", "#4292C6", "#9ECAE1", "#DEEBF7"),
      labels = paste0(100 * shares, "%"),
      drop = FALSE
    ) +
    ggplot2::geom_blank() +
    (if (!is.null(table$panel)) ggplot2::facet_wrap("panel", scales = "free")) +
    ggplot2::scale_x_continuous(labels = format_number, guide = ggplot2::guide_axis(check.overlap = TRUE)) +
    ggplot2::scale_y_continuous(labels = format_number) +
    theme_shigen()
}
