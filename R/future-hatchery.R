# Hatchery fish in a projection, H by year. Recruits are f(SSB) exp(deviance) + H, so a past year's residual is that of
# its wild recruits.

# The layer `intercept` of `SR_mat`: by year, or by year and replicate if survival is drawn.
hatchery_layer <- function(input, axes) {
  future <- axes$random_from:length(axes$years)
  layer <- c(past_hatchery(input, axes), numeric(length(future)))
  setting <- release_setting(input$setting_release)
  if (is.null(setting)) {
    added <- check_numbers(input$recruit_intercept, "recruit_intercept", 0, size = c(1, length(future)))
    return(replace(layer, future, added))
  }
  if (!isTRUE(all(input$recruit_intercept == 0))) {
    warn("ignored", "`recruit_intercept` is not used, because `setting_release` gives the hatchery fish.")
  }
  record <- hatchery_record(input, axes$stock)
  number <- numbers_released(setting$number, record, axes$years[future])
  rates <- if (is.null(setting$rate[["value"]])) {
    recorded_releases(record, "survival", setting$rate[["year"]], "rate")
  } else {
    check_numbers(setting$rate[["value"]], "setting_release$rate$value", 0)
  }
  if (all(rates == rates[1])) {
    return(replace(layer, future, number * rates[1]))
  }
  seed <- check_seed(input$seed_number, "seed_number")
  layer <- matrix(layer, length(layer), axes$nsim)
  layer[future, ] <- number *
    engine("projection.resample", list(values = rates, years = length(future), replicates = axes$nsim, seed = seed))
  as.vector(layer)
}

release_setting <- function(setting) {
  if (is.null(setting)) {
    return(NULL)
  }
  check_fields(setting, "setting_release", c("number", "rate"))
  check_known_names(names(setting), c("number", "rate", "data_source"), "an element of `setting_release`")
  for (part in c("number", "rate")) {
    if (!is.list(setting[[part]]) || !any(c("year", "value") %in% names(setting[[part]]))) {
      abort_input("`setting_release$", part, "` must be a data frame with a column `year` or `value`.")
    }
  }
  setting$data_source <- check_choice(setting$data_source %||% "VPA", "setting_release$data_source", c("VPA", "SR"))
  setting
}

# The past releases that `setting_release` refers to, as a list of `year`, `alive`, `released` and `survival`.
hatchery_record <- function(input, stock) {
  if (identical(release_setting(input$setting_release)$data_source, "VPA") && !is.null(stock$hatchery)) {
    return(c(list(year = stock$years), stock$hatchery))
  }
  records <- lapply(projected_fits(input), curve_hatchery, stock)
  if (!all(vapply(records, function(record) isTRUE(all.equal(record, records[[1]])), NA))) {
    abort_input("The fits in `model_average_option` differ in their hatchery fish. Fit them all to the same data.")
  }
  records[[1]]
}

# The hatchery fish that were kept out of a curve's recruits. Years that its data lack have those of the assessment.
curve_hatchery <- function(fit, stock) {
  data <- if (is.list(fit) && is.list(fit[["input"]])) fit$input[["SRdata"]]
  alive <- data[["release_alive"]] %||% data[["release"]]
  assessed <- if (!is.null(stock$hatchery)) c(list(year = stock$years), stock$hatchery)
  if (is.null(alive)) {
    return(if (!is_fitted_to_all_recruits(data, stock)) assessed)
  }
  year <- check_numbers(data[["year"]], "res_SR$input$SRdata$year", whole = TRUE)
  later <- !assessed$year %in% year
  column <- function(values, field, name) {
    if (!is.null(values)) {
      values <- check_numbers(values, paste0("res_SR$input$SRdata$", name), 0, na = TRUE, size = length(year))
      c(values, (assessed[[field]] %||% (NA * assessed$year))[later])
    }
  }
  list(
    year = c(year, assessed$year[later]),
    alive = column(alive, "alive", "release_alive"),
    released = column(data[["release_all"]], "released", "release_all"),
    survival = column(data[["release_ratealive"]], "survival", "release_ratealive")
  )
}

# Whether a curve's recruits are nearer to all those of the assessment than to the wild ones.
is_fitted_to_all_recruits <- function(data, stock) {
  at <- match(data[["year"]], stock$years)
  fewer <- stock$recruits[at] - data[["R"]]
  isTRUE(sum(abs(fewer), na.rm = TRUE) < sum(abs(fewer - stock$hatchery$alive[at]), na.rm = TRUE))
}

# H of the years before recruitment turns random.
past_hatchery <- function(input, axes) {
  record <- hatchery_record(input, axes$stock)
  alive <- (record$alive %||% NA_real_)[match(axes$years[seq_len(axes$random_from - 1)], record$year)]
  replace(alive, is.na(alive), 0)
}

# Says so if fish are added to a curve whose recruits do not go with them.
warn_hatchery_mismatch <- function(input, stock) {
  data <- projected_fits(input)[[1]]$input[["SRdata"]]
  if (is.null(data) || (is.null(input$setting_release) && all(input$recruit_intercept == 0))) {
    return(invisible())
  }
  if (!is.null(data[["release_alive"]] %||% data[["release"]])) {
    return(invisible())
  }
  all_recruits <- stock$recruits[match(data[["year"]], stock$years)]
  if (!is.null(stock$hatchery) && is_fitted_to_all_recruits(data, stock)) {
    warn(
      "data", "`res_SR` was fitted to recruits that include the hatchery fish, so those that are added count twice. ",
      "Fit the curve to `get.SRdata(res_vpa)`."
    )
  } else if (is.null(stock$hatchery) && isTRUE(mean(data[["R"]] < all_recruits * (1 - 1e-6), na.rm = TRUE) == 1)) {
    warn(
      "data", "`res_SR` was fitted to fewer recruits than `res_vpa` has, but neither says how many came from a ",
      "hatchery, so past residuals count them as wild. Give them as `release.dat` to ",
      "`data.handler()` or `get.SRdata()`."
    )
  }
}

# The fish that are released in each of the `years`.
numbers_released <- function(number, record, years) {
  if (is.null(number[["value"]])) {
    return(mean(recorded_releases(record, "released", number[["year"]], "number")))
  }
  if (is.null(number[["year"]])) {
    return(mean(check_numbers(number[["value"]], "setting_release$number$value", 0)))
  }
  schedule <- year_table(number, "setting_release$number", "value", 0)
  if (!all(years %in% schedule$year)) {
    abort_input(
      "`setting_release$number` has no value for ", enumerate(setdiff(years, schedule$year)),
      ". A schedule needs every year from ", years[1], " to ", max(years), "; write 0 where no fish are released."
    )
  }
  schedule$value[match(years, schedule$year)]
}

recorded_releases <- function(record, field, years, part) {
  name <- paste0("setting_release$", part, "$year")
  known <- record$year[!is.na(record[[field]] %||% (NA * record$year))]
  if (!length(known)) {
    abort_input(
      "`", name, "` looks up past releases, but the data have no `release.all` and `release.ratealive`. Give `",
      part, " = data.frame(value = )` instead."
    )
  }
  record[[field]][record$year %in% known[years_within(years, known, name)]]
}
