# The recruitment of a projection: its models, the past that they start from, and the draws.

projected_fits <- function(input) {
  averaged <- input$model_average_option
  if (!is.null(averaged) && (!is.list(averaged) || !is.list(averaged$SR_list) || !length(averaged$SR_list))) {
    abort_input("`model_average_option` must be a list of `SR_list`, the fits, and their `weight`.")
  }
  averaged$SR_list %||% list(input$res_SR)
}

# The settings of the engine's residual process, over `years`. `sd` replaces that of every fit.
recruitment_process <- function(input, recruit_age, years, random_from, sd = NULL) {
  averaged <- input$model_average_option
  fits <- projected_fits(input)
  weight <- if (is.null(averaged)) {
    1
  } else {
    check_numbers(averaged$weight, "model_average_option$weight", 0, size = length(fits))
  }
  if (sum(weight) == 0) {
    abort_input("`model_average_option$weight` is zero for every fit.")
  }
  if (!is.null(input$regime_shift_option) && !any(vapply(fits, function(fit) is.list(fit) && is_regime_fit(fit), NA))) {
    warn("ignored", "`regime_shift_option` is not used, because `res_SR` has no regimes.")
  }
  model <- function(k) {
    pars <- sr_parameters(
      fits[[k]], if (is.null(averaged)) "res_SR" else paste0("model_average_option$SR_list[[", k, "]]")
    )
    row <- regime_rows(fits[[k]], pars, input$regime_shift_option, years, random_from)
    list(
      curve = pars$curve,
      gamma = pars$gamma,
      a = pars$a[row],
      b = pars$b[row],
      sd = rep_len(sd %||% pars$sd[row], length(years)),
      rho = pars$rho[1],
      share_up_to = cumsum(weight)[k] / sum(weight),
      seed_offset = if (is.null(averaged)) 0 else 1 + k
    )
  }
  list(
    models = lapply(seq_along(fits), model),
    scale_ssb = check_number(input$scale_ssb, "scale_ssb", 0, above = TRUE),
    scale_R = check_number(input$scale_R, "scale_R", 0, above = TRUE),
    kind = check_choice(input$resid_type, "resid_type", c("lognormal", "resample", "backward")),
    block_length = check_count(input$backward_duration, "backward_duration"),
    bias_correction = check_flag(input$bias_correction, "bias_correction"),
    seed = check_seed(input$seed_number, "seed_number"),
    rounding = RNGkind()[3] == "Rounding",
    recruit_age = recruit_age
  )
}

# Each year's row among a fit's parameters: its own regime for a fitted past year, else the regime to come.
regime_rows <- function(fit, pars, option, years, random_from) {
  if (is.null(pars$regime)) {
    return(rep(1, length(years)))
  }
  coming <- if (is.list(option) && length(option$future_regime) == 1) match(option$future_regime, pars$regime) else NA
  if (is.na(coming)) {
    abort_input(
      "`res_SR` has regimes. Name the one to come, from ", enumerate(pars$regime),
      ", as in `regime_shift_option = list(future_regime = ", pars$regime[1], ")`."
    )
  }
  fitted <- years %in% fit$input$SRdata[["year"]] & seq_along(years) < random_from
  replace(rep(coming, length(years)), fitted, match(regime_of_years(years[fitted], fit$input), pars$regime))
}

# The VPA's spawners and wild recruits before recruitment turns random, and the years among them to resample.
recruitment_past <- function(input, axes) {
  years <- seq_len(axes$random_from - 1)
  recruits <- axes$stock$recruits[years]
  given <- given_recruit_matrix(input$fix_recruit, axes$years, axes$nsim)[years, 1]
  recruits <- ifelse(is.na(recruits), given, recruits) + 0
  past <- list(
    ssb = axes$stock$ssb[years],
    all_recruits = recruits,
    # get.SRdata() has warned of any year without wild recruits.
    recruits = suppressWarnings(wild_recruits(recruits, past_hatchery(input, axes), axes$years)),
    pool = numeric()
  )
  if (identical(input$resid_type, "lognormal")) {
    return(past)
  }
  if (!length(years) || anyNA(input$resample_year_range)) {
    abort_input(
      "`resid_type = ", quoted(input$resid_type),
      "` needs `resample_year_range`, the past years to draw residuals from."
    )
  }
  past$pool <- match_years(input$resample_year_range, axes$years[years], "resample_year_range") - 1
  if (any(past$pool < axes$ages[1])) {
    warn(
      "data", "`resample_year_range` includes ",
      enumerate(axes$years[intersect(past$pool + 1, seq_len(axes$ages[1]))]),
      ", whose spawners are unknown. Their residuals count as 0."
    )
  }
  if (input$resid_type == "backward" && length(past$pool) < input$backward_duration) {
    abort_input("`resample_year_range` has ", length(past$pool), " years, fewer than one block of `backward_duration`.")
  }
  past
}

recruitment_layers <- function(input, axes) {
  process <- recruitment_process(input, axes$ages[1], axes$years, axes$random_from)
  past <- recruitment_past(input, axes)
  count <- length(axes$years)
  drawn <- engine("projection.residuals", c(process, past, list(replicates = axes$nsim, years = count)))
  future <- axes$random_from:count
  curves <- curve_names[vapply(process$models, `[[`, 0, "curve")]
  gamma <- setdiff(vapply(process$models, `[[`, 0, "gamma"), 0)
  with_gamma <- length(gamma) > 1 || !all(curves %in% c("HS", "BH", "RI", "Mesnil"))
  if (with_gamma) {
    drawn$SR_type <- as.double(match(curve_names, curves_with_gamma)[drawn$SR_type])
  }
  layers <- lapply(stats::setNames(nm = sr_layer_names(with_gamma)), function(name) drawn[[name]] %||% numeric(count))
  recruits <- given_recruit_matrix(input$fix_recruit, axes$years, axes$nsim)
  recruits[-future, ] <- past$all_recruits
  layers$recruit <- as.vector(recruits)
  layers$ssb[-future] <- past$ssb
  layers$intercept <- hatchery_layer(input, axes)
  list(layers = layers, state = drawn$state, gamma = c(gamma, 0)[1])
}
