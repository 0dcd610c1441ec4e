#' Contrasts of arms, outcomes and subgroups
#'
#' Compares the arms' means in any way: against the control, pairwise, or with weights of your own,
#' which give factorial effects and trends. Standard errors follow the fit's `variance`, by the
#' delta method.
#'
#' For a fit, weights are named by arm, and must add up to 0. Each contrast is made for every
#' outcome. For subgroups, `"control"` gives each group's effects, `"pairwise"` compares the groups'
#' effects, and weights are named by subgroup and apply to those effects. On a ratio's scale the
#' weights apply to the logs. A contrast over groups that share a set has the smallest of their df.
#' Where each set is in one group the df add up, by Satterthwaite's rule.
#'
#' Weights may instead be named by outcome, as in `list(fade = c(y2 = 1, y1 = -1))`. They apply to
#' the outcomes' effects, for each arm and in each subgroup, and need not add up to 0.
#'
#' For subgroups that are numbers, such as rounds, `"trend"` gives the least squares slope of their
#' effects.
#'
#' A fit with exact inference gives an exact interval for each comparison of two arms, as a
#' difference, ratio or efficacy. Other contrasts keep their t intervals, and say so.
#'
#' For non-inferiority, give the margin as `null` with a one-sided `alternative`. Then the interval
#' is one-sided too.
#'
#' `"max_t"` uses the correlation of the contrasts, as `multcomp::glht()` does, and is never more
#' severe than Bonferroni. It adjusts over all rows of the result, as the other choices do.
#' Intervals are not adjusted. It takes up to 1,000 contrasts.
#'
#' @param x A `pcrt` fit, or the result of [pcrt_subgroups()].
#' @param contrasts `"control"`, `"pairwise"`, `"trend"`, or a named list of named numeric vectors
#'   of weights.
#' @param scale String: `"difference"`, `"ratio"` of means, `"odds"` ratio, or `"efficacy"`, which
#'   is 1 less the ratio. All but the first need arm means: estimator `"auto"`, `"loo"` or `"wls"`.
#'   For subgroups the default is their own scale.
#' @param adjust String: one of [p.adjust.methods], `"max_t"`, or `"sharpened"` for the two-stage
#'   q-values of Benjamini, Krieger and Yekutieli, which can be below their p-values.
#' @param null Numeric, on the result's scale: the value to test, or one for each row. The default
#'   is no effect.
#' @param alternative String: `"two.sided"`, `"less"` or `"greater"`, on the result's scale.
#' @param level Number between 0 and 1. The default is the fit's level.
#' @return A [table of effects][pcrt-effects] with the columns of [tidy()][pcrt-methods] and
#'   `p.adjusted`. Except for differences, `std.error` and `statistic` are on the log scale. Where
#'   an arm has no events, a ratio is 0 or infinite, and has no interval.
#' @examples
#' fit <- pcrt(passed ~ treated, tutoring, pair, school)
#' pcrt_contrast(fit, scale = "ratio", null = 0.9, alternative = "greater")
#' pcrt_contrast(pcrt_subgroups(fit, sex), "pairwise")
#' both <- pcrt(cbind(score, gain = score - pretest) ~ treated, tutoring, pair, school)
#' pcrt_contrast(both, list(gap = c(score = 1, gain = -1)))
#' @export
pcrt_contrast <- function(x, contrasts = "control",
                          scale = c("difference", "ratio", "odds", "efficacy"), adjust = "none",
                          null = NULL, alternative = c("two.sided", "less", "greater"),
                          level = NULL) {
  means <- arm_means_of(x, "x")
  if (missing(scale) && is.data.frame(x)) scale <- check_format(x)$scale[1]
  scale <- check_choice(scale, names(effect_scales))
  adjust <- check_choice(adjust, c(stats::p.adjust.methods, "max_t", "sharpened"))
  over <- weights_over_outcomes(means, contrasts)
  between <- is.null(over) && !is.null(means$columns$subgroup) && !identical(contrasts, "control")
  plan <- if (is.null(over)) {
    (if (between) subgroup_contrasts else arm_contrasts)(means, contrasts, scale)
  } else {
    outcome_contrasts(means, over)
  }
  plan <- only_contrasts(plan, is_wanted(means, plan))
  # The largest of several t statistics has no exact form here.
  inexact <- if (adjust == "max_t" && !is.null(means$exact)) inexact_notice("The max-t method")
  if (adjust == "max_t") means$exact <- NULL
  effects <- contrast_effects(
    means, plan, if (between) "interaction" else "contrast", scale, level,
    joint = if (adjust == "max_t") adjust, null = linked_null(null, scale, nrow(plan$labels)),
    alternative = check_choice(alternative, c("two.sided", "less", "greater")),
    rows = function(table, labels, found) {
      adjusted <- adjusted_p(table$p.value, adjust, found$p_adjusted)
      cbind(labelled_rows(table, labels), p.adjusted = adjusted)
    }
  )
  with_notes(with_notes(effects, inexact), adjustment_note(effects$p.value, adjust), say = identity)
}

adjusted_p <- function(p, adjust, max_t = NULL) {
  if (adjust == "sharpened") {
    return(sharpened_q(p))
  }
  if (adjust != "max_t") {
    return(stats::p.adjust(p, adjust))
  }
  # Sampling must not take it outside the bounds that it is known to keep.
  pmin(pmax(max_t, p), stats::p.adjust(p, "bonferroni"))
}

adjustment_note <- function(p, adjust, family = NULL) {
  names <- c(
    max_t = "the max-t", BH = "Benjamini and Hochberg's", fdr = "Benjamini and Hochberg's",
    BY = "Benjamini and Yekutieli's", westfall_young = "Westfall and Young's step-down",
    sharpened = "Benjamini, Krieger and Yekutieli's two-stage"
  )
  counts <- table(in_order((family %||% rep("", length(p)))[!is.na(p)]))
  if (adjust != "none" && any(counts > 1)) {
    notice("method", paste0(
      if (adjust == "sharpened") "Sharpened q-values" else "Adjusted p-values",
      " allow for the ", if (is.null(family)) {
        paste(counts, "comparisons")
      } else {
        paste0("comparisons within each family (", listed(paste(counts, names(counts))), ")")
      },
      ", by ", if (adjust %in% names(names)) names[[adjust]] else paste0(capitalized(adjust), "'s"),
      " method."
    ))
  }
}

linked_null <- function(null, scale, rows) {
  if (is.null(null)) {
    return(0)
  }
  linked <- suppressWarnings(effect_scales[[scale]]$link(check_numbers(null)))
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

arm_contrasts <- function(means, contrasts = "control", scale = "difference") {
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
    plan$labels$arm <- rep(arm_labels(means$arms, treated_arms(means$arms)), nrow(means$columns))
  }
  plan
}

subgroup_contrasts <- function(means, contrasts, scale) {
  groups <- unique(means$columns$subgroup)
  if (length(groups) < 2) {
    abort("argument", "One subgroup has none to compare with. Keep more rows.")
  }
  if (identical(contrasts, "trend")) contrasts <- trend_weights(groups)
  over_groups <- comparison_weights(contrasts, groups, scale, function(name) {
    if (!name %in% groups) {
      abort(
        "argument", "There is no subgroup ", quoted(name), ". Use ", listed(quoted(groups)), "."
      )
    }
    match(name, groups)
  })
  outcomes <- unique(means$columns$outcome)
  arms <- comparison_weights("control", arm_labels(means$arms), scale)
  entries <- which(over_groups != 0, arr.ind = TRUE)
  entry <- rep(seq_len(nrow(entries)), each = length(outcomes))
  columns <- list(
    contrast = (entries[entry, 2] - 1) * length(outcomes) + seq_along(outcomes),
    column = (entries[entry, 1] - 1) * length(outcomes) + seq_along(outcomes),
    weight = over_groups[entries][entry]
  )
  labels <- expand.grid(
    arm = arm_labels(means$arms, treated_arms(means$arms)), outcome = outcomes,
    term = colnames(over_groups), stringsAsFactors = FALSE, KEEP.OUT.ATTRS = FALSE
  )
  new_plan(labels[c("term", "outcome", if (means$arms$by_arm) "arm")], columns, arms)
}

# The least squares slope of the effects on the groups' values. Words have no known spacing.
trend_weights <- function(groups) {
  values <- suppressWarnings(as.numeric(groups))
  if (!all(is.finite(values))) {
    abort(
      "argument", "A trend needs groups that are numbers, unlike ", listed(quoted(groups)),
      ". Group by a numeric column, or give weights named by group."
    )
  }
  gaps <- values - mean(values)
  list(`trend per unit` = stats::setNames(gaps / sum(gaps^2), groups))
}

# A matrix with a row for each outcome, or NULL unless the weights name outcomes. Names that could
# all be of arms or subgroups are taken as those.
weights_over_outcomes <- function(means, contrasts) {
  given <- if (is.list(contrasts)) unlist(lapply(contrasts, names)) else names(contrasts)
  outcomes <- unique(means$columns$outcome)
  usual <- means$columns$subgroup %||% arm_labels(means$arms)
  if (!any(given %in% outcomes) || all(given %in% usual)) {
    return(NULL)
  }
  rbind(comparison_weights(contrasts, outcomes, "difference", function(name) {
    if (!name %in% outcomes) {
      abort(
        "argument", "There is no outcome ", quoted(name), ". Use ", listed(quoted(outcomes)),
        ", and compare arms or subgroups in a call of their own."
      )
    }
    match(name, outcomes)
  }), deparse.level = 0)
}

# Weighted sums of the outcomes' effects, for each treated arm and in each subgroup.
outcome_contrasts <- function(means, weights, name = NULL) {
  outcomes <- unique(means$columns$outcome)
  groups <- unique(means$columns$subgroup) %||% NA
  entries <- which(weights != 0, arr.ind = TRUE)
  entry <- rep(seq_len(nrow(entries)), each = length(groups))
  columns <- list(
    contrast = (entries[entry, 2] - 1) * length(groups) + seq_along(groups),
    column = (seq_along(groups) - 1) * length(outcomes) + entries[entry, 1],
    weight = weights[entries][entry]
  )
  labels <- expand.grid(
    arm = arm_labels(means$arms, treated_arms(means$arms)), subgroup = groups,
    contrast = seq_len(ncol(weights)), stringsAsFactors = FALSE, KEEP.OUT.ATTRS = FALSE
  )
  labels$term <- colnames(weights)[labels$contrast]
  joined <- apply(weights != 0, 2, function(used) listed(outcomes[used], 50))
  labels$outcome <- name %||% unname(joined)[labels$contrast]
  shown <- c("term", "outcome", if (!anyNA(groups)) "subgroup", if (means$arms$by_arm) "arm")
  arms <- comparison_weights("control", arm_labels(means$arms), "difference")
  new_plan(labels[shown], columns, arms)
}
