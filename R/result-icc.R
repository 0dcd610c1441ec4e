#' How much clusters differ, for planning the next trial
#'
#' Gives the numbers that [pcrt_plan()] asks for. All are within arms and without covariates, and
#' the first four describe the clusters' true means, net of sampling noise. With few pairs they are
#' rough.
#'
#' * `icc` is the intraclass correlation by analysis of variance, before matching. It can be
#'   negative, and rates have none.
#' * `k` is the coefficient of variation between clusters, and `k_matched` that within sets (Hayes
#'   and Bennett 1999). They are 0 where noise explains all, and need an outcome that is never
#'   negative.
#' * `pair_correlation` is the correlation of true means within sets, 1 - `k_matched`^2 / `k`^2.
#' * `observed_correlation` is the same for the observed means, which noise makes smaller.
#'
#' Counts of events are taken as Poisson, and a cluster's proportion as binomial. Other outcomes
#' need a row for each individual. With sampling weights, a cluster counts as its effective size.
#' A `person` with several rows counts as one individual, whose outcome is their mean.
#'
#' @param fit A `pcrt` fit.
#' @return A data frame with a row for each `outcome`.
#' @examples
#' pcrt_icc(pcrt(cbind(score, passed) ~ treated, tutoring, pair, school))
#' @export
pcrt_icc <- function(fit) {
  fit <- check_fit(fit)
  rows <- lapply(seq_along(fit_outcomes(fit)), function(outcome) {
    trial <- spread_trial(fit, outcome) %||% abort(
      "argument", "The variation within clusters of ", ticked(fit_outcomes(fit)[outcome]),
      " is unknown. Give a row for each individual, and their `cluster`."
    )
    relative <- measure_of(fit$study, outcome)$span[1] >= 0
    options <- settings(poisson = is_rate(fit), relative = relative)
    found <- engine_run_trials("variation", list(trial), list(settings = options))
    if (!relative) found[c("k", "k_matched")] <- NA_real_
    data.frame(icc = outcome_icc(fit, outcome), lapply(found, nan_to_na))
  })
  new_table(data.frame(do.call(rbind, rows), outcome = fit_outcomes(fit)), "pcrt_icc")
}

#' @export
tidy.pcrt_icc <- function(x, ...) tidy_plain(x, ...)

# A trial whose sizes are counts or person-time, and whose second outcome is each cluster's sum of
# squares. NULL where those are unknown. Uneven weights make a mean as noisy as that of fewer rows,
# which `effective` sizes allow for.
spread_trial <- function(fit, outcome, effective = TRUE) {
  trial <- fit$trials[[outcome]]
  study <- outcome_study(fit$study, outcome)
  rows <- study_rows(study)
  means <- trial$outcomes[, 1]
  squares <- 0 * means
  present <- trial$size > 0
  place <- match(rows$cluster, trial$cluster[present])
  trial$weight <- if (is_rate(fit) || row_unit(study) == "cluster") trial$size else trial$count
  person <- if (effective) repeated_people(rows, place)
  if (effective && length(c(person, rows$weight)) > 0) {
    trial$weight[present] <- effective_sizes(rows, place, person)
  }
  if (!is_rate(fit) && any(trial$count > 1)) {
    gaps <- row_values(study, place)$values[[1]] - means[present][place]
    if (!is.null(person)) gaps <- cluster_means(gaps, person, max(person), rows$weight)[person]
    squares[present] <- cluster_means(gaps^2, place, max(place), rows$weight) *
      trial$weight[present]
  } else if (row_unit(study) == "cluster" && has_odds(measure_of(study)) && any(trial$size > 1)) {
    squares <- trial$size * means * (1 - means)
  } else if (!is_rate(fit)) {
    return(NULL)
  }
  trial$outcomes <- cbind(means, squares)
  trial[c("covariate_products", "outcome_products", "predictions")] <- NULL
  trial
}

# A code for each row's person within its cluster, or NULL. Counts of events need none.
repeated_people <- function(rows, cluster) {
  if (!is.null(rows$person) && is.null(rows$exposure)) {
    as.integer(in_order(paste(rows$person, cluster)))
  }
}

effective_sizes <- function(rows, cluster, person) {
  weights <- row_weights(rows) %||% rep(1, length(cluster))
  whole <- if (is.null(person)) rows$weight else group_sums(weights, person)[person]
  group_sums(weights, cluster)^2 / group_sums(weights * whole, cluster)
}

# The pooled standard deviation, Hedges' correction and the ICC.
outcome_spread <- function(fit, outcome, trial = spread_trial(fit, outcome, FALSE)) {
  squares <- sum(trial$outcomes[, 2])
  if (is.null(trial)) {
    trial <- fit$trials[[outcome]]
    trial$weight <- trial$count
  }
  engine_run_trials("spread", list(trial), list(), list(within_squares = squares))
}

outcome_icc <- function(fit, outcome) {
  trial <- if (!is_rate(fit)) spread_trial(fit, outcome)
  if (is.null(trial)) NA_real_ else nan_to_na(outcome_spread(fit, outcome, trial)$icc)
}
