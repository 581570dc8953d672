#' The fit of a VPA to its indices
#'
#' @param res A tuned result of [vpa()].
#' @param index_name Names for the indices in use; by default their row names.
#' @param plot_smooth Whether to add a smoother to the residuals.
#' @param plot_year The years to show; by default those with an observation.
#' @param plot_scale Whether the panels of residuals each have their own scale.
#' @param resid_CI Whether to shade the range that should hold 80% and 95% of the residuals.
#' @param plotAR Whether to give each index's lag-1 autocorrelation in its panel's title.
#' @return A list of ggplots, each with a panel for each index: `year_resid` and `year_sd_resid` (log
#'   residuals, raw and over their sigma), `fitting_Index` (observed and predicted by year) and `abund_Index`
#'   (index against abundance). Under `est.method = "ls_nolog"` the residuals are drawn without logarithms.
#'
#'   `gg_data` is the data frame behind them, with a row for every year and index in use:
#' * `Index_Label`: `Index01`, `Index02` and so on, or `index_name`; `index_name`: the title of its panel.
#' * `abundance`, `biomass`, `ssb`: the year's totals over all ages.
#' * `predabund`: what the index follows; `index_abundance`: that as `q` meets it, with biomass divided by `scale`.
#' * `obs`, `pred`, `resid`: the index, its prediction, and the logarithm of their ratio.
#' * `sd.resid`: `resid` over the `sd()` of that index's; `resid_over_sigma`: the residual over the fit's `sigma`.
#' * `q`, `sigma`, `b`: the estimates.
#' @examples
#' res <- vpa(example_stock("pelagic"), tune = TRUE, term.F = "all", fc.year = 2015:2017,
#'            abund = c("N", "N", "SSB", "B", "B"),
#'            min.age = c(0, 1, 0, 2, 0), max.age = c(0, 1, 6, 6, 6))
#' plot_residual_vpa(res)$fitting_Index
#' @export
plot_residual_vpa <- function(
  res,
  index_name = NULL,
  plot_smooth = FALSE,
  plot_year = FALSE,
  plot_scale = FALSE,
  resid_CI = TRUE,
  plotAR = FALSE
) {
  whole <- index_table(res, index_name, check_flag(plotAR, "plotAR"))
  shown <- if (is.null(plot_year) || isFALSE(plot_year)) whole$year[!is.na(whole$obs)] else plot_year
  table <- whole[shown_years(whole$year, shown, "plot_year"), ]
  seen <- table[!is.na(table$obs), ]
  logged <- fits_logarithms(res)
  if (!logged) {
    seen$resid <- seen$obs - seen$pred
  }
  frame <- function(data, x, y, scales, x_label, y_label) {
    ggplot2::ggplot(data, ggplot2::aes(.data[[x]], .data[[y]])) +
      ggplot2::facet_wrap("index_name", scales = scales, ncol = 2) +
      ggplot2::labs(x = label(x_label), y = label(y_label)) +
      theme_shigen()
  }
  residuals <- function(y, sigma, y_label) {
    band <- function(z) {
      ggplot2::geom_ribbon(ggplot2::aes(ymin = -z * sigma, ymax = z * sigma), fill = "grey50", alpha = 0.15)
    }
    frame(seen, "year", y, if (check_flag(plot_scale, "plot_scale")) "free_y" else "fixed", "year", y_label) +
      (if (check_flag(resid_CI, "resid_CI")) lapply(stats::qnorm(c(0.9, 0.975)), band)) +
      ggplot2::geom_hline(yintercept = 0, colour = "grey40") +
      ggplot2::geom_point() +
      scale_x_years() +
      if (check_flag(plot_smooth, "plot_smooth")) trend_line()
  }
  fitted <- list(
    ggplot2::geom_line(ggplot2::aes(y = .data$pred), colour = series_colours(1), na.rm = TRUE),
    ggplot2::geom_point(na.rm = TRUE), scale_y_from_zero()
  )
  list(
    year_resid = residuals("resid", seen$sigma, if (logged) "vpa_log_residual" else "vpa_residual"),
    fitting_Index = frame(table, "year", "obs", "free_y", "year", "index") + fitted + scale_x_years(),
    abund_Index = frame(seen, "index_abundance", "obs", "free", "vpa_abundance", "index") + fitted,
    year_sd_resid = residuals("resid_over_sigma", 1, "standardised_residual"),
    gg_data = whole
  )
}

fits_logarithms <- function(res) !identical(res$input$est.method, "ls_nolog")

# `res$pred.index`, which must have the shape of the observations.
predicted_indices <- function(res, observed) {
  predicted <- res[["pred.index"]]
  if (!identical(dim(predicted), dim(observed)) || !is.numeric(unlist(predicted))) {
    abort_input("`res$pred.index` must have a row for each index in use and a column for each year. Fit the VPA again.")
  }
  frame_matrix(predicted)
}

# A row for each index in use and each year.
index_table <- function(res, names = NULL, with_autocorrelation = FALSE) {
  stock <- assessed_stock(res, "res")
  if (is.null(res[["pred.index"]])) {
    abort_input("`res` is not tuned, so it has no fit to indices.")
  }
  tables <- stock_matrices(res$input$dat)
  settings <- suppressWarnings(index_settings(vpa_arguments(known_arguments(res$input)), tables))
  observed <- tables$index[settings$rows, , drop = FALSE]
  predicted <- predicted_indices(res, observed)
  logged <- fits_logarithms(res)
  observed[(logged & observed == 0) | is.na(predicted)] <- NA
  in_logs <- log(replace(observed, observed == 0, NA) / predicted)
  residuals <- if (logged) in_logs else observed - predicted
  count <- nrow(observed)
  titles <- check_texts(names %||% rownames(observed), "index_name", count)
  labels <- if (is.null(names)) sprintf("Index%02d", seq_len(count)) else titles
  if (with_autocorrelation) {
    lag_one <- apply(residuals, 1, function(r) stats::acf(r, 1, plot = FALSE, na.action = stats::na.pass)$acf[2])
    titles <- sprintf("%s (rho = %.2f)", titles, lag_one)
  }
  k <- as.vector(row(observed))
  year <- match(as.numeric(colnames(observed)), stock$years)[col(observed)]
  estimate <- function(name) {
    rep_len(check_numbers(res[[name]], paste0("res$", name), size = c(count, 1), na = TRUE), count)[k]
  }
  followed <- (as.vector(predicted) / estimate("q"))^(1 / estimate("b"))
  scaled <- grepl("B", settings$kind, fixed = TRUE) & is.na(settings$log_base)
  data.frame(
    year = stock$years[year],
    abundance = unname(year_totals(stock$naa))[year],
    biomass = stock$biomass[year],
    ssb = stock$ssb[year],
    Index_Label = factor(k, labels = make.unique(labels)),
    obs = as.vector(observed),
    predabund = followed * ifelse(scaled, settings$scale, 1)[k],
    pred = as.vector(predicted),
    resid = as.vector(in_logs),
    sd.resid = as.vector(in_logs / apply(in_logs, 1, stats::sd, na.rm = TRUE)),
    q = estimate("q"),
    sigma = estimate("sigma"),
    b = estimate("b"),
    index_name = factor(k, labels = make.unique(titles)),
    index_abundance = followed,
    resid_over_sigma = as.vector(residuals) / estimate("sigma")
  )
}
