# Writing files so that a failure leaves any earlier file whole.

# Calls `write(temporary)` on a file beside `path`, and moves it into place only once it is complete.
write_whole <- function(path, write) {
  path <- path.expand(check_string(path, "file"))
  if (!dir.exists(dirname(path))) {
    abort("file", "The folder of ", quoted(path), " does not exist. Create it first.")
  }
  if (dir.exists(path)) {
    abort("file", quoted(path), " is a folder. Give the name of a file.")
  }
  temporary <- tempfile(".shigen-", dirname(path), paste0(".", tools::file_ext(path)))
  on.exit(unlink(temporary))
  failed <- function(condition) abort("file", "Could not write ", quoted(path), ": ", conditionMessage(condition))
  tryCatch(file.create(temporary), warning = failed)
  withCallingHandlers(write(temporary), error = function(e) if (!inherits(e, "shigen_error")) failed(e))
  tryCatch(file.rename(temporary, path), warning = failed)
  invisible(path)
}

# UTF-8 text. `mark` adds the byte-order mark by which Excel knows the encoding.
write_text <- function(lines, path, mark = FALSE, eol = "\n") {
  bytes <- c(if (mark) as.raw(c(0xEF, 0xBB, 0xBF)), charToRaw(paste0(enc2utf8(lines), eol, collapse = "")))
  write_whole(path, function(temporary) {
    writeBin(bytes, temporary)
    if (file.size(temporary) != length(bytes)) stop("the disk is full")
  })
}

write_printed <- function(x, stem) {
  write_text(utils::capture.output(print(x)), paste0(check_string(stem, "filename"), ".txt"))
}

# Draws a list of plots or, with `output`, saves each as `<stem>_<name>.png`.
show_plots <- function(plots, output, stem) {
  if (!check_flag(output, "output")) {
    return(invisible(lapply(plots, print)))
  }
  files <- paste0(check_string(stem, "filename"), if (!is.null(names(plots))) "_", names(plots), ".png")
  for (i in seq_along(plots)) {
    write_whole(files[i], function(temporary) {
      ggplot2::ggsave(gsub("%", "%%", temporary), plots[[i]], width = 7, height = 5, dpi = 200)
    })
  }
}

# CSV cells. Numbers keep 15 digits. Text is quoted where it must be, and text that a spreadsheet
# would run as a formula gets a leading apostrophe.
csv_cells <- function(x, na = "NA") {
  cells <- if (is.numeric(x)) sprintf("%.15g", as.double(x)) else enc2utf8(as.character(x))
  if (!is.numeric(x)) {
    formula <- grepl("^[[:space:]]*[-=+@]|^[\t\r]", cells) & !grepl("^[-+]?[0-9]+([.][0-9]+)?$", cells)
    cells[formula] <- paste0("'", cells[formula])
    special <- grepl("[\",;\t\r\n]", cells)
    cells[special] <- paste0("\"", gsub("\"", "\"\"", cells[special], fixed = TRUE), "\"")
  }
  replace(cells, is.na(x), na)
}

csv_lines <- function(table, row_names = FALSE, na = "NA") {
  table <- as.data.frame(table, optional = TRUE)
  columns <- c(if (row_names) list(csv_cells(rownames(table))), unname(lapply(table, csv_cells, na)))
  c(paste(csv_cells(c(if (row_names) "", names(table))), collapse = ","), do.call(paste, c(columns, sep = ",")))
}
