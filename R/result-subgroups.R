#' Effects in subgroups
#'
#' Repeats a fit within each subgroup, and tests whether the effects differ.
#'
#' Groups may divide clusters, as sex does, or hold whole clusters. Where rows are a sample of a
#' cluster, its `size` is shared among the groups as its rows, or their weights, are.
#'
#' A pair may have only one arm in a group, as when its schools are of different types. By default
#' it is left out of that group and named. With `mixed = "keep"` no set is lost: a cluster with
#' nobody in the group counts in the chances of assignment, and in nothing else. That is unbiased
#' for the whole group, but the unmatched clusters add variance. It needs estimator `"loo"` with
#' target `"outcomes"`, which is then the default, or `"ht"`, `"wls"` or `"wls_p"`.
#'
#' The test is Hotelling's, on the smallest of the groups' df. Groups that share pairs have
#' correlated estimates, and the covariance comes from the terms of the fit's own variance. With
#' more differences than df there is no test.
#'
#' @param fit A `pcrt` fit.
#' @param by Column of the fit's data, as a bare name or a string, that was fixed before assignment.
#'   It may have up to 50 values.
#' @param mixed String: whether to `"drop"` or `"keep"` a set that lacks an arm in a group.
#' @param scale String: the scale of the effects and of the test, as in [pcrt_contrast()].
#' @return A data frame with a row for each group and effect: `subgroup`, the columns of
#'   [tidy()][pcrt-methods], `pairs`, `nobs`, `lost_pairs` (their labels), and `p.difference`, the
#'   test's p-value. [glance()] gives the test in full. [pcrt_contrast()], [pcrt_means()] and
#'   [pcrt_ratio()] take it too, for which it holds the clusters' means.
#' @examples
#' fit <- pcrt(score ~ treated, tutoring, pair, school, covariates = ~pretest)
#' by_sex <- pcrt_subgroups(fit, sex)
#' by_sex
#' glance(by_sex)
#' @export
pcrt_subgroups <- function(fit, by, mixed = c("drop", "keep"), scale = "difference") {
  fit <- check_fit(fit)
  scale <- check_choice(scale, effect_scales)
  analysis <- replace(fit$analysis, "incomplete", check_choice(mixed, c("drop", "keep")))
  column <- require_column(enquo(by), records_data(fit$records), "by", id = TRUE)
  analysed <- which(is_analysed(fit$records, fit$trial))
  warn_if_not_baseline(column, fit$records)
  groups <- subgroup_codes(column_rows(column, analysed))
  members <- group_records(fit)
  fits <- lapply(seq_along(groups$labels), function(group) {
    where <- paste("Subgroup", column$name, "=", groups$labels[group])
    member <- seq_along(fit$records$row) %in% analysed[groups$codes %in% group]
    fit_subgroup(members(member), fit, analysis, where, column$name)
  })
  means <- subgroup_means(fit, fits, groups$labels)
  table <- do.call(rbind, Map(subgroup_rows, fits, groups$labels, list(fit)))
  if (scale != "difference") {
    found <- run_contrasts(means, arm_contrasts(means, "control", scale)$weights, scale)
    scaled <- off_link(t_inference(found$estimate, found$std_error, found$df, means$level), scale)
    table[names(scaled)] <- scaled
  }
  test <- homogeneity_test(means, fit, scale)
  table$p.difference <- test$p.value
  new_captioned_table(
    table, "pcrt_subgroups",
    test = test, by = column$name, level = means$level, scale = scale, means = means
  )
}

warn_if_not_baseline <- function(column, records) {
  later <- intersect(column$uses, records$off_limits)
  if (length(later) > 0) {
    warn(
      "The groups use ", listed(ticked(later)), ", the trial's outcome or treatment, so they were ",
      "not fixed before assignment. Their effects are not causal. Use a baseline variable."
    )
  }
}

fit_subgroup <- function(records, whole, analysis, where, by) {
  keep <- analysis$incomplete == "keep"
  part <- in_context(
    where, quietly(fit_records(records, whole$method, analysis)),
    paste0(
      if (!keep) "If the pairs are split between groups, use mixed = \"keep\". ",
      "If the group is too small, merge it with another, or make its value NA to leave it out."
    )
  )
  expected <- function(one) one$kind == "kept" || identical(one$about, by)
  notices <- Filter(Negate(expected), c(part$noted, method_notices(part)))
  if (!identical(part$results$target, whole$results$target)) {
    target <- paste0("The learner's target is ", quoted(part$results$target), " here.")
    notices <- c(notices, notice("method", target))
  }
  announce(with_prefix(notices, paste0(where, ": ")))
  part
}

subgroup_means <- function(whole, fits, labels) {
  means <- arm_means_of(whole)
  outcomes <- rep(seq_along(means$trials), length(fits))
  means$columns <- data.frame(
    outcome = means$columns$outcome[outcomes], subgroup = rep(labels, each = length(means$trials))
  )
  means$trials <- unlist(lapply(fits, function(part) arm_means_of(part)$trials), recursive = FALSE)
  means$measures <- means$measures[outcomes]
  means
}

subgroup_rows <- function(part, label, whole) {
  trials <- lapply(fit_effects(part)$outcome, outcome_trial, fit = part)
  lost <- function(trial) {
    sets <- part$records$set[match(trial$lost$row[trial$lost$stage == 2], part$records$row)]
    paste(part$records$set_labels[sort(unique(sets))], collapse = ", ")
  }
  data.frame(
    subgroup = label, tidy(part), pairs = lengths(lapply(trials, `[[`, "set_labels")),
    nobs = unlist(lapply(trials, trial_nobs, part$records)), lost_pairs = vapply(trials, lost, "")
  )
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
  if (anyNA(groups$codes)) {
    notify(
      ticked(column$name), " is missing in ", counted(sum(is.na(groups$codes)), "row"),
      ", which no subgroup includes."
    )
  }
  groups
}

# A row for each effect of the whole fit.
homogeneity_test <- function(means, whole, scale) {
  groups <- unique(means$columns$subgroup)
  against_first <- lapply(groups[-1], function(other) {
    stats::setNames(c(-1, 1), c(groups[1], other))
  })
  names(against_first) <- seq_along(against_first)
  weights <- subgroup_contrasts(means, against_first, scale)$weights
  effect <- rep_len(seq_along(whole$results$estimate), ncol(weights))
  table <- do.call(rbind, lapply(unique(effect), function(k) {
    test <- run_contrasts(means, weights[, effect == k, drop = FALSE], scale, joint = "wald")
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
      ifelse(test$df == 0, "their differences have no variance.", paste0(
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

#' @export
print.pcrt_subgroups <- function(x, ...) {
  if (!is_intact(x, c("subgroup", "pairs", "lost_pairs", inference_columns))) {
    return(NextMethod())
  }
  cat(scale_titles[[attr(x, "scale") %||% "difference"]], " by ", attr(x, "by"), "\n\n", sep = "")
  print_table(cbind(
    outcome_column(x),
    Subgroup = x$subgroup, Pairs = x$pairs, format_estimates(x, attr(x, "level"))
  ))
  cat("\n")
  print_paragraphs(describe_homogeneity(attr(x, "test")))
  print_paragraphs(
    unique(paste0("Pairs lost from ", x$subgroup, ": ", x$lost_pairs)[nzchar(x$lost_pairs)])
  )
  invisible(x)
}

#' @export
glance.pcrt_subgroups <- function(x, ...) attr(x, "test")
