# Biology by age, and the engine's per-recruit model.

# Vectors by age as the engine takes them. Ages whose F is NA, which lie above the plus group, are
# left out. `last_ages` is the number of ages that the last one stands for.
per_recruit_model <- function(
  faa, waa, maa, M, waa.catch = NULL, Pope = TRUE, last_ages = Inf, spawning_time = 0, f_name = "faa"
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
    x <- check_by_age(
      x,
      name,
      if (length(x) == length(kept)) ages[kept] else ages,
      max = max,
      na = TRUE,
      recycle = name == "M"
    )
    check_numbers(x[kept], name, where = paste("age", ages))
  }
  model <- list(
    faa = f[kept],
    waa = read(waa, "waa"),
    maa = read(maa, "maa", 1),
    M = read(M, "M", 10),
    waa.catch = read(waa.catch %||% waa, "waa.catch"),
    pope = check_flag(Pope, "Pope"),
    last_ages = last_ages,
    spawning_time = spawning_time,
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

# A table's mean by age over some years. Ages without a value in any of them are NA.
mean_by_age <- function(table, years, name, stat = mean) {
  table <- frame_matrix(table)
  chosen <- table[, match_years(years, parse_years(colnames(table)), name, from_end = TRUE), drop = FALSE]
  apply(chosen, 1, function(x) if (all(is.na(x))) NA_real_ else stat(x[!is.na(x)]))
}

#' Biology by age, averaged over years
#'
#' @param res_obj A result of [vpa()] or of [future_vpa()].
#' @param derive_year The years; `-1:-3` means the last three.
#' @param stat The function that summarises the years, and the replicates of a projection.
#' @return A data frame with a row for each age that has fish, and the columns `M`, `waa`, `maa`, `faa`, and
#'   `waa.catch` where there are catch weights.
#' @examples
#' res <- vpa(example_stock("pelagic"), tf.year = 2014:2016, fc.year = 2015:2017)
#' derive_biopar(res, 2015:2017)
#' @export
derive_biopar <- function(res_obj = NULL, derive_year = NULL, stat = mean) {
  stat <- summary_function(stat)
  if (is.list(res_obj) && length(dim(res_obj[["naa"]])) == 3) {
    arrays <- list(
      M = run_mortality(res_obj),
      waa = res_obj[["waa"]],
      maa = res_obj$maa,
      faa = res_obj$faa,
      waa.catch = res_obj$waa_catch_mat
    )
    years <- match_years(derive_year, array_years(res_obj$naa), "derive_year", from_end = TRUE)
    columns <- lapply(arrays, function(x) apply(x[, years, , drop = FALSE], 1, stat))
  } else {
    dat <- check_vpa(res_obj, "res_obj")$input$dat
    tables <- list(
      M = dat[["M"]],
      waa = dat[["waa"]],
      maa = dat[["maa"]],
      faa = res_obj$faa,
      waa.catch = dat[["waa.catch"]]
    )
    columns <- lapply(Filter(length, tables), mean_by_age, derive_year, "derive_year", stat)
  }
  table <- new_frame(lapply(columns, unname), names(columns$faa))
  table[stats::complete.cases(table) & rowSums(table) > 0, ]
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
    check_vpa(vpares, "vpares")
    maa <- maa %||% mean_by_age(vpa_data(vpares, "maa"), maa.year, "maa.year")
    M <- M %||% mean_by_age(vpa_data(vpares, "M"), M.year, "M.year")
    age <- age %||% vpa_ages(vpares)[seq_along(maa)]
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
