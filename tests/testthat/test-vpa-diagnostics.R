test_that("peels are the fits of shortened data, and rho their mean error", {
  res <- tuned_vpa()
  peels <- retro.est(res, n = 3)
  errors <- sapply(1:3, function(i) {
    year <- as.character(2017 - i)
    sum(tuned_vpa(last.year = 2017 - i, fc.year = 2010)$ssb[[year]]) / sum(res$ssb[[year]]) - 1
  })
  expect_equal(peels$retro.s, errors, tolerance = 1e-7)
  expect_equal(mohns_rho(retro(res, 3), "SSB"), c(SSB = mean(errors)), tolerance = 1e-7)
  expect_equal(do_retrospective_vpa(res, 3)$mohn_rho, peels$mohn)
  expect_equal(nrow(as.data.frame(peels)), 15)
})

test_that("forecast spawning biomass is compared although its recruits are unknown", {
  res <- vpa(year_ahead_data(), last.catch.zero = TRUE, tf.year = 2013:2015, fc.year = 2016)
  peels <- retro.est(res, 1, ssb.forecast = TRUE)
  expect_equal(peels$retro.s, sum(peels$Res[[1]]$ssb[-1, "2016"]) / sum(res$ssb[-1, "2016"]) - 1)
})

test_that("a peel that cannot be fitted is counted, and the others stand", {
  dat <- pelagic_data()
  dat$caa["1", "2015"] <- 0
  expect_warning(
    peels <- retro.est(tuned_vpa(dat = dat), 3), "Peel 2 is left out", class = "shigen_warning_convergence"
  )
  expect_equal(peels$failed, 1)
  expect_equal(peels$mohn[["B"]], mean(peels$retro.b[-2]))
})

test_that("the ridge search agrees with fits made one by one, and stays inside [0, 1)", {
  input <- tuned_vpa()$input
  found <- autocalc_ridgevpa(input, "SSB", n_retro = 3)
  expect_equal(
    found$lambda_mat1$mohn[c(5, 11)], c(retro.est(tuned_vpa(lambda = 0.4), 3)$mohn[["SSB"]], NA), tolerance = 1e-6
  )
  expect_true(all(found$lambda_mat2$lambda >= 0 & found$lambda_mat2$lambda < 1))
  input$eta <- 0.5
  grid <- autocalc_ridgevpa(input, "R", n_retro = 2, bin = 0.5)
  expect_equal(grid$penalty_mat$mohn[8], retro.est(tuned_vpa(lambda = 0.5, eta = 1), 2)$mohn[["R"]], tolerance = 1e-6)
  expect_draws(function() plot(grid))
})

test_that("bootstrap replicates follow R's generator, and the mean correction is applied once", {
  res <- tuned_vpa()
  draw <- function(...) withr::with_seed(3, boo.vpa(res, 2, ...))
  seen <- !is.na(unlist(pelagic_data()$index[1, ]))
  variance <- res$minimum.c[1] / (sum(seen) - 6)
  first <- function(boot) unname(unlist(boot[[1]]$index[1, seen]))
  expect_equal(
    first(draw()), unname(res$pred.index[1, seen]) * exp(withr::with_seed(3, rnorm(sum(seen), 0, sqrt(variance))))
  )
  for (method in c("p", "n")) {
    expect_equal(first(draw(method, mean.correction = TRUE)) / first(draw(method)), rep(exp(-variance / 2), sum(seen)))
  }
  dat <- replace(pelagic_data(), "index", list(draw()[[2]]$index))
  expect_equal(draw()[[2]]$ssb, tuned_vpa(dat = dat)$ssb, tolerance = 1e-6)
})

test_that("every plot of a VPA draws", {
  res <- tuned_vpa()
  expect_draws(function() plot(res))
  expect_draws(function() plot(retro(res, 2), biomass.unit = 1000))
  expect_draws(function() plot_Fcurrent(res))
  expect_draws(function() plot(withr::with_seed(1, boo.vpa(res, 5))))
  for (i in 1:4) {
    expect_draws(function() plot_residual_vpa(res, plotAR = TRUE)[[i]])
  }
})

test_that("current F is drawn from the table of F alone, in the last five years with a catch", {
  res <- vpa(year_ahead_data(), last.catch.zero = TRUE, tf.year = 2013:2015, fc.year = 2016)
  res$faa["7", ] <- 0.5
  drawn <- plot_Fcurrent(res, Fcurrent = 1:8 / 10)$data
  expect_equal(drawn$value, unlist(res$faa[as.character(2012:2016)], use.names = FALSE))
})
