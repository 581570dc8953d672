# Sourced by the age-structured workloads, which run unchanged on shigen and on frasyr.
suppressWarnings(suppressMessages(library(commandArgs(trailingOnly = TRUE)[1], character.only = TRUE)))

pelagic <- function(table) {
  read.csv(system.file("extdata", "pelagic", paste0(table, ".csv"), package = "shigen"), row.names = 1)
}
dat <- data.handler(pelagic("caa"), pelagic("waa"), pelagic("maa"), pelagic("index"), pelagic("M"))

untuned <- function() vpa(dat, tf.year = 2014:2016, fc.year = 2015:2017, p.init = 0.5)

# The arguments of a projection of 1,000 replicates over 50 years.
projection <- function(...) {
  stock <- untuned()
  recent <- 2015:2017
  list(
    stock,
    res_SR = fit.SR(get.SRdata(stock)),
    start_ABC_year_name = 2020,
    waa_year = recent,
    waa_catch_year = recent,
    maa_year = recent,
    M_year = recent,
    faa_year = recent,
    silent = TRUE,
    ...
  )
}

# Prints the elapsed time of `work`, and its value so that the two packages can be seen to agree.
report <- function(work) {
  took <- system.time(capture.output(value <- suppressMessages(work)))
  cat("value=", signif(value, 5), "\nseconds=", took[["elapsed"]], "\n", sep = "")
}
