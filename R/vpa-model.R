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
    warn_about(
      "rec.new", "ignored",
      "`rec.new` is not used, because `last.catch.zero` is FALSE. Use `rec` for years with a catch."
    )
  }
  pope <- check_flag(input$Pope, "Pope")
  plus_group <- check_flag(input$plus.group, "plus.group")
  model <- c(
    tables[c("caa", "waa", "maa", "M")],
    list(
      waa.catch = tables$waa.catch %||% tables$waa,
      maa.tune = tables$maa.tune %||% tables$maa,
      oldest = oldest - 1,
      last = last - 1,
      pope_time = if (pope) check_number(input$p.pope, "p.pope", 0, 1),
      plus_group = plus_group,
      unpooled_growth = check_choice(input$use.equ, "use.equ", c("new", "old")) == "old" && pope && plus_group,
      alpha = check_number(input$alpha, "alpha", 0, above = TRUE),
      least_catch = check_number(input$min.caa, "min.caa", 0),
      spawning_time = spawning_time_of(input$ssb.def),
      norm = check_choice(input$sel.def, "sel.def", c("max", "maxage", "mean")),
      new_recruits = if (!is.null(input$rec.new)) check_number(input$rec.new, "rec.new", 0, na = TRUE),
      current_years = years_present(input$fc.year, as.numeric(axes[[2]]), "fc.year")
    ),
    parameter_bounds(input),
    given_recruits(input, axes[[2]], oldest[seq_len(last)] - plus_group)
  )
  model <- c(model, terminal_settings(input, model, tune))
  check_last_catch(model, tune)
  if (tune) {
    indices <- indices %||% index_settings(input, tables)
    model$tuning <- c(tuning_data(input, tables, indices, model), ridge_settings(input, model))
  }
  refuse_vpa_options(input, model)
  model$marked <- marked_years(input, model)
  model$recent_years <- recent_years(input, model)
  sizes <- lengths(c(list(model$recent_years), lapply(model$marked, unlist)))
  c(model, terminal_statistic(input$stat.tf, sizes[sizes > 0]))
}

# Which way of setting terminal F applies. Of several, the first in this order is used, as in frasyr.
terminal_rule <- function(input) {
  asked <- c(
    update = check_flag(input$sel.update, "sel.update"),
    madara = check_flag(input$madara, "madara"),
    all = check_choice(input$term.F, "term.F", c("max", "all")) == "all",
    # frasyr starts the update from `sel.f`, so those two belong together.
    given = !input$sel.update && !is.null(input$sel.f)
  )
  if (sum(asked) > 1) {
    both <- terminal_rule_names[names(asked)[asked]]
    warn_about("terminal", "ignored", both[2], " is not used, because ", both[1], " sets terminal F. Drop one of them.")
  }
  c(names(asked)[asked], "recent")[1]
}

terminal_rule_names <- c(
  update = "`sel.update = TRUE`", madara = "`madara = TRUE`", all = "`term.F = \"all\"`", given = "`sel.f`"
)

terminal_settings <- function(input, model, tune) {
  rule <- terminal_rule(input)
  estimate <- !check_flag(input$no.est, "no.est")
  if (rule != "recent" && !tune && estimate) {
    why <- paste(terminal_rule_names[[rule]], "leaves terminal F undetermined without indices")
    mend <- ". Set `tune = TRUE`, or `no.est = TRUE`."
    if (rule == "all") {
      abort_input(why, mend)
    }
    warn_about("no.est", "convergence", why, ", so it is `p.init` and not an estimate", mend)
    estimate <- FALSE
  }
  start <- check_numbers(input$p.init, "p.init", na = TRUE)
  count <- if (input$term.F == "all") model$oldest[model$last + 1] else 1
  start <- if (length(start) < count) rep(start[1], count) else start[seq_len(count)]
  list(
    rule = rule,
    estimate = estimate,
    by_age = rule == "all",
    selectivity = if (rule == "given") given_selectivity(input$sel.f, model),
    selectivity_by_year = switch(rule, update = check_flag(input$ave_S, "ave_S"), madara = FALSE),
    terminal_norm = if (rule == "madara") "maxage" else model$norm,
    start = check_numbers(if (rule == "all") start else start[count], "p.init", 0, above = TRUE)
  )
}

given_selectivity <- function(shape, model) {
  ages <- as.numeric(rownames(model$caa))
  rows <- seq_len(model$oldest[model$last + 1] + 1)
  shape <- if (length(shape) == length(rows)) {
    check_by_age(shape, "sel.f", ages[rows])
  } else {
    check_by_age(shape, "sel.f", ages, na = TRUE, recycle = TRUE)[rows]
  }
  # A year class that `rec` gives needs no F, so its age may be unfished.
  given <- shape %in% 0 & rows %in% (model$last - model$recruit_years + 1)
  check_numbers(replace(shape, given, 1), "sel.f", 0, above = TRUE, where = paste("age", ages))
  shape
}

# `ordinary` is the number of rows below the plus group, in each year with a catch.
given_recruits <- function(input, years, ordinary) {
  if (is.null(input[["rec"]])) {
    return(list(recruit_years = numeric(), recruits = numeric()))
  }
  born <- check_numbers(given_years(input$rec.year, "rec.year"), "rec.year")
  where <- if (length(input[["rec"]]) == length(born)) paste("year", born)
  recruits <- check_numbers(input[["rec"]], "rec", 0, above = TRUE, size = c(length(born), 1), where = where)
  at <- match(born, as.numeric(years)[seq_along(ordinary)])
  first <- first_settable_year(ordinary)
  if (any(at < first, na.rm = TRUE)) {
    abort(
      "unsupported", "The year class of `rec.year` ", years[min(at, na.rm = TRUE)], " has reached the plus group, or ",
      "passed the last age. `rec` can set those from ", years[first], " on."
    )
  }
  list(recruit_years = at[!is.na(at)] - 1, recruits = rep_len(recruits, length(at))[!is.na(at)])
}

# The first year whose recruits stay in a row of their own to the end.
first_settable_year <- function(ordinary) max(1, seq_along(ordinary) - ordinary + 1)

# Numbers in the last year are the catch over the share caught, so a zero would leave a year class with no fish.
check_last_catch <- function(model, tune) {
  last <- model$last + 1
  oldest <- model$oldest[last] + 1
  catch <- model$caa[seq_len(oldest), last]
  row <- which(catch == 0 & !seq_len(oldest) %in% (last - model$recruit_years))[1]
  if (is.na(row)) {
    return(invisible())
  }
  ages <- rownames(model$caa)
  years <- colnames(model$caa)
  if (all(catch == 0)) {
    abort_input("`caa` has no catch in ", years[last], ". Set `last.year` to at most a year after the last catch.")
  }
  settable <- last - row + 1 >= first_settable_year(model$oldest[seq_len(last)] + 1 - model$plus_group)
  pooled <- min(max(which(catch > 0)), oldest - 1)
  # Untuned, the catches of the two oldest ages are what terminal F is solved from.
  mend <- if (settable && row < oldest - !tune) {
    paste0("Give its recruits in `rec`, with `rec.year = ", years[last - row + 1], "`, or enter")
  } else if (model$plus_group && pooled > 1 && row >= pooled) {
    paste0("Make age ", ages[pooled], " that year's plus group (add the older catch, and write NA above), or enter")
  } else {
    "Enter"
  }
  abort_input(
    "`caa` is 0 for age ", ages[row], " in ", years[last], ". A zero in the last year leaves that year class with no ",
    "fish. ", mend, " the small catch that was likely taken."
  )
}
