# Cuts off the blocks that only shigen writes.
as_frasyr_writes <- function(file) {
  lines <- readLines(file)
  writeLines(lines[seq_len(grep(current_f_title, lines) - 1)], file)
  file
}

test_that("a file without settings still shows the times and the last year without catch", {
  dat <- pelagic_data()
  dat$caa[["2017"]] <- 0
  res <- vpa(dat, tf.year = 2013:2015, fc.year = 2016, last.catch.zero = TRUE, p.pope = 0.15, ssb.def = "l")
  file <- as_frasyr_writes(out.vpa(res, filename = withr::local_tempfile()))
  expect_warning(
    expect_message(back <- read.vpa(file), "`p.pope = 0.15`"), "`ssb.def = \"l\"`",
    class = "shigen_warning_inconsistent"
  )
  expect_equal(back$ssb, back$baa * dat$maa)
  expect_error(ref.F(back), "has no current F", class = "shigen_error_input")
  back <- expect_no_warning(suppressMessages(read.vpa(file, ssb.def = "l", fc.year = 2016)))
  expect_equal(as.data.frame(back), as.data.frame(res))
})

test_that("a written VPA reads back, with its equation and plus group found", {
  for (pope in c(TRUE, FALSE)) {
    res <- vpa(
      example_stock("demersal"),
      Pope = pope,
      plus.group = pope,
      no.est = TRUE,
      tf.year = 2019:2021,
      fc.year = 2022
    )
    file <- out.vpa(res, filename = withr::local_tempfile())
    expect_equal(expect_silent(read.vpa(file))$Fc.at.age, res$Fc.at.age)
    as_frasyr_writes(file)
    expect_message(back <- read.vpa(file, fc.year = 2022), paste0("Pope = ", pope, ".*plus.group = ", pope))
    for (name in c("naa", "faa", "ssb", "wcaa", "Fc.at.age")) {
      expect_equal(back[[name]], res[[name]], tolerance = 1e-13)
    }
    expect_false(any(grepl(getwd(), readLines(file), fixed = TRUE)))
    unlink(file)
  }
})

test_that("a file that a spreadsheet has saved reads the same, with its current F", {
  file <- withr::local_tempfile(fileext = ".csv")
  lines <- c(
    readLines(out.vpa(pelagic_vpa(), filename = NULL, csvname = file)), "", "# Current F",
    paste(1:7 / 10, collapse = ",")
  )
  writeLines(paste0(chartr(",.", ";,", lines), ";;"), file, sep = "\r\n")
  back <- suppressMessages(read.vpa(file))
  expect_equal(back$naa, pelagic_vpa()$naa, tolerance = 1e-13)
  expect_equal(back$Fc.at.age, stats::setNames(1:7 / 10, 0:6))
  writeLines(lines[-grep("# M at age", lines)], file)
  expect_error(read.vpa(file), class = "shigen_error_file")
})

test_that("users' text stays text, and a failed write leaves the earlier file whole", {
  file <- withr::local_tempfile(fileext = ".csv")
  out.vpa(
    other_tables = list(notes = data.frame(note = c("=1+1", "a,\"b\""), n = c(-1, 2))),
    filename = NULL,
    csvname = file
  )
  expect_equal(utils::tail(readLines(file), 2), c("'=1+1,-1", "\"a,\"\"b\"\"\",2"))
  before <- readLines(file)
  expect_error(
    write_whole(file, function(temporary) {
      writeLines("half", temporary)
      stop("no space")
    }),
    class = "shigen_error_file"
  )
  expect_equal(readLines(file), before)
  expect_length(list.files(dirname(file), "^[.]shigen-", all.files = TRUE), 0)
})

test_that("a stock whose plus group changes goes from VPA to exported tables with no NA leaking", {
  for (years in list(1970:2002, 2004:2017, 1990:1995)) {
    res <- vpa(pooled_data(years), tf.year = 2014:2016, fc.year = 2015:2017)
    fit <- fit.SR(get.SRdata(res), bio_par = derive_biopar(res, 2015:2017))
    plan <- small_plan(res_vpa = res, res_SR = fit, nyear = 30, nsim = 10)
    points <- est_MSYRP(plan)
    run <- future_vpa(plan$data, SPRtarget = 30)
    tables <- make_kobeII_table(beta.simulation(run$input, c(0.5, 1))$tb, res)
    ratios <- make_kobe_ratio(res, points)
    results <- list(
      as.data.frame(res)$value, retro.est(res, 2)$mohn, get.SPR(res)$ysdata, fit$steepness, Generation.Time(res),
      ref.F(res, rps.year = 1970:2016, plot = FALSE)$summary, points$summary[-2, -2],
      run[c("naa", "faa", "wcaa", "HCR_realized")], tables, ratios, hcr_tables(plan, 1), get_U(res)
    )
    expect_false(anyNA(results, recursive = TRUE))
    expect_equal(points$summary$SSB[2], sum(points$all.stat[2, paste0("SSB-mean-A", 0:6)]))
    file <- withr::local_tempfile(fileext = ".csv")
    lines <- readLines(out.vpa(
      res,
      fit,
      fres_HCR = run,
      kobeII = tables,
      kobe.ratio = ratios,
      filename = NULL,
      csvname = file
    ))
    expect_equal(grep("NA|NaN", lines[!startsWith(lines, "6,")], value = TRUE), character())
    expect_equal(suppressMessages(read.vpa(file))$naa, res$naa, tolerance = 1e-13)
  }
})
