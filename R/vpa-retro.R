#' Retrospective analysis of a VPA
#'
#' Refits the VPA with the last year left out, then the last two, and so on, and compares each such
#' peel with the full fit in the peel's last year with a catch. The peels are fitted in parallel.
#'
#' Each peel lowers `tf.year` and `fc.year` by one. An index that had no value in the year dropped
#' loses its value in the new last year too, so that an index that reports late stays late. `rec`, `rec.year` and
#' `rec.new` stay as they are. A peel
#' that cannot be fitted, or whose F runs to zero, gives `NA` and a warning. What [vpa()] would warn of in
#' a peel's fit, such as an estimated `b` that is not positive, is passed on.
#'
#' @param res,rep A result of [vpa()]. `mohns_rho()` also takes a result of `retro.est()` or `retro()`.
#' @param n,n_retro,nretroyear The number of peels.
#' @param stat The name of the function that summarises the peels.
#' @param init.est Whether to start from the full fit's terminal F.
#' @param b.fix,b_reest Whether to hold `b` at the full fit's value; whether to estimate it again.
#' @param remove.maxAgeF,remove_maxAgeF Whether to leave the oldest age out of the sum of F.
#' @param ssb.forecast,ssb_forecast With `last.catch.zero`, whether to compare spawning biomass a year later.
#' @param sel.mat A matrix whose column `i` is `sel.f` for peel `i`.
#' @param res_step1 For a two-step VPA, the first step. It is peeled first, to give `sel.mat`.
#' @param what_plot,plot_year,ncol,scale_value As `what.plot` and its fellows in [plot_vpa()].
#' @param remove.short.index A peel leaves out the indices that have this many values or fewer.
#' @param grid.add.ini,grid.init,grid_add_ini,grid_init Starts for frasyr's optimiser. They change nothing, since a
#'   search that runs away is started afresh from other values.
#' @param what Which of `"N"`, `"B"`, `"SSB"`, `"R"` and `"F"` to give.
#' @param ... Passed to `retro.est()`.
#' @return `retro.est()` and `retro()` give a list of class `"vpa_retro"`: `Res`, the peels; `retro.n`,
#'   `retro.b`, `retro.s`, `retro.r` and `retro.f`, their relative errors in numbers, biomass, spawning
#'   biomass, recruits and summed F; `mohn`, Mohn's rho for each; `failed`, the number of peels that gave
#'   `NA`; and `full`, the full fit.
#'
#'   `do_retrospective_vpa()` gives that as `result`, with `mohn_rho`, the ggplot `graph`, and `b_res`,
#'   each peel's `b`.
#' @inherit diagnostics references
#' @examples
#' res <- vpa(example_stock("pelagic"), tf.year = 2014:2016, fc.year = 2015:2017)
#' retro.est(res, n = 5)
#' @export retro.est
#' @usage retro.est(res, n = 5, stat = "mean", init.est = FALSE, b.fix = TRUE,
#'   remove.maxAgeF = FALSE, ssb.forecast = FALSE, sel.mat = NULL,
#'   grid.add.ini = NULL, grid.init = NULL, remove.short.index = -1)
retro.est <- function(
  res, n = 5, stat = "mean", init.est = FALSE, b.fix = TRUE, remove.maxAgeF = FALSE, ssb.forecast = FALSE,
  sel.mat = NULL, grid.add.ini = NULL, grid.init = NULL, remove.short.index = -1
) {
  input <- refit_input(res)
  summarise <- summary_function(stat)
  if (check_flag(init.est, "init.est")) {
    input$p.init <- res$term.f
  }
  if (check_flag(b.fix, "b.fix") && !is.null(res[["b"]])) {
    input$b.fix <- res[["b"]]
  }
  ahead <- check_flag(ssb.forecast, "ssb.forecast")
  shortest <- check_number(remove.short.index, "remove.short.index")
  peels <- fit_refits(peel_cases(input, n, sel.mat, shortest), "Fitting peels")
  errors <- peel_errors(res, peels$fits, check_flag(remove.maxAgeF, "remove.maxAgeF"), ahead)
  failed <- which(is.na(errors["B", ]))
  warn_of_peels(peels, errors)
  mohn <- apply(errors, 1, function(x) if (all(is.na(x))) NA_real_ else summarise(x[!is.na(x)]))
  if (anyNA(mohn[rowSums(!is.na(errors)) > 0])) {
    warn("data", "Mohn's rho is NA, because that is what `stat` makes of the peels' errors. Try \"mean\".")
  }
  new_result(
    list(
      Res = peels$fits,
      retro.n = unname(errors["N", ]),
      retro.b = unname(errors["B", ]),
      retro.s = unname(errors["SSB", ]),
      retro.r = unname(errors["R", ]),
      retro.f = unname(errors["F", ]),
      mohn = mohn,
      failed = length(failed),
      full = res
    ),
    "vpa_retro"
  )
}

warn_of_peels <- function(peels, errors) {
  usable <- vapply(peels$fits, usable_fit, NA)
  for (i in which(!is.na(peels$notes))) {
    warn(
      if (usable[i]) "bound" else "convergence", "Peel ", i, if (!usable[i]) " is left out of Mohn's rho", ": ",
      peels$notes[i]
    )
  }
  who <- function(at) paste(if (length(at) > 1) "Peels" else "Peel", enumerate(at))
  warn_of_cautions(peels$fits, who)
  lacking <- is.na(errors) & usable[col(errors)]
  if (any(lacking)) {
    warn(
      "data", who(which(colSums(lacking) > 0)), ": the full fit's ", enumerate(rownames(errors)[rowSums(lacking) > 0]),
      " is zero or unknown in the year compared, so there is no relative error for Mohn's rho."
    )
  }
}

# The case of each peel, or the error that kept it from being set up.
peel_cases <- function(input, n, selectivity = NULL, shortest = -1) {
  tables <- suppressWarnings(vpa_tables(input))
  fished <- ncol(tables$caa) - check_flag(input$last.catch.zero, "last.catch.zero")
  n <- check_number(n, "n", 1, fished - 2, whole = TRUE)
  if (!is.null(selectivity) && !identical(dim(selectivity) >= c(1, n), c(TRUE, TRUE))) {
    abort_input("`sel.mat` must be a matrix with a column for each of the ", n, " peels.")
  }
  indices <- if (isTRUE(input$tune == 1)) suppressWarnings(index_settings(input, tables))
  peel <- list(input = peelable_input(input, tables, indices), tables = tables)
  cases <- vector("list", n)
  without_repeats(input, for (i in seq_len(n)) {
    peel <- drop_last_year(peel)
    if (!is.null(selectivity)) {
      peel$input$sel.f <- unlist(selectivity[, i], use.names = FALSE)
    }
    long <- if (shortest >= 0 && !is.null(indices)) rowSums(!is.na(peel$tables$index))[indices$rows] > shortest
    cases[[i]] <- if (all(long)) {
      try_case(peel$input, peel$tables, indices)
    } else if (any(long)) {
      try_case(keep_indices(peel$input, tables$index, which(long)), peel$tables)
    } else {
      new_condition("error", "input", "No index has more values than `remove.short.index`.")
    }
  })
  warn_of_carried_recruits(cases[[1]])
  cases
}

# As in frasyr, every peel keeps `rec.new`, which is the full fit's last year class and not its own.
warn_of_carried_recruits <- function(case) {
  tuning <- case$model$tuning
  if (is.null(tuning) || !isTRUE(case$model$new_recruits > 0)) {
    return(invisible())
  }
  observed <- tuning$observed
  counted <- lacks_recruits(tuning, replace(case$model, "new_recruits", NA)) & !is.na(observed[, ncol(observed)])
  if (any(counted)) {
    warn(
      "data", "Each peel takes `rec.new` for the recruits of its own last year, and fits index ",
      enumerate(rownames(observed)[counted]), " to them. For a rho without that, fit the VPA without `rec.new`."
    )
  }
}

# The arguments in the form that drop_last_year() works on.
peelable_input <- function(input, tables, indices) {
  input$dat <- stock_frames(tables)
  for (name in c("tf.year", "fc.year")) {
    input[name] <- list(numeric_years(input[[name]]))
  }
  if (!is.null(input$tf.mat)) {
    input$tf.mat <- year_marks(input, dimnames(tables$caa))
  }
  if (!is.null(input$remove.abund) && !is.null(indices)) {
    input$remove.abund <- unseen_abundance(input, dimnames(tables$index[indices$rows, , drop = FALSE]))
  }
  replace(input, "last.year", list(NULL))
}

# The `input` and `tables` of a VPA, a year earlier.
drop_last_year <- function(peel) {
  input <- peel$input
  years <- ncol(peel$tables$caa) - 1
  late <- is.na(peel$tables$index[, years + 1])
  tables <- first_years(peel$tables, years)
  for (name in names(peel$tables)) {
    x <- input$dat[[name]]
    kept <- ncol(tables[[name]])
    input$dat[name] <- list(if (length(kept)) new_frame(.subset(x, seq_len(kept)), attr(x, "row.names")))
  }
  if (any(late)) {
    tables$index[late, years] <- NA
    input$dat$index <- matrix_frame(tables$index)
  }
  for (name in c("tf.year", "fc.year")) {
    if (is.numeric(input[[name]])) input[[name]] <- input[[name]] - 1
  }
  if (!is.null(input$tf.mat)) {
    input$tf.mat <- `colnames<-`(input$tf.mat[, -1], colnames(tables$caa))
  }
  if (is.matrix(input$remove.abund) && ncol(input$remove.abund) > years) {
    input$remove.abund <- input$remove.abund[, seq_len(years), drop = FALSE]
  }
  list(input = input, tables = tables)
}

# Relative errors: a row for each quantity and a column for each peel.
peel_errors <- function(full, peels, drop_oldest_f = FALSE, ssb_ahead = FALSE) {
  totals <- vapply(
    peels,
    function(peel) {
      if (!usable_fit(peel)) {
        return(rep(NA_real_, 10))
      }
      ahead <- peel$input$last.catch.zero
      year <- length(peel$naa) - ahead
      # Recruits that the peel does not know are left out of both sums. The plus groups may differ.
      pair <- function(name, year, rows = if (is.na(.subset2(peel[[name]], year)[1])) -1 else TRUE) {
        c(sum(.subset2(peel[[name]], year)[rows], na.rm = TRUE), sum(.subset2(full[[name]], year)[rows], na.rm = TRUE))
      }
      fished <- seq_len(sum(!is.na(.subset2(peel$faa, year))) - drop_oldest_f)
      c(
        pair("naa", year), pair("baa", year), pair("ssb", year + (ahead && ssb_ahead)), pair("naa", year, 1),
        pair("faa", year, fished)
      )
    },
    numeric(10)
  )
  errors <- peel_error(totals[c(TRUE, FALSE), ], totals[c(FALSE, TRUE), ])
  matrix(replace(errors, !is.finite(errors), NA), 5, dimnames = list(c("N", "B", "SSB", "R", "F"), NULL))
}

#' @rdname retro.est
#' @export
do_retrospective_vpa <- function(
  res, n_retro = 5, b_reest = FALSE,
  what_plot = c("SSB", "biomass", "Recruitment", "fish_number", "fishing_mortality"), plot_year = NULL, ncol = 3,
  remove_maxAgeF = FALSE, ssb_forecast = FALSE, res_step1 = NULL, scale_value = NULL, grid_add_ini = NULL,
  grid_init = NULL
) {
  hold_b <- !check_flag(b_reest, "b_reest")
  selectivity <- if (!is.null(res_step1)) {
    terminal <- function(peel) {
      if (is.null(peel)) NA * res_step1$saa[[1]] else peel$saa[[length(peel$saa) - peel$input$last.catch.zero]]
    }
    do.call(cbind, lapply(retro.est(res_step1, n_retro, b.fix = hold_b)$Res, terminal))
  }
  result <- retro.est(
    res,
    n_retro,
    b.fix = hold_b,
    remove.maxAgeF = remove_maxAgeF,
    ssb.forecast = ssb_forecast,
    sel.mat = selectivity
  )
  index <- res$input$dat$index
  used <- function(fit) if (!is.null(fit[["b"]])) used_indices(fit$input$use.index, index)
  b <- lapply(result$Res, function(peel) as.double(peel[["b"]])[match(used(res), used(peel))])
  names(b) <- rev(names(res$naa))[seq_along(b)]
  list(
    result = result,
    mohn_rho = result$mohn,
    graph = plot_peels(result, what_plot, plot_year, ncol, scale_value),
    b_res = new_frame(b)
  )
}

#' @rdname retro.est
#' @export
retro.vpa <- function(rep, n = nretroyear, ..., nretroyear = 5) retro.est(rep, n, ...)

#' @rdname retro.est
#' @export
mohns_rho.vpa <- function(rep, what = c("N", "B", "SSB", "R", "F"), ...) mohns_rho(retro.est(rep, ...), what)

#' @rdname retro.est
#' @export
mohns_rho.vpa_retro <- function(rep, what = c("N", "B", "SSB", "R", "F"), ...) {
  check_dots_empty(...)
  rho <- rep$mohn[vapply(what, check_choice, "", "what", names(rep$mohn))]
  if (anyNA(rho)) {
    warn(
      "convergence", "Mohn's rho of ", enumerate(names(rho)[is.na(rho)]), " is NA, because ",
      if (rep$failed == length(rep$Res)) "every peel failed." else "no peel has a relative error in it."
    )
  }
  rho
}

#' @export
print.vpa_retro <- function(x, ...) {
  cat(
    "Retrospective analysis of a VPA: ", length(x$Res), " peels",
    if (x$failed) paste0(", of which ", x$failed, " FAILED"), "\nMohn's rho:\n", sep = ""
  )
  print(round(x$mohn, 4))
  invisible(x)
}

#' @export
as.data.frame.vpa_retro <- function(x, ...) {
  peels <- seq_along(x$Res)
  last <- as.numeric(rev(names(x$full$naa))[1]) - x$full$input$last.catch.zero
  data.frame(
    peel = peels,
    year = last - peels,
    quantity = rep(names(x$mohn), each = length(peels)),
    relative_error = c(x$retro.n, x$retro.b, x$retro.s, x$retro.r, x$retro.f)
  )
}

#' @export
plot.vpa_retro <- function(x, ...) plot_peels(x, ...)
