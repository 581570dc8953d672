stepped_rule <- function(ssb, Blimit, Bban, beta, year_name) ifelse(ssb < Blimit, beta / 4, beta)

projection_options <- function() {
  ricker <- sr_curve("RI", 0.0092, 1e-6, 0.4, 0.2)
  list(
    rule = list(HCR_beta = 0.8, HCR_Blimit = 8e5, HCR_Bban = 1e5),
    lag = list(HCR_year_lag = 2, HCR_Blimit = 8e5),
    own_rule = list(HCR_function_name = stepped_rule, HCR_Blimit = 8e5),
    recruits = list(fix_recruit = list(year = c(2023, 2025), rec = c(1500, 500))),
    catch = list(fix_wcatch = list(year = c(2023, 2026), wcatch = c(8e4, 4e4))),
    limits = list(HCR_TAC_upper_CV = 1.1, HCR_TAC_lower_CV = 0.9),
    carry = list(HCR_TAC_reserve_rate = 0.2, HCR_TAC_carry_rate = 0.1),
    reserve = list(HCR_TAC_reserve_rate = 0.1),
    resample = list(resid_type = "resample", resample_year_range = 2000:2022),
    backward = list(resid_type = "backward", resample_year_range = 2000:2022),
    averaged = list(
      model_average_option = list(SR_list = list(sr_curve("BH", 0.0092, 7e-6, 0.45, 0.3), ricker), weight = c(1, 2))
    ),
    regime = list(
      res_SR = fit.SRregime(get.SRdata(demersal_vpa()), "RI", regime.year = 2005, regime.par = "a"),
      regime_shift_option = list(future_regime = 0)
    ),
    weight = list(waa_fun = TRUE),
    catch_weight = list(waa_catch_fun = TRUE),
    maturity = list(maa_fun = TRUE),
    baranov = list(Pope = FALSE, plus_group = FALSE),
    intercept = list(recruit_intercept = 150),
    early = list(future_initial_year_name = 2020)
  )
}

demersal_plan <- function(options = list()) {
  input <- list(
    res_vpa = demersal_vpa(),
    res_SR = sr_curve("HS", 0.0039, 255000, 0.45, 0.3),
    nsim = 3,
    nyear = 7,
    future_initial_year_name = 2022,
    start_ABC_year_name = 2024,
    silent = TRUE
  )
  input[c("start_F_year_name", "start_biopar_year_name", "start_random_rec_year_name")] <- 2023
  input[c("waa_year", "waa_catch_year", "maa_year", "M_year", "faa_year")] <- list(2020:2022)
  input[names(options)] <- options
  suppressWarnings(do.call(make_future_data, input), classes = "shigen_warning_ignored")
}

test_that("every pair of options gives what a plain projection gives", {
  options <- projection_options()
  for (pair in utils::combn(names(options), 2, simplify = FALSE)) {
    data <- demersal_plan(c(options[[pair[1]]], options[[pair[2]]]))$data
    run <- future_vpa(data, multi_init = 1.3)
    expect_equal(
      list(naa = run$naa[, , 3], faa = run$faa[, , 3], catch = get_wcatch(run)[, 3]),
      plain_projection(data, 3, 1.3, if ("own_rule" %in% pair) stepped_rule else HCR_default),
      tolerance = 1e-9,
      ignore_attr = TRUE,
      label = paste(pair, collapse = " with ")
    )
  }
})

test_that("under every option, a forecast that cannot be wrong sets the catch of the rule", {
  options <- projection_options()
  for (name in setdiff(names(options), c("resample", "backward", "averaged", "regime"))) {
    plan <- demersal_plan(c(list(res_SR = sr_curve("HS", 0.0039, 255000, 0)), options[[name]]))
    advised <- future_vpa(plan$data, do_MSE = TRUE, MSE_input_data = plan, MSE_catch_exact_TAC = TRUE)
    expect_equal(advised$naa, future_vpa(plan$data)$naa, tolerance = 1e-9, label = name)
  }
})

test_that("a forecast's error comes from recruits, and shrinks with its replicates", {
  options <- projection_options()
  for (name in c("rule", "resample", "backward", "averaged", "regime")) {
    plan <- demersal_plan(options[[name]])
    run <- function(n) future_vpa(plan$data, do_MSE = TRUE, MSE_input_data = plan, MSE_nsim = n)
    first <- run(4000)
    expect_equal(get_wcatch(first)["2027", ], first$HCR_mat["2027", , "expect_wcatch"])
    expect_equal(first$SR_MSE["2024", , "recruit"], run(4001)$SR_MSE["2024", , "recruit"], tolerance = 0.05)
    expect_false(isTRUE(all.equal(first$SR_MSE["2027", , "recruit"], first$naa[1, "2027", ])))
  }
})

test_that("edits to one replicate reach that replicate alone, in any block", {
  data <- small_plan(nsim = 130, HCR_Blimit = 1.8e6)$data
  before <- future_vpa(data)
  data$M_mat[, "2020", 129] <- 0.9
  data$HCR_mat["2021", 129, c("beta", "year_lag")] <- c(0.2, 3)
  data$naa_mat[, "2017", 129] <- 2 * data$naa_mat[, "2017", 129]
  data$SR_mat["2019", 129, "deviance"] <- -2
  after <- future_vpa(data)
  expect_equal(after$naa[, , 129], plain_projection(data, 129)$naa, tolerance = 1e-12)
  expect_identical(after$naa[, , -129], before$naa[, , -129])
  data$waa_mat["3", "2022", 70] <- NA
  expect_error(future_vpa(data), "`waa_mat` is NA for age 3 in 2022, replicate 70", class = "shigen_error_input")
})

test_that("what a run reports is what it used", {
  plan <- small_plan(
    fix_wcatch = list(year = c(2018, 2020), wcatch = c(4e5, 3e5)),
    HCR_beta = 0.5,
    fix_recruit = list(year = 2018, rec = 9000)
  )
  run <- future_vpa(plan$data, multi_init = 2)
  expect_equal(
    run$HCR_realized[c("2018", "2020"), , "beta_gamma"],
    run$faa[4, c("2018", "2020"), ] / plan$data$faa_mat[4, "2020", ] / 1:2
  )
  years <- as.character(2018:2025)
  pars <- pelagic_curve()$pars
  expect_equal(
    run$naa[1, years, ], SRF_HS(get_ssb(run)[years, ], pars$a, pars$b) * exp(run$SR_mat[years, , "deviance"])
  )
  expect_equal(run$summary, derive_future_summary(run))
  expect_identical(do.call(future_vpa, run$input), run)
})

test_that("F ratios are those of calc_Fratio()", {
  run <- future_vpa(small_plan(HCR_Blimit = 2e6)$data, SPRtarget = 35)
  by_age <- lapply(run[c("faa", "waa", "maa", "M_mat")], function(x) x[, "2022", 4])
  expect_equal(run$HCR_realized["2022", 4, "Fratio"], do.call(calc_Fratio, c(unname(by_age), 35)))
})

test_that("a catch that takes too much, or cannot be taken, gives a warning", {
  run <- function(catch, ...) future_vpa(small_plan(fix_wcatch = list(year = 2018, wcatch = catch), ...)$data)
  expect_warning(
    run(1.5e6, max_exploitation_rate = 0.3), "In 2018, in up to 5 of 5 .*more than `max_exploitation_rate`",
    class = "shigen_warning_exploitation"
  )
  expect_warning(capped <- run(1e9, max_exploitation_rate = 0.3), "could not be taken")
  expect_equal(unname(get_U(capped)["2018", ]), rep(0.3 * exp(-0.2), 5))
  expect_warning(capped <- run(1.5e6, max_F = 0.5), "could not be taken")
  expect_equal(max(capped$faa[, "2018", ]), 0.5)
})

test_that("searches meet their objective, or say that they did not", {
  data <- small_plan(nyear = 25, nsim = 9)$data
  last_catch <- function(run) get_wcatch(run)["2042", ]
  best <- future_vpa(data, "tmb")
  expect_true(all(trace_future(data, best$multi * c(0.5, 0.999, 1.001, 2))$catch.mean < mean(last_catch(best))))
  expect_equal(median(last_catch(future_vpa(data, "R", objective = "PGY", obj_value = 3e5, obj_stat = "median"))), 3e5)
  expect_warning(
    bound <- future_vpa(data, "R", objective = "PGY", obj_value = 9e9, multi_upper = 0.5),
    class = "shigen_warning_bound"
  )
  expect_equal(bound$multi, 0.5)
})

test_that("a user's rule that fails or misbehaves is a classed error, and R carries on", {
  run <- function(rule) future_vpa(small_plan(HCR_function_name = rule)$data)
  expect_error(run(function(...) stop("30% short")), "failed in 2019: 30% short", class = "shigen_error_input")
  for (value in list(NA, -1, 1:2, "a", NULL)) {
    expect_error(run(function(...) value), class = "shigen_error_input")
  }
  expect_error(run("no_such_rule"), "no such function")
  expect_equal(run(function(ssb, Blimit, Bban, beta, year_name) year_name - 2019)$summary$beta_gamma[50:52], 0:2)
})
