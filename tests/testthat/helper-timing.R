# Stocks whose assessment counts spawners, or takes the catch, otherwise than frasyr's projection does.

# The pelagic stock; with `mature`, that share of its recruits spawns.
timed_vpa <- function(..., mature = 0, dat = pelagic_data()) {
  dat$maa[1, ] <- mature
  vpa(dat, tf.year = 2014:2016, fc.year = 2015:2017, ...)
}

timed_plan <- function(stock, ..., consistent = TRUE) {
  input <- list(res_vpa = stock, res_SR = sr_curve("BH", 0.03, 3e-6, 0.4, 0.5), consistent = consistent)
  input[...names()] <- list(...)
  do.call(small_plan, input)
}

# The pelagic stock with hatchery fish among its recruits: by their survivors, or by releases and survival.
stocked_vpa <- function(by_rate = FALSE, stock = pelagic_vpa()) {
  row <- function(values) replace(stock$naa[1, ], TRUE, as.list(values))
  released <- 1000 + 20 * (1:48)
  survival <- rep(c(0.05, 0.1, 0.15), 16)
  stock$input$dat[if (by_rate) c("release.all", "release.ratealive") else "release.alive"] <-
    if (by_rate) list(row(released), row(survival)) else list(row(released * survival))
  stock
}

stocked_survivors <- (1000 + 20 * (1:48)) * rep(c(0.05, 0.1, 0.15), 16)

# Every warning of `code`, which is evaluated quietly.
warnings_of <- function(code) {
  found <- list()
  withCallingHandlers(code, warning = function(w) {
    found[[length(found) + 1]] <<- w
    invokeRestart("muffleWarning")
  })
  found
}

unsettled <- function(code) suppressWarnings(code, classes = "shigen_warning_equilibrium")
