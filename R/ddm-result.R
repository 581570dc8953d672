# The result of a delay-difference fit: its tables, and how it is printed.

interval_columns <- c("median", "q5", "q95")
ddm_series <- c("B", "SSB", "R", "F")

# `quantities` and `chains` are the engine's output.
new_ddm <- function(input, quantities, chains) {
  years <- ddm_years(input)
  index <- input$index
  judged <- Filter(function(quantity) length(quantity$rhat) > 0, quantities)
  variables <- unlist(lapply(names(judged), variable_names, input))
  size <- c(input$iter - input$warmup, input$chains)
  by_age <- function(name) matrix(quantities[[name]]$draws, prod(size))
  fit <- list(
    draws = array(unlist(lapply(judged, `[[`, "draws"), use.names = FALSE), c(size, length(variables)),
                  list(iteration = NULL, chain = NULL, variable = variables)),
    summary = new_frame(c(
      list(variable = variables),
      stack_frames(lapply(judged, `[`, c(interval_columns, "mcse_median", "ess_bulk", "ess_tail", "rhat")))
    )),
    yearly = series_table(list(year = years), quantities[c(ddm_series, "catch")]),
    monthly = if (input$step == "month") {
      series <- c("B", "F", "catch")
      series_table(list(year = rep(years, each = 12), month = rep(1:12, length(years))),
                   stats::setNames(quantities[paste0("monthly_", series)], series))
    },
    fitted = new_frame(list(
      index = index$index, year = index$year, observed = index$value, predicted = quantities$index$median,
      residual = log(index$value / quantities$index$median), q5 = quantities$index$q5, q95 = quantities$index$q95,
      q_block = index$q_block
    )),
    status = new_frame(lapply(quantities[c("B_ratio", "F_ratio")], `[[`, "draws")),
    state = list(number = by_age("end_number"), biomass = by_age("end_biomass")),
    diagnostics = new_frame(c(list(chain = seq_len(input$chains)), chains)),
    input = input
  )
  new_result(append(fit, plugin_tables(fit), after = 5), "ddm", input$seed)
}

variable_names <- function(quantity, input) {
  if (quantity %in% ddm_series) return(sprintf("%s[%d]", quantity, ddm_years(input)))
  switch(quantity,
    sigma_I = sprintf("sigma_I[%s]", unique(input$index$index)),
    q = q_names(unique(input$index[c("index", "q_block")])),
    quantity
  )
}

# A long table of the intervals of several quantities, each of which has the rows of `time`.
series_table <- function(time, quantities) {
  stack_frames(lapply(names(quantities), function(name) {
    c(time, list(quantity = rep(name, length(time[[1]]))), quantities[[name]][interval_columns])
  }))
}

ddm_median <- function(fit, variables) fit$summary$median[match(variables, fit$summary$variable)]

median_series <- function(table, quantity) table$median[table$quantity == quantity]

# The reference points and Kobe ratios at the posterior medians.
plugin_tables <- function(fit) {
  input <- fit$input
  f <- matrix(median_series(fit$monthly %||% fit$yearly, "F"), ddm_steps[[input$step]])
  recent <- rowMeans(f[, ncol(f) - 0:2, drop = FALSE])
  at <- function(patterns) {
    ddm_equilibrium(input, input$SR, ddm_median(fit, "SSB0"), ddm_median(fit, shape_name(input$SR)), patterns)
  }
  quantity <- c("MSY", "Bmsy", "SSBmsy", "Fmsy", "K")
  own <- at(f)
  list(
    refpoints = new_frame(c(
      list(quantity = quantity, plugin = unlist(at(recent)[quantity], use.names = FALSE)),
      fit$summary[match(quantity, fit$summary$variable), interval_columns]
    )),
    kobe = new_frame(list(
      year = ddm_years(input), B_ratio = median_series(fit$yearly, "B") / own$Bmsy, F_ratio = colSums(f) / own$Fmsy
    ))
  )
}

#' Print or tabulate a delay-difference fit
#'
#' @param x,object A result of [fit.DDM()].
#' @param row.names,optional Not used.
#' @param ... Must be empty for `summary()`; not used otherwise.
#' @return `as.data.frame()` gives `x$yearly` and `summary()` gives `object$summary`. `print()` returns `x`, invisibly.
#' @family delay-difference models
#' @inherit fit.DDM examples
#' @export
print.ddm <- function(x, ...) {
  input <- check_ddm_fit(x)$input
  years <- ddm_years(input)
  last <- length(years)
  cat(ddm_title(input), ", ", years[1], "-", years[last], ", ", length(unique(input$index$index)), " index(es)\n",
      input$chains, " chain(s) of ", input$iter - input$warmup, " draws; ", convergence_line(x), "\n\n", sep = "")
  shown <- c("SSB0", "theta", shape_name(input$SR), grep("^sigma_[^I]", x$summary$variable, value = TRUE),
             "MSY", "Bmsy", "Fmsy", sprintf("%s[%d]", ddm_series, years[last]))
  print_figures(x$summary[match(shown, x$summary$variable), c("variable", interval_columns)])
  cat(sprintf("\nIn %d, B/Bmsy is %.2f and F/Fmsy is %.2f.", years[last], x$kobe$B_ratio[last], x$kobe$F_ratio[last]),
      "Biomass is in t, recruits in millions.\n")
  if (input$priors$q == "uniform") {
    writeLines(strwrap(paste(
      "The flat prior on q is informative: it favours a small stock and a high F, and can move biomass by a third.",
      "Compare with `priors = list(q = \"log-uniform\")`."
    )))
  }
  writeLines(strwrap(paste(convergence_problems(x), collapse = " "))[length(convergence_problems(x)) > 0])
  invisible(x)
}

#' @rdname print.ddm
#' @export
summary.ddm <- function(object, ...) {
  check_dots_empty(...)
  check_ddm_fit(object, "object")$summary
}

#' @rdname print.ddm
#' @export
as.data.frame.ddm <- function(x, row.names = NULL, optional = FALSE, ...) check_ddm_fit(x)$yearly

ddm_title <- function(input) {
  paste0(if (input$step == "year") "Yearly" else "Monthly", " delay-difference model (", input$SR, ")")
}

convergence_line <- function(fit) {
  known <- fit$summary[!is.na(fit$summary$rhat), ]
  mixing <- if (nrow(known)) sprintf("largest Rhat %.3f, least bulk ESS %.0f, ", max(known$rhat), min(known$ess_bulk))
  paste0(mixing, sum(fit$diagnostics$divergences), " divergence(s)")
}

# Prints a table whose rows differ in scale, with each number to three significant digits.
print_figures <- function(table) {
  figures <- vapply(table, is.double, NA)
  table[figures] <- lapply(table[figures], function(x) vapply(signif(x, 3), format_number, ""))
  print(table, row.names = FALSE)
}
