#' Refit a VPA from other starting values
#'
#' Checks that the estimate does not depend on `p.init`. The starts are evenly spaced in logarithm from 0.01 to 2,
#' and are shuffled for each parameter by R's generator. The refits run in parallel. The best refit's log likelihood
#' is printed beside that of `res`, and there is a warning if it is higher. An untuned VPA has no likelihood, so
#' there the warning is of a refit that finds another solution.
#'
#' @param res A result of [vpa()] that converged.
#' @param n_ite The number of refits.
#' @param what_plot Which parameters to draw, by their `p_name`; by default all.
#' @param sd_jitter,TMB Not used.
#' @return A list of
#' * `p_name`: `"0"`, `"1"` and so on by row, and `"max"` for the last parameter;
#' * `initial_value`: the starts of each parameter;
#' * `value`: for each refit a list of `p_est`, `logLik`, `covergence` (spelt as in frasyr), `hessian` and
#'   `gradient`, or `NA` if it failed;
#' * `graph`: the ggplots `estimated` and `likelihood`, each against the start.
#' @examples
#' res <- vpa(example_stock("pelagic"), tune = TRUE, sel.update = TRUE, abund = "SSB", use.index = 3,
#'            tf.year = 2014:2016, fc.year = 2015:2017)
#' do_estcheck_vpa(res)$graph$estimated
#' @export
do_estcheck_vpa <- function(res, n_ite = 10, sd_jitter = 1, what_plot = NULL, TMB = FALSE) {
  case <- full_case(refit_input(res))
  if (!case$model$estimate) {
    abort_input("Terminal F of `res` is given and not estimated, so there is no search to check.")
  }
  if (!(res[["status"]] %||% "Converged") %in% "Converged" || isTRUE(res[["convergence"]] != 1)) {
    abort("numeric", "`res` has not converged, so there is no estimate to check. ", res[["message"]])
  }
  count <- length(case$model$start)
  estimate <- check_numbers(utils::tail(res$term.f, count), "res$term.f", size = count)
  parameters <- c(sprintf("%d", seq_len(count - 1) - 1L), "max")
  shown <- shown_parameters(what_plot, parameters)
  grid <- exp(seq(log(0.01), log(2), length.out = check_count(n_ite, "n_ite", max = 1e4)))
  starts <- lapply(stats::setNames(nm = parameters), function(name) grid[sample.int(length(grid))])
  cases <- lapply(seq_along(grid), function(i) {
    case$model$start <- unname(vapply(starts, `[`, 0, i))
    case
  })
  fits <- fit_vpa_cases(cases, "Fitting from other starts")
  usable <- vapply(fits, usable_fit, NA)
  if (!all(usable)) {
    failed <- fits[!usable]
    warn("convergence", length(failed), " of ", length(fits), " refits failed. In the first: ", failed[[1]]$message)
  }
  values <- lapply(fits, function(fit) {
    list(
      p_est = fit$term.f, logLik = fit$logLik %||% NA_real_, covergence = as.numeric(fit$status == "Converged"),
      hessian = fit$hessian, gradient = fit$gradient
    )
  })
  report_best_start(fits[usable], res, estimate)
  list(
    initial_value = starts,
    p_name = parameters,
    value = replace(values, !usable, NA),
    graph = plot_starts(lapply(starts, `[`, usable), fits[usable], res, estimate, shown)
  )
}

# A row number past the last but one stands for "max".
shown_parameters <- function(what_plot, parameters) {
  if (is.numeric(what_plot)) {
    return(parameters[pmin(check_numbers(what_plot, "what_plot", 0, whole = TRUE) + 1, length(parameters))])
  }
  vapply(check_texts(what_plot %||% parameters, "what_plot"), check_choice, "", "what_plot", parameters)
}

report_best_start <- function(fits, res, estimate) {
  start_from <- function(fit) paste0("`p.init = c(", paste(sprintf("%.4g", fit$term.f), collapse = ", "), ")`")
  if (is.null(res[["logLik"]])) {
    other <- Filter(function(fit) abs(log(fit$term.f / estimate)) > 0.01, fits)
    cat(length(fits) - length(other), "of", length(fits), "refits found the solution of the VPA.\n")
    if (length(other)) {
      warn("convergence", "The VPA has another solution, at ", start_from(other[[1]]), ". Compare them, or tune it.")
    }
    return(invisible())
  }
  likelihood <- vapply(fits, `[[`, 0, "logLik")
  base <- check_number(res$logLik, "res$logLik")
  cat(sprintf("Log likelihood of the best refit: %.7g\nLog likelihood of the VPA: %.7g\n", max(likelihood, -Inf), base))
  if (any(likelihood > base + 1e-4)) {
    best <- fits[[which.max(likelihood)]]
    warn("convergence", "A refit is better than `res`. Fit the VPA again with ", start_from(best), ".")
  }
}

plot_starts <- function(starts, fits, res, estimate, shown) {
  parameters <- factor(names(starts), names(starts))
  table <- data.frame(
    parameter = rep(parameters, each = length(fits)),
    start = unlist(starts, use.names = FALSE),
    value = as.vector(t(vapply(fits, `[[`, estimate, "term.f")))
  )
  base <- data.frame(parameter = parameters, value = estimate)
  draw <- function(table, base, x, y) {
    ggplot2::ggplot(table, ggplot2::aes(.data$start, .data$value)) +
      ggplot2::geom_hline(ggplot2::aes(yintercept = .data$value), base, colour = "grey40") +
      ggplot2::geom_point(colour = series_colours(1)) +
      ggplot2::scale_x_log10(limits = c(0.009, 2.2), labels = format_number) +
      ggplot2::labs(x = label(x), y = label(y), caption = label("vpa_line_is_base")) +
      theme_shigen()
  }
  score <- if (is.null(res[["logLik"]])) "minimum" else "logLik"
  scores <- data.frame(start = starts$max, value = vapply(fits, `[[`, 0, score))
  # A range of at least 1 keeps rounding error from looking like a difference.
  list(
    estimated = draw(table[table$parameter %in% shown, ], base[parameters %in% shown, ], "vpa_start", "estimate") +
      ggplot2::facet_wrap("parameter", labeller = ggplot2::as_labeller(function(x) label("vpa_parameter", x))) +
      ggplot2::expand_limits(y = 0),
    likelihood = draw(scores, data.frame(value = res[[score]]), "vpa_start_of_last", paste0("vpa_", score)) +
      ggplot2::expand_limits(y = res[[score]] + c(-0.5, 0.5))
  )
}
