# The rule written out in R, for series without gaps.
plain_type2 <- function(cpue, catch, BT, PL, PB, d, beta) {
  level <- pnorm(cpue[length(cpue)], mean(cpue), sd(cpue))
  aav <- mean(2 * abs(diff(cpue)) / (cpue[-1] + cpue[-length(cpue)]))
  k <- d[1] + d[2] * (1 + aav^2)^d[3] * max(0, PL * BT - level) / (level - PB * BT)
  if (level <= PB * BT) 0 else beta * exp(k * (level - BT)) * mean(tail(catch, 5))
}

test_that("random stocks follow the formula, in any order of rows and any unit", {
  withr::local_seed(1)
  for (i in 1:60) {
    data <- data.frame(year = 1991:2010, cpue = rlnorm(20), catch = rlnorm(20, 6))
    rule <- list(BT = runif(1, 0.5, 0.9), PL = runif(1, 0.5, 1), PB = runif(1, 0, 0.4), tune.par = runif(3),
                 beta = runif(1, 0.5, 1))
    expected <- do.call(plain_type2, c(list(data$cpue, data$catch), unname(rule)))
    shuffled <- transform(data, cpue = cpue * 1e6)[sample(20), ]
    expect_equal(do.call(quiet_abc2, c(list(shuffled), rule))$ABC, expected, tolerance = 1e-11)
  }
})

test_that("each scale gives R's own levels and quantiles", {
  levels <- c(0.8, 0.56, 0)
  normal <- quiet_abc2()
  expect_equal(normal$D, pnorm(abc_index, mean(abc_index), sd(abc_index)), tolerance = 1e-13)
  expect_equal(unname(normal$Obs_BRP), qnorm(levels, mean(abc_index), sd(abc_index)), tolerance = 1e-13)
  empirical <- quiet_abc2(empir.dist = TRUE, D2alpha = c(0.05, 0.47))
  expect_equal(empirical$D, ecdf(abc_index)(abc_index))
  expect_equal(unname(empirical$Obs_BRP), unname(quantile(abc_index, levels)))
  expect_equal(empirical$D2alpha, type2_func(c(0, 0.4), AAV = empirical$AAV, tune.par = empirical$tune.par))
  expect_equal(quiet_abc2(empir.dist = TRUE, simple.empir = TRUE)$D, (abc_index - 6) / 12)
  running <- na.omit(as.vector(stats::filter(abc_index, rep(1 / 3, 3), sides = 1)))
  expect_equal(quiet_abc2(smooth.dist = TRUE)$Current_Status[["Level"]], pnorm(running[8], mean(running), sd(running)))
})

test_that("smoothing, caps and frozen levels use the latest years", {
  expect_equal(quiet_abc2(empir.dist = TRUE, smooth.cpue = TRUE)$Current_Status[["Level"]], mean(c(0.3, 0.2, 0.5)))
  expect_equal(quiet_abc2(empir.dist = TRUE, simple.empir = TRUE, smooth.cpue = TRUE)$Current_Status[["Level"]], 5 / 36)
  expect_equal(quiet_abc2(BTyear = 2018, smooth.cpue = TRUE)$Current_Status[["CPUE"]], 23 / 3)
  stale <- transform(abc_ccdata, cpue = replace(cpue, 10, NA))
  expect_message(calc_abc2(stale, summary_abc = FALSE), "2021 is the latest", class = "shigen_message_data")
  expect_equal(quiet_abc2(stale, resp = 0.1)$ABC, 0.9 * 640)
  expect_equal(quiet_abc2(stale, BTyear = 2018)$Current_Status[["CPUE"]], 7)
  banned <- quiet_abc2(PB = 0.6, resp = 0.5)
  expect_equal(c(banned$alpha, banned$ABC), c(0, 320))
})

test_that("options that have no effect say so", {
  same_with_warning <- function(extra, ...) {
    expect_warning(result <- do.call(quiet_abc2, c(extra, list(...))), class = "shigen_warning_ignored")
    expect_identical(result$ABC, quiet_abc2(...)$ABC)
  }
  same_with_warning(list(simple.empir = TRUE))
  same_with_warning(list(smooth.dist = TRUE), empir.dist = TRUE)
  same_with_warning(list(smooth.dist = TRUE), smooth.cpue = TRUE)
  expect_warning(quiet_abc2(abc_ccdata[-4, ]), "no row for 2016", class = "shigen_warning_data")
  expect_warning(quiet_abc2(n.catch = 11), "only 10", class = "shigen_warning_data")
})

test_that("data without levels, a mean catch or a variation are refused", {
  expect_refusal(quiet_abc2(transform(abc_ccdata, cpue = 0.1)), "too few different values")
  expect_refusal(quiet_abc2(BTyear = 2013), "up to `BTyear`")
  expect_refusal(quiet_abc2(BTyear = 2030), "2013 to 2022")
  expect_refusal(quiet_abc2(transform(abc_ccdata, catch = replace(catch, 6:10, NA))), "last 5 year")
  biennial <- transform(abc_ccdata, cpue = replace(cpue, c(TRUE, FALSE), NA))
  expect_refusal(quiet_abc2(biennial), "`AAV` is unknown")
  expect_gt(quiet_abc2(biennial, AAV = 0.2)$ABC, 0)
  expect_refusal(quiet_abc2(BT = 80), "`BT` is 80")
  expect_refusal(quiet_abc2(resp = 40), "`resp` is 40")
})

test_that("the curve alone agrees with the rule", {
  result <- quiet_abc2()
  expect_equal(type2_func(result$Current_Status[[1]], AAV = result$AAV, tune.par = result$tune.par), result$alpha)
  expect_equal(type2_func_wrapper(c(0, 80, 100), "%", beta = 0.9), 0.9 * c(0, 1, exp(0.1)))
  expect_equal(type2_func_empir_wrapper(c(5, 47, 120), abc_index, FALSE, "%"), type2_func(c(0, 0.4, 1.2)))
  expect_refusal(type2_func_wrapper(80), "`DL` is 80")
})

test_that("what frasyr23 takes without harm gives the same advice", {
  wanted <- quiet_abc2()[c("ABC", "ABC_year")]
  tables <- list(
    transform(abc_ccdata, year = year + 0.5), transform(abc_ccdata, year = as.Date(paste0(year, "-04-01"))),
    stats::setNames(abc_ccdata, c("years", "cpue_std", "catch_t")), rbind(NA, abc_ccdata, NA)
  )
  for (table in tables) expect_equal(expect_no_warning(quiet_abc2(table))[names(wanted)], wanted)
  expect_equal(quiet_abc2(resp = Inf, n.cpue = 0)[names(wanted)], wanted)
  expect_equal(quiet_abc2(AAV = NA, tune.par = c(0.5, 0.4, 0))$ABC, quiet_abc2(tune.par = c(0.5, 0.4, 0))$ABC)
  expect_warning(expect_equal(quiet_abc2(abc_ccdata[-1])$ABC, wanted$ABC), "no column `year`")
  expect_warning(expect_equal(quiet_abc2(tune.par = c(0.5, 0.4, 0.4, 9))$ABC, wanted$ABC), "Only the first")
  expect_warning(expect_equal(type2_func(0.9, tune.par = c(-1, 0, 0)), exp(-0.1)), "negative slope")
  unbounded <- quiet_abc3(PL = Inf, PB = Inf)
  expect_equal(unbounded$alpha, exp(-2 * (600 / 1300 - 0.1)))
  expect_s3_class(ggplot2::ggplot_build(plot(unbounded)), "ggplot_built")
})
