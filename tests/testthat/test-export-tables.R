read_export <- function(file) utils::read.csv(file, fileEncoding = "UTF-8-BOM", check.names = FALSE)
folder_state <- function(folder) tools::md5sum(list.files(folder, all.files = TRUE, full.names = TRUE, no.. = TRUE))

awkward <- data.frame("=name" = c("\u30de\u30b5\u30d0", "=1+1", "a,\"b\"\nc", "1-2", "<b>`x`</b>"),
                      value = c(pi, -2, NA, -Inf, 1e-20), check.names = FALSE)

test_that("a CSV file has the mark and line ends that Excel needs, and its text stays text", {
  file <- export_tables(awkward, withr::local_tempfile(fileext = ".csv"))
  bytes <- readBin(file, "raw", 1000)
  expect_identical(c(head(bytes, 3), tail(bytes, 2)), as.raw(c(0xEF, 0xBB, 0xBF, 0x0D, 0x0A)))
  back <- read_export(file)
  expect_identical(back[["'=name"]], paste0(c("", "'", "", "'", ""), awkward[[1]]))
  expect_equal(back$value, c(pi, -2, NA, NA, 1e-20), tolerance = 1e-14)
})

test_that("a workbook holds text unchanged and no formula, under names that Excel takes", {
  skip_if_not_installed("openxlsx")
  skip_if_not_installed("readxl")
  formula <- data.frame(a = 1)
  formula$a <- structure("SUM(1)\001", class = c("character", "formula"))
  tables <- stats::setNames(list(awkward, formula, cars, cars), c("a/b:[c]", "A_B__C_", strrep("x", 40), "History"))
  file <- export_tables(tables, withr::local_tempfile(fileext = ".xlsx"))
  expect_identical(readxl::excel_sheets(file), c("a_b__c_", "A_B__C__1", strrep("x", 27), "History_"))
  expect_equal(as.data.frame(readxl::read_xlsx(file)), transform(awkward, value = replace(value, 4, NA)),
               ignore_attr = "names")
  sheets <- grep("sheet[0-9].xml$", utils::unzip(file, exdir = withr::local_tempdir()), value = TRUE)
  expect_false(any(grepl("<f[ >]", unlist(lapply(sheets, readLines, warn = FALSE)))))
})

test_that("several tables go to a folder or beside a name, and never outside it", {
  folder <- withr::local_tempdir()
  files <- export_tables(list("../up" = cars, CON = cars, abc = quiet_abc2()), file.path(folder, "new"))
  expect_identical(files, file.path(folder, "new", c("_._up.csv", "CON_.csv", "abc_advice.csv", "abc_data.csv")))
  files <- export_tables(abc_vpa(), file.path(folder, "s.csv"), c("totals", "fish_number"))
  expect_identical(basename(files), c("s_totals.csv", "s_fish_number.csv"))
  expect_equal(read_age_table(files[2]), abc_vpa()$naa, ignore_attr = TRUE, tolerance = 1e-14)
})

test_that("a failure part of the way leaves every earlier file whole", {
  folder <- withr::local_tempdir()
  export_tables(list(a = cars), folder)
  dir.create(file.path(folder, "c.csv"))
  before <- suppressWarnings(folder_state(folder))
  expect_error(export_tables(list(a = awkward, b = awkward, c = awkward), folder), "c.csv", class = "shigen_error_file")
  expect_refusal(export_tables(list(a = awkward, b = 1), folder), "In \"b\"")
  expect_identical(suppressWarnings(folder_state(folder)), before)
  export_tables(list(a = women), folder)
  expect_equal(read_export(file.path(folder, "a.csv")), women)
  expect_named(suppressWarnings(folder_state(folder)), names(before))
})

test_that("slips are refused", {
  file <- withr::local_tempfile(fileext = ".csv")
  for (slip in list(NA, NULL, 1, numeric(), factor("a"), list(), sum)) {
    expect_refusal(export_tables(slip, file), "`x`")
    expect_refusal(export_tables(cars, slip), "`path`")
  }
  expect_refusal(export_tables(abc_vpa(), file, "total"), "Did you mean `totals`")
  expect_error(export_tables(cars, "cars.xls"), class = "shigen_error_unsupported")
  expect_error(export_tables(cars, file.path(tempfile(), "cars.csv")), class = "shigen_error_file")
  expect_false(file.exists(file))
})
