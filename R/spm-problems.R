# Why a fit is not to be trusted, and what to try. Each reason is a sentence or two.

# With several regimes there can be no prior on r.
curve_priors <- function(inp) if (inp$noms > 1) "prior on `logn`" else "priors on `logr` and `logn`"

fit_problems <- function(fit, search, inp) {
  if (fit$pdHess) return(c(noise_problem(fit, inp), width_problem(fit), curve_problem(fit, inp)))
  if (search$outcome == "Flat") return(noise_problem(fit, inp) %||% flat_problem(fit, search, inp))
  c(paste0("The search failed after ", search$attempts, " attempts: ", fit$opt$message, ". Look at the data with ",
           "`spm_data_check()`, add the ", curve_priors(inp), " (see `spm_ladder()`), or lower `dteuler`."),
    noise_problem(fit, inp))
}

flat_problem <- function(fit, search, inp) {
  size <- length(fit$par.fixed)
  direction <- abs(eigen(matrix(search$hessian, size), symmetric = TRUE)$vectors[, size])
  paste0("The likelihood is flat in ", enumerate(numbered(names(fit$par.fixed))[direction > max(direction) / 3]),
         ", so there are no standard errors. Give a prior there", if (inp$noms > 1) " (`logm` of regimes takes none)",
         ", or hold a value by `phases`.")
}

# A standard deviation that has gone to zero, unless a prior has put it there.
noise_problem <- function(fit, inp) {
  names <- names(fit$par.fixed)
  gone <- startsWith(names, "logsd") & fit$par.fixed < log(1e-3)
  if (any(gone)) gone <- gone & !names %in% prior_terms(inp)$name
  if (!any(gone)) return(NULL)
  paste0("The estimate of ", enumerate(sub("^log", "", numbered(names)[gone])), " has gone to zero: the data cannot ",
         "tell process noise from observation noise. Use the priors `logalpha` and `logbeta`, or one on that sd.")
}

# A 95% interval of MSY or K whose ends are over a hundred times apart.
width_problem <- function(fit) {
  wide <- names(fit$par.fixed) %in% c("logm", "logK") & diag(fit$cov.fixed) > (log(100) / (2 * 1.96))^2
  if (!any(wide)) return(NULL)
  paste0("The data hardly set the size of the stock: the 95% interval of ", enumerate(numbered(names(which(wide)))),
         " spans over a factor of 100. Add outside information as a prior on `logq`, `logK` or `logbkfrac`.")
}

curve_problem <- function(fit, inp) {
  r <- max(fit$value[names(fit$value) == "r"])
  c(
    if (!has_reference_points(fit) || !all(is.finite(fit$report$MSY))) {
      "The process noise is too large for stochastic reference points. Use `msytype = \"d\"`, or a prior on `logsdb`."
    },
    if (isTRUE(r * inp$dteuler > 2)) {
      paste0("With r = ", number_text(signif(r, 3)), " the stock would oscillate about K at this step. Lower ",
             "`dteuler`, or give the ", curve_priors(inp), ".")
    }
  )
}

# "logq", "logq" becomes "logq1", "logq2"; a name that occurs once stays.
numbered <- function(names) {
  repeated <- names %in% names[duplicated(names)]
  names[repeated] <- paste0(names, stats::ave(seq_along(names), names, FUN = seq_along))[repeated]
  names
}
