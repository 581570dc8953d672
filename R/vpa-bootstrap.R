#' Bootstrap of a tuned VPA
#'
#' Refits the VPA to new index values, each the predicted value times a random error. The errors come
#' from R's generator, so `set.seed()` repeats them. The refits run in parallel.
#'
#' @param res A tuned result of [vpa()].
#' @param B The number of replicates.
#' @param method `"p"` draws normal errors with each index's residual sd; `"n"` resamples its residuals.
#' @param mean.correction Whether to divide the new values by the mean of the lognormal error.
#' @return A list of class `"vpa_boot"`, with an element for each replicate: a list of `index`, `naa`,
#'   `baa`, `ssb`, `faa`, `saa`, `Fc.at.age`, `q`, `b` and `sigma`, or the string `"try-error"` if the
#'   fit failed. A warning counts the failures.
#' @examples
#' res <- vpa(example_stock("pelagic"), tune = TRUE, sel.update = TRUE, abund = "SSB", use.index = 3,
#'            tf.year = 2014:2016, fc.year = 2015:2017)
#' set.seed(1)
#' boo.vpa(res, B = 20)
#' @export
boo.vpa <- function(res, B = 5, method = "p", mean.correction = FALSE) {
  input <- refit_input(res)
  if (is.null(res$pred.index)) {
    abort_input("`res` is not tuned, so it has no index residuals to bootstrap.")
  }
  if (identical(method, "r")) {
    abort("unsupported", "shigen does not offer `method = \"r\"`. Use \"p\" or \"n\".")
  }
  parametric <- check_choice(method, "method", c("p", "n")) == "p"
  B <- check_count(B, "B", max = 1e5)
  input$p.init <- res$term.f
  case <- suppressWarnings(vpa_case(input))
  check_memory(40 * B * length(case$model$caa), "The replicates", "Lower `B`.")
  observed <- case$model$tuning$observed
  residuals <- log(observed / res$pred.index)
  count <- rowSums(!is.na(observed))
  correct <- check_flag(mean.correction, "mean.correction")
  short <- count > 0 & count <= res$np & (parametric || correct)
  if (any(short)) {
    abort_input(
      "Index ", rownames(observed)[short][1], " has no more values than the VPA has parameters, so its sd is ",
      "unknown. Use `method = \"n\"` without `mean.correction`."
    )
  }
  variance <- rowSums(residuals^2, na.rm = TRUE) / (count - res$np)
  cases <- lapply(seq_len(B), function(i) {
    for (k in which(count > 0)) {
      seen <- !is.na(observed[k, ])
      error <- if (parametric) {
        stats::rnorm(count[k], 0, sqrt(variance[k]))
      } else {
        residuals[k, seen][sample.int(count[k], replace = TRUE)]
      }
      observed[k, seen] <- res$pred.index[k, seen] * exp(error - if (correct) variance[k] / 2 else 0)
    }
    case$model$tuning$observed <- observed
    case
  })
  replicates <- Map(bootstrap_replicate, cases, fit_vpa_cases(cases, "Bootstrapping the VPA"))
  failed <- sum(vapply(replicates, is.character, NA))
  if (failed) {
    warn("convergence", failed, " of ", B, " bootstrap fits failed; each is the string \"try-error\".")
  }
  new_result(replicates, c("vpa_boot", "list"))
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
  table <- as.data.frame(x)
  if (!nrow(table)) {
    abort("numeric", "Every bootstrap fit failed, so there is nothing to draw.")
  }
  bands <- stats::aggregate(value ~ year + stat, table, stats::quantile, interval_probabilities(CI))
  bands <- data.frame(
    year = bands$year,
    panel = stat_factor(bands$stat),
    stats::setNames(data.frame(bands$value), c("low", "mid", "high"))
  )
  ggplot2::ggplot(bands, ggplot2::aes(.data$year, .data$mid)) +
    ggplot2::geom_ribbon(ggplot2::aes(ymin = .data$low, ymax = .data$high), fill = series_colours(1), alpha = 0.3) +
    ggplot2::geom_line(colour = series_colours(1)) +
    ggplot2::facet_wrap("panel", scales = "free_y", ncol = 2) +
    scale_y_from_zero() +
    scale_x_years() +
    ggplot2::labs(x = label("year"), y = NULL, caption = label("median_and_interval", 100 * CI)) +
    theme_shigen()
}
