ruled_plan <- function(...) small_plan(nyear = 13, HCR_Blimit = 1.6e6, HCR_Bban = 2e5, ...)

test_that("each beta is the run with that beta, with or without forecasts", {
  for (forecast in c(FALSE, TRUE)) {
    run <- function(beta) {
      future_vpa(ruled_plan(HCR_beta = beta)$data, do_MSE = forecast, MSE_input_data = ruled_plan(HCR_beta = beta))
    }
    runs <- beta.simulation(run(1)$input, c(0.3, 0.7), save_detail = c(0, 1), SBlimit = 1.6e6)
    expect_equal(runs$tb[runs$tb$beta == 0.7, 1:4], as.data.frame(run(0.7)), ignore_attr = TRUE)
    expect_equal(runs$tb2[runs$tb2$beta == 0.7, 1:2], calculate_all_pm(run(0.7), SBlimit = 1.6e6), ignore_attr = TRUE)
    expect_equal(runs$res_list[[2]]$naa, run(0.7)$naa)
  }
  early <- beta.simulation(
    future_vpa(small_plan()$data)$input,
    0.2,
    year_beta_change = 2020:2021,
    label_name = "cut"
  )$tb
  expect_equal(subset(early, stat == "beta_gamma" & sim == 1 & year %in% 2019:2022)$value, c(1, 0.2, 0.2, 1))
})

test_that("the measures are what their names say", {
  run <- future_vpa(ruled_plan(nsim = 40)$data, multi_init = 2)
  measures <- calculate_all_pm(run, SBlimit = 1e6)
  value <- function(name) measures$value[measures$stat == name]
  catch <- get_wcatch(run)[as.character(2019:2028), ]
  changes <- diff(catch) / catch[-10, ]
  expect_equal(value("ci0.95_faa_A2_2024"), quantile(run$faa["2", "2024", ], 0.95), ignore_attr = TRUE)
  expect_equal(value("aav_catch_2019.2028"), mean(abs(changes)))
  expect_equal(value("mav_catch_2019.2028"), mean(apply(abs(changes), 2, median)))
  expect_equal(value("mdr0_catch_2019.2028"), mean(apply(changes, 2, min)))
  expect_equal(
    value("prob_limit_any_ssb_2019.2023"), mean(apply(get_ssb(run)[as.character(2019:2023), ] < 1e6, 2, any))
  )
})

test_that("the streamed tables are those of the stored replicates, with their standard errors", {
  plan <- ruled_plan(nsim = 150)
  runs <- beta.simulation(future_vpa(plan$data, multi_init = 2)$input, c(0.5, 1))
  stored <- make_kobeII_table(runs$tb, pelagic_vpa(), Btarget = 1.3e6)
  streamed <- hcr_tables(plan, c(0.5, 1), Btarget = 1.3e6, years = 2018:2027, multiplier = 2)
  cells <- function(name) streamed$value[streamed$quantity == name]
  expect_equal(cells("mean_catch"), as.vector(t(stored$catch.mean[2:1, 3:12])))
  expect_equal(round(cells("p_above_target")), as.vector(t(stored$prob.over.ssbtarget[2:1, 3:12])))
  ssb <- subset(runs$tb, stat == "SSB" & year == 2027 & beta == 1)$value
  expect_equal(subset(streamed, quantity == "mean_ssb" & year == 2027 & beta == 1)$se, sd(ssb) / sqrt(150))
  expect_output(print(streamed), "p_above_limit")
  for (x in list(streamed, stored, runs)) {
    expect_draws(function() plot(x))
  }
})

test_that("more replicates are those of a larger set-up, unless the arrays were edited", {
  plan <- ruled_plan(waa_fun = TRUE)
  expect_identical(hcr_tables(plan, 0.8, nsim = 200), hcr_tables(ruled_plan(waa_fun = TRUE, nsim = 200), 0.8))
  plan$data$SR_mat["2020", 1, "deviance"] <- 0
  expect_error(hcr_tables(plan, nsim = 200), "were edited", class = "shigen_error_input")
})
