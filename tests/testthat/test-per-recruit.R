# Yield and spawning biomass per recruit, summed age by age over 400 ages.
by_hand <- function(bio, x, ages = 400) {
  bio <- bio[pmin(seq_len(ages), nrow(bio)), ]
  f <- x * bio$faa / max(bio$faa)
  alive <- cumprod(c(1, exp(-f - bio$M)))[seq_len(ages)]
  c(
    spr = sum(alive * bio$waa * bio$maa),
    ypr = sum(alive * (bio[["waa.catch"]] %||% bio$waa) * (1 - exp(-f)) * exp(-bio$M / 2))
  )
}

test_that("each reference point solves its definition", {
  res <- pelagic_vpa()
  ref <- ref.F(res, rps.year = 1970:2016, pSPR = c(3, 40), plot = FALSE)
  bio <- transform(derive_biopar(res, 2017), faa = res$Fc.at.age)
  at <- function(x, what) by_hand(bio, x[[1]])[[what]]
  expect_gt(ref$FpSPR["max", 1], 2)
  expect_equal(sapply(ref$FpSPR["max", ], at, "spr") / at(0, "spr"), c(0.03, 0.4), ignore_attr = TRUE)
  expect_equal(sapply(ref[c("Fhigh", "Fmed", "Flow", "Fmean")], at, "spr"), 1 / ref$rps.q, ignore_attr = TRUE)
  expect_equal(ref$Fmax[["max"]], optimize(at, c(0, 3), "ypr", maximum = TRUE, tol = 1e-9)$maximum, tolerance = 1e-6)
  expect_equal(at(ref$F0.1 + 0.001, "ypr") - at(ref$F0.1, "ypr"), at(0.001, "ypr") / 10)
  expect_equal(ref$currentSPR$YPR, at(ref$Fcurrent, "ypr"))
  expect_draws(function() plot(ref))
})

test_that("a point that does not exist is NA, with a warning", {
  expect_warning(
    ref <- ref.F(
      Fcurrent = c(1, 1),
      waa = c(5, 5),
      maa = c(1, 1),
      M = 0.3,
      Pope = TRUE,
      pSPR = c(10, 50),
      plot = FALSE
    ),
    "no Fmax, FpSPR.10.SPR",
    class = "shigen_warning_bound"
  )
  expect_equal(
    is.na(unlist(ref$summary["max", c("Fmax", "F0.1", "FpSPR.10.SPR", "FpSPR.50.SPR")])), c(TRUE, FALSE, TRUE, FALSE),
    ignore_attr = TRUE
  )
})

test_that("the history uses each year's catch weights, and honours the oldest age", {
  res <- demersal_vpa()
  bio <- derive_biopar(res, 1990)
  expect_equal(bio$waa.catch, res$input$dat$waa.catch[["1990"]])
  expect_equal(apply_year_colum(rev(res$faa), -1:-3), res$Fc.at.age)
  history <- function(...) unlist(get.SPR(res, ...)$ysdata["1990", c("SPR", "YPR")], use.names = FALSE)
  expect_equal(history(), unname(by_hand(bio, max(bio$faa))))
  expect_equal(history(max.age = 14), unname(by_hand(bio, max(bio$faa), 13)))
})

test_that("F ratios and converted selectivities leave the SPR that they should", {
  res <- pelagic_vpa()
  bio <- derive_biopar(res, 2015:2017)
  ratio <- calc_Fratio(bio$faa, bio$waa, bio$maa, bio$M, SPRtarget = 25)
  expect_equal(by_hand(bio, max(bio$faa) / ratio)[["spr"]] / by_hand(bio, 0)[["spr"]], 0.25)
  converted <- convert_Fvector(res, faa_vector_year = 2015:2017, faa_bio = bio, saa_vector = 1:7, saa_bio = bio)
  expect_equal(
    calc_future_perSPR(biopar = bio, Fvector = converted$Fvector), calc_perspr(biopar = bio, Fvector = bio$faa)
  )
  expect_equal(converted$Fvector / 1:7, rep(converted$Fvector[1], 7))
  expect_warning(calc_Fratio(bio$faa, bio$waa, bio$maa, bio$M, SPRtarget = 0.3), "looks like a fraction")
  expect_error(calc_Fratio(bio$faa, bio$waa, 100 * bio$maa, bio$M), "`maa` is 50 at age 2")
})

test_that("steepness and MSY match their closed forms, without a plus group too", {
  bio <- derive_biopar(pelagic_vpa(), 2017)
  found <- calc_steepness("BH", list(a = 0.02, b = 2e-6), bio$M, bio$waa, bio$maa, plus_group = FALSE, faa = bio$faa)
  slope <- 0.02 * by_hand(bio, 0, 7)[["spr"]]
  expect_equal(found$h, slope / (4 + slope))
  catch <- function(x) with(as.list(by_hand(bio, x, 7)), ypr * (0.02 * spr - 1) / 2e-6 / spr)
  expect_equal(found$MSY, optimize(catch, c(0, 2), maximum = TRUE, tol = 1e-9)$objective)
})

test_that("generation time is that of a geometric series", {
  expect_equal(Generation.Time(maa = c(0, 1), M = c(0.3, 0.3), age = 1:2, Plus = 500), 2 + 1 / expm1(0.3))
})
