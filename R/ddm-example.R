#' A simulated jack mackerel stock
#'
#' Data for trying [fit.DDM()] and comparing it with [vpa()]. The stock was simulated month by month over 1973-2019,
#' with the biology of Tsushima Warm Current jack mackerel. It has yearly catches to 2001, monthly catches from 2002,
#' and eleven indices from 2003, two of which change their catchability in 2008. These are not observations.
#'
#' @param model `"year"` or `"month"` for a delay-difference model with that step, or `"vpa"`.
#' @return A list of arguments for [fit.DDM()] or, for `"vpa"`, for [vpa()]: a VPA tuned by maximum likelihood to
#'   numbers at age 0 and biomass at older ages. The files are in
#'   `system.file("extdata", "jack-mackerel", package = "shigen")`.
#' @family delay-difference models
#' @examples
#' str(ddm_example("month"))
#' res <- do.call(vpa, ddm_example("vpa"))
#' @export
ddm_example <- function(model = "year") {
  model <- check_choice(model, "model", c(names(ddm_steps), "vpa"))
  index <- read_jack_mackerel("jack_indices.csv")
  if (model == "vpa") return(jack_mackerel_vpa(index))
  known <- read_jack_mackerel("jack_biology.csv")
  known <- stats::setNames(known$value, known$name)
  constants <- c("omega", "rho", "w0")
  list(
    catch = read_jack_mackerel("jack_catch.csv"), index = index,
    growth = structure(known[paste0(constants, "_", model)], names = constants, step = model), M = known[["M"]],
    maturity = unname(known[paste0("maturity_", 0:3)]), step = model, spawn_month = known[["spawn_month"]]
  )
}

read_jack_mackerel <- function(file) {
  utils::read.csv(system.file("extdata", "jack-mackerel", file, package = "shigen", mustWork = TRUE))
}

# A change of q is two rows of the index table that share a sigma.
jack_mackerel_vpa <- function(index) {
  aged <- read_jack_mackerel("jack_catch_at_age.csv")
  years <- unique(aged$year)
  by_age <- function(column) tapply(aged[[column]], aged[c("age", "year")], sum)
  row <- ifelse(index$q_block == 1, index$index, paste0(index$index, "_", index$q_block))
  rows <- index[!duplicated(row), ]
  table <- tapply(index$value, list(factor(row, unique(row)), factor(index$year, years)), sum)
  list(
    dat = data.handler(by_age("catch_number"), by_age("weight"), by_age("maturity"), table, M = by_age("M")),
    Pope = FALSE, tune = TRUE, term.F = "all", est.method = "ml", abund = ifelse(rows$age == 0, "N", "B"),
    min.age = rows$age, max.age = rows$age, sigma.constraint = match(rows$index, rows$index),
    tf.year = max(years) - 3:1, fc.year = max(years) - 2:0, p.init = 0.5
  )
}
