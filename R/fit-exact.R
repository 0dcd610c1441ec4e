# The gateway to the engine's residual test, which gives a fit its exact p-value and interval.

# `trial` has two arms and one outcome. On the ratio scale, `null` and the ends are ratios.
#
# `uptake` makes the effect that on compliers. It is a trial of the same clusters whose outcome is
# the uptake, and if it has individuals' products, whose second outcome is the outcome less the
# uptake. `listed` is a constrained draw's assignments, as a text with a digit for each cluster.
#
# `status` is "found", or else says why the ends are NA: "too_few" assignments for the level, or
# "empty", where every effect is rejected. An end may be infinite. `gaps` says that some effect
# between the ends is rejected, and `enumerated` that all `draws` of the design were counted.
exact_inference <- function(trial, method, level = 0.95, null = as.numeric(scale == "ratio"),
                            alternative = "two.sided", scale = "difference", uptake = NULL,
                            listed = NULL, threads = NULL) {
  trials <- c(list(trial), if (!is.null(uptake)) list(uptake))
  found <- answer_engine(method, trial$set_labels, function(known) {
    run_method(
      "exact", trials, method, threads,
      level = level, null = null, alternative = alternative, scale = scale,
      numbers = known, listed = listed, task = "Finding the exact interval"
    )
  })
  list(
    p.value = found$p_value, conf.low = nan_to_na(found$conf_low),
    conf.high = nan_to_na(found$conf_high), status = found$status, gaps = found$gaps == 1,
    statistic = found$statistic, draws = found$draws, enumerated = found$exact == 1
  )
}

# Calls `run(numbers)` until the engine has all the predictions that it wants of a learner written
# in R, which is at once for any other.
answer_engine <- function(method, set_labels, run) {
  known <- list(known_nulls = NULL)
  while (!is.null((results <- run(known))$wanted)) {
    x <- matrix(results$p0_x, length(results$p0_y))
    colnames(x) <- paste0("x", seq_len(ncol(x)))
    known$known_nulls <- c(known$known_nulls, results$wanted)
    known <- c(known, list(known_predictions = predict_each_set(
      method$learner, x, results$p0_y, results$p0_weight, results$p0_set + 1, set_labels
    )))
  }
  results
}
