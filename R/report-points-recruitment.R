# The stock-recruitment parts of the report on reference points.

is_fitted_curve <- function(curve) !is.null(curve$input[["SRdata"]])

# The same data under each curve and each error distribution.
candidate_fits <- function(fit) {
  if (!is_fitted_curve(fit) || is_regime_fit(fit)) return(NULL)
  curves <- unique(c("HS", "BH", "RI", fit$input$SR))
  models <- expand.grid(SR = curves, method = c("L2", "L1"), stringsAsFactors = FALSE)
  Map(function(SR, method) {
    if (SR == fit$input$SR && method == fit$input$method) return(fit)
    input <- fit$input[intersect(names(fit$input), setdiff(names(formals(fit.SR)), c("HS_fix_b", "bio_par")))]
    # The table says which optima are not single points.
    suppressMessages(suppressWarnings(do.call(fit.SR, replace(input, c("SR", "method"), list(SR, method)))))
  }, models$SR, models$method)
}

recruitment_part <- function(x, style) {
  curve <- x$res_SR
  pars <- sr_parameters(curve, "x$res_SR")
  fitted <- is_fitted_curve(curve)
  values <- list(curve = words(paste0("curve_", pars$SR)), formula = words(paste0("formula_", pars$SR)),
                 fitted = fitted, stated = !fitted, sd = listed(decimals(pars$sd)), rho = decimals(pars$rho[1]),
                 autocorrelated = any(pars$rho != 0), has_regimes = is_regime_fit(curve))
  if (fitted) {
    series <- sr_fit_parts(curve, "x$res_SR")$series
    values[c("method", "sr_years", "sr_count", "doubtful")] <- list(
      words(paste0("method_", curve$input$method)), years_text(series$year[series$weight > 0]),
      as.character(sum(series$weight > 0)), any(curve[["optimum"]] != "unique")
    )
  }
  levels <- stats::setNames(as.list(role_levels(x$summary)), c("Bmsy", "Blimit", "Bban"))
  plot <- if (is_regime_fit(curve)) plot_SR(curve, xscale = style$unit) else
    plot_SR(curve, levels, style$unit, plot_CI = TRUE, add.info = FALSE)
  candidates <- candidates_part(candidate_fits(curve), curve, style)
  list(
    values = c(values, candidates$values), figures = c(candidates$figures, list(curve = report_figure(plot, 4.3))),
    tables = c(candidates$tables, list(parameters = headed(
      style, regime = pars[["regime"]], curve = rep(pars$SR, length(pars$a)), a = significant(pars$a),
      b = significant(pars$b, 4), sd = decimals(pars$sd, 3), rho = decimals(pars$rho, 3)
    )))
  )
}

candidates_part <- function(fits, chosen, style) {
  if (is.null(fits)) return(list(values = list(compared = FALSE)))
  fits <- fits[order(vapply(fits, `[[`, 0, "AICc"))]
  field <- function(read) unlist(lapply(fits, read), use.names = FALSE)
  aicc <- field(function(fit) fit$AICc)
  curves <- field(function(fit) fit$input$SR)
  methods <- field(function(fit) fit$input$method)
  alike <- methods == chosen$input$method
  plot <- compare_SRfit(stats::setNames(fits[alike], curves[alike]), style$unit, 1)
  list(
    values = list(compared = TRUE, best_curve = words(paste0("curve_", curves[1])), aicc = decimals(chosen$AICc),
                  best_method = words(paste0("method_", methods[1])), delta_aicc = decimals(chosen$AICc - aicc[1])),
    figures = list(candidates = report_figure(plot)),
    tables = list(candidates = headed(
      style, curve = curves, method = words(paste0("method_", methods)), aicc = decimals(aicc),
      delta_aicc = decimals(aicc - aicc[1]), sd = decimals(field(function(fit) fit$pars$sd)),
      optimum = words(paste0("optimum_", sub(".* ", "", field(function(fit) fit[["optimum"]] %||% "unique")))),
      chosen = ifelse(alike & curves == chosen$input$SR, words("yes"), "")
    ))
  )
}

recruitment_checks_part <- function(fit, bootstrap, seed) {
  if (!is_fitted_curve(fit)) return(NULL)
  normality <- check.SRdist(fit)
  correlation <- autocor.plot(fit)
  boot <- boot.SR(fit, n = bootstrap, seed = seed)
  jackknife <- jackknife.SR(fit, is.plot = FALSE)
  list(
    values = list(bootstrap = decimals(bootstrap, 0), normality_p = p_value(attr(normality, "tests")[[1]]),
                  lag_one = decimals(attr(correlation, "tests")$acf[1]),
                  lag_one_p = p_value(attr(correlation, "tests")$p[1])),
    figures = list(
      normality = report_figure(normality, 3), autocorrelation = report_figure(correlation, 3),
      boot_parameters = report_figure(plot(boot)), boot_curves = report_figure(bootSR.ggplot(boot)),
      jackknife_parameters = report_figure(plot(jackknife)),
      jackknife_curves = report_figure(plot(jackknife, "curves")),
      profile = if (!is_regime_fit(fit)) report_figure(plot(prof.likSR(fit)), 4.3)
    )
  )
}

# The reference points under the other curves, as far as the data define them.
other_curves <- function(x) {
  chosen <- x$res_SR$input
  usable <- function(fit) fit$input$SR != chosen$SR && fit$input$method == chosen$method && !grepl("bound", fit$optimum)
  fits <- Filter(usable, candidate_fits(x$res_SR))
  if (!length(fits) || is_edited(x$data_future_MSY)) return(NULL)
  msy_sensitivity(x$data_future_MSY, lapply(fits, function(fit) list(res_SR = fit)))
}

sensitivity_part <- function(table, style, given) {
  if (is.null(table)) return(list(values = list(has_sensitivity = FALSE)))
  rows <- plain_frame(table)[table$point != "B0", ]
  at_msy <- rows[rows$point == "MSY", ]
  span <- function(tonnes) paste(range_of(weight(min(tonnes), style), weight(max(tonnes), style)), style$name)
  list(
    values = list(has_sensitivity = TRUE, other_curves = !given, scenarios = as.character(nrow(at_msy) - 1),
                  ssb_span = span(at_msy$ssb), msy_span = span(at_msy$catch)),
    tables = list(sensitivity = headed(
      style, scenario = replace(rows$scenario, rows$scenario == "base", words("base")), basis = point_names(rows$point),
      ssb = weight(rows$ssb, style), depletion = decimals(rows$ssb_over_sb0), biomass = weight(rows$biomass, style),
      harvest_rate = decimals(rows$U), catch = weight(rows$catch, style), catch_cv = decimals(rows$catch_cv),
      multiplier = decimals(rows[["f_over_current"]] %||% rows$multiplier)
    ))
  )
}
