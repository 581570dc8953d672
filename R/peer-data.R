# The teaching data of frasyr, frasyr23 and spict, borrowed from the user's own copies of those packages.

peer_data_sets <- list(
  frasyr = c(
    "res_vpa_example", "res_vpa_org", "res_vpa_estb", "vpadat_base0", "vpadat_estb",
    paste0(rep(c("res_sr", "data_future", "res_future", "res_MSY"), each = 2), c("_HSL1", "_HSL2"))
  ),
  frasyr23 = "data_aka",
  spict = "pol"
)

peer_of <- function(name) rep(names(peer_data_sets), lengths(peer_data_sets))[match(name, unlist(peer_data_sets))]

# The function of an active binding. A value that `<<-` assigns to the name takes its place.
data_binding <- function(name, home) {
  force(name)
  function(value) {
    if (missing(value)) {
      return(borrow_data(name))
    }
    rm(list = name, envir = home)
    assign(name, value, envir = home)
  }
}

borrow_data <- function(name, lib.loc = NULL) {
  peer <- peer_of(name)
  folder <- file.path(find.package(peer, lib.loc, quiet = TRUE), "data")[1]
  if (is.na(folder)) {
    abort(
      "unsupported", "`", name, "` is a data set of the package ", peer, ", which is not installed. Install ", peer,
      ", and shigen will read the data from there."
    )
  }
  key <- file.path(folder, name)
  cache$borrowed[[key]] <- cache$borrowed[[key]] %||% list(read_package_data(name, folder))
  cache$borrowed[[key]][[1]] %||% {
    cache$borrowed[[key]] <- NULL
    abort("unsupported", "The installed ", peer, " has no data set `", name, "`. Install a version of it that has.")
  }
}

# utils::data(), but for the names that are borrowed.
data_or_borrowed <- function(..., list = character(), package = NULL, lib.loc = NULL, verbose = getOption("verbose"),
                             envir = .GlobalEnv, overwrite = TRUE) {
  typed <- as.character(substitute(c(...))[-1])
  names <- c(sub("^.*::", "", typed), list)
  borrowed <- vapply(names, is_borrowed, NA, package, lib.loc, USE.NAMES = FALSE)
  if (!any(borrowed)) {
    return(utils::data(..., list = list, package = package, lib.loc = lib.loc, verbose = verbose, envir = envir,
                       overwrite = overwrite))
  }
  if (!all(borrowed)) {
    utils::data(list = c(typed, list)[!borrowed], package = package, lib.loc = lib.loc, verbose = verbose,
                envir = envir, overwrite = overwrite)
  }
  for (name in names[borrowed]) {
    if (overwrite || !exists(name, envir, inherits = FALSE)) {
      assign(name, borrow_data(name, lib.loc), envir = envir)
    } else {
      warn("ignored", "`", name, "` exists already, and `overwrite` is FALSE, so it is kept.")
    }
  }
  invisible(names)
}

# A data set of the same name in an attached package, or in the folder `data` here, comes first.
is_borrowed <- function(name, package, lib.loc) {
  peer <- peer_of(name)
  if (is.na(peer) || !is.null(package)) {
    return(!is.na(peer) && any(package %in% c(peer, "shigen")))
  }
  folders <- file.path(c(path.package(quiet = TRUE), getwd()), "data")
  !any(vapply(folders[dir.exists(folders)], function(folder) {
    index <- file.path(folder, "Rdata.rds")
    if (file.exists(index)) name %in% names(readRDS(index)) else length(data_files(name, folder)) > 0
  }, NA))
}

data_files <- function(name, folder) {
  list.files(folder, paste0("^", name, "[.](rda|rdata|r|tab|txt|csv)([.](gz|bz2|xz))?$"), full.names = TRUE,
             ignore.case = TRUE)
}
