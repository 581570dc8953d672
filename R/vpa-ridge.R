#' Choose the ridge penalty of a VPA
#'
#' Finds the `lambda` that brings Mohn's rho nearest to zero: first in steps of 0.1, then in steps of
#' 0.01 around the best. If `input` has an `eta`, a grid of `lambda` and `eta` is searched instead. All
#' fits run in parallel. A setting at which the full fit or any peel fails gets `NA`, as does
#' `lambda = 1`, which ignores the data.
#'
#' @param input A list of arguments of [vpa()], such as the `input` of a result.
#' @param target_retro Whose rho to use: `"N"`, `"B"`, `"SSB"`, `"R"` or `"F"`.
#' @param n_retro The number of peels.
#' @param b_fix Whether the peels hold `b` at the full fit's value.
#' @param bin The step of the grid of `lambda` and `eta`.
#' @return A list of class `"vpa_ridge"`: `min_penalty`, the best `lambda`; the data frames `lambda_mat1` and
#'   `lambda_mat2` of the two searches, with `lambda`, `mohn` and `delta_mohn` (the size of rho, less its
#'   least); a ggplot, `plot`; and `failed`, the number of fits that failed. With `eta`, the data frame is
#'   `penalty_mat` and `min_penalty` is its best row.
#' @inherit vpa references
#' @examples
#' settings <- list(dat = example_stock("fourage"), tune = TRUE, term.F = "all", abund = "N",
#'                  use.index = 1:3, min.age = c(0, 0, 1), max.age = c(0, 0, 1), fc.year = 2017:2019)
#' autocalc_ridgevpa(settings, "SSB", n_retro = 3)
#' @export
autocalc_ridgevpa <- function(input, target_retro, n_retro = 5, b_fix = TRUE, bin = 0.1) {
  check_given(c("input", "target_retro"))
  if (!is.list(input) || !isTRUE(input[["tune"]])) {
    abort_input("`input` must be a list of `vpa()` arguments with `tune = TRUE`.")
  }
  target <- check_choice(target_retro, "target_retro", c("N", "B", "SSB", "R", "F"))
  # With any positive value, everything that the penalty needs is checked and set up.
  input$lambda <- 0.5
  full <- vpa_case(mark_typed_years(vpa_arguments(input), names(input)))
  # Current F plays no part in the search.
  warn_of_years(replace(full$input, "fc.year", list(NULL)), full$model)
  peels <- peel_cases(full$input, n_retro)
  for (peel in peels) {
    if (inherits(peel, "error")) stop(peel)
  }
  hold_b <- check_flag(b_fix, "b_fix")
  failed <- 0
  best <- NULL
  search <- function(grid) {
    outcome <- ridge_rho(full, peels, grid, target, hold_b)
    failed <<- failed + outcome$failed
    if (all(is.na(outcome$rho))) {
      abort("numeric", "At every penalty, the VPA or one of its peels failed. Try fewer peels.")
    }
    best <<- outcome$fits[[which.min(abs(outcome$rho))]]
    cbind(grid, mohn = outcome$rho, delta_mohn = abs(outcome$rho) - min(abs(outcome$rho), na.rm = TRUE))
  }
  if (is.null(input[["eta"]])) {
    coarse <- search(data.frame(lambda = 0:10 / 10))
    centre <- 10 * (which.min(coarse$delta_mohn) - 1)
    fine <- search(data.frame(lambda = max(centre - 10, 0):min(centre + 10, 99) / 100))
    result <- list(min_penalty = fine$lambda[which.min(fine$delta_mohn)], lambda_mat1 = coarse, lambda_mat2 = fine)
  } else {
    steps <- seq(0, 1, check_number(bin, "bin", 0.01, 1))
    grid <- search(expand.grid(lambda = steps, eta = steps, KEEP.OUT.ATTRS = FALSE))
    result <- list(min_penalty = grid[which.min(grid$delta_mohn), ], penalty_mat = grid)
  }
  if (failed) {
    warn("convergence", failed, " fits failed, so their penalties have no rho and were passed over.")
  }
  fits <- c("the full fit", paste("peel", seq_along(peels)))
  warn_of_cautions(best, function(at) paste("At the chosen penalty,", enumerate(fits[at])))
  result <- new_result(c(result, list(target = target, failed = failed)), "vpa_ridge")
  result$plot <- plot(result)
  result
}

# For each row of `grid`, Mohn's rho, and the full fit followed by its peels; and the number of fits that failed.
ridge_rho <- function(full, peels, grid, target, hold_b) {
  penalised <- function(case, row, b = NULL) {
    case$input[names(grid)] <- grid[row, ]
    ridge <- ridge_settings(case$input, case$model)
    case$model$tuning[names(ridge)] <- ridge
    if (!is.null(b)) {
      case$model$tuning$b <- b
    }
    case
  }
  rows <- which(grid$lambda < 1)
  fits <- fit_vpa_cases(lapply(rows, penalised, case = full), "Fitting the ridge grid")
  usable <- vapply(fits, usable_fit, NA)
  cases <- Map(function(row, fit) lapply(peels, penalised, row, if (hold_b) fit$b), rows[usable], fits[usable])
  peeled <- fit_vpa_cases(unlist(cases, recursive = FALSE), "Fitting the peels of the ridge grid")
  by_row <- split(peeled, rep(seq_along(cases), each = length(peels)))
  rho <- rep(NA_real_, nrow(grid))
  rho[rows[usable]] <- unlist(Map(function(fit, peels) mean(peel_errors(fit, peels)[target, ]), fits[usable], by_row))
  together <- vector("list", nrow(grid))
  together[rows[usable]] <- Map(function(fit, peels) c(list(fit), peels), fits[usable], by_row)
  list(rho = rho, fits = together, failed = sum(!usable) + sum(!vapply(peeled, usable_fit, NA)))
}

#' @export
as.data.frame.vpa_ridge <- function(x, ...) {
  if (!is.null(x$penalty_mat)) {
    return(x$penalty_mat)
  }
  both <- rbind(x$lambda_mat2, x$lambda_mat1)[c("lambda", "mohn")]
  both <- both[!duplicated(round(both$lambda, 9)), ]
  `rownames<-`(both[order(both$lambda), ], NULL)
}

#' @export
print.vpa_ridge <- function(x, ...) {
  table <- as.data.frame(x)
  cat(
    "The ridge penalty that brings Mohn's rho of ", x$target, " nearest to zero (", x$failed, " fits failed):\n",
    sep = ""
  )
  print(table[which.min(abs(table$mohn)), ], row.names = FALSE)
  invisible(x)
}

#' @export
plot.vpa_ridge <- function(x, ...) {
  table <- as.data.frame(x)
  best <- table[which.min(abs(table$mohn)), ]
  rho <- label("vpa_rho_of", x$target)
  layers <- if (is.null(table$eta)) {
    list(
      ggplot2::aes(y = .data$mohn), ggplot2::geom_hline(yintercept = 0, colour = "grey50"),
      ggplot2::geom_line(na.rm = TRUE), ggplot2::geom_point(size = 1, na.rm = TRUE), ggplot2::labs(y = rho)
    )
  } else {
    list(
      ggplot2::aes(y = .data$eta), ggplot2::geom_tile(ggplot2::aes(fill = .data$mohn)), ggplot2::labs(y = "eta"),
      ggplot2::scale_fill_gradient2(rho, low = series_colours(2)[1], high = series_colours(2)[2], n.breaks = 4)
    )
  }
  ggplot2::ggplot(table, ggplot2::aes(.data$lambda)) +
    layers +
    ggplot2::geom_point(data = best, shape = 21, size = 4, colour = level_colours[["ban"]], stroke = 1) +
    ggplot2::labs(x = "lambda") +
    theme_shigen()
}
