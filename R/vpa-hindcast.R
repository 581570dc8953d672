#' @rdname hindcast.ddm
#' @export
hindcast.vpa <- function(rep, n = 5, SR = "BH", ...) {
  check_choice(SR, "SR", c("BH", "HS"))
  check_known_names(setdiff(...names(), ""), names(formals(retro.est)), "an argument of `hindcast()` or `retro.est()`")
  hindcast_case(rep)
  hindcast(retro.est(rep, n, ...), SR = SR)
}

#' @rdname hindcast.ddm
#' @export
hindcast.vpa_retro <- function(rep, n = length(rep$Res), SR = "BH", ...) {
  check_dots_empty(...)
  SR <- check_choice(SR, "SR", c("BH", "HS"))
  peels <- seq_len(check_number(n, "n", min = 1, max = length(rep$Res), whole = TRUE))
  case <- hindcast_case(rep$full)
  failed <- peels[is.na(rep$retro.b[peels])]
  if (length(failed) == length(peels)) abort("numeric", "No peel of the VPA could be fitted, so there is no hindcast.")
  if (length(failed)) warn("convergence", "Peel ", enumerate(failed), " failed, and is left out of the hindcast.")
  points <- lapply(setdiff(peels, failed), function(peel) vpa_hindcast_points(rep$Res[[peel]], peel, case, SR))
  observed <- case$model$tuning$observed
  seen <- !is.na(observed)
  series <- list(index = whole_index_names(case$model$tuning)[row(seen)[seen]],
                 year = vpa_years(rep$full)[col(seen)[seen]], observed = observed[seen])
  new_hindcast(paste0("VPA (", SR, ")"), points, series, mean(rep$retro.b[peels], na.rm = TRUE),
               vpa_status(rep$full, SR))
}

# The tables and settings of the full fit. Its warnings about them were given when it was fitted.
hindcast_case <- function(res) {
  case <- full_case(refit_input(res))
  if (is.null(case$model$tuning)) abort_input("A hindcast predicts indices, so the VPA must have `tune = TRUE`.")
  if (case$input$last.catch.zero) {
    abort("unsupported", "A hindcast needs F in each peel's last year. Drop the year without catch, and fit the VPA ",
          "with `last.catch.zero = FALSE`.")
  }
  # The scores are on the log scale, where a zero that `"ls_nolog"` fitted has no place.
  case$model$tuning$observed[case$model$tuning$observed == 0] <- NA
  case
}

# Rows that share a sigma and take turns in time are one index with a change of q.
whole_index_names <- function(tuning) {
  names <- rownames(tuning$observed)
  for (rows in split(seq_along(names), tuning$sigma_group)) {
    if (all(colSums(!is.na(tuning$observed[rows, , drop = FALSE])) <= 1)) names[rows] <- names[rows[1]]
  }
  names
}

# Least deviations often tie over a stretch of curves. Its middle serves a forecast, so that is not warned of.
least_deviation_curve <- function(res, SR) {
  allow_ties <- function(w) {
    if (grepl(optimum_text("flat", SR), conditionMessage(w), fixed = TRUE)) invokeRestart("muffleWarning")
  }
  withCallingHandlers(fit.SR(get.SRdata(res), SR, method = "L1", AR = 0)$pars, shigen_warning = allow_ties)
}

vpa_hindcast_points <- function(fit, peel, case, SR) {
  tuning <- case$model$tuning
  last <- length(fit$naa)
  # The peel's own table, since an index that reports late loses its last value too.
  index <- frame_matrix(fit$input$dat$index)
  # A peel may have left short indices out.
  at <- match(tuning$rows, used_indices(fit$input$use.index, index))
  residuals <- log(index[tuning$rows, , drop = FALSE] / fit$pred.index[at, , drop = FALSE])
  residuals[is.na(tuning$observed[, seq_len(last), drop = FALSE])] <- NA
  pooled <- function(x) stats::ave(rowSums(x, na.rm = TRUE), tuning$sigma_group, FUN = sum)
  sigma <- sqrt(pooled(residuals^2) / pooled(!is.na(residuals)))
  abundance <- vpa_abundance(step_vpa_ahead(fit, case, SR), tuning, last + 1)
  predicted <- fit$q[at] * abundance^fit$b[at]
  observed <- tuning$observed[, last + 1]
  # One value alone is met exactly by its q, and leaves no sigma.
  scored <- which(!is.na(observed) & is.finite(log(predicted)) & rowSums(!is.na(residuals)) > 0 & sigma > 1e-10)
  hindcast_points(peel, whole_index_names(tuning)[scored], vpa_years(fit)[last] + 1, observed[scored],
                  predicted[scored],
                  sigma[scored])
}

# The stock by age in the year after a peel's last. F stays as it was.
step_vpa_ahead <- function(fit, case, SR) {
  last <- length(fit$naa)
  ages <- seq_len(case$model$oldest[last + 1] + 1)
  ahead <- lapply(case$model[c("waa", "maa", "maa.tune", "M")], function(table) table[ages, last + 1])
  before <- seq_len(case$model$oldest[last] + 1)
  ahead$f <- fit$faa[[last]][pmin(ages, max(before))]
  ahead$selectivity <- fit$saa[[last]][pmin(ages, max(before))]
  survivors <- fit$naa[[last]][before] * exp(-fit$faa[[last]][before] - case$model$M[before, last])
  older <- if (case$model$plus_group) pmin(before + 1, max(ages)) else before + 1
  ahead$n <- vapply(ages, function(age) sum(survivors[older == age]), 0)

  curve <- least_deviation_curve(fit, SR)
  lag <- vpa_ages(fit)[1]
  # The curve gives wild fish, and the year's hatchery fish are known in advance.
  stocked <- hatchery_fish(case$input$dat, result_axes(case$model$caa, "caa"), "rep$input$dat$")$alive[last + 1] %||% 0
  spawning <- ahead$waa * ahead$maa * exp(-case$model$spawning_time * (ahead$f + ahead$M))
  # Recruits that spawn in their first year are part of their own parent stock, which a few rounds settle.
  for (round in seq_len(if (lag == 0 && spawning[1] > 0) 100 else 1)) {
    ssb <- if (lag == 0) sum(ahead$n * spawning) else year_totals(fit$ssb)[[last + 1 - lag]]
    ahead$n[1] <- curve_recruits(SR, ssb, curve$a, curve$b) + stocked
  }
  ahead
}

# What each index follows, in a stock of step_vpa_ahead() in the column `year` of the full fit.
vpa_abundance <- function(stock, tuning, year) {
  fleet_f <- function(shares) stock$f * if (is.null(shares)) 1 else shares[seq_along(stock$f), year]
  one <- function(kind, youngest, oldest, f_share, base) {
    ages <- intersect(youngest:oldest + 1, seq_along(stock$n))
    amount <- switch(sub("[mso]$", "", kind),
      N = stock$n, B = stock$n * stock$waa / tuning$scale, SSB = stock$n * stock$waa * stock$maa.tune / tuning$scale,
      N1sj = stock$n * exp(stock$M), N0sj = stock$n * exp(2 * stock$M), F = fleet_f(tuning$effort_share) / length(ages)
    )
    if (endsWith(kind, "m")) amount <- amount * exp(-tuning$survey_time * (stock$M + f_share * stock$f))
    if (endsWith(kind, "s")) amount <- amount * stock$selectivity
    if (endsWith(kind, "o")) amount <- amount * proportions(fleet_f(tuning$fleet_share))
    if (is.na(base)) sum(amount[ages]) else log(sum(amount[ages]), base)
  }
  abundance <- unname(mapply(one, tuning$kind, tuning$youngest, tuning$oldest, tuning$f_share, tuning$log_base))
  if (is.null(tuning$unseen)) abundance else pmax(abundance - unname(tuning$unseen[, year]), 1e-6)
}

# Mean B / Bmsy and F / Fmsy of the last three years.
vpa_status <- function(res, SR) {
  stock <- assessed_stock(res, "rep", quiet = TRUE)
  years <- utils::tail(stock$fished, 3)
  ages <- seq_len(stock$oldest[max(years)])
  recent <- function(table) rowMeans(table[ages, years, drop = FALSE], na.rm = TRUE)
  model <- per_recruit_model(
    recent(stock$faa), recent(stock$waa), recent(stock$maa), recent(stock$M), recent(stock$waa.catch), stock$pope,
    plus_group_span(stock$plus_group), stock$spawning_time, catch_time = stock$catch_time
  )
  curve <- least_deviation_curve(res, SR)
  best <- engine("per_recruit.equilibrium", c(model, curve_settings(SR, NULL), a = curve$a, b = curve$b))$best
  ratios <- c(B_ratio = mean(stock$biomass[years]) / best$biomass, F_ratio = 1 / best$multiplier)
  replace(ratios, !is.finite(ratios), NA)
}
