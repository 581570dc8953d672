#' Fit a Bayesian delay-difference model
#'
#' A state-space model of total catch and age-specific abundance indices, which needs no catch at age. All fish share
#' one M and one F, weight grows as in [ddm_growth()], and recruits scatter log-normally about a stock-recruitment
#' curve. Before the first year the stock is in equilibrium at `theta * SSB0`. In the yearly model log F is a random
#' walk. In the monthly model it is a smooth trend plus a seasonal term, and each index is matched to the months of its
#' survey. The posterior is drawn by the No-U-Turn sampler, with the chains in parallel.
#'
#' @section Priors:
#' All priors are uniform on the natural scale. In `priors`, a pair gives the limits and a single number fixes the
#' parameter. One list can serve every model: an entry for a parameter that the model lacks is checked and left out
#' of `$input$priors`.
#'
#' | Name | Meaning | Default |
#' | --- | --- | --- |
#' | `SSB0` | Unfished spawning biomass (t) | 0.5 to 50 times the largest yearly catch |
#' | `theta` | Starting spawning biomass over `SSB0` | 0.01 to 0.99 |
#' | `h` | Steepness (BH) | 0.201 to 1 |
#' | `beta` | Break point (HS; t), never above `SSB0` | 0.05 to 50 times the largest yearly catch |
#' | `sigma_R`, `sigma_C` | Standard deviations of log recruits and log catch | 0.01 to 1 |
#' | `sigma_I` | That of each log index | 0.01 to 2 |
#' | `sigma_F` | That of the yearly change in log F | 0.01 to 0.3 |
#' | `sigma_trend`, `sigma_season` | Those of the monthly trend and seasonal sums | 0.01 to 0.5 |
#' | `F` | F in every step; always a pair | 0.01 to 2 a year, or 0.001 to 0.5 a month |
#' | `q` | `"uniform"` or `"log-uniform"` | `"uniform"` |
#'
#' **The flat prior on q is informative.** Each `q` is inverse to the size of the stock, so `n` of them weight the
#' posterior by about `biomass^-n`, towards a small stock and a high F. On the simulated jack mackerel stock, with 13,
#' it lowers the last year's biomass by over a third. It is the default because the thesis uses it. Always fit
#' `priors = list(q = "log-uniform")` as well, and report both.
#'
#' @section Convergence:
#' A warning of class `shigen_warning_convergence` says when any Rhat is over 1.05, any bulk effective sample size
#' (ESS) is under 100, or a transition diverged. Raise `iter` or `thin` for the first two, and `adapt_delta` for the
#' last. A warning of class `shigen_warning_bound` says when `SSB0`, or F in some step, is held at a limit of its prior.
#'
#' @param catch A data frame of `year`, `catch` (t, above 0) and optionally `month` (1 to 12, or `NA` for a yearly
#'   total), over 3 to 500 consecutive years. The yearly model sums the months. The monthly model splits each total by
#'   the months' mean shares in the other years; totals must come first, and at least one year must have months.
#' @param index A data frame of `index` (a name; at most 100), `year`, `value` (above 0; rows with `NA` are dropped)
#'   and `age` (the calendar age whose biomass the index follows; the last age of `maturity` is the plus group). An
#'   optional `q_block` marks the periods that have their own catchability. The monthly model also needs
#'   `month_start` and `month_end`; a window that ends before it starts runs into the next year. The yearly model takes
#'   every index at the start of the year.
#' @param growth The constants `omega`, `rho` and `w0` of one `step`, from [ddm_growth()] or as a named vector.
#' @param M Natural mortality, per year.
#' @param maturity The share that is mature at each age, from age 0 (where it must be 0) to the plus group.
#' @param SR `"BH"` (Beverton-Holt) or `"HS"` (hockey stick).
#' @param step `"year"` or `"month"`.
#' @param spawn_month The month at whose start the fish spawn and the recruits enter. In the yearly model both happen
#'   at the start of the year, whatever this is.
#' @param priors A named list; see Priors.
#' @param chains Number of chains, at most 64.
#' @param iter Iterations of each chain, with warm-up; at most 100,000.
#' @param warmup Iterations that tune the sampler and are not kept.
#' @param seed The same seed gives the same draws on any number of cores. R's own generator is not used.
#' @param thin Transitions of the sampler in each iteration after warm-up, at most 100. Unlike thinning elsewhere, it
#'   does not lower the number of draws kept, which is always `iter - warmup`.
#' @param adapt_delta The mean acceptance at which the step size aims. Higher is slower and safer.
#' @return A list of class `ddm`, with methods for [print()][print.ddm], [plot()][plot.ddm], [predict()][predict.ddm],
#'   [retro()][retro.ddm] and [hindcast()][hindcast.ddm]. Biomass and catch are in t, recruits in millions and F per
#'   year. In the monthly model a year's `B` is the mean of its months and its `F` their sum. `q5` and `q95` are the
#'   ends of the 90% interval.
#'
#' | Element | Content |
#' | --- | --- |
#' | `draws` | Iteration x chain x variable, for `posterior::as_draws_array()` |
#' | `summary` | For each variable: `median`, `q5`, `q95`, `mcse_median`, `ess_bulk`, `ess_tail`, `rhat` |
#' | `yearly` | `B`, `SSB`, `R`, `F` and predicted `catch` by year |
#' | `monthly` | In the monthly model, `B`, `F` (per month) and predicted `catch` by month |
#' | `fitted` | Each index value, its `predicted` median with interval, and the `residual` of their logarithms |
#' | `refpoints` | `MSY`, `Bmsy`, `SSBmsy`, `Fmsy` and `K`: the `plugin` value at the medians, and the posterior |
#' | `kobe` | Plug-in `B_ratio` and `F_ratio` by year |
#' | `status` | The draws of those two ratios in the last year |
#' | `state` | The draws of `number` and `biomass` at ages 1 and over, on 1 January after the last year |
#' | `diagnostics` | By chain: `divergences`, `gradients`, `step_size`, `seconds` |
#' | `input` | The arguments, checked and sorted, with all priors |
#'
#' Monthly reference points use the mean seasonal pattern of F in the last three years, and the Kobe ratios each
#' year's own.
#' @references The models are those of a 2021 thesis that compares yearly and monthly delay-difference models with tuned
#'   VPA for Tsushima Warm Current jack mackerel.
#'
#'   Deriso, R. B. (1980) Harvesting strategies and parameter estimation for an age-structured model. Canadian Journal
#'   of Fisheries and Aquatic Sciences 37: 268-282.
#' @family delay-difference models
#' @examples
#' # A simulated stock, and a short run
#' stock <- ddm_example()
#' fit <- fit.DDM(stock$catch, stock$index, stock$growth, M = 0.5, maturity = c(0, 0.5, 1, 1),
#'                iter = 500, chains = 2, thin = 3)
#' fit
#' @export
fit.DDM <- function(catch, index, growth, M = 0.5, maturity = c(0, 0.5, 1, 1), SR = "BH", step = "year",
                    spawn_month = 4, priors = list(), chains = 4, iter = 2000, warmup = iter %/% 2, seed = 1,
                    thin = if (step == "year") 10 else 8, adapt_delta = 0.8) {
  check_given(c("catch", "index", "growth"))
  step <- check_choice(step, "step", names(ddm_steps))
  input <- ddm_input(catch, index, growth, M, maturity, SR, step, spawn_month, priors, chains, iter, warmup, seed, thin,
                     adapt_delta)
  fit <- sample_ddm(input, "Sampling")
  problems <- convergence_problems(fit)
  if (length(problems)) warn("convergence", paste(problems, collapse = " "))
  for (problem in pressed_limits(fit)) warn("bound", problem)
  fit
}

# The arguments, checked and sorted, with all priors.
ddm_input <- function(catch, index, growth, M, maturity, SR, step, spawn_month, priors, chains, iter, warmup, seed,
                      thin, adapt_delta) {
  biology <- check_ddm_biology(growth, M, maturity, step, spawn_month)
  SR <- check_choice(SR, "SR", c("BH", "HS"))
  catch <- check_ddm_catch(catch, biology$step)
  iter <- check_count(iter, "iter", max = 1e5)
  c(list(catch = catch, index = check_ddm_index(index, unique(catch$year), biology)), biology, list(
    SR = SR, priors = resolve_ddm_priors(priors, max(catch_by_step(catch, "year")), SR, biology$step),
    chains = check_count(chains, "chains", max = 64), iter = iter,
    warmup = as.integer(check_number(warmup, "warmup", min = 0, max = iter - 1, whole = TRUE)),
    seed = check_seed(seed), thin = check_count(thin, "thin", max = 100),
    adapt_delta = check_number(adapt_delta, "adapt_delta", min = 0.3, max = 0.999)
  ))
}

# `input` has been checked.
sample_ddm <- function(input, activity) {
  check_ddm_memory(input)
  index <- input$index
  blocks <- !duplicated(index[c("index", "q_block")])
  output <- engine("delay_difference.fit", activity = activity, c(
    input[c("SR", "chains", "warmup", "seed", "thin", "adapt_delta")],
    list(
      biology = engine_biology(input), draws = input$iter - input$warmup,
      priors = c(input$priors, flat_q = input$priors$q == "uniform"),
      log_catch = log(catch_by_step(input$catch, input$step)), fixed_years = max(1, sum(is.na(input$catch$month))),
      log_index = log(index$value), windows = index_windows(index, input$catch$year[1]),
      block_index = match(index$index[blocks], unique(index$index)) - 1L, block_size = tabulate(cumsum(blocks))
    )
  ))
  new_ddm(input, output$quantities, output$chains)
}

# Counts the draws, the sampler's own copies of them, the matrices from which it is tuned, and finished fits.
check_ddm_memory <- function(input, kept_fits = 0) {
  years <- length(ddm_years(input))
  steps <- years * ddm_steps[[input$step]]
  values <- nrow(input$index)
  draws <- input$chains * as.double(input$iter) * (7 * steps + (12 + 4 * kept_fits) * years + values + 200)
  tuning <- (2 * years + 20) * (4 * (3 * steps + years + values) + 2 * years * (length(unique(input$index$index)) + 12))
  check_memory(draws + tuning, "These draws", "Lower `iter` or `chains`.")
}

ddm_years <- function(input) unique(input$catch$year)

# A sentence for each sign that the draws cannot be trusted.
convergence_problems <- function(fit) {
  summary <- fit$summary
  worst <- function(column, pick) {
    row <- pick(summary[[column]])
    paste0(format(summary[[column]][row], digits = 3), " (", summary$variable[row], ")")
  }
  divergences <- sum(fit$diagnostics$divergences)
  unmixed <- c(
    if (all(is.na(summary$rhat))) "There are too few distinct draws to judge convergence.",
    if (any(summary$rhat > 1.05, na.rm = TRUE)) paste0("Rhat is up to ", worst("rhat", which.max), "."),
    if (any(summary$ess_bulk < 100, na.rm = TRUE)) paste0("Bulk ESS is down to ", worst("ess_bulk", which.min), ".")
  )
  c(
    if (length(unmixed)) c(unmixed, "Do not use these estimates; raise `iter`."),
    if (divergences > 0) {
      paste0(divergences, " of ", prod(dim(fit$draws)[1:2]),
             " draws followed a divergence, so the tails may be missed; ",
             "raise `adapt_delta`, or the lower limits of the sigmas in `priors`.")
    }
  )
}

# A sentence for each limit that, rather than the data, sets the size of the stock. Narrow limits are meant to.
pressed_limits <- function(fit) {
  steps <- fit$monthly %||% fit$yearly
  pressed <- function(name, rows) {
    limits <- fit$input$priors[[name]]
    if (max(limits) < 2 * limits[1]) return(NULL)
    at <- list(lower = rows$median < 1.1 * limits[1], upper = rows$median > limits[2] / 1.1)
    vapply(names(Filter(any, at)), function(side) {
      paste0(name, " is held at the ", side, " limit of its prior",
             if (name == "F") paste(" in", enumerate(unique(rows$year[at[[side]]]))),
             ". Check the units of `catch`, or widen `priors$", name, "`.")
    }, "")
  }
  c(pressed("SSB0", fit$summary[fit$summary$variable == "SSB0", ]), pressed("F", steps[steps$quantity == "F", ]))
}
