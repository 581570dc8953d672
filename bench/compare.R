# Times workloads on shigen and on their peer, one after the other, each in a fresh R.
#
#   Rscript bench/compare.R [PATTERN [ARGUMENT]]
#
# frasyr needs most of an hour for `advice` at its default size, so give that 1000 as its ARGUMENT.
#
# Run it from the top of the checkout, with shigen and the peers on R's library path. shigen's time is
# the median of seven runs; the peer runs once. Peak memory needs GNU time.

arguments <- commandArgs(trailingOnly = TRUE)
gnu_time <- if (file.exists("/usr/bin/time")) c("/usr/bin/time", "-f", "kilobytes=%M")

measure <- function(file, package) {
  command <- c(gnu_time, file.path(R.home("bin"), "Rscript"), file, package, arguments[-1])
  printed <- system2(command[1], command[-1], stdout = TRUE, stderr = TRUE)
  if (!is.null(attr(printed, "status"))) {
    stop(file, " failed on ", package, ":\n", paste(printed, collapse = "\n"))
  }
  field <- function(name) as.numeric(sub(".*=", "", grep(paste0("^", name, "="), printed, value = TRUE)))[1]
  c(seconds = field("seconds"), megabytes = field("kilobytes") / 1000, value = field("value"))
}

for (file in grep(c(arguments, ".")[1], list.files("bench/workloads", full.names = TRUE), value = TRUE)) {
  peer <- if (startsWith(basename(file), "spm-")) "spict" else "frasyr"
  theirs <- if (nzchar(system.file(package = peer))) measure(file, peer)
  ours <- apply(replicate(7, measure(file, "shigen")), 1, median)
  cat("\n", basename(file), "\n", sep = "")
  print(rbind(shigen = ours, peer = theirs))
  cat(
    if (is.null(theirs)) paste(peer, "is not installed") else paste(signif(theirs[1] / ours[1], 3), "times faster"),
    "\n"
  )
}
