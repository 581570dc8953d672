#' @section Options:
#' * `shigen.threads`: worker threads. By default one for each core. Results do not depend on it.
#' * `shigen.progress`: whether work that takes over a second shows a progress bar. By default
#'   `interactive()`.
#' * `shigen.verbose`: whether the readers say what they read. By default `interactive()`.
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
#' as `shigen_warning_convergence`, `shigen_warning_bound`, `shigen_warning_data`, `shigen_warning_default` (a
#' default year that the data have passed), `shigen_warning_equilibrium` or `shigen_warning_inconsistent` (see
#' [make_future_data()]). Messages have the class `shigen_message`.
#'
#' @section Saved results:
#' The arrays of a projection and the columns of its long table keep what the replicates share only once, and are
#' formed when a script needs them whole. So indexing is cheap, while arithmetic on a whole array, or `saveRDS()`, takes
#' its full size in memory. A saved result is plain R data, which opens without shigen. The attribute
#' `"shigen"` holds the format version, the package version and the seed, if one was used.
#'
#' @useDynLib shigen, .registration = TRUE
#' @keywords internal
"_PACKAGE"

# ggplot2 supplies this pronoun inside aes(). Importing it would load ggplot2 with the package.
utils::globalVariables(".data")

# What has been looked up or said once in this R session.
cache <- new.env(parent = emptyenv())

`%||%` <- function(x, y) if (is.null(x)) y else x
