test_that("tables as people keep them give the clean table", {
  clean <- abc_data(abc_ccdata)
  written <- data.frame(Year = factor(paste0(2022:2013, "\u5e74")), CATCH = rev(abc_catch), Index = rev(abc_index))
  tibble <- structure(abc_ccdata, class = c("tbl_df", "tbl", "data.frame"))
  for (x in list(written, tibble, as.matrix(abc_ccdata), as.list(abc_ccdata))) expect_identical(abc_data(x), clean)
  expect_identical(stock_status(ts(abc_index, 2013)), stock_status(data.frame(year = 2013:2022, ssb = abc_index)))
})

test_that("a VPA and production models give their catch and biomass", {
  res <- abc_vpa()
  expect_equal(abc_data(res)$cpue, unname(colSums(res$baa)))
  expect_equal(abc_data(res)$catch, unname(colSums(res$wcaa)))
  fits <- lapply(1:2, function(model) fit.spict(flathead_input(model)))
  own <- abc_data(fits[[1]])
  expect_equal(own$cpue, unname(get.par("logBBmsy", fits[[1]], TRUE)[as.character(own$year), "est"]))
  expect_equal(own$catch, fits[[1]]$inp$obsC)
  expect_identical(quiet_abc2(fits[[1]])$ABC, quiet_abc2(own)$ABC)
  scaled <- sapply(fits, function(fit) prop.table(abc_data(fit)$cpue))
  expect_equal(prop.table(abc_data(fits)$cpue), rowMeans(scaled))
})

test_that("a wrong value is named with its year", {
  for (value in c(-999, Inf)) {
    data <- transform(abc_ccdata, catch = replace(catch, 3, value))
    for (rule in list(calc_abc2, calc_abc3, abc_rule_2_1, abc_rule_2_2)) expect_refusal(rule(data), "catch.* year 2015")
  }
  expect_refusal(abc_data(abc_ccdata[c(1:10, 10), ]), "2022 twice")
  expect_refusal(abc_data(transform(abc_ccdata, catch = factor(catch))), "must be numeric")
  expect_refusal(abc_data(abc_ccdata[0, ]), "empty")
  expect_error(stock_status(1:1e6), "most that shigen takes", class = "shigen_error_size")
  expect_error(calc_Frec(abc_ages, 12, 100, 1e9), class = "shigen_error_size")
})

test_that("a slip in any argument gives a classed error or a sound result", {
  calls <- list(
    calc_abc2 = list(abc_ccdata), calc_abc3 = list(abc_ccdata), abc_data = list(abc_ccdata), type2_func = list(0.5),
    type2_func_empir = list(0.5, abc_index), stock_status = list(abc_index), blimit_r50 = list("RI", 2, 0.1),
    blimit_sb = list(abc_index, abc_catch), calc_Fsus = list(abc_ages, 12), calc_Frec = list(abc_ages, 12, 100, 5),
    abc_stock = list(abc_vpa()), abc_rule_1_1 = list(74, 100, 0.5, stock = abc_ages),
    abc_rule_1_2 = list(300, 1000, 0.25), abc_rule_1_3 = list(0.5, "low", "flat", 0.9, 0.7, stock = abc_ages),
    abc_rule_2_1 = list(abc_catch, abc_index), abc_rule_2_2 = list(abc_catch)
  )
  never <- list(NA, NaN, Inf, -999, numeric(), "text", factor("text"), list(), data.frame(a = 1))
  for (name in names(calls)) {
    good <- as.list(match.call(get(name), as.call(c(name, calls[[name]]))))[-1]
    for (argument in setdiff(names(formals(name)), "cpue.n")) {
      outcomes <- vapply(c(never, 0), function(slip) {
        run <- function() suppressMessages(suppressWarnings(do.call(name, replace(good, argument, list(slip)))))
        tryCatch({
          utils::capture.output(result <- run())
          advice <- if (is.list(result)) unlist(result[startsWith(names(result), "ABC")]) else result
          if (all(is.finite(advice) & advice >= 0)) "result" else "nonsense"
        }, shigen_error_input = function(e) "refused")
      }, "")
      # A table of one cell counts as its number, and some limits may be infinite.
      refused <- setdiff(1:8, if (paste(name, argument) %in% c("calc_abc2 resp", "calc_abc3 PL", "calc_abc3 PB")) 3)
      expect_true(all(outcomes[refused] == "refused") && !"nonsense" %in% outcomes,
                  label = paste(name, argument, toString(outcomes)))
    }
  }
})

test_that("a production model's states are read when the year of the catches begins", {
  from_january <- simulate_stock(1)
  from_january$priors$logK <- c(log(1000), 0.5, 1)
  from_april <- utils::modifyList(from_january, lapply(from_january[c("timeC", "timeI")], `+`, 0.25))
  tables <- lapply(list(from_january, from_april), function(inp) abc_data(suppressMessages(fit.spict(inp))))
  expect_equal(tables[[2]]$cpue, tables[[1]]$cpue, tolerance = 1e-6)
})
