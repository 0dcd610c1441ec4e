#' Balance between the arms
#'
#' Compares the arms' clusters on size and on the covariates, and tests all differences at once.
#'
#' Means are over clusters, each counted once; in larger sets they are weighted by the inverse
#' chance of the arm. The standardized difference divides by the standard deviation between
#' clusters, pooled over arms, which is smaller than that between individuals. The joint statistic
#' is the Mahalanobis distance between the arms within sets, and its p-value comes from
#' re-randomizing, as in [pcrt_test()], within any constraint on the draw.
#'
#' With `unit = "individual"`, means and standard deviations are over individuals instead, with the
#' same weights for the chance of the arm. The joint test is always that of the clusters.
#'
#' Several arms are each compared with the control alone, with the chances between those two. Where
#' shares differ from set to set, the control's mean then differs by comparison, and from
#' [pcrt_table()], which weights all arms at once.
#'
#' Randomization balances everyone who was randomized. Those who have outcomes may differ more, and
#' by default it is they who are described. A set that lacks an arm is left out, with a notice.
#' With `baseline`, it is those rows and the outcomes in them, as in [pcrt_table()].
#'
#' @inheritParams pcrt_test
#' @inheritParams pcrt_subgroups
#' @param fit A `pcrt` fit, or the result of [pcrt_assign()].
#' @param covariates One-sided formula. The default is the fit's covariates, or those that an
#'   assignment was balanced or matched on.
#' @param unit String: whether each `"cluster"` or each `"individual"` counts once.
#' @param population String: those `"analysed"`, or all in the data (`"randomized"`).
#' @return A data frame with `covariate`, `mean_treated`, `mean_control`, `difference`,
#'   `std_difference` and `p.joint`, the joint test's p-value. With several arms it has those rows
#'   for each `arm` against the control. [glance()] gives the test in full.
#' @examples
#' fit <- pcrt(score ~ treated, tutoring, pair, school, covariates = ~ pretest + sex)
#' pcrt_balance(fit, draws = 1000, seed = 1)
#' @export
pcrt_balance <- function(fit, covariates = NULL, draws = NULL, seed = NULL, threads = NULL,
                         unit = c("cluster", "individual"),
                         population = c("analysed", "randomized"), data = NULL) {
  unit <- check_choice(unit, c("cluster", "individual"))
  population <- check_choice(population, c("analysed", "randomized"))
  if (is_assignment(fit)) {
    population <- "randomized"
    study <- assigned_study(fit)
    default <- assignment_covariates(fit)
    if (is.null(covariates %||% default)) abort("argument", "Name the `covariates` to compare.")
  } else {
    refuse_bare_table(fit)
    fit <- check_fit(fit, data)
    study <- described_study(fit$study, population)
    default <- balance_covariates(fit, study)
  }
  arms <- treated_arms(study_arms(study))
  trials <- lapply(arms, balance_trial, study, covariates, default, unit, !is_assignment(fit))
  constraint <- study_design(study)$constraint
  kept <- lapply(trials, function(trial) kept_assignments(list(trial), constraint))
  seed <- seed_for_draws(attr(kept[[1]], "count") %||% count_assignments(trials), draws, seed)
  texts <- list(settings = settings(draws = draws, seed = seed, threads = resolve_threads(threads)))
  results <- Map(balance_results, trials, lapply(kept, function(own) c(texts, listed = own)))
  table <- do.call(rbind, lapply(results, `[[`, "table"))
  test <- do.call(rbind, lapply(results, `[[`, "test"))
  if (study_arms(study)$by_arm) {
    test$arm <- arm_labels(study_arms(study), arms)
    table$arm <- rep(test$arm, vapply(results, function(own) nrow(own$table), 0))
  }
  new_captioned_table(
    table, "pcrt_balance",
    seed = seed, test = test, unit = unit, population = population
  )
}

# With a baseline, the variables of the baseline table that have values there.
balance_covariates <- function(fit, study) {
  formulas <- fit$method$covariates
  data <- observed_data(study)
  if (!has_baseline_rows(fit$study)) {
    return(if (is_own(formulas)) source_columns(formulas, names(data)) else formulas)
  }
  formulas <- c(baseline_outcomes(fit$study), as_formulas(formulas))
  used <- intersect(unlist(lapply(formulas, all.vars)), names(data))
  source_columns(formulas, Filter(function(name) !all(is_blank(column_named(name, data))), used))
}

# A set that lacks an arm can say nothing of balance within sets.
balance_trial <- function(arm, study, covariates, default, unit, sized) {
  study <- two_arms(study, arm)
  rows <- study_rows(study)
  trial <- as_trial(
    everyone(study, list(numeric(length(rows$row)))), covariates %||% default,
    list(incomplete = "drop"), if (unit == "individual") "rows" else "none"
  )
  announce(if (is.null(covariates)) of_kind(trial$notices, "left_out") else trial$notices)
  if (!is.null(trial$people)) {
    own <- rows$cluster %in% trial$cluster
    trial$people$weights <- (rows$people * (rows$weight %||% 1))[own]
  }
  replace(trial, "covariates", list(baseline_columns(trial, sized)))
}

balance_results <- function(trial, texts) {
  people <- trial$people
  trial$people <- NULL
  results <- engine_run_trials("balance", list(trial), texts, task = "Re-randomizing")
  table <- data.frame(
    covariate = colnames(trial$covariates), results[c("mean_treated", "mean_control")],
    std_difference = results$standardized
  )
  if (!is.null(people)) table <- individual_balance(table, trial, people)
  list(
    table = data.frame(
      table[1:3],
      difference = table$mean_treated - table$mean_control, table[4], p.joint = results$p_value
    ),
    test = data.frame(
      statistic = results$statistic, df = results$rank, p.value = results$p_value,
      draws = results$draws, exact = results$exact == 1, p.std.error = results$p_std_error
    )
  )
}

# The size stays a mean over clusters.
individual_balance <- function(table, trial, people) {
  weights <- people$weights / arm_chances(trial)[people$cluster]
  for (row in which(table$covariate %in% colnames(people$covariates))) {
    values <- people$covariates[, table$covariate[row]]
    moments <- arm_moments(values, trial$arm[people$cluster], 2, weights)
    table[row, -1] <- c(rev(moments$mean), moments$standardized[2])
  }
  table
}

# For each arm from the control up: the count, total, mean and sd of the known values, and the
# standardized difference from the control.
arm_moments <- function(values, arm, arms, weights = NULL) {
  known <- !is.na(values)
  lapply(nan_to_na, X = engine_run("moments", list(
    values = values[known], arm = arm[known], arms = arms,
    weight = rep_len(weights %||% 1, length(values))[known]
  )))
}

baseline_columns <- function(trial, sized = TRUE) {
  others <- trial$covariates[, colnames(trial$covariates) != ".size", drop = FALSE]
  cbind(`cluster size` = if (sized) trial$size, others)
}

#' @export
glance.pcrt_balance <- function(x, ...) {
  if (is.null(attr(x, "test")) || !all(x$p.joint %in% attr(x, "test")$p.value)) {
    abort("argument", "This table has lost columns or gained rows. Use it as it was made.")
  }
  attr(x, "test")
}
