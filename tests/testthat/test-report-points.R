test_that("the reference points are printed in thousand tonnes", {
  report <- english_points()
  points <- derive_RP_value(report_points(), c("Btarget0", "Blimit0", "Bban0"))
  points <- points[order(-points$SSB), ]
  expect_equal(printed(report$values[c("target", "limit", "ban")]), round(points$SSB / 1000))
  expect_equal(printed(report$tables$points[["Catch (thousand tonnes)"]]), round(points$Catch / 1000))
  expect_equal(printed(report$values$last_ssb), round(sum(report_points()$res_vpa$ssb[["2017"]]) / 1000))
  expect_identical(report$tables$points$Basis, c("SBmsy", "SB0.6msy", "SB0.1msy"))
})

test_that("the projections are those of a set-up that states the rule and the catches", {
  x <- report_points()
  levels <- role_levels(x$summary)
  run <- function(...) {
    plan <- example_projection(nsim = 50, nyear = 25, HCR_beta = 0.8, HCR_Blimit = levels[2], HCR_Bban = levels[3], ...)
    future_vpa(plan$data, multi_init = x$summary$Fref2Fcurrent[1])
  }
  row <- function(name) printed(english_points()$tables[[name]][3, -1])
  years <- as.character(2018:2030)
  expect_equal(row("mean_catch"), unname(round(rowMeans(get_wcatch(run())[years, ]) / 1000)))
  expect_equal(row("p_target"), unname(100 * rowMeans(get_ssb(run())[years, ] > levels[1])))
  held <- run(fix_wcatch = list(year = 2018:2019, wcatch = rep(sum(x$res_vpa$wcaa[["2017"]]), 2)))
  expect_equal(row("interim_mean_ssb"), unname(round(rowMeans(get_ssb(held)[years, ]) / 1000)))
})

test_that("a stated curve and stated figures make a report without the parts that need data", {
  figures <- data.frame(age = 0:3, numbers = c(900, 400, 150, 80), weight = c(1, 2.5, 4, 5.5),
                        maturity = c(0, 0.5, 1, 1), M = 0.4, F = c(0.1, 0.3, 0.5, 0.5))
  plan <- make_future_data(as_stock(figures, 2017), nsim = 20, nyear = 30, res_SR = sr_curve("BH", 3, 0.002, 0.3),
                           waa_year = 2017, maa_year = 2017, M_year = 2017, faa_year = 2017, silent = TRUE)
  report <- points_content(x = est_MSYRP(plan), unit = 1)
  expect_true(report$values$stated && !report$values$has_history)
  expect_identical(report_item(report, "fig_profile"), "")
  expect_match(report$values$target, "[0-9] tonnes$")
  run <- future_vpa(plan$data)
  layers <- plot_yield(est_MSYRP(plan), future = run)$layers
  paths <- Filter(function(layer) "mean" %in% names(layer$data), layers)[[1]]$data
  expect_equal(paths$ssb, unname(rowMeans(get_ssb(run))))
})

test_that("a curve with regimes has a row of parameters for each, and no profile", {
  curve <- fit.SRregime(get.SRdata(abc_vpa()), "BH", regime.year = 1990, regime.key = 0:1)
  plan <- example_projection(nsim = 10, res_SR = curve, regime_shift_option = list(future_regime = 1))
  report <- points_content(x = est_MSYRP(plan))
  expect_equal(printed(report$tables$parameters$a), signif(curve$regime_pars$a, 3))
  expect_null(report$figures$profile)
})

test_that("a point whose search stopped short is not passed off as its share of MSY", {
  short <- suppressWarnings(est_MSYRP(example_projection(nsim = 10), multi_upper_PGY = 3))
  values <- levels_part(points_case(short, 0.8, 0.8), c(report_style(1), decimals = 0))$values
  expect_true(values$missed && !values$standard && english_points()$values$standard)
})

test_that("points that a report would misdescribe are refused", {
  ruled <- est_MSYRP(example_projection(nsim = 10, HCR_beta = 0.8, consistent = TRUE))
  expect_refusal(points_content(x = ruled), "not Fmsy")
  expect_refusal(points_content(x = est_MSYRP(example_projection(nsim = 10), candidate_PGY = 0.6)), "Bban0")
  expect_refusal(points_content(beta = 80), "`beta` is 80")
  expect_refusal(points_content(sensitivity = 1), "msy_sensitivity")
})

test_that("current F is the set-up's own in every table, figure and sentence", {
  current <- pelagic_vpa()$Fc.at.age
  plan <- small_plan(
    nsim = 5, nyear = 80, futureF = c(0.2, 0.6, 1, 1, 1, 1, 1), res_SR = fit.SR(pelagic_series(), factor("BH"))
  )
  points <- est_MSYRP(plan)
  report <- points_content(x = points)
  multiples <- points$Fvector$F6 / max(current)
  expect_equal(printed(report$tables$points[["Multiple of current F"]]), round(multiples[c(1, 4, 3)], 2))
  expect_equal(
    printed(c(report$values$multiplier, report$tables$sensitivity[["Multiple of current F"]][1])),
    rep(round(multiples[1], 2), 2)
  )
  expect_equal(printed(report$tables$biology[["Current F"]]), unname(round(current, 2)))
  expect_false(report$values$same_selectivity)
  as_now <- projected_runs(points_case(points, 0.8, 0.8))[[2]]
  expect_equal(as_now$faa[, "2030", 1], current)
})

test_that("the report takes stand-ins for Fmsy and hatchery fish, and says what a projection leaves out", {
  stock <- stocked_vpa(stock = timed_vpa(ssb.def = "m"))
  plan <- function(...) small_plan(res_vpa = stock, res_SR = fit.SR(get.SRdata(stock), "BH"), nyear = 80, ...)
  points <- est_MSYRP_proxy(
    plan(recruit_intercept = 150, consistent = TRUE), "F%spr", 60, "Bmin", select_Btarget = "F%spr60"
  )
  report <- expect_no_warning(points_content(x = points))
  expect_equal(
    report$values[c(
      "proxy", "target_name", "spr_msy", "future_hatchery", "late_spawning", "inconsistent", "stocking_ends"
    )],
    list(TRUE, "F60%SPR", "60%", "150", TRUE, FALSE, FALSE), ignore_attr = TRUE
  )
  expect_equal(
    printed(report$values$hatchery_share), round(100 * sum(stocked_survivors[44:48]) / sum(stock$naa[1, 44:48]))
  )
  expect_equal(printed(report$tables$biology$Fmsy), round(unlist(points$Fvector[4, ]), 2), ignore_attr = TRUE)
  mixed <- suppressWarnings(points_content(x = est_MSYRP(plan())))$values
  expect_equal(
    mixed[c("inconsistent", "gaps", "stocking_ends")], list(TRUE, "the time of spawning", TRUE), ignore_attr = TRUE
  )
})
