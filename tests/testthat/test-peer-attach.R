# Runs `code` in a fresh R that has only shigen's library and `library`, and returns its value and what R printed.
in_fresh_r <- function(code, library = NULL) {
  files <- withr::local_tempfile(fileext = c(".R", ".rds"))
  writeLines(c(
    sprintf(".libPaths(%s)", deparse1(c(library, .libPaths()))),
    paste("value <-", deparse1(substitute(code), "\n")), sprintf("saveRDS(value, %s)", deparse(files[2]))
  ), files[1])
  output <- system2(file.path(R.home("bin"), "Rscript"), c("--vanilla", shQuote(files[1])), TRUE, TRUE)
  list(value = readRDS(files[2]), output = output)
}

# A library with a package that has frasyr's name and a made-up data set, which holds one of the package's functions.
mock_library <- function(fields, frame = parent.frame()) {
  source <- file.path(withr::local_tempdir(), "frasyr")
  for (folder in c("R", "data")) dir.create(file.path(source, folder), recursive = TRUE)
  writeLines(c("Package: frasyr", "Version: 1.0", "Title: Mock", "Description: A mock.", "License: GPL-3",
               "Author: Test",
               "Maintainer: Test <test@example.org>", fields), file.path(source, "DESCRIPTION"))
  file.create(file.path(source, "NAMESPACE"))
  writeLines(".onLoad <- function(...) options(mock_loaded = TRUE)", file.path(source, "R", "load.R"))
  library <- withr::local_tempdir(.local_envir = frame)
  install <- function() {
    system2(file.path(R.home("bin"), "R"), c("CMD INSTALL --no-docs --no-test-load -l", shQuote(c(library, source))),
            FALSE, FALSE)
  }
  # R takes any environment that has this record for a namespace.
  namespace <- list2env(list(.__NAMESPACE__. = list2env(list(spec = c(name = "frasyr", version = "1.0")))))
  scaled <- eval(str2lang("function(x) x * k"), list2env(list(k = 3), parent = namespace))
  res_vpa_example <- list(naa = cars, scaled = scaled)
  save(res_vpa_example, file = file.path(source, "data", "res_vpa_example.rda"))
  # To make lazy data, R must find the package that they refer to, so it is first installed without them.
  file.rename(file.path(source, "data"), file.path(source, "later"))
  install()
  file.rename(file.path(source, "later"), file.path(source, "data"))
  withr::with_envvar(c(R_LIBS = library), install())
  library
}

test_that("data are borrowed by every route, without loading their package", {
  found <- in_fresh_r(library = mock_library("LazyData: true"), {
    library(shigen)
    bare <- res_vpa_example$scaled(2)
    places <- replicate(4, new.env())
    data(res_vpa_example, envir = places[[1]])
    mock <- "frasyr"
    data("res_vpa_example", package = mock, envir = places[[2]])
    data(list = "res_vpa_example", package = "shigen", envir = places[[3]])
    data(women, res_vpa_example, envir = places[[4]])
    before <- exists("res_vpa_example", globalenv(), inherits = FALSE)
    data(res_vpa_example)
    list(bare, lapply(places, ls), before, get("res_vpa_example", globalenv(), inherits = FALSE)$naa,
         isNamespaceLoaded("frasyr"), tryCatch(vpadat_estb, shigen_error_unsupported = function(e) "absent"))
  })
  names <- c(as.list(rep("res_vpa_example", 3)), list(c("res_vpa_example", "women")))
  expect_equal(found, list(value = list(6, names, FALSE, cars, FALSE, "absent"), output = character()))
})

test_that("data are read however their package stores them", {
  for (fields in list("LazyData: false", c("LazyData: true", "LazyDataCompression: xz"))) {
    library <- mock_library(fields)
    found <- withr::with_libpaths(library, borrow_data("res_vpa_example"), "prefix")
    expect_equal(list(found$naa, found$scaled(2), getOption("mock_loaded")), list(cars, 6, NULL))
  }
})

test_that("without the package, the error says which one has the data", {
  nowhere <- withr::local_tempdir()
  expect_error(data_or_borrowed(pol, lib.loc = nowhere), "`pol`.*package spict", class = "shigen_error_unsupported")
  expect_error(borrow_data("data_aka", nowhere), "package frasyr23", class = "shigen_error_unsupported")
})

test_that("every other use of data() is R's own", {
  place <- new.env()
  expect_equal(expect_invisible(data_or_borrowed(women, "cars", envir = place)), c("women", "cars"))
  expect_equal(place$women, datasets::women)
  expect_s3_class(data_or_borrowed(package = "datasets"), "packageIQR")
  expect_warning(data_or_borrowed(no_such_data), "no_such_data")
  withr::local_dir(withr::local_tempdir())
  dir.create("data")
  writeLines("pol <- 'mine'", "data/pol.R")
  data_or_borrowed(pol, envir = place)
  expect_equal(place$pol, "mine")
})

test_that("attaching is quiet, hides nothing, and is undone by detaching", {
  found <- in_fresh_r({
    attach(list(invlogit = function(x) "theirs"), name = "earlier")
    pol <- "mine"
    library(shigen)
    listed <- mget(ls("package:shigen"), as.environment("package:shigen"))
    refused <- class(tryCatch(hmm_SR(1), error = identity))[1]
    (function() data_aka <<- 1)()
    seen <- list(invlogit(1), pol, refused, data_aka, all(vapply(listed, is.function, NA)))
    detach("package:shigen")
    c(seen, exists("hmm_SR"), exists("vpadat_estb"))
  })
  wanted <- list("theirs", "mine", "shigen_error_unsupported", 1, TRUE, FALSE, FALSE)
  expect_equal(found, list(value = wanted, output = character()))
  expect_match(in_fresh_r({
    vpa <- function() 1
    library(shigen)
  })$output, "vpa", all = FALSE)
})

test_that("each function that is not offered says what to use, and its advice names real functions", {
  table <- not_offered()
  expect_equal(anyDuplicated(table$name), 0)
  for (name in c(setdiff(table$name, getNamespaceExports("shigen")), "fit.aspic")) {
    expect_error(get(name)(1, a = 2), paste0("`", name, "()`. "), fixed = TRUE, class = "shigen_error_unsupported")
  }
  advised <- unique(unlist(regmatches(table$instead, gregexpr("(?<=`)[\\w.]+(?=[(])", table$instead, perl = TRUE))))
  known <- c(getNamespaceExports("shigen"), ls(baseenv()), getNamespaceExports("stats"), getNamespaceExports("utils"))
  expect_equal(setdiff(advised, known), character())
})
