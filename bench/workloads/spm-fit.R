#!/usr/bin/env Rscript
# CPU seconds for one cold fit of flathead Model 1, standard errors included.
#
#   Rscript spm-fit.R PACKAGE

source(file.path(dirname(sub("^--file=", "", grep("^--file=", commandArgs(), value = TRUE))), "..", "spm-shared.R"))
attach_package()
inp <- flathead_list()
stopifnot(abs(fit.spict(inp)$opt$objective + 14.3451) < 1e-3)
cat(sprintf("seconds=%.6g\n", cpu_seconds(fit.spict(inp))))
