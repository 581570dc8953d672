# In the order of the engine's codes, which are also the `SR_type` of a projection.
curve_names <- c("HS", "BH", "RI", "Mesnil", "Shepherd", "Cushing", "BHS")

curve_settings <- function(SR, gamma = NULL) {
  name <- check_choice(SR, "SR", curve_names)
  if (has_gamma(name) && is.null(gamma)) {
    abort_input("The curve ", quoted(name), " needs `gamma`, which sets its shape and is not estimated. Give it.")
  }
  list(
    curve = match(name, curve_names),
    gamma = if (has_gamma(name)) check_number(gamma, "gamma", 0, above = TRUE) else 0
  )
}

has_break_point <- function(SR) SR %in% c("HS", "Mesnil", "BHS")

has_gamma <- function(SR) SR %in% c("Mesnil", "Shepherd", "BHS")

# The default of `gamma` is a width that suits the Mesnil curve. As an exponent it must be stated.
stated_gamma <- function(SR, gamma, left_out) {
  if (!left_out || !check_choice(SR, "SR", curve_names) %in% c("Shepherd", "BHS")) gamma
}

# The result keeps the shape and names of `ssb`.
curve_recruits <- function(SR, ssb, a, b, gamma = NULL) {
  n <- max(length(ssb), length(a), length(b))
  if (is.numeric(ssb) && !length(ssb)) {
    return(ssb)
  }
  # As in R's arithmetic, a shorter argument is repeated a whole number of times.
  spread <- function(x, name) {
    rep_len(check_numbers(x, name, 0, na = TRUE, size = c(1, n, if (n %% max(length(x), 1) == 0) length(x))), n)
  }
  recruits <- engine(
    "recruitment.curve",
    c(curve_settings(SR, gamma), list(ssb = spread(ssb, "x"), a = spread(a, "a"), b = spread(b, "b")))
  )
  if (length(ssb) == n && is.atomic(ssb)) {
    attributes(recruits) <- attributes(ssb)
  }
  recruits
}

#' Stock-recruitment curves
#'
#' | `SR` | Function | Curve | Recruits |
#' | --- | --- | --- | --- |
#' | `"HS"` | `SRF_HS()` | hockey stick | `a * min(x, b)` |
#' | `"BH"` | `SRF_BH()` | Beverton and Holt | `a * x / (1 + b * x)` |
#' | `"RI"` | `SRF_RI()` | Ricker | `a * x * exp(-b * x)` |
#' | `"Shepherd"` | `SRF_SH()` | Shepherd | `a * x / (1 + (b * x)^gamma)` |
#' | `"Cushing"` | `SRF_CU()` | Cushing | `a * x^b` |
#' | `"BHS"` | `SRF_BHS()` | bent hockey stick | `a * b * z^(1 - z^gamma)`, with `z = min(x / b, 1)` |
#'
#' @param x Spawning biomass.
#' @param a Recruits per unit of spawning biomass, near zero; for Cushing's curve, recruits at `x = 1`.
#' @param b The break point (hockey sticks), the exponent (Cushing), or the strength of density dependence.
#' @param gamma The shape. Shepherd's curve is Beverton and Holt's at 1, and domed above 1. The bent hockey stick
#'   tends to the hockey stick as it grows. The other curves ignore it.
#' @return Recruits.
#' @examples
#' SRF_HS(c(2e5, 8e5), a = 0.013, b = 465000)
#' @export
SRF_HS <- function(x, a, b, gamma = NULL) curve_recruits("HS", x, a, b)

#' @rdname SRF_HS
#' @export
SRF_BH <- function(x, a, b, gamma = NULL) curve_recruits("BH", x, a, b)

#' @rdname SRF_HS
#' @export
SRF_RI <- function(x, a, b, gamma = NULL) curve_recruits("RI", x, a, b)

#' @rdname SRF_HS
#' @export
SRF_SH <- function(x, a, b, gamma = NULL) curve_recruits("Shepherd", x, a, b, gamma)

#' @rdname SRF_HS
#' @export
SRF_CU <- function(x, a, b, gamma = NULL) curve_recruits("Cushing", x, a, b)

#' @rdname SRF_HS
#' @export
SRF_BHS <- function(x, a, b, gamma = NULL) curve_recruits("BHS", x, a, b, gamma)

#' A stock-recruitment curve from its parameters
#'
#' States a curve as a report prints it, to be used as `res_SR` in [make_future_data()].
#'
#' @param SR The curve: `"HS"`, `"BH"`, `"RI"`, `"Mesnil"`, `"Shepherd"`, `"Cushing"` or `"BHS"`; see [fit.SR()].
#' @param a,b Its parameters, in the units of the stock's numbers and biomass.
#' @param sd The standard deviation of the yearly innovations in log recruitment.
#' @param rho Their autocorrelation.
#' @param gamma The width of the bend of the Mesnil curve, or the shape of `"Shepherd"` and `"BHS"`, for which it
#'   must be given.
#' @return A list of class `"sr_curve"` with `pars` and `input`, as a fit has.
#' @examples
#' sr_curve("HS", a = 0.00758, b = 1056000, sd = 0.837, rho = 0.375)
#' @export
sr_curve <- function(SR, a, b, sd, rho = 0, gamma = 0.01) {
  check_given(c("SR", "a", "b", "sd"))
  gamma <- stated_gamma(SR, gamma, missing(gamma))
  curve <- list(input = list(SR = SR, gamma = gamma), pars = list(a = a, b = b, sd = sd, rho = rho))
  curve$pars <- new_frame(sr_parameters(curve, "")[c("a", "b", "sd", "rho")])
  curve$input$SR <- as.character(SR)
  new_result(curve, "sr_curve")
}

is_regime_fit <- function(fit) !is.null(fit[["regime_pars"]])

# The curve and parameters of a fit as they now stand, since users overwrite them. For a regime fit
# there is one value of each for every `regime`.
sr_parameters <- function(fit, name) {
  if (!is.list(fit) || !is.list(fit[["input"]]) || !is.list(fit[["pars"]] %||% fit[["regime_pars"]])) {
    abort_input(
      "`", name, "` must be a result of `fit.SR()`, `fit.SRregime()` or `sr_curve()`, not ", describe(fit), "."
    )
  }
  field <- if (is_regime_fit(fit)) "regime_pars" else "pars"
  pars <- fit[[field]]
  if (!is.list(pars)) {
    abort_edited(paste0(name, "$", field), "fit.SRregime")
  }
  n <- if (is_regime_fit(fit)) length(pars[["regime"]]) else 1
  check_saved_break_point(fit, name)
  read <- function(par, ...) {
    check_numbers(pars[[par]], paste0(if (nzchar(name)) paste0(name, "$", field, "$"), par), ..., size = n)
  }
  lacks_rho <- is.null(pars[["rho"]]) && !isTRUE(fit$input[["AR"]] == 1)
  c(
    curve_settings(fit$input[["SR"]], fit$input[["gamma"]]),
    list(
      SR = as.character(fit$input[["SR"]]),
      regime = pars[["regime"]],
      a = read("a", 0, above = TRUE),
      b = read("b", 0),
      sd = read("sd", 0, 10),
      rho = if (is_regime_fit(fit) || lacks_rho) rep(0, n) else read("rho", -0.9999999, 0.9999999)
    )
  )
}

# frasyr reports the break point of a bent hockey stick on the scale of its search.
check_saved_break_point <- function(fit, name) {
  searched <- if (is.null(attr(fit, "shigen")) && is.list(fit[["opt"]])) fit$opt[["par"]]
  untransformed <- is.numeric(searched) && length(searched) > 1 && is.list(fit[["pars"]]) &&
    isTRUE(all.equal(fit[["pars"]][["b"]], exp(searched[[2]])))
  if (untransformed && identical(as.character(fit$input[["SR"]]), "BHS")) {
    abort_input(
      "`", name, "` is a bent hockey stick fitted by frasyr, whose `b` is not the break point. Refit it with ",
      "`do.call(fit.SR, fit$input)`."
    )
  }
}

#' @export
print.sr_curve <- function(x, ...) {
  cat("Stock-recruitment curve", sr_parameters(x, "x")$SR, "with given parameters\n")
  print(x$pars, digits = 4, row.names = FALSE)
  invisible(x)
}

#' @export
as.data.frame.sr_curve <- function(x, ...) {
  data.frame(SR = sr_parameters(x, "x")$SR, parameter = names(x$pars), value = unlist(x$pars, use.names = FALSE))
}

#' @export
plot.sr_curve <- function(x, ...) plot_SR(x, ...)
