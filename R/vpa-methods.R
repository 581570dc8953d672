# Printing and tidying a VPA.

# Sums over ages; cells without a value count as no fish.
year_totals <- function(table) colSums(frame_matrix(table), na.rm = TRUE)

vpa_years <- function(res) parse_years(colnames(res$naa))

vpa_ages <- function(res) parse_ages(rownames(res$naa))

# A table of the VPA's data as a matrix; catch weights default to stock weights.
vpa_data <- function(res, name) {
  dat <- res$input$dat
  frame_matrix(dat[[name]] %||% if (name == "waa.catch") dat[["waa"]])
}

# The years that have a catch.
fished_years <- function(res) seq_len(ncol(res$naa) - isTRUE(res$input$last.catch.zero))

#' A VPA as a long table
#'
#' @param vpares,x A result of [vpa()] or [read.vpa()].
#' @param SPRtarget If given, adds `Fratio`: F over the F that leaves this %SPR.
#' @param ... Not used.
#' @return A data frame of `value`, `year`, `stat` and `age`, which is `NA` for the yearly totals `SSB`,
#'   `biomass`, `cbiomass` (at catch weights), `U` (catch over that), `catch` and `Recruitment`. The
#'   other `stat` are `fish_number`, `fishing_mortality`, `weight`, `maturity`, `catch_number` and
#'   `natural_mortality`. Cells without a value have no row. `convert_vpa_tibble()` adds frasyr's columns
#'   `type` and `sim`.
#' @examples
#' res <- vpa(example_stock("pelagic"), tf.year = 2014:2016, fc.year = 2015:2017)
#' head(as.data.frame(res))
#' @export
convert_vpa_tibble <- function(vpares, SPRtarget = NULL) {
  table <- as.data.frame.vpa(check_vpa(vpares, "vpares"), SPRtarget = SPRtarget)
  cbind(table[c("value", "year")], type = "VPA", sim = "s0", table[c("stat", "age")])
}

#' @rdname convert_vpa_tibble
#' @export
as.data.frame.vpa <- function(x, ..., SPRtarget = NULL) {
  naa <- frame_matrix(x$naa)
  fished <- ifelse(seq_len(ncol(naa)) %in% fished_years(x), 1, NA)
  catch <- year_totals(vpa_data(x, "caa") * vpa_data(x, "waa.catch")) * fished
  cbiomass <- year_totals(naa * vpa_data(x, "waa.catch"))
  totals <- list(
    SSB = year_totals(x$ssb),
    biomass = year_totals(x$baa),
    cbiomass = cbiomass,
    U = catch / cbiomass,
    catch = catch,
    Recruitment = naa[1, ]
  )
  if (!is.null(SPRtarget)) {
    totals$Fratio <- get.SPR(x, SPRtarget)$ysdata[["F/Ftarget"]] * fished
  }
  by_age <- list(
    fish_number = naa,
    fishing_mortality = frame_matrix(x$faa) * fished[col(naa)],
    weight = vpa_data(x, "waa"),
    maturity = vpa_data(x, "maa"),
    catch_number = vpa_data(x, "caa") * fished[col(naa)],
    natural_mortality = vpa_data(x, "M")
  )
  rows <- function(value, stat) {
    year <- if (is.matrix(value)) vpa_years(x)[col(naa)] else vpa_years(x)
    age <- if (is.matrix(value)) vpa_ages(x)[row(naa)] else NA_real_
    data.frame(value = as.vector(value), year, stat, age)[is.finite(value), ]
  }
  stack_frames(Map(rows, c(totals, by_age), names(c(totals, by_age))))
}

#' @export
print.vpa <- function(x, ...) {
  years <- vpa_years(x)
  ages <- vpa_ages(x)
  tuned <- !is.null(x$pred.index)
  cat(
    if (inherits(x, "shigen_stock")) {
      "Starting stock"
    } else if (tuned) {
      "Tuned VPA"
    } else {
      "VPA"
    },
    ": ",
    paste(unique(range(years)), collapse = "-"),
    ", ages ",
    ages[1],
    " to ",
    max(ages),
    if (isTRUE(x$input$plus.group)) "+",
    ", ",
    if (isTRUE(x$input$Pope)) "Pope's approximation" else "Baranov's equation",
    "\n",
    sep = ""
  )
  if (!is.null(x$message)) {
    cat("FAILED:", strwrap(x$message), sep = "\n")
  }
  if (tuned) {
    cat("Objective ", signif(x$minimum, 6), ", log likelihood ", signif(x$logLik, 6), "\n", sep = "")
    print(signif(data.frame(q = x[["q"]], b = x[["b"]], sigma = x$sigma, row.names = rownames(x$pred.index)), 4))
  }
  shown <- utils::tail(seq_along(years), 5)
  print(
    data.frame(
      year = years,
      biomass = year_totals(x$baa),
      SSB = year_totals(x$ssb),
      recruits = frame_matrix(x$naa)[1, ],
      catch = year_totals(x$wcaa),
      mean_F = colMeans(frame_matrix(x$faa), na.rm = TRUE)
    )[shown, ],
    digits = 4,
    row.names = FALSE
  )
  invisible(x)
}

#' @export
plot.vpa <- function(x, ...) plot_vpa(x, ...)
