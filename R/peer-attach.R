#' What scripts for frasyr, frasyr23 and spict find after `library(shigen)`
#'
#' Besides shigen's own functions, a script can use those packages' teaching data, and is told what replaces a function
#' that shigen lacks.
#'
#' # Teaching data
#'
#' The data sets of those packages are not part of shigen. Where the package is installed, `data(name)` and the bare
#' name read them from it without loading it. Where it is not, the error says which package has them.
#'
#' | Package | Data sets |
#' | --- | --- |
#' | frasyr | `res_vpa_example`, `res_vpa_org`, `res_vpa_estb`, `vpadat_base0`, `vpadat_estb` |
#' | | `res_sr_`, `data_future_`, `res_future_` and `res_MSY_`, each followed by `HSL1` or `HSL2` |
#' | frasyr23 | `data_aka` |
#' | spict | `pol` |
#'
#' For this, `library(shigen)` puts a `data()` in front of [utils::data()], to which it hands every other data set.
#'
#' # Functions that are not offered
#'
#' Calling a function of those packages that shigen does not have is an error of class `shigen_error_unsupported`,
#' which says what to use instead.
#'
#' These names, and those of the data, are looked up last of all, so they never hide your own objects or those of
#' another package.
#'
#' @param ... The arguments of the script.
#' @return Nothing; the functions that are not offered always stop.
#' @examples
#' try(fit.aspic())
#' @aliases data
#' @name shigen-peers
NULL

# R searches the environment "Autoloads" after every package, and reports no conflicts with it.
.onAttach <- function(libname, pkgname) {
  offered <- getNamespaceExports(pkgname)
  last <- as.environment("Autoloads")
  refused <- setdiff(not_offered()$name, c(offered, names(last)))
  borrowed <- setdiff(unlist(peer_data_sets), c(offered, names(last)))
  list2env(lapply(stats::setNames(nm = refused), refusal), last)
  for (name in borrowed) makeActiveBinding(name, data_binding(name, last), last)
  cache$lent <- c(refused, borrowed)
  attach_data_function(as.environment(paste0("package:", pkgname)), offered)
}

.onDetach <- function(libpath) {
  last <- as.environment("Autoloads")
  rm(list = intersect(cache$lent, names(last)), envir = last)
}

# utils::data() looks only in the packages that are attached. Hiding it is no news to the user, so library() is told
# to keep quiet, unless it has another conflict to report.
attach_data_function <- function(attached, offered) {
  attached$data <- data_or_borrowed
  others <- Filter(function(env) !identical(env, attached), lapply(setdiff(search(), "Autoloads"), as.environment))
  if (!any(offered %in% unlist(lapply(others, names)))) {
    attached$.conflicts.OK <- TRUE
  }
}
