#' ABC by constant escapement
#'
#' The basic rules let an assessor set the ABC so that the same spawning biomass is left each year. `Flimit` is the F
#' that leaves `escapement`, and is 0 if the stock falls short of that even unfished. `Ftarget = alpha * Flimit`, and
#' each ABC is the catch of `stock` at its F, as in [abc_rule_1_1()].
#'
#' The basic rules do not say when the fish that are left are counted. shigen counts them at the first spawning after
#' the ABC year has begun: within that year if the VPA has `ssb.def = "m"` or `"l"`, as for a stock that spawns and
#' dies; and else at the start of the next year, before its recruits arrive.
#'
#' @inheritParams abc_rule_1_1
#' @param escapement The spawning biomass to leave: a number, or a result of [blimit_r50()] or [blimit_sb()].
#' @param Fmax The greatest F to allow, at the most fished age. Without it, a large stock can call for an F that no
#'   fishery could reach; if no F brings the stock down to `escapement`, it must be given.
#' @return A row as of [abc_rule_1_1()], which stacks with those. Its `rule` is `"escapement"`, `B` is the spawning
#'   biomass that would be left unfished, and `Blimit` the `escapement`. `status` is `"above"`, `"capped"` if `Fmax`
#'   holds, or `"ban"`.
#' @inherit stock_status references
#' @examples
#' stock <- data.frame(naa = c(1000, 400, 130, 60), waa = c(0.04, 0.12, 0.23, 0.34),
#'                     maa = c(0, 0.5, 1, 1), M = 0.4, faa = c(0.3, 0.6, 0.8, 0.8))
#' abc_escapement(stock, escapement = 100)
#' @export
abc_escapement <- function(stock, escapement, Fmax = NULL, alpha = 0.8, Pope = TRUE) {
  check_given(c("stock", "escapement"))
  target <- check_blimit(escapement, "escapement")
  most <- if (!is.null(Fmax)) check_f(Fmax, "Fmax")
  model <- stock_model(stock, if (!missing(Pope)) check_flag(Pope, "Pope"))
  found <- engine("abc.escapement_f", c(model, target = target))
  f <- if (found$unfished <= target) 0 else if (is.na(found$x)) Inf else found$x
  if (is.infinite(f) && is.null(most)) {
    abort_input("No F brings the stock down to `escapement`, because of the ages that are not fished. Give `Fmax`.")
  }
  status <- if (f == 0) "ban" else if (isTRUE(f > most)) "capped" else "above"
  row <- list(
    status = status, Flimit = min(f, most), Fref = NA_real_, factor = NA_real_, B = found$unfished, Blimit = target
  )
  f_rule_row("escapement", row, alpha, function(f) stock_at(model, f)$catch)
}

escapement_steps <- function(x) {
  c(
    Stock = paste0("unfished, ", figure(x$B), " would be left; the escapement is ", figure(x$Blimit)),
    Flimit = paste(
      switch(x$status, ban = "no surplus, so", capped = "Fmax =", "the F that leaves the escapement ="),
      figure(x$Flimit)
    )
  )
}
