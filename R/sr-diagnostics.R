#' Residual diagnostics of a stock-recruitment fit
#'
#' * `calc.StdResid()` standardises the residuals. Weights are ignored.
#' * `calc.residAR()` compares white noise with an AR(1) for the residuals, by exact maximum likelihood.
#' * `corSR()` gives the covariance of the parameters on the scale of `opt$par`. It warns where that has no
#'   meaning: for `"L1"`, and on a bound.
#'
#' @param resSR A result of [fit.SR()] or [fit.SRregime()].
#' @param per_regime For a regime fit, whether each regime has its own autocorrelation. The series starts
#'   afresh at every shift.
#' @param output,filename Whether to write the result as text, and the file's name without `.txt`.
#' @return `calc.StdResid()`: a data frame by year of `sigma`, `std.resid` and `cumulative.prob` (under the
#'   fitted distribution), and without regimes the same three after autocorrelation is removed, ending in `2`.
#'
#'   `calc.residAR()`: a list of `pars` (or `regime_pars`) with the AR(1)'s `sd` and `rho`, `resid`, the
#'   whitened `resid2`, and `loglik`, `k`, `AIC`, `AICc` and `BIC` of both models. A regime fit has both
#'   residuals in the data frame `regime_resid` too.
#'
#'   `corSR()`: a list of the matrices `hessian`, `cov` and `cor`.
#' @seealso [check.SRdist()], [autocor.plot()]
#' @examples
#' res <- vpa(example_stock("pelagic"), tf.year = 2014:2016, fc.year = 2015:2017)
#' fit <- fit.SR(get.SRdata(res), SR = "BH", AR = 0)
#' head(calc.StdResid(fit))
#' calc.residAR(fit, output = FALSE)$AICc
#' corSR(fit)$cor
#' @export
calc.StdResid <- function(resSR) {
  parts <- sr_fit_parts(resSR, "resSR")
  standardised_residuals(resSR, parts)
}

standardised_residuals <- function(fit, parts) {
  r <- fit_residuals(fit, parts)
  laplace <- parts$input$method == "L1"
  sigma <- if (is_regime_fit(fit)) {
    parts$sd[parts$row]
  } else {
    rep(if (laplace) sqrt(2) * mean(abs(r)) else sqrt(mean(r^2)), length(r))
  }
  z <- r / sigma
  probability <- if (laplace) 0.5 - 0.5 * sign(z) * expm1(-sqrt(2) * abs(z)) else stats::pnorm(z)
  if (is_regime_fit(fit)) {
    return(new_frame(list(sigma = sigma, std.resid = z, cumulative.prob = probability)))
  }
  sigma2 <- parts$sd / c(sqrt(1 - parts$rho^2), rep(1, length(r) - 1))
  z2 <- fit_residuals(fit, parts, "resid2") / sigma2
  new_frame(list(
    sigma = sigma,
    sigma2 = sigma2,
    std.resid = z,
    std.resid2 = z2,
    cumulative.prob = probability,
    cumulative.prob2 = if (parts$input$AR == 1) stats::pnorm(z2) else probability
  ))
}

#' @rdname calc.StdResid
#' @export
calc.residAR <- function(resSR, per_regime = TRUE, output = TRUE, filename = "residARouter") {
  parts <- sr_fit_parts(resSR, "resSR")
  r <- fit_residuals(resSR, parts)
  spell <- cumsum(c(TRUE, diff(parts$row) != 0))
  separate <- check_flag(per_regime, "per_regime")
  # With one autocorrelation for all regimes, their residuals are first put on one scale.
  scale <- if (separate) rep(1, length(parts$sd)) else parts$sd / mean(parts$sd)
  group <- if (separate) parts$row else rep(1, length(r))
  fits <- lapply(split(seq_along(r), group), function(rows) {
    engine("recruitment.ar1", list(residuals = (r / scale[parts$row])[rows], lengths = rle(spell[rows])$lengths))
  })
  field <- function(name) rep_len(vapply(fits, `[[`, 0, name, USE.NAMES = FALSE), length(scale))
  name <- if (is_regime_fit(resSR)) "regime_pars" else "pars"
  pars <- new_frame(parts[c(if (is_regime_fit(resSR)) "regime", "a", "b")])
  pars[c("sd", "rho")] <- list(field("sd") * scale, field("rho"))
  rho <- pars$rho[parts$row]
  models <- c("AR(0)", "AR(1)")
  loglik <- stats::setNames(Reduce(`+`, lapply(fits, `[[`, "log_likelihood")) - sum(log(scale[parts$row])), models)
  k <- stats::setNames(length(unique(if (separate) parts$row else scale)) + c(0, length(fits)), models)
  whitened <- ifelse(duplicated(spell), r - rho * c(0, r[-length(r)]), r * sqrt(1 - rho^2))
  result <- c(
    stats::setNames(list(pars), name), list(resid = r, resid2 = whitened, loglik = loglik, k = k),
    information_criteria(loglik, k, length(r))
  )
  if (is_regime_fit(resSR)) {
    result$regime_resid <- new_frame(list(regime = parts$regime[parts$row], resid = r, resid2 = whitened))
  }
  if (check_flag(output, "output")) {
    write_printed(result, filename)
  }
  result
}

#' @rdname calc.StdResid
#' @export
corSR <- function(resSR) {
  parts <- sr_fit_parts(resSR, "resSR")
  problem <- fit_problem(resSR, parts)
  if (parts$input$method == "L1" || any(!resSR[["optimum"]] %in% "unique")) {
    warn(
      "bound",
      "The likelihood is not smooth at this optimum (`method = \"L1\"`, or a bound), so its curvature has no ",
      "meaning. Use `boot.SR()`."
    )
  }
  regimes <- is_regime_fit(resSR)
  sds <- if (regimes && problem$own_sd) length(problem$keys) else 1
  check_edits(resSR[["opt"]], "resSR$opt", "fit.SR", c(par = problem$k - sds))
  cost <- if (regimes) regime_working_cost else sr_working_cost
  hessian <- stats::optimHess(resSR$opt$par, function(x) cost(problem, x))
  covariance <- tryCatch(chol2inv(chol(hessian)), error = function(e) {
    warn("convergence", "The Hessian is not positive definite, so `cov` and `cor` are NA. Use `boot.SR()`.")
    NA * hessian
  })
  list(hessian = hessian, cov = covariance, cor = covariance / sqrt(outer(diag(covariance), diag(covariance))))
}

#' Compare stock-recruitment models
#'
#' `tryall_SR()` fits three curves by both methods, without, with outer and with inner autocorrelation,
#' and ranks them by AICc. `check.SRfit()` reports what kind of optimum a fit has. `out.SR()` writes a
#' fit's figures as text.
#'
#' @param data_SR Data as for [fit.SR()].
#' @param plus_group,bio_par As for [fit.SR()]. They add the columns `steepness.SPR0`, `steepness.SB0`,
#'   `steepness.R0`, `steepness.B0` and `steepness.h`, and the same again without the prefix.
#' @param resSR A result of [fit.SR()] or [fit.SRregime()].
#' @param output,filename Whether to write the result as text, and the file's name without `.txt`.
#' @param tol,n,sigma,seed,fun_when_check5_replace Aids to frasyr's local search. They change nothing.
#' @return `tryall_SR()`: a data frame of class `"sr_table"` with `SR.rel`, `L.type`, `AR.type`, `pars.a`,
#'   `pars.b`, `pars.sd`, `pars.rho`, `AICc`, `delta_AICc`, the change in AIC from outer autocorrelation,
#'   and `optimum`. A fit with outer autocorrelation has the AICc of the fit without.
#'
#'   `check.SRfit()`: `flag`, five values of 0 or 1 (not converged, Hessian not positive, on a bound, not
#'   the global optimum, not unique); a sentence on each, in `convergence`, `hessian`, `boundary`, `optim` and
#'   `pars`; `loglik`, that of the global fit; and `optimum`, that fit if `resSR` is not it or if a stretch of
#'   parameters fits equally well. It is then the middle of that stretch.
#' @examples
#' res <- vpa(example_stock("pelagic"), tf.year = 2014:2016, fc.year = 2015:2017)
#' head(tryall_SR(get.SRdata(res)))
#' @export
tryall_SR <- function(data_SR, plus_group = TRUE, bio_par = NULL, tol = FALSE) {
  check_given("data_SR")
  models <- expand.grid(
    SR.rel = c("HS", "BH", "RI"),
    L.type = c("L1", "L2"),
    AR.type = c("non", "outer", "inner"),
    stringsAsFactors = FALSE
  )
  one <- function(SR, method, ar) {
    # The table's `optimum` says what each fit would have warned of.
    fit <- suppressWarnings(
      classes = c("shigen_warning_flat", "shigen_warning_bound"),
      suppressMessages(fit.SR(
        data_SR,
        SR,
        method,
        AR = as.numeric(ar != "non"),
        out.AR = ar != "inner",
        bio_par = bio_par,
        plus_group = plus_group
      ))
    )
    c(
      list(SR.rel = SR, L.type = method, id = as.character(match(ar, c("non", "outer", "inner")))),
      stats::setNames(fit$pars, paste0("pars.", names(fit$pars))),
      fit$steepness,
      if (!is.null(bio_par)) stats::setNames(fit$steepness, paste0("steepness.", names(fit$steepness))),
      list(
        AICc = fit$AICc,
        "deltaAIC(AIC_AR-AIC_noAR).1" = if (ar == "outer") unname(diff(fit$AIC.ar)) else NA_real_,
        AR.type = ar,
        optimum = fit$optimum
      )
    )
  }
  table <- warning_once(stack_frames(Map(one, models$SR.rel, models$L.type, models$AR.type)))
  table$delta_AICc <- table$AICc - min(table$AICc)
  new_result(`rownames<-`(table[order(table$AICc), ], NULL), c("sr_table", "data.frame"))
}

#' @rdname tryall_SR
#' @export
check.SRfit <- function(
  resSR,
  n = 100,
  sigma = 5,
  seed = 1,
  output = FALSE,
  filename = "checkSRfit",
  fun_when_check5_replace = stats::median
) {
  parts <- sr_fit_parts(resSR, "resSR")
  check_edits(resSR, "resSR", "fit.SR", c(loglik = 1))
  check_edits(resSR[["opt"]], "resSR$opt", "fit.SR", c(convergence = 1))
  best <- refit_curves(resSR, parts, cbind(parts$series$R), cbind(parts$series$weight), NULL)[[1]]
  if (is.null(best)) {
    abort("numeric", "A regime of `resSR` has too few years for an `sd` of its own, so the likelihood has no maximum.")
  }
  curvature <- eigen(stats::optimHess(best$opt$par, best$obj.f2), only.values = TRUE)$values
  found <- c(
    convergence = resSR$opt$convergence != 0, hessian = any(curvature <= 0),
    boundary = any(endsWith(best$optimum, "bound")), optim = best$loglik > resSR$loglik + 1e-6,
    pars = any(best$optimum == "flat")
  )
  verdicts <- label(paste0("sr_check_", names(found), ifelse(found, "_fails", "_passes")), lang = chosen_language())
  result <- c(
    list(flag = as.numeric(found), optimum = if (found[["optim"]] || found[["pars"]]) best),
    stats::setNames(as.list(verdicts), names(found)), loglik = best$loglik
  )
  if (check_flag(output, "output")) {
    write_printed(c(list(optimum = best), result[names(result) != "optimum"]), filename)
  }
  result
}

#' @rdname tryall_SR
#' @export
out.SR <- function(resSR, filename = "resSR") {
  sr_fit_parts(resSR, "resSR")
  fields <- intersect(
    c("pars", "regime_pars", "steepness", "loglik", "k", "AIC", "AICc", "BIC", "AIC.ar", "optimum"), names(resSR)
  )
  write_printed(c(list(model = sr_model_name(resSR)), unclass(resSR)[fields]), filename)
}
