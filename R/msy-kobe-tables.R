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
  data <- kobe_groups(kobeII_data, c("SSB", "catch", "biomass"), unlist(years))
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
    function(cells) vapply(cells, function(x) round(100 * mean(x > level)), 0)
  }
  quantile <- function(p) function(cells) replace(column_quantiles(cells, p), vapply(cells, anyNA, NA), NA)
  average <- function(cells) vapply(cells, mean, 0)
  new_result(
    list(
      catch.mean = table("catch", "year.catch", average, "catch.mean"),
      ssb.mean = table("SSB", "year.ssb", average, "ssb.mean"),
      biomass.mean = table("biomass", "year.ssb", average, "biomass.mean"),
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

# The rows of some `stats` and `years` of a long table, in groups: the labels of each group, and a list of their
# `values`.
kobe_groups <- function(table, stats, years) {
  table <- unclass(table)[c("year", "stat", "HCR_name", "beta", "value")]
  labels <- function(rows) lapply(table[-5], `[`, rows)
  layout <- untouched_layout(table)
  if (!is.null(layout)) {
    cells <- seq_len(length(table$value) / layout$replicates) - 1
    first <- cells %/% layout$cells * layout$cells * layout$replicates + cells %% layout$cells + 1
    wanted <- which(table$year[first] %in% years & table$stat[first] %in% stats)
    whole <- function(values) if (length(values) == 1) rep(values, layout$replicates) else values
    return(c(labels(first[wanted]), list(values = lapply(columns_of(table$value, layout, wanted), whole))))
  }
  rows <- which(table$year %in% years)
  rows <- rows[table$stat[rows] %in% stats]
  group <- group_numbers(labels(rows))
  c(labels(rows[!duplicated(group)]), list(values = split_by_number(table$value[rows], group)))
}

# The layout of a long table that is still as long_table() made it, and else NULL.
untouched_layout <- function(table) {
  layouts <- lapply(table, compact_layout)
  layout <- layouts$value
  by_layer <- list(cells = 1, replicates = prod(unlist(layout)))
  as_made <- list(year = layout, stat = by_layer, HCR_name = by_layer, beta = by_layer, value = layout)
  if (identical(layouts, as_made) && all(lengths(columns_of(table$year, layout, seq_len(layout$cells))) == 1)) layout
}

# Numbers the distinct combinations of some columns in the order in which they come.
group_numbers <- function(columns) {
  number <- function(x) match(x, unique(x))
  Reduce(function(group, next_one) number(group + max(group, 0) * as.numeric(next_one)), lapply(columns, number))
}

split_by_number <- function(x, number) {
  unname(split(x, structure(number, levels = as.character(seq_len(max(number, 0))), class = "factor")))
}

# `summary` takes a list of the values of each cell.
wide_by_year <- function(data, summary, title) {
  rule <- group_numbers(data[c("HCR_name", "beta")])
  years <- sort(unique(data$year))
  place <- rule + max(rule) * (match(data$year, years) - 1)
  values <- data$values
  if (anyDuplicated(place)) {
    values <- lapply(split_by_number(values, group_numbers(list(place))), unlist)
  }
  cells <- replace(matrix(NA_real_, max(rule), length(years)), unique(place), summary(values))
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
