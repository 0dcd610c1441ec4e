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
  outside <- rep(means$proportion, each = length(arms)) & (table$conf.low < 0 | table$conf.high > 1)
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
  term <- if (odds) "odds ratio" else ratio_words[means$kinds]
  term <- rep(unname(term), each = length(treated_arms(means$arms)))
  new_estimates(data.frame(term = term, table, plan$labels[-1]), level, scale)
}

ratio_words <- c(
  mean = "risk ratio", risk = "risk ratio", rate = "rate ratio", rmst = "ratio of mean times"
)

# Binds the rows that `make(outcome, level)` gives for each outcome: one for each treated arm.
by_outcome <- function(fit, level, make, scale = "difference") {
  level <- check_level(level %||% fit$analysis$level, "level")
  table <- do.call(rbind, lapply(seq_along(fit_outcomes(fit)), make, level))
  new_estimates(data.frame(table, effect_columns(fit)), level, scale)
}

#' Standardized effects
#'
#' Divides the effect by a standard deviation of individuals' outcomes. By default that is pooled
#' within arms, variation between clusters included, and the result is Hedges' g, with its
#' small-sample correction. The standard deviation is treated as known.
#'
#' @inheritParams pcrt_means
#' @param sd Numeric: a standard deviation to use as it is, or one for each outcome. It is needed
#'   when the rows are clusters.
#' @return A data frame with the columns of [tidy()][pcrt-methods], and `sd`.
#' @examples
#' fit <- pcrt(score ~ treated, tutoring, pair, school, covariates = ~pretest)
#' pcrt_standardize(fit)
#' pcrt_standardize(fit, sd = 10)
#' @export
pcrt_standardize <- function(fit, sd = NULL, level = NULL) {
  fit <- check_fit(fit)
  outcomes <- length(fit_outcomes(fit))
  if (is.null(sd) && any(fit$records$kinds != "mean")) {
    abort("argument", "Rates and times have no usual standard deviation. Give one as `sd`.")
  }
  if (is.null(sd) && fit$records$unit == "cluster") {
    abort("argument", "The rows are clusters, so give the individuals' standard deviation as `sd`.")
  }
  if (!is.null(sd) && (any(check_numbers(sd) <= 0) || !length(sd) %in% c(1, outcomes))) {
    refuse_argument("sd", "a positive number, or one for each outcome")
  }
  by_outcome(fit, level, function(outcome, level) {
    spread <- if (is.null(sd)) {
      outcome_spread(fit, outcome)
    } else {
      list(sd = rep_len(sd, outcomes)[outcome], correction = 1)
    }
    if (spread$sd == 0) abort("value", "The outcome does not vary within arms. Give `sd`.")
    own <- fit_effects(fit)$outcome == outcome
    rescale <- function(name) fit$results[[name]][own] * spread$correction / spread$sd
    data.frame(
      term = if (is.null(sd)) "Hedges' g" else "standardized effect",
      t_inference(rescale("estimate"), rescale("std_error"), fit$results$df[own], level),
      sd = spread$sd
    )
  })
}

#' The effect on those who comply
#'
#' Estimates the complier average effect as the effect of assignment on the outcome, over its effect
#' on uptake (Imai, King and Nall 2009). Both use the fit's method, and the delta-method standard
#' error allows for their covariance.
#'
#' It assumes that assignment affects the outcome only through a person's own uptake, and stops no
#' one from taking the treatment. It warns when uptake moved by less than 0.05, or with an F
#' statistic below 10, since the interval is then unreliable.
#'
#' @inheritParams pcrt_means
#' @param uptake Column of the fit's data, as a bare name or a string: whether the individual
#'   received the treatment, or the share of the cluster that did.
#' @return A data frame with the columns of [tidy()][pcrt-methods], and the effect on uptake in
#'   `uptake` and `uptake.std.error`.
#' @examples
#' fit <- pcrt(score ~ treated, tutoring, pair, school, covariates = ~pretest)
#' pcrt_cace(fit, attended)
#' @export
pcrt_cace <- function(fit, uptake, level = NULL) {
  fit <- check_fit(fit)
  need_two_arms(fit, "The complier effect")
  column <- require_column(enquo(uptake), fit$records$data, "uptake")
  table <- by_outcome(fit, level, function(outcome, level) {
    records <- outcome_records(fit, outcome)
    records$design <- fitted_records(fit)$design
    records <- with_values(records, list(uptake = as_uptake(column, records$row)))
    means <- arm_means_of(fit)
    of_uptake <- quietly(trial_for(records, fit$method, fit$analysis))
    means$trials <- list(means$trials[[outcome]], of_uptake)
    means$columns <- data.frame(outcome = c(fit_outcomes(fit)[outcome], column$name))
    both <- run_contrasts(means, kronecker(diag(2), c(-1, 1)), joint = "quotient")
    data.frame(
      term = "complier average effect",
      t_inference(both$quotient[1], both$quotient[2], both$df[1], level),
      uptake = both$estimate[2], uptake.std.error = both$std_error[2]
    )
  })
  if (abs(table$uptake[1]) < max(0.05, sqrt(10) * table$uptake.std.error[1])) {
    warn(
      "Assignment barely moved uptake, or moved it unevenly: ", ticked(column$name),
      " changed by ", signif(table$uptake[1], 2),
      " (standard error ", signif(table$uptake.std.error[1], 2), "). The complier effect and its ",
      "interval are unreliable, so report the effect of assignment."
    )
  }
  table
}

as_uptake <- function(column, rows) {
  taken <- as_numbers(column_rows(column, rows), rows)
  if (anyNA(taken)) refuse_gaps(column$name, rows[is.na(taken)])
  refuse_rows(
    taken < 0 | taken > 1, column$name, "outside 0 to 1", rows, "Give uptake as 0/1 or as a share."
  )
  taken
}
