hostile_name <- "=1+1 `r stop()` <b>*x*</b> $a$ \\(b\\) [c](d) {unit} | &amp; %s"

# A fixture that is made when it is first needed, and then kept.
made_once <- function(make) {
  value <- NULL
  function() {
    if (is.null(value)) value <<- make()
    value
  }
}

report_points <- made_once(function() est_MSYRP(example_projection(nsim = 50, nyear = 25)))

report_fits <- made_once(function() {
  fits <- lapply(1:2, function(model) {
    inp <- flathead_input(model)
    names(inp$obsI)[2] <- hostile_name
    fit.spict(inp)
  })
  stats::setNames(fits, c("wide", "<i>narrow</i>"))
})

report_study <- made_once(function() {
  spm_project(report_fits(), c(0.5, 0.8), replicates = 20, future_indices = 2, bmin_years = 1985:2021)
})

points_content <- function(lang = "en", x = report_points(), ...) {
  report_content(x, hostile_name, lang, bootstrap = 20, ...)
}

production_content <- function(lang = "en", x = report_fits(), projection = report_study(), ...) {
  suppressMessages(
    report_content(x, hostile_name, lang, bmin_years = 1985:2021, peels = 2, projection = projection, ...)
  )
}

english_points <- made_once(points_content)
english_production <- made_once(function() production_content(beta = 0.8))

# Printed numbers as numbers, without any interval after them.
printed <- function(text) as.numeric(gsub(",|[ %].*", "", unlist(text, use.names = FALSE)))
