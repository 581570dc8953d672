#' Intervals for MSY reference points
#'
#' Carries each bootstrap refit of the stock-recruitment curve through the whole stochastic search of
#' [est_MSYRP()]. The searches run in parallel, all with the projection's own seed, so they differ only by the
#' curve. The intervals hold the uncertainty of the curve's parameters, and not that of the VPA or of the choice
#' of curve.
#'
#' @param data_future A whole result of [make_future_data()] with one fit in `res_SR`. Its arrays must not have
#'   been edited.
#' @param boot A result of [boot.SR()]. By default, `n` parametric replicates of the projection's fit, drawn
#'   with `seed`; R's generator is left as it was.
#' @param n,seed The size and seed of that bootstrap.
#' @param level The share of the replicates inside each interval.
#' @inheritParams est_MSYRP
#' @inheritParams spm_project
#' @inheritSection spm_project Large studies
#' @return A list of class `"msy_uncertainty"`. `summary` has, for each `quantity`, the `estimate` of the
#'   original fit and the `lower` end, `median` and `upper` end over the replicates. The quantities are `SBmsy`,
#'   `MSY`, `Fmsy` (as a multiplier of future F), `SB0`, and the spawning biomass at each share of MSY, such as
#'   `SB0.6msy`. `replicates` has them for each replicate, with `usable`. `failed` counts the replicates that
#'   are left out, with a warning, because the refit or the search for MSY failed.
#' @examples
#' msy_uncertainty(example_projection(nyear = 40), n = 50)
#' @export
msy_uncertainty <- function(data_future, boot = NULL, n = 1000, seed = 1, level = 0.9, candidate_PGY = c(0.6, 0.1),
                            multi_upper_PGY = 10, checkpoint = NULL) {
  check_given("data_future")
  input <- changed_input(data_future)
  if (!is.null(input$model_average_option)) {
    abort("unsupported", "`msy_uncertainty()` does not take `model_average_option`. Run it for each fit.")
  }
  probabilities <- interval_probabilities(level, "level")
  candidates <- msy_candidates(candidate_PGY, most = multi_upper_PGY)
  plan <- redrawn_plan(data_future, list(), "`msy_uncertainty()`")
  searches <- msy_searches(input, plan, candidates, checkpoint)
  # This says whether the projection is long enough, and whether a rule is in the way.
  find_points(plan, msy_candidates(-1))
  fits <- boot_fits(boot %||% keeping_generator(boot.SR(input$res_SR, "p", n, seed)), "boot")
  refitted <- lengths(fits) > 0
  estimate <- search_curves(1, searches(list(input$res_SR)))
  values <- matrix(NA_real_, length(fits), ncol(estimate), dimnames = list(NULL, colnames(estimate)))
  if (any(refitted)) {
    chunks <- run_chunks(sum(refitted), search_curves, searches(fits[refitted]), "msy_uncertainty", checkpoint)
    values[refitted, ] <- do.call(rbind, chunks)
  }
  usable <- !is.na(values[, "MSY"])
  if (!any(usable)) {
    abort("numeric",
          "No bootstrap replicate has an MSY. Check the curve with `boot.SR()`, and future F with `est_MSYRP()`.")
  }
  if (anyNA(values)) {
    lost <- colSums(is.na(values))
    warn("convergence", "Of ", length(fits), " replicates, these have no value and are left out: ",
         enumerate(paste(lost, "for", names(lost))[lost > 0]), ".")
  }
  ends <- apply(values, 2, stats::quantile, probabilities, na.rm = TRUE, names = FALSE)
  summary <- data.frame(quantity = colnames(values), estimate = estimate[1, ], lower = ends[1, ], median = ends[2, ],
                        upper = ends[3, ], row.names = NULL)
  replicates <- data.frame(replicate = seq_along(fits), usable, values, check.names = FALSE)
  new_result(list(summary = summary, replicates = replicates, failed = sum(!usable), level = level), "msy_uncertainty",
             if (is.null(boot)) seed else boot$input$seed)
}

# A function of a list of fits that gives all that their searches need.
msy_searches <- function(input, plan, candidates, checkpoint) {
  scenario <- scenario_arguments(plan)
  axes <- c(scenario$axes, list(stock = assessed_stock(input$res_vpa, "res_vpa", quiet = TRUE)))
  if ((scenario$own_rule || !is.null(scenario[["own_waa"]] %||% scenario$own_waa_catch)) && !is.null(checkpoint)) {
    abort("unsupported",
          "`checkpoint` cannot be used with a rule or weights of your own, because a change in what the ",
          "function reads would go unnoticed. Leave out one of the two.")
  }
  arguments <- c(scenario, candidates, recruitment_past(input, axes))
  process <- function(fit) {
    recruitment_process(replace(input, "res_SR", list(fit)), axes$ages[1], axes$years, axes$random_from)
  }
  function(fits) list(arguments = arguments, processes = suppressWarnings(lapply(fits, process)))
}

# A row for each replicate and a column for each quantity; NA where a search did not reach its point.
search_curves <- function(replicates, searches) {
  rows <- scenario_engine("msy_by_curve", searches$arguments, processes = searches$processes[replicates],
                          activity = "Finding MSY for each curve")
  names <- c(
    "SBmsy", "MSY", "Fmsy", "SB0", paste0("SB", number_text(searches$arguments$yield_above), "msy", recycle0 = TRUE)
  )
  matrix(rows, length(replicates), byrow = TRUE, dimnames = list(NULL, names))
}

#' @export
print.msy_uncertainty <- function(x, ...) {
  cat("Reference points with ", 100 * x$level, "% intervals, from ", nrow(x$replicates), " bootstrap curves (",
      x$failed, " failed)\n", sep = "")
  print(data.frame(x$summary[1], lapply(x$summary[-1], function(column) vapply(signif(column, 4), format_number, ""))),
        row.names = FALSE)
  invisible(x)
}

#' @export
as.data.frame.msy_uncertainty <- function(x, ...) {
  values <- x$replicates[x$summary$quantity]
  data.frame(replicate = x$replicates$replicate, quantity = rep(names(values), each = nrow(values)),
             value = unlist(values, use.names = FALSE))
}

#' @export
plot.msy_uncertainty <- function(x, biomass.unit = 1000, ...) {
  check_dots_empty(...)
  table <- as.data.frame(x)
  quantities <- x$summary$quantity
  unit <- ifelse(quantities == "Fmsy", 1, check_unit(biomass.unit))
  titles <- ifelse(quantities == "Fmsy", label("with_unit", "Fmsy", label("msy_multiplier")),
                   label("with_unit", quantities, tonnes_name(biomass.unit)))
  row <- match(table$quantity, quantities)
  replicate_histograms(table$value / unit[row], factor(titles[row], titles), x$summary$estimate / unit, x$level)
}
