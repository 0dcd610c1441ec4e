#' Balance between the arms
#'
#' Compares the arms' clusters on size and on the covariates, and tests all differences at once.
#'
#' Means are over clusters, each counted once; in larger sets they are weighted by the inverse
#' chance of the arm. The standardized difference divides by the standard deviation between
#' clusters, pooled over arms, which is smaller than that between individuals. The joint statistic
#' is the Mahalanobis distance between the arms within sets, and its p-value comes from
#' re-randomizing, as in [pcrt_test()].
#'
#' @inheritParams pcrt_test
#' @param fit A `pcrt` fit.
#' @param covariates One-sided formula. The default is the fit's covariates.
#' @return A data frame with `covariate`, `mean_treated`, `mean_control`, `difference`,
#'   `std_difference` and `p.joint`, the joint test's p-value. [glance()] gives the test in full.
#' @examples
#' fit <- pcrt(score ~ treated, tutoring, pair, school, covariates = ~ pretest + sex)
#' pcrt_balance(fit, draws = 1000, seed = 1)
#' @export
pcrt_balance <- function(fit, covariates = NULL, draws = NULL, seed = NULL, threads = NULL) {
  trial <- check_fit(fit)$trial
  if (!is.null(covariates)) trial <- as_trial(analysed_records(fit$records, trial), covariates)
  trial$covariates <- baseline_columns(trial)
  seed <- seed_for_draws(trial, draws, seed)
  results <- engine_run_trial(
    "startBalance", trial, settings(draws = draws, seed = seed, threads = resolve_threads(threads)),
    task = "Re-randomizing"
  )
  new_captioned_table(
    data.frame(
      covariate = colnames(trial$covariates), mean_treated = results$mean_treated,
      mean_control = results$mean_control, difference = results$mean_treated - results$mean_control,
      std_difference = results$standardized, p.joint = results$p_value
    ),
    "pcrt_balance",
    seed = seed,
    test = data.frame(
      statistic = results$statistic, df = results$rank, p.value = results$p_value,
      draws = results$draws, exact = results$exact == 1, p.std.error = results$p_std_error
    )
  )
}

baseline_columns <- function(trial) {
  others <- trial$covariates[, colnames(trial$covariates) != ".size", drop = FALSE]
  cbind(`cluster size` = trial$size, others)
}

format_balance <- function(x) {
  scale <- pmax(abs(x$mean_treated), abs(x$mean_control))
  number <- function(values) format_like(values, scale, 2 + (scale >= 0.1) + (scale >= 100))
  data.frame(
    Covariate = x$covariate, Treated = number(x$mean_treated), Control = number(x$mean_control),
    `Standardized difference` = sprintf("%.2f", round(x$std_difference, 2) + 0), check.names = FALSE
  )
}

describe_balance <- function(x) {
  test <- attr(x, "test")
  paste0(
    "Joint randomization test of balance, under ", describe_draws(test, attr(x, "seed")),
    ": p-value ", format_p(test$p.value), "."
  )
}

#' @export
print.pcrt_balance <- function(x, ...) {
  if (!is_intact(x, c("covariate", "mean_treated", "mean_control", "std_difference"))) {
    return(NextMethod())
  }
  cat("Means over clusters\n\n")
  print_table(format_balance(x))
  cat("\n")
  print_paragraphs(describe_balance(x))
  invisible(x)
}

#' @export
tidy.pcrt_balance <- function(x, ...) plain_table(x)

#' @export
glance.pcrt_balance <- function(x, ...) attr(x, "test")
