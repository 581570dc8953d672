test_that("a checkpoint from other settings is never used", {
  withr::local_options(shigen.chunk_size = 2)
  folder <- withr::local_tempdir()
  fits <- flathead_fits()
  edited <- flathead_input(2)
  edited$obsC[1] <- edited$obsC[1] + 1
  base <- list(fits = fits, beta = 1, years = 3, replicates = 4, future_indices = "cpue")
  changes <- list(list(), list(seed = 2), list(beta = 0.9), list(years = 4), list(bias_correct = FALSE), list(ban = 1),
                  list(limit = "Bmsy"), list(bmin_years = 2000:2010), list(future_indices = "D"), list(collapse = 2),
                  list(shares = 0.5), list(fits = rev(fits)), list(fits = list(fits[[1]], fit.spict(edited))))
  for (change in changes) {
    arguments <- replace(base, names(change), change)
    expect_silent(saved <- do.call(spm_project, c(arguments, checkpoint = folder)))
    expect_identical(saved, do.call(spm_project, arguments))
  }
  expect_length(list.files(folder), 2 * length(changes))
  more <- replace(base, "replicates", 6)
  expect_message(extended <- do.call(spm_project, c(more, checkpoint = folder)), "2 of 3 chunks")
  expect_identical(extended, do.call(spm_project, more))
})

test_that("a truncated, altered or renamed checkpoint is computed again", {
  withr::local_options(shigen.chunk_size = 2)
  folder <- withr::local_tempdir()
  run <- function(settings = 1) {
    run_chunks(4, function(replicates, settings) sqrt(replicates + settings), settings, "test", folder)
  }
  foreign <- {
    run(settings = 2)
    readBin(list.files(folder, full.names = TRUE)[1], "raw", 1e4)
  }
  unlink(list.files(folder, full.names = TRUE))
  expected <- run()
  files <- list.files(folder, full.names = TRUE)
  bytes <- readBin(files[1], "raw", 1e4)
  in_result <- grepRaw(writeBin(sqrt(2), raw(), endian = "big"), bytes, fixed = TRUE) + 7
  cuts <- lapply(seq(0, length(bytes) - 1, by = 7), function(size) bytes[seq_len(size)])
  for (damaged in c(cuts, list(replace(bytes, in_result, as.raw(0)), foreign, readBin(files[2], "raw", 1e4)))) {
    writeBin(damaged, files[1])
    expect_warning(expect_identical(suppressMessages(run()), expected), "damaged", class = "shigen_warning_file")
    expect_identical(readBin(files[1], "raw", 1e4), bytes)
  }
})

test_that("a rule of the user's own, which has no fingerprint, is refused", {
  assign("half_rule", function(ssb, Blimit, Bban, beta, year_lag, year_name) 0.5 + 0 * ssb, globalenv())
  withr::defer(rm("half_rule", envir = globalenv()))
  projection <- example_projection(nsim = 10, HCR_function_name = "half_rule")
  expect_refused(msy_uncertainty(projection, n = 3, checkpoint = withr::local_tempdir()), "checkpoint", "unsupported")
})

test_that("a folder that cannot be made is refused before any work", {
  file <- withr::local_tempfile(lines = "")
  expect_refused(run_chunks(4, stop, NULL, "test", file), "checkpoint", "file")
})
