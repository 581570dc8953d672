test_that("every kind of result gives named tables of plain columns", {
  withr::local_pdf(NULL)
  res <- abc_vpa()
  curve <- fit.SR(get.SRdata(res))
  plan <- example_projection(nsim = 10, nyear = 3)
  fit <- report_fits()[[1]]
  runs <- beta.simulation(future_vpa(plan$data)$input, c(0.5, 1))
  results <- list(
    res, retro.est(res, n = 2), curve, boot.SR(curve, n = 3), jackknife.SR(curve, is.plot = FALSE), prof.likSR(curve),
    tryall_SR(get.SRdata(res)), sr_curve("HS", 1, 2, 0.3), fit.SRregime(get.SRdata(res), "BH", regime.year = 1990),
    ref.F(res, plot = FALSE), plan, future_vpa(plan$data), runs, make_kobeII_table(runs, res, Btarget = 1e6),
    report_points(), make_kobe_ratio(res, report_points()), hcr_tables(plan), fit, fit$inp, report_fits(),
    spm_ensemble(fit, 100), report_study(), spm_decompose(fit), spm_evidence(report_fits()), quiet_abc2(), quiet_abc3(),
    abc_rule_2_2(abc_catch), stock_status(abc_index), blimit_sb(res), english_points()
  )
  for (result in results) {
    tables <- result_tables(result)
    plain <- vapply(tables, function(table) {
      identical(class(table), "data.frame") && nrow(table) > 0 && all(vapply(table, is.atomic, NA))
    }, NA)
    expect_true(length(tables) && all(plain) && all(nzchar(names(tables))) && !anyDuplicated(names(tables)),
                label = class(result)[1])
  }
})

test_that("tables by age or by beta have years as columns", {
  res <- abc_vpa(tune = TRUE, use.index = 1, abund = "N", min.age = 0, max.age = 0, term.F = "max")
  tables <- result_tables(res)
  expect_equal(tables$fishing_mortality[-1], res$faa, ignore_attr = "row.names")
  expect_equal(tables$totals$SSB, unname(colSums(res$ssb)))
  expect_equal(tables$index_parameters$q, unname(res$q))
  long <- hcr_tables(example_projection(nsim = 10, nyear = 3), c(0.5, 1))
  wide <- result_tables(long)$mean_catch
  expect_identical(wide[["2020"]][wide$beta == 0.5],
                   long$value[long$quantity == "mean_catch" & long$beta == 0.5 & long$year == 2020])
  expect_named(result_tables(spm_ensemble(report_fits(), 100)), c("series", "reference_points"))
})
