local_cluster <- function(frame = parent.frame()) {
  testthat::skip_if_not_installed("future")
  cluster <- parallel::makePSOCKcluster(2)
  parallel::clusterCall(cluster, eval, call(".libPaths", .libPaths()))
  saved <- future::plan(future::cluster, workers = cluster)
  withr::defer({
    future::plan(saved)
    parallel::stopCluster(cluster)
  }, frame)
  cluster
}

checkpoints <- function(folder) list.files(folder, "[.]rds$", full.names = TRUE)

test_that("chunks cover the replicates once, in order", {
  withr::local_options(shigen.chunk_size = 4)
  double <- function(replicates, settings) replicates * settings
  expect_identical(run_chunks(10, double, 2L, "test"), list(1:10 * 2L))
  expect_identical(run_chunks(9, double, 2L, "test", withr::local_tempdir()), list(1:4 * 2L, 5:8 * 2L, 18L))
})

test_that("two workers give the result of one process", {
  withr::local_options(shigen.chunk_size = 7)
  alone <- small_study(beta = c(0.8, 1), replicates = 30)
  cluster <- local_cluster()
  expect_identical(small_study(beta = c(0.8, 1), replicates = 30), alone)
  where <- function(replicates, settings) Sys.getpid()
  environment(where) <- baseenv()
  expect_setequal(unlist(run_chunks(70, where, NULL, "test")), unlist(parallel::clusterCall(cluster, Sys.getpid)))
  expect_refused(small_study(collapse = 1e5), "collapse", "numeric")
})

test_that("msy_uncertainty() gives one result alone, on two workers and from checkpoints", {
  withr::local_options(shigen.chunk_size = 5)
  folder <- withr::local_tempdir()
  run <- function(nsim = 50, ...) msy_uncertainty(example_projection(nsim = nsim, nyear = 30), n = 12, ...)
  alone <- run()
  local_cluster()
  expect_identical(run(checkpoint = folder), alone)
  unlink(checkpoints(folder)[1])
  expect_message(expect_identical(run(checkpoint = folder), alone), "2 of 3 chunks")
  expect_silent(run(nsim = 51, checkpoint = folder))
  expect_silent(run(seed = 2, checkpoint = folder))
  expect_length(checkpoints(folder), 9)
})

test_that("a run on a cluster that is killed half-way resumes, and gives the same result", {
  skip_if_not_installed("future")
  withr::local_options(shigen.chunk_size = 10)
  folder <- withr::local_tempdir()
  fits <- flathead_fits()
  study <- function(...) small_study(fits = fits, beta = c(0.8, 1), replicates = 400, ...)
  # The run is in a process of its own, which starts its own two workers.
  runner <- parallel::makePSOCKcluster(1)
  withr::defer(close(runner[[1]]$con))
  process <- parallel::clusterCall(runner, Sys.getpid)[[1]]
  future::cluster(substitute = FALSE, workers = runner, globals = FALSE, seed = NULL, expr = bquote({
    .libPaths(.(.libPaths()))
    options(shigen.chunk_size = 10)
    future::plan(future::cluster, workers = parallel::makePSOCKcluster(2))
    do.call(shigen::spm_project, .(list(fits, c(0.8, 1), replicates = 400, future_indices = "cpue",
                                        bmin_years = 1985:2021, checkpoint = folder)))
  }))
  deadline <- Sys.time() + 60
  while (length(checkpoints(folder)) < 15 && Sys.time() < deadline) Sys.sleep(0.005)
  tools::pskill(process, if (.Platform$OS.type == "unix") tools::SIGKILL else tools::SIGTERM)
  Sys.sleep(0.2)
  saved <- checkpoints(folder)
  expect_true(length(saved) %in% 15:39)
  written <- file.mtime(saved)

  alone <- study()
  local_cluster()
  expect_message(resumed <- study(checkpoint = folder), paste(length(saved), "of 40 chunks"))
  expect_identical(resumed, alone)
  expect_identical(file.mtime(saved), written)
})

test_that("a worker with another version of the package is refused", {
  expect_refused(run_chunk(identity, 1, NULL, 1, version = "0.0.1"), "one version", "unsupported")
})
