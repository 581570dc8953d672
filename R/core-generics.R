#' Diagnostics and status for any model
#'
#' These generics work alike on every model family. See each family's method for its arguments.
#'
#' * `retro()` refits the model with the last years left out, one after another.
#' * `mohns_rho()` gives the mean relative error of those peels against the full fit.
#' * `hindcast()` predicts index values that the fit has not seen.
#' * `plot_kobe()` draws fishing pressure against stock size, each relative to its reference point.
#'
#' @param rep,x A fitted model, or the result of an earlier diagnostic.
#' @param ... Passed to the method.
#' @return `retro()` and `hindcast()` return the peels, `mohns_rho()` a named vector of ratios, and
#'   `plot_kobe()` a ggplot.
#' @references Mohn, R. (1999) The retrospective problem in sequential population analysis: an
#'   investigation using cod fishery and simulated data. ICES Journal of Marine Science 56: 473-488.
#' @examples
#' res <- vpa(example_stock("pelagic"), tf.year = 2014:2016, fc.year = 2015:2017)
#' mohns_rho(retro(res))
#' mohns_rho(retro(fit.spict(flathead_input())))
#' @name diagnostics
NULL

#' @rdname diagnostics
#' @export
retro <- function(rep, ...) {
  # Without the parentheses, R's checks take frasyr's `retro.est()` for a method with the wrong arguments.
  (UseMethod("retro"))
}

#' @rdname diagnostics
#' @export
mohns_rho <- function(rep, ...) UseMethod("mohns_rho")

#' @rdname diagnostics
#' @export
hindcast <- function(rep, ...) UseMethod("hindcast")

#' @rdname diagnostics
#' @export
plot_kobe <- function(x, ...) UseMethod("plot_kobe")

#' @export
retro.default <- function(rep, ...) abort_no_method("retro", rep)

#' @export
mohns_rho.default <- function(rep, ...) abort_no_method("mohns_rho", rep)

#' @export
hindcast.default <- function(rep, ...) abort_no_method("hindcast", rep)

#' @export
plot_kobe.default <- function(x, ...) abort_no_method("plot_kobe", x)

abort_no_method <- function(generic, x) {
  abort_input("`", generic, "()` needs a fitted model, but was given ", describe(x), ".")
}

# The relative error of each peel; Mohn's rho is its mean.
peel_error <- function(peeled, full) {
  engine("rules.peel_error", list(peeled = as.double(peeled), full = as.double(full)))
}
