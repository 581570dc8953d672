#' Small tools for projections
#'
#' * `retrieve_input()` gives the arguments of a set-up, perhaps with another sd of recruitment.
#' * `test_sd0_future()` checks the bias correction: with next to no fishing, the mean of many replicates should be the
#'   projection without noise. They part where a curve bends, under resampling, and in the first years after a large
#'   autocorrelated residual.
#' * `make_summary_table()` gives the mean and quantiles of each row or column of a matrix.
#' * `convert_2d_future()` turns a matrix of years by replicates into a long table.
#'
#' @param result,data_future A whole result of [make_future_data()].
#' @param new_sd The sd that replaces that of the recruitment fit, or of each fit that is averaged.
#' @param nsim,nyear The replicates and the years to project. By default there are enough replicates to give mean
#'   recruitment to 0.25%, up to 20,000.
#' @param future_range The positions of the years to compare; by default those of random recruitment.
#' @param ... Passed to [future_vpa()].
#' @param mat_data,df A matrix, such as one from [get_ssb()].
#' @param side 1 for rows, 2 for columns.
#' @param probs The quantiles.
#' @param name,label The `stat` and the `label` of the long table.
#' @return In turn: a list of arguments; a list of the run with noise (`res1`), the run without (`res2`) and the mean
#'   relative difference of their catches at age (`a`); a data frame of `average` and the quantiles; and a data frame as
#'   of [convert_future_table()].
#' @examples
#' plan <- example_projection()
#' retrieve_input(plan, new_sd = 0)$res_SR$pars
#' test_sd0_future(plan, nsim = 1000)$a
#' tail(make_summary_table(get_ssb(future_vpa(plan$data))))
#' @export
retrieve_input <- function(result, new_sd = NULL) {
  check_given("result")
  with_curve_parameters(changed_input(check_future_data(result, "result")), list(sd = new_sd), c(sd = "new_sd"))
}

# The arguments of a set-up with the `changes` that are not NULL made in every fit. `names` are their arguments.
with_curve_parameters <- function(input, changes, names) {
  change <- function(fit) {
    sr_parameters(fit, "res_SR")
    field <- if (is_regime_fit(fit)) "regime_pars" else "pars"
    for (parameter in names(Filter(Negate(is.null), changes))) {
      size <- c(1, length(fit[[field]][["a"]]))
      fit[[field]][[parameter]] <- check_numbers(changes[[parameter]], names[[parameter]], 0, size = size)
    }
    fit
  }
  if (!is.null(input$res_SR)) {
    input$res_SR <- change(input$res_SR)
  }
  if (!is.null(input$model_average_option)) {
    input$model_average_option$SR_list <- lapply(projected_fits(input), change)
  }
  input
}

#' @rdname retrieve_input
#' @export
test_sd0_future <- function(data_future, nsim = NULL, nyear = 10, future_range = NULL, ...) {
  check_given("data_future")
  data <- check_future_data(data_future, "data_future")$data
  spread <- max(data$SR_mat[, , "sd"] / sqrt(1 - data$SR_mat[, , "rho"]^2))
  nsim <- nsim %||% min(max(ceiling(expm1(spread^2) / 0.0025^2), 2), 20000)
  run <- function(nsim, sd) {
    input <- changed_input(data_future, list(nsim = nsim, nyear = nyear, silent = TRUE))
    plan <- do.call(make_future_data, with_curve_parameters(input, list(sd = sd), c(sd = "sd")))
    do.call(future_vpa, c(list(plan$data), utils::modifyList(list(multi_init = 0.01), list(...))))
  }
  runs <- list(res1 = run(nsim, NULL), res2 = suppressWarnings(run(2, 0)))
  axes <- run_axes(runs$res1)
  years <- check_numbers(
    future_range %||% axes$random_from:length(axes$years), "future_range", 1, length(axes$years), whole = TRUE
  )
  catches <- lapply(runs, function(run) rowMeans(run$wcaa[, years, , drop = FALSE], dims = 2))
  difference <- mean(Filter(is.finite, 1 - catches$res1 / catches$res2))
  inform("check", "Mean catch at age differs by ", percent_text(difference), " from the projection without noise.")
  c(runs, a = difference)
}

#' @rdname retrieve_input
#' @export
make_summary_table <- function(mat_data, side = 1, probs = c(0.1, 0.5, 0.8)) {
  check_given("mat_data")
  values <- checked_matrix(mat_data, "mat_data")
  if (check_number(side, "side", 1, 2, whole = TRUE) == 2) {
    values <- t(values)
  }
  probs <- check_numbers(probs, "probs", 0, 1)
  quantiles <- matrix(apply(values, 1, stats::quantile, probs, na.rm = TRUE), ncol = length(probs), byrow = TRUE)
  colnames(quantiles) <- paste0(number_text(100 * probs), "%")
  data.frame(average = rowMeans(values, na.rm = TRUE), quantiles, check.names = FALSE)
}

#' @rdname retrieve_input
#' @export
convert_2d_future <- function(df, name, label = "tmp") {
  check_given(c("df", "name"))
  values <- checked_matrix(df, "df")
  years <- parse_years(rownames(values) %||% "none")
  if (anyNA(years)) {
    abort_input("The rows of `df` must be named by year.")
  }
  data.frame(
    year = years[row(values)], sim = as.vector(col(values)), value = as.vector(values),
    stat = check_texts(name, "name", 1), label = check_texts(label, "label", 1)
  )
}

checked_matrix <- function(x, name) {
  values <- if (length(dim(x)) == 2) as.matrix(unclass(if (is.data.frame(x)) as.matrix(x) else x))
  if (!is.numeric(values) || !length(values)) {
    abort_input("`", name, "` must be a matrix of numbers, not ", describe(x), ".")
  }
  values
}
