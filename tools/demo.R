library(shigen)
options(width = 150)
source(system.file("extdata", "mackerel", "reproduce.R", package = "shigen"))
dir.create("demo-output", showWarnings = FALSE)
save_plot <- function(plot, name) {
  ggplot2::ggsave(file.path("demo-output", paste0(name, ".png")), plot, width = 8, height = 5.5, dpi = 150)
}

cells <- compare_tables()
titles <- c(
  "2" = "chance above the target (%)",
  "3" = "chance above the limit (%)",
  "4" = "mean spawning biomass (thousand tonnes)",
  "5" = "mean catch (thousand tonnes)"
)
for (name in c("chub", "blue")) {
  curve <- if (name == "chub") "HS" else "RI"
  points <- mackerel_points(name, curve)
  cat("\n== ", name, " mackerel: reference points, published / shigen\n", sep = "")
  print(points_side_by_side(compare_points(name, curve, points)), quote = FALSE, right = TRUE)
  for (table in names(titles)) {
    cat("\n== ", name, " mackerel, table ", table, ": ", titles[[table]], ", published / shigen\n", sep = "")
    print(side_by_side(cells, name, table, c(2019:2022, 2025, 2030)), quote = FALSE, right = TRUE)
  }
  rule <- mackerel_rules[[name]][[curve]]
  run <- future_vpa(mackerel_plan(name, curve, HCR_beta = 0.8)$data)
  levels <- list(Bmsy = rule[["target"]], Blimit = rule[["limit"]], Bban = rule[["ban"]])
  save_plot(plot_SR(mackerel_curve(name, curve), levels, plot_CI = TRUE), paste0(name, "-recruitment"))
  save_plot(plot_yield(points, biomass.unit = 1000), paste0(name, "-yield"))
  save_plot(plot_HCR(levels$Bmsy, levels$Blimit, levels$Bban, 1, 1 / rule[["multiplier"]], 1000), paste0(name, "-rule"))
  save_plot(
    plot(
      run,
      what.plot = c("Recruitment", "SSB", "catch", "U"),
      ncol = 2,
      biomass.unit = 1000,
      maxyear = 2040,
      Btarget = levels$Bmsy,
      Blimit = levels$Blimit,
      Bban = levels$Bban
    ),
    paste0(name, "-projection")
  )
}

cat("\n== The worst cell of each of the 20 tables (points for chances, per cent for tonnages)\n")
print(worst_misses(cells), row.names = FALSE)
cat("\nThe 2018 numbers at age are back-calculated; see vignette(\"mackerel\"). Plots are in demo-output/.\n")
