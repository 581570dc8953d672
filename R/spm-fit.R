#' Fit the state-space production model
#'
#' Fits a Pella-Tomlinson model with latent biomass and fishing mortality, by maximising the Laplace
#' approximation to the marginal likelihood. Arguments and result are those of the spict package.
#'
#' Over a step `h`, log biomass changes by `(g(B) - F - sdb^2 / 2) h` plus noise, where
#' `g(B) = r / (n - 1) * (1 - (B / K)^(n - 1))`. Log F is a random walk. Catch is F times B summed
#' over the steps of its interval, and an index is q times B; each has lognormal error. At one step a
#' year the catch is F times the biomass at the start of the year, so F may exceed 1.
#'
#' A search that fails is repeated from other starts. A fit that is not to be trusted gives a warning
#' of class `shigen_warning_convergence` with the reason and what to try, and keeps it in `$problems`.
#'
#' @inheritParams check.inp
#' @param inp The data and settings: see [check.inp()] and [spm_input()].
#' @param dbg Only the default is offered.
#' @return A list of class `spictcls`. Read it with [get.par()], [summary()][sumspict.parest],
#'   `as.data.frame()` and [plot()][plot.spictcls], or by its fields:
#'
#' * `opt`: `par`, `objective` (the negative log likelihood with priors), `convergence` (0 for
#'   success) and `message`.
#' * `par.fixed`, `cov.fixed`, `gradient.fixed`, `pdHess`: the estimated log parameters, their
#'   covariance, the gradient, and whether the Hessian is positive definite.
#' * `par.random`, `diag.cov.random`: log F, then log B, along the grid, and their variances.
#' * `value`, `sd`: the derived quantities and their standard errors. `cov`, their covariance, is
#'   large, so it is formed each time that it is read.
#' * `pl`, `report`, `Cp`, `inp`, `problems`, `computing.time`, and on request `jointPrecision`.
#' @inherit check.inp references
#' @examples
#' fit <- fit.spict(flathead_input())
#' get.par("logBmsy", fit, exp = TRUE, CI = 0.9)
#' @export
fit.spict <- function(inp, verbose = TRUE, dbg = 0) {
  if (!missing(dbg)) refuse_arguments("dbg")
  fit <- fit_checked(complete_inp(inp, check_flag(verbose, "verbose")))
  problems <- .subset2(fit, "problems")
  if (length(problems)) warn("convergence", "This fit is not to be trusted. ", paste(problems, collapse = " "))
  fit
}

spm_outcomes <- c(
  Converged = "converged", Flat = "the likelihood is flat at its best point",
  Stalled = "no step lowers the objective, although the gradient is not zero", OutOfSteps = "iteration limit reached",
  Undefined = "the objective could not be computed at any start"
)

# Fits a list from complete_inp(). Without `fall_back`, only its own start is tried.
fit_checked <- function(inp, fall_back = TRUE) {
  began <- proc.time()[[3]]
  phases <- parameter_phases(inp)
  raw <- engine("production.fit", list(
    model = spm_model(inp), parameters = parameter_vector(inp$ini, inp), logF = inp$ini$logF, logB = inp$ini$logB,
    phases = phases, fall_back = fall_back, standard_errors = inp$do.sd.report
  ))
  fit <- fit_fields(raw, inp, phases)
  fit$problems <- fit_problems(fit, raw$search, inp)
  fit$computing.time <- proc.time()[[3]] - began
  fit <- new_result(fit, "spictcls")
  if (inp$getJointPrecision && fit$pdHess) fit$jointPrecision <- joint_precision(fit)
  fit
}

fit_fields <- function(raw, inp, phases) {
  named <- function(table, field) `names<-`(table[[field]], rep.int(table$names, table$lengths))
  search <- raw$search
  free <- phases > 0
  estimates <- `names<-`(raw$parameters, names(phases))[free]
  value <- named(raw$derived, "value")
  of <- function(name) raw$derived$value[names(value) == name]
  parameters <- lapply(spm_parameter_names, function(name) raw$parameters[names(phases) == name])
  names(parameters) <- spm_parameter_names
  if (holds_r(inp)) parameters[c("logr", "logm")] <- list(parameters$logm, of("logm"))
  points <- seq_len(inp$ns)
  list(
    value = value, sd = raw$derived$sd, par.fixed = estimates,
    cov.fixed = matrix(raw$covariance, sum(free), dimnames = list(names(estimates), names(estimates))),
    pdHess = search$outcome == "Converged", gradient.fixed = search$gradient,
    par.random = named(raw$states, "value"), diag.cov.random = raw$states$sd^2, inp = new_result(inp, "spictcls"),
    opt = list(
      par = estimates, objective = search$objective, convergence = as.integer(search$outcome != "Converged"),
      iterations = search$steps, evaluations = c("function" = search$evaluations, gradient = search$evaluations),
      message = spm_outcomes[[search$outcome]], attempts = search$attempts
    ),
    pl = c(parameters, list(logF = raw$states$value[points], logB = raw$states$value[-points])),
    Cp = of("Cp"),
    report = list(logIp = of("logIp"), MSY = of("MSY"), Fmsy = of("Fmsy"), Bmsy = of("Bmsy"), Cp = of("Cp"),
                  EBinf = raw$equilibrium)
  )
}

joint_precision <- function(fit) {
  names <- c(names(fit$par.fixed), names(fit$par.random))
  check_memory(3 * length(names)^2, "The joint precision", "Raise `dteuler`, or use `get.cov()` for a part of it.")
  matrix(engine("production.joint_precision", spm_estimates(fit)), length(names), dimnames = list(names, names))
}

#' @export
`$.spictcls` <- function(x, name) {
  if (name != "cov" || !is_spm_fit(x) || "cov" %in% names(x)) return(.subset2(x, name, exact = FALSE))
  quantity_covariance(x, length(x$par.fixed) + length(x$par.random) + seq_along(x$value))
}
