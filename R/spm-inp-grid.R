# The time grid of an `inp` list, and where each observation and forecast lies on it.

# Times in years that differ by less are the same.
time_tolerance <- 1e-6
spm_max_points <- 100000

with_grid <- function(inp, verbose) {
  step <- inp$dteuler
  instants <- unlist(inp$timeI, use.names = FALSE)
  ends <- c(inp$timeC + inp$dtc, inp$timeE + inp$dte)
  check_series_meet(inp)
  inp$timerange <- range(inp$timeC, inp$timeE, ends, instants)
  last <- inp$timerange[2]
  forecast <- forecast_times(inp)
  inp$time <- grid_origin(inp, instants)
  inp$ns <- step_holding(max(forecast), inp)
  if (inp$ns > spm_max_points) {
    abort("size", "The grid from ", inp$timerange[1], " to ", max(forecast), " would have ", format_number(inp$ns),
          " points, and the most is ", format_number(spm_max_points), ". Check the times, or raise `dteuler`.")
  }
  inp$time <- inp$time + (seq_len(inp$ns) - 1) * step
  inp$dt <- rep(step, inp$ns)
  inp <- with_forecast(inp, forecast, verbose)
  inp$indest <- which(inp$time <= last + time_tolerance)
  inp$indpred <- which(inp$time >= last - time_tolerance)
  inp$indlastobs <- step_holding(max(instants, ends - step), inp)
  inp$ii <- lapply(inp$timeI, nearest_point, inp)
  inp[c("ie", "ne")] <- interval_points(inp$timeE, inp$dte, inp, "dte")
  inp <- with_catch_intervals(inp)
  inp$MSYregime <- grid_regimes(inp[["MSYregime"]], inp)
  inp$noms <- length(levels(inp$MSYregime))
  inp
}

# The first catch starts on a grid point. An earlier series adds whole steps, back to the step that holds the
# start of the effort or to the point nearest the first index value, so that the first point has data.
grid_origin <- function(inp, instants) {
  steps_before <- function(time) (inp$timeC[1] - time) / inp$dteuler
  back <- c(ceiling(steps_before(inp$timeE + time_tolerance)), floor(steps_before(instants - time_tolerance) + 0.5))
  inp$timeC[1] - inp$dteuler * max(0, back)
}

step_holding <- function(time, inp) floor((time - inp$time[1] + time_tolerance) / inp$dteuler) + 1

calendar_year <- function(time) floor(time + time_tolerance)

# The fraction of the calendar year at which the years of the catches begin: 0.25 for April to March.
fishing_year_start <- function(inp) {
  fraction <- inp$timeC[1] - calendar_year(inp$timeC[1])
  width <- min(inp$dtc, 1)
  fraction - width * calendar_year(fraction / width)
}

# The year of the catches that holds each time, named by the calendar year in which it begins.
fishing_year <- function(time, inp) calendar_year(time - fishing_year_start(inp))

# A tie goes to the earlier point.
nearest_point <- function(time, inp) {
  before <- step_holding(time, inp)
  before[before < 1] <- 1
  before[before >= inp$ns] <- inp$ns - 1
  as.integer(before + (inp$time[before + 1] - time < time - inp$time[before]))
}

# Series that never meet are most often one with years and one left to its default times.
check_series_meet <- function(inp) {
  others <- c(inp$timeI, list(inp$timeE))
  for (i in which(lengths(others) > 0)) {
    if (min(others[[i]]) > max(inp$timeC + inp$dtc) + 5 || max(others[[i]]) < inp$timeC[1] - 5) {
      name <- if (i > inp$nindex) "timeE" else paste0("timeI[[", i, "]]")
      abort_input("`", name, "` runs from ", min(others[[i]]), " to ", max(others[[i]]), ", far from `timeC` (",
                  inp$timeC[1], " to ", max(inp$timeC), "). Give all times on one calendar.")
    }
  }
}

# The start and the end of the management interval, and the instant of evaluation.
forecast_times <- function(inp) {
  last <- inp$timerange[2]
  default <- ceiling(last - time_tolerance) + 0:1
  interval <- check_numbers(inp[["maninterval"]] %||% default, "maninterval", size = 2)
  if (interval[2] - interval[1] < inp$dteuler - time_tolerance) {
    abort_input("`maninterval` must end at least one step after it starts, not run from ", interval[1], " to ",
                interval[2], ".")
  }
  instant <- check_number(inp[["maneval"]] %||% interval[2], "maneval", min = inp$timerange[1])
  into_catch <- interval[1] <= inp$timeC[inp$nobsC] + inp$dtc[inp$nobsC] - inp$dteuler / 2
  if (into_catch || interval[1] < last - max(inp$dteuler - time_tolerance, time_tolerance)) {
    warn("data", "`maninterval` starts in ", interval[1], ", before the data end in ", last, ". The forecast is for ",
         default[1], " to ", default[2], " instead.")
    return(c(default, if (instant == interval[2]) default[2] else instant))
  }
  c(interval, instant)
}

with_forecast <- function(inp, forecast, verbose) {
  points <- nearest_point(forecast, inp)
  points[1] <- min(points[1], points[2] - 1L)
  moved <- inp$time[points]
  if (verbose && any(abs(moved - forecast) > time_tolerance)) {
    inform("grid", "To lie on the time grid, `maninterval` is now ", moved[1], " to ", moved[2], " and `maneval` ",
           moved[3], ".")
  }
  inp$maninterval <- moved[1:2]
  inp$maneval <- moved[3]
  inp$dtprediind <- points[3]
  inp
}

# The first point of each interval, and how many it has. An interval that starts between points begins
# with the step that holds its start, unless intervals would then share a point.
interval_points <- function(time, width, inp, name) {
  if (!length(time)) return(list(integer(), integer()))
  step <- inp$dteuler
  if (min(width) < step - time_tolerance) {
    abort_input("`", name, "` is ", min(width), ", shorter than the step. Lower `dteuler` from ", step, ".")
  }
  first_inside <- function(from) ceiling((from - inp$time[1] - time_tolerance) / step) + 1
  count <- first_inside(time + width) - first_inside(time)
  start <- step_holding(time, inp)
  if (any(abs(count * step - width) > 0.01 * width)) {
    dividing <- Find(function(k) all(abs(round(k * width) / k - width) <= 0.01 * width), ceiling(1 / step) + 0:200)
    warn("data", "`dteuler` (", step, ") does not divide `", name, "`, so intervals are fitted as longer or shorter ",
         "than they are. Use a step such as 1/", dividing, ".")
  }
  if (any(start[-1] < (start + count)[-length(start)])) start <- first_inside(time)
  list(as.integer(start), as.integer(count))
}

# The observed intervals, their continuation up to the management interval, and that interval.
with_catch_intervals <- function(inp) {
  observed <- interval_points(inp$timeC, inp$dtc, inp, "dtc")
  width <- inp$dtc[inp$nobsC]
  end <- inp$timeC[inp$nobsC] + width
  managed <- inp$maninterval
  between <- end + width * (seq_len(max(0, ceiling((managed[1] - end - time_tolerance) / width))) - 1)
  edges <- c(step_holding(between, inp), nearest_point(managed, inp))
  counts <- edges[-1] - edges[-length(edges)]
  counts[counts < 1] <- 1
  inp$timeCpred <- c(inp$timeC, between, managed[1])
  inp$ic <- c(observed[[1]], as.integer(edges[-length(edges)]))
  inp$nc <- c(observed[[2]], as.integer(counts))
  inp$dtcp <- c(inp$dtc, counts * inp$dteuler)
  inp
}

grid_regimes <- function(regimes, inp) {
  if (is.null(regimes) || is.factor(regimes) && nlevels(regimes) == 1 && !anyNA(regimes)) {
    return(structure(rep(1L, inp$ns), levels = "1", class = "factor"))
  }
  if (!is.atomic(regimes) || length(regimes) != inp$ns || anyNA(regimes)) {
    abort_input("`MSYregime` must give a regime for each of the ", inp$ns, " grid points from ", inp$time[1], " to ",
                inp$time[inp$ns], ", but has ", sum(!is.na(regimes)), ". `check.inp(inp)$time` gives them, for an ",
                "`inp` without `MSYregime`.")
  }
  regimes <- with_plain_numbers(factor(regimes))
  check_count(nlevels(regimes), "nlevels(MSYregime)", max = 100)
  regimes
}
