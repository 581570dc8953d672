#' Spawning biomass and recruits
#'
#' Pairs each year's recruits with the spawning biomass that produced them. If the youngest age is
#' `L`, that is the spawning biomass of `L` years before, and the first `L` years drop out.
#'
#' @param vpares A result of [vpa()] or [read.vpa()].
#' @param R.dat,SSB.dat Recruits and spawning biomass as vectors, in place of a VPA.
#' @param release.dat Surviving hatchery fish, which are taken off `R.dat`.
#' @param years The years to keep; with vectors, their years.
#' @param weight.year The years that count in a fit. `NULL` or 0 means all.
#' @param weight.data A data frame of `year` and `weight`, in place of `weight.year`.
#' @param return.df No effect.
#' @return A data frame of `year`, `SSB`, `R` and `weight`, in the units of the VPA. A last year whose
#'   recruits are unknown is left out, with a message.
#' @examples
#' res <- vpa(example_stock("pelagic"), tf.year = 2014:2016, fc.year = 2015:2017)
#' tail(get.SRdata(res, weight.year = 1970:2015))
#' @export
get.SRdata <- function(
  vpares = NULL,
  R.dat = NULL,
  SSB.dat = NULL,
  release.dat = NULL,
  years = NULL,
  weight.year = NULL,
  weight.data = NULL,
  return.df = TRUE
) {
  if (is.null(vpares) == is.null(R.dat)) {
    abort_input("Give either `vpares`, or `R.dat` and `SSB.dat`.")
  }
  if (is.null(vpares)) {
    recruits <- check_numbers(R.dat, "R.dat", 0, above = TRUE)
    n <- length(recruits)
    if (!is.null(release.dat)) {
      recruits <- pmax(recruits - check_numbers(release.dat, "release.dat", 0, size = n), 0.001)
    }
    table <- list(
      year = check_numbers(years %||% seq_len(n), "years", size = n, whole = TRUE),
      SSB = check_numbers(SSB.dat, "SSB.dat", 0, above = TRUE, size = n),
      R = recruits
    )
    keep <- order(table$year)
  } else {
    refuse_arguments(c("SSB.dat", "release.dat"))
    table <- recruit_pairs(check_vpa(vpares, "vpares"))
    keep <- if (is.null(years)) seq_along(table$year) else which(chosen_years(years, table$year, vpares, "years"))
    unknown <- keep[is.na(table$R[keep])]
    if (length(unknown)) {
      inform("data", "The recruits of ", enumerate(table$year[unknown]), " are unknown, and are left out.")
    }
    keep <- setdiff(keep, unknown)
  }
  table <- lapply(table, `[`, keep)
  check_numbers(table$R, "R", 0, above = TRUE, where = paste("year", table$year))
  table$weight <- year_weights(table$year, weight.year, weight.data, vpares)
  new_frame(table)
}

recruit_pairs <- function(res) {
  lag <- vpa_ages(res)[1]
  years <- vpa_years(res)
  if (length(years) <= lag) {
    abort_input("The stock recruits at age ", lag, ", so it needs more than ", lag, " years of data.")
  }
  born <- seq_len(length(years) - lag)
  list(
    year = years[born + lag],
    SSB = unname(year_totals(res$ssb))[born],
    R = unname(frame_matrix(res$naa)[1, born + lag])
  )
}

# Which of `year` an argument names. Scripts often name more years than there are, so those beyond
# the data only earn a warning.
chosen_years <- function(wanted, year, res, name) {
  wanted <- check_numbers(wanted, name, whole = TRUE)
  if (!any(year %in% wanted)) {
    abort_input("`", name, "` holds no year of the data, ", min(year), " to ", max(year), ".")
  }
  outside <- setdiff(wanted, if (is.null(res)) year else vpa_years(res))
  if (length(outside)) {
    warn("data", "`", name, "` has ", enumerate(outside), ", outside the data.")
  }
  year %in% wanted
}

year_weights <- function(year, weight.year, weight.data, res) {
  if (!is.null(weight.data)) {
    if (!is.null(weight.year)) {
      abort_input("Give `weight.year` or `weight.data`, not both.")
    }
    given <- year_table(weight.data, "weight.data", "weight", min = 0)
    lacking <- setdiff(year, given$year)
    if (length(lacking)) {
      abort_input("`weight.data` has no row for ", enumerate(lacking), ".")
    }
    return(given$value[match(year, given$year)])
  }
  if (is.null(weight.year) || identical(check_numbers(weight.year, "weight.year"), 0)) {
    return(rep(1, length(year)))
  }
  as.numeric(chosen_years(weight.year, year, res, "weight.year"))
}

# Checks the data of a fit and puts them, and the weights `w`, in order of year.
sr_series <- function(SRdata, w = NULL) {
  if (!is.list(SRdata) || !all(c("SSB", "R") %in% names(SRdata))) {
    abort_input("`SRdata` must have the columns `year`, `SSB` and `R`, as `get.SRdata()` gives.")
  }
  n <- length(SRdata[["R"]])
  year <- check_numbers(SRdata[["year"]] %||% seq_len(n), "SRdata$year", size = n, whole = TRUE)
  if (anyDuplicated(year)) {
    abort_input("`SRdata` has the year ", year[duplicated(year)][1], " twice. Keep one.")
  }
  if (n > 1000) {
    abort("size", "`SRdata` has ", n, " years. The most that shigen takes is 1000.")
  }
  column <- function(x, name, ...) check_numbers(x, name, 0, ..., size = n, where = paste("year", year))
  own <- if (!is.null(SRdata[["weight"]])) column(SRdata[["weight"]], "SRdata$weight")
  weights <- if (is.null(w)) own %||% rep(1, n) else column(w, "w")
  if (!is.null(own) && any(own != weights)) {
    abort_input("`w` differs from `SRdata$weight`. Give the weights in one place.")
  }
  series <- list(
    year = year,
    SSB = column(SRdata[["SSB"]], "SRdata$SSB", above = TRUE),
    R = column(SRdata[["R"]], "SRdata$R", above = TRUE),
    weight = weights
  )
  if (is.unsorted(year)) {
    series <- lapply(series, `[`, order(year))
    SRdata <- new_frame(lapply(as.list(SRdata)[lengths(SRdata) == n], `[`, order(year)))
  }
  c(series, list(SRdata = SRdata))
}
