# Arguments that change nothing, and those that are handed to ggplot2 as they stand.
unchecked <- c(
  "maxit", "d", "max.dd", "max.iter", "optimizer", "TMB", "tmb.file", "faa0", "naa0", "length", "p0", "is_jitter",
  "ncore", "add_graph", "legend.position"
)

short_data <- function() lapply(pelagic_data(), function(x) if (!is.null(x)) x[as.character(2006:2017)])

test_that("slips in the VPA functions are handled", {
  dat <- short_data()
  tuned <- list(
    dat = dat,
    tune = TRUE,
    term.F = "all",
    abund = "N",
    use.index = 1:2,
    max.age = 1,
    fc.year = 2017,
    tf.year = 2016,
    lambda = 0.2
  )
  res <- do.call(vpa, tuned)
  file <- out.vpa(res, filename = tempfile())
  folder <- system.file("extdata", "fourage", package = "shigen")
  figures <- data.frame(age = 0:1, numbers = 9, weight = 1, maturity = 1, M = 0.4, F = 0.2)
  expect_slips_handled(
    skip = unchecked,
    list(
      data.handler = dat[1:5],
      vpa = tuned,
      retro.est = list(res = res, n = 1),
      boo.vpa = list(res = res, B = 2),
      out.vpa = list(res = res),
      read.vpa = list(tfile = file),
      read_age_table = list(file = file.path(folder, "caa.csv")),
      read_stock = list(path = folder),
      read_series = list(file = file.path(folder, "index.csv")),
      as_stock = list(x = figures, year = 2020),
      convert_vpa_tibble = list(vpares = res),
      autocalc_ridgevpa = list(input = tuned, target_retro = "SSB", n_retro = 1),
      do_retrospective_vpa = list(res = res, n_retro = 1),
      plot_vpa = list(vpalist = res),
      plot_Fcurrent = list(vpares = res),
      plot_residual_vpa = list(res = res),
      example_stock = list()
    )
  )
})

test_that("slips in the recruitment and per-recruit functions are handled", {
  res <- vpa(short_data(), tf.year = 2014:2016, fc.year = 2017)
  series <- pelagic_series()[15:34, ]
  fit <- fit.SR(series, "RI")
  regimes <- list(SRdata = series, SR = "RI", regime.year = 1995, regime.par = "a")
  bio <- as.list(derive_biopar(res, 2017))
  expect_slips_handled(
    skip = c(unchecked, "output"),
    list(
      get.SRdata = list(vpares = res),
      get.SRdata = list(R.dat = 1:3, SSB.dat = 4:6),
      fit.SR = list(SRdata = series),
      fit.SRregime = regimes,
      SRF_BH = list(x = 1, a = 1, b = 1),
      sr_curve = list(SR = "HS", a = 1, b = 1, sd = 1),
      boot.SR = list(Res = fit, n = 2),
      jackknife.SR = list(resSR = fit, is.plot = FALSE),
      calc.StdResid = list(resSR = fit),
      calc.residAR = list(resSR = fit),
      corSR = list(resSR = fit),
      check.SRfit = list(resSR = fit),
      out.SR = list(resSR = fit),
      plot_SR = list(SR_result = fit),
      compare_SRfit = list(SRlist = list(fit)),
      SRregime_plot = list(SRregime_result = do.call(fit.SRregime, regimes)),
      plot_SRdata = list(SRdata = series),
      bootSR.ggplot = list(boot.res = boot.SR(fit, n = 2)),
      ref.F = list(res = res, plot = FALSE),
      ref.F = c(bio[1:3], list(Fcurrent = bio$faa, Pope = TRUE, plot = FALSE)),
      get.SPR = list(dres = res),
      calc_Fratio = bio,
      derive_biopar = list(res_obj = res, derive_year = 2017),
      Generation.Time = list(vpares = res),
      calc_steepness = c(bio, list(rec_pars = fit$pars)),
      calc_future_perSPR = list(res_vpa = res, Fvector = bio$faa),
      convert_Fvector = list(
        res_vpa = res,
        faa_vector_year = 2017,
        faa_bio_year = 2017,
        saa_vector = 1:7,
        saa_bio_year = 2017
      ),
      apply_year_colum = list(mat = res$faa, target_year = -1),
      plot_Fref = list(rres = ref.F(res, plot = FALSE))
    )
  )
})

test_that("slips in the projection functions are handled", {
  plan <- small_plan(res_vpa = vpa(short_data(), tf.year = 2014:2016, fc.year = 2017), nsim = 2, nyear = 12)
  res <- plan$input$res_vpa
  run <- future_vpa(plan$data)
  points <- est_MSYRP(plan)
  levels <- list(SBtarget = 9e5, SBlim = 3e5, SBban = 4e4)
  expect_slips_handled(
    skip = unchecked,
    list(
      make_future_data = plan$input,
      future_vpa = list(tmb_data = plan$data, optim_method = "R", objective = "SSB", obj_value = 1e6),
      future_vpa = list(tmb_data = plan$data, do_MSE = TRUE, MSE_input_data = plan),
      redo_future = list(data_future = plan),
      est_MSYRP = list(data_future = plan, calc_yieldcurve = FALSE),
      derive_RP_value = list(refs_base = points$summary, RP_name = "Btarget0"),
      beta.simulation = list(finput = run$input, beta_vector = 1),
      hcr_tables = list(data_future = plan, beta = 1),
      make_kobeII_table = list(kobeII_data = beta.simulation(run$input, 1)$tb, res_vpa = res),
      make_kobe_ratio = list(result_vpa = res, result_msy = points),
      msy_sensitivity = list(data_future = plan, scenarios = list(a = list(M = 0.3))),
      msy_uncertainty = list(data_future = plan, n = 2),
      calculate_all_pm = list(res_future = run),
      get.stat = list(fout = run),
      trace_future = list(tmb_data = plan$data, trace.multi = 1),
      get_U = list(res = run),
      derive_future_summary = list(res_future = run),
      convert_future_table = list(fout = run),
      convert_future_list_table = list(fout_list = list(run)),
      HCR_default = list(ssb = 1, Blimit = 2, Bban = 0, beta = 1),
      plot_HCR = c(levels, Ftarget = 1),
      plot_yield = list(MSY_obj = points),
      plot_kobe_gg = list(vpares = res, refs_base = points$summary),
      plot_HCR_by_catch = c(
        levels, list(trace = points$trace, Fmsy_vector = points$Fvector[1, ], MSY = 7e5, M_vector = 0.4)
      ),
      plot_futures = list(future.list = list(run), what.plot = "SSB")
    )
  )
})
