# Whether the yearly delay-difference model's intervals hold the truth as often as they should.
#
#   Rscript bench/ddm-coverage.R [STOCKS]      from the top of the checkout; 200 stocks by default
#
# Each stock's parameters and paths are drawn from the very priors under which it is then fitted, so a correct sampler
# covers the truth at the nominal rate. Half the stocks have each recruitment curve. The prior on q is log-uniform,
# under which the true q makes no difference. The script fails if a rate is off by more than 3.5 standard errors.

library(shigen)
source(file.path("tests", "testthat", "helper-ddm.R"))

stocks <- as.integer(c(commandArgs(trailingOnly = TRUE), 200)[1])
years <- 20
biology <- ddm_example()[c("growth", "M", "maturity", "step")]
priors <- list(
  SSB0 = c(5e5, 3e6), theta = c(0.1, 0.9), h = c(0.5, 1), beta = c(5e4, 4e5), sigma_R = c(0.1, 0.6),
  sigma_C = c(0.05, 0.2), sigma_F = c(0.05, 0.3), sigma_I = c(0.1, 0.6), F = c(0.1, 1.2), q = "log-uniform"
)

draw <- function(name, n = 1) stats::runif(n, priors[[name]][1], priors[[name]][2])

# The limits of F cut the joint density, so a path that leaves them is drawn again together with its sigma.
draw_fishing <- function() {
  repeat {
    sigma <- draw("sigma_F")
    f <- draw("F") * exp(cumsum(c(0, stats::rnorm(years - 1, 0, sigma))))
    if (all(f > priors$F[1] & f < priors$F[2])) return(list(sigma = sigma, f = f))
  }
}

# The share of the draws below the truth, for each quantity.
one_stock <- function(seed) {
  set.seed(seed)
  SR <- c("BH", "HS")[seed %% 2 + 1]
  shape <- if (SR == "BH") "h" else "beta"
  fishing <- draw_fishing()
  truth <- list(SSB0 = draw("SSB0"), theta = draw("theta"), shape = draw(shape), sigma_R = draw("sigma_R"),
                sigma_C = draw("sigma_C"), sigma_F = fishing$sigma, sigma_I = draw("sigma_I", 3))
  stock <- simulate_ddm(biology, SR, truth, fishing$f, ages = 0:2)
  fit <- short_ddm(stock$arguments, priors = priors, seed = seed, iter = 700, warmup = 300, thin = 2)
  best <- do.call(ddm_refpoints, c(biology, stats::setNames(truth[c("SSB0", "shape")], c("SSB0", shape))))
  last <- vapply(stock$truth[c("B", "SSB", "R", "F")], `[`, 0, years)
  true <- c(unlist(truth[1:6]), `sigma_I[age1]` = truth$sigma_I[2], `q[age1,1]` = 1e-5, best[c("MSY", "Bmsy")],
            `B[1981]` = stock$truth$B[1], stats::setNames(last, sprintf("%s[%d]", names(last), 1980 + years)))
  below <- mapply(function(name, value) mean(fit$draws[, , name] < value), sub("shape", shape, names(true)), true)
  c(stats::setNames(below, names(true)), rhat = max(fit$summary$rhat, na.rm = TRUE))
}

runs <- vapply(seq_len(stocks), one_stock, numeric(16))
below <- runs[rownames(runs) != "rhat", ]
levels <- c(`50%` = 0.5, `90%` = 0.9)
coverage <- vapply(levels, function(level) rowMeans(abs(below - 0.5) <= level / 2), numeric(nrow(below)))
print(round(rbind(coverage, mean = colMeans(coverage)), 3))
errors <- sqrt(levels * (1 - levels) / stocks)
cat(sprintf("%d stocks; standard errors %.3f and %.3f; %d fits had an Rhat over 1.05\n", stocks, errors[1], errors[2],
            sum(runs["rhat", ] > 1.05)))
quit(status = as.integer(any(abs(t(coverage) - levels) > 3.5 * errors)))
