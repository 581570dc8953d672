dots <- function() {
  points <- data.frame(x = sin(1:400), y = cos(3 * 1:400))
  ggplot2::ggplot(points, ggplot2::aes(.data$x, .data$y)) + ggplot2::geom_point()
}

test_that("no way of writing replaces a good file, or leaves a partial one, when there is no room", {
  skip_on_os("windows")
  skip_if_not_installed("openxlsx")
  folder <- withr::local_tempdir()
  pictures <- paste0("plot.", c("png", "pdf", "tiff", "bmp", "eps"))
  calls <- c(
    stats::setNames(sprintf("ggsave_SH('%s', dots())", pictures), pictures),
    shown.png = "shigen:::show_plots(list(dots()), TRUE, 'shown')",
    table.csv = "export_tables(table, 'table.csv')",
    table.xlsx = "export_tables(table, 'table.xlsx')",
    flat.xlsx = "export_tables(table * 0, 'flat.xlsx')",
    blocks.csv = "out.vpa(other_tables = list(a = table), filename = 'blocks')",
    "a-k-1-2.rds" = "shigen:::write_checkpoint(list(folder = '.', name = 'a', key = 'k'), 1:2, table)"
  )
  for (name in names(calls)) writeLines("earlier", file.path(folder, name))
  script <- withr::local_tempfile(fileext = ".R")
  writeLines(c(
    sprintf(".libPaths(%s); library(shigen); setwd(%s)", deparse1(.libPaths()), deparse(folder)),
    "dots <-", deparse(dots), "table <- data.frame(x = sin(1:2000))",
    sprintf("tryCatch(%s, shigen_error_file = function(e) cat('refused\\n'))", calls)
  ), script)
  # The shell's limit on the size of files stands in for a full disk.
  command <- paste("trap '' XFSZ; ulimit -f 16;", shQuote(file.path(R.home("bin"), "Rscript")), shQuote(script), "2>&1")
  output <- system(command, intern = TRUE)
  expect_equal(sum(endsWith(output, "refused")), length(calls))
  expect_setequal(list.files(folder, all.files = TRUE, no.. = TRUE), names(calls))
  for (name in names(calls)) expect_equal(readLines(file.path(folder, name), 2), "earlier", label = name)
})

test_that("a picture or a workbook that is cut short is known by its end", {
  skip_if_not_installed("openxlsx")
  withr::local_dir(withr::local_tempdir())
  files <- c(ggsave_SH("a.png", dots(), dpi = 50), ggsave_SH("a.pdf", dots()), export_tables(cars, "a.xlsx"))
  for (file in files) {
    expect_true(is_complete_file(file))
    writeBin(readBin(file, "raw", file.size(file) - 100), file)
    expect_false(is_complete_file(file))
  }
})

test_that("the savers take the arguments of ggsave()", {
  withr::local_dir(withr::local_tempdir())
  dir.create("figures")
  ggsave_SH(dots(), file = "page%02d.pdf", path = "figures")
  ggsave_SH_large("figures/30%SPR", device = "pdf")
  expect_setequal(list.files("figures", all.files = TRUE, no.. = TRUE), c("page01.pdf", "30%SPR"))
  expect_error(ggsave_SH("absent/a.png", dots()), "does not exist", class = "shigen_error_file")
})

test_that("no file depends on how R prints numbers", {
  skip_if_not_installed("openxlsx")
  skip_if_not_installed("readxl")
  withr::local_dir(withr::local_tempdir())
  results <- list(vpa = pelagic_vpa(), small = data.frame(x = c(1e-7, 0.5, 1e5)))
  written <- function() {
    book <- export_tables(results, "a.xlsx")
    files <- c(export_tables(results, "tables"), write_printed(results$small, "printed"))
    list(lapply(files, readLines), with_plain_numbers(lapply(seq_along(sheet_names(book)), sheet_text, file = book)))
  }
  wanted <- written()
  for (scipen in c(-10, 100)) expect_identical(withr::with_options(list(OutDec = ",", scipen = scipen), written()),
                                               wanted)
})
