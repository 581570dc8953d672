# The one description of an assessed stock. Everything after the assessment reads it, and not the result itself, so
# that a result of vpa(), of any version of frasyr, of read.vpa() and of as_stock() means the same to all of them.

# A list of:
# * `ages`, `years`, and `fished`, the positions of the years whose catch is known;
# * matrices of ages by years: `naa`, `faa`, `caa`, `waa`, `waa.catch`, `maa` and `M`. `own_catch_weight` says whether
#   `waa.catch` is a table of its own;
# * by year: `ssb` (at the time of spawning, with the recruits), `biomass`, `catch` in weight, `recruits` (NA where
#   unknown, hatchery fish included) and `oldest`, the row of the oldest age;
# * `pope`, `plus_group`, and the fractions of the year `catch_time` and `spawning_time`;
# * `hatchery`, from hatchery_fish(); `current_f`, by age, or NULL; and `stated`, whether it came from as_stock().
#
# It warns if the fit had failed, unless it is `quiet`.
assessed_stock <- function(x, name, quiet = FALSE) {
  input <- if (is.list(x)) x[["input"]]
  if (!is.list(input) || !is.list(input[["dat"]]) || length(dim(x[["naa"]])) != 2 || is.null(x[["faa"]])) {
    abort_input("`", name, "` must be a result of `vpa()`, `read.vpa()` or `as_stock()`, not ", describe(x), ".")
  }
  if (!quiet && is.character(x[["status"]]) && !isTRUE(usable_fit(x))) {
    warn("convergence", "`", name, "` is a VPA that failed. ", x[["message"]])
  }
  axes <- result_axes(x[["naa"]], paste0(name, "$naa"))
  own <- function(field) result_table(x[[field]], paste0(name, "$", field), axes)
  given <- function(field) result_table(input$dat[[field]], paste0(name, "$input$dat$", field), axes)
  stock <- c(
    axes[c("ages", "years")],
    lapply(c(naa = "naa", faa = "faa"), own),
    lapply(c(caa = "caa", waa = "waa", maa = "maa", M = "M"), given),
    stock_settings(x, name),
    list(own_catch_weight = !is.null(input$dat[["waa.catch"]]), stated = inherits(x, "shigen_stock"))
  )
  stock$waa.catch <- if (stock$own_catch_weight) given("waa.catch") else stock$waa
  stock$fished <- seq_len(length(axes$years) - ends_without_catch(input, stock, name))
  totals <- function(table) unname(colSums(table, na.rm = TRUE))
  c(stock, list(
    ssb = totals(if (is.null(x[["ssb"]])) spawners_at_age(stock) else own("ssb")),
    biomass = totals(if (is.null(x[["baa"]])) stock$naa * stock$waa else own("baa")),
    catch = totals(stock$caa * stock$waa.catch),
    recruits = unname(stock$naa[1, ]),
    oldest = pmax(max.col(t(!is.na(stock$naa)), "last"), 2),
    hatchery = hatchery_fish(input$dat, axes, paste0(name, "$input$dat$")),
    current_f = stock_current_f(x[["Fc.at.age"]], axes$ages, paste0(name, "$Fc.at.age"))
  ))
}

# Returns `x`, once assessed_stock() has been able to read it.
check_vpa <- function(x, name) {
  assessed_stock(x, name)
  x
}

result_axes <- function(naa, name) {
  rows <- if (is.data.frame(naa)) attr(naa, "row.names") else rownames(naa)
  labels <- list(as.character(rows), as.character(colnames(naa)))
  axes <- list(ages = parse_ages(labels[[1]]), years = parse_years(labels[[2]]), labels = labels)
  unbroken <- function(x) length(x) > 0 && !anyNA(x) && all(diff(x) == 1)
  if (!unbroken(axes$ages) || !unbroken(axes$years) || length(axes$ages) < 2) {
    abort_input("`", name, "` must have rows named by age and columns named by year, each in rising order with no gap.")
  }
  c(axes, list(dimnames = list(as.character(as.integer(axes$ages)), as.character(as.integer(axes$years)))))
}

# A table of a result as a matrix on its `axes`. Labels decide where they cover the axes; older results have tables
# of the right size under other labels, and those are taken as they stand.
result_table <- function(table, name, axes) {
  is_number <- function(column) is.numeric(column) || all(is.na(column))
  numbers <- if (is.data.frame(table)) all(vapply(table, is_number, NA)) else is_number(table)
  if (length(dim(table)) != 2 || !numbers || length(unlist(table, use.names = FALSE)) != prod(dim(table))) {
    abort_input("`", name, "` must be a table of numbers, ages by years, but is ", describe(table), ".")
  }
  values <- frame_matrix(table)
  place <- function(k, parse, what) {
    labels <- dimnames(values)[[k]]
    at <- if (identical(labels, axes$labels[[k]])) seq_along(labels) else match(axes[[k]], parse(labels %||% "none"))
    if (!anyNA(at)) {
      return(at)
    }
    if (dim(values)[k] != length(at) || (k == 2 && !all(is.na(at)))) {
      abort_input("`", name, "` lacks the ", what, " ", enumerate(axes[[k]][is.na(at)]), ", which `naa` has.")
    }
    seq_along(at)
  }
  values <- values[place(1, parse_ages, "age(s)"), place(2, parse_years, "year(s)"), drop = FALSE] + 0
  dimnames(values) <- axes$dimnames
  check_cells(values, values < 0, name, "It must not be negative.")
  values
}

# Older results lack some of these, and then have the defaults of their time.
stock_settings <- function(x, name) {
  input <- x[["input"]]
  setting <- function(field) paste0(name, "$input$", field)
  pope <- check_flag(input[["Pope"]] %||% x[["Pope"]] %||% TRUE, setting("Pope"))
  list(
    pope = pope,
    plus_group = check_flag(input[["plus.group"]] %||% TRUE, setting("plus.group")),
    catch_time = if (pope) check_number(input[["p.pope"]] %||% 0.5, setting("p.pope"), 0, 1) else 0.5,
    spawning_time = check_number(
      x[["ssb.coef"]] %||% spawning_time_of(input[["ssb.def"]] %||% "i", setting("ssb.def")),
      paste0(name, "$ssb.coef"), 0, 1
    )
  )
}

spawning_times <- c(i = 0, m = 0.5, l = 1)

spawning_time_of <- function(ssb.def, name = "ssb.def") {
  spawning_times[[check_choice(ssb.def, name, names(spawning_times))]]
}

# frasyr's read.vpa() does not mark a last year without catch, but no VPA can end in a year without fishing.
ends_without_catch <- function(input, stock, name) {
  last <- length(stock$years)
  marked <- check_flag(input[["last.catch.zero"]] %||% FALSE, paste0(name, "$input$last.catch.zero"))
  last > 1 && (marked || (!stock$stated && is_unfished(stock$faa[, last]) && is_unfished(stock$caa[, last])))
}

is_unfished <- function(values) !any(values > 0, na.rm = TRUE)

# Ages above the plus group may be left out.
stock_current_f <- function(f, ages, name) {
  if (is.null(f)) {
    return(NULL)
  }
  if (is.numeric(f) && length(f) > 0 && length(f) < length(ages)) {
    f <- c(f, rep(NA, length(ages) - length(f)))
  }
  stats::setNames(check_by_age(if (is.list(f)) unlist(f) else f, name, ages, na = TRUE), as.integer(ages))
}

# Current F, for the steps that cannot do without it.
needed_current_f <- function(stock, name, instead) {
  if (is.null(stock$current_f) || all(is.na(stock$current_f))) {
    abort_input(
      "`", name, "` has no current F (`Fc.at.age`). Give ", instead, "years of the data in `fc.year` of `vpa()` or ",
      "`read.vpa()`."
    )
  }
  stock$current_f
}

# A last year without its recruits may lack spawners for that reason alone.
lowest_ssb <- function(stock) {
  whole <- !is.na(stock$recruits) | stock$maa[1, ] %in% c(0, NA) | length(stock$years) == 1
  min(stock$ssb[whole])
}

# SSB = N w m exp(-time (F + M)), from tables or arrays of one shape.
spawners_at_age <- function(stock) {
  stock$naa * stock$waa * spawning_share(stock$maa, stock$faa, stock$M, stock$spawning_time)
}

# The share of an age that is mature and lives to spawn.
spawning_share <- function(maturity, f, M, time) if (time == 0) maturity else maturity * exp(-time * (f + M))

# Hatchery fish by year of recruitment, or NULL if there are none: `alive`, those that reach the first age, which is 0
# in a year without a figure; and if known, `released` and their `survival`.
hatchery_fish <- function(dat, axes, prefix) {
  read <- function(field, most = Inf) {
    if (!is.null(dat[[field]])) first_age_row(dat[[field]], paste0(prefix, field), axes, most)
  }
  fish <- list(released = read("release.all"), survival = read("release.ratealive", 1))
  fish$alive <- read("release.dat") %||% read("release.alive")
  if (is.null(fish$alive) && is.null(fish$released) != is.null(fish$survival)) {
    abort_input("`", prefix, "release.all` and `release.ratealive` come together. Give both, or `release.alive`.")
  }
  alive <- fish$alive %||% (fish$released * fish$survival)
  if (length(alive)) replace(fish, "alive", list(replace(alive, is.na(alive), 0)))
}

# The row of a hatchery table that is labelled with the first age, with NA in the years that it lacks.
first_age_row <- function(table, name, axes, most) {
  if (is.numeric(table) && is.null(dim(table))) {
    labels <- names(table) %||% if (length(table) == length(axes$years)) axes$dimnames[[2]]
    table <- matrix(table, 1, dimnames = list(axes$dimnames[[1]][1], labels))
  }
  cells <- unpack_table(table, name)
  row <- match(axes$ages[1], parse_ages(cells$rows %||% as.character(seq_len(nrow(cells$values)))))
  if (is.na(row) || !any(cells$years %in% axes$years)) {
    abort_input(
      "`", name, "` must have a row named ", axes$ages[1],
      ", the first age, and columns named by the years of the data."
    )
  }
  check_numbers(
    cells$values[row, match(axes$years, cells$years)], name, 0, most, na = TRUE, where = paste("year", axes$years)
  )
}

# Recruits less the hatchery fish among them. Where that leaves none, 0.001 stands in, as in frasyr.
wild_recruits <- function(recruits, hatchery, years) {
  if (is.null(hatchery)) {
    return(recruits)
  }
  none <- which(recruits <= hatchery & hatchery > 0)
  if (length(none)) {
    warn(
      "data", "In ", enumerate(years[none]), " the hatchery fish are no fewer than all recruits, so the wild recruits ",
      "are taken as 0.001. Check that the releases are survivors to the first age, in the unit of `naa`; or leave ",
      "those years out of the fit by `weight.year`."
    )
  }
  replace(recruits - hatchery, none, 0.001)
}
