# The recruitment of a projection: its models, the past that they start from, and the draws.

# The settings of the engine's residual process, over `years`. `sd` replaces that of every fit.
recruitment_process <- function(input, years, random_from, sd = NULL) {
  averaged <- input$model_average_option
  if (!is.null(averaged) && (!is.list(averaged) || !is.list(averaged$SR_list) || !length(averaged$SR_list))) {
    abort_input("`model_average_option` must be a list of `SR_list`, the fits, and their `weight`.")
  }
  fits <- averaged$SR_list %||% list(input$res_SR)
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
  models <- lapply(seq_along(fits), model)
  gamma <- setdiff(vapply(models, `[[`, 0, "gamma"), 0)
  if (length(gamma) > 1) {
    abort("unsupported", "The Mesnil fits in `model_average_option` must have the same `gamma`.")
  }
  list(
    models = models,
    gamma = c(gamma, 0)[1],
    kind = check_choice(input$resid_type, "resid_type", c("lognormal", "resample", "backward")),
    block_length = check_count(input$backward_duration, "backward_duration"),
    bias_correction = check_flag(input$bias_correction, "bias_correction"),
    seed = check_seed(input$seed_number, "seed_number"),
    rounding = RNGkind()[3] == "Rounding",
    recruit_age = vpa_ages(input$res_vpa)[1]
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

# The VPA's spawners and recruits before recruitment turns random, and the years among them to resample.
recruitment_past <- function(input, axes) {
  years <- seq_len(axes$random_from - 1)
  recruits <- unname(frame_matrix(input$res_vpa$naa)[1, years])
  given <- given_recruit_matrix(input$fix_recruit, axes$years, axes$nsim)[years, 1]
  past <- list(
    ssb = unname(year_totals(input$res_vpa$ssb))[years],
    recruits = ifelse(is.na(recruits), given, recruits) + 0,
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
  process <- recruitment_process(input, axes$years, axes$random_from)
  past <- recruitment_past(input, axes)
  count <- length(axes$years)
  drawn <- engine("projection.residuals", c(process, past, list(replicates = axes$nsim, years = count)))
  future <- axes$random_from:count
  layers <- stats::setNames(rep(list(numeric(count)), length(sr_layers)), sr_layers)
  layers[setdiff(names(drawn), "state")] <- drawn[names(drawn) != "state"]
  recruits <- given_recruit_matrix(input$fix_recruit, axes$years, axes$nsim)
  recruits[-future, ] <- past$recruits
  layers$recruit <- as.vector(recruits)
  layers$ssb[-future] <- past$ssb
  layers$intercept[future] <- check_number(input$recruit_intercept, "recruit_intercept", 0)
  list(layers = layers, state = drawn$state, gamma = process$gamma)
}
