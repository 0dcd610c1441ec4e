# The one hypothesis for which a trial is powered: list(scale, alternative, null, direction).

# That of the method's first outcome. `given` may add to it, and may not contradict it.
single_hypothesis <- function(method, given, source = "`method`") {
  primary <- primary_hypothesis(method)
  declared <- stats::setNames(as.list(primary[-1]), c("scale", "null", "alternative"))
  given <- do.call(check_hypothesis, given[names(declared)])
  parts <- Map(given, declared, names(declared), f = function(given, declared, name) {
    if (length(given) > 1) refuse_argument(name, "one value")
    agreed(given, if (!is.null(method[[name]])) declared, name, source)
  })
  row <- primary_hypothesis(parts)
  list(scale = row$scale, alternative = row$alternative, null = row$hypothesis)
}

with_direction <- function(test, direction, effect) {
  implied <- c(less = "decrease", greater = "increase")[test$alternative]
  usual <- c(stats::na.omit(implied), if (sum(effect - test$null) < 0) "decrease", "increase")[1]
  direction <- check_choice(unname(direction %||% usual), c("increase", "decrease"), "direction")
  if (isTRUE(implied != direction)) {
    abort("argument", "`direction` contradicts `alternative`. Leave `direction` out.")
  }
  c(test, direction = direction)
}

# The engine simulates differences and ratios. This gives its `hypothesis`, the maps `to` and `from`
# its scale, and the size of the second's `slope`.
simulated_scale <- function(hypothesis, plan, effect) {
  maps <- list(to = identity, from = identity, slope = function(x) 1)
  if (hypothesis$scale == "efficacy") {
    maps$to <- maps$from <- function(x) 1 - x
    hypothesis$alternative <- other_side(hypothesis$alternative)
    hypothesis$direction <- setdiff(c("increase", "decrease"), hypothesis$direction)
  } else if (hypothesis$scale == "odds") {
    if (!isTRUE(plan$binary) || hypothesis$null != 1) {
      abort(
        "unsupported", "Power for an odds ratio needs pcrt_plan(outcome = \"binary\") and no ",
        "margin. Otherwise declare the ratio of risks."
      )
    }
    risk <- plan$control_mean
    maps <- list(
      to = function(x) x / (1 - risk + risk * x),
      from = function(x) x * (1 - risk) / (1 - risk * x),
      slope = function(x) (1 - risk) / (1 - risk * x)^2
    )
  }
  hypothesis$null <- maps$to(hypothesis$null)
  hypothesis$scale <- if (hypothesis$scale == "difference") "difference" else "ratio"
  if (hypothesis$scale == "ratio" && any(maps$to(effect) <= 0)) {
    refuse_argument("effect", "positive for a ratio, and below 1 for efficacy")
  }
  c(maps, list(hypothesis = hypothesis))
}
