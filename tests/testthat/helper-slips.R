# What a slip of the hand puts into an argument.
slips <- list(
  "NA" = NA,
  "NaN" = NaN,
  "Inf" = Inf,
  zero = 0,
  negative = -999,
  empty = numeric(),
  text = "abc",
  factor = factor("x"),
  two = c(0.5, 0.5),
  huge = 1e9,
  table = data.frame(a = 1:2, b = 3:4),
  list = list(1),
  "NULL" = NULL
)

# Calls `name` with each slip in each of its arguments, the others being `valid`. Each call must work, or
# stop with one of shigen's own errors; and it must raise no warning but shigen's. Returns those that did not.
failed_slips <- function(name, valid, skip = character()) {
  f <- get(name, asNamespace("shigen"))
  failures <- character()
  for (argument in setdiff(union(names(valid), names(formals(f))), c("...", skip))) {
    for (slip in names(slips)) {
      note <- function(condition) {
        own <- inherits(condition, c("shigen_error", "shigen_warning")) && !inherits(condition, "shigen_error_internal")
        if (!own) {
          failures <<- c(failures, paste0(name, "(", argument, " = ", slip, "): ", conditionMessage(condition)))
        }
        if (inherits(condition, "warning")) invokeRestart("muffleWarning")
      }
      tryCatch(
        withCallingHandlers(suppressMessages(do.call(f, replace(valid, argument, slips[slip]))), warning = note),
        error = note
      )
    }
  }
  failures
}

# `calls` has the valid arguments of each function, by its name.
expect_slips_handled <- function(calls, skip = character()) {
  withr::local_dir(withr::local_tempdir())
  withr::local_pdf(NULL)
  withr::local_options(shigen.lang = "en", shigen.max_gb = 1)
  for (k in seq_along(calls)) {
    testthat::expect_equal(failed_slips(names(calls)[k], calls[[k]], skip), character())
  }
}
