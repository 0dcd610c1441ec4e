# Exact intervals for contrasts.

# For each contrast its residual test, or NULL unless it compares two arms in one column.
exact_contrasts <- function(means, plan, scale, level, null, alternative) {
  null <- rep_len(null, nrow(plan$labels))
  Map(split(plan$weights, plan$weights$contrast), null, f = function(weights, null) {
    column <- means$exact[[weights$column[1]]]
    simple <- nrow(weights) == 2 && diff(weights$column) == 0 && sum(weights$weight) == 0 &&
      column$fit$results$constant[column$outcome] == 0
    multiplies <- scale != "odds" && means$measures[[weights$column[1]]]$span[1] >= 0
    if (simple && (scale == "difference" || multiplies)) {
      arms <- weights$arm[order(-weights$weight)]
      factor <- max(weights$weight) * effect_scales[[scale]]$sign
      exact_on_link(column, arms, scale != "difference", factor, level, null, alternative)
    }
  })
}

# The test of `factor` times a difference or a log ratio.
exact_on_link <- function(column, arms, logged, factor, level, null, alternative) {
  fit <- column$fit
  link <- effect_scales[[if (logged) "ratio" else "difference"]]
  if (factor < 0) {
    alternative <- c(two.sided = "two.sided", less = "greater", greater = "less")[[alternative]]
  }
  usual <- all(
    !logged, arms[2] == 0, null == 0, alternative == "two.sided", level == fit$analysis$level
  )
  test <- if (usual) {
    fit$exact[[which(fit_effects(fit)$outcome == column$outcome)[arms[1]]]]
  } else {
    exact_comparison(
      fit, column$outcome, arms[1], arms[2], level = level, null = link$inverse(null / factor),
      alternative = alternative, scale = link$engine
    )
  }
  ends <- factor * link$link(c(test$conf.low, test$conf.high))
  replace(test, interval_columns, if (factor < 0) rev(ends) else ends)
}

with_exact_notes <- function(effects, tests, level) {
  notices <- lapply(tests, function(test) {
    if (is.null(test)) inexact_notice() else exact_notices(test, level)
  })
  notices[is.na(effects$std.error[seq_along(tests)])] <- list(NULL)
  for (own in unique(Filter(length, notices))) {
    effects <- with_notes(effects, own, vapply(notices, identical, TRUE, own))
  }
  effects
}
