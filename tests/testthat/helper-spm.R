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

expect_refused <- function(object, regexp = NULL, kind = "input", ...) {
  testthat::expect_error(object, regexp, class = paste0("shigen_error_", kind), ...)
}

# Simulated logbooks. The target species rises by 5% a year while the fleet turns from it to another, so
# its nominal CPUE falls. The true index is in the attribute.
simulate_logbooks <- function(seed, count = 2400) {
  withr::local_seed(seed)
  records <- data.frame(year = sample(2011:2020, count, TRUE), quarter = sample(4, count, TRUE),
                        port = sample(c("north", "south"), count, TRUE), depth = stats::runif(count, 50, 300),
                        hauls = sample(3, count, TRUE))
  aimed <- stats::runif(count) < 0.9 - 0.085 * (records$year - 2011)
  truth <- 1.05^(0:9)
  setting <- exp(0.2 * (records$quarter == 2) + 0.3 * (records$port == "north") - ((records$depth - 150) / 150)^2)
  # A compound Poisson-gamma variable, which is Tweedie with power 1.5.
  landed <- function(mean) stats::rgamma(count, stats::rpois(count, 2 * sqrt(mean)), scale = sqrt(mean) / 2)
  records$flathead <- landed(records$hauls * setting * truth[records$year - 2010] * ifelse(aimed, 20, 1))
  records$cod <- landed(records$hauls * ifelse(aimed, 3, 60))
  records$squid <- landed(records$hauls * ifelse(aimed, 15, 2))
  records$crab <- landed(records$hauls * ifelse(aimed, 2, 20))
  structure(records, truth = truth)
}

flatfish_traits <- function(variance = 0.01) {
  list(mean = log(c(Linf = 45, k = 0.2, Lm = 24, tmax = 15, M = 0.25, h = 0.75)), cov = diag(variance, 6))
}

small_study <- function(..., fits = flathead_fits(), replicates = 20) {
  spm_project(fits, replicates = replicates, future_indices = "cpue", bmin_years = 1985:2021, ...)
}

expect_published_study <- function(study, medians, points) {
  both <- merge(study$summary, flathead_table("projection"), by = c("scenario", "year"))
  testthat::expect_equal(nrow(both), nrow(study$summary))
  expect_near(both$catch.x / 1000, both$catch.y, medians)
  # A printed biomass may be 0.1 out where the table has a cell too many: see inst/extdata/flathead/README.md.
  doubtful <- both$beta %in% c(0.5, 0.6, 0.7, 0.8) & both$year %in% 2029:2034
  misses <- abs(both$biomass.x / 1000 - both$biomass.y)
  testthat::expect_true(all(misses <= medians + 0.1 * doubtful))
  testthat::expect_true(all(tapply(misses > medians, both$scenario, sum) <= 1))
  expect_near(both[c("p_above_target.x", "p_above_limit.x")], both[c("p_above_target.y", "p_above_limit.y")], points)
  risk <- flathead_table("risk")
  rows <- match(study$risk$scenario, sprintf("%.1f", risk$scenario))
  expect_near(study$risk[!is.na(rows), names(risk)[-1]], risk[rows[!is.na(rows)], -1], points)
}

# A stock whose process noise is so large that it, or one of its peels, has no stochastic reference points.
noisy_inp <- function(seed, drift, sdb, sdc, sdi, indexed = 1:40) {
  withr::local_seed(seed)
  biomass <- 3000 * exp(cumsum(stats::rnorm(40, drift, sdb)))
  catch <- 0.12 * exp(cumsum(stats::rnorm(40, 0, 0.15))) * biomass * exp(stats::rnorm(40, 0, sdc))
  index <- 0.01 * biomass * exp(stats::rnorm(40, 0, sdi))
  list(timeC = 1981:2020, obsC = catch, timeI = 1980 + indexed, obsI = index[indexed], dteuler = 1)
}
