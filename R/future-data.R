#' Set up a projection
#'
#' Builds the arrays that [future_vpa()] runs, with every random number. For the same `seed_number` they are
#' frasyr's. Like frasyr, this reseeds R's generator and leaves it changed. The draws are always those of R's
#' default generator; `RNGkind(sample.kind = "Rounding")` is honoured.
#'
#' The arrays may be edited before the run, also for single replicates.
#'
#' For a stock from [as_stock()], the arguments that name years default to that stock's year, and the rule
#' starts two years later.
#'
#' # Recruitment
#' Recruits are the curve times `exp(deviance)`, plus `recruit_intercept`.
#' * `"lognormal"`: an AR(1) with the fit's `sd` and `rho`, starting from the last past residual. The bias
#'   correction is the long-run one, `sd^2 / (2 * (1 - rho^2))`, from the first year on.
#' * `"resample"`: past residuals of `resample_year_range`.
#' * `"backward"`: the same, but the first `backward_duration` years draw from the newest block of that length,
#'   the next from one of the newest two, and so on.
#'
#' # The order of a year
#' Biology, spawning biomass, recruits, the control rule, a given or forecast catch, carry-over, the limits on
#' change, the F that takes that catch, survival. So a given catch overrides the rule, beta and a ban; and a lower
#' limit on change can keep a fishery open below the ban level.
#'
#' `max_exploitation_rate` is not a ceiling. It replaces only a catch that no F could take, by that share of the
#' most that could be. A run warns wherever more than that share was taken.
#'
#' @param res_vpa A result of [vpa()], [read.vpa()] or [as_stock()].
#' @param nsim,nyear The number of replicates, and of years after the initial one.
#' @param plus_age,plus_group The row of the oldest age, and whether it accumulates; by default as in the VPA.
#' @param future_initial_year_name The last year whose numbers come from the VPA.
#' @param start_F_year_name,start_biopar_year_name,start_random_rec_year_name,start_ABC_year_name The first years
#'   of `currentF`, of future biology, of modelled recruitment, and of `futureF` under the control rule.
#' @param waa,waa_catch,maa,M,currentF,futureF Future weight, catch weight, maturity, natural mortality and F, as
#'   vectors by age or as whole arrays.
#' @param waa_year,waa_catch_year,maa_year,M_year,faa_year The years to average where a vector is not given. If the
#'   VPA has no catch weights, they are the stock weights unless `waa_catch` is given.
#' @param waa_fun,waa_catch_fun,maa_fun Whether weight, catch weight and maturity follow numbers at age, by regressions
#'   over the past: of log weight on log numbers, and of maturity on numbers.
#' @param start_waafun_year_name,start_waacatchfun_year_name,start_maafun_year_name The first year of each.
#' @param HCR_beta,HCR_Blimit,HCR_Bban,HCR_year_lag The control rule (see [HCR_default()]), and how many years old the
#'   spawning biomass is that it sees.
#' @param HCR_beta_year,HCR_Blimit_year,HCR_Bban_year Tables of `year` and `beta` (`Blimit`, `Bban`) that override
#'   those years.
#' @param HCR_TAC_reserve_rate,HCR_TAC_reserve_amount How much of each year's catch limit is left uncaught: one
#'   number, or one for each year of the rule.
#' @param HCR_TAC_carry_rate,HCR_TAC_carry_amount The most of it that is carried into the next year.
#' @param HCR_TAC_upper_CV,HCR_TAC_lower_CV Limits on catch as **multiples** of last year's, such as 1.1 and 0.9: a
#'   number, or a table of `year` and `TAC_upper_CV` (`TAC_lower_CV`).
#' @param HCR_function_name The name of a rule in the global environment, or the function itself. It is called as
#'   [HCR_default()] is, once a year, on vectors over the replicates.
#' @param Pope The catch equation; by default the VPA's.
#' @param fix_recruit A list of `year` and `rec`: a number for each year, or a list of one vector over the
#'   replicates for each. With autocorrelation (in every model, if several are averaged) they move the later years
#'   too.
#' @param fix_wcatch A list of `year` and `wcatch`, the catches in weight.
#' @param max_F,max_exploitation_rate Limits where F is solved from a catch.
#' @param res_SR A result of [fit.SR()], [fit.SRregime()] or [sr_curve()].
#' @param seed_number The seed.
#' @param resid_type,bias_correction,resample_year_range,backward_duration,recruit_intercept See "Recruitment".
#' @param model_average_option A list of `SR_list` and `weight`, which shares the replicates out between fits.
#' @param regime_shift_option For a regime fit, a list whose `future_regime` is the label of the regime to come.
#' @param silent Whether to keep back the message that sums up the set-up.
#' @param special_setting A named list of arrays that replace those of `data`.
#' @param waa_fun_name,waa_catch_fun_name,setting_release Not offered.
#' @return A list of class `"future_data"`. `input` holds the arguments. `data` holds `naa_mat`, `caa_mat`,
#'   `waa_mat`, `waa_catch_mat`, `maa_mat`, `M_mat` and `faa_mat` (age by year by replicate), `SR_mat` and `HCR_mat`
#'   (year by replicate by parameter), and the key years as positions.
#' @seealso [est_MSYRP()], [hcr_tables()], [redo_future()]
#' @examples
#' plan <- example_projection(HCR_beta = 0.8, HCR_Blimit = 500000, HCR_Bban = 60000)
#' plan
#' plan$data$SR_mat["2018", , "deviance"] <- -1 # a poor year class
#' future_vpa(plan$data)
#' @export
make_future_data <- function(
  res_vpa, nsim = 1000, nyear = 50, plus_age = NULL, plus_group = NULL, future_initial_year_name = 2017,
  start_F_year_name = 2018, start_biopar_year_name = 2018, start_random_rec_year_name = 2018, waa_year = NULL,
  waa = NULL, waa_catch_year = NULL, waa_catch = NULL, waa_fun = FALSE,
  start_waafun_year_name = start_biopar_year_name, waa_fun_name = NA, waa_catch_fun = FALSE,
  start_waacatchfun_year_name = start_biopar_year_name, waa_catch_fun_name = NA, maa_year = NULL, maa = NULL,
  maa_fun = FALSE, start_maafun_year_name = start_biopar_year_name, M_year = NULL, M = NULL, faa_year = NULL,
  currentF = NULL, futureF = NULL, start_ABC_year_name = 2019, HCR_beta = 1, HCR_Blimit = -1, HCR_Bban = -1,
  HCR_year_lag = 0, HCR_beta_year = NULL, HCR_Blimit_year = NULL, HCR_Bban_year = NULL, HCR_TAC_reserve_rate = NA,
  HCR_TAC_reserve_amount = NA, HCR_TAC_carry_rate = NA, HCR_TAC_carry_amount = NA, HCR_TAC_upper_CV = NA,
  HCR_TAC_lower_CV = NA, HCR_function_name = "HCR_default", Pope = res_vpa$input$Pope, fix_recruit = NULL,
  fix_wcatch = NULL, max_F = exp(10), max_exploitation_rate = 0.99, res_SR = NULL, seed_number = 1,
  resid_type = "lognormal", bias_correction = TRUE, resample_year_range = NA, backward_duration = 5,
  recruit_intercept = 0, setting_release = NULL, model_average_option = NULL, regime_shift_option = NULL,
  silent = FALSE, special_setting = NULL
) {
  check_given("res_vpa")
  check_vpa(res_vpa, "res_vpa")
  if (inherits(res_vpa, "shigen_stock")) {
    defaults <- stated_stock_years(res_vpa)
    list2env(defaults[!names(defaults) %in% names(match.call())], environment())
  }
  input <- mget(names(formals()))
  plan <- future_plan(input, in_full = TRUE)
  result <- new_result(list(data = full_arrays(plan), input = input), "future_data", seed_number)
  leave_generator(seed_number, attr(plan, "state"))
  if (!check_flag(silent, "silent")) {
    inform("set_up", paste(describe_plan(result), collapse = "\n"))
  }
  result
}

stated_stock_years <- function(stock) {
  year <- max(vpa_years(stock))
  named <- c(
    "future_initial_year_name", "start_F_year_name", "start_biopar_year_name", "waa_year", "waa_catch_year",
    "maa_year", "M_year", "faa_year"
  )
  c(
    stats::setNames(as.list(rep(year, length(named))), named),
    list(start_random_rec_year_name = year + !is.na(stock$naa[1, ncol(stock$naa)]), start_ABC_year_name = year + 2)
  )
}

#' Repeat a projection with some arguments changed
#'
#' @param data_future A result of [make_future_data()]. Its arrays are built afresh, so edits to them are lost, with
#'   a warning.
#' @param input_data_list A named list of arguments of [make_future_data()] to replace.
#' @param SR_sd,SR_b Values that replace the recruitment fit's `sd` and `b`.
#' @param only_data Whether to return the new set-up without running it.
#' @param is_regime No effect; the kind of fit is seen from the fit.
#' @param ... Passed to [future_vpa()]; for `safe_call()`, to [do.call()].
#' @param func,args `safe_call()` is `do.call(func, args)` with a clear error for an unknown argument.
#' @param force Whether to drop unknown arguments instead.
#' @return A result of [future_vpa()], or with `only_data` of [make_future_data()].
#' @examples
#' redo_future(example_projection(), list(HCR_beta = 0.5), SR_sd = 0.2)
#' @export
redo_future <- function(
  data_future,
  input_data_list = list(),
  SR_sd = NULL,
  SR_b = NULL,
  only_data = FALSE,
  is_regime = NULL,
  ...
) {
  input <- changed_input(data_future, input_data_list, "input_data_list")
  if (is_edited(data_future)) {
    warn("ignored", "The arrays of `data_future` were edited, and those edits are not carried over.")
  }
  change <- function(fit) {
    field <- if (is_regime_fit(fit)) "regime_pars" else "pars"
    if (!is.null(SR_sd)) {
      fit[[field]]$sd <- check_numbers(SR_sd, "SR_sd", 0, size = c(1, nrow(fit[[field]])))
    }
    if (!is.null(SR_b)) {
      fit[[field]]$b <- check_numbers(SR_b, "SR_b", 0, size = c(1, nrow(fit[[field]])))
    }
    fit
  }
  if (!is.null(input$res_SR)) {
    input$res_SR <- change(input$res_SR)
  }
  if (!is.null(input$model_average_option)) {
    input$model_average_option$SR_list <- lapply(input$model_average_option$SR_list, change)
  }
  plan <- do.call(make_future_data, input)
  if (check_flag(only_data, "only_data")) plan else future_vpa(plan$data, ...)
}

#' @rdname redo_future
#' @export
safe_call <- function(func, args, force = FALSE, ...) {
  if (!is.function(func) || !is.list(args)) {
    abort_input("`func` must be a function, and `args` a list of its arguments.")
  }
  known <- c(names(formals(func)), "")
  if (!"..." %in% known && !is.null(names(args))) {
    if (check_flag(force, "force")) {
      args <- args[names(args) %in% known]
    }
    check_known_names(names(args), known, "an argument of `func`")
  }
  do.call(func, args, ...)
}

check_future_data <- function(x, name) {
  if (!is.list(x) || !is.list(x[["data"]]) || !is.list(x[["input"]])) {
    abort_input("`", name, "` must be a whole result of `make_future_data()`, not ", describe(x), ".")
  }
  x
}

# The arguments of a set-up with some replaced. frasyr stores those that were left out as empty names.
changed_input <- function(data_future, changes = list(), name = "changes") {
  input <- check_future_data(data_future, "data_future")$input
  input[vapply(input, is.name, NA)] <- list(NULL)
  if (!is.list(changes) || (length(changes) && is.null(names(changes)))) {
    abort_input("`", name, "` must be a named list of arguments of `make_future_data()`.")
  }
  check_known_names(names(changes), names(formals(make_future_data)), "an argument of `make_future_data()`")
  input[names(changes)] <- changes
  input
}

# Whether the arrays differ from what their arguments give.
is_edited <- function(data_future) {
  fresh <- suppressWarnings(full_arrays(future_plan(changed_input(data_future))))
  differs <- function(name) {
    !identical(fresh[[name]], data_future$data[[name]]) &&
      !isTRUE(all.equal(unclass(fresh[[name]]), unclass(data_future$data[[name]]), 1e-9, check.attributes = FALSE))
  }
  any(vapply(intersect(names(fresh), names(data_future$data)), differs, NA))
}

describe_plan <- function(x) {
  data <- x$data
  years <- array_years(data$naa_mat)
  input <- x$input
  c(
    paste0(
      "Projection from ", years[data$future_initial_year], " to ", max(years), ", ", format_number(data$nsim),
      " replicates, seed ", input$seed_number, "; plus group: ", data$plus_group, "; Pope: ", data$Pope == 1
    ),
    paste0(
      "Recruitment from ", years[data$start_random_rec_year], ": ",
      if (is.null(input$model_average_option)) input$res_SR$input[["SR"]] else "several models", ", ",
      input$resid_type
    ),
    paste0(
      "Control rule from ",
      years[data$start_ABC_year],
      ": beta ",
      input$HCR_beta,
      if (input$HCR_Blimit > 0) {
        paste0(
          ", limit ", format_number(signif(input$HCR_Blimit, 6)), ", ban ",
          format_number(signif(max(input$HCR_Bban, 0), 6))
        )
      }
    )
  )
}

#' @export
print.future_data <- function(x, ...) {
  cat(describe_plan(x), sep = "\n")
  invisible(x)
}

#' @export
as.data.frame.future_data <- function(x, ...) {
  arrays <- x$data[c("naa_mat", "waa_mat", "waa_catch_mat", "maa_mat", "M_mat", "faa_mat")]
  axes <- expand.grid(age = array_ages(arrays[[1]]), year = array_years(arrays[[1]]))
  stack_frames(Map(
    function(array, name) cbind(axes[2:1], stat = sub("_mat", "", name), mean = as.vector(rowMeans(array, dims = 2))),
    arrays, names(arrays)
  ))
}

#' @export
plot.future_data <- function(x, ...) plot(future_vpa(x$data), ...)

#' A projection of the simulated pelagic stock, for examples
#'
#' An untuned VPA of [example_stock()] and a hockey stick with autocorrelation, set up with the biology and F of
#' 2015 to 2017 and a control rule from 2020.
#'
#' @param ... Arguments of [make_future_data()] to add or replace.
#' @param nsim,nyear As there, but small.
#' @return A result of [make_future_data()].
#' @examples
#' example_projection(HCR_beta = 0.8)
#' @export
example_projection <- function(..., nsim = 200, nyear = 20) {
  stock <- vpa(example_stock("pelagic"), tf.year = 2014:2016, fc.year = 2015:2017)
  input <- list(
    res_vpa = stock,
    res_SR = fit.SR(get.SRdata(stock)),
    nsim = nsim,
    nyear = nyear,
    start_ABC_year_name = 2020,
    silent = TRUE
  )
  input[c("waa_year", "maa_year", "M_year", "faa_year")] <- list(2015:2017)
  input[...names()] <- list(...)
  safe_call(make_future_data, input)
}
