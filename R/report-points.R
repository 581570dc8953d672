# The report on the reference points of an age-structured stock.

points_report <- function(x, style, seed, beta = 0.8, betas = 1:10 / 10, bootstrap = 1000, sensitivity = NULL) {
  beta <- round(check_number(beta, "beta", 0, 2), 10)
  betas <- unique(c(round(check_numbers(betas, "betas", 0, 2), 10), beta))
  bootstrap <- check_count(bootstrap, "bootstrap", 10, 1e5)
  if (!is.null(sensitivity) && !inherits(sensitivity, "msy_sensitivity")) {
    abort_input("`sensitivity` must be a result of `msy_sensitivity()`, not ", describe(sensitivity), ".")
  }
  case <- points_case(x, beta, betas)
  style <- with_decimals_for(style, case$msy$Catch)
  list(
    assessment_part(case), recruitment_part(case$x, style), conditions_part(case, style), levels_part(case, style),
    status_part(case, style), rule_part(case, style), recruitment_checks_part(case$x$res_SR, bootstrap, seed),
    sensitivity_part(sensitivity %||% if (!case$proxy) other_curves(case$x), style, given = !is.null(sensitivity)),
    interim_part(case, style), points_provenance(case, style, seed, bootstrap)
  )
}

is_msy_result <- function(x) inherits(x, "msy") || (is.list(x) && all(c("summary", "data_future_MSY") %in% names(x)))

# What the parts of the report share: the points in their roles, the years, and the set-up with the rule added. `msy` is
# the row of Fmsy, or of what stands in for it, and `multiplier` its multiple of future F.
points_case <- function(x, beta, betas) {
  plan <- check_future_data(x[["data_future_MSY"]], "x$data_future_MSY")
  columns <- c("RP_name", "SSB", "SSB2SSB0", "B", "U", "Catch", "Catch.CV", "Fref2Fcurrent", "perSPR")
  x$summary <- as.data.frame(check_fields(x[["summary"]], "x$summary", columns))
  x$res_future_MSY <- check_run(x[["res_future_MSY"]], "x$res_future_MSY")
  axes <- scenario_arguments(plan$data, "x$data_future_MSY$data")$axes
  advised <- axes$advice_from:length(axes$years)
  rule <- array_cells(plan$data$HCR_mat, 2)
  if (any(unlist(rule[advised, "beta"]) != 1) || any(unlist(rule[advised, "Blimit"]) > 0)) {
    abort_input("`x` was found under a control rule, so its F is not Fmsy. Leave `HCR_beta` and `HCR_Blimit` at their ",
                "defaults in `make_future_data()`, and give the report `beta`.")
  }
  if (is.null(x$res_SR) || !is.null(plan$input$model_average_option)) {
    abort("unsupported", "The report describes one recruitment curve, so it does not take `model_average_option`.")
  }
  x$res_SR$input$SR <- sr_parameters(x$res_SR, "x$res_SR")$SR
  roles <- c("Btarget0", "Blimit0", "Bban0")
  points <- do.call(rbind, lapply(roles, target_row, summary = x$summary, name = "x$summary"))
  settings <- rep(c(beta, points$SSB[2:3]), each = length(advised))
  plan$data$HCR_mat <- with_cells(plan$data$HCR_mat, 2, advised, c("beta", "Blimit", "Bban"), settings)
  start <- axes$years[axes$advice_from]
  proxy <- !is.null(x[["res_refF"]]) && points$RP_name[1] != "MSY"
  row <- if (proxy) match(roles[1], x$summary$RP.definition) else 1
  multiplier <- if (plan$data$consistent) x$all.stat$fmulti[row] else x$summary$Fref2Fcurrent[row]
  list(x = x, points = points, msy = x$summary[row, ], plan = plan, beta = beta, betas = betas, start = start,
       proxy = proxy, multiplier = check_number(multiplier, "x$summary$Fref2Fcurrent", 0, above = TRUE),
       stock = assessed_stock(x$res_vpa, "x$res_vpa"), current = plan_current_f(plan$data, changed_input(plan)),
       axes = axes, years = axes$years[axes$years > axes$years[axes$initial] & axes$years <= start + 10])
}

conditions_part <- function(case, style) {
  run <- case$x$res_future_MSY
  ages <- seq_len(case$plan$data$plus_age)
  last <- function(array) rowMeans(array[ages, ncol(array), , drop = FALSE])
  age <- array_ages(run$naa)[ages]
  current <- case$current
  future <- last(case$plan$data$faa_mat)
  same_selectivity <- isTRUE(all.equal(current / max(current), unname(future / max(future)), tolerance = 1e-4))
  input <- case$plan$input
  past <- stock_table(case$stock)
  past <- past[past$stat == "fishing_mortality" & past$year > max(past$year) - 16, ]
  plot <- ggplot2::ggplot(past, ggplot2::aes(.data$age, .data$value)) +
    ggplot2::geom_line(ggplot2::aes(group = .data$year), colour = "grey70") +
    ggplot2::geom_line(data = data.frame(age, value = current), colour = series_colours(1), linewidth = 1.2) +
    scale_x_years() + scale_y_from_zero() + ggplot2::labs(x = label("age"), y = label("fishing_mortality")) +
    theme_shigen()
  plus <- ifelse(ages == max(ages) & as.logical(case$plan$data$plus_group), "+", "")
  list(
    values = list(replicates = decimals(case$axes$nsim, 0), final_year = as.character(max(case$axes$years)),
                  projected_years = as.character(length(case$axes$years) - case$axes$initial),
                  f_years = years_text(past$year), noise = words(paste0("noise_", input$resid_type)),
                  corrected = isTRUE(as.logical(input$bias_correction)),
                  data_years = years_text(case$stock$years), same_selectivity = same_selectivity,
                  selectivity = words(if (same_selectivity) "selectivity_current" else "selectivity_own")),
    figures = list(f_at_age = report_figure(plot, 3.2)),
    tables = list(biology = headed(
      style, age = paste0(age, plus), weight = significant(last(run[["waa"]])), maturity = decimals(last(run$maa)),
      m = ifelse(last(run$M_mat) == Inf, "\u221e", decimals(last(run$M_mat))), f_current = decimals(current),
      selectivity = decimals(future / max(future)),
      f_msy = decimals(future * case$multiplier)
    ))
  )
}

# "SBmsy" or "SB0.6msy" for the standard points; the others keep their names.
point_names <- function(names) {
  changes <- c("^MSY$" = "SBmsy", "^B0$" = "SB0", "^PGY_(.*)_lower$" = "SB\\1msy", "^F%spr(.*)" = "F\\1%SPR")
  for (pattern in names(changes)) names <- sub(pattern, changes[[pattern]], names)
  names
}

levels_part <- function(case, style) {
  points <- case$points
  roles <- c("target", "limit", "ban")
  values <- c(stats::setNames(weight_text(points$SSB, style), roles),
              stats::setNames(point_names(points$RP_name), paste0(roles, "_name")),
              msy = weight_text(case$msy$Catch, style), ssb_msy = weight_text(case$msy$SSB, style),
              u_msy = percent(case$msy$U), multiplier = decimals(multiple_of_current(case$msy, case$current)),
              spr_msy = percent(case$msy$perSPR), depletion = percent(points$SSB2SSB0[1]))
  # A search that stopped short leaves a point whose catch is not the share of MSY that its name claims.
  by_share <- startsWith(points$RP_name, "PGY_")
  shares <- as.numeric(gsub("[^0-9.]", "", points$RP_name[by_share]))
  missed <- any(abs(points$Catch[by_share] / case$msy$Catch - shares) > 0.01)
  standard <- !missed && identical(points$RP_name, c("MSY", "PGY_0.6_lower", "PGY_0.1_lower"))
  list(
    values = c(as.list(values), standard = standard, missed = missed, proxy = case$proxy, by_msy = !case$proxy),
    tables = list(points = headed(
      style, point = words(roles), basis = point_names(points$RP_name), ssb = weight(points$SSB, style),
      depletion = decimals(points$SSB2SSB0), biomass = weight(points$B, style), harvest_rate = decimals(points$U),
      catch = weight(points$Catch, style), catch_cv = decimals(points$Catch.CV),
      multiplier = decimals(multiple_of_current(points, case$current))
    ))
  )
}

status_part <- function(case, style) {
  x <- case$x
  past <- vpa_totals(x$res_vpa, "x$res_vpa")
  last <- length(past$year)
  ratios <- make_kobe_ratio(x$res_vpa, x)[seq_len(last), ]
  # make_kobe_ratio() has said it once.
  kobe_figure <- function(...) {
    report_figure(suppressWarnings(plot_kobe.msy(x, ...), classes = "shigen_warning_inconsistent"), 4.5)
  }
  values <- list(
    last_year = as.character(past$year[last]), last_ssb = weight_text(past$SSB[last], style),
    last_catch = weight_text(past$catch[last], style), ssb_ratio = decimals(ratios$Bratio[last]),
    f_ratio = decimals(ratios$Fratio[last]), ssb_side = compared(ratios$Bratio[last]),
    f_side = compared(ratios$Fratio[last]), years_known = as.character(last),
    years_above = as.character(sum(ratios$Bratio >= 1)), years_overfished = as.character(sum(ratios$Fratio > 1)),
    most_ssb = weight_text(max(past$SSB), style), most_year = as.character(past$year[which.max(past$SSB)]),
    least_ssb = weight_text(min(past$SSB), style), least_year = as.character(past$year[which.min(past$SSB)]),
    has_history = last >= 5
  )
  if (values$has_history) {
    status <- stock_status(past$SSB)
    values[c("level", "trend", "trend_years")] <- c(status_text(c(status$level, status$trend)),
                                                    years_text(utils::tail(past$year, 5)))
  }
  runs <- projected_runs(case)
  yield <- plot_yield(x, x$summary, biomass.unit = style$unit, past = x$res_vpa,
                      future = runs, plus_group = case$plan$data$plus_group)
  levels <- case$points$SSB
  futures <- plot_futures(x$res_vpa, runs, CI_range = c(0.05, 0.95), maxyear = max(case$years), ncol = 2,
                          what.plot = c("SSB", "biomass", "catch", "Recruitment", "U"), biomass.unit = style$unit,
                          Btarget = levels[1], Blimit = levels[2], Bban = levels[3], MSY = case$msy$Catch,
                          Umsy = case$msy$U, legend.position = "bottom")
  rule <- plot_HCR(levels[1], levels[2], levels[3], 1, 1 / multiple_of_current(case$msy, case$current), style$unit,
                   case$beta)
  list(values = values, figures = list(
    yield = report_figure(yield, 5), kobe_u = kobe_figure(ylab_name = "Uratio"), kobe = kobe_figure(),
    rule = report_figure(rule), futures = report_figure(futures, 7.5)
  ))
}

projected_runs <- function(case) {
  as_now <- case$x$data_future_MSY$data
  advised <- case$axes$advice_from:length(case$axes$years)
  as_now$faa_mat <- with_cells(as_now$faa_mat, 3, seq_along(case$current), advised, case$current)
  runs <- list(future_vpa(case$plan$data, multi_init = case$multiplier), future_vpa(as_now))
  stats::setNames(runs, label(c("report_under_rule", "report_under_current")))
}

rule_part <- function(case, style) {
  found <- beta_tables(case, case$plan, style)
  long <- found$long
  at <- function(quantity, year) long[long$quantity == quantity & long$year == year, ]
  proposed <- function(quantity, year) at(quantity, year)$value[at(quantity, year)$beta == case$beta]
  end <- max(case$years)
  enough <- at("p_above_target", end)
  enough <- enough$beta[enough$value >= 50]
  list(
    values = list(
      beta = beta_text(case$beta), start_year = as.character(case$start), end_year = as.character(end),
      beta_range = range_of(beta_text(min(case$betas)), beta_text(max(case$betas))),
      first_catch = weight_text(proposed("mean_catch", case$start), style),
      end_ssb = weight_text(proposed("mean_ssb", end), style),
      end_catch = weight_text(proposed("mean_catch", end), style),
      p_target = percent(proposed("p_above_target", end) / 100),
      p_limit = percent(proposed("p_above_limit", end) / 100),
      p_error = decimals(max(long$se[startsWith(long$quantity, "p_")], 0, na.rm = TRUE), 1),
      some_beta = length(enough) > 0, no_beta = !length(enough), best_beta = if (length(enough)) beta_text(max(enough))
    ),
    tables = found$tables
  )
}

# The four tables of beta by year, and the figures behind them.
beta_tables <- function(case, plan, style) {
  levels <- case$points$SSB
  long <- plain_frame(hcr_tables(plan, case$betas, levels[1], levels[2], years = case$years,
                                 multiplier = case$multiplier))
  long$row <- beta_text(long$beta)
  quantities <- c(p_target = "p_above_target", p_limit = "p_above_limit", mean_ssb = "mean_ssb",
                  mean_catch = "mean_catch")
  list(long = long, tables = lapply(quantities, function(quantity) {
    show <- if (startsWith(quantity, "p_")) function(p) decimals(p, 0) else function(tonnes) weight(tonnes, style)
    beta_by_year(long[long$quantity == quantity, ], "row", "value", show)
  }))
}

# The same tables if the catch stays at the last one until the rule starts.
interim_part <- function(case, style) {
  past <- vpa_totals(case$x$res_vpa, "x$res_vpa")
  interim <- case$years[case$years < case$start & case$years > max(past$year)]
  if (!length(interim)) return(list(values = list(has_interim = FALSE)))
  plan <- case$plan
  held <- match(interim, case$axes$years)
  plan$data$HCR_mat <- with_cells(plan$data$HCR_mat, 2, held, "expect_wcatch", utils::tail(past$catch, 1))
  found <- with_context("With the last catch held until the rule starts: ", beta_tables(case, plan, style))
  proposed <- found$long[found$long$beta == case$beta, ]
  at <- function(quantity, year) proposed$value[proposed$quantity == quantity & proposed$year == year]
  list(values = list(has_interim = TRUE, interim_years = years_text(interim),
                     interim_catch = weight_text(at("mean_catch", case$start), style),
                     interim_p_target = percent(at("p_above_target", max(case$years)) / 100)),
       tables = stats::setNames(found$tables, paste0("interim_", names(found$tables))))
}

points_provenance <- function(case, style, seed, bootstrap) {
  x <- case$x
  curve <- x$res_SR
  fitted <- is_fitted_curve(curve)
  points <- list(points = x$summary$RP_name, roles = case$points$RP_name)
  settings <- list(
    vpa = chosen_arguments(x$res_vpa$input, vpa, "dat"),
    fit.SR = if (is_regime_fit(curve)) chosen_arguments(curve$input, fit.SRregime, c("SRdata", "w")) else
      c(curve$input[c("SR", if (fitted) c("method", "AR", "out.AR"))],
        chosen_arguments(curve$input, fit.SR, c("SRdata", "w", "SR", "method", "AR", "out.AR"))),
    make_future_data = c(
      chosen_arguments(x$input_data, make_future_data, c("res_vpa", "res_SR", "silent", "seed_number")),
      list(`res_SR$pars` = as.list(curve[["pars"]] %||% curve$regime_pars))
    ),
    est_MSYRP = if (is.null(x[["res_refF"]])) points, est_MSYRP_proxy = if (!is.null(x[["res_refF"]])) points,
    report_content = list(beta = case$beta, betas = case$betas, bootstrap = if (fitted) bootstrap, unit = style$unit)
  )
  data <- Filter(is.data.frame, x$res_vpa$input$dat)
  if (fitted) data$SRdata <- as.data.frame.fit.SR(curve)[c("year", "SSB", "R", "weight")]
  # Arrays that were edited by hand follow from no setting.
  if (is_edited(x$data_future_MSY)) data[[words("edited_arrays")]] <- as.data.frame.future_data(x$data_future_MSY)
  seeds <- list(make_future_data = x$input_data$seed_number, boot.SR = if (fitted) seed)
  provenance_part(style, x, seeds, Filter(length, settings), data)
}
