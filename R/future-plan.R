# The `data` of a projection in short form: an array by age holds one replicate unless they differ,
# and `SR_mat` and `HCR_mat` are lists of such layers. The engine takes it as it takes the full arrays.

sr_layers <- c(
  "a", "b", "rho", "SR_type", "rand_resid", "deviance", "recruit", "ssb", "intercept", "sd", "bias_factor", "biomass",
  "cbiomass", "blank4", "blank5"
)

hcr_layers <- c(
  "beta", "Blimit", "Bban", "year_lag", "expect_wcatch", "TAC_reserve_rate", "TAC_carry_rate", "TAC_reserve_amount",
  "TAC_carry_amount", "TAC_upper_CV", "TAC_lower_CV"
)

array_ages <- function(x) as.numeric(dimnames(x)[[1]])

array_years <- function(x) as.numeric(dimnames(x)[[2]])

# `in_full` says that a run will keep every replicate, which matters only to the check on memory.
future_plan <- function(input, in_full = FALSE) {
  axes <- future_axes(input, in_full)
  stock <- axes$stock
  consistent <- check_flag(input$consistent, "consistent")
  check_ceiling(input$max_F, "max_F")
  check_ceiling(input$max_exploitation_rate, "max_exploitation_rate")
  arrays <- stock_arrays(input, axes)
  recruitment <- recruitment_layers(input, axes)
  density <- density_arrays(input, axes, arrays, recruitment$state)
  arrays[names(density$arrays)] <- density$arrays
  arrays <- with_own_weights(arrays, input, axes)
  data <- c(
    arrays,
    list(
      SR_mat = recruitment$layers,
      HCR_mat = management_layers(input, axes),
      Pope = as.numeric(check_flag(input$Pope %||% stock$pope, "Pope")),
      total_nyear = length(axes$years),
      future_initial_year = axes$initial,
      start_ABC_year = axes$advice_from,
      start_random_rec_year = axes$random_from,
      nsim = axes$nsim,
      nage = length(axes$ages),
      plus_age = axes$oldest,
      plus_group = check_flag(input$plus_group %||% stock$plus_group, "plus_group"),
      recruit_age = axes$ages[1],
      max_exploitation_rate = as.double(input$max_exploitation_rate),
      max_F = as.double(input$max_F),
      HCR_function_name = input$HCR_function_name,
      resid_type = input$resid_type,
      gamma = recruitment$gamma,
      seed_number = input$seed_number,
      scale_ssb = as.double(input$scale_ssb),
      scale_R = as.double(input$scale_R),
      consistent = consistent,
      catch_time = if (consistent) stock$catch_time else 0.5,
      spawning_time = if (consistent) stock$spawning_time else 0
    )
  )
  special <- input$special_setting
  check_known_names(
    names(special) %||% rep("", length(special)), names(data),
    "an element of `data` that `special_setting` can replace"
  )
  for (name in names(special)) {
    data[[name]] <- special_array(special[[name]], name, data[[name]], axes)
  }
  structure(data, state = density$state)
}

# The axes, the key years as positions, and the assessed `stock`.
future_axes <- function(input, in_full) {
  stock <- assessed_stock(input$res_vpa, "res_vpa", quiet = TRUE)
  past <- stock$years
  initial <- match_year(input$future_initial_year_name, past, "future_initial_year_name")
  nsim <- check_count(input[["nsim"]], "nsim", max = 1e7)
  years <- past[1] + seq_len(initial + check_count(input[["nyear"]], "nyear", max = 2000)) - 1
  ages <- stock$ages
  follows <- isTRUE(input$waa_fun) + isTRUE(input$waa_catch_fun) + isTRUE(input$maa_fun)
  # The draws as made, as handed over and as packed; and in full, the run that follows.
  per_cell <- 3 * follows * length(ages) + 6 + 10 * (!is.null(input$model_average_option)) +
    in_full * (3 * length(ages) + 12)
  check_memory(
    per_cell * as.numeric(nsim) * length(years), paste("A projection of", format_number(nsim), "replicates"),
    "Lower `nsim` or `nyear`. For tables over many replicates, give `nsim` to `hcr_tables()`."
  )
  at <- function(name, from, to = length(years)) {
    from - 1 + match_year(input[[name]], years[from:min(to, length(years))], name)
  }
  list(
    stock = stock,
    ages = ages,
    years = years,
    nsim = nsim,
    initial = initial,
    past = min(length(past), length(years)),
    oldest = check_number(input$plus_age %||% stock$oldest[initial], "plus_age", 2, length(ages), whole = TRUE),
    advice_from = at("start_ABC_year_name", initial),
    random_from = at("start_random_rec_year_name", max(initial, ages[1] + 1), length(past) + 1)
  )
}

# The position of a first year. A later one than the year after the VPA would leave a gap.
start_position <- function(input, name, axes) {
  match_year(input[[name]], axes$years[seq_len(min(axes$past + 1, length(axes$years)))], name)
}

stock_arrays <- function(input, axes) {
  stock <- axes$stock
  extended <- function(table) {
    x <- array(0, c(length(axes$ages), length(axes$years), 1), array_labels(axes, 1))
    x[, seq_len(axes$past), 1] <- table[, seq_len(axes$past)]
    replace(x, is.na(x), 0)
  }
  from <- start_position(input, "start_biopar_year_name", axes)
  biology <- function(name, table, most = Inf) {
    with_future(extended(table), table, input, name, paste0(name, "_year"), from, axes, most)
  }
  waa <- biology("waa", stock$waa)
  # read.vpa() fills in catch weights with the stock weights, which then need no years of their own.
  own_catch_weight <- !is.null(input[["waa_catch"]]) ||
    stock$own_catch_weight && (!is.null(input$waa_catch_year) || !identical(stock$waa.catch, stock$waa))
  # frasyr gives an infinite F to a year class without survivors.
  faa <- extended(pmin(stock$faa, 1e100))
  f_from <- if (axes$advice_from > axes$past + 1) {
    start_position(input, "start_F_year_name", axes)
  } else {
    match_year(input$start_F_year_name, axes$years, "start_F_year_name")
  }
  if (f_from < axes$advice_from) {
    faa <- with_future(faa, stock$faa, input, "currentF", "faa_year", f_from, axes)
  }
  warn_unfished(input, axes, f_from)
  check_known_start(
    axes, c(naa = axes$initial + 1, faa = min(f_from, axes$advice_from), waa = from, maa = from, M = from)
  )
  list(
    naa_mat = starting_numbers(extended(stock$naa), input, axes),
    caa_mat = extended(stock$caa),
    waa_mat = waa,
    waa_catch_mat = if (own_catch_weight) biology("waa_catch", stock$waa.catch) else waa,
    maa_mat = biology("maa", stock$maa, 1),
    M_mat = biology("M", stock$M),
    faa_mat = with_future(faa, stock$faa, input, "futureF", "faa_year", axes$advice_from, axes)
  )
}

# An empty cell counts as 0, which is right only above the plus group. `replaced` has the first position at which each
# table is no longer the assessment's.
check_known_start <- function(axes, replaced) {
  stock <- axes$stock
  fish <- row(stock$naa) <= stock$oldest[col(stock$naa)] & col(stock$naa) >= axes$initial
  fish[1, ] <- fish[1, ] & !is.na(stock$recruits)
  for (name in names(replaced)) {
    table <- stock[[name]]
    check_cells(
      table, fish & col(table) < replaced[[name]] & is.na(table), paste0("res_vpa`'s `", name),
      "The projection starts from it, so it needs a value."
    )
  }
}

warn_unfished <- function(input, axes, f_from) {
  years <- axes$stock$years
  last <- max(axes$stock$fished)
  if (!is.null(input$faa_year) && (is.null(input$currentF) || is.null(input$futureF))) {
    warn_unfished_year(match_years(input$faa_year, years, "faa_year", from_end = TRUE), last, years, "faa_year")
  }
  if (min(f_from, axes$advice_from) > last + 1) {
    warn(
      "data", "F is 0 in ", years[last + 1],
      ", whose catch is not yet known. To fish that year, set `start_F_year_name` to it."
    )
  }
}

# Fills `x` from the position `from` on with the argument `name`, or else with `table`'s mean over the years of
# `year_name`.
with_future <- function(x, table, input, name, year_name, from, axes, most = Inf) {
  given <- input[[name]]
  if (length(dim(given)) == 3) {
    return(whole_array(given, name, c(dim(x)[1:2], axes$nsim)))
  }
  if (is.null(given) && is.null(input[[year_name]])) {
    abort_input("Give `", name, "`, a vector by age, or `", year_name, "`, the years to average for it.")
  }
  rows <- if (length(given) == axes$oldest) seq_len(axes$oldest) else seq_along(axes$ages)
  values <- given %||% mean_by_age(table, input[[year_name]], year_name)
  values <- if (name == "M") {
    check_mortality(values, name, axes$ages[rows])
  } else {
    check_by_age(values, name, axes$ages[rows], max = most, na = TRUE)
  }
  unknown <- which(is.na(values[seq_len(axes$oldest)]))
  if (length(unknown)) {
    abort_input(
      "`", if (is.null(given)) year_name else name, "` gives no value for age ", axes$ages[unknown[1]],
      ". Every age up to the plus group needs one."
    )
  }
  x[, from:length(axes$years), ] <- replace(numeric(length(axes$ages)), rows, replace(values, is.na(values), 0))
  x
}

whole_array <- function(x, name, dim) {
  if (!is.numeric(x) || !identical(as.numeric(dim(x)), as.numeric(dim))) {
    abort_input(
      "`", name, "` must be a numeric array of ", paste(dim, collapse = " by "), ", not ",
      if (is.null(dim(x))) describe(x) else paste(dim(x), collapse = " by "), "."
    )
  }
  if (!is.double(x)) {
    storage.mode(x) <- "double"
  }
  x
}

special_array <- function(x, name, old, axes) {
  if (is.list(old)) {
    x <- whole_array(x, name, c(length(axes$years), axes$nsim, length(old)))
    return(lapply(stats::setNames(seq_along(old), names(old)), function(k) as.vector(x[, , k])))
  }
  if (length(dim(old)) != 3) {
    return(x)
  }
  shape <- if (endsWith(name, "par_mat")) dim(old) else c(dim(old)[1:2], axes$nsim)
  array(whole_array(x, name, shape), shape, replace(dimnames(old), "nsim", list(seq_len(axes$nsim))))
}

# The given recruits as a matrix of years by one replicate or all, with 0 where they are not given.
given_recruit_matrix <- function(fixed, years, nsim) {
  if (is.null(fixed)) {
    return(matrix(0, length(years)))
  }
  if (!is.list(fixed) || !all(c("year", "rec") %in% names(fixed))) {
    abort_input("`fix_recruit` must be a list of `year` and `rec`.")
  }
  at <- match_years(fixed[["year"]], years, "fix_recruit$year")
  values <- if (length(at) == 1 && !is.list(fixed[["rec"]])) list(fixed[["rec"]]) else as.list(fixed[["rec"]])
  if (!length(values) %in% c(1, length(at)) || anyDuplicated(at)) {
    abort_input("`fix_recruit` must have one `rec` for each `year`, and each year once.")
  }
  values <- lapply(values, check_numbers, "fix_recruit$rec", 0, above = TRUE, size = c(1, nsim))
  given <- matrix(0, length(years), max(lengths(values)))
  for (k in seq_along(at)) {
    given[at[k], ] <- values[[min(k, length(values))]]
  }
  given
}

starting_numbers <- function(naa, input, axes) {
  naa[1, axes$random_from:length(axes$years), ] <- 0
  given <- given_recruit_matrix(input$fix_recruit, axes$years, axes$nsim)
  naa <- array(naa, c(dim(naa)[1:2], ncol(given)), replace(dimnames(naa), "nsim", list(seq_len(ncol(given)))))
  naa[1, given[, 1] > 0, ] <- given[given[, 1] > 0, ]
  unknown <- which(
    naa[1, , 1] == 0 &
      seq_along(axes$years) %in% (axes$initial:axes$random_from)[-(axes$random_from - axes$initial + 1)]
  )
  if (length(unknown)) {
    abort_input(
      "The recruits of ", axes$years[unknown[1]],
      " are unknown. Set `start_random_rec_year_name` to that year, or give them in `fix_recruit`."
    )
  }
  naa
}

shape_arguments <- function(axes) {
  list(
    ages = length(axes$ages),
    years = length(axes$years),
    replicates = axes$nsim,
    first_year = axes$years[1],
    recruit_age = axes$ages[1],
    initial = axes$initial - 1,
    random_from = axes$random_from - 1,
    advice_from = axes$advice_from - 1
  )
}

array_labels <- function(axes, nsim = axes$nsim) {
  lapply(list(age = axes$ages, year = axes$years, nsim = seq_len(nsim)), function(x) as.character(as.integer(x)))
}

array_attributes <- function(labels) {
  list(dim = unname(lengths(labels)), dimnames = lapply(labels, as.character), class = "myarray")
}

labelled_array <- function(values, labels) `attributes<-`(values, array_attributes(labels))

# The same data as frasyr's arrays.
full_arrays <- function(plan) {
  labels <- c(dimnames(plan$naa_mat)[1:2], list(nsim = as.character(seq_len(plan$nsim))))
  request <- function(x) {
    axes <- if (is.list(x)) c(labels[-1], list(par = names(x))) else labels
    list(
      layers = if (is.list(x)) x else list(x),
      cells = prod(lengths(labels[if (is.list(x)) 2 else 1:2])),
      replicates = plan$nsim,
      attributes = array_attributes(axes)
    )
  }
  names <- paste0(c("naa", "caa", "waa", "waa_catch", "maa", "M", "faa", "SR", "HCR"), "_mat")
  plan[names] <- engine("arrays.spread", list(arrays = lapply(plan[names], request)))
  attr(plan, "state") <- NULL
  plan
}

#' @export
print.myarray <- function(x, ...) {
  cat(
    "An array of ", paste(dim(x), collapse = " x "),
    if (!is.null(names(dimnames(x)))) paste0(" (", paste(names(dimnames(x)), collapse = ", "), ")"),
    ". Index it to see its values.\n", sep = ""
  )
  invisible(x)
}
