# Arm means: what a fit keeps of each outcome, so that every contrast is a pure function of it.
# `kept` has, for each row of `columns`, the engine's values, terms by set and what df need. The
# columns are a fit's outcomes or, subgroup by subgroup, their outcomes.

# For each outcome its `own` means, and those `clustered` by set, which may be the same.
kept_means <- function(results) {
  ends <- cumsum(results$arm_means_length)
  each <- length(ends) / length(results$constant)
  packed <- function(k) results$arm_means[(ends[k] - results$arm_means_length[k] + 1):ends[k]]
  lapply(each * seq_along(results$constant), function(last) {
    c(list(own = packed(last - each + 1)), if (each > 1) list(clustered = packed(last)))
  })
}

new_means <- function(results, kept, columns, measures, arms, level) {
  list(
    kept = kept, columns = columns, measures = measures, arms = arms, level = level,
    has_means = results$has_means == 1, estimator = results$estimator, variance = results$variance,
    clustered_variance = results$means_variance
  )
}

fit_means <- function(fit, outcomes = seq_along(fit_outcomes(fit))) {
  means <- new_means(
    fit$results, fit$means[outcomes], list2DF(list(outcome = fit_outcomes(fit)[outcomes])),
    lapply(outcomes, measure_of, study = fit$study), fit_arms(fit), fit$analysis$level
  )
  # An exact interval needs more than the means: each column's fit and outcome.
  if (is_exact(fit)) means$exact <- lapply(outcomes, function(k) list(fit = fit, outcome = k))
  means
}
