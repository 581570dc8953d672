threaded_results <- function() {
  plan <- small_plan(nsim = 300, nyear = 15, HCR_Blimit = 1.5e6, HCR_TAC_upper_CV = 1.2)
  few <- small_plan()
  list(
    future_vpa(plan$data), est_MSYRP(small_plan(nsim = 600))$trace, hcr_tables(plan, c(0.5, 1)),
    boot.SR(pelagic_curve(), n = 20), beta.simulation(future_vpa(plan$data)$input, 1)$tb2, retro.est(tuned_vpa(), 3),
    msy_uncertainty(few, n = 4), future_vpa(few$data, do_MSE = TRUE, MSE_input_data = few)$naa
  )
}

test_that("results are identical for any number of threads", {
  with_threads <- function(n) withr::with_options(list(shigen.threads = n), suppressWarnings(threaded_results()))
  single <- with_threads(1)
  expect_identical(with_threads(2), single)
  expect_identical(with_threads(7), single)
  expect_error(with_threads(0), "shigen.threads", class = "shigen_error_input")
})

test_that("the engine works in a forked child after the parent has used it", {
  skip_on_os("windows")
  work <- function(...) hcr_tables(small_plan(nsim = 300), 1)
  expect_identical(parallel::mclapply(1:2, work, mc.cores = 2), list(work(), work()))
})

# Runs `code` in a fresh R that has loaded the package, and returns what it prints.
in_fresh_r <- function(code, launcher = character()) {
  script <- withr::local_tempfile(lines = c("library(shigen)", code), fileext = ".R")
  withr::local_envvar(R_LIBS = paste(.libPaths(), collapse = .Platform$path.sep))
  command <- c(launcher, file.path(R.home("bin"), "Rscript"), script)
  system2(command[1], shQuote(command[-1]), stdout = TRUE, stderr = TRUE, timeout = 120)
}

test_that("long work shows progress, Ctrl-C ends it, and R carries on", {
  skip_on_os("windows")
  printed <- in_fresh_r(c(
    "options(shigen.progress = TRUE, cli.progress_show_after = 0)",
    "plan <- example_projection(nsim = 500, nyear = 60)",
    "system(paste('(sleep 3; kill -INT', Sys.getpid(), ')'), wait = FALSE)",
    "hours <- function() future_vpa(plan$data, do_MSE = TRUE, MSE_input_data = plan, MSE_nsim = 1e6)",
    "cat('\\n', tryCatch(hours(), interrupt = function(e) 'interrupted'), dim(future_vpa(plan$data)$naa), '\\n')"
  ))
  expect_match(printed, "interrupted 7 108 500", all = FALSE)
  expect_match(printed, "Projecting", all = FALSE)
})

test_that("R's time limit arrives as R's error, with or without a progress bar", {
  printed <- in_fresh_r(c(
    "plan <- example_projection(nsim = 500, nyear = 60)",
    "hours <- function() future_vpa(plan$data, do_MSE = TRUE, MSE_input_data = plan, MSE_nsim = 1e6)",
    "limited <- function(seconds) {",
    "  on.exit(setTimeLimit())",
    "  setTimeLimit(elapsed = seconds)",
    "  hours()",
    "}",
    "cat(tryCatch(limited(0.5), error = conditionMessage), '\\n')",
    "options(shigen.progress = TRUE, cli.progress_show_after = 100)",
    "cat(tryCatch(limited(1.5), error = conditionMessage), nrow(future_vpa(plan$data)$naa), '\\n')"
  ))
  expect_length(grep("time limit", printed), 2)
  expect_match(printed, "time limit 7", all = FALSE)
})

test_that("under a cap of 2 GB, work that is too large is refused and R carries on", {
  skip_if_not(nzchar(Sys.which("prlimit")))
  printed <- in_fresh_r(launcher = c("prlimit", "--as=2000000000"), c(
    "plan <- example_projection(nsim = 10)",
    "kind <- function(work) cat(class(tryCatch(work, error = identity))[1], '')",
    "for (nsim in c(1e9, 1e5)) kind(example_projection(nsim = nsim))",
    "for (nsim in c(1e9, 3e6, 1e3)) kind(hcr_tables(plan, 1, nsim = nsim))"
  ))
  expect_equal(printed, paste0(strrep("shigen_error_size ", 4), "hcr_tables "))
})

test_that("loading is silent and light", {
  expect_equal(in_fresh_r("cat('ggplot2' %in% loadedNamespaces())"), "FALSE")
})

test_that("without a Japanese font, labels fall back to English with one message", {
  withr::local_options(shigen.lang = "ja", shigen.font = "")
  cache$told_no_font <- NULL
  expect_message(expect_equal(label("year"), "Year"), class = "shigen_message_font")
  expect_silent(label("year"))
  expect_equal(label("year", lang = chosen_language()), "\u5e74")
})
