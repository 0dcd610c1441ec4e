#' Analyses of the clusters' residuals
#'
#' Two classical ways to adjust for individuals' covariates and then compare the clusters of each
#' set. Both use the fit's data and covariates, but not its estimator. Both count every cluster
#' once.
#'
#' `pcrt_two_stage()` follows Hayes and Moulton. It regresses the individuals' outcomes on the arm,
#' the sets and the covariates: Poisson for a rate, logistic for a 0/1 outcome or a cluster's
#' proportion, and otherwise linear. That gives each cluster's expected total under control. A
#' cluster's value is the log of its observed over that total, or their difference over its size.
#' The values are regressed on arm and set, which for pairs is the paired t-test. Covariates that
#' are constant within clusters go in this second stage, and not in the first. Without covariates
#' the ratio is that of geometric means.
#'
#' If a cluster has no events, a ratio's second stage is a quasi-Poisson regression of observed over
#' expected. For rare events its interval spans the Poisson one, as in [pcrt_ratio()].
#'
#' `textbook = TRUE` gives the book's own numbers. Its first stage has every covariate and no arm,
#' and each covariate of clusters costs one df. If a cluster has no events, a ratio adds 0.5 to
#' every total. Both pull the estimate towards no effect: with three such covariates in 10 pairs, or
#' one event a cluster, a 95% interval covers about 70% of the time.
#'
#' `pcrt_calibrate()` is the method of Wu, Frangakis, Louis and Scharfstein (2014). It regresses the
#' individuals on an intercept for each cluster and on common slopes, and averages the sets'
#' differences of intercepts. Its error comes from the jackknife over sets.
#'
#' @inheritParams pcrt_attrition
#' @param scale String: `"ratio"` or `"difference"`.
#' @param textbook Logical: whether to follow Hayes and Moulton to the letter.
#' @return A [table of effects][pcrt-effects] with the columns of [tidy()][pcrt-methods]. For
#'   ratios, `std.error` and `statistic` are on the log scale.
#' @examples
#' fit <- pcrt(passed ~ treated, tutoring, pair, school, covariates = ~pretest)
#' pcrt_two_stage(fit)
#' pcrt_calibrate(fit)
#' @export
pcrt_two_stage <- function(fit, scale = c("ratio", "difference"), level = NULL, textbook = FALSE) {
  fit <- check_fit(fit)
  textbook <- check_flag(textbook)
  scale <- check_choice(scale, c("ratio", "difference"))
  rows <- function(outcome, level) {
    study <- outcome_study(fit$study, outcome)
    own <- study_rows(study)
    trial <- individuals_trial(fit, outcome, "rows")
    weight <- if (has_weights(study)) own$weight / mean(own$weight) else 1
    if (is_rate(fit)) trial$people$outcomes <- outcome_values(study) / own$exposure
    family <- measure_of(study)$family
    found <- engine_run_trials(
      "two_stage", list(trial),
      list(settings = settings(scale = scale, family = family, textbook = textbook)),
      list(
        person_weight = weight * (own$exposure %||% own$people),
        sampling_weight = if (has_weights(study)) weight
      )
    )
    named_ratio <- scale == "ratio" && family != "linear"
    table <- t_inference(nan_to_na(found$estimate), nan_to_na(found$std_error), found$df, level)
    tests <- if (scale == "ratio" && !textbook) {
      Map(seq_along(found$df), table$estimate, f = function(arm, estimate) {
        poisson_test(fit, outcome, c(arm, 0), estimate, level)
      })
    }
    data.frame(
      term = paste("two-stage", if (named_ratio) measure_of(study)$ratio else scale),
      off_link(with_poisson(cbind(table, inference = "t"), tests), scale)
    )
  }
  by_outcome(fit, level, "two_stage", rows, scale = scale, variance = "classical")
}

individuals_trial <- function(fit, outcome, individuals) {
  study <- outcome_study(fit$study, outcome)
  # The constant that stands in for no covariates would cost a degree of freedom.
  covariates <- outcome_method(fit$method, outcome_keys(study))$covariates
  as_trial(study, covariates, fit$analysis, individuals)
}

#' @rdname pcrt_two_stage
#' @export
pcrt_calibrate <- function(fit, level = NULL) {
  fit <- check_fit(fit)
  by_outcome(fit, level, "calibration", variance = "jackknife", function(outcome, level) {
    trial <- individuals_trial(fit, outcome, "products")
    if (ncol(trial$covariates) > 0 && is.null(trial$covariate_products)) {
      abort("argument", "Calibration needs a row for each individual, and their `cluster`.")
    }
    if (any(trial$size == 0)) {
      abort("empty_clusters", "Calibration needs every cluster. Use incomplete = \"drop\".")
    }
    found <- engine_run_trials("calibration", list(trial), list())
    notices <- notice("covariate", if (length(found$unused) > 0) {
      unused <- named("covariate", ticked(colnames(trial$covariates)[found$unused + 1]))
      paste0("Calibration cannot use ", unused, ", which no cluster varies in.")
    })
    data.frame(
      term = "calibrated difference", t_inference(found$estimate, found$std_error, found$df, level),
      remarks = as_note(announce(notices))
    )
  })
}
