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
  layers <- function(array, names) {
    lapply(stats::setNames(nm = names), function(name) run_layer(array, name)[, kept, drop = FALSE])
  }
  all <- c(layers(run$SR_mat, layer_names(run$SR_mat)), layers(run$HCR_mat, hcr_layers), layers(run$HCR_realized, realized_layers))
  means <- c(
    list(as.vector(rowMeans(run$faa[, , kept, drop = FALSE], dims = 2))), lapply(all, function(x) unname(rowMeans(x)))
  )
  run_summary(list(means = means, deviance_sd = unname(apply(all$deviance, 1, stats::sd))), run_axes(run))
}

long_statistics <- c(
  "SSB", "catch", "biomass", "cbiomass", "beta_gamma", "Fsakugen", "Fsakugen_ratio", "Recruitment", "U", "Fratio"
)

run_spawning_share <- function(run) spawning_share(run$maa, run$faa, run_mortality(run), run$spawning_time)

# The arrays of a run as the engine's tables take them.
run_paths <- function(run) {
  c(
    shape_arguments(run_axes(run)),
    unclass(run)[c("naa", "wcaa", "faa")],
    list(
      ssb = run$SR_mat[, , "ssb"],
      SSB = colSums(run$naa * run[["waa"]] * run_spawning_share(run)),
      catch = run$HCR_realized[, , "wcatch"],
      biomass = run$SR_mat[, , "biomass"],
      cbiomass = run$SR_mat[, , "cbiomass"],
      beta_gamma = run$HCR_realized[, , "beta_gamma"],
      Fratio = run$HCR_realized[, , "Fratio"]
    )
  )
}

# The columns of a long table whose `values` hold one or more whole runs.
long_columns <- function(values, axes) {
  size <- length(axes$years) * axes$nsim
  list(
    year = rep_len(as.integer(axes$years), length(values)),
    sim = rep_len(rep(seq_len(axes$nsim), each = length(axes$years)), length(values)),
    value = values,
    stat = rep.int(rep_len(long_statistics, length(values) / size), rep.int(size, length(values) / size))
  )
}

#' A projection as a long table
#'
#' @param fout,x A result of [future_vpa()].
#' @param fout_list A list of them.
#' @param label,name_vector,beta_vector What to call each run, and its beta.
#' @param ... Not used.
#' @return A data frame of `year`, `sim`, `value` and `stat`, with `label`; or for a list, with `HCR_name` and
#'   `beta`, as [make_kobeII_table()] takes. The `stat` are `SSB` (with the year's recruits), `catch`, `biomass`,
#'   `cbiomass`, `beta_gamma`, `Fsakugen_ratio` (the youngest age's F over that of the year before the rule),
#'   `Fsakugen` (that less 1), `Recruitment`, `U` and `Fratio`.
#' @examples
#' head(as.data.frame(future_vpa(example_projection()$data)))
#' @export
convert_future_table <- function(fout, label = "tmp") {
  table <- as.data.frame.future_new(check_run(fout, "fout"))
  table$label <- check_texts(label, "label", 1)
  table
}

#' @rdname convert_future_table
#' @export
convert_future_list_table <- function(fout_list, name_vector = NULL, beta_vector = NULL, label = "tmp") {
  runs <- named_list(fout_list, "fout_list", name_vector, single = "naa")
  betas <- check_numbers(beta_vector %||% NA, "beta_vector", na = TRUE, size = c(1, length(runs)))
  stack_frames(Map(
    function(run, name, beta) cbind(as.data.frame.future_new(check_run(run, "fout_list")), HCR_name = name, beta),
    runs, names(runs), betas
  ))
}

#' @rdname convert_future_table
#' @export
as.data.frame.future_new <- function(x, ...) {
  run <- check_run(x, "x")
  new_frame(long_columns(engine("projection.run_tables", run_paths(run)), run_axes(run)))
}

# A row for each statistic and year from the initial one: the mean, and a column for each quantile.
run_quantiles <- function(run, probabilities, name) {
  run <- check_run(run, name)
  axes <- run_axes(run)
  values <- array(as.data.frame.future_new(run)$value, c(length(axes$years), axes$nsim, length(long_statistics)))
  years <- axes$initial:length(axes$years)
  by_cell <- matrix(aperm(values[years, , , drop = FALSE], c(2, 1, 3)), axes$nsim)
  probabilities <- check_numbers(probabilities, "ci.future", 0, 1)
  quantiles <- matrix(
    apply(by_cell, 2, stats::quantile, probabilities, na.rm = TRUE),
    ncol = length(probabilities),
    byrow = TRUE
  )
  data.frame(
    stat = rep(long_statistics, each = length(years)),
    year = axes$years[years],
    mean = colMeans(by_cell),
    `colnames<-`(quantiles, paste0(number_text(100 * probabilities), "%")),
    check.names = FALSE
  )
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
