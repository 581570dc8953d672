#' Priors on the growth rate and the shape of a production model
#'
#' * `prior_resilience()` takes the range of r for a FishBase resilience class (0.015-0.1, 0.05-0.5, 0.2-0.8
#'   or 0.6-1.5). It centres on the middle of the log range, with a quarter of that range as sd.
#' * `prior_life_history()` summarises r over draws of life-history traits. Where a draw has no r, it is the
#'   log of the leading eigenvalue of the Leslie matrix at low density. This r is a slope at zero biomass,
#'   which is the model's r only for n = 2; the guideline uses it unchanged, with n centred on 2.
#' * `prior_asem()` builds an age-structured equilibrium model for each draw, and finds the r and n whose
#'   production curve has the same MSY, at the same share of the unfished selected biomass.
#'
#' The guideline takes the ranges from Froese et al. (2017), and the equilibrium model from Winker et al. (2020).
#' The age-structured models run from age 0 to `tmax` with no plus group. Length follows von Bertalanffy,
#' maturity and selectivity are logistic in length with a tenth of their midpoint as scale, and recruitment
#' follows Beverton and Holt.
#'
#' @param class `"very low"`, `"low"`, `"medium"` or `"high"`.
#' @param traits The logs of `Linf`, `k` (a year), `Lm` (length at maturity), `tmax` (years), `M` (a year), `h`
#'   (steepness) and, if known, `r`: a data frame or matrix of draws, or a list of their `mean` and `cov`.
#'   FishLife's names `Loo`, `K`, `ln_r` and `logitbound_h` are understood, and so is its unlogged `h`. Draws with
#'   a steepness outside 0.2 to 1 are left out.
#' @param known The stock's own values, as a list such as `list(Linf = c(45, 0.1))`: each a value on the natural
#'   scale and its CV. Each draw is weighted by the product of their lognormal densities.
#' @param t0 The age at zero length, in years.
#' @param a,b Weight is `a L^b`.
#' @param length_selected The length at which half are selected; by default `Lm`.
#' @param draws How many draws to make from a `mean` and `cov`.
#' @param seed Their seed. R's own random numbers are left alone.
#' @param x A result of one of these functions.
#' @param ... Options as in [plot.spictcls()].
#' @return A data frame of `parameter` (`logr`, and from `prior_asem()` also `logn`), `mean` and `sd` on the log
#'   scale, for [spm_input()] or [spm_ladder()]. From `prior_asem()`, `mean` is the median of the draws.
#' @inherit spm_ladder references
#' @examples
#' prior_resilience("medium")
#' # Made-up traits of a flatfish
#' traits <- list(mean = log(c(Linf = 45, k = 0.2, Lm = 24, tmax = 15, M = 0.25, h = 0.75)),
#'                cov = diag(0.01, 6))
#' prior_life_history(traits, known = list(Linf = c(42, 0.05)))
#' plot(prior_asem(traits, draws = 1000))
#' @export
prior_resilience <- function(class) {
  check_given("class")
  ranges <- list("very low" = c(0.015, 0.1), low = c(0.05, 0.5), medium = c(0.2, 0.8), high = c(0.6, 1.5))
  if (is.character(class) || is.factor(class)) class <- tolower(class)
  range <- log(ranges[[check_choice(class, "class", names(ranges))]])
  new_spm_table(list(parameter = "logr", mean = mean(range), sd = diff(range) / 4), "spm_prior")
}

#' @rdname prior_resilience
#' @export
prior_life_history <- function(traits, known = NULL, t0 = -0.5, b = 3.04, draws = 10000, seed = 1) {
  logs <- trait_draws(traits, draws, seed)
  log_r <- logs[["r"]] %||% rep(NA_real_, nrow(logs))
  lacking <- is.na(log_r)
  shape <- body_shape(t0, 1, b)
  if (any(lacking)) log_r[lacking] <- log(over_traits("production.leslie", logs[lacking, , drop = FALSE], shape, 1))
  weighted_prior(cbind(logr = log_r), trait_weights(logs, known), stats::weighted.mean, seed)
}

#' @rdname prior_resilience
#' @export
prior_asem <- function(traits, t0 = -0.5, a = 0.01, b = 3.04, length_selected = NULL, known = NULL, draws = 10000,
                       seed = 1) {
  logs <- trait_draws(traits, draws, seed)
  shape <- body_shape(t0, a, b)
  if (!is.null(length_selected)) shape$Ls <- check_number(length_selected, "length_selected", min = 0, above = TRUE)
  values <- log(over_traits("production.asem", logs, shape, 2))
  weighted_prior(`colnames<-`(values, c("logr", "logn")), trait_weights(logs, known), weighted_median, seed)
}

body_shape <- function(t0, a, b) {
  list(t0 = check_number(t0, "t0", min = -20, max = 20), a = check_number(a, "a", min = 0, above = TRUE),
       b = check_number(b, "b", min = 1, max = 5))
}

# The engine's `width` results for each draw; NA for one whose steepness or age is impossible.
over_traits <- function(job, logs, shape, width) {
  needed <- c("Linf", "k", "Lm", "tmax", "M", "h")
  for (name in setdiff(needed, names(logs))) abort_input("`traits` has no `", name, "`. It needs ", enumerate(needed),
                                                         ".")
  values <- exp(logs[needed])
  values$tmax <- round(values$tmax)
  values$Ls <- shape$Ls %||% values$Lm
  usable <- which(stats::complete.cases(values) & values$h > 0.2 & values$h < 1 & values$tmax %in% 1:1000)
  results <- matrix(NA_real_, nrow(logs), width)
  if (length(usable)) {
    results[usable, ] <- matrix(engine(job, c(values[usable, ], shape[c("t0", "a", "b")])), ncol = width, byrow = TRUE)
  }
  results
}

weighted_median <- function(x, weights) {
  rank <- order(x)
  share <- cumsum(weights[rank]) / sum(weights)
  mean(x[rank[c(which(share >= 0.5 - 1e-12)[1], which(share > 0.5 + 1e-12)[1])]])
}

# A prior for each column of `values`.
weighted_prior <- function(values, weights, centre, seed) {
  usable <- is.finite(rowSums(values)) & weights > 0
  if (sum(usable) < 2) {
    abort_input("Only ", sum(usable), " draw(s) of `traits` are usable, and a prior needs a spread. Give logs, with a ",
                "steepness between 0.2 and 1.")
  }
  values <- values[usable, , drop = FALSE]
  weights <- weights[usable] / sum(weights[usable])
  effective <- 1 / sum(weights^2)
  if (effective < min(100, length(usable) / 2)) {
    warn("data", "The prior rests on about ", round(effective), " of the ", length(usable),
         " draws. Raise `draws`, or ",
         "check that `known` agrees with `traits`.")
  }
  sd <- sqrt(diag(stats::cov.wt(values, weights)$cov))
  new_spm_table(list(parameter = colnames(values), mean = apply(values, 2, centre, weights), sd = sd), "spm_prior",
                seed)
}

#' @rdname prior_resilience
#' @export
plot.spm_prior <- function(x, ...) {
  check_table_edits(x, "x", "prior_resilience", c("mean", "sd"), "parameter")
  scores <- rep(seq(-3.5, 3, length.out = 200), each = nrow(x))
  curves <- data.frame(panel = sub("^log", "", x$parameter), value = exp(x$mean + x$sd * scores))
  curves$density <- stats::dlnorm(curves$value, x$mean, x$sd)
  plot <- ggplot2::ggplot(curves, ggplot2::aes(.data$value, .data$density)) +
    ggplot2::geom_line(colour = series_colours(1)) + spm_facets("free") + scale_y_from_zero() +
    ggplot2::labs(x = NULL, y = label("density"))
  finish_spm_plot(plot, ...)
}
