#' Standardized effects
#'
#' Divides the effect by a standard deviation of individuals' outcomes. By default that is pooled
#' within arms, variation between clusters included, and the result is Hedges' g, with its
#' small-sample correction. The standard deviation is treated as known. Each subgroup has its own.
#'
#' @inheritParams pcrt_means
#' @param sd Numeric: a standard deviation to use as it is, or one for each outcome. It is needed
#'   when the rows are clusters.
#' @return A [table of effects][pcrt-effects] with the columns of [tidy()][pcrt-methods], and
#'   `sd`.
#' @examples
#' fit <- pcrt(score ~ treated, tutoring, pair, school, covariates = ~pretest)
#' pcrt_standardize(fit)
#' pcrt_standardize(fit, sd = 10)
#' @export
pcrt_standardize <- function(fit, sd = NULL, level = NULL) {
  if (inherits(fit, "pcrt_subgroups")) {
    return(in_subgroups(fit, pcrt_standardize, sd, level))
  }
  means <- arm_means_of(fit)
  fit <- check_fit(fit)
  outcomes <- length(fit_outcomes(fit))
  if (is.null(sd) && !all(vapply(fit_measures(fit), is_plain, TRUE))) {
    abort("argument", "Rates and times have no usual standard deviation. Give one as `sd`.")
  }
  if (is.null(sd) && row_unit(fit$study) == "cluster") {
    abort("argument", "The rows are clusters, so give the individuals' standard deviation as `sd`.")
  }
  if (!is.null(sd) && (any(check_numbers(sd) <= 0) || !length(sd) %in% c(1, outcomes))) {
    refuse_argument("sd", "a positive number, or one for each outcome")
  }
  spreads <- lapply(seq_len(outcomes), function(k) {
    if (is.null(sd)) outcome_spread(fit, k) else list(sd = rep_len(sd, outcomes)[k])
  })
  spread <- function(name) unlist(lapply(spreads, `[[`, name))
  if (all(spread("sd") == 0)) abort("value", "The outcome does not vary within arms. Give `sd`.")
  factors <- spread("hedges_factor") %||% (1 / spread("sd"))
  plan <- arm_contrasts(means)
  factors[factors == Inf] <- 1
  plan$weights$weight <- plan$weights$weight * factors[plan$weights$column]
  plan$labels$term <- if (is.null(sd)) "Hedges' g" else "standardized effect"
  rows <- function(table, labels, found) {
    cbind(labels[1], table, sd = spread("sd")[fit_effects(fit)$outcome], labels[-1])
  }
  effects <- contrast_effects(means, plan, "standardized", level = level, rows = rows)
  with_notes(effects, if (is.null(sd)) one_row_notice(fit))
}

one_row_notice <- function(fit, advice = "Then give the individuals' standard deviation as `sd`.") {
  notice("method", if (has_single_rows(fit)) {
    paste(
      "Each randomized unit has one row, so effect sizes use the standard deviation between those",
      "units. If they are clusters, they are larger than effect sizes among individuals."
    )
  }, advice)
}
