advice <- c("Flimit", "Ftarget", "ABClimit", "ABCtarget")

test_that("the worked examples of rule 1-1 hold", {
  rule <- function(...) abc_rule_1_1(74.3, Fref = calc_Fsus(abc_ages, 12), stock = abc_ages, ...)
  rows <- rbind(rule(Blimit = 60), rule(Blimit = 60, Pope = FALSE), rule(Blimit = 100),
                rule(Blimit = 100, Frec = calc_Frec(abc_ages, 12, 100, 5)), rule(Blimit = 100, Bban = 80))
  expect_identical(rows$status, c("above", "above", "recovery", "recovery", "ban"))
  expect_figures(rows[1, ], advice, c(0.9364745, 0.7491796, 54.56651, 46.62768))
  expect_figures(rows[2, ], advice, c(0.9364745, 0.7491796, 56.28781, 47.87388))
  expect_figures(rows[3, ], advice, c(0.6958006, 0.5566405, 44.14504, 37.16173))
  expect_figures(rows[4, ], advice, c(0.8538527, 0.6830821, 51.20605, 43.53805))
  expect_figures(rows[5, ], advice, c(0, 0, 0, 0))
})

test_that("rule 1-1 reads catch weights, needs Frec only in recovery, and has no ABC without a stock", {
  heavier <- transform(abc_ages, waa.catch = 2 * waa)
  expect_figures(abc_rule_1_1(74.3, 60, 0.9364745, stock = heavier), "ABClimit", 2 * 54.56651)
  expect_figures(abc_rule_1_1(60, 60, 0.5, Frec = NA), advice, c(0.5, 0.4, NA, NA))
  expect_refusal(abc_rule_1_1(59, 60, 0.5, Frec = NA), "`Frec` is NA")
})

test_that("the worked examples of rule 1-2 hold", {
  expect_figures(abc_rule_1_2(800, 1000, 0.25), advice, c(0.25, 0.2, 200, 160))
  expect_figures(abc_rule_1_2(500, 1000, 0.25), advice, c(0.25, 0.2, 125, 100))
  expect_figures(abc_rule_1_2(300, 1000, 0.25), advice, c(0.15, 0.12, 45, 36))
  expect_warning(abc_rule_1_2(800, 1000, 1.2), "whole biomass", class = "shigen_warning_bound")
})

test_that("the worked examples of rule 1-3 hold", {
  rule <- function(...) abc_rule_1_3(0.5688824, ..., stock = abc_ages)
  expect_figures(rule("high", "flat"), advice, c(0.5688824, 0.4551059, 37.80724, 31.55953))
  expect_figures(rule("middle", "flat", beta1 = 0.9), advice, c(0.5119942, 0.4095953, 34.75385, 28.89786))
  expect_figures(rule("low", "increasing", beta2 = 0.7), advice, c(0.3982177, 0.3185741, 28.21721, 23.27509))
})

test_that("every cell of the table of cases is right in both languages", {
  cases <- function(levels, trends) {
    as.vector(outer(levels, trends, Vectorize(function(level, trend) abc_rule_1_3(1, level, trend, 0.9, 0.7)$status)))
  }
  expected <- as.character(c(1, 2, 3, 1, 2, 3, 2, 3, 3))
  expect_identical(cases(c("high", "middle", "low"), c("increasing", "flat", "decreasing")), expected)
  expect_identical(cases(paste0(c("\u9ad8", "\u4e2d", "\u4f4e"), "\u4f4d"),
                         c("\u5897\u52a0", "\u6a2a\u3070\u3044", "\u6e1b\u5c11")), expected)
  expect_identical(abc_rule_1_3(1, "low", "flat", beta1 = 0.9, outlook = "maintained")$Flimit, 0.9)
  expect_identical(abc_rule_1_3(1, beta2 = 0.7, outlook = "declining")$Flimit, 0.7)
  expect_refusal(abc_rule_1_3(1, "middle", "flat", beta2 = 0.7), "needs `beta1`")
  expect_refusal(abc_rule_1_3(1, "low", "flat", beta2 = 1), "below 1")
})

test_that("the rules take the package's own results, and their rows stack", {
  res <- abc_vpa()
  curve <- fit.SR(get.SRdata(res), "BH", AR = 0)
  points <- ref.F(res, pSPR = 30, plot = FALSE)
  first <- suppressMessages(abc_rule_1_1(res, curve, points$F0.1, stock = res))
  expect_equal(first, abc_rule_1_1(sum(res$ssb[["2017"]]), 1 / curve$pars$b, points$F0.1[[1]], stock = abc_stock(res)))
  fit <- fit.spict(flathead_input())
  expect_warning(second <- abc_rule_1_2(fit), "whole biomass")
  expect_equal(second$ABClimit, get.par("logB", fit, TRUE)["2025", "est"] * get.par("Fmsy", fit)[[1, "est"]])
  third <- abc_rule_1_3(points$FpSPR, stock_status(abc_index), beta2 = 0.5)
  expect_equal(third$Flimit, points$FpSPR[[1]] / 2)
  expect_identical(rbind(first, second, third)$rule, c("1-1", "1-2", "1-3"))
  expect_refusal(abc_rule_1_1(res, curve, points), "Choose one")
})
