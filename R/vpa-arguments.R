# The arguments of vpa(): their defaults, and those of frasyr's that are not offered.

vpa_defaults <- function() {
  if (is.null(cache$vpa_defaults)) {
    defaults <- formals(vpa)
    valued <- setdiff(names(defaults), c("dat", "..."))
    cache$vpa_defaults <- c(list(dat = NULL), lapply(defaults[valued], eval, defaults))
  }
  cache$vpa_defaults
}

# All arguments of vpa(), from a list of some.
vpa_arguments <- function(given) {
  input <- vpa_defaults()
  # The input of older results holds a switch of frasyr's compiler, and a copy of `plus.group`.
  given$TMB.compile <- NULL
  if (identical(given[["plus_group"]], given[["plus.group"]] %||% TRUE)) {
    given$plus_group <- NULL
  }
  check_known_names(names(given), names(input), "an argument of `vpa()`")
  input[c("q.const", "b.const", "sigma.const", "sigma.constraint")] <- list(seq_along(given[["abund"]] %||% 1))
  if (is.list(given[["dat"]]) && length(input$sigma.constraint) == 1) {
    input$sigma.constraint <- seq_len(NROW(given$dat$index))
  }
  input[names(given)] <- given
  input
}

# Stops at an option that is not offered, if it would change frasyr's result for this `model`.
refuse_vpa_options <- function(input, model) {
  defaults <- vpa_defaults()
  tuned <- !is.null(model$tuning)
  acting <- c(
    ssb.lag = TRUE,
    add.p.est = !model$by_age,
    eq.tf.mean = !model$estimate,
    p.fix = model$by_age && length(input$p.fix) && !isTRUE(all.equal(input$p.fix, seq_along(model$start))),
    est.constraint = tuned,
    fixed.index.var = tuned,
    sel.rank = tuned
  )
  acting <- names(acting)[acting]
  if (!identical(input[acting], defaults[acting])) {
    Map(refuse_unless_default, acting, input[acting], defaults[acting])
  }
  if (tuned && is.atomic(input$sigma.const) && anyDuplicated(input$sigma.const)) {
    abort("unsupported", "shigen does not offer `sigma.const`. Give the groups of indices in `sigma.constraint`.")
  }
}

# Bounds on the logarithms of the parameters, which frasyr heeds under one of its optimisers.
parameter_bounds <- function(input) {
  if (!identical(input$optimizer, "nlminb")) {
    return(list(lower = -Inf, upper = Inf))
  }
  bound <- function(name, none) {
    x <- if (is.numeric(input[[name]])) unique(input[[name]]) else input[[name]]
    if (is.numeric(x) && length(x) > 1) {
      abort("unsupported", "shigen takes one `", name, "` for all parameters, not ", describe(x), ".")
    }
    if (identical(x, none)) none else check_number(x, name)
  }
  bounds <- list(lower = bound("Lower", -Inf), upper = bound("Upper", Inf))
  if (bounds$lower >= bounds$upper) {
    abort_input("`Lower` must be below `Upper`. Both are logarithms of F.")
  }
  bounds
}

#' Compile nothing for a VPA
#'
#' In frasyr this function compiles the model that `vpa(TMB = TRUE)` uses. shigen's VPA is compiled already and has
#' exact gradients, so the function does nothing, and scripts may keep the line.
#'
#' @param ... Not used.
#' @return `NULL`, invisibly.
#' @examples
#' use_rvpa_tmb()
#' @export
use_rvpa_tmb <- function(...) invisible()
