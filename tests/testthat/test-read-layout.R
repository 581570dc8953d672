skip_if_not(l10n_info()[["UTF-8"]])

read_or_null <- function(code) tryCatch(code, shigen_error_file = function(e) NULL)

test_that("a table in any mix of official forms comes back or is refused, and never becomes another table", {
  file <- withr::local_tempfile(fileext = ".csv")
  seeds <- seq_len(as.integer(Sys.getenv("SHIGEN_READER_CASES", "250")))
  refused <- 0
  for (seed in seeds) {
    withr::local_seed(seed)
    values <- known_table()
    if (seed %% 3) {
      names <- paste0(rownames(values), one_of(list("", "\u6b73")))
      table <- read_or_null(read_age_table(write_cells(official_cells(values, names), file)))
    } else {
      rownames(values) <- c("catch", "cpue", "effort", "survey", "eggs")[seq_len(nrow(values))]
      table <- read_or_null(read_series(write_cells(official_cells(values, rownames(values), FALSE), file)))
      table <- if (!is.null(table)) t(data.frame(table[-1], row.names = table$year))
    }
    refused <- refused + is.null(table)
    if (!is.null(table)) expect_equal(as.matrix(table), values, label = paste("seed", seed))
  }
  expect_lt(refused / length(seeds), 0.05)
})

test_that("a slip in one year's label is refused, wherever it is", {
  file <- withr::local_tempfile(fileext = ".csv")
  for (seed in 1:60) {
    withr::local_seed(seed)
    values <- known_table()
    values[is.na(values)] <- 1
    years <- replace(colnames(values), one_of(list(1, 2, ncol(values))), one_of(list("20l7", "217", "20177", "", "?")))
    cells <- rbind(c("age", years), cbind(rownames(values), values))
    write_cells(if (seed %% 2) cells else t(replace(cells, 1, "year")), file)
    expect_null(read_or_null(read_age_table(file)), label = paste("seed", seed))
  }
})

test_that("series are read in the forms of official tables", {
  wanted <- data.frame(year = c(2017, 2018, 2019), catch = c(2302, 1883, 1997), cpue = c(1.2, NA, 1.1))
  rows <- function(years) paste0(years, c(",2302,1.2", ",1883,\u2026", ",1997*,1.1"))
  forms <- list(
    c("\u5e73\u6210,catch,cpue", rows(29:31)),
    c("\u5e74(\u5e73\u6210),catch,cpue", rows(29:31)),
    c("\u6f01\u671f,\u6f01\u7372\u91cf,CPUE", rows(c("H29/30", "H30/31", "R1/2"))),
    c(",catch,cpue", rows(c("2017-18", "2018-19", "2019-2020"))),
    c("year,catch,cpue", rows(c("H29(2017)", "(2018)", "2019(H31/R1)"))),
    c("year,catch,cpue", rows(c("2017", "2018 1)", "2019\u5e74\uff08\u901f\u5831\u5024\uff09"))),
    c("\u897f\u66a6,\u548c\u66a6,catch,cpue", rows(c("2017,29", "2018,30", "2019,\u5143"))),
    c("\u5143\u53f7,\u5e74,catch,cpue", rows(c("\u5e73\u6210,29", ",30", "\u4ee4\u548c,\u5143"))),
    c("\u5e74,\u6f01\u7372\u91cf,CPUE", ",(\u30c8\u30f3),(kg/\u7db2)", rows(2017:2019), "\u8a08,6182,",
      "\u5e73\u5747,2061,1.15"),
    c("year,catch,cpue", ",t,kg/h", rows(2017:2019)),
    c("year,catch,cpue,,year,catch,cpue", "2017,2302,1.2,,2019,1997,1.1", "2018,1883,,,,,"),
    c("year,H29", "catch,2302", "cpue,1.2", "year,30,R1", "catch,1883,1997", "cpue,,1.1"),
    c(",H29,30", "catch,2302,1883", "cpue,1.2,", "", ",31", "catch,1997", "cpue,1.1"),
    c(",catch,year,cpue", "1,2302,2017,1.2", "2,1883,2018,", "3,1997,2019,1.1"),
    c("catch,cpue", rows(2017:2019)),
    c("2017,2018,2019", "catch,2302,1883,1997", "cpue,1.2,,1.1"),
    c("2020\u5e74\u5ea6,2017,2018,2019", "catch,2302,1883,1997", "cpue,1.2,,1.1"),
    c(",,\u5e73\u6210,,\u4ee4\u548c", "name,unit,29,30,\u5143", "catch,t,2302,1883,1997", "cpue,kg/h,1.2,,1.1"),
    c("year,name,value", "2017,catch,2302", ",cpue,1.2", "2018,catch,1883", "2019,catch,1997", ",cpue,1.1")
  )
  for (lines in forms) {
    expect_equal(expect_silent(read_series(lines_file(lines))), wanted, label = toString(lines))
  }
  expect_equal(read_series(lines_file(rows(2017:2019))), stats::setNames(wanted, c("year", "v1", "v2")))
  expect_equal(read_series(lines_file("year,catch,cpue", "2016,,", rows(2017:2019))), rbind(c(2016, NA, NA), wanted))
  expect_named(
    read_series(lines_file("year,catch,,cpue,", ",east,west,east,west", "2017,1,2,3,4", "2018,5,6,7,8")),
    c("year", "catch_east", "catch_west", "cpue_east", "cpue_west")
  )
  noted <- read_series(lines_file("year,catch,\u5099\u8003", "2017,1,\u6b20\u6e2c", "2018,2,2",
                                  "2019,3,3\u6708\u307e\u3067"))
  expect_equal(noted[[3]], c("\u6b20\u6e2c", "2", "3\u6708\u307e\u3067"))
})

test_that("what could be misread is refused, at its cell", {
  refused <- list(
    "row 2, column 1" = c("year,catch", "27,2302", "28,1883", "29,1997"),
    "plainly years" = c("no,x,y", "27,2302,1", "28,1883,2", "29,1997,3"),
    "row 3, column 2" = c("\u897f\u66a6,\u548c\u66a6,catch", "2017,H29,1", "2018,H29,2", "2019,R1,3"),
    "row 3, column 1" = c("year,catch", "2017,1", "2018(H29),2", "2019,3"),
    "row 4, column 1" = c("\u5e73\u6210,catch", "29,1", "30,2", "1,3"),
    "row 4, column 1" = c("year,catch", "2017,1", "2018,2", "2019-20,3"),
    "row 2, column 3" = c("year,catch", "2017,5,302", "2018,4,883"),
    "row 3, column 2" = c("year,catch", "2017,12", "2018,13 t"),
    "row 2, column 2" = c("year,catch", "2017,#DIV/0!", "2018,#DIV/0!"),
    "row 4, column 1" = c("year,catch", "2017,1", "2018,2", "year,effort", "2019,3"),
    "already has" = c("year,index,catch", "2017,1,10", "2018,2,20", "2018,3,30", "2019,4,40"),
    "one unit" = c("unit: t", ",2017,2018", "catch,1,2", "unit: kg", ",2019,2020", "catch,3,4"),
    "Name them alike" = c(",2017,2018", "catch,1,2", ",2019,2020", "effort,3,4")
  )
  for (k in seq_along(refused)) {
    expect_error(read_series(lines_file(refused[[k]])), names(refused)[k], class = "shigen_error_file")
  }
})

test_that("the argument that an error advises settles it", {
  follow <- function(read, file) {
    message <- conditionMessage(expect_error(read(file), class = "shigen_error_file"))
    eval(str2lang(sub(".*`((years|range) = \"[^\"]+\")`.*", "read(file, \\1)", message)))
  }
  both <- lines_file("\u5e74,\u5e74\u5ea6,catch", "2017,2016,1", "2018,2017,2", "2019,2018,3")
  expect_equal(follow(read_series, both)$year, 2017:2019)
  expect_equal(read_series(both, years = "\u5e74\u5ea6")$year, 2016:2018)
  expect_equal(read_series(both, years = "column B")$year, 2016:2018)
  expect_error(read_series(both, years = "row 9"), "only in", class = "shigen_error_input")
  expect_equal(follow(read_series, lines_file("x,y", "1900,1", "2020,2", "1950,3"))$y, c(1, 3, 2))
  table <- c("age,2017,2018", "0,1,2", "1,3,4")
  wanted <- read_age_table(lines_file(table))
  for (lines in list(c(table, "", "age,2017,2018", "0,5,6", "1,7,8"), paste0(table, c(",,q", ",,7", ",,8")),
                     c("a,1,2", "", table))) {
    expect_equal(follow(read_age_table, lines_file(lines)), wanted)
  }
  expect_error(read_age_table(both, range = "top"), class = "shigen_error_input")
  folder <- withr::local_tempdir()
  file.copy(lines_file("a,1,2", table), file.path(folder, "caa.csv"))
  expect_error(read_stock(folder, waa = 1:2, maa = 0:1, M = 0.4), "`read_age_table()`: give its result as `caa",
               fixed = TRUE)
})

test_that("a total is never an age", {
  table <- c("age,2017,2018", "1,10.4,11", "2,5.4,6", "3+,1,2")
  wanted <- read_age_table(lines_file(table))
  for (last in c(",17,19", "\u5408\u8a08,16.8,19", "mean,1,1")) {
    expect_equal(expect_silent(read_age_table(lines_file(table, last))), wanted)
  }
  expect_equal(read_age_table(lines_file(paste0(table, c(",total", ",21.4", ",11.4", ",3")))), wanted)
  expect_warning(read_age_table(lines_file(table, "total,17,29")), "not the sum", class = "shigen_warning_data")
  expect_error(read_age_table(lines_file(table, ",1,1")), "row 5, column 2", class = "shigen_error_file")
  expect_error(read_age_table(lines_file("2017,2018", "10,11", "5,6", "15,17")), "the sum", class = "shigen_error_file")
})

test_that("the ages may stand after the years, or on both sides", {
  wanted <- read_age_table(lines_file("age,2017,2018", "0,10,11", "1,5,6"))
  expect_equal(read_age_table(lines_file("2018,2017,age", "11,10,0", "6,5,1")), wanted)
  expect_equal(read_age_table(lines_file("age,2017,2018,age", "0,10,11,0", "1,5,6,1")), wanted)
})

test_that("a table without labels or without years loses no row or column", {
  bare <- read_age_table(lines_file("2017,2018,2019", "10,11,12", "5,6,7"))
  expect_equal(bare, data.frame("2017" = c(10, 5), "2018" = c(11, 6), "2019" = c(12, 7), check.names = FALSE))
  for (lines in list(c("0,2000", "1,2100", "2,2200"),
                     c("age,w", "0\u6b73,2000", "1\u6b73,2100", "2+,2200", "Note:,in g"),
                     c("age,0,1,2", "w,2000,2100,2200"))) {
    expect_equal(as.matrix(read_age_table(lines_file(lines)))[, 1], c("0" = 2000, "1" = 2100, "2" = 2200))
  }
  named <- read_age_table(lines_file("Year,2017,2018", "S1,1,2", "S2,3,4"), rows = "index")
  expect_equal(dimnames(named), list(c("S1", "S2"), c("2017", "2018")))
})

test_that("one line says what was read and what was left out, in an interactive session only", {
  file <- lines_file("Catch at age", "age,2017,2018,remarks", "0,1,2,few", "1,3,4,", "total,4,6,", "Note:,revised")
  expect_silent(read_age_table(file))
  withr::local_options(shigen.verbose = TRUE)
  said <- conditionMessage(expect_message(read_age_table(file), class = "shigen_message_read"))
  expect_match(said, "ages 0 to 1 in years 2017 to 2018, leaving out row 1 .*row 5 ..total.*row 6 .*column 4 ")
  expect_match(said, "^[^\n]*\n$")
  expect_message(read_series(lines_file("year,catch", "2017,1", "2018,2")), "catch in years 2017 to 2018[.]")
  expect_length(capture_messages(read_stock(system.file("extdata", "pelagic", package = "shigen"))), 1)
})

test_that("what is read does not depend on how R prints numbers", {
  folder <- system.file("extdata", "demersal", package = "shigen")
  read <- function() list(read_stock(folder), read_series(lines_file("\u5e73\u6210,catch", "29,1.5", "30,100000")))
  wanted <- read()
  expect_identical(withr::with_options(list(OutDec = ",", scipen = -10), read()), wanted)
  expect_equal(withr::with_options(list(OutDec = ",", scipen = -10), parse_years(paste(c(1990, 2000)))), c(1990, 2000))
})

test_that("a block of current F has one value for each age, and no more", {
  current <- function(...) read_blocks(lines_file("# F", ...), list())$by_age("F", c("1", "2", "3"))
  for (lines in list(1:3 / 10, "0.1,0.2,0.3", c(",x", "3+,0.3", "1,0.1", "2,0.2"),
                     c(",1,2,3", "F,0.1,0.2,0.3", "a note"))) {
    expect_equal(current(lines), c("1" = 0.1, "2" = 0.2, "3" = 0.3))
  }
  expect_error(current(1:4 / 10), "too many")
  expect_error(current("0.1", "#REF!", "0.3"), "row 3, column 1")
  expect_error(current(paste0(1:3 / 10, ",0.5")), "not an age")
  blocks <- read_blocks(lines_file("# a", ",2017,2018,2019", "0,,NA,2018", "# b", ",2017,2018", "0,,"), list())
  expect_equal(unlist(blocks$table("a")), c("2017" = NA, "2018" = NA, "2019" = 2018))
  expect_equal(dim(blocks$table("b")), 1:2)
})

test_that("the readers refuse slips in their arguments", {
  file <- lines_file("year,catch", "2017,1", "2018,2")
  expect_slips_handled(list(read_age_table = list(file = file), read_series = list(file = file)))
})
