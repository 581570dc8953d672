skip_if_not_installed("openxlsx")
skip_if_not_installed("readxl")

catches <- data.frame(age = 0:2, "2017" = c(9, 5, 2), "2018" = c(8, 6, 3), check.names = FALSE)

book_file <- function(sheets, edit = function(book) NULL, frame = parent.frame()) {
  book <- openxlsx::createWorkbook()
  for (name in names(sheets)) {
    openxlsx::addWorksheet(book, name)
    if (!is.null(sheets[[name]])) openxlsx::writeData(book, name, sheets[[name]], keepNA = TRUE)
  }
  edit(book)
  file <- withr::local_tempfile(fileext = ".xlsx", .local_envir = frame)
  openxlsx::saveWorkbook(book, file)
  file
}

test_that("the only sheet with a table is read", {
  file <- book_file(list(Sheet1 = NULL, notes = "checked", caa = catches, Sheet3 = NULL))
  expect_equal(read_age_table(file)[["2018"]], c(8, 6, 3))
  expect_error(read_age_table(file, "Sheet1"), "is empty")
  for (sheet in list("other", 9, NA, 1:2, list(1, 2))) {
    expect_error(read_age_table(file, sheet), "Its sheets are", class = "shigen_error_file")
  }
  dat <- read_stock(book_file(list(caa = catches, index = NULL)), waa = 1:3, maa = c(0, 1, 1), M = 0.4)
  expect_null(dat$index)
})

test_that("a formula that failed, or was never calculated, is not a missing value", {
  for (row in 1:3) {
    failed <- catches
    failed[row, 3] <- NaN
    file <- book_file(list(other = catches, caa = failed))
    expect_error(read_age_table(file, "caa"), paste0("row ", row + 1, ", column 3: \"#NUM!\" is a formula"))
    expect_equal(dim(read_age_table(file, "other")), 3:2)
  }
  file <- book_file(list(caa = catches), function(book) openxlsx::writeFormula(book, 1, "B4*2", 3, 4))
  expect_error(read_age_table(file), "row 4, column 3", class = "shigen_error_file")
  file <- book_file(list(caa = replace(catches, 3, list(c(8, 6, NA)))))
  expect_warning(table <- read_age_table(file), "#N/A", class = "shigen_warning_data")
  expect_equal(table[["2018"]], c(8, 6, NA))
})

test_that("a failed formula is found in the older format too", {
  example <- readxl::readxl_example("type-me.xls")
  expect_false(any(is_failed_formula(sheet_text(example, 1))))
  bytes <- readBin(example, "raw", file.size(example))
  # The record of a TRUE or FALSE becomes that of a division by zero.
  at <- grepRaw(as.raw(c(5, 2, 8, 0)), bytes, fixed = TRUE)
  bytes[at + 10:11] <- as.raw(c(7, 1))
  file <- withr::local_tempfile(fileext = ".xls")
  writeBin(bytes, file)
  sheets <- lapply(seq_along(sheet_names(file)),
                   function(k) sheet_text(file, k)[sheet_text(file, k) != sheet_text(example, k)])
  expect_equal(unlist(sheets), "#DIV/0!")
})
