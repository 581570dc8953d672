# Reading a finished projection.

# One layer as a matrix of years by replicates, even if there is one replicate.
run_layer <- function(array, name) {
  matrix(array[, , name], nrow(array), dimnames = list(year = dimnames(array)[[1]], nsim = dimnames(array)[[2]]))
}

run_mortality <- function(run) {
  run[["M_mat"]] %||% abort_input("The projection has no natural mortality. Run it with `attach_input = TRUE`.")
}

# The axes of a run. Without its `input`, the rule starts where `HCR_mat` does, and the run the year before.
run_axes <- function(run) {
  if (is.list(run[["input"]]) && !is.null(run$input$tmb_data)) {
    axes <- data_axes(run$input$tmb_data, "input$tmb_data")
    # A run that was cut down by hand no longer has the axes of its input.
    if (all(dim(run$naa) == c(length(axes$ages), length(axes$years), axes$nsim))) return(axes)
  }
  advice_from <- c(which(!is.na(run$HCR_mat[, 1, "beta"])), ncol(run$naa))[1]
  list(
    ages = array_ages(run$naa),
    years = array_years(run$naa),
    nsim = dim(run$naa)[3],
    initial = max(advice_from - 1, 1),
    random_from = advice_from,
    advice_from = advice_from
  )
}

#' Totals of a projection or a VPA
#'
#' @param res,res_future A result of [future_vpa()]; for the first three, also of [vpa()].
#' @param target The replicates to average; by default all.
#' @return `get_ssb()`, `get_wcatch()` and `get_U()` (catch over biomass at catch weights) give a matrix of years by
#'   replicates, or for a VPA a vector by year. `derive_future_summary()` gives a run's `summary`.
#' @examples
#' run <- future_vpa(example_projection()$data)
#' quantile(get_ssb(run)["2030", ])
#' @export
get_ssb <- function(res) {
  yearly_total(res, function(run) run_layer(run$SR_mat, "ssb"), function(stock) stock$ssb)
}

#' @rdname get_ssb
#' @export
get_wcatch <- function(res) {
  yearly_total(res, function(run) run_layer(run$HCR_realized, "wcatch"), function(stock) stock$catch)
}

#' @rdname get_ssb
#' @export
get_U <- function(res) {
  yearly_total(
    res,
    function(run) run_layer(run$HCR_realized, "wcatch") / run_layer(run$SR_mat, "cbiomass"),
    function(stock) stock$catch / year_totals(stock$naa * stock$waa.catch)
  )
}

is_run <- function(res) is.list(res) && length(dim(res[["naa"]])) == 3

yearly_total <- function(res, of_run, of_stock) {
  if (is_run(res)) {
    return(of_run(check_run(res, "res")))
  }
  stock <- assessed_stock(res, "res")
  stats::setNames(of_stock(stock), colnames(stock$naa))
}

#' @rdname get_ssb
#' @export
derive_future_summary <- function(res_future, target = NULL) {
  run <- check_run(res_future, "res_future")
  kept <- if (is.null(target)) TRUE else check_numbers(target, "target", 1, dim(run$naa)[3], whole = TRUE)
  count <- length(seq_len(dim(run$naa)[3])[kept])
  cells <- Map(
    function(array, along) lapply(array_cells(array, along), function(x) if (length(x) > 1) x[kept] else x),
    unclass(run)[c("faa", "SR_mat", "HCR_mat", "HCR_realized")], c(3, 2, 2, 2)
  )
  deviance <- matrix(cells$SR_mat, ncol(run$naa))[, match("deviance", sr_layers)]
  spread <- vapply(deviance, function(values) stats::sd(rep_len(values, count)), 0)
  run_summary(lapply(cells, column_means, count), spread, run_axes(run))
}

#' @export
print.future_new <- function(x, ...) {
  run <- check_run(x, "x")
  axes <- run_axes(run)
  columns <- c("year", "SSB", "biomass", "recruit", "catch", "beta_gamma")
  means <- if (all(columns %in% names(run[["summary"]]))) run$summary else derive_future_summary(run)
  cat(
    "Projection of ", format_number(axes$nsim), " replicates at ", signif(run$multi, 5), " times future F. Means:\n",
    sep = ""
  )
  rows <- unique(pmin(c(axes$initial + 0:5, axes$advice_from + c(0, 5, 10), Inf), length(axes$years)))
  print(as.data.frame(means)[sort(rows), columns], digits = 4, row.names = FALSE)
  invisible(x)
}

#' @export
plot.future_new <- function(x, ...) plot_futures(future.list = list(x), ...)
