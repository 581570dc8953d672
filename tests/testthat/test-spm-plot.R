test_that("every plot draws, for a fit with effort, regimes and two indices", {
  withr::local_options(shigen.lang = "en")
  stock <- spm_data("simulated_stock")
  inp <- stock_inp(timeE = stock$year, obsE = stock$effort, timeI = list(stock$year, stock$year + 0.5), dteuler = 1 / 2,
                   obsI = list(stock$cpue, survey = rev(sort(stock$cpue))),
                   MSYregime = factor(seq(1984, 2025, 0.5) > 2002),
                   likprof = list(pars = "logK", parrange = c(8.8, 9.5), nogridpoints = 3), catchunit = "t")
  fit <- likprof.spict(hindcast(retro(fit.spict(inp), 2), 2))
  types <- c("overview", "data", "biomass", "ffmsy", "catch", "index", "production", "kobe", "priors", "residuals",
             "process", "retro", "hindcast", "likprof")
  for (type in types) expect_draws(function() plot(fit, type))
  expect_draws(function() plotspict.retro.fixed(fit))
  expect_draws(function() plotspict.compare(fit, other = fit.spict(stock_inp()), varname = c("B", "C")))
})

test_that("a plot shows the fit's own numbers, in the chosen language", {
  withr::local_options(shigen.lang = "ja", shigen.font = "sans")
  fit <- fit.spict(flathead_input())
  plot <- plotspict.bbmsy(fit, CI = 0.9, main = "Title")
  expect_equal(plot$data$lower, unname(get.par("logBBmsy", fit, TRUE, CI = 0.9)[, "ll"]))
  expect_identical(c(plot$labels$title, plot$labels$x), c("Title", "\u5e74"))
  expect_equal(utils::tail(plot_kobe(fit)$data$F_ratio, 1), exp(fit$value[["logFlFmsy"]]))
})

test_that("options for base graphics are refused by name", {
  fit <- fit.spict(stock_inp())
  expect_refused(plotspict.biomass(fit, rel.axes = TRUE), "rel.axes", "unsupported")
  expect_refused(plotspict.biomass(fit, ylims = 0:1), "Did you mean `ylim`")
  expect_refused(plot(fit, "retro"), "retro")
  expect_s3_class(plotspict.f(fit, qlegend = FALSE, stamp = "", logax = TRUE, ylim = c(0.1, 1)), "ggplot")
})

test_that("a fit without standard errors, or without stochastic reference points, is drawn", {
  withr::local_pdf(NULL)
  withr::local_options(shigen.lang = "en")
  no_points <- suppressWarnings(fit.spict(noisy_inp(13, -0.1, 0.2, 0.2, 0.6, 11:40)))
  no_errors <- fit.spict(stock_inp(do.sd.report = FALSE))
  expect_false(has_reference_points(no_points))
  for (fit in list(no_points, no_errors)) {
    plots <- suppressWarnings(classes = "shigen_warning", list(
      plot(fit), plot(fit, "bbmsy"), plot(fit, "kobe"), plot(retro(fit, 1), "retro"), plotspict.compare(fit, no_errors)
    ))
    for (plot in plots) expect_no_warning(ggplot2::ggplotGrob(plot))
  }
  expect_match(plot(no_errors)$labels$caption, "no standard errors")
  expect_match(plot(no_points, "kobe")$labels$caption, "deterministic")
})
