test_that("without noise, MSY is that of the equilibrium model", {
  bio <- derive_biopar(pelagic_vpa(), 2015:2017)
  curve <- sr_curve("BH", 0.0193, 2.4e-6, 0)
  points <- est_MSYRP(small_plan(res_SR = curve, nsim = 1, nyear = 300))$summary
  exact <- calc_steepness("BH", curve$pars, bio$M, bio$waa, bio$maa, faa = bio$faa)
  expect_equal(
    c(points$Catch[1], points$SSB[1:2], points$Fref2Fcurrent[1], points$perSPR[1]),
    with(exact, c(MSY, SBmsy, SB0, Fmsy2F, SPRmsy / SPR0)), tolerance = 1e-6
  )
})

test_that("every candidate is met, also beyond a multiplier of 2", {
  plan <- small_plan(nyear = 40, nsim = 20, futureF = pelagic_vpa()$Fc.at.age / 2)
  found <- est_MSYRP(
    plan,
    only_lowerPGY = "both",
    candidate_B0 = 0.05,
    candidate_Babs = 2e6,
    candidate_Fbase = 0.5,
    select_Btarget = 8
  )
  points <- found$summary
  expect_equal(points$RP_name[7:9], c("B0-5%", "Ben-2e+06", "Fbase-0.5"))
  expect_equal(points$Catch[3:6] / points$Catch[1], c(0.1, 0.6, 0.1, 0.6))
  expect_equal(points$SSB[3:6] > points$SSB[1], c(FALSE, FALSE, TRUE, TRUE))
  expect_equal(c(points$SSB2SSB0[7], points$SSB[8]), c(0.05, 2e6))
  expect_equal(derive_RP_value(points, "Btarget0")$RP_name, "Ben-2e+06")
  expect_true(all(found$trace$catch.mean <= points$Catch[1]))
  expect_warning(est_MSYRP(plan, multi_upper_PGY = 5), "PGY_0.1_lower.* stopped short", class = "shigen_warning_bound")
})

test_that("the statistics are R's, from the search or from the whole run", {
  found <- unsettled(est_MSYRP(small_plan(nsim = 70, waa_fun = TRUE)))
  run <- found$res_future_MSY
  expect_equal(get.stat(run), found$all.stat[1, names(found$all.stat) != "RP_name"])
  catch <- get_wcatch(run)["2025", ]
  expect_equal(
    unlist(get.stat(run)[1:6]), c(mean(catch), sd(catch), exp(mean(log(catch))), quantile(catch, c(0.5, 0.1, 0.9))),
    ignore_attr = TRUE
  )
  expect_equal(
    get.stat(run)[["SSB-H10-A3"]], quantile((run$naa * run$waa * run$maa)["3", "2025", ], 0.9), ignore_attr = TRUE
  )
})

test_that("each sensitivity case is its own search", {
  plan <- small_plan(nyear = 30)
  table <- msy_sensitivity(
    plan, list(low_M = list(M = 0.3), whole = small_plan(nyear = 30, waa_fun = TRUE), weights = list(waa_fun = TRUE))
  )
  expect_equal(table$ssb[5:8], est_MSYRP(small_plan(nyear = 30, M = 0.3), candidate_PGY = c(0.6, 0.1))$summary$SSB)
  expect_equal(table$catch[9:12], table$catch[13:16])
  expect_error(msy_sensitivity(plan, list(bad = list(M = -1))), "Scenario \"bad\": `M`", class = "shigen_error_input")
  expect_draws(function() plot(table))
})

test_that("each bootstrap curve is carried through the whole search, and R's generator is left alone", {
  plan <- small_plan(nyear = 30, nsim = 20)
  withr::local_seed(9)
  before <- .Random.seed
  found <- msy_uncertainty(plan, n = 6, seed = 2)
  expect_identical(.Random.seed, before)
  points <- est_MSYRP(small_plan(
    nyear = 30,
    nsim = 20,
    res_SR = boot.SR(pelagic_curve(), n = 6, seed = 2)[[4]]
  ))$summary
  expect_equal(
    unlist(found$replicates[4, c("SBmsy", "MSY", "Fmsy", "SB0", "SB0.1msy")]),
    c(points$SSB[1], points$Catch[1], points$Fref2Fcurrent[1], points$SSB[2:3]), ignore_attr = TRUE
  )
  expect_equal(found$summary$upper[1], quantile(found$replicates$SBmsy, 0.95), ignore_attr = TRUE)
  expect_draws(function() plot(found))
})

test_that("Kobe ratios are 1 at the target, and every plot draws", {
  found <- est_MSYRP(small_plan(nyear = 30, waa_year = 2017, maa_year = 2017, faa_year = 2017))
  ratios <- make_kobe_ratio(pelagic_vpa(), found)
  expect_equal(
    c(ratios$Fratio[48], ratios$Bratio[48]),
    c(1 / found$summary$Fref2Fcurrent[1], sum(pelagic_vpa()$ssb[48]) / found$summary$SSB[1])
  )
  run <- found$res_future_MSY
  expect_draws(function() plot_kobe(found, beta = 0.8, roll_mean = 3))
  expect_draws(function() plot(found, past = pelagic_vpa(), future = list(a = run), future.replicate = 1:2))
  expect_draws(function() plot_HCR(9e5, 3e5, 4e4, 1, 0.5, 1000))
  expect_draws(function() plot_HCR_by_catch(found$trace, run, 9e5, 3e5, 4e4, found$Fvector[1, ], 7e5, 0.4))
  expect_draws(function() {
    plot_futures(pelagic_vpa(), list(a = run, b = run), Btarget = 9e5, MSY = 7e5, is.plot.CIline = TRUE)
  })
})
