#' Randomization test and interval
#'
#' Tests that treatment has the same effect, `null`, on every cluster. That effect is subtracted
#' from the treated clusters' means, and the whole analysis is redone under each assignment that the
#' design allowed. The p-value is the share of assignments with a statistic at least as extreme.
#'
#' The test is exact up to 2^20 assignments, which is 20 pairs. Beyond that, or when `draws` is
#' given, it samples assignments, and the p-value is (1 + count) / (1 + draws). An assignment under
#' which the statistic is undefined counts as extreme. A forest is regrown for every assignment, so
#' give it a few hundred `draws`.
#'
#' The interval holds the constant effects that the test does not reject, on the same assignments.
#' Its ends are found by bisection outwards from the estimate, to about a millionth of a standard
#' error. It costs about 45 times as much as the p-value.
#'
#' @param fit A `pcrt` fit with a built-in learner.
#' @param null Numeric: the effect under the null hypothesis, or one for each outcome.
#' @param statistic String. `"studentized"` is the estimate over its standard error.
#'   `"signed_rank"` is Wilcoxon's V on the pairs' differences of means, with the Hodges-Lehmann
#'   estimate. It weights pairs equally, works on least squares residuals if the fit has covariates,
#'   and becomes Quade's statistic with larger sets.
#' @param draws Integer up to 10,000,000, or `NULL` for all assignments or else 10,000.
#' @param seed Integer, or `NULL` to draw one from R's random stream if one is needed.
#' @param conf.int Logical. Whether to find the interval.
#' @param alternative String: `"two.sided"`, `"less"` or `"greater"`.
#' @param level Number between 0 and 1. The default is the fit's level.
#' @param threads Integer, by default all cores. Results do not depend on it.
#' @return An object of class `pcrt_test`. [tidy()] gives a row for each outcome with `estimate`,
#'   `statistic`, `p.value`, `conf.low`, `conf.high`, `draws`, `exact`, `p.std.error` (the Monte
#'   Carlo error) and `outcome`. With several outcomes, `p.adjusted` is the Westfall-Young step-down
#'   p-value. [confint()] gives the interval, and [plot()] and `autoplot()` draw the null
#'   distribution.
#' @examples
#' fit <- pcrt(score ~ treated, tutoring, pair, school, covariates = ~pretest, subset = pair <= 10)
#' test <- pcrt_test(fit)
#' test
#' tidy(pcrt_test(fit, statistic = "signed_rank"))
#' @export
pcrt_test <- function(fit, null = 0, statistic = c("studentized", "estimate", "signed_rank"),
                      draws = NULL, seed = NULL, conf.int = TRUE, # nolint: object_name_linter.
                      alternative = c("two.sided", "less", "greater"),
                      level = NULL, threads = NULL) {
  refuse_custom(check_fit(fit)$method, "pcrt_test()")
  statistic <- check_choice(statistic, c("studentized", "estimate", "signed_rank"))
  alternative <- check_choice(alternative, c("two.sided", "less", "greater"))
  level <- check_level(level %||% fit$analysis$level, "level")
  seed <- seed_for_draws(fit$trial, draws, seed)
  results <- engine_run_trial(
    "startTest", fit$trial, method_text(fit$method, fit_pairs(fit)),
    settings(
      null = check_numbers(null), statistic = statistic, alternative = alternative, draws = draws,
      seed = seed, level = level, interval = check_flag(conf.int),
      threads = resolve_threads(threads)
    ),
    task = "Re-randomizing"
  )
  new_result(
    "pcrt_test",
    results = results, outcome = fit_outcomes(fit), null = null, statistic = statistic,
    alternative = alternative, level = level, seed = seed
  )
}

count_assignments <- function(trial) {
  prod(choose(tabulate(trial$set), set_totals(trial$treated, trial)))
}

# An exact test leaves R's random stream alone.
seed_for_draws <- function(trial, draws, seed) {
  if (!is.null(draws)) check_count(draws)
  if (!is.null(seed) || !is.null(draws) || count_assignments(trial) > 2^20) resolve_seed(seed)
}

#' @export
tidy.pcrt_test <- function(x, conf.int = TRUE, conf.level = NULL, ...) { # nolint: object_name.
  results <- check_format(x)$results
  if (!isTRUE(all.equal(tidy_level(conf.level, x$level, ...), x$level))) {
    abort(
      "argument", "This test's interval was found at level ", x$level,
      ". For another, give `level` to pcrt_test()."
    )
  }
  table <- data.frame(
    estimate = results$estimate, statistic = results$statistic, p.value = results$p_value,
    conf.low = results$conf_low %||% NA_real_, conf.high = results$conf_high %||% NA_real_,
    draws = results$draws, exact = results$exact == 1, p.std.error = results$p_std_error,
    outcome = x$outcome
  )
  table$p.adjusted <- results$p_adjusted
  keep_interval(table, conf.int)
}

#' @export
confint.pcrt_test <- function(object, parm, level = NULL, ...) {
  check_no_stray_level("Give `level` to pcrt_test().", ...)
  table <- tidy(object, conf.level = level)
  if (anyNA(table$conf.low)) abort("argument", "Run pcrt_test() with `conf.int = TRUE` first.")
  interval_matrix(table, object$outcome, object$level, parm)
}

statistic_words <- c(
  studentized = "the estimate over its standard error", estimate = "the estimate",
  signed_rank = "the signed-rank statistic"
)

describe_draws <- function(results, seed) {
  if (results$exact == 1) {
    return(paste("all", with_commas(results$draws), "assignments"))
  }
  paste0(with_commas(results$draws), " random assignments (seed ", as_label(seed), ")")
}

describe_test <- function(test) {
  sides <- c(two.sided = "two-sided", less = "one-sided (less)", greater = "one-sided (greater)")
  paste0(
    if (test$results$exact == 1) "Exact " else "Monte Carlo ", sides[[test$alternative]],
    " randomization test of a constant effect of ", listed(format(test$null)), ", using ",
    statistic_words[[test$statistic]], " under ", describe_draws(test$results, test$seed), "."
  )
}

format_test <- function(test) {
  table <- tidy(test)
  reach <- pmin(abs(table$estimate - table$conf.low), abs(table$conf.high - table$estimate))
  number <- function(x) format_like(x, ifelse(is.finite(reach), reach / 2, abs(table$estimate)))
  shown <- data.frame(
    Outcome = table$outcome, Estimate = number(table$estimate),
    Statistic = as_label(signif(table$statistic, 4))
  )
  if (!anyNA(table$conf.low)) {
    shown[[paste(percent(test$level, 3), "interval")]] <-
      paste0("(", trimws(number(table$conf.low)), ", ", trimws(number(table$conf.high)), ")")
  }
  shown$`p-value` <- format_p(table$p.value)
  if (!table$exact[1]) shown$`Monte Carlo error` <- sprintf("%.2g", table$p.std.error)
  if (!is.null(table$p.adjusted)) shown$`Westfall-Young p` <- format_p(table$p.adjusted)
  shown
}

test_notices <- function(test) {
  results <- test$results
  two_sided <- test$alternative == "two.sided"
  smallest <- if (results$exact == 1) (1 + two_sided) / results$draws else 1 / (1 + results$draws)
  open <- is.infinite(c(
    if (test$alternative != "less") results$conf_low,
    if (test$alternative != "greater") results$conf_high
  ))
  c(
    if (any(open) && smallest > 1 - test$level) {
      paste0(
        "The interval is infinite because there are too few ",
        if (results$exact == 1) "pairs" else "draws",
        " to reject anything: the smallest possible p-value is ", signif(smallest, 3), "."
      )
    } else if (any(open)) {
      "The interval is infinite because even very large effects are not rejected with so few pairs."
    },
    if (any(results$undefined > 0)) {
      paste(
        "The statistic is undefined under", counted(max(results$undefined), "assignment"),
        "that count as extreme, which makes the test conservative."
      )
    }
  )
}

#' @export
print.pcrt_test <- function(x, ...) {
  print_paragraphs(describe_test(check_format(x)))
  cat("\n")
  print_table(format_test(x))
  print_paragraphs(test_notices(x), "Note: ")
  invisible(x)
}
