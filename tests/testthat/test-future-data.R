future_years <- as.character(2018:2025)

test_that("lognormal draws are R's, the replicate varying fastest, and leave R's generator where R would", {
  for (seed in c(1, -7, 2^31 - 1)) {
    innovations <- small_plan(seed_number = seed, nsim = 700)$data$SR_mat[future_years, , "rand_resid"]
    after <- runif(1)
    set.seed(seed)
    expect_equal(as.vector(t(innovations)), rnorm(8 * 700, 0, pelagic_curve()$pars$sd), tolerance = 1e-14)
    expect_identical(runif(1), after)
  }
})

test_that("resampling is R's, under either sampler", {
  withr::defer(RNGkind(sample.kind = "Rejection"))
  pool <- pelagic_curve()$resid[11:48]
  for (kind in c("Rounding", "Rejection")) {
    suppressWarnings(RNGkind(sample.kind = kind))
    drawn <- small_plan(resid_type = "resample", resample_year_range = 1980:2017, seed_number = 4)$data$SR_mat[
      future_years,
      ,
      "rand_resid"
    ]
    set.seed(4)
    expect_equal(as.vector(drawn), sample(pool, 40, replace = TRUE))
  }
})

test_that("backward resampling is R's for every block length, also when models are averaged", {
  pool <- rev(pelagic_curve()$resid[26:48])
  for (size in c(1, 2, 3, 5, 23)) {
    blocks <- split(pool, pmin(ceiling(seq_along(pool) / size), 23 %/% size))
    averaged <- list(SR_list = list(pelagic_curve()), weight = 1)
    plan <- small_plan(
      resid_type = "backward",
      resample_year_range = 1995:2017,
      backward_duration = size,
      nyear = 30,
      model_average_option = averaged
    )
    set.seed(1 + 2)
    expected <- replicate(
      5,
      vapply(
        split(1:30, ceiling(1:30 / size)),
        function(years) {
          reach <- min(ceiling(years[1] / size), length(blocks))
          block <- blocks[[sample.int(reach, 1, prob = lengths(blocks)[seq_len(reach)] / 23)]]
          list(block[sample.int(length(block), length(years), replace = TRUE)])
        },
        list(0)
      )
    )
    expect_equal(as.vector(plan$data$SR_mat[-(1:48), , "rand_resid"]), unlist(expected, use.names = FALSE))
  }
})

test_that("the regressions on numbers are lm()'s", {
  data <- small_plan(waa_fun = TRUE)$data
  line <- lm(log(unlist(pelagic_data()$waa[3, ])) ~ log(unlist(pelagic_vpa()$naa[3, ])))
  expect_equal(data$waa_par_mat[3, 2, ], c(sqrt(mean(resid(line)^2)), coef(line)), ignore_attr = TRUE)
})

test_that("what frasyr ignores or stumbles on is used", {
  expect_equal(small_plan(waa_catch = 1:7)$data$waa_catch_mat[, "2020", 1], 1:7, ignore_attr = TRUE)
  expect_equal(dim(future_vpa(small_plan(nsim = 1, waa_year = 2017)$data)$naa), c(7, 56, 1))
  halved <- small_plan()$data$M_mat / 2
  expect_equal(small_plan(special_setting = list(M_mat = halved))$data$M_mat, halved)
  expect_equal(small_plan(M = halved)$data$M_mat, halved)
  smooth <- future_vpa(small_plan(res_SR = sr_curve("Mesnil", 0.0134, 465000, 0.4, gamma = 0.01))$data)
  expect_equal(smooth$naa, future_vpa(small_plan(res_SR = sr_curve("HS", 0.0134, 465000, 0.4))$data)$naa)
})

test_that("set-ups that would be silently wrong are refused", {
  expect_error(small_plan(faa_year = NULL, currentF = 1:7 / 10), "Give `futureF`.*or `faa_year`")
  expect_error(small_plan(start_biopar_year_name = 2020), "`start_biopar_year_name` has 2020")
  expect_error(small_plan(maa = c(0, 0, 50, 100, 100, 100, 100)), "`maa` is 50 at age 2")
  expect_error(small_plan(HCR_Blimit = 1e5, HCR_Bban = 5e5), "ban level must be the lower")
  expect_error(small_plan(HCR_TAC_reserve_rate = 0.1, HCR_TAC_reserve_amount = 5), "exclude each other")
  expect_error(small_plan(resid_type = "resample"), "needs `resample_year_range`")
  expect_error(small_plan(setting_release = list()), "setting_release", class = "shigen_error_input")
  expect_warning(small_plan(HCR_beta_year = list(year = 2018:2019, beta = 0)), "not used in 2018")
  expect_warning(small_plan(HCR_TAC_upper_CV = 0.1), "multiple of last year's catch")
  ahead <- vpa(year_ahead_data(), last.catch.zero = TRUE, tf.year = 2013:2015, fc.year = 2016)
  expect_error(small_plan(res_vpa = ahead, faa_year = 2016, start_F_year_name = 2017), "recruits of 2017 are unknown")
  expect_error(small_plan(nsim = 1e9), class = "shigen_error_size")
  expect_error(small_plan(nsim = 1e7), "hcr_tables", class = "shigen_error_size")
})

test_that("redo_future() is the set-up with arguments replaced", {
  plan <- small_plan()
  fit <- pelagic_curve()
  fit$pars$sd <- 0.1
  expect_equal(
    redo_future(plan, list(HCR_beta = 0.5), SR_sd = 0.1)$naa,
    future_vpa(small_plan(HCR_beta = 0.5, res_SR = fit)$data)$naa
  )
  expect_error(redo_future(plan, list(HCR_bta = 1)), "Did you mean `HCR_beta`")
  plan$data$M_mat[1] <- 1
  expect_warning(redo_future(plan), "edits are not carried over")
})

test_that("a stated stock projects as the VPA that it was copied from", {
  for (res in list(pelagic_vpa(), demersal_vpa())) {
    year <- max(as.numeric(names(res$naa)))
    lag <- as.numeric(rownames(res$naa)[1])
    bio <- derive_biopar(res, year)
    figures <- cbind(Age = rownames(bio), numbers = res$naa[[ncol(res$naa)]], bio)[rev(seq_len(nrow(bio))), ]
    stock <- as_stock(figures, year, ssb = if (lag) colSums(res$ssb)[as.character(year - lag:1)])
    plan <- make_future_data(stock, nsim = 3, nyear = 9, res_SR = pelagic_curve(), silent = TRUE)
    stated <- future_vpa(plan$data)
    expect_equal(
      stated$naa[, as.character(year + 9), ], redo_future(plan, list(res_vpa = res))$naa[, as.character(year + 9), ]
    )
  }
  expect_error(as_stock(figures, year), "`ssb` must hold the spawning biomass of 2020, 2021")
  expect_error(as_stock(figures[-2], year), "one column `numbers`")
})
