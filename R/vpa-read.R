# Reading a VPA back from its file.

#' @rdname out.vpa
#' @export
read.vpa <- function(
  tfile, caa.label = "catch at age", maa.label = "maturity at age", waa.label = "weight at age",
  waa.biomass.label = "weight at age for biomass calculation",
  waa.catch.label = "weight at age for catch calculation", M.label = "M at age",
  faa.label = "fishing mortality at age", Fc.label = "Current F", naa.label = "numbers at age",
  release_alive.label = "release alive dat", release_all.label = "release all dat",
  release_ratealive.label = "release alive rate dat", Blimit = NULL, Pope = NULL, plus.group = NULL, fc.year = NULL,
  encoding = NULL, decimal = NULL, sheet = NULL, p.pope = NULL, ssb.def = NULL
) {
  check_given("tfile")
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
  tables <- stock_matrices(frames)
  for (name in c("naa", "faa")) {
    tables[[name]] <- age_matrix(frames[[name]], name, dimnames(tables$caa))
    check_cells(tables[[name]], tables[[name]] < 0, name, "It must not be negative.")
  }
  ages <- rownames(tables$caa)
  current <- file$by_age(Fc.label, ages) %||%
    if (is.null(fc.year)) file$by_age(current_f_title, ages) else mean_by_age(tables$faa, fc.year, "fc.year")
  given <- Filter(Negate(is.null), list(Pope = Pope, plus.group = plus.group, p.pope = p.pope, ssb.def = ssb.def))
  settings <- utils::modifyList(stored_settings(file), given)
  settings <- c(settings, guessed_settings(tables, settings))
  if (is.null(settings$ssb.def)) {
    warn_other_spawning_time(file, tables)
  }
  settings$last.catch.zero <- is_unfished(tables$faa[, ncol(tables$faa)]) && is_unfished(tables$caa[, ncol(tables$caa)])
  hatchery <- hatchery_blocks(file, release_alive.label, release_all.label, release_ratealive.label)
  result <- stated_vpa(tables, current, settings, hatchery)
  result$Blimit <- Blimit
  result
}

# The block that out.vpa() writes has a row for each setting. Other files have none.
stored_settings <- function(file) {
  cells <- file$text(settings_title)
  readers <- list(
    Pope = as.logical, plus.group = as.logical, ssb.def = tolower,
    p.pope = function(text) suppressWarnings(as.numeric(chartr(",", ".", text)))
  )
  settings <- list()
  for (row in seq_len(NROW(cells))) {
    pair <- c(cells[row, nzchar(cells[row, ])], "")
    if (pair[1] %in% names(readers)) {
      value <- readers[[pair[1]]](pair[2])
      # A spreadsheet may have turned TRUE and FALSE into 1 and 0.
      settings[[pair[1]]] <- if (is.logical(value) && pair[2] %in% 0:1) pair[2] == "1" else value
    }
  }
  with_context(paste0(file$source, ", block `# ", settings_title, "`: "), check_stated_settings(settings))
  settings
}

# The catch equation and the plus group, as far as they are not `known`, from how the tables fit together.
guessed_settings <- function(tables, known) {
  caught <- function(pope, time = 0.5) {
    tables$naa * engine("rules.caught", list(f = tables$faa, m = pmin(tables$M, 1e100), pope = pope, catch_time = time))
  }
  # The oldest age's catch fits its numbers only roughly where `alpha` is not 1.
  younger <- row(tables$caa) < colSums(!is.na(tables$caa))[col(tables$caa)]
  errors <- function(...) Filter(is.finite, (tables$caa / caught(...))[younger & tables$caa > 0] - 1)
  misfit <- function(...) stats::median(abs(errors(...)))
  # Under Pope's approximation C = N exp(-p M) (1 - exp(-F)), which gives p from each cell.
  times <- (-log(tables$caa / caught(TRUE, 0)) / tables$M)[younger]
  time <- round(min(max(stats::median(times[is.finite(times)]), 0), 1), 4)
  off_centre <- isTRUE(abs(time - 0.5) > 0.02 && 5 * misfit(TRUE, time) < min(misfit(TRUE), misfit(FALSE)))
  mean_misfit <- function(pope) abs(mean(Filter(is.finite, tables$caa / caught(pope))) - 1)
  guessed <- list(
    Pope = off_centre || isTRUE(mean_misfit(TRUE) < mean_misfit(FALSE)),
    plus.group = shows_plus_group(tables)
  )
  if (off_centre && !isFALSE(known$Pope)) {
    guessed$p.pope <- time
  }
  guessed <- guessed[!names(guessed) %in% names(known)]
  if (length(guessed)) {
    inform("guess", "The tables fit ", paste0("`", names(guessed), " = ", guessed, "`", collapse = " and "), ".")
  }
  guessed
}

# frasyr reads every file as if spawning took place at the start of the year, but its totals may show otherwise.
warn_other_spawning_time <- function(file, tables) {
  totals <- tryCatch(file$table(totals_title), shigen_error = function(e) NULL)
  written <- unlist(totals[grepl("^spawning", rownames(totals), ignore.case = TRUE), ])[colnames(tables$naa)]
  misses <- vapply(spawning_times, function(time) {
    ssb <- year_totals(spawners_at_age(c(tables, spawning_time = time)))
    c(stats::median(abs(as.double(written) / ssb - 1), na.rm = TRUE), NA)[1]
  }, 0)
  fitting <- names(which(misses < 0.005))
  if (length(fitting) && isTRUE(misses[["i"]] > 0.01)) {
    warn(
      "inconsistent", "The totals in ", file$source,
      " count spawning biomass later in the year, but as in frasyr it is ",
      "now counted at the start. To keep the assessment's meaning, set `ssb.def = ", quoted(fitting[1]), "`."
    )
  }
}

hatchery_blocks <- function(file, alive, released, survival) {
  blocks <- lapply(
    list(release.alive = c(alive, "release dat"), release.all = released, release.ratealive = survival), file$table
  )
  if (is.null(blocks$release.all) != is.null(blocks$release.ratealive)) {
    abort("file", file$source, " must have both `# ", released, "` and `# ", survival, "`, or neither.")
  }
  if (!is.null(blocks$release.all)) {
    if (!identical(dimnames(blocks$release.all), dimnames(blocks$release.ratealive))) {
      abort("file", file$source, " must have the same ages and years in `# ", released, "` and `# ", survival, "`.")
    }
    product <- blocks$release.all * blocks$release.ratealive
    if (!isTRUE(all.equal(blocks$release.alive %||% product, product, tolerance = 1e-6))) {
      abort(
        "file", file$source, " has a block `# ", alive, "` that is not the releases times their survival. Keep one."
      )
    }
    blocks$release.alive <- product
  }
  Filter(length, blocks)
}
