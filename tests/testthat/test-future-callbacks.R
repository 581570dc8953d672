test_that("a rule's warnings and messages reach the caller, once each and with their class", {
  rule <- function(ssb, Blimit, Bban, beta, year) {
    warning(warningCondition("out of range", class = "mine"))
    message("in ", year)
    if (year > 2030) stop("too late")
    beta
  }
  plan <- small_plan(HCR_function_name = rule, nyear = 3)
  calls <- list(
    function() future_vpa(plan$data), function() hcr_tables(plan, 1:2 / 2), function() trace_future(plan$data, 1:2),
    function() future_vpa(small_plan(nyear = 3)$data, do_MSE = TRUE, MSE_input_data = plan)
  )
  for (call in calls) {
    said <- capture_messages(found <- warnings_of(call()))
    expect_equal(lapply(found, class), list(c("mine", "warning", "condition")))
    expect_setequal(said, c("in 2019\n", "in 2020\n"))
  }
  failing <- small_plan(HCR_function_name = rule, nyear = 20)$data
  expect_warning(expect_error(suppressMessages(future_vpa(failing)), "failed in 2031: too late"), class = "mine")
  withr::local_options(warn = 2)
  expect_no_error(suppressWarnings(suppressMessages(future_vpa(plan$data))))
})

# Defines functions in the global environment until the test ends.
local_globals <- function(..., .frame = parent.frame()) {
  list2env(list(...), globalenv())
  names <- ...names()
  withr::defer(rm(list = names, envir = globalenv()), .frame)
}

test_that("weights come from the user's functions, which see the run so far", {
  local_globals(
    by_last_year = function(t, waa, rand, naa, pars_b0, pars_b1) {
      if (all(rand[, t, ] == 0)) return(waa[, t, ])
      waa[, t - 1, ] * (naa[, t, ] / naa[, t - 1, ] + (naa[, t, ] == 0))^-0.05
    },
    by_recruits = function(t, waa, rand, naa, pars_b0, pars_b1) outer(waa[, "2017", 1], (naa[1, t, ] / 5000)^-0.1)
  )
  for (nsim in c(1, 70)) {
    plan <- small_plan(nsim = nsim, waa_fun = TRUE, waa_fun_name = "by_last_year", waa_catch_fun = TRUE,
                       waa_catch_fun_name = "by_recruits")
    run <- future_vpa(plan$data)
    t <- 49:56
    expect_equal(c(run$waa[, t, ]), c(run$waa[, t - 1, ] * (run$naa[, t, ] / run$naa[, t - 1, ])^-0.05))
    expect_equal(c(run$waa_catch_mat[, t, ]), c(outer(run$waa[, 48, 1], (run$naa[1, t, ] / 5000)^-0.1)))
    expect_equal(get_ssb(run), colSums(run$naa * run$waa * run$maa), ignore_attr = TRUE)
    expect_identical(run$SR_mat[, , "deviance"], small_plan(nsim = nsim)$data$SR_mat[, , "deviance"])
  }
  # Runs that go on side by side keep their own pasts.
  one_by_one <- vapply(1:4 / 2, function(x) get.stat(future_vpa(plan$data, multi_init = x))$catch.mean, 0)
  expect_equal(trace_future(plan$data, 1:4 / 2)$catch.mean, one_by_one)
  early <- small_plan(future_initial_year_name = 2015, waa_catch_fun = TRUE, waa_catch_fun_name = "by_recruits",
                      start_waacatchfun_year_name = 2016)
  local_globals(by_recruits2 = function(t, waa, ...) 2 * waa[, "2015", ])
  early$data$waa_catch_par_mat[, , 1] <- "by_recruits2"
  weights <- future_vpa(early$data)$waa_catch_mat[, , 1]
  expect_equal(
    weights[, c("2015", "2016", "2020")], outer(pelagic_data()$waa[["2015"]], c(1, 2, 2)), ignore_attr = TRUE
  )
})

test_that("a function of weight that gives no weights is an error that says where", {
  run <- function(f) {
    local_globals(my_weights = f)
    future_vpa(small_plan(waa_fun = TRUE, waa_fun_name = "my_weights")$data)
  }
  expect_error(run(function(t, waa, ...) t(waa[, t, ])), "7 ages by 5 replicates, but in 2017 it returned 5 by 7")
  expect_error(run(function(t, waa, ...) -waa[, t, ]), "2017.*age 0", class = "shigen_error_input")
  expect_error(run(function(t, waa, ...) NA * waa[, t, ]), "NA at age 0", class = "shigen_error_input")
  expect_error(run(function(...) stop("no")), "`waa_fun_name` failed in 2017: no")
  expect_error(future_vpa(small_plan(waa_fun = TRUE, waa_fun_name = "absent")$data), "no such function")
  expect_equal(small_plan(waa_fun_name = "absent")$data, small_plan()$data)
})
