# What each argument of vpa() and make_future_data() means must reach the projection, the saved file and the report.

# For each argument of vpa() that changes the stock, the settings under which it does.
vpa_variants <- function() {
  dat <- stock_years(pelagic_data(), 2000:2017)
  shares <- replace(dat$caa, TRUE, 1:7 / 10)
  marks <- replace(NA * dat$caa, cbind(1:6, 12), 1)
  ahead <- list(dat = replace(dat, "caa", list(replace(dat$caa, "2017", 0))), last.catch.zero = TRUE,
                tf.year = 2013:2015,
                fc.year = 2014:2016)
  tuned <- list(tune = TRUE, term.F = "all", abund = c("N", "N", "SSB", "B", "B"), min.age = c(0, 1, 0, 2, 0),
                max.age = c(0, 1, 6, 6, 6), lambda = 0.1)
  with_tuned <- function(...) replace(tuned, ...names(), list(...))
  updated <- function(...) with_tuned(term.F = "max", sel.update = TRUE, ...)
  variants <- list(
    list(tf.year = 2010:2012, stat.tf = "median", fc.year = 2012:2013), list(tf.mat = marks),
    list(rec = 4000, rec.year = 2016), c(ahead, rec.new = 6000), ahead,
    list(last.year = 2015, tf.year = 2014, fc.year = 2015),
    list(Pope = FALSE), list(p.pope = 0.2), list(ssb.def = "m"), list(ssb.def = "l", Pope = FALSE),
    list(plus.group = FALSE, no.est = TRUE, p.init = 0.4), list(alpha = 0.7, Pope = FALSE), list(min.caa = 1e-5),
    list(use.equ = "old"), with_tuned(term.F = "max", sel.f = c(0.2, 0.5, 0.75, 0.9, 1, 1, 1)),
    updated(sel.def = "mean", ave_S = FALSE), with_tuned(term.F = "max", madara = TRUE, est.method = "ls_nolog"),
    with_tuned(use.index = 1:4, index.w = 1:5, scale = 1, est.method = "ml", sigma.constraint = c(1, 1, 2, 3, 3)),
    with_tuned(abund = c("N", "Nm", "SSBm", "Bo", "B"), af = 1, p.m = 0.3, omega = shares),
    with_tuned(link = c("id", "id", "log", "id", "id"), base = 10, q.fix = c(NA, NA, NA, NA, NA)),
    with_tuned(b.est = TRUE, b.fix = c(NA, 1, 1, 1, 1), remove.abund = matrix(1, 5, 18)),
    with_tuned(beta = 3, eta = 0.3, eta.age = 1), with_tuned(penalty = "s"),
    updated(p_by_age = TRUE, penalty_age = 3, no_eta_age = 4)
  )
  lapply(
    variants,
    function(variant) replace(list(dat = dat, tf.year = 2014:2016, fc.year = 2015:2017), names(variant), variant)
  )
}

test_that("every argument of vpa() is tried here, or leaves the stock as it is", {
  inert <- c(
    "rps.year", "faa0", "naa0", "f.new", "hessian", "maxit", "d", "plot", "plot.year", "max.dd", "ti.scale",
    "eq.tf.mean",
    "max.iter", "optimizer", "TMB", "tmb.file", "sdreport", "Lower", "Upper", "..."
  )
  refused <- c(
    "add.p.est", "add.p.ini", "est.constraint", "q.const", "b.const", "sigma.const", "fixed.index.var", "p.fix",
    "ssb.lag",
    "sel.rank"
  )
  expect_setequal(c(unlist(lapply(vpa_variants(), names)), inert, refused), names(formals(vpa)))
})

test_that("each VPA is the same stock in its file, its projection and its report", {
  for (variant in vpa_variants()) {
    name <- paste(names(variant)[-(1:3)], collapse = ", ")
    res <- suppressWarnings(do.call(vpa, variant))
    stock <- assessed_stock(res, "res")
    back <- assessed_stock(expect_silent(read.vpa(out.vpa(res, filename = withr::local_tempfile()))), "back")
    expect_equal(replace(back, "own_catch_weight", FALSE), stock, label = name)

    # From three years back, with the VPA's own F and recruits, the projection must arrive at the VPA.
    last <- stock$years[max(stock$fished)]
    replay <- function(from, ...) {
      small_plan(
        res_vpa = res, res_SR = sr_curve("HS", 0.05, 1e5, 0), nsim = 1, consistent = TRUE,
        future_initial_year_name = from,
        start_F_year_name = last + 1, start_biopar_year_name = last + 1, start_random_rec_year_name = last + 1,
        start_ABC_year_name = last + 2, waa_year = last, maa_year = last, M_year = last, faa_year = NULL,
        currentF = res$Fc.at.age, ...
      )
    }
    run <- future_vpa(replay(last - 3, futureF = res$Fc.at.age)$data)
    expect_equal(get_ssb(run)[stock$fished, 1], stock$ssb[stock$fished], ignore_attr = TRUE, label = name)
    expect_equal(get_wcatch(run)[stock$fished, 1], stock$catch[stock$fished], ignore_attr = TRUE, label = name)

    points <- suppressWarnings(est_MSYRP(replay(last, futureF = rep(1, 7), nyear = 40), calc_yieldcurve = FALSE))
    case <- points_case(points, 0.8, 0.8)
    style <- with_decimals_for(report_style(1), 1e6)
    expect_equal(case$current, unname(res$Fc.at.age), label = name)
    expect_equal(
      printed(levels_part(case, style)$values$multiplier), round(points$Fvector[1, 1] / max(res$Fc.at.age), 2)
    )
    expect_equal(rev(vpa_totals(case$x$res_vpa, "x")$year)[1], last)
    terms <- assessment_part(case)$values
    expect_equal(c(terms$late_spawning, terms$other_catch_time), c("ssb.def", "p.pope") %in% names(variant))
    listed <- points_provenance(case, style, 1, 10)$tables$settings[[2]]
    chosen <- Filter(
      function(arg) !isTRUE(all.equal(variant[[arg]], eval(formals(vpa)[[arg]], res$input))), names(variant)[-1]
    )
    expect_equal(setdiff(chosen, listed), character(), label = name)
  }
})

# For each argument of make_future_data(), the settings that it needs, and then its own.
plan_variants <- function() {
  rule <- list(HCR_Blimit = 4e6)
  by_year <- function(column, value) stats::setNames(data.frame(2021, value), c("year", column))
  reserve <- list(HCR_TAC_reserve_rate = 0.2)
  resample <- list(resid_type = "backward", resample_year_range = 1990:2017)
  regimes <- fit.SRregime(pelagic_series(), "BH", regime.year = 1995, regime.par = "a")
  list(
    list(res_vpa = timed_vpa(Pope = FALSE)), list(nsim = 4), list(nyear = 9), list(plus_age = 6),
    list(plus_group = FALSE),
    list(start_F_year_name = 2016, future_initial_year_name = 2016), list(start_F_year_name = 2017),
    list(start_biopar_year_name = 2017), list(start_random_rec_year_name = 2017), list(waa_year = 2000),
    list(waa = 1:7 * 90),
    list(res_vpa = timed_vpa(dat = replace(pelagic_data(), "waa.catch", pelagic_data()["waa"])), waa_catch_year = 2000),
    list(waa_catch = 1:7 * 90), list(waa_fun = TRUE), list(waa_fun = TRUE, start_waafun_year_name = 2020),
    list(waa_fun = TRUE, waa_fun_name = "fixed_weights"), list(waa_catch_fun = TRUE),
    list(waa_catch_fun = TRUE, start_waacatchfun_year_name = 2020),
    list(waa_catch_fun = TRUE, waa_catch_fun_name = "fixed_weights"), list(maa = c(0, 0, 0, 0, 1, 1, 1)),
    list(res_vpa = changing_vpa(), maa_year = 1970), list(res_vpa = changing_vpa(), maa_fun = TRUE),
    list(res_vpa = changing_vpa(), maa_fun = TRUE, start_maafun_year_name = 2021),
    list(res_vpa = changing_vpa(), M_year = 1970),
    list(M = 0.3), list(faa_year = 2000), list(currentF = 1:7 / 10), list(futureF = 1:7 / 10),
    list(HCR_beta = 0.5, start_ABC_year_name = 2021), list(HCR_beta = 0.5), rule, c(rule, HCR_Bban = 1e6),
    c(rule, HCR_year_lag = 1), list(HCR_beta_year = by_year("beta", 0)), list(HCR_Blimit_year = by_year("Blimit", 9e6)),
    c(rule, list(HCR_Bban_year = by_year("Bban", 3e6))), reserve, list(HCR_TAC_reserve_amount = 1e4),
    c(reserve, HCR_TAC_carry_rate = 0.1), c(reserve, HCR_TAC_carry_amount = 1e4), list(HCR_TAC_upper_CV = 1),
    list(HCR_TAC_lower_CV = 1), list(HCR_function_name = function(ssb, ...) 0.5), list(Pope = FALSE),
    list(fix_recruit = list(year = 2019, rec = 100)), list(fix_wcatch = list(year = 2019, wcatch = 9e9)),
    list(fix_wcatch = list(year = 2019, wcatch = 9e9), max_F = 1),
    list(fix_wcatch = list(year = 2019, wcatch = 9e9), max_exploitation_rate = 0.5),
    list(res_SR = sr_curve("RI", 0.02, 1e-6, 0.1)),
    list(seed_number = 2), resample[2:1], resample, list(bias_correction = FALSE), c(resample, backward_duration = 3),
    list(recruit_intercept = 500),
    list(setting_release = list(number = data.frame(value = 900), rate = data.frame(value = 1:2))),
    list(model_average_option = list(SR_list = list(pelagic_curve(), sr_curve("RI", 0.02, 1e-6, 0.1)), weight = 1:2)),
    list(res_SR = regimes, regime_shift_option = list(future_regime = 1)),
    list(special_setting = list(plus_group = FALSE)),
    list(res_vpa = timed_vpa(ssb.def = "m"), consistent = TRUE), list(scale_ssb = 0.1), list(scale_R = 2)
  )
}

changing_vpa <- once(function() {
  dat <- pelagic_data()
  dat$maa[3, 1:20] <- 0.9
  dat$M[, 1:20] <- 0.5
  timed_vpa(dat = dat)
})

test_that("each argument of make_future_data() moves the projection, and is kept wherever that is repeated", {
  assign("fixed_weights", function(t, waa, ...) waa[, 1, ], globalenv())
  withr::defer(rm("fixed_weights", envir = globalenv()))
  variants <- plan_variants()
  own <- vapply(variants, function(variant) rev(names(variant))[1], "")
  expect_setequal(c(own, "silent"), names(formals(make_future_data)))
  outcome <- function(plan) future_vpa(plan$data)$summary[c("SSB", "catch")]
  for (k in seq_along(variants)) suppressWarnings({
    plan <- do.call(small_plan, variants[[k]])
    without <- tryCatch(
      outcome(do.call(small_plan, utils::head(variants[[k]], -1))), shigen_error_input = function(e) NULL
    )
    expect_false(isTRUE(all.equal(outcome(plan), without)), label = paste(own[k], "changes nothing"))
    saved <- unserialize(serialize(plan, NULL))
    expect_identical(outcome(redo_future(saved, only_data = TRUE)), outcome(plan), label = own[k])
    tables <- hcr_tables(saved, plan$input$HCR_beta, nsim = plan$input$nsim, year_beta_change = 2024)
    expect_equal(
      tables$value[tables$quantity == "mean_catch"], outcome(plan)$catch[-seq_len(plan$data$future_initial_year - 1)]
    )
    expect_true(own[k] %in% names(chosen_arguments(plan$input, make_future_data)), label = own[k])
  })
})
