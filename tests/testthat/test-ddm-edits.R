test_that("a fit or its peels that were edited by hand give an input error, or still work", {
  peels <- jack_peels()
  expect_edits_handled(peels$full, list(print = print, predict = predict))
  expect_edits_handled(peels, list(rho = mohns_rho, hindcast = hindcast), depth = 1)
  peels$fits <- rev(peels$fits)
  expect_input_error(mohns_rho(peels), "rep[$]fits")
})

test_that("no result depends on how R writes numbers", {
  stock <- recent_jack()
  stock$index$q_block <- as.numeric(factor(stock$index$q_block)) + 0.5
  expect_same_under_options(function() {
    fit <- short_ddm(stock, iter = 20, chains = 1)
    peels <- retro(fit, 1)
    list(peels, predict(fit, 1000), hindcast(peels), mohns_rho(peels))
  })
})

test_that("a yearly total is advised only where the model takes one", {
  catch <- data.frame(year = rep(2001:2003, each = 12), month = 1:12, catch = 1)
  expect_input_error(check_ddm_catch(catch[-3, ], "month"), "or the year's total")
  expect_input_error(check_ddm_catch(catch[-30, ], "month"), "Give all twelve months[.]$")
  expect_input_error(check_ddm_catch(catch[-30, ], "year"), "or the year's total")
})
