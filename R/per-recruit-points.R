#' Reference points per recruit
#'
#' Finds the F, at the most fished age, of each classical reference point, for the selectivity of current F.
#'
#' | Point | Where |
#' | --- | --- |
#' | `FpSPR` | spawning biomass per recruit (SPR) is `pSPR` per cent of the unfished |
#' | `Fmed`, `Fmean` | SPR is one over the median, or the mean, of recruits per spawner (RPS) |
#' | `Flow`, `Fhigh` | the same at the **90%** and the **10%** quantile |
#' | `Fmax` | yield per recruit (YPR) has its first maximum |
#' | `F0.1` | a rise in F of `d` adds a tenth of the YPR that it adds at zero |
#'
#' So `Flow > Fmed > Fhigh`, which is frasyr's usage and the reverse of ICES's. A point that does not exist is `NA`,
#' with a warning.
#'
#' @param res A result of [vpa()], or `NULL` if all vectors and `Pope` are given.
#' @param Fcurrent F at age; by default `res$Fc.at.age`.
#' @param waa,maa,M,waa.catch Vectors by age, which win over the VPA.
#' @param M.year,waa.year,waa.catch.year,maa.year The years to average; by default the last. `-1:-3` means the
#'   last three.
#' @param rps.year,rps.vector The years of RPS, or its values. With neither, the four RPS points are `NA`.
#' @param max.age,min.age The oldest age that the plus group reaches, and the first age. A VPA sets the first,
#'   and the oldest too if it has no plus group.
#' @param d The step in F for `F0.1`.
#' @param pSPR Targets in per cent of unfished SPR.
#' @param plot Whether to draw the curves.
#' @param Pope The catch equation; by default the VPA's.
#' @param F.range The grid of the curves.
#' @param consistent Whether yield is to be taken at the VPA's `p.pope`, and RPS from wild recruits alone. frasyr takes
#'   it at mid-year and counts hatchery fish; that is the default, with a warning if it matters to this stock.
#' @param Fem.init,Fmax.init,F0.1.init,iterlim Aids to frasyr's search. They change nothing.
#' @return A list of class `"ref"`. Each point is `c(max, mean)` of F over ages; `summary` tabulates them, also
#'   as multiples of current F. `ypr.spr` holds the curves, `currentSPR` the values at current F (`perSPR` is a
#'   fraction), and `rps.q`, `spr.q` and `rps.data` the RPS.
#' @examples
#' res <- vpa(example_stock("pelagic"), tf.year = 2014:2016, fc.year = 2015:2017)
#' ref.F(res, rps.year = 1970:2016, pSPR = c(30, 40))
#' @export
ref.F <- function(
  res = NULL, Fcurrent = NULL, waa = NULL, maa = NULL, M = NULL, waa.catch = NULL, M.year = NULL, waa.year = NULL,
  waa.catch.year = NULL, maa.year = NULL, rps.year = NULL, rps.vector = NULL, max.age = Inf, min.age = 0, d = 0.001,
  Fem.init = 0.5, Fmax.init = 1.5, F0.1.init = 0.7, pSPR = seq(10, 90, by = 10), iterlim = 1000, plot = TRUE,
  Pope = NULL, F.range = seq(from = 0, to = 2, length = 101), consistent = FALSE
) {
  arglist <- mget(names(formals()))
  stock <- if (!is.null(res)) assessed_stock(res, "res")
  model <- reference_model(arglist, stock)
  if (check_flag(consistent, "consistent")) {
    model$catch_time <- stock$catch_time %||% 0.5
  } else if (!is.null(stock)) {
    warn_inconsistent(c(catch_time_gap(stock, model$pope), if (!is.null(rps.year)) hatchery_gap(stock)))
  }
  result <- per_recruit_points(model, arglist, stock)
  if (check_flag(plot, "plot")) {
    print(plot_Fref(result))
  }
  result
}

# The result of ref.F() for a model and that function's arguments.
per_recruit_points <- function(model, arglist, stock) {
  pSPR <- arglist$pSPR
  current <- max(model$faa)
  if (current == 0) {
    abort_input("`Fcurrent` is zero at every age, so there is no selectivity.")
  }
  by_age <- function(x) stats::setNames(x, as.integer(model$ages))
  fished <- by_age(model$faa)
  model$faa <- model$faa / current
  rps <- recruits_per_spawner(stock, arglist$rps.year, arglist$rps.vector, wild = arglist$consistent)
  spr0 <- spawners_per_recruit(model, 0)
  targets <- c(
    1 / rps$q[c("50%", "90%", "10%", "mean")], check_numbers(pSPR, "pSPR", 0, 100, above = TRUE) / 100 * spr0
  )
  found <- engine(
    "per_recruit.multipliers",
    c(model, list(spr = unname(targets), step = check_number(arglist[["d"]], "d", 0, above = TRUE)))
  )
  points <- c(current, found$spr[1:3], found$f_max, found$f_tenth, found$spr[-(1:3)])
  names(points) <- c(
    "Fcurrent", "Fmed", "Flow", "Fhigh", "Fmax", "F0.1", "Fmean", paste0("FpSPR.", number_text(pSPR), ".SPR")
  )
  absent <- setdiff(names(points)[is.na(points)], if (anyNA(rps$q)) c("Fmed", "Flow", "Fhigh", "Fmean"))
  if (length(absent)) {
    warn(
      "bound", "There is no ", enumerate(absent),
      ": yield per recruit never falls, or no F gives that spawning biomass per recruit."
    )
  }
  table <- outer(c(max = 1, mean = mean(model$faa), "Fref/Fcur" = 1 / current), points)
  now <- lapply(per_recruit_by_age(model, current), sum)
  new_result(
    c(
      list(min.age = model$ages[1], max.age = max(model$ages) + model$last_ages - 1, rps.q = rps$q, spr.q = 1 / rps$q),
      lapply(stats::setNames(nm = names(points)[1:7]), function(name) table[1:2, name]),
      list(
        sel = by_age(model$faa),
        rps.data = rps$data,
        summary = as.data.frame(table),
        FpSPR = `colnames<-`(table[1:2, -(1:7), drop = FALSE], paste0(number_text(pSPR), "%SPR")),
        currentSPR = list(SPR = now$spr, perSPR = now$spr / spr0, YPR = now$ypr, Fcurrent = fished),
        ypr.spr = per_recruit_curves(model, check_numbers(arglist$F.range, "F.range", 0), current),
        waa = by_age(model$waa),
        waa.catch = by_age(model$waa.catch),
        maa = by_age(model$maa),
        arglist = arglist,
        spr0 = spr0
      )
    ),
    "ref"
  )
}

reference_model <- function(args, stock) {
  f <- args$Fcurrent
  first <- check_number(args$min.age, "min.age", 0)
  if (!is.null(stock)) {
    ages <- stock$ages
    f <- f %||% needed_current_f(stock, "res", "`Fcurrent`, or ")
    if (length(f) < length(ages)) {
      ages <- ages[seq_len(rev(stock$oldest)[1])]
    }
    f <- stats::setNames(check_by_age(f, "Fcurrent", ages, na = TRUE), as.integer(ages))
    first <- ages[1]
    for (name in c("waa", "maa", "M", if (stock$own_catch_weight) "waa.catch")) {
      year <- paste0(name, ".year")
      args[[name]] <- args[[name]] %||% mean_by_age(stock[[name]], args[[year]] %||% -1, year)[seq_along(ages)]
    }
  }
  model <- per_recruit_model(
    f, args[["waa"]], args[["maa"]], args[["M"]], args[["waa.catch"]], args$Pope %||% stock$pope, 1,
    stock$spawning_time %||% 0, "Fcurrent"
  )
  model$ages <- first + seq_along(model$faa) - 1
  if (!isFALSE(stock$plus_group)) {
    model$last_ages <- last_age_span(args$max.age, first, length(model$faa))
  }
  model
}

recruits_per_spawner <- function(stock, years, values, wild) {
  data <- NULL
  if (!is.null(stock)) {
    recruit <- if (wild) wild_recruits(stock$recruits, stock$hatchery$alive, stock$years) else stock$recruits
    recruit <- recruit[seq_along(stock$years) + stock$ages[1]]
    data <- data.frame(year = stock$years, ssb = stock$ssb, recruit, rps = recruit / stock$ssb)
    if (!is.null(years)) values <- data$rps[chosen_years(years, data$year, data$year, "rps.year")]
  }
  values <- check_numbers(values %||% NA, "rps.vector", 0, na = TRUE)
  q <- c(
    with_plain_numbers(stats::quantile(values, c(0.1, 0.5, 0.9), na.rm = TRUE)),
    mean = if (all(is.na(values))) NA else mean(values, na.rm = TRUE)
  )
  list(data = data, q = q)
}

per_recruit_curves <- function(model, grid, current) {
  grid <- sort(c(grid, current))
  curves <- per_recruit_by_age(model, grid)
  by_age <- `colnames<-`(t(curves$ypr), paste0("TC-mean-A", as.integer(model$ages)))
  data.frame(
    F.range = grid,
    ypr = rowSums(by_age),
    pspr = 100 * colSums(curves$spr) / spawners_per_recruit(model, 0),
    Frange2Fcurrent = grid / current,
    by_age,
    check.names = FALSE
  )
}

#' @export
print.ref <- function(x, ...) {
  cat("Reference points per recruit. Current F leaves ", round(100 * x$currentSPR$perSPR, 1), "% SPR.\n", sep = "")
  print(round(t(x$summary), 3))
  invisible(x)
}

#' @export
as.data.frame.ref <- function(x, ...) {
  data.frame(
    point = names(x$summary),
    max_F = unlist(x$summary["max", ]),
    mean_F = unlist(x$summary["mean", ]),
    multiplier = unlist(x$summary["Fref/Fcur", ]),
    row.names = NULL
  )
}

#' @export
plot.ref <- function(x, ...) plot_Fref(x, ...)

#' Plot yield and spawning biomass per recruit
#'
#' @param rres A result of [ref.F()].
#' @param xlabel The measure of F: `"max"`, `"mean"` or `"Fref/Fcur"`.
#' @param vline.text The columns of `rres$summary` to mark.
#' @return A ggplot.
#' @examples
#' res <- vpa(example_stock("pelagic"), tf.year = 2014:2016, fc.year = 2015:2017)
#' plot_Fref(ref.F(res, plot = FALSE), vline.text = c("Fcurrent", "F0.1", "FpSPR.30.SPR"))
#' @export
plot_Fref <- function(rres, xlabel = "max", vline.text = c("F0.1", "Fmax", "Fcurrent", "Fmed")) {
  if (!is.list(rres) || is.null(rres$ypr.spr)) {
    abort_input("`rres` must be a result of `ref.F()`, not ", describe(rres), ".")
  }
  measure <- match(check_choice(xlabel, "xlabel", rownames(rres$summary)), rownames(rres$summary))
  check_known_names(vline.text, names(rres$summary), "a reference point that `vline.text` can name")
  x <- rres$ypr.spr$F.range * rres$summary[measure, "Fcurrent"] / rres$summary["max", "Fcurrent"]
  marks <- data.frame(name = factor(vline.text, unique(vline.text)), x = as.numeric(rres$summary[measure, vline.text]))
  panel <- panel_maker(c("ypr", "percent_spr"))
  ggplot2::ggplot(
    rbind(panel(1, x = x, y = rres$ypr.spr$ypr), panel(2, x = x, y = rres$ypr.spr$pspr)),
    ggplot2::aes(.data$x, .data$y)
  ) +
    ggplot2::geom_vline(
      ggplot2::aes(xintercept = .data$x, colour = .data$name),
      marks[which(marks$x <= max(x)), ],
      linetype = "dashed",
      key_glyph = "path"
    ) +
    ggplot2::geom_line(linewidth = 0.9) +
    ggplot2::facet_wrap("panel", scales = "free_y") +
    scale_series(NULL) +
    scale_y_from_zero() +
    ggplot2::labs(x = label(c("f_largest", "f_mean", "stat_Fsakugen_ratio")[measure]), y = NULL) +
    theme_shigen()
}
