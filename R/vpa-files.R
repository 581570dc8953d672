#' Write a VPA to a CSV file, and read it back
#'
#' The file is frasyr's: blocks of tables, each under a line `# title`. `read.vpa()` also reads it after a
#' spreadsheet has saved it, in any form that [read_age_table()] takes, and skips blocks that it does not know.
#'
#' @param res A result of [vpa()].
#' @param srres,msyres,fres_current,fres_HCR,kobeII,kobe.ratio,other_tables Results to append as more blocks: of
#'   [fit.SR()], [est_MSYRP()], [future_vpa()] (two), [make_kobeII_table()] and [make_kobe_ratio()], and a named
#'   list of data frames.
#' @param ci.future The quantiles to give for the projections.
#' @param filename The name of the file, without `.csv`.
#' @param csvname,pdfname With `filename = NULL`, the whole name of the CSV file, and of a PDF of [plot_vpa()].
#' @param tfile The path of the file.
#' @param Pope,plus.group As in [vpa()]. If `NULL`, they are worked out from the tables, with a message.
#' @param fc.year The years of `Fc.at.age`, if the file has no block `Current F`.
#' @param caa.label,maa.label,waa.label,waa.biomass.label,waa.catch.label,M.label,faa.label,Fc.label,naa.label The
#'   titles of the blocks. Case, spaces and `#` do not matter.
#' @param release_alive.label,release_all.label,release_ratealive.label The titles of blocks on hatchery fish, which
#'   are not offered: a file that has one gives a warning.
#' @param Blimit Not offered.
#' @param encoding,decimal,sheet As in [read_age_table()].
#' @return `out.vpa()` returns the path of the CSV file, invisibly. `read.vpa()` returns a list of class `"vpa"`
#'   with `naa`, `faa`, `ssb`, `baa`, `wcaa`, `Fc.at.age` and `input`; it serves for everything but refitting.
#' @examples
#' res <- vpa(example_stock("pelagic"), tf.year = 2014:2016, fc.year = 2015:2017)
#' file <- out.vpa(res, filename = tempfile())
#' read.vpa(file, fc.year = 2015:2017)
#' @export
out.vpa <- function(
  res = NULL, srres = NULL, msyres = NULL, fres_current = NULL, fres_HCR = NULL, kobeII = NULL, kobe.ratio = NULL,
  other_tables = NULL, filename = "vpa", csvname = NULL, pdfname = NULL, ci.future = c(0.1, 0.5, 0.9)
) {
  path <- if (is.null(filename)) {
    check_string(csvname, "csvname")
  } else {
    paste0(check_string(filename, "filename"), ".csv")
  }
  block <- function(title, table, row_names) c("", csv_cells(paste("#", title)), csv_lines(table, row_names))
  blocks <- function(tables, row_names = FALSE) unlist(Map(block, names(tables), tables, row_names), use.names = FALSE)
  more <- c(
    if (!is.null(srres)) {
      list("SR fit data" = as.data.frame.fit.SR(srres), "SR fit pars" = srres[["pars"]] %||% srres$regime_pars)
    },
    if (!is.null(msyres)) list("MSY reference points" = check_fields(msyres, "msyres", "summary")$summary),
    if (!is.null(fres_current)) {
      list("future projection under F current" = run_quantiles(fres_current, ci.future, "fres_current"))
    },
    if (!is.null(fres_HCR)) list("future projection under HCR" = run_quantiles(fres_HCR, ci.future, "fres_HCR")),
    if (!is.null(kobeII)) {
      stats::setNames(unclass(check_fields(kobeII, "kobeII", "catch.mean")), paste("Kobe II table:", names(kobeII)))
    },
    if (!is.null(kobe.ratio)) list("Kobe ratio" = check_fields(kobe.ratio, "kobe.ratio", c("Fratio", "Bratio"))),
    if (!is.null(other_tables)) {
      named_list(if (is.data.frame(other_tables)) list(other_tables) else other_tables, "other_tables", single = NULL)
    }
  )
  if (is.null(res) && !length(more)) {
    abort_input("There is nothing to write. Give `res`, a result of `vpa()`.")
  }
  lines <- c(paste("# Written by shigen", getNamespaceVersion("shigen")), "# VPA results")
  if (!is.null(res)) {
    history <- suppressWarnings(spr_history(check_vpa(res, "res"), 30))
    lines <- c(
      lines, blocks(vpa_blocks(res), TRUE),
      block("YPR & SPR history", cbind(year = vpa_years(res), history[1:4]), FALSE)
    )
  }
  lines <- c(lines, blocks(more))
  write_text(lines, path, mark = anyNA(iconv(lines, "UTF-8", "ASCII")))
  if (is.null(filename) && !is.null(pdfname)) {
    write_whole(pdfname, function(temporary) ggplot2::ggsave(temporary, plot_vpa(res), "pdf", width = 8, height = 11))
  }
  invisible(path)
}

vpa_blocks <- function(res) {
  dat <- res$input$dat
  totals <- rbind(
    "Spawning biomass" = year_totals(res$ssb),
    "Total biomass" = year_totals(res$baa),
    "Catch biomass" = year_totals(res$wcaa)
  )
  Filter(
    length,
    list(
      "catch at age" = dat[["caa"]],
      "maturity at age" = dat[["maa"]],
      "weight at age for biomass calculation" = dat[["waa"]],
      "weight at age for catch calculation" = dat[["waa.catch"]],
      "M at age" = dat[["M"]],
      "fishing mortality at age" = res$faa,
      "numbers at age" = res$naa,
      "total and spawning biomass" = totals
    )
  )
}

#' @rdname out.vpa
#' @export
read.vpa <- function(
  tfile, caa.label = "catch at age", maa.label = "maturity at age", waa.label = "weight at age",
  waa.biomass.label = "weight at age for biomass calculation",
  waa.catch.label = "weight at age for catch calculation", M.label = "M at age",
  faa.label = "fishing mortality at age", Fc.label = "Current F", naa.label = "numbers at age",
  release_alive.label = "release alive dat", release_all.label = "release all dat",
  release_ratealive.label = "release alive rate dat", Blimit = NULL, Pope = NULL, plus.group = NULL, fc.year = NULL,
  encoding = NULL, decimal = NULL, sheet = NULL
) {
  check_given("tfile")
  refuse_arguments("Blimit")
  titles <- list(
    caa = caa.label,
    maa = maa.label,
    waa = c(waa.biomass.label, waa.label),
    M = M.label,
    faa = faa.label,
    naa = naa.label,
    waa.catch = c(waa.catch.label, waa.biomass.label, waa.label)
  )
  file <- read_blocks(tfile, titles, sheet, encoding, decimal)
  frames <- lapply(titles, function(title) {
    file$table(title) %||% abort("file", file$source, " has no block `# ", title[1], "`.")
  })
  if (!is.null(file$table(c(release_alive.label, release_all.label, release_ratealive.label)))) {
    warn(
      "ignored", file$source,
      " has blocks on hatchery fish, which shigen does not read. Its recruits include those fish."
    )
  }
  tables <- stock_matrices(frames)
  state <- lapply(c(naa = "naa", faa = "faa"), function(name) age_matrix(frames[[name]], name, dimnames(tables$caa)))
  for (name in names(state)) {
    check_cells(state[[name]], state[[name]] < 0, name, "It must not be negative.")
  }
  current <- file$by_age(Fc.label, rownames(tables$caa)) %||%
    if (!is.null(fc.year)) mean_by_age(state$faa, fc.year, "fc.year")
  settings <- guess_settings(tables, state, Pope, plus.group)
  stated_vpa(tables, state$naa, state$faa, current, settings$Pope, settings$plus.group)
}

guess_settings <- function(tables, state, Pope, plus.group) {
  settings <- list(
    Pope = if (!is.null(Pope)) check_flag(Pope, "Pope"),
    plus.group = if (!is.null(plus.group)) check_flag(plus.group, "plus.group")
  )
  misfit <- function(pope) {
    ratio <- tables$caa / (state$naa * engine("rules.caught", list(f = state$faa, m = tables$M, pope = pope)))
    abs(mean(ratio[is.finite(ratio)]) - 1)
  }
  survivors <- (state$naa * exp(-state$faa - tables$M))[, 1]
  oldest <- max(which(!is.na(survivors)), 2)
  following <- sum(state$naa[oldest:nrow(state$naa), 2], na.rm = TRUE)
  guessed <- list(
    Pope = isTRUE(misfit(TRUE) < misfit(FALSE)),
    plus.group = isTRUE(abs(following - sum(survivors[oldest - 0:1])) < abs(following - survivors[oldest - 1]))
  )
  open <- names(Filter(is.null, settings))
  if (length(open)) {
    inform("guess", "The tables fit ", paste0("`", open, " = ", guessed[open], "`", collapse = " and "), ".")
  }
  c(settings[!names(settings) %in% open], guessed[open])
}

# A result of class "vpa" from numbers and F that were not estimated here.
stated_vpa <- function(tables, naa, faa, current, Pope, plus.group, class = NULL) {
  biomass <- naa * tables$waa
  by_age <- list(
    naa = naa,
    faa = faa,
    ssb = biomass * tables$maa,
    baa = biomass,
    wcaa = tables$caa * (tables$waa.catch %||% tables$waa)
  )
  input <- list(dat = stock_frames(tables), Pope = Pope, plus.group = plus.group, last.catch.zero = FALSE)
  new_result(c(lapply(by_age, matrix_frame), list(Fc.at.age = current, input = input)), c(class, "vpa"))
}
