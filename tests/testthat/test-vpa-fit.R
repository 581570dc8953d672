test_that("numbers and F give back the catch and each other's survivors", {
  dat <- pelagic_data()
  for (pope in c(TRUE, FALSE)) {
    for (plus in c(TRUE, FALSE)) {
      res <- vpa(
        dat,
        Pope = pope,
        p.pope = 0.3,
        plus.group = plus,
        alpha = if (pope && plus) 1 else 0.7,
        no.est = TRUE,
        tf.year = 2014:2016,
        fc.year = 2017,
        rec = c(6000, 5000),
        rec.year = 2016:2017
      )
      expect_equal(implied_catch(res, 0.3), as.matrix(dat$caa), tolerance = 1e-10)
      left <- as.matrix(res$naa * exp(-res$faa - dat$M))
      expect_equal(left[1:5, -48], as.matrix(res$naa)[2:6, -1], ignore_attr = TRUE, tolerance = 1e-10)
      expect_equal(left[6, -48] + plus * left[7, -48], as.matrix(res$naa)[7, -1], ignore_attr = TRUE, tolerance = 1e-10)
      expect_equal(unlist(res$naa[1, c("2016", "2017")]), c(6000, 5000), ignore_attr = TRUE)
    }
  }
})

test_that("untuned terminal F is the recent mean, and the oldest age's follows alpha", {
  res <- vpa(pelagic_data(), tf.year = 2014:2016, fc.year = 2017, alpha = 0.9)
  expect_equal(res$faa[1:6, "2017"], unname(rowMeans(res$faa[1:6, as.character(2014:2016)])), tolerance = 1e-11)
  expect_equal(res$term.f, 0.9 * res$faa[6, "2017"], tolerance = 1e-11)
})

test_that("updated selectivity is a fixed point", {
  res <- tuned_vpa(term.F = "max", sel.update = TRUE)
  recent <- rowMeans(res$saa[as.character(2014:2016)])
  expect_equal(res$saa[["2017"]], unname(recent / max(recent)), tolerance = 1e-10)
})

test_that("the tuned objective is that of regressions done by hand, and nothing nearby is lower", {
  res <- tuned_vpa(b.est = TRUE, lambda = 0.3)
  x <- rbind(res$naa[1:2, ], colSums(res$ssb), colSums(res$baa[3:7, ]), colSums(res$baa))
  squares <- sapply(1:5, function(k) deviance(lm(log(unlist(pelagic_data()$index[k, ])) ~ log(unlist(x[k, ])))))
  expect_equal(res$minimum, 0.7 * sum(squares) + 0.3 * sum(res$term.f^2))
  withr::local_seed(1)
  nearby <- replicate(
    10, tuned_vpa(b.est = TRUE, lambda = 0.3, no.est = TRUE, p.init = res$term.f * exp(rnorm(6, 0, 0.01)))$minimum
  )
  expect_true(all(nearby > res$minimum))
})

test_that("the start does not matter, even where the minimum is on a kink", {
  for (settings in list(list(est.method = "ml"), list(lambda = 0.7, beta = 1, penalty = "f"))) {
    minima <- sapply(c(0.02, 0.3, 2), function(start) do.call(tuned_vpa, c(settings, p.init = start))$minimum)
    expect_lt(diff(range(minima)), 1e-6)
  }
})

test_that("Baranov's equation takes a zero catch and a plus group that changes", {
  dat <- pooled_data(1990:2002)
  dat$caa["3", "1980"] <- 0
  res <- vpa(dat, Pope = FALSE, tf.year = 2014:2016, fc.year = 2017)
  expect_equal(implied_catch(res), as.matrix(dat$caa), tolerance = 1e-9)
  left <- res$naa * exp(-res$faa - dat$M)
  expect_equal(sum(left[5:7, "1989"]), res$naa["5", "1990"])
  expect_equal(sum(left[5:6, "2002"]), sum(res$naa[6:7, "2003"]))
})

test_that("a last year without catch holds the survivors", {
  res <- vpa(year_ahead_data(), last.catch.zero = TRUE, tf.year = 2013:2015, fc.year = 2016)
  short <- vpa(pelagic_data(), last.year = 2016, tf.year = 2013:2015, fc.year = 2016)
  expect_equal(res$naa[-48], short$naa)
  left <- short$naa[["2016"]] * exp(-short$faa[["2016"]] - 0.4)
  expect_equal(res$naa[["2017"]], c(NA, left[1:5], sum(left[6:7])))
  expect_warning(
    vpa(year_ahead_data(), last.catch.zero = TRUE, tf.year = 2013:2015, fc.year = 2016:2017), "has no catch yet"
  )
})

test_that("indices can be reordered, named, share one kind, or follow F or a logarithm", {
  expect_equal(tuned_vpa(use.index = 5:1)$q, rev(tuned_vpa()$q), tolerance = 1e-7)
  expect_equal(tuned_vpa(use.index = rownames(pelagic_data()$index)[1:4])$minimum, tuned_vpa(use.index = -5)$minimum)
  expect_length(unique(tuned_vpa(abund = "N", est.method = "ml")$sigma), 5)
  res <- tuned_vpa(
    abund = c("F", "N", "N", "N", "N"),
    link = c("id", "log", "id", "id", "id"),
    base = 10,
    no.est = TRUE
  )
  expect_equal(
    res$pred.index[1:2, ] / res$q[1:2], as.matrix(rbind(res$faa[1, ], log10(res$naa[2, ]))), ignore_attr = TRUE
  )
})

test_that("values that cannot be fitted are named and left out", {
  dat <- pelagic_data()
  dat$index["egg_survey", "2010"] <- 0
  expect_warning(res <- tuned_vpa(dat = dat), "egg_survey is not used in 2010", class = "shigen_warning_data")
  dat$index["egg_survey", "2010"] <- NA
  expect_equal(res$minimum, tuned_vpa(dat = dat)$minimum)
  dat$index["egg_survey", ] <- NA
  expect_warning(res <- tuned_vpa(dat = dat), "no usable value")
  expect_equal(res$term.f, tuned_vpa(use.index = -3)$term.f, tolerance = 1e-7)
})

test_that("a fit that fails says so, and so does what is built on it", {
  dat <- pelagic_data()
  dat$index[3, !is.na(dat$index[3, ])] <- 1
  expect_warning(
    res <- tuned_vpa(dat = dat, use.index = 3, term.F = "max", sel.f = rep(1, 7), q.fix = 1e-12), "ran towards zero",
    class = "shigen_warning_bound"
  )
  expect_equal(c(res$convergence, res$code), c(0, 3))
  expect_output(print(res), "FAILED")
  expect_warning(get.SRdata(res), "a VPA that failed")
  expect_warning(
    vpa(pelagic_data(), tf.year = 2014:2016, fc.year = 2017, alpha = 0.1), class = "shigen_warning_convergence"
  )
  expect_error(
    vpa(pelagic_data(), tf.year = 2014:2016, fc.year = 2017, rec = 1, rec.year = 2017), "age 0 in 2017.*`rec`",
    class = "shigen_error_numeric"
  )
})

test_that("settings that cannot work are refused by name", {
  untuned <- function(...) {
    do.call(vpa, utils::modifyList(list(dat = pelagic_data(), tf.year = 2014:2016, fc.year = 2017), list(...)))
  }
  expect_error(untuned(tf.year = 2015:2017), "`tf.year` has 2017")
  expect_error(untuned(term.F = "all"), "tune = TRUE")
  expect_error(tuned_vpa(abund = "Bm"), "`af` is NA")
  expect_error(untuned(lamda = 0.1), "Did you mean `lambda`")
  dat <- pelagic_data()
  dat$caa["2", "2017"] <- 0
  expect_error(vpa(dat, tf.year = 2014:2016, fc.year = 2017), "age 2 in 2017.*`rec`")
})

test_that("the input repeats the fit", {
  res <- tuned_vpa(est.method = "ml")
  expect_identical(do.call(vpa, res$input), res)
})
