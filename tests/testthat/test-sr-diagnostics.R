test_that("each bootstrap replicate is the fit of its own data", {
  weighted <- get.SRdata(pelagic_vpa(), weight.year = 1975:2015)
  fits <- list(
    fit.SR(weighted, "Mesnil", gamma = 1e5), fit.SRregime(weighted, "RI", regime.year = 1995, regime.par = "a")
  )
  for (fit in fits) {
    for (method in c("p", "n", "d")) {
      boot <- suppressWarnings(boot.SR(fit, method, n = 3), classes = "shigen_warning_method")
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
  compare_SRfit(list(fit), output_folder = folder)
  expect_setequal(list.files(folder), c("b_pars.png", "b_SRcurve.png", "fit.txt", "resSRcomp.png"))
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

test_that("the year that the jackknife leaves out enters neither the curve nor the autocorrelation", {
  series <- pelagic_series()
  spoilt <- transform(series, R = replace(R, 11, 30 * R[11]))
  for (settings in list(list(), list(method = "L1"), list(out.AR = FALSE), list(method = "L1", out.AR = FALSE))) {
    refits <- lapply(list(series, spoilt), function(data) {
      fit <- suppressMessages(do.call(fit.SR, c(list(data[1:20, ], "RI"), settings)))
      jackknife.SR(suppressWarnings(fit), is.plot = FALSE)[[11]]
    })
    expect_equal(refits[[1]]$pars, refits[[2]]$pars)
    expect_equal(suppressMessages(do.call(fit.SR, refits[[2]]$input))$pars, refits[[2]]$pars)
    expect_equal(refits[[2]]$obj.f2(refits[[2]]$opt$par), -refits[[2]]$loglik, tolerance = 1e-6)
  }
  fit <- fit.SR(series, "RI", leave_out = c(1970, 1980, 1981))
  after <- arima(ifelse(fit$input$w > 0, fit$resid, NA), c(1, 0, 0), include.mean = FALSE, method = "ML")
  expect_equal(c(fit$pars$rho, fit$pars$sd^2), unname(c(coef(after), after$sigma2)), tolerance = 1e-4)
  expect_warning(boot.SR(fit, "d", n = 2), "vary too little")
})

test_that("a regime's profile is the best likelihood over the parameters that it does not hold", {
  withr::local_pdf(NULL)
  series <- pelagic_series()
  for (own in list("a", "b", "sd", c("a", "b"), c("a", "b", "sd"))) {
    fit <- suppressWarnings(fit.SRregime(series, "RI", regime.year = 1995, regime.key = c(1, 0), regime.par = own))
    profile <- prof.likSR(fit, a_range = c(0.8, 1.2), b_range = c(0.8, 1.2), length = 3)
    expect_equal(profile$loglik[5, ], rep(fit$loglik, 2))
    held <- profile$ba.grid[[2]][3, ]
    cost <- function(x) {
      early <- c(a = if ("a" %in% own) exp(x[1]) else held$a, b = if ("b" %in% own) exp(x[2]) else held$b)
      fit$obj.f(c(early[["a"]], held$a), c(early[["b"]], held$b))
    }
    expect_equal(profile$loglik[3, 2], -optim(log(c(held$a, held$b)), cost, control = list(reltol = 1e-13))$value,
                 tolerance = 1e-7)
  }
  sticks <- function(own) prof.likSR(suppressWarnings(fit.SRregime(series, regime.year = 1995, regime.par = own)))
  expect_equal(range(sticks("b")$ba.grid[[2]]$b), range(series$SSB[series$year >= 1995]))
  expect_equal(range(sticks("a")$ba.grid[[2]]$b), range(series$SSB))
  expect_draws(function() plot(sticks("b")))
  expect_equal(as.data.frame(profile)$regime, rep(c(1, 0), each = 9))
})

test_that("the bootstrap of steepness is the steepness of each replicate", {
  biology <- derive_biopar(pelagic_vpa(), 2017)
  table_of <- function(fits) boot_steepness(fits, biology$M, biology$waa, biology$maa, n = 3)
  fit <- fit.SR(pelagic_series(), "BH", bio_par = biology)
  regimes <- fit.SRregime(pelagic_series(), "RI", regime.year = 1995, regime.key = c("high", "low"), bio_par = biology)
  expect_named(table_of(fit), c("SPR0", "SB0", "R0", "B0", "h", "id", "a", "b", "sd", "rho"))
  expect_equal(table_of(fit)[3, 1:5], boot.SR(fit, n = 3)[[3]]$steepness, ignore_attr = TRUE)
  expect_equal(table_of(regimes)[5:6, c(2:6, 9)], boot.SR(regimes, n = 3)[[3]]$steepness, ignore_attr = TRUE)
  expect_identical(table_of(regimes)$id, rep(c("1", "2"), 3))
  both <- table_of(list(one = fit, regimes))
  expect_identical(both$id, rep(c("one", "2"), c(3, 6)))
  expect_equal(both$h, c(table_of(fit)$h, table_of(regimes)$h))
})

test_that("the check hands back a fit where the optimum is flat or was missed, and the table has both names", {
  flat <- suppressWarnings(fit.SR(get.SRdata(R.dat = c(1:4, 6), SSB.dat = c(1:3, 20, 30)), method = "L1", AR = 0))
  expect_equal(check.SRfit(flat)$optimum$pars$b, 5, tolerance = 1e-6)
  expect_null(check.SRfit(pelagic_curve())$optimum)
  missed <- replace(pelagic_curve(), "loglik", pelagic_curve()$loglik - 1)
  expect_equal(check.SRfit(missed)$optimum$loglik, pelagic_curve()$loglik)
  table <- tryall_SR(pelagic_series()[1:15, ], bio_par = derive_biopar(pelagic_vpa(), 2017))
  expect_equal(table[paste0("steepness.", c("SPR0", "SB0", "R0", "B0", "h"))], table[c("SPR0", "SB0", "R0", "B0", "h")],
               ignore_attr = TRUE)
})

test_that("hatchery fish stay with the data through refits, and are drawn on top of the wild recruits", {
  series <- pelagic_series()
  alive <- 100 * seq_len(nrow(series))
  columns <- list(list(release_alive = alive), list(release = alive),
                  list(release_all = 10 * alive, release_ratealive = 0.1))
  for (added in columns) {
    stocked <- data.frame(series, added)[48:1, ]
    fit <- fit.SR(stocked, "RI", AR = 0)
    regimes <- fit.SRregime(stocked, "RI", regime.year = 1995)
    expect_equal(fit$pars, fit.SR(series, "RI", AR = 0)$pars)
    for (refit in list(boot.SR(regimes, n = 1)[[1]], jackknife.SR(fit, is.plot = FALSE)[[1]])) {
      expect_equal(refit$input$SRdata[[names(added)[1]]], added[[1]])
    }
    for (plot in list(plot_SR(fit), plot_SRdata(stocked, "gg"), SRregime_plot(regimes), compare_SRfit(list(fit)))) {
      pale <- Find(function(layer) identical(layer$aes_params$alpha, 0.25), plot$layers)
      expect_equal(pale$data$R, series$R + alive)
    }
  }
  expect_draws(function() plot(regimes))
})

test_that("options of base graphics, and lists of fits to be averaged, are taken by the plots", {
  withr::local_pdf(NULL)
  fit <- pelagic_curve()
  expect_identical(expect_silent(autocor.plot(fit, main = "A", col = "red", cex.axis = 2))$labels$title, "A")
  expect_warning(jackknife.SR(fit, FALSE, ylim.rang2 = 1), "Did you mean `ylim.range`")
  regimes <- fit.SRregime(pelagic_series(), "RI", regime.year = 1995)
  expect_equal(attr(autocor.plot(regimes, use.resid = 2), "tests")$acf[1],
               acf(calc.StdResid(regimes)$std.resid, plot = FALSE)$acf[2])
  file <- withr::local_tempfile(fileext = ".png")
  withr::with_png(file, suppressMessages(plot_SRdata(pelagic_series())))
  expect_true(file.exists(file))
  expect_draws(function() compare_SRfit(list(both = list(fit, regimes), one = fit)))
})
