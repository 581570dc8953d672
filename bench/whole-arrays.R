# Scripts that touch every value of a projection, which is the worst case for compact arrays. Each time includes making
# the result. Run it on two versions of shigen to compare them.
#
#   Rscript bench/whole-arrays.R

library(shigen)
invisible(loadNamespace("dplyr"))

projected <- function() {
  plan <- example_projection(nsim = 1000, nyear = 50, HCR_beta = 0.8, HCR_Blimit = 5e5, HCR_Bban = 6e4)
  list(plan = plan, run = future_vpa(plan$data))
}
each_array <- function(use) with(projected(), lapply(Filter(is.array, c(plan$data, unclass(run))), use))
long_table <- function() beta.simulation(projected()$run$input, 0:10 / 10)$tb
mean_catch <- function(year, table) mean(table$value[table$stat == "catch" & table$year == year])
file <- tempfile()

scripts <- alist(
  "arithmetic on every array" = each_array(function(x) sum(x + 1)),
  "apply() on every array" = each_array(function(x) apply(x, c(1, 3), sum)),
  "every slice of every array" = each_array(function(x) vapply(seq_len(ncol(x)), function(k) sum(x[, k, ]), 0)),
  "saving a set-up and its run" = saveRDS(projected(), file, compress = FALSE),
  "saving the long table" = saveRDS(long_table(), file, compress = FALSE),
  "dplyr's means of the long table" = dplyr::summarise(
    dplyr::group_by(long_table(), stat, beta, year), mean = mean(value), .groups = "drop"
  ),
  "one comparison on `stat`" = mean_catch(2030, long_table()),
  "ten comparisons on `stat`" = lapply(2021:2030, mean_catch, long_table()),
  "tapply() by `stat`" = with(long_table(), tapply(value, stat, mean))
)
invisible(projected())
for (name in names(scripts)) {
  seconds <- replicate(3, system.time(eval(scripts[[name]], globalenv()))[["elapsed"]])
  cat(sprintf("%-34s %5.2f s\n", name, stats::median(seconds)))
}
