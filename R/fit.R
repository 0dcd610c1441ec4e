# Fitting a method to a study.

fit_study <- function(study, method, analysis) {
  method <- with_seed(method)
  method$rates <- measure_of(study)$by_time
  made <- trials_for(study, method, analysis)
  announce(made$notices)
  fit <- new_result(
    "pcrt", method = method, analysis = analysis, study = made$study, trials = made$trials
  )
  fit <- with_results(fit, run_method("fit", joined_trials(fit$trials), method, analysis$threads))
  fit$results$bias <- fit_bias(fit)
  fit$id <- fit_id(fit)
  with_notices(fit, c(study_notices(study), made$notices))
}

# make_trials(), with all that the method's learner needs.
trials_for <- function(study, method, analysis, individuals = individuals_for(method)) {
  made <- make_trials(study, method$covariates, analysis, individuals)
  for (k in seq_along(made$trials)[is_custom(method)]) {
    made$trials[[k]]$predictions <- custom_predictions(made$trials[[k]], method)
  }
  made
}

# For each outcome, whether a cluster's value depends on the others in its arm. A test takes it as
# fixed, and so is only approximate.
is_estimated <- function(fit) is_reweighted(fit$study) | borrows_hazards(fit)

# No estimator is exactly unbiased where clusters' outcomes are estimated, or where a constraint
# ties the sets' draws together.
fit_bias <- function(fit) {
  constraint <- fit_constraint(fit)
  if (length(constraint$audit$skewed) > 0) {
    return("can persist")
  }
  inexact <- any(is_estimated(fit)) || !is.null(constraint)
  if (inexact && fit$results$bias == "none") "small" else fit$results$bias
}

with_results <- function(fit, results) {
  fit$means <- kept_means(results)
  results[c("arm_means", "arm_means_length")] <- NULL
  results$std_error <- without_rounding(results$std_error, results$estimate)
  if (any(results$constant == 1)) {
    unknown <- results$constant[fit_effects(fit)$outcome] == 1
    results$std_error[unknown] <- NA
    results$covariance[outer(unknown, unknown, `|`)] <- NA
  }
  fit$results <- results
  fit
}

# By which a report knows the results that came from a fit.
fit_id <- function(fit) {
  short_hash(fit_outcomes(fit), sprintf("%.8g", c(fit$results$estimate, fit$results$std_error)))
}

# An outcome that does not vary may stand beside others, as a harm with no events does.
check_outcomes_vary <- function(fit) {
  if (all(fit$results$constant == 1)) {
    abort(
      "value", ticked(fit_outcomes(fit)[1]), " has the same mean in every cluster, so no ",
      "uncertainty can be estimated. Check the outcome column."
    )
  }
  fit
}

check_effect_count <- function(study, groups, remedy) {
  effects <- length(outcome_names(study)) * length(treated_arms(study_arms(study))) * groups
  if (effects > 2500) {
    abort(
      "limit", "The limit is 2,500 effects, or outcomes times treated arms",
      if (groups > 1) " times subgroups", ", but there are ", with_commas(effects), ". ", remedy
    )
  }
}

# The way in for a user's own outcomes.
fit_checked <- function(study, method, analysis) {
  check_own_covariates(method, outcome_names(study))
  # A fit has the covariance of every two.
  check_effect_count(study, 1, "Fit the outcomes in batches.")
  with_exact(check_outcomes_vary(fit_study(study, method, analysis)))
}
