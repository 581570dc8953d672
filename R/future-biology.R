# Weight and maturity that follow numbers at age in a projection, by regressions or by users' functions.

biology_starts <- c(
  waa = "start_waafun_year_name", waa_catch = "start_waacatchfun_year_name", maa = "start_maafun_year_name"
)

biology_start <- function(kind, input, axes) {
  name <- biology_starts[[kind]]
  axes$initial - 1 + match_year(input[[name]], axes$years[axes$initial:length(axes$years)], name)
}

follows_numbers <- function(input, kind) check_flag(input[[paste0(kind, "_fun")]], paste0(kind, "_fun"))

has_own_weights <- function(input, kind) {
  follows_numbers(input, kind) && !identical(is.na(input[[paste0(kind, "_fun_name")]] %||% NA), TRUE)
}

# The regressions on numbers and their noise; and the arrays that they fill, with zeros to mark the years.
density_arrays <- function(input, axes, arrays, state) {
  on <- Filter(function(kind) follows_numbers(input, kind) && !has_own_weights(input, kind), names(biology_starts))
  if (!length(on)) {
    return(list(state = state))
  }
  if (axes$past < 3) {
    abort_input("`", on[1], "_fun` needs at least three past years to regress on.")
  }
  from <- lapply(stats::setNames(nm = on), biology_start, input, axes)
  options <- Map(function(name, from) list(values = arrays[[paste0(name, "_mat")]], from = from - 1), on, from)
  drawn <- engine(
    "projection.density", c(shape_arguments(axes), options, list(naa_mat = arrays$naa_mat, state = state))
  )
  labels <- array_labels(axes)
  made <- list()
  for (k in seq_along(on)) {
    pars <- c("sd", "b0", "b1", if (on[k] == "maa") c("min", "max"))
    marked <- arrays[[paste0(on[k], "_mat")]]
    marked[, from[[k]]:length(axes$years), ] <- 0
    made[paste0(on[k], c("_mat", "_rand_mat", "_par_mat"))] <- list(
      marked, labelled_array(drawn$fits[[k]]$noise, labels),
      labelled_array(unlist(drawn$fits[[k]][pars], use.names = FALSE), c(labels[-2], list(pars = pars)))
    )
  }
  list(arrays = made, state = drawn$state)
}

# Marks the years of each user's function of weight: with zeros among the weights, and with ones in `rand`.
with_own_weights <- function(arrays, input, axes) {
  labels <- array_labels(axes)
  for (kind in Filter(function(kind) has_own_weights(input, kind), c("waa", "waa_catch"))) {
    argument <- paste0(kind, "_fun_name")
    years <- biology_start(kind, input, axes):length(axes$years)
    arrays[[paste0(kind, "_mat")]][, years, ] <- 0
    marks <- rep(seq_along(axes$years) %in% years, each = length(axes$ages))
    arrays[[paste0(kind, "_rand_mat")]] <- labelled_array(rep(as.double(marks), axes$nsim), labels)
    arrays[[paste0(kind, "_par_mat")]] <- labelled_array(
      rep(c(check_string(input[[argument]], argument), "0", "0"), each = length(axes$ages) * axes$nsim),
      c(labels[-2], list(pars = c(argument, "x1", "x2")))
    )
  }
  arrays
}
