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
  # R only warns when it cannot finish a file, and graphics devices may say nothing at all.
  unfinished <- function(w) {
    if (grepl("^(close|writeBin|writeLines|saveRDS|file[.](copy|append))", deparse(conditionCall(w))[1])) failed(w)
  }
  withCallingHandlers(
    {
      with_plain_numbers(write(temporary))
      if (!is_complete_file(temporary)) stop_disk_full()
    },
    error = function(e) if (!inherits(e, "shigen_error")) failed(e),
    warning = unfinished
  )
  tryCatch(file.rename(temporary, path), warning = failed)
  invisible(path)
}

stop_disk_full <- function() stop("it was cut short. Free some room on its disk and on that of `tempdir()`.")

# Whether a file ends as its format must. Formats that have no mark at their end pass.
is_complete_file <- function(path) {
  size <- file.size(path)
  if (is.na(size) || size == 0) {
    return(FALSE)
  }
  bytes <- function() readBin(path, "raw", size)
  starts <- function(mark) identical(readBin(path, "raw", length(mark)), mark)
  ends <- function(mark) length(grepRaw(mark, utils::tail(bytes(), 64), fixed = TRUE)) > 0
  if (starts(charToRaw("%PDF")) || starts(charToRaw("%!PS"))) {
    ends("%%EOF")
  } else if (starts(as.raw(c(0x89, 0x50, 0x4E, 0x47)))) {
    ends("IEND")
  } else if (starts(as.raw(c(0x50, 0x4B, 3, 4)))) {
    isTRUE(tryCatch(has_complete_parts(path), error = function(e) FALSE))
  } else {
    TRUE
  }
}

# A workbook or a Word file is zipped from XML files, any of which may have been cut short in `tempdir()`.
has_complete_parts <- function(path) {
  entries <- utils::unzip(path, list = TRUE)
  all(vapply(grep("[.](xml|rels)$", entries$Name), function(k) {
    bytes <- zipped_bytes(path, entries[k, ])
    root <- sub("^<", "", rawToChar(grepRaw("<[A-Za-z][^ />\r\n]*", bytes, value = TRUE)))
    nzchar(root) && (
      length(grepRaw(paste0("</", root, ">"), utils::tail(bytes, 200), fixed = TRUE)) > 0 ||
        grepl("^(<[?][^>]*>)?\\s*<[^>]*/>\\s*$", rawToChar(bytes), useBytes = TRUE)
    )
  }, NA))
}

# `entry` is a row of the list that unzip() gives.
zipped_bytes <- function(path, entry) {
  connection <- unz(path, entry$Name, "rb")
  on.exit(close(connection))
  readBin(connection, "raw", entry$Length)
}

write_bytes <- function(bytes, path) {
  write_whole(path, function(temporary) {
    writeBin(bytes, temporary)
    if (file.size(temporary) != length(bytes)) stop_disk_full()
  })
}

# UTF-8 text. `mark` adds the byte-order mark by which Excel knows the encoding.
write_text <- function(lines, path, mark = FALSE, eol = "\n") {
  write_bytes(c(if (mark) as.raw(c(0xEF, 0xBB, 0xBF)), charToRaw(paste0(enc2utf8(lines), eol, collapse = ""))), path)
}

# ggplot2::ggsave(), for a file that is whole or untouched.
save_plot <- function(file, plot, device = NULL, ...) {
  extension <- tolower(tools::file_ext(check_string(file, "filename")))
  # The JPEG library ends the R process if it cannot write, so the plot is not drawn in the user's folder.
  drawn <- tempfile(c("plot", "room"), fileext = paste0(".", extension))
  on.exit(unlink(drawn))
  force(plot)
  write_whole(file, function(temporary) {
    unlink(temporary)
    save <- function(...) ggplot2::ggsave(gsub("%", "%%", drawn[1], fixed = TRUE), plot, device, ...)
    # To compress a page, pdf() puts it in a file of its own, and does not notice if that is cut short.
    uncompressed <- identical(device %||% extension, "pdf") && !"compress" %in% ...names()
    if (uncompressed) save(..., compress = FALSE) else save(...)
    # Not every format shows where it ends, but a picture is whole if a longer file could have been written.
    size <- sum(file.size(drawn[1]), na.rm = TRUE)
    writeBin(raw(size + 1), drawn[2])
    if (size == 0 || file.size(drawn[2]) <= size) stop_disk_full()
    copy_whole(drawn[1], temporary)
  })
}

copy_whole <- function(from, to) {
  if (!file.copy(from, to, overwrite = TRUE, copy.mode = FALSE) || file.size(from) != file.size(to)) stop_disk_full()
}

write_printed <- function(x, stem) {
  write_text(with_plain_numbers(utils::capture.output(print(x))), paste0(check_string(stem, "filename"), ".txt"))
}

# Draws a list of plots or, with `output`, saves each as `<stem>_<name>.png`.
show_plots <- function(plots, output, stem) {
  if (!check_flag(output, "output")) {
    return(invisible(lapply(plots, print)))
  }
  files <- paste0(check_string(stem, "filename"), if (!is.null(names(plots))) "_", names(plots), ".png")
  for (i in seq_along(plots)) {
    save_plot(files[i], plots[[i]], width = 7, height = 5, dpi = 200)
  }
}

# CSV cells. Numbers keep 15 digits. Text is quoted where it must be, and text that a spreadsheet
# would run as a formula gets a leading apostrophe.
csv_cells <- function(x, na = "NA") {
  cells <- if (is.numeric(x)) sprintf("%.15g", as.double(x)) else enc2utf8(with_plain_numbers(as.character(x)))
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
