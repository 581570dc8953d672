#' Standardise CPUE from logbook records
#'
#' Fits a generalised additive model with a log link and Tweedie errors, which keeps zero catches. Targeting
#' enters by direct principal components: the leading scores of the fourth roots of each record's species
#' proportions are added as smooth terms. The index of a year is the mean prediction over one balanced grid:
#' every combination of the other factors, at the continuous covariates of 25 records that are the same in all
#' years. An offset, such as `offset(log(hauls))`, counts as 0 there.
#'
#' If `species` includes the species being standardised, the scores take up part of its own rise or fall, and the
#' trend is flattened. Leave it out where the other species show the targeting well enough.
#'
#' The interval is that of sampling alone. It is not the production model's `sdi`.
#'
#' @param data A data frame of records with a column `year`.
#' @param formula A formula for [mgcv::gam()] that includes `year`, which is taken as a factor. Numbers such
#'   as quarters are factors only within `factor()`.
#' @param species The names of the columns with each species' catch, or `NULL` for no targeting terms.
#' @param components How many scores to use.
#' @param power The Tweedie power, between 1 and 2; by default it is estimated.
#' @param CI The coverage of the interval.
#' @param x A result of `standardize_cpue()`.
#' @param ... Options as in [plot.spictcls()].
#' @return A data frame of `year`, `index`, `lower`, `upper`, `nominal` (the plain mean) and `records`, in the
#'   unit of the response. Its attribute `model` lists the fitted `formula`, `power`, `AIC`,
#'   `deviance_explained` and the tests of the `terms`, for choosing between formulas.
#' @references Winker, H., Kerwath, S. E. and Attwood, C. G. (2013) Comparison of two approaches to standardize
#'   catch-per-unit-effort for targeting behavior in a multispecies hand-line fishery. Fisheries Research 139:
#'   118-131.
#' @examplesIf requireNamespace("mgcv", quietly = TRUE)
#' set.seed(1)
#' simulated <- data.frame(year = rep(2011:2018, 60), depth = runif(480, 50, 300))
#' simulated$cpue <- rgamma(480, 2) * exp(0.1 * (simulated$year - 2011) - simulated$depth / 200)
#' plot(standardize_cpue(simulated, cpue ~ year + s(depth)))
#' @export
standardize_cpue <- function(data, formula, species = NULL, components = 2, power = NULL, CI = 0.95) {
  check_given(c("data", "formula"))
  check_installed("mgcv", "standardise CPUE")
  # Years and other numbers become the levels of factors, and the formula becomes text.
  with_plain_numbers(cpue_by_year(logbook_records(data, formula, species), formula, species, components, power, CI))
}

cpue_by_year <- function(records, formula, species, components, power, CI) {
  spread <- stats::qnorm((1 + check_level(CI)) / 2)
  force(records)
  if (!is.null(species)) {
    scores <- targeting_scores(records[species], components)
    records[colnames(scores)] <- as.data.frame(scores)
    formula <- stats::update(formula, paste(". ~ . +", paste0("s(", colnames(scores), ")", collapse = " + ")))
  }
  check_filled_cells(records, formula)
  grid <- balanced_grid(records, formula)
  model <- fit_tweedie(records, formula, power)
  yearly <- vapply(levels(records$year), function(year) {
    design <- stats::predict(model, replace(grid, "year", list(factor(year, levels(records$year)))), type = "lpmatrix")
    predicted <- exp(drop(design %*% stats::coef(model)))
    slopes <- colSums(design * predicted) / sum(predicted)
    c(mean(predicted), sqrt(drop(slopes %*% model$Vp %*% slopes)))
  }, numeric(2))
  nominal <- as.vector(tapply(model$y / exp(model$offset), records$year, mean))
  if (any(nominal == 0)) {
    warn("data", "Nothing was caught in ", enumerate(levels(records$year)[nominal == 0]), ", so the index there is 0.")
  }
  yearly[, nominal == 0] <- c(0, NA)
  table <- new_spm_table(list(
    year = as.numeric(levels(records$year)), index = yearly[1, ], lower = yearly[1, ] * exp(-spread * yearly[2, ]),
    upper = yearly[1, ] * exp(spread * yearly[2, ]), nominal = nominal, records = tabulate(records$year)
  ), "spm_cpue")
  structure(table, model = tweedie_summary(model, formula, power), CI = CI)
}

# The complete records, with the columns that are used and with every category as a factor.
logbook_records <- function(data, formula, species) {
  if (!inherits(formula, "formula") || length(formula) != 3 || !"year" %in% all.vars(formula[[3]])) {
    abort_input("`formula` must be a formula with a response and `year`, such as `cpue ~ year + s(depth)`.")
  }
  if (!is.null(species) && (!is.character(species) || length(unique(species)) < 2)) {
    abort_input("`species` must name two or more columns of catches, not ", describe(species), ".")
  }
  columns <- unique(c(all.vars(mgcv::interpret.gam(formula)$fake.formula), species))
  check_data_frame(data, "data", columns)
  records <- as.data.frame(data)[columns]
  complete <- stats::complete.cases(records)
  if (!all(complete)) {
    warn("data", "Dropped ", sum(!complete), " records with missing values: rows ", enumerate(which(!complete)), ".")
  }
  records <- records[complete, , drop = FALSE]
  checked_records(records, formula, species, paste("row", which(complete)))
}

# `rows` names each record in messages.
checked_records <- function(records, formula, species, rows) {
  year <- if (is.numeric(records$year)) records$year else suppressWarnings(as.numeric(as.character(records$year)))
  records$year <- factor(check_numbers(year, "data$year", where = rows))
  if (nlevels(records$year) < 2) abort_input("`data` must cover two years or more.")
  amounts <- c(species, all.vars(formula[[2]]))
  for (name in names(records)) {
    if (!is.numeric(records[[name]]) && !name %in% amounts || name %in% factored_names(formula)) {
      records[[name]] <- factor(records[[name]])
    } else {
      check_numbers(records[[name]], paste0("data$", name), min = if (name %in% species) 0 else -Inf, where = rows)
    }
  }
  check_numbers(eval(formula[[2]], records, environment(formula)), deparse1(formula[[2]]), min = 0, where = rows)
  records
}

# The variables that an expression wraps in factor().
factored_names <- function(code) {
  if (!is.call(code)) return(NULL)
  if (deparse1(code[[1]]) %in% c("factor", "as.factor") && is.name(code[[2]])) return(as.character(code[[2]]))
  unlist(lapply(as.list(code)[-1], factored_names))
}

# A record with no catch at all has a proportion of 0 for every species.
targeting_scores <- function(catches, components) {
  components <- check_number(components, "components", min = 1, max = ncol(catches), whole = TRUE)
  catches <- as.matrix(catches)
  roots <- (catches / pmax(rowSums(catches), .Machine$double.xmin))^0.25
  scores <- stats::prcomp(roots)$x[, seq_len(components), drop = FALSE]
  `colnames<-`(scores, paste0("targeting", seq_len(components)))
}

# An interaction has no estimate in a cell without records, and the balanced grid would need one.
check_filled_cells <- function(records, formula) {
  for (term in attr(stats::terms(mgcv::interpret.gam(formula)$pf), "term.labels")) {
    factors <- Filter(is.factor, records[all.vars(str2lang(term))])
    cells <- if (length(factors) > 1) as.data.frame(table(factors))
    empty <- which(cells$Freq == 0)
    if (length(empty)) {
      place <- paste(names(factors), vapply(cells[empty[1], seq_along(factors)], as.character, ""), collapse = ", ")
      abort_input("The term `", term, "` has no record for ", place, ". Merge levels, or drop the term.")
    }
  }
}

balanced_grid <- function(records, formula) {
  covariates <- records[setdiff(all.vars(mgcv::interpret.gam(formula)$fake.formula[[3]]), "year")]
  categorical <- vapply(covariates, is.factor, TRUE)
  continuous <- covariates[!categorical]
  # Spread evenly along the first covariate, so that the order of the records does not matter.
  sample <- if (length(continuous)) do.call(order,
                                            unname(continuous))[ceiling((1:25 - 0.5) / 25 * nrow(records))] else 1
  levels <- lapply(covariates[categorical], function(x) factor(levels(x), levels(x)))
  size <- prod(lengths(levels), length(sample))
  if (size > 2e5) {
    abort("size", "The balanced grid would have ", format_number(size),
          " rows a year, and the most is 200,000. Merge levels.")
  }
  grid <- expand.grid(c(levels, list(.record = sample)))
  cbind(grid, continuous[grid$.record, , drop = FALSE])
}

fit_tweedie <- function(records, formula, power) {
  family <- if (is.null(power)) mgcv::tw() else mgcv::Tweedie(check_number(power, "power", min = 1.01, max = 1.99),
                                                              "log")
  # Some versions of tw() look for mgcv's own functions from the global environment, as if mgcv were attached.
  scope <- environment(family$aic)
  if (identical(parent.env(scope), globalenv())) parent.env(scope) <- asNamespace("mgcv")
  # For many records mgcv has a far quicker method, which rounds the covariates of smooth terms.
  large <- nrow(records) > 5000 && length(mgcv::interpret.gam(formula)$smooth.spec) > 0
  fit <- function(...) if (large) mgcv::bam(..., discrete = TRUE) else mgcv::gam(..., method = "REML")
  model <- tryCatch(fit(formula, family, records), error = function(e) {
    abort("numeric", "mgcv could not fit `formula`: ", conditionMessage(e))
  })
  if (isFALSE(model$converged)) warn("convergence", "The model did not converge. Simplify `formula`, or give `power`.")
  model
}

tweedie_summary <- function(model, formula, power) {
  tests <- summary(model)
  terms <- rbind(tests$pTerms.table[, c(1, 3), drop = FALSE], tests$s.table[, c(1, 4), drop = FALSE])
  list(formula = deparse1(formula), power = power %||% model$family$getTheta(TRUE), AIC = stats::AIC(model),
       deviance_explained = tests$dev.expl,
       terms = data.frame(term = rownames(terms), df = terms[, 1], p = terms[, 2], row.names = NULL))
}

#' @rdname standardize_cpue
#' @export
plot.spm_cpue <- function(x, ...) {
  check_table_edits(x, "x", "standardize_cpue", c("year", "index", "nominal"), gaps = c("lower", "upper"))
  scaled <- data.frame(year = x$year, as.data.frame(x)[c("index", "lower", "upper")] / mean(x$index))
  lines <- data.frame(year = x$year, index = c(scaled$index, x$nominal / mean(x$nominal)),
                      kind = label_factor(rep(c("spm_standardised", "spm_nominal"), each = nrow(x))))
  plot <- ggplot2::ggplot(lines, ggplot2::aes(.data$year, .data$index)) +
    spm_band(scaled, fill = series_colours(1)) + ggplot2::geom_line(ggplot2::aes(colour = .data$kind)) +
    scale_series() + scale_x_years() + scale_y_from_zero() +
    ggplot2::labs(x = label("year"), y = label("spm_relative_cpue"),
                  caption = label("spm_band_note", 100 * attr(x, "CI")))
  finish_spm_plot(plot, ...)
}
