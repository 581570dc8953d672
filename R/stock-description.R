# Stops unless `x` has what later steps read from a VPA, and warns if its fit had failed.
check_vpa <- function(x, name) {
  if (
    !is.list(x) || !is.list(x[["input"]]) || is.null(dim(x[["naa"]])) || is.null(x[["faa"]]) || is.null(x$input$dat)
  ) {
    abort_input("`", name, "` must be a result of `vpa()`, `read.vpa()` or `as_stock()`, not ", describe(x), ".")
  }
  if (!is.null(x[["status"]]) && !usable_fit(x)) {
    warn("convergence", "`", name, "` is a VPA that failed. ", x$message)
  }
  x
}
