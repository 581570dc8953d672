#' Residuals of a production model
#'
#' `calc.osa.resid()` gives one-step-ahead residuals: each observation against its prediction from
#' all that was known before it, at the fitted parameters. Those of the first year get none, and an
#' index value that `iuse` switches off gets `NA`.
#' `calc.process.resid()` gives one draw of the standardised innovations of log B and log F, averaged
#' by year. It uses spict's fixed seed and leaves the caller's random numbers as they were.
#'
#' If the model is right, one-step-ahead residuals are independent and standard normal. Both functions
#' test each series: `shapiro` for normality, `bias` (a t test) for a mean of zero, and `acf` (the least
#' p-value of lags 1 to 4) and `LBox` (Box and Pierce's test, as in spict) for autocorrelation.
#'
#' @param rep A converged result of [fit.spict()].
#' @param dt Only the default, yearly means, is offered.
#' @param ndigits Decimals to round to.
#' @return `rep` with `$osar` (`timeC`, `logCpres`, `timeI`, `logIpres`, `timeE`, `logEpres`) or
#'   `$process.resid` (`time`, `B`, `F`), and with p-values in `$diagn`. `sumspict.diagnostics()` returns
#'   those as a data frame with a row for each series.
#' @inherit check.inp references
#' @examples
#' fit <- calc.process.resid(calc.osa.resid(fit.spict(flathead_input())))
#' sumspict.diagnostics(fit, 3)
#' plotspict.diagnostic(fit)
#' @export
calc.osa.resid <- function(rep) {
  inp <- check_spm_fit(rep, converged = TRUE)$inp
  seen <- spm_observations(inp)
  known <- seen$time + c(inp$dtc - 1e-4, inp$dte - 1e-5, numeric(sum(inp$nobsI)))
  predicted <- seen$time >= inp$time[1] + 1 - time_tolerance
  sequence <- intersect(order(known), which(predicted & seen$used))
  seen$residual <- NA_real_
  seen$residual[sequence] <- engine("production.one_step_ahead", c(spm_estimates(rep), list(order = sequence - 1L)),
                                    activity = "One-step-ahead residuals")
  failed <- predicted & seen$used & is.na(seen$residual)
  if (any(failed)) {
    warn("convergence", "The earlier data do not determine the states at ", enumerate(unique(seen$time[failed])),
         ", so residuals there are NA. `stabilise = 1` or a prior on `logbkfrac` would.")
  }
  indices <- sprintf("I%d", seq_len(inp$nindex))
  series <- factor(seen$series, c("C", if (inp$nobsE) "E", indices))[predicted]
  time <- split(seen$time[predicted], series)
  residuals <- split(seen$residual[predicted], series)
  rep$osar <- list(timeC = time$C, logCpres = residuals$C, timeI = unname(time[indices]),
                   logIpres = unname(residuals[indices]), timeE = time[["E"]], logEpres = residuals[["E"]])
  with_residual_tests(rep, residuals)
}

#' @rdname calc.osa.resid
#' @export
calc.process.resid <- function(rep, dt = NULL) {
  refuse_arguments("dt")
  inp <- check_spm_fit(rep, converged = TRUE)$inp
  count <- inp$ns - 1
  if (count > 10000) {
    abort("size", "Process residuals are for grids of up to 10,000 steps, and this has ", count, ". Raise `dteuler`.")
  }
  check_memory(6 * count^2, "The process residuals", "Raise `dteuler`.")
  # Whole years from the start of the grid, each named by the 1 January that it holds.
  elapsed <- calendar_year(inp$time - inp$time[1])
  year <- ceiling(inp$time[1] - time_tolerance) + replace(elapsed, elapsed == max(elapsed), NA)[-inp$ns]
  normals <- with_own_seed(123456, list(B = stats::rnorm(count), F = stats::rnorm(count)))
  yearly <- Map(function(moments, normals) {
    drawn <- moments$mean + crossprod(chol(matrix(moments$covariance, count)), normals)
    as.vector(tapply(drawn, year, mean))
  }, engine("production.innovations", spm_estimates(rep)), normals)
  rep$process.resid <- new_frame(c(list(time = unique(year[!is.na(year)])), yearly))
  with_residual_tests(rep, yearly[c("F", "B")])
}

# Evaluates `code` with R's default generator at `seed`, and then puts the caller's state back.
with_own_seed <- function(seed, code) {
  keeping_generator({
    set.seed(seed, kind = "Mersenne-Twister", normal.kind = "Inversion")
    code
  })
}

residual_test_names <- c("shapiro", "bias", "acf", "LBox")

with_residual_tests <- function(fit, residuals) {
  tests <- if (is.list(fit$diagn)) fit$diagn else list()
  for (series in names(residuals)) {
    tests[paste0(residual_test_names, series, ".p")] <- as.list(residual_tests(residuals[[series]]))
  }
  fit$diagn <- tests
  fit
}

autocorrelations <- function(x, lags) stats::acf(x, lag.max = lags, plot = FALSE)$acf[-1]

# A series of under three residuals has no tests.
residual_tests <- function(x) {
  x <- x[!is.na(x)]
  if (length(x) < 3 || stats::sd(x) < 1e-10) return(rep(NA_real_, 4))
  c(
    if (length(x) <= 5000) stats::shapiro.test(x)$p.value else NA,
    stats::t.test(x)$p.value,
    min(2 * stats::pnorm(-abs(autocorrelations(x, 4)) * sqrt(length(x)))),
    stats::Box.test(x, lag = 4, fitdf = 1)$p.value
  )
}

#' @rdname calc.osa.resid
#' @export
sumspict.diagnostics <- function(rep, ndigits = 8) {
  tests <- check_spm_fit(rep)$diagn
  if (!length(tests)) {
    abort_input("`rep` has no residuals. Run `calc.osa.resid()` or `calc.process.resid()` on it first.")
  }
  series <- unique(sub("^(shapiro|bias|acf|LBox)(.*)[.]p$", "\\2", names(tests)))
  fields <- paste0(residual_test_names, rep(series, each = 4), ".p")
  check_edits(tests, "rep$diagn", "calc.osa.resid", sized(fields, 1), na = TRUE)
  p <- matrix(unlist(tests[fields]), ncol = 4, byrow = TRUE)
  stars <- matrix(c("***", "**", "*", ".", "-")[findInterval(p, c(0.001, 0.01, 0.05, 0.1)) + 1], ncol = 4)
  columns <- c(asplit(rounded(p, ndigits), 2), asplit(stars, 2))
  new_frame(stats::setNames(lapply(columns, as.vector), rep(residual_test_names, 2)), series)
}
