test_that("saved results, long tables and plus groups are read", {
  folder <- withr::local_tempdir()
  stock <- pelagic_vpa()
  other <- 1
  save(stock, file = file.path(folder, "one.rda"))
  save(stock, other, file = file.path(folder, "two.RData"))
  saveRDS(stock, file.path(folder, "one.rds"))
  for (file in c("one.rda", "one.rds")) expect_identical(load_data(file.path(folder, file)), stock)
  expect_equal(load_data(out.vpa(stock, filename = file.path(folder, "vpa")))$naa, stock$naa)
  expect_error(load_data(file.path(folder, "two.RData")), "2 objects", class = "shigen_error_file")
  long <- data.frame(
    year = c(2021, 2020, 2020, 2021, 2021), label = rep(c("caa", "abund"), 2:3), fishery = c(NA, NA, "a", "a", "b"),
    age_1 = c(3, 1, NA, NA, NA), age_2 = c(4, 2, NA, NA, NA), value = c(NA, NA, 5, 6, 7)
  )
  expect_equal(as.matrix(to_vpa_data(long, "caa")), matrix(1:4, 2, dimnames = list(1:2, c("X2020", "X2021"))))
  expect_equal(unname(as.matrix(to_vpa_data(long, "abund"))), matrix(c(5, NA, 6, 7), 2))
  expect_error(to_vpa_data(long[c(1, 1), ], "caa"), "two rows", class = "shigen_error_input")
  expect_equal(
    c(detect_plus_group(stock), detect_plus_group(timed_vpa(plus.group = FALSE, no.est = TRUE))), c(TRUE, FALSE)
  )
  longer <- as.data.frame(create_dummy_vpa(stocked_vpa()))
  expect_equal(longer$value[longer$year == 2018], longer$value[longer$year == 2017])
})

test_that("the catch equation is inverted, and the per-recruit sums are those of ref.F()", {
  f <- c(0, 0.01, 0.7, 6)
  expect_equal(solv.Feq(100 * f / (f + 0.3) * (1 - exp(-f - 0.3)), 100, 0.3), f)
  expect_equal(solv.Feq.Pope(100 * exp(-0.15) * (1 - exp(-f)), 100, 0.3), f)
  expect_warning(expect_equal(solv.Feq.Pope(c(90, NA), 100, 0.3), c(NA_real_, NA)), "position 1")
  found <- caa.est.mat(1:4 * 10, f / 2, 4:1, 0.3, sum(1:4 * 10 * 4:1 * exp(-0.15) * (1 - exp(-f))), TRUE)
  expect_equal(c(found$x, found$caa), c(6, 1:4 * 10 * exp(-0.15) * (1 - exp(-f))))
  expect_warning(
    found <- caa.est.mat(c(1, 1), c(1, 1), c(1, 1), 0, 5, FALSE, max_exploitation_rate = 0.5), "no F takes"
  )
  expect_equal(found$x, log(2))
  bio <- derive_biopar(pelagic_vpa(), 2017)
  sums <- lapply(calc.rel.abund(bio$faa / 2, 2, 7, bio$M, bio$waa, maa = bio$maa), sum)
  now <- suppressWarnings(ref.F(pelagic_vpa(), bio$faa, plot = FALSE))$currentSPR
  expect_equal(c(sums$ypr, sums$spr), c(now$YPR, now$SPR))
  scaled <- convert_faa_perSPR(pelagic_vpa(), 1990:1995, 2017)
  expect_equal(calc_future_perSPR(res_vpa = pelagic_vpa(), Fvector = scaled), now$perSPR)
  expect_equal(sd(scaled / apply_year_colum(pelagic_vpa()$faa, 1990:1995)), 0)
})

test_that("the tools for projections give what their runs hold", {
  plan <- small_plan(res_SR = sr_curve("HS", 1, 5000, 0.3))
  expect_equal(retrieve_input(plan, 0.1)$res_SR$pars$sd, 0.1)
  expect_message(checked <- test_sd0_future(plan, nyear = 3), "without noise")
  expect_lt(abs(checked$a), 0.005)
  biased <- suppressMessages(
    test_sd0_future(
      redo_future(plan, list(bias_correction = FALSE, start_ABC_year_name = 2018), only_data = TRUE), nyear = 1
    )
  )
  expect_equal(biased$a, -expm1(0.3^2 / 2) / 7, tolerance = 0.2)
  ssb <- get_ssb(future_vpa(plan$data))
  expect_equal(
    unlist(make_summary_table(ssb)["2025", ]), c(average = mean(ssb[56, ]), quantile(ssb[56, ], c(0.1, 0.5, 0.8)))
  )
  expect_equal(convert_2d_future(ssb, "SSB"), subset(convert_future_table(future_vpa(plan$data)), stat == "SSB"))
  plan$input$HCR_beta <- 0.5
  expect_no_warning(redo_future(plan))
})

test_that("the comparisons draw, and take slips", {
  plan <- small_plan(nsim = 2, nyear = 60)
  both <- list(a = est_MSYRP(plan), b = est_MSYRP(small_plan(nsim = 2, nyear = 60, M = 0.3)))
  tables <- make_kobeII_table(beta.simulation(both$a$input, c(0.8, 1))$tb, pelagic_vpa(), Btarget = 2e6)
  expect_draws(function() compare_eq_stat(both, "ssb.mean", plot_CI80 = TRUE, is.scale = TRUE))
  expect_draws(function() compare_MSY(both))
  expect_draws(function() compare_kobeII(list(tables, tables)))
  expect_draws(function() plot_sprypr(pelagic_vpa(), "perspr"))
  expect_draws(function() plot_SR_AReffect(pelagic_curve()))
  withr::local_pdf(NULL)
  slopes <- vapply(plot_waa(pelagic_vpa()), function(fit) coef(fit)[[2]], 0)
  expect_equal(slopes, small_plan(waa_fun = TRUE)$data$waa_par_mat[, 1, "b1"], ignore_attr = TRUE)
  by_age <- list(M = 0.3, waa = 1:2)
  expect_slips_handled(skip = c("legend.position", "legend_position"), list(
    load_data = list(), to_vpa_data = list(x = data.frame(year = 1:2, label = "a", age_0 = 1), label_name = "a"),
    detect_plus_group = list(), create_dummy_vpa = list(),
    calc.rel.abund = c(by_age, list(sel = 1:2, Fr = 1, na = 2, maa = 0:1)),
    caa.est.mat = c(by_age, list(naa = 1:2, saa = 1:2, catch.obs = 1, Pope = TRUE)),
    solv.Feq = list(cvec = 1, nvec = 9, mvec = 0.3),
    convert_faa_perSPR = list(res_vpa = pelagic_vpa(), sel_year = 2016, faa_year = 2017),
    retrieve_input = list(result = plan), test_sd0_future = list(data_future = plan, nsim = 2, nyear = 3),
    make_summary_table = list(mat_data = diag(2)), convert_2d_future = list(df = rbind("2020" = 1), name = "a"),
    compare_eq_stat = list(MSYlist = both), compare_MSY = list(MSYlist = both),
    compare_kobeII = list(kobeII_list = tables),
    plot_sprypr = list(result_vpa = pelagic_vpa(), type = "perspr"), plot_waa = list(), plot_SR_AReffect = list()
  ))
})
