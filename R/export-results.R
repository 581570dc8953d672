#' The tables of a result
#'
#' Gives the tables that [export_tables()] writes. Every result has at least one.
#'
#' | Result | Tables |
#' | --- | --- |
#' | [vpa()] | yearly `totals`; each quantity as ages by years; `current_F`; the fit of each index |
#' | [fit.SR()] | `parameters` and `data` |
#' | [ref.F()] | `points` and `curves` |
#' | [future_vpa()] | yearly `means`, `quantiles`, and mean numbers and F as ages by years |
#' | [est_MSYRP()] | `reference_points`, their `statistics`, and the `yield_curve` |
#' | [hcr_tables()], [make_kobeII_table()] | each quantity as beta by years |
#' | [fit.spict()] | `parameters`, `reference_points`, `series`, `priors` and `data`, with 90% intervals |
#' | [spm_project()] | `summary`, `risk`, and each quantity as scenarios by years |
#' | [calc_abc2()], [calc_abc3()] | `advice` and `data` |
#' | [report_content()] | the tables of the report, as printed |
#' | any other | its `as.data.frame()`, and each data frame that it holds |
#' | a list of results | the tables of each, after its name |
#'
#' Tables with a row for every random draw are left out; pass one itself, such as `ensemble$draws`, to have it.
#'
#' @param x A result of shigen, a data frame, a matrix, or a named list of these.
#' @return A named list of plain data frames, in the units of the result.
#' @examples
#' res <- vpa(example_stock("pelagic"), tf.year = 2014:2016, fc.year = 2015:2017)
#' names(result_tables(res))
#' @export
result_tables <- function(x) {
  force(x)
  # Years and betas become the names of columns.
  saved <- options(OutDec = ".", scipen = 0)
  on.exit(options(saved))
  UseMethod("result_tables")
}

#' @export
result_tables.default <- function(x) {
  if (is.matrix(x) && is.atomic(x)) x <- as.data.frame(x, optional = !is.null(colnames(x)))
  if (is.data.frame(x)) return(list(table = flat_table(x)))
  if (!is.list(x) || !length(x)) abort_input("`x` must be a result, a table or a list of them, not ", describe(x), ".")
  if (is.null(attr(x, "shigen"))) return(tables_of_each(x))
  by_draw <- c("draws", if (inherits(x, "ddm")) "status")
  held <- Filter(is.data.frame, unclass(x)[setdiff(names(x), c(by_draw, ""))])
  main <- as.data.frame(x)
  lapply(c(if (!any(vapply(held, identical, NA, main))) list(table = main), held), flat_table)
}

tables_of_each <- function(x) {
  x <- Filter(Negate(is.null), named_list(x, "x", single = NULL))
  unlist(unname(Map(function(result, name) {
    tables <- with_context(paste0("In ", quoted(name), ": "), result_tables(result))
    stats::setNames(tables, if (length(tables) == 1) name else paste0(name, "_", names(tables)))
  }, x, names(x))), recursive = FALSE)
}

# A data frame of plain numbers, flags and text. Row names that are text become its first column.
flat_table <- function(table, row_title = "name") {
  columns <- lapply(unclass(table), function(column) {
    if (is.list(column) || !is.null(dim(column))) abort_input("`x` has a column that is itself a list or a table.")
    if (is.numeric(column) || is.logical(column)) as.vector(column) else enc2utf8(as.character(column))
  })
  rows <- attr(table, "row.names")
  if (is.character(rows)) columns <- c(stats::setNames(list(rows), row_title), columns)
  if (!length(columns)) abort_input("`x` has a table without columns.")
  new_frame(columns)
}

# A matrix with its row names in a first column.
titled_table <- function(values, row_title) {
  table <- flat_table(as.data.frame(values, optional = TRUE), row_title)
  if (row_title == "age") table$age <- parse_ages(table$age)
  table
}

split_in_order <- function(table, column) split(table, factor(table[[column]], unique(table[[column]])))

# A long table's `value` with a row for each of `by`, in their order, and a column for each year.
by_year_table <- function(long, by, value) {
  keys <- unique(long[[by]])
  years <- sort(unique(long$year))
  cells <- tapply(long[[value]], list(factor(long[[by]], keys), factor(long$year, years)), mean)
  new_frame(c(stats::setNames(list(keys), by), lapply(asplit(cells, 2), as.vector)))
}

#' @export
result_tables.vpa <- function(x) {
  stock <- assessed_stock(x, "x", quiet = TRUE)
  long <- stock_table(stock)
  by_age <- split_in_order(long[!is.na(long$age), ], "stat")
  totals <- lapply(split_in_order(long[is.na(long$age), ], "stat"), function(part) {
    part$value[match(stock$years, part$year)]
  })
  c(
    list(totals = new_frame(c(list(year = stock$years), totals))),
    lapply(by_age, function(part) by_year_table(part[order(part$age), ], "age", "value")),
    list(current_F = data.frame(age = stock$ages[seq_along(stock$current_f)], F = as.numeric(stock$current_f))),
    if (!is.null(x$pred.index)) list(
      index_parameters = data.frame(index = rownames(x$pred.index), q = x[["q"]], b = x[["b"]], sigma = x$sigma,
                                    row.names = NULL),
      predicted_index = titled_table(frame_matrix(x$pred.index), "index")
    )
  )
}

#' @export
result_tables.fit.SR <- function(x) {
  criteria <- Filter(length, unclass(x)[c("loglik", "AIC", "AICc", "BIC")])
  list(parameters = data.frame(model = sr_model_name(x), x[["pars"]] %||% x$regime_pars, criteria, row.names = NULL),
       data = as.data.frame.fit.SR(x))
}

#' @export
result_tables.fit.SRregime <- result_tables.fit.SR

#' @export
result_tables.ref <- function(x) list(points = as.data.frame.ref(x), curves = plain_frame(x$ypr.spr))

#' @export
result_tables.future_new <- function(x) {
  x <- check_run(x, "x")
  quantiles <- run_quantiles(x, c(0.05, 0.95), "x")
  list(means = flat_table(derive_future_summary(x)), quantiles = flat_table(quantiles),
       mean_numbers = titled_table(replicate_means(x$naa), "age"),
       mean_F = titled_table(replicate_means(x$faa), "age"))
}

#' @export
result_tables.msy <- function(x) {
  fields <- c(reference_points = "summary", statistics = "all.stat", yield_curve = "trace")
  lapply(fields, function(field) plain_frame(check_fields(x[[field]], paste0("x$", field), character())))
}

#' @export
result_tables.hcr_tables <- function(x) {
  long <- plain_frame(x)
  if (!all(c("quantity", "beta", "year", "value") %in% names(long))) return(list(table = long))
  c(lapply(split_in_order(long, "quantity"), by_year_table, "beta", "value"), list(long = long))
}

#' @export
result_tables.kobe_tables <- function(x) lapply(unclass(x), plain_frame)

#' @export
result_tables.spictcls <- function(x) {
  input <- list(priors = sumspict.priors(x), data = spm_observations(if (is_spm_fit(x)) x$inp else x))
  if (!is_spm_fit(x)) return(input)
  points <- rbind(sumspict.drefpoints(x, CI = 0.9)[, 1:4], sumspict.srefpoints(x, CI = 0.9)[, 1:4])
  c(list(parameters = titled_table(sumspict.parest(x, CI = 0.9), "parameter"),
         reference_points = titled_table(points, "point"), series = spm_series(x, 0.9)), input)
}

#' @export
result_tables.spm_projection <- function(x) {
  quantities <- stats::setNames(nm = c("p_above_target", "p_above_limit", "biomass", "catch"))
  c(unclass(x)[c("summary", "risk")], lapply(quantities, by_year_table, long = x$summary, by = "scenario"))
}

#' @export
result_tables.abc_by_level <- function(x) list(advice = as.data.frame.abc_by_level(x), data = x$arglist$ccdata)

#' @export
result_tables.report_content <- function(x) x$tables
