#' A starting stock from printed figures
#'
#' Makes a stock that [make_future_data()] can project from one year's figures by age, so that a report's
#' results can be reproduced without its VPA. State the recruitment curve with [sr_curve()].
#'
#' @param x A data frame with a row for each age and the columns `age`, `numbers` (at the start of the year),
#'   `weight`, `maturity` (0 to 1), `M` and `F`; and perhaps `catch_weight`. Case does not matter, and frasyr's
#'   names `naa`, `waa`, `maa`, `faa` and `waa.catch` will do. The youngest age's numbers may be `NA`, if they are to
#'   be drawn from the curve: then let `start_random_rec_year_name` be `year`.
#' @param year The year of those figures.
#' @param Pope,plus.group The catch equation, and whether the last age is a plus group.
#' @param ssb For a stock that recruits at age `L` above 0, the spawning biomass of the `L` years before
#'   `year`, oldest first. Those years enter the stock with `year`'s biology and F, and its numbers scaled to
#'   that biomass.
#' @return A list of class `"vpa"` that covers `year`. Its `Fc.at.age` is `F`.
#' @examples
#' figures <- data.frame(age = 0:3, numbers = c(900, 400, 150, 80), weight = c(100, 250, 400, 550),
#'                       maturity = c(0, 0.5, 1, 1), M = 0.4, F = c(0.1, 0.3, 0.5, 0.5))
#' as_stock(figures, 2024)
#' @export
as_stock <- function(x, year, Pope = TRUE, plus.group = TRUE, ssb = NULL) {
  check_given(c("x", "year"))
  year <- check_number(year, "year", 1, 9999, whole = TRUE)
  figures <- stock_figures(x)
  ages <- figures$age
  if (ages[1] > 0 && length(ssb) != ages[1]) {
    abort_input(
      "The stock recruits at age ", ages[1], ", so `ssb` must hold the spawning biomass of ",
      enumerate(year - ages[1]:1), "."
    )
  }
  if (ages[1] == 0 && !is.null(ssb)) {
    abort_input("The stock recruits at age 0, so it needs no `ssb` of earlier years.")
  }
  spawners <- sum(figures$naa * figures$waa * figures$maa, na.rm = TRUE)
  if (spawners == 0) {
    abort_input("`x` has no age with numbers, weight and maturity above zero, so it has no spawners.")
  }
  scale <- c(if (ages[1] > 0) check_numbers(ssb, "ssb", 0, above = TRUE) / spawners, 1)
  tables <- lapply(figures[-1], function(values) {
    matrix(values, length(ages), length(scale), dimnames = list(ages, year - ages[1]:0))
  })
  tables$naa <- tables$naa * rep(scale, each = length(ages))
  Pope <- check_flag(Pope, "Pope")
  tables$caa <- tables$naa * engine("rules.caught", list(f = tables$faa, m = tables$M, pope = Pope))
  stated_vpa(
    tables, tables$naa, tables$faa, stats::setNames(figures$faa, ages), Pope, check_flag(plus.group, "plus.group"),
    "shigen_stock"
  )
}

# The checked columns, in order of age and under frasyr's names.
stock_figures <- function(x) {
  if (!is.data.frame(x) || nrow(x) < 2) {
    abort_input("`x` must be a data frame with a row for each of two or more ages.")
  }
  known <- list(
    age = "age",
    naa = c("numbers", "number", "n"),
    waa = "weight",
    maa = "maturity",
    M = "M",
    faa = "F",
    waa.catch = "catch_weight"
  )
  columns <- Map(
    function(own, others) {
      at <- which(tolower(names(x)) %in% tolower(c(own, others)))
      if (length(at) > 1 || (!length(at) && own != "waa.catch")) {
        abort_input(
          "`x` must have one column `", others[1], "`, but has ", length(at), ". Its columns are ",
          enumerate(names(x), 12), "."
        )
      }
      if (length(at)) x[[at]]
    },
    names(known),
    known
  )
  ages <- row_ages(as.character(columns$age), "x")
  order <- run_order(ages, "x", "age")
  ages <- ages[order]
  read <- function(name) {
    most <- switch(name, maa = 1, M = 10, Inf)
    check_by_age(columns[[name]][order], paste0("x$", known[[name]][1]), ages, max = most, na = name == "naa")
  }
  figures <- c(list(age = ages), lapply(stats::setNames(nm = names(Filter(length, columns))[-1]), read))
  check_numbers(figures$naa[-1], "x$numbers", where = paste("age", ages[-1]))
  figures
}
