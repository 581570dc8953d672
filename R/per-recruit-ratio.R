#' F relative to a %SPR
#'
#' %SPR is spawning biomass per recruit in per cent of the unfished. These functions compare F with the F of
#' the same selectivity that leaves a target %SPR.
#'
#' * `calc_Fratio()` does so for vectors by age.
#' * `get.SPR()` does so for each year of a VPA, with that year's F and biology.
#' * `calc_future_perSPR()` (also `calc_perspr()`) gives the %SPR of an F, with the biology of a table, a
#'   projection or a VPA, in that order of preference.
#' * `convert_Fvector()` scales one pattern of F (`saa`) to the %SPR of another (`faa`).
#'   `convert_faa_perSPR()` does so for two periods of a VPA, and gives the F alone.
#'
#' @param faa,Fvector F at age.
#' @param waa,maa,M,waa.catch Weight, maturity, natural mortality and catch weight by age.
#' @param SPRtarget,target.SPR The target in per cent; for `calc_future_perSPR()`, in `SPR_unit`.
#' @param Pope,is_pope The catch equation, which does not affect spawning biomass.
#' @param return_SPR Whether to return the %SPR too.
#' @param plus_group Whether the last age is a plus group; by default as in the VPA or projection.
#' @param max.age The oldest age that the plus group reaches; for `calc_Fratio()`, counted from 0.
#' @param dres,res_vpa A result of [vpa()].
#' @param fout,res_future A result of [future_vpa()]. `fout` may also be a list of the arrays `waa`, `maa` and `M`.
#' @param biopar,faa_bio,saa_bio A table as from [derive_biopar()].
#' @param target.year,target.col The years whose biology is averaged, by name or by position; by default the last.
#'   `target.year` may be a list that has years for each of `waa`, `maa` and `M`.
#' @param SPR_unit `"digit"` for a fraction, `"%"` for per cent.
#' @param faa_vector,saa_vector,faa_vector_year,saa_vector_year Each pattern of F; or the years of the VPA to
#'   average for it.
#' @param faa_bio_year,saa_bio_year The years of the VPA, or else of the projection, whose biology is averaged.
#' @param spawning_time The fraction of the year at which spawners are counted.
#' @param consistent Whether to use the VPA's times of spawning and of the catch. frasyr takes `get.SPR()`'s yield at
#'   mid-year, and in the functions that give or convert a %SPR counts spawners at the start of the year; that is the
#'   default, with a warning if the VPA does otherwise.
#' @param Fmax An aid to frasyr's search. It changes nothing.
#' @param ... Passed to `calc_future_perSPR()`.
#' @return `calc_Fratio()`: the ratio, which is 0 without fishing and `NA` if no F reaches the target; with
#'   `return_SPR`, a list of `Fratio`, `SPR_est`, `SPR_target` and `SPR_original`, in per cent.
#'   `calc_future_perSPR()` gives that list if it has an `SPRtarget`.
#'
#'   `get.SPR()`: `dres` with `ysdata`, a data frame by year of `perSPR` (per cent), `YPR`, `SPR`, `SPR0` and
#'   `F/Ftarget`. A year in which the fishery was closed has 100 %SPR; a last year whose catch is not yet known is a
#'   row of zeros.
#'
#'   `convert_Fvector()`: a list of `Fvector` and `faa_perSPR` (a fraction).
#' @examples
#' res <- vpa(example_stock("pelagic"), tf.year = 2014:2016, fc.year = 2015:2017)
#' bio <- derive_biopar(res, 2015:2017)
#' calc_Fratio(bio$faa, bio$waa, bio$maa, bio$M, SPRtarget = 30)
#' tail(get.SPR(res)$ysdata)
#' @export
calc_Fratio <- function(
  faa, waa, maa, M, SPRtarget = 30, waa.catch = NULL, Pope = TRUE, return_SPR = FALSE, plus_group = TRUE,
  max.age = Inf, spawning_time = 0
) {
  check_given(c("faa", "waa", "maa", "M"))
  model <- per_recruit_model(faa, waa, maa, M, waa.catch, Pope, 1, check_number(spawning_time, "spawning_time", 0, 1))
  if (check_flag(plus_group, "plus_group")) {
    model$last_ages <- last_age_span(max.age, 0, length(model$faa))
  }
  ratio <- f_ratio(model, check_percent(SPRtarget, "SPRtarget"))
  if (is.na(ratio)) {
    warn("bound", "No F of this selectivity brings %SPR down to ", SPRtarget, ", so the ratio is NA.")
  }
  if (!check_flag(return_SPR, "return_SPR")) {
    return(ratio)
  }
  spr <- spawners_per_recruit(model, c(0, 1, if (isTRUE(ratio > 0)) 1 / ratio else NA))
  list(Fratio = ratio, SPR_est = 100 * spr[3] / spr[1], SPR_target = SPRtarget, SPR_original = 100 * spr[2] / spr[1])
}

check_percent <- function(x, name) {
  x <- check_number(x, name, 0, 100, above = TRUE)
  if (x < 1) {
    warn("data", "`", name, "` is in per cent, and ", x, " looks like a fraction. Did you mean ", 100 * x, "?")
  }
  x
}

f_ratio <- function(model, percent) engine("per_recruit.f_ratio", c(model, share = percent / 100))

#' @rdname calc_Fratio
#' @export
get.SPR <- function(dres, target.SPR = 30, Fmax = 10, max.age = Inf, consistent = FALSE) {
  stock <- assessed_stock(dres, "dres")
  if (!check_flag(consistent, "consistent")) {
    warn_inconsistent(catch_time_gap(stock, TRUE))
    stock$catch_time <- 0.5
  }
  dres$ysdata <- spr_history(stock, check_percent(target.SPR, "target.SPR"), max.age)
  dres$target.SPR <- target.SPR
  dres
}

spr_history <- function(stock, percent, max.age = Inf) {
  faa <- stock$faa
  one_year <- function(year) {
    if (!year %in% stock$fished) {
      return(numeric(5))
    }
    model <- per_recruit_model(
      pmin(faa[, year], 1e100), stock$waa[, year], stock$maa[, year], stock$M[, year], stock$waa.catch[, year],
      stock$pope, 1, stock$spawning_time, catch_time = stock$catch_time
    )
    if (stock$plus_group) {
      model$last_ages <- last_age_span(max.age, model$ages[1], length(model$faa))
    }
    totals <- lapply(per_recruit_by_age(model, c(1, 0)), colSums)
    c(100 * totals$spr[1] / totals$spr[2], totals$ypr[1], totals$spr, f_ratio(model, percent))
  }
  table <- t(vapply(seq_len(ncol(faa)), one_year, numeric(5)))
  dimnames(table) <- list(colnames(faa), c("perSPR", "YPR", "SPR", "SPR0", "F/Ftarget"))
  if (anyNA(table)) {
    warn(
      "bound", "In ", enumerate(rownames(table)[is.na(table[, 5])]), ", no F brings %SPR down to ", percent,
      ", so the ratio is NA."
    )
  }
  matrix_frame(table)
}

#' @rdname calc_Fratio
#' @export
calc_future_perSPR <- function(
  fout = NULL, res_vpa = NULL, biopar = NULL, Fvector, is_pope = NULL, plus_group = NULL, Fmax = 10,
  target.col = NULL, target.year = NULL, SPRtarget = NULL, SPR_unit = "digit", consistent = FALSE
) {
  check_given("Fvector")
  unit <- if (check_choice(SPR_unit, "SPR_unit", c("digit", "%")) == "%") 1 else 100
  stock <- if (!is.null(res_vpa)) assessed_stock(res_vpa, "res_vpa")
  if (is.null(biopar)) {
    if (is.null(fout) && is.null(stock)) abort_input("Give the biology in `biopar`, `fout` or `res_vpa`.")
    biology <- if (is.null(fout)) replace(stock_biology(stock), "spawning_time", 0) else projected_biology(fout)
    if (!is.null(target.col) && is.null(target.year)) {
      years <- colnames(biology$tables[["waa"]])
      target.year <- years[check_numbers(target.col, "target.col", 1, length(years), whole = TRUE)]
    }
    biopar <- biology_table(biology, target.year %||% -1, "target.year")
  }
  check_fields(biopar, "biopar", c("waa", "maa", "M"))
  time <- biopar[["spawning_time"]][1] %||% if (is.null(stock)) 0 else counted_spawning_time(stock, consistent)
  plus_group <- plus_group %||% stock$plus_group %||% (if (is_run(fout)) fout$input$tmb_data$plus_group) %||% TRUE
  f <- check_numbers(Fvector, "Fvector", 0, na = TRUE)
  # Ages above the plus group have no biology, and no F.
  count <- length(biopar[["waa"]])
  if (all(f[-seq_len(count)] %in% c(0, NA))) {
    f <- utils::head(f, count)
  }
  percent <- if (is.null(SPRtarget)) 100 else unit * check_number(SPRtarget, "SPRtarget", 0, 100 / unit, above = TRUE)
  found <- calc_Fratio(
    f,
    biopar[["waa"]],
    biopar[["maa"]],
    biopar[["M"]],
    percent,
    return_SPR = TRUE,
    plus_group = plus_group,
    spawning_time = time
  )
  if (is.null(SPRtarget)) found$SPR_original / unit else found
}

# The biology of a run, or of a plain list of its arrays.
projected_biology <- function(fout) {
  if (is_run(fout)) {
    return(run_biology(check_run(fout, "fout")))
  }
  tables <- unclass(check_fields(fout, "fout", c("waa", "maa", "M")))[c("waa", "maa", "M")]
  by_year <- function(x) is.numeric(x) && length(dim(x)) %in% 2:3 && !is.null(colnames(x))
  if (!all(vapply(tables, by_year, NA)) || length(unique(vapply(tables, nrow, 0))) > 1) {
    abort_input("`fout$waa`, `maa` and `M` must be arrays of the same ages by years, as in `make_future_data()`.")
  }
  list(tables = tables, spawning_time = 0, catch_time = 0.5)
}

#' @rdname calc_Fratio
#' @export
calc_perspr <- function(...) calc_future_perSPR(...)

#' @rdname calc_Fratio
#' @export
convert_Fvector <- function(
  res_vpa = NULL, res_future = NULL, faa_vector = NULL, faa_vector_year = NULL, faa_bio_year = NULL, faa_bio = NULL,
  saa_vector = NULL, saa_vector_year = NULL, saa_bio_year = NULL, saa_bio = NULL, consistent = FALSE
) {
  args <- mget(names(formals()))
  stock <- if (!is.null(res_vpa)) assessed_stock(res_vpa, "res_vpa")
  run <- if (!is.null(res_future)) check_run(res_future, "res_future")
  time <- max(run$spawning_time, 0)
  if (time == 0 && !is.null(stock)) {
    time <- counted_spawning_time(stock, consistent)
  }
  side <- function(prefix) {
    arg <- function(suffix) args[[paste0(prefix, suffix)]]
    if (is.null(arg("_vector")) == is.null(arg("_vector_year"))) {
      abort_input("Give one of `", prefix, "_vector` and `", prefix, "_vector_year`.")
    }
    if (is.null(arg("_bio")) == is.null(arg("_bio_year"))) {
      abort_input("Give one of `", prefix, "_bio` and `", prefix, "_bio_year`.")
    }
    needed_stock <- function() stock %||% assessed_stock(res_vpa, "res_vpa")
    past <- is.null(run) || all(arg("_bio_year") %in% stock$years)
    biopar <- arg("_bio") %||% biology_table(
      if (past) stock_biology(needed_stock()) else run_biology(run), arg("_bio_year"), paste0(prefix, "_bio_year")
    )
    biopar <- as.list(check_fields(biopar, paste0(prefix, "_bio"), c("waa", "maa", "M")))
    biopar$spawning_time <- arg("_bio")[["spawning_time"]] %||% time
    list(
      plus_group = stock$plus_group %||% run$input$tmb_data$plus_group,
      biopar = biopar,
      Fvector = arg("_vector") %||% mean_by_age(needed_stock()$faa, arg("_vector_year"), paste0(prefix, "_vector_year"))
    )
  }
  share <- do.call(calc_future_perSPR, side("faa"))
  shape <- side("saa")
  list(Fvector = shape$Fvector / do.call(calc_future_perSPR, c(shape, SPRtarget = share))$Fratio, faa_perSPR = share)
}
