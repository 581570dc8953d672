#!/usr/bin/env Rscript
# CPU seconds for one assessment in a closed loop on flathead. For shigen that is the cost of a whole
# projection over its refits. spict has no closed loop, so it is given one fit of the shortest series,
# without standard errors.
#
#   Rscript spm-refit.R PACKAGE

source(file.path(dirname(sub("^--file=", "", grep("^--file=", commandArgs(), value = TRUE))), "..", "spm-shared.R"))
if (attach_package() == "shigen") {
  fits <- lapply(c(model1 = 1, model2 = 0.5), function(sd) fit.spict(flathead_list(sd)))
  study <- function() spm_project(fits, replicates = 100, future_indices = 2, bmin_years = 1985:2021)
  seconds <- cpu_seconds(study()) / study()$refits
} else {
  inp <- c(flathead_list(), do.sd.report = FALSE)
  seconds <- cpu_seconds(fit.spict(inp))
}
cat(sprintf("seconds=%.6g\n", seconds))
