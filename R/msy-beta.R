#' Projections over several values of beta
#'
#' Runs a projection again for each beta, with the same random numbers, and returns every replicate. For the yearly
#' tables alone, [hcr_tables()] is faster and needs little memory.
#'
#' @param finput The `input` of a result of [future_vpa()].
#' @param beta_vector The values of beta.
#' @param year_beta_change The years whose beta is replaced; by default all. They may run on past the projection.
#' @param label_name A name for each beta; by default the beta.
#' @param save_detail For each beta, 1 to keep its whole run.
#' @param datainput_setting_extra,datainput_setting_original For each beta, a list of arguments of [make_future_data()]
#'   to change; and the whole result of that function in which they are changed. Its data then replace those of
#'   `finput`.
#' @param type,ncore,output_type,year.lag No effect.
#' @param ... Passed to [calculate_all_pm()].
#' @return A list of class `"beta_runs"`: `tb`, the long table of [convert_future_list_table()]; `tb2`, the measures
#'   of [calculate_all_pm()] with `HCR_name` and `beta`; and with `save_detail`, `res_list`, which is `NULL` for the
#'   runs not kept.
#' @seealso [make_kobeII_table()]
#' @examples
#' plan <- example_projection(HCR_Blimit = 500000, HCR_Bban = 60000)
#' runs <- beta.simulation(future_vpa(plan$data)$input, c(0.6, 0.8, 1))
#' make_kobeII_table(runs$tb, plan$input$res_vpa, Btarget = 1500000)$prob.over.ssbtarget
#' @export
beta.simulation <- function(
  finput, beta_vector, year.lag = 0, type = "old", year_beta_change = NULL, datainput_setting_extra = NULL,
  datainput_setting_original = NULL, label_name = NULL, output_type = "tidy", ncore = 1,
  save_detail = rep(0, length(beta_vector)), ...
) {
  check_given(c("finput", "beta_vector"))
  input <- run_input(finput)
  if (check_number(year.lag, "year.lag") != 0) {
    warn("ignored", "`year.lag` is not used, as in frasyr. Set `HCR_year_lag` in `make_future_data()`.")
  }
  betas <- check_numbers(beta_vector, "beta_vector", 0)
  if (!is.null(label_name) && length(label_name) != length(betas)) {
    abort_input("`label_name` must have one name for each of the ", length(betas), " betas.")
  }
  kept <- rep_len(
    check_numbers(
      if (is.logical(save_detail)) save_detail + 0 else save_detail,
      "save_detail",
      0,
      1,
      whole = TRUE,
      size = c(1, length(betas))
    ) ==
      1,
    length(betas)
  )
  labels <- list(HCR_name = label_name %||% unname(betas), beta = unname(betas))
  if (is.null(datainput_setting_extra)) {
    found <- beta_runs(input, betas, kept, year_beta_change, ...)
    return(beta_result(long_table(found$values, found$axes, labels), list(found), labels, input))
  }
  if (!is.list(datainput_setting_extra) || length(datainput_setting_extra) != length(betas)) {
    abort_input("`datainput_setting_extra` must be a list with an element for each of the ", length(betas), " betas.")
  }
  check_future_data(datainput_setting_original, "datainput_setting_original")
  parts <- lapply(seq_along(betas), function(k) {
    changes <- datainput_setting_extra[[k]] %||% list()
    input$tmb_data <- suppressMessages(redo_future(datainput_setting_original, changes, only_data = TRUE))$data
    beta_runs(input, betas[k], kept[k], year_beta_change, ...)
  })
  tb <- stacked_long_table(lapply(parts, `[[`, "values"), lapply(parts, `[[`, "axes"), labels)
  beta_result(tb, parts, labels, input)
}

beta_result <- function(tb, parts, labels, input) {
  joined <- function(field) do.call(c, lapply(parts, `[[`, field))
  tb2 <- c(list(stat = joined("stat"), value = joined("measures")), lapply(labels, rep, times = joined("counts")))
  result <- list(tb = tb, tb2 = new_frame(tb2))
  if (any(lengths(joined("runs")) > 0)) {
    result$res_list <- joined("runs")
  }
  new_result(result, "beta_runs", input$tmb_data$seed_number)
}

# The `values` of the long table over its `axes`; each beta's `measures`, their names and `counts`; and the `runs` kept.
beta_runs <- function(input, betas, kept, year_beta_change, ...) {
  scenario <- run_scenario(input)
  axes <- scenario$axes
  rows <- length(long_statistics) * length(axes$years) * axes$nsim
  future <- 1 - (axes$initial - 1) / length(axes$years)
  check_memory(future * rows * (length(betas) + 3), "The long table", "Use `hcr_tables()`, which keeps no replicate.")
  if (rows * length(betas) > .Machine$integer.max) {
    abort("size", "The long table would have more rows than a data frame can. Use `hcr_tables()`.")
  }
  years <- beta_years(year_beta_change, axes)
  searched <- !identical(input$optim_method, "none")
  multipliers <- vapply(
    betas, function(beta) find_multiplier(if (searched) run_scenario(with_beta(input, beta, years)), input), 0
  )
  yardsticks <- measure_settings(axes, ...)
  found <- scenario_engine(
    "beta_tables",
    c(scenario, yardsticks),
    betas = betas,
    beta_years = years - 1,
    multipliers = multipliers
  )
  warn_shortfalls(found$shortfalls, scenario)
  whole_run <- function(beta, kept) if (kept) suppressWarnings(do.call(future_vpa, with_beta(input, beta, years)))
  list(
    values = found$long,
    axes = axes,
    stat = rep(yardsticks$names, length(betas)),
    measures = found$measures * yardsticks$factors,
    counts = rep(length(yardsticks$names), length(betas)),
    runs = Map(whole_run, betas, kept)
  )
}

# All arguments of future_vpa(), from a list of some.
run_input <- function(finput) {
  if (!is.list(finput) || is.null(finput[["tmb_data"]])) {
    abort_input("`finput` must be the `input` of a result of `future_vpa()`, not ", describe(finput), ".")
  }
  check_known_names(names(finput), names(formals(future_vpa)), "an argument of `future_vpa()`")
  finput <- finput[!vapply(finput, is.name, NA)]
  c(finput, as.list(formals(future_vpa))[setdiff(names(formals(future_vpa)), names(finput))])
}

beta_years <- function(years, axes) years_within(years %||% axes$years, axes$years, "year_beta_change")

with_beta <- function(input, beta, years) {
  input$tmb_data$HCR_mat <- with_cells(input$tmb_data$HCR_mat, 2, years, "beta", beta)
  if (isTRUE(input$do_MSE == 1)) {
    input$MSE_input_data$data$HCR_mat <- with_cells(input$MSE_input_data$data$HCR_mat, 2, years, "beta", beta)
  }
  input
}

#' @export
as.data.frame.beta_runs <- function(x, ...) x$tb

# Mean spawning biomass and catch by beta and year.
beta_means <- function(x) {
  check_fields(x[["tb2"]], "x$tb2", c("stat", "value", "beta"))
  check_numbers(x$tb2$beta, "x$tb2$beta", size = length(x$tb2$stat))
  rows <- x$tb2[grepl("^mean_(ssb|catch)_[0-9]+$", x$tb2$stat), ]
  data.frame(
    beta = rows$beta,
    year = as.numeric(sub(".*_", "", rows$stat)),
    quantity = sub("_[0-9]+$", "", rows$stat),
    value = check_numbers(rows$value, "x$tb2$value", na = TRUE)
  )
}

#' @export
print.beta_runs <- function(x, ...) {
  means <- beta_means(x)
  cat(
    "Projections for ", length(unique(x$tb2$beta)), " betas; `tb` has ", format_number(NROW(x[["tb"]])), " rows.\n",
    sep = ""
  )
  print_beta_tables(means)
  invisible(x)
}

#' @export
plot.beta_runs <- function(x, ...) plot.hcr_tables(beta_means(x), ...)
