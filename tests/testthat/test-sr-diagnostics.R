test_that("each bootstrap replicate is the fit of its own data", {
  weighted <- get.SRdata(pelagic_vpa(), weight.year = 1975:2015)
  fits <- list(
    fit.SR(weighted, "Mesnil", gamma = 1e5), fit.SRregime(weighted, "RI", regime.year = 1995, regime.par = "a")
  )
  for (fit in fits) {
    for (method in c("p", "n", "d")) {
      boot <- boot.SR(fit, method, n = 3)
      again <- suppressWarnings(do.call(if (inherits(fit, "fit.SR")) fit.SR else fit.SRregime, boot[[3]]$input))
      expect_equal(boot[[3]]$loglik, again$loglik)
      expect_equal(c(sum(boot[[3]]$input$w), boot[[3]]$input$w[1:5]), c(41, rep(0, 5)))
    }
  }
})

test_that("the parametric bootstrap is centred on the fit", {
  fit <- fit.SR(pelagic_series(), "RI", AR = 0)
  table <- as.data.frame(boot.SR(fit, n = 1000))
  log_a <- log(table$value[table$parameter == "a"])
  expect_lt(abs(mean(log_a) - log(fit$pars$a)), 3 * sd(log_a) / sqrt(1000))
  expect_equal(sd(log_a), sqrt(corSR(fit)$cov[1, 1]), tolerance = 0.07)
})

test_that("replicates with too few years are counted", {
  few <- suppressWarnings(fit.SR(pelagic_series()[c(1, 20, 25, 40), ], "RI", AR = 0))
  expect_warning(boot <- boot.SR(few, "d", n = 30), "too few years")
  expect_output(print(boot), "[1-9][0-9]* failed")
})

test_that("the jackknife leaves each year out, and the profile peaks at the fit", {
  fit <- fit.SR(pelagic_series(), "BH", AR = 0)
  expect_equal(
    jackknife.SR(fit, is.plot = FALSE)[[5]]$pars, fit.SR(pelagic_series()[-5, ], "BH", AR = 0)$pars, tolerance = 1e-6
  )
  withr::local_pdf(NULL)
  profile <- prof.likSR(fit, a_range = c(0.5, 1.5), b_range = c(0.5, 1.5), length = 5)
  expect_equal(c(which.max(profile$prof.lik), max(profile$loglik)), c(13, fit$loglik))
})

test_that("the model table ranks all eighteen fits", {
  table <- tryall_SR(pelagic_series(), bio_par = derive_biopar(pelagic_vpa(), 2017))
  expect_equal(nrow(table), 18)
  expect_false(is.unsorted(table$AICc))
  expect_equal(table$AICc[table$SR.rel == "HS" & table$L.type == "L2" & table$AR.type == "outer"], pelagic_curve()$AICc)
  expect_draws(function() plot(table))
})

test_that("the tests in the plots are R's own, and the plots can be saved", {
  withr::local_pdf(NULL)
  fit <- pelagic_curve()
  expect_equal(attr(check.SRdist(fit), "tests")[[1]], shapiro.test(calc.StdResid(fit)$std.resid2)$p.value)
  expect_equal(attr(autocor.plot(fit), "tests")$p[3], Box.test(fit$resid, 3, "Ljung-Box")$p.value)
  folder <- withr::local_tempdir()
  bootSR.plot(boot.SR(fit, n = 20), output = TRUE, filename = file.path(folder, "b"))
  out.SR(fit, file.path(folder, "fit"))
  expect_setequal(list.files(folder), c("b_pars.png", "b_SRcurve.png", "fit.txt"))
})

test_that("every plot of a curve draws", {
  fit <- pelagic_curve()
  regimes <- fit.SRregime(pelagic_series(), "BH", regime.year = 1995, regime.par = "a")
  expect_draws(function() plot_SR(fit, list(Bmsy = 8e5, Blimit = 3e5), plot_CI = TRUE))
  expect_draws(function() plot(sr_curve("RI", 0.01, 1e-6, 0.5)))
  expect_draws(function() plot(regimes))
  expect_draws(function() compare_SRfit(list(fit, regimes)))
  expect_draws(function() plot_SRdata(pelagic_series()))
  expect_draws(function() check.SRdist(regimes))
  expect_draws(function() bootSR.ggplot(boot.SR(regimes, n = 5)))
  expect_draws(function() plot(jackknife.SR(regimes, is.plot = FALSE)))
  expect_draws(function() plot(jackknife.SR(fit, is.plot = FALSE), "curves"))
})
