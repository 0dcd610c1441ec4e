# Weighting for response. A cluster's outcome is the mean of those observed, weighted by the inverse
# of their chance of it. Its size and covariates count everyone.

read_response <- function(formula, records) {
  formula <- check_one_sided(formula, "response")
  plain <- vapply(records$measures, function(measure) is_plain(described(measure)), TRUE)
  if (!is.null(formula) && (records$unit != "individual" || !all(plain))) {
    abort("unsupported", if (all(plain)) {
      "`response` needs a row for each individual, and their `cluster`."
    } else {
      "`response` is for means and proportions. Rates and times allow for loss by their follow-up."
    }, " Leave it out.")
  }
  formula
}

is_reweighted <- function(records) !is.null(records[["response"]])

is_weighted <- function(records) !is.null(records$weights) || is_reweighted(records)

# Those whom a trial's sizes and covariates count.
is_counted <- function(records, trial) {
  analysed <- is_analysed(records, trial)
  if (is_reweighted(records)) records$cluster %in% records$cluster[analysed] else analysed
}

# The records from which one outcome's trial, or all outcomes', can be made again.
counted_records <- function(fit, outcome = NULL) {
  records <- fit$records
  trial <- if (is.null(outcome) || is.null(fit$parts)) fit$trial else fit$parts[[outcome]]
  records$outcomes <- lapply(records$outcomes, replace, !is_analysed(records, trial), NA)
  if (!is.null(outcome)) records <- with_outcomes(records, outcome)
  filter_records(records, is_counted(records, trial))
}

# list(weights of the `observed` rows, the clusters that a few `carried`, the terms left `blank`).
# `cluster` counts from 1, and `covariates` is from covariate_columns().
response_weights <- function(records, cluster, size, observed, covariates) {
  columns <- in_context("In `response`, which is read like covariates", remedy = "", {
    quietly(covariate_columns(records$response, records, cluster, size))
  })
  found <- engine_run("response", list(
    cluster = cluster - 1, arm = records$arm, observed = observed,
    weight = records$weights %||% rep(1, length(cluster)),
    covariates = deviations(columns, seq_along(cluster), cluster)
  ), name_items = function(arm) paste("arm", quoted(arm_labels(records$arms)[arm])))
  carried <- records$cluster[match(found$carried + 1, cluster)]
  blank <- c(blank_terms(columns, observed), blank_terms(covariates, observed))
  list(weights = 1 / found$chance[observed], carried = carried, blank = unique(blank))
}

# Those that the lost lack clearly more often than the observed, as after a join.
blank_terms <- function(columns, observed) {
  gaps <- is.na(columns$rows(seq_along(observed)))
  excess <- colMeans(gaps[!observed, , drop = FALSE]) - colMeans(gaps[observed, , drop = FALSE])
  columns$term[which(excess > 0.1 + 1 / sqrt(sum(!observed)))]
}

# One field of response_weights(), over all of a fit's trials.
of_weighting <- function(fit, field) {
  unique(unlist(lapply(fit_trials(fit), function(trial) trial$reweighted[[field]])))
}

# For each row, the mean of its cluster's missing outcomes that gives the cluster its weighted mean.
implied_means <- function(records, means) {
  values <- records$outcomes[[1]]
  total <- function(x) stats::ave(x * (records$weights %||% 1), records$cluster, FUN = sum)
  absent <- is.na(values)
  means + ifelse(absent, total(ifelse(absent, 0, means - values)) / total(absent), 0)
}

implied_means_notice <- function(fit) {
  notice("method", if (is_reweighted(fit$records)) {
    "A cluster's mean is here that which weighting for response implies for its missing outcomes."
  })
}

describe_response <- function(fit, words = function(method) term_words(method, "cluster size")) {
  if (is_reweighted(fit$records)) {
    largest <- max(of_weighting(fit, "weights"))
    given <- c("the cluster", words(list(covariates = fit$records$response)))
    paste0(
      "Outcomes are weighted by the inverse chance of being observed, from a logistic model in ",
      "each arm. This assumes that, given ", listed(given, 30),
      ", being observed does not depend on the outcome. The largest weight is ",
      as_label(signif(largest, 3)), ".",
      if (is_exact(fit)) " The exact test takes the weights as fixed, so it is only nearly exact."
    )
  }
}

weighting_notices <- function(fit) {
  if (!is_reweighted(fit$records)) {
    return(NULL)
  }
  carried <- of_weighting(fit, "carried")
  blank <- of_weighting(fit, "blank")
  c(
    notice("selection", if (length(blank) > 0) {
      paste0(
        "Many of those with no outcome also lack ", listed(ticked(blank)), ". Weighting for ",
        "response needs everyone's values, so the estimate may be badly biased."
      )
    }, "Fill in their rows, as from the baseline, or leave out what they lack."),
    notice("selection", if (length(carried) > 0) {
      paste0(
        "A few people carry ", describe_clusters(fit$records, sort(carried)), ": once weighted, ",
        "those observed are worth under a quarter of the cluster."
      )
    }, "Try a simpler `response`, and see pcrt_tipping().")
  )
}
