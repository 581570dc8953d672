# The catch and index tables of a delay-difference model: their checks, and their form for the engine.

ddm_limits <- c(years = 500, indices = 100)

# The columns of a table as a plain list, with NULL for an optional one that is absent.
table_columns <- function(x, name, needed, optional = NULL) {
  if (is.matrix(x)) x <- as.data.frame(x)
  if (!is.data.frame(x) || !nrow(x)) {
    abort_input("`", name, "` must be a data frame with the columns ", enumerate(needed), " and at least one row.")
  }
  others <- setdiff(names(x), c(needed, optional))
  for (column in setdiff(c(needed, optional), names(x))) {
    # An optional column that is misspelt would otherwise pass for absent.
    near <- others[utils::adist(column, others, ignore.case = TRUE)[1, ] <= 1]
    if (column %in% needed || length(near)) {
      hint <- if (length(near)) paste0("Rename `", near[1], "`.") else paste0("It has ", enumerate(names(x)), ".")
      abort_input("`", name, "` has no column `", column, "`. ", hint)
    }
  }
  twice <- intersect(names(x)[duplicated(names(x))], c(needed, optional))
  if (length(twice)) abort_input("`", name, "` has two columns named `", twice[1], "`. Keep one.")
  lapply(stats::setNames(nm = c(needed, optional)), function(column) x[[column]])
}

# Returns `year`, `month` (NA for a yearly total) and `catch`, in order of time.
check_ddm_catch <- function(catch, step) {
  columns <- table_columns(catch, "catch", c("year", "catch"), "month")
  where <- paste("row", seq_along(columns$year))
  year <- check_numbers(columns$year, "catch$year", min = 0, max = 9999, whole = TRUE, where = where)
  where <- paste0(where, " (year ", year, ")")
  month <- check_numbers(columns$month %||% rep(NA, length(year)), "catch$month", min = 1, max = 12, whole = TRUE,
                         na = TRUE, where = where)
  amount <- check_numbers(columns$catch, "catch$catch", min = 0, above = TRUE, max = 1e15, where = where)
  check_catch_calendar(year, month, step)
  if (step == "month") check_monthly_years(year, month)
  rows <- order(year, month)
  new_frame(list(year = as.integer(year[rows]), month = as.integer(month[rows]), catch = amount[rows]))
}

check_catch_calendar <- function(year, month, step) {
  again <- which(duplicated(paste(year, month)))[1]
  if (!is.na(again)) {
    abort_input("Row ", again, " of `catch` repeats year ", year[again],
                if (!is.na(month[again])) paste(", month", month[again]), ". Keep one row.")
  }
  absent <- setdiff(min(year):max(year), year)
  if (length(absent)) {
    abort_input("`catch` has no row for ", enumerate(absent), ". The years must follow one another without a gap.")
  }
  for (rows in split(seq_along(year), year)) {
    if (anyNA(month[rows]) && length(rows) > 1) {
      abort_input("Row ", rows[is.na(month[rows])], " of `catch` is a total for ", year[rows[1]],
                  ", which also has monthly rows. Keep one or the other.")
    }
    if (!anyNA(month[rows]) && length(rows) < 12) {
      # The monthly model takes totals only before its first year of months.
      total_serves <- step == "year" || all(is.na(month[year < year[rows[1]]]))
      abort_input("`catch` lacks month ", enumerate(setdiff(1:12, month[rows]), 12), " of ", year[rows[1]],
                  " (from row ", rows[1], "). Give all twelve months",
                  if (total_serves) ", or the year's total with `month = NA`", ".")
    }
  }
  count <- length(unique(year))
  if (count < 3) abort_input("`catch` covers ", count, " year(s). The model needs at least 3.")
  if (count > ddm_limits[["years"]]) {
    abort("size", "`catch` covers ", count, " years. The most that shigen takes is ", ddm_limits[["years"]], ".")
  }
}

check_monthly_years <- function(year, month) {
  if (all(is.na(month))) {
    abort_input("`catch` has no year with monthly rows. The monthly model needs one; else use `step = \"year\"`, ",
                "here and in `ddm_growth()`.")
  }
  first <- min(year[!is.na(month)])
  late <- which(is.na(month) & year > first)[1]
  if (!is.na(late)) {
    abort_input("Row ", late, " of `catch` has only a total for ", year[late], ", but monthly catches begin in ", first,
                ". In the monthly model, years with only a total must come first.")
  }
}

# The catch of each step. Yearly totals are split by each month's mean share of the years that have months.
catch_by_step <- function(catch, step) {
  if (step == "year") return(as.vector(rowsum(catch$catch, catch$year)))
  monthly <- matrix(catch$catch[!is.na(catch$month)], 12)
  c(outer(rowMeans(prop.table(monthly, 2)), catch$catch[is.na(catch$month)]), monthly)
}

# Returns the rows that have a value, sorted by index, block and year, so that the order of the rows has no effect.
check_ddm_index <- function(index, years, biology) {
  months <- c("month_start", "month_end")
  monthly <- biology$step == "month"
  columns <- table_columns(index, "index", c("index", "year", "value", "age", if (monthly) months), "q_block")
  columns$q_block <- columns$q_block %||% rep(1L, length(columns$year))
  rows <- which(!is.na(columns$value))
  if (!length(rows)) abort_input("`index$value` is NA in every row. The model needs at least one index.")
  x <- lapply(columns, `[`, rows)
  x$index <- check_labels(x$index, "index$index", rows)
  where <- paste0("row ", rows, " (", x$index, ")")
  x$year <- check_numbers(x$year, "index$year", whole = TRUE, where = where)
  where <- paste0("row ", rows, " (", x$index, " in ", x$year, ")")
  outside <- which(!x$year %in% years)[1]
  if (!is.na(outside)) {
    abort_input("`index` at ", where[outside], " is outside the catch years, ", years[1], " to ", max(years),
                ". Drop the row, or add that year's catch.")
  }
  x$value <- check_numbers(x$value, "index$value", min = 0, above = TRUE, where = where)
  x$age <- check_numbers(x$age, "index$age", min = 0, max = length(biology$maturity) - 1, whole = TRUE, where = where)
  for (name in months[monthly]) {
    x[[name]] <- check_numbers(x[[name]], paste0("index$", name), min = 1, max = 12, whole = TRUE, where = where)
  }
  block_order <- x$q_block
  x$q_block <- check_labels(x$q_block, "index$q_block", rows)
  again <- which(duplicated(cbind(x$index, x$year)))[1]
  if (!is.na(again)) abort_input("`index` at ", where[again], " repeats an earlier row's index and year. Keep one row.")
  if (length(unique(x$index)) > ddm_limits[["indices"]]) {
    abort("size", "`index` has ", length(unique(x$index)), " indices. The most is ", ddm_limits[["indices"]], ".")
  }
  if (monthly) check_index_windows(x, max(years), biology$spawn_month, where)
  x$year <- as.integer(x$year)
  new_frame(lapply(x, `[`, order(x$index, block_order, x$year, method = "radix")))
}

check_labels <- function(x, name, rows) {
  if (!is.atomic(x)) abort_input("`", name, "` must hold names or numbers, but is ", describe(x), ".")
  blank <- which(is.na(x) | !nzchar(as.character(x)))[1]
  if (!is.na(blank)) abort_input("`", name, "` is empty at row ", rows[blank], ". Fill it in, or drop the row.")
  enc2utf8(number_text(x))
}

check_index_windows <- function(index, last_year, spawn_month, where) {
  early <- which(index$age == 0 & index$month_start < spawn_month)[1]
  if (!is.na(early)) {
    abort_input("`index` at ", where[early], " surveys age 0 from month ", index$month_start[early],
                ", before the recruits enter in `spawn_month` ", spawn_month, ". Fish born the year before are age 1.")
  }
  late <- which(!within_reach(index, last_year))[1]
  if (!is.na(late)) {
    abort_input("`index` at ", where[late], " runs to month ", index$month_end[late], " of ", last_year + 1,
                ". The stock is known only to January after the last catch year; drop the row.")
  }
}

# The steps that each index value covers, counted from the start of its year. The yearly model has no months.
index_windows <- function(index, first_year) {
  first <- if (is.null(index$month_start)) 0 * index$age else index$month_start - 1
  length <- if (is.null(index$month_start)) 0 else (index$month_end - index$month_start) %% 12
  list(year = index$year - first_year, age = index$age, first = first, last = first + length)
}

# Whether catches up to `last_year` determine the fish that each index value covers.
within_reach <- function(index, last_year) {
  index$year < last_year | index$year == last_year & index_windows(index, last_year)$last <= 12
}

# Each index value's `q`, named as in the draws.
q_names <- function(index) sprintf("q[%s,%s]", index$index, index$q_block)
