# shigen's own large studies: time and peak memory, at the usual size and at ten times the replicates and years.
#
#   Rscript bench/scale.R

library(shigen)

# Runs `work` in a child process, so that its peak memory is its own.
measure <- function(name, work) {
  job <- parallel::mcparallel({
    seconds <- system.time(work)[["elapsed"]]
    peak <- grep("^VmHWM", readLines("/proc/self/status"), value = TRUE)
    sprintf("%-58s %7.2f s %6.0f MB", name, seconds, as.numeric(gsub("[^0-9]", "", peak)) / 1000)
  })
  writeLines(parallel::mccollect(job)[[1]])
}

ruled <- function(nsim, nyear) example_projection(nsim = nsim, nyear = nyear, HCR_Blimit = 5e5, HCR_Bban = 6e4)
for (size in list(c(1000, 50), c(10000, 50), c(1000, 500))) {
  label <- sprintf("%d replicates x %d years", size[1], size[2])
  measure(paste("set-up and run,", label), future_vpa(ruled(size[1], size[2])$data))
  measure(paste("set-up and est_MSYRP(),", label), est_MSYRP(example_projection(nsim = size[1], nyear = size[2])))
}
measure("hcr_tables(), 10000 replicates x 50 years x 11 betas", hcr_tables(ruled(10, 50), nsim = 1e4))
measure("hcr_tables(), 100000 replicates x 50 years x 11 betas", hcr_tables(ruled(10, 50), nsim = 1e5))
measure(
  "msy_uncertainty(), 1000 curves x 1000 replicates x 50 years",
  msy_uncertainty(example_projection(nsim = 1000, nyear = 50))
)
plan <- ruled(1000, 12)
measure("do_MSE, 1000 replicates x 10 forecasts of 1000", future_vpa(plan$data, do_MSE = TRUE, MSE_input_data = plan))
