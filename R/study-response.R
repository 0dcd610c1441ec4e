# Weighting for response. A cluster's outcome is the mean of those observed, weighted by the inverse
# of their chance of it. Its size and covariates count everyone.

# list(weights of the `observed` rows, the clusters that a few `carried`, and the columns that it
# `uses`). `cluster` counts from 1, and `covariates` is from covariate_columns().
response_weights <- function(study, cluster, size, observed, covariates) {
  columns <- in_context("In `response`, which is read like covariates", remedy = "", {
    covariate_columns(study$response, covariate_source(study), cluster, size)
  })
  blank <- union(blank_terms(columns, observed), blank_terms(covariates, observed))
  if (length(blank) > 0) {
    abort(
      "missing", "Many of those with no outcome also lack ", listed(ticked(blank)), ", and ",
      "`response` needs everyone's values. Fill them in, as from the baseline, or leave out what ",
      "they lack."
    )
  }
  rows <- study_rows(study)
  found <- engine_run("response", list(
    cluster = cluster - 1, arm = rows$arm, observed = observed,
    weight = rows$weight %||% rep(1, length(cluster)),
    covariates = deviations(columns, seq_along(cluster), cluster)
  ), name_items = function(arm) paste("arm", quoted(arm_labels(study_arms(study))[arm])))
  list(
    weights = 1 / found$chance[observed], carried = rows$cluster[match(found$carried + 1, cluster)],
    uses = columns$uses
  )
}

# Those that the lost lack clearly more often than the observed, as after a join.
blank_terms <- function(columns, observed) {
  gaps <- is.na(columns$rows(seq_along(observed)))
  excess <- colMeans(gaps[!observed, , drop = FALSE]) - colMeans(gaps[observed, , drop = FALSE])
  columns$term[which(excess > 0.1 + 1 / sqrt(sum(!observed)))]
}

read_response <- function(formula, study) {
  formula <- check_one_sided(formula, "response")
  if (is.null(formula)) {
    return(NULL)
  }
  plain <- vapply(study$outcomes, function(outcome) is_plain(described(outcome$measure)), TRUE)
  if (study$unit != "individual" || !all(plain)) {
    abort("unsupported", if (all(plain)) {
      "`response` needs a row for each individual, and their `cluster`."
    } else {
      "`response` is for means and proportions. Rates and times allow for loss by their follow-up."
    }, " Leave it out.")
  }
  if (has_missing(study)) formula
}
