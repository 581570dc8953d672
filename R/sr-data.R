#' Spawning biomass and recruits
#'
#' Pairs each year's recruits with the spawning biomass that produced them. If the youngest age is
#' `L`, that is the spawning biomass of `L` years before, and the first `L` years drop out.
#'
#' Hatchery fish are not the offspring of the spawners, so `R` is the wild recruits: all recruits less the released fish
#' that reach the first age. A VPA has those from `data.handler(release.dat = )` or from the blocks of [read.vpa()].
#'
#' @param vpares A result of [vpa()] or [read.vpa()].
#' @param R.dat,SSB.dat Recruits and spawning biomass as vectors, in place of a VPA.
#' @param release.dat Surviving hatchery fish, which are taken off `R.dat`.
#' @param years The years to keep; with vectors, their years.
#' @param weight.year The years that count in a fit. `NULL` or 0 means all.
#' @param weight.data A data frame of `year` and `weight`, in place of `weight.year`.
#' @param return.df No effect.
#' @return A data frame of `year`, `SSB`, `R` and `weight`, in the units of the VPA; with hatchery fish, also
#'   `release_alive`, and if known the number released and their survival, `release_all` and `release_ratealive`. A last
#'   year whose recruits are unknown is left out, with a message.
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
    n <- length(check_numbers(R.dat, "R.dat", 0, above = TRUE))
    table <- list(
      year = check_numbers(years %||% seq_len(n), "years", size = n, whole = TRUE),
      SSB = check_numbers(SSB.dat, "SSB.dat", 0, above = TRUE, size = n),
      R = check_numbers(R.dat, "R.dat")
    )
    if (!is.null(release.dat)) {
      table$release_alive <- rep_len(check_numbers(release.dat, "release.dat", 0, size = c(1, n)), n)
    }
    span <- table$year
    keep <- order(table$year)
  } else {
    if (!is.null(SSB.dat) || !is.null(release.dat)) {
      abort_input(
        "`SSB.dat` and `release.dat` go with `R.dat`, and not with `vpares`. A VPA has its hatchery fish from ",
        "`data.handler(release.dat = )`."
      )
    }
    stock <- assessed_stock(vpares, "vpares")
    table <- recruit_pairs(stock)
    span <- stock$years
    keep <- if (is.null(years)) seq_along(table$year) else which(chosen_years(years, table$year, span, "years"))
    unknown <- keep[is.na(table$R[keep])]
    if (length(unknown)) {
      inform("data", "The recruits of ", enumerate(table$year[unknown]), " are unknown, and are left out.")
    }
    keep <- setdiff(keep, unknown)
  }
  table <- lapply(table, `[`, keep)
  check_numbers(table$R, "R", 0, above = TRUE, where = paste("year", table$year))
  weight <- year_weights(table$year, weight.year, weight.data, span)
  # A year that does not count needs no warning.
  for (counted in c(TRUE, FALSE)) {
    rows <- (weight > 0) == counted
    tell <- if (counted) identity else suppressWarnings
    table$R[rows] <- tell(wild_recruits(table$R[rows], table$release_alive[rows], table$year[rows]))
  }
  new_frame(append(table, list(weight = weight), 3))
}

# Each year's recruits, hatchery fish included, with the spawning biomass that bore them.
recruit_pairs <- function(stock) {
  lag <- stock$ages[1]
  if (length(stock$years) <= lag) {
    abort_input("The stock recruits at age ", lag, ", so it needs more than ", lag, " years of data.")
  }
  born <- seq_len(length(stock$years) - lag)
  Filter(length, list(
    year = stock$years[born + lag],
    SSB = stock$ssb[born],
    R = stock$recruits[born + lag],
    release_alive = stock$hatchery$alive[born + lag],
    release_all = stock$hatchery$released[born + lag],
    release_ratealive = stock$hatchery$survival[born + lag]
  ))
}

# Which of `year` an argument names. Scripts often name more years than the data `span`, to mean "from then on" or "up
# to then". A stray year beyond them may be a slip, and earns a warning.
chosen_years <- function(wanted, year, span, name) {
  chosen <- seq_along(year) %in% years_within(wanted, year, name)
  wanted <- sort(unique(parse_years(number_text(wanted))))
  runs <- split(wanted, cumsum(c(TRUE, diff(wanted) != 1)))
  stray <- unlist(Filter(function(run) !any(run %in% span), runs))
  if (length(stray)) {
    warn("data", "`", name, "` has ", enumerate(stray), ", outside the data.")
  }
  chosen
}

year_weights <- function(year, weight.year, weight.data, span) {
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
  if (is.null(weight.year) || (is.numeric(weight.year) && identical(as.double(weight.year), 0))) {
    return(rep(1, length(year)))
  }
  as.numeric(chosen_years(weight.year, year, span, "weight.year"))
}

# Checks the data of a fit and puts them, and the weights `w`, in order of year.
sr_series <- function(SRdata, w = NULL) {
  if (!is.list(SRdata) || !all(c("SSB", "R") %in% names(SRdata))) {
    abort_input("`SRdata` must have the columns `year`, `SSB` and `R`, as `get.SRdata()` gives.")
  }
  n <- length(SRdata[["R"]])
  year <- check_numbers(SRdata[["year"]] %||% seq_len(n), "SRdata$year", size = n, whole = TRUE)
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
