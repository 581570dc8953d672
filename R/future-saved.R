# Set-ups and runs as any version of frasyr saved them, in today's form.

# The layers of `SR_mat`. As in frasyr, there is a layer `gamma` only with the curves that came with it.
sr_layer_names <- function(with_gamma) if (with_gamma) replace(sr_layers, sr_layers == "blank4", "gamma") else sr_layers

# Where `SR_mat` has a layer `gamma`, its `SR_type` counts the curves in this order; elsewhere as `curve_names` does.
curves_with_gamma <- c("HS", "BH", "RI", "Shepherd", "Cushing", "BHS", "Mesnil")

layer_names <- function(x) if (is.list(x)) names(x) else if (length(dim(x)) == 3) dimnames(x)[[3]]

# An array with the layers `wanted`, taken by name. Those that it lacks get their value in `absent`, or else 0.
with_layers <- function(array, wanted, name, needed, absent = list()) {
  names <- layer_names(array)
  if (!is.numeric(array) || length(dim(array)) != 3 || identical(names, wanted)) {
    return(array)
  }
  if (is.null(names) && dim(array)[3] == length(wanted)) {
    return(`dimnames<-`(array, list(dimnames(array)[[1]], dimnames(array)[[2]], wanted)))
  }
  if (!all(needed %in% names)) {
    abort_input("`", name, "` lacks the layer(s) ", enumerate(quoted(setdiff(needed, names))), ".")
  }
  size <- prod(dim(array)[1:2])
  layers <- lapply(
    wanted, function(name) rep_len(if (name %in% names) array[, , name] else absent[[name]] %||% 0, size)
  )
  axes <- c(dimnames(array)[1:2], list(par = wanted))
  structure(as.double(unlist(layers)), dim = c(dim(array)[1:2], length(wanted)), dimnames = axes, class = "myarray")
}

with_sr_layers <- function(array, name, ...) {
  with_layers(array, sr_layer_names("gamma" %in% layer_names(array)), paste0(name, "$SR_mat"), ...)
}

with_hcr_layers <- function(array, name) {
  off <- lapply(stats::setNames(nm = grep("^TAC", hcr_layers, value = TRUE)), function(name) NA)
  with_layers(array, hcr_layers, paste0(name, "$HCR_mat"), c("beta", "Blimit", "Bban"), off)
}

# The `data` of a set-up. What it lacks is as frasyr had it before that was an option.
current_data <- function(data, name) {
  if (!is.list(data) || length(dim(data[["naa_mat"]])) != 3 || is.null(dimnames(data$naa_mat)[[2]])) {
    abort_input("`", name, "` must be the `data` of a result of `make_future_data()`, not ", describe(data), ".")
  }
  earlier <- list(
    waa_catch_mat = data[["waa_mat"]], plus_age = nrow(data$naa_mat), plus_group = TRUE, max_F = exp(10),
    max_exploitation_rate = 0.99, resid_type = "lognormal", gamma = 0, scale_ssb = 1, scale_R = 1, catch_time = 0.5,
    spawning_time = 0, consistent = FALSE
  )
  absent <- names(earlier)[vapply(names(earlier), function(field) is.null(data[[field]]), NA)]
  data[absent] <- earlier[absent]
  data["SR_mat"] <- list(with_sr_layers(data[["SR_mat"]], name, c("a", "b", "SR_type", "deviance")))
  data["HCR_mat"] <- list(with_hcr_layers(data[["HCR_mat"]], name))
  data
}

# A run of future_vpa(), checked. Totals that older runs did not keep are summed from their arrays.
check_run <- function(x, name) {
  if (!is.list(x) || length(dim(x[["naa"]])) != 3 || is.null(dimnames(x$naa)[[2]]) || is.null(x[["SR_mat"]])) {
    abort_input("`", name, "` must be a result of `future_vpa()`, not ", describe(x), ".")
  }
  data <- if (is.list(x[["input"]]) && is.list(x$input[["tmb_data"]])) x$input$tmb_data
  if (is.null(data)) {
    x$input <- NULL
  }
  shape <- dim(x$naa)
  x[["waa"]] <- x[["waa"]] %||% data[["waa_mat"]]
  x$waa_catch_mat <- x[["waa_catch_mat"]] %||% data[["waa_catch_mat"]] %||% x[["waa"]]
  x$maa <- x[["maa"]] %||% data[["maa_mat"]]
  x$M_mat <- x[["M_mat"]] %||% data[["M_mat"]]
  for (field in c("naa", "faa", "wcaa", "waa", "waa_catch_mat", "maa", if (!is.null(x$M_mat)) "M_mat")) {
    x[[field]] <- whole_array(x[[field]], paste0(name, "$", field), shape)
  }
  x$SR_mat <- with_sr_layers(
    x$SR_mat, name, "ssb",
    list(biomass = colSums(x$naa * x[["waa"]]), cbiomass = colSums(x$naa * x$waa_catch_mat), recruit = x$naa[1, , ])
  )
  realized <- x[["HCR_realized"]] %||% x[["HCR_mat"]]
  x$HCR_mat <- with_hcr_layers(x[["HCR_mat"]], name)
  x$HCR_realized <- with_layers(
    realized, realized_layers, paste0(name, "$HCR_realized"), character(), list(wcatch = colSums(x$wcaa))
  )
  layers <- list(SR_mat = sr_layers, HCR_mat = hcr_layers, HCR_realized = realized_layers)
  for (field in names(layers)) {
    x[[field]] <- whole_array(x[[field]], paste0(name, "$", field), c(shape[-1], length(layers[[field]])))
  }
  x$multi <- check_number(x[["multi"]] %||% 1, paste0(name, "$multi"), 0)
  x$spawning_time <- check_number(x[["spawning_time"]] %||% 0, paste0(name, "$spawning_time"), 0, 1)
  x
}
