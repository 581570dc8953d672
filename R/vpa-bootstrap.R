#' Bootstrap of a tuned VPA
#'
#' Refits the VPA to new index values, each the predicted value times a random error. The errors come
#' from R's generator, so `set.seed()` repeats them. The refits run in parallel. Under `est.method = "ls_nolog"`
#' the errors are added to the predicted values instead, and a negative sum becomes 0.
#'
#' @param res A tuned result of [vpa()].
#' @param B The number of replicates.
#' @param method `"p"` draws normal errors with each index's residual sd, `sqrt(sum(r^2) / (n - np))`; `"n"`
#'   resamples its residuals; `"r"` draws from their kernel density, and scales the draws to that sd.
#' @param mean.correction Whether to divide the new values by the mean of the lognormal error.
#' @return A list of class `"vpa_boot"`, with an element for each replicate: a list of `index`, `naa`,
#'   `baa`, `ssb`, `faa`, `saa`, `Fc.at.age`, `q`, `b` and `sigma`, or the string `"try-error"` if the
#'   fit failed. A warning counts the failures. A replicate whose terminal F runs above 10 a year is kept, since
#'   its numbers have a limit; `print()` counts those.
#' @seealso [plot_resboot_vpa()], [do_caaboot_vpa()]
#' @examples
#' res <- vpa(example_stock("pelagic"), tune = TRUE, sel.update = TRUE, abund = "SSB", use.index = 3,
#'            tf.year = 2014:2016, fc.year = 2015:2017)
#' set.seed(1)
#' boo.vpa(res, B = 20)
#' @export
boo.vpa <- function(res, B = 5, method = "p", mean.correction = FALSE) {
  case <- tuned_case(res, "index residuals to bootstrap")
  method <- check_choice(method, "method", c("p", "n", "r"))
  B <- check_count(B, "B", max = 1e5)
  case$model$start <- check_numbers(
    utils::tail(res$term.f, length(case$model$start)), "res$term.f", 0, above = TRUE, size = length(case$model$start)
  )
  check_memory(40 * B * length(case$model$caa), "The replicates", "Lower `B`.")
  predicted <- predicted_indices(res, case$model$tuning$observed)
  draw <- index_sampler(case$model, predicted, method, check_flag(mean.correction, "mean.correction"))
  cases <- lapply(seq_len(B), function(i) {
    case$model$tuning$observed <- draw()
    case
  })
  fits <- fit_replicates(cases, "Bootstrapping the VPA")
  new_result(Map(bootstrap_replicate, cases, fits), c("vpa_boot", "list"))
}

# A function that draws a new table of the indices in use.
index_sampler <- function(model, predicted, method, correct) {
  logged <- model$tuning$loss != "ls_nolog"
  observed <- replace(model$tuning$observed, !is.finite(predicted), NA)
  residuals <- if (logged) log(observed / predicted) else observed - predicted
  count <- rowSums(!is.na(observed))
  short <- count > 0 & count <= length(model$start) & (method != "n" || correct)
  if (any(short)) {
    abort_input(
      "Index ", rownames(observed)[short][1], " has no more values than the VPA has parameters, so its sd is ",
      "unknown. Use `method = \"n\"` without `mean.correction`."
    )
  }
  variance <- rowSums(residuals^2, na.rm = TRUE) / (count - length(model$start))
  errors <- lapply(seq_along(count), function(k) {
    if (count[k]) error_sampler(residuals[k, !is.na(observed[k, ])], variance[k], method)
  })
  function() {
    for (k in which(count > 0)) {
      seen <- !is.na(observed[k, ])
      observed[k, seen] <- if (logged) {
        predicted[k, seen] * exp(errors[[k]]() - if (correct) variance[k] / 2 else 0)
      } else {
        pmax(predicted[k, seen] + errors[[k]](), 0)
      }
    }
    observed
  }
}

error_sampler <- function(residuals, variance, method) {
  n <- length(residuals)
  smooth <- if (method == "r") stats::density(residuals)
  switch(
    method,
    p = function() stats::rnorm(n, 0, sqrt(variance)),
    n = function() residuals[sample.int(n, replace = TRUE)],
    r = function() {
      z <- sample(smooth$x, n, replace = TRUE, prob = smooth$y)
      sqrt(variance) * z / stats::sd(z)
    }
  )
}

# Fits the replicates of a bootstrap, and counts in warnings those that failed or are in doubt.
fit_replicates <- function(cases, activity) {
  fits <- fit_vpa_cases(cases, activity)
  who <- function(at) paste(length(at), "of", length(fits), "bootstrap fits")
  failed <- which(!vapply(fits, usable_fit, NA))
  if (length(failed)) {
    warn(
      "convergence", who(failed), " failed; each is the string \"try-error\". In the first: ", fits[[failed[1]]]$message
    )
  }
  warn_of_cautions(fits, who)
  fits
}

bootstrap_replicate <- function(case, fit) {
  if (!usable_fit(fit)) {
    return("try-error")
  }
  index <- case$tables$index
  index[case$model$tuning$rows, ] <- case$model$tuning$observed
  c(
    list(index = matrix_frame(index)),
    unclass(fit)[c("naa", "baa", "ssb", "faa", "saa", "Fc.at.age", "q", "b", "sigma")]
  )
}

#' @export
print.vpa_boot <- function(x, ...) {
  cat(
    "Bootstrap of a VPA: ", length(x), " replicates, of which ", sum(vapply(x, is.character, NA)), " failed\n",
    sep = ""
  )
  high <- sum(vapply(x, function(fit) is.list(fit) && any(unlist(fit$faa) > 10, na.rm = TRUE), NA))
  if (high) {
    cat("In ", high, ", F ran above 10 a year.\n", sep = "")
  }
  table <- as.data.frame(x)
  if (nrow(table)) {
    last <- table[table$year == max(table$year), ]
    cat("In ", last$year[1], ":\n", sep = "")
    print(signif(t(sapply(split(last$value, last$stat), stats::quantile, c(0.05, 0.5, 0.95), na.rm = TRUE)), 4))
  }
  invisible(x)
}

#' @export
as.data.frame.vpa_boot <- function(x, ...) {
  one <- function(i) {
    totals <- cbind(
      SSB = year_totals(x[[i]]$ssb),
      biomass = year_totals(x[[i]]$baa),
      Recruitment = frame_matrix(x[[i]]$naa)[1, ]
    )
    list(
      replicate = rep(i, length(totals)),
      year = as.numeric(rownames(totals))[row(totals)],
      stat = colnames(totals)[col(totals)],
      value = as.vector(totals)
    )
  }
  none <- list(replicate = integer(), year = numeric(), stat = character(), value = numeric())
  stack_frames(c(list(none), lapply(which(!vapply(x, is.character, NA)), one)))
}

#' @export
plot.vpa_boot <- function(x, CI = 0.9, ...) {
  check_dots_empty(...)
  plot_bands(replicate_bands(x, CI, "CI"), CI)
}

# The median and central interval of the replicates, by year and quantity.
replicate_bands <- function(replicates, CI, name) {
  table <- as.data.frame.vpa_boot(replicates)
  if (!nrow(table)) {
    abort("numeric", "Every bootstrap fit failed, so there is nothing to draw.")
  }
  bands <- stats::aggregate(value ~ year + stat, table, stats::quantile, interval_probabilities(CI, name))
  data.frame(
    bands[c("year", "stat")],
    panel = stat_factor(bands$stat, unique(table$stat)),
    stats::setNames(data.frame(bands$value), c("low", "mid", "high"))
  )
}

# One quantity is named on its axis, and several get a panel each.
plot_bands <- function(bands, CI, ncol = 2, fill = series_colours(1)) {
  single <- length(unique(bands$stat)) == 1
  ggplot2::ggplot(bands, ggplot2::aes(.data$year, .data$mid)) +
    ggplot2::geom_ribbon(ggplot2::aes(ymin = .data$low, ymax = .data$high), fill = fill, alpha = 0.3) +
    ggplot2::geom_line(colour = fill) +
    (if (!single) ggplot2::facet_wrap("panel", scales = "free_y", ncol = ncol)) +
    scale_y_from_zero() +
    scale_x_years() +
    ggplot2::labs(
      x = label("year"), y = if (single) as.character(bands$panel[1]), caption = label("median_and_interval", 100 * CI)
    ) +
    theme_shigen()
}
