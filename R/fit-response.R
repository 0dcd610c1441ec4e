# What a reader is told of weighting for response.

# One field of response_weights(), over all of a fit's trials.
of_weighting <- function(fit, field) {
  unique(unlist(lapply(fit$trials, function(trial) trial$reweighted[[field]])))
}

implied_means_notice <- function(fit) {
  notice("method", if (is_reweighted(fit$study)) {
    "A cluster's mean is here that which weighting for response implies for its missing outcomes."
  })
}

describe_response <- function(fit, words = function(method) term_words(method, "cluster size")) {
  if (is_reweighted(fit$study)) {
    largest <- max(of_weighting(fit, "weights"), na.rm = TRUE)
    given <- c("the cluster", words(list(covariates = response_model(fit$study))))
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
  carried <- of_weighting(fit, "carried")
  notice("selection", if (length(carried) > 0) {
    paste0(
      "A few people carry ", describe_clusters(fit$study, sort(carried)), ": once weighted, ",
      "those observed are worth under a quarter of the cluster."
    )
  }, "See pcrt_tipping().")
}

# The trial of everyone in the data, with whether each outcome was observed as the outcomes.
response_trial <- function(fit) {
  observed <- lapply(seq_along(fit$trials), function(k) as.double(is_observed(fit$study, k)))
  as_trial(everyone(fit$study, observed), NULL, replace(fit$analysis, "incomplete", "keep"))
}

# A row for each effect of the fit: the arm's effect on being observed.
response_differences <- function(fit, level = fit$analysis$level) {
  results <- run_method("fit", list(response_trial(fit)), new_method("loo"), NULL)
  list2DF(c(
    t_inference(results$estimate, results$std_error, results$df, level), effect_columns(fit)
  ))
}
