# Exact intervals for contrasts.

# list(table, tests). A row of t_inference()'s `table` that compares two arms in one column gets the
# residual test's interval, and a ratio of rare events spans the Poisson one.
exact_contrasts <- function(table, means, plan, scale, level, null, alternative) {
  table[c("inference", "remarks")] <- list("t", "")
  if (is.null(means$exact)) {
    return(list(table = table))
  }
  weights <- split(plan$weights, plan$weights$contrast)
  null <- rep_len(null, nrow(table))
  found <- Map(weights, null, table$estimate, f = function(weights, null, estimate) {
    column <- means$exact[[weights$column[1]]]
    if (nrow(weights) != 2 || diff(weights$column) != 0 || sum(weights$weight) != 0 ||
          column$fit$results$constant[column$outcome] == 1) {
      return(NULL)
    }
    arms <- weights$arm[order(-weights$weight)]
    factor <- max(weights$weight) * effect_scales[[scale]]$sign
    side <- alternative
    if (factor < 0) side <- other_side(side)
    logged <- scale != "difference"
    multiplies <- scale != "odds" && means$measures[[weights$column[1]]]$span[1] >= 0
    lapply(factor = factor, FUN = multiplied, list(
      exact = if (!logged || multiplies) {
        exact_on_link(column, arms, logged, level, null / factor, side)
      },
      poisson = if (logged) {
        poisson_test(
          column$fit, column$outcome, arms, estimate / factor, level, null / factor, side
        )
      }
    ))
  })
  tests <- lapply(found, `[[`, "exact")
  list(
    table = with_poisson(with_tests(table, tests), lapply(found, `[[`, "poisson")), tests = tests
  )
}

multiplied <- function(test, factor) {
  ends <- factor * c(test$conf.low, test$conf.high)
  if (!is.null(test)) replace(test, interval_columns, if (factor < 0) rev(ends) else ends)
}

# The test of a difference or a log ratio.
exact_on_link <- function(column, arms, logged, level, null, alternative) {
  fit <- column$fit
  link <- effect_scales[[if (logged) "ratio" else "difference"]]
  usual <- all(
    !logged, arms[2] == 0, null == 0, alternative == "two.sided", level == fit$analysis$level
  )
  test <- if (usual) {
    fit$exact[[which(fit_effects(fit)$outcome == column$outcome)[arms[1]]]]
  } else {
    exact_comparison(
      fit, column$outcome, arms[1], arms[2], level = level, null = link$inverse(null),
      alternative = alternative, scale = link$engine
    )
  }
  replace(test, interval_columns, link$link(c(test$conf.low, test$conf.high)))
}

with_exact_notes <- function(effects, tests, level) {
  notices <- lapply(tests, exact_notices, level)
  notices[is.na(effects$std.error[seq_along(tests)])] <- list(NULL)
  for (own in unique(Filter(length, notices))) {
    effects <- with_notes(effects, own, vapply(notices, identical, TRUE, own))
  }
  effects
}
