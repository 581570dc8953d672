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
#'
#' @param faa,Fvector F at age.
#' @param waa,maa,M,waa.catch Weight, maturity, natural mortality and catch weight by age.
#' @param SPRtarget,target.SPR The target in per cent; for `calc_future_perSPR()`, in `SPR_unit`.
#' @param Pope,is_pope The catch equation, which does not affect spawning biomass.
#' @param return_SPR Whether to return the %SPR too.
#' @param plus_group Whether the last age is a plus group; by default as in the VPA or projection.
#' @param max.age The oldest age that the plus group reaches; for `calc_Fratio()`, counted from 0.
#' @param dres,res_vpa A result of [vpa()].
#' @param fout,res_future A result of [future_vpa()].
#' @param biopar,faa_bio,saa_bio A table as from [derive_biopar()].
#' @param target.year,target.col The years whose biology is averaged, by name or by position; by default the last.
#' @param SPR_unit `"digit"` for a fraction, `"%"` for per cent.
#' @param faa_vector,saa_vector,faa_vector_year,saa_vector_year Each pattern of F; or the years of the VPA to
#'   average for it.
#' @param faa_bio_year,saa_bio_year The years of the VPA, or else of the projection, whose biology is averaged.
#' @param Fmax An aid to frasyr's search. It changes nothing.
#' @param ... Passed to `calc_future_perSPR()`.
#' @return `calc_Fratio()`: the ratio, which is 0 without fishing and `NA` if no F reaches the target; with
#'   `return_SPR`, a list of `Fratio`, `SPR_est`, `SPR_target` and `SPR_original`, in per cent.
#'   `calc_future_perSPR()` gives that list if it has an `SPRtarget`.
#'
#'   `get.SPR()`: `dres` with `ysdata`, a data frame by year of `perSPR` (per cent), `YPR`, `SPR`, `SPR0` and
#'   `F/Ftarget`. A year without fishing is a row of zeros.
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
  max.age = Inf
) {
  check_given(c("faa", "waa", "maa", "M"))
  model <- per_recruit_model(faa, waa, maa, M, waa.catch, Pope, 1)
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
get.SPR <- function(dres, target.SPR = 30, Fmax = 10, max.age = Inf) {
  dres$ysdata <- spr_history(check_vpa(dres, "dres"), check_percent(target.SPR, "target.SPR"), max.age)
  dres$target.SPR <- target.SPR
  dres
}

spr_history <- function(res, percent, max.age = Inf, spawning_time = res$ssb.coef %||% 0) {
  faa <- frame_matrix(res$faa)
  tables <- lapply(c(waa = "waa", maa = "maa", M = "M", waa.catch = "waa.catch"), vpa_data, res = res)
  one_year <- function(year) {
    if (!any(faa[, year] > 0, na.rm = TRUE)) {
      return(numeric(5))
    }
    model <- per_recruit_model(
      faa[, year], tables$waa[, year], tables$maa[, year], tables$M[, year], tables$waa.catch[, year], res$input$Pope,
      1, spawning_time
    )
    if (!isFALSE(res$input$plus.group)) {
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
  target.col = NULL, target.year = NULL, SPRtarget = NULL, SPR_unit = "digit"
) {
  check_given("Fvector")
  unit <- if (check_choice(SPR_unit, "SPR_unit", c("digit", "%")) == "%") 1 else 100
  if (is.null(biopar)) {
    source <- fout %||% res_vpa %||% abort_input("Give the biology in `biopar`, `fout` or `res_vpa`.")
    if (!is.null(target.col)) {
      target.year <- target.year %||% colnames(source$naa)[check_numbers(target.col, "target.col", 1, whole = TRUE)]
    }
    biopar <- derive_biopar(source, target.year %||% -1)
  }
  check_fields(biopar, "biopar", c("waa", "maa", "M"))
  if (!is.null(res_vpa)) {
    check_vpa(res_vpa, "res_vpa")
  }
  if (!is.null(fout)) {
    check_run(fout, "fout")
  }
  plus_group <- plus_group %||% res_vpa$input$plus.group %||% fout$input$tmb_data$plus_group %||% TRUE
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
    plus_group = plus_group
  )
  if (is.null(SPRtarget)) found$SPR_original / unit else found
}

#' @rdname calc_Fratio
#' @export
calc_perspr <- function(...) calc_future_perSPR(...)

#' @rdname calc_Fratio
#' @export
convert_Fvector <- function(
  res_vpa = NULL, res_future = NULL, faa_vector = NULL, faa_vector_year = NULL, faa_bio_year = NULL, faa_bio = NULL,
  saa_vector = NULL, saa_vector_year = NULL, saa_bio_year = NULL, saa_bio = NULL
) {
  args <- mget(names(formals()))
  side <- function(prefix) {
    arg <- function(suffix) args[[paste0(prefix, suffix)]]
    if (is.null(arg("_vector")) == is.null(arg("_vector_year"))) {
      abort_input("Give one of `", prefix, "_vector` and `", prefix, "_vector_year`.")
    }
    if (is.null(arg("_bio")) == is.null(arg("_bio_year"))) {
      abort_input("Give one of `", prefix, "_bio` and `", prefix, "_bio_year`.")
    }
    past <- is.null(res_future) || !is.null(res_vpa) && all(arg("_bio_year") %in% vpa_years(res_vpa))
    list(
      res_vpa = res_vpa,
      biopar = arg("_bio") %||% derive_biopar(if (past) res_vpa else res_future, arg("_bio_year")),
      Fvector = arg("_vector") %||%
        mean_by_age(check_vpa(res_vpa, "res_vpa")$faa, arg("_vector_year"), paste0(prefix, "_vector_year"))
    )
  }
  share <- do.call(calc_future_perSPR, side("faa"))
  shape <- side("saa")
  list(Fvector = shape$Fvector / do.call(calc_future_perSPR, c(shape, SPRtarget = share))$Fratio, faa_perSPR = share)
}
