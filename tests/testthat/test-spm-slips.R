slips <- list(NA, NaN, Inf, 0, -999, 1e12, numeric(), "text", factor("a"), list(), list(1, "a"), c(3, 2, 1), NULL,
              data.frame(a = 1:2, b = 3:4))

# Gives each slip for each element of `arguments` in turn. The call must succeed, or stop with an error of
# shigen's that is not an internal one; any warning must be shigen's too.
expect_slips_handled <- function(name, arguments, call = function(given) do.call(name, given)) {
  faults <- character()
  for (argument in names(arguments)) {
    # The last slip leaves the argument out.
    for (slip in c(slips, "left out")) {
      note <- function(condition) {
        if (!inherits(condition, c("shigen_error", "shigen_warning")) || inherits(condition, "shigen_error_internal")) {
          faults <<- c(faults, paste0(argument, " = ", deparse1(slip), ": ", conditionMessage(condition)))
        }
        tryInvokeRestart("muffleWarning")
      }
      given <- replace(arguments, argument, list(slip))
      if (identical(slip, "left out")) given[[argument]] <- NULL
      tryCatch(withCallingHandlers(utils::capture.output(suppressMessages(call(given))), warning = note), error = note)
    }
  }
  testthat::expect(!length(faults), paste(c(name, faults), collapse = "\n"))
}

# The function's defaults, with these values in place of some.
with_defaults <- function(name, ...) {
  defaults <- formals(name)
  defaults <- lapply(defaults[!vapply(defaults, is.name, TRUE) | names(defaults) == "annualfunc"], eval)
  replace(defaults, names(list(...)), list(...))
}

test_that("every field of the input takes slips", {
  stock <- spm_data("simulated_stock")
  inp <- unclass(check.inp(stock_inp(timeE = stock$year, obsE = stock$effort)))
  inp <- inp[intersect(spm_given_fields, names(inp))]
  expect_slips_handled("fit.spict", inp, fit.spict)
  expect_slips_handled("fit.spict", inp[c("obsC", "timeC", "obsE", "timeE")], function(given) {
    fit.spict(c(Map(function(x, slip) if (length(slip) == 1) replace(x, 5, slip) else x, inp[names(given)], given),
                dteuler = 1))
  })
  for (field in c("priors", "ini", "phases")) {
    names <- c(logr = 1, logn = 1, logq = 1, logB = 1, logsdc = 1)
    expect_slips_handled(field, as.list(names * NA), function(given) {
      fit.spict(do.call(stock_inp, stats::setNames(list(Filter(function(x) !identical(x, NA_real_), given)), field)))
    })
  }
  expect_slips_handled("likprof", list(pars = "logK", parrange = c(9, 9.2), nogridpoints = 2),
                       function(given) likprof.spict(stock_inp(likprof = given)))
})

test_that("every function of a fit takes slips", {
  withr::local_options(shigen.lang = "en")
  fit <- fit.spict(stock_inp(likprof = list(pars = "logK", parrange = c(9, 9.2), nogridpoints = 2)))
  fit <- calc.process.resid(calc.osa.resid(hindcast(retro(likprof.spict(check.ini(fit, 1, FALSE)), 1), 1)))
  exports <- getNamespaceExports("shigen")
  names <- c(grep("^(sum|plot)spict[.]|^calc[.](mase|om|bmsyk|osa|process)|^get[.](AIC|cov|par)$", exports,
                  value = TRUE),
             "list.quantities", "likprof.spict", "check.inp", "fit.spict", "spm_decompose", "spm_data_check",
             "retro.spictcls", "mohns_rho.spictcls", "hindcast.spictcls", "summary.spictcls", "check.ini")
  given <- list(rep = fit, input = fit, fit = fit, object = fit, inpin = fit, inp = stock_inp(), parname = "logK",
                parname1 = "logK", parname2 = "logr", nretroyear = 1, npeels = 1, ntrials = 1)
  for (name in names) {
    own <- get(name)
    arguments <- do.call(with_defaults, c(own, given[intersect(names(given), names(formals(own)))]))
    expect_slips_handled(name, arguments, function(given) do.call(own, given))
  }
  expect_slips_handled("plot", list(x = fit, type = "f", xlim = NULL, logax = FALSE, main = "a")[-1],
                       function(given) do.call(plot, c(list(fit), given)))
})

test_that("every function of the advice takes slips", {
  fit <- fit.spict(flathead_input())
  stock <- spm_data("simulated_stock")
  traits <- flatfish_traits()
  calls <- list(
    spm_input = list(catch = stock[1:2], index = stock[c(1, 3)]), flathead_input = list(),
    residual_biomass = list(biomass = c(9, 8, 7), catch = 1:3, M = 0.2, year = 2001:2003),
    prior_resilience = list(class = "low"), prior_life_history = list(traits = traits, draws = 20),
    prior_asem = list(traits = traits, draws = 20), spm_ladder = list(inp = flathead_input(), r = 0.3),
    spm_check = list(fits = fit, starts = 1, peels = 1), spm_profile = list(fit = fit, r = 0.6, bmsy_k = 0.3),
    spm_evidence = list(fits = fit, checks = spm_check(fit, 1, 1)), spm_ensemble = list(fits = fit, draws = 10),
    spm_project = list(fits = fit, beta = 1, years = 2, replicates = 2, future_indices = 2),
    select_beta = list(projection = small_study(beta = 0.5, replicates = 2))
  )
  withr::local_dir(withr::local_tempdir())
  for (name in names(calls)) expect_slips_handled(name, do.call(with_defaults, c(name, calls[[name]])))
  expect_slips_handled("prior_asem", traits, function(given) prior_asem(given, draws = 20))
  skip_if_not_installed("mgcv")
  expect_slips_handled("standardize_cpue", with_defaults("standardize_cpue", data = simulate_logbooks(1, 100),
                                                         formula = flathead ~ year, power = 1.5))
})

test_that("a tibble serves as a data frame", {
  stock <- spm_data("simulated_stock")
  tibble <- structure(stock, class = c("tbl_df", "tbl", "data.frame"))
  expect_identical(spm_input(tibble[1:2], tibble[c(1, 3, 4)]), spm_input(stock[1:2], stock[c(1, 3, 4)]))
  expect_identical(check.inp(stock_inp(obsC = tibble["catch"], obsI = tibble["cpue"]))$obsC, stock$catch)
})
