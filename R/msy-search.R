# The search for reference points, and the checks that its result is what it claims to be.

# The engine's candidates, and the `names` of all rows.
msy_candidates <- function(PGY = c(0.1, 0.6), sides = "lower", B0 = -1, Babs = -1, Fbase = -1, most = 10) {
  positive <- function(x, name, max = Inf) {
    Filter(function(value) value > 0, check_numbers(if (length(x)) x else -1, name, max = max))
  }
  above <- positive(PGY, "candidate_PGY", 1)
  candidates <- list(
    yield_above = above,
    yield_below = if (check_choice(sides, "only_lowerPGY", c("lower", "both")) == "both") above else numeric(),
    depletion = positive(B0, "candidate_B0", 1),
    ssb_levels = positive(Babs, "candidate_Babs"),
    given = positive(Fbase, "candidate_Fbase"),
    most = check_number(most, "multi_upper_PGY", 0, above = TRUE)
  )
  name <- function(...) with_plain_numbers(paste0(..., recycle0 = TRUE))
  candidates$names <- c(
    "MSY", "B0", name("PGY_", above, "_lower"), name("PGY_", candidates$yield_below, "_upper"),
    name("B0-", 100 * candidates$depletion, "%"), name("Ben-", candidates$ssb_levels),
    name("Fbase-", round(candidates$given, 3))
  )
  candidates
}

# The statistics of each point and, if `traced`, of the yield curve. `settled` says which must be at equilibrium:
# "B0" alone, or "MSY" too. Messages name the points by `candidates$shown`, if that is given.
find_points <- function(data, candidates, traced = FALSE, around = NULL, settled = "MSY") {
  data <- current_data(data, "data_future$data")
  shown <- candidates$shown %||% candidates$names
  scenario <- c(scenario_arguments(data, "data_future$data"), candidates)
  outcome <- scenario_engine(
    "reference_points",
    scenario,
    traced = traced,
    around = around,
    drift = if (settled == "MSY") 0.01 else Inf,
    activity = "Finding reference points"
  )
  points <- statistics_frame(outcome$points, scenario$axes$ages)
  points$RP_name <- candidates$names
  if (!isTRUE(points$catch.mean[1] > 0)) {
    abort(
      "numeric", "The last year's catch is 0 at every F, so there is no MSY. Check future F, beta and the ban level."
    )
  }
  missed <- which(!outcome$found$reached)
  if (length(missed)) {
    warn(
      "bound", "The search for ", enumerate(shown[-2][missed]), " stopped short, at a multiplier of ",
      enumerate(signif(outcome$found$multiplier[missed], 4)),
      ". Ask for a level that the stock can reach, or scale `futureF` so that MSY lies near 1",
      if (any(startsWith(shown[-2][missed], "PGY"))) ", or raise `multi_upper_PGY`", "."
    )
  }
  on_ssb <- grepl("^(B0|Ben)-", points$RP_name[-2]) & seq_len(nrow(points) - 1) <= length(outcome$found$value)
  if (any(points$ssb.mean[-2][on_ssb] > 1.001 * outcome$found$value[which(on_ssb)])) {
    warn(
      "data", "The youngest age is partly mature. As in frasyr, ", enumerate(shown[-2][on_ssb]),
      " are sought on spawning biomass ",
      "without the year's recruits, so their `SSB`, which includes them, is above the level ",
      "named. Set `consistent = TRUE` in `make_future_data()`."
    )
  }
  warn_unsettled(points, outcome$settled, scenario$axes, settled)
  list(points = with_multiples_fished(points, data), trace = statistics_frame(outcome$trace, scenario$axes$ages))
}

# The last year stands for the equilibrium. `later` has SBmsy, MSY and SB0 of a projection that is a century longer.
warn_unsettled <- function(points, later, axes, settled) {
  ratios <- c(SBmsy = points$ssb.mean[1], MSY = points$catch.mean[1], SB0 = points$ssb.mean[2]) / later
  off <- which(abs(ratios - 1) > 0.05 & (settled == "MSY" | names(ratios) == "SB0"))
  if (length(off)) {
    years <- length(axes$years) - axes$initial
    warn(
      "equilibrium", "After ", years, " years the stock is not yet at equilibrium: ",
      enumerate(paste(names(off), "is", percent_text(round(ratios[off], 2)))), " of what a longer projection gives. ",
      "Raise `nyear` in `make_future_data()`, to ", years + 100, " or more."
    )
  }
}

# frasyr's `Fref2Fcurrent` is the multiplier that enters the control rule. That is the multiple of future F that is
# fished only if the rule, and any catch that is given or limited, leave F as it is.
with_multiples_fished <- function(points, data) {
  pattern <- max(mean_at_age(data$faa_mat, data$total_nyear))
  fished <- multiple_of_current(points, pattern)
  changed <- which(abs(fished - points$fmulti) > 1e-6 * points$fmulti & points$fmulti > 0)
  if (length(changed) && data$consistent) {
    points$Fref2Fcurrent[changed] <- fished[changed]
  } else if (length(changed)) {
    first <- changed[1]
    warn(
      "inconsistent", "`data_future` has a control rule or a limit on catch, so `Fref2Fcurrent` is not the multiple ",
      "of future F that is fished: for ", points$RP_name[first], " it is ", signif(points$fmulti[first], 4),
      " (as in frasyr), where F is ", signif(fished[first], 4), " times future F. Leave the `HCR_` arguments of ",
      "`make_future_data()` at their defaults, or set `consistent = TRUE` there."
    )
  }
  points
}

# The F by age that a set-up takes as current: that of the years before the rule if there are any, and else the first
# that is known of `currentF`, the mean over `faa_year`, the assessment's current F, and future F.
plan_current_f <- function(data, input) {
  ages <- seq_len(data$plus_age)
  in_year <- function(year) mean_at_age(data$faa_mat, year, ages)
  years <- array_years(data$naa_mat)
  if (isTRUE(parse_years(number_text(input$start_F_year_name)) < years[data$start_ABC_year])) {
    return(in_year(data$start_ABC_year - 1))
  }
  stock <- assessed_stock(input$res_vpa, "res_vpa", quiet = TRUE)
  known <- if (length(dim(input$currentF)) < 3 && !is.null(input$currentF)) {
    check_by_age(input$currentF, "currentF", stock$ages[seq_len(length(unlist(input$currentF)))], na = TRUE)
  } else if (!is.null(input$faa_year)) {
    mean_by_age(stock$faa, input$faa_year, "faa_year")
  } else {
    stock$current_f
  }
  if (length(known) && !anyNA(known[ages])) unname(known[ages]) else in_year(data$total_nyear)
}

# F at the most fished age of each row of `points`, over that of `current`.
multiple_of_current <- function(points, current) {
  do.call(pmax, unname(as.list(points[grep("^F[0-9]+$", names(points))]))) / max(current)
}
