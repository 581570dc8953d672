# Labels in English and Japanese. They live in inst/labels/, one CSV file of `key,en,ja` a subject.

label_table <- function() {
  if (is.null(cache$labels)) {
    files <- list.files(system.file("labels", package = "shigen"), "[.]csv$", full.names = TRUE)
    cache$labels <- stack_frames(lapply(files, utils::read.csv, encoding = "UTF-8", colClasses = "character"))
  }
  cache$labels
}

chosen_language <- function() check_choice(getOption("shigen.lang", "ja"), "options(shigen.lang)", c("ja", "en"))

# Plots fall back to English where Japanese cannot be drawn.
plot_language <- function() {
  if (chosen_language() == "en") {
    return("en")
  }
  if (nzchar(japanese_font())) {
    return("ja")
  }
  if (is.null(cache$told_no_font)) {
    cache$told_no_font <- TRUE
    inform(
      "font", "No Japanese font was found, so plots are labelled in English. ",
      "Install one, such as Noto Sans CJK JP, or name it in `options(shigen.font = )`."
    )
  }
  "en"
}

# The text for each key. `...` fills the `%s` places of a label that has them.
label <- function(key, ..., lang = plot_language()) {
  table <- label_table()
  text <- table[[lang]][match(key, table$key)]
  if (anyNA(text)) {
    abort("internal", "There is no label for ", enumerate(quoted(key[is.na(text)])), ".")
  }
  if (...length()) sprintf(text, ...) else text
}

# A factor of labels whose levels keep the order of `levels`, for legends and panels.
label_factor <- function(key, levels = unique(key)) factor(key, levels, label(levels))

# "Catch (thousand tonnes)", for values in tonnes that have been divided by `unit`.
label_tonnes <- function(key, unit = 1) label("with_unit", label(key), tonnes_name(unit))

tonnes_name <- function(unit) {
  known <- c(unit_tonnes = 1, unit_thousand_tonnes = 1e3, unit_ten_thousand_tonnes = 1e4, unit_million_tonnes = 1e6)
  if (unit %in% known) label(names(known)[known == unit]) else label("unit_times_tonnes", format_number(unit))
}

format_number <- function(x) format(x, big.mark = ",", scientific = FALSE, trim = TRUE, drop0trailing = TRUE)

# The family for Japanese text, or "" if there is none.
japanese_font <- function() {
  chosen <- getOption("shigen.font")
  if (is.null(chosen)) {
    cache$font <- cache$font %||% find_japanese_font()
  }
  family <- chosen %||% cache$font
  if (nzchar(family)) {
    register_font(family)
  }
  family
}

find_japanese_font <- function() {
  if (!l10n_info()[["UTF-8"]] && !l10n_info()[["MBCS"]]) {
    return("")
  }
  wanted <- c(
    "Noto Sans CJK JP", "Noto Sans JP", "Yu Gothic", "Meiryo", "MS Gothic", "Hiragino Sans",
    "Hiragino Kaku Gothic ProN", "IPAexGothic", "IPAPGothic", "TakaoPGothic", "VL PGothic"
  )
  installed <- if (requireNamespace("systemfonts", quietly = TRUE)) {
    systemfonts::system_fonts()$family
  } else if (nzchar(Sys.which("fc-list"))) {
    unlist(strsplit(system2("fc-list", c(":lang=ja", "family"), stdout = TRUE), ","))
  } else {
    # These come with the operating system.
    switch(Sys.info()[["sysname"]], Windows = "Yu Gothic", Darwin = "Hiragino Sans")
  }
  c(intersect(wanted, installed), "")[1]
}

# pdf(), postscript() and the Windows devices refuse a family that is not in their own tables.
register_font <- function(family) {
  if (family %in% cache$registered_fonts) {
    return(invisible())
  }
  add <- function(table, font) if (!family %in% names(table())) do.call(table, stats::setNames(list(font), family))
  add(grDevices::pdfFonts, grDevices::pdfFonts()$Japan1GothicBBB)
  add(grDevices::postscriptFonts, grDevices::postscriptFonts()$Japan1GothicBBB)
  if (.Platform$OS.type == "windows") {
    add(getExportedValue("grDevices", "windowsFonts"), getExportedValue("grDevices", "windowsFont")(family))
  }
  cache$registered_fonts <- c(cache$registered_fonts, family)
}

# Text layers do not inherit the theme's family, so they take it from here.
plot_font <- function() if (plot_language() == "ja") japanese_font() else ""

# "Recruits (x 1,000)", for values that have been divided by `unit`; `name` names the unit instead.
label_scaled <- function(key, unit = 1, name = NULL) {
  name <- if (length(name) && nzchar(name)) {
    name
  } else if (unit != 1) {
    label("unit_times", format_number(unit))
  }
  if (is.null(name)) label(key) else label("with_unit", label(key), name)
}
