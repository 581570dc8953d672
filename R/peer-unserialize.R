# Reading a data set of an installed package without loading the package. R would load it to restore any saved
# function that came from it, and its methods would then replace shigen's.

# The object `name` in the package's `folder` of data, or NULL.
read_package_data <- function(name, folder) {
  unreadable <- function(e) {
    abort("file", "Could not read `", name, "` from ", quoted(folder), ": ", conditionMessage(e),
          ". Install that package again.")
  }
  tryCatch(
    if (file.exists(file.path(folder, "Rdata.rdx"))) read_lazy_data(name, folder) else read_saved_data(name, folder),
    error = unreadable
  )
}

# A file that save() wrote is five bytes and then a serialized list.
read_saved_data <- function(name, folder) {
  file <- grep("[.](rda|rdata)$", data_files(name, folder), ignore.case = TRUE, value = TRUE)[1]
  if (is.na(file)) {
    return(utils_data(name, folder))
  }
  connection <- gzfile(file, "rb")
  on.exit(close(connection))
  chunks <- list()
  while (length(chunk <- readBin(connection, "raw", 2^22))) chunks <- c(chunks, list(chunk))
  unserialize_detached(unlist(chunks)[-(1:5)])[[name]]
}

# Lazy data are compressed records, one for each object and one for each environment that the objects refer to.
read_lazy_data <- function(name, folder) {
  index <- readRDS(file.path(folder, "Rdata.rdx"))
  if (is.null(index$variables[[name]])) {
    return(NULL)
  }
  connection <- file(file.path(folder, "Rdata.rdb"), "rb")
  on.exit(close(connection))
  record <- function(key) {
    seek(connection, key[1])
    unserialize_detached(expand_record(readBin(connection, "raw", key[2]), index$compressed), restore)
  }
  restored <- new.env()
  restore <- function(id) {
    if (!exists(id, restored, inherits = FALSE)) {
      env <- new.env(parent = emptyenv())
      assign(id, env, envir = restored)
      key <- index$references[[id]]
      saved <- record(if (is.list(key)) key$eagerKey else key)
      parent.env(env) <- saved$enclos %||% emptyenv()
      list2env(c(saved$bindings, if (is.list(key)) lapply(key$lazyKeys, record)), env)
      attributes(env) <- saved$attributes
    }
    get(id, restored)
  }
  record(index$variables[[name]])
}

# A record starts with its full length, and under bzip2 and xz with a letter for its method.
expand_record <- function(bytes, compressed) {
  if (compressed < 2) {
    return(if (compressed) memDecompress(bytes[-(1:4)], "gzip") else bytes)
  }
  body <- bytes[-(1:5)]
  switch(rawToChar(bytes[5]), "0" = body, "1" = memDecompress(body, "gzip"), "2" = memDecompress(body, "bzip2"),
         expand_lzma(body, readBin(bytes, "integer", endian = "big")))
}

# R expands xz only inside its container, so the bare stream gets that container's first two headers: no checksum, and
# one block of LZMA2 with a dictionary of 64 MB. The missing end of the container draws a warning.
expand_lzma <- function(body, size) {
  headers <- as.raw(c(0xFD, 0x37, 0x7A, 0x58, 0x5A, 0, 0, 0, 0xFF, 0x12, 0xD9, 0x41,
                      2, 0, 0x21, 1, 0x1C, 0, 0, 0, 0x10, 0xCF, 0x58, 0xCC))
  file <- tempfile()
  on.exit(unlink(file))
  write_bytes(c(headers, body), file)
  connection <- xzfile(file, "rb")
  on.exit(close(connection), add = TRUE, after = FALSE)
  suppressWarnings(readBin(connection, "raw", size))
}

# Data that are kept as text or as code refer to no namespace.
utils_data <- function(name, folder) {
  found <- new.env()
  if (length(data_files(name, folder))) {
    utils::data(list = name, package = basename(dirname(folder)), lib.loc = dirname(dirname(folder)), envir = found)
  }
  found[[name]]
}

# A serialized namespace is the code 249 and its name and version. With the code 247 in its place, R asks `refhook` for
# it. Like R when a package is absent, that gives the global environment, where shigen's functions are found.
unserialize_detached <- function(bytes, restore = NULL) {
  at <- grepRaw(as.raw(c(0, 0, 0, 249, 0, 0, 0, 0, 0, 0, 0, 2, 0)), bytes, fixed = TRUE, all = TRUE)
  bytes[at[bytes[at + 15] == 9] + 3] <- as.raw(247)
  unserialize(bytes, refhook = function(id) {
    if (length(id) == 1) {
      restore(id)
    } else if (!id[1] %in% names(peer_data_sets) && requireNamespace(id[1], quietly = TRUE)) {
      asNamespace(id[1])
    } else {
      globalenv()
    }
  })
}
