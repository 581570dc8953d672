test_that("the three parts add up to each year's change, at any step", {
  for (step in c(1, 1 / 8)) {
    fit <- fit.spict(stock_inp(dteuler = step))
    parts <- spm_decompose(fit)
    expect_equal(parts$year, 1984:2023)
    expect_equal(with(parts, biomass + production - catch + process_error)[-40], parts$biomass[-1])
    expect_equal(parts$catch, unname(get.par("logCpred", fit, exp = TRUE)[1:40, "est"]))
  }
  # With short steps little but the innovation remains.
  expect_lt(max(abs(parts$process_error - parts$innovation)), 0.005 * max(parts$biomass))
  expect_draws(function() plot(parts))
})

test_that("production is that of the Pella-Tomlinson curve", {
  fit <- fit.spict(flathead_input())
  parts <- spm_decompose(fit)
  with(as.list(fit$value[c("r", "n", "K")]),
       expect_equal(parts$production, r / (n - 1) * parts$biomass * (1 - (parts$biomass / K)^(n - 1))))
})
