# The gateway to the engine's residual test, which gives a fit its exact p-value and interval.

# A test for each outcome of a `trial` of two arms. On the ratio scale, `null` and the ends are
# ratios.
#
# `uptake` makes the effect that on compliers. It is a trial of the same clusters whose outcome is
# the uptake, and if it has individuals' products, whose second outcome is the outcome less the
# uptake. `listed` is a constrained draw's assignments, as a text with a digit for each cluster.
#
# `status` is "found", or else says why the ends are NA: "too_few" assignments for the level, or
# "empty", where every effect is rejected. An end may be infinite. `gaps` says that some effect
# between the ends is rejected, and `enumerated` that all `draws` of the design were counted. Of a
# constrained draw's, `repeats` agree with the observed one on the trial's clusters.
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
  .mapply(list, list(
    p.value = found$p_value, conf.low = nan_to_na(found$conf_low),
    conf.high = nan_to_na(found$conf_high), status = strsplit(found$status, ",")[[1]],
    gaps = found$gaps == 1, statistic = found$statistic, draws = found$draws,
    enumerated = found$exact == 1, repeats = found$repeats
  ), NULL)
}

# Calls `run(numbers)` until the engine has all the predictions that it wants of a learner written
# in R, which is at once for any other.
answer_engine <- function(method, set_labels, run) {
  known <- list(known_nulls = NULL)
  while (!is.null((results <- run(known))$wanted)) {
    predictions <- if (is.null(results[["folds"]])) {
      x <- matrix(results$p0_x, length(results$p0_y))
      colnames(x) <- paste0("x", seq_len(ncol(x)))
      predict_each_set(
        method$learner, x, results$p0_y, results$p0_weight, results$p0_set + 1, set_labels
      )
    } else {
      pose <- function(first) run(c(known, list(first_fold = first)))
      predict_folds(method$learner, pose, set_labels, results)
    }
    known$known_nulls <- c(known$known_nulls, results$wanted)
    known <- c(known, list(known_predictions = predictions))
  }
  results
}

# The residual test of one outcome between two arms. The dots go to exact_inference().
exact_comparison <- function(fit, outcome, arm, control = 0, ..., uptake = NULL) {
  trial <- fit$trials[[outcome]]
  if (trial$borrows) {
    return(list(status = "borrowed", conf.low = NA, conf.high = NA))
  }
  if (length(fit_arms(fit)$labels) > 2 || control != 0 || !is.null(uptake)) {
    study <- two_arms(counted_study(with_outcomes(fit$study, outcome)), arm, control)
    if (!is.null(uptake)) study <- with_uptake(study, uptake(study))
    trial <- as_trial(study, fit$method$covariates, fit$analysis, individuals_for(fit$method))
  }
  exact_inference(
    with_outcome(trial, 1), fit$method, ...,
    uptake = if (!is.null(uptake)) with_outcome(trial, 2:(2 + !is.null(trial$outcome_products))),
    listed = kept_assignments(list(trial), fit_constraint(fit)), threads = fit$analysis$threads
  )[[1]]
}

with_uptake <- function(study, taken) {
  three <- function(values, taken) list(outcome = values, uptake = taken, rest = values - taken)
  # A rate stays one, so that the test of no effect is the fit's own.
  if (measure_of(study)$by_time) {
    return(with_values(study, three(outcome_values(study), taken * study_rows(study)$exposure)))
  }
  with_numbers(study, three(row_values(study)$values[[1]], taken))
}

# For each of a fit's effects its test, or NULL where the outcome does not vary.
exact_tests <- function(fit, level) {
  effects <- fit_effects(fit)
  tests <- vector("list", length(effects$arm))
  varies <- fit$results$constant[effects$outcome] == 0
  # The outcomes that share a trial of two arms go to the engine together.
  joint <- varies & all(effects$arm == 1) & !is_custom(fit$method) & !borrows_hazards(fit)
  if (any(joint)) {
    tests[joint] <- do.call(c, lapply(joined_trials(fit$trials[joint]), function(trial) {
      exact_inference(
        trial, fit$method, level,
        listed = kept_assignments(list(trial), fit_constraint(fit)), threads = fit$analysis$threads
      )
    }))
  }
  for (k in which(varies & !joint)) {
    tests[[k]] <- exact_comparison(fit, effects$outcome[k], effects$arm[k], level = level)
  }
  tests
}

# The tests at another level, with any notice that the fit did not give.
retested <- function(fit, level) {
  tests <- exact_tests(fit, level)
  notices <- function(tests, level) unique(do.call(c, lapply(tests, exact_notices, level)))
  announce(setdiff(notices(tests, level), notices(fit$exact, fit$analysis$level)))
  tests
}

with_exact <- function(fit) {
  if (!is_exact(fit)) {
    return(fit)
  }
  fit$exact <- exact_tests(fit, fit$analysis$level)
  with_notices(fit, announce(do.call(c, lapply(seq_along(fit$exact), function(k) {
    with_prefix(exact_notices(fit$exact[[k]], fit$analysis$level), effect_prefix(fit, k))
  }))))
}

is_found <- function(test) isTRUE(test$status %in% c("found", "empty"))

# Puts the tests' p-values and intervals in rows that t_inference() made, where there are any.
with_tests <- function(table, tests) {
  found <- vapply(tests, is_found, TRUE)
  for (name in c("p.value", interval_columns)) {
    table[[name]][found] <- vapply(tests[found], `[[`, 0, name)
  }
  table$inference <- ifelse(found, "exact", "t")
  table
}

exact_notices <- function(test, level) {
  notice("method", if (is.null(test) || test$status == "borrowed") {
    NULL
  } else if (test$status == "too_few") {
    paste0(
      if (isTRUE(test$repeats > 1)) {
        paste(
          "Of the draw's", with_commas(test$draws), "assignments that treat as many of these",
          "clusters,", with_commas(test$repeats), "treat the same ones, which leaves"
        )
      } else {
        paste("The design allows only", with_commas(test$draws), "assignments,")
      },
      " too few for an exact ", percent(level, 3),
      " interval. The interval and p-value are from the t distribution."
    )
  } else if (test$status == "empty") {
    "The exact test rejects every constant effect, so there is no interval."
  } else if (all(is.infinite(c(test$conf.low, test$conf.high)))) {
    paste(
      "The exact test accepts effects however far from the estimate, so the interval has no ends.",
      "This happens with few clusters, or where a covariate all but tells the arms apart."
    )
  } else if (test$gaps) {
    "The exact interval spans the effects that the test accepts, and some that it rejects."
  })
}

inexact_notice <- function(what = "This result") {
  notice("method", paste(what, "has no exact form, so it rests on the t distribution."))
}
