# Plots of a delay-difference fit's draws.

# The variables that have a prior of their own, and are not fixed by it.
estimated_parameters <- function(fit) {
  free <- setdiff(names(Filter(function(prior) length(prior) == 2, fit$input$priors)), "F")
  fit$summary$variable[sub("[[].*", "", fit$summary$variable) %in% free]
}

check_variables <- function(variables, known, what) {
  if (!is.character(variables) || !length(variables) || anyNA(variables)) {
    abort_input("`variables` must name at least one ", what, ", but is ", describe(variables), ".")
  }
  check_known_names(variables, known, paste("a", what))
  unique(variables)
}

long_draws <- function(fit, variables) {
  draws <- fit$draws[, , variables, drop = FALSE]
  data.frame(iteration = as.vector(slice.index(draws, 1)), chain = factor(slice.index(draws, 2)),
             variable = factor(variables, variables)[slice.index(draws, 3)], value = as.vector(draws))
}

plot_ddm_traces <- function(fit, variables) {
  usual <- c(grep("^sigma_I", estimated_parameters(fit), invert = TRUE, value = TRUE),
             sprintf("%s[%d]", c("B", "F"), max(ddm_years(fit$input))))
  rows <- long_draws(fit, check_variables(variables %||% usual, fit$summary$variable, "variable of this fit"))
  ggplot2::ggplot(rows, ggplot2::aes(.data$iteration, .data$value, colour = .data$chain)) +
    ggplot2::geom_line(linewidth = 0.2, alpha = 0.7) + ggplot2::facet_wrap("variable", scales = "free_y") +
    scale_series(label("ddm_chain")) + ggplot2::scale_x_continuous(n.breaks = 3) +
    ggplot2::scale_y_continuous(labels = format_number) +
    ggplot2::guides(colour = ggplot2::guide_legend(override.aes = list(linewidth = 1, alpha = 1))) +
    ggplot2::labs(x = label("ddm_iteration"), y = NULL) + theme_shigen()
}

# The marginal prior of a parameter across its limits. A break point must lie below SSB0, which tilts both.
prior_curve <- function(variable, priors) {
  limits <- priors[[sub("[[].*", "", variable)]]
  value <- seq(limits[1], limits[2], length.out = 201)
  tilted <- !is.null(priors$beta) && variable %in% c("SSB0", "beta")
  weight <- if (!tilted) {
    rep(1, length(value))
  } else {
    other <- priors[[setdiff(c("SSB0", "beta"), variable)]]
    below <- if (length(other) == 1) as.double(other <= value) else stats::punif(value, other[1], other[2])
    if (variable == "SSB0") below else 1 - below
  }
  list(variable = rep(variable, length(value)), value = value, density = weight / mean(weight) / diff(limits))
}

plot_ddm_priors <- function(fit, variables) {
  known <- estimated_parameters(fit)
  variables <- check_variables(variables %||% known, known, "parameter that this fit estimates under a prior")
  priors <- stack_frames(lapply(variables, prior_curve, fit$input$priors))
  priors$variable <- factor(priors$variable, variables)
  kinds <- label(c("ddm_posterior", "ddm_prior"))
  ggplot2::ggplot(long_draws(fit, variables), ggplot2::aes(.data$value)) +
    ggplot2::geom_histogram(ggplot2::aes(y = ggplot2::after_stat(.data$density), fill = kinds[1]), bins = 50) +
    ggplot2::geom_line(ggplot2::aes(y = .data$density, colour = kinds[2]), priors, linewidth = 0.7) +
    ggplot2::facet_wrap("variable", scales = "free") +
    ggplot2::scale_fill_manual(NULL, values = series_colours(1)) +
    ggplot2::scale_colour_manual(NULL, values = series_colours(2)[2]) +
    ggplot2::scale_x_continuous(n.breaks = 3, labels = format_number,
                                guide = ggplot2::guide_axis(check.overlap = TRUE)) +
    ggplot2::scale_y_continuous(breaks = NULL) +
    ggplot2::labs(x = NULL, y = label("density")) + theme_shigen() +
    ggplot2::theme(panel.spacing.x = ggplot2::unit(1.5, "lines"), plot.margin = ggplot2::margin(6, 24, 6, 6))
}
