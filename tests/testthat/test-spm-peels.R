test_that("flathead has the published Mohn's rho in the last catch year", {
  peeled <- lapply(flathead_fits(), retro)
  expect_near(lapply(peeled, mohns_rho, at = "last_catch"), c(0.017, -0.016, 0.010, -0.010), 1e-3)
  expect_near(lapply(peeled, mohns_rho, "FFmsy"), c(0.090, 0.084), 1e-3)
})

test_that("a peel is the fit of the shortened data", {
  peel <- retro(fit.spict(stock_inp(dteuler = 1 / 2)), 3)$retro[["- 3"]]
  short <- lapply(stock_inp(dteuler = 1 / 2), utils::head, 37)
  expect_near(peel$par.fixed, fit.spict(short)$par.fixed, 1e-4)
  expect_equal(peel$inp$ns, 83)
})

test_that("an index that a peel loses altogether does not stop it", {
  stock <- spm_data("simulated_stock")
  fit <- fit.spict(stock_inp(timeI = list(stock$year, 2021:2023),
                             obsI = list(stock$cpue, stock$cpue[38:40] * c(9, 11, 10))))
  peeled <- retro(fit, 4)
  expect_true(all(vapply(peeled$retro, `[[`, TRUE, "pdHess")))
  expect_true(all(is.finite(mohns_rho(peeled))))
  expect_true(all(is.finite(calc.mase(hindcast(fit, 4))$MASE)))
})

test_that("a hindcast does not see the value that it predicts", {
  inp <- stock_inp()
  changed <- stock_inp(obsI = replace(inp$obsI, 40, 100))
  predictions <- lapply(list(inp, changed), function(x) hindcast_predictions(hindcast(fit_checked(complete_inp(x)), 3)))
  expect_equal(predictions[[1]]$time, 2023:2021)
  expect_equal(predictions[[1]]$predicted, predictions[[2]]$predicted, tolerance = 1e-4)
  naive <- mean(abs(diff(log(inp$obsI[37:40]))))
  expect_equal(calc.mase(hindcast(fit.spict(inp), 3))$MASE,
               mean(abs(log(predictions[[1]]$predicted / inp$obsI[40:38]))) / naive)
})

test_that("an index that ends early has no MASE", {
  expect_message(mase <- calc.mase(hindcast(fit.spict(flathead_input()), 5)), "Index 1 ends", class = "shigen_message")
  expect_identical(mase$Index, 2L)
})

test_that("peels refuse what they cannot do", {
  fit <- fit.spict(stock_inp())
  expect_refused(retro(fit, 38), "nretroyear")
  expect_refused(hindcast(fit, 38), "npeels")
  expect_refused(mohns_rho(fit), "retro")
  expect_refused(retro(fit, nretro_year = 2), "Did you mean `nretroyear`")
  expect_refused(retro(fit$inp), "fit.spict")
})

test_that("Mohn's rho comes from the peels that have reference points, and says which have none", {
  peeled <- retro(suppressWarnings(fit.spict(noisy_inp(26, -0.02, 0.25, 0.1, 0.2))))
  judged <- which(vapply(peeled$retro[-1], has_reference_points, NA))
  expect_lt(length(judged), 5)
  expect_warning(rho <- mohns_rho(peeled, "FFmsy"), "no stochastic reference points")
  ratio <- function(run, k) get.par("logFFmsy", run, TRUE)[41 - k, "est"]
  expect_equal(rho[[1]], mean(mapply(ratio, peeled$retro[judged + 1], judged) / ratio(peeled, judged) - 1))
  expect_silent(mohns_rho(peeled, "B"))
  expect_match(suppressWarnings(retro_rows(peeled, 5, c(-1, 1), FALSE))$note[3], "no stochastic")
  none <- suppressWarnings(retro(fit.spict(noisy_inp(13, -0.1, 0.2, 0.2, 0.6, 11:40)), 2))
  expect_warning(expect_identical(mohns_rho(none, "FFmsy"), c(FFmsy = NA_real_)), "full fit has no")
})
