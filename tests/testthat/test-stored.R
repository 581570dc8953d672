# Results as the first release saved them. See tools/store-results.R.
stored <- function(class) readRDS(testthat::test_path("stored", "format-1", paste0(class, ".rds")))

stored_classes <- sub("[.]rds$", "", list.files(test_path("stored", "format-1")))

test_that("there is a stored result of every class", {
  methods <- getNamespaceInfo("shigen", "S3methods")
  # A report's content holds ggplots, which only the ggplot2 that made them can open; it is remade from results.
  covered <- c("report_content", unlist(lapply(stored_classes, function(name) class(stored(name)$result))))
  expect_equal(setdiff(methods[methods[, 1] %in% c("plot", "as.data.frame"), 2], covered), character())
})

test_that("every stored result prints, plots and gives the table that it gave", {
  withr::local_pdf(NULL)
  for (class in stored_classes) {
    saved <- stored(class)
    expect_equal(attr(saved$result, "shigen")$format, 1)
    expect_output(print(saved$result))
    expect_equal(c(as.data.frame(saved$result))[names(saved$table)], c(saved$table), label = class)
    expect_s3_class(suppressMessages(ggplot2::ggplot_build(plot(saved$result))), "ggplot_built")
  }
})

test_that("stored results can be worked on further", {
  stock <- stored("vpa")$result
  expect_equal(do.call(vpa, stock$input)$naa, stock$naa, tolerance = 1e-7)
  fit <- stored("fit.SR")$result
  expect_equal(c(fit$obj.f(fit$pars$a, fit$pars$b), fit$obj.f2(fit$opt$par)), -rep(fit$loglik, 2))
  regimes <- stored("fit.SRregime")$result
  expect_equal(regimes$obj.f2(regimes$opt$par), -regimes$loglik)
  plan <- stored("future_data")$result
  expect_equal(future_vpa(plan$data)$naa, stored("future_new")$result$naa)
  expect_equal(redo_future(plan)$naa, stored("future_new")$result$naa)
  production <- stored("spictcls")$result
  if (!is.null(production$opt)) expect_equal(fit.spict(production$inp)$opt$objective, production$opt$objective)
})
