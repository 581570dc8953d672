test_that("default limits follow the largest catch and the step", {
  yearly <- resolve_ddm_priors(list(beta = c(1, 2), sigma_R = 0.5), 100, "BH", "year")
  expect_named(yearly, c("SSB0", "theta", "h", "sigma_R", "sigma_C", "sigma_I", "sigma_F", "F", "q"))
  expect_identical(yearly[c("SSB0", "sigma_R", "F", "q")],
                   list(SSB0 = c(50, 5000), sigma_R = 0.5, F = c(0.01, 2), q = "uniform"))
  monthly <- resolve_ddm_priors(NULL, 100, "HS", "month")
  expect_identical(monthly[c("beta", "sigma_trend", "F")],
                   list(beta = c(5, 5000), sigma_trend = c(0.01, 0.5), F = c(0.001, 0.5)))
})

test_that("every parameter can be fixed, alone or with all the others", {
  fixed <- list(SSB0 = 1.3e6, theta = 0.2, h = 1, beta = 1e5, sigma_R = 0.5, sigma_C = 0.1, sigma_I = 0.4,
                sigma_F = 0.1,
                sigma_trend = 0.03, sigma_season = 0.2)
  for (model in list(c("year", "BH"), c("month", "HS"))) {
    own <- fixed[names(fixed) %in% names(resolve_ddm_priors(NULL, 1, model[2], model[1]))]
    for (priors in c(split(own, names(own)), list(own))) {
      fit <- short_ddm(recent_jack(model[1]), SR = model[2], priors = priors, iter = 60, chains = 1)
      rows <- fit$summary[sub("[[].*", "", fit$summary$variable) %in% names(priors), ]
      expect_equal(c(rows$q5, rows$q95), rep(unname(unlist(priors[sub("[[].*", "", rows$variable)])), 2))
      expect_true(all(is.na(rows$rhat)) && all(is.finite(fit$draws)))
      expect_gt(stats::sd(fit$draws[, , "B[2019]"]), 0)
    }
  }
})

test_that("draws keep within limits that bind", {
  priors <- list(SSB0 = c(2e6, 3e6), beta = c(1.5e6, 1e7), theta = c(0.5, 1), F = c(0.2, 0.3), sigma_I = c(0, 0.5))
  draws <- short_ddm(recent_jack(), SR = "HS", priors = priors, iter = 60)$draws
  for (name in names(priors)) {
    values <- draws[, , sub("[[].*", "", dimnames(draws)$variable) == name]
    expect_true(all(values >= priors[[name]][1] * (1 - 1e-12) & values <= priors[[name]][2] * (1 + 1e-12)))
  }
  expect_true(all(draws[, , "beta"] <= draws[, , "SSB0"]))
})

test_that("slips in the priors are refused by name", {
  resolve <- function(priors) resolve_ddm_priors(priors, 100, "HS", "year")
  for (slip in list(NA, Inf, 0, -1, c(2, 1), c(1, 1), 1:3, "1", numeric())) {
    expect_input_error(resolve(list(sigma_R = slip)), "priors\\$sigma_R")
  }
  expect_input_error(resolve(list(sigmaR = 1)), "Did you mean `sigma_R`")
  expect_input_error(resolve(list(h = c(20, 100))), "priors\\$h")
  expect_input_error(resolve(list(q = "flat")), "log-uniform")
  expect_input_error(resolve(list(1)), "named list")
  expect_input_error(resolve(list(theta = 0.1, theta = 0.2)), "twice")
  expect_input_error(resolve(list(beta = c(6000, 7000))), "below SSB0")
  expect_error(resolve(list(F = 0.5)), class = "shigen_error_unsupported")
})
