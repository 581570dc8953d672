#' Run a projection
#'
#' Runs the arrays of [make_future_data()] as they now stand, at a given multiplier of future F, or at the one that
#' meets an objective in the last year. It draws no random numbers from R.
#'
#' The spawning biomass in `SR_mat`, which the rule and the curve see, is taken at the start of the year and before its
#' recruits are drawn, unless the set-up has `consistent = TRUE`. Warnings and messages from a rule of your own are
#' passed on when the run ends, once for each text.
#'
#' # Forecast catch
#' With `do_MSE`, each year's catch in each replicate is the mean of a forecast. It starts from the true stock of two
#' years before, and uses the recruitment, future F and rule of `MSE_input_data`. The forecasts are seeded one after
#' another from that set-up's `seed_number`, as in frasyr, and run in parallel.
#'
#' @param tmb_data The `data` of a result of [make_future_data()].
#' @param optim_method `"none"` runs at `multi_init`; `"R"` or `"tmb"` searches.
#' @param multi_init,multi_lower,multi_upper The multiplier of F from the rule's first year, and its bounds in a
#'   search. A search that ends on a bound, or short of its target, warns.
#' @param objective,obj_value,obj_stat `"MSY"` maximises catch; `"PGY"` and `"SSB"` bring catch or spawning biomass to
#'   `obj_value`. Each is the `"mean"`, `"geomean"` or `"median"` over the replicates.
#' @param do_MSE,MSE_input_data Whether catch comes from forecasts, and the whole result of [make_future_data()]
#'   that they believe.
#' @param MSE_nsim,MSE_sd The replicates of each forecast, and an sd that replaces the believed one.
#' @param MSE_catch_exact_TAC Whether a forecast takes last year's catch limit, and not last year's true F.
#' @param SPRtarget,calc_SPR_year_name If given, `Fratio` is filled with F over the F that leaves this %SPR; in
#'   these years, by default all.
#' @param attach_input Whether to keep `input`.
#' @param compile No effect.
#' @param output_format Only `"new"` is offered.
#' @return A list of class `"future_new"`:
#' * `naa`, `faa`, `wcaa`, `waa`, `waa_catch_mat`, `maa`, `M_mat`: age by year by replicate, the past included.
#' * `SR_mat`, `HCR_mat`: as given, with what the run made of them.
#' * `HCR_realized`: year by replicate by `wcatch`, `beta_gamma` (F over its target), `Fratio`, `reserved_catch`,
#'   `original_ABC` and `original_ABC_plus`.
#' * `SR_MSE`, with `do_MSE`: the forecast `recruit` and `ssb`, the catch at the true rule's F (`real_true_catch`),
#'   and that of the true stock at the believed rule's (`pseudo_true_catch`).
#' * `summary`: means by year. Its `Fmean` is, as in frasyr, the **sum** of F over ages.
#' * `multi`, the multiplier; `spawning_time`, the fraction of the year at which spawners are counted; and `input`.
#' @seealso [plot_futures()], [get_ssb()], [beta.simulation()]
#' @examples
#' run <- future_vpa(example_projection(HCR_beta = 0.8)$data)
#' tail(run$summary[c("year", "SSB", "catch")])
#' @export
future_vpa <- function(
  tmb_data, optim_method = "none", multi_init = 1, multi_lower = 0.0001, multi_upper = 10, objective = "MSY",
  obj_value = 0, obj_stat = "mean", do_MSE = NULL, MSE_input_data = NULL, MSE_nsim = NULL, MSE_sd = NULL,
  MSE_catch_exact_TAC = FALSE, compile = FALSE, output_format = "new", attach_input = TRUE, SPRtarget = NULL,
  calc_SPR_year_name = NULL
) {
  check_given("tmb_data")
  refuse_arguments("output_format")
  if (is.list(tmb_data) && is.list(tmb_data[["data"]])) {
    tmb_data <- tmb_data$data
  }
  input <- mget(names(formals()))
  scenario <- run_scenario(input)
  multiplier <- find_multiplier(scenario, input)
  labels <- array_labels(scenario$axes)
  layered <- function(layers) array_attributes(c(labels[-1], list(par = layers)))
  attributes <- list(
    by_age = array_attributes(labels),
    SR_mat = layered(sr_layer_names(!is.null(scenario$curve_codes))),
    HCR_mat = layered(hcr_layers),
    HCR_realized = layered(realized_layers),
    SR_MSE = layered(replace(sr_layers, 12:13, c("real_true_catch", "pseudo_true_catch")))
  )
  run <- scenario_engine("run", scenario, multiplier = multiplier, attributes = attributes)
  warn_shortfalls(list(run$shortfalls), scenario)
  unchanged <- list(
    waa = scenario$waa_mat,
    waa_catch_mat = scenario$waa_catch_mat,
    maa = scenario$maa_mat,
    M_mat = scenario$M_mat
  )
  result <- c(
    run$arrays, unchanged[!names(unchanged) %in% names(run$arrays)],
    list(
      multi = multiplier, summary = run_summary(run$means, run$deviance_sd, scenario$axes),
      spawning_time = scenario$spawning_time
    )
  )
  if (check_flag(attach_input, "attach_input")) {
    result$input <- input
  }
  new_result(result, "future_new", tmb_data$seed_number)
}

realized_layers <- c("wcatch", "beta_gamma", "Fratio", "reserved_catch", "original_ABC", "original_ABC_plus")

find_multiplier <- function(scenario, input) {
  start <- check_number(input$multi_init, "multi_init", 0)
  if (check_choice(input$optim_method, "optim_method", c("none", "R", "tmb")) == "none") {
    if (!identical(input$objective, "MSY")) {
      warn("ignored", "`objective` is not used. Set `optim_method = \"R\"` to search.")
    }
    return(start)
  }
  objective <- check_choice(input$objective, "objective", c("MSY", "PGY", "SSB"))
  low <- check_number(input$multi_lower, "multi_lower", 0)
  high <- check_number(input$multi_upper, "multi_upper", low)
  if (low == high) {
    return(low)
  }
  target <- if (objective != "MSY") check_number(input$obj_value, "obj_value", 0, above = TRUE)
  found <- scenario_engine(
    "search",
    scenario,
    in_ssb = objective == "SSB",
    target = target,
    start = max(start, 1e-6 * high),
    low = low,
    high = high,
    statistic = check_choice(input$obj_stat, "obj_stat", c("mean", "geomean", "median")),
    activity = "Searching"
  )
  if (!found$reached) {
    warn(
      "bound", "The search for ", objective, " ended at a multiplier of ", signif(found$multiplier, 4),
      if (is.null(target)) ", on its bound" else paste0(" with ", signif(found$value, 6), ", not ", signif(target, 6)),
      ". Widen `multi_lower` and `multi_upper`",
      if (!is.null(target)) ", or choose an `obj_value` that the stock can reach", "."
    )
  }
  found$multiplier
}

# `means` has those over the replicates of F by age, `SR_mat`, `HCR_mat` and `HCR_realized`.
run_summary <- function(means, deviance_sd, axes) {
  f <- matrix(means[[1]], length(axes$ages))
  layers <- matrix(unlist(means[-1]), length(axes$years))
  means <- function(...) {
    lapply(c(...), function(name) layers[, match(name, c(sr_layers, hcr_layers, realized_layers))])
  }
  same <- function(...) means(stats::setNames(nm = c(...)))
  new_frame(c(
    list(year = axes$years), means(SSB = "ssb"), same("biomass", "cbiomass", "recruit", "intercept", "deviance"),
    list(deviance_sd = deviance_sd), means(catch = "wcatch"), same("beta", "Blimit", "Bban", "beta_gamma"),
    list(Fmean = colSums(f)), same("Fratio")
  ))
}
