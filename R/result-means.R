#' Arm means and their ratios
#'
#' `pcrt_means()` estimates the mean outcome if everyone were in each arm. The means differ by the
#' fit's estimates. `pcrt_ratio()` gives each arm's ratio or odds ratio against the control, with an
#' interval made on the log scale. It keeps the margin and side of a fit that declares that scale.
#'
#' Both need estimator `"auto"`, `"loo"` or `"wls"`. A ratio has the fit's own variance, as in
#' [pcrt_contrast()]. An arm's own standard error includes the variation between pairs, which
#' cancels in a comparison of the arms. So it is clustered by pair whatever the fit's `variance`:
#' for `"wls"` it is `"cr1"`, and in large strata `"cr2"`.
#'
#' A few events say little of their own variance. So under exact inference, the interval for a ratio
#' of rates, or of risks below 0.1, also spans the conditional Poisson interval where an arm has
#' fewer than 50 events. Where an arm has none, that is the whole interval. A mean's t interval
#' likewise spans the Poisson one, and is widened for outcomes that follow uneven sizes.
#'
#' @param fit A `pcrt` fit, or the result of [pcrt_subgroups()].
#' @param scale String: `"risk"` for the ratio of means, whatever they measure, or `"odds"` for
#'   outcomes between 0 and 1. `"rate"` is the same as `"risk"`, but refuses what is no rate.
#' @param level Number between 0 and 1. The default is the fit's level.
#' @return A [table of effects][pcrt-effects] with the columns of [tidy()][pcrt-methods]. Means have
#'   `arm` and no test, and their intervals end at the `least` and `greatest` possible mean. For
#'   ratios, `std.error` and `statistic` are on the log scale. Where an arm has no events, a ratio
#'   is 0 or infinite.
#' @examples
#' fit <- pcrt(passed ~ treated, tutoring, pair, school)
#' pcrt_means(fit)
#' pcrt_ratio(fit)
#' pcrt_ratio(fit, "odds")
#' @export
pcrt_means <- function(fit, level = NULL) {
  means <- clustered_by_set(arm_means_of(fit))
  check_has_means(means)
  arms <- c(treated_arms(means$arms), 0)
  weights <- diag(length(arms))[, arms + 1]
  colnames(weights) <- describe_arms(means$arms)
  words <- if (means$arms$by_arm) arm_labels(means$arms) else arm_words(means$arms)
  effects <- contrast_effects(
    means, in_every_column(means, weights), "means",
    level = level, rows = function(table, labels, found) {
      arm <- words[arms + 1][match(labels$term, colnames(weights))]
      cbind(labels[1], arm, table[setdiff(names(table), c("statistic", "p.value"))], labels[-1])
    },
    finish = function(effects) {
      if (is.null(means$exact)) effects else with_wider_means(effects, means, arms)
    }
  )
  ranges <- vapply(means$measures, function(measure) as.double(measure$range), c(0, 0))
  ranges <- ranges[, match(effects$outcome, means$columns$outcome), drop = FALSE]
  effects[c("least", "greatest")] <- list(ranges[1, ], ranges[2, ])
  outside <- effects$estimate < effects$least - 1e-12 | effects$estimate > effects$greatest + 1e-12
  with_notes(within_range(effects), rows = outside, notice("method", if (any(outside)) {
    "Adjustment has moved an arm's mean out of the outcome's range, as it can near the ends."
  }))
}

# Under exact inference, a mean's t interval allows for outcomes that follow size, and few events.
with_wider_means <- function(effects, means, arms) {
  wanted <- means$wanted %||% matrix(TRUE, length(means$exact), length(arms))
  places <- which(t(wanted[, arms + 1, drop = FALSE]), arr.ind = TRUE)
  allowances <- lapply(means$exact, function(column) {
    engine_run_trials("mean_allowance", column$fit$trials[column$outcome], list())
  })
  for (row in which(!is.na(effects$std.error))) {
    column <- means$exact[[places[row, 2]]]
    arm <- arms[places[row, 1]]
    allowance <- allowances[[places[row, 2]]]
    rare <- run_rare_events(
      column$fit, column$outcome, arm, estimate = effects$estimate[row], level = effects$level[row]
    )
    own <- c(effects$conf.low[row], effects$conf.high[row])
    ends <- own + c(-allowance$below[arm + 1], allowance$above[arm + 1])
    if (!is.null(rare$conf_low)) ends <- range(ends, rare$conf_low, rare$conf_high, na.rm = TRUE)
    if (!identical(ends, own)) {
      effects[row, c(interval_columns, "inference", "remarks")] <- list(
        ends[1], ends[2], "widened",
        "A mean's t interval is widened where its events are few, or cluster sizes are uneven."
      )
    }
  }
  effects
}

# A mean is known to lie in its outcome's range, so the interval covers as often without the rest.
within_range <- function(table) {
  rows <- which(!is.na(table[["least"]]))
  for (end in interval_columns) {
    table[[end]][rows] <- pmin(pmax(table[[end]][rows], table$least[rows]), table$greatest[rows])
  }
  table
}

#' @rdname pcrt_means
#' @export
pcrt_ratio <- function(fit, scale = c("risk", "odds", "rate"), level = NULL) {
  means <- arm_means_of(fit)
  asked <- check_choice(scale, c("risk", "odds", "rate"))
  scale <- if (asked == "odds") "odds" else "ratio"
  risks <- vapply(means$measures, function(measure) measure$timed || measure$percent, TRUE)
  if (asked == "rate" && any(risks)) {
    abort(
      "argument", ticked(means$columns$outcome[risks][1]), " is not a rate. For a rate ratio, ",
      "give pcrt() events as the outcome and person-time as `exposure`. Or leave `scale` out."
    )
  }
  terms <- vapply(means$measures, `[[`, "", "ratio")
  plan_on <- function(scale) {
    plan <- arm_contrasts(means, "control", scale)
    own <- terms[match(plan$labels$outcome, means$columns$outcome)]
    plan$labels$term <- if (asked == "odds") "odds ratio" else own
    plan
  }
  effects_under(
    means, as_asked(hypotheses_of(fit), scale), "ratio", level = level, plan_on = plan_on
  )
}

clustered_by_set <- function(means) {
  means$kept <- lapply(means$kept, function(kept) list(own = kept$clustered %||% kept$own))
  means$variance <- means$clustered_variance
  means
}
