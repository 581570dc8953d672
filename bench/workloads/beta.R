# Every replicate under eleven values of beta.
source("bench/setup.R")

run <- future_vpa(do.call(make_future_data, projection(HCR_Blimit = 5e5, HCR_Bban = 6e4))$data)
report(tail(subset(beta.simulation(run$input, 0:10 / 10, type = "new")$tb2, stat == "mean_catch_2030")$value, 1))
