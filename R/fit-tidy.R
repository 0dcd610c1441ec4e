#' Read a fit
#'
#' Methods for the result of [pcrt()]. See also [update()][update.pcrt].
#'
#' @param x,object A `pcrt` fit.
#' @param conf.int Logical. Whether to give the interval.
#' @param conf.level,level Number between 0 and 1. The default is the fit's level.
#' @param parm Character or integer: the coefficients wanted, by default all.
#' @param digits Integer: significant digits of the standard error.
#' @param exponentiate Logical. Whether to give `exp()` of the estimate and its interval, as for an
#'   outcome that was logged. For a ratio of means, see [pcrt_ratio()].
#' @param per Number: rates are printed per so many units of person-time, such as 1000.
#' @param ... Ignored, except that an argument which would change a meaning is an error.
#' @section Other packages:
#' `coef()`, `vcov()` and `df.residual()`, the smallest df of the fit, let `multcomp::glht()` and
#' `marginaleffects::hypotheses()` work on a fit. The second does not look for the df, and is too
#' liberal without them: give it `df = df.residual(fit)`, or for a joint test of q effects
#' `df = c(q, df.residual(fit))`.
#'
#' They, and pooling, use the t distribution even where the fit's own intervals are exact.
#'
#' `vcov()` is for differences alone. `mice::pool()` works on a list of fits, as [pcrt_pool()] does.
#' @return
#' `tidy()` gives a row for each outcome and treated arm, with estimatr's columns: `term`,
#' `estimate`, `std.error`, `statistic`, `p.value`, `conf.low`, `conf.high`, `df` and `outcome`. A
#' fit with `control` also has `arm`. With exact inference, `inference` says whether a row's
#' `p.value` and interval are `"exact"` or `"t"`; `std.error`, `statistic` and `df` stay as they
#' are. A fit that declares its `scale`, `null` or `alternative` has those too, with the null value
#' as `hypothesis`. Its estimates and intervals are on that scale, here and in `coef()` and
#' `confint()`. For a ratio or efficacy, `std.error` and `statistic` are on the log scale.
#'
#' With `person`, `nobs` counts observations, and `glance()` adds `npeople`.
#' `glance()` gives one row: `design`, `df`, `nobs`, `nblocks`, `nclusters`, `condition2` (the
#' treated arm), `condition1`, `estimator`, `se_type`, `estimand` and `df.residual`. With several
#' effects `df` is the smallest. `nobs` counts individuals: the rows analysed, or the total `size`
#' of cluster rows. A count that differs between outcomes is `NA`, and `nobs()` then gives each.
#'
#' `augment()` gives a row for each set and effect:
#' * `pair`, `clusters`, `n_treated`, `n_control`, `mean_treated`, `mean_control`, `difference`;
#' * `seen` and `unseen`, the learner's predictions of the pair's difference of totals v as
#'   assigned and with its arms exchanged, and `alpha`, a blend's weight on the differences model;
#' * `imputation`, which is seen minus unseen, or whatever plays that part in another estimator;
#' * `contribution`, (2v - imputation) / N, which sums to the estimate;
#' * `influence`, the set's first-order part of the estimate's error;
#' * `variance_share`, which sums to 1; `outcome`, and `arm` as in `tidy()`;
#' * `A` and `B`, the paper's parts of the imputation, which is (nt - nc) A + (nt + nc) B.
#'
#' Columns that do not apply to the estimator, or to a larger set, are `NA`.
#'
#' `summary()` gives a list with `coefficients`, `flow` (individuals and clusters by arm and stage),
#' `left_out` (each row left out, and why) and `importance`: each covariate's share of a forest's
#' fall in squared error, or of the adjustment that [learner_auto()] makes within sets. For the
#' latter, `leaning` has its weights on no adjustment, on the individuals' slopes and on the
#' clusters' alone. Where one set dominates a `"loo"` or `"auto"` fit, `intervals` has both the t
#' and the exact interval.
#' @examples
#' fit <- pcrt(score ~ treated, tutoring, pair, school, covariates = ~pretest)
#' summary(fit)
#' tidy(fit, conf.level = 0.9)
#' glance(fit)
#' head(augment(fit))
#' confint(fit)
#' @name pcrt-methods
NULL

# nolint start: object_name_linter. The argument names are broom's.
#' @rdname pcrt-methods
#' @export
tidy.pcrt <- function(x, conf.int = TRUE, conf.level = NULL, ..., exponentiate = FALSE) {
  fit <- check_fit(x)
  level <- tidy_level(conf.level, fit$analysis$level, ...)
  if (is.null(fit$declared)) {
    table <- differences(fit, level)
    if (is_pooling(...)) table$term <- names(coef(fit))
    return(finish_tidy(table, conf.int, exponentiate))
  }
  effects <- fit$declared
  if (level != fit$analysis$level) effects <- declared_effects(fit, fit_hypotheses(fit), level)
  table <- tidy(effects, conf.int, NULL, ..., exponentiate = exponentiate)
  said <- c(if (is_exact(fit)) "inference", "scale", "hypothesis", "alternative")
  cbind(table[setdiff(names(table), said)], plain_table(effects)[said])
}
# nolint end

# A fit's two-sided tests of no difference, whatever it declares.
differences <- function(fit, level = fit$analysis$level) {
  results <- fit$results
  table <- list2DF(c(
    list(term = fit_arms(fit)$term[fit_effects(fit)$arm]),
    t_inference(results$estimate, results$std_error, results$df, level), effect_columns(fit)
  ))
  if (!is.null(fit$exact)) {
    table <- with_tests(table, if (level == fit$analysis$level) fit$exact else retested(fit, level))
  }
  table
}

#' @export
tidy.summary.pcrt <- function(x, ...) tidy(x$fit, ...)

# For a table that has no interval to redo.
tidy_plain <- function(x, ...) {
  check_harmless_dots("Give it to the function that made this result.", ...)
  plain_table(check_format(x))
}

#' @export
tidy.pcrt_simulation <- tidy_plain

#' @export
tidy.pcrt_balance <- tidy_plain

tidy_level <- function(wanted, own, ...) {
  check_harmless_dots("Use `conf.level`, or change the analysis itself.", ...)
  if (is.null(wanted)) own else check_level(wanted, "conf.level")
}

finish_tidy <- function(table, interval, exponentiate) {
  if (check_flag(exponentiate)) table <- off_link(table, "ratio")
  if (check_flag(interval, "conf.int")) table else table[setdiff(names(table), interval_columns)]
}

# For the methods that only read what a fit holds.
read_fit <- function(fit, ...) {
  check_harmless_dots("To change the analysis, use update().", ...)
  check_fit(fit)
}

#' @rdname pcrt-methods
#' @export
glance.pcrt <- function(x, ...) {
  # Table packages hand the same arguments to tidy() and to glance().
  fit <- check_fit(x)
  values <- fit_arms(fit)$values
  treated <- values[-length(values)]
  trial <- overall_trial(fit)
  shared <- function(counts) if (all(counts == counts[1])) counts[1] else NA_real_
  table <- data.frame(
    design = c(
      "Standard", "Clustered", "Blocked", "Block-clustered", "Matched-pair",
      "Matched-pair clustered"
    )[1 + (row_unit(fit$study) != "unit") + 2 * (max(trial$set) > 1) + 2 * all(is_pair(trial))],
    df = df.residual(fit), nobs = shared(outcome_counts(fit)),
    nblocks = shared(lengths(lapply(fit$trials, `[[`, "set_labels"))),
    nclusters = shared(vapply(fit$trials, count_clusters, 0L)),
    condition2 = if (length(treated) == 1) treated else paste(treated, collapse = ", "),
    condition1 = values[length(values)], estimator = fit$results$estimator,
    se_type = fit$results$variance, estimand = fit$analysis$estimand, df.residual = df.residual(fit)
  )
  if (has_people(fit$study)) {
    table$npeople <- shared(vapply(seq_along(fit$trials), function(k) {
      count_people(outcome_study(fit$study, k))
    }, 0L))
  }
  table
}

#' @rdname pcrt-methods
#' @export
augment.pcrt <- function(x, ...) {
  fit <- read_fit(x, ...)
  effects <- fit_effects(fit)
  parts <- lapply(stats::setNames(nm = names(fit$results)), effect_values, fit = fit)
  do.call(rbind, lapply(seq_along(effects$arm), function(k) {
    trial <- fit$trials[[effects$outcome[k]]]
    value <- function(name) nan_to_na(parts[[name]][[k]] %||% NA_real_)
    sizes <- function(arm) set_totals(trial$size * (trial$arm == arm), trial)
    data.frame(
      pair = trial$set_values, clusters = tabulate(trial$set[trial$size > 0]),
      n_treated = sizes(effects$arm[k]), n_control = sizes(0),
      mean_treated = value("mean_treated"), mean_control = value("mean_control"),
      difference = value("mean_treated") - value("mean_control"),
      seen = value("seen"), unseen = value("unseen"), alpha = value("alpha"),
      imputation = value("imputation"), contribution = value("contribution"),
      influence = value("influence"), variance_share = value("variance_share"),
      lapply(effect_columns(fit), `[`, k), A = value("part_a"), B = value("part_b")
    )
  }))
}

#' @rdname pcrt-methods
#' @importFrom stats coef
#' @export
coef.pcrt <- function(object, ...) {
  fit <- read_fit(object, ...)
  effects <- fit_effects(fit)
  prefix <- if (max(effects$outcome) > 1) paste0(fit_outcomes(fit)[effects$outcome], ":")
  estimates <- if (on_differences(fit)) fit$results$estimate else fit$declared$estimate
  stats::setNames(estimates, paste0(prefix, fit_arms(fit)$term[effects$arm]))
}

#' @rdname pcrt-methods
#' @importFrom stats vcov
#' @export
vcov.pcrt <- function(object, ...) {
  terms <- names(coef(object, ...))
  if (!on_differences(object)) {
    abort(
      "argument", "This fit's effects are not differences, and have no covariance on their scale. ",
      "Use pcrt_contrast(), or update(fit, scale = \"difference\")."
    )
  }
  matrix(object$results$covariance, length(terms), dimnames = list(terms, terms))
}

#' @rdname pcrt-methods
#' @importFrom stats df.residual
#' @export
df.residual.pcrt <- function(object, ...) min(read_fit(object, ...)$results$df)

#' @rdname pcrt-methods
#' @importFrom stats confint
#' @export
confint.pcrt <- function(object, parm, level = NULL, ...) {
  check_harmless_dots("Use `level`.", ...)
  level <- check_level(level %||% object$analysis$level, "level")
  table <- tidy(object, conf.level = level)
  interval_matrix(table, names(coef(object)), level, parm, table$alternative %||% "two.sided")
}

interval_matrix <- function(table, terms, level, parm, alternative = "two.sided") {
  below <- (1 - level) * c(two.sided = 0.5, less = 0, greater = 1)[[alternative[1]]]
  tails <- paste(format(100 * (below + c(0, level)), trim = TRUE, digits = 4), "%")
  if (any(alternative != alternative[1])) tails <- c("lower", "upper")
  bounds <- matrix(c(table$conf.low, table$conf.high), ncol = 2, dimnames = list(terms, tails))
  if (missing(parm)) {
    return(bounds)
  }
  if (is.numeric(parm) && !isTRUE(all(parm == round(parm)))) {
    abort("argument", "The second argument of confint() is `parm`. Write level = ", parm[1], ".")
  }
  on_failure(bounds[parm, , drop = FALSE], "argument", "`parm` must name rows of the result")
}

#' @rdname pcrt-methods
#' @importFrom stats nobs
#' @export
nobs.pcrt <- function(object, ...) {
  fit <- check_fit(object)
  counts <- outcome_counts(fit)
  if (all(counts == counts[1])) counts[1] else stats::setNames(counts, fit_outcomes(fit))
}

# Only mice asks for `parametric` terms.
is_pooling <- function(...) isTRUE(list(...)[["parametric"]])
