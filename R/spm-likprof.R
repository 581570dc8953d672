#' Profile the likelihood of a production model
#'
#' Holds one or two parameters on an even grid and refits the others. The grid is set by `inp$likprof`:
#'
#' * `pars`: one or two names, such as `"logK"` or `c("logr", "logn")`;
#' * `parrange`: the lower and upper log value of the first, then those of the second;
#' * `nogridpoints`: points for each parameter, by default 9.
#'
#' Priors stay in the objective. [spm_profile()] gives the profile that FRA's guideline asks for.
#'
#' @param input An `inp` list with `likprof`, or a result of [fit.spict()] whose `inp` has it.
#' @param verbose Whether to tell how many fits were made.
#' @param mc.cores For scripts written for spict. A fit takes milliseconds on one core.
#' @return `input`, checked. Its `likprof` gains `parvals`, with a column for each parameter, and
#'   `likvals`, the objective there: a vector, or a matrix with the first parameter in rows. A failed
#'   fit gives `NA` and a warning.
#' @inherit check.inp references
#' @examples
#' inp <- flathead_input()
#' inp$likprof <- list(pars = "logK", parrange = log(c(6000, 15000)))
#' plotspict.likprof(likprof.spict(inp))
#' @export
likprof.spict <- function(input, verbose = FALSE, mc.cores = 1) {
  check_count(mc.cores, "mc.cores")
  inp <- spm_inp_of(input)
  known <- c("pars", "parrange", "nogridpoints", "parvals", "likvals")
  profile <- check_named_list(inp[["likprof"]], "likprof", known, "a field of `likprof`")
  pars <- profile_parameters(profile[["pars"]], inp)
  count <- profile$nogridpoints <- check_count(profile[["nogridpoints"]] %||% 9, "likprof$nogridpoints", 2, 300)
  profile$parvals <- apply(profile_bounds(profile[["parrange"]], pars), 2,
                           function(x) seq(x[1], x[2], length.out = count))
  grid <- expand.grid(stats::setNames(asplit(profile$parvals, 2), pars))
  bare <- replace(unclass(inp), c("do.sd.report", "getJointPrecision"), FALSE)
  objective <- vapply(seq_len(nrow(grid)), function(i) {
    opt <- fit_holding(bare, as.list(grid[i, , drop = FALSE]))$opt
    if (opt$convergence == 0) opt$objective else NA
  }, 0)
  if (anyNA(objective)) warn("convergence", sum(is.na(objective)), " of the profile's fits failed, and are NA.")
  if (check_flag(verbose, "verbose")) inform("profile", "The profile took ", nrow(grid), " fits.")
  profile$likvals <- if (length(pars) == 2) matrix(objective, count) else objective
  inp$likprof <- profile
  if (is_spm_fit(input)) replace(input, "inp", list(inp)) else inp
}

# Fits a checked list with the named log parameters held at `values`.
fit_holding <- function(inp, values) {
  inp$ini[names(values)] <- lapply(values, as.double)
  inp$phases[names(values)] <- -1
  fit_checked(inp)
}

profile_parameters <- function(pars, inp) {
  if (!is.character(pars) || !length(pars) %in% 1:2 || anyDuplicated(pars) || all(c("logr", "logm") %in% pars)) {
    abort_input("`likprof$pars` must name one or two different parameters, not ", describe(pars), ".")
  }
  phases <- parameter_phases(inp)
  single <- setdiff(names(phases)[phases > 0], names(phases)[duplicated(names(phases))])
  check_known_names(pars, c(single, if ("logm" %in% single) "logr"), "an estimated parameter with a single value")
  pars
}

# A column of bounds for each parameter. A matrix that makes sense only by rows is read so.
profile_bounds <- function(range, pars) {
  bounds <- matrix(check_numbers(c(range), "likprof$parrange", min = -100, max = 100, size = 2 * length(pars)), 2)
  if (any(bounds[1, ] >= bounds[2, ]) && is.matrix(range) && length(pars) == 2) bounds <- t(bounds)
  if (any(bounds[1, ] >= bounds[2, ])) {
    abort_input("`likprof$parrange` must give each parameter's lower bound, then its upper, not ", describe(range), ".")
  }
  bounds
}
