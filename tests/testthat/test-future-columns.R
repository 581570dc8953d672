is_compact <- function(x) !is.null(compact_layout(x))

# The same values in ordinary vectors. A copy is formed, so `x` stays as it is.
formed <- function(x) {
  plain <- function(x) if (is_compact(x)) `attributes<-`(x[seq_along(x)], attributes(x)) else x
  if (is.list(x) && !is.environment(x)) `attributes<-`(lapply(unclass(x), formed), attributes(x)) else plain(x)
}

ruled_plan <- function(...) example_projection(HCR_Blimit = 1200000, HCR_Bban = 300000, nsim = 70, nyear = 12, ...)

compact_parts <- function(x) {
  if (is.list(x)) unlist(lapply(unclass(x), compact_parts)) else if (length(x) > 2000) is_compact(x)
}

test_that("a compact vector has the values of its columns, however it is read", {
  withr::local_seed(1)
  makers <- list(
    function(n) c(stats::rnorm(n), NA), function(n) c(seq_len(n), NA), function(n) c(letters, "\u9bd6", NA)
  )
  for (make in makers) {
    for (trial in 1:12) {
      layout <- list(cells = sample(c(1, 2, 7), 1), replicates = sample(c(1, 3, 33, 600), 1))
      layers <- sample(3, 1)
      sizes <- sample(c(1, layout$replicates), layout$cells * layers, TRUE)
      columns <- lapply(sizes, function(size) sample(make(40), size, TRUE))
      whole <- array(unlist(lapply(columns, rep_len, layout$replicates)), c(layout$replicates, layout$cells, layers))
      expected <- as.vector(aperm(whole, c(2, 1, 3)))
      x <- from_columns(columns, layout)
      some <- sample(length(x) + 2, 50, TRUE)
      expect_identical(x[seq_along(x)], expected)
      expect_identical(x[some], expected[some])
      expect_identical(rev(x), rev(expected))
      if (is.numeric(x)) expect_identical(sum(x, na.rm = TRUE), sum(expected, na.rm = TRUE))
      expect_identical(columns_of(x, layout), columns)
      expect_identical(unserialize(serialize(x, NULL)), expected)
      expect_identical(x, expected)
    }
  }
})

test_that("slices, and all that shigen itself does with results, leave them compact", {
  plan <- ruled_plan()
  run <- future_vpa(plan$data, SPRtarget = 30)
  sims <- beta.simulation(run$input, c(0.5, 1), save_detail = c(1, 0), label_name = factor(c("low", "high")))
  points <- unsettled(est_MSYRP(example_projection(nsim = 70)))
  stock <- plan$input$res_vpa
  grDevices::pdf(NULL)
  withr::defer(grDevices::dev.off())
  utils::capture.output(suppressMessages({
    list(run$naa[, 35, ], run$SR_mat["2025", , "ssb"], sum(run$wcaa), sims$tb$value[1:9], head(sims$tb))
    print(list(plan, run, sims, points))
    list(get_ssb(run), get_U(run), derive_future_summary(run), calculate_all_pm(run), get.stat(run))
    list(as.data.frame(plan), as.data.frame(run), convert_future_list_table(list(run, run)), derive_biopar(run, 2025))
    list(make_kobeII_table(sims$tb, stock), hcr_tables(plan, 1), redo_future(plan, list(nyear = 3)))
    list(plot_futures(stock, list(run)), plot(points), result_tables(run), result_tables(points))
    points_content(x = points)
  }))
  parts <- compact_parts(list(plan, run, sims$tb, sims$res_list, points))
  expect_gt(length(parts), 60)
  expect_identical(names(parts)[!parts], character())
})

test_that("every function gives the same bits for formed arrays as for compact ones", {
  for (plan in list(ruled_plan(), ruled_plan(waa_fun = TRUE, fix_wcatch = list(year = 2019, wcatch = 3e5)))) {
    uses <- function(plan, run, table) {
      list(
        future_vpa(plan$data), beta.simulation(run$input, c(0, 1)), calculate_all_pm(run), as.data.frame(run),
        derive_future_summary(run, 2:9), run_quantiles(run, c(0.05, 0.3), "run"), is_edited(plan),
        make_kobeII_table(table, plan$input$res_vpa, Btarget = 1e6)
      )
    }
    run <- future_vpa(plan$data)
    table <- beta.simulation(run$input, c(0, 0.6, 0.6, 1))$tb
    expect_false(any(compact_parts(formed(list(plan, run, table)))))
    expect_identical(uses(plan, run, table), uses(formed(plan), formed(run), formed(table)))
  }
})

test_that("the engine's summaries are those of R", {
  run <- future_vpa(ruled_plan()$data)
  table <- formed(as.data.frame(run))
  found <- run_quantiles(run, c(0.05, 0.37), "run")
  cells <- Map(function(stat, year) table$value[table$stat == stat & table$year == year], found$stat, found$year)
  expect_identical(found[["37%"]], unname(vapply(cells, stats::quantile, 0, 0.37, na.rm = TRUE)))
  expect_identical(found$mean, unname(colMeans(do.call(cbind, cells))))
  expect_identical(replicate_means(run$naa), rowMeans(formed(run$naa), dims = 2))
  expect_identical(table$value[table$stat == "SSB"], as.vector(colSums(run$naa * run$waa * run$maa)))
})

test_that("an edit after a copy changes only the copy, and the next run uses it", {
  plan <- ruled_plan()
  before <- formed(future_vpa(plan$data))
  edited <- plan
  edited$data$SR_mat["2020", 5, "deviance"] <- -3
  edited$data$waa_mat[4, "2000", 6] <- 1
  expect_true(is_compact(plan$data$SR_mat))
  expect_identical(c(is_edited(plan), is_edited(edited)), c(FALSE, TRUE))
  run <- future_vpa(edited$data)
  expect_identical(unname(which(colSums(run$SR_mat[, , "ssb"] != before$SR_mat[, , "ssb"]) > 0)), 5:6)
  expect_identical(future_vpa(plan$data), before)
  table <- beta.simulation(run$input, 1)$tb
  copy <- table
  copy$stat[copy$stat == "catch" & copy$sim > 1] <- "other"
  copy$value[1] <- 7
  expect_identical(c(sum(table$stat == "other"), table$value[1] == 7), c(0L, 0L))
  expect_identical(
    make_kobeII_table(copy, plan$input$res_vpa)$catch.mean[["2021"]], run$HCR_realized["2021", 1, "wcatch"]
  )
})

test_that("a result outlives the arrays that it was made from, and a rule may form them during the run", {
  plan <- ruled_plan()
  expected <- formed(future_vpa(plan$data)$SR_mat)
  forming <- function(...) {
    if (is_compact(plan$data$SR_mat) && any(plan$data$SR_mat > 0)) gc()
    HCR_default(...)
  }
  plan$data$HCR_function_name <- forming
  kept <- future_vpa(plan$data)$SR_mat
  expect_false(is_compact(plan$data$SR_mat))
  rm(plan)
  gc()
  expect_identical(kept, expected)
})

test_that("compact vectors are made, copied and formed safely under gctorture()", {
  layout <- list(cells = 2, replicates = 3)
  arguments <- list(arrays = list(c(layout, list(layers = list(1:6 / 2), attributes = list(dim = 2:3)))))
  use <- function() {
    text <- from_columns(list("a", c("b", "c", "d")), layout)
    numbers <- engine("arrays.spread", arguments)[[1]]
    copies <- list(text, numbers)
    copies[[1]][2] <- paste0("e", 1)
    copies[[2]][1] <- 0
    list(text[1:6], numbers[, 3], copies, columns_of(text, layout), columns_of(numbers, layout))
  }
  use()
  expected <- use()
  gctorture(TRUE)
  found <- tryCatch(use(), finally = gctorture(FALSE))
  expect_identical(found, expected)
  expect_identical(found[[3]], list(c("a", "e1", "a", "c", "a", "d"), matrix(c(0, 2:6 / 2), 2)))
})

test_that("an array that there is no room to form gives an error and stays usable", {
  huge <- from_columns(list(1, 2), list(cells = 2, replicates = 2^50))
  expect_error(huge + 1)
  expect_error(huge[1] <- 0)
  expect_error(engine("rules.control_rule", list(biomass = huge)), class = "shigen_error_size")
  expect_identical(huge[c(1, 2^51)], c(1, 2))
  text <- repeated("a", 2^51)
  expect_error(text[1] <- "b")
})

test_that("a saved result is plain data, which opens without shigen", {
  sims <- beta.simulation(future_vpa(ruled_plan()$data)$input, c(0.5, 1))
  file <- withr::local_tempfile()
  expected <- sum(sims$tb$value[sims$tb$stat == "catch"])
  saveRDS(sims$tb, file, compress = FALSE)
  expect_length(grepRaw("compact_", readBin(file, "raw", file.size(file)), fixed = TRUE), 0)
  code <- paste(
    "x <- readRDS(commandArgs(TRUE));",
    "cat(sprintf('%a', sum(x$value[x$stat == 'catch'])), isNamespaceLoaded('shigen'))"
  )
  said <- system2(file.path(R.home("bin"), "Rscript"), c("-e", shQuote(code), shQuote(file)), stdout = TRUE)
  expect_identical(said, paste(sprintf("%a", expected), FALSE))
})

test_that("apply(), str() and forked workers see the same arrays", {
  plan <- ruled_plan()
  plain <- formed(future_vpa(plan$data))
  fresh <- function() future_vpa(plan$data)
  expect_identical(apply(fresh()$naa, 1:2, max), apply(plain$naa, 1:2, max))
  expect_identical(utils::capture.output(utils::str(fresh())), utils::capture.output(utils::str(plain)))
  skip_on_os("windows")
  expect_identical(parallel::mclapply(1:2, function(k) fresh(), mc.cores = 2), list(plain, plain))
})

test_that("dplyr sums up the long table", {
  skip_if_not_installed("dplyr")
  table <- function() beta.simulation(future_vpa(ruled_plan()$data)$input, c(0.5, 1))$tb
  sum_up <- function(table) {
    rows <- dplyr::filter(table, .data$stat == "SSB", .data$year > 2020)
    dplyr::summarise(dplyr::group_by(rows, .data$beta, .data$year), mean = mean(.data$value), .groups = "drop")
  }
  expect_identical(sum_up(table()), sum_up(formed(table())))
})

test_that("the long table of each beta is that of its run, with or without catch weights and an F ratio", {
  plans <- list(ruled_plan(), ruled_plan(waa_catch = 1:7 * 80), ruled_plan(waa_fun = TRUE))
  for (input in Map(function(plan, SPR) future_vpa(plan$data, SPRtarget = SPR)$input, plans, list(NULL, 30, NULL))) {
    sims <- beta.simulation(input, c(0.3, 1.4), save_detail = 1)
    expect_equal(sims$tb[1:4], convert_future_list_table(sims$res_list)[1:4], tolerance = 1e-14)
  }
})
