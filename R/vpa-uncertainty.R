#' Likelihood profile of terminal F
#'
#' For a tuned VPA with one parameter, gives the interval in which the log likelihood is within
#' `qchisq(Alpha, 1) / 2` of its maximum, or the log likelihood over a grid. As in [vpa()], the log likelihood
#' includes any ridge penalty.
#'
#' @param res A tuned result of [vpa()] with one parameter.
#' @param Alpha The confidence level.
#' @param min.p,max.p,L The ends of the grid, and its number of points.
#' @param method `"ci"` for the interval, or `"dist"` for the grid.
#' @return For `"ci"`, a list of `ci`, the two ends, and of `lower` and `upper`, each with its end as `par`. An end
#'   is `NA`, with a warning, if the likelihood does not fall that far for any F from 1e-6 to 30.
#'
#'   For `"dist"`, a list of `p0`, the grid; `logLik`; `TLL`, its fall from the greatest; `LLs`, a column of
#'   `minimum.c` for each point; and `RLLs`, that less the least of each row.
#' @examples
#' res <- vpa(example_stock("pelagic"), tune = TRUE, sel.update = TRUE, abund = "SSB", use.index = 3,
#'            tf.year = 2014:2016, fc.year = 2015:2017)
#' profile_likelihood.vpa(res)$ci
#' @export
profile_likelihood.vpa <- function(res, Alpha = 0.95, min.p = 1e-6, max.p = 1, L = 20, method = "ci") {
  case <- tuned_case(res, "likelihood to profile")
  if (length(case$model$start) > 1) {
    abort_input(
      "`res` has ", length(case$model$start), " parameters, and the profile is of a single one. ",
      "Use `boo.vpa()`, or `sdreport = TRUE` in `vpa()`."
    )
  }
  if (check_choice(method, "method", c("ci", "dist")) == "ci") {
    return(terminal_f_interval(case, res, check_number(Alpha, "Alpha", 0, 1 - 1e-12, above = TRUE)))
  }
  least <- check_number(min.p, "min.p", 0, above = TRUE)
  grid <- seq(least, check_number(max.p, "max.p", least), length.out = check_count(L, "L", max = 1e4))
  fits <- fit_vpa_cases(lapply(grid, held_at, case = case), "Profiling terminal F")
  likelihood <- vapply(fits, `[[`, 0, "logLik")
  if (anyNA(likelihood)) {
    warn("convergence", "The likelihood has no value at ", enumerate(signif(grid[is.na(likelihood)], 3)), ".")
  }
  terms <- do.call(cbind, lapply(fits, `[[`, "minimum.c"))
  list(
    logLik = likelihood,
    LLs = terms,
    TLL = max(likelihood, -Inf, na.rm = TRUE) - likelihood,
    RLLs = terms - apply(terms, 1, min, Inf, na.rm = TRUE),
    p0 = grid
  )
}

# A case whose parameters are not estimated, but held at `theta`.
held_at <- function(case, theta) {
  case$model[c("start", "estimate")] <- list(theta, FALSE)
  case
}

terminal_f_interval <- function(case, res, level) {
  # The search is made again, since the interval hangs on the exact maximum.
  case$model[c("start", "estimate")] <- list(check_number(res$term.f, "res$term.f", 0, above = TRUE), TRUE)
  best <- fit_vpa_cases(list(case))[[1]]
  if (!usable_fit(best)) {
    abort("numeric", "The likelihood has no maximum to measure from. ", best$message)
  }
  ends <- engine("vpa.interval", c(held_at(case, best$term.f)$model, fall = stats::qchisq(level, 1) / 2))
  if (anyNA(ends)) {
    warn(
      "bound", "The indices set no ", paste(c("lower", "upper")[is.na(ends)], collapse = " or "),
      " limit on terminal F at this `Alpha`, so the interval has NA there."
    )
  }
  end <- function(par) list(par = par, convergence = as.integer(is.na(par)))
  list(lower = end(ends[1]), upper = end(ends[2]), ci = ends)
}

# The standard errors of `sdreport = TRUE`, as a long table; NULL if the fit has none.
vpa_errors <- function(case, result) {
  if (is.null(case$model$tuning) || !case$model$estimate) {
    warn("ignored", "`sdreport` is not used: standard errors need `tune = TRUE` and `no.est = FALSE`.")
    return(NULL)
  }
  years <- vpa_years(result)
  ages <- vpa_ages(result)
  cells <- length(years) * length(ages)
  table <- data.frame(
    stat = c(
      rep(c("fish_number", "fishing_mortality"), each = cells),
      rep(c("SSB", "biomass", "mean_F", "U"), each = length(years))
    ),
    year = c(rep(years, 2, each = length(ages)), rep(years, 4)),
    age = c(rep(ages, 2 * length(years)), rep(NA, 4 * length(years))),
    engine("vpa.errors", held_at(case, result$term.f)$model)
  )
  if (result$status != "Converged" || all(is.na(table$se))) {
    table$se <- NA_real_
    warn("convergence", "The fit has no well-defined minimum, so its standard errors are NA. Try a ridge (`lambda`).")
  }
  `rownames<-`(table[!is.na(table$estimate), ], NULL)
}
