# Text as Markdown that shows it as it stands. Punctuation becomes character references, because a backslash
# before a bracket would start mathematics.
markdown_text <- function(text) {
  text <- trimws(gsub("[[:cntrl:]]", " ", enc2utf8(text)))
  marks <- gregexpr("[!-/:-@[-`{-~]", text, perl = TRUE)
  regmatches(text, marks) <- lapply(regmatches(text, marks), function(found) {
    sprintf("&#%d;", utf8ToInt(paste(found, collapse = "")))
  })
  text
}

#' A figure or a table in a report
#'
#' Gives the Markdown of one numbered figure or table with its caption, for inline code in a template. A figure is
#' saved as a PNG file in the session's temporary folder.
#'
#' @param report A result of [report_content()].
#' @param name `"fig_"` or `"tab_"`, followed by a name in `report$figures` or `report$tables`. The same name in
#'   `report$text` gives the item's number.
#' @return Markdown. It is empty for an item that the template knows but this report lacks, such as the plot of effort
#'   for a model without effort.
#' @examples
#' report <- report_content(fit.spict(flathead_input()), lang = "en", draws = 1000, peels = 2)
#' cat(report_item(report, "tab_summary"))
#' @export
report_item <- function(report, name) {
  check_given(c("report", "name"))
  if (!inherits(report, "report_content")) {
    abort_input("`report` must be a result of `report_content()`, not ", describe(report), ".")
  }
  prefix <- paste0("report_", sub(".*-", "", report$template), "_")
  keys <- label_table()$key
  known <- substring(keys[startsWith(keys, prefix)], nchar(prefix) + 1)
  check_known_names(check_string(name, "name"), known, "a figure or a table of this report")
  if (is.null(report$values[[name]])) return("")
  before <- options(shigen.lang = report$lang)
  on.exit(options(before))
  caption <- fill_in(label(paste0(prefix, name), lang = report$lang), report$values)
  caption <- markdown_text(paste0(report$values[[name]], ". ", caption))
  item <- substring(name, 5)
  if (startsWith(name, "fig_")) markdown_figure(report$figures[[item]], caption) else
    markdown_table(report$tables[[item]], caption)
}

markdown_figure <- function(plots, caption) {
  paths <- vapply(plots, function(plot) {
    path <- tempfile("figure", fileext = ".png")
    ggplot2::ggsave(gsub("%", "%%", path), plot, width = 7, height = attr(plots, "height"), dpi = 150)
    normalizePath(path, "/")
  }, "")
  paste0("![", c(character(length(paths) - 1), caption), "](<", paths, ">){width=100%}", collapse = "\n\n")
}

# A pipe table. Numbers after the first column are set right, and the dashes give each column its share of the width.
markdown_table <- function(table, caption) {
  numeric <- vapply(table, function(cells) all(grepl("^[-0-9\u2014]", cells)), NA) & seq_along(table) > 1
  widths <- mapply(function(name, cells) {
    unbroken <- if (grepl("[^ -~]", name)) min(nchar(name, "width"), 10) else max(nchar(strsplit(name, " ")[[1]]))
    min(40, max(nchar(cells, "width"), unbroken)) + 2
  }, names(table), table)
  rule <- paste0(ifelse(numeric, "", ":"), strrep("-", 4 * widths), ifelse(numeric, ":", ""))
  rows <- c(paste(markdown_text(names(table)), collapse = "|"), paste(rule, collapse = "|"),
            do.call(paste, c(unname(lapply(table, markdown_text)), sep = "|")))
  paste0("Table: ", caption, "\n\n", paste0("|", rows, "|", collapse = "\n"), "\n")
}
