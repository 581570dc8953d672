# MSY reference points with the default candidates and the yield curve.
source("bench/setup.R")

plan <- do.call(make_future_data, projection())
report(est_MSYRP(plan)$summary$Catch[1])
