test_that("the newer curves and the scales give their formulas, alone or averaged", {
  formulas <- list(
    Shepherd = function(s) 0.014 * s / (1 + (1.1e-6 * s)^2),
    Cushing = function(s) 2.5 * s^0.58,
    BHS = function(s) 0.011 * 3e6 * pmin(s / 3e6, 1)^(1 - pmin(s / 3e6, 1)^3),
    Mesnil = function(s) 0.005 * (s + sqrt(2e6^2 + 1e5^2 / 4) - sqrt((s - 2e6)^2 + 1e5^2 / 4)),
    HS = function(s) 0.01 * pmin(s, 5e5)
  )
  curves <- list(
    sr_curve("Shepherd", 0.014, 1.1e-6, 0.3, 0.4, 2), sr_curve("Cushing", 2.5, 0.58, 0.3, 0.4),
    sr_curve("BHS", 0.011, 3e6, 0.3, 0.4, 3), sr_curve("Mesnil", 0.01, 2e6, 0.3, 0.4, 1e5),
    sr_curve("HS", 0.01, 5e5, 0.3)
  )
  expect_on_curve <- function(run, k, i) {
    expected <- 0.9 * formulas[[k]](1.2 * get_ssb(run)[, i]) * exp(run$SR_mat[, i, "deviance"])
    expect_equal(run$naa[1, , i], expected, label = names(formulas)[k])
  }
  run <- function(...) {
    future_vpa(small_plan(scale_ssb = 1.2, scale_R = 0.9, fix_recruit = list(year = 2019, rec = 7e3), ...)$data)
  }
  for (k in 1:4) expect_on_curve(run(res_SR = curves[[k]]), k, 2)
  averaged <- future_vpa(small_plan(
    scale_ssb = 1.2, scale_R = 0.9, model_average_option = list(SR_list = curves, weight = rep(1, 5))
  )$data)
  for (k in 1:5) expect_on_curve(averaged, k, k)
  expect_equal(unname(averaged$SR_mat["2020", , c("SR_type", "gamma")]), cbind(c(4, 5, 6, 7, 1), c(2, 0, 3, 1e5, 0)))
  expect_equal(small_plan(res_SR = curves[[4]])$data$SR_mat[1, 1, "SR_type"], 4)
})

test_that("set-ups and runs of other versions of frasyr give today's figures", {
  plan <- small_plan(HCR_beta = 0.7, nyear = 12)
  run <- future_vpa(plan$data)
  older <- unclass(plan)
  dimnames(older$data$SR_mat)[[3]][12:13] <- c("blank2", "blank3")
  older$data$HCR_mat <- older$data$HCR_mat[, , c("Blimit", "beta", "Bban", "year_lag")]
  older$data[c("waa_catch_mat", "max_F", "plus_group", "consistent", "catch_time", "spawning_time", "scale_R")] <- NULL
  older$input[c("consistent", "scale_R", "scale_ssb", "setting_release", "waa_catch_fun", "max_F")] <- NULL
  older$input$recruit_age <- 0
  for (again in list(future_vpa(older$data), future_vpa(older), expect_no_warning(redo_future(older)))) {
    expect_equal(again[c("naa", "wcaa", "SR_mat", "HCR_mat")], run[c("naa", "wcaa", "SR_mat", "HCR_mat")])
  }
  saved <- unclass(run)[c("naa", "wcaa", "faa", "SR_mat", "HCR_mat", "HCR_realized", "waa", "multi", "input")]
  saved$SR_mat[, , 12:13] <- 0
  dimnames(saved$SR_mat)[[3]][12:13] <- c("blank2", "blank3")
  saved$input$tmb_data <- older$data
  for (f in list(convert_future_table, calculate_all_pm, get.stat, get_U, derive_future_summary)) {
    expect_equal(f(saved), f(run))
  }
  expect_equal(beta.simulation(saved$input, 0.5)$tb, beta.simulation(run$input, 0.5)$tb)
  expect_draws(function() plot_futures(future.list = list(saved), type = "simple"))
})

test_that("a VPA of another version of frasyr is the same stock", {
  stock <- timed_vpa(ssb.def = "m")
  older <- unclass(stock)[c("naa", "faa", "ssb", "baa", "Fc.at.age", "input")]
  older$naa <- as.matrix(older$naa)
  older$input[c("p.pope", "last.catch.zero", "plus.group")] <- NULL
  older$input$TMB.compile <- FALSE
  rownames(older$input$dat$M) <- NULL
  older$input$dat$waa <- cbind(older$input$dat$waa, "2018" = 1)[49:1]
  expect_equal(assessed_stock(older, "x"), assessed_stock(stock, "x"))
})

test_that("what frasyr takes without harm is taken", {
  run <- future_vpa(small_plan(nyear = 12)$data, SPRtarget = 30, calc_SPR_year_name = as.character(2020:2100))
  expect_equal(which(run$summary$Fratio > 0), 51:60)
  changed <- function(years) beta.simulation(run$input, 0.5, year_beta_change = years)$tb
  expect_equal(changed(2022:2100), changed(2022:2029))
  expect_error(changed(2050:2100), "holds none of the years 1970 to 2029", class = "shigen_error_input")
  expect_equal(calculate_all_pm(run, period_extra = list(0:4), MSY = 5), calculate_all_pm(run))
  measures <- lapply(c(1, 100), function(unit) calculate_all_pm(run, SBtarget = 1e6, unit = unit))
  scaled <- grepl("^prob_.*_[0-9]{4}$", measures[[1]]$stat)
  expect_equal(measures[[2]]$value, measures[[1]]$value * ifelse(scaled, 100, 1))
  expect_warning(banned <- small_plan(nyear = 12, HCR_Bban = 1e5), "Give `HCR_Blimit` too")
  expect_equal(future_vpa(banned$data)$naa, run$naa)
  expect_no_warning(small_plan(HCR_beta_year = data.frame(year = 2020:2100, beta = 0.5)))
  expect_no_warning(get.SRdata(pelagic_vpa(), weight.year = 1990:2100))
  expect_equal(small_plan(HCR_beta = 1:7 / 10)$data$HCR_mat[50:56, 1, "beta"], 1:7 / 10, ignore_attr = TRUE)
  expect_equal(future_vpa(small_plan(nyear = 12, max_F = Inf, max_exploitation_rate = 2)$data)$naa, run$naa)
  expect_equal(dim(HCR_default(matrix(1:10, 2), 5, 1, 0.8)), c(2, 5))
  plan <- small_plan(nyear = 12)
  both <- beta.simulation(run$input, c(1, 0.5), datainput_setting_original = plan,
                          datainput_setting_extra = list(list(M = 0.3), NULL))$tb
  expect_equal(both$value[both$beta == 1], beta.simulation(
    replace(run$input, "tmb_data", list(small_plan(nyear = 12, M = 0.3)$data)), 1
  )$tb$value)
  expect_equal(both$value[both$beta == 0.5], beta.simulation(run$input, 0.5)$tb$value)
})

test_that("an infinite M ends the life span at the oldest age", {
  M <- c(rep(0.4, 6), Inf)
  for (stock in list(timed_vpa(p.pope = 0), timed_vpa(Pope = FALSE, ssb.def = "m"))) {
    run <- future_vpa(timed_plan(stock, M = M)$data, SPRtarget = 30)
    expect_equal(run$naa[7, "2021", ], (run$naa * exp(-run$faa - run$M_mat))[6, "2020", ])
    expect_true(all(is.finite(unlist(run$summary[c("SSB", "catch", "Fratio")]))))
  }
  bio <- derive_biopar(pelagic_vpa(), 2017)
  expect_equal(
    calc_Fratio(bio$faa, bio$waa, bio$maa, M), calc_Fratio(bio$faa, bio$waa, bio$maa, 0.4, plus_group = FALSE)
  )
  expect_error(small_plan(M = rev(M)), "`M` is .* at age 0", class = "shigen_error_input")
})

test_that("a limit on change that keeps a fishery closed after a ban is named", {
  closed <- data.frame(year = 2020, beta = 1e-6)
  expect_warning(
    future_vpa(small_plan(HCR_beta_year = closed, HCR_TAC_upper_CV = 1.2)$data), "In 2021, 2022.*as after a ban",
    class = "shigen_warning_exploitation"
  )
  lifted <- data.frame(year = 2022:2025, TAC_upper_CV = 1.2)
  expect_no_warning(future_vpa(small_plan(HCR_beta_year = closed, HCR_TAC_upper_CV = lifted)$data))
})
