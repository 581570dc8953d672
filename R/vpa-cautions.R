# Why a VPA failed, and what casts doubt on one that converged.

# A warning about the settings of a VPA. Refits know by its `topic` that it has been given before.
warn_about <- function(topic, kind, ...) {
  condition <- new_condition("warning", kind, ...)
  condition$topic <- topic
  warning(condition)
}

# The parameters that have no effect, because `rec` gives their year class.
idle_parameters <- function(model) {
  rows <- model$last - model$recruit_years + 1
  rows[model$by_age & rows < length(model$start)]
}

vpa_failure <- function(fit, model) {
  at <- function(row) if (model$by_age) paste(" at age", rownames(model$caa)[row])
  theta <- replace(fit$theta, idle_parameters(model), NA)
  steady <- "Try a ridge penalty (`lambda`), `sel.update = TRUE`, or an index that covers that age."
  switch(
    fit$status,
    LowF = paste0(
      "Terminal F", at(which.min(theta)), " ran towards zero, so the stock size has no upper limit ",
      "and the estimates must not be used. ", steady
    ),
    HighF = paste0(
      "Terminal F", at(which.max(theta)), " ran above 10 a year: the indices leave next to no survivors. ",
      steady
    ),
    NoRoot = paste(
      "No terminal F makes the oldest age's F `alpha` times that of the age before. The result is that",
      "of `p.init`, not an estimate. Try other years in `tf.year`, or tune the VPA."
    ),
    Unsettled = "The terminal selectivity did not settle. Try other years in `tf.year`, or another `sel.def`.",
    Undefined = undefined_reason(fit, model)
  )
}

undefined_reason <- function(fit, model) {
  f <- matrix(unlist(fit$tables$faa), nrow(model$caa))
  cell <- which(!is.finite(f) & row(f) <= model$oldest[col(f)] + 1, arr.ind = TRUE)
  if (!nrow(cell)) {
    return(paste(
      "The fit to the indices has no finite value. Check that the stock has fish of each index's ages,",
      "and spawners for an index of spawning biomass, in every year with a value."
    ))
  }
  cell <- cell[nrow(cell), ]
  cause <- if ((cell[2] - cell[1]) %in% model$recruit_years) {
    "The catch exceeds the fish that `rec` gives; raise it."
  } else {
    "Check the catch of that year class, and that `tf.year` has a catch at every age."
  }
  paste0(
    "F has no finite value for age ", rownames(model$caa)[cell[1]], " in ", colnames(model$caa)[cell[2]], ". ", cause
  )
}

# The class of warning that each topic of `cautions` raises.
caution_kinds <- c(
  power = "convergence", undetermined = "convergence", unseen = "data", bound = "bound", min.caa = "data"
)

# Texts named by topic, or NULL.
fit_cautions <- function(fit, model, predicted) {
  tuning <- model$tuning
  if (is.null(tuning)) {
    return(NULL)
  }
  indices <- rownames(tuning$observed)
  falling <- which(is.na(tuning$b) & tuning$weight > 0 & fit$b <= 0)
  floored <- if (!is.null(tuning$unseen)) {
    which(!is.na(tuning$observed) & (predicted / fit$q)^(1 / fit$b) < 1.001e-6, arr.ind = TRUE)
  }
  c(
    power = if (length(falling)) {
      paste0(
        "The estimated `b` is not positive for index ",
        enumerate(sprintf("%s (%.2g)", indices[falling], fit$b[falling])),
        ": the fit has the index fall as the stock grows. Hold `b` with `b.fix`, or leave the index out."
      )
    },
    unseen = if (length(floored)) {
      paste0(
        "`remove.abund` leaves no fish for index ", indices[floored[1, 1]], " in ", colnames(predicted)[floored[1, 2]],
        ", so a floor of 1e-6 stands in. Check its units, which are those of the abundance that the index follows."
      )
    },
    if (model$estimate) parameter_cautions(fit, model)
  )
}

parameter_cautions <- function(fit, model) {
  active <- !seq_along(fit$theta) %in% idle_parameters(model)
  curvature <- abs(fit$hessian[seq.int(1, length(fit$hessian), length(fit$theta) + 1)])
  level <- which(active & curvature <= 1e-10 * max(curvature) & fit$theta < 10)
  c(
    undetermined = if (length(level)) {
      paste0(
        "No index bears on terminal F", if (model$by_age) paste(" at age", enumerate(rownames(model$caa)[level])),
        ", so it is a starting value and not an estimate. Add an index that covers that year class, or give its ",
        "recruits in `rec`."
      )
    },
    bound = if (any(active & pmin.int(log(fit$theta) - model$lower, model$upper - log(fit$theta)) < 1e-8)) {
      "Terminal F ended on `Lower` or `Upper`, so that bound decides the result. Widen it, or try a ridge (`lambda`)."
    }
  )
}

# The oldest ages share their survivors by their catches, so a zero among them needs a stand-in. Whether that
# matters is seen by running the same terminal parameters back with other stand-ins.
least_catch_caution <- function(case, result) {
  model <- case$model
  caa <- model$caa
  if (!any(caa[, seq_len(model$last)] == 0, na.rm = TRUE)) {
    return(NULL)
  }
  first_pooled <- pmin.int(model$oldest, c(model$oldest[-1], Inf))[col(caa)]
  zero <- which(caa == 0 & row(caa) >= first_pooled & col(caa) <= model$last)
  if (!length(zero)) {
    return(NULL)
  }
  case$model$caa[zero] <- model$least_catch * ifelse(row(caa)[zero] > first_pooled[zero], 1e-3, 1e-2)
  other <- fit_vpa_cases(list(held_at(case, result$term.f)))[[1]]
  f <- frame_matrix(result$faa)
  shift <- abs(frame_matrix(other$faa) - f)
  growth <- abs(log(year_totals(other$naa) / year_totals(result$naa)))
  if (max(shift, growth, na.rm = TRUE) < 0.01) {
    return(NULL)
  }
  cell <- function(at) paste("age", rownames(caa)[row(caa)[at]], "in", colnames(caa)[col(caa)[at]])
  decided <- if (max(shift, na.rm = TRUE) < 0.01) {
    paste("the stock size in", colnames(caa)[which.max(growth)])
  } else {
    sprintf("F, which is %.3g for %s", f[which.max(shift)], cell(which.max(shift)))
  }
  c(min.caa = paste0(
    "`caa` is 0 for ", enumerate(cell(zero), 4), ". Among the oldest ages `min.caa` stands in for a zero, and here it ",
    "decides ", decided, ". Enter the small catch that was likely taken",
    if (model$plus_group) ", or start that year's plus group at a younger age, with NA above it", "."
  ))
}
