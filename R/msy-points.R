#' MSY reference points
#'
#' Finds the multiplier of future F that gives the greatest mean catch in the projection's last year, and the other
#' reference points from it. Every run uses the same random numbers. The last year stands for the equilibrium, so the
#' projection must be long enough. To check that, it is lengthened by 100 years or more, and there is a warning if
#' SBmsy, MSY or SB0 then moves by over 5%. The points of low biomass settle last, and are not checked.
#'
#' The multiplier is one of future F, which is current F only if `futureF` was left out or is `currentF`. Set the
#' projection up without a control rule: with one, frasyr's `Fref2Fcurrent` is the multiplier before the rule cuts it.
#' That figure is kept, with a warning; with `consistent = TRUE` in [make_future_data()], `Fref2Fcurrent` is the
#' multiple that is fished, and the multiplier is `all.stat$fmulti`.
#'
#' A point that cannot be reached is returned at the nearest multiplier, with a warning.
#'
#' @param data_future A whole result of [make_future_data()].
#' @param candidate_PGY Shares of MSY, each giving a row such as `PGY_0.6_lower`, at a lower biomass than that of MSY.
#' @param only_lowerPGY `"both"` adds the `_upper` rows, at a higher biomass.
#' @param candidate_B0,candidate_Babs Shares of unfished spawning biomass, and spawning biomasses, each giving a row.
#'   Values that are not positive are off.
#' @param candidate_Fbase Multipliers, each giving a row.
#' @param calc_yieldcurve,trace_multi Whether `trace` also covers these multiples of each point's multiplier, and
#'   enough others for a smooth curve.
#' @param select_Btarget,select_Blimit,select_Bban The number of the row that takes each role. 0 means `MSY`,
#'   `PGY_0.6_lower` and `PGY_0.1_lower`; a negative number asks at the prompt.
#' @param multi_upper_PGY The greatest multiplier for a share of MSY.
#' @param ncore,optim_method,compile_tmb No effect; see `options(shigen.threads = )`.
#' @return A list of class `"msy"`:
#' * `summary`: a row for each point, with `RP_name`, its role in `RP.definition`, mean `SSB`, `SSB2SSB0`, biomass
#'   `B` and `cB` (at catch weights), harvest rate `U`, `Catch`, `Catch.CV`, the multiplier `Fref2Fcurrent`, F by
#'   age, and `perSPR` (a fraction); and `spawning_time`, if spawners are not counted at the start of the year.
#' * `all.stat`: the statistics of [get.stat()] for each; `trace`: the same along the yield curve; `Fvector`: F by age.
#' * `res_future_MSY`, `data_future_MSY`, `input`, `input_data`, `res_vpa`, `res_SR`: the run at MSY and what it
#'   came from.
#' @seealso [plot_yield()], [make_kobe_ratio()], [msy_sensitivity()], [msy_uncertainty()]
#' @examples
#' points <- est_MSYRP(example_projection(nyear = 50))
#' points
#' derive_RP_value(points$summary, "Blimit0")$SSB
#' @export
est_MSYRP <- function(
  data_future, ncore = 0, optim_method = "R", compile_tmb = FALSE, candidate_PGY = c(0.1, 0.6),
  only_lowerPGY = "lower", candidate_B0 = -1, candidate_Babs = -1, candidate_Fbase = -1, calc_yieldcurve = TRUE,
  trace_multi = c(0.9, 0.925, 0.95, 0.975, 1.025, 1.05, 1.075), select_Btarget = 0, select_Blimit = 0,
  select_Bban = 0, multi_upper_PGY = 10
) {
  check_given("data_future")
  check_future_data(data_future, "data_future")
  candidates <- msy_candidates(
    candidate_PGY, only_lowerPGY, candidate_B0, candidate_Babs, candidate_Fbase, multi_upper_PGY
  )
  around <- if (check_flag(calc_yieldcurve, "calc_yieldcurve")) check_numbers(trace_multi, "trace_multi", 0)
  result <- msy_result(data_future, candidates, around)
  result$summary$RP.definition <- point_roles(
    result$summary, list(Btarget0 = select_Btarget, Blimit0 = select_Blimit, Bban0 = select_Bban)
  )
  result
}

# The result of est_MSYRP(), before its points have roles. `settled` is as for find_points().
msy_result <- function(data_future, candidates, around, settled = "MSY") {
  data <- current_data(data_future$data, "data_future$data")
  found <- find_points(data, candidates, traced = TRUE, around, settled)
  run <- future_vpa(data_future$data, multi_init = found$points$fmulti[1])
  f <- found$points[paste0("F", dimnames(run$naa)[[1]])]
  summary <- cbind(point_summary(found$points), f, perSPR = point_spr(run, f, data))
  if (run$spawning_time > 0) {
    summary$spawning_time <- run$spawning_time
  }
  new_result(
    list(
      all.stat = found$points,
      summary = summary,
      Fvector = f,
      input = run$input,
      input_data = data_future$input,
      trace = found$trace,
      res_vpa = data_future$input$res_vpa,
      res_SR = data_future$input$res_SR,
      res_future_MSY = run,
      data_future_MSY = data_future
    ),
    "msy",
    data_future$input$seed_number
  )
}

point_summary <- function(points) {
  new_frame(list(
    RP_name = points$RP_name,
    RP.definition = rep(NA_character_, nrow(points)),
    SSB = points$ssb.mean,
    SSB2SSB0 = points$ssb.mean / points$ssb.mean[2],
    B = points$biom.mean,
    cB = points$cbiom.mean,
    U = points$U.mean,
    Catch = points$catch.mean,
    Catch.CV = points$catch.CV,
    "Fref/Fcur" = points$Fref2Fcurrent,
    Fref2Fcurrent = points$Fref2Fcurrent
  ))
}

# The share of unfished spawning biomass per recruit at each row of `f`, with the run's mean biology in its last year.
point_spr <- function(run, f, data) {
  ages <- seq_len(data$plus_age)
  last <- function(array) mean_at_age(array, data$total_nyear, ages)
  model <- per_recruit_model(
    numeric(length(ages)), last(run[["waa"]]), last(run$maa), last(run$M_mat),
    last_ages = plus_group_span(data$plus_group), spawning_time = run$spawning_time
  )
  share <- function(f) {
    spr <- spawners_per_recruit(replace(model, "faa", list(unname(f[ages]))), c(1, 0))
    spr[1] / spr[2]
  }
  unname(apply(frame_matrix(f), 1, share))
}

point_roles <- function(summary, chosen) {
  roles <- names(chosen)[match(summary$RP_name, c("MSY", "PGY_0.6_lower", "PGY_0.1_lower"))]
  taken <- numeric()
  for (role in names(chosen)) {
    name <- paste0("select_", sub("0$", "", role))
    row <- check_number(chosen[[role]], name, max = nrow(summary), whole = TRUE)
    if (row < 0 && !interactive()) {
      abort_input("`", name, "` is negative, which asks at the prompt, but there is none. Give the number of a row.")
    }
    if (row < 0) {
      row <- utils::menu(sprintf("%s (SSB %.6g)", summary$RP_name, summary$SSB), title = paste("Which point is", role))
    }
    if (row == 0) {
      next
    }
    if (row %in% taken) {
      abort_input("`", name, "` is row ", row, ", which already has a role. A row can have one.")
    }
    taken <- c(taken, row)
    roles[roles %in% role] <- NA
    roles[row] <- role
  }
  roles
}

# The engine's rows of statistics, one after another, as a data frame.
statistics_frame <- function(values, ages) {
  ages <- as.integer(ages)
  grid <- function(outer, inner, sep) paste(rep(outer, each = length(inner)), inner, sep = sep)
  names <- c(
    grid(c("catch", "ssb", "biom", "cbiom", "rec"), c("mean", "sd", "geomean", "median", "L10", "H10"), "."),
    "Fref2Fcurrent", "fmulti", grid("U", c("mean", "median", "geomean"), "."),
    grid(c("catch", "ssb", "biom", "rec"), "CV", "."), paste0("F", ages),
    grid(grid(c("TB", "CTB", "TC", "SSB"), c("mean", "median", "geomean", "L10", "H10"), "-"), paste0("A", ages), "-")
  )
  new_frame(split(values, factor(rep_len(seq_along(names), length(values)), seq_along(names), names)))
}

#' Statistics of a projection's last year
#'
#' @param fout A result of [future_vpa()].
#' @param tmb_data The `data` of a result of [make_future_data()].
#' @param trace.multi The multipliers of future F to run.
#' @param eyear,tmp.year Not offered.
#' @param use_new_output,ncore No effect.
#' @return A data frame with one row, or one for each multiplier. Over the replicates, it has:
#' * for `catch`, `ssb`, `biom`, `cbiom` (at catch weights) and `rec`: `.mean`, `.sd`, `.geomean`, `.median`, and
#'   the 10% and 90% points `.L10` and `.H10`;
#' * the multiplier `fmulti`, the harvest rates `U.mean`, `U.median` and `U.geomean`, the `.CV`s, and mean F by age;
#' * the same by age for biomass (`TB`, `CTB`), catch (`TC`) and spawning biomass (`SSB`), such as `TC-mean-A2`.
#' @examples
#' trace_future(example_projection()$data, c(0.5, 1, 2))[c("fmulti", "ssb.mean", "catch.mean")]
#' @export
get.stat <- function(fout, eyear = 0, tmp.year = NULL, use_new_output = FALSE) {
  refuse_arguments(c("eyear", "tmp.year"))
  fout <- check_run(fout, "fout")
  in_last_year <- function(x) x[, ncol(x), ]
  last <- lapply(unclass(fout)[c("naa", "faa", "wcaa", "waa", "waa_catch_mat", "maa")], in_last_year)
  last$spawning_share <- spawning_share(last$maa, last$faa, in_last_year(run_mortality(fout)), fout$spawning_time)
  ages <- array_ages(fout$naa)
  statistics_frame(engine("projection.final_statistics", c(last, ages = length(ages), multiplier = fout$multi)), ages)
}

#' @rdname get.stat
#' @export
trace_future <- function(tmb_data, trace.multi = c(0:20 / 10, 3:5, 7, 20, 100), ncore = 0) {
  scenario <- scenario_arguments(tmb_data)
  statistics_frame(
    scenario_engine("statistics", scenario, multipliers = check_numbers(trace.multi, "trace.multi", 0)),
    scenario$axes$ages
  )
}

#' Reference points by their roles
#'
#' @param refs_base The `summary` of a result of [est_MSYRP()].
#' @param RP_name Values of its column **`RP.definition`**, such as `"Btarget0"`.
#' @return Those rows. A role that no row has gives a warning.
#' @examples
#' derive_RP_value(est_MSYRP(example_projection())$summary, c("Btarget0", "Blimit0"))
#' @export
derive_RP_value <- function(refs_base, RP_name) {
  check_given(c("refs_base", "RP_name"))
  if (inherits(refs_base, "msy")) {
    refs_base <- refs_base$summary
  }
  if (!is.data.frame(refs_base) || is.null(refs_base[["RP.definition"]])) {
    abort_input("`refs_base` must be the `summary` of a result of `est_MSYRP()`, not ", describe(refs_base), ".")
  }
  absent <- setdiff(RP_name, refs_base$RP.definition)
  if (length(absent)) {
    warn(
      "data", "No row has the `RP.definition` ", enumerate(quoted(absent)), ". The roles are ",
      enumerate(quoted(stats::na.omit(refs_base$RP.definition))), "."
    )
  }
  refs_base[refs_base$RP.definition %in% RP_name, ]
}

# The spawning biomass of each role, NA where no row has it.
role_levels <- function(refs, roles = c("Btarget0", "Blimit0", "Bban0")) {
  refs <- suppressWarnings(derive_RP_value(refs, roles))
  refs[["SSB"]][match(roles, refs$RP.definition)]
}

#' @export
print.msy <- function(x, ...) {
  columns <- c("RP_name", "RP.definition", "SSB", "SSB2SSB0", "Catch", "U", "Fref2Fcurrent", "perSPR")
  check_fields(x[["summary"]], "x$summary", columns[1:3])
  axes <- run_axes(check_run(x[["res_future_MSY"]], "x$res_future_MSY"))
  cat("Reference points: means of ", format_number(axes$nsim), " replicates in ", max(axes$years), "\n", sep = "")
  print(x$summary[intersect(columns, names(x$summary))], digits = 4, row.names = FALSE)
  invisible(x)
}

#' @export
as.data.frame.msy <- function(x, ...) {
  values <- check_fields(x[["summary"]], "x$summary", c("RP_name", "RP.definition", "SSB"))[-(1:2)]
  data.frame(
    x$summary[1:2],
    quantity = rep(names(values), each = nrow(values)),
    value = unlist(values, use.names = FALSE),
    row.names = NULL
  )
}

#' @export
plot.msy <- function(x, ...) plot_yield(x, x$summary, ...)
