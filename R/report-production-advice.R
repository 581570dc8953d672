# The appendices of a production-model report on reference points and on the closed-loop projection.

# The projection's `result`, the `settings` that are known of it, and the proposed `beta`. NULL without one.
closed_loop_study <- function(projection, case, beta, seed) {
  if (is.null(projection)) {
    if (!is.null(beta)) abort_input("`beta` needs a `projection`, such as `list(future_indices = 1)`.")
    return(NULL)
  }
  settings <- NULL
  if (!inherits(projection, "spm_projection")) {
    if (!is.list(projection) || is.null(names(projection))) {
      abort_input("`projection` must be a list of arguments of `spm_project()`, or its result, not ",
                  describe(projection), ".")
    }
    check_known_names(names(projection), names(formals(spm_project))[-1], "an argument that `projection` can set")
    settings <- utils::modifyList(list(bmin_years = case$bmin_years, seed = seed), projection)
    projection <- do.call(spm_project, c(list(case$fits), settings))
  }
  years <- unique(check_study(projection, "projection")$summary$year)
  if (years[1] != max(case$years) + 1 || !all(projection$truth$model %in% names(case$fits))) {
    abort_input("`projection` was made from other fits than `x`. Run `spm_project()` on the same named list.")
  }
  betas <- unique(stats::na.omit(projection$summary$beta))
  selected <- select_beta(projection)
  proposed <- if (!is.null(beta)) check_number(beta, "beta") else if (is.na(selected)) min(betas) else selected
  if (!round(proposed, 10) %in% betas) {
    abort_input("`beta` is ", proposed, ", but `projection` has ", enumerate(betas), ".")
  }
  known <- list(beta = betas, years = length(years), replicates = nrow(projection$truth))
  list(result = projection, beta = round(as.numeric(proposed), 10), selected = as.numeric(selected),
       settings = c(known, settings[setdiff(names(settings), c(names(known), "seed", "checkpoint"))]))
}

# The name of the level that a projection's `role` equals, if it is one that the ensemble has too.
role_basis <- function(truth, role) {
  c(Filter(function(level) identical(truth[[level]], truth[[role]]), c("Bmin", "Bmsy", "B0.6msy", "B0.1msy")), NA)[1]
}

proposed_levels_part <- function(case, study, style) {
  truth <- study$result$truth
  bases <- c(target = "Bmsy", limit = "Bmin", ban = NA)
  if (!is.null(truth)) bases[2:3] <- c(role_basis(truth, "limit"), role_basis(truth, "ban"))
  levels <- vapply(names(bases), function(role) {
    stats::median(if (is.na(bases[role])) truth[[role]] %||% 0 else case$ensemble$draws[[bases[role]]])
  }, 0)
  table <- levels_table(case, replace(bases, is.na(bases), "Bmsy"), style, words(names(bases)))
  table[is.na(bases), -1] <- "\u2014"
  table[is.na(bases), 3] <- weight(levels[is.na(bases)], style)
  text <- ifelse(is.na(bases), weight_text(levels, style),
                 label("with_unit", weight_text(levels, style), bases, lang = chosen_language()))
  kobe <- plot_kobe(case$ensemble) + level_lines(c(NA, levels[2:3] / levels[1]))
  rule <- if (!is.null(study)) {
    plot_HCR(levels[1], levels[2], min(levels[2:3]), 1, biomass.unit = style$unit, beta = study$beta) +
      ggplot2::labs(x = label_tonnes("biomass", style$unit))
  }
  list(
    values = c(as.list(text), bmin_years = years_text(case$bmin_years)), tables = list(points = table),
    figures = list(kobe_levels = report_figure(kobe, 5), rule = if (!is.null(rule)) report_figure(rule))
  )
}

closed_loop_part <- function(case, study, style) {
  if (is.null(study)) return(list(values = list(has_projection = FALSE)))
  result <- study$result
  rows <- result$summary[order(-result$summary$beta), ]
  start <- max(case$years) + spm_advice_lag
  end <- start + spm_horizon
  rows <- rows[rows$year <= end, ]
  proposed <- rows[rows$beta %in% study$beta, ]
  at_start <- function(column) {
    stats::setNames(rows[rows$year == start, paste0(column, c("_lower", "", "_upper"))], c("lower", "median", "upper"))
  }
  drawn <- rows[rows$beta %in% c(study$beta, NA), ]
  chosen <- rows$beta[rows$year == start] %in% study$beta
  risk <- result$risk[match(unique(rows$scenario), result$risk$scenario), ]
  show <- list(p = function(p) decimals(p, 0), weight = function(tonnes) weight(tonnes, style))
  risks <- lapply(risk[-1], show$p)
  names(risks)[names(risks) == "limit"] <- words("limit")
  list(
    values = list(
      has_projection = TRUE, beta = beta_text(study$beta), some_beta = !is.na(study$selected),
      no_beta = is.na(study$selected), best_beta = beta_text(study$selected), start_year = as.character(start),
      end_year = as.character(end), replicates = decimals(nrow(result$truth), 0), refits = decimals(result$refits, 0),
      failed_refits = decimals(result$failed, 0), discarded = decimals(result$discarded, 0),
      status_quo = utils::tail(risk$scenario, 1), p_target = percent(utils::tail(proposed$p_above_target, 1) / 100),
      p_limit = percent(utils::tail(proposed$p_above_limit, 1) / 100), p_ever = percent(risk$limit[chosen] / 100),
      first_catch = weight_interval(at_start("catch")[chosen, ], style, style$name),
      first_biomass = weight_interval(at_start("biomass")[chosen, ], style, style$name)
    ),
    figures = list(futures = report_figure(closed_loop_figure(case, drawn, style), 7)),
    tables = list(
      advice = headed(style, beta = risk$scenario, catch = weight_interval(at_start("catch"), style),
                      f = with_interval(at_start("F")),
                      f_over_current = decimals(at_start("F")$median / utils::tail(at_start("F")$median, 1))),
      p_target = beta_by_year(rows, "scenario", "p_above_target", show$p),
      p_limit = beta_by_year(rows, "scenario", "p_above_limit", show$p),
      future_biomass = beta_by_year(rows, "scenario", "biomass", show$weight),
      future_catch = beta_by_year(rows, "scenario", "catch", show$weight),
      outlook = outlook_table(rows, start, style), risk = new_frame(c(headed(style, beta = risk$scenario), risks))
    )
  )
}

# Each scenario after five and ten years, and its median catch averaged over the first year, the next four and the rest.
outlook_table <- function(rows, start, style) {
  over <- function(column, years) {
    kept <- rows[rows$year %in% (start + years), ]
    as.vector(tapply(kept[[column]], factor(kept$scenario, unique(rows$scenario)), mean))
  }
  periods <- list(biomass = 5, biomass = 10, catch = 0, catch = 1:4, catch = 5:9)
  amounts <- Map(function(column, years) weight(over(column, years), style), names(periods), periods)
  spans <- vapply(periods, function(years) years_text(start + years), "")
  names(amounts) <- words(paste0("outlook_", names(periods)), spans)
  new_frame(c(headed(style, beta = unique(rows$scenario), p_target = decimals(over("p_above_target", 10), 0),
                     p_limit = decimals(over("p_above_limit", 10), 0)), amounts))
}

closed_loop_figure <- function(case, rows, style) {
  titles <- c(biomass = label_tonnes("biomass", style$unit), F = label("fishing_mortality"),
              catch = label_tonnes("catch", style$unit))
  past <- list(biomass = case$series$B, F = case$series[["F"]], catch = list(median = case$catch))
  scenario <- ifelse(is.na(rows$beta), label("report_under_current"), label("report_under_rule"))
  series <- c(scenario, rep(label("msy_past"), length(case$years)))
  data <- do.call(rbind, lapply(names(titles), function(column) {
    values <- function(past, end) c(rows[[paste0(column, end)]], past %||% NA + numeric(length(case$years)))
    panel <- data.frame(series = series, year = c(rows$year, case$years),
                        lower = values(past[[column]][["lower"]], "_lower"), median = values(past[[column]]$median, ""),
                        upper = values(past[[column]][["upper"]], "_upper"), panel = factor(titles[[column]], titles))
    if (column == "F") panel else in_unit(panel, style)
  }))
  series_figure(data, ncol = 1)
}
