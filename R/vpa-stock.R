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
#' @param Pope,plus.group,p.pope,ssb.def The catch equation, whether the last age is a plus group, and the times of the
#'   catch and of spawning, as in [vpa()].
#' @param ssb For a stock that recruits at age `L` above 0, the spawning biomass of the `L` years before
#'   `year`, oldest first. Those years enter the stock with `year`'s biology and F, and its numbers scaled to
#'   that biomass.
#' @return A list of class `"vpa"` that covers `year`. Its `Fc.at.age` is `F`.
#' @examples
#' figures <- data.frame(age = 0:3, numbers = c(900, 400, 150, 80), weight = c(100, 250, 400, 550),
#'                       maturity = c(0, 0.5, 1, 1), M = 0.4, F = c(0.1, 0.3, 0.5, 0.5))
#' as_stock(figures, 2024)
#' @export
as_stock <- function(x, year, Pope = TRUE, plus.group = TRUE, ssb = NULL, p.pope = 0.5, ssb.def = "i") {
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
  settings <- check_stated_settings(list(Pope = Pope, plus.group = plus.group, p.pope = p.pope, ssb.def = ssb.def))
  spawners <- sum(spawners_at_age(c(figures, spawning_time = spawning_times[[settings$ssb.def]])), na.rm = TRUE)
  if (spawners == 0) {
    abort_input("`x` has no age with numbers, weight and maturity above zero, so it has no spawners.")
  }
  scale <- c(if (ages[1] > 0) check_numbers(ssb, "ssb", 0, above = TRUE) / spawners, 1)
  tables <- lapply(figures[-1], function(values) {
    matrix(values, length(ages), length(scale), dimnames = lapply(list(ages, year - ages[1]:0), as.integer))
  })
  tables$naa <- tables$naa * rep(scale, each = length(ages))
  equation <- list(f = tables$faa, m = pmin(tables$M, 1e100), pope = settings$Pope, catch_time = settings$p.pope)
  tables$caa <- tables$naa * engine("rules.caught", equation)
  stated_vpa(tables, stats::setNames(figures$faa, as.integer(ages)), settings, class = "shigen_stock")
}

# The settings of a stock that is not fitted here; those that are absent get their defaults.
check_stated_settings <- function(settings) {
  setting <- function(name, default) if (name %in% names(settings)) settings[[name]] else default
  list(
    Pope = check_flag(setting("Pope", TRUE), "Pope"),
    plus.group = check_flag(setting("plus.group", TRUE), "plus.group"),
    last.catch.zero = setting("last.catch.zero", FALSE),
    p.pope = check_number(setting("p.pope", 0.5), "p.pope", 0, 1),
    ssb.def = check_choice(setting("ssb.def", "i"), "ssb.def", names(spawning_times))
  )
}

# A result of class "vpa" from `tables` that hold numbers and F which were not estimated here.
stated_vpa <- function(tables, current, settings, hatchery = NULL, class = NULL) {
  settings <- check_stated_settings(settings)
  time <- spawning_times[[settings$ssb.def]]
  by_age <- list(
    naa = tables$naa,
    faa = tables$faa,
    ssb = spawners_at_age(c(tables, spawning_time = time)),
    baa = tables$naa * tables[["waa"]],
    wcaa = tables$caa * (tables$waa.catch %||% tables[["waa"]])
  )
  dat <- stock_frames(tables)
  dat[names(hatchery)] <- hatchery
  fields <- list(Fc.at.age = current, input = c(list(dat = dat), settings), ssb.coef = time)
  result <- new_result(c(lapply(by_age, matrix_frame), fields), c(class, "vpa"))
  check_vpa(result, "the stock")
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
    if (name == "M") {
      M <- check_mortality(columns$M[order], "x$M", ages)
      check_numbers(pmin(M, 10), "x$M", where = paste("age", ages))
      return(M)
    }
    most <- if (name == "maa") 1 else Inf
    check_by_age(columns[[name]][order], paste0("x$", known[[name]][1]), ages, max = most, na = name == "naa")
  }
  figures <- c(list(age = ages), lapply(stats::setNames(nm = names(Filter(length, columns))[-1]), read))
  check_numbers(figures$naa[-1], "x$numbers", where = paste("age", ages[-1]))
  figures
}
