# What the production model's benchmarks share. None of it calls shigen, so that a peer can run them.

attach_package <- function() {
  package <- commandArgs(trailingOnly = TRUE)[1]
  if (is.na(package)) stop("Name the package to time.")
  suppressWarnings(suppressMessages(library(package, character.only = TRUE)))
  invisible(package)
}

shipped <- function(...) utils::read.csv(system.file("extdata", ..., package = "shigen", mustWork = TRUE))

# The mean over as many runs as fit in `budget` seconds, and at least two.
cpu_seconds <- function(code, budget = 3) {
  code <- substitute(code)
  now <- function() sum(proc.time()[c("user.self", "sys.self")])
  start <- now()
  runs <- 0
  while (runs < 2 || now() - start < budget) {
    eval(code, parent.frame())
    runs <- runs + 1
  }
  (now() - start) / runs
}

# Flathead Model 1 has `sd = 1`, and Model 2 `sd = 0.5`.
flathead_list <- function(sd = 1) {
  catch <- shipped("flathead", "catch.csv")
  index <- shipped("flathead", "index.csv")
  catch <- catch[catch$year >= 1985, ]
  index <- index[index$year >= 1985, ]
  vpa <- index[!is.na(index$residual_biomass), ]
  off <- c(0, 1, 0)
  list(
    timeC = catch$year, obsC = catch$total, timeI = list(vpa$year, index$year),
    obsI = list(vpa$residual_biomass, index$cpue / mean(index$cpue)), dteuler = 1, msytype = "d", stabilise = 0,
    priors = list(logn = c(log(2), sd, 1), logr = c(log(0.32), sd, 1), logq = list(c(0, 0.3, 1), off),
                  logsdi = list(c(log(0.05), 1, 1), off), logsdc = c(log(0.01), 1e-3, 1), logalpha = off, logbeta = off)
  )
}
