# Where frasyr's figures leave out something that the assessment knows. Official figures rest on them, so they stay the
# default, with a warning; `consistent = TRUE` is the cure.

# Each of these gives a clause for warn_inconsistent(), or NULL if nothing is left out.

spawning_time_gap <- function(stock, counted = "this counts it at the start of the year") {
  if (stock$spawning_time == 0) {
    return(NULL)
  }
  last <- max(stock$fished)
  ratio <- sum((stock$naa * stock$waa * stock$maa)[, last], na.rm = TRUE) / stock$ssb[last]
  paste0(
    "the assessment counts spawning biomass after ", percent_text(stock$spawning_time),
    " of the year (`ssb.def`), but ",
    counted, ", where it is ", number_text(signif(ratio, 3)), " times as large in ", stock$years[last]
  )
}

catch_time_gap <- function(stock, pope) {
  if (!pope || !stock$pope || stock$catch_time == 0.5) {
    return(NULL)
  }
  ratio <- exp((stock$catch_time - 0.5) * mean(stock$M[-stock$oldest[1], max(stock$fished)], na.rm = TRUE))
  paste0(
    "the assessment takes the catch after ", percent_text(stock$catch_time), " of the year (`p.pope`), but this takes ",
    "it at mid-year, where the same F catches about ", number_text(signif(ratio, 3)), " times as much"
  )
}

mature_recruits_gap <- function(stock, mature) {
  if (mature) {
    paste0(
      "some recruits of age ", stock$ages[1], " are mature and count in the assessment's spawning biomass, but the ",
      "curve and the control rule see a spawning biomass without them"
    )
  }
}

hatchery_gap <- function(stock) {
  if (any(stock$hatchery$alive > 0)) "recruits per spawner count hatchery fish as the offspring of the spawners"
}

warn_inconsistent <- function(gaps, cure = "`consistent = TRUE`") {
  if (length(gaps)) {
    warn(
      "inconsistent", "These are frasyr's figures, and they do not agree with the assessment: ",
      paste(gaps, collapse = "; and "), ". For figures that do, set ", cure, "."
    )
  }
}

# The time at which a step counts spawners: the assessment's if it is to be `consistent`, and else frasyr's.
counted_spawning_time <- function(stock, consistent) {
  if (check_flag(consistent, "consistent")) {
    return(stock$spawning_time)
  }
  warn_inconsistent(spawning_time_gap(stock))
  0
}

percent_text <- function(share) paste0(number_text(signif(100 * share, 3)), "%")
