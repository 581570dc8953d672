test_that("each sensitivity run is the VPA with that one change, under a name that no option alters", {
  withr::local_options(OutDec = ",", scipen = 100)
  res <- two_step_vpa()
  dat <- res$input$dat
  table <- matrix(1:7 / 7, 7, 14)
  with_table <- function(name, x) two_step_vpa(dat = replace(dat, name, list(replace(dat[[name]], TRUE, x))))
  updated <- two_step_vpa(sel.update = TRUE, tf.year = 2013:2016)
  powered <- two_step_vpa(b.est = TRUE)
  runs <- list(
    list(res, "M", 1.5, "Sensitivity M= x1.5", with_table("M", 1.5 * dat$M)),
    list(res, "waa", list(table), "Sensitivity waa case:1", with_table("waa", table)),
    list(res, "maa", table, "Sensitivity maa case:1", with_table("maa", table)),
    list(res, "alpha", 0.8, "Sensitivity alpha=0.8", two_step_vpa(alpha = 0.8)),
    list(res, "lambda", 0.25, "lambda = 0.25", two_step_vpa(lambda = 0.25)),
    list(res, "tuning", list(2013:2016), "sel.update, tf.year = 2013:2016", updated),
    list(updated, "tuning", NULL, "ALL_F.est", tuned_vpa(dat = dat)),
    list(pelagic_vpa(), "tuning", list(2015:2016), "tf.year = 2015:2016", untuned_vpa(tf.year = 2015:2016)),
    list(res, "b", rep(0.9, 5), "b.fix", two_step_vpa(b.fix = 0.9)),
    list(res, "b", list(rep(0.9, 5)), "b.fix: pattern1", two_step_vpa(b.fix = 0.9)),
    list(res, "b", "b.est", "b.est: TRUE", powered),
    list(powered, "b", NULL, "b = 1", res),
    list(res, "est.method", NULL, "est.method: ml", two_step_vpa(est.method = "ml"))
  )
  for (run in runs) {
    refits <- expect_said(do_sensitivity_vpa(run[[1]], run[[2]], run[[3]], what_plot = "SSB"))$result
    expect_named(refits, run[[4]])
    expect_equal(refits[[1]]$ssb, run[[5]]$ssb)
  }
  expect_error(do_sensitivity_vpa(res, "waa.catch", 2), "has no `waa.catch`")
  expect_error(do_sensitivity_vpa(res, "maa", list(100 * table)), "case:1: `maa` is")
})

test_that("a refit that fails is kept with its reason, and is not drawn", {
  out <- expect_said(do_sensitivity_vpa(pelagic_vpa(), "alpha", c(0.1, 0.95), "SSB"), "alpha=0.1\" failed")
  expect_equal(out$result[[1]]$status, "NoRoot")
  expect_equal(unique(out$graph$data$id), c("Base", "Sensitivity alpha=0.95"))
})

test_that("the jackknife leaves out each index with its settings, or each value", {
  settings <- list(use.index = c(4, 1, 3), b.fix = c(0.8, NA, 1.1), q.fix = c(NA, NA, 0.1), index.w = 1:5, b.est = TRUE)
  res <- do.call(two_step_vpa, settings)
  refits <- do_jackknife_vpa(res, what_plot = "SSB")$res_vpa
  expect_named(refits, paste0("Removed index0", 1:3))
  for (k in 1:3) {
    expect_equal(refits[[k]]$naa, do.call(two_step_vpa, replace(settings, 1:3, lapply(settings[1:3], `[`, -k)))$naa)
    expect_equal(do.call(vpa, refits[[k]]$input)$naa, refits[[k]]$naa)
  }
  values <- do_jackknife_vpa(res, "all", what_plot = "SSB")$res_vpa
  dat <- res$input$dat
  expect_length(values, sum(!is.na(dat$index[c(4, 1, 3), ])))
  dat$index[1, "2016"] <- NA
  expect_equal(values[["Removed index02 2016"]]$naa, do.call(two_step_vpa, c(settings, list(dat = dat)))$naa)
  expect_error(do_jackknife_vpa(two_step_vpa(use.index = 1)), "only one index")
})

test_that("a peel can leave short indices out", {
  dat <- stock_years(pelagic_data(), 2004:2017)
  dat$index[2, as.character(2004:2013)] <- NA
  res <- two_step_vpa(dat = dat, b.fix = 1:5 / 10 + 0.7)
  peels <- retro.est(res, 2, remove.short.index = 2, grid.init = c(0.1, 1))
  expect_equal(lengths(lapply(peels$Res, `[[`, "q")), c(5, 4))
  alone <- two_step_vpa(dat = dat, b.fix = res$b[-2], use.index = -2, last.year = 2015, fc.year = 2015)
  expect_equal(peels$Res[[2]]$naa, alone$naa, tolerance = 1e-8)
  expect_said(retro.est(res, 1, remove.short.index = 99), "Peel 1 is left out.*`remove.short.index`")
})

test_that("refits from other starts find the estimate, or say that there is a better one", {
  res <- tuned_vpa(lambda = 0.2)
  expect_output(out <- expect_said(withr::with_seed(2, do_estcheck_vpa(res, 4))), "best refit")
  grid <- 0.01 * 200^(0:3 / 3)
  expect_equal(out$initial_value, withr::with_seed(2, Map(function(p) sample(grid), c(0:4, "max"))))
  expect_equal(sapply(out$value, `[[`, "p_est"), matrix(res$term.f, 6, 4), tolerance = 1e-7)
  res$logLik <- res$logLik - 1
  expect_output(expect_said(withr::with_seed(2, do_estcheck_vpa(res, 2)), "A refit is better"))
  expect_output(withr::with_seed(2, do_estcheck_vpa(pelagic_vpa(), 3)), "3 of 3 refits")
  failed <- suppressWarnings(untuned_vpa(alpha = 0.1))
  expect_error(suppressWarnings(do_estcheck_vpa(failed)), "has not converged")
})

test_that("the smoothed bootstrap has the estimated spread exactly", {
  res <- two_step_vpa()
  residuals <- function(index) log(as.matrix(index) / res$pred.index)
  drawn <- function(...) residuals(withr::with_seed(1, boo.vpa(res, 1, "r", ...))[[1]]$index)
  variance <- res$minimum.c / (rowSums(!is.na(res$input$dat$index)) - 1)
  expect_equal(apply(drawn(), 1, var, na.rm = TRUE), variance)
  expect_equal(rowMeans(drawn() - drawn(mean.correction = TRUE), na.rm = TRUE), variance / 2)
})

test_that("the bands and the table of a bootstrap are those of its replicates", {
  dat <- stock_years(year_ahead_data(), 2004:2017)
  res <- two_step_vpa(dat = dat, use.index = 2:4, last.catch.zero = TRUE, fc.year = 2016)
  out <- expect_said(withr::with_seed(1, plot_resboot_vpa(res, 20, ci_range = 0.8)))
  expect_equal(out$res_boot, withr::with_seed(1, boo.vpa(res, 20)))
  ssb <- sapply(out$res_boot, function(x) sum(x$ssb[["2016"]]))
  band <- subset(out$plot_ssb$data, year == 2016, c(low, mid, high))
  expect_equal(unlist(band), quantile(ssb, c(0.1, 0.5, 0.9)), ignore_attr = TRUE)
  expect_named(out$res_par_boot, c(paste0("term.F_age", 0:6), paste0("b", 1:3), "SSB_last", "Recruitment_last"))
  expect_equal(out$res_par_boot$SSB_last, ssb)
  no_current_f <- suppressWarnings(two_step_vpa(fc.year = 2030))
  expect_true(all(is.na(no_current_f$Fc.at.age)))
  expect_equal(nrow(withr::with_seed(1, plot_resboot_vpa(no_current_f, 3))$res_par_boot), 3)
})

test_that("drawn catches have the stated errors, and each is refitted", {
  caa <- as.matrix(pooled_data(1970)$caa[1:2])
  drawn <- withr::with_seed(1, draw_catches(caa, 4000, 0.3, 50))
  totals <- sapply(drawn, colSums, na.rm = TRUE) / colSums(caa, na.rm = TRUE)
  expect_equal(c(mean(totals), sd(log(totals))), c(1, 0.3), tolerance = 0.015)
  share <- caa[2, 1] / sum(caa[, 1], na.rm = TRUE)
  shares <- sapply(drawn, function(x) x[2, 1] / sum(x[, 1], na.rm = TRUE))
  expect_equal(mean(shares), share, tolerance = 0.01)
  expect_equal(sd(shares), sqrt(share * (1 - share) / 50), tolerance = 0.04)
  expect_equal(is.na(drawn[[1]]), is.na(caa))

  res <- two_step_vpa()
  out <- expect_said(withr::with_seed(1, do_caaboot_vpa(res, 2, ess = 1e5, detail = TRUE)))
  expect_equal(out$res_boot[[2]]$ssb, two_step_vpa(dat = replace(res$input$dat, "caa", out$caa_boot_sample[2]))$ssb)
  sparse <- expect_said(withr::with_seed(1, do_caaboot_vpa(res, 5, ess = 10, detail = TRUE)), "of 5 drawn.*`ess`")
  expect_true(all(sapply(sparse$res_boot, function(fit) all(is.finite(unlist(fit$ssb))))))
})

test_that("the ends of the likelihood interval are where the likelihood has fallen far enough", {
  for (method in c("ls", "ml")) {
    at <- function(p) two_step_vpa(est.method = method, no.est = TRUE, p.init = p)$logLik
    res <- two_step_vpa(est.method = method)
    ends <- profile_likelihood.vpa(res, 0.9)$ci
    expect_true(ends[1] < res$term.f && res$term.f < ends[2])
    expect_equal(2 * (res$logLik - sapply(ends, at)), rep(qchisq(0.9, 1), 2))
    curve <- profile_likelihood.vpa(res, min.p = 0.2, L = 3, method = "dist")
    expect_equal(curve$logLik, sapply(c(0.2, 0.6, 1), at))
  }
  vague <- two_step_vpa(dat = stock_years(pelagic_data(), 2012:2017), use.index = 4)
  expect_true(anyNA(expect_said(profile_likelihood.vpa(vague, 0.9999), "set no .* limit")$ci))
  expect_error(profile_likelihood.vpa(tuned_vpa()), "6 parameters")
})

test_that("standard errors are those of the delta method, done by finite differences", {
  for (method in c("ls", "ml")) {
    fit <- function(...) tuned_vpa(est.method = method, Pope = method == "ls", ssb.def = "m", ...)
    res <- fit(sdreport = TRUE)
    last <- function(log_f) {
      x <- fit(no.est = TRUE, p.init = exp(log_f))
      c(x$naa[[48]], x$faa[[48]], sum(x$ssb[[48]]), sum(x$baa[[48]]), x$Ft, sum(x$wcaa[[48]]) / sum(x$baa[[48]]))
    }
    best <- log(res$term.f)
    slopes <- apply(diag(1e-5, 6), 2, function(step) (last(best + step) - last(best - step)) / 2e-5)
    covariance <- solve(res$hessian) * if (method == "ls") 2 * res$sigma^2 else 1
    reported <- res$rep[res$rep$year == 2017, ]
    expect_equal(reported$estimate, last(best))
    expect_equal(reported$se / sqrt(diag(slopes %*% covariance %*% t(slopes))), rep(1, 18), tolerance = 1e-6)
  }
  # Under least squares, the error agrees with the width of a narrow likelihood interval.
  res <- two_step_vpa(sdreport = TRUE)
  width <- diff(profile_likelihood.vpa(res, 2 * pnorm(0.01) - 1)$ci)
  expect_equal(with(res$rep, se[stat == "fishing_mortality" & year == 2017 & age == 6]), width / 0.02, tolerance = 1e-4)
  expect_said(untuned_vpa(sdreport = TRUE), "`sdreport` is not used")
  expect_said(tuned_vpa(use.index = 2:4, sdreport = TRUE), c("No index bears", "standard errors are NA"))
})

test_that("the table behind the residual plots has frasyr's columns, and the released figures beside them", {
  res <- two_step_vpa(use.index = c(4, 1), b.fix = 0.9)
  table <- plot_residual_vpa(res, plot_year = 2015:2017)$gg_data
  rows <- table[table$Index_Label == "Index01", ]
  followed <- unname(colSums(res$baa[3:7, ]))
  expect_equal(rows$year, 2004:2017)
  expect_equal(rows$abundance, unname(colSums(res$naa)))
  expect_equal(c(rows$predabund, rows$index_abundance), c(followed, followed / 1000))
  expect_equal(c(rows$sd.resid, rows$resid_over_sigma), c(rows$resid / sd(rows$resid, TRUE), rows$resid / res$sigma))
  expect_equal(levels(table$index_name), rownames(res$pred.index))
})

test_that("a long table of VPAs is drawn as the VPAs are", {
  fits <- list(a = pelagic_vpa(), b = two_step_vpa())
  table <- do.call(rbind, Map(function(fit, id) cbind(convert_vpa_tibble(fit), id = id), fits, names(fits)))
  what <- c("SSB", "fish_number", "fishing_mortality")
  drawn <- function(...) plot_vpa(..., what.plot = what, plot_year = 1990:2000)$data
  expect_equal(drawn(vpatibble = table), drawn(fits))
  expect_equal(with(drawn(fits), value[stat == "fish_number" & year == 1995]), sum(fits$a$naa[["1995"]]))
  expect_said(plot_vpa(fits, what.plot = c("SSB", "biomas")), "Did you mean `biomass`")
  expect_equal(expect_said(plot_vpa(fits, plot_year = 2030), "All of them are drawn")$data, plot_vpa(fits)$data)
})

test_that("every plot of the refits draws", {
  res <- two_step_vpa(b.est = TRUE)
  withr::local_seed(1)
  plots <- list(
    function() do_sensitivity_vpa(res, "M", 1.2, "SSB", scale_value = 1:2)$graph,
    function() do_jackknife_vpa(res, what_plot = "SSB")$JKplot_par,
    function() plot_resboot_vpa(two_step_vpa(), 4)$plot_cor,
    function() plot_resboot_vpa(res, 4)$plot_rec,
    function() do_caaboot_vpa(res, 4, ess = 1e5)$plot_summary
  )
  for (plot in plots) {
    expect_draws(plot)
  }
  withr::local_output_sink(nullfile())
  expect_draws(function() do_estcheck_vpa(res, 2)$graph$estimated)
  expect_draws(function() do_estcheck_vpa(pelagic_vpa(), 2)$graph$likelihood)
})

test_that("a result that was edited by hand gets an input error or is refitted", {
  res <- two_step_vpa(dat = stock_years(pelagic_data(), 2010:2017))
  uses <- list(
    function(x) retro.est(x, 1), function(x) boo.vpa(x, 1), function(x) index_table(x), profile_likelihood.vpa
  )
  withr::local_seed(1)
  for (field in c("naa", "faa", "baa", "ssb", "term.f", "b", "q", "sigma", "pred.index", "status")) {
    for (edit in list(function(x) NULL, function(x) "a", function(x) if (is.null(dim(x))) -x[1] else x[, -1])) {
      edited <- res
      edited[[field]] <- tryCatch(edit(res[[field]]), error = function(e) NA)
      for (use in uses) {
        outcome <- tryCatch(heard(use(edited)), shigen_error_input = function(e) NULL, condition = conditionMessage)
        expect_false(is.character(outcome), label = paste(field, outcome[1]))
      }
    }
  }
})

test_that("slips in the refits are handled", {
  res <- two_step_vpa(dat = stock_years(pelagic_data(), 2011:2017), use.index = 1:2)
  withr::local_seed(1)
  withr::local_output_sink(nullfile())
  expect_slips_handled(list(
    do_sensitivity_vpa = list(res = res, what_replace = "M", value = 1.1, what_plot = "SSB"),
    do_jackknife_vpa = list(res = res, what_plot = "SSB"),
    do_estcheck_vpa = list(res = res, n_ite = 2),
    plot_resboot_vpa = list(res = res, B_ite = 2),
    do_caaboot_vpa = list(res = res, B_ite = 2),
    profile_likelihood.vpa = list(res = res),
    profile_likelihood.vpa = list(res = res, method = "dist", L = 2),
    use_rvpa_tmb = list()
  ))
  for (what in c("maa", "alpha", "tuning", "b")) {
    valid <- list(res = res, what_replace = what, value = 1, what_plot = "SSB")
    others <- setdiff(names(formals(do_sensitivity_vpa)), "value")
    expect_equal(failed_slips("do_sensitivity_vpa", valid, others), character())
  }
  only <- function(names, valid) {
    failed_slips("vpa", replace(res$input, names(valid), valid), setdiff(names(res$input), names))
  }
  expect_equal(only("omega", list(abund = "Bo")), character())
  expect_equal(only(c("tf.mat", "stat.tf", "tf.year"), list(sel.update = TRUE)), character())
  expect_equal(only(c("Lower", "Upper"), list(optimizer = "nlminb")), character())
  expect_equal(only(c("penalty_age", "eta"), list(p_by_age = TRUE, penalty_age = 0)), character())
  expect_equal(only(c("rec", "rec.year"), list(rec = 5000, rec.year = 2017)), character())
})
