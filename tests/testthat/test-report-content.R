test_that("each template shows every figure and table in order, and names only values that exist", {
  # Only a stock with hatchery fish has every part of its template.
  stock <- stocked_vpa()
  plan <- example_projection(res_vpa = stock, res_SR = fit.SR(get.SRdata(stock)), nsim = 20, nyear = 60)
  expect_false(any(grepl("\\b(NA|NaN|NULL|Inf)\\b", unlist(english_points()[c("values", "tables")]))))
  for (report in list(points_content(x = unsettled(est_MSYRP(plan))), english_production())) {
    template <- paste(readLines(report_file("templates", report$template, "skeleton", "skeleton.Rmd")), collapse = "\n")
    found <- function(pattern) regmatches(template, gregexpr(pattern, template, perl = TRUE))[[1]]
    items <- setdiff(found("(?<=report_item\\(report, \")\\w+"), "fig_effort")
    expect_identical(items[startsWith(items, "fig_")], paste0("fig_", names(report$figures)))
    expect_identical(items[startsWith(items, "tab_")], paste0("tab_", names(report$tables)))
    expect_identical(setdiff(found("(?<=`r v\\$)\\w+"), c(names(report$values), "fig_effort")), character())
    expect_false(any(grepl("\\b(NA|NaN|NULL|Inf)\\b", unlist(c(report$values, report$tables)))))
  }
})

test_that("a report lists its version, seeds, settings and checksums, and leaves the session as it was", {
  file <- withr::local_tempfile()
  writeBin(charToRaw("abc"), file)
  withr::local_seed(3)
  state <- function() list(.Random.seed, grDevices::dev.list(), getOption("shigen.lang"))
  before <- state()
  tables <- points_content(inputs = file, seed = 77)$tables
  expect_identical(state(), before)
  expect_true(all(c(format(packageVersion("shigen")), "77") %in% tables$versions$Value))
  expect_identical(tables$settings$Value[tables$settings$Setting == "tf.year"], "2014:2016")
  expect_identical(tail(tables$checksums$MD5, 1), "900150983cd24fb0d6963f7d28e17f72")
  caa <- report_points()$res_vpa$input$dat$caa
  expect_identical(tables$checksums$MD5[1], table_checksum(caa))
  caa[2, 3] <- caa[2, 3] * (1 + 1e-12)
  expect_false(table_checksum(caa) %in% tables$checksums$MD5)
})

test_that("without a Japanese font the text stays Japanese and the plots turn English", {
  withr::local_options(shigen.font = "")
  report <- suppressMessages(points_content("ja"))
  expect_match(report$values$target, "\u5343\u30c8\u30f3")
  expect_identical(plot(report, "rule")$labels$x, "Spawning biomass (thousand tonnes)")
})

test_that("slips in the arguments are refused by name", {
  for (name in c("name", "lang", "unit", "notes", "inputs", "seed", "beta", "betas", "bootstrap", "sensitivity")) {
    for (slip in list(NA, NaN, Inf, numeric(), factor("a"), list(1))) {
      arguments <- c(list(report_points()), stats::setNames(list(slip), name))
      expect_error(do.call(report_content, arguments), name, class = "shigen_error")
    }
  }
  expect_refusal(report_content(abc_vpa()), "est_MSYRP")
  expect_refusal(points_content(draws = 10), "`draws` is not an argument")
  expect_refusal(points_content(notes = list(remark = "a")), "Did you mean `remarks`")
  expect_error(points_content(inputs = tempfile()), class = "shigen_error_file")
  expect_refusal(report_item(english_points(), "fig_kobee"), "Did you mean")
})

test_that("both languages of a label have the same places for values", {
  labels <- label_table()
  labels <- labels[grepl("^(report|abc)_", labels$key), ]
  places <- function(text) lapply(regmatches(text, gregexpr("[{][a-z_]+[}]|%[sd]", text)), sort)
  expect_identical(places(labels$ja), places(labels$en))
  expect_true(all(nzchar(labels$ja)) && !anyDuplicated(labels$key))
})
