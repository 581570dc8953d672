timings <- expand.grid(ssb.def = c("i", "m", "l"), p.pope = c(0.1, 0.5), mature = c(0, 0.6), stringsAsFactors = FALSE)
time_of <- c(i = 0, m = 0.5, l = 1)

test_that("frasyr's figures stay the default, with a warning that names the cure", {
  usual <- future_vpa(timed_plan(timed_vpa(), consistent = FALSE)$data)
  expect_identical(
    future_vpa(timed_plan(timed_vpa())$data)[c("naa", "wcaa", "SR_mat")], usual[c("naa", "wcaa", "SR_mat")]
  )
  said <- list(ssb.def = list(ssb.def = "m"), p.pope = list(p.pope = 0.1), mature = list(mature = 0.6))
  for (word in names(said)) {
    stock <- do.call(timed_vpa, said[[word]])
    expect_warning(
      plan <- timed_plan(stock, consistent = FALSE), paste0(word, ".*`consistent = TRUE`"),
      class = "shigen_warning_inconsistent"
    )
    expect_no_warning(timed_plan(stock))
    run <- future_vpa(plan$data)
    expect_equal(get_wcatch(run)[, 2], plain_projection(plan$data, 2)$catch, ignore_attr = TRUE)
  }
  expect_no_warning(timed_plan(timed_vpa(p.pope = 0.1), Pope = FALSE, consistent = FALSE))
})

test_that("a consistent projection reaches the equilibrium of the closed forms", {
  for (k in seq_len(nrow(timings))) {
    case <- timings[k, ]
    stock <- do.call(timed_vpa, case)
    bio <- derive_biopar(stock, 2015:2017, consistent = TRUE)
    per_recruit <- function(x) {
      z <- x * bio$faa + bio$M
      alive <- cumprod(c(1, exp(-z[-7]))) / c(rep(1, 6), 1 - exp(-z[7]))
      c(
        sum(alive * bio$waa * bio$maa * exp(-time_of[[case$ssb.def]] * z)),
        sum(alive * bio$waa * exp(-case$p.pope * bio$M) * (1 - exp(-x * bio$faa)))
      )
    }
    ssb <- function(x) (0.03 * per_recruit(x)[1] - 1) / 3e-6
    yield <- function(x) ssb(x) / per_recruit(x)[1] * per_recruit(x)[2]
    best <- optimize(yield, c(0, 10), maximum = TRUE, tol = 1e-9)
    x <- best$maximum
    plan <- timed_plan(stock, res_SR = sr_curve("BH", 0.03, 3e-6, 0), nsim = 1, nyear = 150)
    points <- expect_no_warning(est_MSYRP(plan, candidate_PGY = -1, candidate_B0 = 0.4, calc_yieldcurve = FALSE))
    found <- points$summary
    expect_equal(found$SSB, c(ssb(x), ssb(0), 0.4 * ssb(0)), tolerance = 1e-5)
    expect_equal(
      c(found$Catch[1], found$Fref2Fcurrent[1], found$perSPR[1]),
      c(best$objective, x, per_recruit(x)[1] / per_recruit(0)[1]), tolerance = 1e-5
    )
    now <- ref.F(stock, waa.year = -1:-3, maa.year = -1:-3, pSPR = 30, plot = FALSE, consistent = TRUE) |>
      suppressWarnings(classes = "shigen_warning_bound")
    expect_equal(c(now$currentSPR$SPR, now$currentSPR$YPR), per_recruit(1))
    share <- per_recruit(1)[1] / per_recruit(0)[1]
    expect_equal(calc_future_perSPR(biopar = bio, Fvector = bio$faa), share)
    expect_equal(calc_future_perSPR(res_vpa = stock, Fvector = bio$faa, target.year = -1:-3, consistent = TRUE), share)
    expect_equal(calc_future_perSPR(points$res_future_MSY, Fvector = bio$faa), share)
  }
})

test_that("in every year the rule, the curve and the tables see the spawning biomass that comes true", {
  options <- list(
    rule = list(HCR_beta = 2.5, HCR_Blimit = 3e6, HCR_Bban = 2e5),
    catch = list(fix_wcatch = list(year = 2018:2019, wcatch = c(6e5, 9e5))),
    limits = list(HCR_TAC_upper_CV = 1.1, HCR_TAC_lower_CV = 0.9),
    reserve = list(HCR_TAC_reserve_rate = 0.2, HCR_TAC_carry_rate = 0.1),
    given = list(fix_recruit = list(year = 2019, rec = 9000)),
    stocking = list(recruit_intercept = 700),
    biology = list(waa_fun = TRUE, maa_fun = TRUE),
    own = list(HCR_function_name = function(ssb, Blimit, Bban, beta, year) beta * ssb / (ssb + 1e6))
  )
  stock <- timed_vpa(ssb.def = "m", p.pope = 0.2, mature = 0.6)
  future <- as.character(2018:2025)
  for (pair in utils::combn(names(options), 2, simplify = FALSE)) {
    plan <- do.call(timed_plan, c(list(stock, nsim = 3), options[[pair[1]]], options[[pair[2]]]))
    run <- future_vpa(plan$data)
    name <- paste(pair, collapse = " with ")
    ssb <- colSums(run$naa * run$waa * run$maa * exp(-0.5 * (run$faa + run$M_mat)))
    expect_equal(get_ssb(run), ssb, tolerance = 1e-11, ignore_attr = TRUE, label = name)
    expect_equal(ssb[1:48, 1], colSums(stock$ssb), ignore_attr = TRUE)
    expect_equal(get_wcatch(run)[1:48, 1], colSums(stock$wcaa), ignore_attr = TRUE)
    expect_true(all(run$maa[1, future, ] > 0))
    recruits <- SRF_BH(ssb[future, ], 0.03, 3e-6) * exp(
      run$SR_mat[future, , "deviance"]
    ) + run$SR_mat[future, , "intercept"]
    expect_equal(run$naa[1, future, ], recruits, tolerance = 1e-11, ignore_attr = TRUE, label = name)
    target <- run$HCR_mat[future[-1], , "expect_wcatch"]
    rule <- if ("own" %in% pair) plan$input$HCR_function_name else HCR_default
    share <- with(plan$input, rule(ssb[future[-1], ], HCR_Blimit, HCR_Bban, HCR_beta, 0))
    expect_equal(
      ifelse(target > 0, get_wcatch(run)[future[-1], ], run$faa[4, future[-1], ] / plan$data$faa_mat[4, "2020", 1]),
      ifelse(target > 0, target, share), tolerance = 1e-7, ignore_attr = TRUE, label = name
    )
  }
  long <- as.data.frame(run)
  expect_equal(long$value[long$stat == "SSB"], as.vector(ssb))
  expect_equal(get.stat(run)$ssb.mean, mean(ssb["2025", ]))
  expect_equal(subset(beta.simulation(run$input, 1)$tb, stat == "SSB")$value, as.vector(ssb))
  expect_equal(subset(hcr_tables(plan, 1, years = 2025), quantity == "mean_ssb")$value, mean(ssb["2025", ]))
})

test_that("older recruits follow the spawning biomass that included the recruits of its year", {
  dat <- example_stock("demersal")
  dat$maa[1, ] <- 0.5
  stock <- vpa(dat, tf.year = 2019:2021, fc.year = 2020:2022, ssb.def = "l")
  plan <- make_future_data(
    stock, 2, 8, res_SR = sr_curve("RI", 0.006, 1e-6, 0), future_initial_year_name = 2022, start_F_year_name = 2023,
    start_biopar_year_name = 2023, start_random_rec_year_name = 2023, start_ABC_year_name = 2024, waa_year = -1,
    waa_catch_year = -1, maa_year = -1, M_year = -1, faa_year = -1, silent = TRUE, consistent = TRUE
  )
  run <- future_vpa(plan$data)
  ssb <- colSums(run$naa * run$waa * run$maa * exp(-run$faa - run$M_mat))[, 1]
  expect_equal(run$naa[1, 39:46, 1], SRF_RI(ssb[37:44], 0.006, 1e-6), ignore_attr = TRUE)
})

test_that("a replicate does not depend on its neighbours, and a rule with a step settles", {
  stock <- timed_vpa(ssb.def = "l", mature = 0.3)
  plan <- timed_plan(stock, nsim = 70, nyear = 15, HCR_beta = 6, HCR_Blimit = 1.2e6, HCR_Bban = 1.2e6)
  run <- future_vpa(plan$data)
  expect_equal(get_ssb(run), colSums(run$naa * run$waa * run$maa * exp(-run$faa - run$M_mat)), ignore_attr = TRUE)
  fished <- run$HCR_realized[-(1:49), , "beta_gamma"] > 0
  expect_true(any(fished) && !all(fished) && all(get_ssb(run)[-(1:49), ][fished] >= 1.2e6 * (1 - 1e-9)))
  plan$data$SR_mat[-(1:48), -1, "deviance"] <- 1
  expect_identical(future_vpa(plan$data)$naa[, , 1], run$naa[, , 1])
})

test_that("a forecast without error sets the catch of the true rule", {
  stock <- timed_vpa(ssb.def = "m", p.pope = 0.2, mature = 0.6)
  plan <- timed_plan(
    stock, res_SR = sr_curve("BH", 0.03, 3e-6, 0), nsim = 2, HCR_Blimit = 4e6, start_ABC_year_name = 2020
  )
  forecast <- future_vpa(plan$data, do_MSE = TRUE, MSE_input_data = plan, MSE_nsim = 1)
  expect_equal(get_wcatch(forecast), get_wcatch(future_vpa(plan$data)), tolerance = 1e-6)
})

test_that("status is measured in the assessment's terms, or says that it is not", {
  stock <- timed_vpa(ssb.def = "m")
  points <- est_MSYRP(timed_plan(stock, nyear = 60), candidate_PGY = -1)
  ratios <- expect_no_warning(make_kobe_ratio(stock, points))
  expect_equal(ratios$Fratio, get.SPR(stock, 100 * points$summary$perSPR[1])$ysdata[["F/Ftarget"]])
  expect_equal(ratios$Bratio, unname(colSums(stock$ssb)) / points$summary$SSB[1])
  mixed <- suppressWarnings(est_MSYRP(timed_plan(stock, nyear = 60, consistent = FALSE), candidate_PGY = -1))
  expect_warning(make_kobe_ratio(stock, mixed), "Bratio.*consistent = TRUE", class = "shigen_warning_inconsistent")
  expect_error(make_kobe_ratio(timed_vpa(), points), "different times", class = "shigen_error_input")
})

test_that("the per-recruit functions warn only where they leave a time out", {
  early <- timed_vpa(p.pope = 0.1)
  late <- timed_vpa(ssb.def = "m")
  inconsistent <- function(code) any(vapply(warnings_of(code), inherits, NA, "shigen_warning_inconsistent"))
  calls <- list(
    function(x, ...) ref.F(x, plot = FALSE, ...),
    function(x, ...) get.SPR(x, ...),
    function(x, ...) derive_biopar(x, 2017, ...),
    function(x, ...) calc_future_perSPR(res_vpa = x, Fvector = x$Fc.at.age, ...),
    function(x, ...) convert_Fvector(x, NULL, x$Fc.at.age, NULL, 2017, NULL, 1:7, saa_bio_year = 2017, ...)
  )
  expect_equal(vapply(calls, function(f) inconsistent(f(early)), NA), c(TRUE, TRUE, TRUE, FALSE, FALSE))
  expect_equal(vapply(calls, function(f) inconsistent(f(late)), NA), c(FALSE, FALSE, TRUE, TRUE, TRUE))
  for (f in calls) {
    expect_false(inconsistent(list(f(early, consistent = TRUE), f(late, consistent = TRUE), f(timed_vpa()))))
  }
  yields <- lapply(c(TRUE, FALSE), function(flag) suppressWarnings(get.SPR(early, consistent = flag))$ysdata$YPR)
  expect_equal(yields[[1]] / yields[[2]], rep(exp(0.4 * 0.4), 48))
  expect_equal(abc_rule_1_3(0.3, outlook = "maintained", beta1 = 1, stock = abc_stock(early, 2017))$ABClimit, {
    f <- 0.3 * early$Fc.at.age / max(early$Fc.at.age)
    sum(early$naa[["2017"]] * early$input$dat$waa[["2017"]] * exp(-0.04) * (1 - exp(-f)))
  })
})

test_that("a closed year has all its spawning biomass per recruit, and an unknown one has none", {
  dat <- pelagic_data()
  dat$caa[c("2000", "2017")] <- 0
  stock <- suppressWarnings(vpa(dat, tf.year = 2013:2015, fc.year = 2014:2016, last.catch.zero = TRUE))
  history <- suppressWarnings(get.SPR(stock))$ysdata
  expect_equal(
    unlist(history["2000", c("perSPR", "YPR", "F/Ftarget")]), c(100, 0, 0), ignore_attr = TRUE, tolerance = 1e-4
  )
  expect_equal(history["2000", "SPR"], history["2000", "SPR0"], tolerance = 1e-4)
  expect_true(history["2000", "SPR0"] > 0 && all(history["2017", ] == 0))
})

test_that("default years that set part of the assessment aside are named", {
  plan <- function(...) {
    make_future_data(demersal_vpa(), 1, 10, res_SR = sr_curve("HS", 0.004, 2e5, 0), waa_year = -1, waa_catch_year = -1,
                     maa_year = -1, M_year = -1, faa_year = -1, silent = TRUE, consistent = TRUE, ...)
  }
  expect_warning(plan(), "runs to 2022.*`future_initial_year_name = 2017`", class = "shigen_warning_default")
  expect_no_warning(again <- plan(future_initial_year_name = 2017))
  expect_no_warning(redo_future(again))
  expect_warning(
    plan(future_initial_year_name = 2022, start_random_rec_year_name = 2023, start_ABC_year_name = 2024),
    "`start_F_year_name = 2018`, `start_biopar_year_name = 2018`"
  )
  changed <- demersal_vpa()
  changed$input$dat$maa[2, "2022"] <- 1
  expect_warning(Generation.Time(changed), "maa.year = 2014:2015", class = "shigen_warning_default")
  expect_no_warning(Generation.Time(changed, 2014:2015, M.year = 2014:2015))
})

test_that("a spawning biomass that does not follow from the numbers is named", {
  stock <- pelagic_vpa()
  stock$naa[["2017"]] <- 2 * stock$naa[["2017"]]
  expect_warning(small_plan(res_vpa = stock), "In 2017, `res_vpa\\$ssb` does not follow", class = "shigen_warning_data")
})

test_that("steepness counts spawners when the assessment does, if its biology says so", {
  stock <- timed_vpa(ssb.def = "m")
  biology <- derive_biopar(stock, 2015:2017, consistent = TRUE)
  fit <- fit.SR(get.SRdata(stock), SR = "BH", bio_par = biology)
  alive <- exp(-cumsum(c(0, utils::head(biology$M, -1)))) / c(rep(1, nrow(biology) - 1), 1 - exp(-rev(biology$M)[1]))
  expect_equal(fit$steepness$SPR0, sum(alive * biology$waa * biology$maa * exp(-0.5 * biology$M)))
  given <- c(list("BH", fit$pars), biology[c("M", "waa", "maa", "spawning_time")])
  expect_equal(do.call(calc_steepness, given), fit$steepness)
  expect_equal(do.call(boot_steepness, c(list(fit), given[-(1:2)], n = 2))$SPR0, rep(fit$steepness$SPR0, 2))
})
