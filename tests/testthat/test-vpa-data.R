test_that("tables are matched by label, in whatever order and form they come", {
  dat <- pelagic_data()
  withr::local_seed(1)
  shuffled <- function(x) x[sample(nrow(x)), sample(ncol(x))]
  as_tibble_form <- function(x) data.frame(age = paste0(rownames(x), "\u6b73"), x, row.names = NULL)
  for (form in list(shuffled, rev, as.matrix, function(x) as_tibble_form(shuffled(x)))) {
    expect_equal(data.handler(form(dat$caa), form(dat$waa), form(dat$maa), rev(dat$index), form(dat$M)), dat)
  }
  expect_equal(
    data.handler(dat$caa, dat$waa, dat$maa, M = c("6" = 0.1, stats::setNames(rep(0.4, 6), 0:5)))$M[["1990"]],
    c(rep(0.4, 6), 0.1)
  )
  expect_equal(data.handler(dat$caa, data.frame(w = 1:7), dat$maa)$waa[["2017"]], 1:7)
})

test_that("vpa() checks an edited list again", {
  dat <- pelagic_data()
  dat$caa <- rev(dat$caa)
  expect_equal(vpa(dat, tf.year = 2014:2016, fc.year = 2015:2017)$ssb, pelagic_vpa()$ssb)
  dat$caa["3", "1999"] <- -999
  expect_error(vpa(dat), "`caa` is -999 for age 3 in 1999", class = "shigen_error_input")
})

test_that("impossible tables are refused with the cell or the label", {
  dat <- pelagic_data()
  expect_error(data.handler(dat$caa, dat$waa, 100 * dat$maa), "per cent")
  expect_error(data.handler(dat$caa, dat$waa[-48], dat$maa), "lacks 2017")
  expect_error(data.handler(dat$caa, dat$waa, `rownames<-`(dat$maa, 2:8)), "lacks 0, 1 and also has 7, 8")
  expect_error(data.handler(dat$caa[-5], dat$waa, dat$maa), "skips year 1974")
  expect_error(data.handler(replace(dat$caa, "1980", "1,200"), dat$waa, dat$maa), "\"1,200\", in row 0 of column 1980")
  dat$caa["2", "1990"] <- NA
  expect_error(vpa(dat), "NA for age 2 in 1990")
})

test_that("years and ages are read as people write them", {
  years <- c(
    "1990", "X1990", "1990\u5e74", "1990\u5e74\u6f01\u671f", "\u5e73\u62102\u5e74", "\uff11\uff19\uff19\uff10", "H2",
    " FY1990 "
  )
  expect_equal(parse_years(years), rep(1990, 8))
  expect_equal(
    parse_years(c("\u4ee4\u548c\u5143\u5e74", "\u662d\u548c45\u5e74\u5ea6", "total", "X1990.1")),
    c(2019, 1970, NA, NA)
  )
  expect_equal(
    parse_ages(c("3", "3+", "3\u6b73", "3\u6b73\u4ee5\u4e0a", "Age 3", "\uff13\uff0b", "all")), c(rep(3, 6), NA)
  )
})

test_that("tables of hatchery fish may lack ages and years, and are peeled by their years", {
  dat <- pelagic_data()
  stocked <- data.frame(X2016 = 30, X2014 = 10, X2015 = 20, X2019 = 40, row.names = "0")
  dat <- data.handler(dat$caa, dat$waa, dat$maa, release.dat = stocked)
  expect_equal(unlist(dat$release.dat), c("2014" = 10, "2015" = 20, "2016" = 30, "2019" = 40))
  dat$release.all <- dat$release.alive <- dat$release.ratealive <- dat$caa[2:1, c("2016", "2017")] / 1e4
  res <- untuned_vpa(dat = dat)
  expect_equal(res$naa, pelagic_vpa()$naa)
  expect_equal(res$input$dat$release.ratealive, dat$caa[1:2, c("2016", "2017")] / 1e4)
  peels <- lapply(retro.est(res, 4)$Res, function(peel) peel$input$dat)
  expect_equal(lengths(lapply(peels, `[[`, "release.dat")), 3:0)
  expect_equal(lengths(lapply(peels, `[[`, "release.all")), c(1, 0, 0, 0))
  with_table <- function(x) data.handler(dat$caa, dat$waa, dat$maa, release.dat = x)$release.dat
  expect_equal(with_table(1:48), replace(dat$caa[1, ], TRUE, as.list(as.double(1:48))))
  expect_error(with_table(`rownames<-`(stocked, "9")), "named by ages of `caa`")
  expect_error(with_table(-stocked), "`release.dat` is -10 for age 0 in 2014")
})

test_that("M may be infinite at the last age, but not in a VPA", {
  dat <- pelagic_data()
  ending <- data.handler(dat$caa, dat$waa, dat$maa, M = c(rep(0.4, 6), Inf))
  expect_equal(ending$M[["1990"]], c(rep(0.4, 6), Inf))
  expect_error(untuned_vpa(dat = ending), "`M` is Inf for age 6.*`plus.group = FALSE`", class = "shigen_error_input")
  expect_error(data.handler(dat$caa, dat$waa, dat$maa, M = Inf), "`M` is Inf for age 0")
})

test_that("a table of the right shape needs no labels, and one index may be a vector", {
  dat <- pelagic_data()
  for (form in list(identity, as.data.frame, data.frame)) {
    bare <- lapply(dat[c("waa", "maa", "index", "M")], function(x) form(unname(as.matrix(x))))
    gathered <- do.call(data.handler, c(list(dat$caa), bare))
    expect_equal(gathered, replace(dat, "index", list(`rownames<-`(dat$index, as.character(1:5)))))
  }
  series <- unlist(dat$index[3, ])
  expect_equal(unlist(data.handler(dat$caa, dat$waa, dat$maa, rev(series))$index), series)
  expect_error(data.handler(dat$caa, unname(as.matrix(dat$waa))[, -1], dat$maa), "named by year")
  expect_equal(data.handler(dat$caa, dat$waa, dat$maa * (1 + 1e-9))$maa["6", "2017"], 1, tolerance = 0)
})

test_that("a faulty index stops only a VPA that is tuned", {
  dat <- pelagic_data()
  dat$index <- dat$index[-48]
  expect_equal(expect_said(untuned_vpa(dat = dat), "without `index`.*lacks 2017")$naa, pelagic_vpa()$naa)
  expect_error(tuned_vpa(dat = dat), "lacks 2017")
})
