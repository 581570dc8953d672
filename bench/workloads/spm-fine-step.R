#!/usr/bin/env Rscript
# CPU seconds for one fit with every default, so sixteen steps a year, standard errors included.
#
#   Rscript spm-fine-step.R PACKAGE [FILE]
#
# FILE is a CSV of `year`, `catch` and `index`. By default it is the last 23 years of a simulated stock.

source(file.path(dirname(sub("^--file=", "", grep("^--file=", commandArgs(), value = TRUE))), "..", "spm-shared.R"))
attach_package()
file <- commandArgs(trailingOnly = TRUE)[2]
data <- if (is.na(file)) utils::tail(shipped("spm", "simulated_stock.csv"), 23) else utils::read.csv(file)
inp <- list(timeC = data$year, obsC = data$catch, timeI = data$year, obsI = data[[3]])
stopifnot(suppressWarnings(fit.spict(inp))$opt$convergence == 0)
cat(sprintf("seconds=%.6g\n", cpu_seconds(suppressWarnings(fit.spict(inp)))))
