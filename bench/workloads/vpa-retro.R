# A tuned VPA and five peels. With the further argument TMB, frasyr uses its compiled objective.
source("bench/setup.R")

compiled <- "TMB" %in% commandArgs(trailingOnly = TRUE)
if (compiled && exists("use_rvpa_tmb")) {
  setwd(tempdir())
  invisible(capture.output(use_rvpa_tmb()))
}
report({
  stock <- vpa(
    dat,
    tune = TRUE,
    term.F = "all",
    abund = c("N", "N", "SSB", "B", "B"),
    min.age = c(0, 1, 0, 2, 0),
    max.age = c(0, 1, 6, 6, 6),
    tf.year = 2014:2016,
    fc.year = 2015:2017,
    p.init = 0.3,
    TMB = compiled
  )
  retro.est(stock, n = 5)$mohn[["SSB"]]
})
