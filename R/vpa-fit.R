#' Virtual population analysis
#'
#' Estimates numbers and fishing mortality at age by running catch at age back from the last year.
#' F in that year (terminal F) follows the recent years, or is tuned to abundance indices.
#'
#' # Terminal F
#' | Setting | Parameters | Terminal F |
#' | --- | --- | --- |
#' | `term.F = "max"` | 1 | The oldest age's; the others take `stat.tf` of their F in `tf.year` |
#' | `term.F = "all"` | ages less 1 | One for each age; the oldest has `alpha` times the last |
#' | `sel.f` | 1 | The parameter times `sel.f` |
#' | `madara = TRUE` | 1 | The oldest age's; the others stand to it as their `stat.tf` of F in `tf.year` does |
#' | `sel.update = TRUE` | 1 | The parameter times the selectivity of `tf.year`, iterated until it settles |
#'
#' If several are given, `sel.update` is used before `madara`, then `term.F = "all"`, then `sel.f`. Untuned, only
#' the first row can be estimated: its parameter makes the oldest age's F `alpha` times that of the age before.
#'
#' The defaults of `tf.year`, `fc.year` and `rec.year` are fixed years, as in frasyr. There is a warning if one is
#' used on data that have moved past it.
#'
#' # Tuning
#' Each index is `q * X^b` with lognormal error. `X` is summed over the rows `min.age` to `max.age`:
#' numbers (`"N"`), biomass (`"B"`) or spawning biomass of all ages (`"SSB"`); the same after
#' `p.m` of the year (`"Nm"`, `"Bm"`, `"SSBm"`); spawning biomass after natural deaths alone (`"SSBmsj"`); the
#' first two times selectivity (`"Ns"`, `"Bs"`); biomass times one fleet's selectivity, `F * omega` over its sum
#' (`"Bo"`); recruits taken back one or two years at their M (`"N1sj"`, `"N0sj"`); or the mean of
#' `F * dat$catch.prop` (`"F"`). Values that cannot be fitted are left out with a warning: zeros, and those of a last
#' year without catch that count its recruits, unless `rec.new` gives them.
#'
#' The objective is `(1 - lambda)` times the loss plus `lambda` times the penalty. **`logLik`, and
#' `sigma` under least squares, include that penalty**, as in frasyr.
#'
#' # When it fails
#' Every equation is solved to full precision. If a parameter runs below 0.0001 or above 10, or an
#' untuned VPA has no solution, there is a warning, `convergence` is 0 and `code` is not 1. A fit that
#' converged also warns, and keeps the text in `cautions`, if an estimated `b` is not positive, if no index bears
#' on a parameter, or if `min.caa`, `remove.abund`, `Lower` or `Upper` decides the result.
#'
#' @param dat The tables, from [data.handler()].
#' @param sel.f Selectivity at age in the last year.
#' @param tf.year,stat.tf The years that give terminal F or selectivity, and their statistic: `"mean"`,
#'   `"median"`, `"min"`, `"max"`, or a function (or its name) that is a quantile, or a weighted, trimmed,
#'   geometric or harmonic mean.
#' @param tf.mat Ages by years, with 1 in the years that give an age's terminal F in place of `tf.year`, and `NA`
#'   elsewhere. With `sel.update`, the marked ages are set after the selectivity has settled.
#' @param rec,rec.year Recruits that are set from outside, and their years. Years outside the data
#'   are skipped, and the year class must not have reached the plus group.
#' @param last.catch.zero,rec.new Whether the last column is a year whose catch is not yet known, as it is taken
#'   to be if it holds no catch; and that year's recruits, which are otherwise `NA`.
#' @param fc.year The years averaged into `Fc.at.age`, which is `NA` if the data have none of them.
#' @param last.year Later years are dropped first.
#' @param Pope,p.pope Pope's approximation, with the catch taken at this fraction of the year; or,
#'   if `FALSE`, Baranov's equation.
#' @param tune Whether to tune to `dat$index`.
#' @param abund,min.age,max.age What each index measures. The ages **count rows from 0**, whatever
#'   the first age is. These and the next arguments have one value for each row of `dat$index`, or one for all.
#' @param link,base `"log"` makes an index follow the logarithm of `X` to `base` (by default e).
#' @param af,p.m For mid-year indices, survival is `exp(-p.m * (M + af * F))`.
#' @param omega Ages by years: the share of the catch that the fleet of a `"Bo"` index takes.
#' @param remove.abund Indices in use by years: the part of `X` that an index does not see, such as hatchery fish.
#' @param index.w Weights of the indices.
#' @param sigma.constraint Indices with the same label share a sigma under `"ml"`.
#' @param use.index The rows of `dat$index` to use, by number or name.
#' @param scale Biomass is divided by this before it meets an index.
#' @param alpha F of the oldest age over that of the age before.
#' @param min.caa Stands in for a zero catch of the two oldest ages, which share their survivors by their catches.
#' @param plot,plot.year Whether to draw the fit to the indices, and for which years.
#' @param term.F,sel.update,madara See "Terminal F".
#' @param plus.group Whether the oldest age accumulates.
#' @param use.equ `"old"` is an earlier rule for the year before the plus group gains an age, under Pope's
#'   approximation: every row of that year follows its own year class.
#' @param sel.def Selectivity is F over its largest value (`"max"`), that of the oldest age
#'   (`"maxage"`) or its **sum** (`"mean"`).
#' @param ave_S With `sel.update`, whether to average selectivity (`TRUE`) or F.
#' @param p.init,no.est Starting values of the parameters; and whether to take them as the answer.
#' @param Lower,Upper With `optimizer = "nlminb"`, bounds on the logarithms of the parameters.
#' @param est.method Least squares (`"ls"`) or maximum likelihood (`"ml"`) of the logarithms, or least squares of
#'   the values themselves (`"ls_nolog"`), which can fit zeros but not estimate `b`.
#' @param b.est,b.fix,q.fix Whether to estimate `b`, which is otherwise 1; and values to hold, one for
#'   each index in use, with `NA` for those that are free.
#' @param lambda,beta,penalty The ridge: its weight, its power, and whether it acts on the parameters
#'   (`"p"`), or on the change from `tf.year` in F (`"f"`) or selectivity (`"s"`).
#' @param eta,eta.age The share of the `"p"` penalty that falls on these rows, counted from 0.
#' @param p_by_age,penalty_age,no_eta_age Whether the `"p"` penalty acts on terminal F instead of the parameters:
#'   that of the rows `penalty_age` or, with `eta`, of the rows `eta.age` and `no_eta_age`.
#' @param sdreport Whether to add the standard errors of a tuned fit, by the delta method. With a ridge they are
#'   only a guide.
#' @param ssb.def Spawning at the start (`"i"`), middle (`"m"`) or end (`"l"`) of the year.
#' @param hessian,maxit,d,max.dd,max.iter,optimizer,TMB,tmb.file,rps.year,faa0,naa0,f.new,ti.scale Controls of
#'   frasyr's numerics. They are kept in `input` and change nothing.
#' @param add.p.est,add.p.ini,eq.tf.mean,fixed.index.var,ssb.lag,sel.rank,p.fix Not offered.
#' @param est.constraint,q.const,b.const,sigma.const Not offered. Each of these options is an error where it would
#'   change frasyr's result, and is accepted elsewhere.
#' @param ... Only what the `input` of older results holds besides: `TMB.compile` and `plus_group`.
#' @return Invisibly, a list of class `"vpa"`:
#' * `naa`, `faa`, `baa`, `ssb`, `saa`, `wcaa`: data frames, ages by years, of numbers, F, biomass,
#'   spawning biomass, selectivity and catch in weight.
#' * `Fc.at.age`, `Fc.mean`, `Fc.max`, `Ft`: current F by age, its mean and maximum, and mean F in the last year.
#' * `term.f`, `np`, `minimum`, `minimum.c`, `gradient`, `hessian`: the parameters, their number, the objective,
#'   its terms, and its derivatives in their logarithms.
#' * `q`, `b`, `sigma`, `logLik`, `pred.index`: the fit to the indices, if tuned.
#' * `code`, `convergence`, `message`: 1, 1 and `NULL` on success.
#' * `cautions`: what the fit was warned of although it converged, or `NULL`.
#' * `rep`: with `sdreport`, a data frame of `stat` (named as in [convert_vpa_tibble()], and `mean_F`), `year`,
#'   `age`, `estimate` and `se`. Its `U` is the catch over `biomass`.
#' * `input`: the arguments, so that `do.call(vpa, res$input)` repeats the fit.
#' @references Pope, J. G. (1972) An investigation of the accuracy of virtual population analysis
#'   using cohort analysis. ICNAF Research Bulletin 9: 65-74.
#'
#'   Okamura, H., Yamashita, Y. and Ichinokawa, M. (2017) Ridge virtual population analysis to reduce
#'   the instability of fishing mortalities in the terminal year. ICES Journal of Marine Science 74: 2427-2436.
#' @seealso [retro.est()], [boo.vpa()], [plot_vpa()]
#' @examples
#' dat <- example_stock("pelagic")
#' vpa(dat, tf.year = 2014:2016, fc.year = 2015:2017)$Fc.at.age
#'
#' tuned <- vpa(dat, tune = TRUE, term.F = "all", fc.year = 2015:2017,
#'              abund = c("N", "N", "SSB", "B", "B"),
#'              min.age = c(0, 1, 0, 2, 0), max.age = c(0, 1, 6, 6, 6))
#' tuned
#' @export
vpa <- function(
  dat, sel.f = NULL, tf.year = 2008:2010, rec.new = NULL, rec = NULL, rec.year = 2010, rps.year = 2001:2010,
  fc.year = 2009:2011, last.year = NULL, last.catch.zero = FALSE, faa0 = NULL, naa0 = NULL, f.new = NULL, Pope = TRUE,
  p.pope = 0.5, tune = FALSE, abund = "B", min.age = 0, max.age = 0, link = "id", base = NA, af = NA, p.m = 0.5,
  omega = NULL, index.w = NULL, use.index = "all", scale = 1000, hessian = TRUE, alpha = 1, maxit = 5, d = 1e-4,
  min.caa = 0.001, plot = FALSE, plot.year = NULL, term.F = "max", plus.group = TRUE, stat.tf = "mean",
  add.p.est = NULL, add.p.ini = NULL, sel.update = FALSE, sel.def = "max", max.dd = 1e-6, ti.scale = NULL,
  tf.mat = NULL, eq.tf.mean = FALSE, no.est = FALSE, est.method = "ls", b.est = FALSE, est.constraint = FALSE,
  q.const = seq_along(abund), b.const = seq_along(abund), q.fix = NULL, b.fix = NULL, sigma.const = seq_along(abund),
  fixed.index.var = NULL, max.iter = 100, optimizer = "nlm", Lower = -Inf, Upper = Inf, p.fix = NULL, lambda = 0,
  beta = 2, penalty = "p", ssb.def = "i", ssb.lag = 0, TMB = FALSE, sel.rank = NULL, p.init = 0.2,
  sigma.constraint = seq_along(abund), eta = NULL, eta.age = 0, tmb.file = "rvpa_tmb", remove.abund = NULL,
  madara = FALSE, p_by_age = FALSE, penalty_age = NULL, no_eta_age = NULL, sdreport = FALSE, use.equ = "new",
  ave_S = TRUE, ...
) {
  check_given("dat")
  given <- intersect(names(match.call()), names(formals(vpa)))
  case <- vpa_case(mark_typed_years(vpa_arguments(c(mget(given), list(...))), given))
  plot <- check_flag(plot, "plot")
  warn_of_years(case$input, case$model)
  result <- fit_vpa_cases(list(case))[[1]]
  if (identical(result$status, "Undefined")) {
    abort("numeric", result$message)
  }
  if (!is.null(result$message)) {
    warn(if (result$status %in% c("LowF", "HighF")) "bound" else "convergence", result$message)
  }
  result["cautions"] <- list(c(result$cautions, least_catch_caution(case, result)))
  for (topic in names(result$cautions)) {
    warn(caution_kinds[[topic]], result$cautions[[topic]])
  }
  if (check_flag(sdreport, "sdreport")) {
    result$rep <- vpa_errors(case, result)
  }
  if (plot && tune && usable_fit(result)) {
    # Older results carry years to plot that were a fixed default.
    print(plot_residual_vpa(result, plot_year = if (any(plot.year %in% vpa_years(result))) plot.year)$fitting_Index)
  }
  invisible(result)
}

# One VPA, checked and ready to fit: its arguments, its tables as matrices, and the engine's model.
# If `tables` are given, `input$dat` must already be the same. `indices` are the settings of the
# indices, if they are known from a case that differs only in its years.
vpa_case <- function(input, tables = NULL, indices = NULL) {
  if (is.null(tables)) {
    tables <- vpa_tables(input)
    years <- as.numeric(colnames(tables$caa))
    if (!is.null(input$last.year)) {
      tables <- first_years(tables, match_year(input$last.year, years, "last.year"))
    }
    input$dat <- stock_frames(tables)
    input$last.catch.zero <- last_year_lacks_catch(input$last.catch.zero, tables$caa)
  }
  list(input = input, tables = tables, model = vpa_model(input, tables, indices))
}

# Fits the cases in parallel. A fit that fails is returned with its `status` and `message`.
fit_vpa_cases <- function(cases, activity = NULL) {
  fits <- engine("vpa.fit", list(models = lapply(cases, `[[`, "model")), activity)
  Map(vpa_result, cases, fits)
}

vpa_result <- function(case, fit) {
  model <- case$model
  axes <- dimnames(model$caa)
  tables <- lapply(fit$tables, function(columns) new_frame(`names<-`(columns, axes[[2]]), axes[[1]]))
  faa <- frame_matrix(tables$faa)
  current <- rowMeans(faa[, model$current_years, drop = FALSE], na.rm = TRUE)
  current[is.nan(current)] <- NA
  sound <- fit$status %in% c("Converged", "Given")
  tuned <- function(value) if (!is.null(model$tuning)) value
  predicted <- tuned(matrix(fit$predicted, ncol = ncol(faa), byrow = TRUE, dimnames = dimnames(model$tuning$observed)))
  if (any(model$tuning$lacks_recruits)) {
    predicted[model$tuning$lacks_recruits, ncol(faa)] <- NA
  }
  new_result(
    c(
      list(
        input = case$input,
        term.f = fit$theta,
        np = length(fit$theta),
        minimum = fit$objective,
        minimum.c = tuned(fit$terms) %||% NA,
        logLik = tuned(fit$log_likelihood),
        gradient = fit$gradient,
        code = if (!model$estimate) {
          NA
        } else if (sound) {
          1
        } else {
          3
        },
        q = tuned(fit$q),
        b = tuned(fit$b),
        sigma = tuned(if (model$tuning$loss == "ml") fit$sigma else fit$sigma[1]),
        convergence = tuned(as.numeric(sound)),
        message = if (!sound) vpa_failure(fit, model),
        status = fit$status,
        hessian = matrix(fit$hessian, length(fit$theta)),
        Ft = mean(faa[, model$last + 1], na.rm = TRUE),
        Fc.at.age = current,
        Fc.mean = if (all(is.na(current))) NA_real_ else mean(current, na.rm = TRUE),
        Fc.max = if (all(is.na(current))) NA_real_ else max(current, na.rm = TRUE),
        last.year = case$input$last.year,
        Pope = case$input$Pope,
        ssb.coef = model$spawning_time,
        pred.index = predicted
      ),
      tables,
      list(cautions = if (sound || fit$status == "HighF") fit_cautions(fit, model, predicted))
    ),
    "vpa"
  )
}
