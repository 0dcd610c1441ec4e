# Fitting a method to records, and finding things in the result.

# `trial` describes all who are analysed. Where outcomes have their own rows or covariates,
# `parts` has a trial for each.
fit_records <- function(records, method, analysis) {
  method <- with_seed(method)
  method$rates <- measure_of(records)$by_time
  fit <- new_result("pcrt", method = method, analysis = analysis, records = records)
  own_rows <- analysis$missing == "by_outcome" && differ_in_rows(records)
  if (own_rows || adjusts_apart(method, records)) {
    fit[c("parts", "trial")] <- outcome_parts(records, method, analysis, own_rows)
  } else {
    fit$trial <- trial_for(records, method, replace(analysis, "missing", "listwise"))
  }
  fit <- with_results(fit, run_method("fit", fit_trials(fit), method, analysis$threads))
  fit$results$bias <- fit_bias(fit)
  fit$id <- fit_id(fit)
  with_notices(fit, c(records$notices, fit$trial$notices))
}

# Whether the outcomes are known for different people, here or in the fit that a subgroup is from.
differ_in_rows <- function(records) {
  length(records$outcomes) > 1 &&
    max(length(unique(lapply(records$outcomes, is.na))), length(unique(records$sampled))) > 1
}

# For each outcome, whether some cluster's follow-up ends early, so that it takes its arm's hazards.
borrows_hazards <- function(fit) {
  notices <- of_kind(do.call(c, lapply(fit_trials(fit), `[[`, "notices")), "follow_up")
  fit_outcomes(fit) %in% unlist(lapply(notices, `[[`, "about"))
}

# For each outcome, whether a cluster's value depends on the others in its arm. A test takes it as
# fixed, and so is only approximate.
is_estimated <- function(fit) is_reweighted(fit$records) | borrows_hazards(fit)

# No estimator is exactly unbiased where clusters' outcomes are estimated, or where a constraint
# ties the sets' draws together.
fit_bias <- function(fit) {
  constraint <- constraint_of(fit)
  if (length(c(constraint$skewed, of_weighting(fit, "blank"))) > 0) {
    return("can persist")
  }
  inexact <- any(is_estimated(fit)) || !is.null(constraint)
  if (inexact && fit$results$bias == "none") "small" else fit$results$bias
}

# list(a trial for each outcome, the trial of all who are in any).
outcome_parts <- function(records, method, analysis, own_rows) {
  analysis$missing <- "by_outcome"
  if (!own_rows) {
    shared <- screen_records(records, analysis$incomplete)$notices
    records$outcomes <- lapply(records$outcomes, `+`, 0 * Reduce(`+`, records$outcomes))
  }
  parts <- (if (own_rows) identity else quietly)(lapply(seq_along(records$outcomes), function(k) {
    trial_for(with_outcomes(records, k), method, analysis)
  }))
  covariates <- if (!adjusts_apart(method, records)) method$covariates
  trial <- quietly(as_trial(with_presence(records, parts), covariates, analysis))
  measured <- Reduce(`|`, lapply(records$outcomes, Negate(is.na)))
  trial$lost$stage <- 1L + measured[match(trial$lost$row, records$row)]
  notices <- unique(do.call(c, lapply(parts, `[[`, "notices")))
  if (!own_rows) {
    notices <- c(shared, announce(setdiff(notices, of_kind(notices, c("left_out", "kept")))))
  }
  list(parts, replace(trial, "notices", list(notices)))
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

# The way in for a user's own outcomes.
fit_checked <- function(records, method, analysis) {
  check_own_covariates(method, names(records$outcomes))
  # A fit has the covariance of every two.
  effects <- length(records$outcomes) * length(treated_arms(records$arms))
  if (effects > 2500) {
    abort(
      "limit", "The limit is 2,500 effects, or outcomes times treated arms, but there are ",
      with_commas(effects), ". Fit the outcomes in batches."
    )
  }
  with_exact(check_outcomes_vary(fit_records(records, method, analysis)))
}

# `noted` has the notices, and `notices` their text, which users read.
with_notices <- function(fit, notices) {
  fit["noted"] <- list(c(fit[["noted"]], notices))
  fit$notices <- notice_text(fit$noted)
  fit
}

individuals_for <- function(method) if (learner_is(method, "individuals")) "products" else "none"

trial_for <- function(records, method, analysis, individuals = NULL) {
  trial <- as_trial(records, method$covariates, analysis, individuals %||% individuals_for(method))
  if (is_custom(method)) trial$predictions <- custom_predictions(trial, method)
  trial
}

# Runs a work that fits the method to each trial. The dots are its settings.
run_method <- function(work, trials, method, threads, ..., numbers = list(), listed = NULL,
                       task = "Fitting", shorten = NULL) {
  # Counting the cores takes longer than most fits, and few fits need them.
  threads <- if (work == "test" || learner_is(method, "threaded")) resolve_threads(threads)
  texts <- list(
    method = vapply(trials, function(trial) method_text(method, length(trial$set_labels)), ""),
    settings = settings(..., threads = threads), listed = listed
  )
  engine_run_trials(work, trials, texts, numbers, task = task, shorten = shorten)
}

fit_trials <- function(fit) fit$parts %||% list(fit$trial)

fit_pairs <- function(fit) length(fit$trial$set_labels)

fit_outcomes <- function(fit) names(fit$records$outcomes)

fit_measures <- function(fit) lapply(fit$records$measures, described)

outcome_trial <- function(fit, outcome) fit$parts[[outcome]] %||% with_outcome(fit$trial, outcome)

# The outcome and the arm of each effect, in the order of the results.
fit_effects <- function(fit) {
  arms <- treated_arms(fit$records$arms)
  outcomes <- seq_along(fit$records$outcomes)
  list(outcome = rep(outcomes, each = length(arms)), arm = rep(arms, length(outcomes)))
}

# One effect's values of a result that has a value for each set, or NULL.
set_values <- function(fit, name, effect = 1) {
  sets <- if (is.null(fit$parts)) {
    rep(fit_pairs(fit), effect)
  } else {
    lengths(lapply(fit$parts, `[[`, "set_labels"))[fit_effects(fit)$outcome]
  }
  fit$results[[name]][sum(sets[seq_len(effect - 1)]) + seq_len(sets[effect])]
}

# The columns `outcome` and, where the arms go by name, `arm`.
effect_columns <- function(fit) {
  effects <- fit_effects(fit)
  c(
    list(outcome = fit_outcomes(fit)[effects$outcome]),
    if (fit$records$arms$by_arm) list(arm = arm_labels(fit$records$arms, effects$arm))
  )
}

# Each unit's share of one effect's variance.
unit_shares <- function(fit, effect) {
  by_set <- set_values(fit, "variance_share", effect)
  if (is.null(fit$results$cluster_variance_share)) {
    return(by_set)
  }
  trials <- lapply(fit_effects(fit)$outcome[seq_len(effect)], function(k) {
    fit$parts[[k]] %||% fit$trial
  })
  counts <- vapply(trials, function(trial) length(trial$set) * any(is_large(trial)), 0)
  trial <- trials[[effect]]
  by_cluster <- fit$results$cluster_variance_share[sum(counts[-effect]) + seq_along(trial$set)]
  ifelse(is_large(trial)[trial$set], by_cluster, by_set[trial$set])[!duplicated(unit_codes(trial))]
}

unit_names <- function(fit, trial) {
  records <- fit$records
  clusters <- if (is.null(records$cluster_labels)) {
    paste("row", records$row[trial$cluster])
  } else {
    paste("cluster", records$cluster_labels[trial$cluster])
  }
  sets <- paste(blocks_of(trial)$noun, trial$set_labels[trial$set])
  ifelse(is_large(trial)[trial$set], clusters, sets)[!duplicated(unit_codes(trial))]
}
