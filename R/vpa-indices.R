# The settings of the abundance indices in a tuned VPA.

abundance_kinds <- c("N", "Nm", "Ns", "B", "Bm", "Bs", "SSB", "SSBm", "F")

# The rows of the index table that `use.index` picks.
used_indices <- function(use, index) {
  if (identical(use, "all")) {
    return(seq_len(nrow(index)))
  }
  if (is.character(use)) {
    check_known_names(use, rownames(index), "the name of a row of `index`")
    use <- match(use, rownames(index))
  }
  use <- check_numbers(use, "use.index", -nrow(index), nrow(index), whole = TRUE)
  rows <- if (all(use > 0) || all(use < 0)) seq_len(nrow(index))[use]
  if (!length(rows) || anyDuplicated(rows)) {
    abort_input("`use.index` must pick at least one row of `index`, each once.")
  }
  rows
}

index_settings <- function(input, tables) {
  if (is.null(tables$index)) {
    abort_input("`tune = TRUE` needs indices. Give `index` to `data.handler()`.")
  }
  rows <- used_indices(input$use.index, tables$index)
  where <- paste("index", rownames(tables$index)[rows])
  # A setting has one value for each row of the table, or for each index in use, or one for all.
  each <- function(name, default = NULL, by_row = TRUE) {
    x <- input[[name]] %||% default
    if (length(x) == nrow(tables$index) && (by_row || length(x) != length(rows))) {
      return(x[rows])
    }
    if (!length(x) %in% c(1, length(rows))) {
      abort_input(
        "`", name, "` has ", length(x), " values, but `index` has ", nrow(tables$index), " rows. Give one for each."
      )
    }
    rep_len(x, length(rows))
  }
  number <- function(arg, ..., default = NULL, by_row = TRUE) {
    check_numbers(each(arg, default, by_row), arg, ..., where = where)
  }
  kind <- index_kinds(each("abund"))
  logged <- vapply(each("link"), check_choice, "", "link", c("id", "log")) == "log"
  base <- number("base", 1, above = TRUE, na = TRUE)
  b <- number("b.fix", na = TRUE, default = NA, by_row = FALSE)
  if (!check_flag(input$b.est, "b.est")) {
    b[is.na(b)] <- 1
  }
  groups <- each("sigma.constraint")
  settings <- c(
    list(
      rows = rows,
      kind = kind,
      f_share = number("af", 0, na = TRUE),
      weight = number("index.w", 0, default = 1),
      log_base = ifelse(logged, ifelse(is.na(base), exp(1), base), NA_real_),
      q = number("q.fix", 0, above = TRUE, na = TRUE, default = NA, by_row = FALSE),
      b = b,
      sigma_group = match(groups, groups),
      likelihood = index_method(input$est.method) == "ml",
      scale = check_number(input$scale, "scale", 0, above = TRUE),
      survey_time = check_number(input$p.m, "p.m", 0, 1)
    ),
    index_ages(
      number("min.age", 0, whole = TRUE), number("max.age", 0, whole = TRUE), kind, rownames(tables$caa), where
    )
  )
  unset <- endsWith(kind, "m") & is.na(settings$f_share)
  if (any(unset)) {
    abort_input(
      "`af` is NA for ", where[unset][1], ", whose `abund` is ", quoted(kind[unset][1]),
      ". Give the share of F that acts before the survey: 1 for all of it, 0 for none."
    )
  }
  settings
}

index_kinds <- function(kind) {
  rare <- kind[kind %in% c("Bo", "SSBmsj", "N0sj", "N1sj")]
  if (length(rare)) {
    abort("unsupported", "shigen does not offer `abund = ", quoted(rare[1]), "`.")
  }
  vapply(kind, check_choice, "", "abund", abundance_kinds, USE.NAMES = FALSE)
}

index_method <- function(method) {
  if (identical(method, "ls_nolog")) {
    abort("unsupported", "shigen does not offer `est.method = \"ls_nolog\"`.")
  }
  check_choice(method, "est.method", c("ls", "ml"))
}

index_ages <- function(youngest, oldest, kind, ages, where) {
  top <- length(ages) - 1
  spawning <- startsWith(kind, "SSB")
  youngest[spawning] <- 0
  oldest[spawning] <- top
  offsets <- paste0("These count rows from 0, so 0 is age ", ages[1], " and ", top, " is age ", ages[top + 1], ".")
  empty <- youngest > pmin.int(oldest, top)
  if (any(empty)) {
    abort_input("`min.age` and `max.age` leave ", where[empty][1], " with no age. ", offsets)
  }
  if (any(oldest > top)) {
    warn(
      "data", "`max.age` of ", enumerate(where[oldest > top]), " is past the last row, which is used instead. ",
      offsets
    )
  }
  list(youngest = youngest, oldest = pmin.int(oldest, top))
}

ridge_settings <- function(input, count) {
  weights <- rep(1, count)
  if (!is.null(input[["eta"]])) {
    eta <- check_number(input[["eta"]], "eta", 0, 1)
    own <- seq_len(count) %in% (check_numbers(input$eta.age, "eta.age", 0, count - 1, whole = TRUE) + 1)
    weights <- ifelse(own, eta, 1 - eta)
  }
  list(
    lambda = check_number(input$lambda, "lambda", 0, 1),
    power = check_number(input$beta, "beta", 0, above = TRUE),
    penalty = check_choice(input$penalty, "penalty", c("p", "f", "s")),
    penalty_weights = weights
  )
}

# Blanks the observations that cannot be fitted, and says which and why.
usable_observations <- function(observed, settings, model) {
  drop <- function(bad, why) {
    bad <- bad & !is.na(observed)
    if (!any(bad)) {
      return()
    }
    for (k in which(rowSums(bad) > 0)) {
      warn(
        "data", "Index ", rownames(observed)[k], " is not used in ", enumerate(colnames(observed)[bad[k, ]]), ": ",
        why, "."
      )
    }
    observed[bad] <<- NA
  }
  ahead <- col(observed) > model$last + 1
  drop(observed == 0, "it is zero, which has no logarithm")
  drop(settings$youngest > rep(model$oldest, each = nrow(observed)), "its ages are above the plus group")
  drop(ahead & settings$kind %in% c("Ns", "Bs", "F"), "it needs F, and that year has no catch")
  drop(
    ahead & settings$oldest == 0 & !isTRUE(model$new_recruits > 0), "that year's recruits are unknown (see `rec.new`)"
  )
  count <- rowSums(!is.na(observed))
  for (k in which(count == 0)) {
    warn("data", "Index ", rownames(observed)[k], " has no usable value, so it is left out.")
  }
  spare <- count - is.na(settings$q) - is.na(settings$b)
  no_sigma <- settings$likelihood & !settings$sigma_group %in% settings$sigma_group[spare > 0]
  drop((no_sigma | (is.na(settings$b) & count < 2))[row(observed)], "it has too few values for its parameters")
  if (!any(!is.na(observed) & settings$weight > 0)) {
    abort_input("No index has a usable value and a positive `index.w`, so the VPA cannot be tuned.")
  }
  observed
}
