test_that("medians agree with Stan's for all four models", {
  for (step in c("year", "month")) {
    limits <- if (step == "year") list(F = c(0.1, 2), sigma_C = c(0.05, 1)) else list(F = c(0.001, 0.5))
    for (SR in c("BH", "HS")) {
      fit <- short_ddm(ddm_example(step), SR = SR, priors = c(limits, list(SSB0 = c(1e5, 1e7), beta = c(1e4, 1e7))),
                       iter = 800, warmup = 400, thin = if (step == "year") 4 else 1)
      stan <- utils::read.csv(test_path("ddm-posterior", sprintf("jack_%sddm_%s.csv", substr(step, 1, 1), SR)))
      if (step == "month") stan <- stan[grepl("^(SSB0|(B|SSB|R|F)[[].*)$", stan$variable), ]
      own <- fit$summary[match(stan$variable, fit$summary$variable), ]
      error <- sqrt(stan$mcse_median^2 + ifelse(is.na(own$mcse_median), 0, own$mcse_median)^2)
      apart <- !abs(own$median - stan$median) <= 4 * error + 0.01 * stan$median
      expect_identical(stan$variable[apart], character(), label = paste(step, SR))
    }
  }
})

test_that("the yearly model converges at default settings", {
  fit <- expect_silent(do.call(fit.DDM, ddm_example()))
  expect_lt(max(fit$summary$rhat), 1.02)
  expect_gt(min(fit$summary$ess_bulk), 400)
  expect_equal(ddm_median(fit, "B[2019]"), 439000, tolerance = 0.05)
})

test_that("a log-uniform prior on q gives the larger stock that Stan finds", {
  priors <- list(SSB0 = c(1e5, 1e7), F = c(0.1, 2), sigma_C = c(0.05, 1), q = "log-uniform")
  fit <- short_ddm(ddm_example(), priors = priors, iter = 900, warmup = 400, thin = 2)
  expect_equal(ddm_median(fit, c("B[2019]", "F[2019]")) / c(7e5, 0.32), c(1, 1), tolerance = 0.1)
  expect_false(any(grepl("flat prior", utils::capture.output(fit))))
})

test_that("a long-lived stock is recovered with either step", {
  withr::local_seed(3)
  truth <- list(SSB0 = 5e4, theta = 0.5, shape = 0.7, sigma_R = 0.4, sigma_C = 0.08, sigma_I = c(0.3, 0.2, 0.15))
  for (steps in c(1, 12)) {
    time <- seq_len(20 * steps) / steps
    f <- 0.25 / steps * exp(0.7 * sin(time / 4 - 1) + 0.3 * sin(2 * pi * time))
    stock <- simulate_ddm(long_lived_biology(if (steps == 1) "year" else "month"), "BH", truth, f, c(0, 2, 4))
    fit <- short_ddm(stock$arguments, priors = list(q = "log-uniform"), iter = 500)
    for (quantity in ddm_series) {
      draws <- log(matrix(fit$draws[, , sprintf("%s[%d]", quantity, 1981:2000)], ncol = 20))
      expect_lt(max(abs(colMeans(draws) - log(stock$truth[[quantity]])) / apply(draws, 2, stats::sd)), 4)
      expect_lt(max(apply(draws, 2, stats::sd)), 0.6)
    }
  }
})

test_that("no chain settles on a large stock with noisy indices when the stock is depleted", {
  withr::local_seed(4)
  truth <- list(SSB0 = 5e4, theta = 0.5, shape = 0.7, sigma_R = 0.4, sigma_C = 0.08, sigma_I = c(0.3, 0.2, 0.15))
  for (level in c(0.2, 0.3, 0.4)) {
    f <- level / 12 * exp(0.7 * sin(1:240 / 48 - 1))
    stock <- simulate_ddm(long_lived_biology("month"), "BH", truth, f, c(0, 2, 4))
    fit <- short_ddm(stock$arguments, priors = list(q = "log-uniform"), iter = 220, warmup = 200, chains = 4)
    last <- apply(fit$draws[, , "B[2000]"], 2, stats::median)
    expect_lt(max(abs(log(last / stock$truth$B[20]))), log(2))
  }
})

test_that("draws depend on the seed alone, and leave R's generator as it was", {
  withr::local_seed(1)
  before <- .Random.seed
  run <- function(threads, seed) {
    withr::with_options(list(shigen.threads = threads),
                        short_ddm(recent_jack("month"), iter = 160, chains = 3, seed = seed))
  }
  fit <- run(1, -5)
  expect_identical(run(3, -5)$draws, fit$draws)
  expect_false(any(run(3, 5)$draws[, , "SSB0"] == fit$draws[, , "SSB0"]))
  expect_identical(.Random.seed, before)
})

test_that("a fit that has not converged says so", {
  run <- function(...) do.call(fit.DDM, c(recent_jack(), list(...)))
  expect_warning(fit <- run(iter = 30, thin = 1), "Rhat is up to .* Bulk ESS is down to",
                 class = "shigen_warning_convergence")
  expect_output(print(fit), "Do\\snot\\suse")
  expect_warning(run(iter = 1, chains = 1), "too few", class = "shigen_warning_convergence")
  fit$diagnostics$divergences[2] <- 7
  expect_match(convergence_problems(fit), "7 of 60", all = FALSE)
})

test_that("slips in the settings are refused by name, and absurd sizes at once", {
  stock <- recent_jack()
  for (name in c("chains", "iter", "warmup", "thin", "seed", "adapt_delta", "SR", "step", "M")) {
    for (slip in list(NA, Inf, -1e10, "many", numeric())) {
      expect_input_error(do.call(short_ddm, c(list(stock), stats::setNames(list(slip), name))), name)
    }
  }
  expect_input_error(short_ddm(stock, warmup = 300), "at most 299")
  expect_input_error(fit.DDM(stock$catch, stock$index), "`growth`")
  expect_error(short_ddm(stock, iter = 1e9), class = "shigen_error_size")
  withr::local_options(shigen.max_gb = 2)
  expect_error(short_ddm(ddm_example("month"), iter = 1e5, chains = 64), "Lower `iter`", class = "shigen_error_size")
})

test_that("priors that cannot give the catches are reported", {
  stock <- c(recent_jack(), list(priors = list(SSB0 = c(0.1, 10)), iter = 100, chains = 2, thin = 1))
  said <- capture_warnings(do.call(fit.DDM, stock))
  expect_match(said, "SSB0 is held at the upper limit", all = FALSE)
})
