#' Write a VPA to a CSV file, and read it back
#'
#' The file is frasyr's: blocks of tables, each under a line `# title`. `read.vpa()` also reads it after a
#' spreadsheet has saved it, in any form that [read_age_table()] takes, and skips blocks that it does not know.
#'
#' `out.vpa()` adds blocks for what frasyr's file leaves out: hatchery fish, current F, the catch equation, the plus
#' group and the times of the catch and of spawning. So the file reads back as the same stock. A last year with no catch
#' and no F is read as one whose catch is not yet known.
#'
#' @param res A result of [vpa()].
#' @param srres,msyres,fres_current,fres_HCR,kobeII,kobe.ratio,other_tables Results to append as more blocks: of
#'   [fit.SR()], [est_MSYRP()], [future_vpa()] (two), [make_kobeII_table()] and [make_kobe_ratio()], and a named
#'   list of data frames.
#' @param ci.future The quantiles to give for the projections.
#' @param filename The name of the file, without `.csv`.
#' @param csvname,pdfname With `filename = NULL`, the whole name of the CSV file, and of a PDF of [plot_vpa()].
#' @param tfile The path of the file.
#' @param Pope,plus.group,p.pope As in [vpa()]. If `NULL`, they are those in the file, or else are worked out from its
#'   tables, with a message.
#' @param ssb.def As in [vpa()]. If `NULL`, it is that in the file, or else `"i"`, as in frasyr, with a warning if the
#'   file's totals show another.
#' @param fc.year The years of `Fc.at.age`, if the file has no block `Current F`; by default those of the VPA that
#'   was written.
#' @param caa.label,maa.label,waa.label,waa.biomass.label,waa.catch.label,M.label,faa.label,Fc.label,naa.label The
#'   titles of the blocks. Case, spaces and `#` do not matter.
#' @param release_alive.label,release_all.label,release_ratealive.label The titles of the blocks on hatchery
#'   fish, by age and year of recruitment: those that reach the first age; or else the number released and the share of
#'   them that does.
#' @param Blimit Kept in the result as it is given.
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
    stock <- assessed_stock(res, "res")
    history <- suppressWarnings(spr_history(stock, 30))
    lines <- c(
      lines, blocks(vpa_blocks(stock), TRUE),
      block("YPR & SPR history", cbind(year = stock$years, history[1:4]), FALSE), blocks(extra_blocks(stock), TRUE)
    )
  }
  lines <- c(lines, blocks(more))
  write_text(lines, path, mark = anyNA(iconv(lines, "UTF-8", "ASCII")))
  if (is.null(filename) && !is.null(pdfname)) {
    save_plot(pdfname, plot_vpa(res), "pdf", width = 8, height = 11)
  }
  invisible(path)
}

totals_title <- "total and spawning biomass"
current_f_title <- "mean F of the current years"
settings_title <- "settings of the VPA"

vpa_blocks <- function(stock) {
  totals <- rbind("Spawning biomass" = stock$ssb, "Total biomass" = stock$biomass, "Catch biomass" = stock$catch)
  colnames(totals) <- colnames(stock$naa)
  tables <- list(
    "catch at age" = stock$caa,
    "maturity at age" = stock$maa,
    "weight at age for biomass calculation" = stock$waa,
    "weight at age for catch calculation" = if (stock$own_catch_weight) stock$waa.catch,
    "M at age" = stock$M,
    "fishing mortality at age" = stock$faa,
    "numbers at age" = stock$naa
  )
  c(Filter(length, tables), stats::setNames(list(totals), totals_title))
}

# What frasyr's file leaves out. frasyr reads the hatchery fish from these blocks, and passes over the rest.
extra_blocks <- function(stock) {
  first_age <- function(values) matrix(values, 1, dimnames = list(rownames(stock$naa)[1], colnames(stock$naa)))
  hatchery <- stock$hatchery
  product <- hatchery$released * hatchery$survival
  settings <- c(
    Pope = stock$pope, p.pope = csv_cells(stock$catch_time), plus.group = stock$plus_group,
    ssb.def = names(spawning_times)[spawning_times == stock$spawning_time]
  )
  blocks <- if (length(product) && isTRUE(all.equal(replace(product, is.na(product), 0), hatchery$alive))) {
    list("release all dat" = first_age(hatchery$released), "release alive rate dat" = first_age(hatchery$survival))
  } else if (!is.null(hatchery)) {
    list("release alive dat" = first_age(hatchery$alive))
  } else {
    list()
  }
  blocks[[current_f_title]] <- if (!all(is.na(stock$current_f))) cbind(F = stock$current_f)
  blocks[[settings_title]] <- cbind(value = settings)
  blocks
}
