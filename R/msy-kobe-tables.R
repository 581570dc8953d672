#' Tables of beta by year
#'
#' Sums up the long table of [beta.simulation()] as the reports do.
#'
#' @param kobeII_data The `tb` of a result of [beta.simulation()].
#' @param res_vpa The VPA, which gives the default years and the lowest past spawning biomass.
#' @param year.catch,year.ssb,year.ssbtarget,year.ssblimit,year.ssbban,year.ssbmin The years of each table; by
#'   default the ten after the VPA.
#' @param Btarget,Blimit,Bban The levels of spawning biomass.
#' @return A list of class `"kobe_tables"`. Its data frames have `HCR_name`, `beta`, a column for each year, and
#'   `stat_name`: `catch.mean`, `ssb.mean`, `biomass.mean`, `ssb.lower05percent`, `ssb.upper95percent`; and the per
#'   cent of replicates above each level, rounded, in `prob.over.ssbtarget`, `prob.over.ssblimit`,
#'   `prob.over.ssbban` and `prob.over.ssbmin`.
#' @inherit beta.simulation examples
#' @export
make_kobeII_table <- function(
  kobeII_data, res_vpa, year.catch = NULL, year.ssb = NULL, year.ssbtarget = NULL, year.ssblimit = NULL,
  year.ssbban = NULL, year.ssbmin = NULL, Btarget = 0, Blimit = 0, Bban = 0
) {
  check_given(c("kobeII_data", "res_vpa"))
  if (is.list(kobeII_data) && is.data.frame(kobeII_data[["tb"]])) {
    kobeII_data <- kobeII_data[["tb"]]
  }
  columns <- c("year", "value", "stat", "HCR_name", "beta")
  if (!is.data.frame(kobeII_data) || !all(columns %in% names(kobeII_data))) {
    abort_input("`kobeII_data` must be the `tb` of a result of `beta.simulation()`, not ", describe(kobeII_data), ".")
  }
  for (column in c("year", "value", "beta")) {
    values <- kobeII_data[[column]]
    if (!(is.numeric(values) || all(is.na(values))) || length(values) != nrow(kobeII_data)) {
      abort_input("`kobeII_data$", column, "` must have a number in each row, but is ", describe(values), ".")
    }
  }
  stock <- assessed_stock(res_vpa, "res_vpa")
  ahead <- max(stock$years) + 1:10
  years <- mget(grep("^year[.]", names(formals()), value = TRUE))
  years <- Map(function(given, name) check_numbers(given %||% ahead, name, whole = TRUE), years, names(years))
  rows <- which(kobeII_data$year %in% unlist(years))
  data <- lapply(unclass(kobeII_data)[columns], `[`, rows[kobeII_data$stat[rows] %in% c("SSB", "catch", "biomass")])
  table <- function(stat, which, summary, title) {
    keep <- data$stat == stat & data$year %in% years[[which]]
    if (!any(keep)) {
      abort_input(
        "`", which, "` holds no year of the projection, ", paste(range(kobeII_data$year), collapse = " to "), "."
      )
    }
    wide_by_year(lapply(data, `[`, keep), summary, title)
  }
  above <- function(level, name) {
    level <- check_number(level, name)
    function(x) round(100 * mean(x > level))
  }
  quantile <- function(p) function(x) stats::quantile(x, p, names = FALSE)
  new_result(
    list(
      catch.mean = table("catch", "year.catch", mean, "catch.mean"),
      ssb.mean = table("SSB", "year.ssb", mean, "ssb.mean"),
      biomass.mean = table("biomass", "year.ssb", mean, "biomass.mean"),
      ssb.lower05percent = table("SSB", "year.ssb", quantile(0.05), "ssb.ci05"),
      ssb.upper95percent = table("SSB", "year.ssb", quantile(0.95), "ssb.ci95"),
      prob.over.ssbtarget = table("SSB", "year.ssbtarget", above(Btarget, "Btarget"), "Pr(SSB>SSBtarget)"),
      prob.over.ssblimit = table("SSB", "year.ssblimit", above(Blimit, "Blimit"), "Pr(SSB>SSBlim)"),
      prob.over.ssbban = table("SSB", "year.ssbban", above(Bban, "Bban"), "Pr(SSB>SSBban)"),
      prob.over.ssbmin = table(
        "SSB", "year.ssbmin", above(lowest_ssb(stock), "res_vpa$ssb"), "Pr(SSB>SSBmin)"
      )
    ),
    c("kobe_tables", "list")
  )
}

wide_by_year <- function(data, summary, title) {
  code <- function(x) match(x, unique(x))
  rule <- code(code(data$HCR_name) + length(data$beta) * as.numeric(code(data$beta)))
  years <- sort(unique(data$year))
  cells <- tapply(data$value, list(rule, match(data$year, years)), summary)
  first <- which(!duplicated(rule))
  table <- data.frame(
    HCR_name = data$HCR_name[first],
    beta = data$beta[first],
    `colnames<-`(cells, as.integer(years)),
    stat_name = title,
    check.names = FALSE
  )
  `rownames<-`(table[order(table$HCR_name, -table$beta), ], NULL)
}

#' @export
as.data.frame.kobe_tables <- function(x, ...) {
  long <- function(table, name) {
    values <- table[setdiff(names(table), c("HCR_name", "beta", "stat_name"))]
    data.frame(
      table[c("HCR_name", "beta")],
      year = rep(as.numeric(names(values)), each = nrow(values)),
      quantity = name,
      value = unlist(values, use.names = FALSE),
      row.names = NULL
    )
  }
  stack_frames(Map(long, x, names(x)))
}

#' @export
print.kobe_tables <- function(x, ...) {
  print(stats::setNames(lapply(x, identity), names(x)), digits = 4)
  invisible(x)
}

#' @export
plot.kobe_tables <- function(x, ...) {
  table <- as.data.frame(x)
  names <- c(
    catch.mean = "mean_catch",
    ssb.mean = "mean_ssb",
    prob.over.ssbtarget = "p_above_target",
    prob.over.ssblimit = "p_above_limit"
  )
  table$quantity <- unname(names[table$quantity])
  plot.hcr_tables(table[!is.na(table$quantity), ], ...)
}
