#' The figures, tables and numbers of a report
#'
#' Works out everything that a report template shows. [render_report()] calls it; call it yourself in a template of
#' your own, or to export the report's tables.
#'
#' @section Reference points of an age-structured stock:
#' `x` is a result of [est_MSYRP()] or [est_MSYRP_proxy()], set up without a control rule and with points in the roles
#' of target, limit and ban. The projections use its set-up and random numbers, with the rule added. Current F is the F
#' of the years before the rule, as `currentF` or `faa_year` gave it; a multiple of it is that of the most fished age.
#'
#' @section Production model:
#' `x` is a converged result of [fit.spict()], or a named list of the base models. They are combined by
#' [spm_ensemble()] and checked by [spm_check()]; intervals are 90%.
#'
#' @param x The result to report on: see the sections.
#' @param name The name of the stock, as plain text.
#' @param lang `"ja"` or `"en"`; by default `options(shigen.lang = )`.
#' @param unit Weights, which must be in tonnes, are shown in multiples of this: 1, 1000 or 10000.
#' @param notes A named list of plain text for what no result can tell: `data`, `biology`, `fishery` and `remarks`. Each
#'   element of a vector is a paragraph.
#' @param inputs Paths of input files whose checksums are to be listed, beside those of the data in `x`.
#' @param seed The seed of the bootstrap, or of the ensemble and the random starts. R's generator is left as it was.
#' @param ... The arguments of the kind of report, as follow.
#'
#' Reference points:
#' * `beta = 0.8`: the beta of the proposed rule. `betas = 1:10 / 10`: the rows of the tables.
#' * `bootstrap = 1000`: the number of bootstrap curves.
#' * `sensitivity`: a result of [msy_sensitivity()]; by default the other stock-recruitment curves are tried.
#'
#' Production model:
#' * `draws = 30000`, `bmin_years`: as in [spm_ensemble()].
#' * `short_lived = FALSE`, `peels = 5`: as in [spm_check()].
#' * `projection`: a list of arguments of [spm_project()], such as `list(future_indices = "cpue")`, or its result.
#'   Without it the report has no projection.
#' * `beta`: the beta of the proposed rule; by default that of [select_beta()].
#' @return A list of class `"report_content"`: `values`, the numbers and phrases of the text as they are printed;
#'   `text`, the same made safe for Markdown; `figures`, each a list of ggplots; `tables`, as printed; `template`; and
#'   `lang`. `as.data.frame()` gives the values, and `plot(x, name)` a figure.
#' @examples
#' report <- report_content(fit.spict(flathead_input()), "Pointhead flounder", lang = "en",
#'                          draws = 1000, peels = 2)
#' report$tables$summary
#' plot(report, "kobe")
#' @export
report_content <- function(x, name = NULL, lang = NULL, ..., unit = 1000, notes = list(), inputs = NULL, seed = 1) {
  check_given("x")
  lang <- check_choice(lang %||% chosen_language(), "lang", c("ja", "en"))
  # Numbers are written the same way whatever the user's options.
  before <- options(shigen.lang = lang, OutDec = ".", scipen = 0, digits = 7)
  on.exit(options(before))
  template <- if (is_msy_result(x)) "reference-points" else if (is_spm_fits(x)) "production-model" else
    abort_input("`x` must be a result of `est_MSYRP()` or `fit.spict()`, or a list of fits, not ", describe(x), ".")
  build <- if (template == "reference-points") points_report else production_report
  check_report_arguments(build, ...)
  style <- report_style(unit)
  common <- list(values = c(list(lang = lang, name = report_name(name), unit = style$name), report_notes(notes)))
  files <- file_checksums(inputs)
  parts <- keeping_generator(without_drawing(build(x, style, check_seed(seed), ...)))
  content <- merge_parts(c(list(common), parts))
  content$tables$checksums <- rbind(content$tables$checksums, files)
  content$values <- c(content$values, item_numbers(content$figures, "fig"), item_numbers(content$tables, "tab"))
  content$text <- lapply(content$values, function(value) {
    if (is.character(value)) paste(markdown_text(value), collapse = "\n\n") else value
  })
  content$text$lang <- lang
  new_result(c(content, template = template, lang = lang), "report_content", seed)
}

check_report_arguments <- function(build, ...) {
  if (sum(nzchar(...names())) < ...length()) abort_input("Name each argument after `lang`.")
  known <- c(names(formals(build))[-(1:3)], "unit", "notes", "inputs", "seed")
  check_known_names(...names(), known, "an argument of this kind of report")
}

report_name <- function(name) if (is.null(name)) words("unnamed") else valid_text(check_string(name, "name"), "name")

report_notes <- function(notes) {
  sections <- c("data", "biology", "fishery", "remarks")
  notes <- if (is.character(notes)) as.list(notes) else notes %||% list()
  plain <- function(text) is.character(text) && !anyNA(text)
  if (!is.list(notes) || sum(nzchar(names(notes))) < length(notes) || !all(vapply(notes, plain, NA))) {
    abort_input("`notes` must be a list of text, named by ", enumerate(sections), ".")
  }
  check_known_names(names(notes), sections, "a section that `notes` can fill")
  unwritten <- c(data = "", biology = words("unwritten"), fishery = "", remarks = words("unwritten"))
  texts <- lapply(sections, function(section) valid_text(notes[[section]] %||% unwritten[[section]], "notes"))
  c(stats::setNames(texts, paste0("notes_", sections)), has_background = any(c("biology", "fishery") %in% names(notes)))
}

# Some diagnostics draw as they compute.
without_drawing <- function(code) {
  before <- grDevices::dev.cur()
  grDevices::pdf(NULL)
  own <- grDevices::dev.cur()
  on.exit({
    grDevices::dev.off(own)
    if (before > 1) grDevices::dev.set(before)
  })
  code
}

# Each part holds some `values`, `figures` and `tables`, in the order in which the template shows them.
merge_parts <- function(parts) {
  lapply(c(values = "values", figures = "figures", tables = "tables"), function(field) {
    Filter(length, do.call(c, lapply(parts, `[[`, field)))
  })
}

# "Figure 1" and so on, under the names by which the text refers to them.
item_numbers <- function(items, kind) {
  stats::setNames(as.list(sprintf(words(kind), seq_along(items))), paste0(kind, "_", names(items)))
}

# One numbered figure: a plot, or a list of plots under one caption, each `height` inches high.
report_figure <- function(plots, height = 3.8) {
  structure(if (inherits(plots, "ggplot")) list(plots) else unname(plots), height = height)
}

#' @export
print.report_content <- function(x, ...) {
  cat("Content of the ", x$template, " report on ", x$values$name, " (", x$lang, ")\n", sep = "")
  for (kind in c("figures", "tables")) writeLines(strwrap(paste0(kind, ": ", toString(names(x[[kind]]))), exdent = 2))
  invisible(x)
}

#' @export
as.data.frame.report_content <- function(x, ...) {
  data.frame(name = names(x$values), value = vapply(x$values, paste, "", collapse = "\n"), row.names = NULL)
}

#' @export
plot.report_content <- function(x, name = "kobe", ...) {
  check_dots_empty(...)
  x$figures[[check_choice(name, "name", names(x$figures))]][[1]]
}
