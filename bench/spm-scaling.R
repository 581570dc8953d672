#!/usr/bin/env Rscript
# How a fit's time and memory grow with the years, on simulated stocks. Memory is the peak that a fit adds
# to the process, which only Linux reports.
#
#   Rscript spm-scaling.R

source(file.path(dirname(sub("^--file=", "", grep("^--file=", commandArgs(), value = TRUE))), "spm-shared.R"))
library(shigen)

simulated <- function(years, step) {
  set.seed(1)
  fishing <- 0.25 * exp(0.6 * sin(seq_len(years) / 4) + rnorm(years, 0, 0.1))
  grow <- function(biomass, f) biomass * exp(0.5 * (1 - biomass / 1000) - f + rnorm(1, 0, 0.08))
  biomass <- Reduce(grow, fishing[-years], 800, accumulate = TRUE)
  list(obsC = fishing * biomass * exp(rnorm(years, 0, 0.05)), obsI = biomass * exp(rnorm(years, 0, 0.1)),
       dteuler = step)
}

peak_mb <- function() {
  status <- if (file.exists("/proc/self/status")) readLines("/proc/self/status") else "VmHWM: NA"
  as.numeric(gsub("[^0-9]", "", grep("^VmHWM", status, value = TRUE))) / 1024
}

# In a process of its own, whose peak no earlier fit has raised.
added_mb <- function(inp) {
  parallel::mccollect(parallel::mcparallel({
    fit.spict(simulated(20, 1))
    before <- peak_mb()
    fit.spict(inp)
    peak_mb() - before
  }))[[1]]
}

cases <- expand.grid(years = c(40, 400), step = c(1, 1 / 16))
inputs <- Map(simulated, cases$years, cases$step)
cases$peak_mb <- vapply(inputs, added_mb, 0)
fits <- lapply(inputs, fit.spict)
cases$result_mb <- vapply(fits, function(fit) as.numeric(object.size(fit)) / 2^20, 0)
cases$evaluations <- vapply(fits, function(fit) fit$opt$evaluations[[1]], 0)
cases$ms <- vapply(inputs, function(inp) 1000 * cpu_seconds(fit.spict(inp), 1), 0)
print(cases, digits = 3)
