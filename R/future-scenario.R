# From the `data` of a projection, as it now stands, to the engine's arguments. The engine checks the values.

data_axes <- function(data, name = "tmb_data") {
  data <- current_data(data, name)
  years <- array_years(data$naa_mat)
  ages <- array_ages(data$naa_mat)
  field <- function(field, min, max) check_number(data[[field]], paste0(name, "$", field), min, max, whole = TRUE)
  field("total_nyear", length(years), length(years))
  initial <- field("future_initial_year", 1, length(years))
  list(
    ages = field("recruit_age", 0, length(years) - 1) + seq_along(ages) - 1,
    years = years,
    nsim = field("nsim", 1, 1e7),
    initial = initial,
    oldest = field("plus_age", 2, length(ages)),
    advice_from = field("start_ABC_year", initial, length(years)),
    random_from = field("start_random_rec_year", max(initial, data$recruit_age + 1), length(years))
  )
}

# The arrays that the engine reads, once their shapes are checked.
check_arrays <- function(data, axes, name) {
  short <- is.list(data$SR_mat)
  by_age <- c(length(axes$ages), length(axes$years), axes$nsim)
  shapes <- c(
    sapply(paste0(c("naa", "waa", "waa_catch", "maa", "M", "faa"), "_mat"), function(name) by_age, simplify = FALSE),
    list(SR_mat = c(by_age[-1], length(sr_layers)), HCR_mat = c(by_age[-1], length(hcr_layers)))
  )
  for (what in c("waa", "waa_catch", "maa")) {
    parameters <- data[[paste0(what, "_par_mat")]]
    if (!is.null(parameters)) shapes[[paste0(what, "_rand_mat")]] <- by_age
    if (!is.null(parameters) && (what == "maa" || !is.character(parameters))) {
      shapes[[paste0(what, "_par_mat")]] <- c(by_age[-2], if (what == "maa") 5 else 3)
    }
  }
  arrays <- if (short) {
    data[names(shapes)]
  } else {
    Map(whole_array, data[names(shapes)], paste0(name, "$", names(shapes)), shapes)
  }
  stats::setNames(arrays, names(shapes))
}

scenario_arguments <- function(data, name = "tmb_data") {
  data <- current_data(data, name)
  axes <- data_axes(data, name)
  rule <- find_rule(data$HCR_function_name)
  setting <- function(field, ...) check_number(data[[field]], paste0(name, "$", field), 0, ...)
  c(
    check_arrays(data, axes, name),
    shape_arguments(axes),
    curve_arguments(data, setting("gamma"), length(axes$years)),
    list(
      oldest = axes$oldest - 1,
      plus_group = check_flag(data$plus_group, "plus_group"),
      pope = check_flag(data$Pope, "Pope"),
      catch_time = setting("catch_time", 1),
      spawning_time = setting("spawning_time", 1),
      recruits_spawn = check_flag(data[["consistent"]], paste0(name, "$consistent")),
      scale_ssb = setting("scale_ssb", above = TRUE),
      scale_R = setting("scale_R", above = TRUE),
      autocorrelated = identical(data$resid_type, "lognormal"),
      max_F = check_ceiling(data$max_F, "max_F"),
      max_exploitation_rate = check_ceiling(data$max_exploitation_rate, "max_exploitation_rate"),
      own_waa = own_weights(data, "waa"),
      own_waa_catch = own_weights(data, "waa_catch"),
      own_rule = !is.null(rule),
      rule = rule,
      axes = axes
    )
  )
}

# `gamma` by year, and the engine's `curve_codes` where `SR_type` counts the curves in another order.
curve_arguments <- function(data, gamma, years) {
  if (!"gamma" %in% layer_names(data$SR_mat)) {
    return(list(gamma = rep(gamma, years)))
  }
  layout <- list(cells = years, replicates = data$nsim)
  layer <- function(name) {
    all <- data$SR_mat
    if (is.list(all)) columns_of(all[name], layout, seq_len(years)) else layer_columns(all, name)
  }
  codes <- lapply(layer("SR_type"), function(type) {
    as.double(match(curves_with_gamma, curve_names)[match(type, seq_along(curves_with_gamma))])
  })
  # frasyr leaves gamma empty for the curves that have none.
  gammas <- Map(function(gamma, code) ifelse(is.na(gamma) & code %in% 1:3, 0, gamma), layer("gamma"), codes)
  list(gamma = from_columns(gammas, layout), curve_codes = from_columns(codes, layout))
}

# A positive limit, which may be infinite.
check_ceiling <- function(x, name) check_number(if (is.numeric(x)) pmin(x, 1e100) else x, name, 0, above = TRUE)

# The scenario of the arguments of future_vpa(), with the manager's belief and the %SPR target.
run_scenario <- function(input) {
  scenario <- scenario_arguments(input$tmb_data)
  years <- scenario$axes$years
  if (!is.null(input$SPRtarget)) {
    scenario$spr_share <- check_percent(input$SPRtarget, "SPRtarget") / 100
  }
  scenario$spr_years <- years_within(input$calc_SPR_year_name %||% years, years, "calc_SPR_year_name") - 1
  if (check_flag(input$do_MSE %||% FALSE, "do_MSE")) {
    scenario$belief <- belief_arguments(input, scenario$axes)
  } else if (is.null(input$do_MSE) && !is.null(input$MSE_input_data)) {
    warn("ignored", "`MSE_input_data` is not used. Set `do_MSE = TRUE` to take catch from forecasts.")
  }
  scenario
}

belief_arguments <- function(input, truth) {
  believed <- check_future_data(input$MSE_input_data, "MSE_input_data")
  belief <- scenario_arguments(believed$data, "MSE_input_data$data")
  years <- belief$axes$years
  if (!identical(belief$axes$ages, truth$ages) || years[1] != truth$years[1] || length(years) < length(truth$years)) {
    abort_input(
      "`MSE_input_data` must have the ages of `tmb_data`, start in ", truth$years[1], " and reach ", max(truth$years),
      "."
    )
  }
  if (truth$advice_from < truth$ages[1] + 3) {
    abort_input(
      "A forecast starts two years before its advice, so under `do_MSE` the rule cannot start before ",
      truth$years[1] + truth$ages[1] + 2, "."
    )
  }
  sd <- if (!is.null(input$MSE_sd)) check_number(input$MSE_sd, "MSE_sd", 0, 10)
  settings <- changed_input(believed)
  process <- recruitment_process(settings, truth$ages[1], years, length(years) + 1, sd)
  if (!is.null(sd) && process$kind != "lognormal") {
    warn("ignored", "`MSE_sd` is not used, because the belief resamples its residuals.")
  }
  replicates <- check_count(input$MSE_nsim %||% belief$replicates, "MSE_nsim", max = 1e6)
  given <- given_recruit_matrix(settings$fix_recruit, years, belief$replicates)
  c(
    belief,
    list(
      process = process,
      forecast_replicates = replicates,
      given_recruits = as.vector(given),
      exact_target = check_flag(input$MSE_catch_exact_TAC, "MSE_catch_exact_TAC")
    )
  )
}

# `shortfalls` has the engine's counts by year, for one run or more.
warn_shortfalls <- function(shortfalls, scenario) {
  tell <- function(field, ...) {
    counts <- do.call(pmax, lapply(shortfalls, `[[`, field))
    if (any(counts > 0)) {
      warn(
        "exploitation", "In ", enumerate(scenario$axes$years[counts > 0]), ", in up to ", max(counts), " of ",
        scenario$replicates, " replicates, ", ...
      )
    }
  }
  tell(
    "overfished", "the F solved from the catch took more than `max_exploitation_rate` (",
    scenario$max_exploitation_rate,
    ") of the stock. That rate applies only to a catch that cannot be taken; `max_F` is a true ceiling."
  )
  tell(
    "missed",
    "the catch that was set could not be taken in full: the stock or `max_F` was too small, or F is 0 at every age."
  )
  tell(
    "held", "`HCR_TAC_upper_CV` held the catch under 1% of what the rule allowed, because last year's was next to ",
    "nothing, as after a ban. To lift the limit in such years, give it as a table of `year` ",
    "and `TAC_upper_CV` without them."
  )
}
