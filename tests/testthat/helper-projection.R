# A plain, slow projection of one replicate from the arrays of make_future_data(), against which the
# engine is tested. It returns numbers and F by age and year, and catch by year.
plain_projection <- function(data, i, x = 1, rule = HCR_default) {
  state <- lapply(data[c("naa_mat", "waa_mat", "waa_catch_mat", "maa_mat", "M_mat", "faa_mat")], function(array) {
    array[, , i]
  })
  sr <- data$SR_mat[, i, ]
  hcr <- data$HCR_mat[, i, ]
  n <- state$naa_mat
  catch_at <- function(t, f) {
    m <- state$M_mat[, t]
    sum(
      n[, t] *
        state$waa_catch_mat[, t] *
        if (data$Pope) (1 - exp(-f)) * exp(-m / 2) else (1 - exp(-f - m)) * f / (f + m)
    )
  }
  ssb <- colSums(n * state$waa_mat * state$maa_mat)
  catch <- sapply(seq_along(ssb), function(t) catch_at(t, state$faa_mat[, t]))
  carried <- 0
  for (t in data$future_initial_year:data$total_nyear) {
    state <- plain_biology(state, data, n, t, i, c("waa", "maa"))
    ssb[t] <- max(sum(n[, t] * state$waa_mat[, t] * state$maa_mat[, t]), 1e-4)
    if (t >= data$start_random_rec_year) {
      expected <- list(SRF_HS, SRF_BH, SRF_RI)[[sr[t, "SR_type"]]](ssb[[t - data$recruit_age]], sr[t, "a"], sr[t, "b"])
      if (n[1, t] == 0) {
        n[1, t] <- expected * exp(sr[t, "deviance"]) + sr[t, "intercept"]
      } else if (all(data$SR_mat[t, , "rho"] > 0) && data$resid_type == "lognormal") {
        later <- seq_len(nrow(sr))[-(1:t)]
        given <- log((n[1, t] - sr[t, "intercept"]) / expected)
        u <- stats::filter(sr[later - 1, "rand_resid"], sr[t, "rho"], "recursive", init = given)
        sr[later, "deviance"] <- u - sr[later, "bias_factor"]
      }
    }
    state <- plain_biology(state, data, n, t, i, c("waa", "waa_catch"))
    f <- state$faa_mat[, t]
    if (t >= data$start_ABC_year) {
      f <- x * f * rule(ssb[[t - hcr[t, "year_lag"]]], hcr[t, "Blimit"], hcr[t, "Bban"], hcr[t, "beta"], 0)
    }
    quota <- plain_quota(hcr[t, ], catch_at(t, f), carried, catch[t - 1])
    carried <- quota$carried
    if (!is.null(quota$target)) {
      shape <- state$faa_mat[, t] / max(state$faa_mat[, t])
      miss <- function(z) catch_at(t, z * shape) - quota$target
      f <- shape * if (miss(exp(-10)) > 0) exp(-10) else stats::uniroot(miss, c(exp(-10), 50), tol = 1e-14)$root
    }
    state$faa_mat[, t] <- f
    catch[t] <- catch_at(t, f)
    left <- n[, t] * exp(-f - state$M_mat[, t])
    if (t < data$total_nyear) {
      n[-1, t + 1] <- left[-data$nage] + c(numeric(data$nage - 2), data$plus_group * left[data$nage])
    }
  }
  list(naa = n, faa = state$faa_mat, catch = catch)
}

plain_biology <- function(state, data, n, t, i, kinds) {
  for (kind in kinds[paste0(kinds, "_par_mat") %in% names(data)]) {
    p <- data[[paste0(kind, "_par_mat")]][, i, ]
    value <- p[, "b0"] +
      p[, "b1"] * (if (kind == "maa") n[, t] else log(n[, t])) +
      data[[paste0(kind, "_rand_mat")]][, t, i]
    value <- if (kind == "maa") pmin(pmax(value, p[, "min"]), p[, "max"]) else exp(value)
    name <- paste0(kind, "_mat")
    state[[name]][, t] <- ifelse(state[[name]][, t] == 0 & n[, t] > 0, value, state[[name]][, t])
  }
  state
}

plain_quota <- function(hcr, at_f, carried, last_catch) {
  target <- if (hcr[["expect_wcatch"]] > 0) hcr[["expect_wcatch"]]
  if (!is.na(hcr[["TAC_reserve_rate"]])) {
    original <- c(target, at_f)[1]
    target <- (original + carried) * (1 - hcr[["TAC_reserve_rate"]])
    carried <- min(max(hcr[["TAC_carry_rate"]] * original, 0, na.rm = TRUE), max(original - target, 0))
  }
  if (!is.na(hcr[["TAC_upper_CV"]])) {
    target <- max(min(c(target, at_f)[1], hcr[["TAC_upper_CV"]] * last_catch), hcr[["TAC_lower_CV"]] * last_catch)
  }
  list(target = target, carried = carried)
}
