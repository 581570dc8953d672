# Draws of life-history traits, and their weights given a stock's own values.

# FishLife's names for traits, with shigen's.
fishlife_names <- c(Loo = "Linf", K = "k", ln_r = "r", logitbound_h = "h")

# The log of a trait lies below this unless it was never logged.
trait_ceilings <- log(c(Linf = 5000, Lm = 5000, tmax = 500, k = 20, M = 20, r = 20))

# A data frame of draws of log traits, under shigen's names.
trait_draws <- function(traits, draws, seed) {
  check_given("traits")
  seed <- check_seed(seed)
  draws <- check_count(draws, "draws", min = 2, max = 1e6)
  if (is.list(traits) && !is.data.frame(traits)) traits <- draw_traits(traits, draws, seed)
  if (!(is.data.frame(traits) || is.matrix(traits)) || is.null(colnames(traits)) || !nrow(traits)) {
    abort_input("`traits` must be draws with named columns, or a list of `mean` and `cov`, not ", describe(traits), ".")
  }
  logs <- as.data.frame(traits)
  logs[] <- Map(function(x, name) check_numbers(x, paste0("traits$", name), na = TRUE), logs, names(logs))
  if (!is.null(logs[["logitbound_h"]])) {
    logs$logitbound_h <- log(0.2 + 0.8 * stats::plogis(logs$logitbound_h))
  } else if (isTRUE(mean(logs[["h"]] %||% 0, na.rm = TRUE) > 0.2)) {
    logs$h <- log(pmax(logs[["h"]], 0.01))
  }
  for (name in intersect(names(fishlife_names), names(logs))) logs[[fishlife_names[[name]]]] <- logs[[name]]
  for (name in intersect(names(trait_ceilings), names(logs))) {
    typical <- stats::median(logs[[name]], na.rm = TRUE)
    if (isTRUE(typical > trait_ceilings[[name]])) {
      abort_input("`traits$", name, "` is about ", signif(typical, 3), ". Give its log.")
    }
  }
  logs
}

draw_traits <- function(traits, draws, seed) {
  traits <- check_named_list(traits, "traits", c("mean", "cov"), "a field of `traits`")
  names <- names(traits$mean) %||% abort_input("`traits$mean` must be a vector with the name of each trait.")
  mean <- check_numbers(traits$mean, "traits$mean", where = names)
  size <- length(mean)
  check_memory(4 * size * draws, "The draws of traits", "Lower `draws`.")
  covariance <- traits$cov
  if (is.matrix(covariance) && !is.null(colnames(covariance))) {
    check_known_names(names, colnames(covariance), "a column of `traits$cov`")
    covariance <- covariance[match(names, colnames(covariance)), names]
  }
  covariance <- matrix(check_numbers(c(covariance), "traits$cov", size = size^2), size)
  parts <- eigen(covariance, symmetric = TRUE)
  if (!isSymmetric(covariance, tol = 1e-6) || min(parts$values) < -1e-8 * max(parts$values)) {
    abort_input("`traits$cov` must be a covariance matrix: symmetric, and with no negative eigenvalue.")
  }
  # The symmetric root is the same on every machine, whatever signs the eigenvectors get.
  root <- parts$vectors %*% (sqrt(pmax(parts$values, 0)) * t(parts$vectors))
  normals <- matrix(engine("production.normals", list(seed = seed, draws = draws, size = size)), size)
  `colnames<-`(t(mean + root %*% normals), names)
}

# Relative to the greatest, which is 1.
trait_weights <- function(logs, known) {
  known <- check_named_list(known, "known", setdiff(names(logs), c("ln_r", "logitbound_h")), "one of `traits`")
  log_weights <- numeric(nrow(logs))
  for (name in names(known)) {
    given <- check_numbers(known[[name]], paste0("known$", name), min = 0, above = TRUE, size = 2)
    log_weights <- log_weights + stats::dnorm(logs[[name]], log(given[1]), sqrt(log1p(given[2]^2)), log = TRUE)
  }
  log_weights[is.na(log_weights)] <- -Inf
  exp(log_weights - max(log_weights, -.Machine$double.xmax))
}
