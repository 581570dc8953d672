# Checks that a result of a production model is still as it was made. Each returns the result.

# What get.par() reads. A fit that spict saved has these fields too.
check_spm_estimates <- function(fit, name = "rep") {
  if (!is_spm_fit(fit)) check_spm_fit(fit, name)
  fields <- unclass(fit)
  sizes <- c(par.fixed = length(fields[["par.fixed"]]), cov.fixed = length(fields[["par.fixed"]])^2, par.random = NA,
             diag.cov.random = length(fields[["par.random"]]), value = NA, sd = length(fields[["value"]]))
  check_edits(fields, name, "fit.spict", sizes, na = TRUE)
  if (!is.matrix(fields$cov.fixed)) abort_edited(paste0(name, "$cov.fixed"), "fit.spict")
  states <- sized(c("logF", "logB"), sum(names(fields$par.random) == "logB"))
  check_edits(fields[["pl"]], paste0(name, "$pl"), "fit.spict", states, na = TRUE)
  if (!is.numeric(unlist(fields$pl, use.names = FALSE))) abort_edited(paste0(name, "$pl"), "fit.spict")
  fit
}

check_spm_fields <- function(fit, name) {
  check_spm_estimates(fit, name)
  fields <- unclass(fit)
  inp <- check_inp_fields(fields[["inp"]], paste0(name, "$inp"), "fit.spict")
  part <- function(field, ...) check_edits(fields[[field]], paste0(name, "$", field), "fit.spict", ...)
  free <- sum(parameter_phases(inp) > 0)
  check_edits(fields, name, "fit.spict", c(par.fixed = free, par.random = 2 * inp$ns), function(x) !is.null(names(x)))
  check_edits(fields, name, "fit.spict", c(pdHess = 1), is.logical)
  if (!all(c("r", "K", "MSY", "BmsyB0") %in% names(fields$value))) abort_edited(paste0(name, "$value"), "fit.spict")
  part("opt", c(convergence = 1, par = free))
  part("opt", c(objective = 1), na = TRUE)
  if (fields$opt$convergence == 0) check_edits(fields, name, "fit.spict", c(cov.fixed = free^2))
  part("pl", state_and_parameter_counts(inp), na = fields$opt$convergence != 0)
  part("report", c(sized(c("Bmsy", "Fmsy", "MSY"), inp$noms), EBinf = 1), na = TRUE)
  fit
}

state_and_parameter_counts <- function(inp) {
  c(`names<-`(parameter_counts(inp), spm_parameter_names), logF = inp$ns, logB = inp$ns,
    logr = if (holds_r(inp)) inp$noms)
}

# Returns the bare list.
check_inp_fields <- function(inp, name, maker) {
  check <- function(...) check_edits(inp, name, maker, ...)
  inp <- unclass(check(sized(c("nobsC", "nobsE", "nindex", "nq", "nsdi", "noms", "ns", "dteuler", "stabilise", "ffac",
                               "maneval", "indlastobs", "dtprediind"), 1)))
  check(c(
    sized(c("obsC", "timeC", "dtc", "stdevfacC"), inp$nobsC), sized(c("nobsI", "mapq", "mapsdi"), inp$nindex),
    sized(c("obsE", "timeE", "dte", "stdevfacE", "ie", "ne"), inp$nobsE), time = inp$ns, timerange = 2, maninterval = 2,
    indest = NA, sized(c("timeCpred", "dtcp", "ic", "nc"), max(length(inp[["ic"]]), inp$nobsC + 1))
  ))
  check(sized(c("obsI", "timeI", "stdevfacI", "ii"), inp$nindex),
        function(x) is.list(x) && all(lengths(x) == inp$nobsI) && all(vapply(x, is.numeric, NA)))
  check(c(iuse = sum(inp$nobsI), do.sd.report = 1, getJointPrecision = 1), is.logical)
  check(c(MSYregime = inp$ns), is.factor)
  check(c(msytype = 1), is.character)
  check(c(priors = length(spm_default_priors)), na = TRUE, function(priors) {
    is.list(priors) && all(vapply(c(priors[!names(priors) %in% c("logq", "logsdi")], priors$logq, priors$logsdi),
                                  function(prior) is.numeric(prior) && prior[3] %in% 0:1, NA))
  })
  check(c(phases = length(inp[["phases"]])), function(phases) is.list(phases) && is.numeric(unlist(phases)))
  check_edits(inp[["ini"]], paste0(name, "$ini"), maker, state_and_parameter_counts(inp))
  inp
}

# A fit of shigen's is checked whole, and one of spict's as far as it is read.
check_saved_fit <- function(fit, name = "x") {
  if (is.null(attr(fit, "shigen"))) check_spm_estimates(fit, name) else check_spm_fit(fit, name)
}

# A checked `inp` list is often edited before it is fitted, and its counts and grid are then out of date.
current_inp <- function(inp) {
  tryCatch(check_inp_fields(inp, "x", "check.inp"), shigen_error_input = function(e) recheck_inp(inp))
}

# Returns `fit$osar`.
check_osa <- function(fit) {
  osar <- fit$osar
  check <- function(...) check_edits(osar, "rep$osar", "calc.osa.resid", ..., na = TRUE)
  check(c(timeC = NA))
  check(c(logCpres = length(osar$timeC), sized(c("timeE", "logEpres"), length(osar[["timeE"]]))))
  check(sized(c("timeI", "logIpres"), fit$inp$nindex),
        function(x) is.list(x) && is.numeric(unlist(x)) && identical(lengths(x), lengths(osar$timeI)))
  if (anyNA(osar[c("timeC", "timeE", "timeI")], recursive = TRUE)) abort_edited("rep$osar", "calc.osa.resid")
  osar
}

check_likprof <- function(profile) {
  check <- function(...) check_edits(profile, "likprof", "likprof.spict", ...)
  check(c(pars = NCOL(profile[["parvals"]])), is.character)
  check(c(parvals = NA), function(x) is.matrix(x) && is.numeric(x))
  check(c(likvals = nrow(profile$parvals)^ncol(profile$parvals)), na = TRUE)
}

check_spm_checks <- function(x, name = "x") {
  check_table_edits(x, name, "spm_check", NULL, c("model", "check", "subject"), c("passed", "warning_only"), "value")
  if (!all(paste0("spm_test_", x$check) %in% label_table()$key)) abort_edited(paste0(name, "$check"), "spm_check")
  x
}

check_ensemble <- function(x) {
  check_edits(x, "x", "spm_ensemble", c(CI = 1))
  table <- function(field, ...) check_table_edits(x[[field]], paste0("x$", field), "spm_ensemble", ...)
  limits <- c("lower", "median", "upper")
  table("series", c("year", limits), "quantity")
  if (!setequal(x$series$quantity, spm_ensemble_series) || length(unique(tabulate(factor(x$series$quantity)))) > 1) {
    abort_edited("x$series", "spm_ensemble")
  }
  table("reference_points", NULL, c("point", "quantity"), gaps = limits)
  table("draws", c("Bmsy", "Fmsy", "Bmin", "B_ratio", "F_ratio"), "model")
  x
}

check_study <- function(x, name = "x") {
  check_edits(x, name, "spm_project", sized(c("refits", "failed", "discarded"), 1))
  table <- function(field, ...) check_table_edits(x[[field]], paste0(name, "$", field), "spm_project", ...)
  table("risk", "limit", "scenario")
  table("truth", c("Bmsy", "Fmsy", "limit", "ban"), "model")
  table("summary", "year", "scenario")
  amounts <- outer(c("biomass", "catch", "F"), c("", "_lower", "_upper"), paste0)
  table("summary", c("p_above_target", "p_above_limit", amounts), gaps = "beta",
        rows = nrow(x$risk) * length(unique(x$summary$year)))
  x
}

check_evidence <- function(x) {
  if (!is.list(x)) abort_edited("x", "spm_evidence")
  table <- function(field, ...) check_table_edits(x[[field]], paste0("x$", field), "spm_evidence", ...)
  table("types", NULL, c("type", "evidence", "advice"), "supported")
  table("trends", c("year", "relative_biomass"), "model", gaps = c("B_ratio", "F_ratio"))
  table("status", NULL, "model", gaps = c(outer(c("B", "F"), c("_ratio", "_lower", "_upper"), paste0)))
  x
}
