test_that("madara shares one F among ages as their recent F is shared", {
  for (pope in c(TRUE, FALSE)) {
    res <- tuned_vpa(term.F = "max", madara = TRUE, Pope = pope, p.pope = 0.3, stat.tf = "median")
    recent <- unname(apply(res$faa[as.character(2014:2016)], 1, median))
    expect_equal(res$faa[["2017"]], res$term.f * recent / recent[7], tolerance = 1e-10)
    expect_equal(max(res$saa[["2017"]]), 1)
  }
})

test_that("least squares without logarithms is a regression through the origin, and fits zeros", {
  dat <- stock_years(pelagic_data(), 2004:2017)
  dat$index[4, "2010"] <- 0
  fit <- function(...) two_step_vpa(dat = dat, est.method = "ls_nolog", use.index = 3:4, index.w = 1:5, ...)
  res <- expect_said(fit(b.fix = c(0.8, NA)))
  x <- list(colSums(res$ssb / 1000)^0.8, colSums(res$baa[3:7, ] / 1000))
  lines <- Map(function(k, x) lm(unlist(dat$index[k, ]) ~ 0 + x), 3:4, x)
  expect_equal(res$q, unname(sapply(lines, coef)))
  expect_equal(res$minimum.c, 3:4 * sapply(lines, deviance))
  n <- sum(!is.na(dat$index[3:4, ]))
  expect_equal(res$logLik, -n / 2 * (log(2 * pi * res$minimum / n) + 1))
  nearby <- sapply(c(0.99, 1.01), function(k) fit(b.fix = c(0.8, NA), no.est = TRUE, p.init = k * res$term.f)$minimum)
  expect_true(all(nearby > res$minimum))
  expect_error(fit(b.est = TRUE), "cannot estimate `b`")

  drawn <- as.matrix(withr::with_seed(1, boo.vpa(res, 1, "n"))[[1]]$index)[3, ]
  residuals <- unlist(dat$index[3, ]) - res$pred.index[1, ]
  nearest <- sapply(na.omit(drawn - res$pred.index[1, ]), function(r) min(abs(r - residuals), na.rm = TRUE))
  expect_lt(max(nearest), 1e-9)
  expect_draws(function() plot_residual_vpa(res)$year_resid)
})

test_that("the indices of fleets and of young fish follow their formulas, in peels too", {
  dat <- stock_years(pelagic_data(), 2004:2017)
  withr::local_seed(1)
  omega <- matrix(runif(7 * 15), 7)
  dat$catch.prop <- replace(dat$caa, TRUE, runif(7 * 14))
  dat$M[] <- runif(7 * 14, 0.3, 0.5)
  full <- two_step_vpa(
    dat = dat, abund = c("Bo", "SSBmsj", "N1sj", "N0sj", "F"), min.age = 1, max.age = 4, omega = omega, p.m = 0.25,
    no.est = TRUE
  )
  for (res in list(full, retro.est(full, 2)$Res[[2]])) {
    tables <- lapply(c(res[c("naa", "faa", "baa", "ssb")], res$input$dat[c("M", "catch.prop")]), as.matrix)
    fleet <- proportions(tables$faa * omega[, seq_along(res$naa)], 2)
    wanted <- with(tables, rbind(
      colSums((baa * fleet)[2:5, ]) / 1000, colSums(ssb * exp(-0.25 * M)) / 1000, naa[1, ] * exp(M[1, ]),
      naa[1, ] * exp(2 * M[1, ]), colMeans((catch.prop * faa)[2:5, ])
    ))
    expect_equal(res$pred.index / res$q, wanted, ignore_attr = TRUE)
  }
  expect_error(two_step_vpa(abund = "Bo"), "`omega` must be a table")
  expect_error(two_step_vpa(abund = "Bo", omega = replace(omega, 9, NA)), "`omega` is NA for age 1 in 2005")
})

test_that("an index of wild fish gives the true F once the hatchery fish are taken off", {
  truth <- two_step_vpa(no.est = TRUE, p.init = 0.45)
  stocked <- rbind(0, seq(300, 950, by = 50))
  dat <- truth$input$dat
  dat$index[1, ] <- (truth$naa[1, ] - stocked[2, ]) / 50
  dat$index[3, ] <- colSums(truth$ssb) / 7
  fit <- function(stocked, ...) two_step_vpa(dat = dat, use.index = c(3, 1), remove.abund = stocked, ...)
  res <- expect_said(fit(stocked))
  expect_equal(c(res$term.f, res$q[2]), c(0.45, 0.02), tolerance = 1e-6)
  peel <- retro.est(res, 2)$Res[[2]]
  expect_equal(peel$input$remove.abund, stocked[, 1:12], ignore_attr = TRUE)
  expect_equal(peel$naa, fit(stocked, last.year = 2015, fc.year = 2015)$naa, tolerance = 1e-7)
  expect_equal(unname(sapply(do_jackknife_vpa(res)$res_vpa, `[[`, "term.f")), c(0.45, 0.45), tolerance = 1e-6)
  expect_said(fit(100 * stocked, no.est = TRUE), "`remove.abund` leaves no fish for index recruit_survey in 2004")
  expect_error(fit(stocked[, -1]), "a row for each index in use \\(2\\) and a column for each year \\(14\\)")
})

test_that("the ridge can act on the terminal F of chosen ages", {
  fit <- function(...) two_step_vpa(lambda = 0.4, beta = 1.5, p_by_age = TRUE, ...)
  penalty <- function(res) (res$minimum - 0.6 * sum(res$minimum.c)) / 0.4
  listed <- fit(penalty_age = c(0, 6))
  expect_equal(penalty(listed), sum(listed$faa[c(1, 7), "2017"]^1.5))
  groups <- fit(eta = 0.8, eta.age = 0:1, no_eta_age = 1:3)
  expect_equal(penalty(groups), sum(c(0.8, 1, 0.2, 0.2) * groups$faa[1:4, "2017"]^1.5))
  expect_error(fit(), "`penalty_age` is missing")
  expect_error(fit(eta = 0.5), "`no_eta_age` is missing")
})

test_that("under the old rule every row follows its own year class into a larger plus group", {
  res <- untuned_vpa(dat = pooled_data(1970:2002), use.equ = "old", alpha = 0.9)
  left <- res$naa * exp(-res$faa - 0.4)
  expect_equal(left[1:6, "2002"], res$naa[2:7, "2003"])
  expect_equal(implied_catch(res)[, "2002"], as.matrix(res$input$dat$caa)[, "2002"])
  expect_equal(untuned_vpa(use.equ = "old")$naa, pelagic_vpa()$naa)
})

test_that("terminal F is any mean or quantile of recent F that the user's function gives", {
  statistics <- list(
    function(x) exp(mean(log(x))), function(x) 1 / mean(1 / x), function(x) weighted.mean(x, 1:5),
    function(x) mean(x, trim = 0.2), function(x) quantile(x, 0.3), function(x) 0.9 * mean(x)
  )
  for (stat in statistics) {
    res <- untuned_vpa(tf.year = 2012:2016, stat.tf = stat, no.est = TRUE)
    expect_equal(res$faa[1:6, "2017"], unname(apply(res$faa[1:6, as.character(2012:2016)], 1, stat)), tolerance = 1e-10)
  }
  for (stat in list(sd, function(x) min(mean(x), 2), function(x) stop("no"))) {
    expect_error(untuned_vpa(stat.tf = stat), "`stat.tf`", class = "shigen_error_unsupported")
  }
  expect_equal(untuned_vpa(stat.tf = rep("mean", 7))$naa, pelagic_vpa()$naa)
})

test_that("of several ways to set terminal F one is used, and the user is told which", {
  shape <- c(0.2, 0.5, 0.75, 0.9, 1, 1, 1)
  expect_equal(expect_said(tuned_vpa(sel.f = shape), "`sel.f` is not used")$naa, tuned_vpa()$naa)
  for (rule in list(list(sel.update = TRUE), list(madara = TRUE))) {
    both <- expect_said(do.call(tuned_vpa, rule), "`term.F = \"all\"` is not used")
    expect_equal(both$naa, do.call(tuned_vpa, c(rule, term.F = "max"))$naa)
    expect_said(retro.est(both, 2))
  }
  given <- expect_said(untuned_vpa(sel.f = shape, p.init = 0.3), "`p.init` and not an estimate")
  expect_equal(given$faa[["2017"]], 0.3 * shape)
})

test_that("options are refused only where they would change frasyr's result", {
  idle <- list(
    f.new = 1, ti.scale = 2, eq.tf.mean = TRUE, add.p.ini = 0.3, q.const = c(1, 1, 2, 3, 4), b.const = rep(1, 5),
    Lower = 0, Upper = 1, omega = 0.5, penalty_age = 1, TMB.compile = FALSE, plus_group = TRUE
  )
  expect_equal(expect_said(do.call(two_step_vpa, c(idle, list(p.fix = 3:1))))$naa, two_step_vpa()$naa)
  expect_equal(tuned_vpa(add.p.est = 1, p.fix = 1:6)$naa, tuned_vpa()$naa)
  expect_equal(untuned_vpa(sel.rank = 1:7, est.constraint = TRUE, fixed.index.var = 1)$naa, pelagic_vpa()$naa)
  acting <- list(
    ssb.lag = 1, add.p.est = 1, eq.tf.mean = TRUE, est.constraint = TRUE, fixed.index.var = 1, sel.rank = 1:7,
    sigma.const = c(1, 1, 2, 3, 4)
  )
  for (name in names(acting)) {
    expect_error(do.call(two_step_vpa, c(acting[name], no.est = TRUE)), name, class = "shigen_error_unsupported")
  }
  expect_error(tuned_vpa(p.fix = c(1, 1:5)), "p.fix", class = "shigen_error_unsupported")
  expect_error(untuned_vpa(plus_group = FALSE), "Did you mean `plus.group`")
  expect_null(use_rvpa_tmb("rvpa_tmb", overwrite = TRUE))
})

test_that("bounds hold under the optimiser that has them", {
  free <- two_step_vpa()$term.f
  expect_equal(expect_said(two_step_vpa(optimizer = "nlminb", Lower = -5, Upper = 1))$term.f, free, tolerance = 1e-8)
  held <- expect_said(two_step_vpa(optimizer = "nlminb", Lower = log(2 * free)), "ended on `Lower`")
  expect_equal(held$term.f, 2 * free)
})

test_that("results of older versions are refitted, and one that its input does not give says so", {
  res <- tuned_vpa(abund = "N")
  old <- unclass(res)[names(res) != "cautions"]
  old$input <- c(
    old$input[setdiff(names(old$input), c("eta", "eta.age", "use.equ", "ave_S", "madara", "sigma.constraint"))],
    list(TMB.compile = FALSE, plus_group = TRUE, sigma.constraint = 1L, since_dropped = 3)
  )
  old$input$dat$release.dat <- NULL
  expect_equal(expect_said(retro.est(old, 2))$mohn, retro.est(res, 2)$mohn)
  expect_equal(withr::with_seed(1, boo.vpa(old, 2)), withr::with_seed(1, boo.vpa(res, 2)))
  expect_length(unique(do_sensitivity_vpa(old, "est.method", what_plot = "SSB")$result[[1]]$sigma), 5)
  expect_equal(plot_residual_vpa(old)$gg_data, plot_residual_vpa(res)$gg_data)
  old$naa[["2017"]] <- 2 * old$naa[["2017"]]
  expect_said(retro.est(old, 1), "numbers in 2017 that are 50% from those saved")
})

test_that("settings that an index does not read are not checked, and surplus ones are warned of", {
  res <- tuned_vpa()
  unread <- list(af = 1:2, base = 0, sigma.constraint = 1:9, min.age = c(0, 1, NA, 2, 0), max.age = c(0, 1, 99, 6, 6))
  expect_equal(expect_said(do.call(tuned_vpa, unread))$naa, res$naa)
  expect_equal(expect_said(tuned_vpa(index.w = c(1, 1, 1, 1, 1, 9)), "`index.w` has 6 values")$naa, res$naa)
  short <- expect_said(tuned_vpa(use.index = c(1, 3), index.w = c(1, 9, 1), lambda = 0.2))
  expect_equal(short$naa, tuned_vpa(use.index = c(TRUE, FALSE, TRUE, FALSE, FALSE), lambda = 0.2)$naa)
  expect_error(tuned_vpa(index.w = 1:2), "Give one for each")
})
