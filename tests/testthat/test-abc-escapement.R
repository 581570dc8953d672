pool <- data.frame(naa = c(1000, 400), waa = c(0.1, 0.3), maa = c(0, 1), M = 0.4, faa = 0.5)

test_that("the escapement is left, by the closed form of one pool", {
  # Both ages are fished alike, and both are mature a year on.
  unfished <- 1400 * exp(-0.4) * 0.3
  row <- abc_escapement(pool, 100)
  expect_equal(c(row$B, row$Flimit, row$Ftarget), c(unfished, log(unfished / 100) * c(1, 0.8)))
  expect_equal(row$ABClimit, 220 * exp(-0.2) * (1 - 100 / unfished))
  expect_equal(unlist(abc_escapement(pool, 300)[c("Flimit", "ABClimit")]), c(Flimit = 0, ABClimit = 0))
  expect_equal(
    as.list(abc_escapement(pool, 100, Fmax = 0.3)[c("status", "Flimit")]), list(status = "capped", Flimit = 0.3)
  )
  expect_error(abc_escapement(replace(pool, "faa", list(0:1)), 100), "Give `Fmax`", class = "shigen_error_input")
  expect_output(print(row), "Constant escapement.*leaves the escapement")
  expect_draws(function() plot(rbind(row, abc_rule_1_1(90, 100, 0.5, stock = pool))))
  expect_slips_handled(list(abc_escapement = list(stock = pool, escapement = 100)))
})

test_that("a stock that spawns late in the year leaves its escapement in that year", {
  stock <- as_stock(cbind(age = 0:1, pool), 2020, ssb.def = "l")
  expect_equal(suppressMessages(abc_escapement(stock, 30))$Flimit, log(120 / 30) - 0.4)
})

test_that("hatchery fish join the wild recruits in the basic rules", {
  stock <- stocked_vpa()
  wild <- with(utils::tail(get.SRdata(stock), 5), mean(R / SSB))
  released <- mean(utils::tail(stocked_survivors, 5))
  ahead <- abc_stock(stock)
  expect_equal(ahead$naa[1], wild * sum(ahead$naa * ahead$waa * ahead$maa) + released)
  # A stock at the equilibrium of F = 0.5 with 1000 recruits, 300 of them from a hatchery.
  steady <- replace(pool, "naa", list(1000 * c(1, exp(-0.9) / (1 - exp(-0.9)))))
  ssb <- steady$naa[2] * 0.3
  expect_equal(calc_Fsus(steady, 700 / ssb, hatchery = 300), 0.5)
  expect_equal(calc_Frec(steady, 700 / ssb, ssb, 6, hatchery = 300), 0.5)
  expect_lt(calc_Fsus(steady, 700 / ssb), 0.4)
  expect_equal(calc_Fsus(ahead, wild), calc_Fsus(ahead, wild, hatchery = released))
})
