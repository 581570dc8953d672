# The set-up and the run of one projection.
source("bench/setup.R")

arguments <- projection(HCR_beta = 0.8, HCR_Blimit = 5e5, HCR_Bban = 6e4)
report(tail(future_vpa(do.call(make_future_data, arguments)$data)$summary$SSB, 1))
