test_that("functions of spict that are not offered are refused by name", {
  for (name in c("manage", "sim.spict", "calc.influence", "fit.aspic", "fit.meyermillar")) {
    expect_refused(do.call(name, list(stock_inp())), name, "unsupported")
  }
})
