test_that("the flathead study gives tables S5-1, S5-2 and S5-4, and the 2025 catch", {
  study <- small_study(replicates = 2000)
  expect_published_study(study, medians = 0.15, points = 7)
  advised <- study$summary[study$summary$year == 2025 & study$summary$beta %in% c(0.8, 1), ]
  expect_equal(round(advised$catch / 1000, 1), c(4.7, 5.9))
  expect_equal(c(study$refits, study$discarded), c(264000, 0))
  expect_lt(study$failed, 27)
  expect_message(chosen <- select_beta(study), "0.8 is within two Monte Carlo", class = "shigen_message_margin")
  expect_true(chosen %in% c(0.7, 0.8))
})

test_that("with a process error of mean 0 the tables are nearer, and beta is 0.8", {
  study <- small_study(beta = c(0.8, 0.9, 1), replicates = 2000, bias_correct = FALSE)
  expect_published_study(study, medians = 0.1, points = 4)
  expect_equal(c(suppressMessages(select_beta(study))), 0.8)
})

test_that("the advice is that of full fits to the data of the time", {
  # With next to no error in the catch or the future index, the replicate's data can be rebuilt from its path.
  inp <- flathead_input()
  inp$priors[c("logsdc", "logq")] <- NULL
  inp[c("ini", "phases")] <- list(list(logsdc = log(1e-5), logsdi = log(c(1e-4, 0.27)), logq = log(c(0.72, 2.15e-4))),
                                  list(logsdc = -1, logsdi = -1, logq = -1))
  path <- spm_project(fit.spict(inp), 1, years = 5, replicates = 1, future_indices = "D", limit = 4000,
                      ban = 500)$paths[1:5, ]
  for (year in 2026:2028) {
    known <- path[path$year <= year - 2, ]
    data <- inp
    data[c("timeC", "obsC")] <- list(c(inp$timeC, known$year), c(inp$obsC, known$catch))
    data$timeI$D <- c(inp$timeI$D, known$year)
    data$obsI$D <- c(inp$obsI$D, 0.72 * known$biomass)
    fit <- fit.spict(data)
    biomass <- exp(fit$value[["logBl"]])
    for (catch in c(known$catch[nrow(known)], path$advice[path$year == year - 1])) {
      biomass <- biomass * exp((surplus_production(fit, biomass, 1) - catch) / biomass)
    }
    expect_equal(path$advice[path$year == year], fit$report$Fmsy * biomass * min(1, (biomass - 500) / 3500),
                 tolerance = 3e-3)
  }
})

test_that("scenarios share their random numbers, and F keeps to its rules", {
  study <- small_study(beta = c(0, 3), years = 6)
  paths <- study$paths
  expect_equal(paths$biomass[paths$scenario == "0.0" & paths$year <= 2025],
               paths$biomass[paths$scenario == "F2023" & paths$year <= 2025])
  expect_true(all(paths$catch[paths$scenario == "0.0" & paths$year >= 2025] == 0))
  expect_equal(max(paths$F / study$truth$Fmsy[paths$replicate]), 2)
  expect_true(all(tapply(paths$F[paths$scenario == "F2023"], paths$replicate[paths$scenario == "F2023"],
                         stats::sd) == 0))
  expect_identical(small_study(beta = 3, years = 4)$paths$catch[1:4], paths$catch[7:10])
  expect_output(print(study), "of 400 refits failed")
  expect_draws(function() plot(study))
  expect_draws(function() plot(study, scenarios = 3))
})

test_that("a failed refit is counted, and the last advice stands", {
  fit <- fit.spict(flathead_input())
  # With this prior the objective overflows, so every refit fails.
  fit$inp$priors$logn[2] <- 1e-200
  expect_warning(study <- small_study(fits = fit, beta = 1, years = 4, replicates = 4), "refits failed")
  paths <- study$paths[study$paths$scenario == "1.0", ]
  expect_equal(c(study$refits, study$failed, paths$failed[1:4]), c(12, 12, 0, 1, 1, 1))
  expect_equal(paths$advice[paths$year > 2024], rep(paths$catch[paths$year == 2024], each = 3))
})

test_that("regimes, a late index and a survey after the last catch are carried forward", {
  stock <- spm_data("simulated_regime")
  last <- nrow(stock)
  inp <- list(timeC = stock$year[-last], obsC = stock$catch[-last], timeI = list(stock$year, stock$year[-last] + 0.9),
              obsI = list(stock$cpue, stock$cpue[-1] * exp(sin(2:last) / 10)), dteuler = 1, ffac = 0.1,
              priors = list(logn = c(log(2), 0.2), logsdb = c(log(0.1), 0.2), logsdc = c(log(0.05), 0.1)))
  inp$MSYregime <- factor(check.inp(inp)$time >= 2002)
  fit <- fit.spict(inp)
  study <- spm_project(fit, 1, years = 30, replicates = 60, future_indices = 1:2, limit = "B0.6msy", ban = "B0.1msy")
  expect_equal(study$summary$biomass[1], exp(fit$value[["logBl"]]), tolerance = 0.1)
  expect_equal(mean(study$summary$catch[20:30]), fit$report$MSY[2], tolerance = 0.1)
})

test_that("draws that die out unfished are replaced", {
  expect_gt(small_study(beta = 1, years = 2, collapse = 5000)$discarded, 0)
  expect_refused(small_study(beta = 1, years = 2, collapse = 1e5), "collapse", "numeric")
})

test_that("the result does not depend on the threads, and R's random numbers are left alone", {
  withr::local_seed(1)
  before <- .Random.seed
  run <- function(threads) withr::with_options(list(shigen.threads = threads), small_study(beta = 1))
  expect_identical(run(1), run(3))
  expect_identical(.Random.seed, before)
})

test_that("a study that cannot be run is refused at once", {
  expect_refused(spm_project(flathead_fits()), "\"D\", \"cpue\"")
  expect_refused(spm_project(flathead_fits(), future_indices = "CPUE"), "Did you mean `cpue`")
  expect_refused(small_study(replicates = 1e9), "replicates", "size")
  expect_refused(small_study(replicates = 1e6, years = 100), "GB", "size")
  expect_refused(small_study(limit = 100, ban = 200), "ban")
  expect_refused(spm_project(fit.spict(stock_inp(dteuler = 1 / 2)), future_indices = 1), "dteuler = 1", "unsupported")
  expect_refused(select_beta(small_study(beta = 1, years = 5)), "years = 12")
  expect_warning(expect_identical(c(select_beta(small_study(beta = 2))), NA_real_), class = "shigen_warning_bound")
})
