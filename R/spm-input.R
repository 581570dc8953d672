#' Build the input of a production model from data frames
#'
#' @param catch A data frame with the columns `year` and `catch`, in any order of years. A column
#'   `sd_factor` multiplies each year's standard deviation.
#' @param index A data frame of abundance indices. Either `year` and one column for each index, or
#'   `year`, `index` (its name) and `value`, with `sd_factor` if wanted. `NA` before an index's first
#'   value or after its last is no observation. One table may serve as `catch`, `index` and `effort`: a column that
#'   holds the catch or the effort, or is named `lower`, `upper`, `se`, `sd` or `cv`, is no index, and a message says
#'   so. Of a result of [standardize_cpue()], only the column `index` is read.
#' @param effort A data frame with the columns `year` and `effort`, and `sd_factor` if wanted.
#' @param priors A named list. Each prior is `c(median, sd)`: the median on the natural scale and the
#'   standard deviation of the log, which is about the CV. `FALSE` switches a default prior off. The names
#'   are `r`, `n`, `m`, `K`, `q`, `qf`, `sdb`, `sdf`, `sdi`, `sde`, `sdc`, `alpha`, `beta` and `bkfrac`; and
#'   `B`, `F`, `BBmsy` and `FFmsy`, with a year as a third value. `q` and `sdi` take a list named by index.
#'   A table from [prior_resilience()] and its siblings may stand in for the list, or be an element of it.
#' @param timing The fraction of the year at which the indices are taken: one value, or values named by
#'   index, the others being 0.
#' @param dteuler The time step in years. FRA's guideline uses 1; spict's default is 1/16.
#' @param ... Further fields of the list, such as `msytype`: see [check.inp()].
#' @param model `flathead_input()` gives Model 1 (sd 1 on log r and log n) or Model 2 (sd 0.5) of
#'   the FY2024 assessment of pointhead flounder off northern Hokkaido, in tonnes.
#' @return An `inp` list for [fit.spict()] or [spm_ladder()].
#' @references Chiba, Sato, Sakai, Hamabe, Morita, Ichinokawa and Hamatsu, FY2024 stock assessment of the
#'   northern Hokkaido stock of souhachi. Japan Fisheries Research and Education Agency (in Japanese).
#' @examples
#' stock <- read.csv(system.file("extdata", "spm", "simulated_stock.csv", package = "shigen"))
#' inp <- spm_input(
#'   stock[c("year", "catch")], stock[c("year", "cpue", "survey")],
#'   priors = list(r = c(0.5, 0.5), q = list(survey = c(0.4, 0.3))),
#'   timing = c(survey = 0.5), dteuler = 1 / 2
#' )
#' @export
spm_input <- function(catch, index = NULL, effort = NULL, priors = list(), timing = 0, dteuler = 1, ...) {
  check_given("catch")
  inp <- stats::setNames(yearly_series(catch, "catch", "catch"), c("timeC", "obsC", "stdevfacC"))
  inp$dtc <- 1
  if (!is.null(effort)) inp[c("timeE", "obsE", "stdevfacE", "dte")] <- c(yearly_series(effort, "effort", "effort"), 1)
  if (!is.null(index)) {
    series <- true_indices(split_indices(index), inp)
    offsets <- by_index(if (is.null(names(timing))) rep(list(timing), length(series)) else as.list(timing),
                        names(series), "timing")
    inp$timeI <- Map(function(one, offset) one$year + check_number(offset %||% 0, "timing", 0, 1), series, offsets)
    inp[c("obsI", "stdevfacI")] <- list(lapply(series, `[[`, "value"), lapply(series, `[[`, "sd_factor"))
  }
  inp <- c(inp, list(dteuler = dteuler, priors = log_priors(priors, names(inp[["obsI"]]))), list(...))
  suppressWarnings(complete_inp(inp), classes = "shigen_warning_data")
  inp
}

check_data_frame <- function(frame, name, columns) {
  if (!is.data.frame(frame)) abort_input("`", name, "` must be a data frame, not ", describe(frame), ".")
  check_fields(frame, name, columns)
}

# The years, values and sd factors of one column, in order of years, from its first value to its last.
yearly_series <- function(frame, name, column) {
  check_data_frame(frame, name, c("year", column))
  year <- check_numbers(frame[["year"]], paste0(name, "$year"))
  if (anyDuplicated(year)) abort_input("`", name, "` has the year ", year[anyDuplicated(year)], " twice.")
  value <- check_numbers(frame[[column]], paste0(name, "$", column), na = TRUE, where = paste("year", year))
  if (all(is.na(value))) abort_input("`", name, "$", column, "` has no values.")
  span <- range(year[!is.na(value)])
  rows <- intersect(order(year), which(year >= span[1] & year <= span[2]))
  list(year = year[rows], value = value[rows], sd_factor = frame[["sd_factor"]][rows] %||% 1)
}

split_indices <- function(index) {
  check_data_frame(index, "index", "year")
  if (inherits(index, "spm_cpue")) index <- plain_frame(check_fields(index, "index", "index"))[c("year", "index")]
  if (all(c("index", "value") %in% names(index))) {
    name <- number_text(index[["index"]])
    if (anyNA(index[["index"]])) {
      abort_input("`index$index` is missing in row ", which(is.na(index[["index"]]))[1],
                  ". Name each value's index.")
    }
    return(lapply(split(index, factor(name, unique(name))), yearly_series, "index", "value"))
  }
  columns <- setdiff(names(index), c("year", "sd_factor"))
  if (!length(columns)) abort_input("`index` needs a column of values beside `year`.")
  sapply(columns, yearly_series, frame = index, name = "index", simplify = FALSE)
}

# The series, less those that by their name or their values are the catch, the effort or the error of an index.
true_indices <- function(series, inp) {
  repeats <- function(one, time, values) {
    same <- stats::na.omit(one$value == values[match(one$year, time)])
    length(same) >= 3 && all(same)
  }
  other <- tolower(names(series)) %in% c("catch", "effort", "lower", "upper", "se", "sd", "cv") |
    vapply(series, function(one) repeats(one, inp$timeC, inp$obsC) || repeats(one, inp$timeE, inp$obsE), NA)
  found <- enumerate(paste0("`", names(series)[other], "`"))
  if (all(other)) abort_input("`index` has only ", found, ": a catch, an effort or an error is no abundance index.")
  if (any(other)) {
    inform("data", "Left out of `index`, as a catch, an effort or an error and no abundance index: ", found, ".")
  }
  series[!other]
}

# A list with one element for each index, from one that is named by index or is in their order.
by_index <- function(x, indices, name) {
  if (is.null(names(x))) {
    if (length(x) != length(indices)) abort_input("`", name, "` must be named by index: ", enumerate(indices), ".")
    return(x)
  }
  check_known_names(names(x), indices, paste0("an index, as `", name, "` supposes"))
  unname(x[indices])
}

# Natural-scale priors in the form of `inp$priors`.
log_priors <- function(priors, indices) {
  if (is.data.frame(priors)) priors <- list(priors)
  tables <- vapply(priors, is.data.frame, TRUE)
  known <- sub("^log", "", setdiff(names(spm_default_priors), "BmsyB0"))
  stated <- check_named_list(priors[!tables], "priors", known, "a prior")
  logs <- Map(function(prior, name) {
    if (!is.list(prior) || !name %in% c("q", "sdi")) return(log_prior(prior, name))
    lapply(by_index(prior, indices, paste0("priors$", name)), function(one) log_prior(one %||% FALSE, name))
  }, stated, names(stated))
  names(logs) <- sprintf("log%s", names(stated))
  c(logs, unlist(lapply(unname(priors[tables]), prior_list), recursive = FALSE))
}

log_prior <- function(prior, name) {
  if (isFALSE(prior)) return(prior_off)
  timed <- paste0("log", name) %in% spm_state_priors
  prior <- check_numbers(prior, paste0("priors$", name), min = 0, above = TRUE, size = 2 + timed)
  c(log(prior[1]), prior[2], 1, prior[-(1:2)])
}

# The rows of a table of priors as elements of `inp$priors`.
prior_list <- function(table) {
  check_data_frame(table, "priors", c("parameter", "mean", "sd"))
  column <- function(name) check_numbers(table[[name]], paste0("priors$", name), size = nrow(table))
  names <- check_texts(table$parameter, "priors$parameter", nrow(table))
  stats::setNames(Map(c, column("mean"), column("sd"), 1), names)
}

#' @rdname spm_input
#' @export
flathead_input <- function(model = 1) {
  sd <- c(1, 0.5)[check_number(model, "model", min = 1, max = 2, whole = TRUE)]
  read <- function(file) {
    table <- utils::read.csv(system.file("extdata", "flathead", file, package = "shigen"))
    table[table$year >= 1985, ]
  }
  catch <- read("catch.csv")
  index <- read("index.csv")
  spm_input(
    data.frame(year = catch$year, catch = catch$total),
    data.frame(year = index$year, D = index$residual_biomass, cpue = index$cpue / mean(index$cpue)),
    priors = list(r = c(0.32, sd), n = c(2, sd), q = list(D = c(1, 0.3)), sdi = list(D = c(0.05, 1)),
                  sdc = c(0.01, 0.001), alpha = FALSE, beta = FALSE),
    msytype = "d", stabilise = 0
  )
}
