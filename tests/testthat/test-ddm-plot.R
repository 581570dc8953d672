test_that("every plot builds, for both steps and in both languages", {
  for (step in c("year", "month")) {
    withr::local_options(shigen.lang = if (step == "year") "en" else "ja")
    peels <- jack_peels(step)
    plots <- suppressMessages(c(
      lapply(c("series", "catch", "index", "recruitment", "kobe", "trace", "prior"), plot, x = peels$full),
      list(plot(peels), plot(hindcast(peels)), plot(compare_models(a = hindcast(peels))))
    ))
    for (plot in plots) expect_gt(nrow(expect_silent(ggplot2::ggplot_build(plot))$data[[1]]), 0)
  }
})

test_that("plots show the fit's own numbers", {
  fit <- jack_peels("year")$full
  line <- ggplot2::layer_data(plot(fit), 2)
  expect_equal(line$y[line$PANEL == 1], median_series(fit$yearly, "B") / 1000)
  expect_equal(ggplot2::layer_data(plot(fit, "catch"), 3)$y, catch_by_step(fit$input$catch, "year") / 1000)
  expect_identical(plot_kobe(fit)$data, fit$kobe)
  expect_identical(plot(fit, "trace", "B[2019]")$data$value, as.vector(fit$draws[, , "B[2019]"]))
})

test_that("the priors of a hockey stick are those of the triangle below SSB0", {
  priors <- list(SSB0 = c(0, 10), beta = c(0, 10), theta = c(0.1, 0.6))
  expect_equal(prior_curve("SSB0", priors)$density, seq(0, 0.2, length.out = 201))
  expect_equal(prior_curve("beta", priors)$density, seq(0.2, 0, length.out = 201))
  expect_equal(unique(prior_curve("theta", priors)$density), 2)
})

test_that("unknown plots and variables are refused", {
  fit <- jack_peels("year")$full
  expect_input_error(plot(fit, "traces"), "Did you mean `trace`")
  expect_input_error(plot(fit, "trace", "SBB0"), "Did you mean `SSB0`")
  expect_input_error(plot(fit, "prior", "MSY"), "under a prior")
  expect_input_error(plot(fit, variables = "h"), "only for")
})
