# What the report on reference points says of the terms of the assessment, and of its hatchery fish.

assessment_part <- function(case) {
  stock <- case$stock
  data <- case$plan$data
  gaps <- names(plan_gaps(data, stock))
  values <- list(
    late_spawning = data$spawning_time > 0, spawning_time = percent(data$spawning_time),
    other_catch_time = data$Pope == 1 && data$catch_time != 0.5, catch_time = percent(data$catch_time),
    inconsistent = length(gaps) > 0, gaps = listed(words(paste0("gap_", gaps, recycle0 = TRUE))),
    vpa_doubtful = length(case$x$res_vpa[["cautions"]]) > 0 || is.character(case$x$res_vpa[["message"]])
  )
  hatchery <- hatchery_part(case)
  list(values = c(values, hatchery$values), figures = hatchery$figures)
}

hatchery_part <- function(case) {
  intercept <- run_layer(case$plan$data$SR_mat, "intercept")
  added <- mean(intercept[nrow(intercept), ])
  # The assessment has every past year; the projection only those before recruitment turns random.
  past <- case$stock$hatchery$alive %||% (intercept[, 1] * (seq_len(nrow(intercept)) < case$axes$random_from))
  years <- which(case$stock$recruits > 0 & seq_along(case$stock$years) <= length(past))
  stocked <- any(past[years] > 0)
  values <- list(
    has_hatchery = stocked, stocking_goes_on = added > 0, stocking_ends = stocked && added == 0,
    future_hatchery = significant(added), wild_curve = any(intercept[seq_len(case$axes$random_from - 1), 1] > 0)
  )
  if (!stocked) {
    return(list(values = values))
  }
  all <- case$stock$recruits[years]
  hatchery <- pmin(past[years], all)
  recent <- utils::tail(seq_along(years), 5)
  values[c("hatchery_share", "hatchery_years")] <- list(
    percent(sum(hatchery[recent]) / sum(all[recent])), years_text(case$stock$years[years][recent])
  )
  table <- data.frame(
    year = case$stock$years[years], value = c(hatchery, all - hatchery),
    origin = label_factor(rep(c("report_hatchery_fish", "report_wild_fish"), each = length(years)))
  )
  plot <- ggplot2::ggplot(table, ggplot2::aes(.data$year, .data$value, fill = .data$origin)) +
    ggplot2::geom_col() +
    ggplot2::scale_fill_manual(NULL, values = rev(series_colours(2))) +
    scale_x_years() +
    scale_y_from_zero() +
    ggplot2::labs(x = label("year"), y = label("recruits")) +
    theme_shigen()
  list(values = values, figures = list(hatchery = report_figure(plot, 3.2)))
}
