# The tables of a closed-loop projection, the choice of beta from them, and their plot.

# The first advice is for this many years after the last catch, and is judged this many years later.
spm_advice_lag <- 2
spm_horizon <- 10

closed_loop_tables <- function(chunks, study, models, last_year) {
  per_replicate <- stack_frames(lapply(chunks, function(chunk) {
    c(chunk[c("member", "discarded", "Fmsy")], stats::setNames(chunk$levels, names(study$levels)))
  }))
  count <- nrow(per_replicate)
  truth <- new_frame(c(list(replicate = seq_len(count), model = models[per_replicate$member]), per_replicate[-(1:2)]))
  scenarios <- with_plain_numbers(c(vapply(study$beta, format, "", nsmall = 1, digits = 12), paste0("F", last_year)))
  cells <- list(scenario = rep(scenarios, each = study$years),
                year = rep(last_year + seq_len(study$years), length(scenarios)))
  values <- stack_frames(lapply(chunks, `[[`, "paths"))
  # A row for each replicate, and a column for each cell.
  wide <- lapply(values[c("biomass", "F", "catch")], matrix, count, byrow = TRUE)
  judged <- (cells$year - last_year - spm_advice_lag) %in% if (study$years > spm_advice_lag) seq_len(spm_horizon) else 0
  list(
    paths = new_frame(c(list(scenario = rep(cells$scenario, count),
                             replicate = rep(seq_len(count), each = length(judged)),
                             year = rep(cells$year, count)), values)),
    summary = closed_loop_summary(cells, wide, truth, rep(c(study$beta, NA), each = study$years)),
    risk = closed_loop_risk(wide$biomass, split(which(judged), factor(cells$scenario[judged], scenarios)), truth),
    truth = truth,
    refits = as.double(count) * length(study$beta) * (study$years - spm_advice_lag + 1) * length(models),
    failed = sum(values$failed), discarded = sum(per_replicate$discarded)
  )
}

closed_loop_summary <- function(cells, wide, truth, beta) {
  limits <- lapply(wide, apply, 2, stats::quantile, c(0.05, 0.5, 0.95), names = FALSE)
  above <- function(level) 100 * colMeans(wide$biomass > truth[[level]])
  new_frame(c(cells, list(
    p_above_target = above("Bmsy"), p_above_limit = above("limit"), biomass = limits$biomass[2, ],
    catch = limits$catch[2, ], p_above_ban = above("ban"), F = limits$F[2, ],
    biomass_lower = limits$biomass[1, ], biomass_upper = limits$biomass[3, ], catch_lower = limits$catch[1, ],
    catch_upper = limits$catch[3, ], F_lower = limits$F[1, ], F_upper = limits$F[3, ], beta = beta
  )))
}

# `columns` lists the judged cells of each scenario.
closed_loop_risk <- function(biomass, columns, truth) {
  lowest <- vapply(columns, function(cells) do.call(pmin, asplit(biomass[, cells, drop = FALSE], 2)), biomass[, 1])
  levels <- c(grep("^B0", names(truth), value = TRUE), "Bmin", "limit")
  risks <- lapply(truth[levels], function(level) 100 * unname(colMeans(rbind(lowest) < level)))
  new_frame(c(list(scenario = names(columns)), risks))
}

#' Choose beta from a closed-loop projection
#'
#' Gives the largest beta for which, ten years after the first advice, biomass is above Bmsy and above
#' the limit with the stated probabilities, and the chance of falling below the limit at any time in those
#' ten years is under `ever_below`.
#'
#' @param projection A result of [spm_project()] that runs for 12 years or more.
#' @param target,limit The least probabilities of being above Bmsy and above the limit, from 0 to 1.
#' @param ever_below The probability of ever falling below the limit that must not be reached.
#' @return The beta, or `NA` with a warning if none passes. Its attribute `criteria` is a data frame of the
#'   three probabilities for each beta, with `passed`. A message tells when the choice rests on a margin of
#'   under two Monte Carlo standard errors.
#' @inherit spm_input references
#' @examples
#' study <- spm_project(fit.spict(flathead_input()), beta = c(0.6, 1),
#'                      replicates = 200, future_indices = "cpue")
#' select_beta(study)
#' @export
select_beta <- function(projection, target = 0.5, limit = 0.9, ever_below = 0.3) {
  check_given("projection")
  if (!inherits(projection, "spm_projection")) {
    abort_input("`projection` must be a result of `spm_project()`, not ", describe(projection), ".")
  }
  wanted <- mapply(check_number, list(target, limit, ever_below), c("target", "limit", "ever_below"), min = 0, max = 1)
  rows <- check_study(projection, "projection")$summary
  rows <- rows[!is.na(rows$beta) & rows$year == min(rows$year) - 1 + spm_advice_lag + spm_horizon, ]
  if (!nrow(rows)) {
    abort_input("`projection` ends before the tenth year after the first advice. Use `years = 12` or more.")
  }
  risk <- projection$risk$limit[match(rows$scenario, projection$risk$scenario)]
  chances <- cbind(target = rows$p_above_target, limit = rows$p_above_limit, ever_below = risk) / 100
  margins <- round(t((t(chances) - wanted) * c(1, 1, -1)), 12)
  passed <- margins[, 1] >= 0 & margins[, 2] >= 0 & margins[, 3] > 0
  chosen <- if (any(passed)) max(rows$beta[passed]) else NA_real_
  if (is.na(chosen)) {
    warn("bound", "No beta meets all three criteria",
         if (min(rows$beta) > 0) paste(". Try values below", min(rows$beta)) else ", even without fishing", ".")
  }
  # The chosen beta might have failed, or a larger one passed.
  errors <- 2 * sqrt(wanted * (1 - wanted) / nrow(projection$truth))
  narrow <- ifelse(passed, colSums(t(margins) < errors) > 0, colSums(t(margins) < -errors) == 0)
  narrow <- narrow & rows$beta >= max(chosen, 0, na.rm = TRUE)
  if (any(narrow)) {
    inform("margin", "Beta ", enumerate(rows$beta[narrow]),
           " is within two Monte Carlo standard errors of a criterion, ",
           "so another seed may choose differently. More replicates would settle it.")
  }
  structure(chosen, criteria = data.frame(beta = rows$beta, chances, passed = passed, row.names = NULL))
}

#' @export
print.spm_projection <- function(x, ...) {
  years <- range(check_study(x)$summary$year)
  first <- x$summary[x$summary$year == years[1] - 1 + spm_advice_lag, ]
  last <- x$summary[x$summary$year == years[2], ]
  cat("Closed-loop projection of ", enumerate(unique(x$truth$model)), ", ", years[1], " to ", years[2], ", ",
      format_number(nrow(x$truth)), " replicates\n", format_number(x$failed), " of ", format_number(x$refits),
      " refits failed; ", format_number(x$discarded), " draws were discarded\n\n", sep = "")
  table <- data.frame(last$scenario, signif(first$catch, 3), signif(last$biomass, 3),
                      round(cbind(last$p_above_target, last$p_above_limit, x$risk$limit), 1))
  names(table) <- c("scenario", paste("catch", first$year[1]), paste("B", years[2]), "% > Bmsy", "% > limit",
                    "% ever < limit")
  print(table, row.names = FALSE)
  invisible(x)
}

#' @export
as.data.frame.spm_projection <- function(x, row.names = NULL, optional = FALSE, ...) check_study(x)$summary

#' @rdname spm_project
#' @param x A result of `spm_project()`.
#' @param scenarios The scenarios to draw, such as `c(0.8, "F2023")`; by default all. Up to three get their
#'   90% intervals.
#' @param ... Options as in [plot.spictcls()].
#' @export
plot.spm_projection <- function(x, scenarios = NULL, ...) {
  rows <- check_study(x)$summary
  if (!is.null(scenarios)) {
    # In c(0.8, "F2023") R has already written the number, in the user's notation.
    scenarios <- number_text(scenarios)
    betas <- suppressWarnings(as.numeric(chartr(",", ".", scenarios)))
    known <- round(betas, 10) %in% stats::na.omit(rows$beta)
    check_known_names(scenarios[!known], rows$scenario, "a scenario of this projection")
    if (!length(scenarios)) abort_input("`scenarios` is empty.")
    rows <- rows[rows$scenario %in% scenarios | rows$beta %in% round(betas[known], 10), ]
  }
  columns <- c(B = "biomass", F = "F", C = "catch", p_target = "p_above_target")
  curves <- stack_frames(lapply(columns, function(column) {
    limits <- lapply(c(lower = "_lower", upper = "_upper"),
                     function(end) rows[[paste0(column, end)]] %||% rows[[column]])
    c(list(scenario = rows$scenario, year = rows$year, median = rows[[column]]), limits)
  }))
  curves$panel <- spm_panels(rep(names(columns), each = nrow(rows)))
  curves$scenario <- factor(curves$scenario, unique(curves$scenario))
  lines <- data.frame(panel = spm_panels(c("B", "F", "B"), levels = names(columns)),
                      value = vapply(x$truth[c("Bmsy", "Fmsy", "limit")], stats::median, 0),
                      level = label_factor(c("spm_at_msy", "spm_at_msy", "limit")))
  banded <- nlevels(curves$scenario) <= 3
  plot <- ggplot2::ggplot(curves,
                          ggplot2::aes(.data$year, .data$median, colour = .data$scenario, fill = .data$scenario)) +
    list(if (banded) spm_band()) + spm_level_lines(lines) + ggplot2::geom_line() +
    spm_facets() + scale_series(label("spm_beta")) + scale_x_years() + scale_y_from_zero() +
    ggplot2::labs(x = label("year"), y = NULL, caption = if (banded) label("spm_band_note", 90))
  finish_spm_plot(plot, ...) + ggplot2::theme(legend.box = "vertical")
}
