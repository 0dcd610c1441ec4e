# Words for what was run, shared by printouts and reports.

target_words <- c(
  outcomes = "modelling each arm's outcome",
  differences = "modelling the pairs' sums and differences",
  blend = "blending models of outcomes and of pair differences",
  nested = "with a nested blend of models of outcomes and of pair differences"
)

describe_learner <- function(learner, target = learner$target, words = NULL) {
  words <- words %||% resolve_method(new_method("loo", learner = learner))$learner_words
  tuning <- if (learner$name == "forest") {
    paste0(
      " (", learner$trees, " trees for each pair, node size ", learner$min_node,
      if (!is.null(learner$mtry)) paste(", mtry", learner$mtry),
      if (!is.null(learner$seed)) paste(", seed", as_label(learner$seed)), ")"
    )
  }
  paste0(
    if (learner$name != "custom" && !is.null(learner$weighted)) {
      if (learner$weighted) "size-weighted " else "unweighted "
    },
    words, tuning,
    if (!is.null(target) && !is.null(learner$weighted) && learner$name != "mean") {
      paste0(", ", target_words[[target]])
    }
  )
}

describe_fit_learner <- function(fit) {
  learner <- fit_learner(fit)
  if (!is.null(learner)) describe_learner(learner, fit$results$target, fit$results$learner_words)
}

describe_estimator <- function(fit) {
  if (fit$results$estimator == "wls" && ncol(fit$trials[[1]]$covariates) == 0) {
    return("the Hajek estimator, a difference of weighted arm means")
  }
  fit$results$estimator_words
}

describe_covariates <- function(fit) {
  words <- function(method) term_words(method, "cluster size")
  if (length(words(fit$method)) > 0) describe_by_outcome(fit$method, words)
}

describe_estimand <- function(fit) {
  if (fit$analysis$estimand == "cluster") {
    return("the average effect over clusters, each counted once")
  }
  paste0(
    "the average effect over ", if (is_rate(fit)) "person-time" else paste0(unit_noun(fit), "s"),
    if (unit_noun(fit) == "observation" && !is_rate(fit)) ", so those seen more often count more",
    if (has_weights(fit$study)) paste(", weighted by", column_name(fit$study, "weights"))
  )
}

# What an outcome's means are, or NULL for plain means.
describe_measure <- function(fit, outcome = 1, per = 1) {
  measure <- measure_of(fit$study, outcome)
  time <- if (measure$by_time) {
    paste0(
      " per ", if (per == 1) "unit" else paste(with_commas(per), "units"), " of person-time (",
      column_name(fit$study, "exposure"), ")"
    )
  }
  if (!is_plain(measure)) paste0(measure$words(measure), time)
}

describe_comparison <- function(fit) {
  arms <- fit_arms(fit)
  control <- length(arms$labels)
  paste0(
    arms$name, " = ", listed(arms$labels[-control], last = "or"),
    if (on_differences(fit)) " minus " else " against ",
    describe_arms(arms)[control]
  )
}

# NULL where the clusters are all that is known.
describe_individuals <- function(fit, trial) {
  study <- analysed(fit$study)
  rows <- study_rows(study)
  count <- sum(rows$people)
  people <- if (has_people(study)) {
    paste(counted(count, "observation"), "of", counted(count_people(study), "individual"))
  } else if (unit_noun(fit) == "individual") {
    sampled <- has_sizes(study) && !isTRUE(all.equal(count, sum(trial$size)))
    paste0(
      counted(count, "individual"),
      if (sampled) paste(" measured, of", with_commas(sum(trial$size)))
    )
  }
  c(people, if (is_rate(fit)) paste("person-time", with_commas(signif(sum(rows$exposure), 6))))
}

describe_sample <- function(fit) {
  trial <- overall_trial(fit)
  parts <- c(
    describe_sets(trial), counted(count_clusters(trial), "cluster"),
    describe_individuals(fit, trial)
  )
  paste0(paste(parts, collapse = "; "), if (differ_in_rows(fit$study)) ", with any outcome")
}

adjusting_columns <- function(fit) {
  unlist(lapply(c(as_formulas(fit$method$covariates), response_model(fit$study)), all.vars))
}

# Which rounds the covariates of long data are from, or NULL.
describe_timing <- function(fit) {
  used <- adjusting_columns(fit)
  earlier <- if (!is_given(fit$method)) columns_read(fit$study, used, "baseline")
  sentences <- c(
    if (length(earlier) > 0) paste0("The baseline rows give ", listed(ticked(earlier), 30), "."),
    later_sentence(fit$study, used, c("later", "round"))
  )
  if (length(sentences) > 0) gsub("`", "", paste(sentences, collapse = " "))
}

describe_exact <- function(fit) {
  inference <- own_effects(fit)$inference
  if (!any(inference == "exact")) {
    return(paste0(other_sources(inference), if (all(inference == "t")) ", as no interval is exact"))
  }
  paste0(
    fit$results$inference_words,
    if (!is.null(fit_constraint(fit))) ", over the constrained draw's assignments",
    "; ", exact_assumption
  )
}

fit_fields <- function(fit, per = 1) {
  measures <- unique(unlist(lapply(seq_along(fit_outcomes(fit)), describe_measure, fit = fit, per)))
  c(
    Estimand = describe_estimand(fit),
    Measure = if (!is.null(measures)) listed(measures),
    Population = fit$analysis$population, Comparison = describe_comparison(fit),
    Declared = if (!is.null(fit$declared)) describe_hypotheses(fit_hypotheses(fit)),
    Estimator = paste0(
      paste0(fit$results$preset, ", which stands for ", recycle0 = TRUE), describe_estimator(fit),
      " (", fit$results$estimator, ")"
    ),
    Learner = describe_fit_learner(fit),
    Covariates = describe_covariates(fit) %||% "none", Timing = describe_timing(fit),
    Variance = paste0(fit$results$variance_words, " (", fit$results$variance, ")"),
    Inference = if (is_exact(fit)) describe_exact(fit),
    Sample = describe_sample(fit)
  )
}

# Text columns for rows that t_inference() made.
format_estimates <- function(table, level, digits = 3, precision = table$std.error) {
  like_error <- function(x) format_like(x, precision, digits)
  shown <- data.frame(
    like_error(table$estimate), like_error(table$std.error),
    paste0("(", like_error(table$conf.low), ", ", like_error(table$conf.high), ")"),
    as_label(round(table$df, 1)), format_p(table$p.value)
  )
  exact <- table[["inference"]] == "exact"
  all_exact <- length(exact) > 0 && all(exact)
  one_sided <- all((table[["alternative"]] %||% "two.sided") != "two.sided")
  interval <- paste(
    c(percent(level, 3), "one-sided"[one_sided], if (all_exact) "exact", "interval"), collapse = " "
  )
  names(shown) <- c("Estimate", "Std. error", interval, "df", "p-value")
  scales <- unique(table[["scale"]])
  if (length(scales) == 1 && scales != "difference") {
    names(shown)[1:2] <- c(scale_nouns(scales), "SE of log")
  }
  if (any(exact) && !all_exact) shown[[3]] <- paste(shown[[3]], format(table$inference))
  shown
}

# Rates may be given `per` so many units of person-time.
in_units <- function(table, fit, per) {
  if (check_number(per, 1e-9) != 1 && !is_rate(fit)) {
    abort("argument", "`per` is for rates. Give `exposure` to pcrt(), or leave `per` out.")
  }
  rescaled(table, ifelse((table[["scale"]] %||% "difference") == "difference", per, 1))
}

rescaled <- function(table, factor) {
  scaled <- intersect(c("estimate", "std.error", interval_columns), names(table))
  table[scaled] <- table[scaled] * factor
  table
}

format_fit <- function(fit, digits = 3, per = 1) {
  table <- in_units(tidy(fit), fit, per)
  labels <- data.frame(Outcome = table$outcome)
  labels$Arm <- table[["arm"]]
  if (length(unique(table$scale)) > 1) labels$Scale <- table$scale
  if (differ_in_rows(fit$study)) {
    labels$N <- with_commas(outcome_counts(fit)[fit_effects(fit)$outcome])
  }
  cbind(labels, format_estimates(table, fit$analysis$level, digits))
}

subset_words <- function(fit) {
  condition <- if (!is_absent(fit$request$subset)) rlang::quo_squash(fit$request$subset)
  if (is.call(condition) || is_column_symbol(condition, study_columns(fit$study))) {
    paste("the rows where", one_line(condition))
  } else if (!is.null(condition)) {
    "the rows of a subset"
  }
}

subset_sentence <- function(fit) {
  paste0("Only ", subset_words(fit), " are counted.", recycle0 = TRUE)
}

#' @export
print.pcrt_learner <- function(x, ...) {
  print_paragraphs(describe_learner(x), "Learner: ")
  invisible(x)
}
