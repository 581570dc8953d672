test_that("recruits are paired with the spawners that produced them", {
  res <- demersal_vpa()
  series <- get.SRdata(res, weight.year = 1990:2000)
  expect_equal(unlist(series[1, ]), c(year = 1987, SSB = sum(res$ssb[["1985"]]), R = res$naa[1, "1987"], weight = 0))
  expect_equal(get.SRdata(R.dat = c(3, 2), SSB.dat = c(30, 20), years = 2002:2001)$R, c(2, 3))
})

test_that("a Ricker fit by least squares is a linear regression", {
  series <- pelagic_series()[c("year", "SSB", "R")]
  w <- rep(c(0.5, 2), 24)
  line <- lm(log(R / SSB) ~ SSB, series, weights = w)
  fit <- fit.SR(series, "RI", AR = 0, w = w)
  expect_equal(c(log(fit$pars$a), -fit$pars$b), unname(coef(line)), tolerance = 1e-6)
  expect_equal(fit$loglik, sum(w * dnorm(resid(line), 0, fit$pars$sd, log = TRUE)))
  expect_equal(c(fit$obj.f(fit$pars$a, fit$pars$b, 0), fit$obj.f2(fit$opt$par)), -rep(fit$loglik, 2))
})

test_that("autocorrelation is that of an exact AR(1) likelihood", {
  series <- pelagic_series()
  outer <- fit.SR(series, "RI")
  after <- arima(outer$resid, c(1, 0, 0), include.mean = FALSE, method = "ML")
  expect_equal(c(outer$pars$rho, outer$pars$sd^2), unname(c(coef(after), after$sigma2)), tolerance = 1e-4)
  expect_equal(calc.residAR(outer, output = FALSE)$BIC[["AR(1)"]], BIC(after), tolerance = 1e-7)
  # With gaps too, which the Kalman filter bridges in the same way.
  series$weight[c(13, 29, 30)] <- 0
  inner <- fit.SR(series, "RI", out.AR = FALSE)
  together <- arima(
    ifelse(series$weight > 0, log(series$R / series$SSB), NA),
    c(1, 0, 0),
    xreg = series$SSB / 1e6,
    method = "ML"
  )
  expect_equal(
    c(inner$loglik, inner$pars$rho, inner$pars$sd^2), unname(c(together$loglik, coef(together)[1], together$sigma2)),
    tolerance = 1e-4
  )
})

test_that("the hockey stick takes the higher of two peaks", {
  fit <- fit.SR(get.SRdata(demersal_vpa()), AR = 0)
  expect_equal(c(fit$loglik, fit$pars$a, fit$pars$b), c(-29.8493, 0.003821, 331100), tolerance = 2e-4)
})

test_that("an optimum that is flat or on a bound is reported", {
  rising <- get.SRdata(R.dat = (1:12)^1.5 * exp(sin(5 * 1:12) / 10), SSB.dat = 1:12)
  expect_warning(fit <- fit.SR(rising, "BH", AR = 0), "no density dependence", class = "shigen_warning_bound")
  expect_equal(fit$loglik, as.numeric(logLik(lm(log(R / SSB) ~ 1, rising))), tolerance = 1e-7)
  expect_warning(
    fit <- fit.SR(get.SRdata(R.dat = c(1:4, 6), SSB.dat = c(1:3, 20, 30)), method = "L1", AR = 0),
    class = "shigen_warning_flat"
  )
  expect_equal(check.SRfit(fit)$flag[c(1, 3:5)], c(0, 0, 0, 1))
  expect_warning(expect_warning(corSR(fit), "no meaning"), "not positive definite")
})

test_that("rows may come in any order, and the input repeats the fit", {
  fit <- pelagic_curve()
  expect_equal(fit.SR(pelagic_series()[48:1, ])$pars, fit$pars)
  expect_identical(do.call(fit.SR, fit$input), fit)
  expect_warning(fit.SR(pelagic_series()[-10, ]), "skips the year after 1978")
  expect_error(fit.SR(pelagic_series()[1:2, ]), "needs 3")
  expect_error(fit.SR(transform(pelagic_series(), R = replace(R, 3, 0))), "is 0 at year 1972")
})

test_that("regimes with nothing shared are separate fits, whatever their labels", {
  series <- pelagic_series()
  for (method in c("L1", "L2")) {
    fit <- fit.SRregime(series, "RI", method, regime.year = 1995, regime.key = c(1, 0))
    parts <- lapply(split(series, series$year >= 1995), fit.SR, "RI", method, AR = 0)
    expect_equal(fit$loglik, parts[[1]]$loglik + parts[[2]]$loglik)
    expect_equal(fit$regime_pars[-1], rbind(parts[[1]]$pars, parts[[2]]$pars)[1:3], tolerance = 1e-6)
    expect_equal(fit$obj.f2(fit$opt$par), -fit$loglik)
  }
})

test_that("no local search improves a regime fit, however its parameters are shared", {
  withr::local_seed(1)
  for (own in list("a", "b", "sd", c("a", "sd"), c("b", "sd"), c("a", "b"))) {
    for (curve in c("HS", "BH")) {
      fit <- suppressWarnings(fit.SRregime(
        pelagic_series(),
        curve,
        regime.year = c(1988, 1998),
        regime.key = c(0, 1, 0),
        regime.par = own
      ))
      start <- pmin(pmax(fit$opt$par, -20), 20) + rnorm(length(fit$opt$par), 0, 0.3)
      expect_gt(optim(start, fit$obj.f2, control = list(maxit = 150))$value, -fit$loglik - 1e-7)
      expect_equal(fit$k, 3 + length(own))
    }
  }
})

test_that("a year may come twice unless the errors follow one another", {
  once <- pelagic_series()
  fits <- lapply(list(once, rbind(once, once)), fit.SR, SR = "BH", AR = 0)
  expect_equal(fits[[2]]$pars, fits[[1]]$pars, tolerance = 1e-6)
  expect_equal(fits[[2]]$loglik, 2 * fits[[1]]$loglik)
  expect_error(fit.SR(rbind(once, once), AR = 1), "twice", class = "shigen_error_input")
})

test_that("a spawning biomass that never changes settles a hockey stick, and no other curve", {
  level <- data.frame(year = 2001:2008, SSB = 50, R = c(4, 9))
  expect_warning(fit <- fit.SR(level, "HS", AR = 0), class = "shigen_warning_bound")
  expect_equal(unlist(fit$pars), c(a = 6 / 50, b = 50, sd = log(1.5), rho = 0))
  regimes <- suppressWarnings(fit.SRregime(level, "HS", regime.year = 2005, regime.key = 0:1))
  expect_equal(regimes$regime_pars$a, c(6, 6) / 50)
  expect_error(fit.SR(level, "BH", AR = 0), "never changes", class = "shigen_error_input")
})
