# Words and numbers as a report prints them.

# The text of a report keeps its language even where plots fall back to English.
words <- function(key, ...) label(paste0("report_", key, recycle0 = TRUE), ..., lang = chosen_language())

# Puts each of `values` in the place of its `{name}`.
fill_in <- function(text, values) {
  places <- gregexpr("[{][a-z_]+[}]", text)
  value <- function(place) values[[gsub("[{}]", "", place)]] %||% abort("internal", "There is no value for ", place)
  regmatches(text, places) <- lapply(regmatches(text, places), vapply, value, "")
  text
}

report_style <- function(unit) {
  if (!check_number(unit, "unit") %in% c(1, 1000, 10000)) abort_input("`unit` must be 1, 1000 or 10000.")
  list(unit = as.numeric(unit), name = words(paste0("unit_", unit)))
}

# Every weight of a report has the decimals that suit its MSY.
with_decimals_for <- function(style, msy) {
  size <- floor(log10(msy / style$unit))
  c(style, decimals = if (size >= 2) 0 else max(1, 1 - size))
}

decimals <- function(x, digits = 2) {
  # Adding zero turns -0 into 0.
  ifelse(is.finite(x), formatC(round(x, digits) + 0, digits = digits, format = "f", big.mark = ","), "\u2014")
}

significant <- function(x, digits = 3) {
  ifelse(is.finite(x), vapply(signif(x, digits), format, "", big.mark = ",", scientific = 4, digits = digits), "\u2014")
}

# A column of positive numbers, with the decimals that give its largest four digits.
aligned <- function(x) decimals(x, max(0, 3 - floor(log10(max(x, 1e-10, na.rm = TRUE)))))

p_value <- function(p) if (isTRUE(p < 0.001)) "p < 0.001" else paste("p =", decimals(p, 3))

percent <- function(share) paste0(decimals(100 * share, 0), "%")

# In the report's unit, without its name and with it.
weight <- function(tonnes, style) decimals(tonnes / style$unit, style$decimals)

weight_text <- function(tonnes, style) paste(weight(tonnes, style), style$name)

range_of <- function(low, high) words("range", low, high)

years_text <- function(years) if (min(years) == max(years)) as.character(years[1]) else range_of(min(years), max(years))

listed <- function(x) paste(x, collapse = words("comma"))

# "2.9 (1.8-4.2)" from a table of `lower`, `median` and `upper`; `unit` follows the median.
with_interval <- function(rows, show = decimals, unit = NULL) {
  label("with_unit", trimws(paste(show(rows$median), unit)), range_of(show(rows$lower), show(rows$upper)),
        lang = chosen_language())
}

beta_text <- function(beta) vapply(round(beta, 10), format, "", nsmall = 1)

# A table of text, whose columns are named by the keys of their headings.
headed <- function(style, ...) {
  columns <- lapply(Filter(length, list(...)), function(column) unname(as.character(column)))
  new_frame(stats::setNames(columns, fill_in(words(paste0("col_", names(columns))), list(unit = style$name))))
}

# A by_year_table() as text, under the heading of beta.
beta_by_year <- function(long, by, value, show) {
  table <- by_year_table(long, by, value)
  new_frame(c(stats::setNames(list(as.character(table[[1]])), words("col_beta")), lapply(table[-1], show)))
}

# The wording of a comparison: `key` followed by "above" or "below".
compared <- function(ratio, key = "") words(paste0(key, if (ratio >= 1) "above" else "below"))

status_text <- function(word) tolower(label(paste0("abc_", word), lang = chosen_language()))

# Lines of `median` by `year`, with a band if there is a `lower`, panels by `panel`, and colours by `series`.
series_figure <- function(data, y = NULL, line_at = NULL, ncol = 2) {
  coloured <- length(unique(data[["series"]])) > 1
  data$series <- if (coloured) factor(data$series, unique(data$series)) else ""
  ggplot2::ggplot(data, ggplot2::aes(.data$year, .data$median, colour = .data$series, fill = .data$series)) +
    list(
      if (!is.null(data[["lower"]])) spm_band(data[!is.na(data$lower), ]),
      if (!is.null(line_at)) ggplot2::geom_hline(yintercept = line_at, linetype = "dashed"),
      ggplot2::geom_line(linewidth = 0.8, na.rm = TRUE),
      if (!is.null(data[["panel"]])) ggplot2::facet_wrap("panel", scales = "free_y", ncol = ncol),
      if (!coloured) ggplot2::guides(colour = "none", fill = "none")
    ) +
    scale_series() + scale_x_years() + scale_y_from_zero() + ggplot2::labs(x = label("year"), y = y) + theme_shigen()
}
