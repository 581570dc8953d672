#' @section Options:
#' * `shigen.threads`: worker threads. By default one for each core. Results do not depend on it.
#' * `shigen.progress`: whether work that takes over a second shows a progress bar. By default
#'   `interactive()`.
#' * `shigen.lang`: `"ja"` (the default) or `"en"`, for the labels of plots and tables.
#' * `shigen.font`: the font family of Japanese labels. By default an installed one is chosen; with
#'   none, labels fall back to English.
#' * `shigen.chunk_size`: the replicates in each piece of a large study that is handed to a worker or checkpointed.
#' * `shigen.max_gb`: the most memory, in GB, that one result may need. By default 16.
#'
#' @section Conditions:
#' Every error has the class `shigen_error` and one of `shigen_error_input` (a wrong argument),
#' `shigen_error_unsupported` (an option that shigen does not offer), `shigen_error_size` (beyond a
#' limit on size), `shigen_error_numeric` (the model has no solution), `shigen_error_file` or
#' `shigen_error_internal` (a fault in shigen). Warnings have the class `shigen_warning` and one such
#' as `shigen_warning_convergence`, `shigen_warning_bound` or `shigen_warning_data`. Messages have
#' the class `shigen_message`.
#'
#' @section Saved results:
#' Results are plain R data. The attribute `"shigen"` holds the format version, the package version
#' and the seed, if one was used.
#'
#' @useDynLib shigen, .registration = TRUE
#' @keywords internal
"_PACKAGE"

# ggplot2 supplies this pronoun inside aes(). Importing it would load ggplot2 with the package.
utils::globalVariables(".data")

# What has been looked up or said once in this R session.
cache <- new.env(parent = emptyenv())

`%||%` <- function(x, y) if (is.null(x)) y else x
