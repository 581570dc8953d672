test_that("summaries are those of the posterior package", {
  skip_if_not_installed("posterior")
  for (fit in list(jack_peels("month")$full, short_ddm(recent_jack(), iter = 151, warmup = 50, chains = 1))) {
    draws <- posterior::as_draws_array(fit$draws)
    expect_identical(posterior::variables(draws), fit$summary$variable)
    rows <- seq(1, nrow(fit$summary), by = 4)
    theirs <- suppressWarnings(vapply(fit$summary$variable[rows], function(name) {
      x <- posterior::extract_variable_matrix(draws, name)
      c(stats::quantile(x, c(0.5, 0.05, 0.95)), posterior::mcse_median(x), posterior::ess_bulk(x),
        posterior::ess_tail(x),
        posterior::rhat(x))
    }, numeric(7)))
    for (j in 1:7) expect_equal(fit$summary[[j + 1]][rows] / theirs[j, ], theirs[j, ] / theirs[j, ], tolerance = 1e-3)
  }
})

test_that("each draw's reference points follow from its parameters", {
  fit <- jack_peels("year")$full
  draw <- fit$draws[7, 2, ]
  best <- do.call(ddm_refpoints, c(ddm_example()[-(1:2)], SSB0 = draw[["SSB0"]], h = draw[["h"]]))
  expect_equal(draw[names(best)] / best, best / best, tolerance = 1e-6)
  expect_equal(draw[["SSB[1999]"]], draw[["theta"]] * draw[["SSB0"]])
  expect_equal(unlist(fit$status[157, ]), c(B_ratio = draw[["B[2019]"]],
                                            F_ratio = draw[["F[2019]"]]) / draw[c("Bmsy", "Fmsy")])
})

test_that("monthly plug-in values use the recent pattern, and Kobe ratios each year's own", {
  fit <- jack_peels("month")$full
  f <- matrix(fit$monthly$median[fit$monthly$quantity == "F"], 12)
  at <- function(share) {
    do.call(ddm_refpoints, c(ddm_example("month")[-(1:2)], list(
      SSB0 = ddm_median(fit, "SSB0"), beta = ddm_median(fit, "beta"), F_share = share
    )))
  }
  expect_equal(fit$refpoints$plugin, unname(at(rowMeans(f[, 19:21]))[fit$refpoints$quantity]), tolerance = 1e-6)
  expect_equal(fit$kobe$F_ratio[10], sum(f[, 10]) / at(f[, 10])[["Fmsy"]], tolerance = 1e-6)
  expect_equal(fit$kobe$B_ratio[10], ddm_median(fit, "B[2008]") / at(f[, 10])[["Bmsy"]], tolerance = 1e-6)
  expect_equal(colSums(f), median_series(fit$yearly, "F"), tolerance = 0.03)
})

test_that("a fit is plain data with its documented tables", {
  fit <- jack_peels("month")$full
  expect_identical(unserialize(serialize(fit, NULL)), fit)
  expect_named(as.data.frame(fit), c("year", "quantity", "median", "q5", "q95"))
  expect_named(fit$monthly, c("year", "month", "quantity", "median", "q5", "q95"))
  expect_named(fit$refpoints, c("quantity", "plugin", "median", "q5", "q95"))
  expect_named(fit$diagnostics, c("chain", "divergences", "gradients", "step_size", "seconds"))
  expect_identical(summary(fit), fit$summary)
  expect_true(all(c("sigma_I[d1]", "q[d1,2]", "sigma_season", "F[2019]") %in% fit$summary$variable))
  expect_equal(fit$fitted$residual, log(fit$fitted$observed / fit$fitted$predicted))
  expect_lt(max(abs(tapply(fit$fitted$residual, fit$fitted$index, mean))), 0.3)
  expect_output(print(fit), "Monthly delay-difference model \\(HS\\), 1999-2019.*flat prior on q")
})
