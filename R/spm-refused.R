#' Functions of spict that shigen does not offer
#'
#' Each of these stops with an error of class `shigen_error_unsupported` that says what to use instead.
#'
#' @param ... The arguments of the script.
#' @return Nothing; they always stop.
#' @examples
#' try(manage())
#' @name spict-not-offered
#' @keywords internal
NULL

refuse_spict <- function(name, instead = "Use spict itself for that.") {
  abort("unsupported", "shigen does not offer spict's `", name, "()`. ", instead)
}

#' @rdname spict-not-offered
#' @export
manage <- function(...) {
  refuse_spict("manage",
               "Set `inp$maninterval` and `inp$ffac` for a forecast, or use `spm_project()` for catch advice.")
}

#' @rdname spict-not-offered
#' @export
sim.spict <- function(...) refuse_spict("sim.spict", "`spm_project()` simulates a fitted stock's future.")

#' @rdname spict-not-offered
#' @export
calc.influence <- function(...) refuse_spict("calc.influence", "`inp$iuse` leaves single index values out of a fit.")

#' @rdname spict-not-offered
#' @export
fit.aspic <- function(...) refuse_spict("fit.aspic")

#' @rdname spict-not-offered
#' @export
fit.meyermillar <- function(...) refuse_spict("fit.meyermillar")
