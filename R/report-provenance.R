# The last section of a report: what is needed to repeat it.

# `seeds` and `data` are named by what they belong to, and `settings` holds a list of arguments for each function.
provenance_part <- function(style, result, seeds, settings, data) {
  versions <- c(shigen = unname(getNamespaceVersion("shigen")), R = format(getRversion()),
                stats::setNames(attr(result, "shigen")$version %||% "\u2014", words("result_version")),
                stats::setNames(R.version$platform, words("platform")))
  seeds <- unlist(seeds)
  settings <- lapply(settings, function(arguments) vapply(Filter(length, arguments), setting_text, ""))
  list(tables = list(
    versions = headed(style, item = c(names(versions), words("seed_of", names(seeds))), value = c(versions, seeds)),
    settings = headed(style, step = rep(names(settings), lengths(settings)), argument = unlist(lapply(settings, names)),
                      value = unlist(settings)),
    checksums = headed(style, input = names(data), checksum = vapply(data, table_checksum, ""))
  ))
}

# The arguments that differ from the defaults of `fun`, apart from those in `except`.
chosen_arguments <- function(input, fun, except = NULL) {
  defaults <- formals(fun)
  chosen <- function(name) {
    default <- tryCatch(eval(defaults[[name]], input, topenv()), error = function(e) NULL)
    !is.name(input[[name]]) && !isTRUE(all.equal(input[[name]], default, check.attributes = FALSE))
  }
  input[Filter(chosen, setdiff(intersect(names(input), names(defaults)), except))]
}

# A setting as R code; or its checksum, if it is too long to print.
setting_text <- function(value) {
  code <- paste(trimws(deparse(value, control = c("niceNames", "keepNA"))), collapse = " ")
  if (nchar(code) <= 500) code else paste("MD5", text_checksum(code))
}

# The MD5 of a table as UTF-8 CSV with 15 digits, so that it does not depend on the file that the table came from.
table_checksum <- function(table) text_checksum(csv_lines(table, row_names = is.character(attr(table, "row.names"))))

text_checksum <- function(lines) {
  path <- tempfile()
  on.exit(unlink(path))
  unname(tools::md5sum(write_text(lines, path)))
}

file_checksums <- function(paths) {
  if (is.null(paths)) return(NULL)
  if (!is.character(paths) || anyNA(paths) || !length(paths)) {
    abort_input("`inputs` must be paths of files, not ", describe(paths), ".")
  }
  absent <- paths[!utils::file_test("-f", paths)]
  if (length(absent)) abort("file", "`inputs` has ", quoted(absent[1]), ", which is no file.")
  headed(list(), input = basename(paths), checksum = tools::md5sum(paths))
}
