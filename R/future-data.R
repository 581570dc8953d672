#' Set up a projection
#'
#' Builds the arrays that [future_vpa()] runs, with every random number. For the same `seed_number` they are
#' frasyr's. Like frasyr, this reseeds R's generator and leaves it changed. The draws are always those of R's
#' default generator; `RNGkind(sample.kind = "Rounding")` is honoured.
#'
#' The arrays may be edited before the run, also for single replicates.
#'
#' For a stock from [as_stock()], the arguments that name years default to that stock's year, and the rule
#' starts two years later. For a VPA, a default year that would set some of its years aside gives a warning.
#'
#' # Agreeing with the assessment
#' frasyr's projection counts spawning biomass at the start of the year and before that year's recruits arrive, and
#' takes Pope's catch at mid-year, whatever the VPA did. That is the default here too, because official figures rest on
#' it. If the VPA has another `ssb.def` or `p.pope`, or its youngest age is partly mature, there is a warning of class
#' `shigen_warning_inconsistent`, since the curve and the status were measured in other terms than the projection.
#'
#' With `consistent = TRUE` the projection uses the VPA's own terms: `SSB = sum(N * w * m * exp(-s * (F + M)))` over all
#' ages, with `s` the time of spawning, and `C = N * exp(-p.pope * M) * (1 - exp(-F))`. The rule sets F from that
#' spawning biomass, and recruits of age 0 come from it, while both enter the sum; so each year is solved for the
#' spawning biomass that comes true. A rule of your own is then called several times a year, and should give the same
#' answer to the same question. For any other stock, `consistent` changes no figure.
#'
#' # Recruitment
#' Recruits are `scale_R * f(scale_ssb * SSB) * exp(deviance)`, where `f` is the curve, plus hatchery fish.
#' * `"lognormal"`: an AR(1) with the fit's `sd` and `rho`, starting from the last past residual. The bias
#'   correction is the long-run one, `sd^2 / (2 * (1 - rho^2))`, from the first year on.
#' * `"resample"`: past residuals of `resample_year_range`.
#' * `"backward"`: the same, but the first `backward_duration` years draw from the newest block of that length,
#'   the next from one of the newest two, and so on.
#'
#' # Hatchery fish
#' Past residuals are those of the wild recruits, if the VPA or the curve's data say how many came from a hatchery (see
#' [get.SRdata()]). In the future, `recruit_intercept` fish are added each year; by default stocking ends.
#' `setting_release = list(number = , rate = )` adds the number released times their survival to the first age instead:
#'
#' | Data frame | Columns | Gives |
#' | --- | --- | --- |
#' | `number` | `value` | its mean |
#' | | `year` | the mean release of those past years |
#' | | `year` and `value` | a schedule, which must cover every year of random recruitment |
#' | `rate` | `value` | one of them, drawn for each year and replicate |
#' | | `year` | likewise, from the survival of those past years |
#'
#' Past years are looked up in the VPA, or with `data_source = "SR"` in the curve's data. The draws follow from
#' `seed_number`, and leave those of recruitment as they are.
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
#'   vectors by age or as whole arrays. An `M` of `Inf` at the oldest age ends the life span there.
#' @param waa_year,waa_catch_year,maa_year,M_year,faa_year The years to average where a vector is not given. If the
#'   VPA has no catch weights, they are the stock weights unless `waa_catch` is given.
#' @param waa_fun,waa_catch_fun,maa_fun Whether weight, catch weight and maturity follow numbers at age, by regressions
#'   over the past: of log weight on log numbers, and of maturity on numbers.
#' @param start_waafun_year_name,start_waacatchfun_year_name,start_maafun_year_name The first year of each.
#' @param HCR_beta,HCR_Blimit,HCR_Bban,HCR_year_lag The control rule (see [HCR_default()]), and how many years old the
#'   spawning biomass is that it sees: one number, or one for each year of the rule.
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
#' @param waa_fun_name,waa_catch_fun_name With `waa_fun` (`waa_catch_fun`), the name of a function in the global
#'   environment that replaces the regression. It is called as `f(t, waa, rand, naa, pars_b0, pars_b1)` and returns the
#'   weights of the year at position `t`, ages by replicates. `waa`, `rand` and `naa` are whole arrays; `rand` is 1 from
#'   the function's first year on, and the last two arguments are `NULL`. It is called from the initial year on, so it
#'   must return earlier years as they are; and again, for the recruits' weight, once they have arrived.
#' @param setting_release See "Hatchery fish".
#' @param consistent See "Agreeing with the assessment".
#' @param scale_ssb,scale_R Change the units of the curve; see "Recruitment".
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
  silent = FALSE, special_setting = NULL, consistent = FALSE, scale_ssb = 1, scale_R = 1
) {
  check_given("res_vpa")
  stock <- assessed_stock(res_vpa, "res_vpa")
  given <- names(match.call())
  if (stock$stated) {
    defaults <- stated_stock_years(stock)
    list2env(defaults[!names(defaults) %in% given], environment())
  }
  input <- mget(names(formals()))
  plan <- future_plan(input, in_full = TRUE)
  if (!stock$stated) {
    warn_stale_years(input, stock, given)
  }
  warn_plan_gaps(plan, stock)
  warn_hatchery_mismatch(input, stock)
  result <- new_result(list(data = full_arrays(plan), input = input), "future_data", seed_number)
  attr(result, "built_from") <- input
  leave_generator(seed_number, attr(plan, "state"))
  if (!check_flag(silent, "silent")) {
    inform("set_up", paste(describe_plan(result), collapse = "\n"))
  }
  result
}

stated_stock_years <- function(stock) {
  year <- max(stock$years)
  named <- c(
    "future_initial_year_name", "start_F_year_name", "start_biopar_year_name", "waa_year", "waa_catch_year",
    "maa_year", "M_year", "faa_year"
  )
  c(
    stats::setNames(as.list(rep(year, length(named))), named),
    list(start_random_rec_year_name = year + !is.na(rev(stock$recruits)[1]), start_ABC_year_name = year + 2)
  )
}

# frasyr's default years suit an assessment that ends in 2017. With a later one they replace years that are known.
warn_stale_years <- function(input, stock, given) {
  year <- function(name) parse_years(number_text(input[[name]]))
  initial <- year("future_initial_year_name")
  known <- c(
    future_initial_year_name = max(stock$years) - 1,
    start_F_year_name = min(initial, stock$years[max(stock$fished)]),
    start_biopar_year_name = initial,
    start_random_rec_year_name = min(initial, max(stock$years[which(stock$recruits > 0)], -Inf)),
    start_ABC_year_name = initial
  )
  stale <- Filter(function(name) year(name) <= known[[name]], setdiff(names(known), given))
  if (length(stale)) {
    warn(
      "default", "The assessment runs to ", max(stock$years), ", but the default ",
      enumerate(paste0("`", stale, " = ", vapply(stale, year, 0), "`")),
      " sets some of its years aside. Name the year, also if it is the one that you mean."
    )
  }
}

# Says what a set-up leaves out of its assessment.
warn_plan_gaps <- function(plan, stock) {
  warn_inconsistent(plan_gaps(plan, stock))
  miss <- abs(stock$ssb / colSums(spawners_at_age(stock), na.rm = TRUE) - 1)
  if (any(miss > 0.01, na.rm = TRUE)) {
    warn(
      "data", "In ", enumerate(stock$years[which(miss > 0.01)]), ", `res_vpa$ssb` does not follow from its numbers, ",
      "weights and maturity, as after an edit or with `ssb.lag`. Past residuals use `ssb`, but ",
      "the projection uses the others. Make them agree."
    )
  }
}

plan_gaps <- function(data, stock) {
  if (isTRUE(data[["consistent"]])) {
    return(NULL)
  }
  future <- data$start_random_rec_year:data$total_nyear
  mature <- any(data$maa_mat[1, if (is.null(data[["maa_par_mat"]])) future else TRUE, ] > 0)
  c(
    spawning = spawning_time_gap(stock, "the projection counts it at the start of the year"),
    catch = catch_time_gap(stock, data$Pope == 1),
    recruits = mature_recruits_gap(stock, mature)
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
  # Scripts also change `input` itself before they repeat it, which is no edit of the arrays.
  built <- replace(data_future, "input", list(attr(data_future, "built_from") %||% data_future$input))
  if (isTRUE(tryCatch(is_edited(built), shigen_error = function(e) NA))) {
    warn("ignored", "The arrays of `data_future` were edited, and those edits are not carried over.")
  }
  input <- with_curve_parameters(input, list(sd = SR_sd, b = SR_b), c(sd = "SR_sd", b = "SR_b"))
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
  x$data <- current_data(x$data, paste0(name, "$data"))
  x
}

# The arguments of a set-up with some replaced. frasyr stores those that were left out as empty names, and each of its
# versions had other arguments.
changed_input <- function(data_future, changes = list(), name = "changes") {
  input <- check_future_data(data_future, "data_future")$input
  defaults <- formals(make_future_data)
  input <- input[names(input) %in% names(defaults) & !vapply(input, is.name, NA)]
  if (is.null(input[["res_vpa"]])) {
    abort_input("`data_future$input` has no `res_vpa`, so the projection cannot be set up again.")
  }
  for (absent in setdiff(names(defaults), names(input))) {
    input[absent] <- list(if (absent != "Pope") eval(defaults[[absent]], input, baseenv()))
  }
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
  data <- current_data(data_future$data, "data_future$data")
  differs <- function(name) {
    if (length(dim(fresh[[name]])) == 3 && is.numeric(fresh[[name]]) && is.numeric(data[[name]])) {
      return(!same_arrays(fresh[[name]], data[[name]], match("nsim", names(dimnames(fresh[[name]])))))
    }
    !identical(fresh[[name]], data[[name]]) &&
      !isTRUE(all.equal(unclass(fresh[[name]]), unclass(data[[name]]), 1e-9, check.attributes = FALSE))
  }
  any(vapply(intersect(names(fresh), names(data_future$data)), differs, NA))
}

# A set-up whose arrays have their shapes, as future_vpa() needs them.
checked_plan <- function(x, name) {
  x <- check_future_data(x, name)
  check_arrays(x$data, data_axes(x$data, paste0(name, "$data")), paste0(name, "$data"))
  x
}

describe_plan <- function(x) {
  data <- x$data
  years <- array_years(data$naa_mat)
  input <- x$input
  in_rule <- function(layer) data$HCR_mat[data$start_ABC_year:length(years), 1, layer]
  span <- function(values) paste(unique(vapply(signif(range(values), 6), format_number, "")), collapse = " to ")
  added <- data$SR_mat[data$start_random_rec_year:length(years), seq_len(min(data$nsim, 100)), "intercept"]
  c(
    paste0(
      "Projection from ", years[data$future_initial_year], " to ", max(years), ", ", format_number(data$nsim),
      " replicates, seed ", input$seed_number, "; plus group: ", data$plus_group, "; Pope: ", data$Pope == 1
    ),
    paste0(
      "Recruitment from ", years[data$start_random_rec_year], ": ",
      if (is.null(input$model_average_option)) sr_parameters(input$res_SR, "res_SR")$SR else "several models", ", ",
      input$resid_type,
      if (any(data$SR_mat[, 1, "intercept"] > 0, na.rm = TRUE)) paste("; hatchery fish a year:", span(added))
    ),
    paste0(
      "Control rule from ",
      years[data$start_ABC_year],
      ": beta ",
      span(in_rule("beta")),
      if (any(in_rule("Blimit") > 0, na.rm = TRUE)) {
        paste0(", limit ", span(in_rule("Blimit")), ", ban ", span(pmax(in_rule("Bban"), 0)))
      }
    )
  )
}

#' @export
print.future_data <- function(x, ...) {
  cat(describe_plan(checked_plan(x, "x")), sep = "\n")
  invisible(x)
}

#' @export
as.data.frame.future_data <- function(x, ...) {
  arrays <- checked_plan(x, "x")$data[c("naa_mat", "waa_mat", "waa_catch_mat", "maa_mat", "M_mat", "faa_mat")]
  axes <- expand.grid(age = array_ages(arrays[[1]]), year = array_years(arrays[[1]]))
  stack_frames(Map(
    function(array, name) cbind(axes[2:1], stat = sub("_mat", "", name), mean = as.vector(replicate_means(array))),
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
