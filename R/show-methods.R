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

fit_learner <- function(fit) {
  name <- fit$results[["learner"]]
  if (is.null(name) || !is.null(fit$method$learner)) {
    return(fit$method$learner)
  }
  make <- get(paste0("learner_", name))
  if (isTRUE(fit$method$rates) && !is.null(formals(make)$weighted)) {
    make(weighted = TRUE)
  } else {
    make()
  }
}

describe_estimator <- function(fit) {
  if (fit$results$estimator == "wls" && ncol(fit_trials(fit)[[1]]$covariates) == 0) {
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
    if (!is.null(fit$records$weights)) paste(", weighted by", fit$records$names$weights)
  )
}

is_rate <- function(fit) measure_of(fit$records)$by_time

# What the estimand counts. Where each cluster is one row without a size, nothing says that it is a
# person.
unit_noun <- function(fit) {
  if (has_people(fit$records)) {
    return("observation")
  }
  if (is.null(fit$records$size) && all(fit$trial$count <= 1)) "unit" else "individual"
}

# What an outcome's means are, or NULL for plain means.
describe_measure <- function(fit, outcome = 1, per = 1) {
  measure <- measure_of(fit$records, outcome)
  time <- if (measure$by_time) {
    paste0(
      " per ", if (per == 1) "unit" else paste(with_commas(per), "units"), " of person-time (",
      fit$records$names$exposure, ")"
    )
  }
  if (!is_plain(measure)) paste0(measure$words(measure), time)
}

describe_arms <- function(arms) paste(arms$name, "=", arms$labels)

describe_comparison <- function(fit) {
  arms <- fit$records$arms
  control <- length(arms$labels)
  paste0(
    arms$name, " = ", listed(arms$labels[-control], last = "or"), " minus ",
    describe_arms(arms)[control]
  )
}

describe_sets <- function(trial) {
  blocks <- blocks_of(trial)
  if (blocks$stratified) {
    return(if (is.null(blocks$described)) "no strata" else counted(max(trial$set), "stratum"))
  }
  paired <- is_pair(trial)
  listed(c(
    if (any(paired)) counted(sum(paired), "pair"),
    if (!all(paired)) counted(sum(!paired), "larger set")
  ))
}

# NULL where the clusters are all that is known.
describe_individuals <- function(fit) {
  total <- sum(fit$trial$size)
  people <- if (has_people(fit$records)) {
    paste(
      counted(nobs(fit), "observation"), "of",
      counted(count_people(fitted_records(fit)), "individual")
    )
  } else if (unit_noun(fit) == "individual") {
    paste0(
      counted(nobs(fit), "individual"),
      if (!is.null(fit$records$size) && nobs(fit) != total) {
        paste(" measured, of", with_commas(total))
      }
    )
  }
  time <- if (is_rate(fit)) {
    paste("person-time", with_commas(signif(sum(fitted_records(fit)$exposure), 6)))
  }
  c(people, time)
}

count_clusters <- function(trial) sum(trial$size > 0)

describe_sample <- function(fit) {
  clusters <- counted(count_clusters(fit$trial), "cluster")
  paste(c(describe_sets(fit$trial), clusters, describe_individuals(fit)), collapse = "; ")
}

describe_exact <- function(fit) {
  if (!any(vapply(fit$exact, is_found, TRUE))) {
    return("t intervals, as there are no exact ones")
  }
  paste0(
    fit$results$inference_words,
    if (!is.null(fit_design(fit))) ", over the constrained draw's assignments",
    "; ", exact_assumption
  )
}

fit_fields <- function(fit, per = 1) {
  measures <- unique(unlist(lapply(seq_along(fit_outcomes(fit)), describe_measure, fit = fit, per)))
  c(
    Estimand = describe_estimand(fit),
    Measure = if (!is.null(measures)) listed(measures),
    Comparison = describe_comparison(fit),
    Estimator = paste0(
      paste0(fit$results$preset, ", which stands for ", recycle0 = TRUE), describe_estimator(fit),
      " (", fit$results$estimator, ")"
    ),
    Learner = describe_fit_learner(fit),
    Covariates = describe_covariates(fit) %||% "none",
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
  interval <- paste(c(percent(level, 3), if (all_exact) "exact", "interval"), collapse = " ")
  names(shown) <- c("Estimate", "Std. error", interval, "df", "p-value")
  if (any(exact) && !all_exact) shown[[3]] <- paste(shown[[3]], format(table$inference))
  shown
}

# Rates may be given `per` so many units of person-time.
in_units <- function(table, fit, per) {
  if (check_number(per, 1e-9) != 1 && !is_rate(fit)) {
    abort("argument", "`per` is for rates. Give `exposure` to pcrt(), or leave `per` out.")
  }
  rescaled(table, per)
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
  if (!is.null(fit$parts) && fit$analysis$missing == "by_outcome") {
    labels$N <- with_commas(vapply(fit$parts, trial_nobs, 0, fit$records)[fit_effects(fit)$outcome])
  }
  cbind(labels, format_estimates(table, fit$analysis$level, digits))
}

# "within 18 pairs", "within 3 strata" or "without matching", for each cluster's `set`.
within_words <- function(set, records) {
  blocks <- blocks_of(records)
  if (is.null(blocks$described)) {
    return("without matching")
  }
  paste(
    "within",
    if (blocks$stratified) counted(length(unique(set)), "stratum") else describe_set_sizes(set)
  )
}

# " in 18 pairs" or " in 3 strata", or NULL with no blocks.
in_sets <- function(trial) {
  blocks <- blocks_of(trial)
  if (!is.null(blocks$described)) {
    paste(" in", if (blocks$stratified) describe_sets(trial) else describe_set_sizes(trial$set))
  }
}

subset_sentence <- function(fit) {
  if (!is_absent(fit$request$subset)) {
    condition <- rlang::quo_squash(fit$request$subset)
    where <- if (is.call(condition)) paste("where", one_line(condition)) else "of a subset"
    paste("Only the rows", where, "are counted.")
  }
}
