two_index_inp <- function(...) {
  stock <- spm_data("simulated_stock")
  stock_inp(timeI = list(stock$year, stock$year + 0.5), obsI = list(stock$cpue, stock$survey), ...)
}

test_that("a fit that was edited by hand gives an input error, or still works", {
  fit <- fit.spict(stock_inp())
  expect_edits_handled(fit, list(
    print = print, get.par = function(x) get.par("logB", x), get.cov = function(x) get.cov(x, "logK", "logB"),
    retro = function(x) mohns_rho(retro(x, 1)), ensemble = function(x) spm_ensemble(x, 5), decompose = spm_decompose,
    residuals = calc.osa.resid, priors = sumspict.priors
  ))
  fit$pl$logB <- fit$pl$logB[-1]
  expect_refused(spm_ensemble(fit), "`fits$model1$pl$logB` is missing, or is not as `fit.spict()` left", fixed = TRUE)
})

test_that("the same holds for a checked input, and for the results that follow from a fit", {
  fit <- fit.spict(stock_inp())
  methods <- list(print = print, table = as.data.frame)
  expect_edits_handled(fit$inp, c(methods, check = check.inp), depth = 1)
  expect_edits_handled(spm_ensemble(fit, 20), methods)
  expect_edits_handled(spm_project(fit, 0.8, replicates = 2, future_indices = 1), c(methods, beta = select_beta))
  expect_edits_handled(spm_evidence(fit, spm_check(fit, 2, 1)), methods)
  added <- function(result, field, use) {
    expect_edits_handled(result[field], list(use = function(x) use(replace(result, field, list(x[[field]])))))
  }
  added(retro(fit, 2), "retro", mohns_rho)
  added(hindcast(fit, 2), "hindcast", calc.mase)
  added(calc.osa.resid(fit), "diagn", sumspict.diagnostics)
  added(suppressMessages(check.ini(fit, 2)), "check.ini", sumspict.ini)
})

test_that("a checked input that has since been shortened is counted afresh", {
  inp <- check.inp(stock_inp())
  inp[c("obsC", "timeC")] <- list(inp$obsC[-1], inp$timeC[-1])
  expect_equal(as.data.frame(inp)$value, c(inp$obsC, inp$obsI[[1]]))
  expect_output(print(inp), "catch 39")
})

test_that("the engine takes a value of the wrong type or length for bad input", {
  arguments <- c(spm_estimates(fit.spict(stock_inp())), list(positions = 0:3))
  expect_edits_handled(arguments, list(engine = function(x) engine("production.covariance", x)), depth = 3)
  series <- list(curve = 2, gamma = 0, method = "L2", autocorrelation = "outer", regimes = rep(0:1, 3), own_a = TRUE,
                 own_b = FALSE, own_sd = FALSE, ssb = 1:6, recruits = c(2, 3, 5, 4, 6, 5), weights = rep(1, 6),
                 a = c(1, 2), b = c(1, 1), regime = 1)
  jobs <- paste0("recruitment.", c("fit", "fit_regimes", "regimes_at", "regime_profile", "log_likelihood"))
  expect_edits_handled(series, lapply(stats::setNames(nm = jobs), function(job) function(x) engine(job, x)))
})

test_that("no result of a production model depends on how R writes numbers", {
  expect_same_under_options(function() {
    fit <- fit.spict(two_index_inp(dteuler = 1 / 2, priors = list(logB = c(9, 1, 1, 2000.5), logK = c(9, 0.5))))
    regimes <- two_index_inp(MSYregime = rep(c(0.5, 1.5), c(20, 22)))
    checks <- spm_check(fit, 2, 1)
    list(
      get.par("logB", fit), utils::capture.output(tables <- summary(calc.osa.resid(fit)))[0], tables, checks,
      calc.process.resid(fit), calc.mase(hindcast(fit, 2)), retro(fit, 1), fit.spict(regimes), spm_decompose(fit),
      spm_ensemble(fit, 20, shares = c(0.25, 0.6)), spm_evidence(fit, checks), spm_data_check(fit),
      withr::with_seed(1, check.ini(fit, 2, verbose = FALSE)), spm_profile(fit, c(0.3, 0.5), 0.5),
      spm_ladder(two_index_inp(), 0.5, extra = list(list(K = c(1e4, 0.5)))), calc.om(fit)
    )
  })
  stock <- pelagic_vpa()
  expect_same_under_options(function() {
    study <- small_study(beta = c(0.5, 1), limit = "B0.6msy", replicates = 4)
    drawn <- plot(study, c(0.5, "F2023"))$data
    list(study, suppressMessages(select_beta(study)), drawn, residual_biomass(stock),
         prior_asem(flatfish_traits(), draws = 20))
  })
  skip_if_not_installed("mgcv")
  expect_same_under_options(function() standardize_cpue(simulate_logbooks(1, 200), flathead ~ year, power = 1.5))
})

test_that("the mend that a message advises is accepted", {
  halves <- stock_inp(timeC = 1984 + 0:39 / 2, timeI = 1984 + 0:39 / 2, dteuler = 1 / 3)
  expect_warning(check.inp(halves), "such as 1/4")
  expect_no_warning(check.inp(replace(halves, "dteuler", 1 / 4)))
  regimes <- stock_inp(MSYregime = rep(1:2, 21))
  expect_s3_class(suppressWarnings(spm_ladder(regimes)), "spm_ladder")
  expect_no_match(curve_priors(check.inp(regimes)), "logr")
  late <- simulate_stock(1)
  late$iuse <- late$timeI > 1970
  late$priors[c("logr", "logn", "logK", "logsdb")] <- lapply(log(c(0.5, 2, 1000, 0.08)), c, 0.1)
  expect_refused(spm_check(fit.spict(late), 1, peels = 45), "`peels` is too large")
  stock <- spm_data("simulated_stock")
  effort <- fit.spict(stock_inp(timeI = NULL, obsI = NULL, timeE = stock$year, obsE = stock$catch / stock$cpue))
  expect_refused(spm_project(effort), "only effort", "unsupported")
  hopeless <- small_study(beta = 0, limit = 1e9, replicates = 2)
  expect_warning(select_beta(hopeless), "even without fishing")
})
