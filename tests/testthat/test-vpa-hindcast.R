jack_vpa <- function(...) do.call(vpa, utils::modifyList(ddm_example("vpa"), list(...)))

test_that("a VPA's hindcast steps each peel on with its last F and its own curve", {
  peels <- retro(jack_vpa(), 3)
  dat <- peels$full$input$dat
  peel <- peels$Res[[2]]
  alive <- peel$naa[["2017"]] * exp(-peel$faa[["2017"]] - 0.5)
  number <- c(0, alive[1:2], alive[3] + alive[4])
  ssb <- sum(number * dat$waa[["2018"]] * dat$maa[["2018"]])
  for (SR in c("BH", "HS")) {
    curve <- suppressWarnings(fit.SR(get.SRdata(peel), SR, method = "L1", AR = 0))$pars
    recruits <- if (SR == "BH") curve$a * ssb / (1 + curve$b * ssb) else curve$a * min(ssb, curve$b)
    gaps <- function(row, table, age) stats::na.omit(log(unlist(dat$index[row, names(table)] / table[age + 1, ])))
    z <- function(row, gap, x, spread = gap - mean(gap)) {
      (log(dat$index[row, "2018"] / x) - mean(gap)) / sqrt(mean(spread^2))
    }
    blocks <- list(gaps("d2", peel$baa, 2), gaps("d2_2", peel$baa, 2))
    result <- hindcast(peels, SR = SR)
    points <- result$points[result$points$peel == 2, ]
    expect_equal(points$z[points$index == "n0"], z("n0", gaps("n0", peel$naa, 0), recruits))
    expect_equal(points$z[points$index == "d2"],
                 z("d2_2", blocks[[2]], number[3] * dat$waa[3, "2018"],
                   unlist(lapply(blocks, function(x) x - mean(x)))))
    expect_identical(result$by_index$n, rep(3L, 11))
    expect_equal(result$rho_B, mohns_rho(peels)[["B"]])
  }
  expect_identical(hindcast(peels$full, 3, "HS"), result)
})

test_that("the forecast measures each kind of abundance as the VPA does", {
  dat <- ddm_example("vpa")$dat
  shares <- withr::with_seed(1, replace(dat$caa, TRUE, runif(prod(dim(dat$caa)))))
  dat$catch.prop <- 1 - shares
  unseen <- replace(0 * as.matrix(dat$index), cbind(1, seq_along(dat$caa)), seq_along(dat$caa))
  settings <- list(dat = dat, abund = abundance_kinds, min.age = 1, max.age = 2, af = 0.7, p.m = 0.3, b.fix = 0.9,
                   no.est = TRUE, link = replace(rep("id", 13), 2, "log"), base = 10, omega = shares,
                   remove.abund = replace(unseen, is.na(unseen), 0))
  res <- do.call(vpa, replace(ddm_example("vpa"), names(settings), settings))
  stock <- list(n = res$naa[["2010"]], f = res$faa[["2010"]], selectivity = res$saa[["2010"]], M = dat$M[["2010"]],
                waa = dat$waa[["2010"]], maa.tune = dat$maa[["2010"]])
  abundance <- vpa_abundance(stock, hindcast_case(res)$model$tuning, match("2010", names(dat$caa)))
  expect_equal(res$q * abundance^res$b, res$pred.index[, "2010"], ignore_attr = TRUE)
})

test_that("late recruits come from the spawners of their year of birth", {
  res <- vpa(example_stock("demersal"), tf.year = 2019:2021, fc.year = 2020:2022, tune = TRUE, abund = "N",
             min.age = 0, max.age = 1, sel.update = TRUE)
  peel <- retro(res, 1)$Res[[1]]
  curve <- least_deviation_curve(peel, "BH")
  ahead <- step_vpa_ahead(peel, hindcast_case(res), "BH")
  expect_equal(ahead$n[1], SRF_BH(sum(peel$ssb[["2020"]]), curve$a, curve$b))
  expect_equal(sum(ahead$n[-1]), sum(peel$naa[["2021"]] * exp(-peel$faa[["2021"]] - res$input$dat$M[["2021"]])))
})

test_that("the Kobe ratios are 1 for a stock at MSY", {
  res <- jack_vpa()
  recent <- function(table) rowMeans(table[c("2017", "2018", "2019")])
  curve <- least_deviation_curve(res, "BH")
  status <- vpa_status(res, "BH")
  equilibrium <- function(multiple) {
    f <- multiple * recent(res$faa)
    number <- cumprod(c(1, exp(-f[1:3] - 0.5))) / c(1, 1, 1, 1 - exp(-f[4] - 0.5))
    biomass <- number * recent(res$input$dat$waa)
    spr <- sum(biomass * recent(res$input$dat$maa))
    (curve$a * spr - 1) / (curve$b * spr) * c(sum(biomass * f / (f + 0.5) * (1 - exp(-f - 0.5))), sum(biomass))
  }
  best <- stats::optimize(function(x) equilibrium(x)[1], c(0, 3), maximum = TRUE, tol = 1e-9)$maximum
  expect_equal(status, c(B_ratio = sum(recent(res$baa)) / equilibrium(best)[2], F_ratio = 1 / best), tolerance = 1e-5)
})

test_that("VPAs that cannot be hindcast are refused", {
  res <- jack_vpa()
  expect_input_error(hindcast(jack_vpa(tune = FALSE, term.F = "max")), "tune = TRUE")
  expect_input_error(hindcast(res, SR = "RI"), "`SR`")
  expect_input_error(hindcast(res, peels = 3), "`peels`")
  for (slip in list(0, NA, "5", 100)) expect_input_error(hindcast(res, slip), "`n`")
  peels <- retro(res, 2)
  peels$retro.b[1] <- NA
  expect_warning(result <- hindcast(peels), "Peel 1", class = "shigen_warning_convergence")
  expect_identical(unique(result$points$peel), 2L)
})

test_that("the year ahead gets its hatchery fish, and status follows the VPA's time of spawning", {
  dat <- pelagic_data()
  dat$release.dat <- replace(dat$caa[1, ], TRUE, as.list(1:48))
  res <- two_step_vpa(dat = dat, ssb.def = "m")
  peel <- retro(res, 1)$Res[[1]]
  curve <- least_deviation_curve(peel, "BH")
  ahead <- step_vpa_ahead(peel, hindcast_case(res), "BH")
  ssb <- with(ahead, sum(n * waa * maa * exp(-(f + M) / 2)))
  expect_equal(ahead$n[1], SRF_BH(ssb, curve$a, curve$b) + 48)

  curve <- least_deviation_curve(res, "BH")
  recent <- lapply(c(dat[c("waa", "maa")], res["faa"]), function(table) rowMeans(table[46:48]))
  yield <- function(x) {
    z <- x * recent$faa + 0.4
    alive <- exp(-cumsum(c(0, z[-7]))) / c(rep(1, 6), 1 - exp(-z[7]))
    spr <- sum(alive * recent$waa * recent$maa * exp(-z / 2))
    (curve$a * spr - 1) / (curve$b * spr) * sum(alive * recent$waa * (1 - exp(0.4 - z)))
  }
  best <- optimize(yield, c(0, 3), maximum = TRUE, tol = 1e-9)$maximum
  expect_equal(vpa_status(res, "BH")[["F_ratio"]], 1 / best, tolerance = 1e-5)
})
