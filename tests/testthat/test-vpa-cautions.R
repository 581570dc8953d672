test_that("an exact index gives the true F, whether or not it counts the unknown recruits", {
  dat <- year_ahead_data()
  dat$maa["0", ] <- 0.5
  fit <- function(dat, ...) untuned_vpa(dat = dat, tf.year = 2013:2015, fc.year = 2016, last.catch.zero = TRUE, ...)
  truth <- fit(dat, no.est = TRUE, p.init = 0.4, rec.new = 12000)
  exact <- list(
    N = colSums(truth$naa), B = colSums(truth$baa), SSB = colSums(truth$ssb), SSBmsj = colSums(truth$ssb),
    Nm = colSums(truth$naa), N1sj = unlist(truth$naa[1, ])
  )
  for (kind in names(exact)) {
    dat$index <- t(exact[[kind]] / 100)
    tuned <- function(...) fit(dat, tune = TRUE, abund = kind, max.age = 6, af = 0, ...)
    res <- expect_said(tuned(), "not used in 2017: that year's recruits are unknown")
    expect_equal(res$term.f, 0.4, tolerance = 1e-6)
    expect_true(is.na(res$pred.index[1, "2017"]))
    expect_said(retro.est(res, 1))
    known <- expect_said(tuned(rec.new = 12000))
    expect_equal(known$pred.index[1, "2017"], dat$index[[1, "2017"]], tolerance = 1e-6)
  }
  expect_match(heard(retro.est(known, 2))$said, "Each peel takes `rec.new`", all = FALSE)
  expect_said(fit(dat, tune = TRUE, abund = "N", max.age = 6, rec.new = 0), "`rec.new` is 0")
  expect_said(fit(dat, tune = TRUE, abund = "Nm", af = 1, min.age = 1, max.age = 6), "unfished stock in 2017")
})

test_that("an index that does not count recruits is fitted in the year without catch", {
  dat <- year_ahead_data()
  dat$maa["0", "2017"] <- NA
  res <- expect_said(tuned_vpa(dat = dat, use.index = 2:4, last.catch.zero = TRUE, fc.year = 2016, lambda = 0.1,
                               rec = 5000, rec.year = 2016))
  expect_equal(res$pred.index[[2, "2017"]], res$q[2] * sum(res$ssb[-1, "2017"]) / 1000)
})

test_that("the unit of the catch does not matter, however small its numbers", {
  for (pope in c(TRUE, FALSE)) {
    for (plus in c(TRUE, FALSE)) {
      fit <- function(unit) {
        dat <- pooled_data(if (plus) 1990:2002)
        dat$caa <- dat$caa * unit
        dat$caa["2", "1980"] <- 0
        expect_said(untuned_vpa(dat = dat, Pope = pope, plus.group = plus, no.est = TRUE))
      }
      expect_equal(fit(1e-7)$naa * 1e7, fit(1)$naa, tolerance = 1e-10)
      expect_identical(fit(1)$faa["2", "1980"], 0)
    }
  }
})

test_that("a zero among the oldest ages is warned of wherever its stand-in decides the result", {
  for (pope in c(TRUE, FALSE)) {
    for (plus in c(TRUE, FALSE)) {
      for (ages in list("6", "5", c("5", "6"), as.character(0:6))) {
        dat <- pelagic_data()
        dat$caa[ages, "2010"] <- 0
        res <- expect_said(untuned_vpa(dat = dat, Pope = pope, plus.group = plus, no.est = TRUE), "2010.*`min.caa`")
        expect_named(res$cautions, "min.caa")
      }
    }
  }
  dat <- pelagic_data()
  dat$caa["6", "1970"] <- 0
  expect_null(expect_said(untuned_vpa(dat = dat))$cautions)
  expect_said(untuned_vpa(dat = pooled_data(2010)))
})

test_that("ages that are never caught need only their last recruits", {
  rules <- list(list(), list(sel.update = TRUE, sel.def = "maxage", no.est = TRUE), list(madara = TRUE, no.est = TRUE))
  for (pope in c(TRUE, FALSE)) {
    for (rule in rules) {
      dat <- pelagic_data()
      caught <- do.call(untuned_vpa, c(rule, Pope = pope))
      dat$caa[c("0", "1"), ] <- 0
      res <- expect_said(do.call(untuned_vpa, c(rule, list(dat = dat, Pope = pope, rec = 5000, rec.year = 2016:2017))))
      expect_equal(res$naa[-(1:2), ], caught$naa[-(1:2), ], tolerance = 1e-9)
      expect_equal(res$naa[1:2, "2017"], 5000 * exp(-0.4 * 0:1))
      expect_true(all(res$faa[1:2, ] == 0))
    }
  }
  second <- untuned_vpa(dat = dat, sel.f = res$saa[["2017"]], no.est = TRUE, rec = 5000, rec.year = 2016:2017)
  expect_equal(second$faa[["2017"]], 0.2 * res$saa[["2017"]])
})

test_that("a given year class with no last catch does not set the recent F of younger ages by min.caa", {
  dat <- pelagic_data()
  dat$caa["1", "2017"] <- 0
  fit <- function(least) untuned_vpa(dat = dat, rec = 6000, rec.year = 2016, min.caa = least)
  expect_equal(fit(1e-3)$faa, fit(1e-9)$faa)
  expect_equal(fit(1e-3)$faa["0", "2017"], mean(unlist(fit(1e-3)$faa["0", c("2014", "2015", "2016")])))
})

test_that("the mend that is advised for a zero in the last year works, at every age", {
  for (fit in list(untuned_vpa, function(...) tuned_vpa(..., term.F = "max", sel.update = TRUE))) {
    for (age in 0:6) {
      dat <- pelagic_data()
      dat$caa[age + 1, "2017"] <- 0
      advice <- expect_error(fit(dat = dat), paste("age", age, "in 2017"), class = "shigen_error_input")$message
      if (grepl("`rec`", advice)) {
        expect_match(advice, paste("rec.year =", 2017 - age))
        res <- fit(dat = dat, rec = 40000, rec.year = 2017 - age)
      } else {
        expect_match(advice, "Make age 5 that year's plus group")
        dat$caa[6:7, "2017"] <- c(sum(dat$caa[6:7, "2017"]), NA)
        res <- suppressWarnings(fit(dat = dat))
      }
      expect_true(all(res$naa[["2017"]] > 0, na.rm = TRUE))
    }
  }
  expect_error(untuned_vpa(rec = 40000, rec.year = 2011), "from 2012 on", class = "shigen_error_unsupported")
})

test_that("an estimated power that is not positive is warned of, in every kind of refit", {
  res <- expect_said(do.call(vpa, falling_index_input()), "`b` is not positive")
  expect_equal(sum(res$b < 0), 3)
  expect_said(do.call(vpa, c(falling_index_input(), list(b.fix = res$b))))

  sound <- expect_said(do.call(vpa, falling_index_input(2004:2016)))
  expect_match(heard(retro.est(sound, 7, b.fix = FALSE))$said, "^Peels? .*7.*`b` is not positive", all = FALSE)
  refits <- list(
    function() withr::with_seed(1, boo.vpa(res, 5)), function() do_jackknife_vpa(res, what_plot = "SSB"),
    function() do_sensitivity_vpa(res, "M", c(0.9, 1.1), "SSB"),
    function() withr::with_seed(1, do_caaboot_vpa(res, 3, 0.01, ess = 1e5)),
    function() autocalc_ridgevpa(res$input, "SSB", 1, b_fix = FALSE)
  )
  for (refit in refits) {
    expect_equal(sum(grepl("`b` is not positive", heard(refit())$said)), 1)
  }
})

test_that("a parameter that no index bears on is named, unless its year class is given", {
  res <- expect_said(tuned_vpa(use.index = 2:4), "No index bears on terminal F at age 0")
  expect_equal(res$term.f[1], 0.2)
  for (lambda in c(0, 0.3)) {
    given <- expect_said(tuned_vpa(use.index = 2:4, rec = 5000, rec.year = 2017, lambda = lambda))
    expect_equal(given$convergence, 1)
  }
})

test_that("Mohn's rho is never NA without a word", {
  dat <- pelagic_data()
  dat$maa[] <- 0
  peels <- expect_said(retro.est(untuned_vpa(dat = dat), 2), "Peels 1, 2: the full fit's SSB is zero")
  expect_identical(is.na(peels$mohn), c(N = FALSE, B = FALSE, SSB = TRUE, R = FALSE, F = FALSE))
  expect_said(mohns_rho(peels), "rho of SSB is NA")
  expect_said(mohns_rho(peels, "B"))
  expect_said(retro.est(pelagic_vpa(), 1, stat = "sd"), "`stat`")
})

test_that("forecast spawning biomass is compared whole where the plus group changes", {
  for (pooled in list(1970:2015, 2016:2017)) {
    dat <- pooled_data(pooled)
    dat$caa[["2017"]] <- 0
    dat$waa["6", ] <- dat$maa["6", ] <- dat$M["6", ] <- 0.4
    res <- untuned_vpa(dat = dat, last.catch.zero = TRUE, term.F = "all", no.est = TRUE, fc.year = 2016)
    peels <- retro.est(res, 1, ssb.forecast = TRUE)
    total <- function(fit) sum(fit$ssb[-1, "2016"], na.rm = TRUE)
    expect_equal(peels$retro.s, total(peels$Res[[1]]) / total(res) - 1)
  }
})
