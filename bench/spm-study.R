#!/usr/bin/env Rscript
# The published flathead study in closed loop: its time, its failed refits and the peak memory of the whole R
# process, which only Linux reports.
#
#   Rscript spm-study.R [REPLICATES] [YEARS]

library(shigen)
size <- c(2000, 12)
given <- as.numeric(commandArgs(trailingOnly = TRUE))
size[seq_along(given)] <- given
fits <- list(model1 = fit.spict(flathead_input(1)), model2 = fit.spict(flathead_input(2)))
time <- system.time(
  study <- spm_project(fits, replicates = size[1], years = size[2], future_indices = "cpue", bmin_years = 1985:2021)
)
cpu <- time[["user.self"]] + time[["sys.self"]]
cat(sprintf("refits=%d\nfailed=%d\nelapsed=%.1f\ncpu=%.1f\nms_per_refit=%.4f\n", study$refits, study$failed,
            time[["elapsed"]], cpu, 1000 * cpu / study$refits))
if (file.exists("/proc/self/status")) writeLines(grep("^VmHWM", readLines("/proc/self/status"), value = TRUE))
