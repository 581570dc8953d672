# Recomputes the tables of the 2019 mackerel reports from their printed figures. The vignette shows
# these chunks; the demo and the tests run them.

## ---- inputs
printed <- function(name) {
  read.csv(system.file("extdata", "mackerel", paste0(name, ".csv"), package = "shigen"))
}

mackerel_stock <- function(name) {
  biology <- subset(printed("biology"), stock == name) # nolint: object_usage_linter.
  state <- subset(printed("backcalculated_state_2018"), stock == name) # nolint: object_usage_linter.
  shigen::as_stock(
    year = 2018,
    data.frame(
      age = biology$age,
      numbers = state$number_millions,
      weight = biology$weight_g,
      maturity = biology$maturity,
      M = 0.4,
      F = biology$F_current
    )
  )
}

mackerel_curve <- function(name, curve) {
  fits <- printed("sr_parameters")
  fit <- fits[fits$stock == name & fits$SR == curve, ]
  shigen::sr_curve(curve, fit$a, fit$b, fit$sd, fit$rho)
}

## ---- points
mackerel_points <- function(name, curve) {
  chub <- name == "chub"
  plan <- shigen::make_future_data(
    mackerel_stock(name),
    res_SR = mackerel_curve(name, curve),
    nsim = 4999,
    nyear = if (chub) 97 else 81,
    seed_number = if (chub) 3 else 1,
    start_ABC_year_name = if (chub) 2019 else 2018,
    silent = TRUE
  )
  # Blue mackerel's greatest, current and least spawning biomass are rows of its table too.
  shigen::est_MSYRP(plan, candidate_PGY = c(0.9, 0.6, 0.1), candidate_Babs = if (!chub) c(339730, 92013, 38000))
}

## ---- compare-points
# The printed table beside the recomputed one, with the miss that is allowed.
compare_points <- function(name, curve, points = mackerel_points(name, curve)) {
  rows <- c(
    SBmsy = "MSY",
    SB0.9msy = "PGY_0.9_lower",
    SB0.6msy = "PGY_0.6_lower",
    SB0.1msy = "PGY_0.1_lower",
    SBmax = "Ben-339730",
    SBcurrent = "Ben-92013",
    SBmin = "Ben-38000"
  )
  columns <- c(
    ssb_t = "SSB",
    ssb_over_sb0 = "SSB2SSB0",
    biomass_t = "B",
    catch_t = "Catch",
    catch_cv = "Catch.CV",
    U = "U",
    F_multiplier = "Fref2Fcurrent"
  )
  table <- printed("reference_points")
  table <- table[table$stock == name & table$SR == curve, ]
  # Six printed biomasses are misprints. These come from the authors' unrounded inputs.
  corrected <- c(SBmsy = 78184, SB0.9msy = 44282, SBmin = 38000, SB0.6msy = 25418, SB0.1msy = 3877)
  table$ssb_t <- ifelse(table$ssb_misprinted == 1, corrected[table$point], table$ssb_t)
  found <- points$summary[match(rows[table$point], points$summary$RP_name), columns]
  both <- data.frame(
    point = table$point,
    quantity = rep(names(columns), each = nrow(table)),
    published = unlist(table[names(columns)]),
    shigen = unlist(found),
    row.names = NULL
  )
  unit <- ifelse(endsWith(both$quantity, "_t"), if (name == "chub") 10000 else 1, 0.01)
  wider <- both$quantity == "F_multiplier" | (both$point == "SBmax" & both$quantity %in% c("catch_t", "U"))
  both$allowed <- unit / 2 + ifelse(wider, 0.015, 0.01) * both$published
  both[!is.na(both$published), ]
}

## ---- projections
# Fmsy as a multiple of current F, and the three levels, as each report's rule has them.
mackerel_rules <- list(
  chub = list(HS = c(multiplier = 0.433, target = 1540000, limit = 560000, ban = 70000)),
  blue = list(
    RI = c(multiplier = 1.15, target = 157694, limit = 50100, ban = 6436),
    HS = c(multiplier = 2.01, target = 78000, limit = 38000, ban = 4000)
  )
)

# Recruitment follows the curve `truth`, and the rule is the one made for `assumed`.
mackerel_plan <- function(name, truth, assumed = truth, ...) {
  rule <- mackerel_rules[[name]][[assumed]]
  stock <- mackerel_stock(name)
  shigen::make_future_data(
    stock,
    res_SR = mackerel_curve(name, truth),
    nsim = 5000,
    nyear = 32,
    seed_number = 1,
    futureF = rule[["multiplier"]] * stock$Fc.at.age,
    start_ABC_year_name = 2020,
    HCR_Blimit = rule[["limit"]],
    HCR_Bban = rule[["ban"]],
    silent = TRUE,
    ...
  )
}

mackerel_tables <- function(name, truth, assumed = truth, ...) {
  shigen::hcr_tables(
    mackerel_plan(name, truth, assumed, ...),
    beta = 0:10 / 10,
    Btarget = mackerel_rules[[name]][[assumed]][["target"]],
    levels = c(sbmin = 37621)
  )
}

mackerel_scenarios <- function() {
  fixed <- list(year = 2018:2019, wcatch = c(538000, 538000))
  list(
    "chub base" = mackerel_tables("chub", "HS"),
    "chub fixed_catch" = mackerel_tables("chub", "HS", fix_wcatch = fixed),
    "blue base" = mackerel_tables("blue", "RI"),
    "blue true_RI_rule_HS" = mackerel_tables("blue", "RI", "HS"),
    "blue true_HS_rule_RI" = mackerel_tables("blue", "HS", "RI"),
    "blue HS" = mackerel_tables("blue", "HS")
  )
}

## ---- compare-projections
# Every printed cell beside the recomputed one. Probabilities miss in points, and tonnages in per cent.
compare_tables <- function(scenarios = mackerel_scenarios()) {
  cells <- printed("projections")
  found <- do.call(rbind, Map(function(table, name) cbind(name, as.data.frame(table)), scenarios, names(scenarios)))
  row <- match(
    paste(cells$stock, cells$scenario, cells$quantity, cells$beta, cells$year),
    paste(found$name, found$quantity, found$beta, found$year)
  )
  cells <- data.frame(cells[names(cells) != "value"], published = cells$value, shigen = found$value[row])
  chance <- startsWith(cells$quantity, "p_")
  cells$miss <- abs(cells$shigen - cells$published) * ifelse(chance, 1, 100 / pmax(cells$published, 1))
  cells$allowed <- ifelse(chance, 1.5, ifelse(cells$stock == "chub" & cells$quantity == "mean_catch", 2, 0.6))
  # The cells that the starting state was fitted to, and those before the rule that repeat them, are no
  # test of it. For chub mackerel, that fit itself misses by up to 1.1%.
  cells$fitted <- cells$scenario == "base" &
    !chance &
    ((cells$beta == 0.8 & cells$year <= 2025) | cells$year <= ifelse(cells$quantity == "mean_ssb", 2020, 2019))
  cells$allowed[cells$fitted & cells$stock == "chub"] <- 1.1
  cells
}

# One printed table, with each cell as "published / shigen". Tonnages are in thousands.
side_by_side <- function(cells, name, table, years = unique(cells$year)) {
  cells <- cells[cells$stock == name & cells$table == table & cells$year %in% years, ]
  unit <- if (startsWith(cells$quantity[1], "p_")) 1 else 1000
  text <- paste(round(cells$published / unit), round(cells$shigen / unit), sep = " / ")
  tapply(text, list(beta = factor(cells$beta, sort(unique(cells$beta), TRUE)), year = cells$year), identity)
}

# A comparison of reference points in the same way, with a row for each point.
points_side_by_side <- function(both) {
  figure <- function(x) ifelse(endsWith(both$quantity, "_t"), sprintf("%.0f", x), sprintf("%.2f", x))
  by <- lapply(both[c("point", "quantity")], function(x) factor(x, unique(x)))
  tapply(paste(figure(both$published), figure(both$shigen), sep = " / "), by, identity)
}

worst_misses <- function(cells) {
  cells <- cells[!cells$fitted, ]
  key <- paste(cells$stock, cells$table)
  worst <- cells[!duplicated(key), c("stock", "table", "scenario", "quantity", "allowed")]
  worst$worst_miss <- round(tapply(cells$miss, key, max)[unique(key)], 2)
  `rownames<-`(worst, NULL)
}
