short_vpa <- once(function() stocked_vpa(stock = pelagic_vpa()) |> cut_to_years(2008:2017))

cut_to_years <- function(res, years) {
  cut <- function(tables) lapply(tables, function(x) if (is.data.frame(x)) x[as.character(years)] else x)
  kept <- cut(unclass(res)[c("naa", "faa", "ssb", "baa", "Fc.at.age", "ssb.coef")])
  dat <- cut(res$input$dat[c("caa", "waa", "maa", "M", "release.alive")])
  structure(
    c(kept, list(input = c(list(dat = dat), res$input[c("Pope", "p.pope", "plus.group", "last.catch.zero")]))),
    class = "vpa"
  )
}

short_plan <- function(res = short_vpa(), ...) {
  small_plan(res_vpa = res, res_SR = sr_curve("BH", 0.03, 3e-6, 0.4), nsim = 2, nyear = 4, ...)
}

test_that("a VPA that was edited by hand works, or gets an input error", {
  expect_edits_handled(short_vpa(), depth = 3, list(
    print = print, table = as.data.frame, series = get.SRdata, points = function(x) ref.F(x, plot = FALSE),
    history = get.SPR,
    file = out.vpa, projection = function(x) future_vpa(short_plan(x)$data), stock = abc_stock, tables = result_tables
  ))
})

test_that("an empty cell in the year that a projection starts from is not taken as zero", {
  for (path in list(list("naa"), list("faa"), list("input", "dat", "waa"), list("input", "dat", "M"))) {
    edited <- edit_field(short_vpa(), path, function(table) replace(table, cbind(3, 10), NA))
    expect_error(short_plan(edited), "NA for age 2 in 2017", class = "shigen_error_input")
  }
})

test_that("a set-up that was edited by hand works, or gets an input error", {
  expect_edits_handled(short_plan(waa_fun = TRUE)[c("data", "input")] |> structure(class = "future_data"), list(
    print = print, table = as.data.frame, run = future_vpa, again = redo_future,
    tables = function(x) hcr_tables(x, 1),
    points = function(x) est_MSYRP(x, candidate_PGY = -1, calc_yieldcurve = FALSE)
  ))
})

test_that("a run, its tables and its points that were edited by hand work, or get an input error", {
  run <- future_vpa(short_plan()$data)
  expect_edits_handled(run, list(
    print = print, table = as.data.frame, measures = calculate_all_pm, last = get.stat, means = derive_future_summary,
    biology = function(x) derive_biopar(x, -1), betas = function(x) beta.simulation(x$input, 1), tables = result_tables
  ))
  runs <- beta.simulation(run$input, 1)
  expect_edits_handled(runs, list(print = print, tables = function(x) make_kobeII_table(x$tb, short_vpa())))
  points <- suppressWarnings(est_MSYRP(short_plan(), calc_yieldcurve = FALSE))
  expect_edits_handled(points, depth = 1, list(
    print = print, table = as.data.frame, yield = plot, tables = result_tables,
    case = function(x) points_case(x, 0.8, 1)
  ))
  expect_edits_handled(points["summary"], list(
    status = function(x) make_kobe_ratio(short_vpa(), x), role = function(x) derive_RP_value(x$summary, "Btarget0")
  ))
})

test_that("no result from the stock to the advice depends on how R writes numbers", {
  expect_same_under_options(function() {
    stock <- read.vpa(out.vpa(short_vpa(), filename = withr::local_tempfile()))
    plan <- short_plan(stock, HCR_beta = 0.85, waa_fun = TRUE)
    run <- future_vpa(plan$data, SPRtarget = 32.5)
    points <- est_MSYRP(plan, candidate_B0 = 0.125, candidate_Babs = 1e6, candidate_Fbase = 0.55)
    runs <- beta.simulation(run$input, c(0.25, 1))
    stated <- as_stock(data.frame(age = 0:1, numbers = 9, weight = 1, maturity = 0:1, M = 0.4, F = 0.2), 2020)
    list(
      stock, plan$data, run[names(run) != "input"], points[c("summary", "all.stat", "trace")], runs, get.SRdata(stock),
      make_kobeII_table(runs$tb, stock), hcr_tables(plan, 0.25), make_kobe_ratio(stock, points), get.SPR(stock)$ysdata,
      ref.F(stock, pSPR = 32.5, rps.year = 2010:2015, plot = FALSE), derive_biopar(run, -1), get.stat(run),
      get_U(stock),
      est_MSYRP_proxy(short_plan(), msy_SPR_candidate = c(30, 32.5))$summary, result_tables(run), abc_stock(stock),
      stated,
      msy_sensitivity(plan, list(a = list(M = 0.3))), make_summary_table(get_ssb(run), probs = 0.025),
      msy_uncertainty(small_plan(nsim = 2), n = 2), as.data.frame(stock), as.data.frame(plan),
      apply_year_colum(stock$faa, -1)
    )
  })
})
