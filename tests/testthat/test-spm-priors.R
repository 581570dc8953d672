# Each age's weight, maturity and numbers per recruit at F, for the mean traits.
flatfish_ages <- function(f = 0, selected = 24) {
  length <- 45 * (1 - exp(-0.2 * (0:15 + 0.5)))
  ages <- data.frame(weight = 0.01 * length^3.04, mature = stats::plogis(length, 24, 2.4),
                     selected = stats::plogis(length, selected, selected / 10))
  ages$z <- 0.25 + f * ages$selected
  ages$alive <- exp(-cumsum(c(0, ages$z[-16])))
  ages
}

test_that("a resilience class spans its range with two sd either side", {
  prior <- prior_resilience("Medium")
  expect_equal(exp(prior$mean + c(-2, 2) * prior$sd), c(0.2, 0.8))
  expect_refused(prior_resilience("meduim"), "Did you mean `medium`")
  expect_draws(function() plot(prior))
})

test_that("r is the log of the Leslie matrix's leading eigenvalue", {
  ages <- flatfish_ages()
  fecundity <- with(ages, 4 * 0.75 / (0.25 * sum(alive * weight * mature)) * weight * mature)
  leslie <- rbind(fecundity, cbind(diag(exp(-0.25), 15), 0))
  expect_near(prior_life_history(flatfish_traits(0), draws = 5)$mean, log(log(max(Mod(eigen(leslie)$values)))), 1e-9)
})

test_that("the equilibrium model agrees with a search by brute force", {
  for (selected in c(24, 15)) {
    unfished <- with(flatfish_ages(0, selected), c(sum(alive * weight * mature), sum(alive * weight * selected)))
    equilibrium <- function(f) {
      ages <- flatfish_ages(f, selected)
      spawners <- sum(ages$alive * ages$weight * ages$mature)
      recruits <- max(0, (3 * spawners - 0.25 * unfished[1]) / (2.75 * spawners))
      recruits * with(ages, c(sum(alive * weight * f * selected / z * (1 - exp(-z))), sum(alive * weight * selected)))
    }
    best <- equilibrium(stats::optimize(function(f) equilibrium(f)[1], c(0, 0.6), maximum = TRUE, tol = 1e-9)$maximum)
    values <- exp(prior_asem(flatfish_traits(0), length_selected = selected, draws = 5)$mean)
    expect_equal(values[2]^(1 / (1 - values[2])), best[2] / unfished[2], tolerance = 1e-6)
    expect_equal(values[1], values[2] * best[1] / best[2], tolerance = 1e-6)
  }
})

test_that("known traits update r as normal theory says", {
  traits <- list(mean = c(Linf = log(40), M = log(0.3), r = log(0.4)),
                 cov = rbind(c(0.04, 0, -0.03), c(0, 0.09, 0.06), c(-0.03, 0.06, 0.16)))
  prior <- prior_life_history(traits, list(Linf = c(48, 0.1), M = c(0.25, 0.2)), draws = 2e5)
  gain <- traits$cov[3, 1:2] / (diag(traits$cov)[1:2] + log1p(c(0.1, 0.2)^2))
  expect_near(prior$mean, log(0.4) + sum(gain * log(c(48 / 40, 0.25 / 0.3))), 0.005)
  expect_near(prior$sd, sqrt(0.16 - sum(gain * traits$cov[3, 1:2])), 0.005)
  expect_warning(prior_life_history(traits, list(Linf = c(80, 0.01))), "rests on about", class = "shigen_warning_data")
})

test_that("FishLife's names and scales are understood, and unlogged traits refused", {
  ours <- data.frame(Linf = log(44:46), k = log(0.2), Lm = log(24), tmax = log(15), M = log(0.25), h = log(0.75))
  theirs <- stats::setNames(transform(ours, h = 0.75), c("Loo", "K", "Lm", "tmax", "M", "h"))
  expect_equal(prior_asem(theirs), prior_asem(ours))
  expect_equal(prior_asem(cbind(theirs[-6], logitbound_h = stats::qlogis(0.55 / 0.8))), prior_asem(ours))
  expect_equal(prior_life_history(cbind(theirs, r = 1:3, ln_r = log(1:3)))$mean, mean(log(1:3)))
  expect_refused(prior_asem(exp(ours)), "Give its log")
  expect_refused(prior_asem(ours[-2]), "no `k`")
})
