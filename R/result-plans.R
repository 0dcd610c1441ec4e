# Plans of contrasts of arm means, and the tables of effects that they give.

# A plan of contrasts: a row of `labels` for each, and their nonzero `weights`. These are the
# products of some weights on the columns and some on the arms, from the control up.
new_plan <- function(labels, columns, arms) {
  entries <- which(arms != 0, arr.ind = TRUE)
  column <- rep(seq_along(columns$column), each = nrow(entries))
  list(labels = labels, weights = list2DF(list(
    contrast = (columns$contrast[column] - 1) * ncol(arms) + entries[, 2],
    column = columns$column[column], arm = rep_len(entries[, 1] - 1, length(column)),
    weight = columns$weight[column] * arms[entries]
  )))
}

in_every_column <- function(means, arms) {
  each <- seq_len(nrow(means$columns))
  labels <- means$columns[rep(each, each = ncol(arms)), , drop = FALSE]
  labels <- list2DF(c(list(term = rep(colnames(arms), length(each))), labels))
  new_plan(labels, list(contrast = each, column = each, weight = rep(1, length(each))), arms)
}

only_contrasts <- function(plan, keep) {
  weights <- plan$weights[keep[plan$weights$contrast], ]
  weights$contrast <- cumsum(keep)[weights$contrast]
  list(labels = plan$labels[keep, , drop = FALSE], weights = weights)
}

check_max_t <- function(contrasts) {
  if (contrasts > 1000) {
    abort(
      "limit", "The limit for \"max_t\" is 1,000 contrasts, but there are ", with_commas(contrasts),
      ". Use \"holm\", or fewer contrasts."
    )
  }
}

# The dots are the engine's settings.
run_contrasts <- function(means, plan, scale = "difference", ...,
                          on = effect_scales[[scale]]$engine) {
  weights <- plan$weights
  if (identical(list(...)$joint, "max_t")) check_max_t(nrow(plan$labels))
  engine_run(
    "contrast",
    c(stats::setNames(lapply(means$kept, `[[`, "own"), rep("arm_means", length(means$kept))), list(
      contrast = weights$contrast - 1, column = weights$column - 1, arm = weights$arm,
      weight = weights$weight * effect_scales[[scale]]$sign
    )),
    list(settings = settings(scale = on, ...))
  )
}

column_names <- function(means, columns) {
  groups <- paste(" in", means$columns$subgroup[columns], recycle0 = TRUE)
  paste0(ticked(means$columns$outcome[columns]), groups)
}

check_has_means <- function(means) {
  if (!means$has_means) {
    abort(
      c("scale", "method"), "Estimator ", quoted(means$estimator), " gives only differences ",
      "between arms, and this needs the arms' means. Refit with estimator \"loo\" or \"wls\"."
    )
  }
}

# Runs the contrasts, and refuses those that the scale does not allow.
checked_contrasts <- function(means, plan, scale, ...) {
  used <- unique(plan$weights$column)
  bounded <- vapply(means$measures, has_odds, TRUE)
  if (scale != "difference") check_has_means(means)
  if (scale == "odds" && !all(bounded[used])) {
    abort(
      "value", "An odds ratio needs an outcome from 0 to 1, unlike ",
      listed(column_names(means, used[!bounded[used]])), ". Use a ratio of means."
    )
  }
  found <- run_contrasts(means, plan, scale, ...)
  levels <- matrix(found$mean, length(means$arms$labels))
  if (any(found$out_of_range == 1)) {
    used <- plan$weights$column[found$out_of_range[plan$weights$contrast] == 1]
    room <- (if (scale == "odds") pmin(levels, 1 - levels) else levels)[, used, drop = FALSE]
    worst <- used[col(room)[which.min(room)]]
    abort(
      c("scale", "value"), if (scale == "odds") "An odds" else "A",
      " ratio needs the arms' means to be ",
      if (scale == "odds") "strictly between 0 and 1" else "above 0", ", but for ",
      column_names(means, worst), " they are ",
      listed(as_label(signif(c(levels[-1, worst], levels[1, worst]), 3))),
      ". Report the difference, or use fewer covariates or estimator \"wls\"."
    )
  }
  above <- if (scale != "difference") intersect(used, which(bounded & colSums(levels > 1) > 0))
  for (name in column_names(means, above)[seq_along(above)]) {
    warn(
      "An arm's mean for ", name, " is above 1, outside the range of a risk. Use fewer covariates."
    )
  }
  found
}

# A table of effects for a plan. `rows` turns t_inference()'s columns and the engine's results into
# the result's own columns, and `finish` may then give rows other intervals.
contrast_effects <- function(means, plan, result, scale = "difference", level = NULL, ...,
                             null = 0, alternative = "two.sided", rows = labelled_rows,
                             finish = identity) {
  level <- check_level(level %||% means$level, "level")
  plan <- only_contrasts(plan, is_wanted(means, plan))
  found <- checked_contrasts(means, plan, scale, ..., null = null, alternative = alternative)
  table <- t_inference(
    nan_to_na(found$estimate), nan_to_na(found$std_error), found$df, level, null, alternative
  )
  exact <- exact_contrasts(table, means, plan, scale, level, null, alternative)
  table <- exact$table[names(table)]
  first <- plan$weights[!duplicated(plan$weights[c("contrast", "column")]), ]
  source <- means$source[first$column[match(seq_len(nrow(table)), first$contrast)], ]
  # Subgroups hold different people, and outcomes the same.
  groups <- list(first$contrast, means$columns$subgroup[first$column] %||% (0 * first$column))
  source$nobs <- unname(rowSums(tapply(means$source$nobs[first$column], groups, max, default = 0)))
  source$variance <- means$variance
  measures <- match(means$source$measure, means$source$measure)
  source$measure[mixed_groups(measures[first$column], first$contrast)] <- NA
  effects <- new_effects(
    rows(off_link(table, scale), plan$labels, found), result, source, level, scale,
    alternative = alternative, hypothesis = effect_scales[[scale]]$inverse(null),
    inference = exact$table$inference, remarks = exact$table$remarks
  )
  effects <- with_exact_notes(effects, exact$tests, level)
  with_missing_intervals(finish(effects), plan$labels)
}

labelled_rows <- function(table, labels, found) cbind(labels[1], table, labels[-1])

with_missing_intervals <- function(effects, labels) {
  lacking <- is.na(effects$std.error) | effects$std.error == 0 & effects$inference == "t"
  for (row in which(lacking & effects$inference %in% c("t", "exact"))) {
    about <- paste(c(ticked(labels$outcome[row]), labels$subgroup[row]), collapse = " in ")
    cause <- if (effects$std.error[row] %in% 0) {
      "its standard error is 0"
    } else if (effects$scale[row] == "difference") {
      "it has the same mean in every cluster"
    } else {
      "in an arm nobody, or everybody, has the event"
    }
    fact <- paste0("There is no interval for ", about, ", because ", cause, ".")
    effects <- with_notes(effects, notice("variance", fact, "For a p-value, use pcrt_test()."), row)
  }
  effects
}

is_wanted <- function(means, plan) {
  weights <- plan$weights
  absent <- if (!is.null(means$wanted)) !means$wanted[cbind(weights$column, weights$arm + 1)]
  wanted <- !seq_len(nrow(plan$labels)) %in% weights$contrast[absent]
  if (!any(wanted)) abort("argument", "These rows have no effect in common. Keep more of them.")
  wanted
}
