test_that("the worked examples of Fsus and Frec hold", {
  expect_equal(calc_Fsus(abc_ages, 12), 0.9364745, tolerance = 1e-7)
  expect_equal(calc_Fsus(abc_ages, 1 / (0.3 * 0.4541874)), 0.5688824, tolerance = 5e-7)
  expect_equal(calc_Frec(abc_ages, 12, 100, 5), 0.8538527, tolerance = 1e-7)
  expect_equal(calc_Frec(cbind(age = 0:3, abc_ages)[4:1, ], 12, 100, 5), 0.8538527, tolerance = 1e-7)
})

test_that("an F that does not exist is NA, with the reason", {
  expect_warning(expect_identical(calc_Fsus(abc_ages, 2), NA_real_), "falls short", class = "shigen_warning_bound")
  expect_warning(expect_identical(calc_Frec(abc_ages, 12, 1e4, 2), NA_real_), "falls short")
  expect_warning(expect_identical(calc_Fsus(transform(abc_ages, maa = 1), 100), NA_real_), "at any F")
})

test_that("Frec reaches its target in a projection written out, for each age of recruitment", {
  stock <- transform(abc_ages, maa = c(0.1, 0.5, 1, 1))
  for (lag in 1:3) {
    f <- calc_Frec(cbind(stock, age = lag + 0:3), 12, 90, 6)
    numbers <- stock$naa
    ssb <- rep(sum(numbers * stock$waa * stock$maa), lag)
    for (year in 1:6) {
      alive <- numbers * exp(-f * stock$faa / 0.8 - 0.4)
      numbers <- c(12 * ssb[year], alive[1:2], sum(alive[3:4]))
      ssb <- c(ssb, sum(numbers * stock$waa * stock$maa))
    }
    expect_equal(ssb[length(ssb)], 90)
  }
})

test_that("a VPA is carried to the ABC year as a projection without noise would", {
  res <- abc_vpa()
  curve <- sr_curve("BH", a = 0.02, b = 2e-9, sd = 0)
  data <- make_future_data(
    res, nsim = 1, nyear = 3, future_initial_year_name = 2017, start_F_year_name = 2018, start_biopar_year_name = 2018,
    start_random_rec_year_name = 2018, waa_year = 2017, waa_catch_year = 2017, maa_year = 2017, M_year = 2017,
    currentF = res$Fc.at.age, futureF = res$Fc.at.age, start_ABC_year_name = 2019, res_SR = curve, silent = TRUE
  )
  expect_equal(abc_stock(res, rps = curve)$naa, unname(future_vpa(data$data)$naa[, "2019", 1]))
  expect_equal(abc_stock(res, 2017)$naa, res$naa[["2017"]])
  expect_refusal(abc_stock(res, 2010), "`year` is 2010")
})

test_that("a VPA and a fit give the Fsus of their own figures", {
  res <- abc_vpa()
  pairs <- tail(get.SRdata(res), 5)
  expect_message(f <- calc_Fsus(res, res), "start of 2019", class = "shigen_message_method")
  expect_equal(f, ref.F(res, rps.vector = pairs$R / pairs$SSB, plot = FALSE)$Fmean[["max"]])
  expect_equal(calc_Fsus(abc_ages, sr_curve("HS", a = 24, b = 74.3 / 2, sd = 0)), calc_Fsus(abc_ages, 12))
})

test_that("stated figures keep their year and their catch equation", {
  stated <- as_stock(cbind(age = 0:3, abc_ages), 2024, Pope = FALSE)
  expect_equal(abc_stock(stated)$naa, abc_ages$naa)
  expect_figures(suppressMessages(abc_rule_1_1(74.3, 60, 0.9364745, stock = stated)), "ABClimit", 56.28781)
})

test_that("slips in a stock are named by column and age", {
  expect_refusal(calc_Fsus(transform(abc_ages, maa = 100 * maa), 12), "stock\\$maa` is 50 at age 1")
  expect_refusal(calc_Fsus(transform(abc_ages, naa = c(1, NA, 1, 1)), 12), "stock\\$naa` is NA at age 1")
  expect_refusal(calc_Fsus(transform(abc_ages, faa = 0), 12), "no selectivity")
  expect_refusal(calc_Fsus(abc_ages[-2], 12), "one column `waa`")
  expect_refusal(calc_Fsus(cbind(age = c(0, 1, 3, 4), abc_ages), 12), "skips age 2")
})
