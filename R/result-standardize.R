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
  if (is.null(sd) && !all(vapply(fit_measures(fit), is_plain, TRUE))) {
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
