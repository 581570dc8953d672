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
  older <- unclass(quiet_abc2())[c("ABC", "arglist")]
  older$arglist[c("resp", "timelag0", "BTyear")] <- NULL
  expect_equal(drawn_values(plot_hcr2(older), "y"), drawn_values(plot_hcr2(quiet_abc2()), "y"))
  expect_warning(plot_hcr2(replace(older, "ABC", 1)), "which is drawn", class = "shigen_warning_data")
  expect_refusal(plot_abc2(quiet_abc2(), filarea = TRUE), "Did you mean `fillarea`")
  expect_refusal(plot_abc2(quiet_abc3()), "calc_abc2")
  expect_refusal(plot_hcr2(list(1, 2)), "calc_abc2")
  expect_refusal(plot(quiet_abc3(), "index"), "`panels`")
})

layer_with <- function(plot, column) {
  Filter(function(layer) column %in% names(layer) && nrow(layer), ggplot2::ggplot_build(plot)$data)
}

test_that("the rule's axes and lines are as asked, alone or among other panels", {
  result <- quiet_abc2()
  axes <- function(plot, panel = 1) ggplot2::ggplot_build(plot)$layout$panel_params[[panel]]
  for (scale in c("sparse", "middle", "dense")) {
    wanted <- seq(0, 1, c(sparse = 0.5, middle = 0.25, dense = 0.2)[[scale]])
    expect_equal(axes(plot_hcr2(result, hscale = scale))$y$breaks, wanted)
    expect_equal(axes(plot(result, hcrhscale = scale), 2)$y$breaks, wanted)
    expect_equal(drawn_values(plot_hcr2(result, hline = scale), "yintercept"), wanted)
    expect_equal(drawn_values(plot_hcr2(result, hline = "hscale", hscale = scale), "yintercept"), wanted)
  }
  expect_equal(axes(plot_hcr2(result, plotexactframe = TRUE))$x.range, c(0, 100))
  expect_equal(axes(plot(result, plotexactframe = TRUE), 2)$x.range, c(0, 100))
  expect_equal(plot_hcr2(result, vline.text = FALSE)$scales$get_scales("linetype")$guide, "none")
})

test_that("several rules have their levels, marks and crossings", {
  rules <- list(quiet_abc2(), quiet_abc2(BT = 0.7, tune.par = c(0.4, 0.7, 1)))
  sizes <- function(...) unlist(lapply(layer_with(plot_hcr2(rules, ...), "shape"), `[[`, "size"))
  expect_equal(drawn_values(plot_hcr2(rules, vline.listnum = 0), "xintercept"), c(80, 56, 70, 49))
  expect_equal(sizes(change_ps = 0.5), c(3, 1.5))
  expect_equal(sizes(select_point = c(0, 2)), 6)
  expect_equal(sizes(one_point = TRUE), 3)
  expect_refusal(sizes(select_point = 1), "`select_point` must have 2")
  # Above both limits the rules are exponentials, which cross where d1 (D - BT) is the same for both.
  steeper <- quiet_abc2(BT = 0.78, tune.par = c(0.6, 0.4, 0.4))
  expect_equal(max(rule_crossings(rules[[1]], steeper)$x), 100 * (0.6 * 0.78 - 0.5 * 0.8) / 0.1)
  expect_output(plot_hcr2(list(rules[[1]], steeper), intersection = TRUE), "level 68%")
  expect_output(plot_hcr2(list(rules[[1]], quiet_abc2(beta = 0.9)), intersection = TRUE), "do not cross")
})

test_that("further panels come in frasyr23's order, and the mean catch can skip years without one", {
  withr::local_pdf(NULL)
  withr::local_options(shigen.lang = "en")
  result <- quiet_abc2(transform(abc_ccdata, catch = replace(catch, c(8, 10), NA)), BT = 0.5, timelag0 = TRUE)
  parts <- plot_abc2(result, NULL, 0, 2, 5, 4, TRUE, hcrdist = TRUE)$graph.component
  expect_named(parts, c("range", "index", "density", "rule", "catch"))
  expect_equal(drawn_values(parts$range, "yintercept"), c(mean(abc_index), min(abc_index)))
  shaded <- layer_with(parts$density, "x")[[1]][2:202, ]
  expect_equal(max(shaded$y), 8.5)
  expect_equal(shaded$x / 100, stats::dnorm((shaded$y - mean(abc_index)) / stats::sd(abc_index)) / stats::dnorm(0))
  years <- function(...) mean_catch_years(result, abc_style(list(...)))
  expect_equal(years(), list(line = 2018:2022, dots = 2018:2022, count = 5))
  expect_equal(years(latest_Catch_na = TRUE), list(line = 2018:2021, dots = 2018:2021, count = 3))
  expect_equal(years(ignore_naCatch_point = TRUE), list(line = 2018:2022, dots = c(2018, 2019, 2021), count = 3))
})

test_that("minor ticks go on every panel, and frasyr23's helpers refuse slips", {
  ticked <- apply_minor_ticks_type2(plot(quiet_abc2(), c("index", "rule")), 5) + theme_custom()
  expect_equal(rev(ggplot2::ggplot_build(ticked)$data)[[1]]$x, c(2015, 2020, seq(0, 100, 5)))
  expect_slips_handled(list(apply_minor_ticks_type2 = list(plot = plot_hcr2(quiet_abc2()))))
})

test_that("a result edited by hand gets an input error", {
  for (result in list(quiet_abc2(), quiet_abc3())) {
    for (field in c("ABC", "BRP", "Current_Status", "tune.par", "arglist")) {
      for (value in list(NULL, "a")) {
        edited <- result
        edited[[field]] <- value
        for (use in list(print, plot, as.data.frame)) expect_refusal(use(edited), field)
      }
    }
  }
})
