#' Arm means and their ratios
#'
#' `pcrt_means()` estimates the mean outcome if everyone were in each arm. The means differ by the
#' fit's estimates. `pcrt_ratio()` gives each arm's ratio or odds ratio against the control, with an
#' interval made on the log scale.
#'
#' Both need estimator `"loo"` or `"wls"`. Standard errors come from the pairs' contributions to
#' each arm's mean, by the delta method. They are therefore clustered by pair whatever the fit's
#' `variance`: for `"wls"` with M pairs it is `"cr1"`, which has the factor M / (M - 1) and M - 1
#' df. [pcrt_contrast()] follows the fit's own variance. An arm's own standard error includes the
#' variation between pairs, which cancels in a comparison of the arms.
#'
#' @param fit A `pcrt` fit. `pcrt_means()` and `pcrt_ratio()` also take [pcrt_subgroups()].
#' @param scale String: `"risk"` or `"rate"` for the ratio of means, or `"odds"` for outcomes
#'   between 0 and 1.
#' @param level Number between 0 and 1. The default is the fit's level.
#' @return A data frame with the columns of [tidy()][pcrt-methods]. For ratios, `std.error` and
#'   `statistic` are on the log scale. Means have `arm` and no test.
#' @examples
#' fit <- pcrt(passed ~ treated, tutoring, pair, school)
#' pcrt_means(fit)
#' pcrt_ratio(fit)
#' pcrt_ratio(fit, "odds")
#' @export
pcrt_means <- function(fit, level = NULL) {
  means <- pair_clustered(arm_means_of(fit))
  level <- check_level(level %||% means$level, "level")
  arms <- c(treated_arms(means$arms), 0)
  weights <- diag(length(arms))[, arms + 1]
  colnames(weights) <- describe_arms(means$arms)
  plan <- in_every_column(means, weights)
  found <- run_contrasts(means, plan$weights)
  table <- t_inference(found$estimate, found$std_error, found$df, level)
  proportion <- vapply(means$measures, has_odds, TRUE)
  outside <- rep(proportion, each = length(arms)) & (table$conf.low < 0 | table$conf.high > 1)
  for (outcome in unique(plan$labels$outcome[outside])) {
    own <- table$estimate[plan$labels$outcome == outcome]
    warn(
      "An arm's ", if (any(own < 0 | own > 1)) "mean" else "interval", " for ", ticked(outcome),
      " leaves the range 0 to 1, as linear methods can near its ends. Interpret it with care."
    )
  }
  words <- if (means$arms$by_arm) arm_labels(means$arms) else arm_words(means$arms)
  new_estimates(data.frame(
    plan$labels[1], arm = words[arms + 1],
    table[setdiff(names(table), c("statistic", "p.value"))], plan$labels[-1]
  ), level)
}

pair_clustered <- function(means) {
  if (means$method$estimator == "wls") means$method$variance <- "cr1"
  means
}

#' @rdname pcrt_means
#' @export
pcrt_ratio <- function(fit, scale = c("risk", "odds", "rate"), level = NULL) {
  means <- pair_clustered(arm_means_of(fit))
  odds <- check_choice(scale, c("risk", "odds", "rate")) == "odds"
  scale <- if (odds) "odds" else "ratio"
  level <- check_level(level %||% means$level, "level")
  plan <- arm_contrasts(means, "control", scale)
  found <- run_contrasts(means, plan$weights, scale)
  table <- off_link(t_inference(found$estimate, found$std_error, found$df, level), scale)
  term <- if (odds) "odds ratio" else vapply(means$measures, `[[`, "", "ratio")
  term <- rep(unname(term), each = length(treated_arms(means$arms)))
  new_estimates(data.frame(term = term, table, plan$labels[-1]), level, scale)
}

# Binds the rows that `make(outcome, level)` gives for each outcome: one for each treated arm.
by_outcome <- function(fit, level, make, scale = "difference") {
  level <- check_level(level %||% fit$analysis$level, "level")
  table <- do.call(rbind, lapply(seq_along(fit_outcomes(fit)), make, level))
  new_estimates(data.frame(table, effect_columns(fit)), level, scale)
}
