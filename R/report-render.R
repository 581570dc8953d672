#' Write an assessment report
#'
#' Fills one of two RMarkdown templates from a result: reference points for an age-structured stock, or a
#' production-model assessment. Every number in the text is computed, and the report ends with the version, seeds,
#' settings and checksums that are needed to repeat it. It is a draft for its authors to check and complete.
#'
#' To change the wording, start from the template in RStudio's list (File, New File, R Markdown, From Template) or
#' from `rmarkdown::draft("my.Rmd", "reference-points", "shigen")`; the other is `"production-model"`. Knit it as it is,
#' or pass it as `template`. Its output formats, `html_report()` and `word_report()`, keep the parts marked `ja` or
#' `en` in the report's language, and drop those marked `when="FALSE"`.
#'
#' This needs the rmarkdown package and pandoc, which comes with RStudio. A failure leaves an earlier file whole.
#'
#' @inheritParams report_content
#' @param x A result of [est_MSYRP()]; one of [fit.spict()], or a list of them; or a result of [report_content()].
#' @param file The file to write, ending in `.html` or `.docx`.
#' @param ... Passed to [report_content()]; from the output formats, to [rmarkdown::html_document()] and
#'   [rmarkdown::word_document()].
#' @param template The path of an edited copy of the template.
#' @return `file`, invisibly. The other two return an RMarkdown output format.
#' @references Fisheries Research and Education Agency (2019) Report of the research institutes' meeting on reference
#'   points for the Pacific stock of chub mackerel; and (2024) Stock assessment of the northern Hokkaido stock of
#'   pointhead flounder. In Japanese. The templates follow their outlines.
#' @examples
#' \donttest{
#' if (requireNamespace("rmarkdown", quietly = TRUE) && rmarkdown::pandoc_available()) {
#'   render_report(est_MSYRP(example_projection(nyear = 50)), tempfile(fileext = ".html"),
#'                 name = "A simulated pelagic stock", lang = "en")
#' }
#' }
#' @export
render_report <- function(x, file, name = NULL, lang = NULL, ..., template = NULL) {
  check_given(c("x", "file"))
  extension <- tolower(tools::file_ext(check_string(file, "file")))
  if (!extension %in% c("html", "docx")) abort_input("`file` must end in .html or .docx, not ", quoted(file), ".")
  format <- if (extension == "docx") word_report() else html_report()
  if (!rmarkdown::pandoc_available("2.11")) abort("unsupported", "Reports need pandoc 2.11 or later. Install it.")
  if (!is.null(template) && !utils::file_test("-f", check_string(template, "template"))) {
    abort("file", "`template` is ", quoted(template), ", which is no file.")
  }
  ready <- inherits(x, "report_content")
  if (ready && (!is.null(name) || !is.null(lang) || ...length())) {
    abort_input("`x` is a result of `report_content()`, so its settings are fixed. Give them there.")
  }
  # The content is made inside, so that a path that cannot be written is refused before the work.
  write_whole(file, function(temporary) {
    report <- if (ready) x else report_content(x, name, lang, ...)
    knit_report(report, template %||% report_file("templates", report$template, "skeleton", "skeleton.Rmd"), format,
                temporary)
  })
}

report_file <- function(...) system.file("rmarkdown", ..., package = "shigen", mustWork = TRUE)

# Knits in a folder of its own, since the template's may be read-only and the target's name may confuse pandoc.
knit_report <- function(report, template, format, target) {
  folder <- tempfile("report")
  dir.create(folder)
  figures <- function() list.files(tempdir(), "^figure.*[.]png$", full.names = TRUE)
  earlier <- figures()
  on.exit(unlink(c(folder, setdiff(figures(), earlier)), recursive = TRUE))
  source <- file.path(folder, "report.Rmd")
  copy_whole(template, source)
  home <- normalizePath(dirname(template))
  format$pandoc$args <- c(format$pandoc$args, "--resource-path", paste(".", home, sep = .Platform$path.sep))
  made <- rmarkdown::render(source, format, knit_root_dir = home, params = list(report = report),
                            envir = new.env(parent = globalenv()), quiet = TRUE)
  if (!all(vapply(setdiff(figures(), earlier), is_complete_file, NA))) stop_disk_full()
  copy_whole(made, target)
}

#' @rdname render_report
#' @export
html_report <- function(...) {
  report_format("html_document", list(theme = NULL, highlight = NULL, mathjax = NULL, css = report_file("report.css")),
                ...)
}

#' @rdname render_report
#' @export
word_report <- function(...) report_format("word_document", list(reference_docx = report_file("report.docx")), ...)

report_format <- function(base, defaults, ...) {
  check_installed("rmarkdown", "write a report")
  arguments <- c(defaults, number_sections = TRUE, md_extensions = "+east_asian_line_breaks-autolink_bare_uris")
  arguments[...names()] <- list(...)
  format <- do.call(getExportedValue("rmarkdown", base), arguments)
  format$pandoc$lua_filters <- c(report_file("report.lua"), format$pandoc$lua_filters)
  format
}
