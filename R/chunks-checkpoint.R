# Checkpoints: one file for each finished chunk, named by a fingerprint of all that decides its result.

checkpoint_store <- function(folder, name, settings) {
  folder <- path.expand(check_string(folder, "checkpoint"))
  if (!dir.exists(folder) && !dir.create(folder, showWarnings = FALSE, recursive = TRUE) || file.access(folder,
                                                                                                        2) != 0) {
    abort("file", "`checkpoint` must be a folder that can be written to, and ", quoted(folder), " is not.")
  }
  list(folder = folder, name = name, key = cli::hash_obj_sha256(list(name, format_version, shigen_version(), settings)))
}

checkpoint_path <- function(store, replicates) {
  file.path(store$folder,
            sprintf("%s-%s-%d-%d.rds", store$name, substr(store$key, 1, 16), min(replicates), max(replicates)))
}

# Ties a result to its settings and its replicates, so that a damaged or renamed file is found out.
checkpoint_seal <- function(store, replicates, result) {
  cli::hash_obj_sha256(list(store$key, as.double(range(replicates)), result))
}

write_checkpoint <- function(store, replicates, result) {
  saved <- list(seal = checkpoint_seal(store, replicates, result), result = result)
  # saveRDS() does not say if the disk fills. readRDS() reads these bytes as it would its own.
  write_bytes(serialize(saved, NULL), checkpoint_path(store, replicates))
}

# The saved result of each chunk, or NULL where there is no sound one.
read_checkpoints <- function(store, chunks) {
  paths <- vapply(chunks, checkpoint_path, "", store = store)
  results <- Map(function(path, replicates) {
    saved <- tryCatch(readRDS(path), error = function(e) NULL, warning = function(w) NULL)
    if (is.list(saved) && identical(saved[["seal"]], checkpoint_seal(store, replicates, saved[["result"]]))) {
      saved[["result"]]
    }
  }, paths, chunks, USE.NAMES = FALSE)
  sound <- !vapply(results, is.null, TRUE)
  damaged <- file.exists(paths) & !sound
  if (any(damaged)) {
    warn("file", "These checkpoints are damaged, and are computed again: ", enumerate(basename(paths[damaged])), ".")
  }
  if (any(sound)) {
    inform("checkpoint", "Resuming with ", sum(sound), " of ", length(chunks), " chunks from ", quoted(store$folder),
           ".")
  }
  results
}
