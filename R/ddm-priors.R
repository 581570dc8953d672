# The limits of a delay-difference model's uniform priors.

# The defaults of every model. `largest` is the largest yearly catch.
default_ddm_priors <- function(largest, step) {
  list(
    SSB0 = c(0.5, 50) * largest, theta = c(0.01, 0.99), h = c(0.201, 1), beta = c(0.05, 50) * largest,
    sigma_R = c(0.01, 1), sigma_C = c(0.01, 1), sigma_I = c(0.01, 2),
    sigma_F = c(0.01, 0.3), sigma_trend = c(0.01, 0.5), sigma_season = c(0.01, 0.5),
    F = if (step == "year") c(0.01, 2) else c(0.001, 0.5), q = "uniform"
  )
}

# The user's priors over the defaults, for the parameters that this model has.
resolve_ddm_priors <- function(priors, largest, SR, step) {
  defaults <- default_ddm_priors(largest, step)
  priors <- priors %||% list()
  if (!is.list(priors) || length(priors) && (is.null(names(priors)) || !all(nzchar(names(priors))))) {
    abort_input("`priors` must be a named list, such as `list(sigma_R = 0.5, F = c(0.1, 2))`.")
  }
  check_known_names(names(priors), names(defaults), "a name in `priors`")
  twice <- names(priors)[duplicated(names(priors))]
  if (length(twice)) abort_input("`priors` gives `", twice[1], "` twice. Keep one.")
  for (name in names(Filter(Negate(is.null), priors))) defaults[[name]] <- check_ddm_prior(priors[[name]], name)
  absent <- c(if (SR == "BH") "beta" else "h", if (step == "year") c("sigma_trend", "sigma_season") else "sigma_F")
  priors <- defaults[setdiff(names(defaults), absent)]
  if (SR == "HS") check_break_point_prior(priors$beta, priors$SSB0)
  priors
}

check_ddm_prior <- function(x, name) {
  argument <- paste0("priors$", name)
  if (name == "q") return(check_choice(x, argument, c("uniform", "log-uniform")))
  least <- if (name == "h") 0.2 else 0
  most <- switch(name, h = , theta = 1, SSB0 = , beta = 1e18, 20)
  x <- check_numbers(x, argument, min = least, max = most, above = length(x) == 1, size = 1:2)
  if (length(x) == 2 && x[1] >= x[2]) {
    abort_input("`", argument, "` is ", enumerate(x), ". The lower limit comes first and must be below the upper",
                if (name != "F") "; a single number fixes the parameter", ".")
  }
  if (name == "F" && length(x) == 1) {
    abort("unsupported", "`priors$F` must be a pair of limits. F is estimated in every step and cannot be fixed.")
  }
  x
}

check_break_point_prior <- function(beta, SSB0) {
  both_fixed <- length(beta) == 1 && length(SSB0) == 1
  if (beta[1] > max(SSB0) || beta[1] == max(SSB0) && !both_fixed) {
    abort_input("`priors$beta` starts at ", format_number(beta[1]), " t and `priors$SSB0` ends at ",
                format_number(max(SSB0)), " t. A hockey stick's break point must lie below SSB0.")
  }
}

# The name of the parameter that, with SSB0, gives the recruitment curve.
shape_name <- function(SR) if (SR == "BH") "h" else "beta"
