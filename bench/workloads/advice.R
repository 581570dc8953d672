# A year's advice, from the VPA to the figures. The argument is the number of replicates: by default the official
# 10,000.
source("bench/setup.R")

replicates <- as.numeric(c(commandArgs(trailingOnly = TRUE)[-1], 10000)[1])
grDevices::pdf(NULL)
report({
  set_up <- function(...) do.call(make_future_data, projection(nsim = replicates, ...))
  stock <- untuned()
  points <- est_MSYRP(set_up(nyear = 50))
  roles <- c(Btarget = "Btarget0", Blimit = "Blimit0", Bban = "Bban0")
  levels <- lapply(roles, function(role) derive_RP_value(points$summary, role)$SSB)
  run <- future_vpa(set_up(
    nyear = 30, currentF = stock$Fc.at.age, futureF = unlist(points$Fvector[1, ]), HCR_beta = 0.8,
    HCR_Blimit = levels$Blimit, HCR_Bban = levels$Bban
  )$data)
  tables <- do.call(make_kobeII_table, c(list(beta.simulation(run$input, 0:10 / 10, type = "new")$tb, stock), levels))
  print(do.call(plot_futures, c(list(stock, list(run), future.name = "rule"), levels)))
  print(plot_yield(points$trace, points$summary[!is.na(points$summary$RP.definition), ]))
  tables$catch.mean[["2020"]][3]
})
