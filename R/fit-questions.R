# What may be asked of a fit. It has its `study`, and in `trials` a trial for each outcome.

fit_arms <- function(fit) study_arms(fit$study)

# The kind of its groups of clusters, with their words.
fit_blocks <- function(fit) blocks_of(fit$trials[[1]])

# A constrained draw's kept assignments are the only ones that could have happened.
fit_constraint <- function(fit) study_design(fit$study)$constraint

fit_outcomes <- function(fit) outcome_names(fit$study)

fit_measures <- function(fit) lapply(seq_along(fit$trials), measure_of, study = fit$study)

is_rate <- function(fit) measure_of(fit$study)$by_time

has_large_sets <- function(fit) any(is_large(overall_trial(fit)))

# Whether no cluster has several rows.
has_single_rows <- function(fit) all(overall_trial(fit)$count <= 1)

# What the estimand counts. Where each cluster is one row without a size, nothing says that it is a
# person.
unit_noun <- function(fit) {
  if (has_people(fit$study)) {
    return("observation")
  }
  if (!has_sizes(fit$study) && has_single_rows(fit)) "unit" else "individual"
}

# The clusters of all who were analysed for any outcome.
overall_trial <- function(fit) {
  if (!differ_in_rows(fit$study)) {
    return(fit$trials[[1]])
  }
  present <- ifelse(row_stages(fit$study) == stages[["analysed"]], 0, NA)
  as_trial(with_numbers(fit$study, list(present)), NULL, fit$analysis)
}

# The individuals, or with `person` the observations, in each outcome's analysis.
outcome_counts <- function(fit, arms = seq_along(fit_arms(fit)$labels) - 1) {
  field <- if (row_unit(fit$study) == "cluster" && has_sizes(fit$study)) "size" else "count"
  vapply(fit$trials, function(trial) sum(trial[[field]][trial$arm %in% arms]), 0)
}

# For each outcome, whether some cluster's follow-up ends early, so that it takes its arm's hazards.
borrows_hazards <- function(fit) vapply(fit$trials, `[[`, TRUE, "borrows")

# The outcome and the arm of each effect, in the order of the results.
fit_effects <- function(fit) {
  arms <- treated_arms(fit_arms(fit))
  outcomes <- seq_along(fit$trials)
  list(outcome = rep(outcomes, each = length(arms)), arm = rep(arms, length(outcomes)))
}

# The columns `outcome` and, where the arms go by name, `arm`.
effect_columns <- function(fit) {
  effects <- fit_effects(fit)
  c(
    list(outcome = fit_outcomes(fit)[effects$outcome]),
    if (fit_arms(fit)$by_arm) list(arm = arm_labels(fit_arms(fit), effects$arm))
  )
}

# Each effect's part of a result that has `count(trial)` values for each, or NULL.
effect_values <- function(fit, name, count = function(trial) length(trial$set_labels)) {
  counts <- vapply(fit$trials, count, 0)[fit_effects(fit)$outcome]
  part <- function(last, count) fit$results[[name]][last - count + seq_len(count)]
  Map(part, cumsum(counts), counts)
}

# For each effect, each unit's share of its variance.
unit_shares <- function(fit) {
  by_set <- effect_values(fit, "variance_share")
  if (is.null(fit$results$cluster_variance_share)) {
    return(by_set)
  }
  by_cluster <- effect_values(fit, "cluster_variance_share", function(trial) {
    length(trial$set) * any(is_large(trial))
  })
  trials <- fit$trials[fit_effects(fit)$outcome]
  Map(by_set, by_cluster, trials, f = function(by_set, by_cluster, trial) {
    shares <- ifelse(is_large(trial)[trial$set], by_cluster, by_set[trial$set])
    shares[!duplicated(unit_codes(trial))]
  })
}

unit_names <- function(fit, trial) {
  design <- study_design(fit$study)
  clusters <- if (is.null(design$labels)) {
    paste("row", design$row)
  } else {
    paste("cluster", design$labels)
  }
  sets <- paste(blocks_of(trial)$noun, trial$set_labels[trial$set])
  ifelse(is_large(trial)[trial$set], clusters[trial$cluster], sets)[!duplicated(unit_codes(trial))]
}

need_two_arms <- function(fit, what) {
  if (length(fit_arms(fit)$labels) > 2) {
    abort("several_arms", what, " needs two arms. Pick them with update(fit, subset = ).")
  }
}

is_exact <- function(fit) identical(fit$results$inference, "exact")

effect_prefix <- function(fit, effect) {
  arms <- treated_arms(fit_arms(fit))
  outcome <- (effect - 1) %/% length(arms) + 1
  labels <- c(
    if (length(fit$trials) > 1) label_of(fit$study, fit_outcomes(fit)[outcome]),
    if (length(arms) > 1) arm_labels(fit_arms(fit), arms[(effect - 1) %% length(arms) + 1])
  )
  if (length(labels) > 0) paste0(paste(labels, collapse = ", "), ": ") else ""
}

# Returns the fit in today's format, with any `data` in its reach.
check_fit <- function(fit, data = NULL) {
  if (!inherits(fit, "pcrt")) refuse_argument("fit", "the result of pcrt()")
  fit <- check_format(fit)
  if (!is.null(data)) fit$study <- with_data(fit$study, data)
  fit
}
