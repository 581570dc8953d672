# Yearly series for the ABC rules, from vectors, tables and fitted models.

most_abc_years <- 10000

#' Catch and abundance index by year
#'
#' Gives the table that [calc_abc2()], [calc_abc3()] and the rules 2-1 and 2-2 read. They call it themselves, so it
#' is needed only to look at the table or to edit it.
#'
#' | `x` | `catch` | `cpue` |
#' | --- | --- | --- |
#' | a data frame | its column `catch` | its column `cpue`, or `index` |
#' | a result of [vpa()] | catch in weight | biomass |
#' | a result of [fit.spict()] | observed catch, summed by year | B/Bmsy at the start of the year |
#' | a list of those fits | the same in each | the mean of their biomass trends, each scaled to a mean of 1 |
#'
#' @param x One of the above. Column names may be in any case, and years as [read_series()] takes them.
#' @return A data frame of `year`, `cpue` and `catch`, in order of year.
#' @examples
#' tail(abc_data(fit.spict(flathead_input())))
#' @export
abc_data <- function(x) {
  check_given("x")
  catch_table(x, "x")
}

is_vpa <- function(x) is.list(x) && !is.data.frame(x) && length(dim(x[["naa"]])) == 2

is_spm_fits <- function(x) is.list(x) && length(x) && (is_spm_fit(x) || all(vapply(x, is_spm_fit, TRUE)))

# The checked columns `year` and `columns`, in order of year.
catch_table <- function(x, name, columns = c("cpue", "catch")) {
  if (is_spm_fits(x)) {
    x <- spm_catch_table(if (is_spm_fit(x)) list(x) else x, name)
  } else if (is_vpa(x)) {
    x <- vpa_totals(x, name)
    x$cpue <- x$biomass
  } else if (is.matrix(x)) {
    x <- as.data.frame(x)
  }
  if (!is.list(x)) {
    abort_input("`", name, "` must be a data frame, a VPA or a production-model fit, not ", describe(x), ".")
  }
  year <- check_years(table_column(x, "year", name), paste0(name, "$year"))
  values <- lapply(stats::setNames(nm = columns), function(column) {
    check_yearly_values(table_column(x, column, name), paste0(name, "$", column), year)[order(year)]
  })
  new_frame(c(list(year = sort(year)), values))
}

table_column <- function(x, column, name) {
  found <- which(names(x) == column)
  if (!length(found)) found <- which(tolower(names(x)) %in% c(tolower(column), if (column == "cpue") "index"))
  if (length(found) != 1) {
    abort_input("`", name, "` must have one column `", column, "`. Its columns are ", enumerate(names(x), 12), ".")
  }
  x[[found]]
}

check_years <- function(year, name) {
  if (length(year) > most_abc_years) {
    abort("size", "`", name, "` has ", length(year), " years. The most that shigen takes is ", most_abc_years, ".")
  }
  if (is.character(year) || is.factor(year)) year <- parse_years(as.character(year))
  year <- check_numbers(year, name, 0, most_abc_years, whole = TRUE)
  if (anyDuplicated(year)) abort_input("`", name, "` has the year ", year[anyDuplicated(year)], " twice. Keep one.")
  year
}

check_yearly_values <- function(values, name, year) {
  values <- check_numbers(values, name, 0, na = TRUE, size = length(year), where = paste("year", year))
  if (all(is.na(values))) abort_input("`", name, "` has no values: every year is NA.")
  values
}

# Totals of the years that have a catch.
vpa_totals <- function(res, name) {
  stock <- assessed_stock(res, name)
  lapply(list(year = stock$years, catch = stock$catch, biomass = stock$biomass, SSB = stock$ssb), `[`, stock$fished)
}

spm_catch_table <- function(fits, name) {
  tables <- lapply(fits, function(fit) {
    inp <- check_spm_fit(fit, name, converged = TRUE)$inp
    of_year <- floor(inp$timeC + 1e-8)
    year <- seq(min(of_year), max(of_year))
    total <- function(x) as.vector(tapply(x, factor(of_year, year), sum))
    # A year whose catches do not cover it has no total.
    catch <- ifelse(abs(total(inp$dtc) - 1) < 1e-6, total(inp$obsC), NA)
    list(year = year, catch = catch, cpue = spm_at_years(fit, "logBBmsy", year))
  })
  table <- tables[[1]]
  if (length(tables) == 1) return(table)
  if (!all(vapply(tables, function(other) isTRUE(all.equal(other[1:2], table[1:2])), TRUE))) {
    abort_input("The fits in `", name, "` have different years or catches. Give fits to the same data.")
  }
  table$cpue <- rowMeans(sapply(tables, function(one) one$cpue / mean(one$cpue, na.rm = TRUE)))
  table
}

# A state of a production model at the start of each year of the catches; NA beyond its grid.
spm_at_years <- function(fit, state, years) {
  exp(stats::approx(fit$inp$time, get.par(state, fit)[, "est"], years + fishing_year_start(fit$inp))$y)
}

# One series as `value` for every `year` from its first to its last, which are 1, 2, ... unless it is `dated`.
# `column` is what to read from a table or a model; a table's only column of values serves as well.
abc_series <- function(x, name, column) {
  if (is.list(x) || is.matrix(x) && "year" %in% tolower(colnames(x))) {
    if (is.data.frame(x) && ncol(x) == 2) names(x)[tolower(names(x)) != "year"] <- only_column(x, name, column)
    table <- catch_table(x, name, column)
  } else {
    if (sum(dim(x) > 1) > 1) abort_input("`", name, "` must be one series, but is a table with no column `year`.")
    year <- if (stats::is.ts(x)) as.vector(stats::time(x)) else parse_years(names(drop(x)) %||% "none")
    if (anyNA(year)) {
      if (!length(x)) abort_input("`", name, "` must be numeric, but is ", describe(x), ".")
      year <- check_years(seq_along(x), name)
      check_numbers(x, name, 0, na = TRUE)
      return(list(year = year, value = check_yearly_values(x, name, year), dated = FALSE))
    }
    table <- list(check_years(year, name), check_yearly_values(x, name, year))
  }
  year <- seq(min(table[[1]]), max(table[[1]]))
  list(year = year, value = table[[2]][match(year, table[[1]])], dated = TRUE)
}

# A table of `year` and one more column needs no particular name for it, but catches are no index.
only_column <- function(x, name, column) {
  other <- names(x)[tolower(names(x)) != "year"]
  mistaken <- if (column == "catch") c("cpue", "index") else if (name != "x") "catch"
  if (length(other) == 1 && !tolower(other) %in% mistaken) column else other
}

# Checks that the last `n` years of a series hold `needed` values, and tells of those that are missing.
check_recent <- function(value, year, n, name, needed = 1) {
  if (n > length(value)) {
    warn("data", "`", name, "` has only ", length(value), " year(s), not the ", n, " asked for. All are used.")
  }
  rows <- utils::tail(seq_along(value), n)
  absent <- year[rows][is.na(value[rows])]
  if (length(rows) - length(absent) < needed) {
    abort_input("`", name, "` needs ", needed, " value(s) in its last ", n, " year(s), but has ",
                length(rows) - length(absent), ". Fill them in, or take more years.")
  }
  if (length(absent)) inform("data", "`", name, "` is NA in year ", enumerate(absent), ", which is skipped.")
}

# Tells the user if the latest value of a series is not that of its last year.
note_stale <- function(value, year, name) {
  if (!is.na(value[length(value)])) return(invisible())
  inform("data", "`", name, "` is NA in year ", max(year), ", so that of ", max(year[!is.na(value)]), " is the latest.")
}
