source(system.file("extdata", "mackerel", "reproduce.R", package = "shigen"), local = TRUE)

test_that("the reports' reference points are reproduced from their printed figures", {
  both <- rbind(compare_points("chub", "HS"), compare_points("blue", "RI"), compare_points("blue", "HS"))
  expect_equal(nrow(both), 3 * 7 + 14 * 6)
  expect_equal(both[!abs(both$shigen - both$published) <= both$allowed, ], both[0, ])
})

test_that("all twenty tables of beta by year are reproduced", {
  cells <- compare_tables()
  expect_equal(nrow(cells), 3020)
  expect_equal(cells[!cells$miss <= cells$allowed, ], cells[0, ])
})
