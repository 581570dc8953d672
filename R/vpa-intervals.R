#' Bootstrap intervals of a VPA
#'
#' `plot_resboot_vpa()` runs [boo.vpa()], which draws new index values, and gives the intervals that follow.
#' `do_caaboot_vpa()` draws new catches at age instead: each year's total in number gets a lognormal error whose
#' mean is 1, and its ages are a multinomial sample. The draws come from R's generator, so `set.seed()` repeats
#' them. The refits run in parallel; those that fail are counted in a warning and left out of the intervals.
#'
#' A drawn catch of zero in the last year, or in the two oldest ages, leaves a year class with next to no fish
#' (`min.caa` stands in for it). Such replicates are kept, as in frasyr. A warning counts those in which the last
#' year's numbers rest on such a cell.
#'
#' @param res A result of [vpa()]; tuned, for `plot_resboot_vpa()`.
#' @param B_ite The number of replicates.
#' @param B_method `method` of [boo.vpa()].
#' @param ci_range The share of the replicates that the bands cover.
#' @param B_cv The sd of the logarithm of a year's total catch.
#' @param ess The effective number of fish whose age is read in a year.
#' @param detail Whether to return the refits.
#' @param ci_fill The colour of the bands.
#' @return A list with the ggplots `plot_ssb`, `plot_rec` and `plot_biomass`, each the yearly median and its band.
#'
#'   `plot_resboot_vpa()` adds `res_boot`, the replicates; `res_par_boot`, a data frame of their current F by row
#'   (`term.F_age0`, ...), `b`, and spawning biomass and recruits in the last year with a catch; `cor_mat`, the
#'   correlations of its columns; and `plot_cor`, those that vary drawn in pairs.
#'
#'   `do_caaboot_vpa()` adds `plot_summary`, the three in one; `caa_boot_sample`, the drawn tables; `input`, its
#'   arguments; and with `detail`, `res_boot`: for each table its refit, or `"try-error"`.
#' @examples
#' res <- vpa(example_stock("pelagic"), tune = TRUE, sel.update = TRUE, abund = "SSB", use.index = 3,
#'            tf.year = 2014:2016, fc.year = 2015:2017)
#' set.seed(1)
#' plot_resboot_vpa(res, B_ite = 50)$plot_ssb
#' do_caaboot_vpa(res, B_ite = 50, ess = 20000)$plot_summary
#' @export
plot_resboot_vpa <- function(res, B_ite = 1000, B_method = "p", ci_range = 0.95) {
  interval_probabilities(ci_range, "ci_range")
  method <- check_choice(B_method, "B_method", c("p", "n", "r"))
  replicates <- boo.vpa(res, check_count(B_ite, "B_ite", max = 1e5), method)
  plots <- band_plots(replicate_bands(replicates, ci_range, "ci_range"), ci_range)
  table <- replicate_parameters(replicates, max(assessed_stock(res, "res", quiet = TRUE)$fished))
  # A column that does not vary, such as a `b` that is held, has no correlation.
  correlations <- suppressWarnings(stats::cor(table))
  c(plots, list(res_boot = replicates, res_par_boot = table, cor_mat = correlations, plot_cor = plot_pairs(table)))
}

band_plots <- function(bands, CI, ...) {
  stats <- c(plot_ssb = "SSB", plot_rec = "Recruitment", plot_biomass = "biomass")
  lapply(stats, function(stat) plot_bands(bands[bands$stat == stat, ], CI, ...))
}

# A row for each replicate that has all the values that any has.
replicate_parameters <- function(replicates, last) {
  fitted <- which(!vapply(replicates, is.character, NA))
  one <- function(x) c(x$Fc.at.age, x$b, sum(x$ssb[[last]], na.rm = TRUE), x$naa[[last]][1])
  table <- do.call(rbind, lapply(replicates[fitted], one))
  first <- replicates[[fitted[1]]]
  dimnames(table) <- list(
    sprintf("ite%d", fitted),
    c(
      sprintf("term.F_age%d", seq_along(first$Fc.at.age) - 1L), sprintf("b%d", seq_along(first$b)), "SSB_last",
      "Recruitment_last"
    )
  )
  known <- colSums(!is.na(table)) > 0
  as.data.frame(table[stats::complete.cases(table[, known]), , drop = FALSE])
}

# Each column that varies against each other: the points below the diagonal, and their correlation above it.
plot_pairs <- function(table) {
  varies <- vapply(table, function(x) isTRUE(stats::sd(x) > 0), NA)
  table <- table[if (sum(varies) > 1) varies else c("SSB_last", "Recruitment_last")]
  titles <- sub("^term.F_age", "F", names(table))
  titles[titles == "SSB_last"] <- label("stat_SSB")
  titles[titles == "Recruitment_last"] <- label("stat_Recruitment")
  pairs <- which(lower.tri(diag(length(table))), arr.ind = TRUE)
  panel <- function(at) factor(titles[at], titles)
  points <- data.frame(
    x = unlist(table[pairs[, 2]], use.names = FALSE), y = unlist(table[pairs[, 1]], use.names = FALSE),
    column = rep(panel(pairs[, 2]), each = nrow(table)), row = rep(panel(pairs[, 1]), each = nrow(table))
  )
  middle <- vapply(table, function(x) mean(range(x)), 0)
  texts <- data.frame(
    x = middle[pairs[, 1]], y = middle[pairs[, 2]], column = panel(pairs[, 1]), row = panel(pairs[, 2]),
    text = sprintf("%.2f", round(suppressWarnings(stats::cor(table))[pairs], 2) + 0), row.names = NULL
  )
  ends <- as.vector(vapply(table, range, c(0, 0)))
  diagonal <- rep(panel(seq_along(table)), each = 2)
  ggplot2::ggplot(points, ggplot2::aes(.data$x, .data$y)) +
    ggplot2::geom_blank(data = data.frame(x = ends, y = ends, column = diagonal, row = diagonal)) +
    ggplot2::geom_point(size = 0.4, alpha = 0.4, colour = series_colours(1)) +
    ggplot2::geom_text(ggplot2::aes(label = .data$text), texts, size = 3) +
    ggplot2::facet_grid(row ~ column, scales = "free", drop = FALSE, labeller = ggplot2::label_wrap_gen(10)) +
    ggplot2::scale_x_continuous(n.breaks = 3, labels = format_number) +
    ggplot2::scale_y_continuous(n.breaks = 3, labels = format_number) +
    ggplot2::labs(x = NULL, y = NULL, caption = label("vpa_pairs_caption")) +
    theme_SH("none", 9) +
    ggplot2::theme(
      axis.text.x = ggplot2::element_text(angle = 90, hjust = 1, vjust = 0.5),
      strip.text.y = ggplot2::element_text(angle = 0)
    )
}

#' @rdname plot_resboot_vpa
#' @export
do_caaboot_vpa <- function(
  res, B_ite = 1000, B_cv = 0.2, ci_range = 0.95, ess = 200, detail = FALSE, ci_fill = "blue"
) {
  case <- full_case(refit_input(res))
  input <- list(
    res = res, B_ite = check_count(B_ite, "B_ite", max = 1e5), B_cv = check_number(B_cv, "B_cv", 0, 5),
    ci_range = check_number(ci_range, "ci_range", 0, 1, above = TRUE), ess = check_count(ess, "ess"),
    detail = check_flag(detail, "detail"), ci_fill = check_colours(ci_fill, "ci_fill", 1)
  )
  check_memory(40 * input$B_ite * length(case$model$caa), "The replicates", "Lower `B_ite`.")
  catches <- draw_catches(case$model$caa, input$B_ite, input$B_cv, input$ess)
  warn_of_drawn_zeros(catches, case$model)
  frames <- lapply(catches, matrix_frame)
  with_catch <- function(caa, frame) {
    case$model$caa <- caa
    case$input$dat$caa <- frame
    case
  }
  fits <- fit_replicates(Map(with_catch, catches, frames), "Bootstrapping the catch")
  fits[!vapply(fits, usable_fit, NA)] <- "try-error"
  bands <- replicate_bands(fits, ci_range, "ci_range")
  c(
    list(plot_summary = plot_bands(bands, ci_range, 1, input$ci_fill)),
    band_plots(bands, ci_range, fill = input$ci_fill),
    list(caa_boot_sample = frames, input = input),
    if (input$detail) list(res_boot = fits)
  )
}

# All the totals are drawn first, year by year; then each replicate's ages.
draw_catches <- function(caa, n, cv, sample_size) {
  totals <- colSums(caa, na.rm = TRUE)
  drawn <- matrix(exp(stats::rnorm(n * ncol(caa), -cv^2 / 2, cv)), n)
  lapply(seq_len(n), function(i) {
    for (year in which(totals > 0)) {
      ages <- !is.na(caa[, year])
      shares <- stats::rmultinom(1, sample_size, caa[ages, year] / totals[year]) / sample_size
      caa[ages, year] <- shares * totals[year] * drawn[i, year]
    }
    caa
  })
}

# Zeros among the oldest ages of earlier years hardly move the totals, unless there is no plus group.
warn_of_drawn_zeros <- function(catches, model) {
  caa <- model$caa
  year <- col(caa) - 1
  first <- if (model$plus_group) min(model$recent_years, unlist(model$marked), model$last) else 0
  oldest <- year >= first & year < model$last & row(caa) >= model$oldest[col(caa)]
  born <- year - row(caa) + 1
  delicate <- which(caa > 0 & (year == model$last | oldest) & !born %in% model$recruit_years)
  count <- sum(vapply(catches, function(x) any(x[delicate] == 0), NA))
  if (count) {
    warn(
      "data", count, " of ", length(catches), " drawn tables have no catch in a cell that the last year's numbers ",
      "rest on, which leaves that year class with next to no fish. Raise `ess`, or start the plus group at a ",
      "younger age."
    )
  }
}
