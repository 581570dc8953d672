#' The harvest control rule
#'
#' The share of the target F that is allowed: `beta` at the limit and above, nothing at the ban level and below, and a
#' straight line between them.
#'
#' @param ssb Spawning biomass.
#' @param Blimit,Bban The limit and ban levels, in the same unit.
#' @param beta The share above the limit.
#' @param year_name The calendar year, which this rule does not use but a user's may.
#' @return A vector as long as the longest argument, or a matrix shaped as `ssb` is.
#' @examples
#' HCR_default(c(50, 300, 900), Blimit = 560, Bban = 70, beta = 0.8)
#' @export
HCR_default <- function(ssb, Blimit, Bban, beta, year_name = NULL) {
  check_given(c("ssb", "Blimit", "Bban", "beta"))
  n <- max(lengths(list(ssb, Blimit, Bban, beta)))
  spread <- function(x, name, min = -Inf) rep_len(check_numbers(x, name, min, size = c(1, n)), n)
  shares <- engine(
    "rules.control_rule",
    list(
      biomass = spread(ssb, "ssb", 0),
      limit = spread(Blimit, "Blimit"),
      ban = spread(Bban, "Bban"),
      beta = spread(beta, "beta", 0)
    )
  )
  shaped <- Find(function(x) is.array(x) && length(x) == n, list(ssb, beta))
  if (is.null(shaped)) shares else array(shares, dim(shaped), dimnames(shaped))
}

# The layers of `HCR_mat`, each by year.
management_layers <- function(input, axes) {
  years <- axes$years
  advised <- axes$advice_from:length(years)
  by_year <- function(layer, table, name, column, min, from = axes$advice_from) {
    given <- year_table(table, name, column, min, na = startsWith(column, "TAC"))
    at <- from - 1 + match(given$year, years[from:length(years)])
    # Tables often run on past the projection, to mean every year.
    unused <- is.na(at) & (given$year < max(years) | all(is.na(at)))
    if (any(unused)) {
      warn(
        "ignored", "`", name, "` is not used in ", enumerate(given$year[unused]), ". It can act only from ",
        years[from], " to ", max(years), "."
      )
    }
    replace(layer, at[!is.na(at)], given$value[!is.na(at)])
  }
  layer <- function(column, before, min = 0, max = Inf) {
    name <- paste0("HCR_", column)
    values <- rep(before, length(years))
    if (is.list(input[[name]]) && endsWith(column, "CV")) {
      return(by_year(values, input[[name]], name, column, min))
    }
    values[advised] <- check_numbers(
      input[[name]],
      name,
      min,
      max,
      na = is.na(before),
      whole = column == "year_lag",
      size = c(1, length(advised))
    )
    table <- input[[paste0(name, "_year")]]
    if (is.null(table)) values else by_year(values, table, paste0(name, "_year"), column, min)
  }
  layers <- c(
    list(
      beta = layer("beta", 1),
      Blimit = layer("Blimit", -1, -Inf),
      Bban = layer("Bban", -1, -Inf),
      year_lag = layer("year_lag", 0, max = axes$advice_from - 1),
      expect_wcatch = numeric(length(years))
    ),
    Map(function(column, max) layer(column, NA_real_, max = max), hcr_layers[6:11], c(1, 1, Inf, Inf, Inf, 1))
  )
  if (!is.null(input$fix_wcatch)) {
    layers$expect_wcatch <- by_year(layers$expect_wcatch, input$fix_wcatch, "fix_wcatch", "wcatch", 0, axes$initial)
    if (any(input$fix_wcatch$wcatch == 0)) {
      warn(
        "ignored",
        "A `wcatch` of 0 in `fix_wcatch` means no given catch. To close the fishery, give a tiny catch or a beta of 0."
      )
    }
  }
  check_management(layers, years, default_rule = is_default_rule(input$HCR_function_name))
  layers
}

check_management <- function(layers, years, default_rule) {
  set <- function(name) any(!is.na(layers[[paste0("TAC_", name)]]))
  for (kind in c("reserve", "carry")) {
    if (set(paste0(kind, "_rate")) && set(paste0(kind, "_amount"))) {
      abort_input("`HCR_TAC_", kind, "_rate` and `HCR_TAC_", kind, "_amount` exclude each other. Give one.")
    }
  }
  if ((set("carry_rate") || set("carry_amount")) && !set("reserve_rate") && !set("reserve_amount")) {
    warn(
      "ignored",
      "Nothing is carried over, because neither `HCR_TAC_reserve_rate` nor `HCR_TAC_reserve_amount` is set."
    )
  }
  first <- function(bad) years[which(bad)[1]]
  year <- first(default_rule & layers$Blimit <= 0 & layers$Bban > 0)
  if (!is.na(year)) {
    warn("ignored", "`HCR_Bban` closes no fishery in ", year, ", because there is no limit. Give `HCR_Blimit` too.")
  }
  year <- first(default_rule & layers$Bban > layers$Blimit & layers$Blimit > 0)
  if (!is.na(year)) {
    abort_input("`HCR_Bban` is above `HCR_Blimit` in ", year, ". The ban level must be the lower.")
  }
  year <- first(layers$TAC_lower_CV > layers$TAC_upper_CV)
  if (!is.na(year)) {
    abort_input(
      "`HCR_TAC_lower_CV` is above `HCR_TAC_upper_CV` in ", year,
      ". They are multiples of last year's catch, such as 0.9 and 1.1."
    )
  }
  year <- first(layers$TAC_upper_CV < 1)
  if (!is.na(year)) {
    warn(
      "data", "`HCR_TAC_upper_CV` is under 1 in ", year,
      ", so catch must fall. It is a multiple of last year's catch: 1.1 allows a rise of 10%."
    )
  }
}
