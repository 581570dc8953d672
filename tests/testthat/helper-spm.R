spm_data <- function(name) utils::read.csv(system.file("extdata", "spm", paste0(name, ".csv"), package = "shigen"))

flathead_table <- function(name) {
  utils::read.csv(system.file("extdata", "flathead", paste0(name, ".csv"), package = "shigen"), check.names = FALSE)
}

# The simulated stock with its CPUE, at one step a year. `...` replaces fields.
stock_inp <- function(...) {
  stock <- spm_data("simulated_stock")
  inp <- list(timeC = stock$year, obsC = stock$catch, timeI = stock$year, obsI = stock$cpue, dteuler = 1)
  inp[names(list(...))] <- list(...)
  inp
}

flathead_fits <- function() list(model1 = fit.spict(flathead_input(1)), model2 = fit.spict(flathead_input(2)))

# Catches and an index drawn from the model itself, at one step a year. The truth is in the attribute.
simulate_stock <- function(seed, years = 60, r = 0.5, K = 1000, n = 2, sdb = 0.08, sdi = 0.1) {
  withr::local_seed(seed)
  fishing <- r / n * exp(0.6 * sin(seq_len(years) / 4) + stats::rnorm(years, 0, 0.1))
  biomass <- rep(0.8 * K, years)
  for (t in seq_len(years - 1)) {
    growth <- r / (n - 1) * (1 - (biomass[t] / K)^(n - 1))
    biomass[t + 1] <- biomass[t] * exp(growth - fishing[t] + stats::rnorm(1, -sdb^2 / 2, sdb))
  }
  time <- 1950 + seq_len(years)
  inp <- list(timeC = time, obsC = fishing * biomass * exp(stats::rnorm(years, 0, 0.02)), timeI = time,
              obsI = biomass / K * exp(stats::rnorm(years, 0, sdi)), dteuler = 1, msytype = "d",
              priors = list(logsdc = c(log(0.02), 0.1), logbeta = c(0, 1, 0)))
  structure(inp, biomass = biomass)
}

expect_near <- function(object, expected, tolerance) {
  testthat::expect_identical(length(unlist(object)), length(unlist(expected)))
  testthat::expect_lte(max(abs(unlist(object) - unlist(expected))), tolerance)
}

expect_refused <- function(object, regexp = NULL, kind = "input") {
  testthat::expect_error(object, regexp, class = paste0("shigen_error_", kind))
}

# Draws the plot, since ggplot2 finds most faults only then.
expect_draws <- function(plot) {
  testthat::expect_s3_class(plot, "ggplot")
  withr::local_pdf(NULL)
  testthat::expect_silent(ggplot2::ggplot_gtable(ggplot2::ggplot_build(plot)))
}
