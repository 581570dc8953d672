test_that("both flathead models give table S2-3 to the printed digit", {
  published <- flathead_table("model_series")
  misses <- unlist(Map(function(fit, model) {
    rows <- published[published$model == model, ]
    series <- as.data.frame(fit, CI = 0.9)
    ours <- series[match(paste(rows$quantity, rows$year), paste(series$quantity, series$time)), ]
    columns <- c("lower", "estimate", "upper")
    # In units of the last printed digit: 100 tonnes, or 0.01.
    biomass <- rows$quantity == "B"
    abs(ours[columns] / ifelse(biomass, 100, 0.01) - rows[columns] / ifelse(biomass, 0.1, 0.01))
  }, flathead_fits(), 1:2))
  expect_length(misses, 468)
  expect_lte(sum(misses > 0.5), 2)
  expect_lt(max(misses), 0.52)
})

test_that("both flathead models give table S2-2, but for its errata", {
  published <- flathead_table("parameters")
  ours <- do.call(rbind, lapply(flathead_fits(), function(fit) {
    at <- function(name, row = 1, exp = TRUE, CI = 0.9) get.par(name, fit, exp, CI = CI)[row, 1:3]
    # The report's limits for r are 95% limits.
    rbind(at("logr", CI = 0.95), at("logK"), at("logq", 1:2, FALSE), at("logn"), at("logsdb"), at("logsdf"),
          at("logsdi", 1:2), at("logMSY"), at("logBmsy"), at("logBl"), at("logBlBmsy"), at("logFmsy"), at("logFl"),
          at("logFlFmsy"))
  }))
  printed <- as.matrix(published[c("lower", "estimate", "upper")])
  misses <- abs(ours - printed) / ifelse(printed > 100, 100, 0.01)
  fmsy <- published$quantity == "Fmsy"
  expect_lte(sum(misses[!fmsy, ] > 0.5), 1)
  expect_lt(max(misses[!fmsy, ]), 0.52)
  expect_near(ours[fmsy, ], rbind(c(0.644, 1.023, 1.624), c(0.606, 0.856, 1.210)), 1e-3)
  expect_near(lapply(flathead_fits(), function(fit) fit$opt$objective), c(-14.3451, -13.3814), 1e-4)
})

test_that("intervals cover the truth of simulated stocks about as often as they claim", {
  covered <- vapply(1:100, function(seed) {
    inp <- simulate_stock(seed, years = 200)
    fit <- suppressWarnings(fit.spict(inp))
    limits <- rbind(get.par("logm", fit, TRUE, CI = 0.9), get.par("logBl", fit, TRUE, CI = 0.9))
    truth <- c(125, attr(inp, "biomass")[200])
    c(fit$opt$convergence == 0, limits[, "ll"] < truth & truth < limits[, "ul"])
  }, logical(3))
  expect_true(all(covered[1, ]))
  expect_true(all(rowMeans(covered[-1, ]) > 0.8 & rowMeans(covered[-1, ]) < 0.98))
})

test_that("the optimum does not depend on the start, the forecast or the units", {
  base <- fit.spict(flathead_input())
  refit <- function(...) fit.spict(utils::modifyList(flathead_input(), list(...)))$opt$objective
  expect_near(refit(ini = list(logn = log(0.7))), base$opt$objective, 1e-8)
  expect_near(refit(ini = list(logr = log(80), logn = log(19))), base$opt$objective, 1e-8)
  expect_near(refit(maninterval = c(2040, 2041), ffac = 0), base$opt$objective, 1e-8)
  expect_near(refit(phases = list(logn = 3, logsdb = 2)), base$opt$objective, 1e-8)
  plain <- fit.spict(stock_inp())
  for (unit in c(1e-6, 1e9)) {
    scaled <- fit.spict(stock_inp(obsC = stock_inp()$obsC * unit, obsI = stock_inp()$obsI / unit))
    expect_equal(scaled$report$Bmsy / unit, plain$report$Bmsy, tolerance = 1e-4)
  }
})

test_that("an optimum at which the model is all but deterministic is still found to be one", {
  priors <- list(logr = c(log(0.4), 1), logn = c(log(2), 1), logalpha = c(0, 1, 0), logbeta = c(0, 1, 0))
  expect_warning(fit <- fit.spict(stock_inp(priors = priors)), "sdb, sdc has gone to zero")
  expect_near(c(fit$opt$convergence, fit$opt$objective), c(0, -16.695837), 1e-5)
})

test_that("holding r holds r", {
  fit <- fit.spict(stock_inp(ini = list(logr = log(0.4)), phases = list(logr = -1)))
  pinned <- fit.spict(stock_inp(priors = list(logr = c(log(0.4), 1e-4))))
  expect_equal(unname(get.par("logr", fit, TRUE)[, "est"]), 0.4)
  expect_near(get.par("logm", fit)[, c("est", "sd")], get.par("logm", pinned)[, c("est", "sd")], 1e-4)
  expect_refused(fit.spict(stock_inp(phases = list(logr = -1))), "ini\\$logr")
})

test_that("regimes have their own MSY, and refuse a prior on r", {
  stock <- spm_data("simulated_regime")
  inp <- list(timeC = stock$year, obsC = stock$catch, timeI = stock$year, obsI = stock$cpue, dteuler = 1)
  inp$MSYregime <- factor(check.inp(inp)$time >= 2002)
  fit <- fit.spict(inp)
  expect_length(unique(fit$report$MSY), 2)
  expect_equal(exp(get.par("logFFmsy", fit)[, "est"]), exp(fit$pl$logF) / fit$report$Fmsy[inp$MSYregime],
               ignore_attr = TRUE)
  expect_refused(fit.spict(c(inp, list(priors = list(logr = c(0, 1))))), "MSYregime", "unsupported")
})

test_that("a prior on F/Fmsy counts once, and stochastic points follow the estimate of n", {
  fit <- fit.spict(stock_inp())
  ratio <- get.par("logFFmsy", fit)["2000", "est"]
  with_prior <- fit.spict(stock_inp(priors = list(logFFmsy = c(ratio, 100, 1, 2000))))
  expect_near(with_prior$opt$objective - fit$opt$objective, log(100) + log(2 * pi) / 2, 1e-4)
  expect_lt(fit$report$MSY, exp(fit$pl$logm))
  low_n <- fit.spict(utils::modifyList(flathead_input(), list(msytype = "s")))
  expect_identical(sumspict.srefpoints(low_n)[, "rel.diff.Drp"], c(Bmsys = 0, Fmsys = 0, MSYs = 0))
})

test_that("the joint precision, the covariances and the standard errors agree", {
  fit <- fit.spict(stock_inp(dteuler = 1 / 3, getJointPrecision = TRUE))
  covariance <- solve(fit$jointPrecision)
  expect_equal(diag(covariance), c(diag(fit$cov.fixed), fit$diag.cov.random), ignore_attr = TRUE, tolerance = 1e-6)
  rows <- rownames(covariance) %in% c("logK", "logB")
  expect_equal(get.cov(fit, "logK", "logB"), covariance[rows, rows], ignore_attr = TRUE, tolerance = 1e-6)
  expect_equal(sqrt(diag(fit$cov)), fit$sd)
  withr::local_options(shigen.max_gb = 1e-4)
  expect_refused(fit$cov, "get.cov", "size")
})

test_that("a fit that is not to be trusted says why", {
  untrusted <- function(inp, why) expect_warning(fit.spict(inp), why, class = "shigen_warning_convergence")
  off <- list(logn = c(0, 1, 0), logalpha = c(0, 1, 0), logbeta = c(0, 1, 0))
  untrusted(stock_inp(priors = off, stabilise = 0), "sdb.* has gone to zero")
  untrusted(stock_inp(obsI = rep(1, 40), obsC = rep(5, 40), priors = off, stabilise = 0), "sdb, sdf, sdi, sdc has gone")
  noise <- withr::with_seed(1, exp(stats::rnorm(40, 0, 0.3)))
  untrusted(stock_inp(obsI = noise), "size of the stock")
})

test_that("a fit is plain data, and fitting leaves R's random numbers alone", {
  withr::local_seed(1)
  before <- .Random.seed
  fit <- calc.process.resid(fit.spict(stock_inp()))
  expect_identical(.Random.seed, before)
  expect_identical(calc.osa.resid(unserialize(serialize(fit, NULL)))$osar, calc.osa.resid(fit)$osar)
})
