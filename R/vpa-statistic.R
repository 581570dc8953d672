# From `stat.tf` to a statistic that the engine can differentiate.

# The engine knows four statistics by name. Any other function is taken if it has the form g^-1(sum(w * g(x))),
# with x in order of year or of size, for each number of values in `sizes`.
terminal_statistic <- function(stat, sizes) {
  if (!length(sizes)) {
    return(list(statistic = "mean"))
  }
  # Older results repeat the name for each age.
  if (is.character(stat) || is.factor(stat)) {
    stat <- unique(as.character(stat))
  }
  known <- list(mean = mean, median = stats::median, min = min, max = max)
  name <- if (is.function(stat)) names(Filter(function(f) identical(f, stat), known)) else stat
  if (is.character(name) && length(name) == 1 && name %in% names(known)) {
    return(list(statistic = name))
  }
  list(weighted_mean = as_weighted_mean(summary_function(stat, "stat.tf"), sizes))
}

summary_function <- function(stat, name = "stat") {
  found <- if (is.function(stat)) stat else get0(check_string(stat, name), globalenv(), mode = "function")
  found %||% abort_input("`", name, "` must name a function, such as \"mean\" or \"median\", not ", describe(stat), ".")
}

as_weighted_mean <- function(f, sizes) {
  scales <- list(plain = identity, log = log, reciprocal = function(x) 1 / x)
  for (scale in names(scales)) {
    for (sorted in c(FALSE, TRUE)) {
      weights <- lapply(seq_len(max(sizes)), mean_weights, f, scales[[scale]], sorted)
      if (!anyNA(unlist(weights[sizes]))) {
        return(list(scale = scale, sorted = sorted, sizes = lapply(weights, function(w) list(weights = w))))
      }
    }
  }
  abort(
    "unsupported", "shigen does not offer this `stat.tf`. Give a function of the F in `tf.year` that is a quantile, ",
    "or a plain, weighted, trimmed, geometric or harmonic mean."
  )
}

# The w for which g(f(x)) = sum(w * g(x)) for `n` values, or NA if there are none. They are read off by moving one
# value at a time, and then tried on values from 1e-4 to 100.
mean_weights <- function(n, f, g, sorted) {
  scaled <- function(x) tryCatch(g(as.double(f(x))[[1]]), error = function(e) NA_real_, warning = function(w) NA_real_)
  x <- seq_len(n) / n
  moved <- x + 0.5 / n
  weights <- vapply(seq_len(n), function(i) scaled(replace(x, i, moved[i])) - scaled(x), 0) / (g(moved) - g(x))
  holds <- function(trial, centre) {
    x <- centre * exp(2.3 * sin(trial * seq_len(n)^2 + trial))
    isTRUE(abs(scaled(x) - sum(weights * g(if (sorted) sort(x) else x))) < 1e-9 * max(abs(g(x))))
  }
  if (all(mapply(holds, 1:9, c(1e-3, 0.3, 10)))) weights else rep(NA_real_, n)
}
