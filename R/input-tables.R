# Tables of ages (or indices) by years, matched by their labels.

# A table as `list(values, rows, years)`. `rows` are its row labels, or NULL if it has none; they may
# also stand in a first column, as they must in a tibble. `years` is NULL for a single column that is
# not headed by a year.
unpack_table <- function(x, name) {
  if (!inherits(x, c("data.frame", "matrix")) || any(dim(x) == 0)) {
    abort_input("`", name, "` must be a data frame or matrix with a column for each year, not ", describe(x), ".")
  }
  rows <- if (is.matrix(x) || .row_names_info(x) > 0) rownames(x)
  headers <- (if (is.matrix(x)) colnames(x) else names(x)) %||% rep("", ncol(x))
  years <- parse_years(headers)
  if (is.matrix(x)) {
    x <- as.data.frame(x)
  }
  if (length(years) > 1 && is.na(years[1]) && !anyNA(years[-1])) {
    return(list(values = table_values(x[-1], name), rows = number_text(x[[1]]), years = years[-1]))
  }
  if (length(years) > 1 && anyNA(years)) {
    abort_input(
      "The columns of `", name, "` must be named by year, but one is named ", quoted(headers[is.na(years)][1]),
      ". Read the file with `read_age_table()`, or with `read.csv(file, row.names = 1)`."
    )
  }
  list(values = table_values(x, name), rows = rows, years = if (!anyNA(years)) years)
}

table_values <- function(x, name) {
  columns <- unclass(x)
  for (j in which(!vapply(columns, is.numeric, NA, USE.NAMES = FALSE))) {
    columns[[j]] <- rep(NA_real_, nrow(x))
    cells <- as.character(x[[j]])
    if (all(is.na(cells))) {
      next
    }
    first <- c(which(!is.na(cells) & is.na(suppressWarnings(as.numeric(cells)))), which(!is.na(cells)))[1]
    abort_input(
      "`", name, "` has text, ", quoted(cells[first]), ", in row ", rownames(x)[first], " of column ", names(x)[j],
      ". Every cell must be a number or NA; `read_age_table()` reads files as they are usually saved."
    )
  }
  matrix(as.double(unlist(columns, use.names = FALSE)), nrow(x))
}

# The order that sorts labels into an unbroken run of whole numbers.
run_order <- function(labels, name, what) {
  if (anyDuplicated(labels)) {
    abort_input("`", name, "` has ", what, " ", labels[duplicated(labels)][1], " twice. Keep one.")
  }
  order <- if (is.unsorted(labels)) order(labels) else seq_along(labels)
  gap <- which(diff(labels[order]) != 1)
  if (length(gap)) {
    abort_input("`", name, "` skips ", what, " ", labels[order][gap[1]] + 1, ". It needs every ", what, ".")
  }
  order
}

row_ages <- function(rows, name) {
  ages <- parse_ages(rows)
  if (anyNA(ages)) {
    abort_input("The rows of `", name, "` must be named by age, but one is named ", quoted(rows[is.na(ages)][1]), ".")
  }
  ages
}

# The positions of `wanted` among a table's labels, which must be the same set.
match_labels <- function(labels, wanted, name, what) {
  if (identical(labels, wanted)) {
    return(seq_along(wanted))
  }
  if (length(labels) != length(wanted) || !setequal(labels, wanted)) {
    lacking <- setdiff(wanted, labels)
    extra <- c(setdiff(labels, wanted), labels[duplicated(labels)])
    faults <- c(
      if (length(lacking)) paste("lacks", enumerate(lacking)), if (length(extra)) paste("also has", enumerate(extra))
    )
    abort_input(
      "The ", what, "s of `", name, "` must be those of `caa`, ", wanted[1], " to ", wanted[length(wanted)],
      ", but it ", paste(faults, collapse = " and "), ". Give it the same ", what, "s."
    )
  }
  match(wanted, labels)
}

# The catch table as a matrix in order of age and year. It sets the axes of the other tables.
catch_matrix <- function(caa) {
  table <- unpack_table(caa, "caa")
  if (length(table$years) < 2 || nrow(table$values) < 2) {
    abort_input("`caa` needs at least two ages and two years.")
  }
  if (is.null(table$rows)) {
    table$rows <- seq_len(nrow(table$values))
    warn(
      "data", "The rows of `caa` have no names, so they are taken as ages 1 to ", length(table$rows),
      ". The first age sets the lag from spawning to recruitment: name the rows by age."
    )
  }
  ages <- row_ages(table$rows, "caa")
  rows <- run_order(ages, "caa", "age")
  columns <- run_order(table$years, "caa", "year")
  structure(table$values[rows, columns], dimnames = list(number_text(ages[rows]), number_text(table$years[columns])))
}

# A table, a single column or a vector by age, as a matrix with the axes of the catch.
age_matrix <- function(x, name, axes) {
  ages <- as.numeric(axes[[1]])
  if (is.atomic(x) && length(dim(x)) < 2 && !is.null(x)) {
    values <- check_by_age(x, name, ages, recycle = name == "M")
  } else {
    table <- unpack_table(x, name)
    rows <- if (is.null(table$rows)) seq_len(nrow(table$values)) - 1 + ages[1] else row_ages(table$rows, name)
    rows <- match_labels(rows, ages, name, "age")
    columns <- if (ncol(table$values) == 1) 1 else match_labels(table$years, as.numeric(axes[[2]]), name, "year")
    values <- table$values[rows, columns]
  }
  matrix(values, length(ages), length(axes[[2]]), dimnames = axes)
}

index_matrix <- function(index, axes) {
  table <- unpack_table(index, "index")
  columns <- match_labels(table$years, as.numeric(axes[[2]]), "index", "year")
  rows <- make.unique(as.character(table$rows %||% seq_len(nrow(table$values))))
  structure(table$values[, columns, drop = FALSE], dimnames = list(rows, axes[[2]]))
}

# Stops at the first cell of a labelled matrix where `bad` is TRUE.
check_cells <- function(x, bad, name, rule, row = "age") {
  if (!any(bad, na.rm = TRUE)) {
    return(invisible())
  }
  cell <- which(bad, arr.ind = TRUE)[1, ]
  abort_input(
    "`", name, "` is ", x[cell[1], cell[2]], " for ", row, " ", rownames(x)[cell[1]], " in ", colnames(x)[cell[2]],
    ". ", rule
  )
}

matrix_frame <- function(x) {
  column <- col(x)
  attributes(column) <- list(levels = colnames(x) %||% as.character(seq_len(ncol(x))), class = "factor")
  new_frame(split.default(as.vector(x), column), rownames(x))
}

# A data frame of numbers as a matrix, faster than as.matrix().
frame_matrix <- function(x) {
  if (is.matrix(x)) {
    return(x)
  }
  rows <- as.character(attr(x, "row.names"))
  matrix(as.double(unlist(x, use.names = FALSE)), length(rows), dimnames = list(rows, names(x)))
}
