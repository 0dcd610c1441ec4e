#' Describe a trial that is being planned
#'
#' Scenarios for [pcrt_power()], from the planner's own numbers or from baseline data.
#'
#' In `pcrt_plan()`, clusters have true means that vary as `icc` says, and individuals vary about
#' them. Sizes are log-normal. The covariate is called `x`. A binary outcome follows a probit model
#' that has the given ICC in each arm; its `pair_correlation` and `r_squared` are on the latent
#' scale.
#'
#' `pcrt_baseline()` keeps your clusters, pairs and sizes. It draws each follow-up mean so that it
#' has the baseline's mean and spread, and the given correlation with it. Rates are treated as
#' continuous. For another number of pairs, it resamples the pairs that you have.
#'
#' @param pairs Integer: the number of pairs.
#' @param icc Number from 0 to 0.999: the intraclass correlation, before matching.
#' @param mean_size,size_cv Numbers: the mean size of a cluster, and the standard deviation of sizes
#'   over that mean.
#' @param pair_correlation,size_correlation Numbers from 0 to 1: the correlation, within pairs, of
#'   the clusters' true means and of their log sizes.
#' @param r_squared Number from 0 to 1: the share of the variance in true means, left after
#'   matching, that a covariate explains.
#' @param outcome For `pcrt_plan()`, the string `"continuous"` or `"binary"`. For `pcrt_baseline()`,
#'   the column with the clusters' baseline mean outcomes, as a bare name or a string.
#' @param control_mean Number: the mean outcome under control, which a binary outcome needs.
#' @param sd Number: the standard deviation of a continuous outcome among individuals. With 1,
#'   effects are standardized.
#' @inheritParams pcrt_scenario
#' @param pair,size Columns, as bare names or strings: the set and the cluster's size.
#' @param correlation Number from -1 to 1: the correlation of the clusters' follow-up means with
#'   their baseline means.
#' @param covariates One-sided formula: what the default analysis adjusts for. `NULL` means the
#'   baseline outcome.
#' @return An object of class `pcrt_scenario`.
#' @examples
#' pcrt_plan(pairs = 15, icc = 0.1, mean_size = 40, size_cv = 0.4, pair_correlation = 0.5)
#'
#' schools <- aggregate(cbind(pretest, n = 1) ~ school + pair, tutoring, sum)
#' pcrt_baseline(transform(schools, pretest = pretest / n), pair, n, pretest, correlation = 0.8)
#' @export
pcrt_plan <- function(pairs = 20, icc, mean_size, size_cv = 0, pair_correlation = 0, r_squared = 0,
                      outcome = c("continuous", "binary"), control_mean = NULL, sd = 1,
                      size_correlation = 0) {
  if (missing(icc) || missing(mean_size)) abort("argument", "A plan needs `icc` and `mean_size`.")
  binary <- check_choice(outcome, c("continuous", "binary")) == "binary"
  numbers <- list(
    pairs = check_count(pairs, 2), icc = check_number(icc, 0, 0.999),
    mean_size = check_number(mean_size, 1, 1e7), size_cv = check_number(size_cv, 0, 5),
    size_correlation = check_number(size_correlation, 0, 1),
    pair_correlation = check_number(pair_correlation, 0, 1),
    r_squared = check_number(r_squared, 0, 1),
    binary = binary,
    control_mean = if (binary) {
      check_level(control_mean)
    } else {
      check_number(control_mean %||% 0, name = "control_mean")
    }
  )
  if (!binary) numbers$sd <- check_number(sd, 1e-60)
  new_result(
    "pcrt_scenario",
    labels = numbers, settings = c(list(kind = "plan"), numbers),
    covariates = if (r_squared > 0) stats::as.formula("~x", baseenv())
  )
}

#' @rdname pcrt_plan
#' @export
pcrt_baseline <- function(data, pair, size = NULL, outcome, correlation, covariates = NULL) {
  env <- parent.frame()
  data <- check_data(data)
  baseline <- require_column(substitute(outcome), data, env, "outcome")
  if (missing(correlation)) {
    abort(
      "argument", "Give the `correlation` that you expect between baseline and follow-up means."
    )
  }
  if (is.null(covariates)) {
    term <- if (baseline$name %in% names(data)) {
      as.name(baseline$name)
    } else {
      call("I", substitute(outcome))
    }
    covariates <- stats::as.formula(call("~", term), env)
  }
  data_scenario(
    data, substitute(pair), substitute(size), NULL, env, list(baseline, baseline), covariates,
    correlation = check_number(correlation, -1, 1)
  )
}
