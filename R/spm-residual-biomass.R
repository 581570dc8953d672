#' Turn a VPA's biomass into an index for a production model
#'
#' A VPA's biomass comes after the year's growth and recruitment, and a production model's before. So the
#' index of year y is what remains of the year before: `(B exp(-M / 2) - C) exp(-M / 2)`. Use it with a
#' prior on its q centred on 1.
#'
#' @param biomass The biomass at the start of each year, or a result of `vpa()`, for which the sum is taken
#'   over ages, each with its own M.
#' @param catch The catch of each year, in the unit of `biomass`. For a VPA it is by default the VPA's own
#'   catch in weight times `multiplier`.
#' @param M Natural mortality a year: one value, or one for each year. For a VPA it is by default the VPA's.
#' @param year The years of `biomass`. For a VPA it picks years, by default all that have a catch.
#' @param multiplier Multiplies `biomass`, as when the VPA covers one sex.
#' @param x A result of `residual_biomass()`.
#' @param ... Options as in [plot.spictcls()].
#' @return A data frame of `year`, which is one later than the input's, and `residual_biomass`, ready for
#'   the `index` of [spm_input()].
#' @inherit spm_ladder references
#' @examples
#' residual_biomass(c(2600, 2900, 3100), catch = c(2300, 2400, 2200), M = 0.25,
#'                  year = 2001:2003, multiplier = 1.8)
#' @export
residual_biomass <- function(biomass, catch = NULL, M = NULL, year = NULL, multiplier = 1) {
  check_given("biomass")
  multiplier <- check_number(multiplier, "multiplier", min = 0, above = TRUE)
  by_age <- if (inherits(biomass, "vpa")) vpa_weights(check_vpa(biomass, "biomass"), year)
  year <- check_numbers(by_age$year %||% year, "year", whole = TRUE)
  if (anyDuplicated(year)) abort_input("`year` has ", year[anyDuplicated(year)], " twice.")
  ages <- NROW(by_age$biomass %||% 1)
  by_year <- function(x, name, size = length(year), ...) {
    matrix(check_numbers(x, name, min = 0, size = size, where = paste("year", year), ...), ages, length(year),
           byrow = TRUE)
  }
  start <- multiplier * (by_age$biomass %||% by_year(biomass, "biomass"))
  mortality <- if (is.null(M) && !is.null(by_age)) by_age$M else by_year(M, "M", c(1, length(year)), max = 10)
  taken <- if (is.null(by_age)) {
    by_year(catch, "catch")
  } else if (is.null(catch)) {
    multiplier * by_age$catch
  } else {
    by_year(catch, "catch") * prop.table(by_age$catch, 2)
  }
  remaining <- colSums((start * exp(-mortality / 2) - taken) * exp(-mortality / 2), na.rm = TRUE)
  if (any(remaining <= 0)) {
    abort_input("The catch of ", enumerate(year[remaining <= 0]),
                " leaves no biomass. Give `biomass` and `catch` in one ",
                "unit, and check `multiplier`.")
  }
  new_spm_table(list(year = sort(year) + 1, residual_biomass = remaining[order(year)]), "spm_residual_biomass")
}

# Biomass, catch in weight and M of a VPA, by age and chosen year.
vpa_weights <- function(vpa, year) {
  caught <- colSums(vpa$wcaa, na.rm = TRUE)
  known <- as.numeric(names(caught)[caught > 0])
  year <- check_numbers(year %||% known, "year", whole = TRUE)
  if (!all(year %in% known)) {
    abort_input("`year` has ", enumerate(setdiff(year, known)), ", where the VPA has no catch.")
  }
  tables <- list(biomass = vpa$baa, catch = vpa$wcaa, M = vpa$input$dat$M)
  c(list(year = year), lapply(tables, function(table) as.matrix(table)[, number_text(year), drop = FALSE]))
}

#' @rdname residual_biomass
#' @export
plot.spm_residual_biomass <- function(x, ...) {
  check_table_edits(x, "x", "residual_biomass", c("year", "residual_biomass"))
  plot <- ggplot2::ggplot(as.data.frame(x), ggplot2::aes(.data$year, .data$residual_biomass)) +
    ggplot2::geom_line(colour = "grey60") + ggplot2::geom_point(colour = series_colours(1)) +
    scale_x_years() + scale_y_from_zero() + ggplot2::labs(x = label("year"), y = label("spm_residual_biomass"))
  finish_spm_plot(plot, ...)
}
