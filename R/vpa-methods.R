# Printing and tidying a VPA.

# Sums over ages; cells without a value count as no fish.
year_totals <- function(table) colSums(frame_matrix(table), na.rm = TRUE)

vpa_years <- function(res) parse_years(colnames(res$naa))

vpa_ages <- function(res) parse_ages(rownames(res$naa))

#' A VPA as a long table
#'
#' @param vpares,x A result of [vpa()] or [read.vpa()].
#' @param SPRtarget If given, adds `Fratio`: F over the F that leaves this %SPR.
#' @param ... Not used.
#' @return A data frame of `value`, `year`, `stat` and `age`, which is `NA` for the yearly totals `SSB`,
#'   `biomass`, `cbiomass` (at catch weights), `U` (catch over that), `catch`, `Recruitment` and, of those recruits,
#'   any `hatchery_recruits`. The
#'   other `stat` are `fish_number`, `fishing_mortality`, `weight`, `maturity`, `catch_number` and
#'   `natural_mortality`. Cells without a value have no row. `convert_vpa_tibble()` adds frasyr's columns
#'   `type` and `sim`.
#' @examples
#' res <- vpa(example_stock("pelagic"), tf.year = 2014:2016, fc.year = 2015:2017)
#' head(as.data.frame(res))
#' @export
convert_vpa_tibble <- function(vpares, SPRtarget = NULL) {
  table <- stock_table(assessed_stock(vpares, "vpares"), SPRtarget)
  cbind(table[c("value", "year")], type = "VPA", sim = "s0", table[c("stat", "age")])
}

#' @rdname convert_vpa_tibble
#' @export
as.data.frame.vpa <- function(x, ..., SPRtarget = NULL) stock_table(assessed_stock(x, "x", quiet = TRUE), SPRtarget)

stock_table <- function(stock, SPRtarget = NULL) {
  naa <- stock$naa
  fished <- ifelse(seq_along(stock$years) %in% stock$fished, 1, NA)
  cbiomass <- year_totals(naa * stock$waa.catch)
  totals <- list(
    SSB = stock$ssb,
    biomass = stock$biomass,
    cbiomass = cbiomass,
    U = stock$catch * fished / cbiomass,
    catch = stock$catch * fished,
    Recruitment = stock$recruits
  )
  if (!is.null(SPRtarget)) {
    totals$Fratio <- spr_history(stock, check_percent(SPRtarget, "SPRtarget"))[["F/Ftarget"]] * fished
  }
  totals$hatchery_recruits <- stock$hatchery$alive
  by_age <- list(
    fish_number = naa,
    fishing_mortality = stock$faa * fished[col(naa)],
    weight = stock$waa,
    maturity = stock$maa,
    catch_number = stock$caa * fished[col(naa)],
    natural_mortality = stock$M
  )
  rows <- function(value, stat) {
    year <- if (is.matrix(value)) stock$years[col(naa)] else stock$years
    age <- if (is.matrix(value)) stock$ages[row(naa)] else NA_real_
    data.frame(value = as.vector(value), year, stat, age)[is.finite(value), ]
  }
  stack_frames(Map(rows, c(totals, by_age), names(c(totals, by_age))))
}

#' @export
print.vpa <- function(x, ...) {
  stock <- assessed_stock(x, "x", quiet = TRUE)
  tuned <- !is.null(x$pred.index)
  cat(
    if (stock$stated) "Starting stock" else if (tuned) "Tuned VPA" else "VPA", ": ",
    paste(unique(range(stock$years)), collapse = "-"), ", ages ", stock$ages[1], " to ", max(stock$ages),
    if (stock$plus_group) "+", ", ", if (stock$pope) "Pope's approximation" else "Baranov's equation",
    if (stock$catch_time != 0.5) paste(" with the catch after", percent_text(stock$catch_time), "of the year"),
    if (stock$spawning_time > 0) paste(", spawning after", percent_text(stock$spawning_time), "of the year"),
    "\n",
    sep = ""
  )
  if (!is.null(x$message)) {
    cat("FAILED:", strwrap(x$message), sep = "\n")
  }
  for (caution in x[["cautions"]]) {
    cat(strwrap(paste("Caution:", caution)), sep = "\n")
  }
  if (tuned) {
    cat("Objective ", signif(x$minimum, 6), ", log likelihood ", signif(x$logLik, 6), "\n", sep = "")
    print(signif(data.frame(q = x[["q"]], b = x[["b"]], sigma = x$sigma, row.names = rownames(x$pred.index)), 4))
  }
  table <- data.frame(year = stock$years, biomass = stock$biomass, SSB = stock$ssb, recruits = stock$recruits)
  table$hatchery <- stock$hatchery$alive
  table[stock$fished, c("catch", "mean_F")] <- cbind(stock$catch, colMeans(stock$faa, na.rm = TRUE))[stock$fished, ]
  print(utils::tail(table, 5), digits = 4, row.names = FALSE)
  invisible(x)
}

#' @export
plot.vpa <- function(x, ...) plot_vpa(x, ...)
