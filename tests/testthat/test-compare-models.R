test_that("models are tabulated on the same held-out values, whatever their indices are called", {
  arguments <- ddm_example("vpa")
  rownames(arguments$dat$index) <- paste("row", 1:13)
  models <- list(yearly = hindcast(jack_peels("year")), monthly = hindcast(jack_peels("month")),
                 vpa = hindcast(do.call(vpa, arguments), 2))
  table <- do.call(compare_models, models)
  expect_named(table, c("model", "rho_B", "mse", "B_ratio", "F_ratio"))
  expect_identical(class(as.data.frame(table)), "data.frame")
  expect_equal(table$mse, unname(vapply(models, `[[`, 0, "mse")))
  expect_equal(table$rho_B[2], mohns_rho(jack_peels("month"))[["B"]])
  expect_equal(table$F_ratio[1], mean(jack_peels("year")$full$kobe$F_ratio[19:21]))
  rows <- attr(table, "by_index")
  expect_equal(rows$mse[rows$model == "vpa" & rows$index == "n0"], with(models$vpa$by_index, mse[index == "row 1"]))
  expect_output(print(table), "by index.*d3p")
  expect_output(print(table[2:3]), "rho_B")
  expect_output(print(models$vpa), "VPA \\(BH\\): hindcast of 2018-2019")
})

test_that("models that cannot be compared are refused", {
  two <- hindcast(jack_peels())
  scaled <- two
  scaled$points$observed[1] <- 2 * scaled$points$observed[1]
  expect_input_error(compare_models(a = two, b = hindcast(jack_peels(), 1)), "different index values in 2018")
  expect_input_error(compare_models(a = two, b = scaled), "different index values in 2019")
  expect_input_error(compare_models(a = two, b = jack_peels()), "`b` is a ddm_retro")
  expect_input_error(compare_models(two, b = two), "own name")
  expect_input_error(compare_models(a = two, a = two), "own name")
  expect_input_error(compare_models(), "own name")
})
