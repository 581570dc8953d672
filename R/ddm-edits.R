# Checks that a delay-difference result is still as it was made. Each returns the result.

check_ddm_fit <- function(fit, name = "x") {
  input <- if (is.list(fit)) fit[["input"]]
  arguments <- names(formals(ddm_input))
  if (!is.list(input) || !all(arguments %in% names(input))) abort_edited(paste0(name, "$input"), "fit.DDM")
  checked <- with_context(paste0("In `", name, "$input`: "), do.call(ddm_input, input[arguments]))
  # The checks also fill in and convert, and the methods rely on that having been done.
  if (!isTRUE(all.equal(checked[arguments], input[arguments], check.attributes = FALSE))) {
    abort_edited(paste0(name, "$input"), "fit.DDM")
  }
  check_ddm_tables(fit, name)
  variables <- c("SSB0", "theta", shape_name(input$SR), "sigma_R", "MSY", "Bmsy", "Fmsy",
                 unlist(lapply(c(ddm_series, "sigma_I", "q"), variable_names, input)))
  if (!all(variables %in% fit$summary$variable)) abort_edited(paste0(name, "$summary"), "fit.DDM")
  check_edits(fit, name, "fit.DDM", c(draws = NA), function(draws) {
    is.numeric(draws) && length(dim(draws)) == 3 && identical(dimnames(draws)[[3]], fit$summary$variable)
  })
  check_edits(fit[["state"]], paste0(name, "$state"), "fit.DDM", c(number = NA, biomass = NA), function(state) {
    is.numeric(state) && identical(dim(state), c(length(fit$draws[, , 1]), length(input$maturity) - 1L))
  })
  fit
}

check_ddm_tables <- function(fit, name) {
  table <- function(field, ...) check_table_edits(fit[[field]], paste0(name, "$", field), "fit.DDM", ...)
  years <- length(ddm_years(fit$input))
  table("summary", interval_columns, "variable", gaps = c("ess_bulk", "rhat"))
  table("yearly", c("year", interval_columns), "quantity", rows = 5 * years)
  if (fit$input$step == "month") table("monthly", c("year", "month", interval_columns), "quantity", rows = 36 * years)
  table("fitted", c("year", "observed", "predicted", "q5", "q95"), c("index", "q_block"), rows = nrow(fit$input$index))
  table("refpoints", "plugin", "quantity", rows = 5)
  table("kobe", c("year", "B_ratio", "F_ratio"), rows = years)
  table("status", c("B_ratio", "F_ratio"))
  table("diagnostics", "divergences")
}

check_ddm_peels <- function(peels, name = "x") {
  check_edits(peels, name, "retro", c(fits = NA, full = NA), is.list, na = TRUE)
  last <- max(ddm_years(check_ddm_fit(peels$full, paste0(name, "$full"))$input))
  for (peel in seq_along(peels$fits)) {
    place <- paste0(name, "$fits[[", peel, "]]")
    if (max(ddm_years(check_ddm_fit(peels$fits[[peel]], place)$input)) != last - peel) abort_edited(place, "retro")
  }
  check_table_edits(peels[["estimates"]], paste0(name, "$estimates"), "retro", c("peel", "year", "value"), "quantity")
  peels
}
