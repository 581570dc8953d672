#' Reference points under other assumptions
#'
#' Finds the reference points of [est_MSYRP()] for a base case and for each of a list of scenarios, as in the
#' sensitivity table of a report.
#'
#' @param data_future The base case: a whole result of [make_future_data()].
#' @param scenarios A named list. Each element is a list of arguments of [make_future_data()] that replace those of
#'   the base case, or a whole result of [make_future_data()].
#' @inheritParams est_MSYRP
#' @return A data frame of class `"msy_sensitivity"` with a row for each `scenario` (first `"base"`) and `point`:
#'   mean `ssb`, `ssb_over_sb0`, `biomass` and `catch`, `catch_cv`, the harvest rate `U`, the `multiplier` of
#'   that scenario's future F, and `f_over_current`, F over its current F at the most fished age.
#' @examples
#' plan <- example_projection(nyear = 40)
#' ricker <- fit.SR(get.SRdata(plan$input$res_vpa), SR = "RI")
#' msy_sensitivity(plan, list(RI = list(res_SR = ricker), "M 0.3" = list(M = 0.3)))
#' @export
msy_sensitivity <- function(
  data_future,
  scenarios,
  candidate_PGY = c(0.6, 0.1),
  only_lowerPGY = "lower",
  candidate_B0 = -1,
  candidate_Babs = -1,
  multi_upper_PGY = 10
) {
  check_given(c("data_future", "scenarios"))
  check_future_data(data_future, "data_future")
  if (
    !is.list(scenarios) ||
      is.null(names(scenarios)) ||
      !all(nzchar(names(scenarios))) ||
      anyDuplicated(c("base", names(scenarios)))
  ) {
    abort_input("`scenarios` must be a list with a different name for each scenario, other than \"base\".")
  }
  candidates <- msy_candidates(candidate_PGY, only_lowerPGY, candidate_B0, candidate_Babs, -1, multi_upper_PGY)
  whole <- function(scenario) is.list(scenario) && is.list(scenario[["data"]])
  if (!all(vapply(scenarios, whole, NA))) {
    check_unedited(data_future, "a scenario")
  }
  one <- function(scenario, name) {
    with_context(paste0("Scenario ", quoted(name), ": "), {
      input <- if (whole(scenario)) changed_input(scenario) else changed_input(data_future, scenario, "scenarios")
      data <- current_data(if (whole(scenario)) scenario$data else future_plan(input), "data")
      # make_future_data() has said what a whole set-up leaves out of its assessment.
      if (!whole(scenario) && "res_vpa" %in% names(scenario)) {
        warn_plan_gaps(data, assessed_stock(input$res_vpa, "res_vpa"))
      }
      found <- find_points(data, candidates)$points
    })
    points <- point_summary(found)
    data.frame(
      scenario = name,
      point = points$RP_name,
      ssb = points$SSB,
      ssb_over_sb0 = points$SSB2SSB0,
      biomass = points$B,
      catch = points$Catch,
      catch_cv = points$Catch.CV,
      U = points$U,
      multiplier = points$Fref2Fcurrent,
      f_over_current = multiple_of_current(found, plan_current_f(data, input))
    )
  }
  table <- stack_frames(Map(one, c(list(data_future), scenarios), c("base", names(scenarios))))
  new_result(table, c("msy_sensitivity", "data.frame"), data_future$input$seed_number)
}

#' @export
as.data.frame.msy_sensitivity <- function(x, ...) plain_frame(x)

#' @export
plot.msy_sensitivity <- function(x, biomass.unit = 1000, ...) {
  check_dots_empty(...)
  x <- plain_frame(x)[x$point != "B0", ]
  titles <- c(label_tonnes("ssb", biomass.unit), label_tonnes("catch", biomass.unit), label("msy_multiplier"))
  table <- data.frame(
    scenario = factor(x$scenario, rev(unique(x$scenario))),
    point = factor(x$point, unique(x$point)),
    panel = factor(rep(titles, each = nrow(x)), titles),
    value = c(c(x$ssb, x$catch) / check_unit(biomass.unit), x$multiplier)
  )
  ggplot2::ggplot(table, ggplot2::aes(.data$value, .data$scenario, colour = .data$point)) +
    ggplot2::geom_vline(
      ggplot2::aes(xintercept = .data$value, colour = .data$point),
      table[table$scenario == "base", ],
      alpha = 0.4,
      show.legend = FALSE
    ) +
    ggplot2::geom_point(size = 2.5) +
    ggplot2::facet_wrap("panel", scales = "free_x", labeller = ggplot2::label_wrap_gen(20)) +
    scale_series(NULL) +
    ggplot2::scale_x_continuous(limits = c(0, NA), labels = format_number, n.breaks = 4) +
    ggplot2::labs(x = NULL, y = NULL) +
    theme_shigen()
}
