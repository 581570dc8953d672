# The observed series of an `inp` list: checked, cleared of unusable values, and counted.

spm_max_indices <- 100

with_observations <- function(inp, checked, peel) {
  inp[c("obsC", "timeC", "stdevfacC", "dtc")] <- interval_series(inp, "C", "dtc", checked)
  inp[c("obsE", "timeE", "stdevfacE", "dte")] <- interval_series(inp, "E", "dte", checked)
  inp[c("obsI", "timeI", "stdevfacI", "iuse")] <- index_series(inp, checked, peel)
  inp$nobsC <- length(inp$obsC)
  inp$nobsE <- length(inp$obsE)
  inp$nobsI <- unname(lengths(inp$obsI))
  inp$nindex <- length(inp$obsI)
  if (inp$nobsC < 3) abort_input("`obsC` has ", inp$nobsC, " usable catches. The model needs 3 at the very least.")
  if (!inp$nobsE && !any(inp$iuse)) {
    abort_input("The model needs an index (`obsI`) or effort (`obsE`) beside the catch.")
  }
  if (min(inp$dtc) <= 1 / 4) {
    abort("unsupported", "shigen does not offer seasons, and `dtc` is ", min(inp$dtc), ". Sum the catches by year.")
  }
  inp$mapq <- index_map(inp[["mapq"]], "mapq", inp$nindex)
  inp$mapsdi <- index_map(inp[["mapsdi"]], "mapsdi", inp$nindex)
  inp$nq <- max(inp$mapq, 0L)
  inp$nsdi <- max(inp$mapsdi, 1L)
  inp
}

# Values, times and sd factors of one series, with `keep` for the usable ones. `names` are the three fields.
one_series <- function(values, time, factor, names, checked) {
  time <- if (is.null(time)) seq_along(values) - 1 else check_numbers(time, names[2], min = -1e5, max = 1e5)
  if (length(time) != length(values) && is.numeric(values)) {
    abort_input("`", names[1], "` has ", length(values), " values, but `", names[2], "` has ", length(time), ".")
  }
  values <- check_numbers(values, names[1], na = TRUE, size = length(time), where = paste("time", time))
  keep <- !is.na(values) & values > 0
  if (!all(keep)) {
    warn("data", "Dropped from `", names[1], "` as zero, negative or missing: ", enumerate(time[!keep], 60), ".")
  }
  if (is.null(factor)) return(list(values = values, time = time, factor = rep(1, length(time)), keep = keep))
  # The factor of a dropped value does not matter, and is often missing with it.
  if (is.numeric(factor) && length(factor) == length(keep)) factor[!keep] <- 1
  factor <- recycle_numbers(factor, names[3], length(time), checked, min = 0, above = TRUE, where = paste("time", time))
  list(values = values, time = time, factor = factor, keep = keep)
}

# Catch or effort: the values, their times, their sd factors and the lengths of their intervals.
interval_series <- function(inp, letter, width_name, checked) {
  names <- paste0(c("obs", "time", "stdevfac"), letter)
  if (!length(inp[[names[1]]])) {
    if (letter == "C" || length(inp[[names[2]]])) abort_input("`inp` has no `", names[1], "`.")
    return(rep(list(numeric()), 4))
  }
  series <- one_series(inp[[names[1]]], inp[[names[2]]], inp[[names[3]]], names, checked)
  time <- series$time
  gaps <- time[-1] - time[-length(time)]
  if (any(gaps <= 0)) {
    first <- which(gaps <= 0)[1]
    abort_input("`", names[2], "` must increase, but ", time[first + 1], " follows ", time[first],
                ". Sort the data by time, with one value for each.")
  }
  width <- inp[[width_name]] %||% if (length(gaps)) min(gaps) else 1
  width <- recycle_numbers(width, width_name, length(time), checked, min = 0, max = 100, above = TRUE)
  overlap <- which(width[-length(time)] > gaps + time_tolerance)
  if (length(overlap)) {
    abort_input("`", width_name, "` makes the interval from ", time[overlap[1]], " run into the next. Shorten it.")
  }
  keep <- series$keep
  list(series$values[keep], time[keep], series$factor[keep], width[keep])
}

# Lists of the indices' values, times and sd factors, each in order of time, and `iuse` to match.
index_series <- function(inp, checked, peel) {
  as_list <- function(x) if (length(x)) as.list(if (is.list(x)) x else list(x))
  values <- as_list(inp[["obsI"]])
  count <- length(values)
  if (count > spm_max_indices) abort("size", "`obsI` has ", count, " series. The most is ", spm_max_indices, ".")
  others <- lapply(inp[c("timeI", "stdevfacI")], as_list)
  for (j in which(lengths(others) > 0 & lengths(others) != count)) {
    abort_input("`obsI` has ", count, " series, but `", names(others)[j], "` has ", length(others[[j]]),
                ". Give a list with one vector for each index.")
  }
  series <- lapply(seq_len(count), function(i) {
    if (peel && !length(values[[i]])) return(list(values = numeric(), time = numeric(), factor = numeric()))
    names <- paste0(c("obsI", "timeI", "stdevfacI"), if (count > 1) paste0("[[", i, "]]"))
    one <- one_series(values[[i]], others[[1]][[i]], others[[2]][[i]], names, checked)
    if (!any(one$keep)) abort_input("`", names[1], "` has no value above 0. Leave this index out.")
    one$rows <- which(one$keep)
    if (is.unsorted(one$time)) one$rows <- one$rows[order(one$time[one$rows])]
    one
  })
  names(series) <- names(values)
  kept <- function(field) lapply(series, function(one) one[[field]][one$rows])
  list(kept("values"), kept("time"), kept("factor"), index_use(inp[["iuse"]], series))
}

# `iuse` may count the dropped values or not.
index_use <- function(use, series) {
  rows <- lapply(series, `[[`, "rows")
  count <- sum(lengths(rows))
  if (is.null(use) || is.logical(use) && isTRUE(all(use))) return(rep(TRUE, count))
  given <- lengths(lapply(series, `[[`, "time"))
  use <- unlist(use, use.names = FALSE)
  if (!(is.logical(use) || is.numeric(use)) || !all(use %in% 0:1) || !length(use) %in% c(count, sum(given))) {
    abort_input("`iuse` must be TRUE or FALSE for each of the ", sum(given), " index values, not ", describe(use), ".")
  }
  if (length(use) != sum(given)) {
    given <- lengths(rows)
    rows <- lapply(rows, rank)
  }
  as.logical(use)[unlist(Map(`+`, rows, cumsum(given) - given))]
}

index_map <- function(map, name, count) {
  if (!length(map)) return(seq_len(count))
  map <- as.integer(check_numbers(map, name, min = 1, max = count, whole = TRUE, size = count))
  if (!all(seq_len(max(map)) %in% map)) abort_input("`", name, "` must use every number from 1 to ", max(map), ".")
  map
}

index_names <- function(inp) {
  given <- names(inp$obsI) %||% rep("", inp$nindex)
  ifelse(is.na(given) | !nzchar(given), paste0("I", seq_len(inp$nindex)), given)
}

# One row for each observation: catches, efforts, then index after index, as the engine has them.
spm_observations <- function(inp) {
  counts <- c(inp$nobsC, inp$nobsE, inp$nobsI)
  new_frame(list(
    kind = rep(c("catch", "effort", rep("index", inp$nindex)), counts),
    series = rep(c("C", "E", sprintf("I%d", seq_len(inp$nindex))), counts),
    time = c(inp$timeC, inp$timeE, unlist(inp$timeI, use.names = FALSE)),
    value = c(inp$obsC, inp$obsE, unlist(inp$obsI, use.names = FALSE)),
    used = c(rep(TRUE, inp$nobsC + inp$nobsE), inp$iuse)
  ))
}
