#' Arm means, risk ratios and odds ratios
#'
#' `pcrt_means()` estimates the mean outcome if everyone were treated, and if no one were. The two
#' differ by the fit's estimate. `pcrt_ratio()` gives their ratio or their odds ratio, with an
#' interval made on the log scale.
#'
#' Both need a model of each arm's outcome: estimator `"wls"`, or `"loo"` with [learner_mean()] or
#' target `"outcomes"`. Standard errors come from the pairs' contributions to each arm's mean, by
#' the delta method. They are therefore clustered by pair whatever the fit's `variance`. For `"wls"`
#' with M pairs, variances are multiplied by M / (M - 1), and the df are M - 1. An arm's own
#' standard error includes the variation between pairs, which cancels in a comparison of the arms.
#'
#' @param fit A `pcrt` fit.
#' @param scale String: `"risk"` for the ratio of means, or `"odds"` for outcomes between 0 and 1.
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
  by_outcome(fit, level, function(outcome, level) {
    arms <- arm_results(fit, outcome)
    table <- t_inference(rev(arms$mean), rev(arms$mean_std_error), arms$df, level)
    if (is_proportion(fit, outcome) && any(table$conf.low < 0 | table$conf.high > 1)) {
      warn(
        "An arm's ", if (any(arms$mean < 0 | arms$mean > 1)) "mean" else "interval", " for ",
        ticked(fit_outcomes(fit)[outcome]), " leaves the range 0 to 1, as linear methods can near ",
        "its ends. Interpret it with care."
      )
    }
    data.frame(
      term = describe_arms(fit), arm = c("treated", "control"),
      table[setdiff(names(table), c("statistic", "p.value"))]
    )
  })
}

#' @rdname pcrt_means
#' @export
pcrt_ratio <- function(fit, scale = c("risk", "odds"), level = NULL) {
  scale <- check_choice(scale, c("risk", "odds"))
  by_outcome(fit, level, function(outcome, level) {
    name <- ticked(fit_outcomes(fit)[outcome])
    if (scale == "odds" && !is_proportion(fit, outcome)) {
      abort(
        "value", "An odds ratio needs an outcome from 0 to 1, unlike ",
        name, ". Use scale = \"risk\"."
      )
    }
    arms <- arm_results(fit, outcome)
    logged <- arms[[if (scale == "risk") "log_ratio" else "log_odds_ratio"]]
    if (is.nan(logged[1])) {
      abort(
        "value", "The ", scale, " ratio needs both arms' means to be ",
        if (scale == "risk") "above 0" else "strictly between 0 and 1",
        ", but for ", name, " they are ",
        listed(signif(rev(arms$mean), 3)), ". Report the difference, or use fewer covariates."
      )
    }
    if (is_proportion(fit, outcome) && any(arms$mean > 1)) {
      warn(
        "An arm's mean for ", name,
        " is above 1, outside the range of a risk. Use fewer covariates."
      )
    }
    table <- t_inference(logged[1], logged[2], arms$df, level)
    scaled <- c("estimate", "conf.low", "conf.high")
    table[scaled] <- exp(table[scaled])
    data.frame(term = paste(scale, "ratio"), table)
  })
}

# Binds the rows that `make(outcome, level)` gives for each outcome.
by_outcome <- function(fit, level, make) {
  outcomes <- fit_outcomes(check_fit(fit))
  level <- check_level(level %||% fit$analysis$level, "level")
  new_table(do.call(rbind, lapply(seq_along(outcomes), function(outcome) {
    data.frame(make(outcome, level), outcome = outcomes[outcome])
  })))
}

is_proportion <- function(fit, outcome) {
  all(fit$records$outcomes[[outcome]] >= 0 & fit$records$outcomes[[outcome]] <= 1, na.rm = TRUE)
}

arm_results <- function(fit, outcome) {
  predictions <- if (is_custom(fit$method)) {
    matrix(fit$results$predictions, ncol = length(fit_outcomes(fit)))[, outcome]
  }
  engine_run_trial(
    "startArmMeans", with_outcome(fit$trial, outcome), method_text(fit$method, fit_pairs(fit)),
    doubles(predictions), thread_settings(fit$method, fit$analysis$threads)
  )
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
  outcomes <- length(fit_outcomes(check_fit(fit)))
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
    rescale <- function(name) fit$results[[name]][outcome] * spread$correction / spread$sd
    data.frame(
      term = if (is.null(sd)) "Hedges' g" else "standardized effect",
      t_inference(rescale("estimate"), rescale("std_error"), fit$results$df[outcome], level),
      sd = spread$sd
    )
  })
}

# The pooled standard deviation, Hedges' correction and the ICC, where rows are individuals.
outcome_spread <- function(fit, outcome) {
  trial <- fit$trial
  records <- analysed_records(fit$records, trial)
  means <- trial$outcomes[, outcome]
  engine_run(
    "startSpread", integers(trial$set - 1L),
    integers(trial$treated), doubles(trial$count), doubles(means),
    sum((records$outcomes[[outcome]] - means[records$place])^2)
  )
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
  records <- analysed_records(check_fit(fit)$records, fit$trial)
  column <- require_column(substitute(uptake), records$data, parent.frame(), "uptake")
  taken <- as_numbers(column_rows(column, records$row), records$row)
  if (anyNA(taken)) refuse_gaps(column$name, records$row[is.na(taken)])
  if (any(taken < 0 | taken > 1)) {
    abort(
      "value", ticked(column$name), " is outside 0 to 1 in ",
      named("row", records$row[taken < 0 | taken > 1]),
      ". Give uptake as 0/1 or as a share."
    )
  }
  shares <- cluster_means(taken, records$place, length(fit$trial$set))
  table <- by_outcome(fit, level, function(outcome, level) {
    trial <- fit$trial
    trial$outcomes <- cbind(trial$outcomes[, outcome], shares)
    both <- run_method(trial, fit$method, fit$analysis$threads)
    ratio <- engine_run("startRatio", doubles(both$estimate), doubles(both$covariance))
    data.frame(
      term = "complier average effect",
      t_inference(ratio$estimate, ratio$std_error, both$df[1], level),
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
