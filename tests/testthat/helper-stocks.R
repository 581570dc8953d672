# Stocks and fits that many tests start from. Each is made once.

once <- function(make) {
  value <- NULL
  function() {
    if (is.null(value)) {
      value <<- make()
    }
    value
  }
}

pelagic_data <- once(function() example_stock("pelagic"))

pelagic_vpa <- once(function() vpa(pelagic_data(), tf.year = 2014:2016, fc.year = 2015:2017))

demersal_vpa <- once(function() vpa(example_stock("demersal"), tf.year = 2019:2021, fc.year = 2020:2022))

pelagic_series <- once(function() get.SRdata(pelagic_vpa()))

pelagic_curve <- once(function() fit.SR(pelagic_series()))

tuned_vpa <- function(..., dat = pelagic_data()) {
  settings <- list(
    tune = TRUE,
    term.F = "all",
    fc.year = 2015:2017,
    tf.year = 2014:2016,
    abund = c("N", "N", "SSB", "B", "B"),
    min.age = c(0, 1, 0, 2, 0),
    max.age = c(0, 1, 6, 6, 6)
  )
  do.call(vpa, c(list(dat), utils::modifyList(settings, list(...))))
}

# The pelagic stock with its plus group at age 5 in some years.
pooled_data <- function(years) {
  dat <- pelagic_data()
  years <- as.character(years)
  dat$caa["5", years] <- dat$caa["5", years] + dat$caa["6", years]
  for (name in c("caa", "waa", "maa", "M")) {
    dat[[name]]["6", years] <- NA
  }
  dat
}

small_plan <- function(...) {
  input <- list(
    res_vpa = pelagic_vpa(),
    res_SR = pelagic_curve(),
    nsim = 5,
    nyear = 8,
    start_ABC_year_name = 2019,
    silent = TRUE,
    waa_year = 2015:2017,
    maa_year = 2015:2017,
    M_year = 2015:2017,
    faa_year = 2015:2017
  )
  input[...names()] <- list(...)
  do.call(make_future_data, input)
}

# Draws a plot in both languages, to a device that keeps nothing.
expect_draws <- function(make) {
  withr::local_pdf(NULL)
  for (lang in c("en", "ja")) {
    plot <- withr::with_options(list(shigen.lang = lang), suppressMessages(make()))
    testthat::expect_s3_class(plot, "ggplot")
    testthat::expect_no_warning(if (lang == "ja") ggplot2::ggplotGrob(plot) else ggplot2::ggplot_build(plot))
  }
}
