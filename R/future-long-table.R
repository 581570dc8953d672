# A projection as a table with a row for each statistic, replicate and year.

long_statistics <- c(
  "SSB", "catch", "biomass", "cbiomass", "beta_gamma", "Fsakugen", "Fsakugen_ratio", "Recruitment", "U", "Fratio"
)

# Spawning biomass with the year's recruits, by year and replicate.
run_spawners <- function(run, axes) {
  timed <- run$spawning_time > 0
  arrays <- list(naa = run$naa, waa = run[["waa"]], maa = run$maa, faa = run$faa, M = if (timed) run_mortality(run))
  cells <- lapply(arrays[seq_len(if (timed) 5 else 3)], array_cells, 3)
  in_year <- function(year) {
    by_age <- lapply(cells, function(cells) as.vector(do.call(rbind, cells[, year])))
    spawners <- by_age$naa * by_age$waa * spawning_share(by_age$maa, by_age$faa, by_age$M, run$spawning_time)
    .colSums(spawners, length(axes$ages), length(spawners) / length(axes$ages))
  }
  from_columns(lapply(seq_along(axes$years), in_year), yearly_layout(axes))
}

# The arrays of a run as the engine's tables take them.
run_arrays <- function(run) {
  c(shape_arguments(run_axes(run)), unclass(run)[c("naa", "wcaa", "faa", "SR_mat", "HCR_realized")])
}

# The `value` of a run's long table: the statistics in turn, each by year and replicate.
long_values <- function(run) {
  engine("projection.long_table", c(run_arrays(run), list(SSB = run_spawners(run, run_axes(run)))))
}

# A long table whose `values` hold one or more whole runs. `labels` has further columns, with a value for each run.
long_table <- function(values, axes, labels = list()) {
  layout <- yearly_layout(axes)
  size <- layout$cells * layout$replicates
  layers <- length(values) / size
  columns <- list(
    year = from_columns(as.list(as.integer(axes$years)), layout, rep(seq_len(layout$cells), layers)),
    sim = from_columns(list(seq_len(axes$nsim)), layout, rep(1L, layout$cells * layers)),
    value = values,
    stat = repeated(rep_len(long_statistics, layers), size)
  )
  new_frame(c(columns, lapply(labels, function(label) repeated(rep(label, each = length(long_statistics)), size))))
}

# The same for a list of `values`, each with its own `axes` and each of one run.
stacked_long_table <- function(values, axes, labels) {
  layout <- yearly_layout(axes[[1]])
  if (length(unique(lapply(axes, function(axes) as.double(c(axes$years, axes$nsim))))) > 1) {
    table <- function(k) long_table(values[[k]], axes[[k]], lapply(labels, `[`, k))
    return(stack_frames(lapply(seq_along(values), table)))
  }
  long_table(from_columns(do.call(c, lapply(values, columns_of, layout)), layout), axes[[1]], labels)
}

# The rows of a run's long table that belong to some replicates.
replicate_rows <- function(run, replicates) {
  axes <- run_axes(run)
  count <- length(axes$years)
  starts <- outer(which(seq_len(axes$nsim) %in% replicates) - 1, (seq_along(long_statistics) - 1) * axes$nsim, "+")
  rows <- rep(count * starts, each = count) + seq_len(count)
  new_frame(lapply(long_table(long_values(run), axes), `[`, rows))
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
  run <- check_run(fout, "fout")
  long_table(long_values(run), run_axes(run), list(label = check_texts(label, "label", 1)))
}

#' @rdname convert_future_table
#' @export
convert_future_list_table <- function(fout_list, name_vector = NULL, beta_vector = NULL, label = "tmp") {
  runs <- named_list(fout_list, "fout_list", name_vector, single = "naa")
  betas <- check_numbers(beta_vector %||% NA, "beta_vector", na = TRUE, size = c(1, length(runs)))
  labels <- list(HCR_name = names(runs), beta = rep_len(unname(betas), length(runs)))
  runs <- lapply(unname(runs), check_run, "fout_list")
  stacked_long_table(lapply(runs, long_values), lapply(runs, run_axes), labels)
}

#' @rdname convert_future_table
#' @export
as.data.frame.future_new <- function(x, ...) {
  run <- check_run(x, "x")
  long_table(long_values(run), run_axes(run))
}

# A row for each statistic and year from the initial one: the mean, and a column for each quantile.
run_quantiles <- function(run, probabilities, name) {
  run <- check_run(run, name)
  axes <- run_axes(run)
  years <- axes$initial:length(axes$years)
  wanted <- outer(years, (seq_along(long_statistics) - 1) * length(axes$years), "+")
  cells <- columns_of(long_values(run), yearly_layout(axes), wanted)
  probabilities <- check_numbers(probabilities, "ci.future", 0, 1)
  quantiles <- column_quantiles(cells, probabilities)
  data.frame(
    stat = rep(long_statistics, each = length(years)),
    year = axes$years[years],
    mean = column_means(cells, axes$nsim),
    `colnames<-`(quantiles, paste0(number_text(100 * probabilities), "%")),
    check.names = FALSE
  )
}
