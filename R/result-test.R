#' Randomization test and interval
#'
#' Tests that treatment has the same effect, `null`, on every cluster. That effect is subtracted
#' from the treated clusters' means, and the whole analysis is redone under each assignment that the
#' design allowed. The p-value is the share of assignments with a statistic at least as extreme.
#'
#' The test is exact up to 2^20 assignments, which is 20 pairs, or 2^14 with [learner_auto()].
#' Beyond that, or when `draws` is given, it samples assignments, and the p-value is
#' (1 + count) / (1 + draws). An assignment under
#' which the statistic is undefined counts as extreme. Forests and ridge are refitted for every
#' assignment, so give them a few hundred or thousand `draws`. Work that will take over a minute
#' says so.
#'
#' The interval spans the constant effects that the test does not reject, on the same assignments.
#' Its ends are found by bisection, to about a millionth of a standard error, and a grid then looks
#' for accepted effects beyond them. A note says if those effects fall in pieces, or if there are
#' none; then the interval is `NA`. It costs a few times as much as the p-value, or about 25 times
#' for ranks, forests and ridge.
#'
#' The residual test is the one behind `inference = "exact"` in [pcrt()], and the default for such a
#' fit. It trains the learner once for each null, blind to the assignment, so it is quick with any
#' learner, and the only test for [learner_custom()]. It counts all assignments of up to 30 pairs.
#' Unless `statistic` is named, a ratio of few events gets the fit's allowance: see [pcrt_ratio()].
#'
#' With several arms, each is tested against the control by re-randomizing just those two arms'
#' clusters within sets. The analysis is then that of the two arms alone, so the estimate may differ
#' a little from the fit's.
#'
#' @param fit A `pcrt` fit, or its [pcrt_subgroups()], each of which is
#'   tested by itself.
#' @param null Numeric: the effect under the null hypothesis, or one for each outcome. The default
#'   is what the fit declares, as for `alternative` and `scale`, or else no effect.
#' @param statistic String. `"studentized"` is the estimate over its standard error.
#'   `"signed_rank"` is Wilcoxon's V on the pairs' differences of means, with the Hodges-Lehmann
#'   estimate. It weights pairs equally, works on least squares residuals if the fit has covariates,
#'   and becomes Quade's statistic with larger sets. `"rank_sum"` is the statistic of Small, Ten
#'   Have and Rosenbaum (2008), which ranks the individuals of each set, or their residuals. Ranks
#'   of 0/1 values give a p-value alone, since no constant shift can have made them.
#'   `"residual"` is the arms' contrast of the learner's residuals, for `"loo"` and `"auto"`.
#' @param draws Integer up to 10,000,000, or `NULL` for all assignments or else 10,000.
#' @param seed Integer, or `NULL` to draw one from R's random stream if one is needed.
#' @param conf.int Logical. Whether to find the interval.
#' @param alternative String: `"two.sided"`, `"less"` or `"greater"`.
#' @param level Number between 0 and 1. The default is the fit's level.
#' @param threads Integer, by default all cores. Results do not depend on it. Under a
#'   [future::plan()], a sampled p-value's draws are spread over the workers, with one thread each
#'   by default. The interval is found in this session.
#' @param scale String. `"efficacy"` is 1 less a `"ratio"`, where treatment multiplies every
#'   outcome by `null`, and the treated clusters' outcomes are divided by it.
#' @param arm Values of the treatment column: the arms to test, by default all.
#' @param design As in [pcrt()], for a fit that does not know of its constrained draw. A test uses
#'   only the assignments that the draw kept. With several arms, those are the ones that put the
#'   same clusters in the two arms compared.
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
pcrt_test <- function(fit, null = 0,
                      statistic = c("studentized", "estimate", "signed_rank", "rank_sum",
                                    "residual"),
                      draws = NULL, seed = NULL, conf.int = TRUE, # nolint: object_name_linter.
                      alternative = c("two.sided", "less", "greater"),
                      level = NULL, threads = NULL, scale = c("difference", "ratio"), arm = NULL,
                      design = NULL) {
  fits <- if (inherits(fit, "pcrt_subgroups")) whole_subgroups(fit) else list(check_fit(fit))
  fit <- fits[[1]]
  by_default <- missing(statistic) && is_exact(fit)
  if (by_default) statistic <- "residual"
  residual <- identical(statistic, "residual")
  if (!residual) refuse_custom(fit$method, "pcrt_test() with this statistic")
  tested <- testable(fit, as_asked(
    fit_hypotheses(fit),
    if (!missing(scale)) check_choice(scale, c("difference", "ratio", "efficacy")),
    if (!missing(alternative)) check_choice(alternative, names(side_words))
  ))
  test <- new_result(
    "pcrt_test",
    null = if (missing(null)) unique_or_all(tested$hypothesis) else check_numbers(null),
    scale = unique_or_all(tested$scale),
    statistic = check_choice(statistic, names(statistic_words)),
    alternative = unique_or_all(tested$alternative),
    level = check_level(level %||% fit$analysis$level, "level")
  )
  if (length(test$null) %in% c(1, nrow(tested))) {
    check_margins(test$null, tested$scale, fit_measures(fit))
  }
  slow <- learner_is(fit$method, "individuals") && test$statistic %in% c("studentized", "estimate")
  test$most_listed <- most_listed(slow)
  shiftless <- is_shiftless(fit, test)
  for (k in seq_along(fits)[!is.null(design)]) {
    fits[[k]]$study <- with_constraint(fits[[k]]$study, design)
  }
  test$constrained <- !is.null(fit_constraint(fits[[1]]))
  tasks <- do.call(c, lapply(fits, test_tasks, arm, test))
  count <- max(vapply(tasks, `[[`, 0, "count"))
  # Without `draws`, the residual test samples only for its plot and its adjusted p-values.
  test$approximate <- residual && is.null(draws)
  test["seed"] <- list(
    seed_for_draws(count, draws, seed %||% if (test$approximate) 1, test$most_listed)
  )
  request <- list(
    draws = draws, interval = check_flag(conf.int) && !all(shiftless), threads = threads
  )
  test$results <- bind_results(lapply(tasks, test_trials, test, request))
  if (by_default) {
    test$results <- with_few_events(test, fits, chosen_arms(fit_arms(fit), arm), tested)
  }
  labels <- do.call(rbind, lapply(tasks, `[[`, "labels"))
  test[names(labels)] <- labels
  timed <- fit_outcomes(fit)[vapply(fit_measures(fit), `[[`, TRUE, "timed")]
  test$ranks_times <- test$statistic == "rank_sum" & test$outcome %in% timed
  estimated <- unlist(lapply(fits, function(one) fit_outcomes(one)[is_estimated(one)]))
  test$estimated <- test$outcome %in% estimated
  if (any(shiftless)) test <- without_shifts(test, test$outcome %in% fit_outcomes(fit)[shiftless])
  notify(interval_notices(test))
  test
}

# The automatic learner takes a thousand times as long as least squares for each assignment.
most_listed <- function(slow) if (slow) 2^14 else 2^20

# A constant effect can be a difference or a ratio. No effect is the same on every scale.
testable <- function(fit, hypotheses) {
  odds <- hypotheses$scale == "odds"
  if (any(odds & hypotheses$hypothesis != 1)) {
    abort("unsupported", "A margin on the odds has no randomization test. Give `scale` and `null`.")
  }
  if (any(odds)) notify("No odds ratio is a constant effect, so the test is of the difference.")
  hypotheses[odds, c("scale", "hypothesis")] <- list("difference", 0)
  lowest <- vapply(fit_measures(fit), function(one) one$span[1], 0)
  if (any(hypotheses$scale != "difference" & lowest < 0)) {
    abort("value", "A constant ratio needs outcomes that are not negative. Test the difference.")
  }
  hypotheses
}

# Outcomes that differ in their scale or side are tested one by one.
is_mixed <- function(test) length(test$scale) + length(test$alternative) > 2

# The engine tests efficacy as 1 less a ratio.
as_ratio_test <- function(arguments, run) {
  if (arguments$scale != "efficacy") {
    return(run(arguments))
  }
  results <- run(replace(
    arguments, c("scale", "null", "alternative"),
    list("ratio", 1 - arguments$null, other_side(arguments$alternative))
  ))
  turned <- c(estimate = "estimate", conf_low = "conf_high", conf_high = "conf_low")
  turned <- turned[turned %in% names(results)]
  replace(results, names(turned), lapply(results[turned], function(x) 1 - x))
}

# Whether the statistic ranks values that are 0 or 1, which no constant shift can have made.
is_shiftless <- function(fit, test) {
  by_row <- test$statistic == "rank_sum" ||
    test$statistic == "signed_rank" && row_unit(fit$study) != "cluster" && has_single_rows(fit)
  shiftless <- by_row & vapply(fit_measures(fit), function(measure) measure$percent, TRUE)
  if (any(shiftless & test$null != no_effect(test$scale))) {
    abort("argument", "Ranks of a 0/1 outcome can test only no effect. Leave `null` out.")
  }
  shiftless
}

without_shifts <- function(test, rows) {
  for (name in intersect(c("estimate", "conf_low", "conf_high"), names(test$results))) {
    test$results[[name]][rows] <- NA
  }
  test$shiftless <- rows
  test
}

# A test allows for all of a fit's outcomes, so it cannot take some of them.
whole_subgroups <- function(x) {
  lapply(subgroup_fits(x), function(fit) {
    if (!all(effect_keys(effect_columns(fit)) %in% effect_keys(fit$group$rows))) {
      abort("argument", "Give all the rows of each subgroup, and choose among the result's rows.")
    }
    fit
  })
}

# One for each arm: its `trials`, a constrained design's `kept` assignments for each, and `count`,
# how many assignments there are.
test_tasks <- function(fit, arm, test) {
  method <- if (length(fit_arms(fit)$labels) > 2) with_target(fit) else fit$method
  lapply(chosen_arms(fit_arms(fit), arm), function(arm) {
    trials <- trials_to_test(arm, fit, test$statistic)
    if (!is_mixed(test)) trials <- joined_trials(trials)
    kept <- kept_assignments(trials, fit_constraint(fit))
    labels <- data.frame(outcome = fit_outcomes(fit))
    labels$arm <- if (fit_arms(fit)$by_arm) arm_labels(fit_arms(fit), arm)
    labels$subgroup <- fit$group$label
    list(
      trials = trials, kept = kept, method = method, labels = labels,
      count = attr(kept, "count") %||% count_assignments(trials)
    )
  })
}

chosen_arms <- function(arms, wanted) {
  if (is.null(wanted)) {
    return(treated_arms(arms))
  }
  codes <- unique(vapply(as.list(wanted), arm_code, 0, arms = arms, argument = "arm"))
  if (length(codes) == 0 || any(codes == 0)) refuse_argument("arm", "one or more treated arms")
  codes
}

# Two arms out of several may make pairs, whose default target would not be the fit's.
with_target <- function(fit) {
  method <- fit$method
  learner <- fit_learner(fit)
  if (!is.null(learner) && is.null(fit$results$preset)) {
    method$learner <- replace(learner, "target", fit$results$target)
  }
  method
}

trials_to_test <- function(arm, fit, statistic) {
  by_person <- statistic == "rank_sum"
  if (length(fit_arms(fit)$labels) == 2 && !by_person) {
    return(fit$trials)
  }
  if (by_person && (row_unit(fit$study) == "cluster" || is_weighted(fit$study))) {
    abort("argument", "Statistic \"rank_sum\" needs unweighted individuals. Use \"signed_rank\".")
  }
  study <- two_arms(counted_study(fit$study), arm)
  individuals <- if (by_person) "rows" else individuals_for(fit$method)
  trials_for(study, fit$method, fit$analysis, individuals)$trials
}

test_trials <- function(task, test, request) {
  trials <- task$trials
  kept <- task$kept
  run <- function(chosen, null) {
    arguments <- c(
      list(work = "test", trials = trials[chosen], listed = kept[chosen], null = null),
      task["method"], request[c("draws", "interval")],
      test[c("statistic", "seed", "level", "most_listed")],
      lapply(test[c("alternative", "scale")], function(x) rep_len(x, length(trials))[chosen[1]])
    )
    as_ratio_test(arguments, function(arguments) run_test(arguments, task, test, request))
  }
  if (!is_mixed(test) && (!is.null(kept) || share_assignments(trials))) {
    return(run(seq_along(trials), test$null))
  }
  notify(paste(
    "Outcomes have different", if (is_mixed(test)) "scales or sides," else "clusters in a set,",
    "so p-values are adjusted by Holm's method."
  ))
  results <- bind_results(Map(run, seq_along(trials), rep_len(test$null, length(trials))))
  c(results, list(p_adjusted = stats::p.adjust(results$p_value, "holm"), holm = 1))
}

run_test <- function(arguments, task, test, request) {
  trials <- arguments$trials
  outcomes <- sum(vapply(trials, function(trial) ncol(trial$outcomes), 0))
  spreads <- can_spread() && !test$approximate && !is_custom(task$method)
  known <- if (spreads && (!is.null(request$draws) || task$count > test$most_listed)) {
    test_values_on_workers(arguments, outcomes, request$threads)
  }
  shorten <- c("To shorten it, give fewer `draws`", if (request$interval) " or conf.int = FALSE")
  results <- answer_engine(task$method, trials[[1]]$set_labels, function(answers) {
    do.call(run_method, c(arguments, request["threads"], list(
      numbers = c(known, answers), task = "Re-randomizing",
      shorten = paste0(c(shorten, "."), collapse = "")
    )))
  })
  results[c("draws", "exact")] <- lapply(results[c("draws", "exact")], rep, outcomes)
  # An outcome that lacks some sets has each of its own assignments several times.
  if (results$exact[1] == 1 && is.null(task$kept) && outcomes == length(trials)) {
    results$draws <- vapply(trials, function(one) count_assignments(list(one)), 0)
  }
  results
}

# Whether every set that two trials have has the same clusters in both.
share_assignments <- function(trials) {
  if (length(trials) == 1) {
    return(TRUE)
  }
  members <- unlist(lapply(trials, function(trial) {
    tapply(trial$cluster, trial$set_codes[trial$set], paste, collapse = " ")
  }))
  length(unique(members)) == length(unique(names(members)))
}

bind_results <- function(results) {
  keys <- unique(unlist(lapply(results, names)))
  lapply(stats::setNames(nm = keys), function(key) unlist(lapply(unname(results), `[[`, key)))
}

count_assignments <- function(trials) {
  ways <- unlist(lapply(trials, function(trial) {
    choose(tabulate(trial$set), set_totals(trial$arm > 0, trial))
  }))
  sets <- unlist(lapply(trials, `[[`, "set_codes"))
  prod(ways[order(-ways)][!duplicated(sets[order(-ways)])])
}

# An exact test leaves R's random stream alone.
seed_for_draws <- function(count, draws, seed, most_listed = 2^20) {
  if (!is.null(draws)) check_count(draws)
  sampled <- !is.null(draws) || count > most_listed
  if (sampled || !is.null(seed)) resolve_seed(seed)
}

#' @export
tidy.pcrt_test <- function(x, conf.int = TRUE, conf.level = NULL, ..., # nolint: object_name.
                           exponentiate = FALSE) {
  results <- check_format(x)$results
  if (!isTRUE(all.equal(tidy_level(conf.level, x$level, ...), x$level))) {
    abort(
      "argument", "This test's interval was found at level ", x$level,
      ". For another, give `level` to pcrt_test()."
    )
  }
  if (isTRUE(exponentiate) && any(x$scale != "difference")) {
    abort("argument", "These estimates are not logs. Leave `exponentiate` out.")
  }
  table <- data.frame(
    estimate = results$estimate, statistic = results$statistic, p.value = results$p_value,
    conf.low = nan_to_na(results$conf_low %||% NA_real_),
    conf.high = nan_to_na(results$conf_high %||% NA_real_),
    draws = results$draws, exact = results$exact == 1, p.std.error = results$p_std_error,
    outcome = x$outcome
  )
  table$p.adjusted <- results$p_adjusted
  table$arm <- x[["arm"]]
  table$subgroup <- x[["subgroup"]]
  finish_tidy(table, conf.int, exponentiate)
}

#' @export
confint.pcrt_test <- function(object, parm, level = NULL, ...) {
  check_harmless_dots("Give `level` to pcrt_test().", ...)
  table <- tidy(object, conf.level = level)
  if (is.null(object$results$conf_low)) {
    abort("argument", "Run pcrt_test() with `conf.int = TRUE` first.")
  }
  interval_matrix(table, test_labels(object), object$level, parm, object$alternative)
}

# For each outcome, a sampled test's statistic under every draw.
test_values_on_workers <- function(arguments, outcomes, threads) {
  shares <- lapply(on_workers(test_share, threads, arguments), matrix, ncol = outcomes)
  stats::setNames(asplit(do.call(rbind, shares), 2), rep("values", outcomes))
}

test_share <- function(share, arguments) do.call(run_method, c(arguments, share))$values

statistic_words <- c(
  studentized = "the estimate over its standard error", estimate = "the estimate",
  signed_rank = "the signed-rank statistic", rank_sum = "the individuals' rank-sum statistic",
  residual = "the residuals of the learner"
)

test_labels <- function(test) {
  do.call(paste, c(Filter(length, unclass(test)[c("outcome", "arm", "subgroup")]), sep = ": "))
}

interval_notices <- function(test) {
  about <- function(rows) if (length(test$outcome) > 1) paste0(test_labels(test)[rows], ": ")
  split <- test$results$gaps == 1
  none <- is.nan(as.double(test$results$conf_low))
  c(
    if (any(test$shiftless)) {
      paste0(
        about(test$shiftless), "Ranks of a 0/1 outcome give a p-value alone, since a constant ",
        "shift has no meaning for it."
      )
    },
    if (any(test$ranks_times)) {
      paste0(
        about(test$ranks_times), "Individuals' ranks depend on when they were censored, so this ",
        "test also rejects where the arms differ only in their follow-up."
      )
    },
    if (any(test$results$poisson == 1)) {
      paste0(
        about(test$results$poisson == 1), "Events are few, so the interval and p-value are ",
        "widened to the conditional Poisson ones."
      )
    },
    if (any(split)) {
      paste0(
        about(split), "The effects that the test accepts fall in two or more pieces. The interval ",
        "spans them all, so it also holds some that are rejected."
      )
    },
    if (any(none)) {
      paste0(
        about(none), "The test rejects every constant effect, so there is no interval. The effect ",
        "may differ between clusters."
      )
    }
  )
}
