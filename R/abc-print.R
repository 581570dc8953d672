# How an ABC was reached, in print and as a table.

figure <- function(x) vapply(x, function(one) format_number(signif(one, max(4, ceiling(log10(abs(one) + 1))))), "")

equations <- function(values) paste(names(values), "=", figure(unlist(values)), collapse = ", ")

print_steps <- function(title, steps) cat(title, "\n", paste0("  ", format(names(steps)), "  ", steps, "\n"), sep = "")

year_span <- function(years) paste(number_text(unique(range(years))), collapse = "-")

# Stops unless a result of the type 2 or type 3 rule still has what its printout and plots read.
check_abc_result <- function(x, name) {
  type2 <- inherits(x, "abc2")
  sizes <- c(ABC = 1, ABC_year = 1, alpha = 1, k = 1, mean.catch = 1, BRP = 3, Obs_BRP = 3, Current_Status = 2,
             tune.par = 2 + type2, if (type2) c(AAV = 1, beta = 1, applied_level = 1, Obs_percent = 11))
  sound <- vapply(names(sizes), function(field) {
    is.numeric(x[[field]]) && length(x[[field]]) == sizes[[field]] && (field %in% c("k", "AAV") || !anyNA(x[[field]]))
  }, NA)
  args <- x[["arglist"]]
  sound["arglist"] <- is.list(args) && all(names(formals(if (type2) calc_abc2 else calc_abc3)) %in% names(args)) &&
    is.data.frame(args$ccdata) && all(c("year", "catch", if (type2) "cpue") %in% names(args$ccdata))
  if (!all(sound)) {
    abort_input("`", name, "$", names(which(!sound))[1], "` is missing or has been changed. Compute the result again.")
  }
  x
}

#' @export
print.abc2 <- function(x, ...) {
  check_abc_result(x, "x")
  args <- x$arglist
  years <- args$ccdata$year
  level <- x$applied_level
  scale <- if (!args$empir.dist) "normal distribution" else if (args$simple.empir) "range" else "empirical distribution"
  zone <- c("at or below the ban level", "below the limit", "between limit and target", "at or above the target")
  print_steps("Type 2 rule", c(
    Scale = paste0(scale, " of the index, ", year_span(c(years[1], args$BTyear %||% max(years))),
                   if (args$smooth.dist && !args$empir.dist) paste0(", in running means of ", args$n.cpue, " years")),
    threshold_steps(x, "index"),
    Current = paste0("level ", figure(x$Current_Status[[1]]), ", index ", figure(x$Current_Status[[2]]),
                     if (args$smooth.cpue || args$smooth.dist) paste0(" (mean of ", args$n.cpue, " years)"),
                     if (level != x$Current_Status[[1]]) paste("; steps down to level", figure(level))),
    Status = zone[if (is.na(x$k)) 1 else 2 + sum(level >= x$BRP[c("Limit", "Target")])],
    Coefficients = equations(c(stats::setNames(x$tune.par, c("d1", "d2", "d3")), AAV = x$AAV, beta = x$beta)),
    advice_steps(x, "beta exp(k (level - target))"),
    if (!is.null(x$D2alpha)) c(D2alpha = paste(figure(x$D2alpha), "at level", figure(args$D2alpha), collapse = ", "))
  ))
  invisible(x)
}

#' @export
print.abc3 <- function(x, ...) {
  check_abc_result(x, "x")
  level <- x$Current_Status[["Level"]]
  zone <- c("at or below the target", "between target and limit", "at or above the limit", "at or above the ban level")
  print_steps("Type 3 rule", c(
    Scale = paste("mean catch over the largest catch of", year_span(x$arglist$ccdata$year)),
    threshold_steps(x, "catch"),
    Current = paste0("level ", figure(level), ", catch ", figure(x$mean.catch)),
    Status = zone[max(1, which(c(TRUE, level > x$BRP[["Target"]], level >= x$BRP[c("Limit", "Ban")])))],
    Coefficients = equations(stats::setNames(x$tune.par, c("g1", "g2"))),
    advice_steps(x, "exp(-k (level - target))")
  ))
  invisible(x)
}

threshold_steps <- function(x, measure) {
  observed <- ifelse(is.finite(x$Obs_BRP), paste0(", ", measure, " ", figure(x$Obs_BRP)), "")
  stats::setNames(paste0("level ", figure(x$BRP), observed), names(x$BRP))
}

advice_steps <- function(x, formula) {
  free <- x$alpha * x$mean.catch
  c(
    alpha = if (is.na(x$k)) "0" else paste0(formula, " = ", figure(x$alpha), ", with k = ", figure(x$k)),
    "Mean catch" = paste0(figure(x$mean.catch), " (",
                          year_span(utils::tail(x$arglist$ccdata$year, x$arglist$n.catch)), ")"),
    stats::setNames(if (x$ABC == free) paste("alpha x mean catch =", figure(free)) else paste0(
      figure(x$ABC), ": alpha x mean catch is ", figure(free), ", held within ", figure(100 * x$arglist$resp),
      "% of the latest catch"
    ), paste("ABC for", x$ABC_year))
  )
}

#' @export
as.data.frame.abc_by_level <- function(x, ...) {
  check_abc_result(x, "x")
  by_threshold <- function(values, suffix) stats::setNames(values, paste0(tolower(names(values)), suffix))
  measure <- if (inherits(x, "abc2")) "_index" else "_catch"
  values <- c(
    ABC = x$ABC, ABC_year = x$ABC_year, mean_catch = x$mean.catch, alpha = x$alpha, k = x$k,
    stats::setNames(x$Current_Status, paste0("current", c("_level", measure))),
    by_threshold(x$BRP, "_level"), by_threshold(x$Obs_BRP, measure),
    stats::setNames(x$tune.par, paste0(if (inherits(x, "abc2")) "d" else "g", seq_along(x$tune.par))),
    AAV = x[["AAV"]], beta = x[["beta"]]
  )
  data.frame(quantity = names(values), value = unname(values))
}

# The columns of the basic rules, which stay the same from rule to rule so that rows stack.
f_rule_columns <- c("rule", "status", "Flimit", "Ftarget", "ABClimit", "ABCtarget", "Fref", "factor", "alpha", "B",
                    "Blimit", "Bban", "level", "trend")
catch_rule_columns <- c("rule", "level", "delta", "C", "b", "I", "gamma", "ABClimit", "ABCtarget", "k", "n", "alpha",
                        "basis")

#' @export
print.abc_rule <- function(x, ...) {
  by_f <- all(f_rule_columns %in% names(x))
  if (nrow(x) != 1 || anyNA(x$rule) || !by_f && !all(catch_rule_columns %in% names(x))) {
    print(as.data.frame(x), ...)
  } else {
    title <- if (x$rule == "escapement") "Constant escapement" else paste("Basic rule", x$rule)
    print_steps(title, if (by_f) f_rule_steps(x) else catch_rule_steps(x))
  }
  invisible(x)
}

f_rule_steps <- function(x) {
  c(
    if (x$rule == "escapement") escapement_steps(x) else reference_f_steps(x),
    Ftarget = paste("alpha x Flimit =", figure(x$alpha), "x", figure(x$Flimit), "=", figure(x$Ftarget)),
    ABClimit = if (is.na(x$ABClimit)) "needs `stock`" else paste(figure(x$ABClimit), "(the catch at Flimit)"),
    ABCtarget = if (is.na(x$ABCtarget)) "needs `stock`" else paste(figure(x$ABCtarget), "(the catch at Ftarget)")
  )
}

reference_f_steps <- function(x) {
  by_case <- x$rule == "1-3"
  reason <- switch(x$status, above = "", "1" = "", ban = "0 x ", "2" = "beta1 x ", "3" = "beta2 x ",
                   if (isTRUE(all.equal(x$factor, x$B / x$Blimit))) "B / Blimit x " else "Frec / Fref x ")
  known <- Filter(Negate(is.na), list(level = x$level, trend = x$trend))
  c(
    Stock = if (!by_case) equations(x[c("B", "Blimit", "Bban")]) else if (length(known)) {
      paste(names(known), known, collapse = ", ")
    },
    Status = if (by_case) paste("case", x$status) else x$status,
    Flimit = paste0(reason, if (x$rule == "1-2") "Fmsy" else "Fref", " = ",
                    if (nzchar(reason)) paste(figure(x$factor), "x", figure(x$Fref), "= "), figure(x$Flimit))
  )
}

catch_rule_steps <- function(x) {
  c(
    Status = paste0("level ", x$level, ", delta = ", figure(x$delta)),
    Trend = paste0("slope b = ", figure(x$b), " and mean I = ", figure(x$I), " of the ",
                   if (x$rule == "2-1") "index" else "catch", " over ", x$n, " years"),
    gamma = paste0("1 + k b / I = ", figure(x$gamma), ", with k = ", figure(x$k)),
    C = paste0(figure(x$C), " (", x$basis, ")"),
    ABClimit = if (x$gamma < 0) "0, since gamma is negative" else paste("delta x C x gamma =", figure(x$ABClimit)),
    ABCtarget = paste("alpha x ABClimit =", figure(x$alpha), "x", figure(x$ABClimit), "=", figure(x$ABCtarget))
  )
}

#' @export
as.data.frame.abc_rule <- function(x, ...) plain_frame(x)

#' @export
as.data.frame.stock_status <- function(x, ...) plain_frame(x)

#' @export
as.data.frame.blimit <- function(x, ...) plain_frame(x)
