steady_plan <- function(...) small_plan(res_SR = sr_curve("HS", 0.06, 1e5, 0), nsim = 1, nyear = 80, ...)

test_that("each stand-in has its per-recruit equilibrium, and the limits their levels", {
  for (stock in list(pelagic_vpa(), timed_vpa(ssb.def = "m", p.pope = 0.2, plus.group = FALSE, no.est = TRUE))) {
    found <- expect_no_warning(est_MSYRP_proxy(
      steady_plan(res_vpa = stock, consistent = TRUE), c("F%spr", "F0.1"), c(40, 27.5), c("Babs", "10%B0", "Bmin"),
      c(5e5, 7e5), c("0.2Blimit", "0"), "F%spr40", "Babs2", "0.2Blimit"
    ))
    points <- found$summary
    names <- c("MSY", "B0", "10%B0", "Bmin", "Babs1", "Babs2", "F0.1", "F%spr40", "F%spr27.5", "0.2Blimit", "0")
    expect_equal(points$RP_name, names)
    expect_equal(match(c("Btarget0", "Blimit0", "Bban0"), points$RP.definition), c(8, 6, 10))
    expect_equal(points$SSB[c(4:6, 10:11)], c(min(colSums(stock$ssb)), 5e5, 7e5, 1.4e5, 0), tolerance = 1e-6)
    expect_equal(c(points$SSB2SSB0[c(3, 8, 9)], points$perSPR[8:9]), c(0.1, 0.4, 0.275, 0.4, 0.275), tolerance = 1e-6)
    direct <- ref.F(stock, waa.year = -1:-3, maa.year = -1:-3, pSPR = 40, plot = FALSE, consistent = TRUE) |>
      suppressWarnings(classes = "shigen_warning_bound")
    expect_equal(points$Fref2Fcurrent[7], direct$summary["Fref/Fcur", "F0.1"])
    expect_equal(c(nrow(found$Fvector), nrow(found$all.stat)), c(9, 9))
  }
  expect_draws(function() plot(found))
  expect_draws(function() plot_kobe(found, beta = 0.8))
})

test_that("a stand-in that does not exist is NA and leaves the other rows in place", {
  flat <- steady_plan(waa = rep(300, 7), futureF = rep(0.3, 7))
  said <- warnings_of(found <- est_MSYRP_proxy(flat, Blimit_candidate = "10%B0", select_Blimit = "10%B0"))
  expect_match(conditionMessage(said[[1]]), "There is no Fmax")
  expect_equal(found$summary$RP_name[which(is.na(found$summary$SSB))], "Fmax")
  expect_equal(found$summary$perSPR[found$summary$RP_name %in% c("F%spr30", "F%spr40")], c(0.3, 0.4))
  expect_true(is.na(found$Fvector[4, 1]))
})

test_that("what has no stand-in is refused by name", {
  expect_error(est_MSYRP_proxy(small_plan(waa_fun = TRUE)), "follow numbers", class = "shigen_error_input")
  expect_error(est_MSYRP_proxy(steady_plan(), "F0.2"), "Fmsy_proxy_candidate", class = "shigen_error_input")
  expect_error(est_MSYRP_proxy(steady_plan(), "F0.1"), "`select_Btarget` must be one of", class = "shigen_error_input")
  expect_slips_handled(list(est_MSYRP_proxy = list(data_future = small_plan(nsim = 1))))
})
