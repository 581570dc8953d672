# Users' functions that the engine calls in the course of a run: control rules, and weights at age.

# A user's rule, or NULL for the default.
find_rule <- function(rule) {
  if (is_default_rule(rule)) NULL else if (is.function(rule)) rule else users_function(rule, "HCR_function_name")
}

is_default_rule <- function(rule) is.null(rule) || identical(rule, "HCR_default") || identical(rule, HCR_default)

users_function <- function(name, argument) {
  get0(check_string(name, argument), globalenv(), mode = "function") %||%
    abort_input(
      "`", argument, "` is ", quoted(name), ", but the global environment has no such function. Define it first."
    )
}

apply_rule <- function(rule, year, ssb, limit, ban, beta) {
  shares <- withCallingHandlers(rule(ssb, limit, ban, beta, year), error = function(e) {
    abort_input("The rule in `HCR_function_name` failed in ", year, ": ", conditionMessage(e))
  })
  rep_len(
    check_numbers(shares, paste0("HCR_function_name()` in ", year, ": `value"), 0, size = c(1, length(ssb))),
    length(ssb)
  )
}

# What a run needs to call a user's function for `kind`, "waa" or "waa_catch"; or NULL if it has none.
own_weights <- function(data, kind) {
  named <- data[[paste0(kind, "_par_mat")]]
  if (!is.character(named)) {
    return(NULL)
  }
  argument <- paste0(kind, "_fun_name")
  labels <- c(dimnames(data$naa_mat)[1:2], list(nsim = as.character(seq_len(data$nsim))))
  whole <- function(x) array(as.double(x), unname(lengths(labels)), labels)
  list(
    argument = argument,
    weigh = users_function(named[1], argument),
    waa = whole(data[[paste0(kind, "_mat")]]),
    rand = whole(data[[paste0(kind, "_rand_mat")]]),
    naa = whole(data$naa_mat)
  )
}

# The weights of year `t`. `past` is an environment that holds the run's numbers and weights so far, in whole arrays.
apply_weights <- function(own, past, t, numbers, weights) {
  # Taken out of the environment, an array is changed in place and not copied.
  put <- function(name, values) {
    array <- past[[name]] %||% own[[name]]
    past[[name]] <- NULL
    array[, t, ] <- values
    past[[name]] <- array
  }
  put("naa", numbers)
  put("waa", weights)
  year <- dimnames(own$naa)[[2]][t]
  weights <- withCallingHandlers(
    own$weigh(t = t, waa = past$waa, rand = own$rand, naa = past$naa, pars_b0 = NULL, pars_b1 = NULL),
    error = function(e) abort_input("The function in `", own$argument, "` failed in ", year, ": ", conditionMessage(e))
  )
  shape <- dim(own$naa)[-2]
  if (length(weights) != prod(shape) || (length(dim(weights)) == 2 && any(dim(weights) != shape))) {
    abort_input(
      "The function in `", own$argument, "` must return ", shape[1], " ages by ", shape[2], " replicates, but in ",
      year,
      " it returned ", paste(dim(weights) %||% length(weights), collapse = " by "), "."
    )
  }
  where <- rep_len(paste("age", dimnames(own$naa)[[1]]), length(weights))
  weights <- check_numbers(weights, paste0(own$argument, "()` in ", year, ": `weight"), 0, where = where)
  put("waa", weights)
  weights
}

# Answers the engine's questions, whose forms `with_scenario` in the bindings lists.
callback_answers <- function(scenario) {
  rules <- list(scenario[["rule"]], scenario$belief[["rule"]])
  weights <- list(scenario[["own_waa"]], scenario[["own_waa_catch"]])
  pasts <- list()
  function(x) {
    if (x[[1]] <= 2) {
      return(apply_rule(rules[[x[[1]]]], x[[2]], x[[3]], x[[4]], x[[5]], x[[6]]))
    }
    run <- sprintf("%.0f", x[[2]])
    if (x[[1]] == 5) {
      pasts[[run]] <<- NULL
      return(0)
    }
    pasts[[run]] <<- pasts[[run]] %||% list(new.env(), new.env())
    own <- weights[[x[[1]] - 2]]
    t <- x[[3]] + 1
    # Before recruitment turns random, catch weights change only once their function has started.
    waiting <- x[[1]] == 4 && t < scenario$axes$random_from && all(own$rand[, t, ] == 0)
    if (waiting) x[[5]] else apply_weights(own, pasts[[run]][[x[[1]] - 2]], t, x[[4]], x[[5]])
  }
}

# Runs a job of the engine on a scenario. No condition from a user's function can cross the engine, so each is kept and
# raised afterwards: its warnings and messages, once for each text, and then its error.
scenario_engine <- function(job, scenario, ..., activity = "Projecting") {
  answer <- callback_answers(scenario)
  failure <- NULL
  said <- list()
  keep <- function(restart) {
    function(condition) {
      if (length(said) < 50) said[[paste(restart, conditionMessage(condition))[1]]] <<- condition
      tryInvokeRestart(restart)
    }
  }
  callback <- function(x) {
    tryCatch(
      withCallingHandlers(answer(x), warning = keep("muffleWarning"), message = keep("muffleMessage")),
      interrupt = function(e) NULL,
      error = function(e) {
        failure <<- e
        NULL
      }
    )
  }
  pass_on <- function() {
    for (condition in said) {
      if (inherits(condition, "warning")) warning(condition) else message(condition)
    }
    if (!is.null(failure)) stop(failure)
  }
  value <- withCallingHandlers(
    engine(paste0("projection.", job), c(list(...), scenario, list(callback = callback)), activity),
    interrupt = function(e) pass_on()
  )
  pass_on()
  value
}
