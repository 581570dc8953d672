#' Reference points from stand-ins for Fmsy (the 1B rule)
#'
#' For a stock whose recruitment curve cannot be trusted to give Fmsy, a per-recruit point stands in for it, and the
#' limit is a past or a stated spawning biomass. The stand-ins come from [ref.F()], with the biology and the pattern of
#' future F of the projection's last year. [est_MSYRP()] then gives the equilibrium at each.
#'
#' A stand-in that does not exist, such as Fmax where yield per recruit never falls, is a row of `NA`, with a warning.
#'
#' @param data_future A whole result of [make_future_data()], whose weight and maturity do not follow numbers.
#' @param Fmsy_proxy_candidate Which of `"Fmax"`, `"F0.1"` and `"F%spr"` to give.
#' @param msy_SPR_candidate The %SPR of each row `F%spr30`, `F%spr40` and so on.
#' @param Blimit_candidate Which of `"Bmin"` (the lowest spawning biomass of the VPA), `"10%B0"` and `"Babs"` to give.
#' @param Babs_value The spawning biomass of each row `Babs1`, `Babs2` and so on.
#' @param Bban_candidate Which of `"0"`, `"0.1Blimit"` and `"0.2Blimit"` to give.
#' @param select_Btarget,select_Blimit,select_Bban The name of the row that takes each role.
#' @param F.range The grid of the curves in `res_refF`.
#' @return A result as of [est_MSYRP()], which [render_report()] takes too, with `res_refF`, the result of [ref.F()].
#'   The rows of `summary` are `MSY`, `B0`, the limits, the stand-ins, and the ban levels. Those last have only `SSB`
#'   and `SSB2SSB0`, and no row in `Fvector` or `all.stat`.
#' @examples
#' points <- est_MSYRP_proxy(example_projection(nyear = 50), Fmsy_proxy_candidate = c("F0.1", "F%spr"),
#'                           Blimit_candidate = "Bmin", select_Btarget = "F%spr40")
#' points
#' @export
est_MSYRP_proxy <- function(
  data_future, Fmsy_proxy_candidate = c("Fmax", "F0.1", "F%spr"), msy_SPR_candidate = c(30, 40),
  Blimit_candidate = c("Bmin", "10%B0", "Babs"), Babs_value = 1000, Bban_candidate = c("0", "0.1Blimit", "0.2Blimit"),
  select_Btarget = "F%spr30", select_Blimit = "Bmin", select_Bban = "0", F.range = seq(from = 0, to = 2, length = 101)
) {
  check_given("data_future")
  plan <- check_future_data(data_future, "data_future")
  kinds <- proxy_choices(Fmsy_proxy_candidate, "Fmsy_proxy_candidate")
  per_recruit <- proxy_per_recruit(plan, unique(check_numbers(msy_SPR_candidate, "msy_SPR_candidate")), F.range)
  multipliers <- proxy_multipliers(per_recruit, kinds)
  limits <- proxy_limits(plan, proxy_choices(Blimit_candidate, "Blimit_candidate"), Babs_value)
  bans <- c("0" = 0, "0.1Blimit" = 0.1, "0.2Blimit" = 0.2)
  bans <- bans[check_proxy_names(Bban_candidate, "Bban_candidate")]
  rows <- c("MSY", "B0", names(limits$depletion), names(limits$levels), names(multipliers))
  roles <- c(
    Btarget0 = check_choice(select_Btarget, "select_Btarget", rows),
    Blimit0 = check_choice(select_Blimit, "select_Blimit", setdiff(rows, select_Btarget)),
    Bban0 = check_choice(
      if (is.numeric(select_Bban)) number_text(select_Bban) else select_Bban, "select_Bban",
      c(names(bans), setdiff(rows, c(select_Btarget, select_Blimit)))
    )
  )
  candidates <- msy_candidates(-1, "lower", limits$depletion, limits$levels, stats::na.omit(multipliers)[TRUE])
  found <- !rows %in% names(multipliers)[is.na(multipliers)]
  candidates$shown <- rows[found]
  result <- msy_result(data_future, candidates, around = NULL, settled = if (roles[[1]] == "MSY") "MSY" else "B0")
  for (field in c("all.stat", "summary", "Fvector")) {
    result[[field]] <- `rownames<-`(result[[field]][ifelse(found, cumsum(found), NA), ], NULL)
  }
  summary <- result$summary[c(seq_along(rows), NA * bans), ]
  summary$RP_name <- c(rows, names(bans))
  summary$SSB[-seq_along(rows)] <- ifelse(bans == 0, 0, bans * summary$SSB[match(roles[["Blimit0"]], rows)])
  summary$SSB2SSB0 <- summary$SSB / summary$SSB[2]
  summary$RP.definition <- names(roles)[match(summary$RP_name, roles)]
  result[c("summary", "res_refF")] <- list(`rownames<-`(summary, NULL), per_recruit)
  result
}

check_proxy_names <- function(x, name) {
  known <- eval(formals(est_MSYRP_proxy)[[name]])
  unique(vapply(check_texts(x, name), check_choice, "", name, known, USE.NAMES = FALSE))
}

# The candidates that were asked for, in their usual order.
proxy_choices <- function(x, name) intersect(eval(formals(est_MSYRP_proxy)[[name]]), check_proxy_names(x, name))

proxy_per_recruit <- function(plan, percents, grid) {
  data <- plan$data
  scenario_arguments(data, "data_future$data")
  if (any(paste0(c("waa", "waa_catch", "maa"), "_par_mat") %in% names(data))) {
    abort_input(
      "Per-recruit points need one weight and maturity at each age, but in `data_future` they follow numbers. Set ",
      "`waa_fun`, `waa_catch_fun` and `maa_fun` to FALSE."
    )
  }
  last <- function(name) data[[name]][seq_len(data$plus_age), data$total_nyear, 1]
  ages <- seq_len(max(which(last("waa_mat") > 0), 2))
  arglist <- lapply(formals(ref.F), eval)
  arglist[c("Fcurrent", "waa", "maa", "M", "waa.catch")] <- lapply(
    paste0(c("faa", "waa", "maa", "M", "waa_catch"), "_mat"), function(name) last(name)[ages]
  )
  arglist[c("pSPR", "Pope", "F.range", "plot", "min.age")] <- list(
    percents, data$Pope == 1, grid, FALSE, data$recruit_age
  )
  if (!data$plus_group) {
    arglist$max.age <- data$recruit_age + length(ages) - 1
  }
  model <- reference_model(arglist, NULL)
  model[c("spawning_time", "catch_time")] <- data[c("spawning_time", "catch_time")]
  check_numbers(percents, "msy_SPR_candidate", 0, 100, above = TRUE)
  # Only the points that were asked for are worth a warning.
  suppressWarnings(per_recruit_points(model, arglist, NULL), classes = "shigen_warning_bound")
}

# Multiples of future F, by the names of their rows.
proxy_multipliers <- function(per_recruit, kinds) {
  multipliers <- unlist(per_recruit$summary["Fref/Fcur", ])
  names(multipliers) <- sub("^FpSPR[.](.*)[.]SPR$", "F%spr\\1", names(multipliers))
  multipliers <- multipliers[sub("^(F%spr).*", "\\1", names(multipliers)) %in% kinds]
  multipliers[which(multipliers == 0)] <- NA
  if (anyNA(multipliers)) {
    warn(
      "bound", "There is no ", enumerate(names(multipliers)[is.na(multipliers)]), " for this stock, so its row is NA. ",
      "Leave it out of `Fmsy_proxy_candidate` or `msy_SPR_candidate`."
    )
  }
  multipliers
}

proxy_limits <- function(plan, kinds, values) {
  stated <- if ("Babs" %in% kinds) check_numbers(values, "Babs_value", 0, above = TRUE)
  lowest <- if ("Bmin" %in% kinds) lowest_ssb(assessed_stock(plan$input$res_vpa, "data_future$input$res_vpa", TRUE))
  list(
    depletion = c("10%B0" = if ("10%B0" %in% kinds) 0.1),
    levels = c(Bmin = lowest, stats::setNames(as.double(stated), paste0("Babs", seq_along(stated), recycle0 = TRUE)))
  )
}
