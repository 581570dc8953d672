# Stocks and fits for the tests of the VPA.

# The pelagic stock before its last catch is known.
year_ahead_data <- function() {
  dat <- pelagic_data()
  dat$caa[["2017"]] <- 0
  dat
}

stock_years <- function(dat, years) lapply(dat, function(x) if (!is.null(x)) x[as.character(years)])

untuned_vpa <- function(..., dat = pelagic_data()) {
  settings <- list(dat = dat, tf.year = 2014:2016, fc.year = 2015:2017)
  do.call(vpa, replace(settings, ...names(), list(...)))
}

# A tuned VPA of one parameter.
two_step_vpa <- function(..., dat = stock_years(pelagic_data(), 2004:2017)) {
  settings <- list(dat = dat, term.F = "max", sel.f = c(0.2, 0.5, 0.75, 0.9, 1, 1, 1))
  do.call(tuned_vpa, replace(settings, ...names(), list(...)))
}

# So few years of the four-age stock that the best fit has indices fall as the stock grows.
falling_index_input <- function(years = 2004:2009) {
  list(
    dat = stock_years(example_stock("fourage"), years), tune = TRUE, sel.update = TRUE, tf.year = max(years) - 3:1,
    fc.year = max(years), b.est = TRUE, p.init = 0.7, abund = "N", min.age = c(0, 0, 1, 2, 3),
    max.age = c(0, 0, 1, 2, 3)
  )
}

# The value of `code`, and the messages of its warnings, which must be shigen's.
heard <- function(code) {
  said <- character()
  value <- withCallingHandlers(code, shigen_warning = function(w) {
    said <<- c(said, conditionMessage(w))
    invokeRestart("muffleWarning")
  })
  list(value = value, said = said)
}

# `code` warns once for each of the `patterns`, in their order, and of nothing else. Returns its value.
expect_said <- function(code, patterns = character()) {
  run <- heard(code)
  testthat::expect(
    length(run$said) == length(patterns) && all(unlist(Map(grepl, patterns, run$said))),
    paste(c("The warnings were:", run$said), collapse = "\n")
  )
  invisible(run$value)
}

implied_catch <- function(res, time = 0.5) {
  n <- as.matrix(res$naa)
  f <- as.matrix(res$faa)
  m <- as.matrix(res$input$dat$M)
  if (res$Pope) n * (1 - exp(-f)) * exp(-time * m) else n * f / (f + m) * (1 - exp(-f - m))
}
