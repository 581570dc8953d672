test_that("every field of the input takes slips", {
  stock <- spm_data("simulated_stock")
  inp <- unclass(check.inp(stock_inp(timeE = stock$year, obsE = stock$effort)))
  inp <- inp[intersect(spm_given_fields, names(inp))]
  expect_handled <- function(code) {
    own <- c("shigen_warning", "shigen_message")
    expect_silent(result <- tryCatch(suppressWarnings(suppressMessages(code, own), own), shigen_error = identity))
    expect_false(inherits(result, "shigen_error_internal"))
  }
  for (slip in slips) {
    for (field in names(inp)) expect_handled(fit.spict(replace(inp, field, list(slip))))
    for (field in c("priors", "ini", "phases")) {
      for (name in c("logr", "logn", "logq", "logB", "logsdc")) {
        expect_handled(fit.spict(replace(inp, field, list(stats::setNames(list(slip), name)))))
      }
    }
    profile <- list(pars = "logK", parrange = c(9, 9.2), nogridpoints = 2)
    for (name in names(profile)) expect_handled(likprof.spict(stock_inp(likprof = replace(profile, name, list(slip)))))
    for (name in c("mean", "cov")) expect_handled(prior_asem(replace(flatfish_traits(), name, list(slip)), draws = 9))
  }
  for (slip in slips[c("NA", "NaN", "Inf", "zero", "negative", "text", "huge")]) {
    for (field in names(stock_inp())[1:4]) {
      expect_handled(fit.spict(replace(stock_inp(), field, list(replace(stock_inp()[[field]], 5, slip)))))
    }
  }
})

test_that("every function of a fit takes slips", {
  fit <- fit.spict(stock_inp(likprof = list(pars = "logK", parrange = c(9, 9.2), nogridpoints = 2)))
  fit <- calc.process.resid(calc.osa.resid(hindcast(retro(likprof.spict(check.ini(fit, 1, FALSE)), 1), 1)))
  pattern <- "^(sum|plot)spict[.]|^calc[.](mase|om|bmsyk|osa|process)|^get[.](AIC|cov|par)$"
  names <- c(grep(pattern, getNamespaceExports("shigen"), value = TRUE), "list.quantities", "likprof.spict",
             "check.inp",
             "fit.spict", "spm_decompose", "spm_data_check", "retro.spictcls", "mohns_rho.spictcls",
             "hindcast.spictcls",
             "summary.spictcls", "check.ini")
  valid <- list(rep = fit, input = fit, fit = fit, object = fit, inpin = fit, inp = stock_inp(), parname = "logK",
                parname1 = "logK", parname2 = "logr", nretroyear = 1, npeels = 1, ntrials = 1)
  calls <- sapply(names, function(name) valid[intersect(names(valid), names(formals(name)))], simplify = FALSE)
  calls$plot.spictcls <- list(x = fit, type = "f", xlim = NULL, logax = FALSE, main = "Title")
  utils::capture.output(expect_slips_handled(calls))
  for (name in names) expect_refused(do.call(name, list()), "missing")
})

test_that("every function of the advice takes slips", {
  fit <- fit.spict(flathead_input())
  stock <- spm_data("simulated_stock")
  traits <- list(traits = flatfish_traits(), draws = 20)
  calls <- list(
    spm_input = list(catch = stock[1:2], index = stock[c(1, 3)]), prior_resilience = list(class = "low"),
    residual_biomass = list(biomass = c(9, 8, 7), catch = 1:3, M = 0.2, year = 2001:2003),
    prior_life_history = traits, prior_asem = traits, spm_ladder = list(inp = flathead_input(), r = 0.3),
    spm_check = list(fits = fit, starts = 1, peels = 1), spm_profile = list(fit = fit, r = 0.6, bmsy_k = 0.3),
    spm_evidence = list(fits = fit, checks = spm_check(fit, 1, 1)), spm_ensemble = list(fits = fit, draws = 10),
    spm_project = list(fits = fit, beta = 1, years = 2, replicates = 2, future_indices = 2),
    select_beta = list(projection = small_study(beta = 0.5, replicates = 2))
  )
  if (requireNamespace("mgcv", quietly = TRUE)) {
    calls$standardize_cpue <- list(data = simulate_logbooks(1, 100), formula = flathead ~ year, power = 1.5)
  }
  expect_slips_handled(c(calls, list(flathead_input = list())))
  for (name in names(calls)) expect_refused(do.call(name, list()), "missing")
})

test_that("a tibble serves as a data frame", {
  stock <- spm_data("simulated_stock")
  tibble <- structure(stock, class = c("tbl_df", "tbl", "data.frame"))
  expect_identical(spm_input(tibble[1:2], tibble[c(1, 3, 4)]), spm_input(stock[1:2], stock[c(1, 3, 4)]))
  expect_identical(check.inp(stock_inp(obsC = tibble["catch"], obsI = tibble["cpue"]))$obsC, stock$catch)
})
