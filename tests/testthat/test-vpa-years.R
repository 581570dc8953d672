test_that("a default year that the data have passed is warned of once, however it arrives", {
  stale <- c("`tf.year` is its default.*run to 2017", "`fc.year` is its default")
  res <- expect_said(vpa(pelagic_data()), stale)
  expect_said(do.call(vpa, res$input), stale)
  expect_said(retro.est(res, 3))
  expect_said(do_sensitivity_vpa(res, "M", c(0.9, 1.1), what_plot = "SSB"))

  search <- list(dat = pelagic_data(), tune = TRUE, sel.update = TRUE, abund = "SSB", use.index = 3, eta = 0.5)
  expect_said(autocalc_ridgevpa(search, "SSB", 1, bin = 1), stale[1])

  # Last year's input meets this year's data.
  then <- expect_said(vpa(stock_years(pelagic_data(), 1970:2011)))
  expect_said(do.call(vpa, replace(then$input, "dat", list(pelagic_data()))), stale)
  short <- stock_years(pelagic_data(), 1970:2012)
  expect_said(vpa(short, tf.year = 2009:2011, fc.year = 2012, rec = 5000), "`rec.year` is its default")
})

test_that("years that were typed, or are not used, raise no warning", {
  typed <- expect_said(vpa(pelagic_data(), tf.year = 2008:2010, fc.year = 2009:2011))
  expect_equal(typed$input$tf.year, 2008:2010)
  expect_said(do.call(vpa, typed$input))
  expect_said(vpa(pelagic_data(), term.F = "all", no.est = TRUE, fc.year = 2017))
})

test_that("current F is that of the years that exist, and nothing else depends on it", {
  named <- untuned_vpa(fc.year = 2016:2017)
  partly <- expect_said(untuned_vpa(fc.year = 2016:2019), "2018, 2019, outside.*that of 2016, 2017")
  expect_equal(partly$Fc.at.age, named$Fc.at.age)
  none <- expect_said(tuned_vpa(fc.year = 2030), "`Fc.at.age`\\) is NA")
  expect_equal(unname(c(none$Fc.at.age, none$Fc.mean, none$Fc.max)), rep(NA_real_, 9))
  expect_equal(expect_said(retro.est(none, 2))$mohn, retro.est(tuned_vpa(), 2)$mohn)
  expect_length(expect_said(withr::with_seed(1, boo.vpa(none, 2))), 2)
  expect_true(all(is.na(expect_said(untuned_vpa(fc.year = NULL))$Fc.at.age)))
})

test_that("terminal F follows the years of tf.year that have a catch", {
  dat <- stock_years(pelagic_data(), 2012:2017)
  res <- expect_said(untuned_vpa(dat = dat, tf.year = 2010:2016), "2010, 2011, outside")
  expect_equal(res$naa, untuned_vpa(dat = dat, tf.year = 2012:2016)$naa)
  expect_equal(res$naa, untuned_vpa(dat = dat, tf.year = c(2016, 2016:2012))$naa)
  expect_said(retro.est(res, 2))
  expect_said(retro.est(untuned_vpa(dat = dat, tf.year = 2012:2016), 2), "`tf.year` has 2011, outside")
  expect_error(untuned_vpa(dat = dat, tf.year = 2008:2010), "Choose from 2012 to 2016", class = "shigen_error_input")
  ahead <- function(years) {
    untuned_vpa(
      dat = year_ahead_data(), last.catch.zero = TRUE, sel.update = TRUE, no.est = TRUE, fc.year = 2016, tf.year = years
    )
  }
  expect_equal(expect_said(ahead(2015:2017), "2017, outside")$naa, ahead(2015:2016)$naa)
})

test_that("a catch that last.catch.zero drops is warned of, and a year without one needs no flag", {
  fit <- function(dat, ...) untuned_vpa(dat = dat, tf.year = 2013:2015, fc.year = 2016, ...)
  stated <- expect_said(fit(year_ahead_data(), last.catch.zero = TRUE))
  expect_said(retro.est(stated, 3))
  one_age <- year_ahead_data()
  one_age$caa["3", "2017"] <- 1
  for (dat in list(pelagic_data(), one_age)) {
    expect_said(fit(dat, last.catch.zero = TRUE), "has a catch in 2017")
  }
  for (blank in c(0, NA)) {
    dat <- pelagic_data()
    dat$caa[["2017"]] <- blank
    taken <- expect_said(fit(dat), "no catch in 2017")
    expect_true(taken$input$last.catch.zero)
    expect_equal(taken$ssb, stated$ssb)
    expect_said(do.call(vpa, taken$input))
  }
})

test_that("recruits that are given for a year without a catch are not skipped in silence", {
  res <- expect_said(untuned_vpa(rec = c(5000, 6000), rec.year = 2017:2018), "`rec` is not used for 2018")
  expect_equal(res$naa[1, "2017"], 5000)
  expect_said(retro.est(res, 2))
  expect_said(
    untuned_vpa(
      dat = year_ahead_data(), last.catch.zero = TRUE, tf.year = 2013:2015, fc.year = 2016, rec = 5000, rec.year = 2017
    ),
    "`rec.new`"
  )
})

test_that("each age's terminal F follows its own marked years, and peels move the marks", {
  marks <- matrix(NA, 7, 48, dimnames = list(0:6, 1970:2017))
  marks["0", as.character(2008:2011)] <- marks["2", c("2013", "2016")] <- 1
  mean_f <- function(res, age, years) mean(unlist(res$faa[age, as.character(years)]))
  for (pope in c(TRUE, FALSE)) {
    res <- untuned_vpa(tf.mat = marks, Pope = pope)
    wanted <- c(mean_f(res, "0", 2008:2011), mean_f(res, "1", 2014:2016), mean_f(res, "2", c(2013, 2016)))
    expect_equal(res$faa[1:3, "2017"], wanted, tolerance = 1e-10)
  }
  expect_equal(untuned_vpa(tf.mat = marks[7:1, 48:1], Pope = FALSE)$naa, res$naa)
  peel <- retro.est(res, 2)$Res[[2]]
  expect_equal(peel$faa["2", "2015"], mean_f(peel, "2", c(2011, 2014)), tolerance = 1e-10)
  expect_equal(do.call(vpa, peel$input)$naa, peel$naa)

  settled <- untuned_vpa(sel.update = TRUE, no.est = TRUE)
  marked <- untuned_vpa(sel.update = TRUE, no.est = TRUE, tf.mat = marks)
  wanted <- c(mean_f(settled, "0", 2008:2011), settled$faa["1", "2017"], mean_f(settled, "2", c(2013, 2016)))
  expect_equal(marked$faa[1:3, "2017"], wanted, tolerance = 1e-10)
  expect_equal(implied_catch(marked), as.matrix(pelagic_data()$caa), tolerance = 1e-10)

  expect_error(untuned_vpa(tf.mat = marks[, -1]), "a column for each year \\(48\\)")
  expect_error(untuned_vpa(tf.mat = replace(marks, 7 * 47 + 1, 1)), "age 0 in 2017")
  expect_said(untuned_vpa(tf.mat = replace(marks, 1, 0)), "has a 0")
})
