# Least bulk ESS per CPU second, with warm-up, of the delay-difference models on the simulated jack mackerel stock.
#
#   Rscript bench/ddm-speed.R [year|month|both] [BH|HS] [STAN_SCRIPT [its further options]]
#
# STAN_SCRIPT fits Stan programs of the same posterior, under the same priors, and writes its timing to a CSV file. It
# is then run too: Stan's NUTS for the yearly model, and for the monthly one, on which that does not converge, HMC with
# the averaged Hessian as its metric.

library(shigen)
options(shigen.threads = 1)

arguments <- commandArgs(trailingOnly = TRUE)
steps <- if (is.na(arguments[1]) || arguments[1] == "both") c("year", "month") else arguments[1]
SR <- if (is.na(arguments[2])) "BH" else arguments[2]

limits <- list(year = list(F = c(0.1, 2), sigma_C = c(0.05, 1)), month = list(F = c(0.001, 0.5)))
stan_options <- list(
  year = c("--warmup=300", "--iter=1000", "--delta=0.88", "--min-sigma-C=0.05"),
  month = c("--model=mddm", "--sampler=hessian", "--pole=0", "--steps=27", "--warmup=250", "--iter=1250",
            "--min-F=0.001")
)

time_shigen <- function(step) {
  priors <- c(list(SSB0 = c(1e5, 1e7), beta = c(1e4, 1e7)), limits[[step]])
  cpu <- sum(system.time(fit <- do.call(fit.DDM, c(ddm_example(step), list(SR = SR, priors = priors))))[1:2])
  data.frame(
    cpu_s = cpu, us_per_gradient = 1e6 * cpu / sum(fit$diagnostics$gradients),
    divergences = sum(fit$diagnostics$divergences), max_rhat = max(fit$summary$rhat, na.rm = TRUE),
    min_ess_bulk = min(fit$summary$ess_bulk, na.rm = TRUE)
  )
}

time_stan <- function(step, columns) {
  file <- tempfile(fileext = ".csv")
  # The script takes the first of two options with one name.
  options <- c(arguments[-(1:3)], stan_options[[step]], paste0(c("--SR=", "--timing="), c(SR, file)))
  status <- system2(file.path(R.home("bin"), "Rscript"), shQuote(c(arguments[3], options)), stdout = FALSE)
  if (status != 0) stop("The Stan script failed.")
  utils::read.csv(file)[columns]
}

for (step in steps) {
  rows <- cbind(sampler = "shigen", time_shigen(step))
  if (!is.na(arguments[3])) rows <- rbind(rows, cbind(sampler = "Stan", time_stan(step, names(rows)[-1])))
  rows$ess_per_cpu_s <- rows$min_ess_bulk / rows$cpu_s
  print(cbind(step, SR, rows), digits = 4, row.names = FALSE)
  if (nrow(rows) == 2) cat(sprintf("ratio=%.1f\n", rows$ess_per_cpu_s[1] / rows$ess_per_cpu_s[2]))
}
