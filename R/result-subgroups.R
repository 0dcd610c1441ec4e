#' Effects in subgroups
#'
#' Repeats a fit within each subgroup, and tests whether the effects differ.
#'
#' Groups may divide clusters, as sex does, or hold whole clusters. Where rows are a sample of a
#' cluster, its `size` is shared among the groups as its rows, or their weights, are.
#'
#' Groups may be the rounds of long data, each of which keeps the fit's baseline. Then
#' `plot(x, over_time = TRUE)` draws the effects in order, and [pcrt_contrast()] gives their trend.
#'
#' A pair may have only one arm in a group, as when its schools are of different types. By default
#' no set is lost: a cluster with nobody in the group counts in the chances of assignment, and in
#' nothing else. That is unbiased for the whole group, but the unmatched clusters add variance. It
#' needs estimator `"auto"`, `"ht"`, `"wls"`, `"wls_p"`, or `"loo"` with target `"outcomes"`, which
#' is then its default. With `mixed = "drop"` such a pair is left out of that group and named, and
#' the effect is that in the other pairs.
#'
#' The test is Hotelling's, on the fewest df of any contrast of two groups. Those that share pairs
#' have correlated estimates, and the covariance comes from the terms of the fit's own variance.
#' With more differences than df there is no test.
#'
#' @param fit A `pcrt` fit.
#' @param by Column of the fit's data, as a bare name or a string, that was fixed before assignment.
#'   It may have up to 50 values. Groups that follow from an outcome are refused, unless in `I()`.
#' @param mixed String: whether to `"keep"` or `"drop"` a set that lacks an arm in a group.
#' @param scale String: the scale of the effects and of the test, as in [pcrt_contrast()]. `NULL`
#'   means the fit's own, with any margin.
#' @param data Data frame: the one that the fit was made from. It is needed only after [readRDS()],
#'   to name a column that the fit did not use.
#' @return A [table of effects][pcrt-effects] with a row for each group and effect: `subgroup`, the
#'   columns of [tidy()][pcrt-methods], `pairs`, `nobs` (in the two arms compared), `lost_pairs`
#'   (their labels), `p.difference` (the p-value of the test over all groups), `by`, and the code
#'   `grouping`. With `person`, it also counts `people`. [glance()] gives the test, with its `df`
#'   and `den.df`, and the smallest df of the groups' effects as `df.residual`.
#'
#'   [pcrt_means()], [pcrt_ratio()], [pcrt_contrast()], [pcrt_standardize()], [pcrt_cace()],
#'   [pcrt_test()] and [pcrt_table()] take it, or some of its rows, in place of a fit. For them it
#'   holds the columns used, so share `tidy()` of it unless you mean to share those too.
#' @examples
#' fit <- pcrt(score ~ treated, tutoring, pair, school, covariates = ~pretest)
#' by_sex <- pcrt_subgroups(fit, sex)
#' by_sex
#' glance(by_sex)
#' @export
pcrt_subgroups <- function(fit, by, mixed = c("keep", "drop"), scale = NULL,
                           data = NULL) {
  fit <- check_fit(fit, data)
  if (!is.null(scale)) scale <- check_choice(scale, names(effect_scales))
  hypotheses <- as_asked(fit_hypotheses(fit), scale)
  analysis <- replace(fit$analysis, "incomplete", check_choice(mixed, c("keep", "drop")))
  by <- enquo(by)
  column <- require_column(by, baseline_data(fit$study), "by", id = TRUE)
  groups <- subgroup_codes(column_rows(column, which(is_counted(fit$study))))
  check_effect_count(fit$study, length(groups$labels), "Merge groups, or fit fewer outcomes.")
  study <- counted_study(naming(fit$study, column$uses))
  notices <- announce(c(
    check_groups_fixed(column, groups$codes, study, is_call(quo_get_expr(by), "I")),
    ungrouped_notice(column, groups), notice("covariate", later_sentence(study, column$uses))
  ))
  fits <- lapply(seq_along(groups$labels), function(group) {
    named <- list(by = column$name, label = groups$labels[group])
    fit_subgroup(restricted(study, groups$codes %in% group), fit, analysis, named)
  })
  means <- means_of_groups(fits)
  counts <- do.call(rbind, lapply(fits, subgroup_counts))
  effects <- effects_under(means, hypotheses, "subgroups", rows = function(table, labels, found) {
    own <- counts[as.integer(row.names(labels)), ]
    cbind(labels["subgroup"], term = fit_arms(fit)$term, table, labels[-c(1, 3)], own)
  })
  # Each group's fit speaks as the whole does.
  if (identical(hypotheses, fit_hypotheses(fit)) && !is.null(fit$declared)) {
    fits <- Map(replace, fits, "declared", lapply(groups$labels, function(label) {
      list(effects[effects$subgroup == label, names(fit$declared)])
    }))
  }
  test <- homogeneity_test(means, fit, hypotheses$scale[fit_effects(fit)$outcome])
  grouping <- short_hash(
    fit$id, column$name, groups$labels, groups$codes, analysis$incomplete, hypotheses$scale
  )
  own <- setdiff(names(effects), setdiff(meaning_columns, "nobs"))
  effects[c("p.difference", "by", "grouping")] <- list(
    rep(test$p.value, length(fits)), column$name, grouping
  )
  inexact <- notice("method", if (is_exact(fit)) "The test of equal effects is not exact.")
  effects <- with_notes(effects, c(notices, inexact), say = identity)
  for (part in fits) {
    notices <- with_prefix(part$noted, paste0(describe_group(part), ": "))
    effects <- with_notes(effects, notices, effects$subgroup == part$group$label)
  }
  kept <- list(fits = fits, test = test, labels = groups$labels)
  structure(
    effects[union(c(own, "p.difference"), names(effects))],
    groupings = stats::setNames(list(kept), grouping)
  )
}

# Groups that follow from the outcome were not fixed before assignment. I() takes them all the same.
check_groups_fixed <- function(column, groups, study, as_is) {
  cuts <- function(values) {
    known <- !is.na(values + groups)
    ends <- vapply(split(values[known], groups[known]), range, c(0, 0))
    ends <- ends[, order(ends[1, ]), drop = FALSE]
    # Among 20 rows, chance all but never keeps the groups' outcomes apart.
    ncol(ends) > 1 && !anyNA(values[!is.na(groups)]) &&
      sum(known) - max(tabulate(groups[known])) >= 10 &&
      all(ends[1, -1] > ends[2, -ncol(ends)])
  }
  used <- forbidden_columns(study, column$uses)
  later <- union(
    used, Filter(function(name) cuts(outcome_values(study, name)), outcome_names(study))
  )
  fact <- paste0("The groups follow from ", listed(ticked(later)), ", so they were not fixed")
  if (length(later) > 0 && !as_is) {
    abort(
      "column", fact, " before assignment, and effects within them are not causal. Use a baseline ",
      "variable. To take these groups all the same, write I(", column$name, ")."
    )
  }
  notice("selection", if (length(used) > 0) {
    paste(fact, "before assignment. Their effects are not causal.")
  })
}

describe_group <- function(fit) {
  paste("Subgroup", label_of(fit$study, fit$group$by), "=", fit$group$label)
}

fit_subgroup <- function(study, whole, analysis, group) {
  part <- in_context(
    describe_group(list(study = study, group = group)),
    quietly(with_exact(fit_study(study, whole$method, analysis))),
    paste0(
      if (analysis$incomplete != "keep") {
        "If the pairs are split between groups, use mixed = \"keep\". "
      } else {
        "To leave out the pairs that are split between groups, use mixed = \"drop\". "
      },
      "If the group is too small, merge it with another, or make its value NA to leave it out."
    )
  )
  part[c("id", "group")] <- list(whole$id, group)
  expected <- function(one) one$kind == "kept" || identical(one$about, group$by)
  part$noted <- Filter(Negate(expected), c(
    part$noted, method_notices(part), weighting_notices(part),
    if (!identical(part$results$target, whole$results$target)) {
      notice("method", paste0("The learner's target is ", quoted(part$results$target), " here."))
    }
  ))
  part
}

subgroup_counts <- function(part) {
  effects <- fit_effects(part)
  do.call(rbind, Map(effects$outcome, effects$arm, f = function(outcome, arm) {
    study <- with_outcomes(part$study, outcome)
    lost <- study_rows(study)$set[row_stages(study) == stages[["incomplete"]]]
    counts <- data.frame(
      pairs = max(part$trials[[outcome]]$set), nobs = outcome_counts(part, c(0, arm))[outcome],
      lost_pairs = paste(study_design(study)$set_labels[sort(unique(lost))], collapse = ", ")
    )
    if (has_people(study)) counts$people <- count_people(two_arms(analysed(study), arm))
    counts
  }))
}

subgroup_codes <- function(column) {
  groups <- as_codes(column$values, column$name)
  groups$labels <- with_value_labels(groups$labels, groups$values, column)
  if (length(groups$labels) < 2 || length(groups$labels) > 50) {
    abort(
      "column", ticked(column$name), " has ", counted(length(groups$labels), "value"),
      ", and subgroups need from 2 to 50. Choose another column, or group it with cut()."
    )
  }
  groups
}

ungrouped_notice <- function(column, groups) {
  notice("data", if (anyNA(groups$codes)) {
    paste0(
      ticked(column$name), " is missing in ", counted(sum(is.na(groups$codes)), "row"),
      ", which no subgroup includes."
    )
  })
}

# A row for each effect of the whole fit.
homogeneity_test <- function(means, whole, scales) {
  groups <- unique(means$columns$subgroup)
  against_first <- lapply(groups[-1], function(other) {
    stats::setNames(c(-1, 1), c(groups[1], other))
  })
  names(against_first) <- seq_along(against_first)
  plan <- subgroup_contrasts(means, against_first, scales[1])
  effect <- rep_len(seq_along(whole$results$estimate), nrow(plan$labels))
  table <- do.call(rbind, lapply(unique(effect), function(k) {
    test <- run_contrasts(means, only_contrasts(plan, effect == k), scales[k], joint = "wald")
    data.frame(
      statistic = nan_to_na(test$statistic), df = test$df[1], df.residual = test$df[2],
      p.value = nan_to_na(test$p_value)
    )
  }))
  table <- data.frame(table, effect_columns(whole))
  if (anyNA(table$p.value)) notify(describe_homogeneity(table[is.na(table$p.value), ])[1])
  table
}

describe_homogeneity <- function(test) {
  effect <- paste0(paste(" of", test[["arm"]], recycle0 = TRUE), " on ", test$outcome)
  ifelse(
    is.na(test$p.value),
    paste0(
      "There is no test that the effects", effect, " are equal: ",
      ifelse(test$df == 0, "their differences have no known variance.", paste0(
        test$df, " differences are too many for ", as_label(round(test$df.residual, 1)),
        " df. Merge groups."
      ))
    ),
    paste0(
      "Test that the effects", effect, " are equal: F(", test$df, ", ",
      as_label(round(test$df.residual, 1)), ") = ", as_label(signif(test$statistic, 3)),
      ", p-value ", format_p(test$p.value)
    )
  )
}

tests_of <- function(rows, kept) kept$test[effect_keys(kept$test) %in% effect_keys(rows), ]

#' @export
glance.pcrt_subgroups <- function(x, ...) {
  tests <- lapply(by_grouping(x), function(one) {
    test <- tests_of(one$rows, one)
    # mice takes `df.residual` as that of the estimates.
    test[c("den.df", "df.residual")] <- list(test$df.residual, min(one$rows$df))
    counts <- rowsum(one$rows$nobs, effect_keys(one$rows))
    cbind(test, by = one$rows$by[1], nobs = counts[match(effect_keys(test), rownames(counts))])
  })
  plain_table(do.call(rbind, tests))
}
