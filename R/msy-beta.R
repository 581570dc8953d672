#' Projections over several values of beta
#'
#' Runs a projection again for each beta, with the same random numbers, and returns every replicate. For the yearly
#' tables alone, [hcr_tables()] is faster and needs little memory.
#'
#' @param finput The `input` of a result of [future_vpa()].
#' @param beta_vector The values of beta.
#' @param year_beta_change The years whose beta is replaced; by default all.
#' @param label_name A name for each beta; by default the beta.
#' @param save_detail For each beta, 1 to keep its whole run.
#' @param type,ncore No effect.
#' @param year.lag,datainput_setting_extra,datainput_setting_original,output_type Not offered.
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
  refuse_arguments(c("year.lag", "datainput_setting_extra", "datainput_setting_original", "output_type"))
  input <- run_input(finput)
  scenario <- run_scenario(input)
  axes <- scenario$axes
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
  rows <- length(long_statistics) * length(axes$years) * axes$nsim
  check_memory(5 * rows * length(betas), "The long table", "Use `hcr_tables()`, which keeps no replicate.")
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
  labelled <- function(columns, each) {
    beta <- engine("projection.spread", list(arrays = list(list(layers = as.list(betas), layer_length = each))))[[1]]
    new_frame(c(columns, list(HCR_name = if (is.null(label_name)) beta else rep(label_name, each = each), beta = beta)))
  }
  tb2 <- labelled(list(stat = rep(yardsticks$names, length(betas)), value = found$measures), length(yardsticks$names))
  result <- list(tb = labelled(long_columns(found$long, axes), rows), tb2 = tb2)
  if (any(kept)) {
    result$res_list <- Map(
      function(beta, kept) if (kept) suppressWarnings(do.call(future_vpa, with_beta(input, beta, years))), betas, kept
    )
  }
  new_result(result, "beta_runs", input$tmb_data$seed_number)
}

# All arguments of future_vpa(), from a list of some.
run_input <- function(finput) {
  if (!is.list(finput) || is.null(finput[["tmb_data"]])) {
    abort_input("`finput` must be the `input` of a result of `future_vpa()`, not ", describe(finput), ".")
  }
  check_known_names(names(finput), names(formals(future_vpa)), "an argument of `future_vpa()`")
  c(finput, as.list(formals(future_vpa))[setdiff(names(formals(future_vpa)), names(finput))])
}

beta_years <- function(years, axes) match_years(years %||% axes$years, axes$years, "year_beta_change")

with_beta <- function(input, beta, years) {
  input$tmb_data$HCR_mat[years, , "beta"] <- beta
  if (isTRUE(input$do_MSE == 1)) {
    input$MSE_input_data$data$HCR_mat[years, , "beta"] <- beta
  }
  input
}

#' Performance measures of a projection
#'
#' @param res_future A result of [future_vpa()].
#' @param SBtarget,SBlimit,SBban,SBmin The levels that the probabilities refer to.
#' @param period_extra A list of further periods, each as years counted from the rule's first, such as `list(0:2)`.
#' @param MSY,is_scale,unit,type,fun_period Not offered.
#' @return A data frame of `stat` and `value`. The names are of two kinds.
#' * `<measure>_<quantity>_<year>`, over the replicates: the quantiles `ci0.05`, `ci0.10`, `ci0.90` and `ci0.95`,
#'   `cv`, `mean`, `median`, and the share above each level (`prob_target`, `prob_limit`, `prob_ban`, `prob_min`);
#'   of `naa_A<age>`, `wcaa_A<age>`, `faa_A<age>`, `ssb`, `catch` and `biom`.
#' * `<measure>_<ssb, biom or catch>_<first>.<last>`, within each replicate over a period and then averaged: `cv`,
#'   `mean`, `median`, `min_value`, `max_value`; of the yearly relative changes, the mean and median size (`aav`,
#'   `mav`), the mean fall (`adr`), the least (`mdr0`) and that at most 0 (`mdr`); and whether it ever falls by over
#'   half (`prob_half_any`) or is below a level (`prob_limit_any` and so on). The periods are the rule's first year
#'   plus 0-9, 0-4, 5-9, 1-10, 1-4 and 6-10; one that runs past the last year is `NA`.
#' @examples
#' measures <- calculate_all_pm(future_vpa(example_projection()$data), SBlimit = 1200000)
#' subset(measures, stat %in% c("mean_catch_2020.2029", "prob_limit_any_ssb_2020.2029"))
#' @export
calculate_all_pm <- function(
  res_future, SBtarget = -1, SBlimit = -1, SBban = -1, SBmin = -1, MSY = -1, is_scale = FALSE, unit = 1,
  period_extra = NULL, type = "AS", fun_period = mean
) {
  run <- check_run(res_future, "res_future")
  yardsticks <- do.call(measure_settings, c(list(run_axes(run)), mget(names(formals())[-1])))
  new_frame(list(stat = yardsticks$names, value = engine("projection.run_tables", c(run_paths(run), yardsticks))))
}

# The engine's levels and periods, and the `names` of the measures in its order.
measure_settings <- function(axes, ...) {
  settings <- lapply(formals(calculate_all_pm)[-1], eval)
  given <- list(...)
  check_known_names(names(given) %||% rep("", length(given)), names(settings), "an argument of `calculate_all_pm()`")
  for (name in intersect(names(given), c("MSY", "is_scale", "unit", "type", "fun_period"))) {
    refuse_unless_default(name, given[[name]], settings[[name]])
  }
  settings[names(given)] <- given
  extra <- lapply(settings$period_extra, check_numbers, "period_extra", 1 - axes$advice_from, whole = TRUE)
  periods <- axes$advice_from - 1 + vapply(c(list(0:9, 0:4, 5:9, 1:10, 1:4, 6:10), extra), range, numeric(2))
  grid <- function(outer, inner) paste(rep(outer, each = length(inner)), inner, sep = "_")
  quantities <- c(grid(c("naa", "wcaa", "faa"), paste0("A", axes$ages)), "ssb", "catch", "biom")
  yearly <- c(
    "ci0.05", "ci0.10", "ci0.95", "ci0.90", "cv", "mean", "median", grid("prob", c("target", "limit", "ban", "min"))
  )
  within <- c(
    "cv", "mean", "median", "aav", "mav", "adr", "mdr", "mdr0", "min_value", "max_value",
    paste0("prob_", c("target", "limit", "half", "ban", "min"), "_any")
  )
  spans <- paste(axes$years[1] + periods[1, ], axes$years[1] + periods[2, ], sep = ".")
  list(
    levels = vapply(c("SBtarget", "SBlimit", "SBban", "SBmin"), function(name) check_number(settings[[name]], name), 0),
    period_starts = periods[1, ],
    period_ends = periods[2, ],
    names = c(
      grid(grid(yearly, quantities), axes$years[axes$initial:length(axes$years)]),
      grid(within, paste(c("ssb", "biom", "catch"), rep(spans, each = 3), sep = "_"))
    )
  )
}

#' @export
as.data.frame.beta_runs <- function(x, ...) x$tb

# Mean spawning biomass and catch by beta and year.
beta_means <- function(x) {
  rows <- x$tb2[grepl("^mean_(ssb|catch)_[0-9]+$", x$tb2$stat), ]
  data.frame(
    beta = rows$beta,
    year = as.numeric(sub(".*_", "", rows$stat)),
    quantity = sub("_[0-9]+$", "", rows$stat),
    value = rows$value
  )
}

#' @export
print.beta_runs <- function(x, ...) {
  cat(
    "Projections for ", length(unique(x$tb2$beta)), " betas; `tb` has ", format_number(nrow(x$tb)), " rows.\n",
    sep = ""
  )
  print_beta_tables(beta_means(x))
  invisible(x)
}

#' @export
plot.beta_runs <- function(x, ...) plot.hcr_tables(beta_means(x), ...)

#' Tables of beta by year
#'
#' Sums up the long table of [beta.simulation()] as the reports do.
#'
#' @param kobeII_data The `tb` of a result of [beta.simulation()].
#' @param res_vpa The VPA, which gives the default years and the lowest past spawning biomass.
#' @param year.catch,year.ssb,year.ssbtarget,year.ssblimit,year.ssbban,year.ssbmin The years of each table; by
#'   default the ten after the VPA.
#' @param Btarget,Blimit,Bban The levels of spawning biomass.
#' @return A list of class `"kobe_tables"`. Its data frames have `HCR_name`, `beta`, a column for each year, and
#'   `stat_name`: `catch.mean`, `ssb.mean`, `biomass.mean`, `ssb.lower05percent`, `ssb.upper95percent`; and the per
#'   cent of replicates above each level, rounded, in `prob.over.ssbtarget`, `prob.over.ssblimit`,
#'   `prob.over.ssbban` and `prob.over.ssbmin`.
#' @inherit beta.simulation examples
#' @export
make_kobeII_table <- function(
  kobeII_data, res_vpa, year.catch = NULL, year.ssb = NULL, year.ssbtarget = NULL, year.ssblimit = NULL,
  year.ssbban = NULL, year.ssbmin = NULL, Btarget = 0, Blimit = 0, Bban = 0
) {
  check_given(c("kobeII_data", "res_vpa"))
  if (inherits(kobeII_data, "beta_runs")) {
    kobeII_data <- kobeII_data$tb
  }
  columns <- c("year", "value", "stat", "HCR_name", "beta")
  if (!is.data.frame(kobeII_data) || !all(columns %in% names(kobeII_data))) {
    abort_input("`kobeII_data` must be the `tb` of a result of `beta.simulation()`, not ", describe(kobeII_data), ".")
  }
  ahead <- max(vpa_years(check_vpa(res_vpa, "res_vpa"))) + 1:10
  years <- mget(grep("^year[.]", names(formals()), value = TRUE))
  years <- Map(function(given, name) check_numbers(given %||% ahead, name, whole = TRUE), years, names(years))
  rows <- which(kobeII_data$year %in% unlist(years))
  data <- lapply(unclass(kobeII_data)[columns], `[`, rows[kobeII_data$stat[rows] %in% c("SSB", "catch", "biomass")])
  table <- function(stat, which, summary, title) {
    keep <- data$stat == stat & data$year %in% years[[which]]
    if (!any(keep)) {
      abort_input(
        "`", which, "` holds no year of the projection, ", paste(range(kobeII_data$year), collapse = " to "), "."
      )
    }
    wide_by_year(lapply(data, `[`, keep), summary, title)
  }
  above <- function(level, name) {
    level <- check_number(level, name)
    function(x) round(100 * mean(x > level))
  }
  quantile <- function(p) function(x) stats::quantile(x, p, names = FALSE)
  new_result(
    list(
      catch.mean = table("catch", "year.catch", mean, "catch.mean"),
      ssb.mean = table("SSB", "year.ssb", mean, "ssb.mean"),
      biomass.mean = table("biomass", "year.ssb", mean, "biomass.mean"),
      ssb.lower05percent = table("SSB", "year.ssb", quantile(0.05), "ssb.ci05"),
      ssb.upper95percent = table("SSB", "year.ssb", quantile(0.95), "ssb.ci95"),
      prob.over.ssbtarget = table("SSB", "year.ssbtarget", above(Btarget, "Btarget"), "Pr(SSB>SSBtarget)"),
      prob.over.ssblimit = table("SSB", "year.ssblimit", above(Blimit, "Blimit"), "Pr(SSB>SSBlim)"),
      prob.over.ssbban = table("SSB", "year.ssbban", above(Bban, "Bban"), "Pr(SSB>SSBban)"),
      prob.over.ssbmin = table(
        "SSB", "year.ssbmin", above(min(year_totals(res_vpa$ssb)), "res_vpa$ssb"), "Pr(SSB>SSBmin)"
      )
    ),
    c("kobe_tables", "list")
  )
}

wide_by_year <- function(data, summary, title) {
  code <- function(x) match(x, unique(x))
  rule <- code(code(data$HCR_name) + length(data$beta) * as.numeric(code(data$beta)))
  years <- sort(unique(data$year))
  cells <- tapply(data$value, list(rule, match(data$year, years)), summary)
  first <- which(!duplicated(rule))
  table <- data.frame(
    HCR_name = data$HCR_name[first],
    beta = data$beta[first],
    `colnames<-`(cells, years),
    stat_name = title,
    check.names = FALSE
  )
  `rownames<-`(table[order(table$HCR_name, -table$beta), ], NULL)
}

#' @export
as.data.frame.kobe_tables <- function(x, ...) {
  long <- function(table, name) {
    values <- table[setdiff(names(table), c("HCR_name", "beta", "stat_name"))]
    data.frame(
      table[c("HCR_name", "beta")],
      year = rep(as.numeric(names(values)), each = nrow(values)),
      quantity = name,
      value = unlist(values, use.names = FALSE),
      row.names = NULL
    )
  }
  stack_frames(Map(long, x, names(x)))
}

#' @export
print.kobe_tables <- function(x, ...) {
  print(stats::setNames(lapply(x, identity), names(x)), digits = 4)
  invisible(x)
}

#' @export
plot.kobe_tables <- function(x, ...) {
  table <- as.data.frame(x)
  names <- c(
    catch.mean = "mean_catch",
    ssb.mean = "mean_ssb",
    prob.over.ssbtarget = "p_above_target",
    prob.over.ssblimit = "p_above_limit"
  )
  table$quantity <- unname(names[table$quantity])
  plot.hcr_tables(table[!is.na(table$quantity), ], ...)
}
