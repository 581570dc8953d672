# Simulated stocks for the delay-difference models, written year class by year class so as to share nothing with the
# engine. bench/ddm-coverage.R uses them too.

# The weight `steps` after recruitment.
weight_after <- function(growth, steps) {
  weights <- Reduce(function(w, j) growth[["omega"]] + growth[["rho"]] * w, seq_len(max(steps)), growth[["w0"]],
                    accumulate = TRUE)
  weights[steps + 1]
}

# Mean recruitment as a function of spawning biomass, and spawners per recruit as a function of F.
true_curves <- function(biology, SR, SSB0, shape) {
  ages <- 0:ceiling(40 / biology$M)
  spawning <- weight_after(biology$growth, ages * if (biology$step == "month") 12 else 1) *
    biology$maturity[pmin(ages + 1, length(biology$maturity))]
  spr <- function(f) sum(spawning * exp(-(biology$M + f) * ages))
  R0 <- SSB0 / spr(0)
  list(spr = spr, recruits = function(ssb) {
    if (SR == "HS") R0 * min(ssb / shape, 1) else 4 * shape * R0 * ssb / (SSB0 * (1 - shape) + (5 * shape - 1) * ssb)
  })
}

# Runs a stock under the F of each step. `truth` holds SSB0, theta, shape and sigma_R. Returns the yearly paths, the
# catch of each step and `by_age`, the biomass of each calendar age (rows) at the start of each step.
run_true_stock <- function(biology, SR, truth, f) {
  steps <- if (biology$step == "month") 12 else 1
  spawn <- if (steps == 12) biology$spawn_month else 1
  curves <- true_curves(biology, SR, truth$SSB0, truth$shape)
  first <- curves$recruits(truth$theta * truth$SSB0)
  phi <- stats::uniroot(function(f) log(first * curves$spr(f) / (truth$theta * truth$SSB0)), c(-1e-6, 30),
                        tol = 1e-12)$root
  ages <- 0:ceiling(40 / biology$M)
  class <- pmin(ages, length(biology$maturity) - 1)
  weights <- weight_after(biology$growth, 0:((max(ages) + 1) * steps))
  number <- c(0, first * exp(-(biology$M + phi) * (ages[-1] - (spawn - 1) / steps)))
  out <- list(by_age = matrix(0, max(class) + 1, length(f)), SSB = numeric(), R = numeric())
  for (t in seq_along(f)) {
    step <- (t - 1) %% steps + 1
    weight <- weights[pmax(ages * steps + step - spawn, 0) + 1]
    if (step == spawn) {
      ssb <- sum(number * weight * biology$maturity[class + 1])
      deviation <- if (t == 1 && steps == 1) 0 else stats::rnorm(1, -truth$sigma_R^2 / 2, truth$sigma_R)
      number[1] <- curves$recruits(ssb) * exp(deviation)
      out[c("SSB", "R")] <- list(c(out$SSB, ssb), c(out$R, number[1]))
    }
    out$by_age[, t] <- rowsum(number * weight, class)
    number <- number * exp(-biology$M / steps - f[t])
    if (step == steps) number <- c(0, number[-length(number)])
  }
  z <- biology$M / steps + f
  biomass <- colSums(out$by_age)
  by_year <- function(x, summary) as.vector(tapply(x, (seq_along(x) - 1) %/% steps, summary))
  c(out, list(B = by_year(biomass, mean), F = by_year(f, sum), catch = biomass * f / z * (1 - exp(-z))))
}

# The arguments of fit.DDM() for a stock from 1981, and its `truth`, which also needs sigma_C and one sigma_I for each
# of `ages`. The indices have a q of 1e-5 and, in the monthly model, are taken in December.
simulate_ddm <- function(biology, SR, truth, f, ages) {
  stock <- run_true_stock(biology, SR, truth, f)
  steps <- length(f) / length(stock$B)
  years <- 1980 + seq_along(stock$B)
  index <- expand.grid(year = years, age = ages)
  surveyed <- stock$by_age[cbind(index$age + 1, (index$year - 1980) * steps)]
  noise <- stats::rnorm(nrow(index), 0, truth$sigma_I[match(index$age, ages)])
  data <- list(
    catch = data.frame(year = rep(years, each = steps), month = if (steps == 12) 1:12 else NA,
                       catch = stock$catch * exp(stats::rnorm(length(f), 0, truth$sigma_C))),
    index = data.frame(index = paste0("age", index$age), index, value = 1e-5 * surveyed * exp(noise),
                       month_start = 12, month_end = 12)
  )
  list(arguments = c(data, biology, SR = SR), truth = c(truth, stock))
}

long_lived_biology <- function(step = "year") {
  list(growth = ddm_growth(2500, 0.2, -0.5, max_age = 15, step = step), M = 0.2, maturity = c(0, 0, 0.3, 0.8, 1),
       step = step, spawn_month = 7)
}

# Short runs are judged by their estimates, so their warnings of low ESS are beside the point.
without_convergence_warnings <- function(code) suppressWarnings(code, classes = "shigen_warning_convergence")

# fit.DDM() on `stock`, with `...` replacing its arguments.
short_ddm <- function(stock, ...) {
  arguments <- c(list(...), stock, list(iter = 300, chains = 2, thin = 1))
  suppressWarnings(do.call(fit.DDM, arguments[!duplicated(names(arguments))]),
                   classes = c("shigen_warning_convergence", "shigen_warning_bound"))
}

# The jack mackerel stock from 1999.
recent_jack <- function(step = "year") {
  stock <- ddm_example(step)
  stock$catch <- stock$catch[stock$catch$year >= 1999, ]
  stock
}

ddm_fixtures <- new.env()

# Two peels of a short fit, made once. The full fit is `$full`.
jack_peels <- function(step = "year") {
  if (is.null(ddm_fixtures[[step]])) {
    fit <- short_ddm(recent_jack(step), SR = if (step == "year") "BH" else "HS")
    ddm_fixtures[[step]] <- without_convergence_warnings(retro(fit, 2))
  }
  ddm_fixtures[[step]]
}

expect_input_error <- function(code, pattern) testthat::expect_error(code, pattern, class = "shigen_error_input")
