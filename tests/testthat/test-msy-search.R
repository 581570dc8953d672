long_lived <- function(numbers, nyear, sd = 0, nsim = 1) {
  age <- 0:20
  figures <- data.frame(age, numbers = numbers * exp(-0.12 * age), weight = 3000 * (1 - exp(-0.12 * (age + 1)))^3,
                        maturity = as.numeric(age >= 8), M = 0.08, F = 0.05 * (age >= 5))
  make_future_data(as_stock(figures, 2020), nsim, nyear, res_SR = sr_curve("BH", 2.5e-4, 3e-5, sd), silent = TRUE)
}

test_that("reference points are within 5% of their equilibrium, or say that they are not", {
  levels <- function(found) with(found$summary, c(SSB[1], Catch[1], SSB[2]))
  truth <- levels(expect_no_warning(est_MSYRP(long_lived(5, 1000), candidate_PGY = -1)))
  warned <- logical()
  for (numbers in c(0.5, 3, 30)) {
    for (nyear in c(3, 20, 50, 120, 300)) {
      said <- warnings_of(found <- est_MSYRP(long_lived(numbers, nyear), candidate_PGY = -1))
      warned <- c(warned, any(vapply(said, inherits, NA, "shigen_warning_equilibrium")))
      miss <- max(abs(levels(found) / truth - 1))
      expect_true(if (rev(warned)[1]) miss > 0.04 else miss < 0.07, label = paste(numbers, "fish,", nyear, "years"))
    }
  }
  expect_true(any(warned) && !all(warned))
  short <- long_lived(0.5, 40, 0.5, 30)
  expect_warning(est_MSYRP(short, candidate_PGY = -1), "Raise `nyear`.*140", class = "shigen_warning_equilibrium")
  expect_warning(
    msy_sensitivity(long_lived(3, 300), list(short = list(nyear = 10)), -1), "Scenario \"short\": After 10"
  )
})

test_that("noise alone is not taken for a drift", {
  for (seed in 1:6) expect_no_warning(
    est_MSYRP(small_plan(nsim = 20, nyear = 100, seed_number = seed), candidate_PGY = -1)
  )
})

test_that("a rule in the set-up is named, or is counted in the multiple of future F", {
  free <- est_MSYRP(small_plan(nyear = 80), candidate_PGY = -1)$summary
  expect_warning(
    ruled <- est_MSYRP(small_plan(nyear = 80, HCR_beta = 0.8), candidate_PGY = -1), "`consistent = TRUE`",
    class = "shigen_warning_inconsistent"
  )
  expect_equal(ruled$summary$Fref2Fcurrent, free$Fref2Fcurrent / 0.8, tolerance = 1e-5)
  cured <- expect_no_warning(est_MSYRP(small_plan(nyear = 80, HCR_beta = 0.8, consistent = TRUE), candidate_PGY = -1))
  expect_equal(cured$summary, free, tolerance = 1e-5)
  expect_equal(cured$all.stat$fmulti, ruled$all.stat$fmulti)
})

test_that("current F is the set-up's, whatever future F is", {
  current <- unname(pelagic_vpa()$Fc.at.age)
  shape <- c(1, 2, 3, 4, 4, 4, 4) / 4
  plans <- list(
    small_plan(futureF = shape),
    small_plan(futureF = shape, currentF = current, faa_year = NULL, start_ABC_year_name = 2018),
    small_plan(futureF = shape, start_ABC_year_name = 2018),
    small_plan(futureF = shape, faa_year = NULL, start_ABC_year_name = 2018)
  )
  for (plan in plans) expect_equal(plan_current_f(plan$data, plan$input), current)
  table <- unsettled(msy_sensitivity(plans[[1]], list(double = list(futureF = 2 * shape)), -1))
  expect_equal(table$f_over_current[c(1, 3)], rep(table$multiplier[1] / max(current), 2), tolerance = 1e-5)
})
