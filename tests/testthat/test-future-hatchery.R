wild_curve <- function(stock) fit.SR(get.SRdata(stock), SR = "BH")
hatchery_of <- function(plan) plan$data$SR_mat[, , "intercept"]
stocked_plan <- function(..., stock = stocked_vpa(TRUE)) small_plan(res_vpa = stock, res_SR = wild_curve(stock), ...)

test_that("recruits are the wild ones, wherever the hatchery fish are recorded", {
  wild <- pelagic_series()$R - stocked_survivors
  renamed <- stocked_vpa()
  names(renamed$input$dat)[names(renamed$input$dat) == "release.alive"] <- "release.dat"
  renamed$input$dat <- Filter(length, renamed$input$dat)
  for (stock in list(stocked_vpa(), stocked_vpa(TRUE), renamed)) {
    expect_equal(get.SRdata(stock)[c("R", "release_alive")], data.frame(R = wild, release_alive = stocked_survivors))
    back <- expect_silent(read.vpa(out.vpa(stock, filename = withr::local_tempfile())))
    expect_equal(get.SRdata(back), get.SRdata(stock))
  }
  expect_named(get.SRdata(stocked_vpa(TRUE))[-(1:4)], c("release_alive", "release_all", "release_ratealive"))
  partial <- stocked_vpa()
  partial$input$dat$release.alive <- rbind("3" = 1e6, partial$input$dat$release.alive[c("2016", "2010")])
  expect_equal(get.SRdata(partial)$release_alive, replace(numeric(48), c(41, 47), stocked_survivors[c(41, 47)]))
  rownames(partial$input$dat$release.alive) <- 2:3
  expect_error(get.SRdata(partial), "must have a row named 0", class = "shigen_error_input")
  expect_warning(
    series <- get.SRdata(R.dat = c(5, 2), SSB.dat = 1:2, release.dat = c(1, 3)), "In 2 the hatchery fish",
    class = "shigen_warning_data"
  )
  expect_equal(series$R, c(4, 0.001))
})

test_that("past residuals are the curve's own, and the future adds what is released", {
  stock <- stocked_vpa()
  curve <- wild_curve(stock)
  older <- fit.SR(get.SRdata(stock, years = 1970:2010), SR = "BH")
  stated <- sr_curve("BH", curve$pars$a, curve$pars$b, 0.3, 0.5)
  older$pars <- stated$pars
  for (fit in list(curve, older, stated)) {
    plan <- expect_no_warning(small_plan(res_vpa = stock, res_SR = fit, recruit_intercept = 250))
    expect_equal(plan$data$SR_mat[1:48, 2, "deviance"], curve$resid, ignore_attr = TRUE)
    expect_equal(hatchery_of(plan)[, 2], c(stocked_survivors, rep(250, 8)), ignore_attr = TRUE)
  }
  run <- future_vpa(plan$data)
  expected <- SRF_BH(get_ssb(run), curve$pars$a, curve$pars$b) * exp(run$SR_mat[, , "deviance"]) + hatchery_of(plan)
  expect_equal(run$naa[1, , ], expected, ignore_attr = TRUE)
  given <- future_vpa(small_plan(
    res_vpa = stock, res_SR = sr_curve("HS", 1, 2000, 0, 0.5), recruit_intercept = 250,
    fix_recruit = list(year = 2018, rec = 8250)
  )$data)
  expect_equal(given$naa[1, "2019", 1], 2000 * sqrt(4) + 250)
})

test_that("fish that would count twice, or as wild, are named", {
  expect_warning(small_plan(res_vpa = stocked_vpa(), recruit_intercept = 250), "count twice")
  expect_no_warning(plan <- small_plan(res_vpa = stocked_vpa()))
  expect_equal(plan$data$SR_mat[1:48, 1, "deviance"], pelagic_curve()$resid, ignore_attr = TRUE)
  by_hand <- replace(pelagic_series(), "R", list(pelagic_series()$R - stocked_survivors))
  expect_warning(small_plan(res_SR = fit.SR(by_hand), recruit_intercept = 250), "count them as wild")
  expect_warning(ref.F(stocked_vpa(), rps.year = 1980:2016, pSPR = 30, plot = FALSE), "hatchery") |>
    suppressWarnings(classes = "shigen_warning_bound")
  points <- suppressWarnings(ref.F(stocked_vpa(), rps.year = 1980:2016, plot = FALSE, consistent = TRUE))
  expect_equal(points$rps.q[["50%"]], with(get.SRdata(stocked_vpa(), years = 1980:2016), median(R / SSB)))
})

test_that("releases are a number times a survival, each given or looked up", {
  future <- function(number, rate, ...) {
    hatchery_of(stocked_plan(setting_release = list(number = number, rate = rate), ...))[-(1:48), ]
  }
  expect_true(all(future(data.frame(value = c(100, 300)), data.frame(value = 2)) == 400))
  expect_equal(unique(c(future(data.frame(year = 2016:2017), data.frame(year = 2015)))), 1950 * 0.05)
  schedule <- data.frame(year = 2010:2040, value = 1:31)
  expect_equal(future(schedule, data.frame(value = 0.5))[, 1], 9:16 / 2, ignore_attr = TRUE)
  expect_error(future(schedule[1:12, ], data.frame(value = 0.5)), "no value for 2022", class = "shigen_error_input")
  drawn <- future(data.frame(value = 100), data.frame(year = 2015:2100), nsim = 3000)
  expect_equal(as.vector(table(drawn)) / length(drawn), rep(1 / 3, 3), tolerance = 0.05)
  expect_lt(max(abs(cor(drawn[1, ], drawn[2, ])), abs(cor(c(drawn[, -1]), c(drawn[, -3000])))), 0.06)
  expect_error(
    stocked_plan(
      stock = stocked_vpa(), setting_release = list(number = schedule["year"], rate = data.frame(value = 1))
    ),
    "data.frame(value = )", fixed = TRUE
  )
})

test_that("the draws follow the seed, leave recruitment's alone, and serve averaged models and forecasts", {
  setting <- list(number = data.frame(value = 1000), rate = data.frame(value = c(0.1, 0.2, 0.4)))
  plan <- stocked_plan(setting_release = setting)
  expect_identical(stocked_plan(setting_release = setting)$data, plan$data)
  expect_false(identical(hatchery_of(stocked_plan(setting_release = setting, seed_number = 2)), hatchery_of(plan)))
  expect_identical(plan$data$SR_mat[, , "deviance"], stocked_plan()$data$SR_mat[, , "deviance"])
  fits <- list(plan$input$res_SR, fit.SR(plan$input$res_SR$input$SRdata, SR = "RI"))
  averaged <- stocked_plan(setting_release = setting, model_average_option = list(SR_list = fits, weight = 1:2))
  expect_identical(hatchery_of(averaged), hatchery_of(plan))
  expect_equal(hcr_tables(plan, 1, nsim = 5), hcr_tables(plan, 1))
  certain <- redo_future(stocked_plan(recruit_intercept = 300, nsim = 1), SR_sd = 0, only_data = TRUE)
  expect_equal(
    get_wcatch(future_vpa(certain$data, do_MSE = TRUE, MSE_input_data = certain)), get_wcatch(future_vpa(certain$data))
  )
})
