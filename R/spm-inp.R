#' Check and complete the input of a production model
#'
#' Fills in the defaults of an `inp` list, lays out the time grid and refuses what cannot be right.
#' [fit.spict()] calls it first, and it accepts its own output. [spm_input()] builds the list from
#' data frames.
#'
#' @section Fields:
#' Times are in years. Biomass comes out in the unit of the catches.
#'
#' | Field | Default | Meaning |
#' | --- | --- | --- |
#' | `obsC`, `timeC`, `dtc` | times 0, 1, ...; the smallest gap | catch from `timeC` to `timeC + dtc` |
#' | `obsI`, `timeI` | times 0, 1, ... | an index at instants, or a list of several |
#' | `obsE`, `timeE`, `dte` | none | effort, over intervals like the catch |
#' | `stdevfacC`, `stdevfacI`, `stdevfacE` | 1 | multiplies each observation's standard deviation |
#' | `dteuler` | 1/16 | the time step, at most 1 |
#' | `priors`, `stabilise` | below; 1 | |
#' | `ini` | from the data | log starting values, such as `logK`, `logn`, `logr` or `logsdc` |
#' | `phases` | 1 | -1 holds a parameter at its start; 2 releases it after the others |
#' | `msytype` | `"s"` | stochastic or (`"d"`) deterministic reference points |
#' | `mapq`, `mapsdi` | 1, 2, ... | which catchability and standard deviation each index uses |
#' | `MSYregime` | one level | a factor over the grid; each level has its own MSY |
#' | `maninterval`, `maneval` | the next whole year; its end | the forecast's interval and instant |
#' | `ffac` | 1 | multiplies F from the start of `maninterval` |
#' | `iuse` | `TRUE` | for each index value; `FALSE` predicts it without fitting it |
#' | `do.sd.report` | `TRUE` | whether to give standard errors of states and derived quantities |
#' | `getJointPrecision` | `FALSE` | whether to add the precision matrix of parameters and states |
#'
#' The first catch starts on a grid point. A series that begins earlier extends the grid back by whole steps, and
#' each index value belongs to the nearest point.
#'
#' An index or effort is needed. Zero, negative and missing observations are dropped with a warning
#' that lists their times. An unknown field is an error, and so is an option of spict that shigen
#' does not offer, such as seasons. `catchunit` labels plots. `optimiser`, `optimiser.control`,
#' `reportall`, `reportmode` and `getReportCovariance` steer spict's machinery and change no estimate,
#' so they may stay in a script.
#'
#' @section Priors:
#' `priors$NAME = c(mean, sd, flag)` is a normal prior, in use if the flag is 1 or left out. The names
#' are `logn`, `logr`, `logm`, `logK`, `logq`, `logqf`, `logsdb`, `logsdf`, `logsdi`, `logsde`, `logsdc`,
#' `logalpha` (sdi/sdb), `logbeta` (sdc/sdf), `logbkfrac` (the first B/K) and `BmsyB0` (Bmsy/K, not
#' logged). `logq` and `logsdi` take a list with one prior for each index. `logB`, `logF`, `logBBmsy` and
#' `logFFmsy` take a time as a fourth value.
#'
#' By default `logn` has mean log 2, and `logalpha` and `logbeta` mean 0, all with sd 2. With
#' `stabilise = 1`, priors of sd 10 stand in for those that are off among `logn`, `logalpha`, `logbeta`,
#' `logbkfrac`, `logsde` and `logF`.
#'
#' @param inp A list with the fields below.
#' @param verbose Whether to tell of forecast times that were moved onto the grid.
#' @param mancheck Only the default is offered.
#' @return The completed list, of class `spictcls`, with the grid in `time`.
#' @references Pedersen, M. W. and Berg, C. W. (2017) A stochastic surplus production model in
#'   continuous time. Fish and Fisheries 18: 226-243.
#' @examples
#' inp <- check.inp(flathead_input())
#' range(inp$time)
#' plot(inp)
#' @export
check.inp <- function(inp, verbose = TRUE, mancheck = TRUE) {
  if (!missing(mancheck)) refuse_arguments("mancheck")
  new_result(complete_inp(inp, check_flag(verbose, "verbose")), "spictcls")
}

spm_given_fields <- c(
  "obsC", "timeC", "dtc", "stdevfacC", "obsI", "timeI", "stdevfacI", "obsE", "timeE", "dte", "stdevfacE", "dteuler",
  "priors", "stabilise", "ini", "phases", "msytype", "mapq", "mapsdi", "MSYregime", "maninterval", "maneval", "ffac",
  "do.sd.report", "getJointPrecision", "iuse", "likprof", "catchunit", "optimiser", "optimiser.control", "reportall",
  "reportmode", "getReportCovariance"
)

# These are computed afresh by every check.
spm_derived_fields <- c(
  "nobsC", "nobsI", "nobsE", "nindex", "nq", "nsdi", "noms", "time", "dt", "ns", "timerange", "indest", "indpred",
  "indlastobs", "timeCpred", "dtcp", "ic", "nc", "ie", "ne", "ii", "dtprediind", "check.ini"
)

# Options of spict that shigen does not offer, with the value at which each is off.
spm_refused_fields <- list(
  nseasons = 1, seasontype = 0, splineorder = 2:3, robflagc = 0, robflagi = 0, robflage = 0, timevaryinggrowth = 0,
  logmcovariate = NULL, effortmodel = "RW", efforttype = 1, sdfsplityear = NULL, simple = 0, eulertype = "hard",
  nspinup = 0, fcon = 0, bias.correct = 0, onealpha = NULL, onesdi = NULL, manstart = NULL, timepredc = NULL,
  dtpredc = NULL, timepredi = NULL
)

# The work of check.inp(), as a bare list. A `peel` may have lost every value of a series.
complete_inp <- function(inp, verbose = FALSE, peel = FALSE) {
  if (missing(inp)) check_given("inp")
  checked <- inherits(inp, "spictcls")
  inp <- known_fields(inp)
  inp$msytype <- check_choice(inp[["msytype"]] %||% "s", "msytype", c("s", "d"))
  inp$stabilise <- as.numeric(check_flag(inp[["stabilise"]] %||% 1, "stabilise"))
  inp$do.sd.report <- check_flag(inp[["do.sd.report"]] %||% TRUE, "do.sd.report")
  inp$getJointPrecision <- check_flag(inp[["getJointPrecision"]] %||% FALSE, "getJointPrecision")
  inp$ffac <- check_number(inp[["ffac"]] %||% 1, "ffac", min = 0)
  inp$dteuler <- check_number(inp[["dteuler"]] %||% (1 / 16), "dteuler", min = 0, max = 1, above = TRUE)
  inp <- with_observations(inp, checked, peel)
  inp <- with_grid(inp, verbose)
  inp <- with_starts(inp, checked)
  inp$priors <- complete_priors(inp)
  inp
}

known_fields <- function(inp) {
  if (!is.list(inp) || is.null(names(inp))) {
    abort_input("`inp` must be a named list with `obsC` and `obsI` or `obsE`, not ", describe(inp), ".")
  }
  if (is_spm_fit(inp)) abort_input("`inp` is a fitted model. Give its input, `fit$inp`.")
  from_spict <- inherits(inp, "spictcls") && !is.null(.subset2(inp, "scriptname"))
  inp <- if (from_spict) from_spict_inp(inp) else c(unclass(inp))
  if (anyDuplicated(names(inp))) abort_input("`inp` has `", names(inp)[anyDuplicated(names(inp))], "` twice.")
  others <- names(inp)[!names(inp) %in% c(spm_given_fields, spm_derived_fields)]
  for (name in others) {
    if (!name %in% names(spm_refused_fields)) check_known_names(name, spm_given_fields, "a field of `inp`")
    if (!all(inp[[name]] %in% spm_refused_fields[[name]])) {
      abort("unsupported", "shigen does not offer spict's `inp$", name, "`. Leave it out. ",
            "`?check.inp` lists the fields that there are.")
    }
  }
  inp
}

# A list that spict itself has checked holds many fields of its own making.
from_spict_inp <- function(inp) {
  switches <- names(Filter(Negate(is.null), spm_refused_fields))
  inp <- unclass(inp)[intersect(names(inp), c(spm_given_fields, switches, "logmcovariate", "sdfsplityear"))]
  inp$ini <- inp$ini[intersect(names(inp$ini), c(spm_parameter_names, "logF", "logB"))]
  inp$phases <- inp$phases[intersect(names(inp$phases), spm_parameter_names)]
  if (!length(inp$obsI)) inp[c("mapq", "mapsdi")] <- inp$ini$logq <- inp$priors$logq <- NULL
  inp
}

# A field such as `priors` or `ini`: a list whose elements all have different, known names.
check_named_list <- function(x, name, known, what) {
  if (!length(x)) return(list())
  if (is.numeric(x) && !is.null(names(x))) x <- as.list(x)
  if (!is.list(x) || is.null(names(x)) || anyDuplicated(names(x))) {
    abort_input("`", name, "` must be a list with a different name for each element, not ", describe(x), ".")
  }
  if (!all(names(x) %in% known)) check_known_names(names(x), known, what)
  x[lengths(x) > 0]
}

# `size` numbers, from one or from that many. In a list that was checked before and has been edited
# since, a constant of any length counts as one.
recycle_numbers <- function(x, name, size, checked, ...) {
  if (checked && is.numeric(x) && length(x) > 1 && isTRUE(all(x == x[1]))) x <- x[1]
  rep_len(check_numbers(x, name, size = c(1, size), ...), size)
}
