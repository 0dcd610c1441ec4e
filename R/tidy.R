#' Read a fit
#'
#' Methods for the result of [pcrt()]. [update()] works too.
#'
#' @param x,object A `pcrt` fit.
#' @param conf.int Logical. Whether to give the interval.
#' @param conf.level,level Number between 0 and 1. The default is the fit's level.
#' @param parm Character or integer: the coefficients wanted, by default all.
#' @param digits Integer: significant digits of the standard error.
#' @param ... Ignored, except that a level under another name is an error.
#' @return
#' `tidy()` gives a row for each outcome, with estimatr's columns: `term`, `estimate`, `std.error`,
#' `statistic`, `p.value`, `conf.low`, `conf.high`, `df` and `outcome`.
#'
#' `glance()` gives one row: `design`, `df`, `nobs`, `nblocks`, `nclusters`, `condition2` (the
#' treated arm), `condition1`, `estimator`, `se_type` and `estimand`. With several outcomes `df` is
#' the smallest. `nobs` counts individuals: the rows analysed, or the total `size` of cluster rows.
#'
#' `augment()` gives a row for each set and outcome:
#' * `pair`, `clusters`, `n_treated`, `n_control`, `mean_treated`, `mean_control`, `difference`;
#' * `seen` and `unseen`, the learner's predictions of the pair's difference of totals v as
#'   assigned and with its arms exchanged, and `alpha`, a blend's weight on the differences model;
#' * `imputation`, which is seen minus unseen, or whatever plays that part in another estimator;
#' * `contribution`, (2v - imputation) / N, which sums to the estimate;
#' * `influence`, the set's first-order part of the estimate's error;
#' * `variance_share`, which sums to 1; and `outcome`.
#'
#' Columns that do not apply to the estimator, or to a larger set, are `NA`.
#'
#' `summary()` gives a list with `coefficients`, `flow` (individuals and clusters by arm and stage),
#' `left_out` (each row left out, and why) and `importance` (for a forest, each covariate's share of
#' the fall in squared error).
#' @examples
#' fit <- pcrt(score ~ treated, tutoring, pair, school, covariates = ~pretest)
#' summary(fit)
#' tidy(fit, conf.level = 0.9)
#' glance(fit)
#' head(augment(fit))
#' confint(fit)
#' @name pcrt-methods
NULL

# The one source of t intervals and p-values.
t_inference <- function(estimate, std_error, df, level) {
  statistic <- ifelse(estimate == 0, 0, estimate / std_error)
  reach <- stats::qt((1 - level) / 2, df, lower.tail = FALSE) * std_error
  data.frame(
    estimate = estimate, std.error = std_error, statistic = statistic,
    p.value = 2 * stats::pt(-abs(statistic), df), conf.low = estimate - reach,
    conf.high = estimate + reach, df = df
  )
}

# nolint start: object_name_linter. The argument names are broom's.
#' @rdname pcrt-methods
#' @export
tidy.pcrt <- function(x, conf.int = TRUE, conf.level = NULL, ...) {
  results <- check_fit(x)$results
  level <- tidy_level(conf.level, x$analysis$level, ...)
  table <- data.frame(
    term = x$records$arms$term, t_inference(results$estimate, results$std_error, results$df, level),
    outcome = fit_outcomes(x)
  )
  keep_interval(table, conf.int)
}

#' @export
tidy.pcrt_comparison <- function(x, conf.int = TRUE, conf.level = NULL, ...) {
  # nolint end
  table <- plain_table(x)
  level <- tidy_level(conf.level, NULL, ...)
  if (!is.null(level)) {
    if (!all(inference_columns %in% names(table))) {
      abort("argument", "This table has lost columns. Give `conf.level` before selecting any.")
    }
    table[interval_columns] <-
      t_inference(table$estimate, table$std.error, table$df, level)[interval_columns]
  }
  keep_interval(table, conf.int)
}

#' @export
tidy.pcrt_subgroups <- tidy.pcrt_comparison

tidy_level <- function(wanted, own, ...) {
  check_no_stray_level("Use `conf.level`.", ...)
  if (is.null(wanted)) own else check_level(wanted, "conf.level")
}

interval_columns <- c("conf.low", "conf.high")

keep_interval <- function(table, wanted) {
  if (check_flag(wanted, "conf.int")) table else table[setdiff(names(table), interval_columns)]
}

#' @rdname pcrt-methods
#' @export
glance.pcrt <- function(x, ...) {
  paired <- all(is_pair(check_fit(x)$trial))
  clustered <- x$records$unit != "unit"
  data.frame(
    design = c(
      "Blocked", "Block-clustered", "Matched-pair", "Matched-pair clustered"
    )[1 + clustered + 2 * paired],
    df = min(x$results$df), nobs = nobs.pcrt(x),
    nblocks = fit_pairs(x), nclusters = length(x$trial$set),
    condition2 = x$records$arms$values[1], condition1 = x$records$arms$values[2],
    estimator = x$results$estimator, se_type = x$results$variance, estimand = x$analysis$estimand
  )
}

#' @rdname pcrt-methods
#' @export
augment.pcrt <- function(x, ...) {
  trial <- check_fit(x)$trial
  value <- function(name) nan_to_na(x$results[[name]] %||% NA_real_)
  data.frame(
    pair = trial$set_values, clusters = tabulate(trial$set),
    n_treated = set_totals(trial$size * trial$treated, trial),
    n_control = set_totals(trial$size * !trial$treated, trial),
    mean_treated = value("mean_treated"), mean_control = value("mean_control"),
    difference = value("mean_treated") - value("mean_control"),
    seen = value("seen"), unseen = value("unseen"), alpha = value("alpha"),
    imputation = value("imputation"), contribution = value("contribution"),
    influence = value("influence"), variance_share = value("variance_share"),
    outcome = rep(fit_outcomes(x), each = fit_pairs(x))
  )
}

#' @rdname pcrt-methods
#' @importFrom stats coef
#' @export
coef.pcrt <- function(object, ...) {
  outcomes <- fit_outcomes(check_fit(object))
  prefix <- if (length(outcomes) > 1) paste0(outcomes, ":")
  stats::setNames(object$results$estimate, paste0(prefix, object$records$arms$term))
}

#' @rdname pcrt-methods
#' @importFrom stats vcov
#' @export
vcov.pcrt <- function(object, ...) {
  terms <- names(coef(object))
  matrix(object$results$covariance, length(terms), dimnames = list(terms, terms))
}

#' @rdname pcrt-methods
#' @importFrom stats confint
#' @export
confint.pcrt <- function(object, parm, level = NULL, ...) {
  check_no_stray_level("Use `level`.", ...)
  level <- check_level(level %||% object$analysis$level, "level")
  interval_matrix(tidy(object, conf.level = level), names(coef(object)), level, parm)
}

interval_matrix <- function(table, terms, level, parm) {
  tails <- paste(format(50 * c(1 - level, 1 + level), trim = TRUE, digits = 4), "%")
  bounds <- matrix(c(table$conf.low, table$conf.high), ncol = 2, dimnames = list(terms, tails))
  if (missing(parm)) {
    return(bounds)
  }
  on_failure(bounds[parm, , drop = FALSE], "argument", "`parm` must name rows of the result")
}

#' @rdname pcrt-methods
#' @importFrom stats nobs
#' @export
nobs.pcrt <- function(object, ...) {
  trial <- check_fit(object)$trial
  if (object$records$unit == "cluster") sum(trial$size) else sum(trial$count)
}
