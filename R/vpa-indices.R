# The settings of the abundance indices in a tuned VPA.

abundance_kinds <- c("N", "Nm", "Ns", "B", "Bm", "Bs", "Bo", "SSB", "SSBm", "SSBmsj", "N1sj", "N0sj", "F")

# The rows of the index table that `use.index` picks.
used_indices <- function(use, index) {
  if (identical(use, "all")) {
    return(seq_len(nrow(index)))
  }
  if (is.character(use)) {
    check_known_names(use, rownames(index), "the name of a row of `index`")
    use <- match(use, rownames(index))
  }
  if (is.logical(use) && length(use) == nrow(index) && !anyNA(use)) {
    use <- which(use)
  }
  use <- check_numbers(use, "use.index", -nrow(index), nrow(index), whole = TRUE)
  rows <- if (all(use > 0) || all(use < 0)) seq_len(nrow(index))[use]
  if (!length(rows) || anyDuplicated(rows)) {
    abort_input("`use.index` must pick at least one row of `index`, each once.")
  }
  rows
}

# A setting's values for the `rows` in use of `count` indices. It has one for each row of the table, as far as the
# last in use; or one for each index in use; or one for all. `by_row` settles which, if both lengths are the same.
index_setting <- function(x, name, rows, count, by_row = TRUE) {
  if (length(x) == 1 || (length(x) == length(rows) && !(by_row && length(x) == count))) {
    return(rep_len(x, length(rows)))
  }
  if (length(x) < max(rows) || length(x) > count) {
    lengths <- paste0("`", name, "` has ", length(x), " values, but `index` has ", count, " rows")
    if (length(x) < count) abort_input(lengths, ". Give one for each.")
    warn_about(name, "data", lengths, ", so the first are used. Check that they belong to those rows.")
  }
  x[rows]
}

index_settings <- function(input, tables) {
  if (is.null(tables$index)) {
    abort_input("`tune = TRUE` needs indices. Give `index` to `data.handler()`.")
  }
  rows <- used_indices(input$use.index, tables$index)
  where <- paste("index", rownames(tables$index)[rows])
  each <- function(name, default = NULL, by_row = TRUE) {
    index_setting(input[[name]] %||% default, name, rows, nrow(tables$index), by_row)
  }
  number <- function(arg, ..., default = NULL, by_row = TRUE) {
    check_numbers(each(arg, default, by_row), arg, ..., where = where)
  }
  choices <- function(name, known) {
    x <- each(name)
    if (is.character(x) && all(x %in% known)) x else vapply(x, check_choice, "", name, known, USE.NAMES = FALSE)
  }
  kind <- unname(choices("abund", abundance_kinds))
  loss <- check_choice(input$est.method, "est.method", c("ls", "ml", "ls_nolog"))
  logged <- choices("link", c("id", "log")) == "log"
  base <- if (any(logged)) number("base", 1, above = TRUE, na = TRUE)
  b <- number("b.fix", na = TRUE, default = NA, by_row = FALSE)
  if (!check_flag(input$b.est, "b.est")) {
    b[is.na(b)] <- 1
  }
  if (anyNA(b) && loss == "ls_nolog") {
    abort_input("`est.method = \"ls_nolog\"` cannot estimate `b`. Set `b.est = FALSE`, or give it in `b.fix`.")
  }
  # A setting that the fit does not read may have any length.
  unread <- loss != "ml" && !length(input$sigma.constraint) %in% c(1, length(rows), nrow(tables$index))
  groups <- if (unread) rows else each("sigma.constraint")
  mid_year <- endsWith(kind, "m")
  settings <- c(
    list(
      rows = rows,
      kind = replace(kind, kind == "SSBmsj", "SSBm"),
      f_share = ifelse(mid_year, number("af", 0, na = TRUE), 0),
      weight = number("index.w", 0, default = 1),
      log_base = ifelse(logged, ifelse(is.na(base), exp(1), base), NA_real_),
      q = number("q.fix", 0, above = TRUE, na = TRUE, default = NA, by_row = FALSE),
      b = b,
      sigma_group = match(groups, groups),
      loss = loss,
      scale = check_number(input$scale, "scale", 0, above = TRUE),
      survey_time = check_number(input$p.m, "p.m", 0, 1)
    ),
    index_ages(each("min.age"), each("max.age"), kind, rownames(tables$caa), where)
  )
  unset <- is.na(settings$f_share)
  if (any(unset)) {
    abort_input(
      "`af` is NA for ", where[unset][1], ", whose `abund` is ", quoted(kind[unset][1]),
      ". Give the share of F that acts before the survey: 1 for all of it, 0 for none."
    )
  }
  settings
}

# The settings that have a value for each index. The last two go by the indices in use before the table's rows.
index_setting_names <- c(
  "abund", "min.age", "max.age", "link", "base", "af", "index.w", "sigma.constraint", "b.fix", "q.fix"
)

# The arguments of a VPA that uses only some of its indices: those at the positions `keep` among the ones in use.
keep_indices <- function(input, index, keep) {
  rows <- used_indices(input$use.index, index)
  for (name in index_setting_names) {
    size <- length(input[[name]])
    if (size == length(rows) && (size != nrow(index) || name %in% c("b.fix", "q.fix"))) {
      input[[name]] <- input[[name]][keep]
    }
  }
  if (NROW(input$remove.abund) == length(rows)) {
    input$remove.abund <- input$remove.abund[keep, , drop = FALSE]
  }
  input$use.index <- rows[keep]
  input
}

index_ages <- function(youngest, oldest, kind, ages, where) {
  top <- length(ages) - 1
  spawning <- startsWith(kind, "SSB")
  unread <- spawning | kind %in% c("N1sj", "N0sj")
  offset <- function(x, name) {
    check_numbers(if (is.factor(x)) x else replace(x, unread, 0), name, 0, whole = TRUE, where = where)
  }
  youngest <- offset(youngest, "min.age")
  oldest <- replace(offset(oldest, "max.age"), spawning, top)
  offsets <- paste0("These count rows from 0, so 0 is age ", ages[1], " and ", top, " is age ", ages[top + 1], ".")
  empty <- youngest > pmin.int(oldest, top)
  if (any(empty)) {
    abort_input("`min.age` and `max.age` leave ", where[empty][1], " with no age. ", offsets)
  }
  if (any(oldest > top)) {
    warn_about(
      "max.age", "data", "`max.age` of ", enumerate(where[oldest > top]),
      " is past the last row, which is used instead. ", offsets
    )
  }
  list(youngest = youngest, oldest = pmin.int(oldest, top))
}

ridge_settings <- function(input, model) {
  penalty <- check_choice(input$penalty, "penalty", c("p", "f", "s"))
  by_age <- check_flag(input$p_by_age, "p_by_age") && penalty == "p"
  count <- if (by_age) model$oldest[model$last + 1] + 1 else length(model$start)
  listed <- function(name) {
    if (is.null(input[[name]])) {
      abort_input("`", name, "` is missing. Give the rows that the penalty acts on, counted from 0.")
    }
    as.double(seq_len(count) %in% (check_numbers(input[[name]], name, 0, count - 1, whole = TRUE) + 1))
  }
  weights <- if (is.null(input[["eta"]]) || penalty != "p") {
    if (by_age) listed("penalty_age") else rep(1, count)
  } else {
    eta <- check_number(input[["eta"]], "eta", 0, 1)
    eta * listed("eta.age") + (1 - eta) * if (by_age) listed("no_eta_age") else 1 - listed("eta.age")
  }
  list(
    lambda = check_number(input$lambda, "lambda", 0, 1),
    power = check_number(input$beta, "beta", 0, above = TRUE),
    penalty = if (by_age) "p_by_age" else penalty,
    penalty_weights = weights
  )
}

# The `settings` of the indices, with their observations and the other tables that go by year.
tuning_data <- function(input, tables, settings, model) {
  settings$lacks_recruits <- lacks_recruits(settings, model)
  observed <- usable_observations(tables$index[settings$rows, , drop = FALSE], settings, model)
  shares <- function(table, name, kind) {
    fitted <- colSums(!is.na(observed[settings$kind == kind, , drop = FALSE])) > 0
    needed <- fitted[col(table)] & row(table) <= model$oldest[col(table)] + 1
    check_cells(table, needed & !(is.finite(table) & table >= 0), name, "It must be a share, 0 or more.")
    table
  }
  if ("Bo" %in% settings$kind) {
    omega <- year_matrix(input$omega, "omega", rownames(model$caa), colnames(model$caa), cut = TRUE)
    settings$fleet_share <- shares(omega, "omega", "Bo")
  }
  if ("F" %in% settings$kind && !is.null(tables$catch.prop)) {
    settings$effort_share <- shares(tables$catch.prop, "catch.prop", "F")
  }
  if (!is.null(input$remove.abund)) {
    unseen <- unseen_abundance(input, dimnames(observed))
    check_cells(unseen, !is.na(observed) & !is.finite(unseen), "remove.abund", "Write 0 for none.", row = "index")
    settings$unseen <- unseen
  }
  c(settings, list(observed = observed))
}

unseen_abundance <- function(input, axes) {
  year_matrix(input$remove.abund, "remove.abund", axes[[1]], axes[[2]], "index in use", !is.null(input$last.year))
}

# Whether each index, in a last year without catch, would count recruits whose number or weight is unknown.
lacks_recruits <- function(settings, model) {
  year <- model$last + 2
  if (year > ncol(model$caa)) {
    return(rep(FALSE, length(settings$kind)))
  }
  unknown <- !isTRUE(model$new_recruits >= 0) | (settings$oldest == 0 & !isTRUE(model$new_recruits > 0))
  counted <- settings$youngest == 0
  for (table in c("waa", "maa.tune")) {
    reads <- grepl(if (table == "waa") "B" else "SSB", settings$kind, fixed = TRUE)
    values <- model[[table]][1, year - 0:1]
    unknown <- unknown | (reads & is.na(values[1]))
    counted <- counted & !(reads & values[!is.na(values)][1] == 0)
  }
  if (isTRUE(model$new_recruits == 0) && any(counted & !unknown)) {
    warn_about(
      "no recruits", "data", "`rec.new` is 0, so indices that count recruits are compared with a stock that has none ",
      "in ", colnames(model$caa)[year], ". Give their number, or leave `rec.new` out."
    )
  }
  counted & unknown
}

# Blanks the observations that cannot be fitted, and says which and why.
usable_observations <- function(observed, settings, model) {
  say <- function(cells, what, why) {
    years <- apply(cells, 1, function(row) enumerate(colnames(observed)[row]))
    for (when in setdiff(years, "")) {
      indices <- rownames(observed)[years == when]
      who <- if (length(indices) > 1) "Each of the indices " else "Index "
      warn_about(paste(indices, why), "data", who, enumerate(indices, Inf), what, when, ": ", why, ".")
    }
  }
  drop <- function(bad, why) {
    bad <- bad & !is.na(observed)
    if (any(bad)) {
      say(bad, " is not used in ", why)
      observed[bad] <<- NA
    }
  }
  ahead <- col(observed) > model$last + 1
  drop(observed == 0 & settings$loss != "ls_nolog", "it is zero, which has no logarithm")
  drop(settings$youngest > rep(model$oldest, each = nrow(observed)), "its ages are above the plus group")
  needs_f <- settings$kind %in% c("Ns", "Bs", "Bo", "F")
  if (any(needs_f)) {
    closed <- colSums(model$caa, na.rm = TRUE) == 0
    drop((ahead | closed[col(observed)]) & needs_f, "it needs F, and that year has no catch")
  }
  if (any(ahead)) {
    drop(ahead & settings$lacks_recruits, "that year's recruits are unknown. Give them in `rec.new`, or write NA there")
    after_fishing <- endsWith(settings$kind, "m") & settings$f_share * settings$survey_time > 0
    say(
      ahead & after_fishing & !is.na(observed), " is compared with an unfished stock in ",
      "`af` lets fishing act before the survey, but that year's F is unknown. Write NA there to leave it out"
    )
  }
  count <- rowSums(!is.na(observed))
  for (index in names(count)[count == 0]) {
    warn_about(paste(index, "is empty"), "data", "Index ", index, " has no usable value, so it is left out.")
  }
  spare <- count - is.na(settings$q) - is.na(settings$b)
  no_sigma <- settings$loss == "ml" & !settings$sigma_group %in% settings$sigma_group[spare > 0]
  drop((no_sigma | (is.na(settings$b) & count < 2))[row(observed)], "it has too few values for its parameters")
  if (!any(!is.na(observed) & settings$weight > 0)) {
    abort_input("No index has a usable value and a positive `index.w`, so the VPA cannot be tuned.")
  }
  observed
}
