#' Tables of beta by year, with their Monte Carlo error
#'
#' Gives the tables of a reference-point report: for each beta and year, mean spawning biomass, catch and biomass,
#' and the chance that spawning biomass is above each level. Every beta uses the same random numbers. The replicates
#' are summed as they are run and never stored, so only the draws take memory.
#'
#' @param data_future A whole result of [make_future_data()].
#' @param beta The values of beta.
#' @param Btarget,Blimit,Bban Levels of spawning biomass. The last two default to those of the control rule, if it
#'   has them.
#' @param levels Further levels, as a named vector.
#' @param years The years to give; by default those from the initial one.
#' @param nsim If given, the projection is drawn afresh with this many replicates. They are those that
#'   [make_future_data()] would draw, but its large arrays are never made: set it up small, and ask for many here.
#'   Its arrays must not have been edited.
#' @param multiplier The multiplier of future F, such as that of MSY.
#' @param year_beta_change The years whose beta is replaced; by default all.
#' @return A data frame of class `"hcr_tables"` with `quantity`, `beta`, `year`, `value` and its standard error
#'   `se`. The quantities are `mean_ssb`, `mean_catch` and `mean_biomass`, in the stock's unit, and
#'   `p_above_target`, `p_above_limit` and so on, in per cent, not rounded.
#' @examples
#' plan <- example_projection(HCR_Blimit = 500000, HCR_Bban = 60000, nyear = 12)
#' hcr_tables(plan, beta = c(0.6, 0.8, 1), Btarget = 1000000, multiplier = 2, nsim = 10000)
#' @export
hcr_tables <- function(
  data_future, beta = 0:10 / 10, Btarget = NULL, Blimit = NULL, Bban = NULL, levels = NULL, years = NULL, nsim = NULL,
  multiplier = 1, year_beta_change = NULL
) {
  check_given("data_future")
  input <- changed_input(data_future)
  beta <- check_numbers(beta, "beta", 0)
  if (length(beta) > 1000) {
    abort("size", "`beta` has ", length(beta), " values. The most that shigen takes is 1000.")
  }
  data <- if (is.null(nsim)) data_future$data else redrawn_plan(data_future, list(nsim = nsim), "`nsim`")
  scenario <- scenario_arguments(data, "data_future$data")
  axes <- scenario$axes
  rule_level <- function(level) if (isTRUE(all(level == level[1] & level > 0))) level[1]
  if (!is.null(levels) && (is.null(names(levels)) || !all(nzchar(names(levels))))) {
    abort_input("`levels` must have a name for each value.")
  }
  levels <- c(
    list(
      target = Btarget,
      limit = Blimit %||% rule_level(input$HCR_Blimit),
      ban = Bban %||% rule_level(input$HCR_Bban)
    ),
    as.list(levels)
  )
  levels <- Filter(Negate(is.null), levels)
  values <- vapply(seq_along(levels), function(k) check_number(levels[[k]], paste0("B", names(levels)[k]), 0), 0)
  wanted <- match_years(years %||% axes$years[axes$initial:length(axes$years)], axes$years, "years")
  found <- scenario_engine(
    "yearly_moments",
    scenario,
    betas = beta,
    beta_years = beta_years(year_beta_change, axes) - 1,
    first = min(wanted) - 1,
    multiplier = check_number(multiplier, "multiplier", 0),
    levels = values
  )
  warn_shortfalls(found$shortfalls, scenario)
  quantities <- make.unique(c(
    "mean_ssb", "mean_catch", "mean_biomass", paste0("p_above_", names(levels), recycle0 = TRUE)
  ))
  table <- expand.grid(
    quantity = quantities,
    year = axes$years[min(wanted):length(axes$years)],
    beta = beta,
    stringsAsFactors = FALSE,
    KEEP.OUT.ATTRS = FALSE
  )
  scale <- ifelse(startsWith(table$quantity, "p_"), 100, 1)
  table <- cbind(table[c("quantity", "beta", "year")], value = scale * found$mean, se = scale * found$se)[
    table$year %in% axes$years[wanted],
  ]
  table <- table[order(match(table$quantity, quantities), -table$beta, table$year), ]
  new_result(structure(`rownames<-`(table, NULL), nsim = axes$nsim), c("hcr_tables", "data.frame"), input$seed_number)
}

# The compact plan of a set-up with some arguments changed. Edits to its arrays could not be carried over.
redrawn_plan <- function(data_future, changes, what) {
  check_unedited(data_future, what)
  future_plan(changed_input(data_future, changes))
}

check_unedited <- function(data_future, what) {
  if (is_edited(data_future)) {
    abort_input(
      "The arrays of `data_future` were edited, but ", what,
      " builds them afresh and would lose that. Make the change through the ", "arguments of `make_future_data()`."
    )
  }
}

#' @export
as.data.frame.hcr_tables <- function(x, ...) plain_frame(x)

#' @export
print.hcr_tables <- function(x, ...) {
  if (!all(c("quantity", "beta", "year", "value", "se") %in% names(x)) || !nrow(x)) {
    return(NextMethod())
  }
  print_beta_tables(x)
  invisible(x)
}

print_beta_tables <- function(table) {
  years <- sort(unique(table$year))
  shown <- if (length(years) > 14) c(years[1:13], max(years)) else years
  for (quantity in unique(table$quantity)) {
    part <- table[table$quantity == quantity & table$year %in% shown, ]
    cat(
      "\n", quantity, if (!is.null(part[["se"]])) paste0(" (standard error up to ", signif(max(part$se), 2), ")"),
      "\n", sep = ""
    )
    cells <- tapply(part$value, list(beta = factor(part$beta, sort(unique(part$beta), TRUE)), year = part$year), mean)
    print(if (startsWith(quantity, "p_")) round(cells) else signif(cells, 4))
  }
}

#' @export
plot.hcr_tables <- function(x, biomass.unit = 1000, ...) {
  check_dots_empty(...)
  x <- plain_frame(x)
  quantities <- unique(x$quantity)
  x$value <- x$value / ifelse(startsWith(x$quantity, "p_"), 1, check_unit(biomass.unit))
  x$panel <- factor(x$quantity, quantities, vapply(quantities, quantity_label, "", biomass.unit))
  ggplot2::ggplot(x, ggplot2::aes(.data$year, .data$value, colour = .data$beta, group = .data$beta)) +
    ggplot2::geom_line() +
    ggplot2::facet_wrap("panel", scales = "free_y", ncol = 2) +
    ggplot2::scale_colour_viridis_c("\u03b2", end = 0.9, direction = -1, n.breaks = 3) +
    scale_y_from_zero() +
    scale_x_years() +
    ggplot2::labs(x = label("year"), y = NULL) +
    theme_shigen()
}

quantity_label <- function(quantity, unit) {
  if (!startsWith(quantity, "p_")) {
    return(label_tonnes(paste0("msy_", quantity), unit))
  }
  level <- sub("p_above_", "", quantity, fixed = TRUE)
  label("msy_p_above", if (level %in% names(level_colours)) tolower(label(level)) else level)
}
