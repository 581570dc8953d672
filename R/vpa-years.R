# The years that the arguments of vpa() name, and what is said when they miss the data.

# `last.catch.zero` as it is applied: a last year without any catch can mean nothing else.
last_year_lacks_catch <- function(stated, caa) {
  if (check_flag(stated, "last.catch.zero") || any(caa[, ncol(caa)] > 0, na.rm = TRUE)) {
    return(stated)
  }
  warn(
    "data", "`caa` has no catch in ", colnames(caa)[ncol(caa)], ", so that year is taken as one whose catch is not ",
    "yet known. Set `last.catch.zero = TRUE` to say so."
  )
  TRUE
}

# An argument's years as numbers; none if it is NULL.
given_years <- function(years, name) {
  if (length(years)) check_numbers(numeric_years(years), name, whole = TRUE) else numeric()
}

numeric_years <- function(years) {
  if (is.character(years) || is.factor(years)) parse_years(as.character(years)) else years
}

# The positions among `years` of those of an argument that are there.
years_present <- function(wanted, years, name) which(years %in% given_years(wanted, name))

# A stored input names every argument, so a default can be known only by its value. Years that the user typed
# and that equal the default are therefore stored as the other type of number, which keeps the refits quiet too.
mark_typed_years <- function(input, given) {
  if (length(given) > length(input) / 2) {
    return(input)
  }
  for (name in intersect(c("tf.year", "fc.year", "rec.year"), given)) {
    years <- input[[name]]
    if (is_default_year(input, name)) input[[name]] <- if (is.integer(years)) as.double(years) else as.integer(years)
  }
  input
}

is_default_year <- function(input, name) identical(input[[name]], vpa_defaults()[[name]])

# What vpa() says of its years, once. Peels move these years by design, so refits do not say it again.
warn_of_years <- function(input, model) {
  years <- as.numeric(colnames(model$caa))
  last <- years[model$last + 1]
  if (any(model$caa[, years > last] > 0, na.rm = TRUE)) {
    warn(
      "data", "`caa` has a catch in ", last + 1, ", which `last.catch.zero = TRUE` leaves out. Set that to FALSE to ",
      "use the catch, or write 0 in that year."
    )
  }
  stale <- function(name, used, newest, what) {
    if (length(used) && is_default_year(input, name) && max(input[[name]]) < newest) {
      warn(
        "data", "`", name, "` is its default, ", enumerate(input[[name]]), ", but the catches run to ", last,
        ". Give the years ", what, "."
      )
    }
  }
  stale("tf.year", model$recent_years, last - 1, "that should set terminal F")
  stale("rec.year", model$recruit_years, last, "of the recruits in `rec`")
  if (!warn_of_current_years(input, years, last)) {
    stale("fc.year", model$current_years, last, "of current F")
  }
  skipped <- if (!is.null(input[["rec"]])) setdiff(given_years(input$rec.year, "rec.year"), years[1]:last)
  if (length(skipped)) {
    warn(
      "ignored", "`rec` is not used for ", enumerate(skipped), ": `rec.year` must hold years with a catch, ", years[1],
      " to ", last, ".", if (any(skipped %in% years)) " Give the recruits of the last year in `rec.new`."
    )
  }
}

# TRUE if there was something to say of `fc.year`.
warn_of_current_years <- function(input, years, last) {
  wanted <- given_years(input$fc.year, "fc.year")
  outside <- setdiff(wanted, years)
  if (length(outside)) {
    warn(
      "data", "`fc.year` has ", enumerate(outside), ", outside the data, so current F (`Fc.at.age`) is ",
      if (any(wanted %in% years)) paste("that of", enumerate(intersect(wanted, years))) else "NA",
      ". Choose from ", years[1], " to ", last, "."
    )
  }
  warn_unfished_year(which(years %in% wanted), match(last, years), years, "fc.year")
  length(outside) || any(wanted > last)
}

warn_unfished_year <- function(chosen, last, years, name) {
  if (any(chosen > last)) {
    warn("data", "`", name, "` includes ", years[last + 1], ", which has no catch yet. Its F of 0 lowers the mean.")
  }
}

# Zero-based positions of `tf.year`. It is checked only where it is used, since its default suits few stocks.
recent_years <- function(input, model) {
  recent_f <- model$rule == "recent"
  unmarked <- recent_f && (is.null(model$marked) || any(lengths(lapply(model$marked, unlist)) == 0))
  penalised <- isTRUE(model$tuning$lambda > 0) && model$tuning$penalty %in% c("f", "s")
  if (!unmarked && !penalised && is.null(model$selectivity_by_year)) {
    return(numeric())
  }
  years <- as.numeric(colnames(model$caa))[seq_len(model$last + 1)]
  wanted <- given_years(input$tf.year, "tf.year")
  at <- years_present(wanted, years, "tf.year")
  choose <- paste0(" Choose from ", years[1], " to ", years[length(years) - recent_f], ".")
  if (!length(at)) {
    abort_input("`tf.year` is ", describe(input$tf.year), ", but terminal F needs years with a catch.", choose)
  }
  if (recent_f && length(years) %in% at) {
    abort_input("`tf.year` has ", years[length(years)], ", the year whose F it is to give.", choose)
  }
  if (!all(wanted %in% years)) {
    warn_about(
      "tf.year", "data", "`tf.year` has ", enumerate(setdiff(wanted, years)), ", outside the years with a catch, so ",
      "terminal F follows ", enumerate(years[at]), " alone.", choose
    )
  }
  if (max(model$oldest[at]) < model$oldest[model$last + 1] - is.null(model$selectivity_by_year)) {
    abort_input(
      "No year of `tf.year` has age ", rownames(model$caa)[max(model$oldest[at]) + 2],
      ", so its terminal F is unknown. Choose years after the plus group changed."
    )
  }
  at - 1
}

# `tf.mat` as a matrix with the axes of the catch. A peel of frasyr's keeps the labels that its columns had.
year_marks <- function(input, axes) {
  marks <- input$tf.mat
  if (length(dim(marks)) == 2 && !all(as.numeric(axes[[2]]) %in% parse_years(colnames(marks) %||% ""))) {
    marks <- `colnames<-`(as.matrix(marks), NULL)
  }
  year_matrix(marks, "tf.mat", axes[[1]], axes[[2]], cut = !is.null(input$last.year))
}

# For each age of the last year, the zero-based positions of the years that `tf.mat` marks; or NULL.
marked_years <- function(input, model) {
  if (is.null(input$tf.mat) || !model$rule %in% c("recent", "update")) {
    return(NULL)
  }
  marks <- year_marks(input, dimnames(model$caa))
  if (any(marks == 0, na.rm = TRUE)) {
    warn_about("tf.mat", "data", "`tf.mat` has a 0, which marks a year as a 1 does. Write NA in the years to skip.")
  }
  recent_f <- model$rule == "recent"
  rows <- seq_len(model$oldest[model$last + 1] + !recent_f)
  marked <- !is.na(marks) & row(marks) %in% rows
  check_cells(
    marks, marked & col(marks) > model$last + !recent_f, "tf.mat",
    paste0("It can mark only years up to ", colnames(marks)[model$last + !recent_f], "; write NA there.")
  )
  lapply(rows, function(row) list(years = which(unname(marked[row, ])) - 1))
}
