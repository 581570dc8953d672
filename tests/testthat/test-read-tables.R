# Ways that people save a table. Each takes and returns a list of `cells` and how to write them.
full_width <- function(x) chartr("0-9", "\uff10-\uff19", x)

spellings <- list(
  years = list(
    identity, function(y) paste0("X", y), function(y) paste0(y, "\u5e74"),
    function(y) paste0(y, "\u5e74\u6f01\u671f"), function(y) paste0("\u5e73\u6210", y - 1988, "\u5e74"), full_width
  ),
  ages = list(identity, function(a) paste0(a, ifelse(a == max(a), "+", "")), function(a) {
    paste0(a, ifelse(a == max(a), "\u6b73\u4ee5\u4e0a", "\u6b73"))
  })
)

# The cells of `values`, ages by years, in a random layout and spelling.
random_cells <- function(values, decimal) {
  thousands <- one_of(list("", if (decimal == ".") "," else "."))
  text <- formatC(values, format = "f", digits = 2, big.mark = thousands, decimal.mark = decimal)
  text <- array(one_of(list(identity, full_width, function(x) paste0(" ", x, "\u3000")))(text), dim(values))
  text[is.na(values)] <- one_of(list("", "-", "NA", "\uff0d"))
  rows <- one_of(list(identity, rev))(seq_len(nrow(values)))
  columns <- one_of(list(identity, rev))(seq_len(ncol(values)))
  ages <- one_of(spellings$ages)(as.numeric(rownames(values)))[rows]
  years <- one_of(spellings$years)(as.numeric(colnames(values)))[columns]
  text <- text[rows, columns]
  wide <- rbind(c(one_of(list("", "age", "AGE")), years), cbind(ages, text))
  long <- rbind(
    one_of(list(c("year", "age", "value"), c("YEAR", "Age", "Catch"))),
    cbind(years[col(text)], ages[row(text)], as.vector(text))
  )
  cells <- one_of(list(wide, t(replace(wide, 1, "Year")), long, long[, c(2, 1, 3)]))
  if (runif(1) < 0.4) {
    cells <- cbind("", rbind(cells[1:2, ], "", cells[-(1:2), ], ""), "")
  }
  if (runif(1) < 0.4) {
    cells <- rbind(c("\u5e74\u9f62\u5225\u6f01\u7372\u5c3e\u6570 1995-2002", rep("", ncol(cells) - 1)), cells)
  }
  unname(cells)
}

random_table <- function() {
  ages <- sample(0:2, 1) + 0:sample(2:5, 1)
  values <- matrix(round(exp(runif(8 * length(ages), 0, 15)), 2), length(ages), dimnames = list(ages, 1995:2002))
  replace(values, sample(length(values), 2), NA)
}

test_that("every way of saving a table gives the clean file's result", {
  skip_if_not(l10n_info()[["UTF-8"]])
  file <- withr::local_tempfile(fileext = ".csv")
  for (seed in 1:300) {
    withr::local_seed(seed)
    values <- random_table()
    separator <- one_of(list(",", "\t", ";"))
    encoding <- one_of(list("UTF-8", "CP932", "UTF-16LE", "UTF-16BE"))
    write_cells(
      random_cells(values, if (separator == ";") "," else "."), file, separator, encoding,
      encoding != "CP932" && runif(1) < 0.5, one_of(list("\n", "\r\n", "\r"))
    )
    expect_equal(as.matrix(read_age_table(file)), values, label = paste("seed", seed))
  }
})

test_that("a workbook gives the same, as text or as numbers", {
  skip_if_not(l10n_info()[["UTF-8"]])
  skip_if_not_installed("openxlsx")
  skip_if_not_installed("readxl")
  file <- withr::local_tempfile(fileext = ".xlsx")
  for (seed in 1:8) {
    withr::local_seed(seed)
    values <- random_table()
    openxlsx::write.xlsx(as.data.frame(random_cells(values, ".")), file, colNames = FALSE)
    expect_equal(as.matrix(read_age_table(file)), values, label = paste("seed", seed))
  }
  dat <- example_stock("demersal")
  sheets <- stats::setNames(
    dat[c("caa", "waa", "maa", "index", "M", "waa.catch")], c("CAA", "Weight", "maa 2022", "cpue", "M", "waa_catch")
  )
  openxlsx::write.xlsx(sheets, file, rowNames = TRUE)
  expect_equal(read_stock(file), dat)
  expect_error(read_age_table(file), "Name one in `sheet`")
})

test_that("series are read by year, from rows or from columns", {
  file <- withr::local_tempfile()
  wanted <- data.frame(year = c(2001, 2002, 2003), catch = c(1200, NA, 900), cpue = c(0.5, 0.7, 1.1))
  cells <- rbind(c("CATCH", "Year", "Cpue"), c("900", "2003", "1.1"), c("-", "2002", "0.7"), c("1,200", "2001", "0.5"))
  expect_equal(read_series(write_cells(cells, file)), wanted)
  expect_equal(read_series(write_cells(t(cells[, c(2, 1, 3)]), file, "\t")), wanted)
  expect_equal(
    read_series(write_cells(cbind(cells, c("note", "", "no survey", "")), file))$note, c(NA, "no survey", NA)
  )
  utils::write.csv(wanted, file)
  expect_equal(read_series(file), wanted)
})

test_that("what is wrong or ambiguous is refused with its file, row and column", {
  file <- withr::local_tempfile(fileext = ".csv")
  cells <- rbind(c("Catch", "", ""), c("", "2001", "2002"), c("0", "1,234", "7"), c("1", "5", "6"))
  expect_error(
    read_age_table(write_cells(cells, file, "\t")), "row 3, column 2: \"1,234\" may be 1234 or 1.234",
    class = "shigen_error_file"
  )
  expect_equal(read_age_table(file, decimal = ",")[1, 1], 1.234)
  for (bad in c("12a", "1,23,4", "50%", "#REF!", "1e999")) {
    expect_error(
      read_age_table(write_cells(replace(cells, 12, bad), file)), paste0(basename(file), "\", row 4, column 3"),
      fixed = TRUE
    )
  }
  expect_error(read_age_table(write_cells(replace(cells, 10, "2001"), file)), "row 2, column 3.*already has")
  expect_error(read_age_table(write_cells(cbind(cells, c("", "total", "8", "9")), file)), "row 2, column 4.*not a year")
  withr::local_seed(1)
  for (bytes in list(
    raw(), as.raw(sample(0:255, 500, TRUE)), charToRaw("a,\"b\n1,2\n"), charToRaw("only words"),
    as.raw(c(0x50, 0x4B, 3, 4))
  )) {
    writeBin(bytes, file)
    expect_error(read_age_table(file), class = "shigen_error_file")
  }
})

test_that("a folder's tables are found by name, and doubt is refused", {
  folder <- withr::local_tempdir()
  source <- system.file("extdata", "pelagic", package = "shigen")
  file.copy(
    file.path(source, c("caa.csv", "waa.csv", "maa.csv", "maa.csv")),
    file.path(folder, c("CAA0_2018.CSV", "x_waa.txt", "maa1.csv", "maa2.csv"))
  )
  expect_error(read_stock(folder, M = 0.4), "several tables that could be `maa`")
  expect_error(read_stock(folder, maa = "maa2.csv"), "`M = 0.4`")
  expect_equal(read_stock(folder, maa = "maa2.csv", M = 0.4), replace(pelagic_data(), "index", list(NULL)))
})
