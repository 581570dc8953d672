# Biology by age, and the engine's per-recruit model.

# Vectors by age as the engine takes them. Ages whose F is NA, which lie above the plus group, are
# left out. `last_ages` is the number of ages that the last one stands for.
per_recruit_model <- function(
  faa, waa, maa, M, waa.catch = NULL, Pope = TRUE, last_ages = Inf, spawning_time = 0, f_name = "faa",
  catch_time = 0.5
) {
  f <- check_numbers(faa, f_name, 0, na = TRUE)
  ages <- suppressWarnings(parse_ages(names(faa) %||% "none"))
  if (anyNA(ages) || anyDuplicated(ages)) {
    ages <- seq_along(f) - 1
  }
  f <- f[order(ages)]
  ages <- sort(ages)
  kept <- seq_len(max(which(!is.na(f)), 1))
  check_numbers(f[kept], f_name, 0, where = paste("age", ages))
  read <- function(x, name, max = Inf) {
    rows <- if (length(x) == length(kept)) ages[kept] else ages
    x <- if (name == "M") check_mortality(x, name, rows) else check_by_age(x, name, rows, max = max, na = TRUE)
    # A finite stand-in for an infinite M still gives zero when it is multiplied by a time of zero.
    check_numbers(pmin(x[kept], 1e100), name, where = paste("age", ages))
  }
  model <- list(
    faa = f[kept],
    waa = read(waa, "waa"),
    maa = read(maa, "maa", 1),
    M = read(M, "M"),
    waa.catch = read(waa.catch %||% waa, "waa.catch"),
    pope = check_flag(Pope, "Pope"),
    last_ages = last_ages,
    spawning_time = spawning_time,
    catch_time = catch_time,
    ages = ages[kept]
  )
  if (!any(model$waa * model$maa > 0)) {
    abort_input("No age has both weight and maturity, so there is no spawning biomass.")
  }
  if (is.infinite(last_ages) && model$M[length(kept)] == 0) {
    abort_input("`M` of the plus group is 0, so it would grow without end.")
  }
  model
}

# Natural mortality by age. At the oldest age it may be huge or infinite, which ends the life span there.
check_mortality <- function(M, name, ages) {
  if (is.data.frame(M) && min(dim(M)) == 1) {
    M <- stats::setNames(unlist(M), if (ncol(M) > 1) names(M) else if (.row_names_info(M) > 0) rownames(M))
  }
  M <- check_by_age(if (is.numeric(M)) pmin(M, 1e100) else M, name, ages, na = TRUE, recycle = TRUE)
  oldest <- max(which(M > 0), 2)
  check_numbers(replace(M, oldest, 0), name, max = 10, na = TRUE, where = paste("age", ages))
  replace(M, which(M == 1e100), Inf)
}

# How many ages the last of `count` rows stands for, if they start at `min.age` and end at `max.age`.
last_age_span <- function(max.age, min.age, count) {
  if (identical(max.age, Inf)) Inf else check_number(max.age, "max.age", min.age + count - 1) - min.age - count + 2
}

plus_group_span <- function(plus_group) if (check_flag(plus_group, "plus_group")) Inf else 1

# Matrices, ages by multipliers `x`, of survivorship (`alive`) and of spawning biomass and yield per recruit.
per_recruit_by_age <- function(model, x) {
  lapply(engine("per_recruit.by_age", c(model, list(x = as.double(x)))), matrix, length(model$faa))
}

spawners_per_recruit <- function(model, x) colSums(per_recruit_by_age(model, x)$spr)

# A table's mean by age over some years, and over the replicates if it has them. Ages without a value in any are NA.
mean_by_age <- function(table, years, name, stat = mean) {
  if (is.data.frame(table)) {
    table <- frame_matrix(table)
  }
  at <- match_years(years, parse_years(colnames(table)), name, from_end = TRUE)
  chosen <- if (is.matrix(table)) table[, at, drop = FALSE] else table[, at, , drop = FALSE]
  apply(chosen, 1, function(x) if (all(is.na(x))) NA_real_ else stat(x[!is.na(x)]))
}

#' Biology by age, averaged over years
#'
#' @param res_obj A result of [vpa()] or of [future_vpa()].
#' @param derive_year The years; `-1:-3` means the last three.
#' @param stat The function that summarises the years, and the replicates of a projection.
#' @param consistent Whether the table is to carry the VPA's times of spawning and of the catch to the functions that
#'   take it. frasyr's does not, so they count spawners at the start of the year; that is the default, with a warning if
#'   the VPA does otherwise. A projection brings the times that it used.
#' @return A data frame with a row for each age that has fish, and the columns `M`, `waa`, `maa`, `faa`, and
#'   `waa.catch` where there are catch weights. Times other than the usual ones stand in the columns `spawning_time`
#'   and `catch_time`.
#' @examples
#' res <- vpa(example_stock("pelagic"), tf.year = 2014:2016, fc.year = 2015:2017)
#' derive_biopar(res, 2015:2017)
#' @export
derive_biopar <- function(res_obj = NULL, derive_year = NULL, stat = mean, consistent = FALSE) {
  stat <- summary_function(stat)
  if (is_run(res_obj)) {
    return(biology_table(run_biology(check_run(res_obj, "res_obj")), derive_year, "derive_year", stat))
  }
  stock <- assessed_stock(res_obj, "res_obj")
  if (!check_flag(consistent, "consistent")) {
    warn_inconsistent(c(
      spawning_time_gap(stock, "the functions that take this table count it at the start of the year"),
      catch_time_gap(stock, TRUE)
    ))
    stock[c("spawning_time", "catch_time")] <- list(0, 0.5)
  }
  biology_table(stock_biology(stock), derive_year, "derive_year", stat)
}

# Each of these gives `tables`, by age and year and perhaps replicate, and the times of spawning and of the catch.

stock_biology <- function(stock) {
  tables <- stock[c("M", "waa", "maa", "faa", if (stock$own_catch_weight) "waa.catch")]
  c(list(tables = tables), stock[c("spawning_time", "catch_time")])
}

run_biology <- function(run) {
  list(
    tables = list(
      M = run_mortality(run), waa = run[["waa"]], maa = run$maa, faa = run$faa, waa.catch = run$waa_catch_mat
    ),
    spawning_time = run$spawning_time,
    catch_time = run$input$tmb_data$catch_time %||% 0.5
  )
}

# `years` may be a list that has years for each table.
biology_table <- function(biology, years, name, stat = mean) {
  columns <- Map(
    function(table, field) {
      chosen <- if (is.list(years)) years[[field]] %||% years[["waa"]] else years
      mean_by_age(table, chosen, if (is.list(years)) paste0(name, "$", field) else name, stat)
    },
    biology$tables, names(biology$tables)
  )
  table <- new_frame(lapply(columns, unname), names(columns$waa))
  table <- table[stats::complete.cases(table) & rowSums(table) > 0, ]
  if (biology$spawning_time != 0) table$spawning_time <- rep(biology$spawning_time, nrow(table))
  if (biology$catch_time != 0.5) table$catch_time <- rep(biology$catch_time, nrow(table))
  table
}

#' Generation time
#'
#' The mean age of the spawners, by number, in an unfished stock.
#'
#' @param vpares A result of [vpa()]; not needed if all vectors are given.
#' @param maa.year,M.year The years whose maturity and natural mortality are averaged.
#' @param maa,M,age Vectors by age, which win over the VPA.
#' @param Plus The number of fully mature ages to append, with the last M.
#' @return Years.
#' @examples
#' Generation.Time(maa = c(0, 0.5, 1), M = c(0.4, 0.4, 0.4), age = 0:2)
#' @export
Generation.Time <- function(
  vpares,
  maa.year = 2014:2015,
  maa = NULL,
  M.year = 2014:2015,
  M = NULL,
  age = NULL,
  Plus = 19
) {
  if (is.null(maa) || is.null(M) || is.null(age)) {
    check_given("vpares")
    stock <- assessed_stock(vpares, "vpares")
    maa <- maa %||% recent_mean(stock$maa, maa.year, "maa.year", missing(maa.year))
    M <- M %||% recent_mean(stock$M, M.year, "M.year", missing(M.year))
    age <- age %||% stock$ages[seq_along(maa)]
  }
  age <- check_numbers(age, "age", 0, size = length(maa))
  if (any(diff(age) != 1)) {
    abort_input("`age` must rise in steps of one, but is ", enumerate(age), ".")
  }
  model <- per_recruit_model(
    stats::setNames(0 * check_by_age(maa, "maa", age, na = TRUE), age), rep(1, length(age)), maa, M, last_ages = 1
  )
  extra <- check_count(Plus, "Plus", 0, 1e4)
  count <- length(model$faa) + extra
  model <- per_recruit_model(
    rep(0, count), rep(1, count), c(model$maa, rep(1, extra)), c(model$M, rep(model$M[count - extra], extra)),
    last_ages = 1
  )
  stats::weighted.mean(age[1] + seq_len(count) - 1, per_recruit_by_age(model, 0)$spr[, 1])
}

# As mean_by_age(), with a warning if default years give other values than the last year has.
recent_mean <- function(table, years, name, by_default) {
  values <- mean_by_age(table, years, name)
  last <- colnames(table)[ncol(table)]
  if (by_default && as.numeric(last) > max(years) && !isTRUE(all.equal(values, table[, last]))) {
    warn(
      "default", "The default `", name, " = ", min(years), ":", max(years), "` gives other values than ", last,
      " has. Name the years that you mean."
    )
  }
  values
}

#' A table's mean by age over some years
#'
#' @param mat A table of ages by years, such as the `faa` of [vpa()].
#' @param target_year The years; `-1:-3` means the last three.
#' @param stat The function that summarises them, or its name.
#' @return A vector by age, in the table's unit. Cells without a value are skipped.
#' @examples
#' apply_year_colum(example_stock("pelagic")$waa, -1:-3)
#' @export
apply_year_colum <- function(mat, target_year, stat = "mean") {
  check_given(c("mat", "target_year"))
  table <- unpack_table(mat, "mat")
  if (is.null(table$years)) {
    abort_input("The columns of `mat` must be named by year.")
  }
  mean_by_age(
    `dimnames<-`(table$values, list(table$rows, table$years))[, order(table$years), drop = FALSE], target_year,
    "target_year", summary_function(stat)
  )
}
