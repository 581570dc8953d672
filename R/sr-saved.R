# Reads a stock-recruitment fit as it now stands. It may have been edited, or saved by any version of frasyr.

# The parameters of sr_parameters(), with the completed `input`, the `series` that was fitted, each year's
# place among the regimes as `row`, and the `fitted` recruits.
sr_fit_parts <- function(fit, name) {
  parts <- sr_parameters(fit, name)
  if (is.null(fit$input[["SRdata"]])) {
    abort_input("`", name, "` was stated, not fitted, so it has no data. Use `fit.SR()`.")
  }
  input <- sr_fit_input(fit)
  series <- sr_series(input$SRdata[names(input$SRdata) != "weight"], input[["w"]])
  row <- rep(1L, length(series$R))
  if (is_regime_fit(fit)) {
    row <- match(regime_of_years(series$year, checked_regimes(input)), parts$regime)
    if (anyNA(row)) abort_edited(paste0(name, "$regime_pars$regime"), "fit.SRregime")
  }
  fitted <- curve_recruits(parts$SR, series$SSB, parts$a[row], parts$b[row], parts$gamma)
  c(parts, list(input = input, series = series, row = row, fitted = fitted))
}

# The arguments of a fit. Those that an older frasyr did not have get the value at which they change nothing.
sr_fit_input <- function(fit) {
  input <- fit$input
  absent <- list(max.ssb.pred = 1.3, hessian = FALSE, plus_group = TRUE, gamma = 0.01)
  if (!is_regime_fit(fit)) {
    # Autocorrelation was estimated with the curve before there was a choice.
    absent <- c(absent, out.AR = FALSE)
    input$AR <- as.numeric(check_flag(input[["AR"]], "input$AR"))
  }
  input <- c(input, absent[!names(absent) %in% names(input)])
  input$SR <- check_choice(input[["SR"]], "input$SR", curve_names)
  input$method <- check_choice(input[["method"]], "input$method", c("L1", "L2"))
  if (is.null(input[["w"]]) && is.list(input$SRdata)) {
    input["w"] <- list(input$SRdata[["weight"]])
  }
  input
}

# The log residuals in order of year: `"resid"`, or `"resid2"` less autocorrelation.
fit_residuals <- function(fit, parts, field = "resid") {
  years <- length(parts$series$R)
  if (is.null(fit[[field]])) {
    r <- log(parts$series$R / parts$fitted)
    return(if (field == "resid") r else r - parts$rho[1] * c(0, r[-years]))
  }
  check_edits(fit, "resSR", "fit.SR", sized(field, years))
  as.double(fit[[field]])[order(parts$input$SRdata[["year"]] %||% seq_len(years))]
}

# What the engine needs for the likelihood of a fit.
fit_problem <- function(fit, parts) {
  series <- parts$series
  if (is_regime_fit(fit)) {
    regime_problem(regime_model(parts$input, series), parts$input, series)
  } else {
    sr_problem(sr_model(parts$input, series), parts$input, series$SSB, series$R, series$weight, series$year)
  }
}

# The curve, the method and the kind of autocorrelation, in a few words.
sr_model_name <- function(fit) {
  input <- fit$input
  curve <- as.character(input[["SR"]])
  if (isTRUE(curve %in% c("Shepherd", "BHS"))) {
    curve <- paste0(curve, " (gamma ", number_text(input[["gamma"]]), ")")
  }
  ar <- if (isTRUE(input[["AR"]] == 1)) paste("AR(1)", if (isTRUE(input[["out.AR"]] == 1)) "outer" else "inner")
  paste(c(curve, as.character(input[["method"]]), ar), collapse = ", ")
}
