drawn_values <- function(plot, column) unlist(lapply(ggplot2::ggplot_build(plot)$data, `[[`, column))

test_that("the panels show the levels and the advice", {
  result <- quiet_abc2(PB = 0.2)
  expect_equal(drawn_values(plot(result, "index"), "yintercept"), unname(result$Obs_BRP))
  expect_equal(drawn_values(plot_hcr2(result, vlineBan = FALSE), "xintercept"), c(80, 56))
  expect_true(result$alpha %in% drawn_values(plot_hcr2(result), "y"))
  in_thousands <- plot(result, "catch", catchdividedegit = 3)
  expect_true((result$ABC / 1000) %in% drawn_values(in_thousands, "y"))
  expect_identical(in_thousands$labels$y, label_tonnes("catch", 1000))
})

test_that("an empirical rule is drawn with its steps", {
  for (simple in c(FALSE, TRUE)) {
    result <- quiet_abc2(empir.dist = TRUE, simple.empir = simple)
    curve <- rule_curve(result)
    expect_equal(curve$y, type2_func_empir_wrapper(curve$x, abc_index, simple, "%", AAV = result$AAV,
                                                   tune.par = result$tune.par))
  }
})

test_that("every plot draws in both languages", {
  withr::local_pdf(NULL)
  frozen <- quiet_abc2(BTyear = 2020)
  for (language in c("en", "ja")) {
    withr::local_options(shigen.lang = language)
    expect_no_warning({
      both <- plot_abc2_multires(list(frozen, quiet_abc2()), fillarea = TRUE, abclegend = c("a", "b"))
      catch_only <- plot_abc3(quiet_abc3())
      others <- list(abc_rule_2_2(abc_catch), abc_rule_1_1(1, 2, 0.5), stock_status(abc_index),
                     blimit_r50("RI", 3, 0.1), blimit_sb(abc_index, abc_catch))
      for (x in others) ggplot2::ggplot_build(plot(x))
    })
    expect_named(both$graph.component, c("index", "rule", "catch"))
    expect_s3_class(catch_only$graph.combined, "ggplot")
  }
  expect_length(unique(drawn_values(plot_abc2_fixTerminalCPUE_seqOut(frozen)$graph.component$catch, "colour")), 4)
})

test_that("results saved by frasyr23 are drawn, and wrong arguments refused", {
  saved <- unclass(quiet_abc3())[c("ABC", "arglist")]
  expect_equal(drawn_values(plot_hcr3(saved), "y"), drawn_values(plot_hcr3(quiet_abc3()), "y"))
  expect_error(plot_abc2(quiet_abc2(), abc4 = TRUE), "`abc4`", class = "shigen_error_unsupported")
  expect_refusal(plot_abc2(quiet_abc2(), filarea = TRUE), "Did you mean `fillarea`")
  expect_refusal(plot_abc2(quiet_abc3()), "calc_abc2")
  expect_refusal(plot_hcr2(list(1, 2)), "calc_abc2")
  expect_refusal(plot(quiet_abc3(), "index"), "`panels`")
})
