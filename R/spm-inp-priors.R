# The priors of an `inp` list, and the terms that they add to the objective.

prior_off <- c(log(1e-4), 0.2, 0)
spm_state_priors <- c("logB", "logF", "logBBmsy", "logFFmsy")

spm_default_priors <- c(
  list(logn = c(log(2), 2, 1), logalpha = c(0, 2, 1), logbeta = c(0, 2, 1)),
  sapply(c("logr", "logK", "logm", "logq", "logqf", "logbkfrac", "logsdb", "logsdf", "logsdi", "logsde", "logsdc",
           "BmsyB0"), function(name) prior_off, simplify = FALSE),
  sapply(spm_state_priors, function(name) c(prior_off, NA), simplify = FALSE)
)

# spict has these too. They may be listed, but not switched on.
spm_refused_priors <- c("logsdm", "logpsi", "mu", "logngamma", "iqgamma", "isdb2gamma", "isdf2gamma", "isdi2gamma",
                        "isde2gamma", "isdc2gamma")

# Means of the priors of sd 10 that stand in for those that are off, to the digits that spict uses.
spm_stabilisers <- c(logn = 0.6931472, logalpha = 0, logbeta = 0, logbkfrac = -0.2234, logsde = -0.9162907,
                     logF = -0.2234)

complete_priors <- function(inp) {
  priors <- spm_default_priors
  given <- check_named_list(inp[["priors"]], "priors", c(names(priors), spm_refused_priors), "a prior")
  counts <- c(logq = inp$nq, logsdi = inp$nsdi)
  for (name in names(given)[!names(given) %in% names(counts)]) {
    if (identical(given[[name]], priors[[name]])) next
    prior <- check_prior(given[[name]], name, inp)
    if (!name %in% spm_refused_priors) {
      priors[[name]] <- prior
    } else if (prior[3] == 1) {
      abort("unsupported", "shigen does not offer the prior `", name, "`. Use a normal prior on the log scale.")
    }
  }
  for (name in names(counts)) priors[[name]] <- index_priors(given[[name]], name, counts[[name]], inp)
  if (inp$noms > 1 && priors$logr[3] + priors$logm[3] > 0) {
    abort("unsupported", "A prior on `logr` or `logm` cannot be used with several levels of `MSYregime`.")
  }
  priors
}

check_prior <- function(prior, name, inp, shown = name) {
  timed <- name %in% spm_state_priors
  prior <- prior_form(prior, shown, timed)
  if (prior[3] == 0) return(prior)
  if (!all(is.finite(prior)) || prior[2] <= 0 || abs(prior[1]) > 100) {
    abort_input("`priors$", shown, "` has mean ", prior[1], " and sd ", prior[2], ". The mean is a log, and the sd ",
                "must be above 0.")
  }
  if (timed && !is_grid_time(prior[4], inp)) {
    abort_input("`priors$", shown, "` is for time ", prior[4], ", which is not on the grid from ", inp$time[1], " to ",
                inp$time[inp$ns], " in steps of ", inp$dteuler, ".")
  }
  prior
}

# Whole steps from the first observation count too, and go to the nearest point.
is_grid_time <- function(time, inp) {
  any(abs(c(inp$time, inp$time + inp$timerange[1] - inp$time[1]) - time) < time_tolerance)
}

# The prior with its flag filled in. One that is off needs no time.
prior_form <- function(prior, name, timed) {
  if (is.numeric(prior) && length(prior) == 2) prior <- c(prior, 1)
  flag <- if (is.numeric(prior)) prior[3] else NA
  if (!flag %in% 0:1 || !length(prior) %in% c(if (flag == 0 || !timed) 3, if (timed) 4:5)) {
    abort_input("`priors$", name, "` must be c(mean, sd, flag", if (timed) ", time", ") with a flag of 0 or 1, not ",
                describe(prior), ".")
  }
  as.double(prior)
}

# One prior for each q, or for each sdi.
index_priors <- function(given, name, count, inp) {
  if (is.null(given)) return(rep(list(prior_off), count))
  if (!is.list(given)) {
    prior <- check_prior(given, name, inp)
    if (count > 1 && prior[3] == 1) {
      warn("data", "The one `priors$", name, "` is used for all ", count, " indices. Give a list to set them apart.")
    }
    given <- rep(list(prior), max(count, 1))
  }
  priors <- lapply(seq_along(given), function(i) {
    check_prior(given[[i]] %||% prior_off, name, inp, paste0(name, "[[", i, "]]"))
  })
  if (length(priors) == count) return(priors)
  if (any(vapply(priors, `[`, 0, 3) == 1)) {
    abort_input("`priors$", name, "` has ", length(priors), " prior(s), but the model has ", count, " such ",
                "parameter(s). Give one for each, with a flag of 0 for those to leave out.")
  }
  rep(list(prior_off), count)
}

# A row for each prior that is on. `which` numbers a q or an sdi, or is the grid point of a state.
prior_terms <- function(inp, stabilise = inp$stabilise == 1) {
  priors <- inp$priors
  if (stabilise) {
    for (name in names(spm_stabilisers)) {
      if (priors[[name]][3] == 0) priors[[name]] <- c(spm_stabilisers[[name]], 10, 1, inp$time[1])
    }
  }
  priors$logalpha <- rep(list(priors$logalpha), inp$nsdi)
  several <- names(priors) %in% c("logq", "logsdi", "logalpha")
  rows <- c(priors[!several], unlist(priors[several], recursive = FALSE, use.names = FALSE))
  name <- c(names(priors)[!several], rep(names(priors)[several], lengths(priors[several])))
  which <- c(rep(1L, sum(!several)), sequence(lengths(priors[several])))
  values <- vapply(rows, `[`, numeric(4), 1:4, USE.NAMES = FALSE)
  on <- values[3, ] == 1
  timed <- on & name %in% spm_state_priors
  which[timed] <- nearest_point(values[4, timed], inp)
  list(name = name[on], which = which[on], mean = values[1, on], sd = values[2, on])
}
