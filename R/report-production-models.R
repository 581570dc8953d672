# The appendix on the base models of a production-model report: their settings, estimates and checks.

# Estimates and 90% limits of a table of interval_table(), as text.
estimate_text <- function(table, show = significant) {
  with_interval(list(median = table[, 1], lower = table[, 2], upper = table[, 3]), show)
}

# A table with a row for each name that `cells` gives for any fit, and a column for each fit.
model_columns <- function(fits, style, cells) {
  columns <- lapply(fits, cells)
  rows <- unique(unlist(lapply(columns, names)))
  if (!length(rows)) return(NULL)
  new_frame(c(headed(style, parameter = rows), lapply(columns, function(column) {
    unname(ifelse(rows %in% names(column), column[rows], "\u2014"))
  })))
}

models_part <- function(case, style) {
  fits <- case$fits
  priors <- model_columns(fits, style, function(fit) {
    priors <- sumspict.priors(fit)
    text <- label("with_unit", significant(priors$median), significant(priors$sd), lang = chosen_language())
    stats::setNames(text, sub("^log", "", priors$prior))
  })
  parameters <- model_columns(fits, style, function(fit) {
    table <- interval_table(fit, c("logr", unique(names(fit$par.fixed)), "logBmsy", "logFmsy", "logMSY"), 0.9)
    stats::setNames(estimate_text(table), sub("^log", "", rownames(table)))
  })
  series <- by_model(fits, function(fit) {
    rows <- spm_series(fit, 0.9, points = match(case$years, fishing_year(fit$inp$time, fit$inp)))
    c(rows, list(year = fishing_year(rows$time, fit$inp)))
  })
  series <- data.frame(series = series$model, quantity = series$quantity, year = series$year,
                       lower = series$lower, median = series$estimate, upper = series$upper)
  biomass <- series[series$quantity == "B", ]
  ratios <- series[series$quantity %in% c("BBmsy", "FFmsy"), ]
  ratios$panel <- spm_panels(ratios$quantity)
  list(
    values = list(has_priors = !is.null(priors), steps = listed(unique(vapply(fits, function(fit) {
      significant(1 / fit$inp$dteuler)
    }, "")))),
    figures = list(model_ratios = report_figure(series_figure(ratios, line_at = 1), 3.3)),
    tables = list(priors = priors, parameters = parameters, model_series = headed(
      style, model = biomass$series, year = biomass$year, biomass = weight_interval(biomass, style),
      f = with_interval(series[series$quantity == "F", ])
    ))
  )
}

model_checks_part <- function(case, style, seed, peels, short_lived) {
  checks <- spm_check(case$fits, peels = peels, short_lived = short_lived, seed = seed)
  failed <- checks[!checks$passed & !checks$warning_only, ]
  # The plots of one fit name the unit of its catches.
  fits <- lapply(case$fits, function(fit) `[[<-`(fit, "inp", replace(fit$inp, "catchunit", tonnes_name(1))))
  each <- function(draw, height) {
    plots <- Map(function(fit, name) draw(fit) + ggplot2::ggtitle(name), fits, names(fits))
    report_figure(plots, height)
  }
  # The checks tell of peels that failed.
  quietly <- function(code) suppressMessages(suppressWarnings(code, classes = "shigen_warning_convergence"))
  indexed <- all(vapply(fits, function(fit) fit$inp$nindex > 0, NA))
  count <- max(vapply(fits, function(fit) fit$inp$nindex, 0))
  decomposition <- function(fit) {
    parts <- spm_decompose(fit)
    weights <- c("biomass", "production", "catch", "process_error")
    parts[weights] <- lapply(unclass(parts)[weights], `/`, style$unit)
    plot(parts, ylab = label_tonnes("biomass", style$unit))
  }
  list(
    values = list(peels = as.character(peels), all_passed = !nrow(failed), some_failed = nrow(failed) > 0,
                  failures = listed(unique(label("with_unit", words(paste0("check_", failed$check, recycle0 = TRUE)),
                                                 failed$model, lang = chosen_language()))),
                  warnings = as.character(sum(!checks$passed & checks$warning_only))),
    figures = list(
      checks = report_figure(plot(checks), 1.2 + 0.24 * max(table(checks$model))),
      retro = each(function(fit) quietly(plotspict.retro(retro(fit, peels), at = "last_catch", CI = 0.9)), 4.6),
      residuals = each(function(fit) quietly(plotspict.diagnostic(calc.osa.resid(fit))), 5.6),
      index_fit = if (indexed) each(function(fit) plot(fit, "index", CI = 0.9), 1 + 2.2 * ceiling(count / 2)),
      decomposition = each(decomposition, 3.4), model_kobe = each(plot_kobe, 4)
    )
  )
}

# What fit.spict() was given, apart from the data and the starting values of the states.
fit_settings <- function(fit) {
  inp <- fit$inp
  priors <- sumspict.priors(fit, ndigits = 12)
  phases <- parameter_phases(inp)
  unused <- c(if (!inp$nobsE) c("logqf", "logsde"), if (!inp$nindex) c("logq", "logsdi"))
  held <- stats::setNames(parameter_vector(inp$ini, inp), names(phases))[phases <= 0 & !names(phases) %in% unused]
  uneven <- function(factors) if (any(unlist(factors) != 1)) unname(factors)
  c(unclass(inp)[c("dteuler", "msytype", "stabilise")],
    list(priors = stats::setNames(Map(c, priors$mean, priors$sd), priors$prior),
         held = held, mapq = if (anyDuplicated(inp$mapq)) inp$mapq,
         mapsdi = if (anyDuplicated(inp$mapsdi)) inp$mapsdi,
         MSYregime = if (inp$noms > 1) inp$time[!duplicated(inp$MSYregime)]),
    lapply(unclass(inp)[c("stdevfacC", "stdevfacI", "stdevfacE")], uneven))
}
