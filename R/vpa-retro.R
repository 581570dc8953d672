#' Retrospective analysis of a VPA
#'
#' Refits the VPA with the last year left out, then the last two, and so on, and compares each such
#' peel with the full fit in the peel's last year with a catch. The peels are fitted in parallel.
#'
#' Each peel lowers `tf.year` and `fc.year` by one. An index that had no value in the year dropped
#' loses its value in the new last year too, so that an index that reports late stays late. A peel
#' that cannot be fitted, or whose F runs to zero, gives `NA` and a warning.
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
#' @param grid.add.ini,grid.init,remove.short.index,grid_add_ini,grid_init Not offered.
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
  refuse_arguments(c("grid.add.ini", "grid.init", "remove.short.index"))
  input <- refit_input(res)
  summarise <- summary_function(stat)
  if (check_flag(init.est, "init.est")) {
    input$p.init <- res$term.f
  }
  if (check_flag(b.fix, "b.fix") && !is.null(res[["b"]])) {
    input$b.fix <- res[["b"]]
  }
  ahead <- check_flag(ssb.forecast, "ssb.forecast")
  peels <- fit_peels(peel_cases(input, n, sel.mat))
  errors <- peel_errors(res, peels$fits, check_flag(remove.maxAgeF, "remove.maxAgeF"), ahead)
  failed <- which(is.na(errors["B", ]))
  for (i in which(!is.na(peels$notes))) {
    warn(
      if (i %in% failed) "convergence" else "bound", "Peel ", i, if (i %in% failed) " is left out of Mohn's rho",
      ": ", peels$notes[i]
    )
  }
  new_result(
    list(
      Res = peels$fits,
      retro.n = unname(errors["N", ]),
      retro.b = unname(errors["B", ]),
      retro.s = unname(errors["SSB", ]),
      retro.r = unname(errors["R", ]),
      retro.f = unname(errors["F", ]),
      mohn = apply(errors, 1, function(x) if (all(is.na(x))) NA_real_ else summarise(x[!is.na(x)])),
      failed = length(failed),
      full = res
    ),
    "vpa_retro"
  )
}

summary_function <- function(stat) {
  found <- if (is.function(stat)) stat else get0(check_string(stat, "stat"), globalenv(), mode = "function")
  found %||% abort_input("`stat` must name a function, such as \"mean\" or \"median\", not ", describe(stat), ".")
}

# The arguments that repeat a VPA, with any that an older result lacks at their defaults.
refit_input <- function(res) {
  check_vpa(res, "res")
  if (is.null(res[["input"]]$p.init)) {
    abort_input("`res` holds no settings of `vpa()`, so it cannot be fitted again. Use a result of `vpa()`.")
  }
  vpa_arguments(res$input)
}

# The case of each peel, or the error that kept it from being set up.
peel_cases <- function(input, n, selectivity = NULL) {
  tables <- stock_matrices(input$dat)
  years <- ncol(tables$caa)
  n <- check_number(n, "n", 1, years - 2 - input$last.catch.zero, whole = TRUE)
  if (!is.null(selectivity) && !identical(dim(selectivity) >= c(1, n), c(TRUE, TRUE))) {
    abort_input("`sel.mat` must be a matrix with a column for each of the ", n, " peels.")
  }
  input["last.year"] <- list(NULL)
  frames <- stock_frames(tables)
  cases <- vector("list", n)
  said <- character()
  indices <- if (isTRUE(input$tune == 1)) suppressWarnings(index_settings(input, tables))
  for (i in seq_len(n)) {
    late <- is.na(tables$index[, years - i + 1])
    tables <- first_years(tables, years - i)
    input$dat <- lapply(frames, function(x) {
      if (!is.null(x)) new_frame(.subset(x, seq_len(years - i)), attr(x, "row.names"))
    })
    if (any(late)) {
      tables$index[late, years - i] <- NA
      input$dat$index <- matrix_frame(tables$index)
    }
    for (name in c("tf.year", "fc.year")) {
      input[[name]] <- (if (is.numeric(input[[name]])) input[[name]] else parse_years(as.character(input[[name]]))) - 1
    }
    if (!is.null(selectivity)) {
      input$sel.f <- unlist(selectivity[, i], use.names = FALSE)
    }
    cases[[i]] <- withCallingHandlers(
      tryCatch(vpa_case(input, tables, indices), shigen_error_input = identity),
      shigen_warning = function(w) {
        if (conditionMessage(w) %in% said) {
          invokeRestart("muffleWarning")
        }
        said <<- c(said, conditionMessage(w))
      }
    )
  }
  cases
}

# `fits` is NULL where a case could not be set up, and `notes` says what went wrong with each.
fit_peels <- function(cases) {
  ready <- !vapply(cases, inherits, NA, "error")
  fits <- vector("list", length(cases))
  fits[ready] <- fit_vpa_cases(cases[ready], "Fitting peels")
  note <- function(case, fit) if (is.null(fit)) conditionMessage(case) else fit$message %||% NA_character_
  list(fits = fits, notes = unlist(Map(note, cases, fits)))
}

# A fit whose F ran high still has well-defined numbers; the other failures do not.
usable_fit <- function(fit) !is.null(fit) && fit$status %in% c("Converged", "Given", "HighF")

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
      pair <- function(name, year, rows = which(!is.na(.subset2(peel[[name]], year)))) {
        c(sum(.subset2(peel[[name]], year)[rows]), sum(.subset2(full[[name]], year)[rows]))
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
  matrix(errors, 5, dimnames = list(c("N", "B", "SSB", "R", "F"), NULL))
}

#' @rdname retro.est
#' @export
do_retrospective_vpa <- function(
  res, n_retro = 5, b_reest = FALSE,
  what_plot = c("SSB", "biomass", "Recruitment", "fish_number", "fishing_mortality"), plot_year = NULL, ncol = 3,
  remove_maxAgeF = FALSE, ssb_forecast = FALSE, res_step1 = NULL, scale_value = NULL, grid_add_ini = NULL,
  grid_init = NULL
) {
  refuse_arguments(c("grid_add_ini", "grid_init"))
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
  b <- lapply(result$Res, function(peel) peel[["b"]] %||% (NA * res[["b"]]))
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
  rep$mohn[vapply(what, check_choice, "", "what", names(rep$mohn))]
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
