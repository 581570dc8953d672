#' Profile a production model over r and Bmsy/K
#'
#' Holds r and n on a grid and refits the rest, to show how far the data alone determine them and what
#' each pair means for the reference points. The priors on r and n are left out of the objective.
#'
#' @param fit A result of [fit.spict()] with one regime.
#' @param r The growth rates, a year. By default nine, from a third of the estimate to three times it.
#' @param bmsy_k The values of Bmsy/K, which set n.
#' @param CI The coverage of the limits.
#' @param x A result of `spm_profile()`.
#' @param what `"objective"`, or one of `"K"`, `"Bmsy"`, `"Fmsy"` and `"MSY"`.
#' @param against `"r"`, or `"rold"`, the slope of the curve at zero biomass when n is above 1.
#' @param ... Options as in [plot.spictcls()].
#' @return A data frame of `r`, `rold`, `bmsy_k`, `n`, `objective`, `delta` (above the best), `best`,
#'   `within_2`, and `K`, `Bmsy`, `Fmsy` and `MSY`, each with `_lower` and `_upper`. A point that did not
#'   converge has `NA`, with a warning.
#' @inherit spm_ladder references
#' @examples
#' profile <- spm_profile(fit.spict(flathead_input()))
#' plot(profile)
#' plot(profile, "K")
#' @export
spm_profile <- function(fit, r = NULL, bmsy_k = c(0.25, 0.3, 0.4, 0.5, 0.6), CI = 0.95) {
  inp <- unclass(check_spm_fit(fit, "fit")$inp)
  if (inp$noms > 1) abort("unsupported", "Each regime of `fit` has its own r, so there is no profile over one r.")
  if (isTRUE(inp$phases$logm < 0)) abort_input("`fit` holds `logm`. Leave that free, since r is held here.")
  level <- check_level(CI)
  r <- check_numbers(r %||% signif(fit$value[["r"]] * 3^seq(-1, 1, 0.25), 3), "r", min = 0, max = 100, above = TRUE)
  bmsy_k <- check_numbers(bmsy_k, "bmsy_k", min = 0.01, max = 0.95)
  check_count(length(r) * length(bmsy_k), "length(r) * length(bmsy_k)", max = 1e5)
  grid <- expand.grid(r = r, bmsy_k = bmsy_k)
  n <- engine("production.shapes", list(ratio = grid$bmsy_k))
  inp[c("do.sd.report", "getJointPrecision")] <- list(TRUE, FALSE)
  inp$priors[c("logr", "BmsyB0")] <- list(prior_off)
  results <- t(mapply(profile_point, grid$r, n, MoreArgs = list(inp = inp, fit = fit, level = level)))
  objective <- results[, "objective"]
  if (all(is.na(objective))) {
    abort("numeric", "No point of the profile converged. Try other `r`, or add priors on the sds.")
  }
  if (anyNA(objective)) {
    warn("convergence", sum(is.na(objective)), " of the profile's ", length(n), " fits failed, and are NA.")
  }
  delta <- objective - min(objective, na.rm = TRUE)
  columns <- list(r = grid$r, rold = grid$r / abs(n - 1), bmsy_k = grid$bmsy_k, n = n, objective = objective,
                  delta = delta,
                  best = delta %in% 0, within_2 = !is.na(delta) & delta <= 2)
  structure(new_spm_table(c(columns, as.data.frame(results[, -1, drop = FALSE])), "spm_profile"), CI = level)
}

spm_profile_quantities <- c("K", "Bmsy", "Fmsy", "MSY")

# The better of the fits from the input's own start and from the estimates, with K moved to keep their MSY.
profile_point <- function(r, n, inp, fit, level) {
  # A normal density with this sd is 1 at its mean, so the prior adds nothing, and keeps the stabiliser off.
  inp$priors$logn <- c(log(n), 1 / sqrt(2 * pi), 1)
  warm <- inp
  warm$ini[c(spm_parameter_names, "logF", "logB")] <- fit$pl[c(spm_parameter_names, "logF", "logB")]
  if (!isTRUE(inp$phases$logK < 0)) warm$ini$logK <- fit$pl$logm - log(r) + log(n) * n / (n - 1)
  fits <- lapply(list(inp, warm), fit_holding, list(logr = log(r), logn = log(n)))
  objectives <- ifelse(converged(fits), vapply(fits, function(one) one$opt$objective, 0), Inf)
  limits <- interval_table(fits[[which.min(objectives)]], paste0("log", spm_profile_quantities), level)[, 1:3]
  values <- c(min(objectives), t(limits)) + if (any(converged(fits))) 0 else NA
  stats::setNames(values, c("objective", paste0(rep(spm_profile_quantities, each = 3), c("", "_lower", "_upper"))))
}

#' @rdname spm_profile
#' @export
plot.spm_profile <- function(x, what = "objective", against = "r", ...) {
  what <- check_choice(what, "what", c("objective", spm_profile_quantities))
  check_table_edits(x, "x", "spm_profile", c("r", "rold", "bmsy_k"), flags = c("best", "within_2"),
                    gaps = c(what, if (what != "objective") paste0(what, c("_lower", "_upper"))))
  marks <- c("spm_best", "spm_near", "spm_far")
  points <- data.frame(x = x[[check_choice(against, "against", c("r", "rold"))]], y = x[[what]],
                       shape = factor(x$bmsy_k),
                       mark = label_factor(marks[3 - x$best - x$within_2], marks))
  layers <- if (what == "objective") {
    list(ggplot2::aes(colour = .data$shape), scale_series(label("spm_bmsy_k")),
         ggplot2::labs(y = label("spm_objective")),
         ggplot2::geom_hline(yintercept = min(x$objective, na.rm = TRUE) + 2, linetype = "dashed", colour = "grey40"))
  } else {
    points[c("lower", "upper")] <- as.data.frame(x)[paste0(what, c("_lower", "_upper"))]
    # Far from the best point an estimate can run away, and would flatten all the others.
    top <- min(max(points$upper, na.rm = TRUE), 5 * stats::median(points$y, na.rm = TRUE))
    points$panel <- paste(label("spm_bmsy_k"), "=", points$shape)
    list(spm_band(fill = "grey30"), spm_facets("fixed"), ggplot2::coord_cartesian(ylim = c(0, top)),
         ggplot2::scale_y_continuous(labels = format_number),
         ggplot2::labs(y = what, caption = label("spm_band_note", 100 * attr(x, "CI"))))
  }
  plot <- ggplot2::ggplot(points, ggplot2::aes(.data$x, .data$y)) + layers + ggplot2::geom_line(na.rm = TRUE) +
    ggplot2::geom_point(ggplot2::aes(shape = .data$mark), size = 2, fill = "white", na.rm = TRUE) +
    ggplot2::scale_shape_manual(NULL, values = c(21, 16, 4), drop = FALSE) + ggplot2::scale_x_log10() +
    ggplot2::labs(x = against)
  finish_spm_plot(plot, ...) + ggplot2::theme(legend.box = "vertical")
}
