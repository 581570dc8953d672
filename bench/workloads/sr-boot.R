# A hockey stick and 100 parametric bootstrap refits.
source("bench/setup.R")

series <- get.SRdata(untuned())
report(median(sapply(boot.SR(fit.SR(series), n = 100)[1:100], function(fit) fit$pars$b)))
