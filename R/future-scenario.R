# From the `data` of a projection, as it now stands, to the engine's arguments. The engine checks the values.

data_axes <- function(data, name = "tmb_data") {
  if (!is.list(data) || length(dim(data[["naa_mat"]])) != 3 || is.null(dimnames(data$naa_mat)[[2]])) {
    abort_input("`", name, "` must be the `data` of a result of `make_future_data()`, not ", describe(data), ".")
  }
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

scenario_arguments <- function(data, name = "tmb_data") {
  axes <- data_axes(data, name)
  compact <- is.list(data$SR_mat)
  by_age <- c(length(axes$ages), length(axes$years), axes$nsim)
  shapes <- c(
    sapply(paste0(c("naa", "waa", "waa_catch", "maa", "M", "faa"), "_mat"), function(name) by_age, simplify = FALSE),
    list(SR_mat = c(by_age[-1], length(sr_layers)), HCR_mat = c(by_age[-1], length(hcr_layers)))
  )
  for (what in c("waa", "waa_catch", "maa")) {
    if (is.null(data[[paste0(what, "_par_mat")]])) {
      next
    }
    shapes[paste0(what, c("_par_mat", "_rand_mat"))] <- list(c(by_age[-2], if (what == "maa") 5 else 3), by_age)
  }
  arrays <- if (compact) {
    data[names(shapes)]
  } else {
    Map(whole_array, data[names(shapes)], paste0(name, "$", names(shapes)), shapes)
  }
  rule <- find_rule(data$HCR_function_name)
  c(
    stats::setNames(arrays, names(shapes)),
    shape_arguments(axes),
    list(
      oldest = axes$oldest - 1,
      plus_group = check_flag(data$plus_group, "plus_group"),
      pope = check_flag(data$Pope, "Pope"),
      gamma = check_number(data[["gamma"]] %||% 0, "gamma", 0),
      autocorrelated = identical(data$resid_type %||% "lognormal", "lognormal"),
      max_F = check_number(data$max_F, "max_F", 0, above = TRUE),
      max_exploitation_rate = check_number(data$max_exploitation_rate, "max_exploitation_rate", 0, 1, above = TRUE),
      own_rule = !is.null(rule),
      rule = rule,
      axes = axes
    )
  )
}

# The scenario of the arguments of future_vpa(), with the manager's belief and the %SPR target.
run_scenario <- function(input) {
  scenario <- scenario_arguments(input$tmb_data)
  years <- scenario$axes$years
  if (!is.null(input$SPRtarget)) {
    scenario$spr_share <- check_percent(input$SPRtarget, "SPRtarget") / 100
  }
  scenario$spr_years <- match_years(input$calc_SPR_year_name %||% years, years, "calc_SPR_year_name") - 1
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
  process <- recruitment_process(settings, years, length(years) + 1, sd)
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

# Runs a job of the engine on a scenario. A user's rule is called back from there; its error, or an
# interrupt, cannot cross the engine, so it is kept and raised afterwards.
scenario_engine <- function(job, scenario, ..., activity = "Projecting") {
  rules <- list(scenario[["rule"]], scenario$belief[["rule"]])
  failure <- NULL
  call_rule <- function(x) {
    tryCatch(
      apply_rule(rules[[x[[1]]]], x[[2]], x[[3]], x[[4]], x[[5]], x[[6]]),
      interrupt = function(e) NULL,
      error = function(e) {
        failure <<- e
        NULL
      }
    )
  }
  withCallingHandlers(
    engine(paste0("projection.", job), c(list(...), scenario, list(rules = call_rule)), activity),
    interrupt = function(e) if (!is.null(failure)) stop(failure)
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
}
