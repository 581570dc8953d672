# R's own random number generator.

# Evaluates `code`, and puts R's generator back as it was.
keeping_generator <- function(code) {
  before <- get0(".Random.seed", globalenv(), inherits = FALSE)
  on.exit(if (is.null(before)) {
    suppressWarnings(rm(".Random.seed", envir = globalenv()))
  } else {
    assign(".Random.seed", before, envir = globalenv())
  })
  code
}

# Puts R's generator where the same draws made in R would have left it.
leave_generator <- function(seed, state) {
  set.seed(seed)
  if (!identical(RNGkind()[1:2], c("Mersenne-Twister", "Inversion"))) {
    return(invisible())
  }
  signed <- suppressWarnings(as.integer(state - 2^32 * (state >= 2^31)))
  assign(".Random.seed", c(get(".Random.seed", globalenv())[1], signed), envir = globalenv())
}
