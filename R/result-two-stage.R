#' Analyses of the clusters' residuals
#'
#' Two classical ways to adjust for individuals' covariates and then compare the clusters of each
#' set. Both use the fit's data and covariates, but not its estimator. Both count every cluster
#' once.
#'
#' `pcrt_two_stage()` is the analysis of Hayes and Moulton. It regresses the individuals' outcomes
#' on the covariates and the sets, without the treatment: Poisson for a rate, logistic for a 0/1
#' outcome or a cluster's proportion, and otherwise linear. A cluster's value is the log of its
#' observed over its expected total, or their difference over its size. The values are regressed on
#' arm and set, which for pairs is the paired t-test. Each covariate column that is constant within
#' clusters costs one df. Without covariates the ratio is that of geometric means. If any cluster
#' has no events, a ratio adds 0.5 to every cluster's total.
#'
#' These are the textbook's numbers, and two things pull them towards no effect. The first stage
#' ignores the arms, so each covariate of clusters takes up about 1/M of the effect in M pairs. And
#' the 0.5 outweighs rare events: with one event a cluster, a 95% interval may cover only 60% of the
#' time. A notice gives the size of each pull in your trial, and goes into a report with the result.
#'
#' `pcrt_calibrate()` is the method of Wu, Frangakis, Louis and Scharfstein (2014). It regresses the
#' individuals on an intercept for each cluster and on common slopes, and averages the sets'
#' differences of intercepts. Its error comes from the jackknife over sets.
#'
#' @inheritParams pcrt_attrition
#' @param scale String: `"ratio"` or `"difference"`.
#' @return A [table of effects][pcrt-effects] with the columns of [tidy()][pcrt-methods]. For
#'   ratios, `std.error` and `statistic` are on the log scale.
#' @examples
#' fit <- pcrt(passed ~ treated, tutoring, pair, school, covariates = ~pretest)
#' pcrt_two_stage(fit)
#' pcrt_calibrate(fit)
#' @export
pcrt_two_stage <- function(fit, scale = c("ratio", "difference"), level = NULL) {
  fit <- check_fit(fit)
  scale <- check_choice(scale, c("ratio", "difference"))
  rows <- function(outcome, level) {
    study <- outcome_study(fit$study, outcome)
    own <- study_rows(study)
    trial <- individuals_trial(fit, outcome, "rows")
    weight <- if (has_weights(study)) own$weight / mean(own$weight) else 1
    if (is_rate(fit)) trial$people$outcomes <- outcome_values(study) / own$exposure
    family <- measure_of(study)$family
    found <- engine_run_trials(
      "two_stage", list(trial), list(settings = settings(scale = scale, family = family)),
      list(
        person_weight = weight * (own$exposure %||% own$people),
        sampling_weight = if (has_weights(study)) weight
      )
    )
    named_ratio <- scale == "ratio" && family != "linear"
    data.frame(
      term = paste("two-stage", if (named_ratio) measure_of(study)$ratio else scale),
      off_link(t_inference(found$estimate, found$std_error, found$df, level), scale),
      remarks = vapply(seq_along(found$df), function(arm) {
        prefix <- effect_prefix(fit, which(fit_effects(fit)$outcome == outcome)[arm])
        as_note(announce(with_prefix(pull_notices(found, arm), prefix)))
      }, "")
    )
  }
  by_outcome(fit, level, "two_stage", rows, scale = scale, variance = "classical")
}

pull_notices <- function(found, arm) {
  overall <- as_label(signif(found$overall[2 * arm - 1:0], 2))
  notice("method", c(
    if (found$retained[arm] < 0.98) {
      paste0(
        "The first stage ignores the arms, so covariates that differ between them take up part of ",
        "the effect. The estimate is pulled towards no effect by about ",
        percent(1 - found$retained[arm]), "."
      )
    },
    if (found$added > 0) {
      paste0(
        "Some cluster has no events, so 0.5 was added to every total. That pulls the ratio ",
        "towards 1: the ratio of the arms' totals moves from ", overall[1], " to ", overall[2],
        ". With few events a cluster, the interval may well miss the true ratio."
      )
    }
  ), "The fit's own estimate has no such pull.")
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
