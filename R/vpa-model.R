# From the arguments of vpa() to the model that the engine fits. Positions are zero-based there.

vpa_model <- function(input, tables, indices = NULL) {
  axes <- dimnames(tables$caa)
  last <- length(axes[[2]]) - check_flag(input$last.catch.zero, "last.catch.zero")
  if (last < 2) {
    abort_input("A VPA needs at least two years with a catch.")
  }
  oldest <- oldest_rows(tables, last)
  tune <- check_flag(input$tune, "tune")
  if (!is.null(input$rec.new) && !input$last.catch.zero) {
    warn("ignored", "`rec.new` is not used, because `last.catch.zero` is FALSE. Use `rec` for years with a catch.")
  }
  model <- c(
    tables[c("caa", "waa", "maa", "M")],
    list(
      waa.catch = tables$waa.catch %||% tables$waa,
      maa.tune = tables$maa.tune %||% tables$maa,
      oldest = oldest - 1,
      last = last - 1,
      pope_time = if (check_flag(input$Pope, "Pope")) check_number(input$p.pope, "p.pope", 0, 1),
      plus_group = check_flag(input$plus.group, "plus.group"),
      alpha = check_number(input$alpha, "alpha", 0, above = TRUE),
      least_catch = check_number(input$min.caa, "min.caa", 0, above = TRUE),
      spawning_time = c(i = 0, m = 0.5, l = 1)[[check_choice(input$ssb.def, "ssb.def", c("i", "m", "l"))]],
      statistic = statistic_name(input$stat.tf),
      norm = check_choice(input$sel.def, "sel.def", c("max", "maxage", "mean")),
      new_recruits = if (!is.null(input$rec.new)) check_number(input$rec.new, "rec.new", 0, na = TRUE),
      estimate = !check_flag(input$no.est, "no.est"),
      current_years = match_years(input$fc.year, as.numeric(axes[[2]]), "fc.year")
    ),
    terminal_settings(input, as.numeric(axes[[1]]), oldest[last], tune),
    given_recruits(input, tables$caa, last, oldest[last])
  )
  if (tune) {
    model$indices <- indices %||% index_settings(input, tables)
    observed <- usable_observations(tables$index[model$indices$rows, , drop = FALSE], model$indices, model)
    model$tuning <- c(model$indices, ridge_settings(input, length(model$start)), list(observed = observed))
  }
  warn_unfished_year(model$current_years, last, axes[[2]], "fc.year")
  model$recent_years <- recent_years(input, model)
  model
}

warn_unfished_year <- function(chosen, last, years, name) {
  if (any(chosen > last)) {
    warn("data", "`", name, "` includes ", years[last + 1], ", which has no catch yet. Its F of 0 lowers the mean.")
  }
}

statistic_name <- function(stat) {
  known <- list(mean = mean, median = stats::median, min = min, max = max)
  name <- if (is.function(stat)) names(Filter(function(f) identical(f, stat), known)) else stat
  if (length(name) != 1 || !name %in% names(known)) {
    abort("unsupported", "`stat.tf` must be \"mean\", \"median\", \"min\" or \"max\", not ", describe(stat), ".")
  }
  name
}

terminal_settings <- function(input, ages, oldest, tune) {
  by_age <- check_choice(input$term.F, "term.F", c("max", "all")) == "all"
  update <- check_flag(input$sel.update, "sel.update")
  given <- !update && !is.null(input$sel.f)
  rule <- c("`sel.update = TRUE`", "`sel.f`", "`term.F = \"all\"`")[c(update, given, by_age)]
  if (length(rule) > 1) {
    abort_input(rule[1], " and ", rule[2], " are different ways to set terminal F. Choose one.")
  }
  if (length(rule) && !tune && !input$no.est) {
    abort_input(rule, " leaves terminal F undetermined without indices. Set `tune = TRUE`, or `no.est = TRUE`.")
  }
  start <- check_numbers(input$p.init, "p.init", 0, above = TRUE)
  count <- if (by_age) oldest - 1 else 1
  if (given) {
    shape <- if (length(input$sel.f) == oldest) {
      check_by_age(input$sel.f, "sel.f", ages[1:oldest])
    } else {
      check_by_age(input$sel.f, "sel.f", ages, na = TRUE)[1:oldest]
    }
    check_numbers(shape, "sel.f", 0, above = TRUE, where = paste("age", ages))
  }
  list(
    by_age = by_age,
    selectivity = if (given) shape,
    selectivity_by_year = if (update) check_flag(input$ave_S, "ave_S"),
    start = if (length(start) < count) rep(start[1], count) else start[seq_len(count)]
  )
}

# `tf.year` is checked only where it is used, since its default suits few stocks.
recent_years <- function(input, model) {
  recent_f <- !model$by_age && is.null(model[["selectivity"]]) && is.null(model$selectivity_by_year)
  penalised <- isTRUE(model$tuning$lambda > 0) && model$tuning$penalty != "p"
  if (!recent_f && !penalised && is.null(model$selectivity_by_year)) {
    return(numeric())
  }
  years <- as.numeric(colnames(model$caa))
  at <- match_years(input$tf.year, years[seq_len(model$last + !recent_f)], "tf.year")
  oldest <- model$oldest[model$last + 1]
  if (max(model$oldest[at]) < oldest - is.null(model$selectivity_by_year)) {
    abort_input(
      "No year of `tf.year` has age ", rownames(model$caa)[max(model$oldest[at]) + 2],
      ", so its terminal F is unknown. Choose years after the plus group changed."
    )
  }
  at - 1
}

given_recruits <- function(input, caa, last, oldest) {
  at <- recruits <- numeric()
  if (!is.null(input[["rec"]])) {
    years <- check_numbers(input$rec.year, "rec.year", whole = TRUE)
    recruits <- check_numbers(
      input[["rec"]],
      "rec",
      0,
      above = TRUE,
      size = length(years),
      where = paste("year", years)
    )
    at <- match(years, as.numeric(colnames(caa))[seq_len(last)])
    recruits <- recruits[!is.na(at)]
    at <- at[!is.na(at)]
  }
  if (any(last - at + 1 >= oldest - 1 & at < last)) {
    abort(
      "unsupported", "The year class of `rec.year` ", colnames(caa)[min(at)], " reaches the two oldest ages. ",
      "`rec` can set only younger ones."
    )
  }
  unknown <- col(caa) == last & caa == 0 & !row(caa) %in% (last - at + 1)
  check_cells(
    caa,
    unknown,
    "caa",
    paste(
      "A zero in the last year leaves that year class with no fish. Give its recruits in `rec` and `rec.year`, or set",
      "`last.catch.zero = TRUE` if the year's catch is not yet known."
    )
  )
  list(recruit_years = at - 1, recruits = recruits)
}
