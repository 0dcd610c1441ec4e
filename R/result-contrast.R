#' Contrasts of arms, outcomes and subgroups
#'
#' Compares the arms' means in any way: against the control, pairwise, or with weights of your own,
#' which give factorial effects and trends. Standard errors follow the fit's `variance`, by the
#' delta method.
#'
#' For a fit, weights are named by arm, and must add up to 0. Each contrast is made for every
#' outcome. For subgroups, `"control"` gives each group's effects, `"pairwise"` compares the groups'
#' effects, and weights are named by subgroup and apply to those effects. On a ratio's scale the
#' weights apply to the logs. A contrast over several groups has the smallest of their df.
#'
#' For non-inferiority, give the margin as `null` with a one-sided `alternative`. Then the interval
#' is one-sided too.
#'
#' `"max_t"` uses the correlation of the contrasts, as `multcomp::glht()` does, and is never more
#' severe than Bonferroni. It adjusts over all rows of the result, as the other choices do.
#' Intervals are not adjusted.
#'
#' @param x A `pcrt` fit, or the result of [pcrt_subgroups()].
#' @param contrasts `"control"`, `"pairwise"`, or a named list of named numeric vectors of weights.
#' @param scale String: `"difference"`, `"ratio"` of means, `"odds"` ratio, or `"efficacy"`, which
#'   is 1 less the ratio. All but the first need arm means: estimator `"loo"` or `"wls"`.
#' @param adjust String: one of [p.adjust.methods], or `"max_t"`.
#' @param null Numeric, on the result's scale: the value to test, or one for each row. The default
#'   is no effect.
#' @param alternative String: `"two.sided"`, `"less"` or `"greater"`, on the result's scale.
#' @param level Number between 0 and 1. The default is the fit's level.
#' @return A data frame with the columns of [tidy()][pcrt-methods], `p.adjusted` and `scale`. Except
#'   for differences, `std.error` and `statistic` are on the log scale.
#' @examples
#' fit <- pcrt(passed ~ treated, tutoring, pair, school)
#' pcrt_contrast(fit, scale = "ratio", null = 0.9, alternative = "greater")
#' pcrt_contrast(pcrt_subgroups(fit, sex), "pairwise")
#' @export
pcrt_contrast <- function(x, contrasts = "control",
                          scale = c("difference", "ratio", "odds", "efficacy"), adjust = "none",
                          null = NULL, alternative = c("two.sided", "less", "greater"),
                          level = NULL) {
  means <- arm_means_of(x, "x")
  scale <- check_choice(scale, effect_scales)
  adjust <- check_choice(adjust, union(c(stats::p.adjust.methods, "max_t"), "none"))
  alternative <- check_choice(alternative, c("two.sided", "less", "greater"))
  level <- check_level(level %||% means$level, "level")
  plan <- if (is.null(means$columns$subgroup)) {
    arm_contrasts(means, contrasts, scale)
  } else {
    subgroup_contrasts(means, contrasts, scale)
  }
  null <- linked_null(null, scale, nrow(plan$labels))
  found <- run_contrasts(
    means, plan$weights, scale,
    joint = if (adjust == "max_t") adjust, null = null, alternative = alternative
  )
  table <- t_inference(found$estimate, found$std_error, found$df, level, null, alternative)
  adjusted <- if (adjust == "max_t") {
    # Sampling must not take it outside the bounds that it is known to keep.
    pmin(pmax(found$p_adjusted, table$p.value), stats::p.adjust(table$p.value, "bonferroni"))
  } else {
    stats::p.adjust(table$p.value, adjust)
  }
  new_estimates(
    cbind(plan$labels[1], off_link(table, scale), plan$labels[-1], p.adjusted = adjusted, scale),
    level, scale,
    alternative = alternative, adjust = adjust,
    null = off_link(list(estimate = null), scale)$estimate,
    between_subgroups = !is.null(means$columns$subgroup) && !identical(contrasts, "control")
  )
}

linked_null <- function(null, scale, rows) {
  if (is.null(null)) {
    return(0)
  }
  linked <- suppressWarnings(scale_link(check_numbers(null), scale))
  if (!all(is.finite(linked)) || !length(null) %in% c(1, rows)) {
    refuse_argument("null", "one value that the scale allows, or one for each row")
  }
  linked
}

comparison_sign <- function(scale) if (scale == "difference") " - " else " / "

# A matrix with a row for each of `labels`, and a named column for each contrast.
comparison_weights <- function(contrasts, labels, scale, find) {
  if (is.numeric(contrasts)) contrasts <- list(contrast = contrasts)
  if (!is.list(contrasts)) {
    pairs <- utils::combn(length(labels), 2)
    if (check_choice(contrasts, c("control", "pairwise")) == "control") {
      pairs <- pairs[, pairs[1, ] == 1, drop = FALSE]
    }
    unit <- diag(length(labels))
    weights <- unit[, pairs[2, ], drop = FALSE] - unit[, pairs[1, ], drop = FALSE]
    colnames(weights) <- paste0(labels[pairs[2, ]], comparison_sign(scale), labels[pairs[1, ]])
    return(weights)
  }
  usable <- function(x) {
    is.numeric(x) && rlang::is_named(x) && all(is.finite(x)) && any(x != 0)
  }
  if (!rlang::is_named(contrasts) || !all(vapply(contrasts, usable, TRUE))) {
    refuse_argument("contrasts", paste0(
      "a named list of named weights, such as list(gain = c(", quoted(labels[2]), " = 1, ",
      quoted(labels[1]), " = -1))"
    ))
  }
  vapply(contrasts, function(given) {
    places <- vapply(names(given), find, 0)
    if (anyDuplicated(places)) abort("argument", "A contrast names one thing twice. Name it once.")
    replace(numeric(length(labels)), places, given)
  }, numeric(length(labels)))
}

# list(weights = a row for each column of means and arm, labels = a row for each contrast).
arm_contrasts <- function(means, contrasts, scale) {
  weights <- comparison_weights(contrasts, arm_labels(means$arms), scale, function(name) {
    arm_code(means$arms, name, "contrasts") + 1
  })
  unbalanced <- abs(colSums(weights)) > 1e-9 * colSums(abs(weights))
  if (any(unbalanced)) {
    abort(
      "argument", "The weights of ", listed(quoted(colnames(weights)[unbalanced])),
      " do not add up to 0. Name every arm that takes part, the control too."
    )
  }
  plan <- in_every_column(means, weights)
  if (identical(contrasts, "control") && means$arms$by_arm) {
    plan$labels$arm <- arm_labels(means$arms, treated_arms(means$arms))
  }
  plan
}

in_every_column <- function(means, weights) {
  rows <- rep(seq_len(nrow(means$columns)), each = ncol(weights))
  list(
    weights = kronecker(diag(nrow(means$columns)), weights),
    labels = data.frame(
      term = colnames(weights), means$columns[rows, , drop = FALSE],
      row.names = NULL
    )
  )
}

subgroup_contrasts <- function(means, contrasts, scale) {
  if (identical(contrasts, "control")) {
    return(arm_contrasts(means, contrasts, scale))
  }
  groups <- unique(means$columns$subgroup)
  over_groups <- comparison_weights(contrasts, groups, scale, function(name) {
    if (!name %in% groups) {
      abort(
        "argument", "There is no subgroup ", quoted(name), ". Use ", listed(quoted(groups)), "."
      )
    }
    match(name, groups)
  })
  first <- means
  first$columns <- means$columns[means$columns$subgroup == groups[1], "outcome", drop = FALSE]
  effects <- arm_contrasts(first, "control", scale)
  labels <- effects$labels[rep(seq_len(nrow(effects$labels)), ncol(over_groups)), , drop = FALSE]
  labels$term <- rep(colnames(over_groups), each = nrow(effects$labels))
  list(weights = kronecker(over_groups, effects$weights), labels = labels)
}
