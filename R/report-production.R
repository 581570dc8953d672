# The report on a production-model assessment.

production_report <- function(x, style, seed, draws = 30000, bmin_years = NULL, short_lived = FALSE, peels = 5,
                              projection = NULL, beta = NULL) {
  fits <- spm_fits(x, converged = TRUE)
  ensemble <- spm_ensemble(fits, draws, bmin_years, seed)
  series <- split_in_order(ensemble$series, "quantity")
  data <- catch_table(fits[[1]], "x", "catch")
  years <- series$B$year
  case <- list(fits = fits, ensemble = ensemble, series = series, years = years,
               catch = data$catch[match(years, data$year)], bmin_years = bmin_years %||% years)
  style <- with_decimals_for(style, ensemble_point(ensemble, "Bmsy", "catch")$median)
  study <- closed_loop_study(projection, case, beta, seed)
  settings <- list(spm_ensemble = list(draws = draws, bmin_years = bmin_years),
                   spm_check = list(peels = peels, short_lived = short_lived), spm_project = study$settings,
                   report_content = list(beta = beta, unit = style$unit))
  seeds <- list(spm_ensemble = seed, spm_check = seed, spm_project = attr(study$result, "shigen")$seed)
  list(
    stock_summary_part(case, style), fishery_part(case, style), estimates_part(case, style),
    models_part(case, style), model_checks_part(case, style, seed, peels, short_lived),
    proposed_levels_part(case, study, style), closed_loop_part(case, study, style),
    provenance_part(style, fits[[1]], seeds, c(lapply(fits, fit_settings), settings),
                    lapply(fits, function(fit) spm_observations(fit$inp)))
  )
}

ensemble_point <- function(ensemble, point, quantity) {
  points <- ensemble$reference_points
  points[points$point %in% point & points$quantity == quantity, ]
}

weight_interval <- function(rows, style, unit = NULL) with_interval(rows, function(tonnes) weight(tonnes, style), unit)

in_unit <- function(rows, style) {
  columns <- intersect(names(rows), c("lower", "median", "upper"))
  replace(rows, columns, rows[columns] / style$unit)
}

stock_summary_part <- function(case, style) {
  last <- lapply(case$series, utils::tail, 1)
  biomass <- case$series$B
  point <- function(quantity) ensemble_point(case$ensemble, "Bmsy", quantity)
  amount <- function(rows) weight_interval(rows, style, style$name)
  recent <- utils::tail(seq_along(case$years), 5)
  draws <- case$ensemble$draws
  values <- list(
    model_count = as.character(length(case$fits)), several = length(case$fits) > 1, models = listed(names(case$fits)),
    draws = decimals(nrow(draws), 0), data_years = years_text(case$years), last_year = as.character(max(case$years)),
    last_biomass = amount(last$B), last_f = with_interval(last[["F"]]), b_ratio = with_interval(last[["B/Bmsy"]]),
    f_ratio = with_interval(last[["F/Fmsy"]]), b_side = compared(last[["B/Bmsy"]]$median),
    f_side = compared(last[["F/Fmsy"]]$median), b_msy = amount(point("B")), f_msy = with_interval(point("F")),
    msy = amount(point("catch")), trend = status_text(stock_status(biomass$median)$trend),
    trend_years = years_text(case$years[recent]), p_healthy = percent(mean(draws$B_ratio >= 1 & draws$F_ratio <= 1)),
    least_biomass = amount(biomass[which.min(biomass$median), ]),
    most_biomass = amount(biomass[which.max(biomass$median), ]),
    least_year = as.character(case$years[which.min(biomass$median)]),
    most_year = as.character(case$years[which.max(biomass$median)])
  )
  items <- c("b_msy", "f_msy", "msy", "last_biomass", "b_ratio", "f_ratio", "trend")
  list(values = values, tables = list(
    summary = headed(style, item = fill_in(words(paste0("item_", items)), values), value = unlist(values[items])),
    recent = headed(style, year = case$years, biomass = weight_interval(biomass, style),
                    catch = weight(case$catch, style), f = with_interval(case$series[["F"]]),
                    f_ratio = with_interval(case$series[["F/Fmsy"]]))[recent, ]
  ))
}

# The observations of all the models, each series once, with its name and its kind.
observed_series <- function(fits) {
  seen <- by_model(fits, function(fit) {
    rows <- spm_observations(fit$inp)
    index <- rows$kind == "index"
    rows$series[index] <- index_names(fit$inp)[as.integer(substring(rows$series[index], 2))]
    rows$year <- fishing_year(rows$time, fit$inp)
    rows[rows$kind != "catch", ]
  })
  seen[!duplicated(seen[c("kind", "series", "time")]), ]
}

fishery_part <- function(case, style) {
  seen <- observed_series(case$fits)
  indices <- seen[seen$kind == "index", ]
  effort <- seen[seen$kind == "effort", ]
  catch <- data.frame(year = case$years, median = case$catch)
  # An index may begin before the catches, or end after them.
  years <- sort(union(case$years, seen$year))
  table <- headed(style, year = years, catch_tonnes = aligned(case$catch[match(years, case$years)]))
  yearly <- lapply(split_in_order(seen, "series"), function(rows) {
    aligned(as.vector(tapply(rows$value, factor(rows$year, years), mean)))
  })
  names(yearly)[names(yearly) %in% effort$series] <- words("col_effort")
  points <- function(rows, y, panel = NULL) {
    data <- data.frame(year = rows$time, median = rows$value)
    data$panel <- panel
    series_figure(data, y) + ggplot2::geom_point(size = 1.2)
  }
  bars <- ggplot2::ggplot(in_unit(catch, style), ggplot2::aes(.data$year, .data$median)) +
    ggplot2::geom_col(fill = series_colours(1), na.rm = TRUE) + scale_x_years() + scale_y_from_zero() +
    ggplot2::labs(x = label("year"), y = label_tonnes("catch", style$unit)) + theme_shigen()
  known <- catch[!is.na(catch$median), ]
  names <- unique(indices$series)
  list(
    values = list(
      last_catch = weight_text(utils::tail(known$median, 1), style), last_catch_year = as.character(max(known$year)),
      most_catch = weight_text(max(known$median), style),
      mean_catch = weight_text(mean(utils::tail(known$median, 5)), style),
      most_catch_year = as.character(known$year[which.max(known$median)]), has_effort = nrow(effort) > 0,
      has_indices = nrow(indices) > 0, indices = listed(label("with_unit", names, vapply(names, function(name) {
        years_text(indices$year[indices$series == name])
      }, ""), lang = chosen_language()))
    ),
    figures = list(
      catch = report_figure(bars, 3), effort = if (nrow(effort)) report_figure(points(effort, label("spm_E")), 3),
      indices = if (nrow(indices)) {
        plot <- points(indices, label("index"), factor(indices$series, names))
        report_figure(plot, 0.6 + 2.3 * ceiling(length(names) / 2))
      }
    ),
    tables = list(data = new_frame(c(table, yearly)))
  )
}

# Biomass, F and catch at some levels of the ensemble.
levels_table <- function(case, points, style, roles = NULL) {
  rows <- function(quantity) do.call(rbind, lapply(points, ensemble_point, ensemble = case$ensemble, quantity))
  headed(style, point = roles, basis = points, biomass = weight_interval(rows("B"), style),
         b_over_k = with_interval(rows("B/K")), f = with_interval(rows("F")),
         catch = weight_interval(rows("catch"), style),
         f_over_current = with_interval(rows(paste0("F/F", max(case$years)))))
}

estimates_part <- function(case, style) {
  series <- case$series
  band <- function(rows, y, line_at = NULL) report_figure(series_figure(rows, y, line_at), 2.8)
  list(
    figures = list(
      production = report_figure(production_figure(case$fits, style), 3.5),
      biomass = band(in_unit(series$B, style), label_tonnes("biomass", style$unit)),
      f = band(series[["F"]], label("fishing_mortality")), b_ratio = band(series[["B/Bmsy"]], label("b_ratio"), 1),
      f_ratio = band(series[["F/Fmsy"]], label("f_ratio"), 1), kobe = report_figure(plot_kobe(case$ensemble), 4.8)
    ),
    tables = list(msy = levels_table(case, "Bmsy", style), estimates = headed(
      style, year = case$years, catch = weight(case$catch, style), biomass = weight_interval(series$B, style),
      f = with_interval(series[["F"]]), b_ratio = with_interval(series[["B/Bmsy"]]),
      f_ratio = with_interval(series[["F/Fmsy"]])
    ))
  )
}

# Each model's surplus production against biomass, in its last regime.
production_figure <- function(fits, style) {
  curves <- by_model(fits, function(fit) {
    biomass <- seq(1e-6, 1, length.out = 200) * fit$value[["K"]]
    production <- surplus_production(fit, biomass, as.integer(utils::tail(fit$inp$MSYregime, 1)))
    list(biomass = biomass / style$unit, production = pmax(production, 0) / style$unit)
  })
  curves$model <- factor(curves$model, names(fits))
  ggplot2::ggplot(curves, ggplot2::aes(.data$biomass, .data$production, colour = .data$model)) +
    ggplot2::geom_line(linewidth = 0.9) + scale_series() + scale_x_from_zero() + scale_y_from_zero() +
    ggplot2::labs(x = label_tonnes("biomass", style$unit), y = label_tonnes("spm_production", style$unit)) +
    theme_shigen()
}
