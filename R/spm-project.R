#' Project production models in closed loop
#'
#' Each replicate takes one draw of [spm_ensemble()] as the true stock, and fishes it as advised. To
#' give that advice, every base model is refitted in every year to the data that would be at hand.
#' All betas share each replicate's random numbers.
#'
#' With Y the last year of catch:
#'
#' 1. The truth moves by `B exp(g(B) - F + error)`. This is the form that is fitted; it parts from
#'    `(B + production - F B) exp(error)` when F is large.
#' 2. Years Y and Y + 1 are fished at the draw's F of year Y. Advice starts in Y + 2.
#' 3. For year t, each model is refitted to data up to t - 2. Past catches get a new error of sd `sdc`.
#'    New catches are those taken, and new values of `future_indices` come from the truth, with error.
#' 4. Each fit is run two years on without error, taking the catch of t - 2 and the advice for t - 1.
#' 5. Its advice is `beta Fmsy B min(1, (B - ban) / (limit - ban))`, at least 0, from its own estimates.
#'    The advice is the mean over the models. If a refit fails, the last advice stands.
#' 6. The true F is advice / B, but at most twice the true Fmsy.
#'
#' Each replicate is judged against its own true levels. One more scenario, named such as `F2023`, holds
#' F at that of year Y. With regimes, that of year Y goes on. A catch of zero is not used in refits.
#'
#' @section Large studies:
#' After `future::plan()`, chunks of 100 replicates go to the plan's workers; `options(shigen.chunk_size = )`
#' changes that number. With `checkpoint`, each finished chunk is saved, and the same call resumes from
#' there. The result is the same in every case.
#'
#' @inheritParams spm_ensemble
#' @param fits A converged result of [fit.spict()] with `dteuler = 1` and yearly catches, or a named list
#'   of them that end in the same year.
#' @param beta The multipliers of Fmsy to try.
#' @param years How many years to project after the last year of catch.
#' @param replicates The number of replicates.
#' @param future_indices The names or numbers of the indices that go on being observed.
#' @param limit,ban The levels of the control rule: a biomass, `"Bmin"`, `"Bmsy"` or such as `"B0.6msy"`.
#' @param bias_correct Whether the true process error has the mean `-sdb^2 / 2` rather than 0.
#' @param shares The shares of MSY whose levels are in the table of risks.
#' @param collapse A draw is replaced if its unfished biomass falls below this within 2,000 years. It is in
#'   the unit of the catch.
#' @param checkpoint A folder for finished chunks, or `NULL`.
#' @return A list, with biomass and catch in the unit of the catches and probabilities in per cent:
#'
#' * `paths`: `biomass`, `F`, `catch`, `advice` and `failed` refits, by `scenario`, `replicate` and `year`.
#' * `summary`: by `scenario` and `year`, `p_above_target` (Bmsy), `p_above_limit`, the median `biomass`
#'   and `catch`, and then `p_above_ban`, the median `F`, 90% intervals and `beta`.
#' * `risk`: by `scenario`, the chance of falling below each level at least once in the ten years after
#'   the first advice, or in as many of them as there are.
#' * `truth`: each replicate's `model` and levels.
#' * `refits`, `failed`, `discarded`: how many refits were made and failed, and how many draws were replaced.
#' @seealso [select_beta()]
#' @inherit spm_input references
#' @examples
#' fits <- list(model1 = fit.spict(flathead_input(1)), model2 = fit.spict(flathead_input(2)))
#' study <- spm_project(fits, beta = c(0.7, 1), replicates = 100, future_indices = "cpue",
#'                      bmin_years = 1985:2021)
#' study
#' plot(study)
#' @export
spm_project <- function(fits, beta = seq(0.5, 1, 0.1), years = 12, replicates = 2000, future_indices, limit = "Bmin",
                        bmin_years = NULL, ban = 0, bias_correct = TRUE, seed = 1,
                        shares = c(0.1, 0.2, 0.6, 0.7, 0.8, 0.9), collapse = 1, checkpoint = NULL) {
  fits <- spm_fits(fits, converged = TRUE)
  data_years <- shared_years(fits)
  check_closed_loop_fits(fits)
  if (missing(future_indices)) {
    abort_input("Say in `future_indices` which indices go on being observed: ",
                enumerate(quoted(index_names(fits[[1]]$inp))), ".")
  }
  study <- list(
    members = Map(c, spm_members(fits, data_years, bmin_years), continued_indices(fits, future_indices)),
    beta = unique(round(check_numbers(beta, "beta", min = 0, max = 10), 10)),
    years = check_count(years, "years", min = 2, max = 500), limit = spm_level(limit, "limit"),
    ban = spm_level(ban, "ban"), bias_correct = check_flag(bias_correct, "bias_correct"),
    collapse = check_number(collapse, "collapse", min = 0), seed = check_seed(seed)
  )
  study$levels <- c(spm_levels(shares), study[c("limit", "ban")])
  check_rule_levels(study$limit, study$ban)
  replicates <- check_count(replicates, "replicates", min = length(fits), max = 1e6)
  check_memory(25 * replicates * study$years * (length(study$beta) + 1), "The projection",
               "Lower `replicates` or `years`.")
  chunks <- run_chunks(replicates, project_replicates, study, "spm_project", checkpoint)
  result <- closed_loop_tables(chunks, study, names(fits), max(data_years))
  if (result$failed > 0.01 * result$refits) {
    warn("convergence", format_number(result$failed), " of ", format_number(result$refits), " refits failed, and the ",
         "last advice then stood. `$paths$failed` shows where. It may help to tighten the ",
         curve_priors(fits[[1]]$inp), ".")
  }
  new_result(result, "spm_projection", seed)
}

project_replicates <- function(replicates, study) {
  engine("production.closed_loop", c(study, list(first = replicates[1] - 1, count = length(replicates))),
         activity = "Closed-loop projection")
}

check_closed_loop_fits <- function(fits) {
  for (name in names(fits)) {
    inp <- fits[[name]]$inp
    if (inp$dteuler != 1 || any(inp$dtc != 1)) {
      abort("unsupported", "The closed loop takes yearly catches at `dteuler = 1`. Refit ", quoted(name), " so.")
    }
    if (!inp$nindex) {
      abort("unsupported", "The closed loop continues indices, and ", quoted(name), " has only effort. Refit it with ",
            "catch over effort as an index.")
    }
    # The true biomass is the fit's for as long as there are data, so no advice could move it.
    late <- unlist(inp$ii)[inp$iuse] > inp$ic[inp$nobsC] + spm_advice_lag
    if (any(late)) {
      abort_input("An index of ", quoted(name), " has a value at ", unlist(inp$timeI)[inp$iuse][late][1],
                  ", after the first year of advice has begun. Add the catches up to then, or leave that value out.")
    }
  }
}

check_rule_levels <- function(limit, ban) {
  if (limit$kind == ban$kind && (ban$value %||% 1) > (limit$value %||% 1) || ban$kind == "Bmsy") {
    abort_input("`ban` must not lie above `limit`.")
  }
}

# For each fit, the indices that go on being observed, in the engine's form.
continued_indices <- function(fits, chosen) {
  if (is.factor(chosen)) chosen <- as.character(chosen)
  if (!is.character(chosen) || !length(chosen)) {
    chosen <- check_numbers(chosen, "future_indices", min = 1, max = fits[[1]]$inp$nindex, whole = TRUE)
    chosen <- index_names(fits[[1]]$inp)[chosen]
  }
  reference <- fits[[1]]$inp$obsI[match(chosen, index_names(fits[[1]]$inp))]
  unname(Map(function(fit, name) {
    inp <- fit$inp
    check_known_names(chosen, index_names(inp), paste0("an index of ", quoted(name), ", as `future_indices` supposes"))
    found <- match(chosen, index_names(inp))
    if (!isTRUE(all.equal(inp$obsI[found], reference, check.attributes = FALSE))) {
      abort_input("`future_indices` must be the same series in all `fits`, but differ in ", quoted(name), ".")
    }
    list(indices = lapply(unique(found), function(i) {
      last <- inp$nobsI[i]
      list(q = inp$mapq[i] - 1L, sd = inp$mapsdi[i] - 1L, last_point = inp$ii[[i]][last] - 1L,
           lead = inp$ii[[i]][last] - step_holding(inp$timeI[[i]][last], inp))
    }))
  }, fits, names(fits)))
}
